"""Round trips, and what the other programs ask of a file."""

import json
import os
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fragui import DamageStates, Fragility, InputError, TabulatedFragility
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.writer import FORMATS, fragility_bytes, write_fragility

NRML = "{http://openquake.org/xmlns/nrml/0.5}"
SCALES = [("PGA", "g"), ("PGA", "cm/s2"), ("SA(0.3)", "m/s2"), ("PGV", "in/s"), ("MMI", None)]
AWKWARD_IDS = ["=1+1", "<script>", "CR/LFM+DNO/HBET:1,3", "Maçonnerie; 2", "007", "a & b", "W"]


def rising(low, high, count):
    steps = st.lists(st.integers(low, high), min_size=count, max_size=count, unique=True)
    return steps.map(lambda numbers: np.sort(numbers) / 1000)


@st.composite
def libraries(draw, limits):
    count = draw(st.integers(1, 3))
    models = []
    for name in draw(st.lists(st.sampled_from(AWKWARD_IDS), min_size=1, max_size=3, unique=True)):
        measure, unit = draw(st.sampled_from(SCALES))
        shared = {"measure": measure, "unit": unit}
        if limits:
            shared["no_damage_limit"] = draw(st.sampled_from([None, 0.005, 0.3]))
        if draw(st.booleans()):
            ends = draw(st.sampled_from([{}, {"min_intensity": 0.1, "max_intensity": 3.0}]))
            parameters = [
                draw(st.tuples(st.floats(0.01, 9), st.floats(0.05, 2))) for _ in range(count)
            ]
            states = [Fragility(*pair, **shared, **(ends if limits else {})) for pair in parameters]
        else:
            states = []
            for _ in range(count):
                inner = draw(rising(1, 999, 4))
                values = inner if limits else [0, *inner[1:3], 1]
                states.append(TabulatedFragility(draw(rising(10, 5000, 4)), values, **shared))
        models.append(DamageStates(states, id=name))
    return models


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=30, phases=[Phase.generate])  # Shrinking a library takes minutes.
@given(data=st.data())
def test_written_models_read_back_the_same(format, data):
    models = data.draw(libraries(limits=format != "pelicun"))
    again = read_fragility(fragility_bytes(models, format).content)
    ids = {"007": "model_007"} if format == "pelicun" else {}
    meant = [(ids.get(m.id, m.id), m.measure, len(m)) for m in models]
    assert [(m.id, m.measure, len(m)) for m in again] == meant
    x = np.geomspace(0.00123, 12.3, 61)
    # NRML must hold a curve without a range at 99.99%.
    tolerance = 1e-4 if format == "nrml" else 1e-9
    for before, after in zip(models, again, strict=True):
        assert after.probability(x, unit=before.unit) == pytest.approx(
            before.probability(x), abs=tolerance
        )


@pytest.mark.parametrize("format", ["nrml", "pelicun", "table"])
@given(st.floats(0.01, 9), st.floats(0.05, 1.5), st.floats(0.01, 1), st.floats(0.01, 0.99))
def test_a_rotated_file_keeps_the_pivot_and_adds_the_variance(format, median, beta, beta_u, p):
    curve = Fragility(median, beta, measure="PGA", unit="g")
    content = fragility_bytes(curve, format).content
    models = read_fragility(content)
    assert fragility_bytes(models.rotate(0, p)).content == content
    rotated = read_fragility(fragility_bytes(models.rotate(beta_u, p)).content)[0][0]
    assert rotated.percentile(p) == pytest.approx(curve.percentile(p), rel=1e-8)
    assert rotated.beta**2 == pytest.approx(beta**2 + beta_u**2, rel=1e-8)


def mixed_library():
    def model(name, measure, unit, count=2):
        names = ["Light damage", "Effondré"][:count]
        return DamageStates(
            [Fragility(n, 0.4, measure=measure, unit=unit, name=s) for n, s in enumerate(names, 1)],
            id=name,
        )

    table = TabulatedFragility([10, 20, 40, 80], [0, 0.3, 0.8, 1], measure="PGV", unit="cm/s")
    return [
        model('"A" #1', "SA(1)", "m/s2"),
        DamageStates([table, table], id="pipe-2"),
        model("drift", "Story Drift Ratio", "%"),
        model("single", "PGA", "g", count=1),
    ]


def test_nrml_has_the_structure_that_openquake_asks_for():
    content, notices = fragility_bytes(mixed_library(), "nrml")
    (model,) = root = ElementTree.fromstring(content)
    assert (root.tag, model.tag) == (NRML + "nrml", NRML + "fragilityModel")
    assert set(model.attrib) == {"id", "assetCategory", "lossCategory"}
    description, states, *functions = model
    assert (description.tag, states.tag) == (NRML + "description", NRML + "limitStates")
    assert description.text
    assert states.text == "Light_damage Effondre"
    for function in functions:
        levels, *rows = function
        assert (function.tag, levels.tag) == (NRML + "fragilityFunction", NRML + "imls")
        assert not re.search("[#'\"]", function.get("id"))
        assert [row.get("ls") for row in rows] == states.text.split()
    continuous, discrete = functions
    assert (continuous.get("format"), continuous.get("shape")) == ("continuous", "logncdf")
    assert set(continuous[0].attrib) == {"imt", "minIML", "maxIML"}
    assert float(continuous[1].get("mean")) == pytest.approx(np.exp(0.08) / 9.80665)
    assert (discrete.get("format"), discrete[0].get("imt")) == ("discrete", "PGV")
    assert [row.text for row in discrete] == ["10 20 40 80", "0 0.3 0.8 1", "0 0.3 0.8 1"]
    left_out = [notice for notice in notices if notice.startswith("Not written")]
    assert ["drift" in left_out[0], "single" in left_out[1]] == [True, True]


