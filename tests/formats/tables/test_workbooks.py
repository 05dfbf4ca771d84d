"""Old .xls and .ods workbooks, written here by other libraries than those that read them."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import opendocument
from odf import table as odf_table

from fragui import InputError, read_fragility, read_observations, table_in, write_fragility


class Percent(float):
    pass


def xls(**sheets):
    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str="0%" if isinstance(cell, Percent) else "General")
                sheet.write(r, c, cell, style)
    book.save(stream)
    return stream.getvalue()


def ods(**sheets):
    book, stream = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := odf_table.Table(name=name))
        for row in rows:
            sheet.addElement(line := odf_table.TableRow())
            for cell in row:
                kind = "percentage" if isinstance(cell, Percent) else "float"
                text = {"valuetype": "string", "stringvalue": cell}
                line.addElement(
                    odf_table.TableCell(
                        **text if isinstance(cell, str) else {"valuetype": kind, "value": cell}
                    )
                )
    book.write(stream)
    return stream.getvalue()


def xlsx(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                written = sheet.cell(r, c, float(cell) if isinstance(cell, Percent) else cell)
                written.number_format = "0%" if isinstance(cell, Percent) else "General"
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("write", [xls, ods, xlsx])
def test_sheets_whole_numbers_and_percentages(write):
    book = write(
        Curves=[
            ["PGA (g)", "slight (%)"],
            [0.1, Percent(0.05)],
            [0.5, Percent(0.6)],
            [1, Percent(1)],
        ],
        Tests=[["PGA (g)", "class", "failed"], [0.2, 1, 0], [0.6, 1, 1], [0.3, 2, 0]],
    )
    (model,) = read_fragility(table_in(book, sheet="curves"))
    assert model[0].probabilities.tolist() == [0.05, 0.6, 1]
    assert [data.group for data in read_observations(table_in(book, sheet="Tests"))] == ["1", "2"]
    with pytest.raises(
        InputError, match=r"no sheet 'Other'. Its sheets are .*'Curves' and 'Tests'"
    ):
        read_fragility(table_in(book, sheet="Other"))


def test_a_cell_repeated_over_a_whole_sheet_is_refused_unread():
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods(A=[[1]]))) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="1000000"'
            )
            new.writestr(
                name,
                content.replace(
                    b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="9000"'
                ),
            )
    with pytest.raises(InputError, match="5,000,000 cells"):
        read_fragility(stream.getvalue())


def test_fema_p58_counts_states_that_share_a_curve_as_one(tmp_path):
    parts = ("Probability", "Median Demand", "Data Dispersion", "Total Dispersion (Beta)")
    names = ["", "NISTIR Classification", "Component Name", "DS Hierarchy"]
    names += ["Demand Parameter (value):", "Demand Parameter (unit):"]
    names += [f"DS {number}, {part}" for number in (1, 2, 3) for part in parts]
    drift, first, second = (
        ["Story Drift Ratio", "Unit less"],
        [0.8, 0.01, 0.2, 0.4],
        [1, 0.03, 0.3, 0.5],
    )
    rows = [
        ["Made-up components"],
        ["Summary"],
        names,
        [1, "X1011.001", "Wall", "Seq(MutEx(DS1,DS2),DS3)", *drift, *first, *first, *second],
        [2, "X2011.001", "Pump", "Seq(DS1)", "Peak Floor Velocity", "meter/sec", 1, 0.7, "", 0.45],
        [3, "X3011.001", "Tank", "Seq(DS1)", "Peak Floor Acceleration", "g", 1, "By User", "", 0.4],
    ]
    models = read_fragility(xls(Notes=[["About"], ["this file"]], Summary=rows))
    wall, pump = models
    assert [(state.median, state.beta) for state in wall] == [(0.01, 0.4), (0.03, 0.5)]
    assert (wall.measure, wall.unit, pump.unit) == ("Peak Interstory Drift Ratio", "ratio", "m/s")
    assert [entry.id for entry in models.skipped] == ["X3011.001"]
    with pytest.raises(InputError, match="does not write it"):
        write_fragility(models.rotate(0.3), tmp_path / "rotated.xls")
    write_fragility(models.rotate(0.3), tmp_path / "rotated.xlsx", format="xlsx")
    assert pd.read_excel(tmp_path / "rotated.xlsx", engine="openpyxl")["beta"][0] == pytest.approx(
        0.5
    )
