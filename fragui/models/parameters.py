"""Parameters that refuse a bad value with the message that every layer gives."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import param

from fragui.core.checks import InputError, finite


class CheckedNumber(param.Number):
    """A number that one of the core's checks guards, so that every layer gives one message.

    `label` is its name in words with its symbol, and `doc` is the hint under its slider.
    """

    __slots__ = ("check",)

    def __init__(
        self, default: float, check: Callable[[Any, str], float] = finite, **options: Any
    ) -> None:
        self.check = check
        super().__init__(default, **options)

    def _validate(self, value: Any) -> None:
        if self.name is not None:
            what = f"The {self.label[0].lower()}{self.label[1:]}"
            self.check(value, what)
            if isinstance(value, str):
                raise InputError(f"{what} must be a number, but is the text {value!r}.")
        super()._validate(value)

    if TYPE_CHECKING:

        def __get__(self, owner: Any, kind: Any = None) -> float: ...
        def __set__(self, owner: Any, value: float) -> None: ...


class Chosen(param.Parameter):
    """A choice whose options depend on its owner, whose method `check` returns or refuses it."""

    __slots__ = ("check",)

    def __init__(self, default: Any, *, check: str, **options: Any) -> None:
        self.check = check
        super().__init__(default, instantiate=True, **options)

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, value if owner is None else getattr(owner, self.check)(value))

    if TYPE_CHECKING:

        def __get__(self, owner: Any, kind: Any = None) -> Any: ...