def test_what_pelicun_cannot_hold_is_noticed():
    table = TabulatedFragility([1, 2, 3], [0.1, 0.5, 0.8], measure="PGA", no_damage_limit=0.5)
    content, notices = fragility_bytes(table, "pelicun")
    assert b"Peak Ground Acceleration,g,0,1,lognormal" in content
    for words in ("no stated unit", "a lognormal was fitted", "were dropped"):
        assert any(words in notice for notice in notices)


@pytest.mark.parametrize("format", ["nrml", "pelicun"])
def test_a_model_without_a_measure_is_refused(format):
    with pytest.raises(InputError, match="needs the intensity measure"):
        fragility_bytes(Fragility(0.5, 0.4), format)


def test_a_name_that_looks_like_a_formula_stays_text():
    model = DamageStates([Fragility(0.5, 0.4, measure="PGA", name="@SUM(A1)")], id="=1+1")
    assert b"\n'=1+1,'@SUM(A1)," in fragility_bytes(model, "table").content
    assert b"\n'=1+1," in fragility_bytes(model, "pelicun").content


def test_the_ending_chooses_the_format_and_nothing_is_overwritten(tmp_path):
    curve = Fragility(0.5, 0.4, measure="PGA", unit="g")
    write_fragility(curve, path := tmp_path / "wall.xml")
    assert read_fragility(path).format == "NRML 0.5"
    with pytest.raises(InputError, match="already exists"):
        write_fragility(curve.rotate(0.3), path)
    assert read_fragility(path)[0][0].beta == pytest.approx(0.4)


LOAD_IN_PELICUN = """
import json, sys
from pelicun.assessment import Assessment
loaded = []
for path, *ids in json.loads(sys.argv[1]):
    assessment = Assessment({"PrintLog": False})
    assessment.damage.load_model_parameters([path], set(ids))
    rows = assessment.damage.ds_model.damage_params
    loaded.append({name: rows.loc[name, "LS1"].dropna().to_dict() for name in ids})
    for demand in rows["Demand", "Type"]:
        assert demand.split("|")[0] in assessment.options.edp_to_demand_type, demand
print(json.dumps(loaded))
"""


def test_pelicun_loads_our_files(shared, unavailable, tmp_path):
    python = os.environ.get("FRAGUI_PELICUN_PYTHON")
    if not python:
        unavailable("needs a Python that has pelicun, named in FRAGUI_PELICUN_PYTHON")
    samples = shared / "samples" / "fragility"
    jobs = []
    for name, model in [
        ("hazus_6.1_building_fragility.csv", "LF.W1.HC"),
        ("fema_p58_2nd_fragility.csv", "B.10.31.001"),
        ("hazus_6.1_water_fragility.csv", "PWP.B.GS"),
    ]:
        write_fragility(read_fragility(samples / name).rotate(0.3, 0.2), tmp_path / name)
        jobs.append([str(tmp_path / name), model])
    write_fragility(mixed_library(), tmp_path / "ours.csv", format="pelicun")
    jobs.append([str(tmp_path / "ours.csv"), '"A" #1', "pipe_2", "drift"])

    awkward = [
        read_fragility(shared / "cases" / name)[0] for name in ("numeric_id.csv", "wind_in_kmh.csv")
    ]
    awkward.append(read_fragility(samples / "hazus_6.1_building_fragility.csv")["LF.W1.HC"])
    write_fragility(awkward, tmp_path / "awkward.csv", format="pelicun")
    jobs.append([str(tmp_path / "awkward.csv"), "model_101", "A", "LF.W1.HC"])

    run = subprocess.run([python, "-c", LOAD_IN_PELICUN, json.dumps(jobs)], capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    hazus, p58, water, ours, converted = json.loads(run.stdout.splitlines()[-1])

    def parameters(row):
        return float(row["Theta_0"]), float(row["Theta_1"])

    # pelicun converts to metres and seconds.
    shift = np.exp(0.0841621)
    assert parameters(hazus["LF.W1.HC"]) == pytest.approx((0.26 * shift * 9.80665, 0.5))
    assert parameters(p58["B.10.31.001"]) == pytest.approx((0.04 * shift, 0.5))
    assert p58["B.10.31.001"]["DamageStateWeights"] == "0.950000 | 0.050000"
    assert water["PWP.B.GS"]["Family"] == "lognormal"
    assert parameters(water["PWP.B.GS"])[1] > 0.3
    assert parameters(ours['"A" #1']) == pytest.approx((1, 0.4))
    assert parameters(ours["drift"]) == pytest.approx((0.01, 0.4))
    assert parameters(converted["model_101"]) == pytest.approx((0.3 * 9.80665, 0.5))
    assert parameters(converted["A"]) == pytest.approx((100 / 3.6, 0.5))
    assert ours["pipe_2"]["Family"] == "multilinear_CDF"
