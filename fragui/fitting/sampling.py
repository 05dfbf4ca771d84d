"""Many plausible curves in place of one: by bootstrap, or from a known distribution."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragui.core.checks import Floats, intensities, listing
from fragui.core.notices import Caveat
from fragui.core.presentable import UNLABELLED, About, Presentable
from fragui.fitting.arrays import Integers, check_level
from fragui.fitting.estimate import LOG_MOMENTS, Estimate

#: Told the share of the work that is done. It may raise to stop the work.
Progress = Callable[[float], object]
_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class SampledCurves(Presentable):
    """Draws of a fit's curves. Summaries leave out the draws whose refit failed.

    Attributes
    ----------
    states
        The states' names.
    medians, betas
        A row for each draw and a column for each state. NaN marks a failed refit.
    """

    states: tuple[str, ...]
    medians: Floats
    betas: Floats
    _about: About = field(default=UNLABELLED, repr=False)

    def __len__(self) -> int:
        return len(self.medians)

    def __repr__(self) -> str:
        return f"<SampledCurves: {len(self):,} draws of {listing(self.states)}>"

    @property
    def failed(self) -> Integers:
        """The number of draws without a curve, for each state."""
        return np.asarray(np.isnan(self.medians).sum(axis=0))

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """What the failed refits mean for the summaries."""
        failed = [f"{n:,} for {s!r}" for s, n in zip(self.states, self.failed, strict=True) if n]
        if not failed:
            return ()
        narrow = " The true uncertainty is larger." if self.failed.max() > 0.05 * len(self) else ""
        text = (
            f"Of {len(self):,} refits, some had no curve and are left out: "
            f"{listing(failed, 6)}.{narrow}"
        )
        return (Caveat("narrow-interval", text),)

    def probability(self, intensity: ArrayLike) -> Floats:
        """Return each drawn curve's probability at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.

        Returns
        -------
        numpy.ndarray
            The draws are on the first axis, and the states on the last.
        """
        x = intensities(intensity)
        shape = (len(self), *[1] * x.ndim, len(self.states))
        with np.errstate(divide="ignore"):
            distance = np.log(x)[..., None] - np.log(self.medians).reshape(shape)
        return np.asarray(ndtr(distance / self.betas.reshape(shape)))

    def moments(self, intensity: ArrayLike) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of the probability at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.

        Returns
        -------
        mean, sd : numpy.ndarray
            In the shape of `intensity`, with the states on a last axis.
        """
        values, kept = np.nan_to_num(self.probability(intensity)), len(self) - self.failed
        with np.errstate(all="ignore"):
            mean = values.sum(axis=0) / kept
            squares = np.einsum("i...,i...->...", values, values) - kept * mean**2
            return mean, np.sqrt(np.maximum(squares, 0) / np.where(kept > 1, kept - 1, np.nan))

    def band(self, intensity: ArrayLike, level: float = 0.9) -> tuple[Floats, Floats]:
        """Return the lower and upper percentiles that hold `level` of the draws between them.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        lower, upper : numpy.ndarray
            In the shape of `intensity`, with the states on a last axis.
        """
        lower, upper = percentiles(self.probability(intensity), check_level(level))
        return lower, upper


def percentiles(draws: Floats, tail: float) -> Floats:
    """Return both tails' percentiles along the first axis. A state is the last axis, NaN a gap."""
    bounds = np.full((2, *draws.shape[1:]), np.nan)
    for state in range(draws.shape[-1]):
        values = draws[..., state]
        values = values[~np.isnan(values.reshape(len(values), -1)[:, 0])]
        if len(values):
            bounds[..., state] = np.quantile(values, [tail, 1 - tail], axis=0)
    return bounds


def bias_corrected(draws: Floats, estimates: Floats, tail: float) -> Floats:
    """Return Efron's bias-corrected bootstrap bounds, a row for each state.

    An estimate of β runs low, and its refits lower still, so plain percentiles cover too little.
    """
    bounds = np.full((len(estimates), 2), np.nan)
    for state, estimate in enumerate(estimates):
        values = draws[~np.isnan(draws[:, state]), state]
        if len(values):
            below = np.sum(values < estimate) + 0.5 * np.sum(values == estimate)
            bias = ndtri((below + 0.5) / (len(values) + 1))
            bounds[state] = np.quantile(values, ndtr(2 * bias + ndtri([tail, 1 - tail])))
    return bounds


def batches(draws: int, cells: int, progress: Progress | None = None) -> Iterator[int]:
    """Split draws into batches that stay small in memory, and yield their sizes."""
    size = max(1, _CELLS_AT_ONCE // cells)
    for start in range(0, draws, size):
        if progress:
            progress(start / draws)
        yield min(size, draws - start)


def resample(generator: np.random.Generator, count: Floats, draws: int) -> Floats:
    """Draw as many specimens as there are, with replacement, and return the new counts."""
    return generator.multinomial(int(count.sum()), count / count.sum(), draws).astype(float)


def known_distribution(estimate: Estimate, generator: np.random.Generator, draws: int) -> Floats:
    """Draw (ln θ_1 … ln θ_K, β) without refitting: from the posterior, exactly, or for large N."""
    if estimate.posterior is not None:
        pool = estimate.posterior
        return pool[generator.choice(len(pool), draws, replace=draws > len(pool))]
    if estimate.method == LOG_MOMENTS:
        size = estimate.cells.weight.sum()
        beta = estimate.beta * np.sqrt((size - 1) / generator.chisquare(size - 1, draws))
        return np.column_stack([generator.normal(estimate.log_medians, beta / size**0.5), beta])
    centre, covariance = estimate.cells.centre, estimate.parameter_covariance
    drawn = generator.multivariate_normal(estimate.parameters, covariance, draws, method="eigh")
    beta = 1 / np.where(drawn[:, -1] > 0.01, drawn[:, -1], np.nan)
    return np.column_stack([np.sort(drawn[:, :-1]) * beta[:, None] + centre, beta])
