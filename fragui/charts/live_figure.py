"""A chart as a Bokeh figure that is built once and then fed new data."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from fragui.charts import colors, marks
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Mark
from fragui.charts.ticks import TICK_SCRIPT, log_ticks

_FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
# Each binary column is a message of its own, which costs more than a short list does.
_LONGEST_LIST = 400


def plain(text: str) -> str:
    """Keep Bokeh from typesetting users' text as mathematics."""
    return text.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


def tick_formatter(style: str) -> models.CustomJSTickFormatter:
    return models.CustomJSTickFormatter(args={"style": style}, code=TICK_SCRIPT)


def _look(chart: Chart) -> tuple[Any, ...]:
    return (
        replace(chart.x, span=None),
        replace(chart.y, span=None),
        chart.legend,
        chart.scale and replace(chart.scale, span=(0, 1)),
        chart.aspect and (chart.aspect, chart.spans()),
        [mark.look() for mark in chart.marks],
    )


class LiveFigure:
    """`plot` is the Bokeh model. Each mark's renderer has the mark's label as its name."""

    def __init__(self, chart: Chart, type_scale: float = 1.0) -> None:
        self._look = _look(chart)
        self._type_scale = type_scale
        # Shared by every mark, since each model costs time to make, to send and to keep track of.
        self._unselected: dict[str, Any] = {
            "selected": models.Selection(),
            "selection_policy": models.UnionRenderers(),
        }
        self._every_row = models.AllIndices()
        self._sources = [self._source({}) for _ in chart.marks]
        self._fed: list[dict[str, np.ndarray]] = [{} for _ in chart.marks]
        self._spans = chart.spans()
        # By dimension. Bokeh's own put linear ticks on a log axis of two decades or less.
        self._log_tickers: dict[int, models.FixedTicker] = {}
        self._mapper = chart.scale and models.LinearColorMapper(
            palette=colors.blend(chart.scale.stops), nan_color="rgba(0, 0, 0, 0)"
        )
        self.plot = self._empty_plot(chart)
        self.feed(chart)
        pairs = zip(chart.placed(self._spans[0][0]), self._sources, strict=True)
        self._add_guides(
            chart, [self._draw(mark, source, name=mark.label or None) for mark, source in pairs]
        )

    def can_show(self, chart: Chart, type_scale: float) -> bool:
        return type_scale == self._type_scale and _look(chart) == self._look

    def feed(self, chart: Chart, *, hold_axes: bool = False) -> None:
        """Send the data that have changed."""
        self.plot.name = chart.title
        spans = self._spans if hold_axes else chart.spans()
        for index, mark in enumerate(chart.placed(spans[0][0])):
            columns, before = _columns(chart, mark), self._fed[index]
            if not before or not all(_equal(columns[name], before[name]) for name in columns):
                self._sources[index].data = {name: _packed(data) for name, data in columns.items()}
                self._fed[index] = columns
        if hold_axes:
            return
        if self._mapper and chart.scale:
            self._mapper.update(low=chart.scale.span[0], high=chart.scale.span[1])
        ranges = (self.plot.x_range, self.plot.y_range)
        for extent, (start, end), before_span in zip(ranges, spans, self._spans, strict=True):
            # Left alone otherwise, so that the user's zoom lasts.
            if (start, end) != tuple(before_span):
                extent.update(start=start, end=end, reset_start=start, reset_end=end)
        for dimension, ticker in self._log_tickers.items():
            ticker.ticks = log_ticks(*spans[dimension])
        self._spans = spans

    def _font(self, prefix: str, size: float, color: Any = colors.MUTED) -> dict[str, Any]:
        return {
            f"{prefix}text_font": {"value": _FONT} if not prefix else _FONT,
            f"{prefix}text_font_size": f"{size * self._type_scale:g}px",
            f"{prefix}text_font_style": "normal",
            f"{prefix}text_color": color,
        }

    def _empty_plot(self, chart: Chart) -> models.Plot:
        plot = models.Plot(
            sizing_mode="stretch_both",
            x_scale=models.LogScale() if chart.x.log else models.LinearScale(),
            y_scale=models.LogScale() if chart.y.log else models.LinearScale(),
            title=None,
            toolbar_location=None,
            outline_line_color=None,
            min_border=6,
            min_border_right=16,
        )
        (left, right), (bottom, top) = self._spans
        if chart.aspect:
            # Bokeh keeps an aspect only on ranges that it fits, so they fit a hidden box.
            box = models.Quad(left=left, right=right, bottom=bottom, top=top, fill_alpha=0)
            box.line_color = None
            fit = {"renderers": [plot.add_glyph(box)], "range_padding": 0}
            plot.update(x_range=models.DataRange1d(**fit), y_range=models.DataRange1d(**fit))
            plot.update(match_aspect=True, aspect_scale=chart.aspect)
            wheel = models.WheelZoomTool(
                zoom_on_axis=False, modifiers={"ctrl": True}, visible=False
            )
            plot.add_tools(
                models.PanTool(visible=False), wheel, models.ZoomInTool(), models.ZoomOutTool()
            )
            plot.add_tools(models.ResetTool())
            plot.toolbar.update(logo=None, active_scroll=wheel)
            plot.toolbar_location = "right"
        else:
            plot.update(x_range=models.Range1d(left, right), y_range=models.Range1d(bottom, top))
        self._add_axis(plot, chart.x, "below")
        self._add_axis(plot, chart.y, "left")
        return plot

    def _add_axis(self, plot: models.Plot, axis: Axis, side: str) -> None:
        if axis.style == "hidden":
            return
        drawn = (models.LogAxis if axis.log else models.LinearAxis)(
            axis_label=plain(axis.label) or None,
            formatter=tick_formatter(axis.style),
            axis_line_color=colors.FAINT,
            major_tick_line_color=colors.FAINT,
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
            **self._font("axis_label_", 12),
            **self._font("major_label_", 11),
        )
        plot.add_layout(drawn, side)
        if axis.ticks is not None:
            words = {float(position): plain(text) for position, text in axis.ticks.items()}
            drawn.update(ticker=list(words), major_label_overrides=words)
            return
        dimension = int(side == "left")
        if axis.log:
            drawn.ticker = self._log_tickers[dimension] = models.FixedTicker()
        else:
            drawn.ticker.desired_num_ticks = 5
        if side == "below":
            drawn.major_label_policy = models.NoOverlap(min_distance=6)
        grid = models.Grid(dimension=dimension, axis=drawn, grid_line_color=colors.GRID)
        plot.add_layout(grid)

    def _source(self, data: dict[str, Any]) -> models.ColumnDataSource:
        return models.ColumnDataSource(data, syncable=False, **self._unselected)

    def _draw(
        self, mark: Mark, source: models.ColumnDataSource, **options: Any
    ) -> models.GlyphRenderer:
        view = models.CDSView(filter=self._every_row)
        return self.plot.add_glyph(source, self._glyph(mark), view=view, **options)

    def _glyph(self, mark: Mark) -> models.Glyph:
        color: Any = mark.color if isinstance(mark.color, str) else "color"
        fill = {"fill_color": color, "fill_alpha": mark.alpha}
        match mark:
            case marks.Line() | marks.VerticalRule() | marks.HorizontalRule():
                kind = {
                    marks.Line: models.Line,
                    marks.VerticalRule: models.VSpan,
                    marks.HorizontalRule: models.HSpan,
                }
                pen = {"line_width": mark.width, "line_dash": mark.dash, "line_alpha": mark.alpha}
                return kind[type(mark)](line_color=color, **pen)
            case marks.Area():
                return models.Patch(line_color=mark.outline, **fill)
            case marks.Boxes():
                return models.Quad(line_color=None, **fill)
            case marks.Points():
                if mark.values is not None:
                    fill["fill_color"] = {"field": "values", "transform": self._mapper}
                return models.Scatter(
                    size="size", marker=mark.marker, line_color=mark.outline, **fill
                )
            case marks.Text():
                return models.Text(
                    text_align=mark.align,
                    text_baseline="middle",
                    x_offset=mark.offset[0],
                    y_offset=-mark.offset[1],
                    background_fill_color=mark.backdrop,
                    **self._font("", mark.size, color),
                )
            case _:
                return models.Image(color_mapper=self._mapper, global_alpha=mark.alpha)

    def _add_guides(self, chart: Chart, renderers: list[models.GlyphRenderer]) -> None:
        named: dict[str, list[models.GlyphRenderer]] = {}
        for mark, renderer in zip(chart.marks, renderers, strict=True):
            if mark.label and chart.legend:
                named.setdefault(mark.label, []).append(self._swatch(mark))
            if mark.hover:
                tips = [(plain(key), f"@hover{index}") for index, key in enumerate(mark.hover)]
                self.plot.add_tools(
                    models.HoverTool(renderers=[renderer], tooltips=tips, visible=False)
                )
        if named and chart.legend:
            self._add_legend(named, chart.legend)
        if chart.scale:
            bar = models.ColorBar(
                color_mapper=self._mapper,
                title=plain(chart.scale.label),
                formatter=tick_formatter(chart.scale.style),
                width=10,
                padding=4,
                **self._font("title_", 12),
                **self._font("major_label_", 11),
            )
            self.plot.add_layout(bar, "right")

    def _swatch(self, mark: Mark) -> models.GlyphRenderer:
        """Return a still stand-in, as a legend is rebuilt whenever its own renderers get data."""
        data: dict[str, list[Any]] = {name: [np.nan] for name in mark.X + mark.Y}
        data |= {
            "size": [8],
            "values": [np.nan],
            "text": [""],
            "color": [str(next(iter(np.ravel(mark.color)), colors.INK))],
        }
        return self._draw(mark, self._source(data), tags=["swatch"])

    def _add_legend(self, named: dict[str, list[models.GlyphRenderer]], place: str) -> None:
        above = place == "above"
        legend = models.Legend(
            items=[
                models.LegendItem(label={"value": plain(label)}, renderers=renderers)
                for label, renderers in named.items()
            ],
            location="top_left" if above else place,
            orientation="horizontal" if above else "vertical",
            border_line_color=None,
            background_fill_alpha=0.8,
            glyph_height=18,
            label_height=14,
            margin=0 if above else 4,
            padding=3,
            spacing=12 if above else 0,
            **self._font("label_", 11.5, colors.INK),
        )
        self.plot.add_layout(legend, "above" if above else "center")


def _columns(chart: Chart, mark: Mark) -> dict[str, np.ndarray]:
    if not isinstance(mark, marks.Raster):
        return chart.columns(mark)
    (left, right), (bottom, top) = mark.x, mark.y
    frame = {"x": left, "y": bottom, "dw": right - left, "dh": top - bottom}
    return {name: np.array([value]) for name, value in {**frame, "image": mark.values}.items()}


def _equal(first: np.ndarray, second: np.ndarray) -> bool:
    return np.array_equal(first, second, equal_nan=first.dtype.kind == second.dtype.kind == "f")


def _packed(column: np.ndarray) -> Any:
    if column.ndim > 1:
        return list(column)
    if column.dtype.kind == "f" and len(column) > _LONGEST_LIST:
        return np.ascontiguousarray(column)
    return column.tolist()
