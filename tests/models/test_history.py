import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragui import DamageStates, Fragility, HazardCurves, InputError
from fragui.formats.source import Source
from fragui.models import history as module
from fragui.models.history import History, copy_into
from fragui.models.workspace import Workspace
from fragui.studies.arrival import receive
from fragui.studies.fit.state.onward import send_curves
from fragui.studies.registry import STUDIES
from fragui.studies.workspace_file import read_workspace, workspace_bytes

FILES = {
    "hazard": "Site,PGA (g),Annual rate\nQuay,0.01,1\nQuay,10,1e-6\nHill,0.01,0.1\nHill,10,1e-7\n",
    "model": "State,Median PGA (g),Beta\nslight,0.3,0.4\ncollapse,0.9,0.5\n",
    "counts": "PGA (g),Analyses,Collapses\n0.4,10,2\n0.5,10,5\n0.6,10,8\n",
    "unclear": "Bldg,Limit,Cap,Spread\nwall,cracks,0.3,0.5\n",
}
WALL = Fragility(0.01, 0.3, measure="Peak Interstory Drift Ratio")


def study(workspace, title):
    return STUDIES[title].study_in(workspace)


def opening(name):
    return lambda workspace: receive(workspace, Source.from_text(FILES[name], f"{name}.csv"))()


def another(workspace):
    other = Workspace(Fragility(2, 0.7))
    study(other, "Risk").years = 7
    copy_into(workspace, other)


CHANGES = {
    **{name: opening(name) for name in FILES},
    "median": lambda w: setattr(w.fragility, "median", w.fragility.median * 1.5),
    "state": lambda w: setattr(w.fragility, "state", len(w.fragility.loaded) - 1),
    "site": lambda w: setattr(w.hazard, "sites", list(w.hazard.loaded.names[-1:])),
    "pivot": lambda w: setattr(w.settings, "p", w.settings.p / 2),
    "component": lambda w: w.send(WALL, to="Risk"),
    "years": lambda w: setattr(study(w, "Risk"), "years", study(w, "Risk").years + 1),
    "example": lambda w: study(w, "Fit").load_example("stripes"),
    "send": lambda w: send_curves(study(w, "Fit"), "Rotate"),
    "cities": lambda w: study(w, "Hazard").use_cities(),
    "keep": lambda w: w.keep(),
    "reset": lambda w: study(w, "Rotate").reset(),
    "open": another,
}


def with_every_study():
    workspace = Workspace(in_app=True)
    for title in STUDIES:
        study(workspace, title)
    return workspace


def content(workspace):
    return json.loads(workspace_bytes(workspace))


@settings(max_examples=30)
@given(st.lists(st.sampled_from(sorted(CHANGES)), min_size=1, max_size=5))
def test_undo_and_redo_pass_through_the_files_that_save_would_have_written(names):
    workspace = with_every_study()
    history, steps = History(workspace), []
    for name in names:
        before = content(workspace)
        CHANGES[name](workspace)
        after = content(workspace)
        if history.record():
            steps.append((before, after))
        else:
            assert before | {"page": ""} == after | {"page": ""}
    for before, _ in reversed(steps):
        assert history.undo()
        assert content(workspace) == before
    assert not history.undo()
    for _, after in steps:
        assert history.redo()
        assert content(workspace) == after
    assert not history.redo()


def test_results_follow_an_undo_and_a_new_change_ends_the_redo():
    workspace = Workspace(hazard=HazardCurves([1e-3, 1e3], [1e2, 1e-10]))
    history, risk = History(workspace), study(workspace, "Risk")
    workspace.fragility.median = 1.0
    history.record()
    history.undo()
    # 1e-4 x⁻², with θ = 0.5 and β = 0.4.
    assert risk.at_site.risk.rates[0, 0] == pytest.approx(4e-4 * np.exp(0.32))
    risk.years = 10
    history.record()
    assert not history.redo()


def test_a_visit_is_no_step_but_undo_returns_to_where_the_change_was_made():
    history = History(workspace := Workspace())
    workspace.page, study(workspace, "Risk").view = "Risk", "Target"
    assert not history.record()
    study(workspace, "Risk").target = 0.02
    history.record()
    workspace.page, study(workspace, "Risk").view = "Learn", "Loss"
    history.record()
    history.undo()
    risk = study(workspace, "Risk")
    assert (workspace.page, risk.view, risk.target, history.done) == ("Risk", "Target", 0.01, [])


def test_a_page_first_opened_after_a_change_follows_its_undo():
    history = History(workspace := Workspace())
    workspace.send(WALL)
    history.record()
    assert study(workspace, "Risk").view == "Response"
    history.record()
    history.undo()
    assert (study(workspace, "Risk").view, study(workspace, "Risk").intensity) == ("One site", 0.5)


def test_a_result_that_nobody_asked_for_neither_is_a_step_nor_splits_a_drag():
    history = History(workspace := Workspace())
    risk = study(workspace, "Risk")
    workspace.settings.p = 0.3
    assert not history.record_apart(lambda: setattr(risk, "years", 1))
    workspace.settings.p = 0.4
    history.record()
    history.undo()
    assert (workspace.settings.p, risk.years, history.done) == (0.2, 1, [])


def test_the_history_is_bounded_in_steps_and_in_memory(monkeypatch):
    history = History(workspace := Workspace())
    for step in range(module.MOST_STEPS + 5):
        workspace.settings.beta_u = step
        history.record()
    assert len(history.done) == module.MOST_STEPS
    monkeypatch.setattr(module, "_MOST_BYTES", 2_500_000)
    levels = np.geomspace(0.01, 1, 125)
    for _ in range(6):  # Of 1 MB each.
        workspace.hazard.use(HazardCurves(levels, np.tile(1e-4 / levels, (1000, 1))))
        history.record()
    assert len(history.done) == 2


def test_a_copy_goes_its_own_way():
    frame = DamageStates([Fragility(0.3, 0.4), Fragility(0.9, 0.4)])
    first, second = Workspace(frame), Workspace()
    first.fragility.param.update(median=0.35)
    first.fragility.state = 1
    copy_into(second, first)
    second.fragility.state = 0
    second.fragility.median = 0.2
    second.fragility.state = 1
    assert [w.fragility.states[0].median for w in (first, second)] == [0.35, 0.2]
    with pytest.raises(InputError, match="no damage state"):
        second.fragility.state = 2


def test_a_fit_that_ends_after_its_inputs_were_undone_waits_for_their_redo():
    saved = Path(__file__).parents[1] / "fixtures" / "workspaces" / "version-1.json"
    workspace = read_workspace(Source.from_path(saved))
    history, survey = History(workspace), study(workspace, "Survey")
    first = survey.run
    survey.settings.seed = 5
    history.record()
    second = first._replace(inputs=survey.inputs)
    history.undo()
    assert not history.record_apart(lambda: survey.finish(second) or True)
    assert survey.shown_run is first
    assert history.redo()
    assert (survey.shown_run is second, survey.stale) == (True, False)
