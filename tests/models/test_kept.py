"""On the hazard 1e-4 x⁻², a lognormal curve fails at the rate 1e-4 θ⁻² exp(2β²)."""

import math
from statistics import NormalDist

import numpy as np
import pytest

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError, TabulatedFragility
from fragui.charts.comparison import comparison_table, curves_chart, sites_chart
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.workspace_file import read_workspace, workspace_bytes


def hazard(measure, scale=1):
    rates = np.outer([scale, 2 * scale], [1e2, 1e-10])
    return HazardCurves([1e-3, 1e3], rates, names=["Quay", "Hill"], measure=measure, unit="g")


def rate(median, beta):
    return 1e-4 / median**2 * math.exp(2 * beta**2)


def columns(workspace):
    return comparison_table(workspace.comparison(), 30).columns


def test_kept_models_stay_as_they_were_and_follow_the_site():
    workspace = Workspace(Fragility(0.5, 0.4), hazard("PGA"))
    workspace.settings.param.update(beta_u=0.3, p=0.1)
    workspace.keep(" As  built ")
    workspace.fragility.median, workspace.settings.beta_u, workspace.hazard.site = 1, 0, "Hill"
    table = columns(read_workspace(Source("saved.json", workspace_bytes(workspace))))
    moved = 0.5 * math.exp(-NormalDist().inv_cdf(0.1) * 0.1)
    assert list(table["Model"]) == ["Live", "As built"]
    assert table["θ′ (g)"] == pytest.approx([1, moved])
    assert table["λ (per yr)"] == pytest.approx([2 * rate(1, 0.4), 2 * rate(0.5, 0.4)])
    assert table["P′ in 30 yr"][1] == pytest.approx(1 - math.exp(-60 * rate(moved, 0.5)))

    workspace.bring_back(workspace.kept.models[0])
    assert (workspace.fragility.median, workspace.settings.beta_u) == (0.5, 0.3)


def test_a_model_in_another_unit_is_converted_and_states_match_by_name():
    states = [
        Fragility(m, 0.4, measure="PGA", unit="cm/s2", name=n)
        for n, m in (("a", 98.0665), ("b", 980.665))
    ]
    workspace = Workspace(DamageStates(states), hazard("PGA"))
    workspace.keep()
    workspace.send(Fragility(2, 0.4, measure="PGA", unit="g", name="b"))
    assert columns(workspace)["θ (g)"] == pytest.approx([2, 1])
    assert not workspace.comparison().notices
    workspace.send(Fragility(2, 0.4, measure="PGA", unit="g", name="c"))
    assert list(columns(workspace)["State"]) == ["c", "a"]
    assert [notice.code for notice in workspace.comparison().notices] == ["matched-states"]


def test_a_model_on_another_measure_gets_its_own_hazard_or_no_rate():
    workspace = Workspace()
    workspace.hazard.use({"PGA": hazard("PGA"), "SA(1.0)": hazard("SA(1.0)", 10)})
    workspace.keep("On PGA")
    workspace.hazard.measure = "SA(1.0)"
    assert columns(workspace)["λ (per yr)"] == pytest.approx(np.array([10, 1]) * rate(0.5, 0.4))
    assert "On PGA" not in [mark.label for mark in curves_chart(workspace.comparison(), True).marks]
    workspace.hazard.use(hazard("SA(1.0)"))
    assert np.isnan(columns(workspace)["λ (per yr)"][1])
    assert "“On PGA” has no rate: Quay has no curve for PGA." in workspace.comparison().notices
    assert np.isfinite(sites_chart(workspace.comparison(), True, 50).spans()).all()


def test_a_table_that_no_lognormal_fits_still_has_its_rate():
    flat = TabulatedFragility([1e-3, 1e3], [0.5, 0.5], measure="PGA", unit="g")
    workspace = Workspace(flat, hazard("PGA"))
    workspace.keep()
    workspace.send(Fragility(1, 0.4))
    table = columns(workspace)
    assert table["λ (per yr)"][1] == pytest.approx(50)
    assert np.isnan(table["λ′ (per yr)"][1])


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["a", "A"], "is taken"),
        (["live"], "is taken"),
        (["x" * 41], "1 to 40"),
        ([""] * 6, "Up to 5"),
    ],
)
def test_a_name_must_tell_the_models_apart(names, message):
    workspace = Workspace()
    for name in names[:-1]:
        workspace.keep(name)
    with pytest.raises(InputError, match=message):
        workspace.keep(names[-1])
    assert len(workspace.kept.models) == len(names) - 1


@pytest.mark.parametrize("kind", ["RotationExplorer", "RiskExplorer"])
def test_a_notebook_keeps_and_compares(kind):
    explorer = getattr(fragui.views, kind)(Fragility(0.5, 0.4), hazard("PGA"))
    explorer.keep("Before")
    explorer.fragility.median = 2
    table = explorer.comparison
    assert list(table.index) == ["Live", "Before"]
    assert list(table["rate"]) == pytest.approx([rate(2, 0.4), rate(0.5, 0.4)])
    assert table["probability"]["Live"] == pytest.approx(1 - math.exp(-50 * rate(2, 0.4)))


def test_a_model_that_named_no_measure_comes_back_on_the_one_that_it_was_kept_on():
    workspace = Workspace()
    workspace.keep()
    workspace.hazard.use(hazard("PGA"))
    workspace.bring_back(workspace.kept.models[0])
    assert workspace.measure == "SA(1.0)"
    assert np.isnan(columns(workspace)["λ (per yr)"]).all()
