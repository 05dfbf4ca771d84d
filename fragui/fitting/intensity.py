"""Intensities as the liquefaction study treats them: summed from a grid, uncertain and binned."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, betaln, ndtri, xlog1py, xlogy

from fragui.core.checks import Floats, InputError, listing
from fragui.core.labels import aligned
from fragui.core.notices import Caveat
from fragui.core.presentable import Presentable
from fragui.fitting.arrays import Flags, Integers, require, same_length

_BINS_PER_DECADE = 3
_FIRST_EDGE = -0.01
#: All intensities up to this share the first bin.
FIRST_BIN_TOP = 10 ** (1 / _BINS_PER_DECADE)
# Factors between an intensity and its distribution's centre: for one row, and for most rows.
_NEAR, _TYPICALLY_NEAR = 1.25, 2.0
_TAILS = np.array([[0.001], [0.5], [0.999]])
_HALVINGS = 60


def bin_centres(intensity: Floats) -> tuple[Floats, Integers]:
    """Return the centres of the study's bins, and the bin of each intensity.

    Edges are 10^(k/3), except that the first is −0.01 instead of 1. Bins are closed on the right,
    and a centre is the arithmetic mean of its edges.
    """
    decades = np.log10(max(float(intensity.max()), 1.0))
    edges = 10 ** (np.arange(int(decades * _BINS_PER_DECADE) + 3) / _BINS_PER_DECADE)
    edges[0] = _FIRST_EDGE
    return (edges[:-1] + edges[1:]) / 2, np.searchsorted(edges, intensity, side="left") - 1


def aggregate_liquefaction_hazard(
    probability: ArrayLike,
    area: ArrayLike,
    *,
    shaking: ArrayLike | None = None,
    shaking_threshold: float | None = None,
    probability_threshold: float = 0.0,
) -> float:
    """Return Htot, the area expected to liquefy in one event.

    Htot = Σ P·A over the cells whose shaking and probability both reach their thresholds.

    Parameters
    ----------
    probability : array_like
        The share of each cell expected to liquefy, from 0 to 1. NaN marks a cell without data.
    area : array_like
        The area of each cell, or one area for all. Htot has its unit, usually km².
    shaking : array_like, optional
        The ground motion in each cell. Give it together with its threshold.
    shaking_threshold : float, optional
        The least ground motion that counts, in the unit of `shaking`.
    probability_threshold : float, default 0
        The least probability that counts.

    Returns
    -------
    float
        Htot, in the unit of `area`.

    Examples
    --------
    >>> import fragui
    >>> fragui.aggregate_liquefaction_hazard(
    ...     [[0.5, 0.25], [0.001, 0.5]],
    ...     area=2.0,
    ...     shaking=[[0.3, 0.2], [0.2, 0.05]],
    ...     shaking_threshold=0.1,
    ...     probability_threshold=0.005,
    ... )
    1.5
    """
    if (shaking is None) != (shaking_threshold is None):
        raise InputError("Give the shaking in each cell together with its threshold, or neither.")
    if not 0 <= probability_threshold <= 1:
        raise InputError(
            f"The probability threshold is {probability_threshold:g}. It must be from 0 to 1."
        )
    least_shaking = shaking_threshold or 0.0
    if not least_shaking >= 0:
        raise InputError(f"The shaking threshold is {least_shaking:g}. It must be 0 or more.")
    cells = aligned(probability=probability, area=area, shaking=0.0 if shaking is None else shaking)
    share, size, motion = _grids(*cells.values())
    require(~((share < 0) | (share > 1)), share, "probability", "from 0 to 1, not a percentage")
    require(~(motion < 0), motion, "shaking", "0 or more, not a logarithm")
    counted = counted_cells(share, motion, probability_threshold, least_shaking)
    require(~counted | (np.isfinite(size) & (size >= 0)), size, "area", "a number, 0 or more")
    return float(np.sum(share[counted] * size[counted]))


def counted_cells(
    probability: Floats, shaking: Floats | float, least_probability: float, least_shaking: float
) -> Flags:
    """Return which cells count towards Htot."""
    return (probability >= least_probability) & (shaking >= least_shaking)


def _grids(probability: ArrayLike, *others: ArrayLike) -> list[Floats]:
    try:
        grid: Floats = np.ma.filled(np.ma.asarray(probability, dtype=float), np.nan)
        rest: list[Floats] = [
            np.ma.filled(np.ma.asarray(other, dtype=float), np.nan) for other in others
        ]
        return [np.broadcast_to(values, grid.shape).ravel() for values in (grid, *rest)]
    except (TypeError, ValueError):
        raise InputError(
            "The probabilities, areas and shaking must be grids of numbers of one shape. "
            "The area may also be a single number."
        ) from None


@dataclass(frozen=True, eq=False, init=False)
class BetaIntensity(Presentable):
    """Each event's intensity as `limit` × Beta(`p`, `q`), the form in which USGS gives Htot.

    Parameters
    ----------
    p, q : array_like
        The two shapes, above 0: one for each event, or one for all.
    limit : array_like
        The greatest possible intensity (USGS's Hlim), in the intensities' unit.

    Examples
    --------
    >>> import fragui
    >>> htot = fragui.BetaIntensity.from_moments(mean=[25.0], deviation=[5.0], limit=[100.0])
    >>> htot.p, htot.q
    (array([18.5]), array([55.5]))
    """

    p: Floats
    q: Floats
    limit: Floats
    # Which centre stays put when the distribution is widened.
    _keeps_median = False

    def __init__(self, p: ArrayLike, q: ArrayLike, limit: ArrayLike) -> None:
        for name, values in same_length(p=p, q=q, limit=limit).items():
            require(values > 0, values, f"beta distribution's {name}", "above 0")
            object.__setattr__(self, name, values)

    @classmethod
    def from_moments(cls, mean: ArrayLike, deviation: ArrayLike, limit: ArrayLike) -> BetaIntensity:
        """Find the shapes from each event's mean and standard deviation.

        Parameters
        ----------
        mean, deviation : array_like
            Of each event's intensity, in its unit.
        limit : array_like
            The greatest possible intensity.

        Returns
        -------
        BetaIntensity
            The distributions with those two moments.
        """
        centre, spread, top = same_length(mean=mean, deviation=deviation, limit=limit).values()
        require((centre > 0) & (centre < top), centre, "mean", "between 0 and the limit")
        possible = (spread > 0) & (spread**2 < centre * (top - centre))
        require(possible, spread, "standard deviation", "above 0 and below √(mean·(limit − mean))")
        return cls(*_shapes(centre / top, spread / top), top)

    @classmethod
    def from_median(
        cls,
        median: ArrayLike,
        *,
        limit: ArrayLike,
        deviation: ArrayLike | None = None,
        p: ArrayLike | None = None,
    ) -> BetaIntensity:
        """Find the shapes from each event's median, which is what the liquefaction study's Htot is.

        Parameters
        ----------
        median : array_like
            Of each event's intensity, in its unit.
        limit : array_like
            The greatest possible intensity.
        deviation, p : array_like, optional
            The standard deviation, or else the first shape. Give one of the two.

        Returns
        -------
        BetaIntensity
            The distributions with those medians. A Monte Carlo's `spread` keeps the medians.

        Examples
        --------
        >>> import fragui
        >>> fragui.BetaIntensity.from_median([50.0], limit=100.0, p=3.0).q.round(6)
        array([3.])
        """
        if deviation is not None and p is None:
            given = same_length(median=median, limit=limit, deviation=deviation)
        elif p is not None and deviation is None:
            given = same_length(median=median, limit=limit, p=p)
        else:
            raise InputError("Beside the median, give either the deviation or the shape p.")
        centre, top, third = given.values()
        require((centre > 0) & (centre < top), centre, "median", "between 0 and the limit")
        if p is None:
            possible = (third > 0) & (third < top / 2)
            require(possible, third, "standard deviation", "above 0 and below half the limit")
            shapes = _shapes_about_median(centre / top, third / top)
        else:
            require(third > 0, third, "beta distribution's p", "above 0")
            shapes = third, _q_for_median(centre / top, third)
        is_found = np.abs(betainc(*shapes, centre / top) - 0.5) < 1e-6
        require(is_found, centre, "median", "one that a beta distribution of this spread can have")
        found = cls(*shapes, top)
        vars(found)["_keeps_median"] = True
        return found

    def __len__(self) -> int:
        return len(self.p)

    def widened(self, factor: float) -> BetaIntensity:
        """Internal."""
        # Variance on a bounded range has a ceiling, which the floor stays under.
        total = self.p + self.q
        scale = np.maximum((total + 1) / factor**2 - 1, np.minimum(total, 1.0)) / total
        if not self._keeps_median:
            return BetaIntensity(self.p * scale, self.q * scale, self.limit)
        deviation = self.limit * np.sqrt(self.p * self.q / (total * scale + 1)) / total
        median = self.limit * betaincinv(self.p, self.q, 0.5)
        return BetaIntensity.from_median(median, limit=self.limit, deviation=deviation)

    def spans(self, tails: Floats) -> Floats:
        """Internal: each event's mean, and under it its quantiles at a column of `tails`."""
        p, q = self.p, self.q
        return self.limit * np.vstack([p / (p + q), betaincinv(p, q, tails)])

    def draw(self, generator: np.random.Generator, draws: int) -> Floats:
        """Internal."""
        return self.limit * generator.beta(self.p, self.q, (draws, len(self)))

    def density(self, event: int, intensity: ArrayLike) -> Floats:
        """Return the probability density of one event's intensity.

        Parameters
        ----------
        event : int
            Its position, counted from 0.
        intensity : array_like
            Where the density is wanted.

        Returns
        -------
        numpy.ndarray
            The density at each intensity, per unit of intensity.
        """
        p, q, limit = self.p[event], self.q[event], self.limit[event]
        share = np.asarray(intensity, dtype=float) / limit
        with np.errstate(all="ignore"):
            density = np.exp(xlogy(p - 1, share) + xlog1py(q - 1, -share) - betaln(p, q)) / limit
        return np.where((share > 0) & (share < 1), density, 0.0)


def _shapes(mean: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """Return p and q from the moments on 0 to 1."""
    concentration = mean * (1 - mean) / deviation**2 - 1
    return concentration * mean, concentration * (1 - mean)


def _shapes_about_median(median: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    # A mean lies within one deviation of the median, and leaves room for the variance.
    least = 2 * deviation**2 / (1 + np.sqrt(1 - 4 * deviation**2))
    mean = _bisect(
        lambda mean: betainc(*_shapes(mean, deviation), median) > 0.5,
        np.maximum(median - deviation, least),
        np.minimum(median + deviation, 1 - least),
    )
    return _shapes(mean, deviation)


def _q_for_median(median: Floats, p: Floats) -> Floats:
    reach = np.full(len(p), 50.0)
    return np.exp(_bisect(lambda ln_q: betainc(p, np.exp(ln_q), median) < 0.5, -reach, reach))


def _bisect(is_too_low: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rises = is_too_low(middle)
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return (low + high) / 2


@dataclass(frozen=True, eq=False, init=False)
class LognormalIntensity(Presentable):
    """Each event's intensity as a lognormal with a `median` and a log standard deviation `sigma`.

    Parameters
    ----------
    median : array_like
        Each event's intensity, in its unit.
    sigma : array_like
        The standard deviation of its natural logarithm: one for each event, or one for all.

    Examples
    --------
    >>> import fragui
    >>> fragui.LognormalIntensity([0.2, 0.4], sigma=0.3).sigma
    array([0.3, 0.3])
    """

    median: Floats
    sigma: Floats

    def __init__(self, median: ArrayLike, sigma: ArrayLike) -> None:
        for name, values in same_length(median=median, sigma=sigma).items():
            require(values >= 0, values, f"lognormal's {name}", "0 or more")
            object.__setattr__(self, name, values)
        require(self.sigma <= 10, self.sigma, "lognormal's sigma", "in log units, 10 at most")

    def __len__(self) -> int:
        return len(self.median)

    def widened(self, factor: float) -> LognormalIntensity:
        """Internal."""
        return LognormalIntensity(self.median, self.sigma * factor)

    def spans(self, tails: Floats) -> Floats:
        """Internal."""
        return self.median * np.exp(np.vstack([self.sigma**2 / 2, self.sigma * ndtri(tails)]))

    def draw(self, generator: np.random.Generator, draws: int) -> Floats:
        """Internal."""
        return self.median * np.exp(self.sigma * generator.standard_normal((draws, len(self))))

    def density(self, event: int, intensity: ArrayLike) -> Floats:
        """Return the probability density of one event's intensity.

        Parameters
        ----------
        event : int
            Its position, counted from 0.
        intensity : array_like
            Where the density is wanted.

        Returns
        -------
        numpy.ndarray
            The density at each intensity, per unit of intensity.
        """
        values, sigma = np.asarray(intensity, dtype=float), self.sigma[event]
        with np.errstate(all="ignore"):
            z = np.log(values / self.median[event]) / sigma
            density = np.exp(-0.5 * z * z) / (values * sigma * np.sqrt(2 * np.pi))
        return np.where(np.isfinite(density), density, 0.0)


UncertainIntensity = BetaIntensity | LognormalIntensity


def check_agreement(uncertainty: UncertainIntensity, intensity: Floats) -> tuple[Caveat, ...]:
    """Refuse distributions that describe other intensities, and name single rows that stray."""
    rows = np.flatnonzero(intensity > 0)
    x, (mean, low, median, high) = intensity[rows], uncertainty.spans(_TAILS)[:, rows]
    # A given intensity may be its distribution's mean or its median.
    ratio = np.maximum(np.clip(x, *np.sort([median, mean], axis=0)) / x, 1e-300)
    distance = np.abs(np.log(ratio))
    stray = ((x < low) | (x > high)) & (distance > np.log(_NEAR))
    if stray.mean() <= 0.5 and np.median(distance) <= np.log(_TYPICALLY_NEAR):
        named = listing([str(row + 1) for row in rows[stray]], 8)
        text = f"Observation {named} lies far outside its intensity's distribution. Check both."
        return (Caveat("doubtful-input", text),) if stray.any() else ()
    worst = int(distance.argmax())
    raise InputError(
        "The intensity distributions are not those of these observations: number "
        f"{rows[worst] + 1} is at {x[worst]:.3g}, but its distribution has the median "
        f"{median[worst]:.3g}, and most others are far off too. Give them in the observations' "
        "unit and order."
    )
