"""The one reader of tables: CSV, text, xlsx and pasted cells."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from fragui.core.notices import Caveat
from fragui.formats import limits
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.cells import NumberStyle
from fragui.formats.tables.delimited import check_sheet_size, find_separator, split_rows
from fragui.formats.tables.large import read_to_end
from fragui.formats.tables.layout import Block, find_blocks, is_comment
from fragui.formats.tables.table import Table, footer_notice
from fragui.formats.tables.workbook import read_sheets

_LARGE_BYTES = 1_000_000
_HEAD_ROWS = 120
_PREAMBLE_ROWS = 50


def read_table(source: SourceLike, *, prefer: Callable[[Table], bool] | None = None) -> Table:
    """Read a source's main table, with a notice if other tables were passed over.

    That is the largest of the tables that `prefer` accepts, or of all if it accepts none.

    Examples
    --------
    >>> table = read_table("Site 7\\n\\nSa (g);Rate\\n0,1;0,02\\n0,5;0,001\\n")
    >>> table.preamble, table.header, table.numbers("rate").tolist()
    (('Site 7',), ('Sa (g)', 'Rate'), [0.02, 0.001])
    """
    tables = read_tables(source)
    preferred = [table for table in tables if prefer and prefer(table)]
    chosen = max(preferred or tables, key=lambda table: len(table) * table.width)
    return replace(chosen, notices=chosen.notices + passed_over([chosen], tables))


def read_tables(source: SourceLike) -> list[Table]:
    """Read every table of a source (at least one), by sheet, then left to right and downwards."""
    source = as_source(source)
    if source.kind == "xlsx":
        sheets = read_sheets(source).items()
        tables = [table for name, rows in sheets for table in _tables(source, rows, sheet=name)]
    elif source.kind == "text":
        tables = _text_tables(source)
    else:
        raise source.error(f"this is {source.kind.upper()}, but a table is needed: CSV or xlsx.")
    if not tables:
        raise source.error("no table with rows of data was found in it.")
    return tables


def passed_over(used: list[Table], tables: list[Table]) -> tuple[Caveat, ...]:
    """A notice of the data that was not read. Details above a table count as its title."""
    first = used[0]

    def is_title(table: Table) -> bool:
        above = table.sheet == first.sheet and table.row_numbers[-1] < first.row_numbers[0]
        return bool(above and _lists_details(table))

    others = [table.extent for table in tables if table not in used and not is_title(table)]
    if not others:
        return ()
    listed = "; ".join(others[:3]) + (f"; and {len(others) - 3} more" if len(others) > 3 else "")
    text = (
        f"{first.source.name} holds several tables. Read: "
        f"{'; '.join(t.extent for t in used[:5])}{'; …' if len(used) > 5 else ''}. Not read: "
        f"{listed}."
    )
    return (Caveat("not-read", text),)


def _lists_details(table: Table) -> bool:
    """Whether a table is only lines such as `Vs30, 760`."""
    return table.width <= 2 and not table.is_numeric(0)


def _text_tables(source: Source) -> list[Table]:
    head = source.utf8[:_LARGE_BYTES].decode(errors="ignore")
    separator = find_separator(head)
    if len(source.utf8) > _LARGE_BYTES:
        rows = split_rows(source, head, separator, limit=_HEAD_ROWS)[:-1]
        tables = _tables(source, rows, separator=separator)
        reaching = [table for table in tables if table.row_numbers[-1] >= len(rows) - 1]
        if len(reaching) == 1 and (whole := read_to_end(reaching[0], len(rows[-1]))):
            return [whole if table is reaching[0] else table for table in tables]
        cells = source.utf8.count(separator.encode()) + source.utf8.count(b"\n")
        check_sheet_size(source, cells, 0)
    return _tables(source, split_rows(source, source.text, separator), separator=separator)


def _tables(
    source: Source, rows: list[list[str]], *, sheet: str = "", separator: str = ""
) -> list[Table]:
    width = max(map(len, rows), default=0)
    check_sheet_size(source, width * len(rows), width)
    grid = [row + [""] * (width - len(row)) for row in rows]
    blocks = [block for block in find_blocks(grid) if block.rows]
    if len(blocks) > limits.SHEET_TABLES:
        raise source.error(
            f"it falls into more than {limits.SHEET_TABLES:,} separate tables, which is the "
            "limit. Put the data in one table, under one header."
        )
    taken: set[int] = set()
    tables = []
    for block in blocks:
        table = _table(source, grid, block, taken)
        tables.append(replace(table, sheet=sheet, separator=separator))
        if not _lists_details(table):
            taken.update(block.rows)
    return tables


def _table(source: Source, grid: list[list[str]], block: Block, taken: set[int]) -> Table:
    columns = [[grid[row][column] for row in block.rows] for column in block.columns]
    top = block.rows[0] if block.header_row is None else block.header_row
    blank = [""] * len(columns)
    groups = [grid[top - 1][c] for c in block.columns] if top - 1 in block.above else blank
    return Table(
        source=source,
        header=tuple(block.header or blank),
        columns=tuple(np.array(cells, dtype=object) for cells in columns),
        row_numbers=np.array(block.rows, dtype=np.int64) + 1,
        column_numbers=tuple(column + 1 for column in block.columns),
        style=NumberStyle.of(set(chain(block.header, *columns))),
        header_row=None if block.header_row is None else block.header_row + 1,
        preamble=_preamble(grid, block, top, taken),
        groups=tuple(groups),
        notices=source.notices + _footer_notices(source, grid, block),
    )


def _preamble(grid: list[list[str]], block: Block, top: int, taken: set[int]) -> tuple[str, ...]:
    """The lines above a table, back to the data of the table before it."""
    lines = []
    for row in range(top - 1, max(-1, top - 1 - _PREAMBLE_ROWS), -1):
        own = grid[row][block.columns[0] : block.columns[-1] + 1]
        if row in taken and any(own) and row not in block.above:
            break
        # A title that holds commas spreads over more cells than its table has.
        starts_here = any(own) and block.columns[0] == 0 and all(grid[row][: len(own)])
        cells = grid[row] if is_comment(grid[row]) or starts_here else own
        lines.append(", ".join(cell for cell in cells if cell))
    return tuple(line for line in reversed(lines) if line)


def _footer_notices(source: Source, grid: list[list[str]], block: Block) -> tuple[Caveat, ...]:
    if not block.below:
        return ()
    row = block.below[0]
    text = next(cell for cell in grid[row][block.columns[0] :] + grid[row] if cell)
    return (footer_notice(source, row + 1, text),)
