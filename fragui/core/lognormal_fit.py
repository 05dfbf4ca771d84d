"""The lognormal curve that comes closest to a table of probabilities."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy.special import ndtr, ndtri

from fragui.core.checks import Floats, InputError
from fragui.core.fragility import Fragility
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat

POOR_MISFIT = 0.05
# Beyond this the table is as good as flat, and its median is an accident.
_WIDEST_BETA = 10.0


@dataclass(frozen=True)
class LognormalFit:
    """A lognormal curve that stands in for a table.

    Attributes
    ----------
    curve
        The fitted curve, with the table's name, measure, unit and no-damage limit.
    misfit
        The largest difference in probability between the curve and the table's points.
    misfit_at
        The intensity at which that difference lies.
    """

    curve: Fragility
    misfit: float
    misfit_at: float

    @property
    def notice(self) -> Caveat:
        """What was fitted, and how well."""
        curve = self.curve
        is_poor = self.misfit > POOR_MISFIT
        verdict = " That is a poor fit." if is_poor else ""
        return Caveat(
            "poor-lognormal-fit" if is_poor else "lognormal-fit",
            f"{curve.name or 'The curve'} is a table, so a lognormal was fitted to it: "
            f"θ = {with_unit(curve.median, curve.unit)}, β = {curve.beta:.3f}. The largest "
            f"misfit at its levels is {self.misfit:.2g} in probability, at "
            f"{with_unit(self.misfit_at, curve.unit)}.{verdict}",
        )


def fit_lognormal(levels: Floats, probabilities: Floats, name: str, **about: Any) -> LognormalFit:
    """Minimise Σ (Φ(ln(xᵢ/θ)/β) − Pᵢ)² over some points. `about` goes to the curve."""
    parameters = _least_squares(np.log(levels), probabilities)
    if parameters is None:
        raise InputError(
            f"No lognormal curve fits {name or 'the table'}, because its probabilities "
            "hardly rise with intensity. Extend the table to stronger shaking."
        )
    median, beta = parameters
    curve = Fragility(median, beta, name=name, **about)
    gaps = np.abs(ndtr(np.log(levels / median) / beta) - probabilities)
    return LognormalFit(curve, float(gaps.max()), float(levels[gaps.argmax()]))


def _least_squares(log_levels: Floats, probabilities: Floats) -> tuple[float, float] | None:
    inside = (probabilities > 0) & (probabilities < 1)
    if len(np.unique(probabilities[inside])) < 2:
        return None
    centre = log_levels[inside].mean()
    x, z = log_levels - centre, ndtri(probabilities[inside])
    # The probit line is the answer for an exact lognormal, and a good start for any other table.
    start = np.polyfit(x[inside], z, 1, w=np.exp(-np.minimum(z**2, 20) / 2))
    slope, intercept = scipy.optimize.least_squares(
        lambda line: ndtr(line[0] * x + line[1]) - probabilities, start, method="lm", xtol=1e-12
    ).x
    if slope < 1 / _WIDEST_BETA:
        return None
    return float(np.exp(centre - intercept / slope)), float(1 / slope)
