"""What curves are fitted to."""

from dataclasses import fields

import numpy as np
import pandas as pd

from fragui.charts.chart import Axis, Chart
from fragui.charts.dots import dots_chart
from fragui.core.checks import counted
from fragui.core.measures import axis_label
from fragui.fitting.analyses.responses import Onsets, Responses
from fragui.fitting.intensity import BetaIntensity, LognormalIntensity
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import EXACT
from fragui.fitting.observations import Observations
from fragui.fitting.result import size_in_words
from fragui.formats.fragility.reading import distinct
from fragui.plots.displays.display import Display, numbered, with_scale
from fragui.studies.fit.figures.curves import observations_chart
from fragui.studies.fit.figures.responses import unfitted_chart


def _title(data: Observations | Responses | Onsets) -> str:
    group = f" of {data.group}" if data.group else ""
    return f"{size_in_words(data)}{group} on {axis_label(data)}: {data.kind}"


class ObservationsDisplay(Display[Observations]):
    def title(self) -> str:
        return _title(self.value)

    def frame(self) -> pd.DataFrame:
        data = self.value
        row, state, count = data.entries
        if data.kind in ("counts", "specimens") and len(data.states) == 1:
            trials, failures = (
                np.bincount(row, own, len(data.intensity)) for own in (count, count * state)
            )
            counts = {"failures": failures.astype(int), "trials": trials.astype(int)}
            return with_scale(pd.DataFrame({"intensity": data.intensity, **counts}), data)
        columns: dict[str, object] = {"label": np.array(data.labels)[row]} if data.labels else {}
        if kind_of(data).at_failure:
            columns |= {"capacity": data.intensity[row], "censored": state != EXACT}
        else:
            names = ["No damage", *data.states]
            worst = pd.Categorical.from_codes(state, distinct(names), ordered=True)
            columns |= {
                "intensity": data.intensity[row],
                "state": worst,
                "count": count.astype(int),
            }
        if data.weights is not None:
            columns["weight"] = data.weights
        frame = pd.DataFrame(columns).iloc[np.argsort(row, kind="stable")]
        return with_scale(frame.reset_index(drop=True), data)

    def plot_observed(self) -> Chart:
        return observations_chart(self.value)


class RunsDisplay(Display[Responses]):
    def title(self) -> str:
        runs = self.value
        return (
            f"{_title(runs)} of {Axis.of_response(runs.response_measure, runs.response_unit).label}"
        )

    def frame(self) -> pd.DataFrame:
        runs = self.value
        columns = {} if runs.record is None else {"record": runs.record + 1}
        columns |= {n: getattr(runs, n) for n in ("intensity", "response", "collapsed")}
        named = {n: getattr(runs, n) for n in ("response_measure", "response_unit")}
        frame = with_scale(pd.DataFrame(columns | dict(runs.measures)), runs)
        return frame.assign(**{name: text for name, text in named.items() if text})

    def plot_runs(self) -> Chart:
        return unfitted_chart(self.value)


class OnsetsDisplay(Display[Onsets]):
    def title(self) -> str:
        return _title(self.value)

    def frame(self) -> pd.DataFrame:
        frames = {
            name: ObservationsDisplay(own).frame() for name, own in self.value.demands.items()
        }
        frame = pd.concat(frames, names=["state"]).reset_index("state").reset_index(drop=True)
        return with_scale(frame, self.value)

    def plot_observed(self) -> Chart:
        return unfitted_chart(self.value)


class UncertainDisplay(Display[BetaIntensity | LognormalIntensity]):
    def title(self) -> str:
        shape = "Beta" if isinstance(self.value, BetaIntensity) else "Lognormal"
        return f"{shape} distributions of the intensity of {counted(len(self.value), 'event')}"

    def frame(self) -> pd.DataFrame:
        mean, low, middle, high = self.value.spans(np.array([[0.05], [0.5], [0.95]]))
        given = {own.name: getattr(self.value, own.name) for own in fields(self.value)}
        return pd.DataFrame(given | {"mean": mean, "q05": low, "q50": middle, "q95": high})

    def plot_events(self) -> Chart:
        values = self.frame()[["q50", "q05", "q95"]].to_numpy().T
        axis, rows = (
            Axis("Intensity", name="intensity", log=True),
            numbered("Event", len(self.value)),
        )
        return dots_chart("Median, with 5% and 95%", axis, rows, [""], *values)


DISPLAYS: dict[type, type[Display]] = {
    Observations: ObservationsDisplay,
    Responses: RunsDisplay,
    Onsets: OnsetsDisplay,
    BetaIntensity: UncertainDisplay,
    LognormalIntensity: UncertainDisplay,
}
