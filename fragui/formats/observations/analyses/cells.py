"""The numbers in a column of responses, and what they measure."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fragui.core.checks import Floats, InputError, listing, located
from fragui.core.measures import canonical_unit, unit_factor
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.analyses import names
from fragui.formats.scales import intensities_in
from fragui.formats.tables.cells import COLLAPSE_WORDS, NUMBER, cell_type, is_blank
from fragui.formats.tables.table import Table


def _says_collapse(cell: str) -> bool:
    return cell.lower() in COLLAPSE_WORDS or cell.lower() in ("inf", "infinity")


def holds_responses(table: Table, column: int) -> bool:
    """The strongest stripe may hold little but the word for collapse."""
    if table.is_numeric(column):
        return True
    cells = [cell for cell in table.take(slice(1000)).text(column) if not is_blank(cell)]
    return 2 * sum(cell_type(cell) == NUMBER or _says_collapse(cell) for cell in cells) >= len(
        cells
    )


def responses_in(table: Table, column: int, otherwise: str = "inf for a collapse") -> Floats:
    """Return a column's numbers in its name's unit, infinite for a collapse and NaN for a blank."""
    cells, header = table.columns[column], read_header(table.header[column])
    if cells.dtype == object:
        marks = [cell for cell in set(cells) if cell_type(cell) != NUMBER and _says_collapse(cell)]
        fell = np.isin(cells, marks)
    else:
        fell = np.isinf(cells)
    values, part = np.full(len(table), np.inf), table.take(~fell)
    try:
        numbers = intensities_in(part, column, allow_missing=True)
    except InputError as error:
        # Without its collapses, a fit would be too strong.
        error.args = (error.args[0].replace(", or remove the row", f", or {otherwise}"),)
        raise
    if header.is_multiple:
        raise table.error(
            "these numbers have a factor, which is not applied. Give them in full.", column=column
        )
    if units := part.units(column):
        unit = header.unit or next(filter(None, units))
        with located(partial(table.error, column=column)):
            numbers = numbers * np.array([unit_factor(own or None, unit) for own in units])
    elif cells.dtype == object and "%" in "".join(part.columns[column]):
        # The cell "2%" has already become 0.02.
        numbers = np.where(
            [cell.endswith("%") for cell in part.columns[column]], 100 * numbers, numbers
        )
    values[~fell] = numbers
    return values


def scale_of(table: Table, columns: Sequence[int], *, is_named: bool = True) -> Scale:
    """Return what the responses are. Their unit may be typed in the cells."""
    scales = {names.response_scale(table.header[c] if is_named else "") for c in columns}
    typed = {
        "%" * any(cell.endswith("%") for cell in table.distinct(c, 200))
        or next(filter(None, table.units(c)), "")
        for c in columns
    }
    units = {scale.unit for scale in scales} - {None} or set(map(canonical_unit, typed - {""}))
    if len(units) > 1:
        raise table.error(
            f"the responses are in {listing(sorted(map(str, units)))}. Give them all in one unit."
        )
    measures = {scale.measure for scale in scales}
    return Scale(measures.pop() if len(measures) == 1 else None, next(iter(units), None))
