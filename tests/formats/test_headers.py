"""A name means the same in every kind of table."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fragui
from fragui.formats.headers import read_header

# Each spelling, with what it means.
MEASURES = {
    "PGA": "PGA",
    "pga": "PGA",
    "Peak ground acceleration": "PGA",
    "Sa(1.0)": "SA(1.0)",
    "SA(T=0.3 s)": "SA(0.3)",
    "SA0P2": "SA(0.2)",
    "sa03": "SA(0.3)",
    "psa10": "SA(1.0)",
    "sa_0_3": "SA(0.3)",
    "SAT0_300": "SA(0.3)",
}
# With their size in g.
UNITS = {
    **dict.fromkeys((" (g)", " [g]", "_g", " in g", " (in g)", " (g, 5% damped)"), ("g", 1)),
    **dict.fromkeys((" (%g)", "_pctg", " [% of g]"), ("%g", 0.01)),
    **dict.fromkeys(
        (" (cm/s/s)", " [cm/s²]", "_cms2", " (gal)", "_cm_s2", " (cm s-2)", " cm/sec^2"),
        ("cm/s2", 0.01 / 9.80665),
    ),
    " (m/s**2)": ("m/s2", 1 / 9.80665),
    " (ft/s2)": ("ft/s2", 0.3048 / 9.80665),
    " (mg)": ("mg", 0.001),
}
LOGARITHMS = {"{}": float, "ln({})": math.log, "ln_{}": math.log, "log10 {}": math.log10}
LEVELS = (0.1, 0.4, 0.9)


def table(name, write, **columns):
    rows = zip((repr(write(level)) for level in LEVELS), *columns.values(), strict=True)
    return "\n".join("\t".join(map(str, row)) for row in [(name, *columns), *rows]) + "\n"


def as_each_kind(name, write=float):
    hazard = fragui.read_hazard(table(name, write, rate=(0.1, 0.01, 0.001)))
    (model,) = fragui.read_fragility(table(name, write, slight=(0.05, 0.5, 0.95)))
    (counts,) = fragui.read_observations(table(name, write, trials=(9, 9, 9), failures=(1, 4, 8)))
    return [
        (hazard.measure, hazard.unit, hazard.curve(0)[0].tolist()),
        (model.measure, model.unit, model[0].levels.tolist()),
        (counts.measure, counts.unit, counts.intensity.tolist()),
    ]


@settings(max_examples=120, derandomize=True, deadline=None)
@given(*(st.sampled_from(list(words)) for words in (MEASURES, UNITS, LOGARITHMS)))
def test_a_header_means_the_same_everywhere(measure, unit, logarithm):
    name, write = logarithm.format(measure) + unit, LOGARITHMS[logarithm]
    symbol, in_g = UNITS[unit]
    for found in as_each_kind(name, write):
        assert found == (MEASURES[measure], symbol, pytest.approx(LEVELS))

    place = {
        "lon": (13, 13.1, 13.2),
        "lat": (42,) * 3,
        "mean": [math.log(level * in_g) for level in LEVELS],
        "tau": (0.3,) * 3,
        "phi": (0.5,) * 3,
    }
    buildings = table("height", float, **place, state=(0, 1, 2))
    survey = fragui.read_survey(buildings, table(name, write, **place), measure=MEASURES[measure])
    assert survey.stations["recorded"].tolist() == pytest.approx([x * in_g for x in LEVELS])

    if write is float:
        (model,) = fragui.read_fragility(f"state\tMedian {name}\tbeta\nslight\t0.4\t0.5\n")
        assert (model.measure, model.unit) == (MEASURES[measure], symbol)


@pytest.mark.parametrize("unit", ["furlongs", "0.01 g", "kN/m2", "g x 100", "milli-g"])
def test_an_unknown_unit_is_never_dropped(unit):
    assert {found[:2] for found in as_each_kind(f"PGA ({unit})")} == {("PGA", unit)}
    (model,) = fragui.read_fragility(f"state\tMedian PGA [{unit}]\tbeta\nslight\t0.4\t0.5\n")
    with pytest.raises(fragui.InputError, match="no exact conversion"):
        fragui.failure_rate(model[0], fragui.demo.us_cities("PGA"))
    place = "lon,lat,mean,tau,phi,{}\n13,42,-1,0.3,0.5,1\n"
    with pytest.raises(fragui.InputError, match="no exact conversion"):
        fragui.read_survey(place.format("state"), place.format(f"PGA ({unit})"), measure="PGA")


@pytest.mark.parametrize(
    ("name", "measure", "unit"),
    [
        ("Drift (%)", "Drift", "%"),
        ("flow depth [m]", "flow depth", "m"),
        ("Wind speed (km/h)", "Wind speed", "km/h"),
        ("PGV_cm_s", "PGV", "cm/s"),
        ("PGA (RotD50)", "PGA", None),
        ("IM (-)", None, None),
    ],
)
def test_other_measures_and_remarks_agree_too(name, measure, unit):
    assert {found[:2] for found in as_each_kind(name)} == {(measure, unit)}


@pytest.mark.parametrize("name", ["longitude", "lognormal", "Logan", "catalog"])
def test_a_word_is_no_logarithm(name):
    assert read_header(name).log == ""


def test_brackets_that_differ_name_curves_and_states():
    sites = fragui.read_hazard("Return period,PGA (Dam),PGA (Bridge)\n100,0.1,0.2\n1000,0.4,0.5\n")
    assert (sites.names, sites.unit) == (("PGA (Dam)", "PGA (Bridge)"), None)
    text = "Median (Cracking),Beta (Cracking),Median (Crushing),Beta (Crushing)\n0.2,0.4,0.8,0.5\n"
    (model,) = fragui.read_fragility(text)
    assert (model.names, model.unit) == (("Cracking", "Crushing"), None)
