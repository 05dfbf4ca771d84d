"""The effect of a rotation, and tornadoes."""

import pandas as pd

from fragui.charts.chart import Chart
from fragui.charts.tornado import tornado_chart
from fragui.core.bias import ERROR_MEASURES
from fragui.core.checks import position_of
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Ranges, Tornado
from fragui.plots.displays.display import Display, Key, chosen, long_frame
from fragui.studies.rotate import figures


class EffectDisplay(Display[RotationEffect]):
    def title(self) -> str:
        return self.value.summary

    def frame(self) -> pd.DataFrame:
        effect = self.value
        return long_frame(
            {"site": effect.hazard.names},
            rate=effect.rates,
            rate_rotated=effect.rates_rotated,
            ratio=effect.ratios,
            unbiased_p=effect.unbiased_p_by_site,
        )

    def brief(self) -> tuple[pd.DataFrame, int]:
        table = figures.error_table(self.value)
        return table.frame.assign(Value=table.texts("Value")), len(ERROR_MEASURES)

    def plot_ratios(self) -> Chart:
        return figures.ratio_chart(self.value)

    def plot_curves(self) -> Chart:
        effect = self.value
        return figures.fragility_chart(effect.original, effect.beta_u, effect.p, (), tail=False)

    def plot_hazard(self, *, site: Key | None = None) -> Chart:
        return figures.site_hazard_chart(self.value, chosen(site, self.value.hazard.names, "site"))

    def plot_map(self) -> Chart:
        return figures.error_map(self.value)

    def plot_pivots(self) -> Chart:
        return figures.pivot_chart(self.value)

    def plot_tornado(self, *, error: str = "ar", ranges: Ranges | None = None) -> Chart:
        position_of(error, list(ERROR_MEASURES), "error")
        return figures.error_tornado_chart(error, self.value.tornadoes(ranges)[error])


class TornadoDisplay(Display[Tornado]):
    def title(self) -> str:
        return f"Tornado about a baseline of {self.value.baseline:.4g}"

    def frame(self) -> pd.DataFrame:
        rows = [
            (bar.name, bar.low, bar.high, bar.at_low, self.value.baseline, bar.at_high, bar.swing)
            for bar in self.value.bars
        ]
        columns = ["input", "low", "high", "at_low", "baseline", "at_high", "swing"]
        return pd.DataFrame(rows, columns=columns)

    def plot_tornado(self, *, title: str = "Tornado", label: str = "Result") -> Chart:
        return tornado_chart(self.value, title, label, names=SYMBOLS)


DISPLAYS: dict[type, type[Display]] = {RotationEffect: EffectDisplay, Tornado: TornadoDisplay}
