"""Several sources: their hazard, fragility and weights, and the answers to each question."""

from dataclasses import replace

import numpy as np

from fragui.charts import parts
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.curves import hazard_chart, named_lines
from fragui.charts.marks import Line, Points, VerticalRule
from fragui.charts.table import RATE, Column, ResultTable, percent, table_of
from fragui.core import loglog
from fragui.core.damage_states import Curve
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit
from fragui.core.risk.events import EventRisk
from fragui.studies.risk.analysis.sources import AnyRisk, of_all, of_each


def sources_chart(curves: HazardCurves, *, per_event: bool) -> Chart:
    chart = replace(
        hazard_chart(curves),
        title="Hazard of each source",
        marks=named_lines(curves),
        legend="bottom_left",
    )
    if not per_event:
        return chart
    chance = Axis("Chance in one earthquake", name="probability", log=True, span=chart.y.span)
    return replace(chart, title="Exceedance by each source", y=chance)


def source_hazard_chart(risk: AnyRisk, intensity: float) -> Chart:
    chart = sources_chart(risk.curves, per_event=isinstance(risk, EventRisk))
    return replace(chart, marks=[*chart.marks, VerticalRule(intensity)])


def weights_chart(risk: AnyRisk, intensity: float) -> Chart:
    sources = risk.curves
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


def known_intensity_chart(risk: AnyRisk, intensity: float) -> Chart:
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
        Axis.of(risk.curves, span=span),
        Axis("Probability", name="probability", span=parts.PROBABILITY_AXIS, style="percent"),
        marks,
        legend="bottom_right",
    )


def _in_brief(curve: Curve) -> str:
    numbers = curve.numbers
    if "median" not in numbers:
        return "A table"
    return f"θ {numbers['median']:.3g}, β {numbers['beta']:.3g}"


def source_table(risk: AnyRisk, intensity: float, years: float) -> ResultTable:
    found = of_each(risk, intensity, years)
    columns: dict[str, Column] = {
        "Source": (risk.names, ""),
        "Curve": (list(map(_in_brief, risk.fragilities)), ""),
    }
    alone = (found["probability_ccdf"], percent)
    shares: dict[str, Column] = {
        "Share": (found["share"], percent),
        f"At {with_unit(intensity, risk.curves.unit)}": (found["weight"], percent),
    }
    if isinstance(risk, EventRisk):
        columns |= {"Chance it acts": (risk.source_probabilities, percent), "Failure if so": alone}
        return table_of("Probability and weight by source", columns | shares)
    columns |= {"λ (per yr)": (risk.rates, RATE), **shares, f"Alone, {years:g} yr": alone}
    return table_of("Rate, weight and probability by source", columns)


def question_table(
    risk: AnyRisk, intensity: float, years: float, probabilities: list[float]
) -> ResultTable:
    per_event = isinstance(risk, EventRisk)
    time = "in one earthquake" if per_event else f"in {years:g} years"
    shaking = with_unit(intensity, risk.curves.unit)
    acting = "" if per_event else " if one source acts,"
    questions = {
        "rate": "How often does it fail, from any source?",
        "probability": f"How likely is failure {time}, from any source?",
        "probability_at_intensity": f"How likely at {shaking}, whichever source caused it?",
        "probability_given": f"How likely {time},{acting} by your probabilities?",
        "blended_probability": f"How likely {time}, from one blend of all the sources?",
    }
    answers = of_all(risk, intensity, years, probabilities)
    texts = [f"{x:.2e}/yr" if key == "rate" else percent(x) for key, x in answers.items()]
    columns: dict[str, Column] = {
        "Question": ([questions[key] for key in answers], ""),
        "Answer": (list(answers.values()), texts),
    }
    return table_of(f"{'Three' if per_event else 'Five'} different questions", columns)
