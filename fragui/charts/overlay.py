"""A chart as a HoloViews overlay, which composes with the user's own plots."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the options that are set below.
import numpy as np

from fragui._notebook import in_notebook
from fragui.charts import colors, marks
from fragui.charts.chart import Axis, Chart
from fragui.charts.live_figure import plain, tick_formatter
from fragui.charts.marks import Mark, pieces


def _load_notebook_extension() -> None:
    """Without it, a notebook shows a HoloViews object as text."""
    if in_notebook() and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", inline=True, logo=False)


def to_overlay(chart: Chart) -> hv.Overlay:
    _load_notebook_extension()
    x_span, y_span = chart.spans()
    shape = {"width": 560, "height": 380}
    if chart.aspect:
        ratio = (y_span[1] - y_span[0]) / (x_span[1] - x_span[0]) / chart.aspect
        shape = {"frame_width": 480, "frame_height": round(480 * ratio)}
    elif chart.y.ticks:
        shape["height"] = max(380, 16 * len(chart.y.ticks) + 80)
    # Every chart calls its axes x and y, which HoloViews would link across a layout.
    elements = [
        _element(chart, mark).opts(axiswise=True, backend="bokeh")
        for mark in chart.placed(x_span[0])
    ]
    return hv.Overlay(elements).opts(
        axiswise=True,
        shared_axes=False,
        title=plain(chart.title).replace("{", "{{").replace("}", "}}"),
        show_legend=chart.legend is not None,
        legend_position="top" if chart.legend in ("above", None) else chart.legend,
        show_grid=True,
        backend="bokeh",
        **_axis_options("x", chart.x, x_span),
        **_axis_options("y", chart.y, y_span),
        **shape,
    )


def _axis_options(side: str, axis: Axis, span: tuple[float, float]) -> dict[str, Any]:
    options = {f"{side}label": plain(axis.label), f"{side}lim": span, f"log{side}": axis.log}
    if axis.style == "hidden":
        return {**options, f"{side}axis": None}
    if axis.ticks is not None:
        return {**options, f"{side}ticks": [(at, plain(text)) for at, text in axis.ticks.items()]}
    return {**options, f"{side}formatter": tick_formatter(axis.style)}


def _element(chart: Chart, mark: Mark) -> hv.Element:
    data = chart.columns(mark)
    label = plain(mark.label)
    style: dict[str, Any] = {"alpha": mark.alpha, "backend": "bokeh"}
    paint = {"color": mark.color if isinstance(mark.color, str) else "color", **style}
    extras = [name for name in ("color", "size", "values") if name in data]
    extras += [hv.Dimension(f"hover{index}", label=key) for index, key in enumerate(mark.hover)]
    if mark.hover:
        paint["hover_tooltips"] = [(key, f"@hover{index}") for index, key in enumerate(mark.hover)]
    match mark:
        case marks.Line() | marks.VerticalRule() | marks.HorizontalRule():
            kind = {
                marks.Line: hv.Curve,
                marks.VerticalRule: hv.VLines,
                marks.HorizontalRule: hv.HLines,
            }[type(mark)]
            position, *others = mark.X + mark.Y
            line = kind(data, [position], [*others, *extras], label=label)
            return line.opts(line_width=mark.width, line_dash=mark.dash, **paint)
        case marks.Area():
            area = hv.Polygons(pieces(data["x"], data["y"]), label=label)
            return area.opts(color=mark.color, line_color=mark.outline, show_legend=True, **style)
        case marks.Boxes():
            boxes = hv.Rectangles(data, ["left", "bottom", "right", "top"], extras, label=label)
            return boxes.opts(line_color=None, show_legend=bool(label), **paint)
        case marks.Points():
            if mark.values is not None:
                paint |= {"color": "values", **_scale_options(chart)}
            points = hv.Points(data, ["x", "y"], extras, label=label)
            shape = {"size": "size", "marker": mark.marker, "line_color": mark.outline}
            return points.opts(show_legend=bool(label), **shape, **paint)
        case marks.Text():
            words = hv.Labels(data, ["x", "y"], ["text", *extras])
            return words.opts(
                text_color=paint["color"],
                text_align=mark.align,
                text_font_size=f"{mark.size:g}px",
                hooks=[_nudge(*mark.offset)],
                backend="bokeh",
            )
    assert isinstance(mark, marks.Raster)
    bounds = (mark.x[0], mark.y[0], mark.x[1], mark.y[1])
    return hv.Image(np.flipud(mark.values), bounds=bounds).opts(**_scale_options(chart), **style)


def _scale_options(chart: Chart) -> dict[str, Any]:
    assert chart.scale is not None
    return {
        "cmap": colors.blend(chart.scale.stops),
        "clim": chart.scale.span,
        "clabel": plain(chart.scale.label),
        "cformatter": tick_formatter(chart.scale.style),
        "colorbar": True,
    }


def _nudge(right: float, up: float) -> Any:
    """HoloViews offsets labels only in data units."""
    return lambda plot, _: plot.handles["glyph"].update(x_offset=right, y_offset=-up)
