"""Failure at one site from several earthquake sources, each with its own hazard and fragility."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.checks import (
    Floats,
    InputError,
    float_array,
    intensities,
    listing,
    positive,
    refuse_masked,
)
from fragui.core.cut_short import TOLERATED_SHARE, cut_short
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.labels import in_order_of
from fragui.core.masks import keeps_mask
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    FailureRates,
    exact_rates,
    line_errors,
    on_hazard,
    one_curve,
    probability_in,
    too_coarse,
    too_short,
    with_ends,
)
from fragui.core.risk.quadrature import Shaking, corners_of, shaking
from fragui.core.risk.totals import without_totals

# Three thirds typed as 0.333 pass; a forgotten source does not.
_SUM_TOLERANCE = 2e-3


class SourceRisk(Presentable):
    """Failure at one site from several sources. Each method answers a different question.

    Parameters
    ----------
    fragility
        One curve for all sources, or a curve for each: in their order, or by their names.
    sources
        Hazard curves with a row for each source. Intensities are in their unit. A row that is the
        total of the others is left out, with a notice.

    Attributes
    ----------
    rates : numpy.ndarray
        λ(F | s), the failures per year that each source causes.
    rate : float
        How often does it fail? λ(F) = Σ λ(F | s).
    notices : tuple of str
        What was assumed, and where a curve is too short.

    Examples
    --------
    >>> import fragui
    >>> risk = SourceRisk(fragui.Fragility(0.5, 0.4), fragui.demo.seattle_sources())
    >>> risk.names, risk.shares.round(2)
    (('Crustal', 'Intraslab', 'Interface'), array([0.42, 0.28, 0.31]))
    """

    def __init__(
        self, fragility: Curve | Sequence[Curve] | Mapping[str, Curve], sources: HazardCurves
    ) -> None:
        if not isinstance(sources, HazardCurves):
            raise InputError("Give the fragility and then HazardCurves with a row for each source.")
        listed, sources = sources, without_totals(sources)
        self.sources, self.names = sources, tuple(sources.names)
        if isinstance(fragility, DamageStates) or not np.iterable(fragility):
            fragility = [one_curve(fragility)] * len(sources)
        elif len(listed) == len(fragility) > len(sources):
            every = by_source(fragility, listed.names, "fragility functions")
            fragility = [every[listed.names.index(name)] for name in self.names]
        given = by_source(fragility, self.names, "fragility functions")
        # Once for each curve, so that sources which share a table still do after its conversion.
        converted = {id(curve): on_hazard(one_curve(curve), sources) for curve in given}
        curves, assumed = zip(*(converted[id(curve)] for curve in given), strict=True)
        self.fragilities: tuple[Curve, ...] = curves
        results = [
            with_ends(curve.probability, sources, exact_rates(curve, sources)) for curve in curves
        ]
        self.rates = np.diag([result.rates for result in results]).copy()
        self.rate = float(self.rates.sum())
        # A source's short curve matters only as far as it changes the total.
        ends = FailureRates(
            np.full(len(sources), self.rate),
            np.diag([result.first_level_share for result in results]) * np.nan_to_num(self.shares),
            np.diag([result.omitted_bound for result in results]),
            (),
        )
        notices = [*sources.notices, *sum(assumed, ()), *too_short("", sources, ends)]
        pairs = zip(curves, results, strict=True)
        errors = np.diag([line_errors(c.probability, sources, own.rates) for c, own in pairs])
        notices += too_coarse(sources, np.where(self.shares > TOLERATED_SHARE, errors, 0))
        for curve in dict.fromkeys(curves):
            rate_of = partial(_summed_rate, sources, [own == curve for own in curves])
            notices += cut_short(curve, np.array([self.rate]), rate_of, ["this site"], name="")
        self.notices = caveats([*notices, *different_places(sources)])

    @property
    def shares(self) -> Floats:
        """Each source's part of the failure rate; NaN if nothing fails."""
        return _shares(self.rates, np.nan)

    def probability(self, years: float) -> float:
        """How likely is failure from any source within `years`? 1 − exp(−t Σ λ(F | s))."""
        return float(probability_in(self.rate, years))

    @keeps_mask
    def weights(self, intensity: ArrayLike) -> Floats:
        """Which source caused shaking of this intensity? p(s) = |dλ_s| / Σ |dλ_s|.

        The sources are on the last axis. The weights are NaN where no curve falls.
        """
        x = intensities(intensity)
        slopes = self.sources.densities_at(x.ravel())
        return _shares(slopes, np.nan).T.reshape(*x.shape, -1)

    @keeps_mask
    def probability_at(self, intensity: ArrayLike) -> Floats:
        """How likely is failure at a known intensity from an unknown source? Σ P(F | x, s) p(s)."""
        chances = np.stack([curve.probability(intensity) for curve in self.fragilities], axis=-1)
        return (chances * self.weights(intensity)).sum(axis=-1)

    def probabilities_alone(self, years: float) -> Floats:
        """How likely is failure within `years`, if one source acts alone? P(F | s) = ∫ P |dG_s|.

        G_s is the CCDF of that source's strongest shaking in those years.
        """
        nodes, chances = self._nodes
        changes = nodes.weights(positive(years, "The time in years"))
        return np.minimum((chances * changes).sum(axis=1), 1.0)

    def probability_given(
        self, probabilities: Sequence[float] | Mapping[str, float], years: float
    ) -> float:
        """How likely is failure, if just one source acts, with these odds? Σ P(F | s) p(s)."""
        chosen = source_probabilities(probabilities, self.names)
        return float(chosen @ self.probabilities_alone(years))

    def blended_probability(self, years: float) -> float:
        """How likely is failure from one source that is a blend of them all?

        P(F) = ∫ (Σ P(F | x, s) p_s) (Σ |dG_s| p_s), with p_s = |dG_s| / Σ |dG_s|. This is **not**
        the chance of failure from any source: identical sources give one source's value. For that
        chance, use `probability`.
        """
        nodes, chances = self._nodes
        changes = nodes.weights(positive(years, "The time in years"))
        weights = _shares(changes, 0.0)
        return min(float((chances * weights).sum(axis=0) @ (changes * weights).sum(axis=0)), 1.0)

    @cached_property
    def _nodes(self) -> tuple[Shaking, Floats]:
        """Intensities that all sources share, and each source's probability of failure there."""
        levels = np.unique(self.sources.levels)
        # A curve is flat below its first level, so that shaking stays uncounted.
        rates = loglog.rates_at(self.sources.levels, self.sources.rates, levels)
        nodes = shaking(levels, rates, corners_of(*self.fragilities))
        return nodes, np.array([c.probability(nodes.intensities[0]) for c in self.fragilities])

    def __repr__(self) -> str:
        width = max(map(len, (*self.names, "Total")))
        rows = zip(self.names, self.rates, self.shares, strict=True)
        lines = [f"{name:<{width}}  {rate:.3e}/yr  {share:6.1%}" for name, rate, share in rows]
        return "\n".join([*lines, f"{'Total':<{width}}  {self.rate:.3e}/yr"])


