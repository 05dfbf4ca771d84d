"""Rows that sum up the others, and so are no data."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, listing
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.questions import answer
from fragui.formats.tables.cells import NUMBER, TEXT, cell_type
from fragui.formats.tables.table import Table

_TOTAL = re.compile(
    r"(.* )?(grand |sub ?)?(totals?|totale|totaal|sums?|summe|suma|somme|gesamt|toplam|итого|合計"
    r"|合计)( .*)?|σ"
)
_POOLED = re.compile(
    r"all( (data|rows|stripes|levels|runs|records|cases|classes|buildings|specimens))?|overall"
    r"|average|avg|(geo ?|geometric )?mean|median|std|st ?dev|min|max|cov"
)
_MOST_ROWS = 5000


def without_total_rows(
    table: Table, naming: Collection[int] = (), *, pooled: bool = False
) -> Table:
    """Leave out the rows that their labels or their numbers show to be totals.

    With `pooled`, so are rows called all, mean and the like, which among models are models.

    A word in the columns that are `naming` states or groups proves nothing: a state may be called
    total. Where only the numbers speak, and not all of them, ask.
    """
    if table.source.choices.skip_rows is not None or len(table) < 2:
        return table
    if len(table) > _MOST_ROWS:  # Only the last row can be checked quickly.
        is_total = _is_labelled(table.take(slice(-1, None)), naming, table, pooled)[0]
        return _without(table, [len(table) - 1] * int(is_total))
    found = set(np.flatnonzero(_is_labelled(table, naming, table, pooled)).tolist())
    numbers = np.array([_numbers(table, c) for c in range(table.width) if table.is_numeric(c)]).T
    for row in sorted({0, len(table) - 1} - found) if numbers.size and len(table) > 2 else ():
        own, others = numbers[row], np.delete(numbers, [row, *found], axis=0)
        # A column of zeros with a single 1 sums to that 1, and says nothing.
        telling = ((others > 0).sum(axis=0) > 1) & ~np.isnan(own)
        sums = telling & np.isclose(own, np.nansum(others, axis=0), rtol=1e-3, atol=0)
        if sums.sum() < 2:
            continue
        is_named = any(_says_total(simplify(str(cells[row])), True) for cells in table.columns)
        # Among few rows, sums come about by chance.
        if is_named or (len(table) > 3 and sums.sum() == (~np.isnan(own)).sum() and len(own) > 2):
            found.add(row)
        elif len(table) > 4:
            number = int(table.row_numbers[row])
            answers = [
                answer("A total", skip_rows=[*table.row_numbers[sorted(found)].tolist(), number]),
                answer("Data", skip_rows=table.row_numbers[sorted(found)].tolist()),
            ]
            asked = f"row {number} holds the sums of the other rows. Is it a total, or data?"
            raise table.question(asked, answers)
    return table if len(found) == len(table) else _without(table, sorted(found))


def _is_labelled(
    part: Table, naming: Collection[int], whole: Table, pooled: bool
) -> NDArray[np.bool_]:
    labelled = np.zeros(len(part), dtype=bool)
    for column in range(part.width):
        if column in naming or part.columns[column].dtype != object:
            continue
        cells = part.text(column)
        words = {cell: simplify(cell) for cell in set(cells) if cell_type(cell) == TEXT}
        totals = {cell for cell, word in words.items() if _says_total(word, pooled)}
        is_total = np.array([cell in totals for cell in cells])
        # Among the rows of a column of remarks or statistics, such words are ordinary.
        if is_total[-1] and (whole.is_numeric(column) or is_total.sum() <= max(1, len(whole) / 3)):
            at_end = np.logical_and.accumulate(is_total[::-1])[::-1]
            is_sum = np.array([bool(re.search("tot|sum", words.get(cell, ""))) for cell in cells])
            labelled |= at_end | (is_total & is_sum)
    return labelled


def _says_total(word: str, pooled: bool) -> bool:
    if re.search(r"collaps|loss|damage|fail|destr", word) or len(word.split()) > 3:
        return False
    return bool(_TOTAL.fullmatch(word) or (pooled and _POOLED.fullmatch(word)))


def _numbers(table: Table, column: int) -> Floats:
    cells = table.text(column)
    with suppress(ValueError):
        return np.array([table.style.parse(c) if cell_type(c) == NUMBER else np.nan for c in cells])
    return np.full(len(table), np.nan)


def _without(table: Table, rows: list[int]) -> Table:
    if not rows:
        return table
    numbers = listing(table.row_numbers[rows].astype(str).tolist(), 8)
    what = f"row {numbers} was taken for a total"
    if len(rows) > 1:
        what = f"rows {numbers} were taken for totals"
    text = f"{table.source.name}: {what}, not for data."
    return table.take(np.delete(np.arange(len(table)), rows)).noting(Caveat("not-read", text))
