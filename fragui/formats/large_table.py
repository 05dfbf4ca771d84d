"""The fast path: once the first rows have shown a table's layout, pandas reads the rest."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragui.formats import limits
from fragui.formats.cells import NUMBER, cell_type, clean
from fragui.formats.delimited import SPACES
from fragui.formats.layout import is_comment
from fragui.formats.table import Table, footer_notice


def read_to_end(head: Table, fields: int) -> Table | None:
    """Extend a table that was found in the first rows, or return None if the rest is irregular."""
    import pandas as pd

    fields = max(fields, head.column_numbers[-1])
    _check_size(head, fields)
    positions = [number - 1 for number in head.column_numbers]
    as_text = [p for column, p in enumerate(positions) if not _holds_decimals(head, column)]
    first_row = int(head.row_numbers[0])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            frame = pd.read_csv(
                io.BytesIO(head.source.utf8),
                sep=r"\s+" if head.separator == SPACES else head.separator,
                decimal="," if head.style.decimal_comma else ".",
                skiprows=first_row - 1,
                header=None,
                names=range(fields),
                index_col=False,
                dtype=dict.fromkeys(as_text, object),
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        _explain(head, str(error))
        return None
    columns = tuple(_cells(frame[position].to_numpy(), head) for position in positions)
    table = replace(head, columns=columns, row_numbers=np.arange(len(frame)) + first_row)
    return _without_gaps(table)


def _check_size(head: Table, fields: int) -> None:
    data = head.source.utf8
    rows = data.count(b"\n") or data.count(b"\r")
    if rows > limits.TABLE_ROWS or rows * fields > limits.TABLE_CELLS:
        raise head.error(
            f"it has {rows:,} rows of {fields:,} columns. The limits are {limits.TABLE_ROWS:,} "
            f"rows and {limits.TABLE_CELLS:,} cells. Split it into smaller files."
        )


def _explain(head: Table, complaint: str) -> None:
    """Name a row with too many cells, unless the file is small enough for the careful reader."""
    found = re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", complaint)
    if found and len(head.source.utf8) > 20 * limits.MEGABYTE:
        raise head.source.error(
            f"it has {found[3]} cells, and the rows above have {found[1]}. "
            "Put quotes around a name that holds the separator.",
            f"row {found[2]}",
        )


def _holds_decimals(head: Table, column: int) -> bool:
    """Whole numbers stay text, as they may be labels such as 007."""
    return head.is_numeric(column) and not all(c.isdigit() for c in head.text(column) if c)


def _cells(values: NDArray[Any], head: Table) -> NDArray[Any]:
    if values.dtype.kind in "fiu":
        return values.astype(float, copy=False)
    mark = "," if head.style.decimal_comma else "."
    cells = [
        clean(cell) if type(cell) is str else "" if cell != cell else str(cell).replace(".", mark)
        for cell in values.tolist()
    ]
    return np.array(cells, dtype=object)


def _without_gaps(table: Table) -> Table | None:
    """Drop empty rows, comments and footnotes."""
    numeric = [column for column in range(table.width) if table.is_numeric(column)]
    if not numeric:
        return None
    probe = table.columns[numeric[-1]]
    suspects = np.flatnonzero(probe == "" if probe.dtype == object else np.isnan(probe))
    first = table.columns[0]
    if first.dtype == object:
        suspects = np.union1d(suspects, [i for i, cell in enumerate(first) if cell[:1] == "#"])
    suspects = suspects.astype(int)
    rows = zip(*(table.take(suspects).text(c) for c in range(table.width)), strict=True)
    keep = np.ones(len(table), dtype=bool)
    notes = {}
    for position, row in zip(suspects, rows, strict=True):
        if not any(row) or is_comment(list(row)):
            keep[position] = False
        elif all(cell_type(cell) != NUMBER for cell in row):
            notes[position] = next(cell for cell in row if cell)
    last_data = np.setdiff1d(np.flatnonzero(keep), list(notes), assume_unique=True).max()
    if footer := [position for position in notes if position > last_data]:
        keep[footer] = False
        notice = footer_notice(table.source, table.row_numbers[footer[0]], notes[footer[0]])
        table = replace(table, notices=(*table.source.notices, notice))
    return table if keep.all() else table.take(keep)
