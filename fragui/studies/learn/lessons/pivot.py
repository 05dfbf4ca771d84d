"""Why the pivot is 10%, 20% or neither."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart
from fragui.charts.curves import rotation_chart
from fragui.charts.marks import HorizontalRule, Line, Points, Text, VerticalRule, joined
from fragui.core.rotation import power_law_pivot, power_law_ratio, power_law_slope
from fragui.core.rotation_effect import PORTER_BASELINE, RotationEffect
from fragui.demo.cities import us_cities
from fragui.studies.learn.lessons.common import (
    ROTATION_CREDIT,
    SHAKING,
    WALL,
    log_axis,
    power_law_hazard,
    share,
)
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

SLOPE = Slider(
    "slope", "Hazard slope k", 2.0, (1.0, 4.5, 0.1), hint="How fast strong shaking gets rare"
)
BETA_U = Slider(
    "beta_u",
    "Added uncertainty βu",
    PORTER_BASELINE["beta_u"],
    (0.05, 0.5, 0.01),
    hint=f"Widens the curve from βd = {WALL.beta:g}",
)

_PORTER, _KENNEDY_SHORT = 0.2, 0.1
_PIVOTS = np.r_[np.geomspace(0.002, 0.05, 15), np.linspace(0.06, 0.5, 45)]


class PivotLesson(Lesson):
    key = "pivot"
    tab = "Pivot"
    title = "Why the pivot is 10%, 20% or neither"
    sliders = (SLOPE, BETA_U)
    page = "Rotate"
    credit = ROTATION_CREDIT
    uses_cities = True

    def words(self) -> Words:
        widening = {"beta": WALL.beta, "beta_u": BETA_U.default}
        gentle, steep = (power_law_slope(p, **widening) for p in (_PORTER, _KENNEDY_SHORT))
        cities = RotationEffect(WALL, us_cities(), beta_u=BETA_U.default)
        pivots = cities.unbiased_p_by_site
        question = Question(
            "To widen a curve and keep its failure rate, rotate it about a pivot. Porter advises "
            f"the {_PORTER:.0%} point, Kennedy and Short {_KENNEDY_SHORT:.0%}. A steeper hazard "
            "curve needs which pivot?",
            ("A higher one", "The same one", "A lower one"),
            "A lower one",
            f"At βu = {BETA_U.default:g}, {_PORTER:.0%} is right for k = {gentle:.1f}, and "
            f"{_KENNEDY_SHORT:.0%} for k = {steep:.1f}.",
        )
        return Words(
            question,
            "Make the hazard steeper, and follow the star.",
            (
                "Rotating adds failures below the pivot and saves some above it. On a steep hazard "
                "curve the failures come from far down the fragility curve, so the pivot p* that "
                "balances the two lies far down as well.",
                f"Neither number is a law: for this wall, {len(pivots)} US cities need from "
                f"{share(pivots.min())} to {share(pivots.max())}. And rotating is a choice. If you "
                "trust the median and the extra spread is real, keep θ and accept the higher rate.",
            ),
            (r"\beta_c^2 = \beta_d^2 + \beta_u^2", r"p^* = \Phi(-k \, (\beta_c + \beta_d) / 2)"),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        slope, beta_u = values[SLOPE.name], values[BETA_U.name]
        best = power_law_pivot(slope, beta=WALL.beta, beta_u=beta_u)

        def change(p: float) -> float:
            return power_law_ratio(slope, beta=WALL.beta, beta_u=beta_u, p=p) - 1

        advised = [_PORTER, _KENNEDY_SHORT]
        marks = [
            HorizontalRule(0.0),
            Line(_PIVOTS, [change(p) for p in _PIVOTS], color=colors.ROTATED),
            VerticalRule(advised, color=colors.MUTED, dash="dashed"),
            Text(
                advised,
                [-0.19, -0.26],
                ["Porter", "Kennedy–Short"],
                offset=(5, 0),
                backdrop=colors.PAPER,
            ),
            Points(best, 0, size=26, marker="star", color=colors.ORIGINAL),
            Text(best, 0, "p*", color=colors.ORIGINAL, offset=(8, -16), size=14),
        ]
        return Scene(
            f"At k = {slope:g}, p* = {best:.1%} keeps the rate; {_PORTER:.0%} changes it by "
            f"{change(_PORTER):+.1%} and {_KENNEDY_SHORT:.0%} by {change(_KENNEDY_SHORT):+.1%}.",
            (
                _hazard_chart(slope),
                _curves_chart(beta_u, best),
                Chart(
                    "Every pivot",
                    Axis("Pivot p", name="p", span=(0, 0.5), style="percent"),
                    Axis("Change in failure rate", name="change", span=(-0.3, 0.4), style="change"),
                    marks,
                ),
            ),
        )


def _curves_chart(beta_u: float, p: float) -> Chart:
    """Return the Rotate page's figure, with only what this lesson speaks of."""
    chart = rotation_chart(WALL, beta_u, p)
    marks = [mark for mark in chart.marks if mark.label in ("Original", "Rotated", "Pivot")]
    return replace(
        chart,
        title="Rotated about p*",
        x=Axis(SHAKING, name="intensity", unit="g", span=(0, 1.5)),
        marks=marks,
    )


def _hazard_chart(slope: float) -> Chart:
    cities = us_cities()
    marks = [
        Line(
            *joined(cities.levels, cities.rates), color=colors.FAINT, width=0.7, label="US cities"
        ),
        Line(*power_law_hazard(slope).curve(), color=colors.HAZARD, width=3, label="Slope k"),
    ]
    return Chart(
        "Hazard",
        log_axis(SHAKING, 0.1, 3),
        Axis("Exceedances per year", name="rate", unit="per year", span=(1e-6, 0.05), log=True),
        marks,
        legend="top_right",
    )
