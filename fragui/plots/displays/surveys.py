"""A survey, its rupture, and its two fits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from fragui.charts.chart import Chart
from fragui.core.checks import InputError, counted, position_of
from fragui.core.measures import axis_label
from fragui.plots.displays.display import Display, Key, chosen
from fragui.plots.displays.models import ModelDisplay
from fragui.studies.survey.figures import curves, maps
from fragui.studies.survey.figures.stations import residual_chart
from fragui.survey.fixed import FixedFit, fit_fixed
from fragui.survey.ground_motion.rupture import Rupture
from fragui.survey.posterior import Posterior, parameter_names
from fragui.survey.survey import Survey


def _by_class(
    draw: Callable[[str], Chart], name: Key | None, classes: Sequence[str]
) -> Chart | list[Chart]:
    if name is None and len(classes) > 1:
        return list(map(draw, classes))
    return draw(classes[chosen(name, classes, "class")])


class SurveyDisplay(Display[Survey]):
    def title(self) -> str:
        survey = self.value
        stations = counted(len(survey.stations), "station")
        return f"Survey of {len(survey.buildings):,} buildings on {axis_label(survey)}, {stations}"

    def frame(self) -> pd.DataFrame:
        motion = self.value.ground_motion()
        prior = {f"prior_{name}": motion[name].to_numpy() for name in ("median", "sd")}
        return self.value.buildings.assign(**prior)

    def brief(self) -> tuple[pd.DataFrame, int]:
        counts = self.value.buildings.groupby(["class", "state"]).size().unstack(fill_value=0)
        counts.columns = [f"DS{state}" if state else "No damage" for state in counts.columns]
        return counts.reset_index(), len(counts)

    def kinds(self) -> list[str]:
        return [k for k in super().kinds() if k != "residuals" or len(self.value.stations)]

    def plot_map(self) -> Chart:
        return maps.survey_map(self.value, self.value.grid())

    def plot_curves(
        self, *, name: Key | None = None, posterior: Posterior | None = None
    ) -> Chart | list[Chart]:
        survey, fixed = self.value, fit_fixed(self.value)
        levels = curves.intensity_levels(survey.ground_motion())

        def draw(own: str) -> Chart:
            return curves.curves_chart(survey, own, levels, fixed=fixed, posterior=posterior)

        return _by_class(draw, name, survey.classes)

    def plot_shaking(
        self, *, posterior: Posterior | None = None, quantity: str = "median"
    ) -> Chart:
        survey = self.value
        if quantity not in ("median", "sd"):
            raise InputError(f"The quantity must be 'median' or 'sd', but is {quantity!r}.")
        if posterior is None:
            return maps.field_map(
                survey, survey.ground_motion(survey.grid()), None, quantity, False
            )
        grid = posterior.grid.sort_values(["latitude", "longitude"])
        columns, rows = grid["longitude"].nunique(), grid["latitude"].nunique()
        if min(columns, rows) < 2 or columns * rows != len(grid):
            raise InputError("This posterior has no regular grid. Sample with grid=survey.grid().")
        prior = grid.assign(median=grid["prior_median"], sd=grid["prior_sd"])
        return maps.field_map(survey, prior, replace(posterior, grid=grid), quantity, True)

    def plot_building(self, *, row: int, posterior: Posterior | None = None) -> Chart:
        count = len(self.value.buildings)
        if row not in range(count):
            raise InputError(f"The row must be from 0 to {count - 1:,}, but is {row!r}.")
        return maps.building_chart(self.value, self.value.ground_motion(), posterior, row)

    def plot_residuals(self) -> Chart:
        return residual_chart(self.value)


class RuptureDisplay(Display[Rupture]):
    def title(self) -> str:
        return f"Rupture of magnitude {self.value.magnitude:g}, with a rake of {self.value.rake:g}°"

    def frame(self) -> pd.DataFrame:
        outlines = enumerate(self.value.outlines, 1)
        rows = [(number, *corner) for number, outline in outlines for corner in outline]
        return pd.DataFrame(rows, columns=["plane", "longitude", "latitude"])

    def plot_map(self) -> Chart:
        return maps.rupture_map(self.value, self.frame())


class FixedDisplay(Display[FixedFit]):
    def title(self) -> str:
        model = next(iter(self.value.curves.values()), None)
        return "Fit with fixed intensities" + (f" of {axis_label(model)}" if model else "")

    def frame(self) -> pd.DataFrame:
        return self.value.parameters

    def plot_curves(self, *, name: Key | None = None) -> Chart | list[Chart]:
        if not (models := self.value.curves):
            raise InputError("No class has a fit with fixed intensities: see the notices.")
        return _by_class(lambda own: ModelDisplay(models[own]).plot_curves(), name, list(models))


class PosteriorDisplay(Display[Posterior]):
    def title(self) -> str:
        chains, draws, _ = self.value.betas.shape
        title = f"Posterior on {axis_label(self.value)}, from {chains} chains of {draws:,} draws"
        return curves.flagged(title, self.value)

    def frame(self) -> pd.DataFrame:
        return self.value.parameters

    def plot_curves(self, *, name: Key | None = None) -> Chart | list[Chart]:
        posterior = self.value
        levels = curves.intensity_levels(posterior.buildings)

        def draw(own: str) -> Chart:
            return curves.curves_chart(posterior, own, levels, posterior=posterior)

        return _by_class(draw, name, posterior.classes)

    def plot_trace(
        self, *, name: Key | None = None, parameter: str = "beta"
    ) -> Chart | list[Chart]:
        posterior = self.value
        position_of(parameter, parameter_names(posterior.medians.shape[-1]), "parameter")
        draw = partial(curves.trace_chart, posterior, parameter=parameter)
        return _by_class(draw, name, posterior.classes)


DISPLAYS: dict[type, type[Display]] = {
    Survey: SurveyDisplay,
    Rupture: RuptureDisplay,
    FixedFit: FixedDisplay,
    Posterior: PosteriorDisplay,
}
