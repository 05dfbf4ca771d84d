"""Plain tables in the layouts that people make. All the curves here are made up."""

import io
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragui.core.checks import InputError
from fragui.formats.hazard.file import Answers
from fragui.formats.hazard.raw import NotHazardError
from fragui.formats.hazard.reader import open_hazard, read_hazard
from fragui.formats.headers import read_header

LEVELS, RATES = [0.1, 0.2, 0.5], [0.01, 0.002, 0.0004]
IN_50 = [1 - math.exp(-50 * rate) for rate in RATES]


def lines(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows) + "\n"


def columns(header, *values):
    return header + lines(*zip(*values, strict=True))


ONE_CURVE = {
    "rates": columns("PGA (g),Annual rate\n", LEVELS, RATES),
    "rates first": columns("MAFE,Sa (g)\n", RATES, LEVELS),
    "levels falling": columns("iml,lambda\n", LEVELS[::-1], RATES[::-1]),
    "return periods": columns("Return period (yr),PGA\n", [100, 500, 2500], LEVELS),
    "probabilities": columns("im,PoE in 50 years\n", LEVELS, IN_50),
    "terse probabilities": columns("im,poe_50\n", LEVELS, IN_50),
    "annual probabilities": columns("im,AEP\n", LEVELS, [-math.expm1(-r) for r in RATES]),
    "percent": columns("im,Probability in 50 yr (%)\n", LEVELS, [100 * p for p in IN_50]),
    "percent in cells": columns("im,PoE 50 yr (%)\n", LEVELS, [f"{100 * p}%" for p in IN_50]),
    "years in the title": columns("Exceedance probability in 50 years\nim,poe\n", LEVELS, IN_50),
    "rates in the title": columns("Annual rates at the dam\n", LEVELS, RATES),
    "three ways at once": columns("sa,poe 50 yr,rate,RP\n", LEVELS, IN_50, RATES, [100, 500, 2500]),
    "a row number": columns("n,im,rate\n", [1, 2, 3], LEVELS, RATES),
    "other columns": columns("sa_g,return_period_yr,runs\n", LEVELS, [100, 500, 2500], [9, 8, 9]),
    "a quantile": columns("im,PoE in 50 yr (84%)\n", LEVELS, IN_50),
    "notes": columns("im,rate,note\n", LEVELS, RATES, ["ok", "", "ok"]),
    "a level of zero": columns("im,rate\n", [0, *LEVELS], [1, *RATES]),
    "unnamed return periods": columns("", LEVELS, [100, 500, 2500]),
    "unnamed return periods first": columns("", [100, 500, 2500], LEVELS),
    "two rows": lines(["Sa (g)", *LEVELS], ["Annual rate", *RATES]),
    "two rows, rates on top": lines(["Annual rate", *RATES], ["Sa (g)", *LEVELS]),
    "levels in names": lines(["site", *(f"rate at {x} g" for x in LEVELS)], ["A", *RATES]),
    "return periods in names": lines(["site", "100 yr", "500 yr", "2500 yr"], ["A", *LEVELS]),
    "return periods as numbers": lines(["site", 100, 500, 2500], ["A", *LEVELS]),
    "probabilities in names": lines(
        ["site", *(f"{100 * p}% in 50 years" for p in IN_50)], ["A", *LEVELS]
    ),
}


@pytest.mark.parametrize("text", ONE_CURVE.values(), ids=ONE_CURVE)
def test_one_curve_in_any_layout(text):
    assert open_hazard(text).question is None
    curves = read_hazard(text)
    assert len(curves) == 1
    np.testing.assert_allclose(curves.curve(0), [LEVELS, RATES], rtol=1e-12)


SILENT = {
    "no header": columns("", LEVELS, RATES),
    "rates first": columns("", RATES, LEVELS),
    "rates first and rising": columns("", RATES[::-1], LEVELS[::-1]),
    "levels falling": columns("", LEVELS[::-1], RATES[::-1]),
    "a rate that is not annual": columns("im,rate in 50 years\n", LEVELS, RATES),
    "x and y": columns("x,y\n", LEVELS, RATES),
    "another language": columns("Beschleunigung,Wert\n", LEVELS, RATES),
    "a row of levels": lines(["site", *LEVELS], ["A", *RATES]),
    "coordinates": lines(["lon", "lat", *LEVELS], [10, 45, *RATES]),
}


