"""An xlsx workbook to rows of cells. Formulas are never run: their saved values are read."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from fragui.core.checks import InputError
from fragui.formats import limits
from fragui.formats.source import Source
from fragui.formats.tables.cells import clean
from fragui.formats.tables.delimited import check_sheet_size


def read_sheets(source: Source) -> dict[str, list[list[str]]]:
    """Return the cleaned cells of each visible sheet, by the sheet's name."""
    try:
        _check_archive(source)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which hold data.
            warnings.simplefilter("ignore")
            return _read_cells(source)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl in any number of ways.
        raise source.error(
            "this workbook is damaged or uses XML entities, and cannot be read. "
            "Open it in a spreadsheet program and save it again as .xlsx or CSV."
        ) from error


def _check_archive(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = archive.infolist()
    # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
    unpacked = sum(member.file_size for member in members)
    allowed = max(10 * limits.MEGABYTE, limits.WORKBOOK_PACKING_RATIO * len(source.data))
    if unpacked > min(allowed, limits.WORKBOOK_UNPACKED_BYTES):
        raise source.error(
            f"it would unpack to {unpacked / limits.MEGABYTE:,.0f} MB. The limit is "
            f"{limits.WORKBOOK_UNPACKED_BYTES / limits.MEGABYTE:,.0f} MB, and "
            f"{limits.WORKBOOK_PACKING_RATIO} times the file's size. Save the table as CSV."
        )
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise source.error(
            "this is a zip archive, but not an .xlsx workbook. Unpack it and give one of its "
            "files or, if it is another kind of spreadsheet, save it as .xlsx or CSV."
        )


def _read_cells(source: Source) -> dict[str, list[list[str]]]:
    import openpyxl

    stream = io.BytesIO(source.data)
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs declare a wrong extent.
        rows = sheets[sheet.title] = []
        for row in sheet.iter_rows():
            cells += len(row) + 1
            check_sheet_size(source, cells, len(row))
            rows.append([_as_text(cell) for cell in row])
    return sheets


def _as_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    # A cell shown as 10% holds 0.1. Without its sign, a "(%)" in the header would divide it again.
    if type(value) in (int, float) and re.search(r"[0#]\s?%", cell.number_format):
        return f"{Decimal(str(value)).scaleb(2):f}%"
    return clean(str(value))
