"""The Import page."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from html import escape
from typing import Any

from fragui.charts.chart import Chart
from fragui.core.checks import InputError, listing
from fragui.core.notices import Caveat
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.questions import MOST_ANSWERS, without_flags
from fragui.formats.recognition import understand
from fragui.formats.source import Source
from fragui.studies.intake.figures import plain_chart
from fragui.studies.intake.page.cells import cell_grid
from fragui.studies.intake.page.inputs import choice_inputs
from fragui.studies.intake.state import IntakeStudy
from fragui.studies.registry import taker
from fragui.ui.controls import button
from fragui.ui.loader import loader
from fragui.ui.messages import Message
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import heading, html, paragraph, rows, side_by_side, stack

_FORMATS = "Hazard curves, fragility functions, observations or a survey. Or drop it anywhere."
_EXAMPLE = "Bldg\tLimit\tCap\tSpread\nwall\tcracks\t0.3\t0.5"


class IntakePage(Page):
    study: IntakeStudy

    def answer(self) -> str:
        found = self.study.found

        name = "This simulated example" if self.study.is_example else found.source.name
        return f"{name} gives {self.study.summary}."

    def notices(self) -> Iterable[Caveat]:
        study = self.study
        if not study.problem:
            value = study.found.value
            if isinstance(value, HazardFile):
                yield from (n for curves in value.sets(Answers()).values() for n in curves.notices)
            else:
                yield from getattr(value, "notices", ())
        if names := [found.source.name for found in study.waiting]:
            yield Caveat("not-read", f"Still to come after this file: {listing(names)}.")

    def inputs(self, screen: Screen) -> list[Any]:
        study, message = self.study, Message()

        def read(source: Source) -> Callable[[], None]:
            own = [content.name for content in study.contents]
            found = understand(source, None if self.workspace.in_app else own[0])
            if found.problem and not found.is_table:
                raise found.problem
            return partial(study.take, [found])

        use = button("Use it →", study.use, message, primary=True)
        screen.each_time(lambda: setattr(use, "disabled", bool(study.problem)))
        chooser, formats, refusal, pasted, job = loader(
            self.workspace, "Any file", read, formats=_FORMATS, example=_EXAMPLE
        )
        is_own = partial(screen.when, lambda: not study.is_example)
        return [
            heading("Import a file"),
            chooser,
            refusal,
            screen.when(lambda: study.is_example, stack(formats, pasted)),
            screen.when(lambda: study.is_example, job.buttons),
            job.status,
            is_own(side_by_side(use, button("Discard", study.discard, message))),
            message.pane,
            *choice_inputs(screen, study),
        ]

    def tabs(self) -> Mapping[str, Builder]:
        return {"Cells": self._cells}

    def _cells(self, screen: Screen) -> Any:
        study = self.study

        def is_table() -> bool:
            return bool(study.found.is_table)

        def command() -> str:
            text = escape(study.found.command)
            return f'<p class="note">The same from a terminal</p><code>{text}</code>'

        asking = partial(screen.when, lambda: bool(study.answers))
        return rows(
            asking(screen.box(asking(lambda: stack(*self._answers(screen))))),
            screen.when(is_table, cell_grid(screen, study)),
            screen.when(lambda: not study.problem, screen.chart(self._preview)),
            screen.box(screen.markup(command)),
            shares=(0, 0, 1, 0),
        )

    def _answers(self, screen: Screen) -> list[Any]:
        study, message = self.study, Message()

        def row(position: int) -> Any:
            def show() -> None:
                chosen = next(iter(study.answers[position:]), None)
                layout.visible = chosen is not None
                pick.label = chosen.label if chosen else ""
                outcome.object = paragraph(without_flags(chosen.outcome) if chosen else "")

            pick = button(
                "",
                partial(study.answer, position),
                message,
                sizing_mode=None,
                width=290,
                align="start",
            )
            layout = side_by_side(pick, outcome := html(align="center"), gap=12)
            screen.each_time(show)
            return layout

        return [
            html("<h3>Choose the reading that is meant</h3>"),
            *map(row, range(MOST_ANSWERS)),
            message.pane,
        ]

    def _preview(self) -> Chart:
        study = self.study
        if study.problem:
            raise InputError("There is nothing to draw yet.")
        value = study.found.value
        if study.content == "rupture":
            raise InputError("A rupture is drawn on the Survey page, with the buildings.")
        chart: Chart | None = taker(study.content).load("page", "Page").preview(value)
        return chart or plain_chart(value)
