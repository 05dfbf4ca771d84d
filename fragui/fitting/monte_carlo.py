"""What uncertain intensities do to a fit, beside what having few events does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragui.core.checks import Floats, InputError, positive
from fragui.core.notices import Caveat, Caveats
from fragui.core.presentable import Presentable
from fragui.fitting.arrays import check_level, seeded
from fragui.fitting.estimate import BAYESIAN
from fragui.fitting.intensity import UncertainIntensity, check_agreement
from fragui.fitting.result import Fit
from fragui.fitting.sampling import Progress, SampledCurves, batches, resample
from fragui.fitting.tally import tally_draws

_INTENSITY_STREAM, _EVENT_STREAM = 1, 2
_NOTABLE_FLATTENING = 1.1


@dataclass(frozen=True, eq=False, repr=False)
class IntensityMonteCarlo(Presentable):
    """The liquefaction study's simulation: draw every intensity, then bin and fit again.

    Each of the three sets of curves is computed when it is first asked for.

    Parameters
    ----------
    fit : Fit
        The fit to repeat, with its own bins and choice of β.
    uncertainty : BetaIntensity or LognormalIntensity, optional
        With an entry for each row. By default, the one that was read with the observations.
    draws : int, default 1000
        The number of refits in each set of curves.
    seed : int, default 0
        The same seed gives the same draws.
    spread : float, default 1
        A factor on every intensity's standard deviation, to see how much they matter.
    progress : callable, optional
        Called with the share done while a set of curves is computed.

    Examples
    --------
    >>> import fragui
    >>> events = fragui.demo.example_observations("losses")
    >>> fit = fragui.fit_fragility(events, bins=True, separate_betas=True)
    >>> study = fragui.IntensityMonteCarlo(fit)
    >>> summary = study.summary(50)
    >>> bool(summary["sd_events"][0] > summary["sd_intensity"][0])
    True
    """

    fit: Fit
    uncertainty: UncertainIntensity | None = None
    draws: int = field(default=1000, kw_only=True)
    seed: int = field(default=0, kw_only=True)
    spread: float = field(default=1.0, kw_only=True)
    progress: Progress | None = field(default=None, kw_only=True)
    _strays: tuple[Caveat, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        seeded(self.draws, self.seed)
        if self.fit.method == BAYESIAN:
            raise InputError("The Monte Carlo repeats a fit. It cannot repeat a Bayesian update.")
        rows, given = len(self.fit.observations.intensity), len(self.distribution)
        if given != rows:
            raise InputError(
                f"There are {rows:,} rows of observations but {given:,} intensity distributions. "
                "Give one for each row."
            )
        vars(self)["_strays"] = check_agreement(self._given, self.fit.observations.intensity)

    def __getstate__(self) -> dict[str, Any]:
        # A callback is no part of the value, and seldom pickles.
        return vars(self) | {"progress": None}

    def __repr__(self) -> str:
        return f"<IntensityMonteCarlo: {self.draws:,} draws, seed {self.seed}>"

    @cached_property
    def distribution(self) -> UncertainIntensity:
        """The distributions that are drawn from, after `spread`."""
        given = self._given
        return given if self.spread == 1 else given.widened(positive(self.spread, "The spread"))

    @property
    def _given(self) -> UncertainIntensity:
        given = self.fit.observations.uncertainty if self.uncertainty is None else self.uncertainty
        if not isinstance(given, UncertainIntensity):
            raise InputError(
                "The intensities have no uncertainty. Add columns for a beta distribution (limit, "
                "with p and q or sd) or for a lognormal (sigma_ln), or give a sigma for all."
            )
        return given

    @cached_property
    def intensity(self) -> SampledCurves:
        """Refits of the same events at drawn intensities. This is all that the study varies."""
        return self._simulate(vary_events=False)

    @cached_property
    def events(self) -> SampledCurves:
        """Refits of events drawn with replacement, at their given intensities."""
        return self.fit.solution.bootstrap(self.draws, self.seed, self.progress)

    @cached_property
    def combined(self) -> SampledCurves:
        """Refits of events drawn with replacement, at drawn intensities."""
        return self._simulate(vary_events=True)

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """The failed refits of each set, and a warning if the draws flatten the curves."""
        failed = [
            int(curves.failed.max()) for curves in (self.intensity, self.events, self.combined)
        ]
        notices = Caveats(self._strays)
        if any(failed):
            notices.add(
                "narrow-interval",
                "Refits without a curve are left out, which understates the spread. Of {:,}, "
                "the worst state loses {:,} for intensity, {:,} for few events and {:,} for "
                "both.".format(self.draws, *failed),
            )
        typical = np.ma.median(np.ma.masked_invalid(self.intensity.betas), axis=0)
        growth = float(np.max(np.ma.filled(typical, 0.0) / self.fit.betas))
        if growth > _NOTABLE_FLATTENING:
            notices.add(
                "misfit",
                "The draws add scatter to the intensities, which raises β by up to "
                f"{growth - 1:.0%}. They show sensitivity and do not correct the fit; the "
                "survey method does.",
            )
        return tuple(notices)

    def event_draws(self, row: int) -> Floats:
        """Return the intensities that were drawn for one row.

        Parameters
        ----------
        row : int
            Its position among the observations, counted from 0.

        Returns
        -------
        numpy.ndarray
            Its intensity in each draw.
        """
        if not 0 <= row < len(self.distribution):
            raise InputError(
                f"There is no row {row}. They run from 0 to {len(self.distribution) - 1}."
            )
        return np.concatenate([drawn[:, row].copy() for drawn in self._intensities(None)])

    def mean_band(self, intensity: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        """Return the study's confidence band of the mean curve, mean ± z·sd/√draws.

        It is Monte Carlo error: it shrinks as draws are added, and says nothing of how well the
        curve is known. Show `combined` beside it.

        Parameters
        ----------
        intensity : array_like
            Where the band is wanted.
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        low, high : numpy.ndarray
            Probabilities, with a row for each intensity and a column for each state.
        """
        mean, deviation = self.intensity.moments(intensity)
        kept = np.maximum(self.draws - self.intensity.failed, 1)
        margin = -ndtri(check_level(level)) * deviation / np.sqrt(kept)
        return mean - margin, mean + margin

    def summary(self, intensity: float) -> dict[str, Any]:
        """Return columns, a row for each state, on the probability at one intensity.

        Parameters
        ----------
        intensity : float
            Where the probability is read.

        Returns
        -------
        dict
            ``state``, the fitted ``probability``, the ``mean`` over the drawn intensities and its
            ``monte_carlo_error``; and for ``intensity``, ``events`` and ``combined``, the standard
            deviation (as in ``sd_events``) and the refits without a curve (``failed_events``).
        """
        mean, deviation = self.intensity.moments(intensity)
        kept = np.maximum(self.draws - self.intensity.failed, 1)
        sets = {"intensity": self.intensity, "events": self.events, "combined": self.combined}
        return {
            "state": self.fit.states,
            "probability": self.fit.model.probability(intensity),
            "mean": mean,
            **{f"sd_{name}": curves.moments(intensity)[1] for name, curves in sets.items()},
            "monte_carlo_error": deviation / np.sqrt(kept),
            **{f"failed_{name}": curves.failed for name, curves in sets.items()},
        }

    def _intensities(self, progress: Progress | None) -> Iterator[Floats]:
        generator = seeded(self.draws, self.seed, _INTENSITY_STREAM)
        for size in batches(self.draws, len(self.fit.observations.entries[0]), progress):
            yield self.distribution.draw(generator, size)

    def _simulate(self, vary_events: bool) -> SampledCurves:
        fit, count = self.fit, self.fit.observations.entries[2]
        generator = seeded(self.draws, self.seed, _EVENT_STREAM)
        return fit.solution.refit(
            tally_draws(
                fit.observations,
                drawn,
                resample(generator, count, len(drawn)) if vary_events else count,
                fit.bins,
                fit.solution.cells.centre,
            )
            for drawn in self._intensities(self.progress)
        )
