"""One group's observations: their fit, and all that is said of its uncertainty."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from fragui.core.checks import InputError, attempt
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.progress import Report, silent
from fragui.fitting.bayes import update_fragility
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.goodness import GoodnessOfFit
from fragui.fitting.intensity import LognormalIntensity
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit, Intervals, robust_notices
from fragui.fitting.solution import MOST_PROFILED

# Observations × draws that are refitted in about half a second.
_MOST_LIVE = 250_000
Result = TypeVar("Result")


class IntervalWork(NamedTuple):
    fit: Fit
    level: float
    method: str
    draws: int
    seed: int

    @property
    def is_slow(self) -> bool:
        cells = len(self.fit.solution.cells.state)
        if self.method == "bootstrap":
            return cells * self.draws > 4 * _MOST_LIVE
        return self.method == "profile" and cells > MOST_PROFILED

    def run(self, report: Report = silent) -> Intervals:
        return self.fit.intervals(
            self.level,
            method=self.method,
            draws=self.draws,
            seed=self.seed,
            progress=lambda share: report(share, "Refitting"),
        )


class MonteCarloWork(NamedTuple):
    """Without a `sigma`, the intensities have the table's uncertainty times `spread`."""

    fit: Fit
    sigma: float | None
    spread: float
    draws: int
    seed: int

    @property
    def is_slow(self) -> bool:
        return len(self.fit.observations.entries[0]) * self.draws > _MOST_LIVE

    def run(self, report: Report = silent) -> IntensityMonteCarlo:
        def progress(share: float) -> None:
            report((stage + share) / 3, "Drawing and refitting")

        x, sigma = self.fit.observations.intensity, self.sigma
        given = None if sigma is None else LognormalIntensity(x, sigma)
        result = IntensityMonteCarlo(
            self.fit, given, draws=self.draws, seed=self.seed, spread=self.spread, progress=progress
        )
        for stage, curves in enumerate(("intensity", "events", "combined")):  # noqa: B007
            getattr(result, curves)
        return result


Work = IntervalWork | MonteCarloWork


@dataclass(frozen=True, eq=False)
class FitAnalysis:
    """Results are found when first asked for. A `memo` that outlives the analysis keeps them."""

    observations: Observations
    _: KW_ONLY
    method: str | None
    separate_betas: bool
    bins: bool
    prior: Curve | DamageStates | None
    prior_states: Sequence[str] | None
    prior_uncertainty: tuple[float, float]
    level: float
    interval: str | None
    draws: int
    seed: int
    sigma: float | None
    spread: float = 1.0
    #: Whether slow work is refused until its result comes through `finish`.
    defers: bool = False
    memo: Memo = field(default_factory=Memo)

    @property
    def fit(self) -> Fit:
        data, shared = self.observations, {"separate_betas": self.separate_betas, "bins": self.bins}
        if self.prior is None:
            return self.memo(fit_fragility, data, method=self.method, **shared)
        median, beta = self.prior_uncertainty
        doubt = {"median_uncertainty": median, "beta_uncertainty": beta, "seed": self.seed}
        return self.memo(
            update_fragility, self.prior, data, prior_states=self.prior_states, **shared, **doubt
        )

    @property
    def without_bins(self) -> Fit | None:
        return self._rival(bins=False) if self.bins else None

    @property
    def without_prior(self) -> Fit | None:
        return None if self.prior is None else self._rival(prior=None)

    def _rival(self, **change: Any) -> Fit | None:
        return attempt(lambda: replace(self, memo=self.memo["rival"], **change).fit)

    @property
    def tests(self) -> tuple[GoodnessOfFit, ...]:
        return self.memo(Fit.goodness_of_fit, self.fit, seed=self.seed)

    @property
    def interval_work(self) -> IntervalWork:
        method = self.fit.solution.interval_method(self.interval)
        return IntervalWork(self.fit, self.level, method, self.draws, self.seed)

    @property
    def monte_carlo_work(self) -> MonteCarloWork:
        return MonteCarloWork(self.fit, self.sigma, self.spread, self.draws, self.seed)

    @property
    def intervals(self) -> Intervals:
        return self._done(IntervalWork.run, self.interval_work)

    @property
    def monte_carlo(self) -> IntensityMonteCarlo:
        return self._done(MonteCarloWork.run, self.monte_carlo_work)

    def _done(self, run: Callable[[Any], Result], work: Work) -> Result:
        if not (self.defers and work.is_slow):
            return self.memo(run, work)
        if run not in (finished := self.memo["finished"]):
            raise InputError("This takes a while for so many observations. Press Compute.")
        if not finished.has(run, work):
            raise InputError("Stale: the inputs have changed since the last run. Press Compute.")
        return finished(run, work)

    def finish(self, work: Work, result: Intervals | IntensityMonteCarlo) -> None:
        self.memo["finished"].keep(result, type(work).run, work)

    def notices(self, *, robust: bool = False) -> list[Caveat]:
        """Return the notices of the fit, its intervals and its tests; and of `robust` errors."""
        return [
            *self.fit.notices,
            *(attempt(lambda: self.intervals.notices) or ()),
            *(robust_notices(self.fit) if robust else ()),
            *(notice for test in self.tests for notice in test.notices),
        ]
