"""Text to rows of cells: finding the separator, and splitting on it."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from fragui.formats import limits
from fragui.formats.source import Source
from fragui.formats.tables.cells import NUMBER, cell_type, clean, number_and_unit

SPACES = " "
ONE_COLUMN = "\x1f"

_SEPARATORS = ("\t", ";", ",", "|")
_HINT = re.compile(r"\A\"?sep=(.)\"?(?=[\r\n])", re.IGNORECASE)
_SAMPLE_ROWS = 100


def find_separator(text: str) -> str:
    """Choose the separator under which most of the text turns into numbers in even rows."""
    if hint := _HINT.match(text):
        return hint[1]
    lines = [line for line in re.split(r"[\r\n]+", text[:200_000]) if line.strip()]
    lines = [line for line in lines if not line.startswith("#")][:_SAMPLE_ROWS]
    if _is_one_column_with_decimal_commas(lines):
        return ONE_COLUMN
    scores = {separator: _score(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if _score(lines, SPACES) > 1.2 * scores[best]:
        return SPACES
    return best if scores[best] else ONE_COLUMN


def split_rows(
    source: Source, text: str, separator: str, *, limit: int | None = None
) -> list[list[str]]:
    """Split text into cleaned cells, with an empty row for each empty line."""
    stream = io.StringIO(_HINT.sub("", text), newline=None)
    if separator == SPACES:
        return _split_on_spaces([clean(line) for line in islice(stream, limit)])
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    cells = 0
    try:
        for row in islice(reader, limit):
            cells += len(row) + 1
            check_sheet_size(source, cells, len(row))
            rows.append([clean(cell) for cell in row])
    except csv.Error:
        raise source.error(
            "a cell runs on for more than 100,000 characters. Is a closing quote missing?",
            f"row {len(rows) + 1}",
        ) from None
    if limit is None:
        _check_quotes_closed(source, text, rows)
    return rows


def check_sheet_size(source: Source, cells: int, columns: int) -> None:
    """Refuse a sheet that is too large to hold cell by cell."""
    if columns > limits.TABLE_COLUMNS:
        raise source.error(
            f"it has more than {limits.TABLE_COLUMNS:,} columns, which is the limit. "
            "Give each site or record a row, not a column."
        )
    if cells > limits.SHEET_CELLS:
        raise source.error(
            f"it has more than {limits.SHEET_CELLS:,} cells, the limit for workbooks and for "
            "irregular text. Save the table alone as CSV, which may be much larger."
        )


def _check_quotes_closed(source: Source, text: str, rows: list[list[str]]) -> None:
    """An open quote swallows every row after it, without complaint from the csv module."""
    if rows and rows[-1] and "\n" in rows[-1][-1] and text.count('"') % 2:
        raise source.error('a quote (") opens here and never closes.', f"row {len(rows)}")


def _score(lines: list[str], separator: str) -> float:
    if separator == SPACES:
        rows = [line.split() for line in lines]
        # In `0.4 g;10;2` the space is part of a cell.
        if 2 * sum(any(map(_holds_separator, row)) for row in rows) > len(rows):
            return 0.0
    else:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0.0
    split = [row for row in rows if len(row) > 1]
    if not split or len(split) < len(rows) / 3:
        return 0.0
    evenness = Counter(map(len, split)).most_common(1)[0][1] / len(rows)
    cells = [clean(cell) for row in split for cell in row[:100]]
    numeric = sum(len(cell) for cell in cells if cell_type(cell) == NUMBER or number_and_unit(cell))
    return numeric / (sum(map(len, cells)) or 1) + 0.1 * evenness


def _holds_separator(word: str) -> bool:
    return bool(re.search(r"[,;|].", word)) and cell_type(word) != NUMBER


def _is_one_column_with_decimal_commas(lines: list[str]) -> bool:
    """Tell `0,49` under a single name from two whole numbers under two names."""
    numbers = [line.strip() for line in lines if re.fullmatch(r"\s*\d+(,\d+)?\s*", line)]
    names = lines[: len(lines) - len(numbers)]
    return (
        any(re.match(r"0,\d*[1-9]|\d+,0\d", number) for number in numbers)
        and not any(re.search(r"[,;\t]", line) for line in names)
        and len(names) < len(numbers)
    )


def _split_on_spaces(lines: list[str]) -> list[list[str]]:
    widths = Counter(len(line.split()) for line in lines if line and not line.startswith("#"))
    width = widths.most_common(1)[0][0] if widths else 0
    if any(re.search(r"[^\W\d_] [^\W\d_]", line) for line in lines[len(lines) // 2 :]):
        width = Counter(len(_join_words(line)) for line in lines if line).most_common(1)[0][0]
    return [_split_line(line, width) for line in lines]


def _split_line(line: str, width: int) -> list[str]:
    """Split so that names with spaces in them, such as `Sa (g)`, stay whole."""
    if line.startswith("#"):
        names = _split_line(line.lstrip("# "), width)
        return ["# " + names[0], *names[1:]] if names else []
    words = line.split()
    if len(words) <= width:
        return words
    for cells in (re.split(r"\s{2,}|\t", line), re.split(r"\s+(?![(\[])", line), _join_words(line)):
        if len(cells) == width:
            return cells
    return words if cell_type(words[0]) == NUMBER else [line]


def _join_words(line: str) -> list[str]:
    cells: list[str] = []
    for word in line.split():
        if cells and NUMBER not in (cell_type(word), cell_type(cells[-1])):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells
