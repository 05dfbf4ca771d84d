"""Parameters that refuse a bad value with the message that every layer gives."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import param

from fragui.core.checks import InputError, finite
from fragui.fitting.observations import brief, check_thresholds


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
    """A choice that `check` returns or refuses; by default, its owner's method `check_<name>`."""

    __slots__ = ("check",)

    def __init__(
        self, default: Any, check: Callable[[Any], Any] | None = None, **options: Any
    ) -> None:
        self.check = check
        super().__init__(default, instantiate=True, **options)

    def __set__(self, owner: Any, value: Any) -> None:
        if owner is not None:
            value = (self.check or getattr(owner, f"check_{self.name}"))(value)
        super().__set__(owner, value)

    if TYPE_CHECKING:

        def __get__(self, owner: Any, kind: Any = None) -> Any: ...


class Inputs(param.Parameterized):
    """Parameters that a workspace file holds, under their names; see `fragui.formats.values`."""

    #: Which of them, in the order in which they can be set. By default, all.
    saved: ClassVar[tuple[str, ...] | None] = None

    def save(self) -> dict[str, Any]:
        names = (
            [name for name in self.param if name != "name"] if self.saved is None else self.saved
        )
        return {name: getattr(self, name) for name in names}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.param.update({name: saved[name] for name in Inputs.save(self)})


def typed_names(typed: Any) -> list[str] | None:
    """Return the names in a list, or in a text with commas between them; None if there are none."""
    names = typed.split(",") if isinstance(typed, str) else typed or ()
    return [str(name).strip() for name in names if str(name).strip()] or None


def typed_thresholds(typed: Any) -> list[float] | None:
    """Return rising thresholds. The last may be the word collapse, which is infinite."""
    if isinstance(typed, str):
        if re.search(r"\d,\d", typed) and " " in typed.strip():
            raise InputError("Write each threshold without commas in it, as 10000 or 1e4.")
        if "%" in typed:
            raise InputError("Write each threshold as the table has its numbers, without %.")
        typed = typed.replace(",", " ").replace(";", " ").split() or None
    if typed is None:
        return None
    *finite_ones, last = list(typed) if np.ndim(typed) and len(typed) else [typed]
    if str(last).lower() in ("collapse", "inf"):
        return [*(check_thresholds(finite_ones).tolist() if finite_ones else ()), math.inf]
    return [float(limit) for limit in check_thresholds(typed)]


def thresholds_text(thresholds: Iterable[float]) -> str:
    texts = (f"{t:.10g}" if t < 1 else brief(t) if t < math.inf else "collapse" for t in thresholds)
    return ", ".join(texts)
