"""Which shaking causes the failures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Boxes, Line, Points, Text, VerticalRule
from fragui.core import loglog
from fragui.core.risk.site import FailureIntegral
from fragui.studies.learn.lessons.common import (
    CITY,
    HAZARD_CREDIT,
    PROBABILITY,
    SHAKING,
    WALL,
    city_hazard,
    once_in,
    share,
)
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

_BUILDING = replace(WALL, median=1.0, beta=0.6)
UP_TO = Slider(
    "up_to", "Count shaking up to", 0.4, (0.1, 2.5, 0.05), hint="Adds up the failures", unit="g"
)
CAPACITY = Slider(
    "capacity",
    "Median θ",
    _BUILDING.median,
    (0.3, 1.5, 0.05),
    hint=f"The building's, with β = {_BUILDING.beta:g}",
    unit="g",
)

_REACH = UP_TO.span[1] + 0.05
_AXIS = Axis(SHAKING, name="intensity", unit="g", span=(0, _REACH))
_GRID = np.linspace(0, _REACH, 103)
_BAND = 0.2
_EDGES = np.arange(0, UP_TO.span[1] + _BAND, _BAND)


class ShakingLesson(Lesson):
    key = "shaking"
    tab = "Which shaking"
    title = "Which shaking causes the failures"
    sliders = (UP_TO, CAPACITY)
    page = "Risk"
    credit = HAZARD_CREDIT
    uses_cities = True

    def words(self) -> Words:
        parts, median = FailureIntegral(_BUILDING, city_hazard()), _BUILDING.median
        low, middle, high = map(parts.intensity_at_share, (0.1, 0.5, 0.9))
        question = Question(
            f"A building in {CITY} has an even chance of failing at θ = {median:g} g. What share "
            "of its failures comes from shaking weaker than that?",
            ("Few of them", "About half", "Most of them"),
            "Most of them",
            f"Shaking below θ causes {share(parts.cumulative(median) / parts.rate)} of the "
            "failures.",
        )
        return Words(
            question,
            "Count ever stronger shaking, up to θ and beyond.",
            (
                "Weak shaking is common but seldom does harm, and very strong shaking is harmful "
                "but seldom comes. Failures are the product of the two, and peak in between: here "
                f"the middle 80% come from {low:.2f} to {high:.2f} g.",
                f"Half come from less than {middle:.2f} g, which the building survives at least "
                f"{share(1 - _BUILDING.probability(middle))} of the time. So the lower tail of a "
                "fragility curve decides the risk, and that is the part to get right.",
            ),
            (
                r"\text{share up to } x \text{:}",
                r"\frac{1}{\lambda} \int_0^x P(s) \, \left|dG(s)\right|",
            ),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        x, site = values[UP_TO.name], city_hazard()
        curve = replace(_BUILDING, median=values[CAPACITY.name])
        parts = FailureIntegral(curve, site)
        rates = loglog.rates_at(site.levels, site.rates, np.r_[x, _GRID[1:]])[0]
        here = VerticalRule(x, color=colors.MUTED, dash="dashed")
        hazard = [
            here,
            Line(_GRID[1:], rates[1:], color=colors.HAZARD),
            Points(x, rates[0], color=colors.HAZARD, size=11),
        ]
        fragility = [
            here,
            Line(_GRID, curve.probability(_GRID), color=colors.ORIGINAL),
            Points(x, curve.probability(x), color=colors.ORIGINAL, size=11),
        ]
        return Scene(
            f"Shaking up to {x:g} g (exceeded {once_in(rates[0])}) causes "
            f"{share(parts.cumulative(x) / parts.rate)} of the failures.",
            (
                Chart(
                    f"Hazard in {CITY}",
                    _AXIS,
                    Axis(
                        "Exceedances per year",
                        name="rate",
                        unit="per year",
                        span=(3e-7, 0.05),
                        log=True,
                    ),
                    hazard,
                ),
                Chart("Fragility", _AXIS, PROBABILITY, fragility),
                _failures_chart(parts, curve.median, x),
            ),
        )


def _failures_chart(parts: FailureIntegral, median: float, x: float) -> Chart:
    counted, edges = np.minimum(_GRID, x), np.minimum(_EDGES, x)
    running = parts.cumulative(counted) / parts.rate
    bands = np.diff(parts.cumulative(edges)) / parts.rate
    marks = [
        Boxes(edges[:-1], edges[1:], 0, bands, color=colors.RISE, label="By band"),
        Line(counted, running, color=colors.ROTATED, label="Total"),
        Points(x, running[-1], color=colors.ROTATED, size=11),
        VerticalRule(median, color=colors.ORIGINAL),
        Text(median, 0.4, "θ", color=colors.ORIGINAL, offset=(5, 0), size=14),
    ]
    return Chart(
        "Failures",
        _AXIS,
        replace(PROBABILITY, label="Share of all failures"),
        marks,
        legend="bottom_right",
    )
