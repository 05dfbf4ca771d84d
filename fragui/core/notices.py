"""Notices: what was assumed or left out, as text that carries a code."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any, Literal, Self

#: docs/methods.md says what each means. A released code keeps its meaning.
Code = Literal[
    "ambiguous-measure",
    "assumed-correlation",
    "assumed-layout",
    "assumed-measure",
    "assumed-rates",
    "assumed-unit",
    "assumed-value",
    "beta-u-cancels",
    "coarse-hazard",
    "converted-unit",
    "crossing",
    "differs-elsewhere",
    "doubtful-input",
    "example-data",
    "example-hazard",
    "extrapolated",
    "fragility-falls",
    "fragility-short",
    "hazard-short",
    "inexact-rule",
    "lognormal-fit",
    "matched-states",
    "method-matters",
    "misfit",
    "narrow-interval",
    "no-result",
    "not-converged",
    "not-design-value",
    "not-mean-hazard",
    "not-read",
    "not-written",
    "other",
    "overruled",
    "poor-lognormal-fit",
    "repaired",
    "sampled-sites",
    "stale",
    "weak-data",
    "written-differently",
]


class Caveat(str):
    """One notice. It is its own text, and logic goes by its `code` and `subject`, not its words.

    >>> caveat = Caveat("not-read", "Row 3 is set aside.").prefixed("Masonry: ")
    >>> caveat, caveat.code
    ('Masonry: Row 3 is set aside.', 'not-read')
    """

    code: Code
    subject: str

    def __new__(cls, code: Code, text: str, subject: str = "") -> Self:
        caveat = super().__new__(cls, text)
        caveat.code, caveat.subject = code, subject
        return caveat

    def __getnewargs__(self) -> tuple[Code, str, str]:  # type: ignore[override]
        return self.code, str(self), self.subject

    def prefixed(self, opening: str) -> "Caveat":
        return Caveat(self.code, opening + self, self.subject)


class Caveats(list[Caveat]):
    """Notices, while they are being gathered."""

    def add(self, code: Code, text: str, subject: str = "") -> None:
        self.append(Caveat(code, text, subject))


class Notice(UserWarning):
    """Something that was assumed or left out, from a function that returns a bare number.

    Its `code` is that of the same notice in a result's `notices`.

    Examples
    --------
    >>> import fragui
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     wall = fragui.Fragility(490, 0.4).to_unit("cm/s2")
    >>> caught[0].category is fragui.Notice, caught[0].message.code
    (True, 'assumed-unit')
    """

    @property
    def code(self) -> Code:
        """What kind of notice it is, such as ``"hazard-short"``."""
        return getattr(self.args[0], "code", "other") if self.args else "other"


def caveats(notices: Iterable[str]) -> tuple[Caveat, ...]:
    """Return each notice once. Those that a caller wrote as plain text get the code "other"."""
    distinct = dict.fromkeys(notices)
    return tuple(text if isinstance(text, Caveat) else Caveat("other", text) for text in distinct)


def warn(notices: Iterable[Caveat]) -> None:
    """Show notices as warnings, at the line that called into fragui."""
    for notice in notices:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("fragui."):
            frame, level = frame.f_back, level + 1
        warnings.warn(Notice(notice), stacklevel=level)


class HasNotices:
    """For a value that may have been pickled while its notices were plain text."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, notices=caveats(state["notices"]))
