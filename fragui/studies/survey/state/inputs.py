"""The Survey page's inputs: the user's files, and the settings of the Bayesian fit."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import param

from fragui.core.checks import InputError, finite, positive
from fragui.core.measures import canonical_measure
from fragui.core.memo import Memo
from fragui.formats.source import Source, with_columns
from fragui.formats.survey.columns import BUILDING_ROLES, STATION_ROLES, recordings
from fragui.formats.survey.reader import has_own_motion, read_sites, survey_from_tables
from fragui.formats.survey.rupture import read_rupture, rupture_contents
from fragui.formats.tables.table import Table
from fragui.models.parameters import CheckedNumber, Chosen, Inputs
from fragui.survey import CorrelationModel, Priors, Rupture, Survey
from fragui.survey.ground_motion.measures import unit_of

MOTIONS = {
    "Bindi 2011, rupture": "rupture",
    "Bindi 2011, point": "point",
    "Mean, τ, φ columns": "columns",
}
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
    measure = Chosen("SA(0.3)", label="Measure")
    motion = param.Selector(default="rupture", objects=MOTIONS, label="Model")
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
        own = has_own_motion(table)
        motion = "rupture" if self.motion == "columns" else self.motion
        if own and motion == "rupture" and self.rupture is None:
            motion = "columns"
        kept = {role: name for role, name in self.columns.items() if role == "recorded"}
        self.param.update(buildings=source, motion=motion, columns=kept)

    def use_stations(self, source: Source | None) -> None:
        self.check_stations(source)
        kept = {role: name for role, name in self.columns.items() if role != "recorded"}
        found = recordings(self.table("stations", source)) if source else []
        held = [recording.measure for recording in found if recording.measure]
        # The buildings' own ground motion is on the measure that was typed, and on no other.
        is_free = held and self.measure not in held and self.motion != "columns"
        self.param.update(
            stations=source, columns=kept, measure=held[0] if is_free else self.measure
        )

    def use_rupture(self, source: Source) -> None:
        self.check_rupture(source)
        self.param.update(rupture=source, magnitude=None, rake=None)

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
        return rupture_contents(self.rupture)[1].get(name)

    def survey(self, correlation: CorrelationModel) -> Survey:
        if self.buildings is None:
            raise InputError(
                "Choose a table of buildings, with their longitude, latitude, Vs30, class and "
                "damage state."
            )
        return survey_from_tables(
            self.table("buildings"),
            self.stations and self.table("stations"),
            measure=self.measure,
            rupture=self._rupture(),
            columns=self.columns,
            correlation=correlation,
        )

    def _rupture(self) -> Rupture | None:
        if self.motion == "columns":
            return None
        if self.motion == "rupture" and self.rupture is None:
            raise InputError("Choose a rupture file, or another model of the ground motion.")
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
        return self.check_buildings(source, "stations")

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
