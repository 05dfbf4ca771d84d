"""Consequences, vulnerability functions, files of either, and loss curves."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from fragui.charts.chart import Axis, Chart
from fragui.charts.dots import dots_chart
from fragui.charts.vulnerability import consequence_chart, function_chart
from fragui.core.checks import counted
from fragui.core.loss.consequences import Consequences
from fragui.core.loss.curves import USUAL_PERIODS, LossCurves
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.measures import axis_label
from fragui.core.notices import Caveat
from fragui.formats.loss.library import Library
from fragui.plots.displays.display import (
    MOST_ROWS,
    Display,
    Key,
    chosen,
    long_frame,
    numbered,
    where,
    with_scale,
)
from fragui.studies.risk.figures.loss import loss_curve_chart


class CostsDisplay(Display[Consequences]):
    def title(self) -> str:
        return "Loss ratio in each state" + (f": {self.value.id}" if self.value.id else "")

    def frame(self) -> pd.DataFrame:
        costs = self.value
        states = costs.states or numbered("State", len(costs.loss_ratios))
        return long_frame({"state": states}, loss_ratio=costs.loss_ratios, cov=costs.covs)

    def plot_losses(self) -> Chart:
        return replace(consequence_chart(self.value), title=self.title())


class VulnerabilityDisplay(Display[Vulnerability]):
    def title(self) -> str:
        function = self.value
        name = f" {function.id}" if function.id else ""
        return f"Vulnerability function{name} on {axis_label(function)}, {function.distribution}"

    def frame(self) -> pd.DataFrame:
        function = self.value
        levels = {"intensity": function.levels}
        return with_scale(
            long_frame(levels, loss_ratio=function.means, cov=function.covs), function
        )

    def plot_losses(self) -> Chart:
        chart, name = function_chart(self.value), self.value.id
        return replace(chart, title=f"{name}: mean loss, ± 1 sd") if name else chart


class LibraryDisplay(Display[Library]):
    def _entry(self, id: str | None) -> CostsDisplay | VulnerabilityDisplay:
        entry = self.value.select(id)
        is_costs = isinstance(entry, Consequences)
        return CostsDisplay(entry) if is_costs else VulnerabilityDisplay(entry)

    def title(self) -> str:
        return f"{counted(len(self.value), 'model')} from {self.value.name} ({self.value.format})"

    def frame(self) -> pd.DataFrame:
        frames = {id: self._entry(id).frame() for id in self.value}
        return pd.concat(frames, names=["id"]).reset_index("id").reset_index(drop=True)

    def brief(self) -> tuple[pd.DataFrame, int]:
        rows = [(id, self._entry(id).title()) for id in islice(self.value, MOST_ROWS)]
        return pd.DataFrame(rows, columns=["id", "holds"]), len(self.value)

    def plot_losses(self, *, id: str | None = None) -> Chart:
        return self._entry(id or next(iter(self.value))).plot_losses()


class LossCurvesDisplay(Display[LossCurves]):
    def title(self) -> str:
        return f"Loss {where(self.value.hazard)}, as a share of the asset's value"

    def frame(self) -> pd.DataFrame:
        curves = self.value
        labels = {"site": curves.hazard.names, "loss_ratio": curves.loss_ratios}
        return long_frame(labels, rate=curves.rates)

    def brief(self) -> tuple[pd.DataFrame, int]:
        curves = self.value
        losses = zip(USUAL_PERIODS, curves.losses(np.array(USUAL_PERIODS)).T, strict=True)
        rare = {f"once in {period:,g} years": values for period, values in losses}
        frame = long_frame({"site": curves.hazard.names}, annual_loss=curves.annual_loss, **rare)
        return frame, len(frame)

    def notices(self) -> list[Caveat]:
        return [*self.value.notices, *self.value.notices_at(np.array(USUAL_PERIODS))]

    def kinds(self) -> list[str]:
        return super().kinds()[:: -1 if len(self.value.hazard) == 1 else 1]

    def plot_sites(self) -> Chart:
        curves = self.value
        axis = Axis("Expected annual loss", name="annual_loss", log=True, style="percent")
        return dots_chart("Annual loss", axis, curves.hazard.names, [""], curves.annual_loss)

    def plot_curve(self, *, site: Key | None = None) -> Chart:
        row = chosen(site, self.value.hazard.names, "site")
        return loss_curve_chart([self.value], USUAL_PERIODS, row)


DISPLAYS: dict[type, type[Display]] = {
    Consequences: CostsDisplay,
    Vulnerability: VulnerabilityDisplay,
    Library: LibraryDisplay,
    LossCurves: LossCurvesDisplay,
}
