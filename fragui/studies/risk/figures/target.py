"""The median that meets a target, and the tornado of the failure rate."""

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import HorizontalRule, Line, Points
from fragui.charts.parts import rising_grid
from fragui.charts.table import ResultTable, percent, table_of
from fragui.charts.tornado import tornado_chart
from fragui.core.rotation_effect import SYMBOLS
from fragui.core.tornado import Ranges
from fragui.studies.risk.analysis import RiskAnalysis


def target_chart(analysis: RiskAnalysis) -> Chart:
    """Return the probability against the median at one site, which is in the model's unit."""
    curve, site, years, target = analysis.lognormal, analysis.sites, analysis.years, analysis.target
    (required,), _ = analysis.required
    span = span_of([0, 1.4 * curve.median, 1.4 * required])
    medians = rising_grid(span, 60)[1:]
    chances, now = (analysis.chances_with(x)[:, 0] for x in (medians, curve.median))
    lowest, highest = span_of(np.r_[now, target], log=True)
    marks = [
        HorizontalRule(target, color=colors.MUTED, dash="dashed"),
        Line(medians, chances, color=colors.HAZARD),
        Points(curve.median, now, size=13, marker="diamond", label="Your median"),
        Points(required, target, size=17, marker="star", color=colors.FALL, label="Required"),
    ]
    return Chart(
        f"Probability against the median: {site.names[0]}",
        Axis(
            f"Median ({site.unit})" if site.unit else "Median",
            name="median",
            unit=site.unit,
            span=span,
        ),
        Axis(
            f"Probability in {years:g} years",
            name="probability",
            span=(lowest / 10, min(highest * 10, 1.2)),
            log=True,
            style="percent",
        ),
        marks,
        legend="top_right",
    )


def rate_tornado_chart(analysis: RiskAnalysis, ranges: Ranges) -> Chart:
    tornado, title = analysis.rate_tornado(ranges), "Tornado of the rate after rotation"
    return tornado_chart(tornado, title, "Failure rate λ′ (per year)", names=SYMBOLS)


def required_table(analysis: RiskAnalysis) -> ResultTable:
    curve, hazard, (required, _) = analysis.lognormal, analysis.sites, analysis.required
    now, motions = analysis.chances_with(curve.median)[0], analysis.motions
    unit = f" ({own})" if (own := curve.unit or hazard.unit) else ""
    return table_of(
        f"Required median and motions by site, for β = {curve.beta:.3g}",
        {
            "Site": (hazard.names, ""),
            f"Now, in {analysis.years:g} yr": (now, percent),
            f"Required median{unit}": (required, "#.3g"),
            "Times yours": (required / curve.median, ".2f"),
            f"2% in 50 yr{unit}": (motions.uniform_hazard, "#.3g"),
            f"Risk-targeted{unit}": (motions.motion, "#.3g"),
            "Risk coefficient": (motions.coefficient, ".3f"),
        },
    )
