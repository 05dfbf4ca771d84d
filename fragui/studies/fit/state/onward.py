"""Handing a fit on: as a file, as the shared model, or as a demand model."""

from dataclasses import replace
from functools import partial

import numpy as np

from fragui.core.checks import attempt
from fragui.core.damage_states import DamageStates
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.analyses.cloud import CENSORED
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.result import Fit
from fragui.formats.fragility.writer import fragility_bytes
from fragui.models.origin import FittedDemand, Origin
from fragui.studies.fit.state import FitStudy
from fragui.studies.registry import go_to, taker


def export_curves(study: FitStudy, format: str) -> tuple[bytes, tuple[Caveat, ...]]:
    """Return a fragility file of every group that has curves, and its notices."""
    models, notices = [], Caveats()
    for data in study.data.groups:
        if fit := attempt(partial(study.fit_of, data)):
            models.append(_named(study, fit))
        else:
            notices.add("no-result", f"{data.group} has no fit and is left out.")
    content, written = fragility_bytes(models or [study.fit.model], format)
    return content, (*notices, *written)


def _named(study: FitStudy, fit: Fit | ResponseFit) -> DamageStates:
    return replace(fit.model, id=fit.model.id or f"Fit: {study.data.title}")


def send_curves(study: FitStudy, page: str) -> None:
    """Hand the fit on with its sampled curves; to Rotate also with the state's βu."""
    fit, state = study.fit, study.state_index
    misfits = (notice for test in study.in_hand.tests for notice in test.notices)
    notices = Caveats([*study.assumed, *fit.notices, *misfits])
    if isinstance(fit, Fit):
        samples = fit.solution.curve_samples(0.9, study.draws, study.seed)
    else:
        samples = fit.curve_samples(0.9, study.draws)
        notices += fit.tail_notices(study.site) if study.site else ()
    if fit.model.measure is None:
        notices.add(
            "assumed-measure",
            "The observations name no intensity measure, so they are taken to be on that "
            "of the hazard. To name it, change how they are read.",
        )
    study.workspace.send(
        replace(_named(study, fit), notices=tuple(notices)),
        beta_u=float(f"{fit.beta_u[state]:.3g}") if page == "Rotate" else None,
        samples=samples._replace(errors=np.array(fit.beta_u)),
        evidence=fit.evidence(),
        origin=Origin("Fit", tuple(study.own_files)),
    )
    study.workspace.fragility.state = state
    # On Risk, the interval belongs to the curve as it was fitted.
    go_to(study.workspace, page, **({"rotated": False} if page == "Risk" else {}))


def send_demand(study: FitStudy) -> None:
    analysis = study.responses
    fitter, limit = analysis.fitter, analysis.fit.thresholds[study.state_index]
    notices = Caveats(fitter.notices)
    notices += (n for test in (analysis.tests if fitter.regresses else ()) for n in test.notices)
    if fitter.method == CENSORED and fitter.runs.collapsed.any():
        notices.add(
            "assumed-value",
            f"Collapses count as demands of {fitter.cloud.ceiling:.3g} or more. For a "
            "component that outlasts that, fit with a collapse model.",
        )
    capacity = float(limit if np.isfinite(limit) else np.median(fitter.runs.standing))
    title = ", ".join(filter(None, (study.data.title, analysis.data.group)))
    origin = Origin("Fit", tuple(study.own_files))
    listed = taker("demand")
    listed.study_in(study.workspace).take(
        FittedDemand(fitter.demand, title, origin, tuple(notices), capacity)
    )
    study.workspace.page = listed.title
