"""Several sources: their hazard, fragility and weights, and the answers to each question."""

from dataclasses import replace
from typing import SupportsFloat

import numpy as np

from fragui.charts import parts
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.curves import hazard_chart, named_lines
from fragui.charts.marks import Line, Points, VerticalRule
from fragui.charts.table import RATE, Column, ResultTable, percent, table_of
from fragui.core import loglog
from fragui.core.measures import with_unit
from fragui.core.risk.sources import SourceRisk


def source_hazard_chart(risk: SourceRisk, intensity: float) -> Chart:
    return replace(
        hazard_chart(risk.sources),
        title="Hazard of each source",
        marks=[*named_lines(risk.sources), VerticalRule(intensity)],
        legend="bottom_left",
    )


def weights_chart(risk: SourceRisk, intensity: float) -> Chart:
    sources = risk.sources
    last_levels, _ = loglog.curve_ends(sources.levels, sources.rates)
    x = parts.stepped_grid(np.unique(sources.levels), (sources.levels.min(), last_levels.max()), 60)
    bands = parts.stacked(x, np.nan_to_num(risk.weights(x)), risk.names, parts.inks_for(risk.names))
    return Chart(
        "Which source caused it?",
        Axis.of(sources, span=span_of(sources.levels, log=True), log=True),
        Axis("Weight at that intensity", name="weight", span=(0, 1), style="percent"),
        [*bands, VerticalRule(intensity)],
        legend=None,
    )


def known_intensity_chart(risk: SourceRisk, intensity: float) -> Chart:
    span = parts.reach_of(risk.fragilities, intensity)
    x = parts.rising_grid(span, 60)
    marks = [
        *(
            Line(x, curve.probability(x), color=ink, width=1.4)
            for curve, ink in zip(risk.fragilities, parts.inks_for(risk.names), strict=True)
        ),
        Line(x, risk.probability_at(x), dash="dashed", width=1.6, label="Any source"),
        VerticalRule(intensity),
        Points(intensity, risk.probability_at(intensity)),
    ]
    return Chart(
        "Failure at a known intensity",
        Axis.of(risk.sources, span=span),
        Axis("Probability", name="probability", span=parts.PROBABILITY_AXIS, style="percent"),
        marks,
    )


def source_table(risk: SourceRisk, intensity: float, years: float) -> ResultTable:
    return table_of(
        "Rate, weight and probability by source",
        {
            "Source": (risk.names, ""),
            "λ (per yr)": (risk.rates, RATE),
            "Share": (risk.shares, percent),
            f"At {with_unit(intensity, risk.sources.unit)}": (risk.weights(intensity), percent),
            f"Alone, {years:g} yr": (risk.probabilities_alone(years), percent),
        },
    )


def question_table(
    risk: SourceRisk, intensity: float, years: float, probabilities: list[float]
) -> ResultTable:
    time, shaking = f"in {years:g} years", with_unit(intensity, risk.sources.unit)
    given = risk.probability_given(probabilities, years)
    answers: dict[str, SupportsFloat] = {
        "How often does it fail, from any source?": risk.rate,
        f"How likely is failure {time}, from any source?": risk.probability(years),
        f"How likely at {shaking}, whichever source caused it?": risk.probability_at(intensity),
        f"How likely {time}, if one source acts, by your probabilities?": given,
        f"How likely {time}, from one blend of all the sources?": risk.blended_probability(years),
    }
    rate, *chances = values = [float(value) for value in answers.values()]
    texts = [f"{rate:.2e}/yr", *map(percent, chances)]
    columns: dict[str, Column] = {"Question": (list(answers), ""), "Answer": (values, texts)}
    return table_of("Five different questions", columns)
