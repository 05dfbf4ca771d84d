"""How little few observations tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Boxes, Line, VerticalRule, joined
from fragui.core.checks import Floats
from fragui.core.rates import exact_rates
from fragui.core.risk.uncertainty import sampled_rates
from fragui.demo.experiments import LABORATORIES, laboratory_fits
from fragui.fitting.sampling import SampledCurves
from fragui.studies.learn.lessons.common import (
    CITY,
    HAZARD_CREDIT,
    PROBABILITY,
    SHAKING,
    WALL,
    city_hazard,
    share,
)
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

SPECIMENS = Slider("specimens", "Walls tested", 60, (3, 60, 1), hint="In each laboratory")

_FEW = 5
_DRAWN = 25
_GRID = np.linspace(0, 1.4, 57)
_EDGES = np.geomspace(1 / 8, 8, 42)


def _rate_ratios(medians: Floats, betas: Floats) -> Floats:
    site = city_hazard()
    return np.asarray(
        sampled_rates(medians, betas, site.levels, site.rates)[:, 0] / exact_rates(WALL, site)
    )


def _middle(values: Floats) -> Floats:
    """Return the ends of the middle nine tenths."""
    return np.asarray(np.quantile(values, [0.05, 0.95]))


class ObservationsLesson(Lesson):
    key = "observations"
    tab = "Few tests"
    title = "How little few observations tell"
    sliders = (SPECIMENS,)
    page = "Fit"
    credit = HAZARD_CREDIT
    uses_cities = True

    def words(self) -> Words:
        medians, betas = laboratory_fits(WALL, _FEW)
        low, high = _middle(_rate_ratios(medians, betas))
        (weak, strong), (narrow, wide) = _middle(medians), _middle(betas)
        question = Question(
            f"Many laboratories each test {_FEW} walls of one kind to failure, fit a curve and "
            f"work out the failure rate in {CITY}. Leaving out the most extreme tenth, how far "
            "apart are their rates?",
            ("Less than 50%", "About a factor of 2", "More than a factor of 3"),
            "More than a factor of 3",
            f"With {_FEW} walls each, they differ by a factor of {high / low:.1f}.",
        )
        return Words(
            question,
            f"Go down to {_FEW} walls, and watch the curves fan out.",
            (
                f"No laboratory made a mistake. The truth is θ = {WALL.median:g} g and "
                f"β = {WALL.beta:g}, yet by chance alone nine in ten find θ from {weak:.2f} to "
                f"{strong:.2f} g and β from {narrow:.2f} to {wide:.2f}. Small samples tend to miss "
                f"the tails: {share(np.mean(betas < WALL.beta))} find too small a β.",
                "The error shrinks slowly: to halve it takes four times as many tests n. So report "
                "an interval with every fitted curve. The uncertainty of θ is one source of βu.",
            ),
            (r"\text{standard error}", r"\text{of ln } \theta = \frac{\beta}{\sqrt{n}}"),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        count = values[SPECIMENS.name]
        medians, betas = laboratory_fits(WALL, count)
        ratios = _rate_ratios(medians, betas)
        low, high = _middle(ratios)
        drawn = SampledCurves(("failure",), medians[:_DRAWN, None], betas[:_DRAWN, None])
        fitted = joined(_GRID, drawn.probability(_GRID)[..., 0])
        curves = [
            Line(*fitted, color=colors.ORIGINAL, width=1, alpha=0.55, label="Fitted"),
            Line(_GRID, WALL.probability(_GRID), width=3, dash="dashed", label="True"),
        ]
        counts, _ = np.histogram(np.clip(ratios, _EDGES[0], _EDGES[-1]), _EDGES)
        rates = [
            Boxes(low, high, 0, 1, color=colors.ORIGINAL, alpha=0.12, label="Nine in ten"),
            Boxes(_EDGES[:-1], _EDGES[1:], 0, counts / LABORATORIES, color=colors.ORIGINAL),
            VerticalRule(1.0, width=2, dash="dashed"),
        ]
        ticks = {2.0**power: f"{2.0**power:g}×" for power in range(-2, 3)}
        return Scene(
            f"With {count} walls each, nine in ten laboratories find {low:.2f} to {high:.2f} "
            "times the true rate.",
            (
                Chart(
                    f"{_DRAWN} simulated laboratories",
                    Axis(SHAKING, name="intensity", unit="g", span=(0, _GRID[-1])),
                    PROBABILITY,
                    curves,
                    legend="bottom_right",
                ),
                Chart(
                    f"{LABORATORIES:,} simulated laboratories",
                    Axis(
                        "Rate found ÷ true rate",
                        name="ratio",
                        span=(1 / 8, 8),
                        log=True,
                        ticks=ticks,
                    ),
                    Axis("Share of laboratories", name="share", span=(0, 0.35), style="percent"),
                    rates,
                    legend="top_right",
                ),
            ),
        )
