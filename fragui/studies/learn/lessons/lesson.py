"""What a lesson is made of."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable
from fragui.core.checks import InputError, finite


@dataclass(frozen=True)
class Slider:
    """`name` is its key in links and in saved workspaces. `span` is (start, end, step)."""

    name: str
    label: str
    default: float
    span: tuple[float, float, float]
    _: KW_ONLY
    hint: str
    unit: str | None = None

    def checked(self, value: Any, what: str) -> float:
        """Return `value` if it is on the slider. The figures and the words hold only there."""
        number, (start, end, _) = finite(value, what), self.span
        if not start <= number <= end:
            raise InputError(f"{what} must be from {start:g} to {end:g} here, but is {number:g}.")
        if not isinstance(self.default, int):
            return number
        if not number.is_integer():
            raise InputError(f"{what} must be a whole number, but is {number:g}.")
        return int(number)

    def positions(self) -> list[float]:
        start, end, step = self.span
        steps = np.arange(start, end + step / 2, step)
        return [self.checked(round(value, 10), self.label) for value in steps]

    def text(self, value: float) -> str:
        return f"{value:g} {self.unit or ''}".strip()


@dataclass(frozen=True)
class Question:
    """`correct` is one of the `options`, and `answer` gives it with its numbers."""

    text: str
    options: tuple[str, ...]
    correct: str
    answer: str

    def verdict(self, prediction: str | None) -> str:
        if prediction is None:
            return ""
        if prediction == self.correct:
            return "You were right."
        return f"You predicted “{prediction}”."


@dataclass(frozen=True)
class Words:
    """The text that stays the same while the sliders move. `equations` are LaTeX."""

    question: Question
    task: str
    explanation: tuple[str, ...]
    equations: tuple[str, ...]


@dataclass(frozen=True)
class Scene:
    """One sentence with the numbers, and the figures, at one setting of the sliders."""

    reading: str
    figures: tuple[Chart | ResultTable, ...]


class Lesson:
    """A question to predict, sliders to try and the explanation.

    The sliders start where the figures do not yet give the answer away. Every scene has the same
    marks, styles and axes, so that moving a slider changes only data.
    """

    #: Its name in links, in saved workspaces and in `Lessons`.
    key: ClassVar[str]
    tab: ClassVar[str]
    title: ClassVar[str]
    #: The first is the main one, which also works in the exported file.
    sliders: ClassVar[tuple[Slider, ...]]
    #: The page that does the same for the user's own data.
    page: ClassVar[str]
    #: Whose data and ideas it uses, for the exported file, which travels without the manual.
    credit: ClassVar[str] = ""
    #: Whether its numbers rest on the built-in cities, whose caveat its report must then give.
    uses_cities: ClassVar[bool] = False

    def words(self) -> Words:
        raise NotImplementedError

    def scene(self, values: Mapping[str, Any]) -> Scene:
        """Return what to show for the sliders' `values`, which go by their names."""
        raise NotImplementedError
