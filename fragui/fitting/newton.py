"""Newton's method on many data sets at once, and the test of whether a maximum exists."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fragui.core.checks import Floats
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.likelihood import EXACT, Cells, evaluate

_MOST_STEPS = 200
# The Newton decrement is a squared distance in standard errors. The step taken after this test
# squares it again.
_TOLERANCE = 1e-8
# Beyond these a curve is flat for every purpose, and its median overflows or nearly so.
_LARGEST_BETA = 100.0
_FARTHEST_LOG_MEDIAN = 100.0


class Verdict(IntEnum):
    """Whether a data set has a fit, and why not."""

    FITTED = 0
    ONE_OUTCOME = 1
    ONE_LEVEL = 2
    SEPARATED = 3
    FALLING = 4
    FLAT = 5
    UNSETTLED = 6


class Solutions(NamedTuple):
    """Log medians (set, state) and β (set), NaN where there is no estimate."""

    log_medians: Floats
    beta: Floats
    verdict: Integers


def to_parameters(log_medians: Floats, beta: Floats | float, centre: float) -> Floats:
    """Turn log medians and β into the likelihood's (c_1 … c_K, b)."""
    slope = 1 / np.asarray(beta)[..., None]
    return np.concatenate([(log_medians - centre) * slope, slope], axis=-1)


def maximise(cells: Cells, start: Floats, basis: Floats | None = None) -> Floats:
    """Climb from `start`, along the columns of `basis` if given. NaN marks a set that failed."""
    found = np.full(start.shape, np.nan)
    active = np.arange(len(start))
    point, step = start.copy(), np.zeros(start.shape)
    best = np.full(len(start), -np.inf)
    for _ in range(_MOST_STEPS):
        trial = point + step
        value, gradient, information = evaluate(cells, trial)
        # The slack keeps rounding in a long sum from rejecting a good step.
        better = np.isfinite(value) & (value >= best - 1e-12 * np.abs(value))
        point[better], best[better] = trial[better], value[better]
        step *= 0.5
        step[better] = _newton_step(gradient[better], information[better], basis)
        done = better & (np.abs(np.sum(gradient * step, axis=1)) < _TOLERANCE)
        found[active[done]] = (point + step)[done]
        going = np.flatnonzero(~done & np.isfinite(best))
        if not len(going):
            break
        active, point, step, best = active[going], point[going], step[going], best[going]
        cells = cells.take(going)
    return found


def _newton_step(gradient: Floats, information: Floats, basis: Floats | None) -> Floats:
    if basis is not None:
        return _newton_step(gradient @ basis, basis.T @ information @ basis, None) @ basis.T
    # Far from the maximum the curvature can underflow; a trace of damping keeps it invertible.
    diagonal = np.arange(gradient.shape[1])
    information[:, diagonal, diagonal] *= 1 + 1e-13
    information[:, diagonal, diagonal] += 1e-100
    if len(diagonal) == 2:  # several times faster than LAPACK on thousands of tiny systems
        (a, b), (_, d) = information.transpose(1, 2, 0)
        first, second = gradient.T
        with np.errstate(all="ignore"):
            solved = np.array([d * first - b * second, a * second - b * first]) / (a * d - b * b)
        return np.asarray(solved.T)
    return np.linalg.solve(information, gradient[..., None])[..., 0].astype(float)


def state_ranges(cells: Cells) -> tuple[Floats, Floats]:
    """Return the least and greatest x seen in each state, a row for each set."""
    least = np.full((cells.sets, cells.thresholds + 1), np.inf)
    greatest = -least
    for state, x, weight in cells.blocks():
        # A capacity is both a survival just below its value and a failure at it.
        for column in (0, 1) if state == EXACT else (state,):
            low = np.where(weight > 0, x, np.inf).min(axis=1)
            high = np.where(weight > 0, x, -np.inf).max(axis=1)
            least[:, column] = np.minimum(least[:, column], low)
            greatest[:, column] = np.maximum(greatest[:, column], high)
    return least, greatest


