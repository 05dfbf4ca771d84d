"""A figure as a plain value.

Each figure is defined once, as a `Chart`, and drawn three ways: live in Bokeh, as a HoloViews
object for notebooks, and with Matplotlib for files. A live figure is built once and then only fed
new data, as long as the chart keeps the same marks in the same styles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from fragui.charts import colors
from fragui.core.checks import Floats

Span = tuple[float, float]
Dash = Literal["solid", "dashed", "dotted"]
Corner = Literal["top_left", "top_right", "bottom_left", "bottom_right"]


@dataclass(frozen=True)
class Axis:
    """`span` defaults to a rounded range around the data. `ticks` puts words at positions."""

    label: str = ""
    _: KW_ONLY
    span: Span | None = None
    log: bool = False
    style: Literal["number", "percent", "change", "hidden"] = "number"
    ticks: Mapping[float, str] | None = None


@dataclass(frozen=True)
class ColorScale:
    """Turns the `values` of points and rasters into colours, and is shown as a colour bar."""

    label: str
    span: Span
    _: KW_ONLY
    stops: tuple[str, ...] = colors.SEQUENTIAL
    style: Literal["number", "percent", "change"] = "number"


@dataclass(frozen=True, eq=False, kw_only=True)
class Mark:
    """`label` names it in the legend. `color` is one colour or, for items, one for each."""

    X: ClassVar[tuple[str, ...]] = ("x",)
    Y: ClassVar[tuple[str, ...]] = ("y",)
    OTHER_DATA: ClassVar[tuple[str, ...]] = ()

    color: str | Sequence[str] = colors.INK
    alpha: float = 1.0
    label: str = ""
    hover: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def columns(self) -> dict[str, np.ndarray]:
        """Return the data, which may change from one frame to the next, as equal columns."""
        data = {name: np.asarray(getattr(self, name), dtype=float) for name in self.X + self.Y}
        other = {name: getattr(self, name) for name in self.OTHER_DATA}
        if not isinstance(self.color, str):
            other["color"] = self.color
        other |= {f"hover{index}": texts for index, texts in enumerate(self.hover.values())}
        data |= {name: np.asarray(values) for name, values in other.items() if values is not None}
        return dict(zip(data, np.broadcast_arrays(*map(np.atleast_1d, data.values())), strict=True))

    def look(self) -> tuple[Any, ...]:
        """Return everything but the data."""
        data = {*self.X, *self.Y, *self.OTHER_DATA, "color", "hover"}
        return (
            type(self),
            self.color if isinstance(self.color, str) else None,
            tuple(self.hover),
            *(getattr(self, name) is None for name in self.OTHER_DATA),
            *(getattr(self, item.name) for item in fields(self) if item.name not in data),
        )


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """A curve. NaN lifts the pen, so one mark can hold many curves (see `joined`)."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    width: float = 2.2
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """A filled outline, such as a `band` or a violin. NaN starts another."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    outline: str | None = None


@dataclass(frozen=True, eq=False)
class Points(Mark):
    """Markers. With `values`, the chart's colour scale colours them."""

    OTHER_DATA = ("size", "values")

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    size: ArrayLike = 8
    values: ArrayLike | None = None
    marker: Literal["circle", "square", "triangle", "diamond", "star"] = "circle"
    outline: str | None = colors.PAPER


@dataclass(frozen=True, eq=False)
class Boxes(Mark):
    """Rectangles: bars, histograms and box plots."""

    X = ("left", "right")
    Y = ("bottom", "top")

    left: ArrayLike
    right: ArrayLike
    bottom: ArrayLike
    top: ArrayLike


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """Words at data positions, moved by `offset` pixels to the right and up."""

    OTHER_DATA = ("text",)

    x: ArrayLike
    y: ArrayLike
    text: str | Sequence[str]
    _: KW_ONLY
    align: Literal["left", "center", "right"] = "left"
    offset: tuple[float, float] = (0, 0)
    size: float = 12
    backdrop: str | None = None