@pytest.mark.parametrize("text", SILENT.values(), ids=SILENT)
def test_a_file_that_does_not_say_is_asked_about_or_assumed_aloud(text):
    assert open_hazard(text).question == "quantity"
    assumed = read_hazard(text)
    np.testing.assert_allclose(assumed.curve(0), [LEVELS, RATES])
    assert assumed.notices[0].startswith("ASSUMED")
    assert "ASSUMED" not in str(read_hazard(text, annual_rates=True).notices)
    expected = [-math.log(1 - p) / 50 for p in RATES]
    np.testing.assert_allclose(read_hazard(text, poe_years=50).rates[0], expected)


HALF = [rate / 2 for rate in RATES]
LONG = [("A", *point) for point in zip(LEVELS, RATES, strict=True)]
LONG += [("B", *point) for point in zip(LEVELS, HALF, strict=True)]
TWO_CURVES = {
    "side by side": columns("PGA (g),A,B\n", LEVELS, RATES, HALF),
    "levels last": columns("A,B,PGA (g)\n", RATES, HALF, LEVELS),
    "in pairs": columns("A,,B,\nim,rate,im,rate\n", LEVELS, RATES, LEVELS, HALF),
    "pairs apart": columns("A,,,B,\nim,rate,,im,rate\n", LEVELS, RATES, [""] * 3, LEVELS, HALF),
    "stacked": columns("A\nim,rate\n", LEVELS, RATES) + columns("\nB\nim,rate\n", LEVELS, HALF),
    "long": lines(["site", "level", "rate"], *LONG),
    "long, interleaved": lines(["town", "level", "rate"], *sorted(LONG, key=lambda row: row[1])),
    "long, no header": lines(*LONG),
    "merged cells": lines(["site", "im", "rate"], *LONG).replace("A,0.2", ",0.2"),
    "rows": lines(["", *LEVELS], ["A", *RATES], ["B", *HALF]),
}


@pytest.mark.parametrize("text", TWO_CURVES.values(), ids=TWO_CURVES)
def test_several_curves_keep_their_names(text):
    curves = read_hazard(text)
    assert curves.names == ("A", "B")
    np.testing.assert_allclose(
        [curves.curve("A"), curves.curve("B")], [[LEVELS, RATES], [LEVELS, HALF]]
    )


def test_a_sheet_for_each_site():
    book = openpyxl.Workbook()
    book.active.append(["Made for a test"])
    for name, rates in (("North", RATES), ("South", HALF)):
        sheet = book.create_sheet(name)
        for row in [("PGA (g)", "rate"), *zip(LEVELS, rates, strict=True)]:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    curves = read_hazard(stream.getvalue())
    assert (curves.names, curves.rates.tolist()) == (("North", "South"), [RATES, HALF])


def test_cells_formatted_as_percent_are_divided_only_once():
    book = openpyxl.Workbook()
    for row in [("PGA (g)", "PoE in 50 years (%)"), *zip(LEVELS, IN_50, strict=True)]:
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = "0.0%"
    book.save(stream := io.BytesIO())
    assert read_hazard(stream.getvalue()).rates[0] == pytest.approx(RATES)


def test_curves_of_different_lengths():
    curves = read_hazard(columns("im,rate A,rate B\n", LEVELS, RATES, [0.5, 0.1, ""]))
    assert curves.curve(1)[0].tolist() == [0.1, 0.2]
    assert "no number in row 4, column 'rate B'" in str(curves.notices)


def test_a_column_for_each_measure():
    text = columns("Return period,PGA (g),SA(1.0) (g)\n", [100, 500], [0.1, 0.2], [0.05, 0.15])
    with pytest.raises(InputError, match=r"PGA and SA\(1.0\). Choose one"):
        read_hazard(text)
    for spelling in ("SA(1)", "Sa(1.0s)", "SA1P0"):
        assert read_hazard(text, measure=spelling).curve(0)[0].tolist() == [0.05, 0.15]
    with pytest.raises(InputError, match=r"PGA and SA\(1.0\), but none for PGV"):
        read_hazard(text, measure="PGV")


