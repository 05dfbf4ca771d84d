"""The state of the Learn page."""

from typing import Any

import param

from fragui.core.checks import InputError, listing
from fragui.models.parameters import CheckedNumber, Chosen
from fragui.models.study import Study
from fragui.studies.learn.lessons.course import LESSONS
from fragui.studies.learn.lessons.lesson import Lesson, Scene, Slider

SLIDERS = {slider.name: slider for lesson in LESSONS.values() for slider in lesson.sliders}
TABS = {f"{number}. {lesson.tab}": key for number, (key, lesson) in enumerate(LESSONS.items(), 1)}


class _Setting(CheckedNumber):
    """A slider's value. A count stays an integer, though the browser sends floats."""

    __slots__ = ()

    def __set__(self, owner: Any, value: Any) -> None:
        whole = isinstance(self.default, int) and isinstance(value, float) and value.is_integer()
        super().__set__(owner, int(value) if whole else value)


def _setting(slider: Slider) -> _Setting:
    return _Setting(slider.default, slider.checked, label=slider.label, doc=slider.hint)


class LearnStudy(Study):
    """The open lesson, and a parameter for each slider of each lesson.

    The lessons have examples of their own, so that a link shows the same to everyone.
    """

    lesson = Chosen("curve")
    explain = Chosen("", doc="The lesson whose explanation shows, if any")
    predictions = param.Dict({}, doc="By lesson. The reader's own, so in no link and no file")

    saved = ("lesson", *SLIDERS)
    viewing = ("lesson", "explain")

    def check_lesson(self, wanted: Any) -> str:
        numbers = {str(number): key for number, key in enumerate(LESSONS, 1)}
        key = numbers.get(str(wanted), str(wanted).lower())
        if key not in LESSONS:
            raise InputError(
                f"There is no lesson “{str(wanted)[:40]}”. The lessons are "
                f"{listing(list(LESSONS), len(LESSONS))}, or 1 to {len(LESSONS)}."
            )
        return key

    def check_explain(self, wanted: Any) -> str:
        return "" if wanted == "" else self.check_lesson(wanted)

    @param.depends("lesson", watch=True)
    def _close_explanation(self) -> None:
        """Or a link to the next lesson would carry the last one's answer."""
        if self.explain != self.lesson:
            self.explain = ""

    @property
    def tab(self) -> str:
        return next(title for title, key in TABS.items() if key == self.lesson)

    @tab.setter
    def tab(self, title: str) -> None:
        self.lesson = TABS[title]

    def values(self, lesson: Lesson) -> dict[str, float]:
        return {slider.name: getattr(self, slider.name) for slider in lesson.sliders}

    def scene(self, lesson: Lesson) -> Scene:
        return self.memo(lesson.scene, self.values(lesson))

    def predict(self, lesson: Lesson, option: str | None) -> None:
        self.predictions = {**self.predictions, lesson.key: option}

    def toggle_explanation(self) -> None:
        self.explain = "" if self.explain == self.lesson else self.lesson

    def reset(self) -> None:
        """Start the open lesson again."""
        lesson = LESSONS[self.lesson]
        self.param.update({slider.name: slider.default for slider in lesson.sliders}, explain="")
        self.predict(lesson, None)
        self.param.trigger("lesson")  # Even if nothing changed, to clear refused entries.


for _name, _slider in SLIDERS.items():
    LearnStudy.param.add_parameter(_name, _setting(_slider))
