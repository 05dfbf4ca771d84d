"""One site's hazard as several curves: the weighted branches of a logic tree, or fractiles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragui.core import loglog
from fragui.core.checks import Floats, InputError, counted, float_array, listing
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.smoothing import smooth_curves

# Weights that were rounded to two figures pass; a forgotten branch mostly does not.
WEIGHT_TOLERANCE = 0.011
_MOST_MEAN_LEVELS = 200
_JUST_PAST = 1.0001
#: Where the distribution between fractile curves is sampled, and the weight of each place.
SCORES = np.linspace(-4.5, 4.5, 181)
SCORE_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
#: A rate of zero has no logarithm. It counts as this much of the largest beside it.
LEAST_SHARE = 1e-9
# The most that ln λ rises with each standard deviation. From a rate of zero it would explode.
_WIDEST_TAIL = 2.0
FRACTILES_ASSUMED = Caveat(
    "assumed-correlation",
    "Fractile curves are not branches. Taking them so assumes that the hazard is fully correlated "
    "across intensities, which can only overstate the spread. Between and beyond the listed "
    "fractiles, the rate is taken to be lognormal.",
)


@dataclass(frozen=True, eq=False)
class Branches:
    """A row of rates for each curve. `shares` are weights, or else rising fractiles."""

    levels: Floats
    rates: Floats
    shares: Floats
    are_fractiles: bool
    #: Whether the site's own curve is a mean that came with the fractiles.
    has_mean: bool = False

    @cached_property
    def memo(self) -> Memo:
        return Memo()

    def __str__(self) -> str:
        count = len(self.shares)
        return counted(count, "fractile curve") if self.are_fractiles else f"{count:,} branches"

    def scaled(self, factor: float) -> "Branches":
        return replace(self, levels=self.levels * factor)

    def smooth(self) -> "Branches":
        levels, rates = smooth_curves(self.levels, self.rates)
        return replace(self, levels=levels, rates=rates)

    def between(self, values: Floats, scores: Floats) -> Floats:
        """Return what has a row for each fractile at other normal scores, straight in logs."""
        own = ndtri(self.shares)
        floor = np.maximum(LEAST_SHARE * values.max(axis=0), 1e-300)
        logs = np.log(np.maximum(np.sort(values, axis=0), floor))
        upper = np.clip(np.searchsorted(own, scores), 1, len(own) - 1)
        place = ((scores - own[upper - 1]) / np.diff(own)[upper - 1])[:, None]
        straight = logs[upper - 1] + place * (logs[upper] - logs[upper - 1])
        most = logs[-1] + _WIDEST_TAIL * np.maximum(scores - own[-1], 0)[:, None]
        return np.asarray(np.exp(np.minimum(straight, most)) * values.any(axis=0))

    def weighted(self, values: Floats) -> tuple[Floats, Floats]:
        """Return what has a row for each curve as rows that have weights, and those weights."""
        if self.are_fractiles:
            return self.between(values, SCORES), SCORE_WEIGHTS
        return values, self.shares

    def mean_curve(self) -> tuple[Floats, Floats]:
        levels = np.unique(self.levels)
        if self.levels.ndim > 1 and len(levels) > _MOST_MEAN_LEVELS:
            levels = np.geomspace(levels[0], levels[-1], _MOST_MEAN_LEVELS)
        # Where a curve ends before the others the mean steps down, and no line may bridge that.
        ends = np.intersect1d(loglog.curve_ends(self.levels, self.rates)[0], levels[:-1])
        after, before = self._mean_at(ends * _JUST_PAST), self._mean_at(ends)
        levels = np.union1d(levels, ends[(after > 0) & (after < 0.99 * before)] * _JUST_PAST)
        return levels, np.minimum.accumulate(self._mean_at(levels))

    def _mean_at(self, levels: Floats) -> Floats:
        rates, weights = self.weighted(loglog.rates_at(self.levels, self.rates, levels))
        return np.asarray(weights @ rates)


def checked_weights(weights: ArrayLike, names: Sequence[str], what: str = "branches") -> Floats:
    """Return weights that sum to 1. Percentages are taken too."""
    found = np.atleast_1d(float_array(weights, "Weights"))
    if found.shape != (len(names),):
        raise InputError(
            f"The {len(names):,} {what} need {len(names):,} weights, not {found.size}."
        )
    if (wrong := np.flatnonzero(~((found >= 0) & (found <= 100)))).size:
        raise InputError(
            f"The weight of {names[wrong[0]]} is {found[wrong[0]]:g}, but must be from 0 to 1."
        )
    if not sums_to_one(found):
        raise InputError(
            f"The weights of {listing(names)} sum to {found.sum():.4g}, but must sum to 1. Check "
            f"that these are all the {what} of one site, and if so divide each weight by that sum."
        )
    return found / found.sum()


def sums_to_one(weights: Floats) -> bool:
    return any(abs(weights.sum() / whole - 1) <= WEIGHT_TOLERANCE for whole in (1, 100))


def checked_fractiles(fractiles: ArrayLike) -> Floats:
    found = np.atleast_1d(float_array(fractiles, "Fractiles"))
    if found.ndim != 1 or not found.size:
        raise InputError("Give a list of one or more fractiles, such as 0.05, 0.5 and 0.95.")
    if (wrong := found[~((found > 0) & (found < 1))]).size:
        raise InputError(
            f"A fractile must lie between 0 and 1, but one is {wrong[0]:g}. If it is a "
            "percentage, divide by 100."
        )
    return found


def fractile_branches(
    levels: Floats, rates: Floats, fractiles: ArrayLike, names: Sequence[str]
) -> Branches:
    """Return fractile curves in rising order, if they bear that order out."""
    shares = checked_fractiles(fractiles)
    if not len(set(shares)) == len(shares) == len(rates) > 1:
        raise InputError(
            f"A spread needs two or more curves, each at a fractile of its own, but "
            f"{listing(names)} came with {listing([f'{share:g}' for share in shares])}."
        )
    order = np.argsort(shares)
    found = Branches(
        levels if levels.ndim == 1 else levels[order], rates[order], shares[order], True
    )
    common = loglog.rates_at(found.levels, found.rates, np.geomspace(levels.min(), levels.max()))
    below, above = common[1:] < 0.99 * common[:-1], common[1:] > 1.01 * common[:-1]
    if (wrong := np.flatnonzero(below.sum(axis=1) > above.sum(axis=1))).size:
        lower, higher = (names[at] for at in order[wrong[0] :][:2])
        raise InputError(
            f"{higher} lies below {lower}, but a higher fractile must have the higher rates. "
            "Check which curve is which."
        )
    return found
