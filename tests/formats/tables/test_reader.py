import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragui.core.checks import InputError
from fragui.formats.source import Source
from fragui.formats.tables.reader import read_table, read_tables

CLEAN = "site,level,rate\nMontréal,0.1,0.02\nSan José,0.25,0.001\nZürich,1.5,2e-05\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return Source("book.xlsx", stream.getvalue())


SAME_TABLE = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ü".encode(), b"\xfc"),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": EUROPEAN.encode(),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t").encode(),
    "bars": CLEAN.replace(",", " | ").encode(),
    "spaces": CLEAN.replace(",", " ").encode(),
    "separator line": ("sep=;\n" + EUROPEAN).encode(),
    "title": ("Hazard, as of 2024\n" + CLEAN).encode(),
    "details": ("Exported,2024-01-01\nRows,3\n\n" + CLEAN).encode(),
    "details without a gap": ("Vs30,760\n" + CLEAN).encode(),
    "comments": ("# made by hand\n" + CLEAN.replace("\nZ", "\n# checked\nZ")).encode(),
    "header as a comment": ("# " + CLEAN).encode(),
    "empty rows": (CLEAN.replace("\n", "\n\n") + ",,\n  \n").encode(),
    "empty columns": CLEAN.replace(",", ",,").replace("\n", ",\n").encode(),
    "group names": ("Where,What,\n" + CLEAN).encode(),
    "footnote": (CLEAN + "Source: our own\n").encode(),
    "code fence": f"```csv\n{CLEAN}```\n".encode(),
    "capitals": CLEAN.replace("site,level,rate", "SITE , Level,RATE ").encode(),
}


@pytest.mark.parametrize("data", SAME_TABLE.values(), ids=SAME_TABLE)
def test_every_way_of_saving_gives_the_same_table(data):
    table = read_table(data)
    assert table.width == 3
    assert table.text("site") == ["Montréal", "San José", "Zürich"]
    assert table.matrix(["level", "rate"]).tolist() == [[0.1, 0.02], [0.25, 0.001], [1.5, 2e-5]]


def test_a_guessed_code_page_gets_a_notice():
    table = read_table("name,rate\nПетропавловск-Камчатский,0.1\nИркутск,0.2\n".encode("cp1251"))
    assert table.text("name")[1] == "Иркутск"
    assert "not UTF-8" in table.notices[0]


def test_units_below_the_header_join_it():
    assert read_table("Sa,rate\n(g),1/yr\n0.1,0.2\n").header == ("Sa (g)", "rate (1/yr)")


def test_names_with_spaces_survive_in_text_separated_by_spaces():
    assert read_table("Sa (g)  Annual rate\n0.1 0.02\n0.2 0.01\n").header == (
        "Sa (g)",
        "Annual rate",
    )


def test_a_header_may_hold_numbers_or_be_absent():
    assert read_table("name,lon,0.1,0.2\nA,10,0.5,0.4\n").header == ("name", "lon", "0.1", "0.2")
    bare = read_table("My curve\n0.1,0.02\n0.2,0.01\n")
    assert (bare.has_header, bare.preamble, len(bare)) == (False, ("My curve",), 2)


def test_an_empty_row_may_follow_a_header_of_numbers():
    assert read_table("name,lon,0.1,0.2\n\nA,10,0.5,0.4\n").header[2] == "0.1"


def test_a_detail_above_bare_numbers_is_no_header_and_a_damaged_first_row_is_data():
    table = read_table("Vs30,760\n\n0.1,0.02\n0.2,0.01\n")
    assert (table.has_header, table.preamble, len(table)) == (False, ("Vs30, 760",), 2)
    for first in ("about 0.1", ""):
        with pytest.raises(InputError, match="row 1, column 1"):
            read_table(f"{first},0.02\n0.2,0.01\n0.3,0.001\n").numbers(0)


@pytest.mark.parametrize("first", ["n/a", "", "about 1", "0.4 g"])
def test_a_first_row_without_a_number_is_still_data(first):
    table = read_table(f"Class;PGA;State\nA;{first};slight\nA;0.2;none\nA;0.3;slight\n")
    assert (table.header, len(table)) == (("Class", "PGA", "State"), 3)


def test_one_column_with_decimal_commas():
    assert read_table("capacity\n0,49\n1,05\n2\n").numbers(0).tolist() == [0.49, 1.05, 2]


