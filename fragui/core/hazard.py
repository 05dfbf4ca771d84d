"""Hazard curves for one or many sites."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.assumptions import factor_from, factor_to
from fragui.core.branches import Branches, checked_weights, fractile_branches
from fragui.core.checks import (
    Floats,
    InputError,
    each,
    float_array,
    frozen,
    intensities,
    listing,
    positive,
)
from fragui.core.hazard_checks import clean_curves
from fragui.core.labels import aligned, in_order_of, labels_of
from fragui.core.measures import checked_scale, with_unit
from fragui.core.notices import Caveat, HasNotices, caveats
from fragui.core.presentable import Presentable
from fragui.core.smoothing import smooth_curves, smooth_densities

_PER_SITE = ("longitudes", "latitudes", "sd1")
# A level that has passed through another unit may miss a curve's end by this share.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class HazardCurves(Presentable, HasNotices):
    """Annual rates of exceeding each level of one intensity measure, at one or many sites.

    A curve is straight in log-log between its levels and ends at its last positive rate.
    Index the set by a site's name or position, a list of them, a slice or a mask.

    Parameters
    ----------
    levels : array_like
        Rising intensities: one row that all sites share, or a row for each site. A site with fewer
        points than the others fills its row by repeating a point.
    rates : array_like
        Annual rates of exceedance, a row for each site. A small rise is flattened, and leading
        infinite rates (probabilities of 1) are set aside, each with a notice.
    names : sequence of str, optional
        The sites' names.
    measure, unit : str, optional
        Such as ``"SA(1.0)"`` and ``"g"``.
    longitudes, latitudes : array_like, optional
        In degrees, for the map.
    sd1 : array_like, optional
        Each site's design spectral acceleration SD1, which then ranks the sites by hazard.
    notices : tuple of str, optional
        What was assumed or repaired in making the curves.

    Examples
    --------
    >>> import fragui
    >>> site = fragui.HazardCurves([0.1, 1.0], [1e-2, 1e-4], measure="PGA", unit="g")
    >>> site.intensity_at(return_period=1000).round(6)
    array([0.316228])
    """

    levels: Floats
    rates: Floats
    _: KW_ONLY
    names: Sequence[str] = ()
    measure: str | None = None
    unit: str | None = None
    longitudes: Floats | None = None
    latitudes: Floats | None = None
    sd1: Floats | None = None
    notices: tuple[Caveat, ...] = ()
    _is_smooth: bool = False
    _branches: Sequence[Branches] = ()

    def __post_init__(self) -> None:
        self._pair_by_labels()
        levels = float_array(self.levels, "Hazard levels")
        rates = np.atleast_2d(_own_rates(self.rates))
        _check_shapes(levels, rates)
        names = _site_names(self.names, len(rates))
        scale = checked_scale(self.measure, self.unit)
        levels, rates, repairs = clean_curves(levels, rates, names, scale["unit"])
        if levels.ndim == 2 and (levels == levels[0]).all():
            levels = levels[0]
        vars(self).update(
            levels=frozen(levels),
            rates=frozen(rates),
            names=names,
            _branches=tuple(self._branches),
            **scale,
            notices=caveats([*self.notices, *repairs]),
            **{key: _per_site(values, key, len(rates)) for key, values in self._extras().items()},
        )

    def _pair_by_labels(self) -> None:
        """Put pandas' rows in the order of the levels, for one site, or else of the sites."""
        if getattr(self.rates, "ndim", 0) == 1:
            vars(self).update(aligned(levels=self.levels, rates=self.rates))
            return
        by_site = aligned(rates=self.rates, names=self.names, **self._extras())
        names = by_site["names"]
        for key, values in by_site.items():
            if (labels := labels_of(values)) and key != "names" and set(labels) & set(names):
                by_site[key] = in_order_of(list(names), values, key, "sites")
        vars(self).update(by_site)

    def _extras(self) -> dict[str, Any]:
        return {key: values for key in _PER_SITE if (values := getattr(self, key)) is not None}

    def __len__(self) -> int:
        return len(self.rates)

    def __iter__(self) -> Iterator["HazardCurves"]:
        return (self[site] for site in range(len(self)))

    def __getitem__(self, key: Any) -> "HazardCurves":
        sites = self._positions(key)
        return replace(
            self,
            levels=self.levels if self.levels.ndim == 1 else self.levels[sites],
            rates=self.rates[sites],
            names=[self.names[site] for site in sites],
            _branches=self._branches and [self._branches[site] for site in sites],
            **{name: values[sites] for name, values in self._extras().items()},
        )

    def _positions(self, key: Any) -> np.ndarray:
        if labels_of(key) and getattr(key, "dtype", None) == np.bool_:
            key = in_order_of(self.names, key, "choices", "sites")
        if not isinstance(key, slice):
            key = np.atleast_1d(key)
            if key.size == 0:
                raise InputError("Choose at least one site.")
            if key.dtype.kind in "UO":
                return np.array([self._position_of(str(name)) for name in key])
        return np.arange(len(self))[key]

    def _position_of(self, name: str) -> int:
        try:
            return self.names.index(name)
        except ValueError:
            raise InputError(
                f"There is no site {name!r}. The sites are {listing(self.names, 5)}."
            ) from None

    def curve(self, site: int | str = 0) -> tuple[Floats, Floats]:
        """Return one site's levels and rates, without repeated points.

        Parameters
        ----------
        site : int or str, default 0
            Its position or its name.

        Returns
        -------
        levels, rates : numpy.ndarray
            The intensities, and the annual rate of exceeding each.
        """
        site = self._position_of(site) if isinstance(site, str) else site
        levels = self.levels if self.levels.ndim == 1 else self.levels[site]
        distinct = np.r_[True, np.diff(levels) > 0]
        return levels[distinct], self.rates[site, distinct]

    def intensity_at(self, return_period: ArrayLike) -> Floats:
        """Return each site's intensity for a return period. Nothing is extrapolated.

        Parameters
        ----------
        return_period : float or array_like
            In years. One outside any site's curve is refused.

        Returns
        -------
        numpy.ndarray
            A value for each site. With several periods, a row for each site and a column for each
            period.
        """
        periods = each(positive, return_period, "The return period")
        asked = np.ravel(periods)
        found = np.column_stack([loglog.levels_at(self.levels, self.rates, 1 / t) for t in asked])
        self._refuse_outside(np.isnan(found), asked, "A return period of {:,g} years".format)
        return found.reshape(len(self), *np.shape(periods))

    def rate_at(self, intensity: ArrayLike, *, unit: str | None = None) -> Floats:
        """Return each site's annual rate of exceeding an intensity. Nothing is extrapolated.

        Between levels it follows the curve: straight in log-log, or bent after `smooth`.

        Parameters
        ----------
        intensity : float or array_like
            One below any site's first level, or beyond its last positive rate, is refused.
        unit : str, optional
            The unit of `intensity`, if that is not the curves' own.

        Returns
        -------
        numpy.ndarray
            A rate for each site. With several intensities, a row for each site and a column for
            each intensity: they are never paired.

        Examples
        --------
        >>> import fragui
        >>> site = fragui.HazardCurves([0.1, 1.0], [1e-2, 1e-4], unit="g")
        >>> site.rate_at([0.2, 0.5])
        array([[0.0025, 0.0004]])
        """
        given = intensities(intensity)
        x = given.ravel() * factor_from(unit, self)
        first, last = self.levels[..., :1], loglog.curve_ends(self.levels, self.rates)[0][:, None]
        self._refuse_outside(
            (x < first * (1 - _ROUNDING)) | (x > last * (1 + _ROUNDING)),
            given.ravel(),
            lambda level: f"An intensity of {with_unit(level, unit or self.unit)}",
        )
        found = loglog.rates_at(self.levels, self.rates, np.clip(x, first, last))
        return found.reshape(len(self), *given.shape)

    def _refuse_outside(
        self, outside: np.ndarray, asked: Floats, in_words: Callable[[float], str]
    ) -> None:
        """`outside` has a row for each site, and a column for each value that was asked for."""
        if outside.any():
            column = outside.any(axis=0).argmax()
            sites = [self.names[site] for site in np.flatnonzero(outside[:, column]).tolist()]
            raise InputError(
                f"{in_words(asked[column])} is outside the hazard curve of {listing(sites)}. "
                "Choose one within it."
            )

    def to_unit(self, unit: str) -> "HazardCurves":
        """Return them in another unit. Without one, they are taken to be in it, with a `Notice`.

        Parameters
        ----------
        unit : str
            Such as ``"g"`` or ``"cm/s2"``.

        Returns
        -------
        HazardCurves
            With their levels converted.
        """
        factor = factor_to(unit, self)
        branches = [site.scaled(factor) for site in self._branches]
        return replace(self, levels=self.levels * factor, unit=unit, _branches=branches)

    def smooth(self) -> "HazardCurves":
        """Return curves that bend between their levels, as real ones do.

        Each follows a cubic spline in log-log through its points, which never rises, overshoots or
        runs past the last positive rate.

        Returns
        -------
        HazardCurves
            The same sites, with a level every 11% or so.

        Examples
        --------
        >>> import fragui
        >>> site = fragui.HazardCurves([0.1, 0.4, 1.6], [1e-2, 1e-3, 1e-5])
        >>> site.intensity_at(10_000).round(2), site.smooth().intensity_at(10_000).round(2)
        (array([0.8]), array([0.87]))
        """
        if self._is_smooth:
            return self
        levels, rates = smooth_curves(self.levels, self.rates)
        branches = [site.smooth() for site in self._branches]
        return replace(
            self, levels=levels, rates=frozen(rates), _is_smooth=True, _branches=branches
        )

    def as_branches(self, weights: ArrayLike, *, name: str = "Site 1") -> "HazardCurves":
        """Take the curves for the branches of one site's logic tree, and return that site.

        Parameters
        ----------
        weights : array_like or dict
            Of each curve, in order or by name. They sum to 1.
        name : str, default "Site 1"
            The site's name.

        Returns
        -------
        HazardCurves
            One site, whose curve is their weighted mean. It keeps the branches for
            `RateDistribution`.

        Examples
        --------
        >>> import fragui
        >>> curves = fragui.HazardCurves([0.1, 1.0], [[1e-2, 1e-4], [3e-2, 3e-4]])
        >>> curves.as_branches([0.75, 0.25]).rates
        array([[0.015  , 0.00015]])
        """
        given = in_order_of(self.names, weights, "weights", "branches")
        shares = checked_weights(given, self.names)
        return self._one_site(Branches(self.levels, self.rates, shares, False), name)

    def as_fractiles(self, fractiles: ArrayLike, *, name: str = "Site 1") -> "HazardCurves":
        """Take the curves for these fractiles of one site's hazard, and return that site.

        This assumes that the hazard is fully correlated across intensities, and lognormal between
        and beyond the fractiles.

        Parameters
        ----------
        fractiles : array_like or dict
            Of each curve, such as 0.16, in order or by name.
        name : str, default "Site 1"
            The site's name.

        Returns
        -------
        HazardCurves
            One site, whose curve is the mean of that distribution.
        """
        given = in_order_of(self.names, fractiles, "fractiles", "curves")
        return self._one_site(fractile_branches(self.levels, self.rates, given, self.names), name)

    def _one_site(self, branches: Branches, name: str) -> "HazardCurves":
        if self._branches:
            raise InputError("These curves already have branches, or fractiles, of their own.")
        levels, rates = branches.mean_curve()
        place: dict[str, Any] = {key: values[:1] for key, values in self._extras().items()}
        return replace(
            self, levels=levels, rates=rates, names=[name], _branches=[branches], **place
        )

    @property
    def branches(self) -> Sequence[Branches]:
        """Internal: each site's own uncertainty, or nothing."""
        return self._branches

    @property
    def is_smooth(self) -> bool:
        """Internal: whether `smooth` made them."""
        return self._is_smooth

    def densities_at(self, targets: Floats) -> Floats:
        """Internal: |dG/d ln x| at each target, with a row for each site."""
        find = smooth_densities if self._is_smooth else loglog.densities_at
        return find(self.levels, self.rates, targets)

    def __repr__(self) -> str:
        span = f"{self.levels.min():g} to {with_unit(self.levels.max(), self.unit)}"
        return (
            f"<HazardCurves of {self.measure or 'an unnamed measure'} at {listing(self.names)}: "
            f"{self.rates.shape[1]} levels from {span}>"
        )


