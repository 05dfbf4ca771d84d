"""The annual failure rate of a fragility function on hazard curves."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.assumptions import require_same_measure
from fragui.core.branches import Branches
from fragui.core.checks import YEARS, Floats, InputError, each, float_array, listing, positive
from fragui.core.cut_short import TOLERATED_SHARE, cut_short
from fragui.core.damage_states import (
    Curve,
    DamageStates,
    ModelLike,
    held,
    in_unit,
    notices_of,
    one_curve,
)
from fragui.core.hazard import HazardCurves
from fragui.core.masks import keeps_mask
from fragui.core.notices import Caveat, Caveats, caveats, warn
from fragui.core.presentable import UNLABELLED, About, Presentable
from fragui.core.rules import checked_rule, interval_rates, rule_notices
from fragui.core.smoothing import added_by_smoothing

_COARSE_ERROR = 0.03
# A rarer failure comes from far in the fragility's tail, which the estimate leaves out.
_LEAST_RATE = 1e-12


@dataclass(frozen=True, eq=False)
class FailureRates(Presentable):
    """Failure rates at each site, and how far the hazard curves' ends limit them.

    Attributes
    ----------
    rates
        λ, per year.
    first_level_share
        P(x₀) G(x₀) / λ. Where it is large, shaking below the first level would add failures.
    omitted_bound
        The most that shaking beyond the curve's end could add to λ, per year.
    interpolation_error
        An estimate of the error from straight lines between the hazard's levels: λ over λ on
        `HazardCurves.smooth`, less 1. NaN if the curves are smooth already, or nothing fails.
    notices
        What was assumed, and where a hazard curve is too coarse, or it or the fragility too short.
    """

    rates: Floats
    first_level_share: Floats
    omitted_bound: Floats
    notices: tuple[Caveat, ...]
    interpolation_error: Floats | float = np.nan
    _about: About = field(default=UNLABELLED, repr=False)


def failure_rate(fragility: ModelLike, hazard: HazardCurves, *, rule: str = "exact") -> Floats:
    """Return the annual failure rate ``λ = ∫ P |dG|`` at each site (Porter 2017, Eqs. 4 and 5).

    The integral is exact for a hazard curve that is straight in log-log between its levels. Real
    curves bend, so that is mostly a little low: `HazardCurves.smooth` takes the error out. Shaking
    beyond the last level counts at that level's probability; nothing is extrapolated. A `Notice`
    warns where a hazard curve is too coarse, or it or the fragility too short.

    Parameters
    ----------
    fragility : curve, DamageStates or fit
        A fit stands for its `model`. A `Notice` repeats each of a model's own.
    hazard : HazardCurves
        The sites.
    rule : {"exact", "midpoint", "openquake"}, default "exact"
        The last two are sums over the listed levels, which show why other programs give other
        numbers.

    Returns
    -------
    numpy.ndarray
        For a curve, λ at each site. For damage states or a fit, a row for each site and a column
        for each state, even if there is only one.

    Examples
    --------
    >>> import fragui
    >>> site = fragui.HazardCurves([0.01, 10.0], [1.0, 1e-6])
    >>> fragui.failure_rate(fragui.Fragility(median=0.5, beta=0.4), site).round(6)
    array([0.000551])
    """
    if isinstance(model := held(fragility, hazard), DamageStates):
        results = [failure_rate_details(curve, hazard, rule=rule) for curve in model]
        warn(caveats([*model.notices, *(n for result in results for n in result.notices)]))
        return np.column_stack([result.rates for result in results])
    result = failure_rate_details(fragility, hazard, rule=rule)
    warn(result.notices)
    return result.rates


def failure_rate_details(
    fragility: ModelLike, hazard: HazardCurves, *, rule: str = "exact"
) -> FailureRates:
    """Return what `failure_rate` does, with its notices and bounds as data and no warning.

    Parameters
    ----------
    fragility : Fragility, TabulatedFragility, or a model or fit with one state
        The curve. A model's or a fit's notices pass on to the result.
    hazard : HazardCurves
        The sites.
    rule : {"exact", "midpoint", "openquake"}, default "exact"
        As for `failure_rate`.

    Returns
    -------
    FailureRates
        Has `rates`, `first_level_share`, `omitted_bound` and `interpolation_error`, each with a
        value for each site, and `notices`.

    Examples
    --------
    >>> import fragui
    >>> site = fragui.HazardCurves([0.01, 10.0], [1.0, 1e-6])
    >>> found = fragui.failure_rate_details(fragui.Fragility(0.5, 0.4), site)
    >>> found.rates.round(6), found.notices
    (array([0.000551]), ())
    """
    result, (curve, _) = without_line_error(fragility, hazard), curve_on_hazard(fragility, hazard)
    result = replace(result, _about=About(sites=hazard.names))
    if checked_rule(rule) == "exact":
        errors = line_errors(curve.probability, hazard, result.rates)
        notices = (*result.notices, *too_coarse(hazard, errors))
        return replace(result, notices=notices, interpolation_error=errors)
    summed = interval_rates(curve.probability, hazard.levels, hazard.rates, rule).sum(axis=1)
    return replace(result, rates=summed, notices=(*result.notices, *rule_notices(rule)))


def without_line_error(fragility: ModelLike, hazard: HazardCurves) -> FailureRates:
    """Return the exact rates and their notices, but for what lies between the hazard's levels."""
    curve, assumed = curve_on_hazard(fragility, hazard)
    result = with_ends(curve.probability, hazard, exact_rates(curve, hazard))
    short = [*too_short(curve.name, hazard, result), *fragility_short(curve, hazard, result.rates)]
    return replace(result, notices=(*assumed, *short))


