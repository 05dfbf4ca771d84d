"""Fragility models, files of them, hazard curves and demand models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.curves import demand_marks, hazard_chart, named_lines
from fragui.core.checks import InputError, counted, positive
from fragui.core.damage_states import Curve, DamageStates, as_damage_states, untold_crossings
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import axis_label
from fragui.core.notices import Caveat
from fragui.core.risk.demand import Demand, PowerLawDemand, TabulatedDemand
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.table_writer import models_frame
from fragui.formats.hazard.writer import points_of
from fragui.plots.displays.display import MOST_ROWS, Display, Key, chosen, where, with_scale
from fragui.studies.catalogue.figures import library_table, model_chart, rotated_model_chart
from fragui.studies.hazard.figures import curves_chart, sites_map, sites_table
from fragui.studies.risk.figures.damage import in_state_chart
from fragui.studies.risk.figures.spread import family_chart
from fragui.studies.rotate.figures import fragility_chart

_MOST_NAMED = 8


class ModelDisplay(Display[Curve | DamageStates]):
    @property
    def model(self) -> DamageStates:
        return as_damage_states(self.value)

    def title(self) -> str:
        model = self.model
        what = counted(len(model), "damage state") if len(model) > 1 else "Fragility function"
        return f"{model.id + ': ' if model.id else ''}{what} on {axis_label(model)}"

    def frame(self) -> pd.DataFrame:
        return models_frame([self.model]).drop(columns=[] if self.model.id else ["id"])

    def notices(self) -> list[Caveat]:
        return [*self.model.notices, *untold_crossings(self.model)]

    def _curve(self, state: Key | None) -> Curve:
        return self.model[chosen(state, self.model.names, "state")]

    def plot_curves(self) -> Chart:
        chart = model_chart(self.model)
        title = chart.title.replace("Curves as read", self.model.id or "Fragility")
        return replace(chart, title=title)

    def plot_states(self, *, intensity: float | None = None) -> Chart:
        mark = np.nan if intensity is None else positive(intensity, "The intensity")
        return in_state_chart(self.model, mark)

    def plot_rotation(self, *, beta_u: float, p: float = 0.2) -> Chart:
        if len(self.model) > 1 or not isinstance(curve := self.model[0], Fragility):
            return rotated_model_chart(self.model, self.model.rotate(beta_u, p))
        return fragility_chart(curve, beta_u, p, (), tail=False)

    def plot_tail(self, *, beta_u: float, p: float = 0.2, state: Key | None = None) -> Chart:
        curve = self._curve(state)
        if not isinstance(curve, Fragility):
            raise InputError("A table has no tail to rotate. Fit a lognormal curve to it first.")
        return fragility_chart(curve, beta_u, p, (), tail=True)

    def plot_family(self, *, state: Key | None = None) -> Chart:
        if not (curve := self._curve(state)).dispersions:
            raise InputError("This curve has no βu of its own. Add one with with_uncertainty().")
        return family_chart(curve, curve)


class FileDisplay(Display[FragilityModels]):
    def title(self) -> str:
        return f"{counted(len(self.value), 'model')} from {self.value.name} ({self.value.format})"

    def frame(self) -> pd.DataFrame:
        return models_frame(list(self.value))

    def brief(self) -> tuple[pd.DataFrame, int]:
        return library_table(self.value[:MOST_ROWS], {}).frame, len(self.value)

    def plot_curves(self, *, id: str | None = None) -> Chart | list[Chart]:
        models = [self.value.select(id)] if id or len(self.value) == 1 else self.value[:4]
        charts = [ModelDisplay(model).plot_curves() for model in models]
        if len(charts) < len(self.value) and not id:
            first = f"{charts[0].title} (the first {len(charts)} of {len(self.value):,} models)"
            charts[0] = replace(charts[0], title=first)
        return charts if len(charts) > 1 else charts[0]


class HazardDisplay(Display[HazardCurves]):
    def title(self) -> str:
        hazard = self.value
        own = f", each with its {hazard.branches[0]}" if hazard.branches else ""
        return f"Hazard curves of {axis_label(hazard)} {where(hazard)}{own}"

    def frame(self) -> pd.DataFrame:
        hazard = self.value
        sites, levels, rates = points_of(hazard)
        columns = {"site": np.array(hazard.names, dtype=object)[sites]}
        if hazard.longitudes is not None and hazard.latitudes is not None:
            columns |= {"longitude": hazard.longitudes[sites], "latitude": hazard.latitudes[sites]}
        columns |= {"intensity": levels, "annual_rate": rates}
        return with_scale(pd.DataFrame(columns), hazard)

    def brief(self) -> tuple[pd.DataFrame, int]:
        return sites_table(self.value[:MOST_ROWS], as_written=False).frame, len(self.value)

    def plot_curves(self, *, site: Key | None = None) -> Chart:
        hazard = self.value
        if site is not None or len(hazard) == 1:
            return curves_chart(hazard, chosen(site, hazard.names, "site"), as_written=False)
        if len(hazard) > _MOST_NAMED:
            return hazard_chart(hazard)
        return replace(hazard_chart(hazard), marks=named_lines(hazard), legend="bottom_left")

    def plot_map(self, *, site: Key = 0) -> Chart:
        return sites_map(self.value, chosen(site, self.value.names, "site"))


class DemandDisplay(Display[PowerLawDemand | TabulatedDemand]):
    def title(self) -> str:
        return f"Demand model of {self._axis.label} on {axis_label(self.value)}" + (
            ", with collapse" * (self.value.collapse is not None)
        )

    @property
    def _axis(self) -> Axis:
        return Axis.of_response(self.value.demand_measure or "Demand", self.value.demand_unit)

    def frame(self) -> pd.DataFrame:
        demand = self.value
        if isinstance(demand, PowerLawDemand):
            names = ("coefficient", "exponent", "beta")
            return with_scale(pd.DataFrame({n: [getattr(demand, n)] for n in names}), demand)
        columns = {"intensity": demand.levels, "median": demand.medians, "beta": demand.betas}
        if (collapse := demand.collapse_curve()) is not None:
            columns["collapse"] = collapse.probability(demand.levels)
        return with_scale(pd.DataFrame(columns), demand)

    def plot_demand(self) -> Chart:
        demand = self.value
        span = span_of(demand.breaks() if demand.breaks().size else [0.01, 3], log=True)
        x = np.union1d(np.geomspace(*span, 40), demand.breaks())
        marks = demand_marks(x, demand.median_at(x), demand.beta_at(x))
        across = Axis.of(demand, span=span, log=True)
        return Chart("Demand at each intensity", across, replace(self._axis, log=True), marks)


DISPLAYS: dict[type, type[Display]] = {
    Fragility: ModelDisplay,
    TabulatedFragility: ModelDisplay,
    DamageStates: ModelDisplay,
    FragilityModels: FileDisplay,
    HazardCurves: HazardDisplay,
    Demand: DemandDisplay,
}
