"""Failure at one site from several earthquake sources, each with its own hazard and fragility."""

from collections.abc import Callable, Mapping, Sequence, Sized
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.checks import (
    YEARS,
    Floats,
    InputError,
    each,
    float_array,
    intensities,
    listing,
    located,
    positive,
    refuse_masked,
)
from fragui.core.cut_short import TOLERATED_SHARE, cut_short
from fragui.core.damage_states import Curve, DamageStates, ModelLike, held, notices_of, one_curve
from fragui.core.hazard import HazardCurves
from fragui.core.labels import in_order_of
from fragui.core.masks import keeps_mask
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    FailureRates,
    exact_rates,
    line_errors,
    on_hazard,
    probability_in,
    too_coarse,
    too_short,
    with_ends,
)
from fragui.core.risk.quadrature import Shaking, corners_of, shaking
from fragui.core.risk.totals import without_totals

# Three thirds typed as 0.333 pass; a forgotten source does not.
_SUM_TOLERANCE = 2e-3
NOT_ANY_SOURCE = Caveat(
    "method-matters",
    "The blend is not the chance of failure from any source: identical sources give it one "
    "source's value.",
)
Fragilities = ModelLike | Sequence[ModelLike] | Mapping[str, ModelLike]


class SeveralSources(Presentable):
    """What does not depend on whether the sources' curves are rates or probabilities."""

    names: tuple[str, ...]
    fragilities: tuple[Curve, ...]

    @property
    def curves(self) -> HazardCurves:
        """Internal: the numbers of the sources' curves, whatever they count."""
        raise NotImplementedError

    def _slopes(self, x: Floats) -> Floats:
        return self.curves.densities_at(x)

    @keeps_mask
    def weights(self, intensity: ArrayLike) -> Floats:
        """Which source caused shaking of this intensity? Each weighs as often as it causes it.

        On rates, p(s) = ``|dλ_s| / Σ |dλ_s|``. On one earthquake's probabilities, ``|dG_s|``
        times the source's own probability stands in for ``|dλ_s|``.

        Parameters
        ----------
        intensity : float or array_like
            In the sources' unit.

        Returns
        -------
        numpy.ndarray
            The weights, with the sources on the last axis. They are NaN where no curve falls.
        """
        x = intensities(intensity)
        return shares_of(self._slopes(x.ravel()), np.nan).T.reshape(*x.shape, -1)

    @keeps_mask
    def probability_at(self, intensity: ArrayLike) -> Floats:
        """How likely is failure at a known intensity from an unknown source? Σ P(F | x, s) p(s).

        Parameters
        ----------
        intensity : float or array_like
            In the sources' unit.

        Returns
        -------
        numpy.ndarray
            A probability for each intensity, with the `weights` as p(s); NaN where no curve falls.
        """
        chances = np.stack([curve.probability(intensity) for curve in self.fragilities], axis=-1)
        return (chances * self.weights(intensity)).sum(axis=-1)

    def _blend(self, years: float | None) -> float:
        nodes, chances = self._nodes
        changes = nodes.weights(years)
        weights = shares_of(changes, 0.0)
        return min(float((chances * weights).sum(axis=0) @ (changes * weights).sum(axis=0)), 1.0)

    @cached_property
    def _nodes(self) -> tuple[Shaking, Floats]:
        """Intensities that all sources share, and each source's probability of failure there."""
        levels = np.unique(self.curves.levels)
        # A curve is flat below its first level, so that shaking stays uncounted.
        rates = loglog.rates_at(self.curves.levels, self.curves.rates, levels)
        nodes = shaking(levels, rates, corners_of(*self.fragilities))
        return nodes, np.array([c.probability(nodes.intensities[0]) for c in self.fragilities])


