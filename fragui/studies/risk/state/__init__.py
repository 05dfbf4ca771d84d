"""The state of the Risk page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import param

from fragui.core.checks import Floats, InputError, attempt, fraction, positive
from fragui.core.comparison import Comparison
from fragui.core.damage_states import DamageStates, in_unit, labelled
from fragui.core.hazard import HazardCurves
from fragui.core.loss.consequences import Consequences
from fragui.core.loss.curves import LossCurves, loss_curves
from fragui.core.loss.tabulation import vulnerability_of
from fragui.core.risk.damage import checked_loss_ratios
from fragui.core.risk.demand import DRIFT, may_need_demand, needs_demand
from fragui.core.risk.response import ResponseRisk
from fragui.demo.hazus import hazus_pga
from fragui.formats.fragility.reading import Written
from fragui.formats.loss.writer import VULNERABILITY_FORMATS, vulnerability_bytes
from fragui.models.consequences import TYPED
from fragui.models.origin import FittedDemand, InputFile, Origin
from fragui.models.parameters import CheckedNumber, Chosen
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.analysis.sources import AnyRisk, risk_from
from fragui.studies.risk.state.losses import LossModel
from fragui.studies.risk.state.response import ResponseModel
from fragui.studies.risk.state.sources import SourceModel

VIEW_GROUPS = {
    "Failure rate": ("One site", "Uncertainty", "All sites"),
    "Damage and loss": ("Damage states", "Loss"),
    "Sources and response": ("Sources", "Response"),
    "Decisions": ("Target", "Compare"),
}
VIEWS = tuple(view for views in VIEW_GROUPS.values() for view in views)


class RiskStudy(Study):
    """The shared model and hazard, and the questions asked of them."""

    view = param.Selector(default=VIEWS[0], objects=list(VIEWS))
    rotated = param.Boolean(False, label="Results for")
    years = CheckedNumber(50.0, positive, label="Time t")
    compare_rules = param.Boolean(False, label="Compare with other programs' sums")
    intensity = CheckedNumber(0.5, positive, label="Intensity", doc="Or click in a figure")
    loss_ratios = Chosen([], doc="Those of the shared consequences; none while they are examples")
    target = CheckedNumber(0.01, fraction, label="Target probability", doc="In t years, such as 1%")
    usgs = param.Boolean(False, label="USGS defaults: β 0.6, 1% in 50 years")

    saved = (
        *("view", "rotated", "years", "compare_rules", "intensity", "loss_ratios"),
        *("target", "usgs"),
    )
    viewing = ("view",)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.sources, self.response = SourceModel(), ResponseModel()
        self.losses = LossModel()
        self._followed: Any = None
        self._follow_model()
        workspace.fragility.param.watch(self._follow_model, "loaded")
        workspace.hazard.param.watch(self.sources.forget_choice, "title")
        self.follow(workspace.fragility, workspace.hazard, workspace.settings)
        self.follow(
            self.sources, self.response, self.losses, workspace.kept, workspace.consequences
        )
        self.param.watch(self._enter_ratios, "loss_ratios")
        workspace.consequences.param.watch(self._show_ratios, ["source", "typed", "file"])

    def _follow_model(self, *_: Any) -> None:
        """Numbers that suited the last model may have another unit, or other states."""
        model = self.workspace.fragility
        if model.loaded is self._followed:
            return
        self._followed, median = model.loaded, model.unedited.median
        self.losses.forget()
        is_component = needs_demand(model.loaded, self.workspace.hazard.loaded)
        view = "Response" if is_component else self.view.replace("Response", VIEWS[0])
        self.usual_intensity = float(f"{model.typical_intensity:.2g}")
        self.param.update(
            intensity=self.usual_intensity, loss_ratios=self._entered_ratios, view=view
        )
        if self.has_component:
            self.response.follow_component(model.loaded.measure, median)
        else:
            self.response.follow_component(DRIFT, self.response.component_median)

    @property
    def _entered_ratios(self) -> list[float]:
        shared, model = self.workspace.consequences, self.workspace.fragility.loaded
        costs = None if shared.is_example(model) else attempt(lambda: shared.of(model))
        return list(costs.loss_ratios) if costs else []

    def _show_ratios(self, *_: Any) -> None:
        self.loss_ratios = self._entered_ratios

    def _enter_ratios(self, _: Any) -> None:
        shared, model = self.workspace.consequences, self.workspace.fragility.loaded
        if self.loss_ratios == self._entered_ratios:
            return
        if not self.loss_ratios:
            shared.param.update(typed=None, source=TYPED)
            return
        spread = {"covs": 0.0} if shared.is_example(model) else {}
        shared.enter(model, loss_ratios=self.loss_ratios, **spread)

    def choose_function(self, name: str) -> None:
        self.losses.chosen = name
        if function := self.losses.function:
            self.workspace.hazard.match(function.measure)

    def catch_up(self) -> None:
        self._follow_model()
        super().catch_up()

    def check_loss_ratios(self, ratios: Any) -> list[float]:
        names = self.workspace.fragility.loaded.names
        return checked_loss_ratios(ratios, names).tolist() if np.size(ratios) else []

    def use_four_states(self) -> None:
        """Load a low-rise concrete frame of moderate code, in place of the one-state example."""
        self.workspace.send(hazus_pga()["LF.C1.L.MC"], origin=Origin("Models"))

    @property
    def state(self) -> int:
        return int(self.workspace.fragility.state)

    def _analysis(self, name: str, hazard: HazardCurves, **changes: Any) -> RiskAnalysis:
        inputs: dict[str, Any] = {
            "given": self.workspace.fragility.states,
            "beta_u": self.workspace.settings.beta_u,
            "p": self.workspace.settings.p,
            "is_rotated": self.rotated,
            "years": self.years,
            "state": self.state,
            "demand_hint": "use the Response view",
            "periods": self.losses.periods,
            "target": self.target,
        }
        return RiskAnalysis(hazard=hazard, memo=self.memo[name], **inputs | changes)

    def _in_shown_unit(self, name: str, hazard: HazardCurves, **changes: Any) -> RiskAnalysis:
        analysis, unit = self._analysis(name, hazard, **changes), self.workspace.unit
        if unit and analysis.sites.unit not in (None, unit):
            return replace(analysis, hazard=analysis.memo(HazardCurves.to_unit, hazard, unit))
        return analysis

    @derived
    def everywhere(self) -> RiskAnalysis:
        return self._analysis("everywhere", self.workspace.hazard.curves)

    @derived
    def at_site(self) -> RiskAnalysis:
        return self._in_shown_unit("site", self.workspace.hazard.selected)

    @derived
    def spread(self) -> RiskAnalysis:
        """The selected site with βu added, which is what makes the rate uncertain."""
        return replace(self.at_site, is_rotated=True)

    @property
    def has_spread(self) -> bool:
        fragility, settings = self.workspace.fragility, self.workspace.settings
        return bool(
            settings.beta_u or fragility.own_beta_u or self.workspace.hazard.loaded.branches
        )

    def targeted(self, analysis: RiskAnalysis) -> RiskAnalysis:
        return analysis.with_usgs_defaults() if self.usgs else analysis

    @property
    def shows_rules(self) -> bool:
        """Other programs sum over the listed levels, which smooth curves no longer have."""
        return bool(self.compare_rules and not self.workspace.hazard.smooth)

    @derived
    def comparison(self) -> Comparison:
        return self.workspace.comparison()

    @derived
    def labelled_models(self) -> tuple[DamageStates, DamageStates]:
        """The models with the hazard's measure and unit, where they name none, for an axis."""
        given, rotated = (
            labelled(model, self.workspace.measure, self.workspace.unit)
            for model in (self.everywhere.given, self.everywhere.rotated)
        )
        return given, rotated

    @derived
    def rate_spread(self) -> Floats | None:
        """The bottom and top of the 90% interval on λ, and its mean, if the model is a fit's."""
        _ = self.at_site.sites
        if (found := self.workspace.rate_intervals) is None:
            return None
        spread = np.array([found.low, found.high, found.mean])[:, 0, self.state]
        return None if np.isnan(spread[0]) else spread

    @property
    def lacks_sources(self) -> bool:
        """Seattle's sources must not pass for those of a user's own hazard, unless asked for."""
        sources = self.sources
        return sources.is_example and not (self.workspace.hazard.is_example or sources.is_chosen)

    @derived
    def source_risk(self) -> AnyRisk:
        model, sources = self.workspace.fragility.states, self.sources
        if sources.waiting:
            raise InputError(
                f"What are the numbers of {sources.waiting.file.name}? The file does not say: "
                "choose under Sources."
            )
        if self.lacks_sources:
            raise InputError(
                f"Which sources act at your site? Load a curve for each, or press Use the hazard "
                f"curves if the rows of {self.workspace.hazard.title} are sources."
            )
        curves = sources.curves(model.measure or self.workspace.hazard.loaded.measure)
        curves = self.memo(HazardCurves.smooth, curves) if self.workspace.hazard.smooth else curves
        analysis = self._in_shown_unit("sources", curves, given=in_unit(model, self.workspace.unit))
        factors = zip(sources.median_factors, sources.beta_factors, strict=True)
        own = (curve.model if curve else None for curve in sources.own_curves)
        models = list(map(analysis.source_curve, own, factors))
        return risk_from(models, analysis.sites, sources.probabilities, per_event=sources.per_event)

    @property
    def has_component(self) -> bool:
        """Whether the shared model is on a demand, such as drift, and so is the component."""
        return may_need_demand(self.workspace.fragility.loaded, self.workspace.hazard.loaded)

    @property
    def is_about_model(self) -> bool:
        """Whether the open view uses the shared model, and not an example or a function."""
        if self.view == "Loss":
            return self.losses.file is None
        return self.view != "Response" or self.has_component

    @property
    def demand_description(self) -> str:
        demand, fitted = self.response_risk.demand, self.response.fitted
        sides = (
            (demand.demand_measure or "Response", demand.demand_unit),
            (demand.measure, demand.unit),
        )
        response, shaking = (
            f"{m or 'intensity'}{f' in {u}' if u not in (None, 'ratio') else ''}" for m, u in sides
        )
        own = ". Enter your structure's own numbers, or fit its runs on the Fit page"
        whose = f", from the fit of {fitted['title']}" if fitted else own
        return f"{response} against {shaking}{whose}."

    @derived
    def response_risk(self) -> ResponseRisk:
        site, own = self.workspace.hazard.selected, self.has_component
        component = self.workspace.fragility.states if own else self.response.example_component
        chain = {"given": component, "demand": self.response.demand(component, site)}
        return self._analysis("response", site, is_rotated=self.rotated and own, **chain).response

    @property
    def consequences(self) -> Consequences:
        return self.workspace.consequences.of(self.workspace.fragility.loaded)

    @property
    def ratios(self) -> Floats:
        return np.array(self.consequences.loss_ratios)

    def costed(self, analysis: RiskAnalysis) -> RiskAnalysis:
        return replace(analysis, consequences=self.consequences)

    def loss_curves(self, *, everywhere: bool = False) -> list[LossCurves]:
        """Return those as given and rotated; of a vulnerability function, only the first."""
        hazard = self.workspace.hazard
        if function := self.losses.function:
            sites = hazard.curves if everywhere else hazard.selected
            return [self.memo[everywhere](loss_curves, function, sites)]
        analysis = self.costed(self.everywhere if everywhere else self.at_site)
        return [analysis.losses(False), analysis.losses(True)]

    def vulnerability_file(self, format: str) -> tuple[str, Written]:
        """Return the name and the content of a file with the model's vulnerability function."""
        function = vulnerability_of(self.labelled_models[self.rotated], self.consequences)
        content, notices = vulnerability_bytes([function], format)
        own = [n for n in function.notices if n not in self.everywhere.model.notices]
        name = f"vulnerability{'_rotated' * self.rotated}{VULNERABILITY_FORMATS[format][1]}"
        return name, Written(content, (*own, *notices))

    @property
    def own_files(self) -> list[InputFile]:
        shared = self.workspace.consequences.files
        return [InputFile.of(self.losses.file)] if self.losses.file else shared

    def take(self, prepared: Any) -> None:
        workspace, view = self.workspace, "Response"
        if isinstance(prepared, FittedDemand):
            workspace.hazard.match(prepared.value.measure)
            self.response.use_fitted(prepared)
        elif prepared.content.name == "vulnerability":
            self.losses.use(prepared.source, prepared.value, workspace.hazard.measures)
            self.choose_function(self.losses.chosen)
            view = "Loss"
        elif prepared.content.name == "consequences":
            self.losses.forget()
            workspace.consequences.load(prepared.source, workspace.fragility.loaded)
            view = "Loss"
        else:
            self.response.use(prepared.value)
        self.view = view

    def save(self) -> dict[str, Any]:
        parts = {name: getattr(self, name).save() for name in ("sources", "response", "losses")}
        return {**super().save(), **parts}

    def restore(self, saved: Mapping[str, Any]) -> None:
        super().restore(saved)
        self.sources.restore(saved["sources"])
        self.response.restore(saved["response"])
        self.losses.restore(saved.get("losses") or self.losses.save())