def _screen(cells: Cells) -> Integers:
    """Find the sets without a finite maximum: those whose states do not overlap."""
    least, greatest = state_ranges(cells)
    verdict = np.full(cells.sets, Verdict.FITTED, dtype=np.intp)
    verdict[np.all(least[:, :-1] >= greatest[:, 1:], axis=1)] = Verdict.FALLING
    if cells.has_capacities:
        verdict[:] = Verdict.FITTED
    verdict[np.all(greatest[:, :-1] <= least[:, 1:], axis=1)] = Verdict.SEPARATED
    verdict[least.min(axis=1) == greatest.max(axis=1)] = Verdict.ONE_LEVEL
    return verdict


def _cold_start(cells: Cells) -> Floats:
    if cells.has_capacities:
        total = cells.weight.sum(axis=1)
        mean = (cells.weight * cells.x).sum(axis=1) / total
        spread = np.sqrt((cells.weight * (cells.x - mean[:, None]) ** 2).sum(axis=1) / total)
        return to_parameters(mean[:, None], spread, 0.0)
    below = np.cumsum(cells.totals(), axis=1)
    return np.column_stack([ndtri(below[:, :-1] / below[:, -1:]), np.zeros(cells.sets)])


def _solve_complete(cells: Cells, near: Floats | None) -> Solutions:
    """Solve sets that all show every state."""
    verdict = _screen(cells)
    parameters = np.full((cells.sets, cells.thresholds + 1), np.nan)
    for start in (near, None) if near is not None else (None,):
        open_sets = np.flatnonzero((verdict == Verdict.FITTED) & np.isnan(parameters[:, 0]))
        if len(open_sets):
            some = cells.take(open_sets)
            first = _cold_start(some) if start is None else np.tile(start, (len(open_sets), 1))
            parameters[open_sets] = maximise(some, first)
    slope = parameters[:, -1]
    with np.errstate(all="ignore"):
        offsets, beta = parameters[:, :-1] / slope[:, None], 1 / slope
    verdict[(verdict == Verdict.FITTED) & np.isnan(slope)] = Verdict.UNSETTLED
    verdict[np.abs(offsets).max(axis=1) > _FARTHEST_LOG_MEDIAN] = Verdict.FLAT
    verdict[slope < 0] = Verdict.FALLING
    verdict[np.abs(beta) > _LARGEST_BETA] = Verdict.FLAT
    failed = verdict != Verdict.FITTED
    offsets[failed], beta[failed] = np.nan, np.nan
    return Solutions(offsets + cells.centre, beta, verdict)


def threshold_of_state(present: Flags) -> Integers:
    """Map states 1 … K to the thresholds between the states that are present; −1 for none.

    An absent state between two others shares the threshold of the next one up, which is where the
    likelihood peaks. Below the first state present, or above the last, there is no threshold.
    """
    threshold = np.cumsum(present)[:-1] - 1
    return np.where(threshold < present.sum() - 1, threshold, -1)


def solve(cells: Cells, near: Floats | None = None) -> Solutions:
    """Maximise the likelihood of every set. Parameters `near` the answer save a few steps."""
    present = cells.totals() > 0
    if cells.has_capacities:
        present[:, 0] = present[:, 1]
    result = Solutions(
        np.full((cells.sets, cells.thresholds), np.nan),
        np.full(cells.sets, np.nan),
        np.full(cells.sets, Verdict.ONE_OUTCOME, dtype=np.intp),
    )
    codes = present @ 2 ** np.arange(present.shape[1])
    for code in np.unique(codes[present.sum(axis=1) > 1]):
        sets = np.flatnonzero(codes == code)
        pattern = present[sets[0]]
        some = cells.take(sets).keep_states(pattern)
        solved = _solve_complete(some, near if pattern.all() else None)
        threshold = threshold_of_state(pattern)
        result.log_medians[sets] = np.where(threshold < 0, np.nan, solved.log_medians[:, threshold])
        result.beta[sets], result.verdict[sets] = solved.beta, solved.verdict
    return result
