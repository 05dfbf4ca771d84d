"""From observations to the cells of the likelihood."""

from __future__ import annotations

import numpy as np

from fragui.core.checks import Floats, InputError
from fragui.core.measures import axis_label
from fragui.fitting.arrays import Integers
from fragui.fitting.intensity import FIRST_BIN_TOP, bin_centres
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import Cells
from fragui.fitting.observations import Observations

_SMALLEST = np.finfo(float).tiny


def why_no_bins(observations: Observations) -> str:
    """Return why the liquefaction study's bins do not suit these data; nothing, if they do."""
    if kind_of(observations).at_failure:
        return "Capacities cannot be binned, and need no bins"
    if observations.measure == "Htot":
        return ""
    crowded = np.mean(observations.intensity <= FIRST_BIN_TOP)
    if observations.unit != "g" and crowded <= 0.5:
        return ""
    return (
        f"The bins are made for Htot in km². The first holds all up to {FIRST_BIN_TOP:.4g}, which "
        f"would put {crowded:.0%} of these observations of {axis_label(observations)} at one "
        "intensity"
    )


def entries(observations: Observations, bins: bool) -> tuple[Floats, Integers, Floats, Integers]:
    """Return the log intensity, state, count and row of every entry that bears on a fit.

    An undamaged entry at intensity 0 is certain under any curve, so it is left out.
    """
    intensity = observations.intensity
    if bins:
        if refusal := why_no_bins(observations):
            raise InputError(f"{refusal}: try without them.")
        centres, index = bin_centres(intensity)
        intensity = centres[index]
    row, state, count = observations.entries
    levels, count = intensity[row], _weighted(observations, count)
    if not levels.all():
        shaken = levels > 0
        if state[~shaken].any() or not shaken.any():
            raise InputError(
                "A lognormal curve allows no damage at intensity 0, and needs intensities above 0. "
                "Correct or remove the rows at 0."
            )
        levels, row, state, count = levels[shaken], row[shaken], state[shaken], count[shaken]
    return np.log(levels), state, count, row


def _weighted(observations: Observations, count: Floats) -> Floats:
    return count if observations.weights is None else count * observations.weights


def tally(observations: Observations, bins: bool = False) -> Cells:
    """Merge the entries that share an intensity and a state, which leaves the fit as it is."""
    x, state, count, _ = entries(observations, bins)
    centre = float(np.average(x, weights=count))
    blocks = []
    for value in np.arange(state.min(), state.max() + 1):
        chosen = np.flatnonzero(state == value)
        levels, index = np.unique(x[chosen], return_inverse=True)
        weight = np.bincount(index, count[chosen], len(levels)).astype(float)
        blocks.append((levels - centre, weight, np.full(len(levels), value)))
    x, weight, state = (np.concatenate(arrays) for arrays in zip(*blocks, strict=True))
    return Cells.of(x, weight, state, len(observations.states), centre)


def tally_draws(
    observations: Observations, intensity: Floats, count: Floats, bins: bool, centre: float
) -> Cells:
    """Make a data set of each row of drawn intensities and of counts."""
    (row, state, _), thresholds = observations.entries, len(observations.states)
    count = _weighted(observations, count)
    if not bins:
        x = np.log(np.maximum(intensity[:, row], _SMALLEST)) - centre
        return Cells.of(x, count, state, thresholds, centre)
    centres, index = bin_centres(intensity)
    width, sets = len(centres) * (thresholds + 1), len(intensity)
    cell = index[:, row] + state * len(centres) + width * np.arange(sets)[:, None]
    totals = np.bincount(cell.ravel(), np.broadcast_to(count, cell.shape).ravel(), sets * width)
    weight = totals.reshape(sets, width).astype(float)
    used = np.flatnonzero(weight.any(axis=0))
    states, levels = np.divmod(used, len(centres))
    return Cells.of(np.log(centres[levels]) - centre, weight[:, used], states, thresholds, centre)


def merge_levels(cells: Cells) -> Cells:
    """Add up the cells that share an intensity and a state in every set."""
    if len(cells.x) > 1:
        return cells
    order = np.lexsort((cells.x[0], cells.state))
    x, state = cells.x[0, order], cells.state[order]
    starts = np.flatnonzero(np.r_[True, (x[1:] != x[:-1]) | (state[1:] != state[:-1])])
    weight = np.add.reduceat(cells.weight[:, order], starts, axis=1)
    return Cells.of(x[starts], weight, state[starts], cells.thresholds, cells.centre)
