"""The sentence and the notices of each view of the Risk page."""

from collections.abc import Callable

import numpy as np

from fragui.charts.table import percent
from fragui.core.checks import listing
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.rates import probability_in
from fragui.core.risk.damage import crossing_notices
from fragui.core.risk.events import EventRisk
from fragui.studies.risk.analysis import MOST_SITES_LIVE
from fragui.studies.risk.analysis.sources import without_weights
from fragui.studies.risk.figures.spread import fractiles_of
from fragui.studies.risk.page.losses import loss_answer, loss_notices
from fragui.studies.risk.state import RiskStudy
from fragui.ui.actions import dragging

_EXAMPLE_DEMAND = Caveat(
    "assumed-value", "The demand model is an example. Enter that of your structure."
)


def _after(study: RiskStudy) -> str:
    return " after rotation" if study.rotated else ""


def _state(study: RiskStudy) -> str:
    return f"“{study.everywhere.given.names[study.state]}”"


def _period(rate: float) -> str:
    return f"{1 / rate:,.0f}" if 1e-12 < rate <= 0.01 else f"{1 / rate:.3g}"


def _how_often(rate: float, years: float) -> str:
    if rate < 1e-300:
        return "is never reached"
    chance = percent(probability_in(rate, years))
    return f"is reached once in {_period(rate)} years ({chance} in {years:g} years)"


def _one_site(study: RiskStudy) -> str:
    parts = study.at_site.integrals[study.rotated]
    often = _how_often(parts.rate, study.years)
    sentence = f"At {parts.site.names[0]}{_after(study)}, {_state(study)} {often}"
    if not study.rotated and (spread := study.rate_spread) is not None:
        low, high = map(percent, probability_in(spread[:2], study.years))
        return f"{sentence}; the 90% interval is {low} to {high}."
    if study.rotated or parts.rate < 1e-300:
        return f"{sentence}."
    middle = with_unit(parts.intensity_at_share(0.5), parts.site.unit)
    return f"{sentence}, half from shaking below {middle}."


def _uncertainty(study: RiskStudy) -> str:
    rates, (low, *_, high) = study.spread.distribution, fractiles_of(study.spread)
    start, mean = f"At {rates.hazard.names[0]}, {_state(study)}", rates.mean[0]
    if mean < 1e-300 or not rates.has_spread:
        return f"{start} {_how_often(mean, study.years)}."
    sentence = f"{start} is reached once in {_period(mean)} years on average"
    if high < 1e-300:
        return f"{sentence}, but with 95% confidence never."
    rarest = f"to {_period(low)} years" if low > 1e-300 else "years or more"
    sentence += f"; with 90% confidence, once in {_period(high)} {rarest}."
    if not rates.hazard.branches or np.isnan(share := rates.hazard_share[0]):
        return sentence
    causes = f"{share:.0%} is due to the hazard and {1 - share:.0%} to the fragility"
    return f"{sentence} Of that spread, {causes}."


def _damage_states(study: RiskStudy) -> str:
    model, risk = study.everywhere.model, study.at_site.risk
    chance = model[study.state].probability(study.intensity)
    return (
        f"The chance of reaching {_state(study)}{_after(study)} is {percent(chance)} at "
        f"{with_unit(study.intensity, study.workspace.unit)}, and "
        f"{percent(risk.probabilities[0, study.state])} in {study.years:g} years at "
        f"{risk.hazard.names[0]}."
    )


def _all_sites(study: RiskStudy) -> str:
    risk = study.everywhere.risk
    chances, names = risk.probabilities[:, study.state], risk.hazard.names
    least, most = (
        f"{percent(chances[site])} at {names[site]}"
        for site in (int(chances.argmin()), int(chances.argmax()))
    )
    spread = f"runs from {least} to {most}" if len(names) > 1 else f"is {most}"
    sample = " That is on a sample of the sites." if study.workspace.hazard.is_sampled else ""
    time = f"in {study.years:g} years{_after(study)}"
    return f"The chance of reaching {_state(study)} {time} {spread}.{sample}"


def _source_states(study: RiskStudy) -> list[str]:
    return list(dict.fromkeys(curve.name for curve in study.source_risk.fragilities))


def _sources(study: RiskStudy) -> str:
    risk, (name, *others) = study.source_risk, _source_states(study)
    start, state = f"{study.sources.place}{_after(study)}", "failure" if others else f"“{name}”"
    if isinstance(risk, EventRisk):
        total = risk.probability
        sentence = f"{start}, the chance of {state} in one earthquake is {percent(total)}"
    else:
        total = risk.rate
        sentence = f"{start}, {state} {_how_often(total, study.years)}"
    if total < 1e-300:
        return f"{sentence}."
    first = int(risk.shares.argmax())
    return f"{sentence}, with {risk.shares[first]:.0%} of that from {risk.names[first]}."


def _source_notices(study: RiskStudy) -> list[Caveat]:
    risk, sources, notices = study.source_risk, study.sources, Caveats(study.sources.notices)
    if not all(sources.own_curves):
        notices += study.workspace.fragility.curve_notices
    if len(states := _source_states(study)) > 1:
        notices.add(
            "matched-states",
            f"The sources' curves are of different states ({listing(states, 8)}), which are all "
            "taken for the same failure.",
        )
    if study.rotated and any(sources.own_curves):
        notices.add(
            "assumed-value", "The sliders' βu and p rotate every source's curve, kept or not."
        )
    return [*notices, *risk.notices, *without_weights(risk, study.intensity)]


