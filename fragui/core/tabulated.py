"""The fragility function given as a table of probabilities."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.assumptions import factor_from, factor_to
from fragui.core.checks import Floats, InputError, float_array, frozen, intensities, non_negative
from fragui.core.fragility import Fragility
from fragui.core.labels import aligned
from fragui.core.lognormal_fit import LognormalFit, fit_lognormal
from fragui.core.masks import keeps_mask
from fragui.core.measures import checked_scale
from fragui.core.notices import warn
from fragui.core.presentable import Presentable
from fragui.core.segments import site_blocks, tabulated_rates


@dataclass(frozen=True, eq=False)
class TabulatedFragility(Presentable):
    """A fragility function that is straight between listed points.

    Above the last level it keeps the last probability. Below the first level it is 0, unless
    `no_damage_limit` lies lower: then it rises in a straight line from 0 at that limit.

    Parameters
    ----------
    levels : array_like
        Intensities, in rising order.
    probabilities : array_like
        The probability of failure at each level.
    measure, unit, name : str, optional
        As for `Fragility`.
    no_damage_limit : float, optional
        P is 0 below this intensity.

    Examples
    --------
    >>> import fragui
    >>> table = fragui.TabulatedFragility([0.1, 0.3, 0.5], [0, 0.5, 1])
    >>> table.probability([0.1, 0.2, 0.4])
    array([0.  , 0.25, 0.75])
    """

    levels: Floats
    probabilities: Floats
    _: KW_ONLY
    measure: str | None = None
    unit: str | None = None
    name: str = ""
    no_damage_limit: float | None = None

    def __post_init__(self) -> None:
        given = aligned(levels=self.levels, probabilities=self.probabilities)
        levels = intensities(given["levels"])
        probabilities = float_array(given["probabilities"], "Probabilities")
        _check_table(levels, probabilities)
        limit = self.no_damage_limit
        vars(self).update(
            levels=frozen(levels),
            probabilities=frozen(probabilities),
            **checked_scale(self.measure, self.unit),
            no_damage_limit=None if limit is None else non_negative(limit, "no_damage_limit"),
        )

    @cached_property
    def _halfway(self) -> float:
        return float(self.levels[np.argmax(self.probabilities >= self.probabilities.max() / 2)])

    def corners(self) -> tuple[Floats, Floats]:
        """Return the points between which the curve is straight. It is 0 before the first.

        Returns
        -------
        levels, probabilities : numpy.ndarray
            The table's points, from any `no_damage_limit` on.
        """
        limit = self.no_damage_limit
        if limit is None:
            return self.levels, self.probabilities
        above = self.levels > limit
        at_limit = np.interp(limit, self.levels, self.probabilities, left=0.0)
        return np.r_[limit, self.levels[above]], np.r_[at_limit, self.probabilities[above]]

    @keeps_mask
    def probability(self, intensity: ArrayLike, *, unit: str | None = None) -> Floats:
        """Return the probability of failure at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        unit : str, optional
            The unit of `intensity`, if that is not the curve's own.

        Returns
        -------
        numpy.ndarray
            In the shape of `intensity`.
        """
        x = intensities(intensity) * factor_from(unit, self, self._halfway)
        return np.interp(x, *self.corners(), left=0.0)

    def fit_lognormal(self) -> LognormalFit:
        """Return the closest lognormal curve, by least squares on the probabilities.

        Returns
        -------
        LognormalFit
            Has `curve`, `misfit` (the largest difference in probability), `misfit_at` and `notice`.
            It goes wherever a curve does.

        Examples
        --------
        >>> import fragui
        >>> table = fragui.TabulatedFragility([0.2, 0.4, 0.6, 0.8], [0.02, 0.3, 0.7, 0.85])
        >>> fit = table.fit_lognormal()
        >>> round(fit.curve.median, 2), round(fit.curve.beta, 2), round(fit.misfit, 2)
        (0.49, 0.42, 0.02)
        """
        return self.lognormal_fit

    def rotate(self, beta_u: float, p: float = 0.2) -> Fragility:
        """Rotate the closest lognormal curve. A `Notice` gives that curve and its misfit.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float, default 0.2
            The pivot: the probability at which the curves before and after meet.

        Returns
        -------
        Fragility
            The rotated lognormal curve.
        """
        fit = self.fit_lognormal()
        warn([fit.notice])
        return fit.curve.rotate(beta_u, p)

    def to_unit(self, unit: str | None) -> "TabulatedFragility":
        """Return it in another unit. One without a unit is taken to be in it, with a `Notice`.

        Parameters
        ----------
        unit : str
            Such as ``"g"`` or ``"cm/s2"``.

        Returns
        -------
        TabulatedFragility
            With its levels and limit converted.
        """
        if unit is None or unit == self.unit:
            return self
        factor = factor_to(unit, self, self._halfway)
        limit = None if self.no_damage_limit is None else self.no_damage_limit * factor
        return replace(self, levels=self.levels * factor, unit=unit, no_damage_limit=limit)

    @property
    def limits(self) -> dict[str, float]:
        """Internal, as are the members below: see `Fragility`."""
        return {} if self.no_damage_limit is None else {"no_damage_limit": self.no_damage_limit}

    @property
    def numbers(self) -> dict[str, Any]:
        """Internal."""
        return {"levels": self.levels, "probabilities": self.probabilities}

    @property
    def merged(self) -> "TabulatedFragility":
        """Internal."""
        return self

    @property
    def dispersions(self) -> dict[str, float]:
        """Internal."""
        return {}

    @property
    def lognormal(self) -> Fragility:
        """Internal."""
        return self.lognormal_fit.curve

    @cached_property
    def lognormal_fit(self) -> LognormalFit:
        """Internal."""
        counted = (self.levels > 0) & (self.levels >= (self.no_damage_limit or 0.0))
        levels, chances = self.levels[counted], self.probabilities[counted]
        if len(np.unique(chances[(chances > 0) & (chances < 1)])) < 2:
            # A step would fit 0, 0.5, 1 exactly, though the table means straight lines between.
            levels = np.unique(np.linspace(self.breaks()[:-1], self.breaks()[1:], 9))
            levels, chances = levels[levels > 0], self.probability(levels[levels > 0])
        scale = {"measure": self.measure, "unit": self.unit}
        return fit_lognormal(
            levels, chances, self.name, no_damage_limit=self.no_damage_limit or None, **scale
        )

    @property
    def middle(self) -> float:
        """Internal."""
        return float(np.interp(0.5, self.probabilities, self.levels, np.nan, np.nan))

    @property
    def reach(self) -> float:
        """Internal."""
        return float(self.levels[np.argmax(self.probabilities >= 0.97 * self.probabilities.max())])

    def breaks(self, scores: ArrayLike = ()) -> Floats:
        """Internal."""
        return self.corners()[0]

    def rates_on(self, levels: Floats, rates: Floats) -> Floats:
        """Internal."""
        corners, blocks = self.corners(), site_blocks(levels, rates, repeats=2)
        return np.concatenate([tabulated_rates(*corners, x, g) for _, x, g in blocks])


def _check_table(levels: Floats, probabilities: Floats) -> None:
    if levels.ndim != 1 or levels.shape != probabilities.shape or len(levels) < 2:
        raise InputError(
            "A tabulated fragility needs two or more levels and one probability for each, but "
            f"has {levels.size} levels and {probabilities.size} probabilities."
        )
    if not np.isfinite(levels).all():
        raise InputError("The levels of a tabulated fragility must be finite.")
    if (falls := np.flatnonzero(np.diff(levels) <= 0)).size:
        before, after = levels[falls[0] : falls[0] + 2]
        raise InputError(f"Levels must rise, but {after:g} follows {before:g}. Sort the table.")
    if (outside := np.flatnonzero(~((probabilities >= 0) & (probabilities <= 1)))).size:
        raise InputError(
            f"The probability at level {levels[outside[0]]:g} is {probabilities[outside[0]]:g}, "
            "but must lie between 0 and 1. If it is a percentage, divide by 100."
        )
