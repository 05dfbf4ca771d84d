"""The Risk page."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from fragui.charts.chart import Chart
from fragui.charts.vulnerability import consequence_chart, function_chart
from fragui.core.loss.consequences import Consequences
from fragui.core.notices import Caveat
from fragui.formats.loss.library import Library
from fragui.models.origin import InputFile
from fragui.studies.risk.page.answers import answer_of, notices_of
from fragui.studies.risk.page.inputs import all_inputs
from fragui.studies.risk.page.losses import loss_facts
from fragui.studies.risk.page.tabs import TABS
from fragui.studies.risk.state import VIEW_GROUPS, RiskStudy
from fragui.studies.risk.state.sources import SHARED, OwnCurve, SourceModel
from fragui.ui import shared_inputs as shared
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen


class RiskPage(Page):
    method = (
        "The rate of reaching a state is λ = ∫ P |dG|, exact for hazard curves that are straight "
        "in log-log between their levels; smooth curves follow a monotone cubic spline there. "
        "Shaking beyond a curve's end counts at its last level; "
        "nothing is extrapolated. The probability in t years is 1 − exp(−λt). The probability of "
        "being in a state is that of reaching it, less that of reaching the next. The rates of "
        "several sources add. Where each source's chances of exceedance in one earthquake are "
        "given, its probability of failure is ∫ P |dG|, and those are weighted by the sources' "
        "probabilities. With an intermediate response, the demand is lognormal at each "
        "intensity. The expected annual loss sums each state's loss ratio times the rate of "
        "ending in that state, with the asset repaired after each earthquake. The loss curve "
        "sums those rates times the chance that the state's loss, which follows a beta "
        "distribution, exceeds each value. A fit's interval "
        "on the rate is that of the profile likelihood; for complete capacities, of the exact "
        "distribution of their log moments; and for a Bayesian fit, of the posterior. βu is "
        "uncertainty about the median: the curve at confidence Q is Φ((ln(x/θ′) + βu Φ⁻¹(Q))/βr), "
        "and the rotated curve is the mean of them all. The rate's fractiles are over those "
        "curves and any branches of the hazard, taken as independent, and its spread is the "
        "variance of ln λ. The risk-targeted motion is the 10th percentile of the curve that "
        "meets the target."
    )
    open_tab = "view"
    tab_groups = VIEW_GROUPS
    study: RiskStudy

    @staticmethod
    def preview(value: Any) -> Chart | None:
        first = next(iter(value.values())) if isinstance(value, Library) else None
        if isinstance(first, Consequences):
            return consequence_chart(first)
        return first and function_chart(first)

    def answer(self) -> str:
        return answer_of(self.study)

    def notices(self) -> Iterable[Caveat]:
        return notices_of(self.study)

    def facts(self) -> Mapping[str, str]:
        study, sources = self.study, self.study.sources
        facts = {
            **shared.shared_facts(self.workspace),
            "Selected site": self.workspace.hazard.site,
            "Results for": "The rotated model" if study.rotated else "The model as given",
            "Time t": f"{study.years:g} years",
        }
        match study.view:
            case "Loss":
                shown = (
                    "Hazard curves",
                    "Intensity measure",
                    "Between the levels",
                    "Selected site",
                )
                kept = (
                    [name for name in facts if name != "Time t"] if study.is_about_model else shown
                )
                facts = {name: facts[name] for name in kept} | loss_facts(study)
            case "Uncertainty":
                del facts["Results for"]
            case "Target" if study.usgs:
                del facts["Time t"]
                facts["Target"] = study.param.usgs.label
            case "Target":
                facts["Target probability"] = f"{study.target:g}"
            case "Sources":
                for unused in ("Intensity measure", "Sites", "Selected site"):
                    del facts[unused]
                facts["Hazard curves"] = f"{sources.title}: {', '.join(sources.names)}"
                facts |= _own_curves(sources)
                facts["Their median factors"] = _listed(sources.median_factors)
                facts["Their dispersion factors"] = _listed(sources.beta_factors)
                facts["Their probabilities"] = _listed(sources.probabilities)
                if sources.per_event:
                    del facts["Time t"]
                    facts["The curves hold"] = "Chances of exceedance in one earthquake"
            case "Response":
                facts |= study.response.facts(with_component=not study.has_component)
        return facts

    def files(self) -> list[InputFile]:
        study = self.study
        own = {
            "Sources": study.sources.files,
            "Response": study.response.files,
            "Loss": study.own_files,
        }.get(study.view, ())
        return [*shared.shared_files(self.workspace), *own]

    def links(self) -> Mapping[str, Any]:
        names = ("view", "rotated", "years", "compare_rules", "intensity", "target", "usgs")
        own = {name: (self.study, name) for name in names}
        return {**shared.shared_links(self.workspace), **own}

    def inputs(self, screen: Screen) -> list[Any]:
        return all_inputs(screen, self.study)

    def tabs(self) -> Mapping[str, Builder]:
        return {title: partial(build, self.study) for title, build in TABS.items()}


def _own_curves(sources: SourceModel) -> dict[str, str]:
    """Return each source's curve in full, as given, unless all have the shared one."""

    def in_words(own: OwnCurve) -> str:
        curve = own.model[0]
        numbers = (f"{name} {_listed(x)}" for name, x in {**curve.numbers, **curve.limits}.items())
        scale = " in ".join(filter(None, (curve.measure, curve.unit)))
        return "; ".join(filter(None, (own.label, curve.name, scale, *numbers)))

    pairs = zip(sources.names, sources.own_curves, strict=True)
    each = {f"Curve of {name}": in_words(own) if own else SHARED for name, own in pairs}
    return each if any(sources.own_curves) else {}


def _listed(values: Any) -> str:
    return ", ".join(f"{value:.6g}" for value in np.ravel(values))
