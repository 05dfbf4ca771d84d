"""Two tables of the same runs, one of responses and one of intensities, set side by side."""

from dataclasses import replace

import numpy as np

from fragui.core.notices import Caveat
from fragui.formats.tables.table import Table

#: The name of a column of the second table that has none.
UNNAMED_INTENSITY = "Intensity"


def side_by_side_tables(own: Table, other: Table) -> Table:
    """Add the other's columns, by a column of names that both have or else by the rows' order.

    If neither will do, return the table as it is.
    """
    shared = _shared_columns(own, other)
    for here, there in shared:
        mine, theirs = _keys(own, here), _keys(other, there)
        places = {name: row for row, name in enumerate(theirs)}
        if mine != theirs and len(places) == len(theirs) and places.keys() >= set(mine):
            other = other.take(np.array([places[name] for name in mine]))
            break
    if len(own) != len(other):
        return own
    for here, there in shared:
        mine, theirs = _keys(own, here), _keys(other, there)
        if rows := [n for n, (a, b) in enumerate(zip(mine, theirs, strict=True)) if a != b]:
            raise own.error(
                f"it is {mine[rows[0]][:40]!r} here but {theirs[rows[0]][:40]!r} in row "
                f"{other.row_numbers[rows[0]]} of {other.source.name}. Put both files in one "
                "order.",
                row=rows[0],
                column=here,
            )
    added = [c for c in range(other.width) if c not in {there for _, there in shared}]
    first = max(own.column_numbers) + 1
    numbers = tuple(range(first, first + len(added)))
    units = {
        (int(row), number): unit
        for number, column in zip(numbers, added, strict=True)
        for row, unit in zip(own.row_numbers, other.units(column), strict=False)
    }
    how = f"by {own.names[shared[0][0]]!r}" if shared else "in their order"
    text = f"The {len(own):,} rows of {own.source.name} and {other.source.name} are paired {how}."
    return replace(
        own,
        is_joined=True,
        header=(*own.header, *(_name(other, c) for c in added)),
        # As numbers already, so that a bad cell is blamed on its own file.
        columns=(
            *own.columns,
            *(
                other.numbers(c, allow_missing=True) if other.is_numeric(c) else other.columns[c]
                for c in added
            ),
        ),
        column_numbers=(*own.column_numbers, *numbers),
        groups=(*own.groups, *[""] * len(added)),
        preamble=(*own.preamble, *other.preamble),
        cell_units={**(own.cell_units or {}), **units} or None,
    ).noting(*other.notices, Caveat("assumed-layout", text))


def _shared_columns(own: Table, other: Table) -> list[tuple[int, int]]:
    """Columns of one name; or under two names, if they hold mostly the same labels."""

    def labels(table: Table) -> dict[int, set[str]]:
        is_counted = (
            table.width > 1
            and table.is_numeric(0)
            and not np.any(table.numbers(0, allow_missing=True) % 1)
        )
        columns = (
            c for c in range(table.width) if not table.is_numeric(c) or (c == 0 and is_counted)
        )
        return {column: set(_keys(table, column)) - {""} for column in columns}

    theirs = labels(other)
    alike = [
        (here, there)
        for here, mine in labels(own).items()
        for there in theirs
        if 2 * len(mine & theirs[there]) > len(mine) > 2
    ]
    named = [
        (own.header.index(name), c)
        for c, name in enumerate(other.header)
        if name and name in own.header
    ]
    return list(dict.fromkeys([*named, *alike]))


def _name(table: Table, column: int) -> str:
    if table.header[column] or not table.is_numeric(column):
        return table.header[column]
    if table.width > 1 and not np.any(table.numbers(column, allow_missing=True) % 1):
        return f"Number {column + 1}"
    return UNNAMED_INTENSITY + f" {column + 1}" * (table.width > 1)


def _keys(table: Table, column: int) -> list[str]:
    return [cell.removesuffix(".0") for cell in table.text(column)]
