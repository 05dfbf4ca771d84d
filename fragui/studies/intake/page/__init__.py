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
from fragui.ui.screen import Builder, Screen, filling
from fragui.ui.style import columns, heading, html, note, paragraph, rows, side_by_side, stack

_FORMATS = "Hazard curves, fragility functions, observations or a survey. Or drop it anywhere."
_EXAMPLE = "Bldg\tLimit\tCap\tSpread\nwall\tcracks\t0.3\t0.5"
_GUIDE = (
    (
        "Hazard curves",
        "OpenQuake, the USGS, New Zealand, Canada, R-CRISIS, HAZ45, OpenSHA, or a table of "
        "levels and rates",
        "Hazard",
    ),
    (
        "Fragility functions",
        "OpenQuake, pelicun, IN-CORE, FEMA P-58, GEM, or a table of medians and β or of "
        "probabilities",
        "Models",
    ),
    (
        "Observations",
        "A table of failures out of trials, capacities, damage states or losses",
        "Fit",
    ),
    ("A survey", "Tables of buildings and of stations, and ShakeMap's rupture", "Survey"),
    ("A demand model", "A table of intensities, median demands and dispersions", "Risk"),
    ("A liquefaction grid", "A table of cells with their probabilities and areas", "Fit"),
)


class IntakePage(Page):
    study: IntakeStudy

    def answer(self) -> str:
        found = self.study.found
        if found is None:
            return "Choose a file, or paste cells, to see how they are read and to correct that."
        if self.study.problem:
            raise self.study.problem
        return f"{found.source.name} gives {found.summary}."

    def notices(self) -> Iterable[Caveat]:
        study = self.study
        if study.found and not study.problem:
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
        screen.each_time(lambda: setattr(use, "disabled", not study.found or bool(study.problem)))
        chooser, *pasting = loader("Any file", read, formats=_FORMATS, example=_EXAMPLE)
        return [
            heading("Import a file"),
            chooser,
            pasting.pop(1),
            screen.when(lambda: study.found is None, stack(*pasting[:2])),
            screen.when(lambda: study.found is None, stack(pasting[2])),
            screen.when(
                lambda: study.found is not None,
                side_by_side(use, button("Discard", study.discard, message)),
            ),
            message.pane,
            *choice_inputs(screen, study),
        ]

    def tabs(self) -> Mapping[str, Builder]:
        return {"Cells": self._cells}

    def _cells(self, screen: Screen) -> Any:
        study = self.study

        def is_table() -> bool:
            return bool(study.found and study.found.is_table)

        def is_asked() -> bool:
            return bool(study.answers)

        def command() -> str:
            text = escape(study.found.command) if study.found else ""
            return f'<p class="note">The same from a terminal</p><code>{text}</code>'

        preview = screen.when(lambda: not is_asked(), screen.chart(self._preview))
        answers = screen.when(is_asked, screen.box(*self._answers(screen)))
        below = columns(answers, preview)
        shown = rows(
            screen.when(is_table, cell_grid(screen, study)),
            screen.when(lambda: is_asked() or (study.found and not study.problem), below),
            screen.box(screen.markup(command)),
            shares=(1, 1, 0),
        )
        return filling(
            screen.when(lambda: study.found is not None, shown),
            screen.when(lambda: study.found is None, _guide(screen)),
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
        if not study.found or study.problem:
            raise InputError("There is nothing to draw yet.")
        value = study.found.value
        if study.content == "rupture":
            raise InputError("A rupture is drawn on the Survey page, with the buildings.")
        chart: Chart | None = taker(study.content).load("page", "Page").preview(value)
        return chart or plain_chart(value)


def _guide(screen: Screen) -> Any:
    lines = "".join(
        f"<tr><td>{what}</td><td>{how}</td><td>{page}</td></tr>" for what, how, page in _GUIDE
    )
    head = "<tr><th>What</th><th>From</th><th>Goes to</th></tr>"
    return screen.box(
        html(f"<h3>What fragui reads</h3><table>{head}{lines}</table>"),
        note(
            "Tables may be CSV, text, xlsx, xls or ods. A file that you drop on any page, or "
            "open from the header, goes straight to its page, and comes here if anything about "
            "it is open."
        ),
    )
