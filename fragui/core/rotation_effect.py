"""What rotating one fragility function does to the failure rates of a set of sites."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.bias import (
    ERROR_MEASURES,
    error_measures,
    failing_sites,
    format_error,
    hazard_ranking,
)
from fragui.core.checks import Floats, InputError, fraction, listing, non_negative, positive
from fragui.core.damage_states import ModelLike, in_unit, notices_of, one_curve
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.pivot import PivotSearch
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    FailureRates,
    exact_rates,
    failure_rate_details,
    on_hazard,
    too_short,
    without_line_error,
)
from fragui.core.rotation import PIVOT
from fragui.core.tornado import Ranges, Tornado, checked_pairs, tornadoes

PORTER_BASELINE = {"median": 0.5, "beta": 0.4, "beta_u": 0.2, "p": 0.2}
PORTER_RANGES = {"median": (0.2, 1.0), "beta": (0.2, 0.6), "beta_u": (0.1, 0.3), "p": (0.1, 0.5)}
SYMBOLS = {"median": "θ", "beta": "βd", "beta_u": "βu", "p": "p"}
_CHECKS = {"median": positive, "beta": positive, "beta_u": non_negative, "p": fraction}


def default_ranges(median: float) -> dict[str, tuple[float, float]]:
    """Return Porter's Table 1, with the medians scaled if `median` lies outside his."""
    low, high = PORTER_RANGES["median"]
    scale = 1.0 if low <= median <= high else median / PORTER_BASELINE["median"]
    return {**PORTER_RANGES, "median": (float(f"{low * scale:.3g}"), float(f"{high * scale:.3g}"))}


def checked_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    checked = {}
    for name, (low, high) in checked_pairs(PORTER_BASELINE, ranges).items():
        check, symbol = _CHECKS[name], SYMBOLS[name]
        low, high = check(low, f"The low {symbol}"), check(high, f"The high {symbol}")
        if low > high:
            raise InputError(f"The low {symbol} ({low:g}) must not be above the high ({high:g}).")
        checked[name] = (low, high)
    return checked


def _cut_short(result: FailureRates) -> list[Caveat]:
    return [notice for notice in result.notices if notice.code == "fragility-short"]


