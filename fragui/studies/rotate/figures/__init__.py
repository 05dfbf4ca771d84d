"""The figures and tables of a rotation: the change by site, by pivot and by input."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.basemap import site_map
from fragui.charts.chart import Axis, Chart, ColorScale, span_of
from fragui.charts.comparison import Drawn, kept_lines
from fragui.charts.curves import hazard_chart, rotation_chart
from fragui.charts.marks import (
    Boxes,
    Caption,
    HorizontalRule,
    Line,
    Points,
    Text,
    VerticalRule,
    band,
)
from fragui.charts.parts import rising_grid, site_axis
from fragui.charts.table import Column, ResultTable, periods, table_of
from fragui.charts.tornado import tornado_chart
from fragui.core.bias import ERROR_MEASURES, format_error
from fragui.core.checks import Floats
from fragui.core.damage_states import in_unit
from fragui.core.fragility import Fragility
from fragui.core.measures import with_unit
from fragui.core.rates import probability_in
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado

#: With more sites than this, a histogram takes the place of a bar for each.
MOST_BARS = 40
_SHORT_TITLES = {"hr": "At highest hazard", "lr": "At lowest hazard"}

_PIVOTS = np.r_[0.01, 0.02, 0.035, 0.05, 0.075, np.arange(0.1, 0.96, 0.05), 0.99]


def fragility_chart(
    curve: Fragility, beta_u: float, p: float, kept: Sequence[Drawn], *, tail: bool
) -> Chart:
    """Return the curves, shaded where they part. With `tail`, both axes are logarithmic."""
    chart, rotated = rotation_chart(curve, beta_u, p), curve.rotate(beta_u, p)
    others = [other for *_, other in kept]
    if tail:
        ends = [each.percentile(share) for each in (curve, rotated) for share in (1e-4, 0.9)]
        span = span_of([*ends, *(other.lognormal.median for other in others)], log=True)
        x = np.geomspace(span[0] / 8, span[1] * 8, 120)
        marks: Any = chart.marks
        lines = (curve, rotated, curve.rotate(beta_u, 0.5))
        drawn = [
            replace(m, x=x, y=line.probability(x)) for m, line in zip(marks, lines, strict=False)
        ]
        chart = replace(
            chart,
            title="Fragility: lower tail",
            x=replace(chart.x, span=span, log=True),
            y=replace(chart.y, name="tail_probability", span=(1e-4, 1.05), log=True),
            marks=[*drawn, *chart.marks[3:5]],
        )
    else:
        span = span_of([0, *(other.reach for other in others)]) if others else (0, 0)
        chart = replace(chart, x=replace(chart.x, span=max(span, chart.spans()[0])))
        x = rising_grid(chart.spans()[0], 60)
    before, after = (np.maximum(each.probability(x), 1e-12) for each in (curve, rotated))
    # The intensity at which 1% fail, unless that is too near the pivot to tell anything.
    share = 0.01 if p > 0.04 else 0.001
    weak = curve.percentile(share)
    start, end = float(curve.probability(weak)), float(rotated.probability(weak))
    heights = (0.6, 0.33, 0.22) if tail else (0.95, 0.88, 0.84)
    gaps = [
        band(x, before, np.maximum(before, after), color=colors.RISE, alpha=0.45),
        band(x, before, np.minimum(before, after), color=colors.FALL, alpha=0.3),
        Line(weak, [start, heights[2]], color=colors.MUTED, width=1, dash="dotted"),
    ]
    words = [f"At {with_unit(weak, curve.unit)}:", f"{100 * start:.2g}% → {100 * end:.2g}%"]
    said = (
        Text(weak, heights[:2], words, align="right", offset=(12, 0))
        if tail
        else Caption(heights[:2], words)
    )
    return replace(chart, marks=[*gaps, *kept_lines(kept, x), *chart.marks, said])


def site_hazard_chart(effect: RotationEffect, site: int) -> Chart:
    medians = [
        in_unit(curve, effect.hazard.unit).median for curve in (effect.original, effect.rotated)
    ]
    rules = VerticalRule(medians, color=[colors.ORIGINAL, colors.ROTATED], width=1.3)
    return hazard_chart(effect.hazard, site, extra=(rules,))


def _site_tips(effect: RotationEffect) -> dict[str, list[str]]:
    return {
        "Site": list(effect.hazard.names),
        "λ′/λ": [f"{ratio:.3f}" if ratio == ratio else "no failures" for ratio in effect.ratios],
    }


def ratio_chart(effect: RotationEffect, site: int | None = None) -> Chart:
    """Return λ′/λ as a bar for each site, in the file's order, or as a histogram of many."""
    ratios = effect.ratios
    span = span_of(np.r_[ratios, 1.0], least=0.04)
    axis = Axis("λ′/λ (1 = no change)", name="ratio", span=span)
    if len(ratios) > MOST_BARS:
        return _ratio_histogram(ratios[~np.isnan(ratios)], axis)
    rows = -np.arange(len(ratios), dtype=float)
    chosen = np.nan if site is None or len(ratios) == 1 else rows[site]
    marks = [
        Boxes(0, 1e3, chosen - 0.5, chosen + 0.5, color=colors.HAZARD, alpha=0.14),
        Boxes(
            np.minimum(ratios, 1),
            np.maximum(ratios, 1),
            rows - 0.36,
            rows + 0.36,
            color=np.where(ratios > 1, colors.RISE, colors.FALL).tolist(),
            hover=_site_tips(effect),
        ),
        VerticalRule(1.0),
    ]
    return Chart("Failure rate, after ÷ before", axis, site_axis(effect.hazard.names), marks)