@pytest.mark.parametrize("row", [2, 3, 4])
@pytest.mark.parametrize("bad", ["about 3", "n/a", "", "nan", "inf", "#DIV/0!", "1_0"])
def test_a_bad_cell_is_named_wherever_it_stands(row, bad):
    lines = ["level,rate", "0.1,0.3", "0.2,0.2", "0.3,0.1"]
    lines[row - 1] = f"{bad},0.2"
    with pytest.raises(InputError, match=f"row {row}, column 'level'"):
        read_table("\n".join(lines)).numbers("level")


def test_thousands_are_told_from_decimals_or_refused():
    assert read_table("T\tSa\n2,475\t0.5\n").numbers(0).tolist() == [2475]
    assert read_table("T\tSa\n2,475\t0,5\n").numbers(0).tolist() == [2.475]
    with pytest.raises(InputError, match=r"could mean 2475 or 2\.475"):
        read_table("T\tSa\n2,475\t1\n").numbers(0)
    with pytest.raises(InputError, match=r"could mean 2475 or 2\.475"):
        read_table("T\tSa\n2.475\t0,5\n").numbers(0)


def test_percentages_and_typographic_numbers():
    assert read_table("p\n10%\n−２\n1.0D-02\n").numbers(0).tolist() == [0.1, -2, 0.01]


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InputError, match="row 3: a quote"):
        read_table('level,name\n1,A\n2,"B\n3,C\n4,D\n')


def test_several_tables_on_a_sheet():
    rows = [
        ["Stripes"],
        ["IM", "failures", None, "x", "y"],
        [0.2, 0, None, 1, 2],
        [0.4, 3, None, 3, 4],
        [0.6, 9],
        [],
        ["theta", 0.8],
    ]
    source = workbook(Notes=[["Read me"], ["first"]], Data=rows)
    extents = [table.extent for table in read_tables(source) if table.sheet == "Data"]
    assert [extent.split()[1] for extent in extents] == ["A2:B5", "A7:B7", "D2:E4"]
    table = read_table(source)
    assert (table.header, table.preamble) == (("IM", "failures"), ("Stripes",))
    assert "Not read" in table.notices[0]
    assert read_table(source, prefer=lambda table: "x" in table.header).header == ("x", "y")


def test_a_row_of_totals_is_left_out_with_a_notice():
    table = read_table("level,count\n0.1,2\n0.2,3\nTotal,5\n")
    assert table.numbers("count").tolist() == [2, 3]
    assert "row 4 ('Total')" in table.notices[0]


def large_lines():
    rows = [f"{number:07},Site {number},{number / 7:.9f},0.5" for number in range(40_000)]
    return ["A title", "id,name,level,rate", *rows]


@pytest.mark.parametrize("european", [False, True])
def test_a_large_table_reads_as_a_small_one_does(european):
    lines = large_lines()
    lines[30_000:30_000] = ["", "# a comment"]
    text = "\n".join([*lines, "", "Source: simulated"])
    table = read_table(text.replace(",", ";").replace(".", ",") if european else text)
    assert table.columns[3].dtype == float  # The fast path was taken.
    assert (table.text("id")[7], table.text("name")[-1]) == ("0000007", "Site 39999")
    np.testing.assert_allclose(table.numbers("level"), np.arange(40_000) / 7, atol=1e-9)
    assert table.row_numbers[-1] == 40_004
    assert "'Source: simulated'" in table.notices[0]


def test_a_bad_cell_deep_in_a_large_table_is_named():
    lines = large_lines()
    lines[35_000] = "1,Site,oops,0.5"
    with pytest.raises(InputError, match="row 35001, column 'level': 'oops'"):
        read_table("\n".join(lines)).numbers("level")


@given(
    st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(0, 1)), min_size=1, max_size=8),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_numbers_come_back_exactly(rows, separator, encoding):
    lines = [("a", "b"), *(map(repr, row) for row in rows)]
    text = "\n".join(separator.join(line) for line in lines)
    assert read_table(text.encode(encoding)).matrix(["a", "b"]).tolist() == list(map(list, rows))


@given(st.text('01.,;\t "#a%-\n\r', max_size=40))
def test_any_text_gives_a_table_or_a_message(text):
    try:
        table = read_table(Source.from_text(text))
    except InputError as error:
        assert str(error).startswith("The pasted text")
    else:
        assert len(table) > 0
