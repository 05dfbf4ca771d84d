"""Axes, grids and bands for figures against intensity."""

from collections.abc import Sequence

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, span_of
from fragui.charts.marks import Area, Span, band
from fragui.core.checks import Floats
from fragui.core.damage_states import Curve

GIVEN, ROTATED = "As given", "Rotated"
INKS = {GIVEN: colors.ORIGINAL, ROTATED: colors.ROTATED}
PROBABILITY_AXIS = (-0.01, 1.01)


def reach_of(curves: Sequence[Curve], intensity: float = 0.0) -> Span:
    """Return a range from 0 in which the curves do most of their rising."""
    return span_of([0, *(curve.reach for curve in curves), intensity])


def rising_grid(span: Span, count: int = 100) -> Floats:
    """Return intensities from 0 that are closer together where light damage sets in.

    They run past the range, because a drag holds an axis that was drawn for another curve.
    """
    return np.r_[np.linspace(0, 1, count) ** 2, np.geomspace(1.05, 8, 12)] * span[1]


def stepped_grid(levels: Floats, span: Span, count: int) -> Floats:
    """Return intensities on a log scale, and on both sides of each level, where slopes jump."""
    sides = np.outer(levels, [1, 1 + 1e-9]).ravel() if len(levels) <= 60 else np.empty(0)
    return np.unique(np.clip(np.r_[np.geomspace(*span, count), sides], *span))


def stacked(x: Floats, parts: Floats, names: Sequence[str], inks: Sequence[str]) -> list[Area]:
    """Return a band for each column of `parts`, the first at the bottom."""
    tops = np.cumsum(parts, axis=1)
    return [
        band(x, top - part, top, color=ink, alpha=0.75, label=name)
        for top, part, name, ink in zip(tops.T, parts.T, names, inks, strict=True)
    ]


def inks_for(names: Sequence[str]) -> list[str]:
    return [colors.series(index) for index in range(len(names))]


def site_axis(names: Sequence[str]) -> Axis:
    """Return an axis with the first site at 0, the next at −1, and so on."""
    ticks = {
        -float(row): name if len(name) <= 22 else f"{name[:21]}…" for row, name in enumerate(names)
    }
    room = max(0.6, (9 - len(names)) / 2)
    return Axis(name="row", span=(1 - len(names) - room, room), ticks=ticks)