def _ratio_histogram(ratios: Floats, axis: Axis) -> Chart:
    counts, edges = np.histogram(ratios, bins=36, range=axis.span)
    ink = np.where(edges[:-1] + edges[1:] > 2, colors.RISE, colors.FALL).tolist()
    marks = [Boxes(edges[:-1], edges[1:], 0, counts, color=ink), VerticalRule(1.0)]
    return Chart(
        f"Failure rate, after ÷ before, at {len(ratios):,} sites",
        axis,
        Axis("Sites", name="sites"),
        marks,
    )


def error_map(effect: RotationEffect, site: int | None = None) -> Chart:
    errors, name = effect.ratios - 1, "Change in failure rate"
    reach = span_of([0, np.nanmax(np.abs(errors))], least=0.01)[1]
    scale = ColorScale(name, (-reach, reach), name="change", stops=colors.DIVERGING, style="change")
    dots = {"values": errors, "outline": colors.INK, "hover": _site_tips(effect)}
    return site_map(f"{name} by site", effect.hazard, site, scale, **dots)


def pivot_chart(effect: RotationEffect) -> Chart:
    errors = effect.relative_errors(_PIVOTS)
    least, lower, upper, most = np.quantile(errors, [0, 0.25, 0.75, 1], axis=1)
    best = effect.unbiased_p
    # Pivots above the median are seldom wanted, and their errors would dwarf the rest.
    widest = 0.6 if max(effect.p, best or 0) <= 0.55 else 1.0
    seen = widest + 0.01 >= _PIVOTS
    marks = [
        band(_PIVOTS, least, most, color=colors.ROTATED, alpha=0.12, label="All sites"),
        band(_PIVOTS, lower, upper, color=colors.ROTATED, alpha=0.3, label="Middle half of sites"),
        HorizontalRule(0.0),
        VerticalRule(effect.p, color=colors.MUTED, dash="dashed"),
        Line(_PIVOTS, errors.mean(axis=1), color=colors.ROTATED, label="Average"),
        Points(effect.p, effect.errors["ar"], size=13, marker="diamond", label="Your pivot p"),
        Points(
            best or np.nan, 0, size=17, marker="star", color=colors.ORIGINAL, label="Unbiased p*"
        ),
        Text(
            best or np.nan,
            0,
            f"p* = {best:.3g}" if best else "",
            color=colors.ORIGINAL,
            align="right",
            offset=(-6, 16),
            size=13,
        ),
    ]
    return Chart(
        "Change in failure rate against the pivot",
        Axis("Pivot p", name="p", span=(0, widest)),
        Axis(
            "Change in failure rate",
            name="change",
            style="change",
            span=span_of([least[seen], most[seen]], least=0.02),
        ),
        marks,
    )


def error_tornado_chart(key: str, tornado: Tornado, *, small: bool = False) -> Chart:
    """Return the tornado of one of Porter's error measures; `small` for a grid of all eight."""
    measure = ERROR_MEASURES[key]
    return tornado_chart(
        tornado,
        _SHORT_TITLES.get(key, measure.title.removesuffix(" error"))
        if small
        else f"Tornado: {measure.title.lower()}",
        f"{key}: λ′/λ − 1" if measure.relative else f"{key}: λ′ − λ (per year)",
        names=SYMBOLS,
        style="change" if measure.relative else "number",
        legend=not small,
    )


def site_table(effect: RotationEffect) -> ResultTable:
    before, after = effect.rates, effect.rates_rotated
    columns: dict[str, Column] = {
        "Site": (effect.hazard.names, ""),
        "λ (per yr)": (before, ".3e"),
        "λ′ (per yr)": (after, ".3e"),
        "λ′/λ": (effect.ratios, ".3f"),
        "Return period (yr)": (periods(before), ",.0f"),
        "Return period′ (yr)": (periods(after), ",.0f"),
        "P in 50 yr": (probability_in(before, 50), ".3%"),
        "P′ in 50 yr": (probability_in(after, 50), ".3%"),
        "Own p*": (effect.unbiased_p_by_site, ".3f"),
    }
    return table_of("Failure rates by site, before and after (′) rotation", columns)


def error_table(effect: RotationEffect) -> ResultTable:
    errors = effect.errors
    columns: dict[str, Column] = {
        "Key": (list(errors), ""),
        "Measure": ([ERROR_MEASURES[key].title.removesuffix(" error") for key in errors], ""),
        "Value": (list(errors.values()), [format_error(*pair) for pair in errors.items()]),
    }
    return table_of("The eight errors", columns)


def tornado_table(tornadoes: Mapping[str, Tornado]) -> ResultTable:
    rows = [
        (key, SYMBOLS[bar.name], bar.low, bar.high, bar.at_low, tornado.baseline, bar.at_high)
        for key, tornado in tornadoes.items()
        for bar in tornado.bars
    ]
    names = ["Error", "Input", "Low", "High", "At low", "At baseline", "At high"]
    columns = map(np.array, zip(*rows, strict=True))
    return ResultTable("Tornado values", dict(zip(names, columns, strict=True)))
