"""NRML, pelicun and IN-CORE: files of our own that stand for the formats, and the real samples."""

import json
import math

import pytest

from fragui import InputError
from fragui.core.measures import canonical_measure, canonical_unit
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.reading import NotFragilityError
from fragui.formats.fragility.writer import fragility_bytes

SHIFT = math.exp(0.08416212335729143)  # θ′/θ for β = 0.4, βu = 0.3 and p = 0.2


def nrml(function, states="slight"):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <!-- mean="9" is not data -->
  <fragilityModel id="m" assetCategory="buildings" lossCategory="contents">
    <description>Maçonnerie &amp; co</description><limitStates>{states}</limitStates>
    {function}
  </fragilityModel>
</nrml>
"""


def continuous(median=0.5, beta=0.4, limits='minIML="0" maxIML="9"', imt="PGA"):
    mean = median * math.exp(beta**2 / 2)
    return f"""<fragilityFunction id="W" format="continuous" shape="logncdf">
      <imls imt="{imt}" {limits}/>
      <params stddev='{mean * math.sqrt(math.expm1(beta**2))}' ls="slight" mean = "{mean}"/>
    </fragilityFunction>"""


def discrete(limit, levels="0.1 0.3", poes="0.2 0.9"):
    return f"""<fragilityFunction id="D" format="discrete">
      <imls imt="PGA" {limit}>{levels}</imls><poes ls="slight">{poes}</poes></fragilityFunction>"""


def test_the_no_damage_limit_and_the_range_apply():
    limits = 'noDamageLimit="0.05" minIML="0.05" maxIML="0.1"'
    curve = read_fragility(nrml(continuous(0.1, 0.8, limits)))["W"]["slight"]
    assert curve.probability([0.04, 0.06, 3]) == pytest.approx([0, 0.2616, 0.5], abs=5e-5)


def test_a_table_rises_from_its_no_damage_limit_or_from_zero():
    limited = read_fragility(nrml(discrete('noDamageLimit="0.05"')))
    assert limited[0][0].probability([0.04, 0.075]) == pytest.approx([0, 0.1])
    unlimited = read_fragility(nrml(discrete("")))
    assert unlimited[0][0].probability(0.05) == pytest.approx(0.1)
    assert "as in OpenQuake" in unlimited.notices[0]


def test_the_mean_is_not_the_median():
    function = """<fragilityFunction id="W"><imls imt="PGA" minIML="0" maxIML="9"/>
      <params ls="slight" mean="0.5" stddev="0.3"/></fragilityFunction>"""
    (model,) = read_fragility(nrml(function))
    assert (model[0].median, model[0].beta) == pytest.approx((0.428746, 0.554513), rel=2e-6)
    assert b'mean="0.5" stddev="0.3"' in fragility_bytes(model, "nrml").content


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16"])
def test_a_rotated_nrml_file_differs_only_in_its_numbers(encoding):
    text = nrml(continuous()).replace("\n", "\r\n")
    models = read_fragility(text.replace("UTF-8", encoding).encode(encoding))
    written = fragility_bytes(models.rotate(0.3, 0.2)).content.decode()
    changed = [b for a, b in zip(text.split("\n"), written.split("\n"), strict=True) if a != b]
    mean = 0.5 * SHIFT * math.exp(0.125)
    deviation = mean * math.sqrt(math.expm1(0.25))
    assert changed == [
        f'      <params stddev=\'{deviation:.12g}\' ls="slight" mean = "{mean:.12g}"/>\r'
    ]


OLD_NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4"><fragilityModel format="discrete">
<description>x</description><IML IMT="PGA" imlUnit="m/s^2">1 2 4</IML>
<limitStates>light collapse</limitStates>
<ffs><taxonomy> RC </taxonomy>
<ffd ls="collapse"><poEs>0 0 0</poEs></ffd><ffd ls="light"><poEs>0.05, 0.5, 0.95</poEs></ffd>
</ffs></fragilityModel></nrml>"""


def test_version_04_with_shared_levels_and_a_state_that_is_never_reached():
    models = read_fragility(OLD_NRML)
    assert (models.format, models["RC"].names) == ("NRML 0.4", ("light", "collapse"))
    assert models[0].probability(2 / 9.80665, unit="g") == pytest.approx([0.5, 0])
    rotated = models.rotate(0.3, 0.5)
    assert any("Not rotated" in notice and "collapse of RC" in notice for notice in rotated.notices)
    (again,) = read_fragility(fragility_bytes(rotated).content)
    assert again.probability([1, 2]).ravel() == pytest.approx([0.090126, 0, 0.5, 0], abs=1e-5)


