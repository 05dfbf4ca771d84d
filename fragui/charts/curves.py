"""Fragility and hazard curves, as several studies draw them."""

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Line, Mark, Points, Text, band, joined
from fragui.core.checks import Floats
from fragui.core.damage_states import Curve, member_of
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit

BOUNDS = "5% and 95%"
_MOST_BACKGROUND_CURVES = 60
_CURVE_QUANTILES = np.linspace(-3.2, 3.2, 41)


def _curve(curve: Fragility) -> tuple[Floats, Floats]:
    """Points that follow the curve itself, so that it is smooth on any axis."""
    limit = curve.no_damage_limit or 0.0
    ends = [0, limit, limit * (1 + 1e-9), curve.min_intensity or 0, curve.max_intensity or 0]
    x = np.sort(np.r_[ends, curve.median * np.exp(curve.beta * _CURVE_QUANTILES)])
    x = np.r_[x, 30 * x[-1]]
    return x, curve.probability(x)


def rotation_chart(original: Fragility, beta_u: float, p: float) -> Chart:
    rotated, widened = original.rotate(beta_u, p), original.rotate(beta_u, 0.5)
    pivot, medians = original.percentile(p), [original.median, rotated.median]
    reach = min(max(rotated.percentile(0.98), widened.percentile(0.98)), 8 * max(medians))
    ink = [colors.ORIGINAL, colors.ROTATED]
    unit = original.unit
    marks = [
        Line(*_curve(original), color=colors.ORIGINAL, label="Original"),
        Line(*_curve(rotated), color=colors.ROTATED, label="Rotated"),
        Line(*_curve(widened), color=colors.MUTED, width=1.3, dash="dashed", label="Fixed median"),
        Points(medians, 0.5, color=ink, size=8),
        Points(pivot, p, size=13, marker="diamond", label="Pivot"),
        Text(
            max(medians),
            [0.58, 0.5],
            [f"θ = {with_unit(medians[0], unit)}", f"θ′ = {with_unit(medians[1], unit)}"],
            color=ink,
            offset=(24, 0),
        ),
    ]
    return Chart(
        "Fragility",
        Axis.of(original, span=span_of([0, max(reach, 1.1 * pivot)])),
        Axis("Probability of failure", name="probability", span=(-0.01, 1.01), style="percent"),
        marks,
        legend="bottom_right",
    )


def exceedance_axis(rates: Floats) -> Axis:
    lowest, highest = span_of(rates, log=True)
    # Tails run on to 1e-15 a year, which would squeeze the part that matters.
    span = (max(lowest, highest * 1e-7), highest)
    return Axis("Exceedances per year", name="rate", unit="per year", log=True, span=span)


def hazard_chart(
    hazard: HazardCurves,
    site: int | None = None,
    *,
    extra: tuple[Mark, ...] = (),
    smooth: bool = False,
) -> Chart:
    """Return the curves of all sites, or of one in front of its branches or else the others."""
    own = hazard.branches[site] if hazard.branches and site is not None else None
    behind = own or hazard
    shown = np.unique(np.linspace(0, len(behind.rates) - 1, _MOST_BACKGROUND_CURVES).astype(int))
    levels = behind.levels if behind.levels.ndim == 1 else behind.levels[shown]
    others = joined(levels, behind.rates[shown])
    if site is None:
        title, marks = "Hazard curves", [Line(*others, color=colors.HAZARD, width=1.2)]
    else:
        title = f"Hazard: {hazard.names[site]}" + (f", and its {own}" if own else "")
        front = hazard[site].smooth().curve() if smooth else hazard.curve(site)
        marks = [
            Line(*others, color=colors.FAINT, width=0.7),
            Line(*front, color=colors.HAZARD, width=2.6),
        ]
    return Chart(
        title,
        Axis.of(hazard, log=True, span=span_of(hazard.levels, log=True)),
        exceedance_axis(behind.rates),
        [*marks, *extra],
    )


def family_marks(curve: Curve, x: Floats) -> list[Mark]:
    """Return the curves at 5, 50 and 95% confidence, and their mean."""
    members = (member_of(curve, q) for q in (0.05, 0.5, 0.95))
    low, middle, high = (member.probability(x) for member in members)
    return [
        band(x, low, high, color=colors.LOW, alpha=0.35),
        Line(*joined(x, [low, high]), color=colors.HIGH, width=1, label=BOUNDS),
        Line(x, middle, color=colors.HIGH, width=1.8, dash="dashed", label="Median"),
        Line(x, curve.probability(x), color=colors.ROTATED, label="Mean"),
    ]


def named_lines(hazard: HazardCurves) -> list[Mark]:
    return [
        Line(*hazard.curve(row), color=colors.series(row), label=name)
        for row, name in enumerate(hazard.names)
    ]


def demand_marks(x: Floats, median: Floats, beta: Floats) -> list[Mark]:
    return [
        band(x, median / np.exp(beta), median * np.exp(beta), color=colors.FALL, label="16 to 84%"),
        Line(x, median, color=colors.FALL, label="Median demand"),
    ]