class RotationEffect(Presentable):
    """What rotating a fragility function does to the failure rate at each site (Porter 2017).

    Parameters
    ----------
    fragility : Fragility, or a model or fit with one state
        The lognormal curve. A model's or a fit's notices pass on to the result.
    hazard : HazardCurves
        The sites.
    beta_u : float
        βu, the logarithmic standard deviation to add.
    p : float, default 0.2
        The pivot: the probability at which the curves before and after meet.

    Attributes
    ----------
    original, rotated : Fragility
        The curve before and after, in the unit in which it was given.
    rates, rates_rotated : numpy.ndarray
        λ and λ′ at each site, per year.
    errors : dict
        The eight error measures by their keys: aa, ar, xa, na, xr, nr, hr and lr.

    Examples
    --------
    >>> import fragui
    >>> wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
    >>> effect = fragui.RotationEffect(wall, cities, beta_u=0.2, p=0.2)
    >>> round(effect.errors["ar"], 4), round(effect.unbiased_p, 3)
    (0.0097, 0.176)
    """

    def __init__(
        self, fragility: ModelLike, hazard: HazardCurves, *, beta_u: float, p: float = 0.2
    ) -> None:
        if not isinstance(curve := one_curve(fragility), Fragility):
            raise InputError(
                f"The effect of rotation is found for one lognormal Fragility, not for "
                f"{type(curve).__name__}. For a table, give its fit_lognormal()."
            )
        self.original, self.rotated = curve, curve.rotate(beta_u, p)
        self.hazard, self.beta_u, self.p = hazard, float(beta_u), float(p)
        before = failure_rate_details(self.original, hazard)
        after = without_line_error(self.rotated, hazard)
        self.rates, self.rates_rotated = before.rates, after.rates
        self._curve, assumed = on_hazard(curve, hazard)
        self._rate_notices = [*notices_of(fragility, hazard), *assumed]
        self._rate_notices += too_short(curve.name, hazard, before, after)
        # The limits stay where they are, so rotation can bring them into play.
        self._rate_notices += _cut_short(before) or [
            notice.prefixed("After rotation: ") for notice in _cut_short(after)
        ]
        self._rate_notices += [n for n in before.notices if n.code == "coarse-hazard"]
        self._ranking = hazard_ranking(hazard)
        self.errors = error_measures(self.rates, self.rates_rotated, self._ranking)

    @cached_property
    def ratios(self) -> Floats:
        """λ′/λ at each site; NaN where λ is zero."""
        empty = np.full(len(self.rates), np.nan)
        return np.divide(self.rates_rotated, self.rates, out=empty, where=failing_sites(self.rates))

    @cached_property
    def _search(self) -> PivotSearch:
        return PivotSearch(self._curve, self.hazard, self.beta_u)

    @cached_property
    def unbiased_p(self) -> float | None:
        """The pivot at which the average relative error is zero. None if every p is, or none is."""
        return self._search.portfolio()

    @cached_property
    def unbiased_p_by_site(self) -> Floats:
        """The pivot that keeps each site's own rate; NaN where every p does, or none does."""
        return self._search.per_site()

    def relative_errors(self, pivots: ArrayLike) -> Floats:
        """Return λ′/λ − 1 at other pivots.

        Parameters
        ----------
        pivots : array_like
            Probabilities, each strictly between 0 and 1.

        Returns
        -------
        numpy.ndarray
            A row for each pivot and a column for each site, leaving out sites whose λ is zero.
        """
        return self._search.errors(np.array([fraction(p, PIVOT) for p in np.ravel(pivots)]))

    def tornadoes(self, ranges: Ranges | None = None) -> dict[str, Tornado]:
        """Return the tornado of each error measure, with this rotation as the baseline.

        Parameters
        ----------
        ranges : dict, optional
            (low, high) for any of ``median``, ``beta``, ``beta_u`` and ``p``. The others keep Table
            1 of Porter (2017), whose medians are scaled if θ lies outside them.

        Returns
        -------
        dict of str to Tornado
            By the keys of `errors`.
        """

        @cache
        def rates(curve: Fragility) -> Floats:
            return exact_rates(in_unit(curve, self.hazard.unit), self.hazard)

        def errors(median: float, beta: float, beta_u: float, p: float) -> Mapping[str, float]:
            curve = replace(self.original, median=median, beta=beta)
            return error_measures(rates(curve), rates(curve.rotate(beta_u, p)), self._ranking)

        median, beta = self.original.median, self.original.beta
        baseline = {"median": median, "beta": beta, "beta_u": self.beta_u, "p": self.p}
        ends = {**default_ranges(median), **checked_ranges(ranges or {})}
        return tornadoes(errors, baseline, ends)

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed or left out, in the hazard curves and here."""
        notices = Caveats([*self.hazard.notices, *self._rate_notices])
        if (calm := np.flatnonzero(np.isnan(self.ratios))).size:
            names = listing([self.hazard.names[site] for site in calm.tolist()])
            notices.add(
                "no-result",
                f"The failure rate is zero at {len(calm):,} of {len(self.rates):,} sites "
                f"({names}), which the relative errors leave out.",
            )
        if not self._search.has_one_pivot():
            notices.add("no-result", self._search.why_no_pivot)
        return tuple(notices)

    @property
    def summary(self) -> str:
        """The answer in one sentence."""
        median = with_unit(self.rotated.median, self.rotated.unit or self.hazard.unit)
        average, least, most = (format_error(key, self.errors[key]) for key in ("ar", "nr", "xr"))
        spread = f" on average ({least} to {most})" if len(self.rates) > 1 else ""
        return (
            f"θ′ = {median}, βc = {self.rotated.beta:.3f}; "
            f"the failure rate changes by {average}{spread}."
        )

    def __repr__(self) -> str:
        rows = [
            f"  {key}  {measure.title:<31}{format_error(key, self.errors[key]):>13}"
            for key, measure in ERROR_MEASURES.items()
        ]
        return "\n".join([self.summary, *rows])
