"""A state that is reached by collapse, or by the response of a run that stands (Jalayer 2017)."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from fragui.core.checks import Floats

_HALVINGS = 30


def or_collapse(reached: Floats, collapse: Floats) -> Floats:
    """Return P = Pc + (1 − Pc) P(reached | it stands)."""
    return collapse + (1 - collapse) * reached


class CollapseCurves(NamedTuple):
    """Lognormal curves for the runs that stand, and logistic ones in ln x for collapse."""

    log_median: Floats
    beta: Floats
    log_collapse_median: Floats
    collapse_slope: Floats

    def at_log(self, x: Floats) -> Floats:
        collapse = expit(self.collapse_slope * (x - self.log_collapse_median))
        return or_collapse(ndtr((x - self.log_median) / self.beta), collapse)

    def _first_to(self, share: float) -> Floats:
        standing = self.log_median + self.beta * ndtri(share)
        return np.minimum(standing, self.log_collapse_median + logit(share) / self.collapse_slope)

    def log_percentile(self, share: float) -> Floats:
        """Return the ln x at which each curve reaches a probability."""
        low, high = self._first_to(1 - np.sqrt(1 - share)), self._first_to(share)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_short = self.at_log(middle) < share
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return (low + high) / 2

    def described(self) -> tuple[Floats, Floats]:
        """Return ln θ, and for β half the way from 16% to 84% in ln x."""
        low, middle, high = (self.log_percentile(float(ndtr(z))) for z in (-1, 0, 1))
        return middle, (high - low) / 2

    def widened(self, added: float) -> "CollapseCurves":
        """Stretch each curve about its median, until its β is √(β² + added²)."""
        middle, beta = self.described()
        factor = np.hypot(beta, added) / beta
        return CollapseCurves(
            middle + factor * (self.log_median - middle),
            factor * self.beta,
            middle + factor * (self.log_collapse_median - middle),
            self.collapse_slope / factor,
        )
