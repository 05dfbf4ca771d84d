"""The annual failure rate of a fragility function on hazard curves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragui.core import loglog
from fragui.core.checks import Floats, InputError, float_array, listing, positive, warn
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import require_same_measure
from fragui.core.segments import linear_segments, lognormal_segments

# A curve is too short when its ends account for more than this share of the rate.
_TOLERATED_SHARE = 0.01
# Values in a block of sites: the work stays in the processor's cache, and memory stays flat.
_BLOCK_SIZE = 16_000


@dataclass(frozen=True, eq=False)
class FailureRates:
    """Failure rates at each site, and how far the hazard curves' ends limit them.

    Attributes
    ----------
    rates
        λ, per year.
    first_level_share
        P(x₀) G(x₀) / λ. Where it is large, shaking below the first level would add failures.
    omitted_bound
        The most that shaking beyond the curve's end could add to λ, per year.
    notices
        What was assumed, and where a curve is too short for the fragility.
    """

    rates: Floats
    first_level_share: Floats
    omitted_bound: Floats
    notices: tuple[str, ...]


def failure_rate(fragility: Curve | DamageStates, hazard: HazardCurves) -> Floats:
    """Return the annual failure rate λ = ∫ P |dG| at each site (Porter 2017, Eqs. 4 and 5).

    The integral is exact for a hazard curve that is straight in log-log between its levels.
    Shaking beyond the last level counts at that level's probability; nothing is extrapolated.
    A `Notice` warns where a curve is too short for the fragility. Damage states give a column
    for each state.

    Examples
    --------
    >>> site = HazardCurves([0.01, 10.0], [1.0, 1e-6])
    >>> failure_rate(Fragility(median=0.5, beta=0.4), site).round(6)
    array([0.000551])
    """
    if isinstance(fragility, DamageStates):
        results = [failure_rate_details(curve, hazard) for curve in fragility]
        warn(dict.fromkeys(notice for result in results for notice in result.notices))
        return np.column_stack([result.rates for result in results])
    result = failure_rate_details(fragility, hazard)
    warn(result.notices)
    return result.rates


def failure_rate_details(fragility: Curve, hazard: HazardCurves) -> FailureRates:
    """Return what `failure_rate` does, with its notices and bounds as data and no warning."""
    curve, assumed = on_hazard(fragility, hazard)
    rates = exact_rates(curve, hazard)
    at_first = curve.probability(hazard.levels[..., 0]) * hazard.rates[:, 0]
    last_level, last_rate = loglog.curve_ends(hazard.levels, hazard.rates)
    omitted = np.maximum(curve.probability(np.inf) - curve.probability(last_level), 0) * last_rate
    share = np.divide(at_first, rates, out=np.zeros_like(rates), where=rates > 0)
    result = FailureRates(rates, share, omitted, assumed)
    return replace(result, notices=(*assumed, *too_short(curve.name, hazard, result)))


def probability_in(rate: ArrayLike, years: float) -> Any:
    """Return 1 − exp(−λt), the probability of one or more events in `years`.

    Examples
    --------
    >>> print(probability_in(1 / 475, years=50).round(3))
    0.1
    """
    rates = float_array(rate, "Rates")
    if not (rates >= 0).all():
        raise InputError("A rate must be a number, 0 or more.")
    return -np.expm1(-rates * positive(years, "The time in years"))


def on_hazard(fragility: Any, hazard: HazardCurves) -> tuple[Any, tuple[str, ...]]:
    """Return a curve or damage states in the hazard's unit, and what had to be assumed."""
    if not isinstance(fragility, Curve | DamageStates) or not isinstance(hazard, HazardCurves):
        raise InputError(
            "Give a fragility function and then hazard curves, not "
            f"{type(fragility).__name__} and {type(hazard).__name__}."
        )
    assumed = require_same_measure(fragility, hazard)
    return fragility.to_unit(hazard.unit), assumed


def exact_rates(curve: Curve, hazard: HazardCurves) -> Floats:
    """Return λ at each site, for a curve that is already in the hazard's unit."""
    if isinstance(curve, Fragility):
        return shifted_rates(curve, hazard.levels, hazard.rates, np.zeros(1))
    corners, probabilities = curve.corners()
    blocks = _blocks(hazard.levels, hazard.rates, repeats=2)
    return np.concatenate(
        [_tabulated_rates(corners, probabilities, levels, rates) for _, levels, rates in blocks]
    )


