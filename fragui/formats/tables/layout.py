"""Finding the tables on a sheet, among titles, notes, empty rows and each other."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby

from fragui.core.measures import is_known_unit
from fragui.formats.tables.cells import COLLAPSE_WORDS, EMPTY, MISSING, NUMBER, TEXT, cell_type

_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|%?g|gal|[cm]?m(/s.{0,3})?|in|rad|deg(rees)?|°|s|km|kg|count|units?"
    r"|(1 ?/ ?|per )?(y|yrs?|years?|a|annum)(\^?-1)?",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)


@dataclass
class Block:
    """Where one table lies on a sheet. Rows and columns count from 0."""

    columns: list[int]
    rows: list[int]
    header: list[str] = field(default_factory=list)
    header_row: int | None = None
    above: list[int] = field(default_factory=list)
    below: list[int] = field(default_factory=list)


def find_blocks(sheet: list[list[str]]) -> list[Block]:
    """Find the tables in rows of equal length, from left to right and top to bottom."""
    content = [row for row in sheet if not is_comment(row)]
    used = [any(column) for column in zip(*content, strict=True)]
    blocks: list[Block] = []
    for filled, band in groupby(range(len(used)), used.__getitem__):
        if filled:
            for block in _Band(sheet, list(band)).blocks():
                _add_or_join(blocks, block)
    return blocks


def block_under(sheet: list[list[str]], top: int) -> Block:
    """Every row under a header that is known, or every row at all if `top` is -1."""
    header = sheet[top] if 0 <= top < len(sheet) else []
    rows = [
        at
        for at, row in enumerate(sheet)
        if at > top and any(row) and row != header and not (is_comment(row) and not any(row[3:]))
    ]
    if header and len(rows) > 1 and _are_units(sheet[rows[0]]):
        header = list(map(_with_unit, header, sheet[rows.pop(0)]))
    width = range(len(sheet[0]) if sheet else 0)
    used = [c for c in width if (header and header[c]) or any(sheet[row][c] for row in rows)]
    if not header:
        return Block(used, rows)
    return Block(used, rows, [header[c] for c in used], top, list(range(top)))


def is_comment(row: list[str]) -> bool:
    """Whether a row is a `#` comment, and not a site called `#1` or a spreadsheet's `#N/A`."""
    if not row or not row[0].startswith("#") or cell_type(row[0]) != TEXT:
        return False
    if row[0] == "#":  # Either the name of a column of row numbers, or OpenQuake's first line.
        return len(row) < 2 or not row[1]
    return row[0][1] in " #" or all(cell_type(cell) != NUMBER for cell in row)


def _add_or_join(blocks: list[Block], block: Block) -> None:
    """An empty column between columns with the same rows and new names is only a spacer."""
    for index, left in enumerate(blocks[-20:], start=max(0, len(blocks) - 20)):
        aligned = (left.rows, left.header_row) == (block.rows, block.header_row)
        if aligned and not set(left.header) & set(block.header):
            blocks[index] = replace(
                left,
                columns=left.columns + block.columns,
                header=left.header + block.header,
                above=sorted({*left.above, *block.above}),
            )
            return
    blocks.append(block)


def _with_collapses(cells: list[list[str]], types: list[str]) -> list[str]:
    """Among numbers, a word for collapse stands for one, and must not make its row a header."""
    marked = {
        row: columns
        for row, kinds in enumerate(types)
        if TEXT in kinds[1:]
        and (columns := [c for c, cell in enumerate(cells[row]) if cell.lower() in COLLAPSE_WORDS])
        and (NUMBER in kinds or len(columns) >= max(3, len(kinds) - 1))
    }
    has_number = cache(lambda column: any(kinds[column] == NUMBER for kinds in types))
    types = list(types)
    for row, columns in marked.items():
        for column in filter(has_number, columns):
            types[row] = types[row][:column] + NUMBER + types[row][column + 1 :]
    return types


