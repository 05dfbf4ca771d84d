"""How the pivot of a rotation biases the expected annual loss, and the loss at a return period."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragui.core.checks import Floats, InputError
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.loss.consequences import Consequences, expected_loss
from fragui.core.loss.curves import losses_at
from fragui.core.memo import Memo
from fragui.core.rates import exact_rates, on_hazard
from fragui.core.risk.damage import checked_loss_ratios, differences, in_order, ordered_rates
from fragui.core.segments import shifted_rates


class LossBias:
    """EAL′/EAL − 1 against the pivot. Tables are fitted first, so that only rotation counts."""

    def __init__(
        self, model: DamageStates, hazard: HazardCurves, beta_u: float, loss_ratios: ArrayLike
    ) -> None:
        self._curves = list(on_hazard(model.to_lognormal(), hazard)[0])
        self._hazard, self.beta_u, self._memo = hazard, beta_u, Memo()
        self._ratios = checked_loss_ratios(loss_ratios, model.names)
        rates = np.column_stack([exact_rates(curve, hazard) for curve in self._curves])
        self._rates = ordered_rates(self._curves, hazard, rates)
        self._before = expected_loss(self._rates, self._ratios)
        self._losing = self._before > 1e-290
        if not self._losing.any():
            raise InputError("The expected loss is zero at every site, so it has no bias.")
        # Curves of one shape stay in order when they turn about one pivot.
        shapes = {(curve.beta, curve.bounds) for curve in self._curves}
        medians = [curve.median for curve in self._curves]
        self._may_cross = len(shapes) > 1 or medians != sorted(medians)

    def errors(self, pivots: ArrayLike) -> Floats:
        """Return the bias, a row for each pivot and a column for each site that has a loss."""
        after = expected_loss(self._rotated_rates(np.ravel(pivots)), self._ratios)
        return np.asarray(after[:, self._losing] / self._before[self._losing] - 1)

    def at_periods(self, pivots: ArrayLike, costs: Consequences, periods: Floats) -> Floats:
        """Return the bias of the sites' summed losses: a row for each pivot, a column a period.

        A sum, because a site's own is 0 or unbounded where its loss sets in near that period.
        """
        rates = np.concatenate([self._rates[None], self._rotated_rates(np.ravel(pivots))])
        events = differences(in_order(rates))[..., 1:].reshape(-1, rates.shape[-1])
        losses = losses_at(events, *costs.exceedance, periods)
        before, *after = losses.reshape(*rates.shape[:2], -1).sum(axis=1)
        return np.asarray(np.array(after) / np.where(before > 0, before, np.nan) - 1)

    def unbiased_among(self, pivots: Floats) -> float | None:
        """Return where the average bias crosses zero between these rising pivots, if it does."""
        errors = self.errors(pivots).mean(axis=1)
        if self.beta_u < 1e-5 or not errors[0] <= 0 <= errors[-1]:
            return None
        return float(np.interp(0, errors, pivots))

    def _rotated_rates(self, pivots: Floats) -> Floats:
        return self._memo(self._rates_about, tuple(pivots.tolist()))

    def _rates_about(self, pivots: tuple[float, ...]) -> Floats:
        hazard = self._hazard
        by_state = []
        for curve in self._curves:
            widened = curve.rotate(self.beta_u, 0.5)
            shifts = -ndtri(np.array(pivots))[:, None] * (widened.beta - curve.beta)
            by_state.append(shifted_rates(widened, hazard.levels, hazard.rates, shifts))
        rates = np.stack(by_state, axis=-1)
        for row, pivot in enumerate(pivots if self._may_cross else ()):
            rotated = [curve.rotate(self.beta_u, pivot) for curve in self._curves]
            rates[row] = ordered_rates(rotated, hazard, rates[row])
        return rates
