"""Bayesian updating of an existing fragility with new observations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragui.core.checks import Floats, InputError, listing, positive
from fragui.core.damage_states import DamageStates, ModelLike, as_damage_states, in_unit
from fragui.core.fragility import Fragility
from fragui.core.labels import are_unnamed, match_names, match_states, state_key
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import seeded
from fragui.fitting.estimate import BAYESIAN, Estimate
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import Cells, evaluate, log_likelihood
from fragui.fitting.newton import to_parameters
from fragui.fitting.observations import Observations, as_observations
from fragui.fitting.result import Fit
from fragui.fitting.sampling import batches
from fragui.fitting.tally import merge_levels, tally

_DRAWS, _PILOT_DRAWS, _PILOTS = 20_000, 2_000, 2
_TAIL_FREEDOM = 6
# With more distinct observations the posterior is normal, and weighing the draws is slow.
_MOST_WEIGHED = 1_000
_FEWEST_EFFECTIVE_DRAWS = 300
_SURPRISE = 3.0


def update_fragility(
    prior: ModelLike,
    observations: Observations | Sequence[Observations],
    *,
    median_uncertainty: float = 0.3,
    beta_uncertainty: float = 0.2,
    separate_betas: bool = False,
    bins: bool = False,
    seed: int = 0,
    prior_states: Sequence[str] | None = None,
) -> Fit:
    """Update existing curves with observations, even ones that allow no fit of their own.

    Beforehand ln θ and ln β are normal about the prior's. States that share a β are updated
    together and stay in order: their mean ln θ has `median_uncertainty`, and the logarithm of each
    gap between them has `beta_uncertainty`.

    Parameters
    ----------
    prior : curve, DamageStates or fit
        The existing curves. A fit gives only its best curves, and not their uncertainty.
    observations : Observations
        As for `fit_fragility`, but without sampling weights.
    median_uncertainty, beta_uncertainty : float, optional
        The standard deviations of ln θ and of ln β beforehand.
    separate_betas : bool, default False
        As for `fit_fragility`.
    bins : bool, default False
        As for `fit_fragility`.
    seed : int, default 0
        The same seed gives the same draws.
    prior_states : sequence of str, optional
        The prior's state for each observed one. By default they are paired by name, in any letter
        case.

    Returns
    -------
    Fit
        The posterior medians of θ and β, with their uncertainty.

    Examples
    --------
    >>> import fragui
    >>> survivors = fragui.Observations.from_counts([0.5], failures=[0], trials=5)
    >>> fragui.update_fragility(fragui.Fragility(0.5, 0.4), survivors).medians.round(2)
    array([0.73])
    """
    observations = as_observations(observations)
    if observations.weights is not None:
        raise InputError(
            "An update needs to know how much the observations tell, which sampling weights "
            "leave open. Fit them with fit_fragility, or give whole counts (count=)."
        )
    spreads = (
        positive(median_uncertainty, "The prior's uncertainty in the median"),
        positive(beta_uncertainty, "The prior's uncertainty in β"),
    )
    if max(spreads) > 3:
        raise InputError(f"A prior uncertainty of {max(spreads):g} is too wide. The most is 3.")
    curves, observations, notices = _matched(as_damage_states(prior), observations, prior_states)
    log_medians, betas = np.log([c.median for c in curves]), np.array([c.beta for c in curves])
    shared = bool(np.allclose(betas, betas[0]) and np.all(np.diff(log_medians) > 0))
    if not shared and not separate_betas:
        notices.add(
            "assumed-value",
            "The prior's states differ in β or share a median, so each is updated alone.",
        )
    separate = len(curves) > 1 and (separate_betas or not shared)
    cells, states = tally(observations, bins), np.arange(len(curves))
    parts, slots = [], []
    for number, chosen in enumerate(states[:, None] if separate else [states]):
        part = merge_levels(cells.reaching(chosen[0] + 1)) if separate else cells
        posterior = _Posterior(part, log_medians[chosen], betas[chosen[0]], *spreads)
        estimate, cautions = posterior.estimate(seeded(_DRAWS, seed, number))
        parts.append(estimate)
        slots += [(number, k) for k in range(len(chosen))]
        notices += cautions
    return Fit(
        observations=observations,
        states=observations.states,
        method=BAYESIAN,
        separate_betas=separate,
        bins=bins,
        unfitted={},
        _notices=tuple(dict.fromkeys([*observations.notices, *notices])),
        _cells=cells,
        _parts=tuple(parts),
        _slots=tuple(slots),
    )


def _matched(
    prior: DamageStates, data: Observations, prior_states: Sequence[str] | None
) -> tuple[list[Fragility], Observations, Caveats]:
    """Put the prior in the observations' unit, and pair its states with theirs."""
    if not same_measure(prior.measure, data.measure):
        raise InputError(
            f"The prior is on {prior.measure} but the observations are on {data.measure}. "
            "Use a prior on the same measure."
        )
    notices = Caveats(_assumed_scale(prior, data))
    prior = in_unit(prior.to_lognormal(), data.unit)
    notices += [notice.prefixed("The prior: ") for notice in prior.notices]
    names, places = data.states, _places(prior, data, prior_states)
    pairs = [(name, prior.names[place]) for name, place in zip(names, places, strict=True)]
    renamed = [f"{a} updates {b}" for a, b in pairs if state_key(a) != state_key(b)]
    if renamed and (len(prior) > 1 or not are_unnamed(prior.names)):
        notices.add("matched-states", f"Of the prior's curves, {listing(renamed, 8)}.")
    if (
        kind_of(data).outcome == "state"
        and places == list(range(len(names)))
        and len(names) < len(prior)
    ):
        unseen = listing(prior.names[len(names) :])
        notices.add("assumed-value", f"Nothing is taken to have reached {unseen}.")
        names, places = prior.names, list(range(len(prior)))
    curves = [prior[place].lognormal for place in places]
    if any(curve.limits for curve in curves):
        notices.add("not-read", "The prior's limits on intensity are not carried into the update.")
    matched = replace(data, states=names, measure=data.measure or prior.measure, unit=prior.unit)
    return curves, matched, notices


