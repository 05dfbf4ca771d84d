"""One group's responses or onsets: their fit at the thresholds, and all that is said of it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.risk.uncertainty import RateIntervals
from fragui.fitting.analyses.fitter import Fitter, Settings, named_thresholds
from fragui.fitting.analyses.responses import Analyses, Responses
from fragui.fitting.analyses.result import ResponseFit, joined_intervals
from fragui.fitting.analyses.states import StateFit
from fragui.fitting.goodness import GoodnessOfFit
from fragui.fitting.result import Intervals


@dataclass(frozen=True, eq=False)
class ResponseAnalysis:
    """A `memo` that outlives it keeps each state's results, so a slider refits only its own."""

    data: Analyses
    _: KW_ONLY
    thresholds: Sequence[float] | None
    #: Their names, with or without that of no damage before them.
    states: Sequence[str] | None
    settings: Settings
    level: float
    memo: Memo = field(default_factory=Memo)

    @classmethod
    def of(cls, fit: ResponseFit, level: float) -> "ResponseAnalysis":
        fitter, _, named = fit.working
        thresholds = None if fit.responses.kind == "onsets" else list(named.values())
        return cls(
            fit.responses,
            thresholds=thresholds,
            states=list(named),
            settings=fitter.settings,
            level=level,
        )

    @property
    def fitter(self) -> Fitter:
        return self.memo(Fitter, self.data, self.settings)

    @property
    def named(self) -> dict[str, float]:
        if self.data.kind == "onsets":  # Their reader has named them.
            return self.memo(named_thresholds, self.data, self.thresholds, None)
        count, names = len(self.thresholds or ()), self.states
        names = names[1:] if names and len(names) == count + 1 else names
        return self.memo(named_thresholds, self.data, self.thresholds, names)

    @property
    def fit(self) -> ResponseFit:
        return self.memo(ResponseFit, self.fitter, self.named)

    @property
    def parts(self) -> list[StateFit]:
        return self.fit.working[1]

    def each(self, find: Callable[..., Any], *args: Any) -> list[Any]:
        return [self.memo[part.name](find, part, *args) for part in self.parts]

    @property
    def intervals(self) -> Intervals:
        return joined_intervals(self.each(_bounds, self.level), self.level)

    @property
    def tests(self) -> tuple[GoodnessOfFit, ...]:
        return self.memo(ResponseFit.goodness_of_fit, self.fit)

    @property
    def by_method(self) -> dict[str, ResponseFit]:
        return self.memo(ResponseFit.by_method, self.fit)

    def rates_at(self, site: HazardCurves) -> list[RateIntervals]:
        """Each state's rate, with the interval that `rate_intervals` gives."""
        return self.each(_rate, site, self.level)

    def notices(self, *, tested: bool = True) -> list[Caveat]:
        tests = self.tests if tested or self.fitter.regresses else ()
        return [*self.fit.notices, *(notice for test in tests for notice in test.notices)]

    @property
    def regression(self) -> dict[str, float]:
        """A cloud's ln a, b and σ, and the two terms of its logistic model of collapse."""
        cloud = self.fitter.cloud
        values = (*cloud.line.values, *(cloud.collapse.values if cloud.collapse else [np.nan] * 2))
        names = ("intercept", "slope", "sigma", "collapse_intercept", "collapse_slope")
        return dict(zip(names, values, strict=True))

    @property
    def regression_in_words(self) -> str:
        intercept, slope, sigma, first, second = self.regression.values()
        collapse = f"; logit P(collapse) = {first:.4g} + {second:.4g} ln x" * math.isfinite(second)
        return f"a = {np.exp(intercept):.4g}, b = {slope:.4g}, σ = {sigma:.4g}{collapse}"


def _bounds(part: StateFit, level: float) -> tuple[Floats, str]:
    return part.bounds(level)


def _rate(part: StateFit, site: HazardCurves, level: float) -> RateIntervals:
    return RateIntervals(DamageStates([part.curve]), part.bounding(level), site)


def range_in_words(runs: Responses) -> str:
    stood, name = runs.standing, runs.response_measure or "The response"
    if not len(stood):
        return "Every run collapsed"
    return f"{name} runs from {stood.min():.3g} to {with_unit(stood.max(), runs.response_unit)}"
