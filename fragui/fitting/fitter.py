"""From observations to a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.notices import Caveat
from fragui.fitting.estimate import (
    LIKELIHOOD,
    LOG_MOMENTS,
    MOMENTS,
    Estimate,
    model_covariance,
    robust_covariance,
    solve_by,
)
from fragui.fitting.explanations import cautions, no_fit
from fragui.fitting.likelihood import Cells
from fragui.fitting.newton import Verdict, threshold_of_state
from fragui.fitting.observations import Observations, as_observations
from fragui.fitting.result import Fit
from fragui.fitting.tally import merge_levels, tally

METHODS = (LIKELIHOOD, LOG_MOMENTS, MOMENTS)


class NoFitError(InputError):
    """Sound observations that allow no estimate."""


def fit_fragility(
    observations: Observations | Sequence[Observations],
    *,
    separate_betas: bool = False,
    bins: bool = False,
    method: str | None = None,
) -> Fit:
    """Fit P(state ≥ k | x) = Φ(ln(x/θ_k)/β) to observations. No starting guess is needed.

    Parameters
    ----------
    observations : Observations
        Capacities, counts, damage states or losses; or what `read_observations` returns, if that is
        one group.
    separate_betas : bool, default False
        Fit each state alone, with its own β. The curves may then cross.
    bins : bool, default False
        Move each intensity to the centre of its bin first, as the liquefaction study does. There
        are three bins a decade, and the first holds everything up to 2.154.
    method : str, optional
        ``"likelihood"`` serves all data. Capacities without censoring also allow ``"log-moments"``
        (their default: the mean and the N − 1 standard deviation of the logarithms) and
        ``"moments"`` (the lognormal with their mean and standard deviation).

    Returns
    -------
    Fit
        The curves with their uncertainty. It goes wherever a model does.

    Raises
    ------
    InputError
        If no state has a fit. The message says why, and what the data do tell.

    Examples
    --------
    >>> import fragui
    >>> stripes = fragui.Observations.from_counts([0.4, 0.5, 0.6], [2, 5, 8], trials=10, unit="g")
    >>> fragui.fit_fragility(stripes).model["failure"]
    Fragility(median=0.493849, beta=0.241778, unit='g', name='failure')
    """
    observations = as_observations(observations)
    method = _method(observations, method)
    cells, names = tally(observations, bins), observations.states
    separate = separate_betas and len(names) > 1
    fit_states = _each_alone if separate else _together
    parts, slots, unfitted = fit_states(method, cells, observations, bins)
    if not slots:
        reasons = [f"{name}: {reason}" for name, reason in unfitted.items()]
        raise NoFitError(" ".join(reasons) if separate else unfitted[names[0]])
    if observations.weights is not None:
        # The curvature of a weighted likelihood does not tell how precise its maximum is.
        parts = [replace(p, covariance=robust_covariance(p, observations, bins)) for p in parts]
    fitted = tuple(name for name in names if name not in unfitted)
    notices = [
        Caveat("no-result", f"No curve for {name!r}. {reason}") for name, reason in unfitted.items()
    ]
    return Fit(
        observations=observations,
        states=fitted,
        method=method,
        separate_betas=separate,
        bins=bins,
        unfitted=unfitted,
        _notices=(*observations.notices, *notices, *cautions(parts, slots, fitted)),
        _cells=cells,
        _parts=tuple(parts),
        _slots=tuple(slots),
    )


_Outcome = tuple[list[Estimate], list[tuple[int, int]], dict[str, str]]


def _together(method: str, cells: Cells, observations: Observations, bins: bool) -> _Outcome:
    solved, names = solve_by(method, cells), observations.states
    if solved.verdict[0] != Verdict.FITTED:
        return [], [], dict.fromkeys(names, no_fit(solved.verdict[0], cells, observations, bins))
    present = (cells.totals()[0] > 0) | cells.has_capacities
    threshold = threshold_of_state(present)
    log_medians = solved.log_medians[0, np.flatnonzero(present)[1:] - 1]
    beta, shown = float(solved.beta[0]), cells.keep_states(present)
    covariance = model_covariance(method, shown, log_medians, beta)
    estimate = Estimate(method, shown, np.cumsum(present) - 1, log_medians, beta, covariance)
    unfitted = {
        name: "Nothing reached it." if present[: k + 1].any() else "Everything reached it."
        for k, name in enumerate(names)
        if threshold[k] < 0
    }
    return [estimate], [(0, int(k)) for k in threshold if k >= 0], unfitted


def _each_alone(method: str, cells: Cells, observations: Observations, bins: bool) -> _Outcome:
    parts, unfitted = [], {}
    for state, name in enumerate(observations.states, 1):
        part = merge_levels(cells.reaching(state))
        (log_medians,), (beta,), (verdict,) = solve_by(method, part)
        if verdict != Verdict.FITTED:
            unfitted[name] = no_fit(verdict, part, observations, bins)
            continue
        relabel = (np.arange(cells.thresholds + 1) >= state).astype(np.intp)
        covariance = model_covariance(method, part, log_medians, beta)
        parts.append(Estimate(method, part, relabel, log_medians, float(beta), covariance))
    return parts, [(part, 0) for part in range(len(parts))], unfitted


def _method(observations: Observations, method: str | None) -> str:
    complete = observations.is_complete
    if method is None:
        return LOG_MOMENTS if complete else LIKELIHOOD
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. The methods are {listing(METHODS)}.")
    if method != LIKELIHOOD and not complete:
        raise InputError(
            f"The method {method!r} needs the capacity of every specimen, without censoring. "
            "Use 'likelihood' for these data."
        )
    return method