def _own_rates(rates: ArrayLike) -> Floats:
    """Copy the rates unless nobody can change them: those of a national grid take 100 MB."""
    if type(rates) is np.ndarray and rates.dtype == float:
        owner = rates if rates.base is None else rates.base
        if isinstance(owner, np.ndarray) and owner.flags.owndata and not owner.flags.writeable:
            return rates
    return float_array(rates, "Hazard rates")


def _check_shapes(levels: Floats, rates: Floats) -> None:
    if rates.ndim != 2 or levels.shape not in (rates.shape, rates.shape[1:]):
        raise InputError(
            f"Hazard curves need a row of rates for each site, with one rate for each level, but "
            f"the levels have shape {levels.shape} and the rates {rates.shape}."
        )
    if rates.shape[0] < 1 or rates.shape[1] < 2:
        raise InputError("Hazard curves need at least one site and two levels.")


def _site_names(names: Sequence[str], count: int) -> tuple[str, ...]:
    given = (names,) if isinstance(names, str) else tuple(names)
    if set(map(type, given)) != {str}:
        given = tuple(map(str, given))
    if not given:
        return tuple(f"Site {number}" for number in range(1, count + 1))
    if len(given) != count:
        raise InputError(f"There are {count} hazard curves but {len(given)} names.")
    return given


def _per_site(values: ArrayLike, what: str, count: int) -> Floats:
    array = np.atleast_1d(float_array(values, what))
    if array.shape != (count,) or not np.isfinite(array).all():
        raise InputError(f"{what} needs one finite number for each of the {count} sites.")
    return frozen(array)


def sample_of(curves: HazardCurves, most: int) -> HazardCurves:
    if len(curves) <= most:
        return curves
    # Seeded, not every nth: a stride can fall in step with the rows of a grid.
    return curves[np.sort(np.random.default_rng(0).choice(len(curves), most, replace=False))]
