"""A titled figure or table that follows the state, and downloads."""

import re
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models

from fragui.charts.chart import Chart
from fragui.charts.live_figure import LiveFigure
from fragui.charts.table import ResultTable
from fragui.formats.output import csv_bytes, xlsx_bytes
from fragui.ui.actions import Show, dragging
from fragui.ui.controls import download
from fragui.ui.messages import Message
from fragui.ui.style import html, sheet, show_markup, side_by_side

CARD_STYLE = {
    "background": "#fff",
    "border": "1px solid var(--line)",
    "border-radius": "8px",
    "padding": "6px 8px",
    "overflow": "hidden",
}


class Card:
    """`make` returns what to show. `slow` says when it is too slow to follow a drag."""

    formats: tuple[str, ...] = ()
    #: A class for layout.css.
    look = ""

    def __init__(self, make: Callable[[], Any], body: Any, slow: Callable[[], bool] | None) -> None:
        self.make, self.body, self.slow = make, body, slow
        self.message = Message()
        self._title = html(align="center")
        self.downloads = [
            download(
                kind.upper(),
                lambda kind=kind: self._file(kind),  # type: ignore[misc]
                self.message,
                css_classes=["quiet"],
                sizing_mode=None,
            )
            for kind in self.formats
        ]
        self.header = side_by_side(self._title, *self.downloads, gap=0)
        self.layout = pn.Column(
            self.header,
            self.message.pane,
            body,
            sizing_mode="stretch_both",
            styles={**CARD_STYLE, "opacity": "1"},
            css_classes=["card", self.look],
        )

    def _file(self, kind: str) -> tuple[str, bytes]:
        content = self.make()
        stem = re.sub(r"[^a-z0-9]+", "-", content.title.lower()).strip("-")[:60] or "fragui"
        return f"{stem}.{kind}", self._export(content, kind)

    def prepare(self, type_scale: float) -> Show:
        """Work out the result, and return the quick step that shows it."""
        if dragging.get() and self.slow is not None and self.slow():
            return partial(self._dim, True)
        content = self.make()
        show_body = self._prepare(content, type_scale)

        def show() -> None:
            self._dim(False)
            show_markup(self._title, f"<h3>{escape(content.title)}</h3>")
            show_body()
            self.message.clear()
            self.header.visible = self.body.visible = True

        return show

    def _dim(self, is_stale: bool) -> None:
        self.layout.styles = {**self.layout.styles, "opacity": "0.4" if is_stale else "1"}

    def fail(self, text: str, kind: str) -> None:
        """Hide the last result: beside inputs that did not give it, it would mislead."""
        self._dim(False)
        self.header.visible = False
        self._hide()
        self.message.show(text, kind)

    def _hide(self) -> None:
        self.body.visible = False

    def _export(self, content: Any, kind: str) -> bytes:
        raise NotImplementedError

    def _prepare(self, content: Any, type_scale: float) -> Show:
        raise NotImplementedError


class ChartCard(Card):
    formats = ("svg", "png")
    look = "figure"

    def __init__(
        self,
        make: Callable[[], Chart],
        slow: Callable[[], bool] | None,
        on_tap: Callable[[float, float], None] | None,
    ) -> None:
        super().__init__(make, _bokeh_pane(), slow)
        self._on_tap = on_tap
        self._figure: LiveFigure | None = None

    def _prepare(self, chart: Chart, type_scale: float) -> Show:
        if self._figure is not None and self._figure.can_show(chart, type_scale):
            return partial(self._feed, self._figure, chart)
        return partial(self._replace, LiveFigure(chart, type_scale))

    def _feed(self, figure: LiveFigure, chart: Chart) -> None:
        figure.feed(chart, hold_axes=dragging.get())
        pn.io.push_notebook(self.body)

    def _replace(self, figure: LiveFigure) -> None:
        if self._on_tap is not None:
            figure.plot.on_event(events.Tap, self._tapped)
        self._figure, self.body.object = figure, figure.plot

    def _hide(self) -> None:
        # A Bokeh pane loses track of `visible` once its object has been replaced.
        self.body.object = self._figure = None

    def _tapped(self, event: events.Tap) -> None:
        if self._on_tap is not None and event.x is not None and event.y is not None:
            self.message.act(partial(self._on_tap, event.x, event.y))

    def _export(self, chart: Chart, kind: Any) -> bytes:
        from fragui.charts.image import to_image  # Matplotlib is slow to load.

        return to_image(chart, kind)