class _Band:
    """Neighbouring columns with no empty column among them."""

    def __init__(self, sheet: list[list[str]], columns: list[int]) -> None:
        self.columns = columns
        self.cells = [row[columns[0] : columns[-1] + 1] for row in sheet]
        self.comments = {index for index, row in enumerate(sheet) if is_comment(row)}
        self.types = _with_collapses(self.cells, ["".join(map(cell_type, r)) for r in self.cells])

    def blocks(self) -> list[Block]:
        # Each table's rows: those without numbers that come before it, and its own.
        found: list[tuple[list[int], list[int]]] = []
        loose: list[int] = []
        numeric: list[int] = []
        for run in self._runs():
            if found and not loose and self._continues(run, numeric):
                found[-1][1].extend(run)
            elif columns := self._numeric_columns(run):
                found.append((loose, run))
                loose, numeric = [], columns
            else:
                loose += run
        if not found:
            return self._text_only(loose)
        blocks = [self._block(before + own, len(before)) for before, own in found]
        blocks[-1].below += loose
        for block in blocks:
            self._trim(block)
        return [block for block in blocks if block.rows]

    def _runs(self) -> list[list[int]]:
        """Split the rows at empty ones, and where a row of names interrupts the numbers."""
        runs: list[list[int]] = [[]]
        for row, types in enumerate(self.types):
            if row in self.comments:
                continue
            if not types.strip() or (runs[-1] and self._names_columns_of(row, runs[-1][-1])):
                runs.append([])
            if types.strip():
                runs[-1].append(row)
        return [run for run in runs if run]

    def _names_columns_of(self, row: int, previous: int) -> bool:
        if NUMBER in self.types[row] or NUMBER not in self.types[previous]:
            return False
        neighbours = [self.types[previous], *self.types[row + 1 : row + 2]]
        pairs = (Counter(zip(self.types[row], other, strict=True)) for other in neighbours)
        return any(counts[TEXT, NUMBER] >= 2 for counts in pairs)

    def _numeric_columns(self, run: list[int]) -> list[int]:
        """The columns that hold mostly numbers, judged below any titles and names."""
        with_numbers = [row for row in run if NUMBER in self.types[row]]
        if len(with_numbers) > 1 and any(map(_TOTAL.fullmatch, self.cells[with_numbers[-1]])):
            with_numbers.pop()
        sample = [self.types[row] for row in with_numbers[len(with_numbers) // 2 :]]
        columns = ["".join(column) for column in zip(*sample, strict=True)]
        return [index for index, c in enumerate(columns) if c.count(NUMBER) > c.count(TEXT)]

    def _fits(self, row: int, numeric: list[int]) -> bool:
        types = {self.types[row][column] for column in numeric}
        return NUMBER in types and TEXT not in types

    def _continues(self, run: list[int], numeric: list[int]) -> bool:
        fitting = sum(self._fits(row, numeric) for row in run)
        opens_with_names = sum(self.types[run[0]][column] == TEXT for column in numeric) >= 2
        return NUMBER in self.types[run[0]] and not opens_with_names and 2 * fitting > len(run)

    def _width(self, row: int) -> int:
        return len(self.columns) - self.types[row].count(EMPTY)

    def _block(self, rows: list[int], earliest: int) -> Block:
        body = rows[earliest:]
        numeric = self._numeric_columns(body)
        usual_width = self._width(body[len(body) // 2])
        start = earliest
        for start in range(earliest, len(rows)):
            row = rows[start]
            if 2 * self._width(row) > usual_width and self._fits(row, numeric):
                break
            if start and self._is_data_under(rows[start - 1], row, numeric):
                break
            if start and self._lacks_its_number(rows[start - 1], row, body[1:50], numeric):
                break
            if self._is_damaged_pair(row, numeric) and row + 1 in rows[start : start + 2]:
                break
        block = Block(self.columns, rows[start:], above=rows[:start])
        self._take_header(block, numeric, usual_width)
        return block

    def _is_data_under(self, header: int, row: int, numeric: list[int]) -> bool:
        """Under a complete header, even a row with gaps or a bad cell is data."""
        names, types = ([self.types[r][column] for column in numeric] for r in (header, row))
        complete = set(names) == {TEXT} or (len(numeric) > 2 and EMPTY not in names)
        return complete and NUMBER in types and types.count(TEXT) <= 1

    def _lacks_its_number(self, header: int, row: int, body: list[int], numeric: list[int]) -> bool:
        """Tell a first row without any number from a second row of names."""
        if (
            set(self.types[header]) != {TEXT}
            or NUMBER in self.types[row]
            or _are_units(self.cells[row])
        ):
            return False
        if self._width(row) < 2 and MISSING not in self.types[row]:
            return False
        labels = [c for c, kind in enumerate(self.types[row]) if kind == TEXT and c not in numeric]
        others = [self.cells[other] for other in body if other > row]
        recurs = any(self.cells[row][c] == cells[c] for cells in others for c in labels)
        return recurs or all(self.types[row][column] != TEXT for column in numeric)

    def _is_damaged_pair(self, row: int, numeric: list[int]) -> bool:
        """`about 0.1, 0.02` above two columns of numbers is their first row, not their header."""
        numbers = [self.cells[row][c] for c in numeric if self.types[row][c] == NUMBER]
        return len(numeric) == 2 and len(numbers) == 1 and not numbers[0].isdigit()

    def _take_header(self, block: Block, numeric: list[int], usual_width: int) -> None:
        def is_header(row: int) -> bool:
            named = sum(self.types[row][column] != EMPTY for column in numeric)
            is_title = self._width(row) == 1 < usual_width and self.types[row][0] != EMPTY
            is_detail = self.types[row].strip() == TEXT + NUMBER
            return 2 * named >= len(numeric) and not is_title and not is_detail

        above = block.above
        if len(above) > 1 and _are_units(self.cells[above[-1]]) and is_header(above[-2]):
            units, block.header_row = self.cells[above.pop()], above.pop()
            block.header = list(map(_with_unit, self.cells[block.header_row], units))
        elif above and is_header(above[-1]):
            block.header_row = above.pop()
            block.header = self.cells[block.header_row]
        elif (row := block.rows[0] - 1) in self.comments and self._width(row) == usual_width:
            block.header_row = row  # numpy and gnuplot write their headers as comments.
            block.header = [cell.lstrip("# ") for cell in self.cells[row]]

    def _trim(self, block: Block) -> None:
        """Move footnotes and a row of totals out of the data, and drop unused columns."""
        numeric = self._numeric_columns(block.rows)
        while len(block.rows) > 1 and self._is_footer(block.rows[-1], numeric):
            block.below.insert(0, block.rows.pop())
        keep = [
            index
            for index in range(len(self.columns))
            if (block.header and block.header[index])
            or any(self.cells[row][index] for row in block.rows)
        ]
        block.columns = [self.columns[index] for index in keep]
        block.header = [block.header[index] for index in keep] if block.header else []

    def _is_footer(self, row: int, numeric: list[int]) -> bool:
        types = self.types[row]
        if types.strip() == TEXT and len(numeric) > 1:
            return True
        return any(types[c] == TEXT and _TOTAL.fullmatch(self.cells[row][c]) for c in numeric)

    def _text_only(self, rows: list[int]) -> list[Block]:
        """Without numbers, the first of the widest rows is the header."""
        if not rows:
            return []
        start = max(range(len(rows)), key=lambda index: self._width(rows[index]))
        header = rows[start]
        return [Block(self.columns, rows[start + 1 :], self.cells[header], header, rows[:start])]


def _are_units(row: list[str]) -> bool:
    cells = (cell for cell in row if cell)
    return all(_UNIT.fullmatch(cell) or (cell.islower() and is_known_unit(cell)) for cell in cells)


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[] ")
    return name if unit in ("", "-") or name.endswith(f"({unit})") else f"{name} ({unit})"
