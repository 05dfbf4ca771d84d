"""A workbook to rows of cells. Formulas are never run: their saved values are read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from fragui.core.checks import InputError
from fragui.formats import limits
from fragui.formats.source import Source
from fragui.formats.tables.cells import clean
from fragui.formats.tables.delimited import check_sheet_size

Rows = Iterable[list[str]]
_PERCENT_FORMAT = re.compile(r"[0#]\s?%")
_ODS_PERCENT = re.compile(rb'<table:table-cell [^>]*office:value-type="percentage"[^>]*>')


def read_sheets(source: Source) -> dict[str, list[list[str]]]:
    """Return the cleaned cells of each visible sheet, by the sheet's name."""
    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which hold data.
            warnings.simplefilter("ignore")
            for name, rows in {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[source.kind](source):
                sheets[name] = []
                for row in rows:
                    cells += len(row) + 1
                    check_sheet_size(source, cells, len(row))
                    sheets[name].append(row)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in a library in any number of ways.
        raise source.error(
            "this workbook is damaged, has a password or uses XML entities, and cannot be read. "
            "Open it in a spreadsheet program and save it again as .xlsx or CSV."
        ) from error
    return sheets


def _check_archive(source: Source, needed: str) -> None:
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
    if not any(member.filename.endswith(needed) for member in members):
        raise source.error(
            "this is a zip archive, but not a workbook. Unpack it and give one of its "
            "files or, if it is another kind of spreadsheet, save it as .xlsx or CSV."
        )


def _xlsx(source: Source) -> Iterator[tuple[str, Rows]]:
    import openpyxl

    def text(cell: Any) -> str:
        is_number = type(cell.value) in (int, float)
        return _text(cell.value, cell.number_format if is_number else "")

    _check_archive(source, "workbook.xml")
    stream = io.BytesIO(source.data)
    # Looking up each cell's format is slow, and only a percentage changes what it means.
    with zipfile.ZipFile(stream) as archive:
        styles = (archive.read(name) for name in archive.namelist() if "styles" in name)
        has_percent = any(re.search(rb"%|numFmtId=.(9|10)\D", style) for style in styles)
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Some programs declare a wrong extent.
            rows = sheet.iter_rows(values_only=not has_percent)
            yield sheet.title, (list(map(text if has_percent else _text, row)) for row in rows)


def _xls(source: Source) -> Iterator[tuple[str, Rows]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, shown.format_str or "" if shown else "")

    book = xlrd.open_workbook(
        file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, (list(map(text, row)) for row in sheet.get_rows())


def _ods(source: Source) -> Iterator[tuple[str, Rows]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    def percent_as_text(cell: re.Match[bytes]) -> bytes:
        """calamine would give 10% as a plain 0.1."""
        return re.sub(
            rb'office:value="([^"]*)"',
            lambda number: b'office:string-value="%s"' % _text(float(number[1]), "0%").encode(),
            cell[0].replace(b'"percentage"', b'"string"'),
        )

    _check_archive(source, "content.xml")
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.data)) as old, zipfile.ZipFile(stream, "w") as new:
        _check_repeats(source, content := old.read("content.xml"))
        new.writestr("content.xml", _ODS_PERCENT.sub(percent_as_text, content))
        for name in ("mimetype", "META-INF/manifest.xml"):
            new.writestr(name, old.read(name))
    book = CalamineWorkbook.from_filelike(io.BytesIO(stream.getvalue()))
    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible:
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            yield sheet.name, (list(map(_text, row)) for row in rows)


def _check_repeats(source: Source, content: bytes) -> None:
    """A few bytes can repeat a cell over a whole sheet, and calamine would hold every copy."""

    def reach(parts: list[bytes]) -> int:
        filled = [
            at
            for at, part in enumerate(parts)
            if b"office:value" in part or b"office:string" in part
        ]
        tags = (
            (part.partition(b">")[0] for part in parts[: filled[-1] + 1] if part) if filled else ()
        )
        return sum(int(n[1]) if (n := re.search(rb"-repeated=.(\d+)", tag)) else 1 for tag in tags)

    cells = 0
    for sheet in content.split(b"<table:table ")[1:]:
        rows = re.split(rb"<table:table-row\b(?!-)", sheet)[1:]
        repeating = (row for row in rows if b"columns-repeated" in row)
        split = re.compile(rb"<table:(?:covered-)?table-cell\b").split
        width = max((reach(split(row)[1:]) for row in repeating), default=0)
        plain = max((row.count(b"<table:table-cell") for row in rows), default=0)
        cells += reach(rows) * max(width, plain)
        check_sheet_size(source, cells, width)


def _text(value: Any, number_format: str = "") -> str:
    if type(value) not in (int, float):
        return "" if value is None else clean(str(value))
    # A cell shown as 10% holds 0.1. Without its sign, a "(%)" in the header would divide it again.
    if "%" in number_format and _PERCENT_FORMAT.search(number_format):
        return f"{Decimal(str(value)).scaleb(2):f}%"
    return str(value).removesuffix(".0")