def shifted_rates(curve: Fragility, levels: Floats, rates: Floats, log_shift: Floats) -> Floats:
    """Return λ with the median times exp(`log_shift`), whose last axis is 1 long or the sites."""
    log_median = np.log(curve.median) + log_shift
    result = np.empty((*log_median.shape[:-1], len(rates)))
    per_site = log_median.shape[-1] > 1
    for sites, *block in _blocks(levels, rates, repeats=result.size // len(rates)):
        block_levels, block_rates, start_rate = _within_limits(curve, *block)
        log_levels = np.log(block_levels)
        medians = log_median[..., sites] if per_site else log_median
        held = np.clip(block_levels[..., 0], curve.min_intensity, curve.max_intensity or np.inf)
        start = ndtr((np.log(held) - medians) / curve.beta) * start_rate
        segments = lognormal_segments(log_levels, block_rates, medians[..., None], curve.beta)
        result[..., sites] = start + segments.sum(axis=-1)
    return result


def _blocks(levels: Floats, rates: Floats, repeats: int) -> Iterator[tuple[slice, Floats, Floats]]:
    step = max(_BLOCK_SIZE // (rates.shape[1] * repeats), 32)
    for first in range(0, len(rates), step):
        sites = slice(first, first + step)
        yield sites, levels if levels.ndim == 1 else levels[sites], rates[sites]


def _within_limits(
    curve: Fragility, levels: Floats, rates: Floats
) -> tuple[Floats, Floats, Floats]:
    """Cut hazard curves to where P changes; also return the rate of shaking with P above 0."""
    limit = curve.no_damage_limit or 0.0
    lowest = max(limit, curve.min_intensity or 0.0)
    if not lowest and curve.max_intensity is None:
        return levels, rates, rates[:, 0]
    first = levels[..., :1]
    last = loglog.curve_ends(levels, rates)[0][:, None]
    highest = np.maximum(max(curve.max_intensity or np.inf, lowest), first)
    cut = np.clip(levels, lowest, highest)
    # At a limit on or beyond the curve's end, the shaking that remains counts as harmless.
    start_rate = np.where(limit < last, loglog.rates_at(levels, rates, np.array([limit])), 0.0)
    return cut, loglog.rates_at(levels, rates, cut), start_rate[:, 0]


def _tabulated_rates(
    corners: Floats, probabilities: Floats, levels: Floats, rates: Floats
) -> Floats:
    levels = np.atleast_2d(levels)
    start = np.maximum(levels[:, :1], corners[0])
    merged = np.hstack([levels, np.broadcast_to(corners, (len(levels), len(corners)))])
    knots = np.maximum(np.sort(merged, axis=1), start)
    at_knots = loglog.rates_at(levels, rates, knots)
    chance = np.interp(knots, corners, probabilities)
    return chance[:, 0] * at_knots[:, 0] + linear_segments(knots, at_knots, chance).sum(axis=1)


def too_short(state: str, hazard: HazardCurves, *results: FailureRates) -> list[str]:
    """Return a notice for each end at which a hazard curve is too short for any of `results`."""
    share = np.max([result.first_level_share for result in results], axis=0)
    ends_early = np.any([r.omitted_bound > _TOLERATED_SHARE * r.rates for r in results], axis=0)
    subject = f"the fragility of {state}" if state else "this fragility"
    notices = []
    if (late := np.flatnonzero(share > _TOLERATED_SHARE)).size:
        notices.append(
            f"The hazard curve of {listing([hazard.names[site] for site in late])} is too short "
            f"for {subject}: its first level alone gives up to {share.max():.0%} of the rate, and "
            "weaker shaking is left out, so the true rate is higher. Add lower levels."
        )
    if (early := np.flatnonzero(ends_early)).size:
        notices.append(
            f"The hazard curve of {listing([hazard.names[site] for site in early])} is too short "
            f"for {subject}: shaking beyond its last positive rate could add more than "
            f"{_TOLERATED_SHARE:.0%} to the failure rate. Add higher levels."
        )
    return notices
