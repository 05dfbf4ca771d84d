"""The columns that place a row on the Earth, and the rows that a reader has to leave out."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.formats.tables.choosing import naming_the_rest
from fragui.formats.tables.table import Table

POSITION_NAMES = {
    "longitude": ("longitude", "lon", "long", "lng", "longitude deg", "lon deg", "x"),
    "latitude": ("latitude", "lat", "latitude deg", "lat deg", "y"),
}
_UNKNOWN = ("none", "unknown", "?")


def without_unknowns(table: Table, column: int) -> Table:
    """Empty the cells of a column of numbers that say None, which elsewhere is a damage state."""
    if (cells := table.columns[column]).dtype != object:
        return table
    columns = list(table.columns)
    columns[column] = np.array(["" if c.lower() in _UNKNOWN else c for c in cells], dtype=object)
    return replace(table, columns=tuple(columns))


def numbers_or_gaps(table: Table, column: int) -> Floats:
    return without_unknowns(table, column).numbers(column, allow_missing=True)


def keeping(table: Table, kept: NDArray[np.bool_], why: str, remedy: str = "") -> Table:
    """Return some rows, with a notice of the others. `why` follows "left out for"."""
    if len(kept) and not kept.any():
        raise table.error(f"every row is left out for {why}.{remedy}")
    return naming_the_rest(table, kept, f"for {why}", most=3, remedy=remedy)
