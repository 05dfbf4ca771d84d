import numpy as np
import pandas as pd
import pytest
from usgs_files import grid_xml

from fragui.demo.survey import simulated_survey


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, survey = tmp_path_factory.mktemp("survey"), simulated_survey(buildings=300)
    survey.buildings.to_csv(folder / "buildings.csv", index=False)
    survey.stations.to_csv(folder / "stations.csv", index=False)
    tables = folder / "buildings.csv", "--stations", folder / "stations.csv"
    return "survey", *tables, "--measure", "SA(0.3)"


def test_the_real_files_load_as_they_are(command, shared):
    folder = shared / "data" / "laquila"
    result = command(
        *("survey", folder / "survey.csv", "--stations", folder / "stations.csv"),
        *("--measure", "SA(0.3)", "--rupture", folder / "rupture.json"),
        *("--magnitude", 6.1, "--rake", -90, "--fixed", "--json"),
    ).json
    first = result["parameters"][0]
    assert (result["buildings"], result["stations"], len(result["parameters"])) == (56_410, 64, 36)
    assert (first["class"], first["parameter"], first["ess"], first["rhat"]) == (
        "A-L",
        "beta",
        None,
        None,
    )
    assert first["mean"] == pytest.approx(1.0862, rel=0.01)


def test_the_bayesian_fit_converges_repeats_and_writes_its_files(command, files, tmp_path):
    outputs = "-o", tmp_path / "fit.nc", "--ground-motion", tmp_path / "motion.csv"
    outputs += "--map", tmp_path / "map.svg", "--map-table", tmp_path / "map.csv"
    result = command(*files, "--seed", 7, "--json", *outputs).json
    table = pd.DataFrame(result["parameters"])
    assert table["parameter"][:3].tolist() == ["beta", "median_1", "median_2"]
    assert result["converged"]
    assert (table["ess"] >= 400).all()
    assert (table["rhat"] <= 1.01).all()
    assert command(*files, "--seed", 7, "--json").json["parameters"] == result["parameters"]
    grid = pd.read_csv(tmp_path / "map.csv")
    assert grid["sd"].mean() < grid["prior_sd"].mean()
    assert b"Posterior uncertainty" in (tmp_path / "map.svg").read_bytes()
    motion = pd.read_csv(tmp_path / "motion.csv")
    assert len(motion) == 300
    assert motion["sd"].mean() < motion["prior_sd"].mean()
    assert (tmp_path / "fit.nc").read_bytes().startswith(b"\x89HDF")
    assert "--overwrite" in command(*files, *outputs).err


def test_priors_reach_the_fit_and_a_short_run_says_that_it_has_not_converged(command, files):
    priors = "--prior", "beta_shape=4000", "--prior", "beta_scale=2000"
    lines = command(*files, "--max-draws", 20, *priors).out.splitlines()
    assert float(lines[2].split()[2]) == pytest.approx(0.5, abs=0.01)
    assert lines[20].startswith("Ground motion: the tables' own")
    assert lines[22].startswith("Notice: Not converged")


def test_an_epicentre_and_a_correlation_model_change_the_fixed_fit(command, files):
    point = "--epicentre", 13.38, 42.34, "--magnitude", 6.1, "--rake", -90
    variants = (), point, ("--correlation", "jayaram-baker-clustered")
    fits = [command(*files, "--fixed", "--json", *more).json["parameters"] for more in variants]
    assert len({round(fit[0]["mean"], 3) for fit in fits}) == 3


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--magnitude", 6), "need a --rupture"),
        (("--epicentre", 13, 42), "needs both"),
        (("--epicentre", 42.3, 13.4, "--magnitude", 6, "--rake", 0), "swapped"),
        (("--prior", "beta=1"), "no prior 'beta'"),
        (("--prior", "beta_shape=-1"), "greater than 0"),
        (("--column", "class"), "takes a name, ="),
        (("--fixed", "-o", "fit.nc"), "drop --fixed"),
        (("-o", "no/such/fit.nc"), "cannot be written"),
        (("--seed", -1), "The seed must be"),
    ],
)
def test_bad_input_exits_with_one_message(command, files, more, message):
    result = command(*files, *more)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_a_grid_serves_both_commands(command, tmp_path):
    """A quarter fail at 0.2 g and three quarters at 0.8 g, so θ = 0.4 g and β = ln 2/0.6745."""
    (grid := tmp_path / "grid.xml").write_bytes(
        grid_xml({"PGA %g": lambda x, y: 20 * 4 ** (x - 13), "SVEL": 300}, (13, 14), (43, 42))
    )
    rows = [f"{13 + n // 8},42.5,{int(n % 8 < 2 + 4 * (n // 8))}\n" for n in range(16)]
    (table := tmp_path / "survey.csv").write_text("lon,lat,state\n15,42,1\n" + "".join(rows))
    given = table, "--shakemap", grid, "--measure", "PGA", "--json"
    result = command("survey", *given, "--fixed", "--ground-motion", tmp_path / "out.csv").json
    assert [row["mean"] for row in result["parameters"]] == pytest.approx([1.02766, 0.4], 1e-4)
    assert result["component"] == "the larger horizontal"
    written = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert written[["building", "median", "vs30"]].tolist() == pytest.approx([2, 0.2, 300])
    assert "off the grid" in command("fit", *given).json["notices"][0]


def test_the_map_of_a_fixed_fit_is_the_prior(command, tmp_path):
    buildings = simulated_survey(buildings=300).buildings.assign(tau=0.3, phi=0.4)
    buildings.to_csv(path := tmp_path / "buildings.csv", index=False)
    outputs = "--map", tmp_path / "map.png", "--map-table", tmp_path / "map.csv"
    printed = command("survey", path, "--measure", "PGA", "--fixed", *outputs).out
    assert "The map's prior is interpolated" in printed
    grid = pd.read_csv(tmp_path / "map.csv")
    assert grid["median"].between(*np.exp(buildings["mean"].agg(["min", "max"]))).all()
    assert grid["sd"].to_numpy() == pytest.approx(0.5, rel=1e-3)
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--map", "map.pdf"), "End its name in .png or .svg"),
        (("--map", "nowhere/map.png"), "a folder that exists"),
        (("--map-table", "a.csv", "--ground-motion", "a.csv"), "name the same file"),
    ],
)
def test_a_maps_name_is_checked_before_anything_is_read(command, flags, message):
    assert message in command("survey", "absent.csv", "--measure", "PGA", *flags).err