def test_one_id_on_two_measures_gives_two_models():
    models = read_fragility(nrml(continuous() + continuous(imt="PGV")))
    assert [(name, models[name].unit) for name in models.ids] == [("W (1)", "g"), ("W (2)", "cm/s")]
    with pytest.raises(InputError, match="choose one by its id"):
        models.select()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nrml(continuous(), "slight severe"), "line 6: W gives the states slight, but"),
        (nrml(continuous(beta=0)), "line 8: W, slight: stddev must be greater than 0"),
        (nrml(continuous().replace("logncdf", "weibull")), "only logncdf"),
        (nrml(discrete("", poes="0.2")), "2 levels and 1 probabilities"),
        (nrml(discrete("", poes="20 90")), "between 0 and 1"),
        (nrml(discrete("", levels="0,1 0,3")), "decimal point"),
        (nrml(""), "holds no <fragilityFunction>"),
    ],
)
def test_faulty_nrml_names_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read_fragility(text)


def test_a_vulnerability_model_is_named_as_such():
    with pytest.raises(NotFragilityError, match=r"vulnerability model.* fragility model is needed"):
        read_fragility(nrml("").replace("fragilityModel", "vulnerabilityModel"))


PELICUN = """\
ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,\
LS1-Theta_1,LS1-DamageStateWeights,LS2-Family,LS2-Theta_0,LS2-Theta_1
open,1,Peak Floor Acceleration,g,0,0,lognormal,,,,,,
bridge,0,Spectral Acceleration|1.0,g,0,0,lognormal,0.5,0.4,0.9 | 0.1,lognormal,1.0,0.4
roof,0,Peak Gust Wind Speed,mph,0,0,normal,100,0.1,,,,
pipe,0,Peak Ground Velocity,cmps,0,0,multilinear_CDF,"1,10,20,40,900|0,0.05,0.5,0.95,1",,,,,
typo,0,Peak Ground Velocity,cmps,0,0,lognormal,3O,0.4,,,,
"""


def test_unusable_pelicun_rows_are_listed_and_kept():
    models = read_fragility(PELICUN)
    scales = [(model.id, model.measure, model.unit, len(model)) for model in models]
    assert scales == [("bridge", "SA(1.0)", "g", 2), ("pipe", "PGV", "cm/s", 1)]
    reasons = dict(models.skipped)
    assert list(reasons) == ["open", "roof", "typo"]
    assert "row 6, column 'LS1-Theta_0': '3O' is not a number" in reasons["typo"]

    written = fragility_bytes(models.rotate(0.3, 0.2))
    before, after = PELICUN.splitlines(), written.content.decode().splitlines()
    assert [after[row] for row in (0, 1, 3, 5)] == [before[row] for row in (0, 1, 3, 5)]
    assert after[2].endswith(f"{0.5 * SHIFT:.12g},0.5,0.9 | 0.1,lognormal,{SHIFT:.12g},0.5")
    assert ",lognormal," in after[4]
    assert "open, roof and typo) stay in the file as they were" in written.notices[0]


def incore(curve, **more):
    parameters = [{"name": "sa", "fullName": "1.0 sec Sa"}, {"name": "period", "expression": "1"}]
    members = {"id": "x", "demandTypes": ["1.0 sec Sa"], "demandUnits": ["g"], **more}
    return json.dumps(
        {**members, "fragilityCurves": [curve], "curveParameters": parameters}, indent=1
    )


def formula(expression, **rule):
    return {"returnType": {"description": "LS_0"}, "rules": [{"expression": expression, **rule}]}