def test_measures_that_alternate_keep_the_order_of_the_file():
    rows = [[site, imt, *RATES] for site in "AB" for imt in ("PGA", "PGV")]
    found = open_hazard(lines(["site", "imt", *LEVELS], *rows)).each_curve(Answers())
    assert [[curves.names[i], curves.measure] for curves, i in found] == [r[:2] for r in rows]


def test_units_are_converted_named_or_refused():
    text = columns("PGA (m/s²),rate\n", [4.903325, 9.80665], [0.01, 0.001])
    assert read_hazard(text).unit == "m/s2"
    assert read_hazard(text, unit="g").levels == pytest.approx([0.5, 1])
    with pytest.raises(InputError, match="from m/s2 to cm/s"):
        read_hazard(text, unit="cm/s")
    bare = columns("im,rate\n", LEVELS, RATES)
    assert "no intensity measure" in str(read_hazard(bare).notices)
    assert "no unit" in str(read_hazard(bare).notices)
    named = read_hazard(bare, measure="pgv", unit="m/s")
    assert (named.measure, named.unit, named.levels[0], named.notices) == ("PGV", "m/s", 0.1, ())


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("Sa(T=0.3 s) [g]", "SA(0.3)"),
        ("SA0P2", "SA(0.2)"),
        ("sa_1.0_g", "SA(1.0)"),
        ("Sa(0,3 s)", "SA(0.3)"),
        ("0.20 Second Spectral Acceleration", "SA(0.2)"),
        ("Sa(T1)", None),
        ("sa03_g", "SA(0.3)"),
        ("sa10_g", None),
        ("Sa 5% damped", None),
        ("SA 475 yr", None),
        ("Sa2", "SA(2.0)"),
    ],
)
def test_a_period_is_read_only_where_it_is_one(name, measure):
    assert read_header(name).measure == measure


def test_probabilities_need_their_years():
    text = columns("im,poe\n", LEVELS, IN_50)
    assert open_hazard(text).question == "years"
    for answer in ({}, {"annual_rates": True}):
        with pytest.raises(InputError, match="--poe-years"):
            read_hazard(text, **answer)
    assert read_hazard(text, poe_years=50).rates[0] == pytest.approx(RATES)


def test_what_the_file_states_comes_first():
    curves = read_hazard(ONE_CURVE["rates"], poe_years=50)
    assert curves.rates[0].tolist() == RATES
    assert "not read as probabilities" in curves.notices[0]


def test_a_probability_of_one_is_set_aside():
    curves = read_hazard("0.001,1\n0.1,0.5\n0.5,0.02\n", poe_years=50)
    assert curves.curve(0)[0].tolist() == [0.1, 0.5]
    assert curves.curve(0)[1] == pytest.approx([0.0138629, 0.000404054], rel=1e-5)
    assert "set aside (up to 0.001)" in curves.notices[-1]


@pytest.mark.parametrize(
    "text",
    [
        "site,0.1,0.2,0.4\nA,0,0,0\nB,0.01,0.001,0\n",
        "im,A,B\n0.1,0,0.01\n0.2,0,0.001\n0.4,0,0\n",
    ],
)
def test_a_site_without_hazard_keeps_its_place(text):
    curves = read_hazard(text)
    assert (curves.names, curves.rates.tolist()) == (("A", "B"), [[0, 0, 0], [0.01, 0.001, 0]])
    assert "Every rate of A is zero" in curves.notices[-1]


def test_a_small_rise_is_flattened():
    curves = read_hazard("PGA (g),rate\n0.1,1e-2\n0.2,1e-3\n0.3,1.05e-3\n0.5,1e-4\n")
    assert curves.rates[0].tolist() == [1e-2, 1e-3, 1e-3, 1e-4]
    assert "rises at 0.3 g" in curves.notices[0]


