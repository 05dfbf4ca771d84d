"""Intermediate response: the demand, its hazard curve, and the component's failures."""

from dataclasses import replace

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.curves import demand_marks, exceedance_axis
from fragui.charts.marks import HorizontalRule, Line, Span, VerticalRule
from fragui.charts.parts import PROBABILITY_AXIS, inks_for
from fragui.charts.table import PERIOD, RATE, ResultTable, percent, periods, table_of
from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates, as_damage_states
from fragui.core.rates import probability_in
from fragui.core.risk.response import ResponseRisk


def _medians(component: DamageStates) -> list[float]:
    return [curve.middle for curve in component]


def _shaking(risk: ResponseRisk, count: int) -> tuple[Floats, Axis]:
    span = span_of(risk.hazard.levels, log=True)
    return np.geomspace(*span, count), Axis.of(risk.hazard, span=span, log=True)


def _demands(component: DamageStates) -> Span:
    low, high = span_of(_medians(component), log=True)
    return low / 30, high * 10


def demand_chart(risk: ResponseRisk) -> Chart:
    component, (x, axis) = as_damage_states(risk.component), _shaking(risk, 60)
    marks = [
        *demand_marks(x, *risk.demand_at(x)),
        HorizontalRule(_medians(component), color=inks_for(component.names), dash="dashed"),
    ]
    demands = replace(Axis.of(component, span=_demands(component), log=True), name="response")
    return Chart("Demand at each intensity", axis, demands, marks)


def demand_hazard_chart(risk: ResponseRisk) -> Chart:
    """Return λ(d) at the first site. Dashed lines stand at the component's medians."""
    component = as_damage_states(risk.component)
    low, high = _demands(component)
    levels, rates = risk.demand_hazard(np.geomspace(low, high, 40)).curve()
    marks = [
        Line(levels, rates, color=colors.HAZARD, label="Demand hazard"),
        VerticalRule(_medians(component), color=inks_for(component.names), dash="dashed"),
    ]
    return Chart(
        f"Hazard of the demand: {risk.hazard.names[0]}",
        Axis.of(component, span=(low, high), log=True),
        exceedance_axis(rates),
        marks,
        legend=None,
    )


def chained_chart(risk: ResponseRisk) -> Chart:
    names, (x, axis) = as_damage_states(risk.component).names, _shaking(risk, 90)
    chances = risk.failure_probability(x).reshape(len(x), -1).T
    marks = [
        Line(x, chance, color=ink, label=name)
        for chance, name, ink in zip(chances, names, inks_for(names), strict=True)
    ]
    if risk.demand.collapse is not None:
        alone = risk.collapse_at(x)
        marks.append(Line(x, alone, color=colors.MUTED, width=1.4, dash="dashed", label="Collapse"))
    return Chart(
        "The component's fragility to shaking",
        axis,
        Axis("Probability", name="probability", span=PROBABILITY_AXIS, style="percent"),
        marks,
    )


def response_table(risk: ResponseRisk, years: float) -> ResultTable:
    """Return the rates of the first site."""
    rates = np.atleast_1d(risk.rates[0])
    return table_of(
        f"The component at {risk.hazard.names[0]}",
        {
            "State": (as_damage_states(risk.component).names, ""),
            "λ (per yr)": (rates, RATE),
            "Return period (yr)": (periods(rates), PERIOD),
            f"Reached in {years:g} yr": (probability_in(rates, years), percent),
        },
    )


def demand_hazard_table(risk: ResponseRisk) -> ResultTable:
    curves = risk.demand_hazard()
    label = Axis.of(curves).label
    columns = {label: (curves.levels, ""), "Annual rate of exceedance": (curves.rates[0], RATE)}
    return table_of("Hazard of the demand", columns)
