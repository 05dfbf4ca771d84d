"""The Fit page's tabs for bringing data in: the table with its columns, and the Htot grid."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn
from bokeh import models

from fragui.charts.chart import Chart
from fragui.core.checks import attempt
from fragui.fitting.kinds import KINDS
from fragui.formats.observations.analyses.names import names_response
from fragui.formats.observations.columns import describe
from fragui.formats.tables.table import Table
from fragui.studies.arrival import review
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import FitData
from fragui.ui.cards import live_grid
from fragui.ui.controls import bound, button, text_box
from fragui.ui.loader import review_button
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, rows, side_by_side, stack

_MOST_EDITED_ROWS = 2000
_SPARE_ROWS = 3


def text_choice(
    data: FitData | FitStudy, name: str, placeholder: str, shown: Callable[[], Any]
) -> pn.Column:
    """Return a box for a choice that is typed. Left empty, the choice is recognised."""

    look = {"label": data.param[name].label, "placeholder": placeholder, "look": "beside"}
    return text_box(
        lambda: shown() or "", lambda text: setattr(data, name, text or None), data, **look
    )


def _written(table: Table, column: int) -> list[str]:
    units = table.units(column) or [""] * len(table)
    return [f"{cell} {unit}".strip() for cell, unit in zip(table.text(column), units, strict=True)]


class _Editor:
    """The table's cells. An edit rewrites the source, which is then read like any other."""

    def __init__(self, screen: Screen, data: FitData) -> None:
        self._data, self._shown, self._feeding = data, None, False
        self._look: Any = None
        self.message = Message()
        self.pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, min_height=240)
        screen.each_time(self._show)

    def _show(self) -> None:
        table = attempt(lambda: self._data.table)
        if table is None or table is self._shown:
            return
        self._shown, editable = table, len(table) <= _MOST_EDITED_ROWS
        part, spare = table.take(slice(_MOST_EDITED_ROWS)), [""] * _SPARE_ROWS * editable
        cells = {f"c{n}": _written(part, n) + spare for n in range(table.width)}
        cells["row"] = [*map(str, part.row_numbers), *spare]
        self.message.show(
            "Double-click a cell to change it. Type in an empty row to add one, or clear a row to "
            "drop it."
            if editable
            else f"The first {len(part):,} of {len(table):,} rows, too many to edit here.",
            "note",
        )
        if self._look != (table.names, editable):
            self._look = (table.names, editable)
            self.pane.object = self._grid(table.names, cells, editable)
            return
        self._feeding = True
        try:
            # In place: this may run while Bokeh is still announcing the user's edit.
            shown = self.pane.object.source.data
            if changed := {key: cells[key] for key in cells if cells[key] != list(shown[key])}:
                shown.update(changed)
        finally:
            self._feeding = False
        pn.io.push_notebook(self.pane)

    def _grid(self, names: tuple[str, ...], cells: dict[str, Any], editable: bool) -> Any:
        source = models.ColumnDataSource(cells)
        source.on_change("data", self._edited)
        numbers = models.TableColumn(field="row", title="Row", width=45, editor=models.CellEditor())
        return live_grid(
            source,
            [
                numbers,
                *(
                    models.TableColumn(field=f"c{n}", title=escape(name), width=8 * len(name) + 60)
                    for n, name in enumerate(names)
                ),
            ],
            editable=editable,
            # Many columns scroll, since fitting them all in would cut their names off.
            autosize_mode="force_fit" if len(names) < 6 else "none",
            sortable=False,
            reorderable=False,
        )

    def _edited(self, attr: str, old: Any, new: Any) -> None:
        if self._feeding:
            return
        cells = [values for key, values in self.pane.object.source.data.items() if key != "row"]
        edited = [[str(cell) for cell in row] for row in zip(*cells, strict=True)]
        filled = [row for row in edited if any(cell.strip() for cell in row)]
        self.message.act(partial(self._data.edit, filled))


def data_tab(screen: Screen, study: FitStudy, figure: Callable[[], Chart]) -> Any:
    data, message = study.data, Message()
    editor, undo = _Editor(screen, data), button("Undo", data.undo, message, sizing_mode=None)
    undo.visible = not study.workspace.in_app  # The app has one Undo for everything.
    screen.each_time(lambda: setattr(undo, "disabled", data.previous is None))

    def kinds() -> dict[str, str]:
        """Runs can be taken in several ways, and so can a table whose responses went unused."""
        kind = data.kind_found
        unused = (data.table.header[c] for c in data.columns.roles.free) if kind else ()
        if not kind or not (kind.outcome == "response" or any(map(names_response, unused))):
            return {}
        offered = dict.fromkeys([kind, *(k for k in KINDS.values() if k.outcome == "response")])
        return {
            k.title[0].upper() + k.title[1:]: k.name for k in sorted(offered, key=lambda k: k.name)
        }

    reading = stack(
        html("<h3>How it is read</h3>"),
        screen.text(lambda: f"As {describe(data.columns)}." if data.kind_found else ""),
        screen.when(
            lambda: len(kinds()) > 1,
            bound(
                pn.widgets.Select,
                lambda: {
                    "options": kinds() or {"": None},
                    "value": getattr(data.kind_found, "name", None) if kinds() else None,
                },
                partial(setattr, data, "kind"),
                data,
                label="Treat as",
                look="beside",
            ),
        ),
        review_button(lambda: review(study.workspace, data.chosen_source, "observations")),
    )
    choices = screen.box(screen.when(lambda: data.has_table, reading))
    title = screen.markup(lambda: f"<h3>{escape(data.title)}</h3>")
    grid = screen.when(lambda: data.has_table, editor.pane)
    cells = screen.box(side_by_side(title, undo), message.pane, editor.message.pane, grid)
    return columns(rows(choices, cells, shares=(0, 1)), screen.chart(figure), shares=(1.2, 1))