def test_rounded_motions_may_tie_or_vanish():
    curves = read_hazard("site,RP 100,RP 500,RP 2500,RP 5000\nA,0,0.1,0.1,0.2\nB,0,0,0,0\n")
    np.testing.assert_allclose(curves.curve("A"), [[0.1, 0.2], [1 / 500, 1 / 5000]])
    assert not curves.curve("B")[1].any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("im,rate\n0.1,1e-4\n0.2,1e-3\n0.3,1e-2\n", "rises at 0.2"),
        ("im,rate\n0.1,0.01\n0.2,\n0.3,0.001\n", "row 3, column 'rate': the cell is empty"),
        ("im,rate\n0.1,0.01\nabout 0.2,0.005\n0.3,0.001\n", "row 3, column 'im'"),
        ("im,rate\n0.1,0.01\n0.1,0.005\n0.3,0.001\n", "give each level once"),
        ("im,rate\n0.1,-4.6\n0.2,-6.9\n", "cannot be negative"),
        ("im,rate\n-0.1,0.1\n0.2,0.01\n", "greater than 0"),
        ("im,poe in 50 years\n0.1,10\n0.2,2\n", "cannot exceed 1"),
        ("im,return period\n0.1,0\n0.2,475\n", "return period must be greater than 0"),
        ("site,100 yr,500 yr\nA,0.3,0.1\n", "must rise"),
        ("im,rate\n0.1,0.01\n", "two"),
        ("0.01,0.9999\n0.02,0.99\n0.5,0.02\n", "level off at 1"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_hazard(text)


@pytest.mark.parametrize(
    "text",
    [
        "PGA,slight,complete\n0.1,0.2,0\n0.5,0.9,0.3\n",
        "im,probability\n0.1,0.2\n0.5,0.9\n",
        "0.1,0.2\n0.5,0.9\n",
        "state,median,beta\nslight,0.2,0.6\ncomplete,0.9,0.5\n",
        "state,0.1,0.2,0.5\nslight,0.2,0.5,0.9\n",
    ],
)
def test_a_fragility_table_is_called_by_its_name(text):
    with pytest.raises(NotHazardError, match="fragility"):
        read_hazard(text)


def test_repeated_names_are_told_apart():
    curves = read_hazard(
        lines(["site", *LEVELS], *([name, *RATES] for name in ("A", "A", "A (2)")))
    )
    assert curves.names == ("A", "A (3)", "A (2)")


@given(
    st.lists(st.floats(1.05, 3), min_size=2, max_size=12),
    st.floats(0.5, 4),
    st.sampled_from(["annual rate", "return period", "PoE in 50 years"]),
    st.booleans(),
    st.sampled_from([",", ";", "\t"]),
    st.randoms(),
)
def test_a_curve_comes_back_from_any_table(steps, slope, quantity, swap, separator, random):
    levels = 0.05 * np.cumprod(steps)
    rates = 0.02 * (levels / 0.05) ** -slope
    values = {"annual rate": rates, "return period": 1 / rates}.get(
        quantity, -np.expm1(-50 * rates)
    )
    points = [[repr(x), repr(y)] for x, y in zip(levels.tolist(), values.tolist(), strict=True)]
    random.shuffle(points)
    text = "\n".join(
        separator.join(row[:: -1 if swap else 1]) for row in [["im", quantity], *points]
    )
    curves = read_hazard(text.replace(".", ",") if separator == ";" else text)
    np.testing.assert_allclose(curves.curve(0), [levels, rates], rtol=1e-12)


WORDS = ["", "0", "0.1", "0.5", "2", "475", "-1", "n/a", "im", "rate", "poe", "site", "lon", "lat"]
WORDS += ["name", "PGA", "imt", "return period", "poe-0.1", "poe-0.2", "A"]


@given(st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5), min_size=1, max_size=5))
def test_any_table_gives_curves_or_a_message(rows):
    try:
        curves = read_hazard(lines(*rows))
    except InputError as error:
        assert "The pasted text" in str(error)
    else:
        assert np.isfinite(curves.rates).all()
