"""The lessons, in the order in which they build on each other."""

from functools import cache

from fragui.plots.lessons.curve import CurveLesson
from fragui.plots.lessons.lesson import Lesson, Words
from fragui.plots.lessons.observations import ObservationsLesson
from fragui.plots.lessons.pivot import PivotLesson
from fragui.plots.lessons.shaking import ShakingLesson
from fragui.plots.lessons.survey import SurveyLesson
from fragui.plots.lessons.tornado import TornadoLesson
from fragui.plots.lessons.wider import WiderLesson

LESSONS: dict[str, Lesson] = {
    lesson.key: lesson
    for lesson in (
        CurveLesson(),
        WiderLesson(),
        PivotLesson(),
        TornadoLesson(),
        ShakingLesson(),
        ObservationsLesson(),
        SurveyLesson(),
    )
}


@cache
def words_of(lesson: Lesson) -> Words:
    """Return a lesson's words, whose numbers are worked out once for all who read them."""
    return lesson.words()