class TableCard(Card):
    """A short table, as plain HTML."""

    formats = ("csv", "xlsx")
    look = "table"

    def __init__(self, make: Callable[[], ResultTable], slow: Callable[[], bool] | None) -> None:
        super().__init__(make, self._new_body(), slow)

    def _new_body(self) -> Any:
        styles = {"overflow": "auto", "flex": "1 1 auto", "min-height": "0"}
        return html(styles=styles, css_classes=["scrolls"])

    def _prepare(self, table: ResultTable, type_scale: float) -> Show:
        return partial(show_markup, self.body, table.html())

    def _export(self, table: ResultTable, kind: str) -> bytes:
        return csv_bytes(table.frame) if kind == "csv" else xlsx_bytes(table.frame)


class GridCard(TableCard):
    """A long table that scrolls and sorts. It shows text but sorts by the numbers behind it."""

    look = "grid"
    _columns: Any = None

    def _new_body(self) -> Any:
        return _bokeh_pane()

    def _hide(self) -> None:
        self.body.object = self._columns = None

    def _prepare(self, table: ResultTable, type_scale: float) -> Show:
        names = list(table.columns)
        data: dict[str, Any] = {}
        for index, name in enumerate(names):
            data[f"text{index}"] = table.texts(name)
            if table.is_numeric(name):
                # NaN compares as equal to everything, which would scramble a sort.
                data[f"value{index}"] = np.nan_to_num(
                    np.asarray(table.columns[name], float), nan=-1e308
                )
        columns = (names, list(data), type_scale)
        if columns == self._columns:
            shown = self.body.object.source.data
            if all(np.array_equal(data[name], shown[name]) for name in data):
                return lambda: None
            return partial(self._feed, data)
        drawn = [_grid_column(table, index) for index in range(len(names))]
        grid = live_grid(
            models.ColumnDataSource(data, syncable=False),
            drawn,
            row_height=round(25 * type_scale),
        )
        # Any narrower would cut numbers off. Panel would pass `min_width` on to the whole page.
        least = 0.86 * type_scale * sum(column.width for column in drawn)
        grid.stylesheets.append(f":host {{ min-width: {least:.0f}px !important; }}")
        return partial(self._replace, grid, columns)

    def _feed(self, data: dict[str, Any]) -> None:
        self.body.object.source.data = data
        pn.io.push_notebook(self.body)

    def _replace(self, grid: models.DataTable, columns: Any) -> None:
        self.body.object, self._columns = grid, columns


def live_grid(
    source: models.ColumnDataSource, columns: list[models.TableColumn], **options: Any
) -> models.DataTable:
    look = {"index_position": None, "sizing_mode": "stretch_both", "stylesheets": [sheet("grid")]}
    grid = models.DataTable(source=source, columns=columns, **look, **options)
    # By itself, Bokeh's table draws new data only if the number of rows has changed.
    redraw = models.CustomJS(args={"view": grid.view}, code="view.change.emit()")
    source.js_on_change("data", redraw)
    return grid


def _grid_column(table: ResultTable, index: int) -> models.TableColumn:
    name = list(table.columns)[index]
    kind = "number" if table.is_numeric(name) else "text"
    longest = max([len(str(name)), *map(len, table.texts(name)[:200])])
    return models.TableColumn(
        field=f"{'value' if kind == 'number' else 'text'}{index}",
        title=f'<span class="{kind}">{escape(str(name))}</span>',
        # <%- escapes the value.
        formatter=models.HTMLTemplateFormatter(
            template=f'<div class="{kind}"><%- text{index} %></div>'
        ),
        width=8 * min(longest, 40) + 24,
    )


def _bokeh_pane() -> pn.pane.Bokeh:
    return pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, min_height=60)
