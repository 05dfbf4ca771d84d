"""A source's cells as they stand, before any table is looked for in them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import listing
from fragui.core.labels import match_names
from fragui.formats.source import Source
from fragui.formats.tables.cells import NUMBER, NumberStyle, cell_type, number_and_unit
from fragui.formats.tables.delimited import check_sheet_size, find_separator, split_rows
from fragui.formats.tables.layout import Block, find_blocks
from fragui.formats.tables.workbook import read_sheets

#: A longer text is read by pandas, once its first rows have shown its layout.
LARGE_BYTES = 1_000_000
_HEAD_ROWS = 120


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of equal length. Of a large text, they may be only the first."""

    name: str
    rows: list[list[str]]
    separator: str = ""
    is_head: bool = False
    #: The lines above a table that was transposed.
    titles: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def split(self) -> tuple[list[list[str]], dict[tuple[int, int], str]]:
        """The rows with `0.2` for `0.2 g`, and those units by their row and column from 1.

        A column needs more such cells than plain numbers, or they would be its names.
        """
        rows, units = self.rows, {}
        for column, cells in enumerate(zip(*rows, strict=True)):
            if not any(map(number_and_unit, filter(None, cells[:_HEAD_ROWS]))):
                continue
            found = {row: pair for row, cell in enumerate(cells) if (pair := number_and_unit(cell))}
            if len(found) > sum(cell_type(cell) == NUMBER for cell in cells):
                rows = [list(row) for row in rows] if rows is self.rows else rows
                for row, (number, unit) in found.items():
                    rows[row][column], units[row + 1, column + 1] = number, unit
        return rows, units

    @cached_property
    def blocks(self) -> list[Block]:
        return [block for block in find_blocks(self.split[0]) if block.rows]

    def columns_of(self, block: Block) -> tuple[tuple[NDArray[Any], ...], NumberStyle]:
        """A block's cells and how its numbers are written, which each reader would ask for anew."""
        if (
            key := (block.header_row, block.rows[0], len(block.rows), *block.columns)
        ) not in self._columns:
            rows = [self.split[0][row] for row in block.rows]
            columns = [[row[column] for row in rows] for column in block.columns]
            style = NumberStyle.of(chain(block.header, *columns))
            self._columns[key] = tuple(np.array(cells, dtype=object) for cells in columns), style
        return self._columns[key]

    @cached_property
    def _columns(self) -> dict[Any, tuple[tuple[NDArray[Any], ...], NumberStyle]]:
        return {}

    @cached_property
    def transposed(self) -> "Sheet":
        """Lines of one cell above the rest are titles, and would otherwise become columns."""
        top = next((at for at, row in enumerate(self.rows) if sum(map(bool, row)) > 1), 0)
        titles = tuple(filter(None, map("".join, self.rows[:top])))
        rows = [[""] * self.width] * top + self.rows[top:]
        return Sheet(
            self.name, [list(row) for row in zip(*rows, strict=True)], self.separator, titles=titles
        )


def all_sheets(source: Source, *, whole: bool = False, separator: str = "") -> list[Sheet]:
    """Every visible sheet. Text is one sheet, of which a large file gives only the head."""
    if source.kind in ("xml", "json"):
        raise source.error(f"this is {source.kind.upper()}, but a table is needed: CSV or xlsx.")
    is_head = source.kind == "text" and len(source.utf8) > LARGE_BYTES and not whole
    separator = "" if source.is_workbook else separator or _separator(source)
    if (key := (is_head, separator)) not in source.memo:
        if source.is_workbook:
            found = read_sheets(source)
        elif is_head:
            found = {"": split_rows(source, _head(source), separator, limit=_HEAD_ROWS)[:-1]}
        else:
            check_sheet_size(source, sum(map(source.utf8.count, (separator.encode(), b"\n"))), 0)
            found = {"": split_rows(source, source.text, separator)}
        source.memo[key] = [
            Sheet(name, _padded(source, rows), separator, is_head) for name, rows in found.items()
        ]
    return list(source.memo[key])


def chosen_sheets(source: Source, *, whole: bool = False, separator: str = "") -> list[Sheet]:
    """The sheets as the user chose them: one or all, and perhaps transposed."""
    choices = source.choices
    sheets = all_sheets(source, whole=whole or choices.transpose, separator=separator)
    if choices.sheet is not None:
        names = [sheet.name for sheet in sheets]
        if not (found := match_names([str(choices.sheet)], names)):
            held = f"Its sheets are {listing(list(map(repr, names)), 12)}"
            held = held if source.is_workbook else "It is no workbook"
            raise source.error(f"there is no sheet {choices.sheet!r}. {held}.")
        sheets = [sheets[found[0]]]
    if choices.transpose:
        check_sheet_size(source, 0, max((len(sheet.rows) for sheet in sheets), default=0))
    return [sheet.transposed for sheet in sheets] if choices.transpose else sheets


def _head(source: Source) -> str:
    return source.utf8[:LARGE_BYTES].decode(errors="ignore")


def _separator(source: Source) -> str:
    if "separator" not in source.memo:
        source.memo["separator"] = find_separator(_head(source))
    return str(source.memo["separator"])


def _padded(source: Source, rows: list[list[str]]) -> list[list[str]]:
    width = max(map(len, rows), default=0)
    check_sheet_size(source, width * len(rows), width)
    return [row + [""] * (width - len(row)) for row in rows]
