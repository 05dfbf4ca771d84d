"""The median that meets a target, and the tornado of the failure rate."""

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, HorizontalRule, Line, Points, span_of
from fragui.charts.parts import percent, rising_grid, table_of
from fragui.charts.table import ResultTable
from fragui.charts.tornado import tornado_chart
from fragui.core.checks import Floats
from fragui.core.damage_states import in_unit
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.rates import exact_rates, probability_in
from fragui.core.rotation_effect import SYMBOLS
from fragui.core.segments import shifted_rates
from fragui.core.tornado import Tornado


def target_chart(
    curve: Fragility, site: HazardCurves, required: float, target: float, years: float
) -> Chart:
    """Return the probability in `years` against the median, for a curve in the site's unit."""
    span = span_of([0, 1.4 * curve.median, 1.4 * required])
    medians = rising_grid(span, 60)[1:]
    shifts = np.log(medians / curve.median)[:, None]
    chances = probability_in(shifted_rates(curve, site.levels, site.rates, shifts)[:, 0], years)
    now = probability_in(exact_rates(curve, site), years)
    lowest, highest = span_of(np.r_[now, target], log=True)
    marks = [
        HorizontalRule(target, color=colors.MUTED, dash="dashed"),
        Line(medians, chances, color=colors.HAZARD),
        Points(curve.median, now, size=13, marker="diamond", label="Your median"),
        Points(required, target, size=17, marker="star", color=colors.FALL, label="Required"),
    ]
    return Chart(
        f"Probability against the median: {site.names[0]}",
        Axis(f"Median ({site.unit})" if site.unit else "Median", span=span),
        Axis(
            f"Probability in {years:g} years",
            span=(lowest / 10, min(highest * 10, 1.2)),
            log=True,
            style="percent",
        ),
        marks,
        legend="top_right",
    )


def rate_tornado_chart(tornado: Tornado) -> Chart:
    title = "Tornado of the rate after rotation"
    return tornado_chart(tornado, title, "Failure rate λ′ (per year)", names=SYMBOLS)


def required_table(
    curve: Fragility, hazard: HazardCurves, required: Floats, years: float
) -> ResultTable:
    """`required` is in the curve's unit."""
    unit = curve.unit or hazard.unit
    rates = exact_rates(in_unit(curve, hazard.unit), hazard)
    return table_of(
        "Required median by site",
        {
            "Site": (hazard.names, ""),
            f"Probability now, in {years:g} yr": (probability_in(rates, years), percent),
            f"Required median ({unit})" if unit else "Required median": (required, "#.3g"),
            "Times your median": (required / curve.median, ".2f"),
        },
    )
