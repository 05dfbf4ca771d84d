import pytest

from fragui._files import DEMO_DATA


def test_the_defaults_are_porters_baseline_on_the_cities(command):
    result = command("rotate", "--json").json
    assert (result["median_rotated"], result["beta_total"]) == pytest.approx(
        (0.5203, 0.4472), abs=1e-4
    )
    assert result["errors"]["ar"] == pytest.approx(0.009677, abs=1e-6)
    assert result["unbiased_p"] == pytest.approx(0.17631, abs=1e-5)
    assert len(result["sites"]) == 30
    assert {"name", "rate", "rate_rotated"} <= set(result["sites"][0])
    top = result["tornado"]["ar"]["bars"][0]
    assert (top["name"], top["at_high"]) == ("p", pytest.approx(0.1069, abs=1e-4))
    assert result["notices"] == []


def test_a_file_and_flags(command):
    file = DEMO_DATA / "hazard" / "usgs2008_SA1P0.csv"
    result = command("rotate", file, "--p", 0.5, "--range", "p", 0.1, 0.2, "--json").json
    assert result["errors"]["hr"] == pytest.approx(0.04582, abs=1e-5)
    (bar,) = (bar for bar in result["tornado"]["ar"]["bars"] if bar["name"] == "p")
    assert bar["at_high"] == pytest.approx(0.009677, abs=1e-6)


def test_the_table_ends_with_the_answer(command):
    out = command("rotate").out
    assert "Los Angeles CA" in out
    assert "changes by +1.0% on average (-2.9% to +14.0%)" in out


def test_what_does_not_exist_is_null(command, tmp_path):
    file = tmp_path / "calm.csv"
    file.write_text("name,lon,lat,0.1,0.2,0.4\nA,0,0,0,0,0\nB,1,1,0.01,0.001,0\n")
    result = command("rotate", file, "--beta-u", 0, "--json").json
    assert [(site["name"], site["ratio"]) for site in result["sites"]] == [("A", None), ("B", 1)]
    assert result["unbiased_p"] is None
    assert any("every pivot" in notice for notice in result["notices"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--beta", "0"], "β must be greater than 0"),
        (["--p", "1.5"], "strictly between 0 and 1"),
        (["--median", "nan"], "must be a finite number"),
        (["--beta-u", "wide"], "--beta-u"),
        (["--range", "p", "0", "1"], "The low p"),
        (["--range", "q", "0.1", "0.2"], "'q'"),
        (["--site", "Atlantis"], "no site 'Atlantis'"),
        (["missing.csv"], "missing.csv: there is no such file"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, arguments, message):
    result = command("rotate", *arguments, "--json")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
