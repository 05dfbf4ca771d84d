"""A figure as a plain value.

Each figure is defined once, as a `Chart`, and drawn three ways: live in Bokeh, as a HoloViews
object for notebooks, and with Matplotlib for files. A live figure is built once and then only fed
new data, as long as the chart keeps the same marks in the same styles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fragui.charts import colors
from fragui.charts.marks import Caption, Mark, Span
from fragui.core.measures import Measured, axis_label

Corner = Literal["top_left", "top_right", "bottom_left", "bottom_right"]


@dataclass(frozen=True)
class Axis:
    """`span` defaults to a rounded range around the data. `ticks` puts words at positions.

    `name` and `unit` name its dimension in a notebook, and so are public. `label` has the unit too.
    """

    label: str = ""
    _: KW_ONLY
    name: str
    unit: str | None = None
    span: Span | None = None
    log: bool = False
    style: Literal["number", "percent", "change", "hidden"] = "number"
    ticks: Mapping[float, str] | None = None

    @classmethod
    def of(cls, measured: Measured, *, span: Span | None = None, log: bool = False) -> "Axis":
        """Return the axis of an intensity."""
        label = axis_label(measured).removesuffix(" (ratio)")
        unit = None if measured.unit == "ratio" else measured.unit
        return cls(label, name="intensity", unit=unit, span=span, log=log)

    @classmethod
    def of_response(cls, measure: str | None, unit: str | None) -> "Axis":
        """Return the axis of a structure's response, such as its drift."""
        name, unit = measure or "Response", None if unit == "ratio" else unit
        return cls(f"{name} ({unit})" if unit else name, name="response", unit=unit)


@dataclass(frozen=True)
class ColorScale:
    """Turns the `values` of points and rasters into colours, and is shown as a colour bar."""

    label: str
    span: Span
    _: KW_ONLY
    name: str
    unit: str | None = None
    stops: tuple[str, ...] = colors.SEQUENTIAL
    style: Literal["number", "percent", "change"] = "number"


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


def padded_span(values: ArrayLike, *, log: bool) -> Span:
    """Return a range in which no dot touches an edge."""
    array = np.asarray(values, dtype=float)
    return span_of([array / 1.12, array * 1.12] if log else array, log=log)


def round_step(size: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is at most `size`.

    >>> round_step(0.03), round_step(700)
    (0.02, 500.0)
    """
    power = int(np.floor(np.log10(size)))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{power}")) <= size)


def round_values(low: float, high: float) -> list[float]:
    """Return 1, 2 and 5 times each power of ten, for the ticks of a short logarithmic axis.

    >>> round_values(0.15, 2)
    [0.2, 0.5, 1.0, 2.0]
    """
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    values = (float(f"{digit}e{power}") for power in powers for digit in (1, 2, 5))
    return [value for value in values if low <= value <= high]
