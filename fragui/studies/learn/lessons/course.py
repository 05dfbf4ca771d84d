"""The lessons, in the order in which they build on each other."""

from functools import cache

from fragui.studies.learn.lessons.curve import CurveLesson
from fragui.studies.learn.lessons.lesson import Lesson, Words
from fragui.studies.learn.lessons.mean import MeanLesson
from fragui.studies.learn.lessons.observations import ObservationsLesson
from fragui.studies.learn.lessons.pivot import PivotLesson
from fragui.studies.learn.lessons.shaking import ShakingLesson
from fragui.studies.learn.lessons.survey import SurveyLesson
from fragui.studies.learn.lessons.tornado import TornadoLesson
from fragui.studies.learn.lessons.wider import WiderLesson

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
        MeanLesson(),
    )
}


@cache
def words_of(lesson: Lesson) -> Words:
    """Return a lesson's words, whose numbers are worked out once for all who read them."""
    return lesson.words()
