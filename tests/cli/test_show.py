import math

import pytest

MEASURES = "Return period,PGA (g),SA(1.0) (g)\n100,0.1,0.05\n500,0.2,0.15\n"


@pytest.fixture
def show(command, tmp_path):
    def run(text, *flags):
        path = tmp_path / "input.csv"
        path.write_text(text, encoding="utf-8")
        return command("show", path, *flags)

    return run


def test_every_measure_is_listed_in_file_order(show):
    result = show(MEASURES, "--json").json
    assert (result["kind"], result["notices"]) == ("hazard", [])
    keys = ("measure", "unit", "levels", "rates")
    assert [[curve[key] for key in keys] for curve in result["curves"]] == [
        ["PGA", "g", [0.1, 0.2], [0.01, 0.002]],
        ["SA(1.0)", "g", [0.05, 0.15], [0.01, 0.002]],
    ]


def test_the_readable_form_sums_up_many_curves_and_lists_one(show):
    assert "2 hazard curves" in show(MEASURES).out
    lines = show(MEASURES, "--measure", "sa(1)").out.splitlines()
    assert ["0.15", "0.002", "500"] in [line.split() for line in lines]


def test_the_flags_say_what_the_file_does_not(show):
    text = "0.1,0.1\n0.5,0.02\n"
    assert "Notice: ASSUMED" in show(text).out
    flags = ("--poe-years", 50, "--measure", "pgv", "--unit", "cm/s", "--json")
    (curve,) = show(text, *flags).json["curves"]
    assert (curve["measure"], curve["unit"]) == ("PGV", "cm/s")
    assert curve["rates"][0] == pytest.approx(-math.log(0.9) / 50)


def test_a_site_can_be_chosen(show):
    text = "site,0.1,0.2\nA,0.1,0.01\n=1+1,0.2,0.02\n"
    (curve,) = show(text, "--site", "=1+1", "--json").json["curves"]
    assert curve["rates"] == [0.2, 0.02]
    assert "There is no site 'C'" in show(text, "--site", "C").err


def test_fragility_tables_are_recognised(show):
    result = show("state,median,beta\nslight,0.2,0.6\ncomplete,0.9,0.5\n", "--json").json
    assert result["kind"] == "fragility"
    assert [state["median"] for state in result["models"][0]["states"]] == [0.2, 0.9]
    result = show("PGA (g),slight\n0.1,0.2\n0.5,0.9\n", "--json").json
    assert result["models"][0]["states"][0]["probabilities"] == [0.2, 0.9]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", [], "it is empty"),
        ("a,b\nc,d\n", [], "Say what it holds"),
        ("im,rate\n0.1,1e-4\n0.2,1e-3\n0.3,1e-2\n", [], "rises"),
        ("im,poe\n0.1,0.1\n0.2,0.02\n", [], "--poe-years"),
        ("im,poe\n0.1,0.1\n0.2,0.02\n", ["--poe-years", "0"], "greater than 0"),
        ("<nrml><vulnerabilityModel/></nrml>", [], "vulnerability model"),
        (MEASURES, ["--measure", "PGV"], "none for PGV"),
    ],
)
def test_bad_input_gives_one_message(show, text, flags, message):
    result = show(text, *flags)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_every_sample_is_shown_as_its_own_kind(command, shared):
    not_models = ("LICENSE", "answer")
    for kind in ("hazard", "fragility"):
        for path in (shared / "samples" / kind).iterdir():
            result = command("show", path, "--poe-years", 50, "--json")
            if any(word in path.name for word in not_models):
                assert result.code == 2, path.name
            else:
                expected = "consequences" if "repair" in path.name else kind
                assert result.json["kind"] == expected, path.name


def test_a_file_name_that_suggests_another_measure_stops_a_rate(command, tmp_path):
    hazard, model = tmp_path / "curves_SA1P0.csv", tmp_path / "model.csv"
    hazard.write_text("im,rate\n0.1,0.01\n1,0.0001\n")
    model.write_text("state,measure,median,beta\nslight,PGA,0.3,0.5\n")
    assert (
        "on PGA, but the name of curves_SA1P0.csv suggests SA(1.0)"
        in command("risk", hazard, model).err
    )
    assert command("risk", hazard, model, "--measure", "PGA").code == 0