@dataclass(frozen=True, eq=False)
class Caption(Mark):
    """Words at the left edge, wherever the x axis stands."""

    X = ()
    OTHER_DATA = ("text",)

    y: ArrayLike
    text: str | Sequence[str]

    def at(self, left: float) -> Text:
        return Text(left, self.y, self.text, color=self.color, offset=(3, 0), backdrop=colors.PAPER)


@dataclass(frozen=True, eq=False)
class VerticalRule(Mark):
    Y = ()

    x: ArrayLike
    _: KW_ONLY
    width: float = 1
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class HorizontalRule(Mark):
    X = ()

    y: ArrayLike
    _: KW_ONLY
    width: float = 1
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Raster(Mark):
    """A grid of `values`, first row at the bottom, between the edges `x` and `y`."""

    x: Span
    y: Span
    values: Floats

    def look(self) -> tuple[Any, ...]:
        return (Raster, self.alpha)


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks, drawn in order. `aspect` fixes the length of a unit of x over that of a unit of y."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    _: KW_ONLY
    legend: Corner | Literal["above"] | None = "top_left"
    scale: ColorScale | None = None
    aspect: float | None = None

    def columns(self, mark: Mark) -> dict[str, np.ndarray]:
        """Return a mark's data without what its axes cannot show, such as zero on a log axis."""
        columns = mark.columns()
        for axis, names in ((self.x, mark.X), (self.y, mark.Y)):
            for name in names:
                values = columns[name]
                shown = np.isfinite(values) & (values > 0) if axis.log else np.isfinite(values)
                if not shown.all():
                    columns[name] = np.where(shown, values, np.nan)
        return columns

    def placed(self, left: float) -> list[Mark]:
        """Return the marks to draw when the x axis starts at `left`."""
        return [mark.at(left) if isinstance(mark, Caption) else mark for mark in self.marks]

    def spans(self) -> tuple[Span, Span]:
        return self.x.span or self._fitted(self.x, "X"), self.y.span or self._fitted(self.y, "Y")

    def _fitted(self, axis: Axis, side: str) -> Span:
        values = [self.columns(mark)[name] for mark in self.marks for name in getattr(mark, side)]
        return span_of(np.concatenate([[], *values]), log=axis.log)


def span_of(values: ArrayLike, *, log: bool = False, least: float = 0.0) -> Span:
    """Return a rounded range that holds the finite `values` and is at least `least` wide."""
    array = np.asarray(values, dtype=float)
    array = array[np.isfinite(array) & (array > 0 if log else True)]
    if not array.size:
        return (0.1, 1.0) if log else (0.0, 1.0)
    low, high = float(array.min()), float(array.max())
    if log:
        return 10 ** (np.floor(np.log10(low) * 4 - 0.01) / 4), 10 ** (
            np.ceil(np.log10(high) * 4 + 0.01) / 4
        )
    width = max(high - low, least) or abs(high) or 1.0
    margin = max(0.03 * width, (width - (high - low)) / 2)
    step = round_step(width / 10)
    start = 0.0 if low == 0 < high else np.floor((low - margin) / step) * step
    return float(start), float(np.ceil((high + margin) / step) * step)


def round_step(size: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is at most `size`.

    >>> round_step(0.03), round_step(700)
    (0.02, 500.0)
    """
    power = int(np.floor(np.log10(size)))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{power}")) <= size)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, *, color: str, **style: Any) -> Area:
    """Return the area between two curves."""
    x, low, high = np.broadcast_arrays(x, low, high)
    return Area(np.r_[x, x[::-1]], np.r_[low, high[::-1]], color=color, **{"alpha": 0.18, **style})


def joined(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Return rows of curves as one pair of arrays for a `Line`, with NaN between the rows."""
    x, y = np.broadcast_arrays(np.atleast_2d(x), np.atleast_2d(y))
    gap = np.full((len(x), 1), np.nan)
    return np.hstack([x, gap]).ravel(), np.hstack([y, gap]).ravel()


def pieces(x: Floats, y: Floats) -> list[Floats]:
    """Split a line or an area at each NaN, into arrays with a row for each point."""
    points = np.column_stack([x, y])
    parts = np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))
    return [kept for part in parts if len(kept := part[~np.isnan(part).any(axis=1)])]
