"""Htot from a table of grid cells."""

import re
from dataclasses import dataclass

import numpy as np

from fragui.core.checks import Floats
from fragui.fitting.arrays import BadValueError
from fragui.fitting.intensity import aggregate_liquefaction_hazard
from fragui.formats.observations.headers import words
from fragui.formats.source import SourceLike
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table

_HEADERS = {
    "probability": r"\b(probability|prob|lse)\b|^p\b",
    "area": r"\barea\b|^a\b",
    "shaking": r"\b(pga|pgv|shaking|ground motion|gm)\b",
    "event": r"\b(event\w*|earthquake)\b",
}


@dataclass(frozen=True, eq=False)
class Grid:
    """A row for each cell. `shaking` is None if the table has no such column."""

    table: Table
    events: np.ndarray
    probability: Floats
    area: Floats
    shaking: Floats | None
    shaking_name: str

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
    table = read_table(source)
    probability, area, shaking, event = (_column(table, role) for role in _HEADERS)
    if probability is None or area is None:
        raise table.source.error("a grid needs columns headed Probability and Area.")
    in_percent = "%" in table.header[probability] and "%" not in table.text(probability)[0]
    return Grid(
        table,
        np.array([""] * len(table) if event is None else table.text(event)),
        table.numbers(probability) / (100 if in_percent else 1),
        table.numbers(area),
        None if shaking is None else table.numbers(shaking),
        "" if shaking is None else table.names[shaking],
    )


def _column(table: Table, role: str) -> int | None:
    matches = [c for c, name in enumerate(table.header) if re.search(_HEADERS[role], words(name))]
    if len(matches) > 1:
        raise table.source.error(f"{len(matches)} columns could be the {role}. Keep only one.")
    return matches[0] if matches else None
