"""A damage survey from its files: the buildings, and whatever tells how hard they shook."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fragui.core.checks import InputError, listing
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import ColumnChoices
from fragui.formats.shakemap import COMPONENT, GridFile, note_component, open_grid, shaking_of
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.survey.buildings import building_rows
from fragui.formats.survey.columns import STATION_ROLES, site_roles, with_survey_columns
from fragui.formats.survey.rupture import read_rupture
from fragui.formats.survey.sites import SiteRows, has_own_motion, is_shakemaps, read_sites
from fragui.formats.survey.station_list import open_station_list
from fragui.formats.survey.stations import Selection, listed_stations, station_rows, with_variances
from fragui.formats.tables.table import Table
from fragui.survey import CorrelationModel, GroundMotionModel, Rupture, Survey
from fragui.survey.ground_motion.registry import model_named
from fragui.survey.survey import Sources
from fragui.survey.tables import CellError


def read_survey(
    buildings: SourceLike,
    stations: SourceLike | None = None,
    *,
    measure: str,
    rupture: Rupture | SourceLike | None = None,
    columns: ColumnChoices | None = None,
    states: Sequence[str] | None = None,
    model: GroundMotionModel | str | None = None,
    correlation: CorrelationModel | None = None,
    shakemap: SourceLike | None = None,
    shakemap_uncertainty: SourceLike | None = None,
    felt_reports: bool = True,
    stations_within: float | None = None,
) -> Survey:
    """Read the tables of buildings and stations, from files, DataFrames or `table_in`.

    Parameters
    ----------
    buildings : path, file, bytes, str or DataFrame
        A table with each building's position, class and damage state.
    stations : path, file, bytes, str or DataFrame, optional
        A table, such as OpenQuake's, or ShakeMap's ``stationlist.json``.
    measure : str
        Such as ``"SA(0.3)"``.
    rupture : Rupture, or a file, optional
        A `Rupture` or a file for `read_rupture`. Without one or a `shakemap`, both tables need the
        mean, τ and φ.
    columns : dict, optional
        The columns that are not recognised, as in ``{"class": "Typ", "recorded": 4}``.
    states : sequence of str, optional
        The states' names from no damage upwards, if they are neither numbers nor the usual words.
    model : GroundMotionModel or str, optional
        As for `Survey`, or by name, as in ``"boore2014"``.
    correlation : CorrelationModel, optional
        As for `Survey`.
    shakemap, shakemap_uncertainty : path, file or bytes, optional
        ShakeMap's ``grid.xml`` and ``uncertainty.xml``. They give the shaking, in place of the
        rupture and the stations. With a `model` and a rupture, they give only the missing Vs30.
    felt_reports : bool, default True
        Whether to use the felt reports among the stations.
    stations_within : float, optional
        Use only the stations up to this many km from the rupture.

    Returns
    -------
    Survey
        Its `notices` say what had to be assumed.

    Examples
    --------
    >>> import fragui
    >>> text = "lon,lat,class,state,mean,tau,phi\\n13.4,42.3,A,D2,-1,0.3,0.6\\n"
    >>> fragui.read_survey(text, measure="PGA").buildings["state"].tolist()
    [2]
    """
    if rupture is not None and not isinstance(rupture, Rupture):
        rupture = read_rupture(rupture)
    if shakemap is None and shakemap_uncertainty is not None:
        raise InputError("A ShakeMap's uncertainty needs its grid (--shakemap grid.xml).")
    if model is not None and rupture is None and (shakemap is not None or isinstance(model, str)):
        raise InputError("A ground-motion model needs a rupture. Give one, or omit the model.")
    grid, uncertainty = (
        None if file is None else open_grid(as_source(file))
        for file in (shakemap, shakemap_uncertainty)
    )
    second = None if stations is None else as_source(stations)
    tables = [read_sites(buildings)]
    tables += [read_sites(second)] if second and second.kind != "json" else []
    tables = with_survey_columns(tables, columns or {})
    reading = _Reading(canonical_measure(measure) or "", grid, tables[0], states)
    if grid and model is None:
        reading.take_grid(grid, uncertainty, second, rupture)
        rupture = None
    else:
        reading.take_own(rupture)
        if second:
            selection = Selection(felt_reports, stations_within)
            reading.take_stations(second, tables[1:], rupture, selection)
    chosen = model_named(model) if isinstance(model, str) else model
    return reading.survey(measure=measure, rupture=rupture, model=chosen, correlation=correlation)


class _Reading:
    """A survey while its files are being read."""

    def __init__(
        self, measure: str, grid: GridFile | None, table: Table, states: Sequence[str] | None
    ) -> None:
        self.measure, self.grid, self.notices, self.sources = measure, grid, Caveats(), Sources()
        self.buildings = building_rows(table, states, measure)
        self.station_rows: SiteRows | None = None
        self.stations: pd.DataFrame | None = None

    def take_grid(
        self,
        grid: GridFile,
        uncertainty: GridFile | None,
        stations: Source | None,
        rupture: Rupture | None,
    ) -> None:
        rows, name = self.buildings, grid.source.name
        shaking = shaking_of(grid, uncertainty, self.measure, self.notices)
        frame = shaking.at(rows.frame)
        rows.table, kept = grid.covered(rows.table, (frame["mean"] + frame["phi"]).to_numpy())
        rows.frame = frame[kept].copy()
        if grid.vs30:
            rows.frame["vs30"] = grid.vs30.at(rows.frame["longitude"], rows.frame["latitude"])
        note_component(grid.source, self.notices)
        self.sources = Sources(COMPONENT, shaking, is_conditioned=True)
        unused = [stations.name] if stations else []
        if unused := unused + ["the rupture"] * bool(rupture):
            self.notices.add(
                "not-read",
                f"Not used: {listing(unused)}. {name} already rests on its stations and rupture, "
                "which would count twice. To start from those instead, choose a ground-motion "
                "model (--model NAME).",
            )
        self._note_unused_motion(f"{name} gives the shaking", "the ShakeMap")

    def take_own(self, rupture: Rupture | None) -> None:
        """Read what the buildings' table says of the shaking: Vs30, or the mean, τ and φ."""
        rows = self.buildings
        if rupture is None:
            rows.read_own_motion(self.measure)
            if is_shakemaps(rows.roles):
                self.sources = Sources(f"as in the ShakeMap, usually {COMPONENT}", None, True)
            return
        rows.require_vs30(self.grid)
        self.sources = Sources("the geometric mean")
        self._note_unused_motion("there is a rupture", "the rupture")
        if self.grid:
            text = f"The shaking of {self.grid.source.name} is not used, since a model is chosen."
            self.notices.add("not-read", text)

    def _note_unused_motion(self, reason: str, remedy: str) -> None:
        if has_own_motion(self.buildings.roles):
            self.notices.add(
                "not-read",
                f"{self.buildings.table.source.name}: its mean, τ and φ are not used, since "
                f"{reason}. Leave out {remedy} to use them.",
            )

    def take_stations(
        self, source: Source, tables: list[Table], rupture: Rupture | None, selection: Selection
    ) -> None:
        if self.sources.is_conditioned:
            if not (tables and has_own_motion(site_roles(tables[0], STATION_ROLES, self.measure))):
                self.notices.add(
                    "not-read",
                    f"Not used: {source.name}. The buildings' shaking has ShakeMap's names, so it "
                    "already rests on the stations, which would count twice. To start from them "
                    "instead, give a rupture.",
                )
                return
            self.notices.add(
                "doubtful-input",
                "The buildings' shaking has ShakeMap's names. If it does come from a ShakeMap, "
                f"leave out {source.name}, or its stations count twice.",
            )
        if tables:
            rows = self.station_rows = station_rows(tables[0], self.measure)
            rows.require_vs30(self.grid) if rupture else rows.read_own_motion(self.measure)
            frame = rows.frame
        elif rupture:
            frame = listed_stations(
                open_station_list(source), self.measure, self.grid, self.notices
            )
        else:
            open_station_list(source)
            raise source.error(
                "its stations need the same ground-motion model as the buildings. Give a rupture, "
                "or a table of stations with the mean, tau and phi of ln IM."
            )
        kept = selection.of(frame, rupture, self.notices).to_numpy(bool)
        if self.station_rows:
            self.station_rows.table = self.station_rows.table.take(kept)
        self.stations = with_variances(frame[kept], source.name, self.notices)

    def survey(self, **arguments: Any) -> Survey:
        tables = {"buildings": self.buildings, "stations": self.station_rows}
        try:
            survey = Survey(self.buildings.frame, self.stations, **arguments)
        except CellError as error:
            if rows := tables.get(error.table):
                raise rows.blame(error) from None
            if error.table != "stations" or self.stations is None:
                raise
            station = self.stations.index[error.row]
            raise InputError(f"Station {station}, {error.column}: {error.problem}") from None
        read = (notice for rows in tables.values() if rows for notice in rows.notices)
        return survey.with_sources(self.sources, [*self._outliers(survey), *read, *self.notices])

    def _outliers(self, survey: Survey) -> list[Caveat]:
        if self.station_rows is None:
            remedy = "To leave one out, give it a flag in the file."
            return survey.outlier_notices("station", survey.stations.index, lambda _: remedy)
        table = self.station_rows.table

        def skipping(rows: list[str]) -> str:
            every = [*map(str, table.source.choices.skip_rows or ()), *rows]
            return f"Leave out any that are faulty (--stations-skip-rows {','.join(every)})."

        return survey.outlier_notices(f"in {table.source.name}, row", table.row_numbers, skipping)
