"""One site explained: the parts of the failure rate on one axis, and the rate by each rule."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.comparison import Drawn
from fragui.charts.marks import (
    Caption,
    HorizontalRule,
    Line,
    Mark,
    Points,
    VerticalRule,
    band,
    joined,
)
from fragui.charts.parts import GIVEN, INKS, ROTATED, stepped_grid
from fragui.charts.table import RATE, Column, ResultTable, percent, periods, table_of
from fragui.charts.ticks import tick_text
from fragui.core import loglog
from fragui.core.checks import Floats, InputError
from fragui.core.rates import probability_in
from fragui.core.risk.site import FailureIntegral, ccdf_probabilities
from fragui.core.rules import RULES, interval_rates

# The four parts lie in lanes of one figure, so that they share one axis exactly.
_HAZARD, _FRAGILITY, _PRODUCT, _RUNNING = 3, 2, 1, 0
_LANE_HEIGHT = 0.76
_MOST_DECADES = 8
# The two sums nearly meet, so the first is the larger marker.
_RULE_STYLES: dict[str, dict[str, Any]] = {
    "midpoint": {"color": colors.FALL, "marker": "square", "size": 11},
    "openquake": {"color": colors.RISE, "size": 7},
}


def _in_lane(lane: int, heights: Floats | float) -> Floats:
    heights = np.asarray(heights)
    return lane + _LANE_HEIGHT * np.where((heights >= 0) & (heights <= 1.1), heights, np.nan)


def _running_sums(parts: FailureIntegral) -> dict[str, Floats]:
    levels, rates = parts.site.curve()
    chance = parts.fragility.probability
    return {
        rule: np.r_[0, np.cumsum(interval_rates(chance, levels, rates, rule))]
        for rule in _RULE_STYLES
    }


def integral_chart(
    parts: FailureIntegral,
    other: FailureIntegral | None = None,
    *,
    rotated: bool = False,
    rules: bool = False,
    kept: Sequence[Drawn] = (),
) -> Chart:
    """Return hazard, fragility, their product and the running integral, one above another.

    `other` is the same curve after rotation or, if `rotated`, before it.
    """
    site, x = parts.site, stepped_grid(parts.site.curve()[0], parts.span, 100)
    if parts.rate == 0:
        raise InputError(f"Nothing fails at {site.names[0]}, so there is no integral to show.")
    name, other_name = (ROTATED, GIVEN) if rotated else (GIVEN, ROTATED)
    density, running = parts.density(x), parts.cumulative(x)
    both = [parts] if other is None else [parts, other]
    beside = [(label, ink, FailureIntegral(curve, site)) for label, ink, curve in kept]
    both += [integral for *_, integral in beside]
    peak = max(curve.density(x).max() for curve in both) or 1.0
    sums = _running_sums(parts) if rules else {}
    # A lane has a tenth to spare. Its scale grows in steps, since new ticks redraw the figure.
    totals = [*(curve.rate / 1.1 for curve in both), *(total[-1] for total in sums.values())]
    top = max(np.ceil(4 * max(totals) / parts.rate) / 4, 1.0)

    def lanes(curve: FailureIntegral) -> tuple[Floats, Floats]:
        heights = [
            _in_lane(_FRAGILITY, curve.fragility.probability(x)),
            _in_lane(_PRODUCT, curve.density(x) / peak),
            _in_lane(_RUNNING, curve.cumulative(x) / (top * parts.rate)),
        ]
        return joined(x, heights)

    hazard, ticks = _hazard_lane(parts, x)
    ticks |= {float(_in_lane(_FRAGILITY, p)): f"{p:.0%}" for p in (0, 0.5, 1)}
    ticks |= {float(_PRODUCT): "0", float(_in_lane(_PRODUCT, 1)): "peak", float(_RUNNING): "0"}
    ticks |= {float(_in_lane(_RUNNING, 1 / top)): "λ"}
    if top < 3:  # Beside a far higher rate, it would run into its neighbours.
        ticks |= {float(_in_lane(_RUNNING, 0.5 / top)): "λ/2"}
    marks: list[Mark] = [
        HorizontalRule(list(ticks), color=colors.GRID),
        hazard,
        band(x, _PRODUCT, _in_lane(_PRODUCT, density / peak), color=INKS[name], alpha=0.25),
        VerticalRule(np.interp(0.5, running / parts.rate, x), color=colors.MUTED, dash="dotted"),
        Line(*lanes(parts), color=INKS[name], label=name),
    ]
    if other is not None:
        marks.append(Line(*lanes(other), color=INKS[other_name], width=1.2, label=other_name))
    marks += [Line(*lanes(each), color=ink, width=1.6, label=label) for label, ink, each in beside]
    for rule, total in sums.items():
        heights = _in_lane(_RUNNING, total / (top * parts.rate))
        marks.append(Points(site.curve()[0], heights, label=RULES[rule], **_RULE_STYLES[rule]))
    captions = [
        "Hazard: exceedances per year",
        "Fragility: probability at that shaking",
        f"Their product, P |dG/d ln x|: peak {peak:.2e} per year",
        f"Running integral: λ = {parts.rate:.2e} per year",
    ]
    # Leave out weak shaking that is far from causing any failure.
    start = max(x[0], x[np.argmax(density > 1e-3 * peak)] / 8)
    marks.append(Caption(np.array([_HAZARD, _FRAGILITY, _PRODUCT, _RUNNING]) + 0.87, captions))
    return Chart(
        f"Which shaking causes the failures at {site.names[0]}",
        Axis.of(site, span=span_of([start, parts.span[1]], log=True), log=True),
        Axis(name="lane", span=(-0.04, 3.98), ticks=ticks),
        marks,
        legend="above",
    )


def _hazard_lane(parts: FailureIntegral, x: Floats) -> tuple[Line, dict[float, str]]:
    logs = np.log10(loglog.rates_at(parts.site.levels, parts.site.rates, x)[0])
    highest = np.ceil(logs[0])
    decades = np.clip(2 * np.ceil((highest - logs[-1]) / 2), 2, _MOST_DECADES)
    ticks = {
        float(_in_lane(_HAZARD, 1 - down / decades)): tick_text(10.0 ** (highest - down), "number")
        for down in np.arange(0, decades + 1, 2)
    }
    heights = _in_lane(_HAZARD, 1 - (highest - logs) / decades)
    return Line(x, heights, color=colors.HAZARD, label="Hazard"), ticks


def lifetime_chart(
    versions: Mapping[str, FailureIntegral], years: float, kept: Sequence[Drawn]
) -> Chart:
    span = (0, 2 * years)
    times = np.linspace(0, span[1], 20)
    marks: list[Mark] = [VerticalRule(years, color=colors.MUTED, dash="dotted")]
    site = versions[GIVEN].site
    rates = [(name, INKS[name], parts.rate) for name, parts in versions.items()]
    rates += [(name, ink, FailureIntegral(curve, site).rate) for name, ink, curve in kept]
    for name, ink, rate in rates:
        marks.append(Line(times, probability_in(rate * times, 1), color=ink, width=1.6, label=name))
    return Chart(
        "Probability over time",
        Axis("Time (years)", name="time", unit="years", span=span),
        Axis("Probability", name="probability", style="percent"),
        marks,
    )


def rate_table(
    versions: Mapping[str, FailureIntegral], years: float, spread: Floats | None = None
) -> ResultTable:
    """Return the rate and what follows from it. `spread` is a fit's interval and mean."""
    rate = f"{{:{RATE}}}".format

    def rows(name: str, parts: FailureIntegral) -> dict[str, tuple[Any, Callable[[Any], str]]]:
        found: dict[str, tuple[Any, Callable[[Any], str]]] = {
            "Rate λ (per year)": (parts.rate, rate)
        }
        low, high, mean = spread if spread is not None and name == GIVEN else [np.nan] * 3
        if spread is not None:
            found["λ, bottom of the 90% interval"] = low, rate
            found["λ, top of the 90% interval"] = high, rate
        found["Return period (years)"] = (
            float(periods(np.array(parts.rate))),
            lambda value: f"{value:,.0f}" if value < 1e12 else "–",
        )
        found[f"Probability in {years:g} years"] = probability_in(parts.rate, years), percent
        by_ccdf = ccdf_probabilities(parts.fragility, parts.site, years)[0]
        found["The same, by the CCDF"] = by_ccdf, percent
        if not parts.site.is_smooth:
            found["Error of straight lines"] = parts.line_error, "{:+z.1%}".format
        if spread is not None:
            found["λ, mean of the fit's samples"] = mean, rate
        return found

    columns: dict[str, Column] = {}
    for name, parts in versions.items():
        cells = rows(name, parts)
        texts = ["–" if np.isnan(value) else write(value) for value, write in cells.values()]
        columns |= {"Result": (list(cells), ""), name: ([v for v, _ in cells.values()], texts)}
    return table_of("Rate and probability", columns)


def rule_table(parts: FailureIntegral) -> ResultTable:
    rates = np.array([parts.rate, *(total[-1] for total in _running_sums(parts).values())])
    errors = rates / (parts.rate or np.nan) - 1
    columns = {
        "Rule": (list(RULES.values()), ""),
        "λ (per year)": (rates, RATE),
        "Error": (np.r_[np.nan, errors[1:]], "+.1%"),
    }
    return table_of("The rate by each rule", columns)
