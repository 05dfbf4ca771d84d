"""The Survey page's inputs: the user's files, and the settings of the Bayesian fit."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import param

from fragui.core.checks import InputError, finite, positive
from fragui.core.measures import canonical_measure
from fragui.core.memo import Memo
from fragui.formats.shakemap import open_grid
from fragui.formats.source import Source, with_columns
from fragui.formats.survey.columns import (
    BUILDING_ROLES,
    STATION_ROLES,
    modelled_measures,
    recordings,
    site_roles,
)
from fragui.formats.survey.reader import read_survey
from fragui.formats.survey.rupture import read_rupture, rupture_contents
from fragui.formats.survey.sites import has_own_motion, read_sites
from fragui.formats.survey.station_list import open_station_list
from fragui.formats.tables.table import Table
from fragui.models.parameters import CheckedNumber, Chosen, Inputs
from fragui.survey import CorrelationModel, Priors, Rupture, Survey
from fragui.survey.ground_motion.measures import unit_of
from fragui.survey.ground_motion.registry import MODELS, model_named

MOTIONS = {
    "Rupture file": "rupture",
    "Epicentre": "point",
    "ShakeMap's grid": "shakemap",
    "Mean, τ, φ columns": "columns",
}
FILES = ("buildings", "stations", "rupture", "shakemap", "uncertainty")
_PRIORS = Priors()


def count(least: int, most: int, value: Any, what: str) -> float:
    number = finite(value, what)
    if not (least <= number <= most and number.is_integer()):
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {number:g}.")
    return number


def _optional(what: str, lowest: float, highest: float) -> Callable[[Any], float | None]:
    def check(value: Any) -> float | None:
        if value is None or value == "":
            return None
        if not lowest <= (number := finite(value, what)) <= highest:
            raise InputError(f"{what} must lie between {lowest} and {highest}, but is {number:g}.")
        return number

    return check


def _grid(source: Source | None) -> Source | None:
    if source is not None:
        open_grid(source)
    return source


class SurveySettings(Inputs):
    """The arguments of `sample_posterior`, with the priors spread out."""

    beta_shape = CheckedNumber(_PRIORS.beta_shape, positive, label="Shape for β")
    beta_scale = CheckedNumber(_PRIORS.beta_scale, positive, label="Scale for β")
    threshold_mean = CheckedNumber(_PRIORS.threshold_mean, finite, label="Mean of η1")
    threshold_sd = CheckedNumber(_PRIORS.threshold_sd, positive, label="Standard deviation of η1")
    increment_shape = CheckedNumber(_PRIORS.increment_shape, positive, label="Shape for the steps")
    increment_rate = CheckedNumber(_PRIORS.increment_rate, positive, label="Rate for the steps")
    seed = CheckedNumber(
        0, partial(count, 0, 99_999), label="Seed", doc="The same seed gives the same draws"
    )
    chains = CheckedNumber(4, partial(count, 2, 16), label="Chains", doc="They share the cores")
    min_ess = CheckedNumber(
        400,
        partial(count, 400, 20_000),
        label="Effective sample size",
        doc="Sampling stops here, once R-hat is at most 1.01",
    )
    max_draws = CheckedNumber(
        5000,
        partial(count, 10, 50_000),
        label="Most draws a chain",
        doc="Sampling gives up here, and says so",
    )
    neighbours = CheckedNumber(
        30, partial(count, 5, 100), label="Neighbours", doc="More is slower and closer to exact"
    )

    def arguments(self) -> dict[str, Any]:
        values = self.save()
        priors = Priors(**{item.name: values.pop(item.name) for item in fields(Priors)})
        return {"priors": priors, **{name: int(value) for name, value in values.items()}}

    def reset(self) -> None:
        self.param.update({name: self.param[name].default for name in self.save()})


class SurveyFiles(Inputs):
    """The user's own survey. A number that is None is the rupture file's, or still missing."""

    buildings = Chosen(None, label="Buildings")
    stations = Chosen(None, label="Stations")
    rupture = Chosen(None, label="Rupture")
    shakemap = Chosen(None, _grid, label="ShakeMap")
    uncertainty = Chosen(None, _grid, label="Its uncertainty")
    measure = Chosen("SA(0.3)", label="Measure")
    motion = param.Selector(default="rupture", objects=MOTIONS, label="Shaking")
    model = Chosen("bindi2011", label="Model")
    felt_reports = param.Boolean(True, label="Use felt reports")
    stations_within = Chosen(
        None, _optional("The distance", 1, 20_000), label="Only stations within (km)"
    )
    magnitude = Chosen(None, _optional("The magnitude", 1, 10), label="Magnitude")
    rake = Chosen(None, _optional("The rake", -180, 360), label="Rake (°)")
    longitude = Chosen(None, _optional("The longitude", -180, 360), label="Longitude (°)")
    latitude = Chosen(None, _optional("The latitude", -90, 90), label="Latitude (°)")
    columns = param.Dict(default={})

    def __init__(self, **params: Any) -> None:
        self._memo = Memo()
        super().__init__(**params)

    def table(self, role: str, source: Source | None = None) -> Table:
        """Return the table of the buildings or the stations, or what `source` would give."""
        return self._memo[role](read_sites, source or getattr(self, role))

    def use_buildings(self, source: Source) -> None:
        """Take a new table, and its own ground motion if it has some and there is no rupture."""
        table = self.table("buildings", source)
        own = has_own_motion(site_roles(table, BUILDING_ROLES))
        motion = "rupture" if self.motion == "columns" else self.motion
        if own and motion == "rupture" and self.rupture is None:
            motion = "columns"
        kept = {role: name for role, name in self.columns.items() if role == "recorded"}
        measure = self._among(modelled_measures(table) * (motion == "columns"))
        self.param.update(buildings=source, motion=motion, columns=kept, measure=measure)

    def _among(self, measures: Sequence[str]) -> str:
        return self.measure if self.measure in measures or not measures else measures[0]

    def use_stations(self, source: Source | None) -> None:
        self.check_stations(source)
        kept = {role: name for role, name in self.columns.items() if role != "recorded"}
        held = []
        # A grid, or the buildings' own ground motion, is on its own measure.
        if source and self.has_rupture:
            held = self._recorded_measures(source)
        self.param.update(stations=source, columns=kept, measure=self._among(held))

    def _recorded_measures(self, source: Source) -> list[str]:
        if source.kind == "json":
            return open_station_list(source).measures
        return [item.measure for item in recordings(self.table("stations", source)) if item.measure]

    def use_rupture(self, source: Source) -> None:
        self.check_rupture(source)
        motion = "shakemap" if self.motion == "shakemap" else "rupture"
        self.param.update(rupture=source, magnitude=None, rake=None, motion=motion)
        if self.stations and self.has_rupture:
            self.measure = self._among(self._recorded_measures(self.stations))

    def use_grid(self, source: Source) -> None:
        """Take either of a ShakeMap's two grids."""
        if measures := open_grid(source).measures():
            self.param.update(shakemap=source, motion="shakemap", measure=self._among(measures))
        else:
            self.uncertainty = source

    def remove(self, name: str) -> None:
        """Forget a file, and go back to another that can give the shaking."""
        self.use_stations(None) if name == "stations" else setattr(self, name, None)
        if self.motion == name:
            self.motion = "shakemap" if self.shakemap else "rupture"
            if self.buildings and not self.shakemap:
                self.use_buildings(self.chosen_source("buildings"))

    @property
    def has_rupture(self) -> bool:
        return self.motion in ("rupture", "point")

    @property
    def used(self) -> dict[str, Source]:
        """The files that the survey may draw on, as the shaking is chosen now."""
        names = {"buildings", "stations", self.motion}
        names |= {"shakemap": {"uncertainty"}, "columns": set()}.get(self.motion, {"shakemap"})
        return {
            name: getattr(self, name) for name in FILES if name in names and getattr(self, name)
        }

    def chosen_source(self, name: str) -> Source:
        """A table's source, with those of an earlier release's `columns` that are its own."""
        table, known = self.table(name), STATION_ROLES if name == "stations" else BUILDING_ROLES
        own = {
            r: c for r, c in self.columns.items() if r in known.titles and table.find(c) is not None
        }
        return with_columns(getattr(self, name), own)

    def stated(self, name: str) -> float | None:
        """Return the magnitude or the rake that the rupture file gives."""
        if self.motion != "rupture" or self.rupture is None:
            return None
        return rupture_contents(self.rupture).stated.get(name)

    def survey(self, correlation: CorrelationModel) -> Survey:
        if self.buildings is None:
            raise InputError(
                "Choose a table of buildings, with their longitude, latitude, class and damage "
                "state, and the earthquake's files."
            )
        if self.motion == "shakemap" and self.shakemap is None:
            raise InputError("Choose ShakeMap's grid.xml, or another source of the shaking.")
        used = self.used
        return read_survey(
            self.buildings,
            self.stations,
            measure=self.measure,
            rupture=self._rupture() if self.has_rupture else None,
            columns=self.columns,
            model=self.model if self.has_rupture else None,
            correlation=correlation,
            shakemap=used.get("shakemap"),
            shakemap_uncertainty=used.get("uncertainty"),
            felt_reports=self.felt_reports,
            stations_within=self.stations_within if self.has_rupture else None,
        )

    def _rupture(self) -> Rupture:
        if self.motion == "rupture" and self.rupture is None:
            raise InputError("Choose a rupture file or ShakeMap's grid.xml, or else an epicentre.")
        needed = ("magnitude", "rake", *(("longitude", "latitude") * (self.motion == "point")))
        for name in needed:
            if getattr(self, name) is None and self.stated(name) is None:
                raise InputError(f"Enter the earthquake's {name}.")
        source = {"magnitude": self.magnitude, "rake": self.rake}
        if self.motion == "point":
            return Rupture([[(self.longitude, self.latitude)]], **source)
        return read_rupture(self.rupture, **source)

    def check_buildings(self, source: Source | None, role: str = "buildings") -> Source | None:
        if source is not None:
            self.table(role, source)
        return source

    def check_stations(self, source: Source | None) -> Source | None:
        if source is not None and source.kind == "json":
            open_station_list(source)
            return source
        return self.check_buildings(source, "stations")

    def check_model(self, name: str) -> str:
        model = model_named(name)
        return next((key for key, known in MODELS.items() if known == model), name.strip())

    def check_rupture(self, source: Source | None) -> Source | None:
        if source is not None:
            rupture_contents(source)
        return source

    def check_measure(self, text: str) -> str:
        if not (measure := canonical_measure(text)) or not unit_of(measure):
            raise InputError(
                f"The measure must be PGA, PGV or an SA such as SA(0.3), not {text!r}."
            )
        return measure