def with_ends(
    chance: Callable[[Any], Floats], hazard: HazardCurves | Branches, rates: Floats
) -> FailureRates:
    """Return the `rates` of a curve in the hazard's unit, with what the hazard's ends leave out."""
    at_first = chance(hazard.levels[..., 0]) * hazard.rates[:, 0]
    last_level, last_rate = loglog.curve_ends(hazard.levels, hazard.rates)
    omitted = np.maximum(chance(np.inf) - chance(last_level), 0) * last_rate
    share = np.divide(at_first, rates, out=np.zeros_like(rates), where=rates > 0)
    return FailureRates(rates, share, omitted, (), np.full(len(rates), np.nan))


def line_errors(chance: Callable[[Any], Floats], hazard: HazardCurves, rates: Floats) -> Floats:
    """Return the relative error that straight lines give the `rates`; NaN for smooth curves."""
    errors = np.full(len(hazard), np.nan)
    if hazard.is_smooth:
        return errors
    gap = added_by_smoothing(chance, hazard.levels, hazard.rates)
    is_known = (rates > _LEAST_RATE) & (rates + gap > 0)
    return np.divide(-gap, rates + gap, out=errors, where=is_known) + 0.0


@keeps_mask
def probability_in(rate: ArrayLike, years: ArrayLike) -> Floats:
    """Return 1 − exp(−λt), the probability of one or more events in `years`.

    Parameters
    ----------
    rate : array_like
        λ, per year.
    years : float or array_like
        The time t. Every time goes with every rate: they are never paired.

    Returns
    -------
    numpy.ndarray
        The axes of `rate`, and then those of `years`.

    Examples
    --------
    >>> import fragui
    >>> print(fragui.probability_in(1 / 475, years=50).round(3))
    0.1
    >>> fragui.probability_in([1 / 475, 1 / 2475], years=[1, 50, 100]).round(3)
    array([[0.002, 0.1  , 0.19 ],
           [0.   , 0.02 , 0.04 ]])
    """
    rates = float_array(rate, "Rates")
    if not (rates >= 0).all():
        raise InputError("A rate must be a number, 0 or more.")
    return -np.expm1(-np.multiply.outer(rates, each(positive, years, YEARS)))


def curve_on_hazard(model: ModelLike, hazard: HazardCurves) -> tuple[Curve, tuple[Caveat, ...]]:
    """Return a model's only curve in the hazard's unit, with its notices and what was assumed."""
    curve, assumed = on_hazard(one_curve(model), hazard)
    return curve, (*notices_of(model, hazard), *assumed)


def on_hazard(fragility: Any, hazard: HazardCurves) -> tuple[Any, tuple[Caveat, ...]]:
    """Return a curve or damage states in the hazard's unit, and what had to be assumed."""
    fragility = held(fragility, hazard)
    if not isinstance(fragility, Curve | DamageStates) or not isinstance(hazard, HazardCurves):
        raise InputError(
            "Give a fragility function and then hazard curves, not "
            f"{type(fragility).__name__} and {type(hazard).__name__}."
        )
    assumed = require_same_measure(fragility, hazard)
    return in_unit(fragility, hazard.unit), assumed


def exact_rates(curve: Curve, hazard: HazardCurves) -> Floats:
    """Return λ at each site, for a curve that is already in the hazard's unit."""
    return curve.rates_on(hazard.levels, hazard.rates)


def site_listing(hazard: HazardCurves, chosen: Any) -> str:
    """Name the sites of a mask, for a message."""
    return listing([hazard.names[site] for site in np.flatnonzero(chosen).tolist()])


def fragility_short(
    curve: Curve, hazard: HazardCurves, rates: Floats, name: str | None = None
) -> list[Caveat]:
    """Return `cut_short` for a curve in the hazard's unit, whose exact `rates` are given."""
    return cut_short(curve, rates, partial(exact_rates, hazard=hazard), hazard.names, name=name)


def too_short(state: str, hazard: HazardCurves, *results: FailureRates) -> list[Caveat]:
    """Return a notice for each end at which a hazard curve is too short for any of `results`."""
    share = np.max([result.first_level_share for result in results], axis=0)
    ends_early = np.any([r.omitted_bound > TOLERATED_SHARE * r.rates for r in results], axis=0)
    subject = f"the fragility of {state}" if state else "this fragility"
    notices = Caveats()
    if (late := share > TOLERATED_SHARE).any():
        notices.add(
            "hazard-short",
            f"The hazard curve of {site_listing(hazard, late)} is too short for {subject}: "
            f"its first level alone gives up to {share.max():.0%} of the rate, and weaker "
            "shaking is left out, so the true rate is higher. Add lower levels.",
        )
    if ends_early.any():
        notices.add(
            "hazard-short",
            f"The hazard curve of {site_listing(hazard, ends_early)} is too short "
            f"for {subject}: shaking beyond its last positive rate could add more than "
            f"{TOLERATED_SHARE:.0%} to the failure rate. Add higher levels.",
        )
    return notices


def too_coarse(hazard: HazardCurves, errors: Floats) -> list[Caveat]:
    """Return a notice if straight lines give an error that matters. `errors` has a row a site."""
    found = np.nan_to_num(errors).reshape(len(hazard), -1)
    if not (coarse := (np.abs(found) > _COARSE_ERROR).any(axis=1)).any():
        return []
    worst = found.flat[np.abs(found).argmax()]
    text = (
        f"Straight lines between the hazard's levels make the rate at "
        f"{site_listing(hazard, coarse)} {'up to' if found.size > 1 else 'about'} {abs(worst):.1%} "
        f"too {'low' if worst < 0 else 'high'}. Use smooth curves (--smooth), or more levels."
    )
    return [Caveat("coarse-hazard", text)]
