"""The Risk page."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fragui.core.damage_states import Curve, DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.core.risk.damage import DamageRisk
from fragui.core.risk.demand import Demand
from fragui.models.workspace import Workspace
from fragui.studies.risk.page import tabs as risk_tabs
from fragui.studies.risk.page.answers import answer_of, notices_of
from fragui.studies.risk.page.inputs import all_inputs
from fragui.studies.risk.state import VIEWS, RiskStudy
from fragui.ui import shared_inputs as shared
from fragui.ui.page import ModelPage
from fragui.ui.screen import Builder, Screen


class RiskExplorer(ModelPage):
    """How often a model's damage states are reached, and what drives that. Displays in a cell.

    Parameters
    ----------
    fragility
        A curve or damage states. The default is Porter's baseline. A model on a demand, such as
        drift, is the component of the Response view.
    hazard
        The default is the 30 US cities.
    sources
        A row for each source at one site. The default is Seattle's three.
    demand
        A `PowerLawDemand` or a `TabulatedDemand`, for the Response view.

    Attributes
    ----------
    fragility, settings, hazard
        As for `RotationExplorer`.
    options
        Has `view` (a tab's title), `rotated`, `years`, `intensity`, `loss_ratios` and `target`.

    Examples
    --------
    >>> explorer = RiskExplorer()
    >>> explorer.hazard.sites = ["Seattle WA"]
    >>> explorer.options.years = 100
    >>> explorer.result.probabilities.round(3)
    array([[0.045]])
    """

    _method = (
        "The rate of reaching a state is λ = ∫ P |dG|, exact for hazard curves that are straight "
        "in log-log between their levels. Shaking beyond a curve's end counts at its last level; "
        "nothing is extrapolated. The probability in t years is 1 − exp(−λt). The probability of "
        "being in a state is that of reaching it, less that of reaching the next. The rates of "
        "several sources add. With an intermediate response, the demand is lognormal at each "
        "intensity. The expected annual loss sums each state's loss ratio times the rate of "
        "ending in that state, with the asset repaired after each earthquake. A fit's interval "
        "on the rate is that of the profile likelihood; for complete capacities, of the exact "
        "distribution of their log moments; and for a Bayesian fit, of the posterior."
    )
    _study_class = RiskStudy
    _study: RiskStudy

    def __init__(
        self,
        fragility: Curve | DamageStates | None = None,
        hazard: HazardCurves | None = None,
        *,
        sources: HazardCurves | None = None,
        demand: Demand | None = None,
    ) -> None:
        super().__init__(Workspace(fragility, hazard))
        if sources is not None:
            self._study.sources.use(sources)
            self._study.view = "Sources"
        if demand is not None:
            self._study.response.use(demand)
            self._study.view = "Response"

    @property
    def options(self) -> RiskStudy:
        return self._study

    @property
    def result(self) -> DamageRisk:
        """The rates and probabilities of every state at every site, at the inputs' values."""
        return self._study.everywhere.risk

    def _answer(self) -> str:
        return answer_of(self._study)

    def _notices(self) -> Iterable[Caveat]:
        return notices_of(self._study)

    def _facts(self) -> Mapping[str, str]:
        study, sources = self._study, self._study.sources
        facts = {
            **shared.shared_facts(self._workspace),
            "Selected site": self.hazard.site,
            "Results for": "The rotated model" if study.rotated else "The model as given",
            "Time t": f"{study.years:g} years",
        }
        match study.view:
            case "Loss":
                facts["Loss ratios"] = _listed(study.ratios)
            case "Target":
                facts["Target probability"] = f"{study.target:g}"
            case "Sources":
                for unused in ("Intensity measure", "Sites", "Selected site"):
                    del facts[unused]
                facts["Hazard curves"] = f"{sources.title}: {', '.join(sources.names)}"
                facts["Their median factors"] = _listed(sources.median_factors)
                facts["Their dispersion factors"] = _listed(sources.beta_factors)
            case "Response":
                facts |= study.response.facts(with_component=not study.has_component)
        return facts

    def _links(self) -> Mapping[str, Any]:
        names = ("view", "rotated", "years", "compare_rules", "intensity", "target")
        own = {name: (self._study, name) for name in names}
        return {**shared.shared_links(self._workspace), **own}

    def _inputs(self, screen: Screen) -> list[Any]:
        return all_inputs(screen, self._study)

    def _tabs(self) -> Mapping[str, Builder]:
        tabs = risk_tabs.RiskTabs(self._study)
        builders = (
            tabs.one_site,
            tabs.damage_states,
            tabs.all_sites,
            tabs.sources,
            tabs.response,
            tabs.loss,
            tabs.target,
        )
        return dict(zip(VIEWS, builders, strict=True))

    def _results(self, screen: Screen) -> Any:
        return screen.tabs(self._tabs(), bound_to="view")


def _listed(values: Any) -> str:
    return ", ".join(f"{value:.6g}" for value in np.ravel(values))
