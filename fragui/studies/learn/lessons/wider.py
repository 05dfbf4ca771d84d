"""Why a wider curve fails more often."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Line, Mark, band
from fragui.core.checks import Floats
from fragui.core.risk.site import FailureIntegral
from fragui.studies.learn.lessons.common import (
    PROBABILITY,
    SHAKING,
    WALL,
    log_axis,
    once_in,
    power_law_hazard,
    share,
)
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

WIDER_BETA = Slider(
    "wider_beta", "New dispersion β", WALL.beta, (WALL.beta, 0.8, 0.01), hint="The median stays"
)

_SLOPE = 2.0
_ASKED_BETA = 0.6
# The median is the middle point, where the gain ends and the loss begins.
_GRID = WALL.median * np.geomspace(1 / 25, 25, 121)
_AXIS = log_axis(SHAKING, _GRID[0], 5.0)


def _integral(beta: float) -> FailureIntegral:
    return FailureIntegral(replace(WALL, beta=beta), power_law_hazard(_SLOPE))


class WiderLesson(Lesson):
    key = "wider"
    tab = "Wider curves"
    title = "Why a wider curve fails more often"
    sliders = (WIDER_BETA,)
    page = "Rotate"

    def words(self) -> Words:
        before, after = _integral(WALL.beta), _integral(_ASKED_BETA)
        added = after.cumulative(WALL.median) - before.cumulative(WALL.median)
        saved = added - (after.rate - before.rate)
        weak, strong = WALL.median / 2, WALL.median * 2
        gain = after.fragility.probability(weak) - WALL.probability(weak)
        question = Question(
            f"β grows from {WALL.beta:g} to {_ASKED_BETA:g} and the median stays. Failure is now "
            "likelier in weak shaking, and less likely in strong. How often does the wall fail?",
            ("More often", "Just as often", "Less often"),
            "More often",
            f"At β = {_ASKED_BETA:g} it fails {share(after.rate / before.rate - 1)} more often.",
        )
        return Words(
            question,
            "Raise β. Compare the two shaded areas, in the first figure and then in the second.",
            (
                f"The curve gains as much probability at {weak:g} g as it loses at {strong:g} g: "
                f"{100 * gain:.1f} percentage points. But at this site {weak:g} g comes "
                f"{(strong / weak) ** _SLOPE:g} times as often as {strong:g} g. In all, "
                f"{added / saved:.1f} failures are added below the median for each that is saved "
                "above it.",
                "The failure rate λ sums the probability P over all shaking, weighted by how often "
                "it comes. G is the hazard curve: how often a year each level is exceeded. The "
                f"steeper it falls (here k = {_SLOPE:g}), the more a wide curve costs.",
            ),
            (
                r"\lambda = \int P(x) \, \left|dG(x)\right|",
                r"\lambda = G(\theta) \, e^{k^2 \beta^2 / 2}",
                r"\text{if } G \propto x^{-k}",
            ),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        beta = values[WIDER_BETA.name]
        before, after, widest = map(_integral, (WALL.beta, beta, WIDER_BETA.span[1]))
        reading = f"With β = {beta:g} the wall fails {once_in(after.rate)}"
        if beta != WALL.beta:
            reading += f": {after.rate / before.rate:.2f} times as often as with β = {WALL.beta:g}"
        curves = _compared(WALL.probability(_GRID), after.fragility.probability(_GRID))
        failures = _compared(before.density(_GRID), after.density(_GRID))
        height = span_of([0, widest.density(_GRID).max()])
        return Scene(
            f"{reading}.",
            (
                Chart("The chance of failing", _AXIS, PROBABILITY, curves),
                Chart(
                    "Weighted by the hazard",
                    _AXIS,
                    Axis("Failure rate = area", name="density", span=height, ticks={0.0: "0"}),
                    failures,
                    legend=None,
                ),
            ),
        )


def _compared(before: Floats, after: Floats) -> list[Mark]:
    def between(side: slice, color: str, label: str) -> Mark:
        return band(_GRID[side], before[side], after[side], color=color, alpha=0.45, label=label)

    middle = len(_GRID) // 2
    return [
        between(slice(middle + 1), colors.RISE, "Added"),
        between(slice(middle, None), colors.FALL, "Saved"),
        Line(_GRID, after, color=colors.ROTATED, label="New β"),
        Line(_GRID, before, color=colors.ORIGINAL, label=f"β = {WALL.beta:g}"),
    ]