def _response(study: RiskStudy) -> str:
    risk = study.response_risk
    state, after = (study.state, _after(study)) if study.has_component else (0, "")
    name = (
        _state(study)
        if study.has_component
        else f"damage to the {'component' if study.response.fitted else 'wall'}"
    )
    often = _how_often(risk.rates[0, state], study.years)
    collapse = " and collapse" * (risk.demand.collapse is not None)
    return f"With this demand{collapse} at {risk.hazard.names[0]}{after}, {name} {often}."


def _target(study: RiskStudy) -> str:
    analysis = study.targeted(study.at_site)
    (required,), _ = analysis.required
    site, unit = analysis.sites.names[0], study.workspace.unit
    goal = f"{100 * analysis.target:g}% in {analysis.years:g} years at {site}"
    if np.isnan(required):
        return f"No median gives {goal}; see the notice."
    if study.usgs:
        motions = analysis.motions
        sentence = f"For {goal}, the risk-targeted motion is {with_unit(motions.motion[0], unit)}"
        if np.isnan(ratio := motions.coefficient[0]):
            return f"{sentence}."
        uniform = with_unit(motions.uniform_hazard[0], unit)
        return f"{sentence}: {ratio:.3f} times the {uniform} of 2% in 50 years."
    return (
        f"For {goal}, {_state(study)} needs a median{_after(study)} of "
        f"{with_unit(required, unit)}, {required / analysis.lognormal.median:.2f} times its own."
    )


def _compare(study: RiskStudy) -> str:
    rows, site = study.comparison.rows, study.at_site.sites.names[0]
    if len(rows) == 1:
        return _one_site(study)
    numbers = study.comparison.numbers(study.years)
    chances = numbers["probability_rotated" if study.rotated else "probability"]
    each = (f"{row.name} {percent(chance)}" for row, chance in zip(rows, chances, strict=True))
    return f"The chance in {study.years:g} years at {site}{_after(study)}: {', '.join(each)}."


_ANSWERS: dict[str, Callable[[RiskStudy], str]] = {
    "One site": _one_site,
    "Uncertainty": _uncertainty,
    "Damage states": _damage_states,
    "All sites": _all_sites,
    "Sources": _sources,
    "Response": _response,
    "Loss": loss_answer,
    "Target": _target,
    "Compare": _compare,
}


def answer_of(study: RiskStudy) -> str:
    """Return the open view's sentence, which must not pass for one that includes βu."""
    unused = study.workspace.settings.beta_u > 0 and not study.rotated and study.is_about_model
    is_moot = study.view in ("Loss", "Uncertainty") or (study.view == "Target" and study.usgs)
    caveat = " βu is not added." if unused and not is_moot else ""
    return _ANSWERS[study.view](study) + caveat


def _about_fit(study: RiskStudy) -> list[Caveat]:
    if (found := study.workspace.rate_intervals) is None:
        return []
    return study.workspace.rotation_notices if study.rotated else found.interval_notices


def notices_of(study: RiskStudy) -> list[Caveat]:
    """Return the notices of the open view, and which results rest on a fit to a table."""
    if not study.is_about_model:
        return _of_view(study)
    given, rotated = study.everywhere.given, study.everywhere.rotated
    pairs = zip(study.workspace.fragility.loaded, given, strict=True)
    replaced = [
        Caveat(
            "lognormal-fit",
            f"The sliders have replaced the table of {now.name} with a lognormal curve.",
        )
        for before, now in pairs
        if before.numbers.keys() != now.numbers.keys()
    ]
    counted = study.spread if study.view == "Uncertainty" else study.everywhere
    told = [*counted.twice_uncertain, *_of_view(study)]
    if study.view in ("One site", "Damage states", "Compare"):
        told += study.comparison.notices
    if study.view in ("Sources", "Response", "Target", "Uncertainty"):
        return [*replaced, *told]
    added = [text for text in rotated.notices if text not in given.notices]
    own = [text for text in told if text not in added]
    return [*replaced, *own, *(text.prefixed("For the rotated model: ") for text in added)]


def _of_view(study: RiskStudy) -> list[Caveat]:
    workspace = study.workspace
    match study.view:
        case "One site" | "Compare":
            model, parts = study.at_site.model, study.at_site.integrals[study.rotated]
            return [*model.notices, *parts.notices, *crossing_notices(model), *_about_fit(study)]
        case "Uncertainty":
            is_added = workspace.settings.beta_u > 0
            of_model = workspace.fragility.curve_notices if is_added else study.spread.given.notices
            return [*of_model, *study.spread.distribution.notices]
        case "Damage states":
            return [notice for risk in study.at_site.risks for notice in risk.notices]
        case "Sources":
            return _source_notices(study)
        case "Response":
            guessed = study.has_component and study.response.is_example
            return [
                *study.response_risk.notices,
                *study.response.notices,
                *[_EXAMPLE_DEMAND] * guessed,
            ]
        case "Target":
            # Solving for thousands of sites waits for the end of a drag, as their table does.
            few = len(workspace.hazard.curves) <= MOST_SITES_LIVE
            analysis = study.everywhere if few or not dragging.get() else study.at_site
            analysis = study.targeted(analysis)
            solved = (*analysis.required[1], *analysis.motions.notices)
            shared = (*workspace.hazard.notices, *study.at_site.sites.notices)
            return [*shared, *workspace.fragility.curve_notices, *solved]
        case "Loss":
            return loss_notices(study)
        case _:
            return [*workspace.hazard.notices, *study.everywhere.risk.notices]
