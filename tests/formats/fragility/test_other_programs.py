"""What is read from, and written for, OpenQuake and pelicun means the same there."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import fragui
from fragui import DamageStates, Fragility, InputError, read_fragility, read_hazard
from fragui.formats.fragility.writer import fragility_bytes
from fragui.formats.source import Source

NRML = "{http://openquake.org/xmlns/nrml/0.5}"
OPENQUAKE = (
    "#,,,\"kind='{}', investigation_time=50.0, imt='{}'\"\n"
    "lon,lat,poe-0.1,poe-0.4\n13,42,0.2,0.01\n"
)
PELICUN = (
    "ID,Demand-Expression,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,"
    "LS1-Theta_0,LS1-Theta_1,LS1-DamageStateWeights\n"
    "A,,Peak Floor Acceleration,g,-1,0,lognormal,0.5,0.4,0.9 | 0.1\n"
    "B,2*X1,Peak Ground Acceleration,g,0,1,lognormal,0.5,0.4,\n"
)


def model(name, *states, measure="PGA", unit="g"):
    curves = [
        Fragility(k, 0.5, name=s, measure=measure, unit=unit) for k, s in enumerate(states, 1)
    ]
    return DamageStates(curves, id=name)


def element(models, tag):
    return ElementTree.fromstring(fragility_bytes(models, "nrml").content).find(f".//{NRML}{tag}")


def pelicun(models):
    return pd.read_csv(io.BytesIO(fragility_bytes(models, "pelicun").content))


def codes(notices):
    return [notice.code for notice in notices]


def test_nrml_renames_no_models_states_after_anothers():
    models = [
        model("A", "slight", "moderate"),
        model("B", "extensive", "collapse"),
        model("C", "LS1", "LS2"),
    ]
    content, notices = fragility_bytes(models, "nrml")
    assert read_fragility(content).ids == ("A", "C")
    assert any("Not written, 1 in all: B" in notice for notice in notices)
    assert any("LS1 is written as slight" in notice for notice in notices)


@pytest.mark.parametrize(
    ("measure", "unit", "size"),
    [
        ("SDi(1.0,2.0)", "m", 100),
        ("FIV3(1.0)", "m/s", 100),
        ("IA", "cm/s", 0.01),
        ("CAV", "m/s", 1 / 9.80665),
        ("LSD", "cm", 0.01),
    ],
)
def test_nrml_is_written_and_read_in_openquakes_units(measure, unit, size):
    given = model("A", "slight", measure=measure, unit=unit)
    assert float(element(given, "params").get("mean")) == pytest.approx(size * np.exp(0.125))
    again = read_fragility(fragility_bytes(given, "nrml").content)[0]
    assert again.probability(1, unit=unit) == pytest.approx([0.5])


def test_min_iml_gives_openquake_useful_levels_and_keeps_the_rates():
    hazus, cities = fragui.demo.hazus_pga()["LF.C1.L.HC"], fragui.demo.us_cities("PGA")
    ends = element(hazus, "imls")
    levels = np.geomspace(float(ends.get("minIML")), float(ends.get("maxIML")), 20)
    x, g = cities.curve("Los Angeles CA")
    rates = np.exp(np.interp(np.log(levels), np.log(x[g > 0]), np.log(g[g > 0])))
    chances = hazus[0].probability(levels)
    assert (chances[1:] + chances[:-1]) / 2 @ -np.diff(rates) == pytest.approx(0.011, abs=5e-4)
    again = read_fragility(fragility_bytes(hazus, "nrml").content)[0]
    np.testing.assert_allclose(
        fragui.DamageRisk(again, cities).rates, fragui.DamageRisk(hazus, cities).rates, rtol=2e-3
    )


def test_a_limit_that_openquake_ignores_is_told_on_writing_and_on_reading():
    curve = Fragility(0.16, 0.668, measure="PGA", unit="g", no_damage_limit=0.05, min_intensity=0.1)
    content, notices = fragility_bytes(curve, "nrml")
    for told in (notices, read_fragility(content).notices):
        assert any("OpenQuake differs" in notice and "0.241" in notice for notice in told)


def test_an_iml_unit_that_openquake_ignores_is_told():
    old = (
        '<nrml><fragilityModel format="continuous"><limitStates>a</limitStates><ffs><taxonomy>A'
        '</taxonomy><IML IMT="PGV" minIML="0.01" maxIML="5" imlUnit="{}"/><ffc ls="a">'
        '<params mean="0.5" stddev="0.2"/></ffc></ffs></fragilityModel></nrml>\n'
    )
    assert "differs-elsewhere" in codes(
        fragility_bytes(read_fragility(old.format("m/s")), "nrml").notices
    )
    assert read_fragility(old.format("cm/s")).notices == ()
    with pytest.raises(InputError, match="A cannot be used: PGV cannot be in g"):
        read_fragility(old.format("g"))


def test_pelicuns_own_settings_come_back_to_it():
    assert pelicun(fragui.demo.hazus_pga()["LF.C1.L.HC"].rotate(0.3))["Demand-Directional"][0] == 0
    row = pelicun(read_fragility(PELICUN)["A"].rotate(0.3)).iloc[0]
    assert row[["Demand-Offset", "Demand-Directional", "LS1-DamageStateWeights"]].tolist() == [
        -1,
        0,
        "0.9 | 0.1",
    ]


def test_a_curve_on_an_expression_is_skipped():
    assert [(name, "expression" in why) for name, why in read_fragility(PELICUN).skipped] == [
        ("B", True)
    ]


def test_pelicun_gets_only_what_it_takes():
    assert pelicun([model(name, "a") for name in ("101", "NA", "Units", "1a")])["ID"].tolist() == [
        "model_101",
        "model_NA",
        "model_Units",
        "1a",
    ]
    wind = pelicun(model("A", "a", measure="peak gust wind speed", unit="km/h")).iloc[0]
    assert wind[["Demand-Type", "Demand-Unit"]].tolist() == ["Peak Gust Wind Speed", "mps"]
    assert wind["LS1-Theta_0"] == pytest.approx(1 / 3.6)
    for measure, unit, message in [
        ("Peak Ground Displacement", "cm", "no peak ground displacement"),
        ("Peak Roof Displacement", "cm", "no demand 'Peak Roof Displacement'"),
        ("Peak Gust Wind Speed", "knots", "no unit knots"),
    ]:
        with pytest.raises(InputError, match=message):
            pelicun(model("A", "a", measure=measure, unit=unit))


def nrml_hazard(*statistics):
    sets = "".join(
        f'<hazardCurves IMT="PGA" investigationTime="50" statistics="{name}" quantileValue="0.15">'
        "<IMLs>0.1 0.2</IMLs><hazardCurve><poEs>0.3 0.1</poEs></hazardCurve></hazardCurves>"
        for name in statistics
    )
    return f"<nrml>{sets}</nrml>\n"


def by_statistic(*statistics):
    rows = "".join(f"-41,174,PGA,{name},0.02,0.001\n" for name in statistics)
    return f"lat,lon,period,statistic,annual poe - 0.1 g,annual poe - 0.5 g\n{rows}"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (OPENQUAKE.format("std", "PGA"), "standard deviation"),
        (
            Source(
                "hazard_curve-std-PGA_1.csv",
                b"# investigation_time=50\nlon,lat,poe-0.1,poe-0.4\n13,42,0.2,0.01\n",
            ),
            "standard deviation",
        ),
        (nrml_hazard("std"), "standard deviation"),
        (by_statistic("cov"), "standard deviation"),
        (
            "asset_id,loss_type,loss_value,poe\na1,structural,10,0.1\na1,structural,20,0.01\n",
            "loss",
        ),
        ("return_period,loss_value\n100,10\n500,50\n1000,80\n", "loss"),
    ],
)
def test_what_is_no_hazard_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_hazard(source, poe_years=50)


@pytest.mark.parametrize("source", [nrml_hazard("mean", "std"), by_statistic("mean", "std")])
def test_standard_deviations_beside_the_mean_are_left_out(source):
    curves = read_hazard(source)
    assert (len(curves), codes(curves.notices)) == (1, ["not-read"])


@pytest.mark.parametrize(
    "source",
    [nrml_hazard("quantile"), by_statistic("0.15"), OPENQUAKE.format("quantile-0.15", "PGA")],
)
def test_a_lone_quantile_is_not_the_mean(source):
    (notice,) = read_hazard(source).notices
    assert (notice.code, "quantile" in notice) == ("not-mean-hazard", True)


def test_a_measure_with_two_arguments_is_read_whole():
    curves = read_hazard(OPENQUAKE.format("mean", "SDi(1.0,2.0)"))
    assert (curves.measure, curves.unit) == ("SDi(1.0,2.0)", "cm")
