"""Loss: its curve, its values by site, and their bias against the pivot.

A list of loss curves holds those as given and, unless they are a vulnerability function's, rotated.
"""

from collections.abc import Sequence

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import HorizontalRule, Line, Mark, Points, VerticalRule, band
from fragui.charts.parts import INKS
from fragui.charts.table import RATE, Column, ResultTable, percent, table_of
from fragui.core.loss.curves import LossCurves
from fragui.core.measures import money
from fragui.studies.risk.analysis import PIVOTS, RiskAnalysis

_PERIOD_INKS = (colors.FALL, colors.HAZARD, colors.RISE, colors.INK)


def loss_curve_chart(
    versions: Sequence[LossCurves], periods: Sequence[float], site: int = 0
) -> Chart:
    first = versions[0]
    least = 1e-3 * min(first.loss_ratios[-1], 1) or 1e-3
    highest = max(np.interp(least, first.loss_ratios, first.rates[site]), 1 / min(periods))
    span = span_of([highest, 0.02 / max(periods)], log=True)
    marks: list[Mark] = [HorizontalRule(1 / np.array(periods), color=colors.MUTED, dash="dotted")]
    for (name, ink), curves in zip(INKS.items(), versions, strict=False):
        # Zero has no place on a log axis, so the ends run off the figure.
        x, y = (
            np.maximum(curves.loss_ratios, least / 1e6),
            np.maximum(curves.rates[site], span[0] / 1e3),
        )
        marks.append(Line(x, y, color=ink, label=name))
    # A lognormal loss runs on beyond the asset's value.
    most = max(1300 * least, 1.1 * first.losses(np.array([1 / span[0]]))[site, 0])
    return Chart(
        f"Loss curve: {first.hazard.names[site]}",
        Axis("Loss ratio", name="loss_ratio", span=(least, most), log=True, style="percent"),
        Axis("Exceedances per year", name="rate", unit="per year", span=span, log=True),
        marks,
        legend="above" if len(versions) > 1 else None,
    )


def loss_bias_chart(analysis: RiskAnalysis) -> Chart:
    (errors, best, by_period), p = analysis.loss_bias, analysis.p
    least, most = errors.min(axis=1), errors.max(axis=1)
    marks = [
        band(PIVOTS, least, most, color=colors.ROTATED, alpha=0.15),
        HorizontalRule(0.0),
        Line(PIVOTS, errors.mean(axis=1), color=colors.ROTATED, label="Annual"),
        *(
            Line(PIVOTS, own, color=ink, width=1.6, label=f"{period:,g} yr")
            for period, own, ink in zip(analysis.periods, by_period.T, _PERIOD_INKS, strict=False)
        ),
        VerticalRule(p, color=colors.MUTED, dash="dashed"),
        Points(best or np.nan, 0, size=17, marker="star", color=colors.ORIGINAL, label="Unbiased"),
    ]
    return Chart(
        "How the pivot biases the loss",
        Axis("Pivot p", name="p", span=(0, PIVOTS[-1])),
        Axis(
            "Change over the sites",
            name="change",
            style="change",
            span=span_of(np.r_[least, most, by_period.ravel()], least=0.02),
        ),
        marks,
    )


def _short(amount: float) -> str:
    """
    >>> [_short(amount) for amount in (3075.2, 312_000, 2.5e6)]
    ['3,075', '312k', '2.50M']
    """
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if amount >= max(0.9995 * size, 1e4):
            return f"{amount / size:#.3g}".rstrip(".") + letter
    return money(amount)


def site_loss_table(
    versions: Sequence[LossCurves], periods: Sequence[float], value: float
) -> ResultTable:
    columns: dict[str, Column] = {"Site": (versions[0].hazard.names, "")}
    found = [np.column_stack([own.annual_loss, own.losses(np.array(periods))]) for own in versions]
    for at, name in enumerate(["Annual", *(f"{period:,g} yr" for period in periods)]):
        for prime, losses in zip(("", "′"), found, strict=False):
            columns[name + prime] = (losses[:, at] * (value or 1), _short if value else percent)
    unit = "in money" if value else "as a share of the value"
    return table_of(
        f"Loss {unit}" + ", before and after (′) rotation" * (len(versions) > 1), columns
    )


def curves_table(curves: LossCurves) -> ResultTable:
    """Return a row for each loss, and a column for each site."""
    columns: dict[str, Column] = {"Loss ratio": (curves.loss_ratios, ".6g")}
    columns |= {
        f"{name} (per yr)": (own, RATE)
        for name, own in zip(curves.hazard.names, curves.rates, strict=True)
    }
    return table_of("Loss curves", columns)
