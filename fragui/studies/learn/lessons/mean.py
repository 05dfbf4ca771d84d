"""Why the mean failure rate lies so far up its distribution."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart
from fragui.charts.curves import family_marks
from fragui.charts.marks import Boxes, HorizontalRule
from fragui.core.risk.distribution import RateDistribution
from fragui.studies.learn.lessons.common import (
    PROBABILITY,
    SHAKING,
    WALL,
    log_axis,
    power_law_hazard,
    share,
)
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

DOUBT = Slider(
    "median_doubt", "Uncertainty βu", 0.05, (0.05, 0.5, 0.01), hint="About where the median lies"
)

_SLOPE = 3.0
_WALLS = 20
_ASKED = DOUBT.span[1]
_GRID = np.geomspace(0.05, 5, 100)


def _rates(beta_u: float) -> RateDistribution:
    return RateDistribution(WALL.with_uncertainty(beta_u), power_law_hazard(_SLOPE))


def _standing(rates: RateDistribution) -> tuple[float, float]:
    """Return the mean rate over the median one, and the chance that the rate is below the mean."""
    return rates.mean[0] / rates.fractiles(0.5)[0, 0], rates.confidence(rates.mean)[0, 0]


class MeanLesson(Lesson):
    key = "mean"
    tab = "Mean"
    title = "A mean is not a median"
    sliders = (DOUBT,)
    page = "Risk"

    def words(self) -> Words:
        ratio, below = _standing(_rates(_ASKED))
        question = Question(
            f"The wall's median is uncertain, with βu = {_ASKED:g}: it is as likely to be higher "
            "as lower. How likely is its true failure rate to be below the mean rate?",
            ("One in four", "One in two", "Three in four"),
            "Three in four",
            f"The chance is {share(below)}, and the mean is {ratio:.1f} times the median rate.",
        )
        return Words(
            question,
            "Raise βu. Count the bars that stay under the mean.",
            (
                f"Halving the wall's median makes it fail {2**_SLOPE:g} times as often here, and "
                f"doubling it {2**_SLOPE:g} times less often. The two are equally likely, but the "
                f"first adds {2**_SLOPE - 1:g} median rates and the second saves less than one. So "
                "the few weak walls make most of the mean.",
                f"The steeper the hazard (here k = {_SLOPE:g}), the further up the mean lies. It "
                "is the rate for costs and for targets: the median understates the risk.",
            ),
            (
                r"\bar\lambda = \lambda_{50} \, e^{k^2 \beta_u^2 / 2}",
                r"P(\lambda < \bar\lambda) = \Phi(k \beta_u / 2)",
            ),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        beta_u = values[DOUBT.name]
        rates, places = _rates(beta_u), np.arange(_WALLS) + 1
        ratio, below = _standing(rates)
        walls = rates.fractiles((places - 0.5) / _WALLS)[0] * ratio / rates.mean[0]
        bars = [
            Boxes(places - 0.4, places + 0.4, 0, walls, color=colors.LOW),
            HorizontalRule(1, color=colors.HIGH, width=1.8, dash="dashed", label="Median"),
            HorizontalRule(ratio, color=colors.ROTATED, width=2.2, label="Mean"),
        ]
        return Scene(
            f"With βu = {beta_u:g} the mean rate is {ratio:.2f} times the median, and the true "
            f"rate is below it with a chance of {share(below)}.",
            (
                Chart(
                    "Where the curve could lie",
                    log_axis(SHAKING, _GRID[0], _GRID[-1]),
                    PROBABILITY,
                    family_marks(WALL.with_uncertainty(beta_u), _GRID),
                ),
                Chart(
                    f"{_WALLS} equally likely walls",
                    Axis("From the strongest to the weakest", name="rank", span=(0, _WALLS + 1)),
                    Axis("Rate ÷ median", name="ratio", span=(0, 20)),
                    bars,
                ),
            ),
        )
