"""Htot from a table of grid cells."""

import re

import numpy as np

from fragui.fitting.arrays import BadValueError
from fragui.fitting.intensity import aggregate_liquefaction_hazard
from fragui.formats.observations_headers import words
from fragui.formats.source import SourceLike
from fragui.formats.table import Table
from fragui.formats.table_reader import read_table

_HEADERS = {
    "probability": r"\b(probability|prob|lse)\b|^p\b",
    "area": r"\barea\b|^a\b",
    "shaking": r"\b(pga|pgv|shaking|ground motion|gm)\b",
    "event": r"\b(event\w*|earthquake)\b",
}


def read_htot(
    source: SourceLike, *, probability_threshold: float, shaking_threshold: float
) -> dict[str, float]:
    """Return each event's Htot from a row for each cell: probability, area and shaking.

    Examples
    --------
    >>> cells = "Probability,Area,PGA\\n0.25,4,0.3\\n0.5,4,0.05\\n"
    >>> read_htot(cells, probability_threshold=0.005, shaking_threshold=0.1)
    {'': 1.0}
    """
    table = read_table(source)
    found = {role: _column(table, role) for role in _HEADERS}
    needed = ("probability", "area", "shaking") if shaking_threshold else ("probability", "area")
    columns = []
    for role in needed:
        if (column := found[role]) is None:
            raise table.source.error(f"there is no column of {role}. Give it that header.")
        columns.append(column)
    events = np.array([""] * len(table) if found["event"] is None else table.text(found["event"]))
    totals = {}
    for event in dict.fromkeys(events.tolist()):
        part = table.take(events == event)
        probability, area, *shaking = part.matrix(columns).T
        if "%" in table.header[columns[0]] and not part.text(columns[0])[0].endswith("%"):
            probability = probability / 100
        try:
            totals[event] = aggregate_liquefaction_hazard(
                probability,
                area,
                shaking=shaking[0] if shaking else None,
                shaking_threshold=shaking_threshold or None,
                probability_threshold=probability_threshold,
            )
        except BadValueError as error:
            raise part.error(error.problem, row=error.position) from None
    return totals


def _column(table: Table, role: str) -> int | None:
    matches = [c for c, name in enumerate(table.header) if re.search(_HEADERS[role], words(name))]
    if len(matches) > 1:
        raise table.source.error(f"{len(matches)} columns could be the {role}. Keep only one.")
    return matches[0] if matches else None
