"""The layout of most hazard programs: a row for each site, and a number in each column's name."""

import re
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

import numpy as np

from fragui.core.checks import Floats
from fragui.formats.hazard.raw import RawCurves
from fragui.formats.hazard.sites import SiteColumns, role_for
from fragui.formats.headers import Scale
from fragui.formats.quantities import Quantity
from fragui.formats.roles import Roles
from fragui.formats.scales import row_scales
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


def find_axes(table: Table, least: int = 2) -> list[NumberedColumns]:
    """Group the columns by the words around their number."""
    groups: dict[tuple[str, str], list[tuple[int, str, re.Match[str]]]] = {}
    descriptive = SiteColumns.of(table).descriptive
    for column, name in enumerate(table.header):
        if column not in descriptive and (match := _NUMBERED.fullmatch(normalize("NFKC", name))):
            if match["before"] == "-":
                continue  # A negative number is no level, whatever it is.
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
        if len(members) >= least
    ]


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
    sites.roles.settle()
    weights = sites.weights()
    named = Scale(details.pop("measure", None), details.pop("unit", None))
    scales = row_scales(sites.roles, None, named)
    if sites.name is None and longitudes is None and 1 < len(scales) == len(names):
        names = [sites.table.source.stem or "Site 1"] * len(names)  # A row for each measure.
    for scale, rows in scales.items():
        levels, values = (cells[rows], numbers) if inverted else (numbers, cells[rows])
        part = RawCurves(
            levels,
            values,
            sites.timed(quantity),
            names if isinstance(rows, slice) else [names[row] for row in rows],
            longitudes=None if longitudes is None else longitudes[rows],
            latitudes=None if latitudes is None else latitudes[rows],
            weights=None if weights is None else weights[rows],
            ranks=None if isinstance(rows, slice) else sites.table.row_numbers[rows],
            **scale._asdict() | details,
        )
        parts.append(replace(part, notices=(*part.notices, *sites.roles.notices)))
    return parts


def axis_roles(table: Table, part: RawCurves) -> Roles:
    """The roles in a table with a curve in each row, going by what was made of it."""
    roles = SiteColumns.of(table).roles
    role = "level" if part.levels.ndim == 2 else role_for(part.quantity)
    roles.of |= {c: role for axis in find_axes(table) for c in axis.columns if c not in roles.of}
    return roles


def _number(table: Table, column: int, text: str) -> float:
    try:
        # Programs write `poe-0.125` with a point, whatever a spreadsheet then does to the cells.
        return (
            float(text) if "." in text and text != table.header[column] else table.style.parse(text)
        )
    except ValueError as cause:
        raise table.error(f"{cause}.", column=column) from None
