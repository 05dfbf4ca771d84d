"""The liquefaction study's conventions and its Htot, in the reader, the commands and the page."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fragui
from fragui.charts.marks import Points, Raster
from fragui.formats.observations.grid import read_grid
from fragui.formats.recognition import understand
from fragui.formats.source import Source
from fragui.models.history import History
from fragui.models.workspace import Workspace
from fragui.studies.arrival import receive
from fragui.studies.fit.analysis.htot import HtotAnalysis
from fragui.studies.fit.figures.htot import htot_map
from fragui.studies.fit.page import FitPage
from fragui.studies.fit.state import FitStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes

# With ≥, 1 of 4 fail at 10 and 3 of 4 at 40, so the median is 20. With >, it is 40.
LOSSES = "Htot (km2),Hlim,sd,Loss\n" + "".join(
    f"{x},100,6,{loss}\n"
    for x, losses in ((10, (0, 0, 0, 2e4)), (40, (0, 1e4, 2e4, 3e4)))
    for loss in losses
)
GRID = (
    "Event,lon,lat,LSE (%),Area (km2),PGA (%g)\n"
    "A,-122.0,47.0,25,4,30\nA,-121.9,47.0,0.4,4,30\nA,-122.0,47.1,50,4,10\nA,-121.9,47.1,50,4,9\n"
    "B,-122.0,47.0,10,2,50\n"
)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(text)
        return tmp_path / "data.csv"

    return write


def opened(text):
    workspace = Workspace()
    study = workspace.study(FitStudy)
    receive(workspace, Source("data.csv", text.encode()))()
    return study


def reopened(study):
    return read_workspace(Source("saved.json", workspace_bytes(study.workspace))).study(FitStudy)


@pytest.mark.parametrize(
    ("flags", "state", "median", "told"),
    [((), "loss > 1e4", 40, "not counted"), (("--inclusive",), "loss ≥ 1e4", 20, "are counted")],
)
def test_a_loss_on_a_threshold(command, file, flags, state, median, told):
    result = command("fit", file(LOSSES), "--thresholds", "1e4", "--json", *flags).json
    assert (result["fits"][0]["state"], result["fits"][0]["median"]) == (state, approx(median))
    assert any(f"threshold (1 here) {'are ' * (not flags)}{told}" in n for n in result["notices"])
    (data,) = fragui.read_observations(LOSSES, thresholds=[1e4], inclusive=bool(flags))
    assert fragui.fit_fragility(data).medians == approx([median])


def test_conventions_without_effect_are_refused_or_named(command, file):
    counts = file("PGA (g),N,Failures\n0.4,10,2\n0.6,10,8\n")
    assert "thresholds apply to losses" in command("fit", counts, "--inclusive").err
    assert "serves --monte-carlo" in command("fit", counts, "--intensity-is-median").err
    text = "Htot,Hlim,p,q,Loss\n10,100,2,18,0\n40,100,4,6,2e4\n"
    (data,) = fragui.read_observations(text, intensity_is_median=True)
    assert data.uncertainty.q.tolist() == [18, 6]
    assert any(n.code == "overruled" and "both shapes" in n for n in data.notices)


@pytest.mark.parametrize("column", ["sd", "p"])
@pytest.mark.parametrize("centre", ["mean", "median"])
def test_the_intensity_is_the_mean_or_the_median_of_its_beta(column, centre):
    text = LOSSES.replace("sd", column)
    (data,) = fragui.read_observations(text, intensity_is_median=centre == "median")
    beta = stats.beta(data.uncertainty.p, data.uncertainty.q, scale=100)
    assert getattr(beta, centre)() == approx(data.intensity)
    assert (beta.std() if column == "sd" else data.uncertainty.p) == approx([6] * 8)


def test_the_command_says_that_it_took_the_mean(command, file):
    flags = "fit", file(LOSSES), "--thresholds", "1e4", "--monte-carlo", 20, "--draws", 50, "--json"
    mean, median = command(*flags).json, command(*flags, "--intensity-is-median").json
    assert [any("the mean of its beta" in n for n in r["notices"]) for r in (mean, median)] == [
        True,
        False,
    ]
    assert mean["monte_carlo"] != median["monte_carlo"]


def test_the_pages_conventions_are_reported_saved_and_undone():
    study = opened(LOSSES)
    study.data.thresholds = [1e4]
    history = History(study.workspace)
    study.data.param.update(inclusive=True, intensity_is_median=True)
    history.record()
    for each in (study, reopened(study)):
        given = each.observations.uncertainty
        assert each.fit.medians == approx([20])
        assert stats.beta(given.p, given.q, scale=100).median()[0] == approx(10)
    facts = FitPage(study).facts()
    assert facts["A loss reaches a state"] == "at or above its threshold"
    assert facts["Each intensity is"] == "the median of its beta distribution"
    history.undo()
    assert study.fit.medians == approx([40])


def test_the_conventions_outlast_the_import_step_but_not_other_data():
    study = opened(LOSSES)
    study.data.inclusive = True
    receive(study.workspace, study.data.chosen_source)()
    assert study.data.inclusive
    receive(study.workspace, Source("other.csv", LOSSES.replace("40,", "41,").encode()))()
    assert not study.data.inclusive


def test_htot_from_the_command(command, file, tmp_path):
    result = command("htot", file(GRID), "--json").json
    assert result["events"] == [
        {"event": "A", "htot": 3, "cells": 4, "cells_counted": 2},
        {"event": "B", "htot": approx(0.2), "cells": 1, "cells_counted": 1},
    ]
    assert (result["unit"], result["shaking_threshold"]) == ("km²", 10)
    assert result["notice_codes"] == ["assumed-value"]
    every = "htot", file(GRID), "--probability-threshold", 0, "--shaking-threshold", 0
    printed = command(*every, "--event", "A", "--map", image := tmp_path / "map.svg").out
    assert "5.016" in printed and "Notice" not in printed
    assert b"<svg" in image.read_bytes()
    assert "--overwrite" in command(*every, "--event", "B", "--map", image).err


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (GRID, ("--map", "m.png"), "as in --event 'A'"),
        (GRID, ("--event", "C"), "no event 'C'. Choose 'A' and 'B'"),
        (GRID, ("--event", "A", "--map", "m.pdf"), "End its name in .png or .svg"),
        (GRID, ("--probability-threshold", 5), "from 0 to 1"),
        (GRID.replace("PGA (%g)", "PGV (cm/s)"), (), "Give --shaking-threshold"),
        (GRID.replace("PGA (%g)", "PGA"), (), "Give --shaking-threshold"),
        (GRID.replace("47.1", "5200000"), ("--event", "A", "--map", "m.png"), "row 4"),
        ("P,Area\n0.5,4\n", ("--map", "m.png"), "Add columns Longitude and Latitude"),
    ],
)
def test_htot_refuses(command, file, monkeypatch, tmp_path, text, flags, message):
    monkeypatch.chdir(tmp_path)
    result = command("htot", file(text), *flags)
    assert (result.code, message in result.err) == (2, True), result.err


def test_a_grid_with_positions_is_no_list_of_stations_and_its_repeats_are_named():
    found = understand(Source("cells.csv", (GRID + "B,-122.0,47.0,10,2,50\n").encode()))
    assert found.content.name == "grid"
    assert "Row 7 has the position of an earlier cell" in found.value.notices[0]


def test_the_map_shows_each_cell_in_its_place():
    def drawn(text, kind):
        chart = htot_map(HtotAnalysis(read_grid(text), 0.005, 10), "A")
        return [mark for mark in chart.marks if isinstance(mark, kind)]

    (picture,) = drawn(GRID, Raster)
    np.testing.assert_array_equal(picture.values, [[0.25, np.nan], [0.5, np.nan]])
    assert (picture.x, picture.y) == (approx((-122.05, -121.85)), approx((46.95, 47.15)))
    (picture,) = drawn(GRID.replace("-122.0", "179.95").replace("-121.9", "-179.95"), Raster)
    assert (picture.values[0, 0], picture.x) == (0.25, approx((-180.1, -179.9)))
    grey, inked = drawn(GRID.replace("-121.9,47.1", "-121.67,47.1"), Points)
    assert (grey.x.tolist(), inked.values.tolist()) == ([-121.9, -121.67], [0.25, 0.5])


def test_the_page_gives_the_commands_htot_and_keeps_its_event():
    study = opened(GRID)
    assert study.htot.totals == {"A": 3, "B": approx(0.2)}
    study.grid_event = "B"
    page = FitPage(reopened(study))
    assert page.answer().startswith("Htot is 0.2 km² for B")
    assert "PGA of at least 10 %g" in page.facts()["Cells that count"]
    study.use_grid(read_grid(GRID.replace("PGA (%g)", "PGV (cm/s)")))
    assert "meant for PGA in g" in FitPage(study).notices()[0]
