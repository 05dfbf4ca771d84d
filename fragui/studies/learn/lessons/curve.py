"""What θ and β mean."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Boxes, Line, Points, VerticalRule
from fragui.studies.learn.lessons.common import PROBABILITY, SHAKING, WALL, share
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

BETA = Slider("beta", "Dispersion β", WALL.beta, (0.1, 0.8, 0.02), hint="How much the walls differ")
MEDIAN = Slider(
    "median", "Median θ", WALL.median, (0.2, 0.7, 0.01), hint="How strong they are", unit="g"
)
INTENSITY = Slider(
    "intensity", "Shaking x", 0.75, (0.05, 1.5, 0.01), hint="What they all go through", unit="g"
)

_WALLS = 50
_RANKS = (np.arange(_WALLS) + 0.5) / _WALLS
_REACH = 2.0
_AXIS = Axis(SHAKING, name="intensity", unit="g", span=(0, _REACH))
_GRID = np.linspace(0, _REACH, 201)


class CurveLesson(Lesson):
    key = "curve"
    tab = "θ and β"
    title = "What θ and β mean"
    sliders = (BETA, MEDIAN, INTENSITY)
    page = "Fit"

    def words(self) -> Words:
        wider, strong = replace(WALL, beta=2 * WALL.beta), INTENSITY.default
        low, high = ndtr(-1.0), ndtr(1.0)
        factor = WALL.percentile(high) / WALL.median
        question = Question(
            f"Walls with θ = {WALL.median:g} g are shaken at {strong:g} g. If β doubles from "
            f"{WALL.beta:g} to {wider.beta:g}, how many of them fail?",
            ("More", "Just as many", "Fewer"),
            "Fewer",
            f"At {strong:g} g, the share that fails drops from {share(WALL.probability(strong))} "
            f"to {share(wider.probability(strong))}.",
        )
        return Words(
            question,
            "Raise β, and count the walls that fail.",
            (
                "Each wall has a capacity: the shaking that makes it fail. The curve gives the "
                "share of walls whose capacity is below x. Half fail at the median θ, whatever β "
                "is.",
                "β is the standard deviation of the capacity's logarithm. A larger β means more "
                "weak walls and more strong ones, so more fail below θ and fewer above it. At "
                f"β = {WALL.beta:g}, the curve climbs from {share(low)} to {share(high)} between "
                f"θ ÷ {factor:.2f} and θ × {factor:.2f}, that is θ exp(±β).",
            ),
            (r"P(x) = \Phi(z)", r"z = \frac{\ln(x/\theta)}{\beta}", r"\Phi\text{: normal CDF}"),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        curve = replace(WALL, median=values[MEDIAN.name], beta=values[BETA.name])
        x = values[INTENSITY.name]
        failing = curve.probability(x)
        capacities = np.array([curve.percentile(rank) for rank in _RANKS])
        shaking = VerticalRule(x, color=colors.HAZARD, width=2, label="Shaking x")
        curve_marks = [
            replace(shaking, label=""),
            Line(_GRID, curve.probability(_GRID), color=colors.ORIGINAL),
            Points(curve.median, 0.5, color=colors.ORIGINAL, size=11, label="Half fail at θ"),
            Points(x, failing, color=colors.ROTATED, size=14, marker="diamond", label="Fail at x"),
        ]
        return Scene(
            f"With θ = {curve.median:g} g and β = {curve.beta:g}, shaking of {x:g} g makes "
            f"{share(failing)} of the walls fail.",
            (
                _walls_chart(capacities, x, shaking),
                Chart(
                    "Their fragility curve", _AXIS, PROBABILITY, curve_marks, legend="bottom_right"
                ),
            ),
        )


def _walls_chart(capacities: np.ndarray, x: float, shaking: VerticalRule) -> Chart:
    """Draw each wall as a bar as long as its capacity, so that their ends trace the curve."""
    rows, failed = np.arange(1.0, _WALLS + 1), capacities <= x

    def bars(chosen: np.ndarray, color: str, label: str) -> Boxes:
        ends = np.where(chosen, capacities, np.nan)
        return Boxes(0, ends, rows - 0.85, rows - 0.15, color=color, label=label)

    return Chart(
        f"{_WALLS} walls, and what each can take",
        _AXIS,
        Axis("Walls, from the weakest", name="rank", span=(-0.01 * _WALLS, 1.01 * _WALLS)),
        [bars(~failed, colors.LOW, "Stands"), bars(failed, colors.ROTATED, "Fails"), shaking],
        legend="bottom_right",
    )