def _assumed_scale(prior: DamageStates, data: Observations) -> list[Caveat]:
    taken = [f"in {prior.unit}"] * bool(prior.unit and not data.unit)
    taken += [f"on {prior.measure}"] * bool(prior.measure and not data.measure)
    notices = Caveats()
    if taken:
        text = (
            f"The observations do not say, and are taken to be {listing(taken)}, as the prior is."
        )
        notices.add("assumed-unit" if prior.unit and not data.unit else "assumed-measure", text)
    if not prior.unit and data.unit not in (None, "g"):
        notices.add("assumed-unit", f"The prior names no unit; it is taken to be in {data.unit}.")
    return notices


def _places(prior: DamageStates, data: Observations, chosen: Sequence[str] | None) -> list[int]:
    """Return the position in the prior of each observed state."""
    names, offered = data.states, prior.names
    if chosen is not None:
        chosen = [chosen] if isinstance(chosen, str) else list(chosen)
        places = match_names(chosen, offered, state_key) if len(chosen) == len(names) else None
    else:
        places = match_states(names, offered)
        if places is None and kind_of(data).outcome == "state" and are_unnamed(names):
            # Grades that are numbers count from the lightest, and the worst may not have occurred.
            places = match_states(names, offered[: len(names)])
    if places is None:
        given = f" {listing(chosen, 8)} will not do." if chosen else ""
        raise InputError(
            f"The observations are of {listing(names, 8)}, but the prior has curves for "
            f"{listing(offered, 8)}. Which is which?{given} Name the prior's state for each "
            "observed one, in order (--prior-states, or prior_states= in Python), or use another "
            "prior."
        )
    if places != sorted(places):
        raise InputError(
            f"The observations' states run {listing(names, 8)}, but in the prior they come in "
            f"another order: {listing(offered, 8)}. List both from the lightest to the worst."
        )
    return places


