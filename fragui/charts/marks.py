"""What a chart draws: lines, points, areas and the rest, each with its data and its style."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from fragui.charts import colors
from fragui.core.checks import Floats

Span = tuple[float, float]
Dash = Literal["solid", "dashed", "dotted"]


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
