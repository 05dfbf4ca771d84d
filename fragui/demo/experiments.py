"""Simulated experiments on a known fragility curve, small enough to follow a slider.

Their random numbers are fixed, so that a change of one setting changes nothing else.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.core.fragility import Fragility
from fragui.fitting.estimate import LOG_MOMENTS, solve_by
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.likelihood import EXACT, Cells
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit

LABORATORIES = 1000
BUILDINGS = 10_000
# The standard deviation of the logarithm of the mapped shaking, across the buildings.
_SPREAD_OF_MAP = 0.7


def laboratory_fits(truth: Fragility, specimens: int) -> tuple[Floats, Floats]:
    """Return θ and β from each of many laboratories that test `specimens` to failure."""
    # A row for each specimen, so that one more leaves the earlier ones as they were.
    scores = np.random.default_rng(0).standard_normal((specimens, LABORATORIES)).T
    tested = Cells.of(
        truth.beta * scores, np.ones(specimens), np.full(specimens, EXACT), 1, np.log(truth.median)
    )
    solved = solve_by(LOG_MOMENTS, tested)
    return np.exp(solved.log_medians[:, 0]), solved.beta


@dataclass(frozen=True, eq=False)
class MappedSurvey:
    """Each building's shaking on the map and in fact, and the fit that trusts the map."""

    mapped: Floats
    actual: Floats
    failed: NDArray[np.bool_]
    fit: Fit


def survey_with_map_error(truth: Fragility, error: float) -> MappedSurvey:
    """Simulate buildings whose ln(shaking) is the map's plus an independent normal `error`."""
    place, miss, strength = np.random.default_rng(0).standard_normal((3, BUILDINGS))
    mapped = truth.median * np.exp(_SPREAD_OF_MAP * place)
    actual = mapped * np.exp(error * miss)
    failed = actual >= truth.median * np.exp(truth.beta * strength)
    seen = Observations.from_counts(mapped, failed, measure=truth.measure, unit=truth.unit)
    return MappedSurvey(mapped, actual, failed, fit_fragility(seen))
