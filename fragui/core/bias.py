"""Porter's (2017) eight measures of how rotation changes the failure rate (Eqs. 6 to 13)."""

from typing import NamedTuple

import numpy as np

from fragui.core import loglog
from fragui.core.checks import Floats, InputError
from fragui.core.hazard import HazardCurves

_TWO_PERCENT_IN_50_YEARS = -np.log(0.98) / 50


class ErrorMeasure(NamedTuple):
    title: str
    relative: bool


ERROR_MEASURES = {
    "aa": ErrorMeasure("Average absolute error", relative=False),
    "ar": ErrorMeasure("Average relative error", relative=True),
    "xa": ErrorMeasure("Maximum absolute error", relative=False),
    "na": ErrorMeasure("Minimum absolute error", relative=False),
    "xr": ErrorMeasure("Maximum relative error", relative=True),
    "nr": ErrorMeasure("Minimum relative error", relative=True),
    "hr": ErrorMeasure("Relative, highest hazard", relative=True),
    "lr": ErrorMeasure("Relative, lowest hazard", relative=True),
}


def format_error(key: str, value: float) -> str:
    return f"{value:+z.1%}" if ERROR_MEASURES[key].relative else f"{value:+.2e}/yr"


def hazard_ranking(hazard: HazardCurves) -> Floats:
    """Return what orders the sites by hazard: SD1, or else the motion at 2% in 50 years."""
    if hazard.sd1 is not None:
        return hazard.sd1
    target = _TWO_PERCENT_IN_50_YEARS
    motion = loglog.levels_at(hazard.levels, hazard.rates, target)
    # A curve that never meets that rate ranks by its nearer end, scaled by how far off it is.
    last_level, last_rate = loglog.curve_ends(hazard.levels, hazard.rates)
    first = hazard.levels[..., 0] * hazard.rates[:, 0]
    beyond = np.where(last_rate > target, last_level * last_rate, first) / target
    return np.where(np.isnan(motion), beyond, motion)


def failing_sites(rates: Floats) -> np.ndarray:
    """Return a mask of the sites that have a relative error: those whose rate is not zero."""
    # Below this a rate has lost its digits to underflow, and a ratio would be noise.
    failing = rates > 1e-290
    if not failing.any():
        raise InputError(
            "The failure rate is zero at every site, so there is no relative error. Check that "
            "the median and the hazard levels are in the same unit."
        )
    return failing


def error_measures(rates: Floats, rotated: Floats, ranking: Floats) -> dict[str, float]:
    """Return the eight errors, with their signs. "Absolute" means a difference of rates."""
    failing = failing_sites(rates)
    absolute = rotated - rates
    relative = absolute[failing] / rates[failing]
    return {
        "aa": float(absolute.mean()),
        "ar": float(relative.mean()),
        "xa": float(absolute.max()),
        "na": float(absolute.min()),
        "xr": float(relative.max()),
        "nr": float(relative.min()),
        "hr": float(relative[ranking[failing].argmax()]),
        "lr": float(relative[ranking[failing].argmin()]),
    }
