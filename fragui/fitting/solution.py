"""What a fit keeps of its own working, in order to repeat it on other data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragui.core.checks import Floats, InputError, frozen, listing
from fragui.core.presentable import About
from fragui.core.risk.uncertainty import CurveSamples
from fragui.fitting.arrays import check_level, seeded
from fragui.fitting.estimate import (
    BAYESIAN,
    LIKELIHOOD,
    LOG_MOMENTS,
    MOMENTS,
    Estimate,
    log_moments,
    solve_states,
)
from fragui.fitting.likelihood import Cells
from fragui.fitting.observations import Observations
from fragui.fitting.region import edge
from fragui.fitting.sampling import Progress, SampledCurves, batches, known_distribution, resample
from fragui.fitting.tally import tally_draws

#: The interval methods that each estimator allows, its default first.
INTERVALS = {
    LIKELIHOOD: ("profile", "bootstrap", "normal", "robust"),
    LOG_MOMENTS: ("exact", "profile", "bootstrap", "normal", "robust"),
    MOMENTS: ("bootstrap", "normal", "robust"),
    BAYESIAN: ("posterior",),
}
# A weighted likelihood has no profile that could be read as an interval.
_WITH_WEIGHTS = ("robust", "bootstrap", "normal")


_BOUNDING_DRAWS = 4000
# With more distinct observations than these, the normal approximation replaces a slow default.
MOST_PROFILED, _MOST_RESAMPLED = 5_000, 1_000


@dataclass(frozen=True, eq=False)
class Solution:
    """The first four are those of the `Fit`. `slots` has each state's part and its place in it."""

    observations: Observations
    states: tuple[str, ...]
    method: str
    separate_betas: bool
    cells: Cells
    parts: tuple[Estimate, ...]
    slots: tuple[tuple[int, int], ...]
    bins: bool = False

    @property
    def is_weighted(self) -> bool:
        return self.observations.weights is not None

    @property
    def interval_methods(self) -> tuple[str, ...]:
        return _WITH_WEIGHTS if self.is_weighted else INTERVALS[self.method]

    @property
    def about(self) -> About:
        data = self.observations
        return About(states=self.states, measure=data.measure, unit=data.unit)

    def sample(self, draws: int, seed: int) -> SampledCurves:
        if self.method in (LIKELIHOOD, MOMENTS) and self._distinct <= _MOST_RESAMPLED:
            return self.bootstrap(draws, seed, None)
        generator = seeded(draws, seed)
        drawn = [known_distribution(part, generator, draws).T for part in self.parts]
        log_medians, betas = self.gather(drawn)
        return SampledCurves(
            self.states, np.exp(np.clip(log_medians.T, -700, 700)), betas.T, self.about
        )

    def gather(self, by_part: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Pick each state's entries from arrays that run over (ln θ_1 … ln θ_K, β)."""
        return (
            np.array([by_part[part][threshold] for part, threshold in self.slots]),
            np.array([by_part[part][-1] for part, _ in self.slots]),
        )

    def interval_method(self, method: str | None) -> str:
        allowed = self.interval_methods
        if method is None:
            slow = allowed[0] in ("profile", "bootstrap") and len(self.cells.state) > MOST_PROFILED
            return "normal" if slow else allowed[0]
        if method not in allowed:
            raise InputError(f"This fit has no {method!r} intervals. It has {listing(allowed, 5)}.")
        return method

    def bootstrap(self, draws: int, seed: int, progress: Progress | None) -> SampledCurves:
        generator = seeded(draws, seed)
        last = vars(self).get("_last_bootstrap")
        if last is None or last[0] != (draws, seed):
            curves = self.refit(
                self._resampled(generator, size)
                for size in batches(draws, self._distinct, progress)
            )
            last = vars(self)["_last_bootstrap"] = (draws, seed), curves
        return last[1]

    @property
    def _distinct(self) -> int:
        return len(self.observations.entries[0] if self.is_weighted else self.cells.state)

    def _resampled(self, generator: np.random.Generator, sets: int) -> Cells:
        cells, data = self.cells, self.observations
        if not self.is_weighted:
            return replace(cells, weight=resample(generator, cells.weight[0], sets))
        # The surveyed buildings are drawn, and each keeps its weight.
        intensity = np.broadcast_to(data.intensity, (sets, len(data.intensity)))
        counts = resample(generator, data.entries[2], sets)
        return tally_draws(data, intensity, counts, self.bins, cells.centre)

    def refit(self, data: Iterable[Cells]) -> SampledCurves:
        """Fit batches of other data sets as these observations were fitted."""
        columns = [self.observations.states.index(state) for state in self.states]
        near = np.full((2, len(self.observations.states)), np.nan)
        near[:, columns] = self.gather([part.values for part in self.parts])
        solved = [
            solve_states(cells, self.method, self.separate_betas, (near[0], near[1]))
            for cells in data
        ]
        log_medians, betas = np.concatenate(solved, axis=1)[..., columns]
        return SampledCurves(self.states, frozen(np.exp(log_medians)), frozen(betas), self.about)

    def curve_samples(self, level: float, draws: int, seed: int) -> CurveSamples:
        """All that an interval on the rate needs of this fit, whatever the hazard."""
        bounding, curves = self.bounding(level, seed), self.sample(draws, seed)
        return CurveSamples(curves.medians, curves.betas, *bounding)

    def bounding(self, level: float, seed: int) -> tuple[str, Floats, float]:
        """Return the `method`, `bounding` and `tail` of the `CurveSamples`."""
        tail = check_level(level)
        if self.method == BAYESIAN or self.observations.is_complete:
            method = "posterior" if self.method == BAYESIAN else "exact"
            parts = self.parts if self.method == BAYESIAN else [log_moments(self.cells)]
            generator = seeded(_BOUNDING_DRAWS, seed)
            drawn = [known_distribution(part, generator, _BOUNDING_DRAWS).T for part in parts]
            log_medians, betas = self.gather(drawn)
        else:
            profile = len(self.cells.state) <= MOST_PROFILED and not self.is_weighted
            edges = [edge(self.parts[part], k, tail, profile=profile) for part, k in self.slots]
            log_medians, betas = np.swapaxes(edges, 0, 1)
            method, tail = "profile" if profile else "normal", 0.0
        bounding = np.array([np.exp(np.clip(log_medians.T, -600, 600)), betas.T])
        return method, bounding, tail
