"""The one cache of results that follow inputs."""

from collections.abc import Callable
from typing import Any, TypeVar

from fragui.core.checks import InputError

Result = TypeVar("Result")


class Memo:
    """Keeps each function's last result, or its refusal, for as long as its arguments are equal.

    >>> memo = Memo()
    >>> memo(sorted, "ba") is memo(sorted, "ba"), memo(sorted, "ba") is memo["other"](sorted, "ba")
    (True, False)
    """

    def __init__(self, reword: Callable[[str], str] = str) -> None:
        self._reword = reword
        self._last: dict[Any, tuple[Any, Any]] = {}
        self._parts: dict[Any, Memo] = {}

    def __call__(self, function: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Result:
        if not self.has(function, *args, **kwargs):
            try:
                self.keep(function(*args, **kwargs), function, *args, **kwargs)
            except InputError as error:
                error.args = (self._reword(error.args[0]),)
                self.keep(error, function, *args, **kwargs)
        outcome: Result = self._last[function][1]
        if isinstance(outcome, InputError):
            raise outcome.with_traceback(None)
        return outcome

    def has(self, function: Any, /, *args: Any, **kwargs: Any) -> bool:
        return function in self and self._last[function][0] == (args, kwargs)

    def keep(self, outcome: Any, function: Any, /, *args: Any, **kwargs: Any) -> None:
        """Take an outcome that was found elsewhere, as on another thread."""
        self._last[function] = (args, kwargs), outcome

    def __contains__(self, function: Any) -> bool:
        return function in self._last

    def __getitem__(self, key: Any) -> "Memo":
        """Return a memo of its own, for a function that is called with several inputs in turn."""
        return self._parts.setdefault(key, Memo(self._reword))
