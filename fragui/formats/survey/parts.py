"""One file of a survey by itself, to show what it holds before the others are there."""

from typing import NamedTuple

import pandas as pd

from fragui.core.checks import counted, listing
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat, caveats
from fragui.formats.places import POSITION_NAMES
from fragui.formats.questions import read_or_ask
from fragui.formats.roles import Roles
from fragui.formats.source import Source
from fragui.formats.survey.buildings import building_rows
from fragui.formats.survey.columns import (
    BUILDING_ROLES,
    STATION_ROLES,
    Recording,
    recordings,
    site_roles,
)
from fragui.formats.survey.sites import SiteRows, read_sites
from fragui.formats.survey.station_list import StationList, open_station_list
from fragui.survey.ground_motion.measures import unit_of


class SiteFile(NamedTuple):
    """Buildings with their `class` and `state`, or stations with a column for each recording."""

    frame: pd.DataFrame
    notices: tuple[Caveat, ...]

    def summary(self) -> str:
        frame = self.frame
        if "state" not in frame:
            ranges = [f"{name} up to {frame[name].max():.3g}" for name in frame.columns[2:]]
            return f"{counted(len(frame), 'station')}, with {listing(ranges, 4)}"
        names = sorted(set(frame["class"]))
        classes = f" of class {listing(names, 6)}" * (names != ["all"])
        states = f"states {frame['state'].min():g} to {frame['state'].max():g}"
        return f"{counted(len(frame), 'building')}{classes}, in {states}"


def building_roles(source: Source) -> Roles:
    return site_roles(read_sites(source), BUILDING_ROLES)


def station_roles(source: Source) -> Roles:
    roles = site_roles(table := read_sites(source), STATION_ROLES)
    roles.offer("recorded", (recording.column for recording in recordings(table)))
    return roles


def read_buildings(source: Source) -> SiteFile:
    def read(source: Source) -> SiteFile:
        rows = building_rows(read_sites(source), None)
        return SiteFile(rows.frame, caveats(rows.notices))

    return read_or_ask(source, read, SiteFile.summary)


def read_stations(source: Source) -> SiteFile | StationList:
    if source.kind == "json":
        return open_station_list(source)
    return read_or_ask(source, _read_station_table, SiteFile.summary)


def _read_station_table(source: Source) -> SiteFile:
    rows = SiteRows(roles := station_roles(source))
    table = roles.table
    rows.frame = rows.frame.reindex(columns=list(POSITION_NAMES))
    for column in roles["recorded"]:
        recording = Recording.of(table, column)
        measure = canonical_measure(source.choices.measure) or recording.measure or ""
        label = f"{measure} ({unit_of(measure)})" if unit_of(measure) else table.names[column]
        label = table.names[column] if label in rows.frame else label
        rows.frame[label] = recording.values(roles, measure)
    rows.read(list(POSITION_NAMES), "position")
    if not roles["recorded"]:
        raise table.error("no column holds a recording. Choose one (--column recorded=NAME).")
    return SiteFile(rows.frame, caveats(rows.notices))
