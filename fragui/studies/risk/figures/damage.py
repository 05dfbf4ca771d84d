"""Damage states: at an intensity, over a lifetime, and at every site."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragui.charts import colors, parts
from fragui.charts.basemap import site_map
from fragui.charts.chart import Axis, Chart, ColorScale, span_of
from fragui.charts.comparison import Drawn, kept_lines
from fragui.charts.marks import Line, VerticalRule, joined
from fragui.charts.table import PERIOD, RATE, Column, ResultTable, percent, periods, table_of
from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates
from fragui.core.measures import with_unit
from fragui.core.risk.damage import DamageRisk, differences, in_order

NO_DAMAGE = "No damage"


def exceedance_chart(
    given: DamageStates,
    rotated: DamageStates,
    intensity: float,
    kept: Sequence[Drawn] = (),
) -> Chart:
    span = parts.reach_of([*given, *(curve for *_, curve in kept)], intensity)
    x = parts.rising_grid(span)
    after = joined(x, rotated.probability(x).T)
    marks = [
        *(
            Line(x, curve.probability(x), color=ink, label=curve.name)
            for curve, ink in zip(given, parts.inks_for(given.names), strict=True)
        ),
        Line(*after, color=colors.MUTED, width=1.1, dash="dashed", label="Rotated"),
        *(replace(line, dash="dotted", width=2.2) for line in kept_lines(kept, x)),
        VerticalRule(intensity),
    ]
    return Chart(
        "Reaching or exceeding each state",
        Axis.of(given, span=span),
        Axis("Probability", name="probability", span=parts.PROBABILITY_AXIS, style="percent"),
        marks,
        legend="bottom_right",
    )


def in_state_chart(model: DamageStates, intensity: float, *, rotated: bool = False) -> Chart:
    span = parts.reach_of(list(model), intensity)
    x = parts.rising_grid(span)
    shares = differences(in_order(model.probability(x)))[:, ::-1]
    names, inks = (NO_DAMAGE, *model.names), (colors.GRID, *parts.inks_for(model.names))
    return Chart(
        "Being in each state" + (", after rotation" if rotated else ""),
        Axis.of(model, span=span),
        Axis("Probability", name="probability", span=(0, 1), style="percent"),
        [*parts.stacked(x, shares, names[::-1], inks[::-1]), VerticalRule(intensity)],
        legend="bottom_right",
    )


def _before_and_after(reached: list[Floats], in_state: list[Floats]) -> dict[str, Column]:
    return {
        "Reached": (np.r_[np.nan, reached[0]], percent),
        "Reached′": (np.r_[np.nan, reached[1]], percent),
        "In state": (in_state[0], percent),
        "In state′": (in_state[1], percent),
    }


def intensity_table(given: DamageStates, rotated: DamageStates, intensity: float) -> ResultTable:
    reached = [model.probability(intensity) for model in (given, rotated)]
    columns = _before_and_after(reached, [differences(in_order(row)) for row in reached])
    return table_of(
        f"At {with_unit(intensity, given.unit)}, before and after (′) rotation",
        {"State": ([NO_DAMAGE, *given.names], ""), **columns},
    )


def lifetime_table(given: DamageRisk, rotated: DamageRisk) -> ResultTable:
    """Return the probabilities of the first site."""
    risks = (given, rotated)
    columns = _before_and_after(
        [risk.probabilities[0] for risk in risks], [risk.state_probabilities[0] for risk in risks]
    )
    return table_of(
        f"In {given.years:g} years at {given.hazard.names[0]}",
        {"State": ([NO_DAMAGE, *given.model.names], ""), **columns},
    )


def site_table(given: DamageRisk, rotated: DamageRisk, state: int | None = None) -> ResultTable:
    """Return a row for each site and one state or, without `state`, for each site and state."""
    chosen = list(range(len(given.model))) if state is None else [state]
    names, years = np.array(given.model.names, dtype=object)[chosen], f"{given.years:g} yr"
    columns: dict[str, Column] = {
        "Site": (np.repeat(np.array(given.hazard.names, dtype=object), len(chosen)), "")
    }
    if state is None:
        columns["State"] = (np.tile(names, len(given.hazard)), "")
    for label, read, style in (
        ("λ{} (per yr)", lambda risk: risk.rates, RATE),
        ("Return period{} (yr)", lambda risk: periods(risk.rates), PERIOD),
        (f"Reached{{}} in {years}", lambda risk: risk.probabilities, percent),
        ("In state{}", lambda risk: risk.state_probabilities[:, 1:], percent),
    ):
        for risk, prime in ((given, ""), (rotated, "′")):
            columns[label.format(prime)] = (read(risk)[:, chosen].ravel(), style)
    if state is None and not given.hazard.is_smooth:
        columns["Line error"] = (given.interpolation_errors[:, chosen].ravel(), "+z.1%")
    subject = "Every state" if state is None else names[0]
    return table_of(f"{subject} by site, before and after (′) rotation", columns)


def probability_map(risk: DamageRisk, state: int, site: int | None = None) -> Chart:
    chances = risk.probabilities[:, state]
    tips = {"Site": list(risk.hazard.names), "Probability": [percent(p) for p in chances.tolist()]}
    scale = ColorScale(
        "Probability", span_of([0, chances.max() or 1]), name="probability", style="percent"
    )
    title = f"Reaching {risk.model.names[state]} in {risk.years:g} years"
    return site_map(title, risk.hazard, site, scale, values=chances, outline=None, hover=tips)
