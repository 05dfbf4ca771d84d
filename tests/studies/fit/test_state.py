import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fragui import Fragility, InputError
from fragui.charts.image import to_image
from fragui.demo.observations import EXAMPLES
from fragui.fitting.observations import Observations
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import FitData
from fragui.studies.fit.state.onward import export_curves, send_curves
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.ui.screen import Screen
from fragui.views.widgets import FitExplorer

COUNTS = "PGA (g),N,Failures\n0.4,10,2\n0.5,10,5\n0.6,10,8\n"
MEDIAN = approx([0.493849], rel=2e-6)


@pytest.fixture
def study():
    study = Workspace().study(FitStudy)
    study.use(FitData.read(Source.from_text(COUNTS)))
    return study


def test_a_fit_goes_on_with_its_uncertainty(study):
    send_curves(study, "Rotate")
    workspace = study.workspace
    assert (workspace.page, workspace.hazard.measure) == ("Rotate", "PGA")
    assert workspace.fragility.median == approx(0.493849, rel=2e-6)
    assert workspace.settings.beta_u == approx(0.0297 / 0.4938, abs=2e-4)
    assert workspace.fragility.samples.medians.shape == (1000, 1)


def test_a_result_sent_on_does_not_become_its_own_prior(study):
    study.workspace.send(Fragility(0.7, 0.4, measure="PGA"))
    study.take_shared_prior()
    study.update = True
    before = study.fit.medians
    send_curves(study, "Risk")
    assert 0.494 < study.fit.medians[0] == before[0] < 0.7


def test_edits_and_undo(study):
    study.data.edit([["0.4", "10", "1"], ["0.9", "10", "9"], ["1.2", "", ""]])
    assert study.fit.medians == approx([0.6])
    assert "set aside" in study.fit.notices[0]
    study.data.undo()
    assert study.fit.medians == MEDIAN


def test_a_file_of_something_else_changes_nothing(study):
    for text in ("Sa,Annual rate\n0.1,0.01\n0.2,0.001\n", "<nrml></nrml>"):
        with pytest.raises(InputError):
            study.use(FitData.read(Source.from_text(text)))
    assert study.fit.medians == MEDIAN


def test_the_workspace_keeps_the_data_and_the_choices(study):
    study.load_example("losses")
    study.data.thresholds = "1e5, 1e7"
    study.prior = study.fit.model
    study.param.update(state="loss > 1e7", interval="bootstrap", seed=4, at=77, update=True)
    again = read_workspace(Source("saved", workspace_bytes(study.workspace))).study(FitStudy)
    assert again.save() == study.save()
    assert again.fit.medians.tolist() == study.fit.medians.tolist()
    assert (again.at, again.state_index, again.fit.bins) == (77, 1, True)


@pytest.mark.parametrize("format", ["table", "nrml", "pelicun"])
def test_every_group_is_exported(study, format):
    study.load_example("survey")
    study.group = "Masonry"
    file = read_fragility(export_curves(study, format)[0])
    assert list(file.ids) == ["Concrete", "Masonry"]
    assert [curve.median for curve in file["Masonry"]] == approx(study.fit.medians, rel=1e-5)


def test_slow_work_waits_for_a_job_and_goes_stale(study):
    study.load_example("survey")
    study.param.update(group="Masonry", draws=700)
    work, shares = study.analysis.monte_carlo_work, []
    with pytest.raises(InputError, match="Press Compute"):
        _ = study.analysis.monte_carlo
    study.analysis.finish(work, work.run(lambda share, _: shares.append(share)))
    study.at = 0.3
    assert len(study.analysis.monte_carlo.combined) == 700
    assert shares == sorted(shares) and len(shares) > 3
    study.sigma = 0.3
    with pytest.raises(InputError, match="Stale"):
        _ = study.analysis.monte_carlo


def test_the_notebook_widget_takes_tables_and_observations():
    frame = pd.read_csv(io.StringIO(COUNTS)).set_axis(list("abc"), axis=1)
    given = Observations.from_counts([0.4, 0.5, 0.6], [2, 5, 8], 10)
    for explorer in (
        FitExplorer(frame, intensity="a", trials="b", outcome="c"),
        FitExplorer(given),
    ):
        explorer.__panel__()
        explorer.settings.tab = "Data"
        assert explorer.result.medians == MEDIAN
    assert FitExplorer(given, prior=Fragility(0.8, 0.4)).result.method == "bayesian"


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_figure_of_every_example_has_data(example):
    explorer = FitExplorer()
    explorer.settings.load_example(example)
    explorer.settings.draws = 40
    screen = Screen(explorer.settings)
    explorer._part.layout(screen)
    results = [card.make() for card in screen.cards_of(explorer._part.tabs())]
    charts = [result for result in results if hasattr(result, "marks")]
    assert len(charts) == {"cloud": 5, "ida": 4, "response-stripes": 4, "onsets": 3}.get(
        example, 12
    )
    for chart in charts:
        assert np.isfinite(chart.spans()).all()
        assert any(np.isfinite(chart.columns(mark).get("x", [])).sum() > 1 for mark in chart.marks)
    assert b"<svg" in to_image(charts[0], "svg")


@pytest.mark.parametrize(
    ("header", "scale", "allowed"),
    [("Htot", 1, True), ("PGV (cm/s)", 100, True), ("PGA (g)", 100, False), ("IM", 1, False)],
)
def test_the_page_bins_the_data_that_the_command_does(header, scale, allowed, command, tmp_path):
    rows = [f"{x * scale},10,{k}" for x, k in [(0.1, 1), (0.3, 2), (0.9, 4), (3, 6), (9, 9)]]
    (path := tmp_path / "data.csv").write_text("\n".join([f"{header},trials,failures", *rows]))
    explorer, run = FitExplorer(path), command("fit", path, "--bins", "--json")
    explorer.settings.bins = True
    assert explorer.settings.allows_bins == explorer.result.bins == (run.code == 0) == allowed
    if allowed:
        assert explorer.result.medians == [run.json["fits"][0]["median"]]
