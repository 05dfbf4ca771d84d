"""The Learn page."""

from collections.abc import Iterable, Mapping
from functools import partial
from html import escape
from typing import Any

import panel as pn

from fragui.charts.chart import Chart
from fragui.core.notices import Caveat
from fragui.demo.cities import NOT_FOR_DESIGN
from fragui.studies.learn.lessons.course import LESSONS, words_of
from fragui.studies.learn.lessons.lesson import Lesson
from fragui.studies.learn.page.export import lesson_html
from fragui.studies.learn.page.markup import explanation_markup, prose
from fragui.studies.learn.state import SLIDERS, TABS, LearnStudy
from fragui.ui import style
from fragui.ui.controls import bind, button, download, styled
from fragui.ui.messages import Message
from fragui.ui.page import Page, split
from fragui.ui.screen import Builder, Screen, filling
from fragui.ui.slider import slider


class LearnPage(Page):
    height = 820  # A cell is narrow, so an open explanation takes many lines.
    study: LearnStudy

    def answer(self) -> str:
        return self.study.scene(LESSONS[self.study.lesson]).reading

    def notices(self) -> Iterable[Caveat]:
        return (NOT_FOR_DESIGN,) * LESSONS[self.study.lesson].uses_cities

    def links(self) -> Mapping[str, Any]:
        return {name: (self.study, name) for name in ("lesson", *SLIDERS, "explain")}

    def tabs(self) -> Mapping[str, Builder]:
        return {title: partial(self._lesson, LESSONS[key]) for title, key in TABS.items()}

    def layout(self, screen: Screen) -> Any:
        # Each lesson has inputs of its own, so the tabs span both columns.
        return filling(screen.tabs(self.tabs(), bound_to="tab"), styles={"padding": "4px 8px 8px"})

    def _lesson(self, lesson: Lesson, screen: Screen) -> Any:
        def figure(index: int) -> Any:
            return self.study.scene(lesson).figures[index]

        cards = [
            (screen.chart if isinstance(first, Chart) else screen.table)(partial(figure, index))
            for index, first in enumerate(self.study.scene(lesson).figures)
        ]
        reading = screen.text(lambda: self.study.scene(lesson).reading, "answer")
        # The explanation takes the credit's place, since a projector has no room for both.
        credit = screen.when(
            lambda: bool(lesson.credit) and self.study.explain != lesson.key,
            style.note(lesson.credit),
        )
        explanation = self._explanation(lesson, screen)
        results = style.rows(_figures(cards), explanation, credit, shares=(1, 0, 0))
        scrolling = filling(filling(results, css_classes=["tab"]), css_classes=["pile"])
        steps = screen.box(*self._steps(lesson, screen), css_classes=["inputs", "steps"])
        return split(steps, filling(reading, scrolling, gap=8, css_classes=["results"]), gap=8)

    def _steps(self, lesson: Lesson, screen: Screen) -> list[Any]:
        study, words, message = self.study, words_of(lesson), Message()
        explain = button("", study.toggle_explanation, message, primary=True)

        go_on = partial(setattr, self.workspace, "page", lesson.page)
        onward = button(f"Use your own data: {lesson.page} →", go_on, message)

        def relabel() -> None:
            explain.label = f"{'Hide' if study.explain == lesson.key else 'Show'} the explanation"

        screen.each_time(relabel)
        return [
            _with_sheet(style.html(f"<h1>{escape(lesson.title)}</h1>")),
            style.heading("Predict"),
            style.html(f"<p>{prose(words.question.text)}</p>"),
            self._prediction(lesson),
            style.heading("Try"),
            style.html(style.paragraph(words.task)),
            *(slider(study, item.name, item.span, unit=item.unit) for item in lesson.sliders),
            explain,
            style.side_by_side(
                button("Start again", study.reset, message),
                download("Export lesson", partial(lesson_file, study, lesson), message),
            ),
            *([onward] if self.workspace.in_app else []),
            message.pane,
        ]

    def _prediction(self, lesson: Lesson) -> Any:
        study = self.study
        options = styled(pn.widgets.RadioBoxGroup, options=list(words_of(lesson).question.options))
        bind(
            options,
            Message(),
            lambda: {"value": study.predictions.get(lesson.key)},
            partial(study.predict, lesson),
            [study],
        )
        return _with_sheet(options)

    def _explanation(self, lesson: Lesson, screen: Screen) -> Any:
        study, words = self.study, words_of(lesson)

        def markup() -> str:
            return explanation_markup(
                words, words.question.verdict(study.predictions.get(lesson.key))
            )

        box = screen.box(_with_sheet(screen.markup(markup)), css_classes=["first"])
        return screen.when(lambda: study.explain == lesson.key, box)


def _with_sheet(item: Any, name: str = "lesson") -> Any:
    item.stylesheets = [*item.stylesheets, style.sheet(name)]
    return item


def _figures(cards: list[Any]) -> Any:
    """Return two figures side by side, or two small ones beside the one that they lead to."""
    first, second, *last = cards
    pair = _with_sheet((style.rows if last else style.columns)(first, second), "lesson_pair")
    pair.css_classes = [*pair.css_classes, "stacked" if last else "abreast"]
    figures = style.columns(pair, *last)
    figures.styles = {**figures.styles, "container-type": "size"}
    return figures


def lesson_file(study: LearnStudy, lesson: Lesson) -> tuple[str, bytes]:
    scale = style.LARGE_TYPE if study.workspace.large_type else 1.0
    content = lesson_html(lesson, study.values(lesson), scale)
    return f"fragui-lesson-{lesson.key}.html", content.encode()
