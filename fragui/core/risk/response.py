"""Intermediate response: from shaking to a demand such as drift, and from there to failure."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragui.core import loglog
from fragui.core.assumptions import require_same_measure
from fragui.core.checks import Floats, InputError, intensities, listing
from fragui.core.collapse import or_collapse
from fragui.core.cut_short import TOLERATED_SHARE, cut_short
from fragui.core.damage_states import Curve, DamageStates, ModelLike, as_damage_states, held
from fragui.core.hazard import HazardCurves
from fragui.core.masks import keeps_mask
from fragui.core.measures import same_measure, unit_factor, with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    line_errors,
    probability_in,
    site_listing,
    too_coarse,
    too_short,
    with_ends,
)
from fragui.core.risk.damage import DamageRisk, crossing_notices, in_order, lift, lift_corners
from fragui.core.risk.demand import Demand, is_storey_drift
from fragui.core.risk.quadrature import POINTS, WEIGHTS, corners_of, integrate, sampled

# Standard deviations of the demand between which its density is integrated.
_SCORES = np.arange(-9.0, 13.0)
_MOST_CORNERS = 5000
_CHUNK = 500


class ResponseRisk(Presentable):
    """The chain from shaking through a demand to the failure of a component, at each site.

    ``λ(d) = ∫ G(d | x) |dλ(x)|`` and ``λ(F) = ∫∫ P(F | d) |dG(d | x)| |dλ(x)|``.

    Parameters
    ----------
    component : curve, DamageStates or fit
        Its fragility on the demand, such as a row of FEMA P-58.
    hazard : HazardCurves
        The sites. Intensities are in their unit, and demands in the component's.
    demand : PowerLawDemand or TabulatedDemand
        Such as `ResponseFit.demand`. Its `collapse` fails the component too.

    Examples
    --------
    >>> import fragui
    >>> seattle = fragui.demo.us_cities()["Seattle WA"]
    >>> partition = fragui.Fragility(median=0.01, beta=0.3)
    >>> drift = fragui.PowerLawDemand(0.02, 1.0, beta=0.4)
    >>> risk = fragui.ResponseRisk(partition, seattle, demand=drift)
    >>> risk.rates.round(5), risk.failure_probability([0.5]).round(3)
    (array([0.00057]), array([0.5]))
    """

    _collapse: Curve | None = None  # For one that was pickled without it.

    def __init__(self, component: ModelLike, hazard: HazardCurves, *, demand: Demand) -> None:
        if not (isinstance(hazard, HazardCurves) and isinstance(demand, Demand)):
            raise InputError(
                "Give a component, hazard curves, and a demand model as `demand`. That of a "
                "ResponseFit is fit.demand."
            )
        self.component: Curve | DamageStates = held(component)
        self.hazard, self.demand, self._states = hazard, demand, as_damage_states(component)
        self._assumed = _checked_chain(self._states, hazard, demand)
        self._intensity_factor = unit_factor(hazard.unit, demand.unit)
        self._demand_factor = unit_factor(demand.demand_unit, self._states.unit)
        self._collapse = demand.collapse_curve()
        self._corners = self._smooth_between()
        if self._collapse is not None:
            self._corners = np.r_[
                self._corners, corners_of(self._collapse) / self._intensity_factor
            ]

    def collapse_at(self, intensity: ArrayLike) -> Floats:
        """Internal: the probability of collapse, which is 0 if the demand model has none."""
        x = intensities(intensity) * self._intensity_factor
        return np.zeros_like(x) if self._collapse is None else self._collapse.probability(x)

    def demand_at(self, intensity: ArrayLike) -> tuple[Floats, Floats]:
        """Return the distribution of the demand at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in the hazard's unit.

        Returns
        -------
        median, beta : numpy.ndarray
            Its median, in the component's unit, and its dispersion.
        """
        x = intensities(intensity) * self._intensity_factor
        median = np.clip(self.demand.median_at(x), 1e-150, 1e150) * self._demand_factor
        return median, self.demand.beta_at(x)

    def _smooth_between(self) -> Floats:
        """Return intensities between which the demand moves by about one standard deviation."""
        first, last = self.hazard.levels.min(), self.hazard.levels.max()
        knots = np.unique(np.clip(np.r_[first, self._table_levels(), last], first, last))
        medians, betas = self.demand_at(knots)
        moves = np.abs(np.diff(np.log(medians))) / np.minimum(betas[:-1], betas[1:])
        counts = np.ceil(moves + 8 * np.abs(np.diff(np.log(betas))))
        if counts.sum() > _MOST_CORNERS:
            raise InputError(
                f"A demand dispersion of {betas.min():g} is too small for so steep a median. For "
                "a demand without scatter, give 0.01."
            )
        steps = zip(knots[:-1], knots[1:], counts.astype(int), strict=True)
        return np.concatenate([knots, *(np.geomspace(a, b, n + 1)[1:-1] for a, b, n in steps)])

    def _table_levels(self) -> Floats:
        return self.demand.breaks() / self._intensity_factor

    def _chance(self, curve: Curve, intensity: ArrayLike) -> Floats:
        standing = _mean_probability(curve, *self.demand_at(intensity))
        return or_collapse(standing, self.collapse_at(intensity))

    def _chances(self, intensity: ArrayLike) -> Floats:
        return np.stack([self._chance(curve, intensity) for curve in self._states], -1)

    def _like_component(self, values: Floats) -> Floats:
        return values if isinstance(self.component, DamageStates) else values[..., 0][()]

    @keeps_mask
    def failure_probability(self, intensity: ArrayLike) -> Floats:
        """Return the component's fragility on the shaking, ``P(F | x) = ∫ P(F | d) |dG(d | x)|``.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in the hazard's unit.

        Returns
        -------
        numpy.ndarray
            In the shape of `intensity`. Damage states or a fit add the states as a last axis.
        """
        return self._like_component(self._chances(intensity))

    @cached_property
    def _integrals(self) -> Floats:
        """λ of each state, and the part of it from intensities outside a demand table."""
        table = self._table_levels()
        low, high = table[[0, -1]] if table.size else (0.0, np.inf)

        def both(x: Floats) -> Floats:
            chances = self._chances(x)
            return np.concatenate([chances, chances * ((x < low) | (x > high))[..., None]], -1)

        found = integrate(both, self.hazard.levels, self.hazard.rates, self._corners)
        return np.stack(np.split(found, 2, axis=1))

    def _rates_of(self, curve: Curve) -> Floats:
        def chances(x: Floats) -> Floats:
            return self._chance(curve, x)[..., None]

        return integrate(chances, self.hazard.levels, self.hazard.rates, self._corners)[:, 0]

    @property
    def rates(self) -> Floats:
        """λ(F) at each site, per year; damage states give a column each."""
        return self._like_component(self._integrals[0])

    def ordered_rates(self) -> Floats:
        """Internal: a column of rates for each state, once the states are in order at each demand.

        Ordering the rates themselves would miss curves that cross.
        """
        curves, rates = list(self._states), self._integrals[0]
        if (corners := lift_corners(curves, 0, np.inf)) is None:
            return in_order(rates)

        def lifted(state: int, demands: Floats) -> Floats:
            return lift(curves[state:], demands)[..., 0]

        def lifts(x: Floats) -> Floats:
            means = (_mean_of(partial(lifted, k), corners, *self.demand_at(x)) for k in states)
            return np.stack(list(means), axis=-1) * (1 - self.collapse_at(x))[..., None]

        states, hazard, smooth = range(len(curves)), self.hazard, self._corners
        added = integrate(sampled(lifts, smooth), hazard.levels, hazard.rates, smooth)
        return in_order(rates + np.maximum(added, 0))

    def demand_hazard(self, levels: ArrayLike | None = None) -> HazardCurves:
        """Return λ(d), the annual rate at which the demand exceeds each level.

        Parameters
        ----------
        levels : array_like, optional
            Two or more rising demands. By default, 60 span those that the hazard can cause.

        Returns
        -------
        HazardCurves
            Of the demand, at the same sites.
        """
        demands = self._usual_demands() if levels is None else np.atleast_1d(intensities(levels))

        def exceedance(x: Floats) -> Floats:
            medians, betas = self.demand_at(x)
            with np.errstate(divide="ignore"):
                standing = ndtr(np.log(medians[..., None] / demands) / betas[..., None])
            return or_collapse(standing, self.collapse_at(x)[..., None])

        hazard = self.hazard
        rates = integrate(exceedance, hazard.levels, hazard.rates, self._corners)
        return HazardCurves(
            demands,
            np.minimum.accumulate(rates, axis=1),  # Rounding can lift a flat stretch.
            names=hazard.names,
            measure=self._states.measure or self.demand.demand_measure,
            unit=self._states.unit or self.demand.demand_unit,
            longitudes=hazard.longitudes,
            latitudes=hazard.latitudes,
        )

    def _usual_demands(self) -> Floats:
        last_levels, _ = loglog.curve_ends(self.hazard.levels, self.hazard.rates)
        medians, betas = self.demand_at([self.hazard.levels.min(), last_levels.max()])
        return np.geomspace(medians.min(), medians.max() * np.exp(2 * betas[1]), 60)

    @cached_property
    def line_errors(self) -> Floats:
        """Internal: the error of straight lines between the hazard's levels, for each state."""
        pairs = zip(self._states, self._integrals[0].T, strict=True)
        errors = [line_errors(partial(self._chance, c), self.hazard, own) for c, own in pairs]
        return np.column_stack(errors)

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed, and where a hazard curve, the demand table or a curve is too short."""
        rates, outside = self._integrals
        ends = [
            with_ends(partial(self._chance, curve), self.hazard, rates[:, state])
            for state, curve in enumerate(self._states)
        ]
        notices = Caveats([*self.hazard.notices, *self._states.notices, *self._assumed])
        notices += [*too_short("", self.hazard, *ends), *too_coarse(self.hazard, self.line_errors)]
        for state, curve in enumerate(self._states):
            notices += cut_short(curve, rates[:, state], self._rates_of, self.hazard.names)
        shares = np.divide(outside, rates, out=np.zeros_like(rates), where=rates > 0).max(axis=1)
        if (sites := shares > TOLERATED_SHARE).any():
            low, high = (with_unit(x, self.hazard.unit) for x in self._table_levels()[[0, -1]])
            notices.add(
                "extrapolated",
                f"Up to {shares.max():.0%} of the failure rate at "
                f"{site_listing(self.hazard, sites)} comes from shaking outside the demand "
                f"table ({low} to {high}), where the demand is extrapolated. Add levels to "
                "the table.",
            )
        return tuple(notices)

    def __repr__(self) -> str:
        return f"<ResponseRisk of {listing(self._states.names)} at {listing(self.hazard.names)}>"


class DamageThroughDemand(DamageRisk):
    """The `DamageRisk` of a component that the shaking reaches through a demand."""

    def __init__(
        self, component: DamageStates, hazard: HazardCurves, demand: Demand, years: float
    ) -> None:
        self.response = ResponseRisk(component, hazard, demand=demand)
        self.model, self.hazard, self.years, self.rule = component, hazard, years, "exact"
        self.rates = self.response.rates
        self.probabilities = probability_in(self.rates, years)

    @cached_property
    def _ordered_rates(self) -> Floats:
        return self.response.ordered_rates()

    @cached_property
    def interpolation_errors(self) -> Floats:
        return self.response.line_errors

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        return (*self.response.notices, *crossing_notices(self.model))


def _mean_probability(curve: Curve, medians: Floats, betas: Floats) -> Floats:
    """Return the mean of a fragility function over lognormal demands."""
    if curve.breaks().size:
        return _mean_of(curve.probability, corners_of(curve), medians, betas)
    whole = curve.lognormal
    return np.asarray(ndtr(np.log(medians / whole.median) / np.hypot(betas, whole.beta)))


def _mean_of(
    chance: Callable[[Floats], Floats], corners: Floats, medians: Floats, betas: Floats
) -> Floats:
    """The same for any probability that is smooth between `corners`."""
    pairs = np.column_stack([np.ravel(medians), np.ravel(betas)])
    found = []
    for chunk in np.array_split(pairs, len(pairs) // _CHUNK + 1):
        median, beta = chunk[:, :1], chunk[:, 1:]
        scores = np.clip(np.log(corners / median) / beta, _SCORES[0], _SCORES[-1])
        at_corners = scores[:, ((scores > _SCORES[0]) & (scores < _SCORES[-1])).any(axis=0)]
        knots = np.sort(np.hstack([at_corners, np.tile(_SCORES, (len(chunk), 1))]), axis=1)
        widths = np.diff(knots)[..., None]
        z = knots[:, :-1, None] + widths * POINTS
        chances = chance(median[..., None] * np.exp(beta[..., None] * z))
        found.append((chances * np.exp(-z * z / 2) * widths * WEIGHTS).sum(axis=(1, 2)))
    return np.minimum(np.concatenate(found) / np.sqrt(2 * np.pi), 1).reshape(np.shape(medians))


def _checked_chain(component: DamageStates, hazard: HazardCurves, demand: Demand) -> list[Caveat]:
    """Refuse links on different measures, and return what had to be assumed."""
    if not same_measure(demand.measure, hazard.measure):
        raise InputError(
            f"The demand model is on {demand.measure} but the hazard is on {hazard.measure}. Use "
            f"hazard curves for {demand.measure}, or a demand model on {hazard.measure}."
        )
    is_drift = is_storey_drift(component.measure) and is_storey_drift(demand.demand_measure)
    if not (is_drift or same_measure(component.measure, demand.demand_measure)):
        raise InputError(
            f"The component is on {component.measure} but the demand model gives "
            f"{demand.demand_measure}. Use a demand model for {component.measure}."
        )
    notices = Caveats(require_same_measure(demand, hazard, "demand model"))
    if component.measure and not demand.demand_measure:
        unit = f" ({component.unit})" if component.unit and not demand.demand_unit else ""
        notices.add(
            "assumed-measure",
            f"The demand is taken to be the component's {component.measure}{unit}.",
        )
    elif bool(component.unit) != bool(demand.demand_unit):
        unit = component.unit or demand.demand_unit or ""
        notices.add(
            "assumed-unit",
            f"Both the demand and the component are taken to be in one unit: {unit}.",
        )
    return notices
