import math

import pytest

FILES = {
    "hazard.csv": "Site 4\nb;a;c\n100;0.001;7\n1e-8;100;7\n",
    "model.csv": "p,q,r\nwall,490.3325,0.4\n",
    "stripes.csv": "Sa,Collapses\n0.2,0\n0.4,2\n0.6,7\n",
    "buildings.csv": "lon,lat,damage,Typ\n13.4,42.3,0,A\n13.5,42.3,2,B\n",
    "stations.csv": "lon,lat,PGA (%g)\n13.4,42.3,25\n",
    "logs.csv": "log PGA,annual rate\n-1,0.01\n0,0.0001\n",
}
MODEL = ("--column", "median=q", "--column", "beta=3", "--as-measure", "PGA", "--as-unit", "gal")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def test_each_table_of_a_command_has_its_own_flags(command):
    hazard = ("--hazard-column", "level=a", "--hazard-column", "rate=b", "--hazard-as-unit", "g")
    result = command("risk", "hazard.csv", "model.csv", *MODEL, *hazard, "--json").json
    # The hazard is the power law 1e-4 x⁻², and the median is 0.5 g.
    expected = 1e-4 * 0.5**-2 * math.exp((2 * 0.4) ** 2 / 2)
    assert result["sites"][0]["states"][0]["rate"] == pytest.approx(expected, rel=1e-6)


def test_a_question_about_the_hazard_names_the_hazards_flags(command):
    assert "--hazard-label 'log PGA=ln PGA'" in command("risk", "logs.csv", "model.csv", *MODEL).err
    assert " --label 'log PGA=ln PGA'" in command("rotate", "logs.csv").err


def test_a_file_rotated_in_place_is_reported_with_the_same_choices(command):
    result = command(
        "rotate-model", "model.csv", *MODEL, "--beta-u", 0.3, "-o", "out.csv", "--json"
    )
    assert result.json["models"][0]["states"][0]["beta"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("arguments", "kind", "roles"),
    [
        (["stripes.csv", "--trials", 10], "observations", ["intensity", "outcome"]),
        (["buildings.csv"], "survey", ["longitude", "latitude", "state", None]),
        (
            ["buildings.csv", "--column", "class=4"],
            "survey",
            ["longitude", "latitude", "state", "class"],
        ),
        (["stations.csv"], "stations", ["longitude", "latitude", "recorded"]),
        (["model.csv", *MODEL], "fragility", ["state", "median", "beta"]),
    ],
)
def test_show_explains_every_kind_and_every_column(command, arguments, kind, roles):
    result = command("show", *arguments, "--json").json
    assert (result["kind"], [column["role"] for column in result["columns"]]) == (kind, roles)
    assert "Role" in command("show", *arguments).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "stripes.csv", "--hazard-sheet", "A"], "--hazard-sheet A describes --hazard"),
        (["rotate", "--transpose"], "--transpose describes a hazard file"),
        (["show", "model.csv", "--column", "median"], "takes a name, = and a value"),
        (["show", "model.csv", "--skip-rows", "two"], "not a list of rows"),
        (["show", "model.csv", "--sheet", "A"], "It is no workbook"),
        (["shwo", "model.csv"], "shwo is neither a file nor a command"),
    ],
)
def test_a_flag_is_never_ignored(command, arguments, message):
    result = command(*arguments)
    assert result.code == 2 and message in result.err
