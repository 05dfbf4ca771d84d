"""Plain tables, in the layouts that people type."""

import io
import math

import pytest
from openpyxl import Workbook, load_workbook

from fragui import InputError
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.reading import NotFragilityError
from fragui.formats.fragility.writer import fragility_bytes

# With βu = 0.3, β = 0.4 becomes 0.5, and Φ⁻¹(0.2) = -0.841621.
SHIFT = math.exp(0.08416212335729143)

MEDIANS = {
    "a row for each state": "state,median,beta\nslight,0.3,0.4\nsevere,0.9,0.4\n",
    "pasted": "Damage state\tθ (g)\tβ\nslight\t0.3\t0.4\nsevere\t0.9\t0.4",
    "semicolons": "Mur 7\r\n\r\nDS;Median;Dispersion\r\nslight;0,3;0,4\r\n\r\nsevere;0,9;0,4\r\n",
    "spaces": "state    median  beta\nslight   0.3     0.4\nsevere   0.9     0.4\n",
    "quoted": '"name","median","beta",note\n"slight","0.3","0.4","a,\nb"\n"severe","0.9",0.4,""',
    "beta first": ",Beta,Median PGA\nslight,0.4,0.3\nsevere,0.4,0.9\n",
    "merged ids": "Building type,Limit state,Median,Log std\nW1,slight,0.3,0.4\n,severe,0.9,0.4\n",
    "with errors": "DS,median,median_se,beta,beta_se\nslight,.3,.01,.4,.1\nsevere,.9,.1,.4,.1",
    "a row a model": "id,slight_median,slight_beta,severe_median,severe_beta\nW,.3,.4,.9,.4\n",
    "one beta": "Typology,Median_slight,Median_severe,Beta\nW,0.3,0.9,0.4\n",
    "states above": ",slight,,severe,\nType,Median,Beta,Median,Beta\nW1,0.3,0.4,0.9,0.4\n",
    "a column for each state": ",slight,severe\nmedian (g),0.3,0.9\nbeta,0.4,0.4\n",
    "logarithms": f"DS,ln(median),beta\nslight,{math.log(0.3)},0.4\nsevere,{math.log(0.9)},0.4\n",
    "totals": "state,median,beta\nslight,0.3,0.4\nsevere,0.9,0.4\nTotal,1.2,0.8\n",
    "percent": "state,median,beta\nslight,30%,0.4\nsevere,90%,0.4\n",
    "two units": "state,median,beta,unit\nslight,0.3,0.4,g\nsevere,90,0.4,%g\n",
}


@pytest.mark.parametrize("text", MEDIANS.values(), ids=MEDIANS)
def test_medians_in_any_layout_are_read_and_rotated_in_place(text):
    models = read_fragility(text)
    (model,) = models
    assert model.names == ("slight", "severe")
    assert [(s.median, s.beta) for s in model] == [pytest.approx((m, 0.4)) for m in (0.3, 0.9)]

    written = fragility_bytes(models.rotate(0.3, 0.2)).content.decode()
    expected = [pytest.approx((median * SHIFT, 0.5)) for median in (0.3, 0.9)]
    assert [(s.median, s.beta) for s in read_fragility(written)[0]] == expected
    without_numbers = str.maketrans("", "", "0123456789.-")
    assert written.translate(without_numbers) == text.translate(without_numbers)


