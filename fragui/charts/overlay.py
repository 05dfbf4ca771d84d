"""A chart as a HoloViews overlay, which composes with the user's own plots."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the options that are set below.
import numpy as np
from bokeh.models import BasicTickFormatter, ColorBar, LogTickFormatter

from fragui._notebook import in_notebook
from fragui.charts import colors, marks
from fragui.charts.chart import Axis, Chart, ColorScale, round_values
from fragui.charts.live_figure import plain, tick_formatter
from fragui.charts.marks import Mark, Span, pieces

_BOKEHS_OWN = (BasicTickFormatter, LogTickFormatter)
_RULES = (marks.VerticalRule, marks.HorizontalRule)


def _load_extension() -> None:
    """Without it, a notebook shows a HoloViews object as text, and a script has no `hv.opts`."""
    if in_notebook() and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", inline=True, logo=False)
    elif not hasattr(hv.opts, "Curve"):
        hv.Store.set_current_backend("bokeh")


def to_layout(charts: Iterable[Chart]) -> hv.Layout:
    """Each keeps the ranges that it was drawn for."""
    return hv.Layout([to_overlay(chart) for chart in charts]).cols(2).opts(shared_axes=False)


def to_overlay(chart: Chart) -> hv.Overlay:
    _load_extension()
    x_span, y_span = chart.spans()
    # HoloViews links a linear axis with a logarithmic one, which cannot begin at 0.
    if chart.x.name == "intensity" and x_span[0] == 0:
        x_span = (x_span[1] / 500, x_span[1])
    x, y = _dimension(chart.x, x_span), _dimension(chart.y, y_span)
    # On each element, since an overlay loses its own options when it is composed.
    options = {
        "title": plain(chart.title).replace("{", "{{").replace("}", "}}"),
        "show_grid": True,
        **_axis_options("x", chart.x, x_span),
        **_axis_options("y", chart.y, y_span),
        **_size(chart, x_span, y_span),
    }
    drawn = chart.placed(x_span[0])
    # The first element gives the axes their dimensions, and a rule has only one.
    drawn.insert(0, drawn.pop(next(i for i, m in enumerate(drawn) if not isinstance(m, _RULES))))
    across, up = (None if axis.ticks else axis.style for axis in (chart.x, chart.y))
    numbers = partial(_write_numbers, across, up, chart.scale.style if chart.scale else None)
    elements = []
    for mark in drawn:
        element, style = _element(chart, mark, x, y)
        hooks = [numbers, *style.pop("hooks", ())]
        elements.append(element.opts(hooks=hooks, backend="bokeh", **options, **style))
    corner = chart.legend or "above"
    look = {"margin": 4, "padding": 4, "spacing": 8 if corner == "above" else 0}
    return hv.Overlay(elements).opts(
        show_legend=chart.legend is not None,
        legend_limit=len(elements),
        legend_position="top" if corner == "above" else corner,
        # Left to itself, a legend on top covers the curves where they reach 100%.
        legend_offset=(0, 14),
        legend_opts=look | {"border_line_color": None, "background_fill_alpha": 0.7},
        backend="bokeh",
    )


def _size(chart: Chart, x: Span, y: Span) -> dict[str, int]:
    if chart.aspect:
        ratio = (y[1] - y[0]) / (x[1] - x[0]) / chart.aspect
        width = min(480, 420 / ratio)
        # With room for the axes. Bokeh clips a fixed frame that stands beside another figure.
        return {
            "width": round(width) + (180 if chart.scale else 95),
            "height": round(width * ratio) + 80,
        }
    ticks = len(chart.y.ticks or ())
    return {"width": 560, "height": 380 if ticks <= 10 else max(500, 16 * ticks + 120)}


def _dimension(axis: Axis | ColorScale, span: Span) -> hv.Dimension:
    label = axis.label.removesuffix(f" ({axis.unit})").removesuffix(f" {axis.unit}")
    unit = axis.unit and plain(axis.unit)
    low, high = map(float, span)
    return hv.Dimension(axis.name, label=plain(label) or axis.name, unit=unit, range=(low, high))


def _axis_options(side: str, axis: Axis, span: Span) -> dict[str, Any]:
    options: dict[str, Any] = {f"log{side}": axis.log}
    if not axis.label:
        options[f"{side}label"] = ""
    if axis.style == "hidden":
        return {**options, f"{side}axis": None}
    if axis.ticks is not None:
        return {**options, f"{side}ticks": [(at, plain(text)) for at, text in axis.ticks.items()]}
    if axis.log and 5 < span[1] / span[0] < 150:  # Bokeh's own would crowd to one end.
        options[f"{side}ticks"] = round_values(span[0] / 100, span[1] * 100)
    return options


def _element(
    chart: Chart, mark: Mark, x: hv.Dimension, y: hv.Dimension
) -> tuple[hv.Element, dict[str, Any]]:
    """Return it with its own options."""
    label = plain(mark.label)
    style: dict[str, Any] = {"alpha": mark.alpha}
    if isinstance(mark, marks.Raster):
        bounds = (mark.x[0], mark.y[0], mark.x[1], mark.y[1])
        image = hv.Image(np.flipud(mark.values), [x, y], [_shade(chart)], bounds=bounds)
        return image, dict(**_scale_options(chart), **style)
    data = chart.columns(mark)
    extras: dict[str, hv.Dimension] = {
        name: hv.Dimension(name) for name in ("text", "color", "size") if name in data
    }
    paint = {"color": mark.color if isinstance(mark.color, str) else "color", **style}
    if "values" in data:
        extras["values"] = _shade(chart)
        paint |= {"color": extras["values"].name, **_scale_options(chart)}
    for index, key in enumerate(mark.hover):
        extras[f"hover{index}"] = hv.Dimension(f"hover{index}", label=f"{key} (text)")
        paint.setdefault("hover_tooltips", []).append((key, f"@hover{index}"))

    def made(kind: Any, keys: dict[str, hv.Dimension], **values: hv.Dimension) -> hv.Element:
        values |= extras
        columns = {dimension.name: data[key] for key, dimension in (keys | values).items()}
        return kind(columns, list(keys.values()), list(values.values()), label=label)

    match mark:
        case marks.Line():
            pen = {"line_width": mark.width, "line_dash": mark.dash, **paint}
            # A slice would drop the gaps between several curves, and so join them.
            if len(curves := pieces(data["x"], data["y"])) > 1:
                return hv.Path(curves, [x, y], label=label), dict(show_legend=bool(label), **pen)
            return made(hv.Curve, {"x": x}, y=y), pen
        case marks.VerticalRule() | marks.HorizontalRule():
            rules = made(hv.VLines, {"x": x}) if mark.X else made(hv.HLines, {"y": y})
            return rules, dict(line_width=mark.width, line_dash=mark.dash, **paint)
        case marks.Area():
            area = hv.Polygons(pieces(data["x"], data["y"]), [x, y], label=label)
            return area, dict(color=mark.color, line_color=mark.outline, show_legend=True, **style)
        case marks.Boxes():
            right, top = (d.clone(f"{d.name}_end", label=f"{d.label}, to") for d in (x, y))
            boxes = made(hv.Rectangles, {"left": x, "bottom": y, "right": right, "top": top})
            return boxes, dict(line_color=None, show_legend=bool(label), **paint)
        case marks.Points():
            shape = {"size": "size", "marker": mark.marker, "line_color": mark.outline}
            return made(hv.Points, {"x": x, "y": y}), dict(
                show_legend=bool(label), **shape, **paint
            )
    assert isinstance(mark, marks.Text)
    return made(hv.Labels, {"x": x, "y": y}), {
        "text_color": paint["color"],
        "text_align": mark.align,
        "text_font_size": f"{mark.size:g}px",
        "hooks": [partial(_nudge, *mark.offset)],
    }


def _shade(chart: Chart) -> hv.Dimension:
    assert chart.scale is not None
    return _dimension(chart.scale, chart.scale.span)


def _scale_options(chart: Chart) -> dict[str, Any]:
    assert chart.scale is not None
    return {
        "cmap": colors.blend(chart.scale.stops),
        "clabel": plain(chart.scale.label),
        "colorbar": True,
    }


def _write_numbers(x: str | None, y: str | None, shade: str | None, plot: Any, _: Any) -> None:
    """A formatter among the options would be one Bokeh model in every document that shows it."""
    bars = [(part, shade) for part in plot.state.right if isinstance(part, ColorBar)]
    for part, style in [(plot.state.xaxis, x), (plot.state.yaxis, y), *bars]:
        if part and style and (part.formatter == "auto" or type(part.formatter) in _BOKEHS_OWN):
            part.formatter = tick_formatter(style)


def _nudge(right: float, up: float, plot: Any, _: Any) -> None:
    """HoloViews offsets labels only in data units."""
    plot.handles["glyph"].update(x_offset=right, y_offset=-up)
