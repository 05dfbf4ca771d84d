"""The failure rate of one site, taken apart."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.checks import YEARS, Floats, InputError, each, fraction, intensities, positive
from fragui.core.damage_states import Curve, ModelLike
from fragui.core.hazard import HazardCurves
from fragui.core.masks import keeps_mask
from fragui.core.notices import warn
from fragui.core.presentable import Presentable
from fragui.core.rates import curve_on_hazard, failure_rate_details
from fragui.core.risk.quadrature import corners_of, integrate


class FailureIntegral(Presentable):
    """Which shaking causes the failures at one site: the parts of ``λ = ∫ P |dG|``.

    Intensities are in the hazard's unit.

    Parameters
    ----------
    fragility : Fragility, TabulatedFragility, or a model or fit with one state
        The curve. A model's or a fit's notices pass on to the result.
    site : HazardCurves
        Hazard curves with one site, such as ``cities["Seattle WA"]``.

    Attributes
    ----------
    rate : float
        λ, per year.
    notices : tuple of str
        What was assumed, and whether the hazard curve is too short.

    Examples
    --------
    >>> import fragui
    >>> seattle = fragui.demo.us_cities()["Seattle WA"]
    >>> parts = fragui.FailureIntegral(fragui.Fragility(0.5, 0.4), seattle)
    >>> round(1 / parts.rate), round(parts.intensity_at_share(0.5), 2)
    (2154, 0.48)
    """

    def __init__(self, fragility: ModelLike, site: HazardCurves) -> None:
        self.fragility, _ = curve_on_hazard(fragility, site)
        if len(site) > 1:
            raise InputError(
                f"The integral is taken apart for one site, but there are {len(site):,}. Pick one, "
                f"as in hazard[{site.names[0]!r}]."
            )
        details = failure_rate_details(fragility, site)
        self.site, self.rate = site, float(details.rates[0])
        self.notices = (*site.notices, *details.notices)
        self._levels, self._rates = site.curve()
        self._details = details

    @property
    def line_error(self) -> float:
        """Internal: the error of straight lines between the hazard's levels."""
        return float(np.ravel(self._details.interpolation_error)[0])

    @cached_property
    def span(self) -> tuple[float, float]:
        """The first level, and the last with a positive rate."""
        last_level, _ = loglog.curve_ends(self._levels, self._rates[None])
        return float(self._levels[0]), float(last_level[0])

    @keeps_mask
    def density(self, intensity: ArrayLike) -> Floats:
        """Return the integrand, ``P |dG/d ln x|``.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in the hazard's unit.

        Returns
        -------
        numpy.ndarray
            Failures per year, per unit of the intensity's logarithm.
        """
        x = intensities(intensity)
        slopes = self.site.densities_at(x.ravel())
        return np.asarray(self.fragility.probability(x) * slopes.reshape(x.shape))[()]

    @keeps_mask
    def cumulative(self, intensity: ArrayLike) -> Floats:
        """Return the rate of failures from shaking up to each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in the hazard's unit.

        Returns
        -------
        numpy.ndarray
            Per year. It reaches λ at the curve's end.
        """
        x = intensities(intensity)
        ends = np.clip(x.reshape(-1, 1), *self.span)
        at_ends = loglog.rates_at(self._levels, self._rates[None], ends.T).T
        # The curve cut short at x counts all stronger shaking at P(x), which is taken off again.
        cut = np.minimum(self._levels, ends), np.maximum(self._rates, at_ends)
        beyond = (self.fragility.probability(ends) * at_ends)[:, 0]
        below = np.clip(self.fragility.rates_on(*cut) - beyond, 0, self.rate)
        return np.where(x >= self.span[1], self.rate, below.reshape(x.shape))[()]

    def intensity_at_share(self, share: float) -> float:
        """Return the intensity below which a share of the failures occur.

        Parameters
        ----------
        share : float
            Strictly between 0 and 1.

        Returns
        -------
        float
            In the hazard's unit; NaN if there are no failures.
        """
        target = fraction(share, "The share of failures") * self.rate
        if target == 0:
            return float("nan")
        first, last = self.span
        # A pass over a grid costs no more than one point, so the search narrows a grid.
        for _ in range(3):
            grid = np.geomspace(first, last, 100)
            running = self.cumulative(grid)
            upper = max(int(np.argmax(running >= target)), 1)
            first, last = grid[upper - 1 : upper + 1]
        return float(np.interp(target, running[upper - 1 : upper + 1], [first, last]))

    def __repr__(self) -> str:
        return f"<FailureIntegral at {self.site.names[0]}: λ = {self.rate:.3e} per year>"


def failure_probability(fragility: ModelLike, hazard: HazardCurves, *, years: ArrayLike) -> Floats:
    """Return ``P(F) = ∫ P |dG|``, where G is the CCDF of the worst shaking in `years`.

    G = 1 − exp(−t λ(x)). Only the strongest shaking of those years can cause failure here, so the
    result is a little below 1 − exp(−λt), in which every earthquake gets its chance.

    Parameters
    ----------
    fragility : Fragility, TabulatedFragility, or a model or fit with one state
        The curve. A model's or a fit's notices pass on to the result.
    hazard : HazardCurves
        The sites.
    years : float or array_like
        The time t. Several times add a last axis, and are never paired with the sites.

    Returns
    -------
    numpy.ndarray
        A probability for each site, or with several times a row for each site.

    Examples
    --------
    >>> import fragui
    >>> seattle = fragui.demo.us_cities()["Seattle WA"]
    >>> fragui.failure_probability(fragui.Fragility(0.5, 0.4), seattle, years=50).round(4)
    array([0.0226])
    """
    times, (curve, _) = each(positive, years, YEARS), curve_on_hazard(fragility, hazard)
    warn(failure_rate_details(fragility, hazard).notices)
    found = np.column_stack([ccdf_probabilities(curve, hazard, time) for time in np.ravel(times)])
    return found.reshape(len(hazard), *np.shape(times))


def ccdf_probabilities(curve: Curve, hazard: HazardCurves, years: float) -> Floats:
    """Return `failure_probability` for a curve that is already in the hazard's unit."""
    found = integrate(
        lambda x: curve.probability(x)[..., None],
        hazard.levels,
        hazard.rates,
        corners_of(curve),
        years=positive(years, YEARS),
    )
    return np.minimum(found[:, 0], 1.0)
