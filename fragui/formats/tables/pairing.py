"""Two tables of the same runs, one of responses and one of intensities, set side by side."""

from dataclasses import replace

import numpy as np

from fragui.core.notices import Caveat
from fragui.formats.tables.table import Table

#: The name of a column of the second table that has none.
UNNAMED_INTENSITY = "Intensity"


def side_by_side_tables(own: Table, other: Table) -> Table:
    """Add the other's columns. A column that both have must agree, or it puts the rows in order."""
    shared = [
        (own.header.index(name), column)
        for column, name in enumerate(other.header)
        if name and name in own.header
    ]
    for here, there in shared:
        if (mine := _keys(own, here)) != (theirs := _keys(other, there)):
            if sorted(mine) != sorted(theirs) or len(set(mine)) < len(mine):
                row = next(n for n, (a, b) in enumerate(zip(mine, theirs, strict=True)) if a != b)
                raise own.error(
                    f"it is {mine[row][:40]!r} here but {theirs[row][:40]!r} in row "
                    f"{other.row_numbers[row]} of {other.source.name}. Put both files in one "
                    "order.",
                    row=row,
                    column=here,
                )
            places = {name: row for row, name in enumerate(theirs)}
            other = other.take(np.array([places[name] for name in mine]))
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


def _name(table: Table, column: int) -> str:
    if table.header[column] or not table.is_numeric(column):
        return table.header[column]
    if table.width > 1 and not np.any(table.numbers(column, allow_missing=True) % 1):
        return f"Number {column + 1}"
    return UNNAMED_INTENSITY + f" {column + 1}" * (table.width > 1)


def _keys(table: Table, column: int) -> list[str]:
    return [cell.removesuffix(".0") for cell in table.text(column)]
