"""Loss: the vulnerability curve, the expected annual loss, and its bias against the pivot."""

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import HorizontalRule, Line, Points, VerticalRule, band
from fragui.charts.parts import GIVEN, ROTATED, intensity_axis, reach_of, rising_grid
from fragui.charts.table import ResultTable, percent, table_of
from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates
from fragui.core.risk.loss import expected_loss
from fragui.studies.risk.analysis import PIVOTS, RiskAnalysis


def vulnerability_chart(given: DamageStates, rotated: DamageStates, ratios: Floats) -> Chart:
    span = reach_of(list(given))
    x = rising_grid(span)
    marks = [
        Line(x, expected_loss(model.probability(x), ratios), color=ink, label=name)
        for model, ink, name in (
            (given, colors.ORIGINAL, GIVEN),
            (rotated, colors.ROTATED, ROTATED),
        )
    ]
    return Chart(
        "Vulnerability curve",
        intensity_axis(given, span, log=False),
        Axis("Mean loss ratio", span=span_of([0, ratios[-1]]), style="percent"),
        marks,
        legend="bottom_right",
    )


def loss_bias_chart(analysis: RiskAnalysis) -> Chart:
    (errors, best), p = analysis.loss_bias, analysis.p
    least, most = errors.min(axis=1), errors.max(axis=1)
    marks = [
        band(PIVOTS, least, most, color=colors.ROTATED, alpha=0.15, label="All sites"),
        HorizontalRule(0.0),
        Line(PIVOTS, errors.mean(axis=1), color=colors.ROTATED, label="Average"),
        VerticalRule(p, color=colors.MUTED, dash="dashed"),
        Points(best or np.nan, 0, size=17, marker="star", color=colors.ORIGINAL, label="Unbiased"),
    ]
    return Chart(
        "How the pivot biases the annual loss",
        Axis("Pivot p", span=(0, PIVOTS[-1])),
        Axis("Change in annual loss", style="change", span=span_of([least, most], least=0.02)),
        marks,
    )


def state_loss_table(analysis: RiskAnalysis) -> ResultTable:
    """Return the parts of the first site's loss."""
    risk, ratios = analysis.risk, analysis.loss_ratios
    parts = risk.annual_loss_by_state(ratios)[0]
    parts = np.r_[parts, parts.sum()]
    return table_of(
        f"Annual loss at {risk.hazard.names[0]}",
        {
            "State": ([*risk.model.names, "Total"], ""),
            "Loss ratio": (np.r_[ratios, np.nan], percent),
            "Of value, per year": (parts, percent),
            "Share": (parts / (parts[-1] or np.nan), percent),
        },
    )


def site_loss_table(analysis: RiskAnalysis) -> ResultTable:
    before, after = (risk.annual_loss(analysis.loss_ratios) for risk in analysis.risks)
    return table_of(
        "Annual loss by site, as a share of the value",
        {
            "Site": (analysis.hazard.names, ""),
            GIVEN: (before, percent),
            ROTATED: (after, percent),
            "Change": (after / np.where(before > 0, before, np.nan) - 1, "+.1%"),
        },
    )
