"""Fits, with their intervals, their samples and the simulation of uncertain intensities."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fragui.charts import colors, parts
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.dots import dots_chart
from fragui.charts.marks import Line, Mark, band
from fragui.core.checks import InputError, position_of, positive
from fragui.core.fragility import Fragility
from fragui.core.measures import axis_label
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.evidence import Evidence
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.result import Fit, Intervals, size_in_words
from fragui.fitting.sampling import SampledCurves
from fragui.plots.displays.display import (
    Display,
    Key,
    about,
    chosen,
    long_frame,
    numbered,
    with_scale,
)
from fragui.studies.fit.analysis.responses import ResponseAnalysis
from fragui.studies.fit.figures import curves, monte_carlo, responses, runs
from fragui.studies.rotate.figures.observed import observed_chart, pivot_fit_chart

AnyFit = TypeVar("AnyFit", Fit, ResponseFit)
_ESTIMATES = ["state", "median", "median_low", "median_high", "beta", "beta_low", "beta_high"]


class FittedDisplay(Display[AnyFit]):
    def title(self) -> str:
        fit = self.value
        data = f"{size_in_words(fit.source)} on {axis_label(fit.source)}"
        return f"Fit to {data} by {fit.method_name}, with 90% intervals"

    def frame(self) -> pd.DataFrame:
        return with_scale(self.value.table(), self.value.source)

    def brief(self) -> tuple[pd.DataFrame, int]:
        return self.value.table()[[*_ESTIMATES, "beta_u"]], len(self.value.states)

    def _observed(self, state: Key | None) -> tuple[Evidence, Fragility]:
        position = chosen(state, self.value.states, "state")
        return self.value.evidence()[position], self.value.model[position].lognormal

    def plot_rotation(self, *, beta_u: float, p: float = 0.2, state: Key | None = None) -> Chart:
        return observed_chart(*self._observed(state), beta_u, p)

    def plot_pivots(self, *, beta_u: float, p: float = 0.2, state: Key | None = None) -> Chart:
        return pivot_fit_chart(*self._observed(state), beta_u, p)


class FitDisplay(FittedDisplay[Fit]):
    def plot_curves(self, *, level: float = 0.9) -> Chart:
        return curves.fit_chart(self.value, level=level)

    def plot_probit(self) -> Chart:
        return curves.probit_chart(self.value)


class ResponseFitDisplay(FittedDisplay[ResponseFit]):
    def kinds(self) -> list[str]:
        fitter = self.value.working[0]
        offered = {
            "runs": fitter.data.kind != "onsets",
            "residuals": fitter.regresses,
            "methods": fitter.data.kind == "cloud",
        }
        return [kind for kind in super().kinds() if offered.get(kind, True)]

    def plot_curves(self, *, level: float = 0.9) -> Chart:
        return responses.response_curves_chart(ResponseAnalysis.of(self.value, level))

    def plot_runs(self) -> Chart:
        fitter, _, named = self.value.working
        return runs.with_thresholds(runs.runs_chart(fitter), fitter, named)

    def plot_probit(self) -> Chart:
        return responses.response_probit_chart(ResponseAnalysis.of(self.value, 0.9))

    def plot_residuals(self) -> Chart:
        return runs.residual_chart(self.value.working[0].cloud)

    def plot_methods(self) -> Chart:
        return responses.methods_chart(ResponseAnalysis.of(self.value, 0.9))


class IntervalsDisplay(Display[Intervals]):
    @property
    def _states(self) -> Sequence[str]:
        return about(self.value).states or numbered("State", len(self.value.medians))

    def title(self) -> str:
        found = self.value
        return f"{100 * found.level:g}% {found.method} intervals, on {axis_label(about(found))}"

    def frame(self) -> pd.DataFrame:
        names = ("median_low", "median_high", "beta_low", "beta_high")
        bounds = dict(zip(names, [*self.value.medians.T, *self.value.betas.T], strict=True))
        return with_scale(long_frame({"state": self._states}, **bounds), about(self.value))

    def _chart(self, axis: Axis, bounds: Any, what: str) -> Chart:
        nowhere = np.full(len(bounds), np.nan)
        title = f"{100 * self.value.level:g}% intervals on {what}"
        return dots_chart(title, axis, self._states, [""], nowhere, *bounds.T)

    def plot_medians(self) -> Chart:
        return self._chart(Axis.of(about(self.value)), self.value.medians, "the median")

    def plot_betas(self) -> Chart:
        return self._chart(Axis("Dispersion β", name="beta"), self.value.betas, "β")


class SamplesDisplay(Display[SampledCurves]):
    def title(self) -> str:
        return f"{len(self.value):,} draws of the curves on {axis_label(about(self.value))}"

    def frame(self) -> pd.DataFrame:
        draws = self.value
        labels = {"draw": range(len(draws)), "state": draws.states}
        return with_scale(long_frame(labels, median=draws.medians, beta=draws.betas), about(draws))

    def plot_curves(self, *, level: float = 0.9) -> Chart:
        draws = self.value
        if not np.isfinite(draws.medians).any():
            raise InputError("No draw has a curve.")
        span = span_of([0, 2.5 * np.nanquantile(draws.medians, 0.5, axis=0).max()])
        x = parts.rising_grid(span, 60)
        (low, high), (mean, _) = draws.band(x, level), draws.moments(x)
        marks: list[Mark] = []
        for k, state in enumerate(draws.states):
            marks.append(band(x, low[:, k], high[:, k], color=colors.series(k)))
            marks.append(Line(x, mean[:, k], color=colors.series(k), label=state))
        vertical = Axis("Probability", name="probability", span=(0, 1), style="percent")
        title = f"Mean of the draws, and {100 * level:g}% of them"
        return Chart(title, Axis.of(about(draws), span=span), vertical, marks)


class SimulationDisplay(Display[IntensityMonteCarlo]):
    def title(self) -> str:
        return f"{self.value.draws:,} refits: the sd of ln θ from each source of uncertainty"

    def frame(self) -> pd.DataFrame:
        sets = {name: SamplesDisplay(getattr(self.value, name)) for name in monte_carlo.SOURCES}
        frame = pd.concat({name: own.frame() for name, own in sets.items()}, names=["varied"])
        return frame.reset_index("varied").reset_index(drop=True)

    def brief(self) -> tuple[pd.DataFrame, int]:
        logs = self.frame().assign(log=lambda frame: np.log(frame["median"]))
        spread = logs.groupby(["state", "varied"], sort=False)["log"].std().unstack(sort=False)
        return spread.reset_index(), len(spread)

    def plot_bands(self, *, varied: str = "combined", intensity: float | None = None) -> Chart:
        position_of(varied, list(monte_carlo.SOURCES), "source")
        chart = monte_carlo.band_chart(self.value, varied, intensity)
        title = f"Varied: {'intensity and events' if varied == 'combined' else varied}"
        return replace(chart, title=title, legend="top_left")

    def plot_study(self, *, intensity: float, state: Key = 0, row: int = 0) -> list[Chart]:
        study, at = self.value, positive(intensity, "The intensity")
        k = chosen(state, study.fit.states, "state")
        return [
            *(monte_carlo.band_chart(study, source, at) for source in monte_carlo.SOURCES),
            monte_carlo.event_chart(study, row),
            monte_carlo.probability_chart(study, k, at),
            monte_carlo.violin_chart(study, k, at),
            monte_carlo.mean_band_chart(study, k),
        ]


DISPLAYS: dict[type, type[Display]] = {
    Fit: FitDisplay,
    ResponseFit: ResponseFitDisplay,
    Intervals: IntervalsDisplay,
    SampledCurves: SamplesDisplay,
    IntensityMonteCarlo: SimulationDisplay,
}
