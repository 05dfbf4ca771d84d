"""The Fit page's Htot tab: a liquefaction grid, its two thresholds and its map."""

from functools import partial
from typing import Any

from fragui.charts.chart import round_step
from fragui.core.checks import attempt
from fragui.core.notices import Caveat
from fragui.studies.arrival import receive
from fragui.studies.fit.analysis.htot import USUAL_PGA, shaking_of, usual_shaking
from fragui.studies.fit.figures.htot import cells_chart, htot_map, htot_table
from fragui.studies.fit.page.inputs import following_choice
from fragui.studies.fit.state import FitStudy
from fragui.ui.loader import loader
from fragui.ui.screen import Screen
from fragui.ui.slider import slider
from fragui.ui.style import columns, heading, note, rows, stack

METHOD = (
    "Htot is the area that is expected to liquefy: the sum of probability × area over the cells "
    "that reach both thresholds."
)
_SIMULATED = Caveat("example-data", "This grid is simulated.")


def answer(study: FitStudy) -> str:
    found, event = study.htot, study.shown_event
    counted = found.counted[found.grid.rows[event]]
    return (
        f"Htot is {found.amount(event)}{event and f' for {event}'}, from the {counted.sum():,} of "
        f"{len(counted):,} cells with {found.rule}."
    )


def notices(study: FitStudy) -> tuple[Caveat, ...]:
    found = study.htot
    if study.grid is None:
        return (_SIMULATED,)
    is_unset = found.shaking_threshold == USUAL_PGA != usual_shaking(found.grid)
    text = (
        f"The least shaking of {USUAL_PGA} is meant for PGA in g, but the grid has "
        f"{found.grid.shaking_name!r}. Set it in that column's unit."
    )
    return (*found.notices, *[Caveat("assumed-value", text)] * is_unset)


def facts(study: FitStudy) -> dict[str, str]:
    source = study.cells.table.source
    facts = {
        "Grid": source.name,
        "Import choices": source.choices.flags(),
        "Cells that count": f"those with {study.htot.rule}",
        "Event": study.shown_event,
    }
    return {name: text for name, text in facts.items() if text}


def inputs(screen: Screen, study: FitStudy) -> Any:
    def reach() -> tuple[float, float, float]:
        shaking = study.cells.shaking
        step = round_step(float(shaking.max() or 1) / 100) if shaking is not None else 0.01
        return 0, 100 * step, step

    def events() -> Any:
        return {name: name for name in study.cells.rows}, study.shown_event

    def unit() -> str | None:
        return attempt(lambda: shaking_of(study.cells).unit)

    return stack(
        heading("Htot from a grid"),
        note(METHOD),
        *loader(
            study.workspace,
            "Grid file",
            partial(receive, study.workspace, expected="grid"),
            formats="A row for each cell. Longitude and Latitude, or x and y, give a map. With a "
            "column Event, each event gets its own sum.",
            example="Prob, Area (km2), PGA (g)\n0.21, 25, 0.42",
        ),
        slider(study, "probability_threshold", (0, 0.2, 0.001)),
        screen.when(
            lambda: attempt(lambda: study.cells.shaking) is not None,
            slider(study, "shaking_threshold", reach, unit=unit),
        ),
        following_choice(study, "grid_event", events),
    )


def tab(screen: Screen, study: FitStudy) -> Any:
    where = screen.when(
        lambda: attempt(lambda: study.cells.positions),
        screen.chart(lambda: htot_map(study.htot, study.shown_event)),
    )
    cells = screen.chart(lambda: cells_chart(study.htot, study.shown_event))
    table = screen.table(lambda: htot_table(study.htot), sortable=True)
    return rows(where, columns(cells, table, shares=(1.3, 1)), shares=(1.6, 1))
