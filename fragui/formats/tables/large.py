"""The fast path: once the first rows have shown a table's layout, pandas reads the rest.

The file is parsed in pieces on a few threads, straight into columns of the final length.
"""

import io
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragui.formats import limits
from fragui.formats.tables.cells import NUMBER, cell_type, clean
from fragui.formats.tables.delimited import SPACES
from fragui.formats.tables.layout import is_comment
from fragui.formats.tables.table import Table, footer_notice

_PIECE_BYTES = 4_000_000
_THREADS = 2


@dataclass(frozen=True)
class _Piece:
    """A range of bytes that holds whole lines, and the range of those lines, from 0."""

    start: int
    stop: int
    first_line: int
    last_line: int


def read_to_end(head: Table, fields: int) -> Table | None:
    """Extend a table that was found in the first rows, or return None if the rest is irregular."""
    import pandas as pd

    fields = max(fields, head.column_numbers[-1])
    pieces = _pieces(head.source.utf8)
    _check_size(head, pieces[-1].last_line, fields)
    reader = _Reader(head, fields, pieces[-1].last_line)
    with warnings.catch_warnings(), ThreadPoolExecutor(_THREADS) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)
        if not all(pool.map(reader.read, pieces)):
            return None
    return _without_gaps(reader.table())


class _Reader:
    def __init__(self, head: Table, fields: int, lines: int) -> None:
        self.head, self.fields = head, fields
        self.skipped = int(head.row_numbers[0]) - 1
        self.decimal = [_holds_decimals(head, column) for column in range(head.width)]
        rows = lines - self.skipped
        # One block, so that `Table.matrix` can give neighbouring columns without a copy.
        self.block = np.empty((head.width, rows))
        self.columns = [
            numbers if decimal else np.empty(rows, object)
            for numbers, decimal in zip(self.block, self.decimal, strict=True)
        ]
        #: Stretches of a column of numbers in which some cell is not one.
        self.texts: list[tuple[int, slice, NDArray[Any]]] = []

    def read(self, piece: _Piece) -> bool:
        """Fill a piece's rows, and return whether they were regular."""
        frame = self._parse(piece)
        start, stop = max(piece.first_line - self.skipped, 0), piece.last_line - self.skipped
        if frame is None or start + len(frame) > stop:
            return False
        # Line breaks within quotes leave rows over, which count as empty ones.
        filled, spare = slice(start, start + len(frame)), slice(start + len(frame), stop)
        for index, column in enumerate(self.columns):
            values = frame[self.head.column_numbers[index] - 1].to_numpy()
            column[spare] = np.nan if self.decimal[index] else ""
            if not self.decimal[index]:
                column[filled] = self._as_text(values)
            elif values.dtype.kind in "fiu":
                column[filled] = values
            else:
                self.texts.append((index, filled, self._as_text(values)))
        return True

    def table(self) -> Table:
        for index, rows, cells in self.texts:
            if self.columns[index].dtype != object:
                self.columns[index] = self._as_text(self.columns[index])
            self.columns[index][rows] = cells
        self.block.setflags(write=False)
        row_numbers = np.arange(len(self.columns[0])) + self.skipped + 1
        return replace(self.head, columns=tuple(self.columns), row_numbers=row_numbers)

    def _parse(self, piece: _Piece) -> Any:
        import pandas as pd

        head, data = self.head, self.head.source.utf8[piece.start : piece.stop]
        numbered = zip(head.column_numbers, self.decimal, strict=True)
        try:
            return pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if head.separator == SPACES else head.separator,
                decimal="," if head.style.decimal_comma else ".",
                skiprows=0 if piece.start else self.skipped,
                header=None,
                names=range(self.fields),
                index_col=False,
                dtype={number - 1: object for number, decimal in numbered if not decimal},
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=b" " in data,  # Only where needed: it slows the parser.
                low_memory=False,
            )
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            _explain(head, piece, str(error))
            return None

    def _as_text(self, values: NDArray[Any]) -> NDArray[Any]:
        if _is_clean_text(values):
            return values
        mark = "," if self.head.style.decimal_comma else "."

        def spell(cell: Any) -> str:
            # The added zero keeps a parsed 2,475 from looking like thousands again.
            return "" if cell != cell else re.sub(r"\.(\d+)", rf"{mark}\g<1>0", str(cell))

        cells = [clean(cell) if type(cell) is str else spell(cell) for cell in values.tolist()]
        return np.array(cells, dtype=object)


