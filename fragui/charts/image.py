"""A chart as an SVG or PNG file, drawn with Matplotlib so that no browser is needed."""

import io
import os
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from fragui.charts import colors, marks
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Mark, Span, pieces
from fragui.charts.ticks import log_ticks, tick_text
from fragui.core.checks import InputError
from fragui.formats.output import write_file

Kind = Literal["svg", "png"]
# Matplotlib's fonts and caches are not safe between threads.
_ONE_AT_A_TIME = threading.Lock()
_INCHES = 6.4
_POINTS_PER_PIXEL = 0.75
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "star": "*"}
# More markers than this go into an SVG as a picture, or the file grows to many megabytes.
_MOST_VECTOR_POINTS = 2000


def to_image(chart: Chart, kind: Kind, *, inches: float = _INCHES) -> bytes:
    return _drawn([chart], kind, inches)


def kind_named(path: str | os.PathLike[str]) -> Kind:
    if (suffix := Path(path).suffix.lower()) not in (".png", ".svg"):
        raise InputError(f"{path} is to be an image. End its name in .png or .svg.")
    return "png" if suffix == ".png" else "svg"


def write_image(path: str | os.PathLike[str], charts: Sequence[Chart], *, overwrite: bool) -> None:
    """Write charts as one image, two in each row."""
    write_file(path, _drawn(charts, kind_named(path), _INCHES), overwrite=overwrite)


def _drawn(charts: Sequence[Chart], kind: Kind, inches: float) -> bytes:
    height = max(4.2, *(0.17 * len(chart.y.ticks or ()) + 1 for chart in charts))
    rows, columns, file = (len(charts) + 1) // 2, min(len(charts), 2), io.BytesIO()
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the figure is still good.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # A map keeps its shape, so its colour bar must follow it, and the margins be cut off.
        are_maps = all(chart.aspect for chart in charts)
        layout: Any = "compressed" if are_maps else "constrained"
        figure = Figure(figsize=(columns * inches, rows * height), layout=layout)
        if len(charts) > 1:
            figure.set_layout_engine(layout, w_pad=0.12, h_pad=0.1)
        for number, chart in enumerate(charts, 1):
            _paint(figure, figure.add_subplot(rows, columns, number), chart)
        metadata, crop = _without_metadata(kind), "tight" if are_maps else None
        figure.savefig(file, format=kind, dpi=200, metadata=metadata, bbox_inches=crop)
    return file.getvalue()


def _paint(figure: Figure, axes: Axes, chart: Chart) -> None:
    axes.set_title(_plain(chart.title), loc="left", fontsize=11, color=colors.INK, wrap=True)
    axes.spines[["top", "right"]].set_visible(False)
    scale: Any = chart.scale and ScalarMappable(
        Normalize(*chart.scale.span), ListedColormap(colors.blend(chart.scale.stops))
    )
    for order, mark in enumerate(chart.placed(chart.spans()[0][0]), 2):
        _draw(axes, mark, chart.columns(mark), scale, {"zorder": order, "alpha": mark.alpha})
    for side, axis, span in zip("xy", (chart.x, chart.y), chart.spans(), strict=True):
        _style_axis(axes, side, axis, span)
    axes.set_aspect(1 / chart.aspect if chart.aspect else "auto")
    if chart.scale:
        bar = figure.colorbar(scale, ax=axes, format=_formatter(chart.scale.style), shrink=0.7)
        bar.set_label(_plain(chart.scale.label), color=colors.MUTED, fontsize=9.5)
        bar.ax.tick_params(color=colors.FAINT, labelcolor=colors.MUTED, labelsize=8.5)
    _add_legend(figure, axes, chart)


def _without_metadata(kind: str) -> dict[str, None]:
    return dict.fromkeys(("Creator", "Date", "Format", "Type") if kind == "svg" else ("Software",))


def _plain(text: str) -> str:
    """Keep Matplotlib from typesetting users' text as mathematics."""
    return text.replace("$", r"\$")


def _formatter(style: str) -> ticker.FuncFormatter:
    return ticker.FuncFormatter(lambda value, _: tick_text(float(f"{value:.10g}"), style))


def _pen(mark: marks.Line | marks.VerticalRule | marks.HorizontalRule) -> dict[str, Any]:
    return {"linewidth": mark.width * _POINTS_PER_PIXEL, "linestyle": mark.dash}


