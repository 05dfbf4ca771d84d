"""How sure a failure rate is, when the fragility's median and the hazard are not."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragui.core.branches import FRACTILES_ASSUMED, Branches, checked_fractiles, checked_weights
from fragui.core.checks import Floats, InputError, float_array
from fragui.core.cut_short import TOLERATED_SHARE
from fragui.core.damage_states import Curve, ModelLike, held, member_of, one_curve
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import exact_rates, failure_rate_details, on_hazard, site_listing, with_ends
from fragui.core.risk.mixture import Mixture

USUAL_FRACTILES = (0.05, 0.5, 0.95)
_TOLERATED_MISFIT = 0.15
_LEAST_WEIGHT = 0.04
_BEST_CURVE_ALONE = Caveat(
    "narrow-interval",
    "The fit's own uncertainty is not in this distribution, which takes its best curve as known. "
    "Use its rate_intervals, or give the curve a βu with with_uncertainty.",
)


class RateDistribution(Presentable):
    """The distribution of the failure rate at each site, over what is not known.

    Parameters
    ----------
    fragility : curve, a model or fit with one state, or a list of them
        One from `Fragility.with_uncertainty`, or from a table of Am, βr and βu, stands for its
        family. Several are alternatives. A fit gives only its best curve: for its own uncertainty,
        see `Fit.rate_intervals`.
    hazard : HazardCurves
        The sites. Those from `HazardCurves.as_branches`, `HazardCurves.as_fractiles` or
        ``read_hazard(curves_are=...)`` bring their own uncertainty, which is taken to be
        independent of the fragility's.
    weights : array_like, optional
        Of each of several curves. They sum to 1.

    Examples
    --------
    >>> import fragui
    >>> wall = fragui.Fragility(0.5, 0.4).with_uncertainty(0.3, p=0.2)
    >>> rates = fragui.RateDistribution(wall, fragui.demo.us_cities()["Seattle WA"])
    >>> (1 / rates.mean).round(), (1 / rates.fractiles([0.05, 0.5, 0.95])).round()
    (array([2116.]), array([[10002.,  2645.,   858.]]))
    """

    _is_of_fit = False  # For one that was pickled without it.

    def __init__(
        self,
        fragility: ModelLike | Sequence[ModelLike],
        hazard: HazardCurves,
        *,
        weights: ArrayLike | None = None,
    ) -> None:
        given = list(fragility) if isinstance(fragility, Sequence) else [fragility]
        if weights is None and len(given) != 1:
            raise InputError(f"The {len(given)} fragility functions need their weights (weights=).")
        self._curves: list[Curve] = [on_hazard(one_curve(model), hazard)[0] for model in given]
        self._given = [held(model, hazard) for model in given]
        self._is_of_fit = any(hasattr(model, "band") for model in given)
        names = [f"curve {number}" for number in range(1, len(given) + 1)]
        self._weights = checked_weights([1] if weights is None else weights, names, "curves")
        self.hazard = hazard
        self._last: tuple[int, Mixture] | None = None

    def _branches(self, site: int) -> Branches:
        hazard = self.hazard
        if hazard.branches:
            return hazard.branches[site]
        levels, rates = hazard.curve(site)
        return Branches(levels, rates[None], np.ones(1), False)

    def _mixture(self, site: int) -> Mixture:
        """Only the last is kept: each can take a megabyte."""
        if self._last is None or self._last[0] != site:
            self._last = site, Mixture(self._curves, self._weights, self._branches(site))
        return self._last[1]

    @cached_property
    def mean(self) -> Floats:
        """The mean of λ at each site, per year. On one hazard curve it is the mean curve's rate."""
        found = self._on_mean_curves.copy()
        for site, own in enumerate(self.hazard.branches):
            if not own.are_fractiles:
                found[site] = self._weights @ self._by_branch[site] @ own.shares
            elif not own.has_mean:
                found[site] = self._mixture(site).mean
        return np.asarray(found)

    @cached_property
    def _on_mean_curves(self) -> Floats:
        return np.asarray(self._weights @ [exact_rates(c, self.hazard) for c in self._curves])

    @cached_property
    def _by_branch(self) -> list[Floats]:
        """Each site's rates, with a row for each fragility and a column for each of its curves."""
        return [
            np.array([curve.rates_on(own.levels, own.rates) for curve in self._curves])
            for own in self.hazard.branches
        ]

    def fractiles(self, fractiles: ArrayLike = USUAL_FRACTILES) -> Floats:
        """Return the rate that is not exceeded with each probability.

        Parameters
        ----------
        fractiles : array_like, default (0.05, 0.5, 0.95)
            Probabilities, each strictly between 0 and 1.

        Returns
        -------
        numpy.ndarray
            Rates per year: a row for each site, and a column for each fractile.
        """
        shares, (curve, *others) = checked_fractiles(fractiles), self._curves
        if not others and not self.hazard.branches:
            family = [member_of(curve, share) for share in shares]
            return np.column_stack([exact_rates(member, self.hazard) for member in family])
        return np.array([self._fractiles_at(site, shares) for site in range(len(self.hazard))])

    def _fractiles_at(self, site: int, shares: Floats) -> Floats:
        own, (curve, *others) = self._branches(site), self._curves
        if own.are_fractiles and not others and not curve.dispersions:
            return own.between(self._by_branch[site].T, ndtri(shares))[:, 0]
        return self._mixture(site).fractiles(shares)

    def confidence(self, rate: ArrayLike) -> Floats:
        """Return the probability that λ is at most each `rate`.

        Parameters
        ----------
        rate : array_like
            One or more rates, per year.

        Returns
        -------
        numpy.ndarray
            A row for each site, and a column for each rate.
        """
        rates = np.atleast_1d(float_array(rate, "Rates"))
        if rates.ndim != 1 or not (rates >= 0).all():
            raise InputError("Give a rate or a list of rates, each a number that is 0 or more.")
        logs = np.log(np.maximum(rates, 1e-300))
        return np.array([self._mixture(site).below(logs) for site in range(len(self.hazard))])

    @cached_property
    def hazard_share(self) -> Floats:
        """The part of the variance of ln λ that is due to the hazard; the fragility has the rest.

        It is NaN where the rate has no spread.
        """
        return np.array([self._mixture(site).hazard_share for site in range(len(self.hazard))])

    @cached_property
    def causes(self) -> dict[str, "RateDistribution"]:
        """Internal: the same with one uncertainty at a time, if there are two."""
        if not self.hazard.branches or not any(curve.dispersions for curve in self._curves):
            return {}
        merged, mean = [curve.merged for curve in self._curves], replace(self.hazard, _branches=())
        return {
            "fragility": RateDistribution(self._curves, mean, weights=self._weights),
            "hazard": RateDistribution(merged, self.hazard, weights=self._weights),
        }

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed, and where a hazard curve is too short or too coarse."""
        told = (n for c in self._given for n in failure_rate_details(c, self.hazard).notices)
        left_out = [_BEST_CURVE_ALONE] * self._is_of_fit
        return caveats([*self.hazard.notices, *told, *left_out, *self.spread_notices])

    @property
    def curves(self) -> list[Curve]:
        """Internal: the alternatives, in the hazard's unit."""
        return self._curves

    def at_sites(self, sites: int | slice) -> "RateDistribution":
        """Internal."""
        return RateDistribution(self._curves, self.hazard[sites], weights=self._weights)

    @property
    def has_spread(self) -> bool:
        """Internal: whether anything is taken to be uncertain."""
        return bool(len(self._curves) > 1 or self._curves[0].dispersions or self.hazard.branches)

    @property
    def spread_notices(self) -> list[Caveat]:
        """Internal: those that the mean rate alone does not have."""
        notices, hazard = Caveats(), self.hazard
        if not self.has_spread:
            notices.add("no-result", "Without a βu or branches, every fractile is the mean rate.")
        if any(short := [self._is_short(site) for site in range(len(hazard.branches))]):
            notices.add(
                "hazard-short",
                f"Some of the {hazard.branches[short.index(True)]} of "
                f"{site_listing(hazard, short)} are too short for this fragility: shaking beyond "
                "their ends could add over 1% to their rates, so the fractiles may be too low. "
                "Add levels.",
            )
        if not any(own.are_fractiles for own in hazard.branches):
            return notices
        means = np.array([self._mixture(site).mean for site in range(len(hazard))])
        misfits = (
            np.divide(self._on_mean_curves, means, out=np.ones(len(means)), where=means > 0) - 1
        )
        if (poor := np.abs(misfits) > _TOLERATED_MISFIT).any():
            is_given = hazard.branches[poor.argmax()].has_mean
            remedy = "Trust its tails less" if is_given else "Add the mean curve to the file"
            notices.add(
                "misfit",
                f"At {site_listing(hazard, poor)} the rate on the mean hazard curve is "
                f"{misfits[np.abs(misfits).argmax()]:+.0%} from the mean of the distribution "
                f"through the fractile curves. {remedy}, or use the branches.",
            )
        return [FRACTILES_ASSUMED, *notices]

    def _is_short(self, site: int) -> bool:
        """Whether curves that are too short have enough weight to move a fractile."""
        own = self.hazard.branches[site]
        is_short = np.zeros(len(own.rates), dtype=bool)
        for curve, rates in zip(self._curves, self._by_branch[site], strict=True):
            ends = with_ends(curve.probability, own, rates)
            is_short |= ends.first_level_share > TOLERATED_SHARE
            is_short |= ends.omitted_bound > TOLERATED_SHARE * rates
        return bool(is_short.any() if own.are_fractiles else own.shares @ is_short > _LEAST_WEIGHT)

    def __repr__(self) -> str:
        first = self.at_sites(0)
        low, middle, high = first.fractiles()[0]
        more = f", and {len(self.hazard) - 1:,} more sites" * (len(self.hazard) > 1)
        return (
            f"<RateDistribution per year at {self.hazard.names[0]}: mean {first.mean[0]:.3g}, "
            f"median {middle:.3g}, 90% from {low:.3g} to {high:.3g}{more}>"
        )
