"""What the state of every page is built from."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import param

from fragui.core.checks import InputError, finite
from fragui.core.memo import Memo

if TYPE_CHECKING:
    from fragui.models.workspace import Workspace

Result = TypeVar("Result")


class Quantity(param.Number):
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


def derived(compute: Callable[[Any], Result]) -> Result:
    """Make a study's property that is computed when first asked for after each change."""

    def at(study: "Study", revision: int) -> Result:
        return compute(study)

    return property(lambda study: study.memo(at, study, study.revision))  # type: ignore[return-value]


class Study(param.Parameterized):
    """One page's own inputs, and what follows from them and from the workspace.

    State flows one way: an input changes, `revision` goes up, and the views ask again.
    """

    revision = param.Integer(0)

    #: The parameters that a saved workspace holds.
    saved: ClassVar[tuple[str, ...]] = ()

    def __init__(self, workspace: "Workspace", **params: Any) -> None:
        self.memo = Memo()
        super().__init__(**params)
        self.workspace = workspace
        self.follow(self)

    def follow(self, *models: param.Parameterized) -> None:
        """Count every parameter of `models` as an input."""
        for model in models:
            if names := [name for name in model.param if name not in ("name", "revision")]:
                # After the model's own watchers, which keep its parameters consistent.
                model.param.watch(self._revise, names, precedence=1)

    def _revise(self, *_: Any) -> None:
        self.revision += 1

    def save(self) -> dict[str, Any]:
        """Return this study's part of a workspace file; see `fragui.formats.values`."""
        return {name: getattr(self, name) for name in self.saved}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.param.update({name: saved[name] for name in self.saved if name in saved})
