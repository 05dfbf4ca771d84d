"""Results out: files that appear whole or not at all, and tables that spreadsheets cannot run."""

import io
import math
import os
import re
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fragui.core.checks import InputError

if TYPE_CHECKING:
    import pandas as pd

_SHEET_ROWS = 1_048_575
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBERS = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?(, ?[-+]?[\d.]+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_file(
    path: str | os.PathLike[str], content: bytes | str, *, overwrite: bool = False
) -> Path:
    """Write a file atomically, text as UTF-8. An existing file is replaced only if asked."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if not overwrite and os.path.lexists(target):
        raise InputError(
            f"{path} already exists. Choose another name, or ask to replace it "
            "(--overwrite, or overwrite=True in Python)."
        )
    data = content.encode() if isinstance(content, str) else content
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A pipe or a device must not be replaced by a file.
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        cause = "its folder does not exist" if not target.parent.exists() else error.strerror
        raise InputError(f"{path} cannot be written: {cause}.") from None
    return target


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".fragui-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def protect_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> protect_text("=1+1"), protect_text("-0.5")
    ("'=1+1", '-0.5')
    """
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBERS.fullmatch(text) else text


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """A table as CSV, without its index, in full precision.

    Text outside ASCII brings a byte-order mark, without which Excel misreads it.
    """

    def protect(cell: Any) -> Any:
        return protect_text(cell) if isinstance(cell, str) else cell

    safe = frame.rename(columns=protect)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "fiub":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(protect).to_numpy())
    text = safe.to_csv(index=False, lineterminator="\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def xlsx_bytes(tables: "pd.DataFrame | Mapping[str, pd.DataFrame]") -> bytes:
    """A table, or several by sheet name, as a workbook in which text is always stored as text."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    sheets = tables if isinstance(tables, Mapping) else {"Table": tables}
    if any(len(frame) > _SHEET_ROWS for frame in sheets.values()):
        raise InputError(f"A sheet holds at most {_SHEET_ROWS:,} rows. Save this table as CSV.")
    book = Workbook(write_only=True)
    for name, frame in sheets.items():
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name)[:31].strip() or None)
        sheet.freeze_panes = "A2"
        for number, title in enumerate(frame.columns, start=1):
            sheet.column_dimensions[get_column_letter(number)].width = max(14, len(str(title)) + 2)
        sheet.append([_cell(sheet, str(title)) for title in frame.columns])
        for row in frame.astype(object).where(frame.notna(), None).to_numpy().tolist():
            sheet.append([_cell(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("", str(value)))
    cell.data_type = "s"
    return cell


def write_table(
    path: str | os.PathLike[str], frame: "pd.DataFrame", *, overwrite: bool = False
) -> Path:
    """Write a table as a workbook if the name ends in .xlsx, and otherwise as CSV."""
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    content = xlsx_bytes(frame) if is_workbook else csv_bytes(frame)
    return write_file(path, content, overwrite=overwrite)
