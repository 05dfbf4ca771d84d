"""The median capacity that meets a target probability of failure, and the motion behind it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from fragui.core import loglog
from fragui.core.checks import YEARS, Floats, InputError, each, fraction, one_time, positive
from fragui.core.cut_short import TOLERATED_SHARE
from fragui.core.damage_states import ModelLike, one_curve
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat, Caveats, caveats, warn
from fragui.core.presentable import UNLABELLED, About, Presentable
from fragui.core.rates import (
    FailureRates,
    curve_on_hazard,
    line_errors,
    site_listing,
    too_coarse,
    too_short,
)
from fragui.core.segments import shifted_rates

# The median is sought up to this many dispersions beyond the hazard levels.
_REACH = 30
#: The generic collapse fragility and the target of the USGS's design maps.
USGS_BETA, USGS_PROBABILITY, USGS_YEARS = 0.6, 0.01, 50.0
_AT_DESIGN_MOTION = 0.1
_UNIFORM_HAZARD_RATE = -np.log1p(-0.02) / 50
NOT_MCER = Caveat(
    "not-design-value",
    "The risk-targeted motion is not MCE_R, which also has direction factors and a deterministic "
    "cap.",
)


@dataclass(frozen=True, eq=False)
class RiskTargetedMotion(Presentable):
    """Motions at each site, in the hazard's unit. One that the curve does not reach is NaN.

    Attributes
    ----------
    motion
        The 10th percentile of the curve that just meets the target.
    uniform_hazard
        The motion that is exceeded with 2% in 50 years.
    notices
        What was assumed, and where a hazard curve is too short or too coarse.
    """

    motion: Floats
    uniform_hazard: Floats
    notices: tuple[Caveat, ...]
    _about: About = field(default=UNLABELLED, repr=False)

    @property
    def coefficient(self) -> Floats:
        """The risk coefficient: `motion` over `uniform_hazard`."""
        return self.motion / self.uniform_hazard


def risk_targeted_motion(
    hazard: HazardCurves,
    *,
    beta: float = USGS_BETA,
    probability: float = USGS_PROBABILITY,
    years: float = USGS_YEARS,
) -> RiskTargetedMotion:
    """Return the motion at which 10% fail of buildings that fail with `probability` in `years`.

    The defaults are those of the USGS. The result is **not** MCE_R, which also has direction
    factors and a deterministic cap. Nothing is extrapolated.

    Parameters
    ----------
    hazard : HazardCurves
        The sites.
    beta : float, default 0.6
        The dispersion of the buildings' collapse fragility.
    probability : float, default 0.01
        The target probability of failure.
    years : float, default 50.0
        The time in which that applies.

    Returns
    -------
    RiskTargetedMotion
        Has `motion`, `uniform_hazard` and `coefficient` for each site, and `notices`.

    Examples
    --------
    >>> import fragui
    >>> found = fragui.risk_targeted_motion(fragui.demo.us_cities()["Seattle WA"])
    >>> found.motion.round(3), found.uniform_hazard.round(3), found.coefficient.round(3)
    (array([0.404]), array([0.446]), array([0.906]))
    """
    curve, years = Fragility(1.0, beta), one_time(years, "call it once for each")
    medians, notices = solve_medians(curve, hazard, probability, years)
    found = motions_for(medians, curve, hazard)
    return replace(found, notices=caveats([*hazard.notices, *notices, *found.notices, NOT_MCER]))


def motions_for(medians: Floats, curve: Fragility, hazard: HazardCurves) -> RiskTargetedMotion:
    """Return the motions that go with the required `medians` of a curve, in the curve's unit."""
    uniform = loglog.levels_at(hazard.levels, hazard.rates, _UNIFORM_HAZARD_RATE)
    notices = Caveats()
    if (outside := np.isnan(uniform)).any():
        notices.add(
            "no-result",
            f"The hazard curve of {site_listing(hazard, outside)} does not pass through 2% in 50 "
            "years, so there is no risk coefficient. Add levels.",
        )
    return RiskTargetedMotion(
        medians * curve.percentile(_AT_DESIGN_MOTION) / curve.median,
        uniform * unit_factor(hazard.unit, curve.unit),
        tuple(notices),
        About(sites=hazard.names, measure=hazard.measure, unit=curve.unit or hazard.unit),
    )


def required_median(
    fragility: ModelLike, hazard: HazardCurves, *, probability: float = 0.01, years: ArrayLike = 50
) -> Floats:
    """Return the median θ at each site that makes 1 − exp(−λt) equal `probability`.

    The curve keeps its dispersion, limits and unit. Where no median gives that probability, the
    result is NaN and a `Notice` says so.

    Parameters
    ----------
    fragility : Fragility, or a model or fit with one state
        The lognormal curve. A model's or a fit's notices pass on to the result.
    hazard : HazardCurves
        The sites.
    probability : float, default 0.01
        The target probability of failure.
    years : float or array_like, default 50
        The time t. Several times add a last axis, and are never paired with the sites.

    Returns
    -------
    numpy.ndarray
        A median for each site, in the curve's unit, or with several times a row for each site.

    Examples
    --------
    >>> import fragui
    >>> wall, seattle = fragui.Fragility(0.5, 0.6), fragui.demo.us_cities()["Seattle WA"]
    >>> fragui.required_median(wall, seattle, probability=0.01, years=50).round(3)
    array([0.871])
    """
    times = each(positive, years, YEARS)
    solved = [solve_medians(fragility, hazard, probability, time) for time in np.ravel(times)]
    warn(caveats(notice for _, notices in solved for notice in notices))
    found = np.column_stack([medians for medians, _ in solved])
    return found.reshape(len(hazard), *np.shape(times))


def solve_medians(
    fragility: ModelLike, hazard: HazardCurves, probability: float, years: float
) -> tuple[Floats, list[Caveat]]:
    """Return what `required_median` does, with its notices as data."""
    curve, assumed = curve_on_hazard(fragility, hazard)
    if not isinstance(curve, Fragility):
        raise InputError("A table has no median to solve for. Fit a lognormal curve to it first.")
    chance = fraction(probability, "The target probability")
    target = -np.log1p(-chance) / positive(years, YEARS)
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
    return medians * unit_factor(curve.unit, one_curve(fragility).unit), notices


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
    errors = line_errors(chance, hazard, ends.rates)
    return [*too_short("the required median", hazard, ends), *too_coarse(hazard, errors)]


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