PROBABILITIES = {
    "clean": "PGA (g),slight,severe\n0.1,0.05,0\n0.2,0.5,0.1\n0.4,0.95,0.5\n",
    "descending": "PGA (g),slight,severe\n0.4,0.95,0.5\n0.2,0.5,0.1\n0.1,0.05,0\n",
    "levels last": "slight,severe,pga_g\n0.05,0,0.1\n0.5,0.1,0.2\n0.95,0.5,0.4\n",
    "worst first": "severe,slight,PGA (g)\n0,0.05,0.1\n0.1,0.5,0.2\n0.5,0.95,0.4\n",
    "percent signs": "PGA [g]\tslight\tsevere\n0.1\t5%\t0%\n0.2\t50%\t10%\n0.4\t95%\t50%\n",
    "percent columns": "PGA (g),slight (%),severe (%)\n0.1,5,0\n0.2,50,10\n0.4,95,50\n",
    "row numbers": ",PGA (g),slight,severe\n0,0.1,0.05,0\n1,0.2,0.5,0.1\n2,0.4,0.95,0.5\n",
    "scale in the title": "Wall, PGA in g\nIM,slight,severe\n0.1,0.05,0\n0.2,0.5,0.1\n0.4,0.95,0.5",
    "with no damage": "PGA (g),none,slight,severe\n0.1,1,0.05,0\n0.2,1,0.5,0.1\n0.4,1,0.95,0.5\n",
    "a row for each point": "state,PGA (g),P\nslight,0.1,0.05\nslight,0.2,0.5\nslight,0.4,0.95\n"
    "severe,0.1,0\nsevere,0.2,0.1\nsevere,0.4,0.5\n",
}


@pytest.mark.parametrize("text", PROBABILITIES.values(), ids=PROBABILITIES)
def test_probabilities_in_any_layout_are_read_and_rotated_in_place(text):
    models = read_fragility(text)
    (model,) = models
    assert (model.names, model.measure, model.unit) == (("slight", "severe"), "PGA", "g")
    assert model.probability([0.1, 0.3]).ravel() == pytest.approx([0.05, 0, 0.725, 0.3])

    # 5%, 50% and 95% lie on a lognormal with β = ln 2 / 1.644854, and p = 0.5 keeps its median.
    rotated = read_fragility(fragility_bytes(models.rotate(0.3, 0.5)).content)[0]["slight"]
    low = math.erfc(math.log(2) / math.hypot(math.log(2) / 1.644854, 0.3) / math.sqrt(2)) / 2
    assert rotated.probabilities == pytest.approx([low, 0.5, 1 - low], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "measure", "unit"),
    [
        ("SA(0.3s) [g]", "SA(0.3)", "g"),
        ("Sa(T1) (g)", "Sa(T1)", "g"),
        ("PGV (cm/s)", "PGV", "cm/s"),
        ("Drift (%)", "Drift", "%"),
        ("Depth [m]", "Depth", "m"),
        ("IML", None, None),
    ],
)
def test_the_level_column_names_the_scale(name, measure, unit):
    (model,) = read_fragility(f"{name},failure\n1,0.1\n2,0.9\n")
    assert (model.measure, model.unit) == (measure, unit)


@pytest.mark.parametrize(
    ("name", "measure", "unit"),
    [
        ("Median Sa(1.0 s) [m/s²]", "SA(1.0)", "m/s2"),
        ("median_pga_g", "PGA", "g"),
        ("Median Sd (in)", "Sd", "in"),
        ("Median drift (%)", "drift", "%"),
        ("Median capacity θ", None, None),
    ],
)
def test_the_median_column_names_the_scale(name, measure, unit):
    (model,) = read_fragility(f"state,{name},beta\nslight,1,0.4\nsevere,2,0.4\n")
    assert (model.measure, model.unit, model.names) == (measure, unit, ("slight", "severe"))


def test_what_a_table_leaves_unsaid_is_noticed_or_supplied():
    text = "median,beta\n0.3,0.4\n"
    assert "names no measure or unit" in read_fragility(text).notices[0]
    named = read_fragility(text, measure="pga", unit="g")
    assert (named[0].measure, named[0].unit, named.notices) == ("PGA", "g", ())
    stated = read_fragility("median PGV (cm/s),beta\n30,0.4\n", measure="PGA", unit="g")
    assert (stated[0].measure, stated[0].unit, len(stated.notices)) == ("PGV", "cm/s", 2)
    assert read_fragility("median Sa,beta\n1,0.4\n", measure="SA(1)")[0].measure == "SA(1.0)"


@pytest.mark.parametrize("name", ["sigma", "std dev", "beta_u"])
def test_a_column_that_may_not_be_beta_is_noticed(name):
    (notice,) = read_fragility(f"median PGA (g),{name}\n0.3,0.4\n").notices
    assert notice.startswith(f"'{name}' is taken to be the whole of β")


