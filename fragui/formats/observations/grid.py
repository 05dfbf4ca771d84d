"""Htot from a table of grid cells."""

from dataclasses import dataclass

import numpy as np

from fragui.core.checks import Floats, counted
from fragui.fitting.arrays import BadValueError
from fragui.fitting.intensity import aggregate_liquefaction_hazard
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

GRID_ROLES = RoleSet({role: role.capitalize() for role in _HEADERS})


@dataclass(frozen=True, eq=False)
class Grid:
    """A row for each cell. `shaking` is None if the table has no such column."""

    table: Table
    events: np.ndarray
    probability: Floats
    area: Floats
    shaking: Floats | None
    shaking_name: str

    def summary(self) -> str:
        events = counted(len(set(self.events.tolist())), "event")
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
        for event in dict.fromkeys(self.events.tolist()):
            rows = np.flatnonzero(self.events == event)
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
    """Read each cell's probability of liquefaction, its area and its shaking.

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
    return Grid(
        table,
        np.array([""] * len(table) if event is None else table.text(event)),
        fractions_in(table, probability, allow_missing=False),
        table.numbers(area),
        None if shaking is None else intensities_in(table, shaking),
        "" if shaking is None else table.names[shaking],
    )


def grid_roles(source: Source) -> Roles:
    return grid_columns(read_table(source))


def grid_columns(table: Table) -> Roles:
    roles = Roles(table, GRID_ROLES)
    for role, pattern in _HEADERS.items():
        if len(columns := roles.called(f".*(?:{pattern}).*")) > 1 and role not in roles.chosen:
            roles.ask_which(role, columns, f"the {role}")
        roles.offer(role, columns[:1])
    return roles
