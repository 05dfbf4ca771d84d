"""A table as it was read, whose cells turn into numbers or say exactly why they cannot."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import InputError, listing
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.choices import Choices
from fragui.formats.questions import Answer, TableQuestion
from fragui.formats.source import Source
from fragui.formats.tables.cells import (
    EMPTY,
    MISSING,
    NUMBER,
    TEXT,
    NumberStyle,
    cell_type,
    filled,
    is_blank,
)

_PLAIN = re.compile(r"[-+.0-9eE]*")


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a source. A column is given by its position from 0, or by its name.

    Attributes
    ----------
    header
        The columns' names as written, or empty strings where there are none.
    columns
        Arrays of trimmed text. Only in files over 1 MB may a column already hold floats.
    row_numbers, column_numbers
        Where the rows and columns stand in the source, counted from 1 as a spreadsheet does.
    preamble
        The titles and comments above the table, a line each.
    groups
        The cells directly above the header, which may name groups of columns.
    roles
        The role that the user gave each column, or "". Columns called unused are not here.
    cell_units
        The units that were typed after numbers, by the numbers of their row and column.
    is_joined
        Whether its last columns are those of the source's file of intensities.
    """

    source: Source
    header: tuple[str, ...]
    columns: tuple[NDArray[Any], ...] = field(repr=False)
    row_numbers: NDArray[np.int64] = field(repr=False)
    column_numbers: tuple[int, ...]
    style: NumberStyle
    header_row: int | None = None
    preamble: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    sheet: str = ""
    separator: str = ""
    notices: tuple[Caveat, ...] = ()
    roles: tuple[str, ...] = ()
    cell_units: dict[tuple[int, int], str] | None = field(default=None, repr=False)
    is_joined: bool = False

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.columns)

    @property
    def has_header(self) -> bool:
        """Whether the source names the columns."""
        return any(self.header)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The header, with `column 2` and so on where it is blank."""
        numbered = zip(self.header, self.column_numbers, strict=True)
        return tuple(name or f"column {number}" for name, number in numbered)

    @property
    def columns_in_words(self) -> str:
        return (
            f"Its columns are {listing(self.names, 6)}" if self.has_header else "It has no header"
        )

    @property
    def extent(self) -> str:
        """The cells that the table covers, such as `cells A2:C19 of sheet 'Hazard'`."""
        first = self.cell(self.header_row or self.row_numbers[0], self.column_numbers[0])
        last = self.cell(self.row_numbers[-1], self.column_numbers[-1])
        cells = f"cells {_letters(first[1])}{first[0]}:{_letters(last[1])}{last[0]}"
        return f"{cells} of sheet {self.sheet!r}" if self.sheet else cells

    def cell(self, row_number: int, column_number: int) -> tuple[int, int]:
        """The row and the column of a cell in the source, even if the table was transposed."""
        place = int(row_number), column_number
        return (place[1], place[0]) if self.source.choices.transpose else place

    def chosen(self, *roles: str) -> list[int]:
        """The columns to which the user gave one of these roles."""
        return [column for column, role in enumerate(self.roles) if role in roles]

    def key(self, column: int) -> str:
        """What a choice calls a column: its name or, if that is not its own, its number."""
        name = self.header[column]
        is_own = self.header.count(name) == 1 and cell_type(name) == TEXT
        return name if is_own else str(self.column_numbers[column])

    def lookup(self, key: str) -> int | None:
        """The column that a choice means: by its name, before or after a new label, or number."""
        if key.isdecimal() and int(key) in self.column_numbers and self.header.count(key) != 1:
            return self.column_numbers.index(int(key))
        return self.find(key, dict(self.source.choices.labels).get(key, key))

    def find(self, *names: str) -> int | None:
        """The column with the first of these names, ignoring case and punctuation, or None."""
        simple = self._simple_names
        for name in names:
            matches = [i for i, own in enumerate(self.names) if own == name] or [
                i for i, own in enumerate(simple) if own and own == simplify(name)
            ]
            if len(matches) > 1:
                raise self.error(
                    f"{len(matches)} columns are called {name!r}. Rename all but one, or "
                    "choose one by its number."
                )
            if matches:
                return matches[0]
        return None

    @cached_property
    def _simple_names(self) -> list[str]:
        return [simplify(name) for name in self.names]

    def index(self, column: int | str) -> int:
        """The position of a column that must exist."""
        found = self.lookup(column) if isinstance(column, str) else column
        if found is None:
            listed = ", ".join(map(repr, self.names[:30])) + (", …" if self.width > 30 else "")
            raise self.error(f"there is no column {column!r}. The columns are {listed}.")
        return found

    def text(self, column: int | str) -> list[str]:
        """A column's cells as trimmed text, empty where the cell is."""
        cells = self.columns[self.index(column)]
        if cells.dtype == object:
            return list(cells)
        return ["" if cell != cell else repr(cell) for cell in cells.tolist()]

    def distinct(self, column: int, most: int | None = None) -> list[str]:
        """A column's different cells, without blanks. `most` limits the rows that are looked at."""
        cells = self.select([column]).take(slice(most)).text(0)
        return [cell for cell in dict.fromkeys(cells) if not is_blank(cell)]

    def filled(self, column: int) -> list[str]:
        return filled(self.text(column))

    def count_different(self, *columns: int) -> int:
        """The number of different rows in these columns."""
        return len(set(zip(*map(self.filled, columns), strict=True)))

    def units(self, column: int) -> list[str]:
        """The unit typed in each cell of a column, or an empty list if none has one."""
        typed, number = self.cell_units or {}, self.column_numbers[column]
        units = [typed.get((row, number), "") for row in self.row_numbers.tolist()] if typed else []
        return units if any(units) else []

    def is_numeric(self, column: int | str) -> bool:
        """Whether a column holds more numbers than words, going by its first 1,000 cells."""
        return self._numeric[self.index(column)]

    @cached_property
    def _numeric(self) -> list[bool]:
        def test(cells: NDArray[Any]) -> bool:
            if cells.dtype != object:
                return bool(np.isfinite(cells[:1000]).any() or np.isfinite(cells).any())
            types = "".join(map(cell_type, cells[:1000]))
            return types.count(NUMBER) > types.count(TEXT)

        return list(map(test, self.columns))

    def numbers(self, column: int | str, *, allow_missing: bool = False) -> NDArray[np.float64]:
        """A column as finite floats, or an error that names the first bad cell.

        With `allow_missing`, empty cells and marks such as `n/a` and `#DIV/0!` become NaN.
        """
        index = self.index(column)
        cells = self.columns[index]
        if cells.dtype != object:
            good = ~np.isinf(cells) if allow_missing else np.isfinite(cells)
            if not good.all():
                row = int(good.argmin())
                cause = "the cell is empty" if np.isnan(cells[row]) else "the number is infinite"
                raise self._not_a_number(cause, row, index)
            return cells
        if not self.style.decimal_comma and _PLAIN.fullmatch("".join(cells)):
            with suppress(ValueError):  # Plain numbers need none of the care below.
                if np.isfinite(plain := np.fromiter(map(float, cells), float, len(cells))).all():
                    return plain
        parsed: dict[str, float] = {}
        for cell in dict.fromkeys(cells):
            try:
                parsed[cell] = self.style.parse(cell)
            except ValueError as cause:
                if not (allow_missing and cell_type(cell) in (EMPTY, MISSING)):
                    raise self._not_a_number(str(cause), list(cells).index(cell), index) from None
                parsed[cell] = np.nan
        return np.fromiter(map(parsed.__getitem__, cells), float, len(cells))

    def matrix(
        self, columns: Sequence[int | str], *, allow_missing: bool = False
    ) -> NDArray[np.float64]:
        """Several columns as numbers, with a row for each row of the table. It may be read-only."""
        indices = [self.index(column) for column in columns]
        numbers = [self.numbers(index, allow_missing=allow_missing) for index in indices]
        block = numbers[0].base if numbers else None
        is_whole = block is not None and block.shape == (self.width, len(self))
        in_block = is_whole and all(column.base is block for column in numbers)
        if block is not None and in_block and (np.diff(indices) == 1).all():
            return block[indices[0] : indices[-1] + 1].T
        return np.array(numbers).reshape(len(indices), len(self)).T

    def take(self, rows: NDArray[Any] | slice) -> "Table":
        """The table of some rows, chosen by position or by a mask."""
        columns = tuple(cells[rows] for cells in self.columns)
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def select(self, columns: Sequence[int]) -> "Table":
        """The table of some columns."""
        names = ("header", "columns", "column_numbers", "groups", "roles")
        parts: dict[str, Any] = {name: getattr(self, name) for name in names}
        parts = {name: whole and tuple(whole[c] for c in columns) for name, whole in parts.items()}
        return replace(self, **parts)

    def noting(self, *notices: Caveat) -> "Table":
        return replace(self, notices=(*self.notices, *notices))

    def with_first_row_as_header(self) -> "Table":
        """For a format that knows better: a header of numbers looks like any other row."""
        header = tuple(self.take(slice(1)).text(column)[0] for column in range(self.width))
        return replace(
            self.take(slice(1, None)),
            header=header,
            header_row=int(self.row_numbers[0]),
            preamble=(*self.preamble, " ".join(self.header)) if self.has_header else self.preamble,
            groups=self.header,
        )

    def place(self, row: int | None = None, column: int | str | None = None) -> str:
        """Name a row (by its position from 0) or a column as the user sees it in the source."""
        parts = [f"sheet {self.sheet!r}"] if self.sheet else []
        across, down = ("column", "row") if self.source.choices.transpose else ("row", "column")
        if row is not None:
            parts.append(f"{across} {self.row_numbers[row]}")
        if column is not None:
            index = self.index(column)
            name = self.header[index]
            parts.append(f"{down} {repr(name[:60]) if name else self.column_numbers[index]}")
        return ", ".join(parts)

    def error(
        self, problem: str, *, row: int | None = None, column: int | str | None = None
    ) -> InputError:
        """Return an error to raise, which names the source, the row and the column."""
        return self.source.error(problem, self.place(row, column))

    def question(
        self, asked: str, answers: Sequence[Answer], column: int | None = None
    ) -> TableQuestion:
        """Return a question to raise. Its answers keep a layout that was only recognised."""
        if (own := self.source.choices).transpose:
            layout = Choices(own.sheet, True, own.header_row)
            answers = [one._replace(choices=layout.plus(one.choices)) for one in answers]
        return TableQuestion(self.error(asked, column=column), answers)

    def _not_a_number(self, cause: str, row: int, column: int) -> InputError:
        remedy = "Write a plain number there, or remove the row."
        if self.source.is_workbook and "empty" in cause:
            remedy += " If it holds a formula, open and save the workbook to store its value."
        return self.error(f"{cause}. {remedy}", row=row, column=column)


def footer_notice(source: Source, row_number: int, text: str) -> Caveat:
    """Say that what stands under a table was taken for a note or a total."""
    return Caveat(
        "not-read",
        f"{source.name}: row {row_number} ({text[:40]!r}) was taken for a note, not for data.",
    )


def _letters(number: int) -> str:
    """A spreadsheet's name for a column: 1 is A, and 27 is AA."""
    quotient, remainder = divmod(number - 1, 26)
    return (_letters(quotient) if quotient else "") + chr(ord("A") + remainder)
