"""The curve of one damage state, from counted runs or from a regression, and its uncertainty."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import logit, ndtr, ndtri

from fragui.core.checks import Floats
from fragui.core.collapse import CollapseCurves
from fragui.core.damage_states import Curve
from fragui.core.fragility import Fragility
from fragui.core.risk.uncertainty import CurveSamples
from fragui.core.tabulated import TabulatedFragility
from fragui.fitting.analyses.cloud import Cloud
from fragui.fitting.analyses.regression import LEAST_SLOPE
from fragui.fitting.arrays import check_level
from fragui.fitting.goodness import GoodnessOfFit
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit

# A table's levels, as logits of their probabilities. Straight lines between them move a failure
# rate by about 0.1%.
_LOGITS = np.r_[np.arange(-18, -9, 0.3), np.arange(-9, 3, 0.1), np.arange(3, 11, 0.25)]
_BAND_DRAWS = 1000
_FARTHEST = 600


@dataclass(frozen=True, eq=False, kw_only=True)
class StateFit:
    """The two added dispersions are those of the intensity."""

    name: str
    observations: Observations
    threshold_beta: float
    model_beta: float

    @property
    def added(self) -> float:
        return float(np.hypot(self.threshold_beta, self.model_beta))

    @cached_property
    def bare(self) -> StateFit:
        """The same without the added dispersions."""
        return replace(self, threshold_beta=0.0, model_beta=0.0) if self.added else self

    @property
    def values(self) -> Floats:
        """ln θ and β."""
        raise NotImplementedError

    @property
    def errors(self) -> Floats:
        """The standard errors of the `values`."""
        raise NotImplementedError

    def bounds(self, level: float) -> tuple[Floats, str]:
        """Return a row of bounds on θ and one on β, and how they were found."""
        raise NotImplementedError

    def band(self, x: Floats, level: float) -> Floats:
        raise NotImplementedError

    def bounding(self, level: float) -> CurveSamples:
        """Return the curves that bound the rate. They serve as its samples too, which is quick."""
        raise NotImplementedError

    def samples(self, level: float, draws: int) -> CurveSamples:
        return self.bounding(level)

    @cached_property
    def curve(self) -> Curve:
        return Fragility(np.exp(self.values[0]), self.values[1], **self._labels)

    @property
    def _labels(self) -> dict[str, Any]:
        data = self.observations
        return {"name": self.name, "measure": data.measure, "unit": data.unit}


@dataclass(frozen=True, eq=False, kw_only=True)
class CountedState(StateFit):
    fit: Fit
    seed: int

    @property
    def values(self) -> Floats:
        return np.array([np.log(self.fit.medians[0]), np.hypot(self.fit.betas[0], self.added)])

    @property
    def _own_share(self) -> float:
        return float(self.fit.betas[0] / self.values[1])

    @cached_property
    def test(self) -> GoodnessOfFit:
        return self.fit.goodness_of_fit(seed=self.seed)[0]

    @property
    def errors(self) -> Floats:
        return np.array([self.fit.beta_u[0], self.fit.standard_errors()[1][0] * self._own_share])

    def bounds(self, level: float) -> tuple[Floats, str]:
        found = self.fit.intervals(level, seed=self.seed)
        return np.array([found.medians[0], np.hypot(found.betas[0], self.added)]), found.method

    def band(self, x: Floats, level: float) -> Floats:
        bounds = np.array(self.fit.band(x, level))[..., 0]
        if not self.added:
            return bounds
        # Φ has rounded the far side to 0 or 1, so its score is the mirror of the near side's.
        z = (np.log(np.maximum(x, 1e-300)) - self.values[0]) / self.fit.betas[0]
        margin = np.where(z > 0, z - ndtri(bounds[0]), ndtri(bounds[1]) - z)
        margin = np.where(np.isfinite(margin), margin, 0)
        return np.asarray(ndtr(np.array([z - margin, z + margin]) * self._own_share))

    def bounding(self, level: float) -> CurveSamples:
        method, (medians, betas), tail = self.fit.solution.bounding(level, self.seed)
        curves = np.array([medians, np.hypot(betas, self.added)])
        return CurveSamples(curves[0], curves[1], method, curves, tail)

    def samples(self, level: float, draws: int) -> CurveSamples:
        drawn = self.fit.sample(draws, seed=self.seed)
        betas = np.hypot(drawn.betas, self.added)
        return self.bounding(level)._replace(medians=drawn.medians, betas=betas)


@dataclass(frozen=True, eq=False, kw_only=True)
class RegressedState(StateFit):
    """Each array starts with the estimate, and goes on with the regressions' draws."""

    cloud: Cloud
    threshold: float

    @cached_property
    def _standing(self) -> Floats:
        line = self.cloud.line
        intercept, slope, sigma = np.vstack([line.values, line.draws]).T
        slope = np.maximum(slope, LEAST_SLOPE)
        log_median = np.clip((np.log(self.threshold) - intercept) / slope, -_FARTHEST, _FARTHEST)
        added = self.threshold_beta if self.cloud.collapse else self.added
        return np.array([log_median, np.hypot(sigma / slope, added)])

    @cached_property
    def _mixed(self) -> CollapseCurves | None:
        if (collapse := self.cloud.collapse) is None:
            return None
        intercept, slope = np.vstack([collapse.values, collapse.draws]).T
        slope = np.maximum(slope, LEAST_SLOPE)
        curves = CollapseCurves(self._standing[0], self._standing[1], -intercept / slope, slope)
        return curves.widened(self.model_beta) if self.model_beta else curves

    def _described(self, rows: slice) -> Floats:
        if self._mixed is None:
            return self._standing[:, rows]
        middle, beta = CollapseCurves(*(values[rows] for values in self._mixed)).described()
        return np.array([np.clip(middle, -_FARTHEST, _FARTHEST), beta])

    @cached_property
    def values(self) -> Floats:
        return self._described(slice(1))[:, 0]

    @cached_property
    def _drawn(self) -> Floats:
        return self._described(slice(1, None))

    @cached_property
    def errors(self) -> Floats:
        # From percentiles, since a ratio of normal draws has no variance.
        low, high = np.quantile(self._drawn, ndtr([-1, 1]), axis=1)
        return np.asarray(high - low) / 2

    def bounds(self, level: float) -> tuple[Floats, str]:
        tail = check_level(level)
        log_medians, betas = np.quantile(self._drawn, [tail, 1 - tail], axis=1).T
        medians = np.exp(np.where(np.abs(log_medians) > 100, log_medians * np.inf, log_medians))
        return np.array([medians, betas]), "simulated"

    def _at_log(self, x: Floats, rows: slice) -> Floats:
        if self._mixed is not None:
            return CollapseCurves(*(values[rows] for values in self._mixed)).at_log(x[..., None])
        log_median, beta = self._standing[:, rows]
        return np.asarray(ndtr((x[..., None] - log_median) / beta))

    def band(self, x: Floats, level: float) -> Floats:
        chances = self._at_log(np.log(np.maximum(x, 1e-300)), slice(1, 1 + _BAND_DRAWS))
        rank = round(check_level(level) * (_BAND_DRAWS - 1))
        return np.moveaxis(np.sort(chances)[..., [rank, -1 - rank]], -1, 0)

    def bounding(self, level: float) -> CurveSamples:
        drawn = slice(1, None if self._mixed is None else 1 + _BAND_DRAWS)
        standing = self._standing if self._mixed is None else np.array(self._mixed[:2])
        log_medians, betas = np.clip(standing[:, drawn, None], -_FARTHEST, _FARTHEST)
        collapse = None if self._mixed is None else np.array(self._mixed[2:])[:, drawn, None]
        tail = check_level(level)
        return CurveSamples(np.exp(log_medians), betas, "simulated", None, tail, collapse)

    @cached_property
    def curve(self) -> Curve:
        if self._mixed is None:
            return super().curve
        own = CollapseCurves(*(values[:1] for values in self._mixed))
        ends = [own.log_percentile(share)[0] for share in (1e-8, 1 - 1e-5)]
        # Dense near the median, where a steep curve may stand on a long tail.
        reach = np.arcsinh((np.clip(ends, -60, 60) - self.values[0]) / self.values[1])
        x = self.values[0] + self.values[1] * np.sinh(np.linspace(reach[0], reach[1], 600))
        levels = np.exp(np.interp(_LOGITS, logit(own.at_log(x)), x))
        levels = np.unique([float(f"{level:.5g}") for level in levels])
        return TabulatedFragility(levels, own.at_log(np.log(levels)), **self._labels)
