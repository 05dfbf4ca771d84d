"""The layout of most hazard programs: a row for each site, and a number in each column's name."""

import re
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

import numpy as np

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.hazard.description import unread_notice
from fragui.formats.hazard.raw import Quantity, RawCurves
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.tables.table import Table

_NUMBERED = re.compile(
    r"(?P<before>(?:\D*\([\d.]+\))?\D*?)(?P<number>(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)"
    r"(?::(?i:float)\d+)?(?P<after>.*)"
)


@dataclass(frozen=True)
class NumberedColumns:
    """Columns whose names differ only by a number, such as `poe-0.1` and `poe-0.2`."""

    before: str
    after: str
    columns: list[int]
    numbers: Floats


def find_axes(table: Table) -> list[NumberedColumns]:
    """Group the columns by the words around their number."""
    groups: dict[tuple[str, str], list[tuple[int, str, re.Match[str]]]] = {}
    descriptive = SiteColumns.of(table).descriptive
    for column, name in enumerate(table.header):
        if column not in descriptive and (match := _NUMBERED.fullmatch(normalize("NFKC", name))):
            key = (match["before"].lower(), match["after"].lower())
            groups.setdefault(key, []).append((column, match["number"], match))
    return [
        NumberedColumns(
            members[0][2]["before"].strip(" -_=:"),
            members[0][2]["after"].strip(),
            [column for column, _, _ in members],
            np.array([_number(table, column, number) for column, number, _ in members]),
        )
        for members in groups.values()
        if len(members) > 1
    ]


def unread_notices(table: Table) -> tuple[Caveat, ...]:
    """Name the columns of numbers that are neither on an axis nor known to describe a site."""
    known = SiteColumns.of(table).descriptive.union(*(axis.columns for axis in find_axes(table)))
    return unread_notice(table, [c for c in range(table.width) if c not in known])


def curves_by_row(
    sites: SiteColumns,
    numbers: Floats,
    cells: Floats,
    quantity: Quantity,
    *,
    inverted: bool = False,
    **details: Any,
) -> list[RawCurves]:
    """A set for each measure. The header's numbers are levels or, if `inverted`, the cells are."""
    names, (longitudes, latitudes) = sites.names(), sites.coordinates()
    parts = []
    for measure, rows in sites.measures().items():
        levels, values = (cells[rows], numbers) if inverted else (numbers, cells[rows])
        part = RawCurves(
            levels,
            values,
            quantity,
            names if isinstance(rows, slice) else [names[row] for row in rows],
            longitudes=None if longitudes is None else longitudes[rows],
            latitudes=None if latitudes is None else latitudes[rows],
            ranks=None if isinstance(rows, slice) else sites.table.row_numbers[rows],
            **details,
        )
        parts.append(replace(part, measure=measure or part.measure))
    return parts


def _number(table: Table, column: int, text: str) -> float:
    try:
        # Programs write `poe-0.125` with a point, whatever a spreadsheet then does to the cells.
        return (
            float(text) if "." in text and text != table.header[column] else table.style.parse(text)
        )
    except ValueError as cause:
        raise table.error(f"{cause}.", column=column) from None
