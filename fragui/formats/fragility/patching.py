"""Changing some numbers of a file while every other byte stays."""

import codecs
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

from fragui.core.notices import Caveat
from fragui.formats.fragility.reading import Written, written_number
from fragui.formats.source import Source
from fragui.formats.tables.cells import number_and_unit
from fragui.formats.tables.delimited import SPACES, split_rows
from fragui.formats.tables.table import Table

#: New contents by row and column, counted from 1 as in the source.
Edits = Mapping[tuple[int, int], float | str]

_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])[\w.-]+""")


def cell_of(table: Table, row: int, column: int) -> tuple[int, int]:
    """Return where in the source a table's cell stands."""
    return table.cell(table.row_numbers[row], table.column_numbers[column])


def can_edit(table: Table) -> bool:
    return table.source.kind in ("text", "xlsx")


def spliced(content: Any, changes: list[tuple[int, int, Any]]) -> Any:
    """Replace each span (start, end) of a string or of bytes."""
    parts, position = [], 0
    for start, end, new in sorted(changes, key=lambda change: change[:2]):
        parts += [content[position:start], new]
        position = end
    return content[:0].join([*parts, content[position:]])


def encoded_like(source: Source, utf8: bytes) -> Written:
    """Keep a UTF-8 file's byte-order mark. Any other encoding becomes UTF-8, and says so."""
    if source.data == codecs.BOM_UTF8 + source.utf8:
        return Written(codecs.BOM_UTF8 + utf8)
    if source.utf8 in source.data:
        return Written(utf8)
    # Without a mark, Excel misreads a table in UTF-8.
    mark = codecs.BOM_UTF8 if source.kind == "text" and not utf8.isascii() else b""
    content = mark + _ENCODING.sub(rb"\1UTF-8", utf8)
    return Written(
        content,
        (
            Caveat(
                "written-differently",
                f"Unlike {source.name}, the written file is encoded as UTF-8.",
            ),
        ),
    )


def edit_table(table: Table, edits: Edits) -> Written:
    """Return the table's whole source with some cells changed."""
    if not edits:
        return Written(table.source.data)
    if table.source.kind == "xlsx":
        return _edit_workbook(table, edits)
    text, changes = table.source.text, []
    rows: dict[int, dict[int, float | str]] = {}
    for (row, column), value in edits.items():
        rows.setdefault(row, {})[column] = value
    for row, spans in enumerate(_cell_spans(table), 1):
        cells = rows.get(row, {})
        for column in range(1, max(cells, default=0) + 1):
            if column > len(spans):
                added = table.separator + _written(table, cells.get(column, ""), "")
                changes.append((spans[-1][1], spans[-1][1], added))
            elif column in cells:
                start, end = spans[column - 1]
                changes.append((start, end, _written(table, cells[column], text[start:end])))
    return encoded_like(table.source, spliced(text, changes).encode())


def _written(table: Table, value: float | str, old: str) -> str:
    """Write a value as its cell was written: padded, quoted, in percent, with a decimal comma."""
    inner = old.strip()
    if not isinstance(value, str):
        percent = inner.rstrip('" ').endswith("%")
        value = written_number(value * 100) + "%" if percent else written_number(value)
        value = value.replace(".", ",") if table.style.decimal_comma else value
        if typed := number_and_unit(inner.strip('" ')):
            value = inner.strip('" ').replace(typed[0], value, 1)
    if inner.startswith('"') or (table.separator not in ("", SPACES) and table.separator in value):
        value = f'"{value}"'
    return old.replace(inner, value, 1) if inner else value


def _cell_spans(table: Table) -> Iterator[list[tuple[int, int]]]:
    """Yield where each row's cells lie in the text, as the table reader splits it."""
    text = table.source.text
    if table.separator == SPACES:
        yield from _spans_between_spaces(table.source)
        return
    separator = re.escape(table.separator)
    cell = re.compile(rf'((?: *"(?:[^"]|"")*+")?[^{separator}\r\n]*)({separator}|\r\n?|\n|\Z)')
    spans = []
    for match in cell.finditer(text):
        spans.append(match.span(1))
        if match[2] != table.separator:
            yield spans
            spans = []


def _spans_between_spaces(source: Source) -> Iterator[list[tuple[int, int]]]:
    lines = re.finditer(r"([^\r\n]*)(?:\r\n?|\n|\Z)", source.text)
    for cells, line in zip(split_rows(source, source.text, SPACES), lines, strict=False):
        spans, position = [], 0
        for cell in cells:
            start = max(line[1].find(cell, position), position)
            position = start + len(cell)
            spans.append((line.start() + start, line.start() + position))
        yield spans


def _edit_workbook(table: Table, edits: Edits) -> Written:
    from openpyxl import load_workbook

    book, values = (
        load_workbook(io.BytesIO(table.source.data), data_only=stored) for stored in (False, True)
    )
    sheet = book[table.sheet]
    # A saved formula has no value until a spreadsheet opens it, and the table must stay readable.
    for row in (table.header_row or int(table.row_numbers[0]), *table.row_numbers.tolist()):
        for column in table.column_numbers:
            if (cell := sheet.cell(*table.cell(row, column))).data_type == "f":
                cell.value = values[table.sheet][cell.coordinate].value
                if isinstance(cell.value, str):
                    cell.data_type = "s"
    for (row, column), value in edits.items():
        cell = sheet.cell(row, column)
        has_unit = isinstance(cell.value, str) and number_and_unit(cell.value.strip())
        cell.value = _written(table, value, cell.value) if has_unit else value
    stream = io.BytesIO()
    book.save(stream)
    notice = Caveat(
        "written-differently",
        "The workbook keeps its sheets, cells and formats, but not its charts or pictures. "
        "Formulas inside the table were replaced by their values.",
    )
    return Written(stream.getvalue(), (notice,))
