"""The demand model of the Risk page, and the component that it acts on."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import param

from fragui.core.checks import InputError, positive
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat, caveats
from fragui.core.risk.demand import DRIFT, Demand, PowerLawDemand, TabulatedDemand
from fragui.formats.demand import read_demand
from fragui.formats.source import Source
from fragui.models.origin import FittedDemand, InputFile, Origin
from fragui.models.parameters import CheckedNumber, Chosen, Inputs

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
    labels = param.Dict({}, doc="The measures, units and collapse curve of a whole demand model")
    counts_collapse = param.Boolean(True, label="Collapse fails the component too")
    fitted = param.Dict({}, doc="The title, origin and notices of the fit that gave the demand")
    demand_measure = param.String(DRIFT, doc="What the numbers above were entered for")
    component_median = CheckedNumber(
        0.01, positive, label="Median capacity θC", doc="The demand at which half fail"
    )
    component_beta = CheckedNumber(
        0.3, positive, label="Capacity scatter βC", doc="From one specimen to the next"
    )

    _example_coefficient = 0.02

    @property
    def is_example(self) -> bool:
        if self.fitted:
            return False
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

    def use(self, demand: Demand, style: str = "") -> None:
        if not isinstance(demand, PowerLawDemand | TabulatedDemand):
            raise InputError("The demand must be a PowerLawDemand or a TabulatedDemand.")
        labels = {f.name: value for f in fields(Demand) if (value := getattr(demand, f.name))}
        self.param.update(fitted={}, counts_collapse=True)
        if isinstance(demand, TabulatedDemand):
            rows = zip(demand.levels, demand.medians, demand.betas, strict=True)
            self.param.update(form="table", table=_text_of(rows, style), labels=labels)
        else:
            numbers = {"coefficient": demand.coefficient, "exponent": demand.exponent}
            self.param.update(form="power_law", demand_beta=demand.beta, labels=labels, **numbers)

    def use_fitted(self, fitted: FittedDemand) -> None:
        self.use(fitted.value, ".6g")
        about: dict[str, Any] = {
            "title": fitted.title,
            "origin": fitted.origin.save(),
            "notices": fitted.notices,
        }
        # Where the sliders' ranges stay, however they are moved.
        about |= {"coefficient": self.coefficient, "capacity": fitted.capacity}
        self.param.update(fitted=about, component_median=fitted.capacity)

    def forget_fit(self) -> None:
        self.param.update({name: self.param[name].default for name in self.save()})

    def restore(self, saved: Mapping[str, Any]) -> None:
        super().restore({"counts_collapse": True, "fitted": {}, **saved})
        _ = self.files, self.notices

    @property
    def files(self) -> tuple[InputFile, ...]:
        return Origin.restored(self.fitted["origin"]).files if self.fitted else ()

    @property
    def notices(self) -> tuple[Caveat, ...]:
        return caveats(self.fitted["notices"]) if self.fitted else ()

    @property
    def has_collapse(self) -> bool:
        return "collapse" in self.labels or (
            self.form == "table" and "collapse" in self.table.lower()
        )

    def follow_component(self, measure: str, median: float) -> None:
        """Start afresh for another kind of demand: a drift's numbers are no acceleration's."""
        if not self.fitted and not same_measure(measure, self.demand_measure):
            coefficient = self._example_coefficient = float(f"{2 * median:.1g}")
            self.param.update(demand_measure=measure, coefficient=coefficient, table="", labels={})

    @property
    def example_component(self) -> DamageStates:
        scale: tuple[str | None, str | None] = (DRIFT, "ratio")
        if self.fitted:
            scale = self.labels.get("demand_measure"), self.labels.get("demand_unit")
        numbers = self.component_median, self.component_beta
        curve = Fragility(*numbers, measure=scale[0], unit=scale[1], name="Damage")
        return DamageStates([curve], id="An example component")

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
        # What a fit leaves unnamed is not filled in here, so that the chain says what it assumes.
        labels = self.labels if self.fitted else usual | self.labels
        return replace(found, **labels | ({} if self.counts_collapse else {"collapse": None}))

    def facts(self, *, with_component: bool) -> dict[str, str]:
        """Return the inputs in words, for the report."""
        law = f"a = {self.coefficient:g}, b = {self.exponent:g}, βD = {self.demand_beta:g}"
        table = "; ".join(self.table_text.splitlines())
        component = f"θC = {self.component_median:g}, βC = {self.component_beta:g}"
        facts = {"Demand model": table if self.form == "table" else law}
        if self.fitted:
            facts["Demand from the fit of"] = self.fitted["title"]
        if self.has_collapse:
            facts["Collapse"] = "fails the component too" if self.counts_collapse else "not counted"
        return facts | ({"Example component": component} if with_component else {})


def _text_of(rows: Any, style: str) -> str:
    lines = (", ".join(format(value, style) for value in row) for row in rows)
    return "\n".join(["Intensity, Median, Dispersion", *lines])
