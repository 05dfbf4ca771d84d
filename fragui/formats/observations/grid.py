"""A table of grid cells, each with its probability of liquefaction, and its Htot."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, InputError, counted, listing
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import BadValueError, Integers
from fragui.fitting.intensity import aggregate_liquefaction_hazard
from fragui.formats.headers import read_header
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.scales import fractions_in, intensities_in
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table

_HEADERS = {
    "probability": r"\b(probability|prob|lse)\b|^p\b",
    "area": r"\barea\b|^a\b",
    "shaking": r"\b(pga|pgv|shaking|ground motion|gm)\b",
    "event": r"\b(event\w*|earthquake)\b",
}
_POSITIONS = {
    "longitude": r"(lon|long|lng|longitude)( deg\w*| e)?",
    "latitude": r"(lat|latitude)( deg\w*| n)?",
    "x": r"(x|east|easting)( k?m| ft)?",
    "y": r"(y|north|northing)( k?m| ft)?",
}

GRID_ROLES = RoleSet({role: role.capitalize() for role in (*_HEADERS, *_POSITIONS)})


class Positions(NamedTuple):
    """The cells' centres, and the names of their two columns."""

    east: Floats
    north: Floats
    names: tuple[str, str]
    in_degrees: bool


@dataclass(frozen=True, eq=False)
class Grid:
    """A row for each cell. `shaking` and `positions` are None if the table does not give them."""

    table: Table
    events: np.ndarray
    probability: Floats
    area: Floats
    area_unit: str | None
    shaking: Floats | None
    shaking_name: str
    positions: Positions | None
    notices: tuple[Caveat, ...]

    @cached_property
    def rows(self) -> dict[str, Integers]:
        """The cells of each event. A grid without events has one, named ""."""
        codes, names = pd.factorize(self.events)
        return {str(name): np.flatnonzero(codes == code) for code, name in enumerate(names)}

    def summary(self) -> str:
        events = counted(len(self.rows), "event")
        return (
            f"{counted(len(self.area), 'cell')} of {events}, with an area of {self.area.sum():,.4g}"
        )

    def htot(self, *, probability_threshold: float, shaking_threshold: float) -> dict[str, float]:
        """Return each event's Htot."""
        if shaking_threshold and self.shaking is None:
            raise self.table.source.error(
                "there is no column of shaking. Add PGA or PGV, or set the least shaking to 0."
            )
        totals = {}
        for event, rows in self.rows.items():
            try:
                totals[event] = aggregate_liquefaction_hazard(
                    self.probability[rows],
                    self.area[rows],
                    shaking=0.0 if self.shaking is None else self.shaking[rows],
                    shaking_threshold=shaking_threshold,
                    probability_threshold=probability_threshold,
                )
            except BadValueError as error:
                raise self.table.error(error.problem, row=rows[error.position]) from None
        return totals


def read_grid(source: SourceLike) -> Grid:
    """Read each cell's probability of liquefaction, its area, its shaking and its position.

    Examples
    --------
    >>> grid = read_grid("Probability,Area,PGA\\n0.25,4,0.3\\n0.5,4,0.05\\n")
    >>> grid.htot(probability_threshold=0.005, shaking_threshold=0.1)
    {'': 1.0}
    """
    roles = grid_roles(as_source(source))
    roles.settle()
    table, (probability, area, shaking, event) = roles.table, map(roles.one, _HEADERS)
    if probability is None or area is None:
        raise table.source.error("a grid needs columns headed Probability and Area.")
    events = np.array([""] * len(table) if event is None else table.text(event))
    notices = Caveats(table.notices)
    if positions := _positions(roles, notices):
        notices += _repeats(table, events, positions)
    return Grid(
        table,
        events,
        fractions_in(table, probability, allow_missing=False),
        table.numbers(area),
        read_header(table.header[area]).unit,
        None if shaking is None else intensities_in(table, shaking),
        "" if shaking is None else table.names[shaking],
        positions,
        tuple(notices),
    )


def _positions(roles: Roles, notices: Caveats) -> Positions | None:
    """They serve only the map, so a fault in them never stops the sum."""
    table, in_degrees = roles.table, bool(roles["longitude"] and roles["latitude"])
    columns = roles["longitude"] + roles["latitude"] if in_degrees else roles["x"] + roles["y"]
    if len(columns) < 2:
        return None
    try:
        east, north = table.matrix(columns).T
        if in_degrees and (wild := (np.abs(east) > 360) | (np.abs(north) > 90)).any():
            problem = "this is no position in degrees. Correct it, or head the columns x and y."
            raise table.error(problem, row=int(wild.argmax()))
    except InputError as error:
        notices.add("not-read", f"The positions were not read, so there is no map. {error}")
        return None
    return Positions(east, north, (table.names[columns[0]], table.names[columns[1]]), in_degrees)


def _repeats(table: Table, events: np.ndarray, positions: Positions) -> list[Caveat]:
    cells = pd.DataFrame({"event": events, "east": positions.east, "north": positions.north})
    if not len(rows := table.row_numbers[cells.duplicated().to_numpy()]):
        return []
    text = (
        f"Row {listing(rows.astype(str).tolist(), 5)} has the position of an earlier cell, and is "
        "counted too. Remove any repeats, or tell the events apart in a column Event."
    )
    return [Caveat("doubtful-input", text)]


def grid_roles(source: Source) -> Roles:
    return grid_columns(read_table(source))


def grid_columns(table: Table) -> Roles:
    roles = Roles(table, GRID_ROLES)
    for role, pattern in _HEADERS.items():
        if len(columns := roles.called(f".*(?:{pattern}).*")) > 1 and role not in roles.chosen:
            roles.ask_which(role, columns, f"the {role}")
        roles.offer(role, columns[:1])
    for role, pattern in _POSITIONS.items():
        roles.offer(role, roles.called(pattern)[:1])
    return roles
