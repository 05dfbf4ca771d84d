"""Kept models beside the live one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fragui.charts import colors, parts
from fragui.charts.chart import Axis, Chart, padded_span
from fragui.charts.marks import Boxes, HorizontalRule, Line, Mark, Points
from fragui.charts.table import RATE, Column, ResultTable, percent, table_of
from fragui.core.checks import Floats
from fragui.core.comparison import Compared, Comparison, chances
from fragui.core.damage_states import Curve
from fragui.core.measures import axis_label

#: A kept model's name, colour and curve.
Drawn = tuple[str, str, Curve]
_MOST_SITES = 30
_MARKERS: Any = ("circle", "diamond", "square", "triangle", "star", "diamond")


def inked(comparison: Comparison, rotated: bool) -> list[tuple[Compared, str]]:
    live = colors.ROTATED if rotated else colors.ORIGINAL
    return list(zip(comparison.rows, (live, *colors.KEPT), strict=False))


def kept_curves(comparison: Comparison, rotated: bool) -> list[Drawn]:
    """Return the kept models that can share the live one's axis."""
    drawn = [(row, ink) for row, ink in inked(comparison, rotated)[1:] if row.shares_axis]
    return [(row.name, ink, curve) for row, ink in drawn if (curve := row.curve(rotated))]


def kept_lines(kept: Sequence[Drawn], x: Floats) -> list[Line]:
    return [
        Line(x, curve.probability(x), color=ink, width=1.6, label=name) for name, ink, curve in kept
    ]


def curves_chart(comparison: Comparison, rotated: bool) -> Chart:
    rows = [(row, ink) for row, ink in inked(comparison, rotated) if row.shares_axis]
    span = parts.reach_of([row.curve(rotated) or row.given for row, _ in rows])
    x = parts.rising_grid(span)

    def heights(curve: Curve | None) -> Floats | float:
        return np.nan if curve is None else curve.probability(x)

    marks: list[Mark] = [
        Line(x, heights(row.curve(not rotated)), color=ink, width=1.1, dash="dashed")
        for row, ink in rows
    ]
    marks += [
        Line(
            x,
            heights(row.curve(rotated)),
            color=ink,
            width=3 if row is rows[0][0] else 1.8,
            label=row.name,
        )
        for row, ink in rows
    ]
    # Those that cannot share this axis still have their key, for the figure of the sites.
    hidden = [(row, ink) for row, ink in inked(comparison, rotated) if not row.shares_axis]
    marks += [
        Points(np.nan, np.nan, color=ink, label=f"{row.name} (by site only)") for row, ink in hidden
    ]
    other = "Before rotation" if rotated else "After rotation"
    marks.append(Line(np.nan, np.nan, color=colors.MUTED, width=1.1, dash="dashed", label=other))
    return Chart(
        f"{rows[0][0].given.name}, {'after rotation' if rotated else 'as given'}",
        Axis.of(rows[0][0].given, span=span),
        Axis("Probability", name="probability", span=parts.PROBABILITY_AXIS, style="percent"),
        marks,
        legend="bottom_right",
    )


def sites_chart(comparison: Comparison, rotated: bool, years: float) -> Chart:
    every = comparison.hazards[0].names
    names = list(every[:: -(-len(every) // _MOST_SITES)])
    if comparison.site not in names:
        names[0] = comparison.site
    rows = -np.arange(len(names), dtype=float)
    dots = [
        Points(
            chances(row.rates(rotated, names), years),
            rows,
            color=ink,
            marker=marker,
            size=13 if marker == "diamond" else 10,
            label=row.name,
        )
        for (row, ink), marker in zip(inked(comparison, rotated), _MARKERS, strict=False)
    ]
    span = padded_span(np.array([dot.x for dot in dots]), log=True)
    chosen = rows[names.index(comparison.site)]
    marks: list[Mark] = [
        Boxes(1e-300, 1e3, chosen - 0.5, chosen + 0.5, color=colors.HAZARD, alpha=0.14),
        HorizontalRule(rows, color=colors.GRID),
        *dots[::-1],
    ]
    some = f", at {len(names)} of {len(every):,} sites" if len(names) < len(every) else ", by site"
    return Chart(
        f"{'Rotated' if rotated else 'As given'}{some}",
        Axis(
            f"Probability in {years:g} years",
            name="probability",
            span=span,
            log=True,
            style="percent",
        ),
        parts.site_axis(names),
        marks,
        legend=None,
    )


def comparison_table(comparison: Comparison, years: float) -> ResultTable:
    curves, numbers = [row.given for row in comparison.rows], comparison.numbers(years)
    columns: dict[str, Column] = {"Model": ([row.name for row in comparison.rows], "")}
    if len({curve.name for curve in curves}) > 1:
        columns["State"] = [curve.name for curve in curves], ""
    unit = f" ({curves[0].unit})" if curves[0].unit else ""
    if len({(curve.measure, curve.unit) for curve in curves}) > 1:
        columns["Measure"], unit = (list(map(axis_label, curves)), ""), ""
    for prime, ending in (("", ""), ("′", "_rotated")):
        if prime:
            columns |= {"βu": (numbers["beta_u"], ".3g"), "p": (numbers["p"], ".3g")}
        columns |= {
            f"θ{prime}{unit}": (numbers[f"median{ending}"], ".4g"),
            f"β{prime}": (numbers[f"beta{ending}"], ".3f"),
            f"λ{prime} (per yr)": (numbers[f"rate{ending}"], RATE),
            f"P{prime} in {years:g} yr": (numbers[f"probability{ending}"], percent),
        }
    return table_of(f"The models at {comparison.site}, before and after (′) rotation", columns)
