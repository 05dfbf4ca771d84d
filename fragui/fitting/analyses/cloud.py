"""A cloud's regressions, which no threshold changes."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from fragui.core.checks import Floats, attempt, counted
from fragui.core.measures import axis_label
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.analyses import regression
from fragui.fitting.analyses.regression import Regression
from fragui.fitting.analyses.responses import Responses
from fragui.fitting.arrays import Flags
from fragui.fitting.fitter import NoFitError
from fragui.fitting.goodness import EVEN_SCATTER, STRAIGHTNESS, GoodnessOfFit

LEAST_SQUARES, COLLAPSE_MODEL, CENSORED, COUNT = (
    "least-squares",
    "collapse-model",
    "censored",
    "count",
)
CLOUD_METHODS = {
    LEAST_SQUARES: "least squares (N − 2)",
    COLLAPSE_MODEL: "a collapse model",
    CENSORED: "censoring",
    COUNT: "counting exceedances",
}
_FEW_COLLAPSES = 5


@dataclass(frozen=True, eq=False)
class Cloud:
    """`limit` is the response from which a run has collapsed; those under `floor` are ignored."""

    runs: Responses
    is_censored: bool
    limit: float | None
    floor: float | None
    seed: int

    @cached_property
    def ignored(self) -> Flags:
        response = self.runs.response
        return ~self.runs.collapsed & ((response <= 0) | (response < (self.floor or 0)))

    @cached_property
    def stood(self) -> Flags:
        return ~self.runs.collapsed & ~self.ignored

    @cached_property
    def ceiling(self) -> float:
        """The response that a censored collapse is known to have reached."""
        return self.limit or float(self.runs.standing.max(initial=1e-300))

    def line_on(self, intensity: Floats) -> Regression:
        x, runs = np.log(intensity), self.runs
        y = np.log(np.where(self.stood, runs.response, self.ceiling))
        if not self.is_censored:
            return regression.least_squares(x[self.stood], y[self.stood], self.seed)
        used = ~self.ignored
        return regression.censored(x[used], y[used], runs.collapsed[used], self.seed)

    @cached_property
    def line(self) -> Regression:
        found = self.line_on(self.runs.intensity)
        if found.values[1] < 10 * regression.LEAST_SLOPE:
            raise NoFitError(
                "The response does not grow with the intensity, so no fragility curve fits. Check "
                "which columns hold the two."
            )
        return found

    @cached_property
    def collapse(self) -> Regression | None:
        runs = self.runs
        if self.is_censored or not runs.collapsed.any() or runs.collapsed.all():
            return None
        found = regression.logistic(np.log(runs.intensity), runs.collapsed, self.seed)
        if found.values[1] < 0.2:
            raise NoFitError(
                f"The {counted(runs.collapsed.sum(), 'collapse')} are no likelier at stronger "
                "shaking, so they may be failures of the solver. Leave those runs out, or call "
                "the column that marks them unused."
            )
        return found

    @cached_property
    def residuals(self) -> Floats:
        """ln response less its fitted median, for the runs that stood."""
        intercept, slope, _ = self.line.values
        x, y = (np.log(v[self.stood]) for v in (self.runs.intensity, self.runs.response))
        return np.asarray(y - intercept - slope * x)

    def tests(self, states: tuple[str, ...]) -> tuple[GoodnessOfFit, ...]:
        """The runs that stood are no fair sample of a censored line, which so has no test."""
        if self.is_censored and self.runs.collapsed.any():
            return ()
        x, left = np.log(self.runs.intensity[self.stood]), self.residuals
        return (
            GoodnessOfFit(states, STRAIGHTNESS, *regression.trend_test(x, left, 2)),
            GoodnessOfFit(states, EVEN_SCATTER, *regression.trend_test(x, np.abs(left), 1)),
        )

    def ranking(self) -> dict[str, Any]:
        """Return columns with a row for each measure, from the least dispersion upwards."""
        runs = self.runs
        measures = dict(runs.measures)
        if not any(np.array_equal(x, runs.intensity) for x in measures.values()):
            measures[axis_label(runs)] = runs.intensity
        lines = {n: attempt(partial(self.line_on, x)) for n, x in measures.items() if (x > 0).all()}
        ranked = sorted((line.values[2], line.values[1], n) for n, line in lines.items() if line)
        if not ranked:
            raise NoFitError("No measure gives a regression of the runs that stood.")
        sigma, slope, names = zip(*ranked, strict=True)
        beta = [s / b if b > 0 else np.nan for s, b in zip(sigma, slope, strict=True)]
        return {"measure": names, "sigma": sigma, "slope": slope, "beta": beta}

    @cached_property
    def notices(self) -> list[Caveat]:
        notices, runs = Caveats(), self.runs
        collapses = int(runs.collapsed.sum())
        if ignored := int(self.ignored.sum()):
            which = f"under {self.floor:g}" if self.floor else "of 0"
            text = f"The regression leaves out {counted(ignored, 'run')} with a response {which}."
            notices.add("not-read", text)
        if self.is_censored and collapses and self.limit is None:
            notices.add(
                "assumed-value",
                f"Collapses are censored at {self.ceiling:.4g}, the largest response that stood. "
                "To choose another, give the response from which a run has collapsed.",
            )
        if self.collapse and regression.are_separated(np.log(runs.intensity), runs.collapsed):
            notices.add(
                "weak-data",
                "Every collapse is at stronger shaking than every run that stood, so the collapse "
                "model's slope rests on Firth's penalty.",
            )
        elif self.collapse and collapses < _FEW_COLLAPSES:
            text = f"The collapse model rests on only {counted(collapses, 'collapse')}."
            notices.add("weak-data", text)
        if np.mean(self.line.draws[:, 1] < self.line.values[1] / 2) > 0.05:
            notices.add("weak-data", "The runs barely fix the slope of the regression.")
        return notices