def test_several_models_with_gaps():
    models = read_fragility("id,state,median,beta\nA,1,0.3,0.4\nB,1,,0.4\nA,2,0.6,0.4\nB,2,1,0.4\n")
    assert (models.ids, models["A"].names) == (("A",), ("1", "2"))
    assert models.skipped == (("B", "row 3, column 'median' is empty."),)
    with pytest.raises(InputError, match="'B' cannot be used: row 3"):
        models["B"]
    wide = read_fragility("id,median1,beta1,median2,beta2\nA,0.3,0.4,0.6,0.5\nB,0.2,0.4,,\n")
    assert [model.names for model in wide] == [("DS1", "DS2"), ("DS1",)]


def test_models_are_told_apart_by_every_label():
    text = "class,region,state,median,beta\nW,north,slight,0.3,0.4\nW,south,slight,0.5,0.4\n"
    assert read_fragility(text).ids == ("W north", "W south")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,median,beta\nA,0.3,-0.4\n", r"row 2: The dispersion β must be greater than 0"),
        ("state,median,beta\nA,0.3,0.4\nB,O.5,0.4\n", r"row 3, column 'median': 'O.5' is not a"),
        ("state,median,beta\nA,0.3,0.4\nA,0.5,0.4\n", "row 3: .* already has a state 'A'"),
        ("state,mean,stddev\nA,0.3,0.4\n", "capacity or of its logarithm"),
        ("state,median,beta_r,beta_m\nA,0.3,0.2,0.3\n", "root of the sum"),
        ("id,median_a,median_b,beta_a\nA,0.3,0.5,0.2\n", "which dispersion"),
        ("state,log10 median,beta\nA,0.3,0.2\n", "log10"),
        ("PGA,no damage,slight,severe\n0.1,0.9,0.1,0\n0.5,0.2,0.5,0.3\n", "sums to 1"),
        ("PGA,slight\n0.1,0.1\n0.2,0.3\n0.2,0.5\n", "row 4: the level 0.2 is given twice"),
        ("PGA,slight\n0.1,10\n0.2,90\n", r"put \(%\) in the column's name"),
        ("0.3,0.4\n0.6,0.5\n0.9,0.6\n", "It has no header"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_fragility(text)


@pytest.mark.parametrize(
    "text",
    [
        "PGA,rate\n0.1,0.01\n0.2,0.001\n",
        "PGA,Site A\n0.1,0.01\n0.2,0.001\n0.3,0.0001\n",
        "0.1,0.01\n0.2,0.001\n",
        "Return period,PGA\n475,0.2\n2475,0.4\n",
        "PGA,probability\n0.1,0.5\n0.2,0.1\n0.3,0.01\n",
        "PGA,mean,median,std\n0.1,0.02,0.01,0.01\n0.2,0.002,0.001,0.001\n",
        "PGA,A,B\n0.1,0,0\n0.2,0,0\n",
        "PGA,poe\n0.1,0.0001\n0.2,0.001\n0.3,0.01\n",
        "site,0.1,0.6\nA,0.01,0.001\nB,0.02,0.002\n",
        "site,PGA,poe\nA,0.1,0.5\nA,0.2,0.1\n",
        "level,median,mean\n0.1,0.01,0.02\n0.2,0.001,0.002\n",
    ],
)
def test_hazard_is_not_taken_for_fragility(text):
    with pytest.raises(NotFragilityError):
        read_fragility(text)


def test_a_workbook_keeps_its_other_cells_and_sheets():
    book = Workbook()
    book.active.append(["Checked by", "=1+1"])
    sheet = book.create_sheet("Curves")
    for row in (["Wall 7"], [], ["state", "median", "beta", "source"], ["slight", 0.3, 0.4, "lab"]):
        sheet.append(row)
    book.save(stream := io.BytesIO())
    written = fragility_bytes(read_fragility(stream.getvalue()).rotate(0.3, 0.2))
    again = load_workbook(io.BytesIO(written.content))
    assert [cell.value for cell in again["Curves"][4]] == pytest.approx(
        ["slight", 0.3 * SHIFT, 0.5, "lab"]
    )
    assert (again["Curves"]["A1"].value, again["Sheet"]["B1"].value) == ("Wall 7", "=1+1")
