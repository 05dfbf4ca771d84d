"""The demand model of the Risk page, and the component that it acts on."""

from dataclasses import fields, replace
from typing import Any

import param

from fragui.core.checks import InputError, positive
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import same_measure
from fragui.core.risk.demand import Demand, PowerLawDemand, TabulatedDemand
from fragui.formats.demand import read_demand
from fragui.formats.source import Source
from fragui.models.parameters import CheckedNumber, Chosen, Inputs

DRIFT = "Peak Interstory Drift Ratio"
# Intensity, median over the coefficient a, and dispersion of a structure that softens.
_EXAMPLE_STRIPES = ((0.05, 0.05, 0.2), (0.3, 0.3, 0.25), (1, 1.2, 0.4), (4, 7, 0.5))


class ResponseModel(Inputs):
    """Intensities are in the hazard's unit and demands in the component's, unless `labels` says."""

    form = param.Selector(
        default="power_law", objects={"Power law": "power_law", "Table": "table"}, label="Demand"
    )
    coefficient = CheckedNumber(
        0.02, positive, label="Coefficient a", doc="Median demand = a × intensity^b"
    )
    exponent = CheckedNumber(
        1.0, positive, label="Exponent b", doc="1 if the demand is proportional"
    )
    demand_beta = CheckedNumber(
        0.35, positive, label="Demand scatter βD", doc="From one ground motion to the next"
    )
    table = Chosen("", label="Demand table", doc="Empty for an example")
    labels = param.Dict({}, doc="The measures and units of a demand model from a notebook")
    demand_measure = param.String(DRIFT, doc="What the numbers above were entered for")
    component_median = CheckedNumber(
        0.01, positive, label="Median drift θC", doc="The drift ratio at which half fail"
    )
    component_beta = CheckedNumber(
        0.3, positive, label="Capacity scatter βC", doc="From one wall to the next"
    )

    _example_coefficient = 0.02

    @property
    def is_example(self) -> bool:
        if self.form == "table":
            return not self.table.strip()
        usual = (
            self._example_coefficient,
            self.param.exponent.default,
            self.param.demand_beta.default,
        )
        return (self.coefficient, self.exponent, self.demand_beta) == usual

    def check_table(self, text: Any) -> str:
        if str(text).strip():
            read_demand(Source.from_text(str(text)))
        return str(text)

    def use(self, demand: Demand) -> None:
        if not isinstance(demand, PowerLawDemand | TabulatedDemand):
            raise InputError("The demand must be a PowerLawDemand or a TabulatedDemand.")
        labels = {f.name: value for f in fields(Demand) if (value := getattr(demand, f.name))}
        if isinstance(demand, TabulatedDemand):
            rows = zip(demand.levels, demand.medians, demand.betas, strict=True)
            self.param.update(form="table", table=_text_of(rows, ".17g"), labels=labels)
        else:
            numbers = {"coefficient": demand.coefficient, "exponent": demand.exponent}
            self.param.update(form="power_law", demand_beta=demand.beta, labels=labels, **numbers)

    def follow_component(self, measure: str, median: float) -> None:
        """Start afresh for another kind of demand: a drift's numbers are no acceleration's."""
        if not same_measure(measure, self.demand_measure):
            coefficient = self._example_coefficient = float(f"{2 * median:.1g}")
            self.param.update(demand_measure=measure, coefficient=coefficient, table="", labels={})

    @property
    def example_component(self) -> DamageStates:
        curve = Fragility(
            self.component_median, self.component_beta, measure=DRIFT, unit="ratio", name="Damage"
        )
        return DamageStates([curve], id="An example partition wall")

    @property
    def table_text(self) -> str:
        rows = ((x, self.coefficient * median, beta) for x, median, beta in _EXAMPLE_STRIPES)
        return str(self.table if self.table.strip() else _text_of(rows, ".4g"))

    def demand(self, component: DamageStates, hazard: HazardCurves) -> Demand:
        found: Demand
        if self.form == "table":
            found = read_demand(Source.from_text(self.table_text))
        else:
            found = PowerLawDemand(self.coefficient, self.exponent, self.demand_beta)
        usual: dict[str, Any] = {
            "measure": found.measure or hazard.measure,
            "unit": found.unit or hazard.unit,
            "demand_measure": component.measure,
            "demand_unit": found.demand_unit or component.unit,
        }
        return replace(found, **{**usual, **self.labels})

    def facts(self, *, with_component: bool) -> dict[str, str]:
        """Return the inputs in words, for the report."""
        law = f"a = {self.coefficient:g}, b = {self.exponent:g}, βD = {self.demand_beta:g}"
        table = "; ".join(self.table_text.splitlines())
        component = f"θC = {self.component_median:g}, βC = {self.component_beta:g}"
        facts = {"Demand model": table if self.form == "table" else law}
        return facts | ({"Example component": component} if with_component else {})


def _text_of(rows: Any, style: str) -> str:
    lines = (", ".join(format(value, style) for value in row) for row in rows)
    return "\n".join(["Intensity, Median, Dispersion", *lines])
