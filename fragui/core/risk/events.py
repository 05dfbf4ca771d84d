"""Failure in one earthquake, from each source's given chances of exceeding each level."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, float_array, listing
from fragui.core.cut_short import TOLERATED_SHARE, cut_short
from fragui.core.damage_states import Curve
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import exact_rates, line_errors, site_listing, too_coarse, with_ends
from fragui.core.risk.sources import (
    Fragilities,
    SeveralSources,
    curves_on,
    different_places,
    shares_of,
    source_probabilities,
)
from fragui.core.risk.totals import without_totals

# One earthquake's curve starts near 1, and annual rates seldom start above this.
_USUAL_START = 0.5


class EventCurves(Presentable):
    """Each source's CCDF G: the chance that one of its earthquakes exceeds each level at a site.

    They are no rates, so nothing that needs `HazardCurves` takes them. As those do, a curve runs
    straight in log-log between its levels, and ends at its last positive value.

    Parameters
    ----------
    levels : array_like
        Rising intensities: one row that all sources share, or a row for each.
    probabilities : array_like
        From 0 to 1, with a row for each source.
    names : list of str, optional
        The sources' names.
    measure, unit : str, optional
        Such as ``"SA(1.0)"`` and ``"g"``.

    Attributes
    ----------
    notices : tuple of str
        What was assumed or repaired in making the curves.

    Examples
    --------
    >>> import fragui
    >>> fragui.EventCurves([0.01, 0.1, 1], [[1, 0.6, 0.01], [1, 0.2, 1e-4]], names=["Near", "Far"])
    <EventCurves of Near and Far: chances of exceeding 3 levels in one earthquake>
    """

    def __init__(
        self,
        levels: ArrayLike,
        probabilities: ArrayLike,
        *,
        names: Sequence[str] = (),
        measure: str | None = None,
        unit: str | None = None,
    ) -> None:
        chances = np.atleast_2d(float_array(probabilities, "The chances of exceedance"))
        named = names if len(names) else [f"Source {row + 1}" for row in range(len(chances))]
        # Before a small rise past 1 is flattened.
        require_probabilities(chances)
        given: Any = (levels, probabilities)
        self._take(HazardCurves(*given, names=named, measure=measure, unit=unit))

    @classmethod
    def of(cls, curves: HazardCurves) -> "EventCurves":
        """Internal: take numbers that only travelled as hazard curves."""
        require_probabilities(curves.rates)
        events = cls.__new__(cls)
        events._take(curves)  # noqa: SLF001
        return events

    def _take(self, curves: HazardCurves) -> None:
        self._curves, self.levels, self.probabilities = curves, curves.levels, curves.rates
        self.names, self.measure, self.unit = tuple(curves.names), curves.measure, curves.unit
        notices = Caveats(curves.notices)
        if (low := curves.rates[:, 0] < _USUAL_START).any():
            notices.add(
                "doubtful-input",
                f"The curve of {site_listing(curves, low)} starts as low as "
                f"{curves.rates[:, 0].min():.3g}, but is taken as chances in one earthquake, which "
                "start near 1. Check that these are not annual rates or chances in some years.",
            )
        self.notices = caveats(notices)

    @property
    def curves(self) -> HazardCurves:
        """Internal: the same numbers, to integrate or to draw. Their `rates` are no rates."""
        return self._curves

    def smooth(self) -> "EventCurves":
        """Return curves that bend between their levels; see `HazardCurves.smooth`.

        Returns
        -------
        EventCurves
            They pass through the same points, and never rise.
        """
        return EventCurves.of(self._curves.smooth())

    def __repr__(self) -> str:
        return (
            f"<EventCurves of {listing(self.names)}: chances of exceeding "
            f"{self.probabilities.shape[1]} levels in one earthquake>"
        )


def require_probabilities(values: Floats) -> None:
    # Exact but for the rounding of a spline.
    if (wrong := values[~((values >= 0) & (values <= 1 + 1e-12))]).size:
        raise InputError(
            f"A chance of exceedance in one earthquake lies between 0 and 1, but one is "
            f"{wrong[0]:g}. Divide percentages by 100; annual rates are HazardCurves."
        )


class EventRisk(SeveralSources):
    """Failure in one earthquake, which comes from one of several sources.

    No time enters, so there are no rates. `SourceRisk` gives those.

    Parameters
    ----------
    fragility : curve, or list or dict of curves
        One curve for all sources, or a curve for each: in their order, or by their names. A model
        or a fit with one state counts as a curve.
    sources : EventCurves
        Each source's CCDF G. Intensities are in their unit.
    probabilities : list or dict of float, optional
        p(s), that the earthquake is each source's; they sum to 1. Without them the sources are
        equally likely, with a notice.

    Attributes
    ----------
    probabilities_alone : numpy.ndarray
        P(F | s) = ``∫ P |dG_s|``, if the earthquake is that source's.
    probability : float
        How likely is failure in the earthquake? Σ P(F | s) p(s).
    source_probabilities : numpy.ndarray
        p(s).
    notices : tuple of str
        What was assumed, here or in making the curves, and where a curve is too short.

    Examples
    --------
    >>> import fragui
    >>> levels = [0.01, 0.1, 0.3, 1, 3]
    >>> chances = [[1, 0.9, 0.4, 0.03, 1e-4], [1, 0.4, 0.05, 1e-3, 1e-6]]
    >>> sources = fragui.EventCurves(levels, chances, names=["Near", "Far"]).smooth()
    >>> risk = fragui.EventRisk(fragui.Fragility(0.5, 0.4), sources, probabilities=[0.2, 0.8])
    >>> risk.probabilities_alone.round(3), round(risk.probability, 3)
    (array([0.212, 0.022]), 0.06)
    """

    def __init__(
        self,
        fragility: Fragilities,
        sources: EventCurves,
        *,
        probabilities: Sequence[float] | Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(sources, EventCurves):
            raise InputError(
                "Give the fragility and then EventCurves, each source's chances in one earthquake. "
                "HazardCurves hold annual rates: use SourceRisk for those."
            )
        self.sources, self.names, count = sources, sources.names, len(sources.names)
        self.fragilities, assumed = curves_on(fragility, self.curves)
        odds = [1 / count] * count if probabilities is None else probabilities
        self.source_probabilities = source_probabilities(odds, self.names)
        alone = [self._alone(row, curve)[0] for row, curve in enumerate(self.fragilities)]
        self.probabilities_alone = np.minimum(alone, 1.0)
        self.probability = min(float(self.source_probabilities @ self.probabilities_alone), 1.0)
        notices = Caveats([*sources.notices, *assumed, *different_places(self.curves)])
        if probabilities is None and count > 1:
            notices.add(
                "assumed-value",
                "No source probabilities are given, so the sources are taken as equally likely.",
            )
        if totals := set(self.names) - set(without_totals(self.curves).names):
            notices.add(
                "doubtful-input",
                f"{listing(sorted(totals))} looks like a total of the other curves, but is counted "
                "as a source. If it is none, leave it out.",
            )
        self.notices = caveats([*notices, *(n for row in range(count) for n in self._doubts(row))])

    @property
    def curves(self) -> HazardCurves:
        """Internal: the numbers of `sources`."""
        return self.sources.curves

    @property
    def shares(self) -> Floats:
        """Each source's part of `probability`; NaN if nothing fails."""
        return shares_of(self.source_probabilities * self.probabilities_alone, np.nan)

    @property
    def blended_probability(self) -> float:
        """How likely is failure from one source that is a blend of them all?

        See `SourceRisk.blended_probability`. The source probabilities play no part in it, and it
        is **not** the chance of failure in the earthquake, which is `probability`.
        """
        return self._blend(None)

    def _slopes(self, x: Floats) -> Floats:
        return self.source_probabilities[:, None] * super()._slopes(x)

    def _alone(self, row: int, curve: Curve) -> Floats:
        return exact_rates(curve, self.curves)[row : row + 1]

    def _doubts(self, row: int) -> list[Caveat]:
        """The notices that rates get, but in a probability's words and with its own bounds."""
        curve, own, name = self.fragilities[row], self.curves[[row]], self.names[row]
        found = self.probabilities_alone[row : row + 1]
        what = f"its probability of {curve.name or 'failure'}"
        left_out = {
            "below its first level": curve.probability(own.levels[0]) * (1 - own.rates[0, 0]),
            "beyond its end": with_ends(curve.probability, own, found).omitted_bound[0],
        }
        notices = Caveats()
        for where, most in left_out.items():
            if most > TOLERATED_SHARE * found[0]:
                notices.add(
                    "hazard-short",
                    f"The curve of {name} is too short: shaking {where} could add up to "
                    f"{most:.2g} to {what}, {found[0]:.2g}. Add levels there.",
                )
        if too_coarse(own, errors := line_errors(curve.probability, own, found)):
            notices.add(
                "coarse-hazard",
                f"Straight lines between the levels of {name} make {what} about "
                f"{abs(errors[0]):.1%} too {'low' if errors[0] < 0 else 'high'}. Use smooth curves "
                "(--smooth), or more levels.",
            )
        for gap in cut_short(curve, found, partial(self._alone, row), [name]):
            fault = "falls" if gap.code == "fragility-falls" else "is cut short"
            notices.add(
                gap.code,
                f"The fragility of {name} {fault}, which can move {what} by over "
                f"{TOLERATED_SHARE:.0%}. Check its table, or its range.",
            )
        return notices

    def __repr__(self) -> str:
        chance = f"{self.probability:.3g} in one earthquake"
        return f"<EventRisk from {listing(self.names)}: a probability of {chance}>"