def _draw(axes: Axes, mark: Mark, data: dict[str, Any], scale: Any, style: dict[str, Any]) -> None:
    color: Any = data["color"].tolist() if "color" in data else mark.color
    # The space keeps a name that starts with an underscore in the legend.
    style["label"] = f" {_plain(mark.label)}" if mark.label else None
    match mark:
        case marks.Line():
            axes.plot(data["x"], data["y"], color=color, **_pen(mark), **style)
        case marks.VerticalRule():
            whole_height = axes.get_xaxis_transform()
            axes.vlines(data["x"], 0, 1, color, transform=whole_height, **_pen(mark), **style)
        case marks.HorizontalRule():
            whole_width = axes.get_yaxis_transform()
            axes.hlines(data["y"], 0, 1, color, transform=whole_width, **_pen(mark), **style)
        case marks.Area():
            outlines = pieces(data["x"], data["y"])
            edge = mark.outline or "none"
            axes.add_collection(PolyCollection(outlines, fc=color, ec=edge, lw=0.6, **style))
        case marks.Boxes():
            x = np.column_stack([data[name] for name in ("left", "right", "right", "left")])
            y = np.column_stack([data[name] for name in ("bottom", "bottom", "top", "top")])
            axes.add_collection(
                PolyCollection(list(np.dstack([x, y])), fc=color, ec="none", **style)
            )
        case marks.Points():
            axes.scatter(
                data["x"],
                data["y"],
                s=(data["size"] * _POINTS_PER_PIXEL) ** 2,
                facecolors=scale.to_rgba(data["values"]) if "values" in data else color,
                marker=_MARKERS[mark.marker],
                edgecolors=mark.outline or "none",
                linewidths=0.6,
                rasterized=len(data["x"]) > _MOST_VECTOR_POINTS,
                **style,
            )
        case marks.Text():
            _write(axes, mark, data, style["zorder"])
        case marks.Raster():
            extent = (*mark.x, *mark.y)
            axes.imshow(mark.values, scale.cmap, scale.norm, extent=extent, origin="lower", **style)


def _write(axes: Axes, mark: marks.Text, data: dict[str, Any], order: int) -> None:
    inks = np.broadcast_to(data.get("color", mark.color), data["x"].shape)
    for x, y, text, ink in zip(data["x"], data["y"], data["text"], inks, strict=True):
        if np.isfinite(x + y):
            note = axes.annotate(
                _plain(str(text)),
                (x, y),
                xytext=(mark.offset[0] * _POINTS_PER_PIXEL, mark.offset[1] * _POINTS_PER_PIXEL),
                textcoords="offset points",
                ha=mark.align,
                va="center",
                color=str(ink),
                fontsize=mark.size * _POINTS_PER_PIXEL,
                zorder=order,
                bbox=mark.backdrop and {"fc": mark.backdrop, "ec": "none", "pad": 0.5},
            )
            note.set_in_layout(False)


def _style_axis(axes: Axes, side: str, axis: Axis, span: Span) -> None:
    axes.set(**{f"{side}scale": "log" if axis.log else "linear"})
    axes.set(**{f"{side}lim": span})
    drawn, spine = (axes.xaxis, "bottom") if side == "x" else (axes.yaxis, "left")
    axes.spines[spine].set(color=colors.FAINT, visible=axis.style != "hidden")
    drawn.set_visible(axis.style != "hidden")
    drawn.set_label_text(_plain(axis.label), color=colors.MUTED, fontsize=9.5)
    drawn.set_tick_params(color=colors.FAINT, labelcolor=colors.MUTED, labelsize=8.5)
    drawn.set_minor_locator(ticker.NullLocator())
    if axis.ticks is not None:
        drawn.set_ticks(list(axis.ticks), [_plain(text) for text in axis.ticks.values()])
        return
    if axis.log:
        drawn.set_major_locator(ticker.FixedLocator(log_ticks(*span)))
    drawn.set_major_formatter(_formatter(axis.style))
    drawn.grid(color=colors.GRID, zorder=0)


def _add_legend(figure: Figure, axes: Axes, chart: Chart) -> None:
    handles, labels = axes.get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    if not named or chart.legend is None:
        return
    style = {"handles": named.values(), "labels": list(named), "fontsize": 8.5, "edgecolor": "none"}
    if chart.legend == "above":
        figure.legend(loc="outside lower center", ncols=min(len(named), 4), **style)
    else:
        place = chart.legend.replace("top_", "upper ").replace("bottom_", "lower ")
        axes.legend(loc=place, **style).set_zorder(len(chart.marks) + 2)
