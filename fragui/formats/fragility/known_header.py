"""Tables whose format fixes the header, so that nothing about their layout has to be guessed.

Their rows are sparse and unlike each other, which would mislead the search for a table's edges.
"""

import re
from collections.abc import Callable
from itertools import chain

import numpy as np

from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.source import Source
from fragui.formats.tables.cells import NumberStyle
from fragui.formats.tables.delimited import split_rows
from fragui.formats.tables.layout import is_comment
from fragui.formats.tables.table import Table
from fragui.formats.tables.workbook import read_sheets

_HEAD_BYTES = 50_000
_HEAD_ROWS = 50

HeaderTest = Callable[[list[str]], bool]


def table_under(source: Source, is_header: HeaderTest) -> Table | None:
    """Return all rows under the first whose simplified names `is_header` accepts."""

    def top_of(rows: list[list[str]]) -> int | None:
        head = enumerate(rows[:_HEAD_ROWS])
        return next((at for at, row in head if is_header(list(map(simplify, row)))), None)

    if source.kind == "xlsx":
        sheets = read_sheets(source).items()
        found = [(name, rows, top) for name, rows in sheets if (top := top_of(rows)) is not None]
        others = [name for name, _, _ in found[1:]]
        return _table(source, *found[0], "", others) if found else None
    lines = re.split(r"\r\n?|\n", source.utf8[:_HEAD_BYTES].decode(errors="ignore"))[:_HEAD_ROWS]
    for separator in ",;\t|":
        if top_of([line.split(separator) for line in lines]) is not None:
            rows = split_rows(source, source.text, separator)
            if (top := top_of(rows)) is not None:
                return _table(source, "", rows, top, separator, [])
    return None


def _table(
    source: Source, sheet: str, rows: list[list[str]], top: int, separator: str, others: list[str]
) -> Table:
    header = rows[top]
    body = [
        at
        for at, row in enumerate(rows)
        if at > top and any(row) and row != header and not (is_comment(row) and not any(row[3:]))
    ]
    if not body:
        raise source.error("there are no rows under its header.")
    for at in body if separator else ():
        if any(rows[at][len(header) :]):
            raise source.error(
                f"it has more cells than the header's {len(header)}. Put quotes around any cell "
                f"that holds {separator!r}.",
                f"row {at + 1}",
            )
    grid = [rows[at] + [""] * (len(header) - len(rows[at])) for at in body]
    used = [c for c, name in enumerate(header) if name or any(row[c] for row in grid)]
    columns = [[row[column] for row in grid] for column in used]
    unread = [
        Caveat("not-read", f"Of {source.name}, sheet {sheet!r} was read, but not {name!r}.")
        for name in others
    ]
    return Table(
        source=source,
        header=tuple(header[column] for column in used),
        columns=tuple(np.array(cells, dtype=object) for cells in columns),
        row_numbers=np.array(body, dtype=np.int64) + 1,
        column_numbers=tuple(column + 1 for column in used),
        style=NumberStyle.of(set(chain(*columns))),
        header_row=top + 1,
        preamble=tuple(", ".join(filter(None, row)) for row in rows[:top] if any(row)),
        sheet=sheet,
        separator=separator,
        notices=(*source.notices, *unread),
    )
