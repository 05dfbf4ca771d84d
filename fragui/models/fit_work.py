"""The Fit page's refits: at once where they are quick, and otherwise as a job."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fragui.core.checks import InputError
from fragui.fitting.intensity import LognormalIntensity
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.result import Intervals
from fragui.fitting.solution import MOST_PROFILED
from fragui.models.fit_data import Memory
from fragui.models.jobs import Report

if TYPE_CHECKING:
    from fragui.models.fit import FitStudy

# Observations × draws that are refitted in about half a second.
_MOST_LIVE = 250_000
_Work = Callable[[Report], Any]


def _silent(fraction: float | None, status: str) -> None:
    """Work that runs at once has nobody to tell."""


class Simulations:
    """The intervals and the Monte Carlo of a study's fit, each kept with its inputs."""

    def __init__(self, study: "FitStudy") -> None:
        self._study, self._memory = study, Memory()
        self._finished: dict[str, tuple[Any, Any]] = {}

    @property
    def intervals(self) -> Intervals:
        return self._result("intervals")  # type: ignore[no-any-return]

    @property
    def monte_carlo(self) -> IntensityMonteCarlo:
        return self._result("monte_carlo")  # type: ignore[no-any-return]

    def is_slow(self, name: str) -> bool:
        study = self._study
        if name == "monte_carlo":
            return bool(len(study.observations.entries[0]) * study.draws > _MOST_LIVE)
        cells, method = len(study.fit.solution.cells.state), study.interval_method
        if method == "bootstrap":
            return bool(cells * study.draws > 4 * _MOST_LIVE)
        return method == "profile" and cells > MOST_PROFILED

    def prepare(self, name: str) -> _Work:
        """Read the inputs, and return work whose result goes to `finish`."""
        inputs, work = self._plan(name)
        return lambda report: (name, inputs, work(report))

    def finish(self, outcome: tuple[str, Any, Any]) -> None:
        name, inputs, result = outcome
        self._finished[name] = inputs, result
        self._study.revision += 1

    def _result(self, name: str) -> Any:
        inputs, work = self._plan(name)
        if not self.is_slow(name):
            return self._memory(name, inputs, lambda: work(_silent))
        if name not in self._finished:
            raise InputError("This takes a while for so many observations. Press Compute.")
        if self._finished[name][0] != inputs:
            raise InputError("Stale: the inputs have changed since the last run. Press Compute.")
        return self._finished[name][1]

    def _plan(self, name: str) -> tuple[Any, _Work]:
        study = self._study
        fit, seeding = study.fit, {"draws": study.draws, "seed": study.seed}
        level, method = study.level, study.interval_method
        tabled = fit.observations.uncertainty is not None
        spread, sigma = (study.spread, 0.0) if tabled else (1.0, study.sigma)

        def intervals(report: Report) -> Intervals:
            def progress(share: float) -> None:
                report(share, "Refitting")

            return fit.intervals(level, method=method, progress=progress, **seeding)

        def monte_carlo(report: Report) -> IntensityMonteCarlo:
            def progress(share: float) -> None:
                report((stage + share) / 3, "Drawing and refitting")

            given = None if tabled else LognormalIntensity(fit.observations.intensity, sigma)
            result = IntensityMonteCarlo(fit, given, spread=spread, progress=progress, **seeding)
            for stage, curves in enumerate(("intensity", "events", "combined")):  # noqa: B007
                getattr(result, curves)
            return result

        if name == "intervals":
            return (fit, seeding, level, method), intervals
        return (fit, seeding, spread, sigma), monte_carlo
