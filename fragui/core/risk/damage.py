"""The chance of each damage state, at a known intensity and over a lifetime."""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, float_array, listing, one_time
from fragui.core.crossings import find_crossings
from fragui.core.damage_states import (
    Curve,
    DamageStates,
    ModelLike,
    as_damage_states,
    held,
    untold_crossings,
)
from fragui.core.hazard import HazardCurves
from fragui.core.labels import in_order_of, match_states
from fragui.core.masks import keeps_mask
from fragui.core.notices import Caveat, caveats, warn
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    exact_rates,
    fragility_short,
    line_errors,
    on_hazard,
    probability_in,
    too_coarse,
    too_short,
    with_ends,
)
from fragui.core.risk.quadrature import corners_of, integrate
from fragui.core.rules import checked_rule, interval_rates, rule_notices

_REPAIR = Caveat(
    "crossing",
    "Where curves cross, the lighter state is taken to be as likely as the worse, so that the "
    "probabilities of being in each state are 0 or more and sum to 1. The rates and probabilities "
    "of reaching a state still follow its own curve.",
)


class DamageRisk(Presentable):
    """How often each damage state is reached at each site, and how likely it is within `years`.

    Parameters
    ----------
    model : curve, DamageStates or fit
        The damage states. Their notices pass on to the result.
    hazard : HazardCurves
        The sites.
    years : float, default 50
        The time t. For other times, use ``probability_in(risk.rates, years)``.
    rule : {"exact", "midpoint", "openquake"}, default "exact"
        As for `failure_rate`.

    Attributes
    ----------
    rates : numpy.ndarray
        λ of reaching or exceeding each state, per year: a row for each site, a column for each
        state.
    probabilities : numpy.ndarray
        1 − exp(−λt), likewise.

    Examples
    --------
    >>> import fragui
    >>> frame = fragui.DamageStates([fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4)])
    >>> risk = fragui.DamageRisk(frame, fragui.demo.us_cities()["Seattle WA"], years=50)
    >>> risk.probabilities.round(3), risk.state_probabilities.round(3)
    (array([[0.069, 0.005]]), array([[0.931, 0.064, 0.005]]))
    """

    def __init__(
        self,
        model: ModelLike,
        hazard: HazardCurves,
        *,
        years: float = 50,
        rule: str = "exact",
    ) -> None:
        model = held(model, hazard)
        converted, self._assumed = on_hazard(model, hazard)
        self._converted = as_damage_states(converted)
        self.model, self.hazard = as_damage_states(model), hazard
        self.years = one_time(years, "use probability_in(risk.rates, years)")
        self.rule = checked_rule(rule)
        self._exact = np.column_stack([exact_rates(curve, hazard) for curve in self._converted])
        self.rates = self._exact if rule == "exact" else self._summed(ordered=False)
        self.probabilities: Floats = probability_in(self.rates, self.years)

    def _summed(self, *, ordered: bool) -> Floats:
        def chances(x: Floats) -> Floats:
            found = self._converted.probability(np.atleast_2d(x))
            return np.moveaxis(in_order(found) if ordered else found, -1, 0)

        return interval_rates(chances, self.hazard.levels, self.hazard.rates, self.rule).sum(-1).T

    @cached_property
    def _ordered_rates(self) -> Floats:
        if self.rule != "exact":
            return self._summed(ordered=True)
        return ordered_rates(list(self._converted), self.hazard, self._exact)

    @property
    def return_periods(self) -> Floats:
        """1/λ in years; infinite where a state is never reached."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.rates

    @cached_property
    def state_probabilities(self) -> Floats:
        """The chance that each state is the worst one reached in `years`; column 0 is no damage."""
        return differences(probability_in(self._ordered_rates, self.years))

    def annual_loss(self, loss_ratios: ArrayLike) -> Floats:
        """Return the expected annual loss at each site, Σ Lᵢ (λᵢ − λᵢ₊₁).

        The asset is taken to be repaired after each earthquake.

        Parameters
        ----------
        loss_ratios : array_like, dict or Consequences
            Each state's repair cost as a fraction of the asset's value, in order or by name.

        Returns
        -------
        numpy.ndarray
            A fraction of the asset's value per year, for each site.
        """
        return np.asarray(self.annual_loss_by_state(loss_ratios).sum(axis=1))

    def annual_loss_by_state(self, loss_ratios: ArrayLike) -> Floats:
        """Return the terms of `annual_loss`.

        Parameters
        ----------
        loss_ratios : array_like, dict or Consequences
            Each state's repair cost as a fraction of the asset's value, in order or by name.

        Returns
        -------
        numpy.ndarray
            A row for each site, and a column for each state.
        """
        ratios = checked_loss_ratios(loss_ratios, self.model.names)
        return self.rates_in_state * ratios

    @property
    def rates_in_state(self) -> Floats:
        """Internal: how often a year an earthquake leaves the asset in each state."""
        return differences(self._ordered_rates)[:, 1:]

    @cached_property
    def interpolation_errors(self) -> Floats:
        """What `failure_rate_details` gives as `interpolation_error`, a column for each state."""
        if self.rule != "exact":
            return np.full(self.rates.shape, np.nan)
        pairs = zip(self._converted, self._exact.T, strict=True)
        return np.column_stack([line_errors(c.probability, self.hazard, own) for c, own in pairs])

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed, where curves cross, and which are too short."""
        hazard = self.hazard
        notices = [*hazard.notices, *self.model.notices, *self._assumed]
        for curve, rates in zip(self._converted, self._exact.T, strict=True):
            name = curve.name if len(self.model) > 1 else ""
            notices += too_short(name, hazard, with_ends(curve.probability, hazard, rates))
            notices += fragility_short(curve, hazard, rates, name)
        notices += [*too_coarse(hazard, self.interpolation_errors), *crossing_notices(self.model)]
        return tuple(dict.fromkeys([*notices, *rule_notices(self.rule)]))

    def __repr__(self) -> str:
        first = zip(self.model.names, self.probabilities[0], strict=True)
        chances = ", ".join(f"{name} {chance:.3g}" for name, chance in first)
        more = f", and {len(self.hazard) - 1:,} more sites" * (len(self.hazard) > 1)
        return f"<DamageRisk in {self.years:g} years at {self.hazard.names[0]}: {chances}{more}>"


