"""The one reader of tables: CSV, text, workbooks and pasted cells."""

import csv
from collections.abc import Callable

import numpy as np

from fragui.core.labels import simplify, state_rank
from fragui.core.notices import Caveat
from fragui.formats import limits
from fragui.formats.choices import Choices
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.choosing import as_chosen
from fragui.formats.tables.large import read_to_end
from fragui.formats.tables.layout import Block, block_under, is_comment
from fragui.formats.tables.pairing import side_by_side_tables
from fragui.formats.tables.sheets import LARGE_BYTES, Sheet, all_sheets, chosen_sheets
from fragui.formats.tables.table import Table, footer_notice

_PREAMBLE_ROWS = 50
_MOST_SIDE_NAMES = 60


def read_table(source: SourceLike, *, prefer: Callable[[Table], bool] | None = None) -> Table:
    """Read a source's main table, with a notice if other tables were passed over.

    That is the largest of the tables that `prefer` accepts, or of all if it accepts none.

    Examples
    --------
    >>> table = read_table("Site 7\\n\\nSa (g);Rate\\n0,1;0,02\\n0,5;0,001\\n")
    >>> table.preamble, table.header, table.numbers("rate").tolist()
    (('Site 7',), ('Sa (g)', 'Rate'), [0.02, 0.001])
    """
    return main_table(read_tables(source), *filter(None, [prefer]))


def main_table(tables: list[Table], *tests: Callable[[Table], bool]) -> Table:
    """The largest of the tables that pass the first test that any passes, or else of all."""
    passing = next(filter(None, (list(filter(test, tables)) for test in tests)), tables)
    chosen = max(passing, key=lambda table: len(table) * table.width)
    return chosen.noting(*passed_over([chosen], tables))


def read_tables(source: SourceLike, *, head: bool = False) -> list[Table]:
    """Read every table of a source (at least one), by sheet, then left to right and downwards.

    With `head`, a large text gives only its first rows, to tell what it holds.
    """
    source = as_source(source)
    sheets = chosen_sheets(source)
    tables = [table for sheet in sheets for table in _tables(source, sheet)]
    if sheets and sheets[0].is_head:
        reaching = [table for table in tables if table.row_numbers[-1] >= len(sheets[0].rows) - 1]
        if head and tables and not source.choices.intensities:
            return as_chosen(tables) if not source.choices.labels else tables
        is_regular = len(reaching) == 1 and not reaching[0].cell_units
        if is_regular and (whole := read_to_end(reaching[0], sheets[0].width)):
            tables = [whole if table is reaching[0] else table for table in tables]
        else:
            tables = _tables(source, chosen_sheets(source, whole=True)[0])
    if not tables:
        raise source.error("no table with rows of data was found in it.")
    if source.choices.intensities:
        tables = [side_by_side_tables(main_table(tables), read_table(source.choices.intensities))]
    return as_chosen(tables)


