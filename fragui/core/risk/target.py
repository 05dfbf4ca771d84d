"""The median capacity that meets a target probability of failure."""

from dataclasses import replace

import numpy as np
from scipy.optimize import elementwise

from fragui.core import loglog
from fragui.core.checks import Floats, InputError, fraction, positive
from fragui.core.cut_short import TOLERATED_SHARE
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat, Caveats, warn
from fragui.core.rates import FailureRates, on_hazard, one_curve, site_listing, too_short
from fragui.core.segments import shifted_rates

# The median is sought up to this many dispersions beyond the hazard levels.
_REACH = 30


def required_median(
    fragility: Fragility, hazard: HazardCurves, *, probability: float = 0.01, years: float = 50
) -> Floats:
    """Return the median θ at each site that makes 1 − exp(−λt) equal `probability`.

    The curve keeps its dispersion, limits and unit. Where no median gives that probability, the
    result is NaN and a `Notice` says so.

    Examples
    --------
    >>> import fragui
    >>> seattle = fragui.demo.us_cities()["Seattle WA"]
    >>> required_median(Fragility(0.5, 0.6), seattle, probability=0.01, years=50).round(3)
    array([0.871])
    """
    medians, notices = solve_medians(fragility, hazard, probability, years)
    warn(notices)
    return medians


def solve_medians(
    fragility: Fragility, hazard: HazardCurves, probability: float, years: float
) -> tuple[Floats, list[Caveat]]:
    """Return what `required_median` does, with its notices as data."""
    fragility = one_curve(fragility)
    curve, assumed = on_hazard(fragility, hazard)
    if not isinstance(curve, Fragility):
        raise InputError("A table has no median to solve for. Fit a lognormal curve to it first.")
    chance = fraction(probability, "The target probability")
    target = -np.log1p(-chance) / positive(years, "The time in years")
    standard, levels = replace(curve, median=1.0), hazard.levels

    def excess(log_median: Floats, sites: np.ndarray) -> Floats:
        rows = levels if levels.ndim == 1 else levels[sites]
        rates = shifted_rates(standard, rows, hazard.rates[sites], log_median)
        return np.asarray(np.log(np.maximum(rates, 1e-300) / target))

    reach = _REACH * curve.beta
    bracket = np.log(levels.min()) - reach, np.log(levels.max()) + reach
    sites = np.arange(len(hazard))
    root = elementwise.find_root(excess, bracket, args=(sites,), tolerances={"xatol": 1e-12})
    medians = np.where(root.success, np.exp(np.clip(root.x, -700, 700)), np.nan)
    notices = Caveats([*assumed, *_short_curves(standard, hazard, medians, target)])
    notices += _limits_in_play(curve, hazard, medians, target)
    if not root.success.all():
        notices.add(
            "no-result",
            f"No median gives {100 * chance:g}% in {years:g} years at "
            f"{site_listing(hazard, ~root.success)}: the shaking that the hazard curve "
            "lists is rarer than that, even if all of it causes failure.",
        )
    return medians * unit_factor(curve.unit, fragility.unit), notices


def _short_curves(
    standard: Fragility, hazard: HazardCurves, medians: Floats, target: float
) -> list[Caveat]:
    unlimited = Fragility(1.0, standard.beta)
    limit, lowest, highest = standard.bounds

    def chance(x: Floats | float) -> Floats:
        ratio = np.nan_to_num(np.clip(x, lowest, highest) / medians)
        return np.where(x > limit, unlimited.probability(ratio), 0.0)

    last_level, last_rate = loglog.curve_ends(hazard.levels, hazard.rates)
    share = chance(hazard.levels[..., 0]) * hazard.rates[:, 0] / target
    omitted = (chance(np.inf) - chance(last_level)) * last_rate
    ends = FailureRates(np.full(len(hazard), target), share, omitted, ())
    return too_short("the required median", hazard, ends)


def _limits_in_play(
    curve: Fragility, hazard: HazardCurves, medians: Floats, target: float
) -> list[Caveat]:
    """The range of intensity stays where it is while the median moves, and may cut the curve."""
    if not (curve.min_intensity or curve.max_intensity) or np.isnan(medians).all():
        return []
    whole = replace(curve, median=1.0, min_intensity=None, max_intensity=None)
    rates = shifted_rates(whole, hazard.levels, hazard.rates, np.log(np.nan_to_num(medians, nan=1)))
    errors = np.where(np.isnan(medians), 0, rates / target - 1)
    if not (moved := np.abs(errors) > TOLERATED_SHARE).any():
        return []
    text = (
        f"At {site_listing(hazard, moved)} the curve with the required median is cut short by "
        "its range of intensity (NRML's minIML and maxIML). Without that range its rate "
        f"would differ from the target by up to {errors[np.abs(errors).argmax()]:+.0%}. Widen "
        "or remove the range."
    )
    return [Caveat("fragility-short", text)]