@keeps_mask
def state_probabilities(
    model: ModelLike, intensity: ArrayLike, *, unit: str | None = None
) -> Floats:
    """Return the probability of being in each state, P(DS ≥ dsᵢ) − P(DS ≥ dsᵢ₊₁).

    Where curves cross, the lighter state is taken to be as likely as the worse, with a `Notice`.

    Parameters
    ----------
    model : curve, DamageStates or fit
        The damage states. A `Notice` repeats each of their own.
    intensity : array_like
        One or more intensities, each 0 or more.
    unit : str, optional
        The unit of `intensity`, if that is not the curve's own.

    Returns
    -------
    numpy.ndarray
        In the shape of `intensity`, with the states on a last axis and no damage first.

    Examples
    --------
    >>> import fragui
    >>> frame = fragui.DamageStates([fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4)])
    >>> fragui.state_probabilities(frame, 0.3).round(3)
    array([0.5  , 0.497, 0.003])
    """
    return differences(in_order(reached_at(as_damage_states(model), intensity, unit)))


def reached_at(model: DamageStates, intensity: ArrayLike, unit: str | None) -> Floats:
    """Return the chance of reaching each state, and warn of all that a bare number would hide."""
    reached = model.probability(intensity, unit=unit)
    crossings = crossing_notices(model) if (in_order(reached) > reached).any() else []
    warn(caveats([*model.notices, *crossings]))
    return reached


def crossing_notices(model: DamageStates) -> list[Caveat]:
    """Return what the model's own notices do not yet say about its crossings."""
    untold = untold_crossings(model)
    crosses = untold or any(notice.code == "crossing" for notice in model.notices)
    return [*untold, _REPAIR] if crosses else []


def in_order(reached: Floats) -> Floats:
    """Raise each state, on the last axis, to the largest of those that are worse."""
    return np.maximum.accumulate(reached[..., ::-1], axis=-1)[..., ::-1]


def differences(reached: Floats) -> Floats:
    """Return 1 − the first state, then each state less the next."""
    return -np.diff(reached, prepend=1.0, append=0.0, axis=-1) + 0.0


def lift(curves: Sequence[Curve], intensity: Floats) -> Floats:
    """Return what putting them `in_order` adds to each curve."""
    reached = np.stack([curve.probability(intensity) for curve in curves], axis=-1)
    return in_order(reached) - reached


def lift_corners(curves: Sequence[Curve], low: float, high: float) -> Floats | None:
    """Return the intensities between which `lift` is smooth. None if it is 0 from low to high."""
    corners = corners_of(*curves)
    # Both sides of each corner, since a curve can jump there.
    if not lift(curves, np.outer(corners, [1 - 1e-9, 1 + 1e-9]).clip(low, high)).any():
        return None
    crossings = [found for pair in combinations(curves, 2) for found in find_crossings(*pair)]
    return np.append(corners, [x for crossing in crossings for x in crossing.intensities])


def ordered_rates(curves: Sequence[Curve], hazard: HazardCurves, rates: Floats) -> Floats:
    """Return the `rates` of curves in the hazard's unit as they are once put `in_order`."""
    if (corners := lift_corners(curves, hazard.levels.min(), hazard.levels.max())) is not None:
        rates = rates + integrate(partial(lift, curves), hazard.levels, hazard.rates, corners)
    return in_order(rates)


def checked_loss_ratios(loss_ratios: Any, names: Sequence[str]) -> Floats:
    # `Consequences`, which are built on this module, pair themselves with the states.
    if hasattr(costs := held(loss_ratios), "for_states"):
        warn(costs.notices)
        loss_ratios = costs.for_states(names).loss_ratios
    given = in_order_of(names, loss_ratios, "loss ratios", "states", match_states)
    ratios = np.atleast_1d(float_array(given, "Loss ratios"))
    if ratios.shape != (len(names),):
        raise InputError(
            f"Give one loss ratio for each damage state ({listing(names, 8)}): {len(names)}, not "
            f"{ratios.size}. No damage costs nothing and needs none."
        )
    # Demolition can bring a loss above the asset's value, but not to twice that.
    if (wrong := np.flatnonzero(~((ratios >= 0) & (ratios <= 2))).tolist()) != []:
        raise InputError(
            f"The loss ratio of {names[wrong[0]]} is {ratios[wrong[0]]:g}, but must be a fraction "
            "of the asset's value, from 0 to 2. If it is a percentage, divide by 100."
        )
    if (falls := np.flatnonzero(np.diff(ratios) < 0).tolist()) != []:
        raise InputError(
            f"The loss ratio of {names[falls[0] + 1]} is below that of {names[falls[0]]}. List "
            "them from the lightest state to the worst."
        )
    return ratios
