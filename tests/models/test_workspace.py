import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError, TabulatedFragility
from fragui.core.risk.uncertainty import CurveSamples
from fragui.formats.source import Source
from fragui.formats.values import decode, encode
from fragui.models.workspace import Workspace
from fragui.studies.rotate.state import RotateStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes

FRAME = DamageStates(
    [
        Fragility(0.3, 0.4, measure="PGA", unit="g", no_damage_limit=0.05),
        TabulatedFragility([0.2, 0.6, 1.8], [0.1, 0.5, 0.9], name="collapse"),
    ],
    id="<frame>",
)


def reopened(workspace):
    return read_workspace(Source("saved.json", workspace_bytes(workspace)))


def test_the_explorers_parameters_are_read_and_set_from_python():
    explorer = fragui.views.RotationExplorer()
    explorer.settings.p = 0.1
    assert explorer.result.errors["ar"] == pytest.approx(-0.03789, abs=1e-5)
    explorer.hazard.sites = ["Boston MA"]
    assert explorer.result.errors["ar"] == pytest.approx(-0.04478, abs=1e-5)
    assert explorer.hazard.site == "Boston MA"
    assert fragui.views.RotationExplorer().settings.p == 0.2


@pytest.mark.parametrize(
    ("model", "name", "value", "message"),
    [
        ("settings", "p", 1, "strictly between 0 and 1"),
        ("settings", "beta_u", math.nan, "finite"),
        ("fragility", "beta", 0, "greater than 0"),
        ("fragility", "state", "collapse", "no damage state 'collapse'"),
        ("hazard", "measure", "PGV", "no curves for PGV"),
        ("hazard", "sites", ["Atlantis"], "no site 'Atlantis'"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(model, name, value, message):
    explorer = fragui.views.RotationExplorer()
    with pytest.raises(InputError, match=message):
        setattr(getattr(explorer, model), name, value)
    assert explorer.result.errors["ar"] == pytest.approx(0.009677, abs=1e-6)


def test_a_model_picks_the_hazard_on_its_measure():
    assert Workspace(FRAME).hazard.curves.measure == "PGA"


def test_each_state_keeps_its_own_edits_until_reset():
    model = Workspace(FRAME).fragility
    model.median = 0.35
    model.state = "collapse"
    assert model.median == pytest.approx(0.6, rel=1e-4)
    assert "lognormal" in model.curve_notices[-1]
    assert model.states[0].median == 0.35
    assert isinstance(model.states[1], TabulatedFragility)
    model.reset()
    assert model.states[0].median == 0.3


def test_samples_lapse_when_the_curve_is_edited():
    workspace = Workspace()
    workspace.send(FRAME, samples=CurveSamples(np.ones((3, 2)), np.ones((3, 2))))
    assert reopened(workspace).fragility.samples.medians.shape == (3, 2)
    workspace.fragility.beta = 0.5
    assert workspace.fragility.samples is None


def test_a_very_large_set_is_sampled_with_a_notice():
    cities = fragui.demo.us_cities()
    hazard = Workspace(hazard=HazardCurves(cities.levels, np.tile(cities.rates, (400, 1)))).hazard
    assert len(hazard.curves) == 10_000
    assert "10,000 of the 12,000 sites" in hazard.notices[0]
    assert hazard.curves.names[hazard.site_index] == hazard.site


def test_a_workspace_comes_back_with_its_data():
    sites = HazardCurves([0.01, 0.1, 10], [[1, 1e-2, 1e-7], [1, 1e-3, 0]], names=["=1+1", "B"])
    workspace = Workspace(FRAME, sites)
    workspace.fragility.median = 0.35
    workspace.fragility.state = 1
    workspace.hazard.site = "B"
    workspace.settings.p = 0.1
    workspace.study(RotateStudy)
    workspace.settings.ranges = {"p": (0.05, 0.3)}

    again = reopened(workspace)
    assert (again.fragility.state, again.hazard.site, again.settings.p) == (1, "B", 0.1)
    assert again.fragility.states[0] == workspace.fragility.states[0]
    assert again.fragility.states[1].probabilities.tolist() == [0.1, 0.5, 0.9]
    assert again.hazard.curves.rates.tolist() == sites.rates.tolist()
    assert again.settings.ranges == {"p": (0.05, 0.3)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "saved by a newer fragui"),
        ({"format": "other"}, "not a fragui workspace"),
        ({"rotation": {"beta_u": 0.2, "p": 7}}, 'part "rotation".*between 0 and 1'),
        ({"hazard": {"$type": "os.system"}}, 'part "hazard".*unknown'),
        ({"studies": {"rotate": {"error": "zz"}}}, 'part "studies"'),
        ({"fragility": []}, 'part "fragility"'),
    ],
)
def test_a_file_that_cannot_be_opened_is_explained(change, message):
    document = {**json.loads(workspace_bytes(Workspace())), **change}
    with pytest.raises(InputError, match=f"saved.json.*{message}"):
        read_workspace(Source("saved.json", json.dumps(document).encode()))


def through_json(value):
    return decode(json.loads(json.dumps(encode(value), allow_nan=False)))


@given(
    st.recursive(
        st.none()
        | st.booleans()
        | st.integers()
        | st.floats(allow_nan=False)
        | st.text()
        | st.binary(),
        lambda inner: st.lists(inner) | st.dictionaries(st.text() | st.just("$type"), inner),
        max_leaves=8,
    )
)
def test_plain_values_round_trip(value):
    assert through_json(value) == value


@pytest.mark.parametrize("rows", [3, 3000])
def test_arrays_and_tables_round_trip(rows):
    numbers = np.random.default_rng(0).normal(size=(rows, 2))
    numbers[0] = np.nan, np.inf
    np.testing.assert_array_equal(through_json(numbers), numbers, strict=True)
    frame = pd.DataFrame({"x": numbers[:, 0], "n": range(rows), "name": "=1+1"})
    pd.testing.assert_frame_equal(through_json(frame), frame)


def test_a_model_with_its_own_beta_u_keeps_its_mean_curve_and_is_not_widened_twice():
    pump = Fragility(1.2, 0.3).with_uncertainty(0.4)
    workspace = Workspace(DamageStates([Fragility(0.5, 0.2), pump]))
    model = workspace.fragility
    model.state = 1
    assert (workspace.settings.beta_u, model.beta, model.own_beta_u) == (0, 0.3, 0.4)
    assert not model.is_edited
    model.beta = 0.75
    model.state = 0
    assert (model.own_beta_u, model.states[1].beta) == (0, pytest.approx(0.85))


def test_how_beta_u_was_built_holds_until_the_slider_or_the_fit_changes():
    workspace, draws = Workspace(), np.array([[0.4], [0.6]])
    samples = CurveSamples(draws, draws, errors=np.array([0.15]))
    workspace.send(Fragility(0.5, 0.4), beta_u=0.15, samples=samples)
    workspace.settings.build_beta_u(replace(workspace.quality, modelling="B"))
    assert workspace.settings.beta_u == 0.25
    assert "the fit's sampling error, 0.15" in workspace.beta_u_basis
    with workspace.settings.param.update(beta_u=0.3):
        assert not workspace.beta_u_basis
    workspace.send(Fragility(0.7, 0.4))
    assert (workspace.beta_u_basis, workspace.quality.beta_u) == ("", 0.2)