class SourceRisk(SeveralSources):
    """Failure at one site from several sources. Each method answers a different question.

    Parameters
    ----------
    fragility : curve, or list or dict of curves
        One curve for all sources, or a curve for each: in their order, or by their names. A model
        or a fit with one state counts as a curve.
    sources : HazardCurves
        Annual rates, with a row for each source. Intensities are in their unit. A row that is the
        total of the others is left out, with a notice. For the chances of shaking in one
        earthquake, use `EventRisk`.

    Attributes
    ----------
    rates : numpy.ndarray
        λ(F | s), the failures per year that each source causes.
    rate : float
        How often does it fail? λ(F) = Σ λ(F | s).
    notices : tuple of str
        What was assumed, here or in making the curves, and where a curve is too short.

    Examples
    --------
    >>> import fragui
    >>> risk = fragui.SourceRisk(fragui.Fragility(0.5, 0.4), fragui.demo.seattle_sources())
    >>> risk.names, risk.shares.round(2)
    (('Crustal', 'Intraslab', 'Interface'), array([0.42, 0.28, 0.31]))
    >>> risk.probability([1, 50]).round(4)
    array([0.0005, 0.0229])
    """

    def __init__(self, fragility: Fragilities, sources: HazardCurves) -> None:
        if not isinstance(sources, HazardCurves):
            raise InputError(
                "Give the fragility and then HazardCurves with a row for each source. For "
                "EventCurves, which have no rates, use EventRisk."
            )
        listed, sources = sources, without_totals(sources)
        self.sources, self.names = sources, tuple(sources.names)
        given: Any = fragility
        if not _is_one(given) and len(listed) == len(given) > len(sources):
            every = by_source(given, listed.names, "fragility functions")
            given = [every[listed.names.index(name)] for name in self.names]
        curves, assumed = curves_on(given, sources)
        self.fragilities = curves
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
        notices = [*sources.notices, *assumed, *too_short("", sources, ends)]
        pairs = zip(curves, results, strict=True)
        errors = np.diag([line_errors(c.probability, sources, own.rates) for c, own in pairs])
        notices += too_coarse(sources, np.where(self.shares > TOLERATED_SHARE, errors, 0))
        for curve in dict.fromkeys(curves):
            rate_of = partial(_summed_rate, sources, [own == curve for own in curves])
            notices += cut_short(curve, np.array([self.rate]), rate_of, ["this site"], name="")
        self.notices = caveats([*notices, *different_places(sources)])

    @property
    def curves(self) -> HazardCurves:
        """Internal: the same as `sources`."""
        return self.sources

    @property
    def shares(self) -> Floats:
        """Each source's part of the failure rate; NaN if nothing fails."""
        return shares_of(self.rates, np.nan)

    @overload
    def probability(self, years: float) -> float: ...
    @overload
    def probability(self, years: ArrayLike) -> Floats: ...
    def probability(self, years: ArrayLike) -> float | Floats:
        """How likely is failure from any source within `years`? 1 − exp(−t Σ λ(F | s)).

        Parameters
        ----------
        years : float or array_like
            The time t, or several.

        Returns
        -------
        float or numpy.ndarray
            A probability for each time.
        """
        return _for_each(years, lambda time: float(probability_in(self.rate, time)))

    def probabilities_alone(self, years: ArrayLike) -> Floats:
        """How likely is failure within `years`, if one source acts alone? ``∫ P |dG_s|``.

        G_s is the CCDF of that source's strongest shaking in those years.

        Parameters
        ----------
        years : float or array_like
            The time t, or several.

        Returns
        -------
        numpy.ndarray
            P(F | s) for each time, with the sources on the last axis.
        """
        nodes, chances = self._nodes
        found = _for_each(years, lambda time: (chances * nodes.weights(time)).sum(axis=1))
        return np.minimum(found, 1.0)

    @overload
    def probability_given(
        self, probabilities: Sequence[float] | Mapping[str, float], years: float
    ) -> float: ...
    @overload
    def probability_given(
        self, probabilities: Sequence[float] | Mapping[str, float], years: ArrayLike
    ) -> Floats: ...
    def probability_given(
        self, probabilities: Sequence[float] | Mapping[str, float], years: ArrayLike
    ) -> float | Floats:
        """How likely is failure, if just one source acts, with these odds? Σ P(F | s) p(s).

        Parameters
        ----------
        probabilities : list or dict of float
            p(s), in the sources' order or by their names. They must sum to 1.
        years : float or array_like
            The time t, or several.

        Returns
        -------
        float or numpy.ndarray
            A probability for each time.
        """
        chosen = source_probabilities(probabilities, self.names)
        return _for_each(years, lambda time: float(chosen @ self.probabilities_alone(time)))

    @overload
    def blended_probability(self, years: float) -> float: ...
    @overload
    def blended_probability(self, years: ArrayLike) -> Floats: ...
    def blended_probability(self, years: ArrayLike) -> float | Floats:
        """How likely is failure from one source that is a blend of them all?

        ``P(F) = ∫ (Σ P(F | x, s) p_s) (Σ |dG_s| p_s)``, with ``p_s = |dG_s| / Σ |dG_s|``. This is
        **not** the chance of failure from any source: identical sources give one source's value.
        For that chance, use `probability`.

        Parameters
        ----------
        years : float or array_like
            The time t, or several.

        Returns
        -------
        float or numpy.ndarray
            A probability for each time.
        """
        return _for_each(years, self._blend)

    def __repr__(self) -> str:
        width = max(map(len, (*self.names, "Total")))
        rows = zip(self.names, self.rates, self.shares, strict=True)
        lines = [f"{name:<{width}}  {rate:.3e}/yr  {share:6.1%}" for name, rate, share in rows]
        return "\n".join([*lines, f"{'Total':<{width}}  {self.rate:.3e}/yr"])


