"""The state of the Risk page."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import param

from fragui.core.assumptions import require_same_measure
from fragui.core.checks import Floats, InputError, fraction, positive
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.labels import same_states
from fragui.core.notices import Caveat
from fragui.core.rates import exact_rates
from fragui.core.risk.damage import DamageRisk, checked_loss_ratios
from fragui.core.risk.demand import may_need_demand, missing_demand, needs_demand
from fragui.core.risk.loss import LossBias
from fragui.core.risk.response import ResponseRisk
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import SourceRisk
from fragui.core.risk.target import solve_medians
from fragui.core.tornado import Tornado, tornado
from fragui.demo.hazus import hazus_pga
from fragui.models.hazard import sample_of
from fragui.models.risk_response import DRIFT, ResponseModel
from fragui.models.risk_sources import SourceModel
from fragui.models.rotate import RotationStudy
from fragui.models.study import Chosen, Quantity, Study, derived
from fragui.models.workspace import Workspace
from fragui.plots.risk_loss import PIVOTS

VIEWS = ("One site", "Damage states", "All sites", "Sources", "Response", "Loss", "Target")
#: The bias of the loss takes twenty rates for each site and state, so it samples more than this.
MOST_BIAS_SITES = 300
# Hazus 6.1, single-family dwellings, slight to complete.
_HAZUS_RATIOS = (0.02, 0.1, 0.447, 1.0)


class RiskStudy(Study):
    """The shared model and hazard, and the questions asked of them. Pairs are (given, rotated)."""

    view = param.Selector(default=VIEWS[0], objects=list(VIEWS))
    rotated = param.Boolean(False, label="Results for")
    years = Quantity(50.0, positive, label="Time t")
    compare_rules = param.Boolean(False, label="Compare with other programs' sums")
    intensity = Quantity(0.5, positive, label="Intensity", doc="Or click in a figure")
    loss_ratios = Chosen([], check="_check_loss_ratios", label="Loss ratios")
    target = Quantity(0.01, fraction, label="Target probability", doc="In t years, such as 1%")

    saved = ("view", "rotated", "years", "compare_rules", "intensity", "loss_ratios", "target")

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.sources, self.response = SourceModel(), ResponseModel()
        self._kept: dict[str, tuple[Any, Any]] = {}
        self._followed: Any = None
        self._follow_model()
        workspace.fragility.param.watch(self._follow_model, "loaded")
        workspace.hazard.param.watch(self.sources.forget_choice, "title")
        self._rotation = workspace.study(RotationStudy)
        self.follow(workspace.fragility, workspace.hazard, workspace.settings)
        self.follow(self.sources, self.response)
        self._rotation.param.watch(self._revise, "ranges", precedence=1)

    def _follow_model(self, *_: Any) -> None:
        """Numbers that suited the last model may have another unit, or other states."""
        model = self.workspace.fragility
        if model.loaded is self._followed:
            return
        before = self._followed.names if self._followed else ()
        self._followed, median = model.loaded, model.unedited.median
        middle: Any = model.loaded.to_lognormal()[len(model.loaded) // 2]
        self._derived.clear()
        kept = self.loss_ratios if same_states(model.loaded.names, before) else []
        is_component = needs_demand(model.loaded, self.workspace.hazard.loaded)
        view = "Response" if is_component else self.view.replace("Response", VIEWS[0])
        self.usual_intensity = float(f"{middle.median:.2g}")
        self.param.update(intensity=self.usual_intensity, loss_ratios=kept, view=view)
        if self.has_component:
            self.response.follow_component(model.loaded.measure, median)
        else:
            self.response.follow_component(DRIFT, self.response.component_median)

    def _check_loss_ratios(self, ratios: Any) -> list[float]:
        if not np.size(ratios):
            return []
        return [
            float(r) for r in checked_loss_ratios(ratios, self.workspace.fragility.loaded.names)
        ]

    def _keep(self, name: str, key: Any, compute: Callable[[], Any]) -> Any:
        """Reuse a slow result across the changes that do not bear on it."""
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = key, compute()
        return self._kept[name][1]

    def use_four_states(self) -> None:
        """Load a low-rise concrete frame of moderate code, in place of the one-state example."""
        self.workspace.send(hazus_pga()["LF.C1.L.MC"])

    def chosen(self, pair: tuple[Any, Any]) -> Any:
        return pair[self.rotated]

    @property
    def state(self) -> int:
        return int(self.workspace.fragility.state)

    @derived
    def models(self) -> tuple[DamageStates, DamageStates]:
        settings, given = self.workspace.settings, self.workspace.fragility.states
        return given, given.rotate(settings.beta_u, settings.p)

    @derived
    def labelled_models(self) -> tuple[DamageStates, DamageStates]:
        """The models with the hazard's measure and unit, where they name none, for an axis."""
        labels: dict[str, Any] = {"measure": self.workspace.measure, "unit": self.workspace.unit}
        given, rotated = (
            replace(model, states=[replace(curve, **labels) for curve in model])
            for model in self.models
        )
        return given, rotated

    def _matching(self, hazard: HazardCurves) -> HazardCurves:
        """Return `hazard` if the shared model can be used on it."""
        model = self.workspace.fragility.loaded
        if may_need_demand(model, hazard):
            raise missing_demand(model, hazard, "use the Response view")
        require_same_measure(model, hazard)
        return hazard

    def _in_shown_unit(self, hazard: HazardCurves) -> HazardCurves:
        unit = self.workspace.unit
        differs = self._matching(hazard).unit not in (None, unit)
        return hazard.to_unit(unit) if unit and differs else hazard

    @property
    def _selected(self) -> HazardCurves:
        return self.workspace.hazard.selected

    @derived
    def site(self) -> HazardCurves:
        return self._in_shown_unit(self._selected)

    @derived
    def integrals(self) -> tuple[FailureIntegral, FailureIntegral]:
        given, rotated = (FailureIntegral(model[self.state], self.site) for model in self.models)
        return given, rotated

    @derived
    def rate_spread(self) -> Floats | None:
        """The bottom and top of the 90% interval on λ, and its mean, if the model is a fit's."""
        self._matching(self._selected)
        if (found := self.workspace.rate_intervals) is None:
            return None
        spread = np.array([found.low, found.high, found.mean])[:, 0, self.state]
        return None if np.isnan(spread[0]) else spread

    def _risks(self, hazard: HazardCurves) -> tuple[DamageRisk, DamageRisk]:
        given, rotated = (DamageRisk(model, hazard, years=self.years) for model in self.models)
        return given, rotated

    @derived
    def site_risks(self) -> tuple[DamageRisk, DamageRisk]:
        return self._risks(self.site)

    @derived
    def risks(self) -> tuple[DamageRisk, DamageRisk]:
        return self._risks(self._matching(self.workspace.hazard.curves))

    @property
    def lacks_sources(self) -> bool:
        """Seattle's sources must not pass for those of a user's own hazard, unless asked for."""
        sources = self.sources
        return sources.is_example and not (self.workspace.hazard.is_example or sources.is_chosen)

    @derived
    def source_risk(self) -> SourceRisk:
        model, settings = self.workspace.fragility, self.workspace.settings
        if self.lacks_sources:
            raise InputError(
                f"Which sources act at your site? Load a curve for each, or press Use the hazard "
                f"curves if the rows of {self.workspace.hazard.title} are sources."
            )
        sources = self.sources.curves(model.loaded.measure or self.workspace.hazard.loaded.measure)
        curves = self.sources.fragilities(self.models[0][self.state], model.curve)
        if self.rotated:
            lognormal = (c if isinstance(c, Fragility) else model.curve for c in curves)
            curves = [curve.rotate(settings.beta_u, settings.p) for curve in lognormal]
        curves = [replace(curve, unit=self.workspace.unit) for curve in curves]
        return SourceRisk(curves, self._in_shown_unit(sources))

    @property
    def has_component(self) -> bool:
        """Whether the shared model is on a demand, such as drift, and so is the component."""
        return may_need_demand(self.workspace.fragility.loaded, self.workspace.hazard.loaded)

    @property
    def demand_description(self) -> str:
        risk = self.response_risk
        demand = risk.demand
        sides = ((demand.demand_measure, demand.demand_unit), (demand.measure, demand.unit))
        response, shaking = (
            f"{m or 'intensity'}{f' in {u}' if u not in (None, 'ratio') else ''}" for m, u in sides
        )
        return f"{response} against {shaking}. Enter your structure's own numbers."

    @derived
    def response_risk(self) -> ResponseRisk:
        example = self.response.example_component
        component = self.chosen(self.models) if self.has_component else example
        demand = self.response.demand(component, self._selected)
        return ResponseRisk(component, self._selected, demand=demand)

    @property
    def ratios(self) -> Floats:
        """The loss ratios: those that were entered, or else a guess by the number of states."""
        count = len(self.workspace.fragility.loaded)
        usual = _HAZUS_RATIOS if count == 4 else np.geomspace(1, 0.02, count)[::-1].round(2)
        return np.array(self.loss_ratios if len(self.loss_ratios) == count else usual)

    @property
    def _bias_inputs(self) -> tuple[Any, ...]:
        hazard = self._matching(self.workspace.hazard.curves)
        return self.models[0], hazard, self.workspace.settings.beta_u, [*self.ratios]

    @property
    def loss_bias_is_slow(self) -> bool:
        if self._kept.get("bias", [None])[0] == self._bias_inputs:
            return False
        betas = {getattr(curve, "beta", id(curve)) for curve in self.models[0]}
        return len(self.workspace.hazard.curves) > 100 or len(betas) > 1

    @property
    def loss_bias(self) -> tuple[Floats, float | None]:
        """The bias at each of `PIVOTS` and site, and the unbiased pivot. p plays no part in it."""

        def compute() -> tuple[Floats, float | None]:
            model, hazard, beta_u, ratios = self._bias_inputs
            bias = LossBias(model, sample_of(hazard, MOST_BIAS_SITES), beta_u, ratios)
            return bias.errors(PIVOTS), bias.unbiased_p

        found: tuple[Floats, float | None] = self._keep("bias", self._bias_inputs, compute)
        return found

    @derived
    def lognormal(self) -> Fragility:
        """The chosen state as a lognormal curve, after rotation if that is chosen."""
        curve, settings = self.workspace.fragility.curve, self.workspace.settings
        return curve.rotate(settings.beta_u, settings.p) if self.rotated else curve

    def required(self, *, everywhere: bool = False) -> tuple[Floats, list[Caveat]]:
        """Return the median that meets the target at the site or `everywhere`, and the notices."""
        hazard = self._matching(self.workspace.hazard.curves if everywhere else self._selected)
        inputs = (replace(self.lognormal, median=1.0), hazard, self.target, self.years)
        found: tuple[Floats, list[Caveat]] = self._keep(
            f"required {everywhere}", inputs, lambda: solve_medians(*inputs)
        )
        return found

    @derived
    def rate_tornado(self) -> Tornado:
        """λ′ at the site, over the ranges of the Rotate page's tornadoes."""
        curve, settings = self.workspace.fragility.curve, self.workspace.settings

        def rate(median: float, beta: float, beta_u: float, p: float) -> float:
            rotated = replace(curve, median=median, beta=beta).rotate(beta_u, p)
            return float(exact_rates(rotated, self.site)[0])

        baseline = {"median": curve.median, "beta": curve.beta}
        baseline |= {"beta_u": settings.beta_u, "p": settings.p}
        return tornado(rate, baseline, self._rotation.tornado_ranges)

    def save(self) -> dict[str, Any]:
        return {**super().save(), "sources": self.sources.save(), "response": self.response.save()}

    def restore(self, saved: Mapping[str, Any]) -> None:
        super().restore(saved)
        self.sources.restore(saved["sources"])
        self.response.restore(saved["response"])