def table_under(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Return all rows under the first whose simplified names `is_header` accepts.

    A format that fixes its header has sparse rows, which would mislead the search for edges.
    """

    def top_of(rows: list[list[str]]) -> int | None:
        head = enumerate(rows[:_PREAMBLE_ROWS])
        return next((at for at, row in head if is_header(list(map(simplify, row)))), None)

    sheets = chosen_sheets(source) if source.is_workbook or source.choices.transpose else []
    if not sheets and source.kind == "text":
        lines = source.utf8[:50_000].decode(errors="ignore").splitlines()[:_PREAMBLE_ROWS]
        for separator in ",;\t|":
            if top_of(list(csv.reader(lines, delimiter=separator))) is not None:
                sheets += chosen_sheets(source, whole=True, separator=separator)
    found = [(sheet, top) for sheet in sheets if (top := top_of(sheet.rows)) is not None]
    if not found or source.choices.header_row not in (None, found[0][1] + 1):
        return None
    (sheet, top), *others = found
    if not (block := block_under(sheet.rows, top)).rows:
        raise source.error("there are no rows under its header.")
    names = max(at for at, name in enumerate(sheet.rows[top], 1) if name)
    for row in block.rows if sheet.separator and not source.choices.transpose else ():
        if any(sheet.rows[row][names:]):
            raise source.error(
                f"it has more cells than the header's {names}. Put quotes around any cell that "
                f"holds {sheet.separator!r}.",
                f"row {row + 1}",
            )
    unread = [
        Caveat("not-read", f"Of {source.name}, sheet {sheet.name!r} was read, but not {name!r}.")
        for name in (other.name for other, _ in others)
        if name
    ]
    return as_chosen([_table(source, sheet, block, set())])[0].noting(*unread)


def side_names(table: Table) -> list[str]:
    """The first column, if it could be the header of a small table that lies on its side."""
    is_chosen = {"transpose", "header_row", "columns", "skip_rows"} & set(table.source.choices.made)
    is_large = table.source.kind == "text" and len(table.source.utf8) > LARGE_BYTES
    if is_chosen or is_large or len(table) > _MOST_SIDE_NAMES or table.is_numeric(0):
        return []
    rows = _rectangle(table)[1] if table.width > 1 else []
    return [row[_side(rows)] for row in rows]


def _side(rows: list[list[str]]) -> int:
    """The first column, or the second if it names the states of the models in the first."""
    return int(
        len(rows[0]) > 3
        and all(state_rank(row[1]) is not None for row in rows[1:])
        and len(rows) > 2
    )


def turned(table: Table) -> Table:
    """Read a table again, with its `side_names` for a header."""
    (top, rows), left = _rectangle(table), table.column_numbers[0] - 1
    cells = [[""] * top + list(column) for column in zip(*rows, strict=True)]
    titles = tuple(
        line for line in table.preamble if not any(line.startswith(f"{row[0]}, ") for row in rows)
    )
    part = Sheet(table.sheet, [[""] * len(cells[0])] * left + cells, table.separator, titles=titles)
    header = left + _side(rows)
    choices = Choices(
        table.sheet or None, transpose=True, header_row=header + 1 if header else None
    )
    found = _table(table.source.choosing(choices), part, block_under(part.rows, header), set())
    return as_chosen([found])[0]


def turned_among(tables: list[Table], runs_sideways: Callable[[Table], bool]) -> Table | None:
    """The largest of the tables that lie on their sides, turned upright."""
    if not (sideways := list(filter(runs_sideways, tables[:50]))):
        return None
    table = max(sideways, key=lambda table: len(table) * table.width)
    top, rows = _rectangle(table)

    def is_part(other: Table) -> bool:
        same = (other.sheet, other.column_numbers[0]) == (table.sheet, table.column_numbers[0])
        return same and top < other.row_numbers[0] <= top + len(rows)

    return turned(table).noting(*passed_over([table], [t for t in tables if not is_part(t)]))


def _rectangle(table: Table) -> tuple[int, list[list[str]]]:
    """A table's top and its cells, with the rows of words that were taken for titles or notes."""
    sheet = next(one for one in all_sheets(table.source) if one.name == table.sheet)
    left, right = table.column_numbers[0] - 1, table.column_numbers[-1]

    def is_wide(at: int) -> bool:
        row = sheet.rows[at][left:right] if 0 <= at < len(sheet.rows) else []
        return sum(map(bool, row)) > 1 and not is_comment(row)

    top, bottom = (table.header_row or int(table.row_numbers[0])) - 1, int(table.row_numbers[-1])
    while is_wide(top - 1):
        top -= 1
    while is_wide(bottom):
        bottom += 1
    return top, [row[left:right] for row in sheet.rows[top:bottom]]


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


def _tables(source: Source, sheet: Sheet) -> list[Table]:
    blocks = sheet.blocks
    if (row := source.choices.header_row) is not None:
        same = [block for block in blocks if block.header_row == row - 1]
        is_inside = any(row - 1 in block.rows for block in blocks)
        blocks = same if same and not is_inside else [block_under(sheet.rows, row - 1)]
    if len(blocks) > limits.SHEET_TABLES:
        raise source.error(
            f"it falls into more than {limits.SHEET_TABLES:,} separate tables, which is the "
            "limit. Put the data in one table, under one header."
        )
    taken: set[int] = set()
    tables = []
    for block in filter(lambda block: block.rows, blocks):
        tables.append(_table(source, sheet, block, taken))
        if not _lists_details(tables[-1]):
            taken.update(block.rows)
    return tables


def _table(source: Source, sheet: Sheet, block: Block, taken: set[int]) -> Table:
    grid, units = sheet.split
    columns, style = sheet.columns_of(block)
    top = block.rows[0] if block.header_row is None else block.header_row
    blank = [""] * len(columns)
    groups = [grid[top - 1][c] for c in block.columns] if top - 1 in block.above else blank
    return Table(
        source=source,
        header=tuple(block.header or blank),
        columns=columns,
        row_numbers=np.array(block.rows, dtype=np.int64) + 1,
        column_numbers=tuple(column + 1 for column in block.columns),
        style=style,
        header_row=None if block.header_row is None else block.header_row + 1,
        preamble=(*sheet.titles, *_preamble(grid, block, top, taken)),
        groups=tuple(groups),
        sheet=sheet.name,
        separator=sheet.separator,
        notices=source.notices + _footer_notices(source, grid, block),
        cell_units=units,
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