def _for_each(years: Any, find: Callable[[float], Any]) -> Any:
    times = each(positive, years, YEARS)
    if np.ndim(times) == 0:
        return find(times)
    found = np.array([find(time) for time in times.ravel().tolist()])
    return found.reshape(times.shape + found.shape[1:])


def _is_one(fragility: Any) -> bool:
    if isinstance(fragility, DamageStates) or not np.iterable(fragility):
        return True
    # A file's only model.
    return isinstance(fragility, Sized) and len(fragility) == 1 and held(fragility) is not fragility


def curves_on(fragility: Any, sources: HazardCurves) -> tuple[tuple[Curve, ...], list[Caveat]]:
    """Return each source's curve in the sources' unit, with its model's notices and our own."""
    names, is_shared = sources.names, _is_one(fragility)
    given = by_source(
        [fragility] * len(names) if is_shared else fragility, names, "fragility functions"
    )
    converted: dict[int, Curve] = {}
    notices = Caveats()
    for name, model in zip(names, given, strict=True):
        # Once for each curve, so that sources which share a table still do after its conversion.
        if id(model) in converted:
            continue
        whose = listing([n for n, other in zip(names, given, strict=True) if other is model])
        opening = "" if all(other is model for other in given) else f"For {whose}: "
        with located(partial(_refusal, opening)):
            converted[id(model)], assumed = on_hazard(one_curve(model), sources)
        notices += [*(n.prefixed(opening) for n in notices_of(model, sources)), *assumed]
        (own,) = _ids([model])
        if opening and own != name and own in names and name in _ids(given):
            notices.add(
                "doubtful-input",
                f"{name} has the model named {own!r}. If each source is to have the model "
                "of its own name, give them by name and not in a list.",
            )
    curves = tuple(converted[id(model)] for model in given)
    _require_one_scale(curves, names)
    return curves, notices


def _refusal(opening: str, problem: object) -> InputError:
    return InputError(f"{opening}{problem}")


def _ids(models: Sequence[Any]) -> list[str]:
    return [getattr(model, "id", "") for model in models]


def _require_one_scale(curves: Sequence[Curve], names: Sequence[str]) -> None:
    """Sources that name no measure or unit cannot be in that of each curve."""
    for part, same in (("measure", same_measure), ("unit", str.__eq__)):
        stated = [(n, getattr(c, part)) for n, c in zip(names, curves, strict=True)]
        known = [(name, own) for name, own in stated if own]
        if others := [pair for pair in known if not same(pair[1], known[0][1])]:
            raise InputError(
                f"The fragility of {known[0][0]} has the {part} {known[0][1]}, and that of "
                f"{others[0][0]} {others[0][1]}. Give the sources' curves their {part}, or use "
                "fragilities that share one."
            )


def _summed_rate(sources: HazardCurves, chosen: list[bool], curve: Curve) -> Floats:
    return exact_rates(curve, sources)[chosen].sum(keepdims=True)


def shares_of(parts: Floats, otherwise: float) -> Floats:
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
