"""How the change in failure rate depends on the pivot, and the pivot that makes it vanish."""

from collections.abc import Callable

import numpy as np
import scipy
from scipy.special import ndtr, ndtri

from fragui.core.bias import failing_sites
from fragui.core.checks import Floats
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.rates import exact_rates
from fragui.core.segments import shifted_rates

# z_p is sought between these: p from 1e-89 to what a float can still tell from 1.
_BRACKET = (-20.0, 8.0)
# With less widening than this, λ′ − λ is lost in rounding and every pivot is unbiased.
_LEAST_WIDENING = 1e-10


class PivotSearch:
    """λ′/λ as a function of the pivot, for a fragility that is in the hazard's unit."""

    def __init__(self, fragility: Fragility, hazard: HazardCurves, beta_u: float) -> None:
        self._widened = fragility.rotate(beta_u, 0.5)
        self._widening = self._widened.beta - fragility.beta
        rates = exact_rates(fragility, hazard)
        self._failing = failing_sites(rates)
        self._sites = np.flatnonzero(self._failing)
        self._hazard = hazard
        self._rates = rates

    @property
    def any_pivot_is_unbiased(self) -> bool:
        return self._widening < _LEAST_WIDENING

    @property
    def why_no_pivot(self) -> str:
        if self.any_pivot_is_unbiased:
            return "With βu = 0 nothing rotates, so every pivot p is unbiased."
        return "No pivot between 0 and 1 keeps the average failure rate on these curves."

    def _ratios(self, z: Floats, sites: np.ndarray) -> Floats:
        levels = self._hazard.levels
        rotated = shifted_rates(
            self._widened,
            levels if levels.ndim == 1 else levels[sites],
            self._hazard.rates[sites],
            -z * self._widening,
        )
        return rotated / self._rates[sites]

    def errors(self, pivots: Floats) -> Floats:
        """Return λ′/λ − 1, a row for each pivot and a column for each site that can fail."""
        return self._ratios(ndtri(pivots)[:, None], self._sites) - 1

    def has_one_pivot(self) -> bool:
        """Tell, without finding it, whether just one pivot makes the average error zero."""
        if self.any_pivot_is_unbiased:
            return False
        lowest, highest = self._ratios(np.array(_BRACKET)[:, None], self._sites).mean(axis=1)
        return bool(lowest < 1 < highest)

    def portfolio(self) -> float | None:
        """Return the pivot at which the average relative error is zero, if there is just one."""
        if not self.has_one_pivot():
            return None
        mean = _logarithm_of(lambda z: self._ratios(np.array([z]), self._sites).mean())
        return float(ndtr(scipy.optimize.brentq(mean, *_BRACKET, xtol=1e-10)))

    def per_site(self) -> Floats:
        """Return the pivot that keeps each site's rate; NaN where there is none, or any will do."""
        from scipy.optimize import elementwise

        pivots = np.full(len(self._rates), np.nan)
        if not self.any_pivot_is_unbiased:
            root = elementwise.find_root(
                _logarithm_of(self._ratios),
                _BRACKET,
                args=(self._sites,),
                tolerances={"xatol": 1e-9},
            )
            pivots[self._failing] = np.where(root.success, ndtr(root.x), np.nan)
        return pivots


def _logarithm_of(ratio: Callable[..., Floats]) -> Callable[..., Floats]:
    """ln(λ′/λ) is straight in z_p on a power law, so a root finder needs only a few steps."""
    return lambda *arguments: np.log(np.maximum(ratio(*arguments), 1e-300))
