"""The chicken and the egg."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Chart
from fragui.charts.marks import Line, Points
from fragui.core.rotation import combined_beta
from fragui.demo.experiments import BUILDINGS, MappedSurvey, survey_with_map_error
from fragui.studies.learn.lessons.common import PROBABILITY, WALL, log_axis
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

MAP_ERROR = Slider(
    "map_error",
    "Error of the map σ",
    0.1,
    (0.0, 0.8, 0.02),
    hint="Standard deviation of ln(actual ÷ mapped)",
)

_ASKED_ERROR = 0.5
_DRAWN = 300
_SPAN = (0.05, 5.0)
_GRID = np.geomspace(*_SPAN, 81)


class SurveyLesson(Lesson):
    key = "survey"
    tab = "Chicken and egg"
    title = "The chicken and the egg"
    sliders = (MAP_ERROR,)
    page = "Survey"
    credit = "After Bodenmann, Baker and Stojadinović (2024). The survey is simulated."

    def words(self) -> Words:
        found = survey_with_map_error(WALL, _ASKED_ERROR).fit.betas[0]
        limit = combined_beta(WALL.beta, _ASKED_ERROR)
        question = Question(
            f"After an earthquake you survey {BUILDINGS:,} buildings and read their shaking off a "
            "map. The map is right on average, but off at each building. The curve that you fit "
            "comes out:",
            ("Too steep", "Right: the errors cancel", "Too flat"),
            "Too flat",
            f"At σ = {_ASKED_ERROR:g} the fit finds β = {found:.2f} for a true {WALL.beta:g}.",
        )
        return Words(
            question,
            "Make the map worse, and compare the fitted curve with the true one.",
            (
                "Did a building fail because it was weak, or because it shook harder than the map "
                "says? To know either you need the other. A fit that trusts the map blames the "
                f"buildings, and a larger survey only brings it nearer to β = {limit:.2f}.",
                "Here each error is independent. Real neighbours shake alike, so clusters of "
                "damage and nearby stations reveal the map's errors. fragui's Survey page uses "
                "that to estimate the shaking and the curves together.",
            ),
            (r"\beta_{\text{fitted}}^2 \approx \beta^2 + \sigma^2",),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        error = values[MAP_ERROR.name]
        survey = survey_with_map_error(WALL, error)
        fitted = survey.fit.model[0]
        curves = [
            Line(_GRID, fitted.probability(_GRID), color=colors.ORIGINAL, width=3, label="Fitted"),
            Line(_GRID, WALL.probability(_GRID), dash="dashed", label="True"),
        ]
        return Scene(
            f"With σ = {error:g}, a fit that trusts the map finds β = {survey.fit.betas[0]:.2f}. "
            f"The true β is {WALL.beta:.2f}.",
            (
                _buildings_chart(survey),
                Chart(
                    f"The fit to all {BUILDINGS:,} (simulated)",
                    log_axis("Shaking (g)", *_SPAN),
                    PROBABILITY,
                    curves,
                ),
            ),
        )


def _buildings_chart(survey: MappedSurvey) -> Chart:
    x, y, failed = survey.mapped[:_DRAWN], survey.actual[:_DRAWN], survey.failed[:_DRAWN]
    marks = [
        Line(_SPAN, _SPAN, color=colors.FAINT, width=1),
        Points(x[~failed], y[~failed], color=colors.LOW, outline=colors.MUTED, label="Stands"),
        Points(
            x[failed], y[failed], color=colors.ROTATED, size=9, marker="triangle", label="Failed"
        ),
    ]
    return Chart(
        f"{_DRAWN} of the buildings (simulated)",
        log_axis("Shaking on the map (g)", *_SPAN),
        replace(log_axis("Actual shaking, unknown (g)", *_SPAN), name="true_intensity"),
        marks,
    )