def _pieces(data: bytes) -> list[_Piece]:
    """Cut at line ends that lie outside quotes."""
    end = b"\n" if b"\n" in data else b"\r"
    codes = np.frombuffer(data, np.uint8)
    pieces: list[_Piece] = []
    start = stop = first_line = lines = quotes = 0
    while stop < len(data):
        scanned, stop = stop, data.find(end, stop + _PIECE_BYTES) + 1 or len(data)
        # numpy counts several times quicker than bytes.count does.
        lines += int(np.count_nonzero(codes[scanned:stop] == ord(end)))
        if data.find(b'"', scanned, stop) >= 0:
            quotes += int(np.count_nonzero(codes[scanned:stop] == ord('"')))
        if stop == len(data) and not data.endswith(end):
            lines += 1
        if quotes % 2 == 0 or stop == len(data):
            pieces.append(_Piece(start, stop, first_line, lines))
            start, first_line = stop, lines
    return pieces


def _check_size(head: Table, rows: int, fields: int) -> None:
    if rows > limits.TABLE_ROWS or rows * fields > limits.TABLE_CELLS:
        raise head.error(
            f"it has {rows:,} rows of {fields:,} columns. The limits are {limits.TABLE_ROWS:,} "
            f"rows and {limits.TABLE_CELLS:,} cells. Split it into smaller files."
        )


def _explain(head: Table, piece: _Piece, complaint: str) -> None:
    """Name a row with too many cells, unless the file is small enough for the careful reader."""
    found = re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", complaint)
    if found and len(head.source.utf8) > 20 * limits.MEGABYTE:
        raise head.source.error(
            f"it has {found[3]} cells, and the rows above have {found[1]}. "
            "Put quotes around a name that holds the separator.",
            f"row {piece.first_line + int(found[2])}",
        )


def _holds_decimals(head: Table, column: int) -> bool:
    """Whole numbers stay text, as they may be labels such as 007."""
    return head.is_numeric(column) and not all(c.isdigit() for c in head.text(column) if c)


def _is_clean_text(values: NDArray[Any]) -> bool:
    """Check a whole column at once, as cleaning it cell by cell takes longer than parsing it."""
    try:
        joined = "|".join(values.tolist()) + "|"
    except TypeError:
        return False
    untidy = " |" in joined or "| " in joined or "|'" in joined or joined[0] in " '"
    return joined.isascii() and joined.isprintable() and not untidy


def _without_gaps(table: Table) -> Table | None:
    """Drop empty rows, comments and footnotes."""
    numeric = [column for column in range(table.width) if table.is_numeric(column)]
    if not numeric:
        return None
    probe = table.columns[numeric[-1]]
    suspects = np.flatnonzero(probe == "" if probe.dtype == object else np.isnan(probe))
    first = table.columns[0]
    if first.dtype == object and "#" in "".join(first):
        suspects = np.union1d(suspects, [i for i, cell in enumerate(first) if cell[:1] == "#"])
    suspects = suspects.astype(int)
    rows = zip(*(table.take(suspects).text(c) for c in range(table.width)), strict=True)
    keep = np.ones(len(table), dtype=bool)
    notes = {}
    for position, row in zip(suspects, rows, strict=True):
        if not any(row) or is_comment(list(row)):
            keep[position] = False
        elif all(cell_type(cell) != NUMBER for cell in row):
            notes[position] = next(cell for cell in row if cell)
    last_data = next(
        (row for row in reversed(range(len(keep))) if keep[row] and row not in notes), 0
    )
    if footer := [position for position in notes if position > last_data]:
        keep[footer] = False
        notice = footer_notice(table.source, table.row_numbers[footer[0]], notes[footer[0]])
        table = replace(table, notices=(*table.source.notices, notice))
    return table if keep.all() else table.take(keep)