def _summed_rate(sources: HazardCurves, chosen: list[bool], curve: Curve) -> Floats:
    return exact_rates(curve, sources)[chosen].sum(keepdims=True)


def _shares(parts: Floats, otherwise: float) -> Floats:
    total = parts.sum(axis=0)
    return np.divide(parts, total, out=np.full(parts.shape, otherwise), where=total > 0)


def different_places(sources: HazardCurves) -> list[Caveat]:
    """Return a notice if the rows look like sites and not like sources."""
    places = (sources.longitudes, sources.latitudes)
    if not any(degrees is not None and np.ptp(degrees) > 0.01 for degrees in places):
        return []
    text = (
        f"The curves of {listing(sources.names)} are for different places, but are added as "
        "sources at one site. Check that the rows are sources and not sites."
    )
    return [Caveat("doubtful-input", text)]


def by_source(values: Sequence[Any] | Mapping[str, Any], names: Sequence[str], what: str) -> list:
    """Return one of `values` for each source, in the sources' order."""
    given = in_order_of(names, values, what, "sources")
    listed = list(given) if np.iterable(given) else [given]
    if len(listed) != len(names):
        raise InputError(
            f"The {len(names)} sources ({listing(names, 8)}) need {len(names)} {what}, not "
            f"{len(listed)}."
        )
    return listed


def source_probabilities(values: Any, names: Sequence[str]) -> Floats:
    """Return p(s) in the sources' order, if it is a probability distribution."""
    refuse_masked(values, "Source probabilities")
    found = float_array(by_source(values, names, "probabilities"), "Source probabilities")
    if (wrong := np.flatnonzero(~((found >= 0) & (found <= 1)))).size:
        raise InputError(
            f"The probability of {names[wrong[0]]} is {found[wrong[0]]:g}, but must lie between 0 "
            "and 1. If it is a percentage, divide by 100."
        )
    if abs(found.sum() - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"The source probabilities sum to {found.sum():.4g}, but must sum to 1: exactly one "
            "source acts. Change them, or divide each by their sum."
        )
    return found / found.sum()