@dataclass(frozen=True)
class _Posterior:
    """The posterior of u, which is standard normal beforehand: (shift, each gap, β)."""

    cells: Cells
    log_medians: Floats
    beta: float
    median_spread: float
    beta_spread: float

    def values(self, u: Floats) -> tuple[Floats, Floats]:
        growth = np.exp(np.clip(self.beta_spread * u[:, 1:], -30, 30))
        steps = np.cumsum(np.diff(self.log_medians) * growth[:, :-1], axis=1)
        steps = np.column_stack([np.zeros(len(u)), steps])
        level = self.log_medians.mean() + self.median_spread * u[:, :1]
        return level + steps - steps.mean(axis=1, keepdims=True), self.beta * growth[:, -1]

    def parameters(self, u: Floats) -> Floats:
        return to_parameters(*self.values(u), self.cells.centre)

    def log_density(self, u: Floats) -> Floats:
        splits = np.cumsum(list(batches(len(u), len(self.cells.state))))[:-1]
        parts = [log_likelihood(self.cells, self.parameters(some)) for some in np.split(u, splits)]
        return np.asarray(np.concatenate(parts) - 0.5 * np.sum(u**2, axis=1))

    def peak(self) -> tuple[Floats, Floats]:
        """Return the highest mode, and the covariance there.

        Data far from the prior can be explained by a flatter curve or by a shifted one, and each
        is a mode. So the search starts both at the prior and at the data.
        """
        starts = np.zeros((2, len(self.log_medians) + 1))
        starts[1, 0] = (self.cells.centre - self.log_medians.mean()) / self.median_spread
        peaks = [self._climb(start[None]) for start in starts]
        return max(peaks, key=lambda peak: self.log_density(peak[0][None])[0])

    def _climb(self, u: Floats) -> tuple[Floats, Floats]:
        """Take damped Gauss-Newton steps."""
        axes = np.eye(u.size)
        for _ in range(200):
            (value,), (gradient,), (information,) = evaluate(self.cells, self.parameters(u))
            slopes = (self.parameters(u + 1e-5 * axes) - self.parameters(u - 1e-5 * axes)) / 2e-5
            covariance = np.linalg.inv(slopes @ information @ slopes.T + axes)
            gradient = slopes @ gradient - u[0]
            step = covariance @ gradient
            if gradient @ step < 1e-5:
                return u[0], np.asarray(covariance, dtype=float)
            for _ in range(50):
                if self.log_density(u + step)[0] > value - 0.5 * np.sum(u**2):
                    break
                step /= 2
            u = u + step
        return u[0], np.asarray(covariance, dtype=float)  # Near enough: the weights correct it.

    def estimate(self, generator: np.random.Generator) -> tuple[Estimate, list[Caveat]]:
        mean, covariance = self.peak()
        notices = Caveats()
        if len(self.cells.state) > _MOST_WEIGHED:
            half = generator.multivariate_normal(0 * mean, covariance, _DRAWS // 2, method="eigh")
            u = mean + np.concatenate([half, -half])
        else:
            for _ in range(_PILOTS):
                u, weight = self._weighed(generator, mean, covariance, _PILOT_DRAWS)
                mean = weight @ u
                covariance = 0.1 * covariance + 0.9 * (weight * (u - mean).T) @ (u - mean)
            u, weight = self._weighed(generator, mean, covariance, _DRAWS)
            if not 1 / np.sum(weight**2) > _FEWEST_EFFECTIVE_DRAWS:
                raise InputError(
                    "The prior and the data disagree too much for a reliable update. Check their "
                    "units, or fit the data alone."
                )
            picks = np.searchsorted(np.cumsum(weight), (np.arange(_DRAWS) + 0.5) / _DRAWS)
            u = u[picks]
        if np.abs(mean).max() > _SURPRISE:
            notices.add(
                "doubtful-input",
                f"The data move the prior by {np.abs(mean).max():.1f} of its standard "
                "deviations. Check that both describe the same thing in the same unit, or "
                "widen the prior.",
            )
        draws = np.column_stack(self.values(u))
        centre, states = np.median(draws, axis=0), np.arange(self.cells.thresholds + 1)
        spread = np.cov(draws.T)
        return Estimate(
            BAYESIAN, self.cells, states, centre[:-1], centre[-1], spread, draws
        ), notices

    def _weighed(
        self, generator: np.random.Generator, mean: Floats, covariance: Floats, draws: int
    ) -> tuple[Floats, Floats]:
        """Importance sampling from Student's t, in mirrored pairs."""
        half = generator.standard_normal((draws // 2, len(mean)))
        half /= np.sqrt(generator.chisquare(_TAIL_FREEDOM, (len(half), 1)) / _TAIL_FREEDOM)
        t = np.concatenate([half, -half])
        u = mean + t @ np.linalg.cholesky(covariance).T
        proposal = -0.5 * (_TAIL_FREEDOM + len(mean)) * np.log1p(np.sum(t**2, 1) / _TAIL_FREEDOM)
        log_weight = self.log_density(u) - proposal
        weight = np.exp(log_weight - log_weight.max())
        return u, weight / weight.sum()