@pytest.mark.parametrize(
    "curve",
    [
        formula("scipy.stats.norm.cdf((math.log(sa) - (-0.6931471805599))/(0.4))"),
        formula("scipy.stats.norm.cdf((math.log(sa) + 6.931471805599e-1) / .4)"),
        formula("scipy.stats.norm.cdf((math.log(sa) - math.log(0.5))/(0.4))", condition=["sa > 0"]),
        formula("scipy.stats.norm.cdf((numpy.log(sa) - (numpy.log(0.5)))/0.4)", condition=None),
        formula("scipy.stats.norm.cdf(math.log(sa/0.5)/0.4)"),
        {"description": "LS_0", "alpha": 0.5, "beta": 0.4, "alphaType": "median"},
        {"description": "LS_0", "alpha": math.log(0.5), "beta": 0.4, "alphaType": "lambda"},
    ],
)
def test_incore_lognormals_in_every_wording(curve):
    models = read_fragility(incore(curve, authors=["Ünal"]))
    state = models["x"]["LS_0"]
    assert (state.median, state.beta, state.measure) == pytest.approx((0.5, 0.4, "SA(1.0)"))
    written = fragility_bytes(models.rotate(0.3, 0.2)).content
    rotated = read_fragility(written)[0][0]
    assert (rotated.median, rotated.beta) == pytest.approx((0.5 * SHIFT, 0.5))
    assert json.loads(written)["authors"] == ["Ünal"]


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (formula("scipy.stats.norm.cdf((math.log(sa) - 0.1 * period)/0.4)"), "never evaluated"),
        (formula("0.5 * scipy.stats.norm.cdf((math.log(sa) - 1)/0.4)"), "never evaluated"),
        (formula("scipy.stats.norm.cdf(math.log(sa) - 1/0.4)"), "never evaluated"),
        (formula("scipy.stats.norm.cdf((math.log(period) - 1)/0.4)"), "not a function of"),
        (formula("scipy.stats.norm.cdf((math.log(sa) - 1)/0.4)", condition=["sa < 3"]), "only if"),
        ({"alpha": [1, 1], "beta": [0.4, 0.5], "alphaType": "median"}, "without a single"),
        ({"className": "PeriodBuildingFragilityCurve", "fsParam0": 1}, "PeriodBuilding"),
    ],
)
def test_other_incore_curves_are_refused(curve, message):
    with pytest.raises(InputError, match=message):
        read_fragility(incore(curve))


def test_a_formula_is_never_run(tmp_path):
    with pytest.raises(InputError, match="never evaluated"):
        read_fragility(incore(formula(f"open({str(tmp_path / 'ran')!r}, 'w')")))
    assert not list(tmp_path.iterdir())


def test_a_list_of_sets_is_not_held_up_by_one():
    good = incore({"alpha": 0.5, "beta": 0.4, "alphaType": "median"}, id="good")
    models = read_fragility(f"[{incore(formula('1'), id='odd')},\n{good}]")
    assert (models.ids, models.skipped[0].id) == (("good",), "odd")


def test_every_sample_gives_its_expected_values(shared):
    entries = json.loads((shared / "samples" / "expected.json").read_text())
    entries = [entry for entry in entries if entry["kind"] == "fragility"]
    assert len(entries) >= 11
    for entry in entries:
        models = read_fragility(shared / "samples" / entry["file"])
        assert len(models) + len(models.skipped) == entry["n_models"]
        assert len(models.skipped) == entry.get("n_incomplete", 0)
        if "n_pga" in entry:
            assert sum(model.measure == "PGA" for model in models) == entry["n_pga"]
        for spot in entry["spots"]:
            check_spot(models[spot.get("id", entry.get("model", 0))], {**entry, **spot})


def check_spot(model, spot):
    assert model.measure == canonical_measure(spot.get("imt", spot.get("demand", model.measure)))
    assert model.unit == canonical_unit(spot.get("unit", model.unit))
    assert list(model.names) == spot.get("limit_states", list(model.names))
    state = model[spot.get("limit_state", 0)]
    assert state.no_damage_limit == spot.get("no_damage_limit")
    if "medians" in spot:
        assert [[s.median for s in model], [s.beta for s in model]] == [
            spot["medians"],
            spot["betas"],
        ]
    elif "median" in spot:
        assert (state.median, state.beta) == pytest.approx((spot["median"], spot["beta"]), rel=1e-6)
    else:
        assert state.probability(spot["level"]) == pytest.approx(spot["poe"], rel=1e-6)


def test_no_hazard_or_consequence_sample_is_taken_for_fragility(shared):
    repair = shared / "samples" / "fragility" / "hazus_6.1_building_repair.csv"
    for path in [repair, *(shared / "samples" / "hazard").iterdir()]:
        with pytest.raises(NotFragilityError):
            read_fragility(path)
