import math
from statistics import NormalDist

import numpy as np
import pytest

from fragui import read_fragility

MODEL = """\
id,state,measure,unit,median,beta
wall,cracked,PGA,g,0.3,0.4
wall,fallen,PGA,g,0.9,0.6
"""
DRIFT = "frame,yield,Drift,%,1,0.4\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A model, and a hazard curve of slope 3 that is long enough for it."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.csv").write_text(MODEL)
    (tmp_path / "mixed.csv").write_text(MODEL + DRIFT)
    points = "".join(f"{level},{1e-4 * level**-3}\n" for level in np.geomspace(1e-4, 1e3, 8))
    (tmp_path / "hazard.csv").write_text(f"PGA (g),annual rate\n{points}")
    return tmp_path


def test_every_curve_is_rotated_in_the_files_own_format(command, files):
    run = command("rotate-model", "model.csv", "--beta-u", 0.3, "--p", 0.1, "-o", "out", "--json")
    cracked, fallen = read_fragility("out")["wall"]
    assert (cracked.median, cracked.beta) == pytest.approx((0.3 * math.exp(0.1281552), 0.5))
    assert fallen.beta == pytest.approx(math.sqrt(0.45))
    assert run.json["models"][0]["states"][0]["median"] == cracked.median
    assert (run.json["pivots"], run.json["notices"]) == ({"wall": [0.1, 0.1]}, [])


def test_the_table_shows_before_and_after(command, files):
    out = command("rotate-model", "model.csv", "--beta-u", 0.3, "-o", "out.xml", "--to", "nrml").out
    assert out.splitlines()[1].split() == ["wall", "cracked", "0.3", "0.4", "0.3263", "0.5", "0.2"]
    assert "Wrote out.xml: 1 fragility model (NRML 0.5)." in out


def test_each_curve_gets_the_pivot_of_the_closed_form(command, files):
    flags = ("--beta-u", 0.3, "--p", "unbiased", "--hazard", "hazard.csv", "-o", "out", "--json")
    run = command("rotate-model", "mixed.csv", *flags, "--other-p", 0.25)
    exact = [NormalDist().cdf(-3 * (math.hypot(beta, 0.3) + beta) / 2) for beta in (0.4, 0.6)]
    assert run.json["pivots"] == {"wall": pytest.approx(exact, rel=1e-6), "frame": [0.25]}
    assert any("frame have no unbiased pivot" in notice for notice in run.json["notices"])
    # On a power law, λ is proportional to θ^−k exp(k²β²/2).
    rates = [s.median**-3 * math.exp(4.5 * s.beta**2) for s in read_fragility("out")["wall"]]
    assert rates == pytest.approx([0.3**-3 * math.exp(0.72), 0.9**-3 * math.exp(1.62)], rel=1e-6)


def test_a_hazard_file_with_several_measures_serves_each(command, files, shared):
    hazard = shared / "samples" / "hazard" / "usgs_uht_static_2014.json"
    (files / "two.csv").write_text(MODEL + "tower,failure,SA(1),g,0.5,0.4\n")
    run = command(
        "rotate-model", "two.csv", "--p", "unbiased", "--hazard", hazard, "-o", "o", "--json"
    )
    assert 0 < run.json["pivots"]["tower"][0] < 0.5
    assert run.json["pivots"]["tower"][0] != pytest.approx(run.json["pivots"]["wall"][0], rel=0.01)


def test_crossings_that_rotation_makes_are_noticed(command, files):
    (files / "tables.csv").write_text(
        "PGA (g),slight,severe\n0.2,0,0\n0.4,0.1,0.1\n0.6,0.9,0.2\n0.8,1,0.3\n"
    )
    assert command("show", "tables.csv", "--json").json["notices"] == []
    notices = command("rotate-model", "tables.csv", "-o", "out", "--json").json["notices"]
    assert any("Rotation makes curves cross" in notice for notice in notices)
    assert any("misfit" in notice for notice in notices)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["model.csv", "--p", 20], "For 20%, give 0.2"),
        (["model.csv", "--p", "best"], "a number or 'unbiased'"),
        (["model.csv", "--beta-u", -1], "0 or more"),
        (["model.csv", "--p", "unbiased"], "needs hazard curves"),
        (["model.csv", "--hazard", "hazard.csv"], "only with --p unbiased"),
        (
            ["mixed.csv", "--p", "unbiased", "--hazard", "hazard.csv"],
            "on Drift but the hazard is on PGA",
        ),
        (["hazard.csv"], "hazard curves, but a fragility model is needed"),
    ],
)
def test_bad_input_writes_nothing(command, files, arguments, message):
    run = command("rotate-model", *arguments, "-o", "out")
    assert (run.code, run.out, (files / "out").exists()) == (2, "", False)
    assert message in run.err


def test_a_hazard_file_named_for_another_measure_is_refused(command, files):
    (files / "site_SA1P0.csv").write_text("level,annual rate\n0.01,0.1\n10,1e-7\n")
    run = command(
        "rotate-model", "model.csv", "--p", "unbiased", "--hazard", "site_SA1P0.csv", "-o", "out"
    )
    assert "The fragility is on PGA, but the name of site_SA1P0.csv suggests SA(1.0)" in run.err


def test_the_input_is_overwritten_only_when_asked(command, files):
    refused = command("rotate-model", "model.csv", "-o", "model.csv")
    assert (refused.code, refused.out, (files / "model.csv").read_text()) == (2, "", MODEL)
    assert command("rotate-model", "model.csv", "-o", "model.csv", "--overwrite").code == 0
    assert read_fragility("model.csv")[0][0].beta == pytest.approx(math.sqrt(0.2))


def test_a_chain_of_conversions_returns_the_curves(command, files):
    command("convert", "mixed.csv", "--id", "wall", "-o", "a.xml")
    command("convert", "a.xml", "--to", "pelicun", "-o", "b.csv")
    command("convert", "b.csv", "-o", "c.xlsx")
    formats = [read_fragility(name).format for name in ("a.xml", "b.csv", "c.xlsx")]
    assert formats == ["NRML 0.5", "pelicun table", "table of medians and β"]
    (wall,) = read_fragility("c.xlsx")
    assert [n for s in wall for n in (s.median, s.beta)] == pytest.approx([0.3, 0.4, 0.9, 0.6])


def test_convert_asks_for_a_missing_measure(command, files):
    (files / "bare.csv").write_text("median,beta\n5,0.4\n")
    assert "(--measure)" in command("convert", "bare.csv", "-o", "a.xml").err
    run = command(
        "convert", "bare.csv", "-o", "a.xml", "--measure", "PGA", "--unit", "m/s2", "--json"
    )
    assert run.json["models"][0]["states"][0]["median"] == pytest.approx(5 / 9.80665)
