"""A damage survey from its files: the buildings, the stations and the rupture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, listing
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveats
from fragui.formats.choices import ColumnChoices
from fragui.formats.contents import lookalikes
from fragui.formats.observations.outcomes import damage_states
from fragui.formats.roles import Roles
from fragui.formats.source import SourceLike
from fragui.formats.survey.columns import (
    BUILDING_ROLES,
    NAMES,
    STATION_ROLES,
    find_recording,
    site_roles,
    with_survey_columns,
)
from fragui.formats.survey.rupture import read_rupture
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table
from fragui.survey import CorrelationModel, GroundMotionModel, Rupture, Survey
from fragui.survey.tables import MODEL_COLUMNS, CellError


def read_survey(
    buildings: SourceLike,
    stations: SourceLike | None = None,
    *,
    measure: str,
    rupture: Rupture | SourceLike | None = None,
    columns: ColumnChoices | None = None,
    states: Sequence[str] | None = None,
    model: GroundMotionModel | None = None,
    correlation: CorrelationModel | None = None,
) -> Survey:
    """Read the tables of buildings and stations, from files, DataFrames or `table_in`.

    Parameters
    ----------
    rupture
        A `Rupture` or a file for `read_rupture`. Without one, both tables need the mean, τ and φ.
    columns
        The columns that are not recognised, as in ``{"class": "Typ", "recorded": 4}``.
    states
        The states' names from no damage upwards, if they are neither numbers nor the usual words.
    measure, model, correlation
        As for `Survey`.

    Examples
    --------
    >>> text = "lon,lat,class,state,mean,tau,phi\\n13.4,42.3,A,D2,-1,0.3,0.6\\n"
    >>> read_survey(text, measure="PGA").buildings["state"].tolist()
    [2]
    """
    if rupture is not None and not isinstance(rupture, Rupture):
        rupture = read_rupture(rupture)
    return survey_from_tables(
        read_sites(buildings),
        None if stations is None else read_sites(stations),
        measure=measure,
        rupture=rupture,
        columns=columns or {},
        states=states,
        model=model,
        correlation=correlation,
    )


def read_sites(source: SourceLike) -> Table:
    return read_table(source, prefer=lambda table: table.find(*NAMES["longitude"]) is not None)


def survey_from_tables(
    buildings: Table,
    stations: Table | None,
    *,
    measure: str,
    rupture: Rupture | None,
    columns: ColumnChoices,
    states: Sequence[str] | None = None,
    **models: Any,
) -> Survey:
    reader = SiteTables(("vs30",) if rupture else MODEL_COLUMNS)
    buildings, *more = with_survey_columns([buildings, *filter(None, [stations])], columns)
    frames = [reader.buildings(buildings, states or buildings.source.choices.states)]
    frames += [reader.stations(table, canonical_measure(measure) or "") for table in more]
    if rupture and has_own_motion(buildings):
        reader.notices.add(
            "not-read",
            f"{buildings.source.name}: its mean, τ and φ are not used, since there is a "
            "rupture. Leave out the rupture to use them.",
        )
    try:
        survey = Survey(*frames, measure=measure, rupture=rupture, **models)
    except CellError as error:
        if (error.table, error.column) not in reader.origins:
            raise
        table, column = reader.origins[error.table, error.column]
        raise table.error(error.problem, row=error.row, column=column) from None
    vars(survey)["notices"] = (*reader.notices, *survey.notices)
    return survey


def has_own_motion(buildings: Table) -> bool:
    roles = site_roles(buildings, BUILDING_ROLES)
    return all(roles[role] for role in MODEL_COLUMNS)


class SiteTables:
    """Makes the survey's tables, and remembers where each of their columns came from."""

    def __init__(self, motion: tuple[str, ...] = ()) -> None:
        self.motion = motion
        self.origins: dict[tuple[str, str], tuple[Table, int]] = {}
        self.notices = Caveats()

    def buildings(self, table: Table, order: Sequence[str] | None) -> pd.DataFrame:
        self.notices += table.notices
        roles = site_roles(table, BUILDING_ROLES)
        roles.settle()
        column = self._column(roles, "state")
        state, names = damage_states(table, column, order)
        if names:
            numbered = [f"{number} {name}" for number, name in enumerate(names, 1)]
            self.notices.add("assumed-layout", f"The damage states are {listing(numbered, 20)}.")
        classes = np.array(self._classes(roles), dtype=object)
        self.notices += lookalikes(filter(None, classes), "fitted as different classes")
        table, kept = self._keep(table, ~np.isnan(state) & (classes != ""), "state or no class")
        self.origins["buildings", "state"] = table, column
        frame = self.sites(table, roles, "buildings")
        frame = frame.assign(**{"class": classes[kept], "state": state[kept]})
        # As pandas would number the file's rows, so that results go back to the right ones.
        return frame if kept.all() else frame.set_axis(np.flatnonzero(kept))

    def stations(self, table: Table, measure: str) -> pd.DataFrame:
        roles = site_roles(table, STATION_ROLES)
        roles.settle()
        recording, notices = find_recording(table, measure)
        recorded = recording.values(roles, measure)
        self.notices += [*table.notices, *notices, *roles.notices]
        table, kept = self._keep(table, ~np.isnan(recorded), f"recording of {measure}")
        self.origins["stations", "recorded"] = table, recording.column
        frame = self.sites(table, roles, "stations").assign(recorded=recorded[kept])
        return frame if kept.all() else frame.set_axis(np.flatnonzero(kept))

    def _classes(self, roles: Roles) -> list[str]:
        table = roles.table
        if (column := roles.one("class")) is None:
            self.notices.add(
                "assumed-layout",
                f"{table.source.name} has no column of classes, so all buildings form one. If "
                "it has, choose it (--column class=NAME).",
            )
            return ["all"] * len(table)
        cells = table.text(column)
        # A large file's numbers arrive as floats, and its class 1 must not become "1.0".
        suffix = "" if table.columns[column].dtype == object else ".0"
        names = {cell: "" if is_blank(cell) else cell.removesuffix(suffix) for cell in set(cells)}
        return [names[cell] for cell in cells]

    def _keep(self, table: Table, kept: Any, lacking: str) -> tuple[Table, Any]:
        if not kept.any():
            raise table.error(f"every row has no {lacking}.")
        if not kept.all():
            rows = listing([str(number) for number in table.row_numbers[~kept]])
            self.notices.add(
                "not-read", f"{table.source.name}: left out for having no {lacking}: row {rows}."
            )
        return table.take(kept), kept

    def sites(self, table: Table, roles: Roles, what: str) -> pd.DataFrame:
        values: dict[str, Floats] = {}
        for role in ("longitude", "latitude", *self.motion):
            self.origins[what, role] = table, self._column(roles, role)
            values[role] = table.numbers(self.origins[what, role][1])
        return pd.DataFrame(values)

    def _column(self, roles: Roles, role: str) -> int:
        table = roles.table
        if (column := roles.one(role)) is not None:
            return column
        remedy = f"Name one {role!r}, or choose it (--column {role}=NAME)."
        if role in MODEL_COLUMNS:
            remedy = "Give a rupture, or the mean, tau and phi of ln IM in both tables."
        elif role == "vs30":
            remedy += " With the mean, tau and phi of ln IM in both tables, leave out the rupture."
        names = listing([repr(name[:30]) for name in table.names], 12)
        raise table.error(f"none of its columns ({names}) holds the {role}. {remedy}")
