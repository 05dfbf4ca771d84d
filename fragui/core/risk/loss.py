"""The vulnerability curve, and how the pivot of a rotation biases the expected annual loss."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from fragui.core.checks import Floats, InputError
from fragui.core.damage_states import Curve, DamageStates, as_damage_states
from fragui.core.hazard import HazardCurves
from fragui.core.masks import keeps_mask
from fragui.core.notices import warn
from fragui.core.rates import exact_rates, on_hazard
from fragui.core.risk.damage import checked_loss_ratios, crossing_notices, in_order, ordered_rates
from fragui.core.segments import shifted_rates


@keeps_mask
def mean_loss_ratio(
    model: Curve | DamageStates,
    intensity: ArrayLike,
    *,
    loss_ratios: ArrayLike,
    unit: str | None = None,
) -> Floats:
    """Return the vulnerability curve, Σ Lᵢ P(DS = dsᵢ), at each intensity.

    Examples
    --------
    >>> import fragui
    >>> frame = DamageStates([fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4)])
    >>> mean_loss_ratio(frame, [0.3, 0.9], loss_ratios=[0.1, 1.0]).round(3)
    array([0.053, 0.55 ])
    """
    states = as_damage_states(model)
    reached = states.probability(intensity, unit=unit)
    if (in_order(reached) > reached).any():
        warn(crossing_notices(states))
    return expected_loss(reached, checked_loss_ratios(loss_ratios, states.names))


def expected_loss(reached: Floats, ratios: Floats) -> Floats:
    """Return the loss from the probabilities, or the rates, of reaching each state."""
    return in_order(reached) @ np.diff(ratios, prepend=0.0)


class LossBias:
    """EAL′/EAL − 1 against the pivot. Tables are fitted first, so that only rotation counts."""

    def __init__(
        self, model: DamageStates, hazard: HazardCurves, beta_u: float, loss_ratios: ArrayLike
    ) -> None:
        self._curves = list(on_hazard(model.to_lognormal(), hazard)[0])
        self._hazard, self.beta_u = hazard, beta_u
        self._ratios = checked_loss_ratios(loss_ratios, model.names)
        rates = np.column_stack([exact_rates(curve, hazard) for curve in self._curves])
        self._before = expected_loss(ordered_rates(self._curves, hazard, rates), self._ratios)
        self._losing = self._before > 1e-290
        if not self._losing.any():
            raise InputError("The expected loss is zero at every site, so it has no bias.")
        # Curves of one shape stay in order when they turn about one pivot.
        shapes = {(curve.beta, curve.bounds) for curve in self._curves}
        medians = [curve.median for curve in self._curves]
        self._may_cross = len(shapes) > 1 or medians != sorted(medians)

    def errors(self, pivots: ArrayLike) -> Floats:
        """Return the bias, a row for each pivot and a column for each site that has a loss."""
        hazard, pivots = self._hazard, np.ravel(pivots)
        by_state = []
        for curve in self._curves:
            widened = curve.rotate(self.beta_u, 0.5)
            shifts = -ndtri(pivots)[:, None] * (widened.beta - curve.beta)
            by_state.append(shifted_rates(widened, hazard.levels, hazard.rates, shifts))
        rates = np.stack(by_state, axis=-1)
        for row, pivot in enumerate(pivots if self._may_cross else ()):
            rotated = [curve.rotate(self.beta_u, pivot) for curve in self._curves]
            rates[row] = ordered_rates(rotated, hazard, rates[row])
        after = expected_loss(rates, self._ratios)
        return np.asarray(after[:, self._losing] / self._before[self._losing] - 1)

    @cached_property
    def unbiased_p(self) -> float | None:
        """The pivot at which the average bias is zero. None if every pivot is, or none is."""
        if self.beta_u < 1e-5:
            return None

        def log_ratio(z: float) -> float:
            return float(np.log(max(1 + self.errors(ndtr(z)).mean(), 1e-300)))

        try:
            return float(ndtr(brentq(log_ratio, -8, 6, xtol=1e-7)))
        except ValueError:  # The bias keeps one sign.
            return None
