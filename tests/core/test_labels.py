"""Things are paired by their labels, and what cannot be paired is asked about."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError, Observations
from fragui.models.workspace import Workspace
from fragui.studies.risk.state import RiskStudy
from fragui.survey import Survey, fit_fixed, sample_posterior
from fragui.views import SurveyExplorer

HAZUS = fragui.demo.hazus_pga()["LF.C1.L.MC"]
SHAKING, GRADES = [0.15, 0.25, 0.3, 0.45, 0.6] * 2, [0, 0, 1, 1, 2, 0, 1, 1, 2, 2]
LEVELS = np.geomspace(1e-4, 1e3, 8)
WALL = Fragility(0.5, 0.4)


def power_law_rate(scale, slope, median=0.5, beta=0.4):
    return scale * median**-slope * np.exp((slope * beta) ** 2 / 2)


def graded(states):
    return Observations.from_states(SHAKING, GRADES, states=states, measure="PGA", unit="g")


def held_still(prior, data, **options):
    """With next to no doubt, an update returns the prior's curves, and so shows which it took."""
    doubt = {"median_uncertainty": 1e-4, "beta_uncertainty": 1e-4}
    return fragui.update_fragility(prior, data, **doubt, **options)


@pytest.mark.parametrize(
    "states",
    [["Moderate", "Extensive"], ["MODERATE ", "extensive damage"], ["moderate", "extensive"]],
)
def test_an_update_finds_the_priors_states_in_any_spelling(states):
    assert held_still(HAZUS, graded(states)).medians == pytest.approx([0.23, 0.41], rel=1e-3)


@pytest.mark.parametrize(
    ("prior", "states"),
    [
        (HAZUS, ["cracked", "spalled"]),
        (HAZUS, ["DS2", "DS3"]),
        (DamageStates(HAZUS.states[:2]), ["Moderate", "Extensive"]),
        (DamageStates(HAZUS.states[:2]), ["slight", "complete"]),
        (DamageStates([Fragility(m, 0.4) for m in (0.2, 0.3, 0.4)]), ["Moderate", "Extensive"]),
    ],
)
def test_states_that_cannot_be_matched_get_a_question(prior, states):
    with pytest.raises(InputError, match=r"Which is which\?.*prior_states"):
        fragui.update_fragility(prior, graded(states))


def test_the_question_can_be_answered():
    fit = held_still(HAZUS, graded(["cracked", "spalled"]), prior_states=["Moderate", "complete"])
    assert fit.medians == pytest.approx([0.23, 0.77], rel=1e-3)
    assert (
        "Of the prior's curves, cracked updates moderate and spalled updates complete."
        in fit.notices
    )
    with pytest.raises(InputError, match="another order"):
        fragui.update_fragility(HAZUS, graded(["extensive", "moderate"]))


@pytest.mark.parametrize("states", [None, ["minor", "moderate"]])
def test_numbered_states_and_synonyms_go_in_order_and_say_so(states):
    fit = held_still(DamageStates(HAZUS.states[:2]), graded(states))
    assert fit.medians == pytest.approx([0.16, 0.23], rel=1e-3)
    assert "matched-states" in [notice.code for notice in fit.notices]


@given(st.permutations(range(3)))
def test_source_probabilities_and_curves_follow_their_index(order):
    names, scales = ["Near", "Far", "Deep"], np.array([1e-4, 4e-4, 9e-4])
    sources = HazardCurves(LEVELS, np.outer(scales, LEVELS**-2), names=names)
    medians, odds = np.array([0.3, 0.5, 0.8]), [0.7, 0.2, 0.1]
    curves = pd.Series([Fragility(median, 0.4) for median in medians], index=names)
    risk = fragui.SourceRisk(curves.iloc[list(order)], sources)
    assert risk.rates == pytest.approx(power_law_rate(scales, 2, medians))
    # Over a very short time, the probability is the rate times the time.
    found = risk.probability_given(pd.Series(odds, index=names).iloc[list(order)], years=1e-6)
    assert found == pytest.approx(1e-6 * np.dot(odds, power_law_rate(scales, 2, medians)), rel=1e-4)
    with pytest.raises(InputError, match="for a, b and c, but the sources are Near"):
        risk.probability_given(pd.Series(odds, index=list("abc")), 50)


@pytest.mark.parametrize("labelled", [dict, pd.Series])
def test_loss_ratios_and_pivots_follow_the_states_names(labelled):
    model = DamageStates([Fragility(0.3, 0.4, name="slight"), Fragility(0.9, 0.4, name="complete")])
    ratios = labelled({"Complete": 1.0, "slight": 0.1})
    expected = 0.1 * 0.5 + 0.9 * norm.cdf(np.log(1 / 3) / 0.4)
    assert fragui.mean_loss_ratio(model, 0.3, loss_ratios=ratios) == pytest.approx(expected)
    rotated = model.rotate(0.3, labelled({"complete": 0.5, "slight": norm.cdf(-1)}))
    assert [curve.median for curve in rotated] == pytest.approx([0.3 * np.exp(0.1), 0.9])


def test_the_page_forgets_loss_ratios_that_were_for_other_states():
    def model(*names):
        return DamageStates([Fragility(k, 0.4, name=name) for k, name in enumerate(names, 1)])

    workspace = Workspace(model("slight", "moderate"))
    study = workspace.study(RiskStudy)
    study.loss_ratios = [0.02, 0.1]
    workspace.send(model("Slight", "Moderate"))
    assert study.loss_ratios == [0.02, 0.1]
    workspace.send(model("extensive", "complete"))
    assert study.loss_ratios == []


@given(st.permutations(range(3)))
def test_columns_are_paired_by_their_index(order):
    table = pd.DataFrame({"x": [0.4, 0.5, 0.6], "failed": [2, 5, 8], "p": [0.2, 0.5, 0.8]})
    shuffled = table.iloc[list(order)]
    fit = fragui.fit_fragility(Observations.from_counts(table["x"], shuffled["failed"], 10))
    assert fit.medians == pytest.approx([0.493849], rel=1e-5)
    assert fragui.TabulatedFragility(table["x"], shuffled["p"]).probability(0.45) == pytest.approx(
        0.35
    )
    htot = fragui.aggregate_liquefaction_hazard(table["p"], shuffled["failed"])
    assert htot == pytest.approx(0.4 + 2.5 + 6.4)


def test_other_selections_of_rows_are_refused():
    table = pd.DataFrame({"x": [0.3, 0.4, 0.5, 0.6], "failed": [1, 2, 5, 8]})
    with pytest.raises(InputError, match="cannot be paired"):
        Observations.from_counts(table["x"][[0, 2, 3]], table["failed"][[1, 2, 3]], 10)
    assert Observations.from_counts(table["x"][1:], pd.Series([2, 5, 8]), 10).size == 30


def test_a_frames_columns_follow_the_states_and_a_sites_values_its_name():
    reached = pd.DataFrame({"complete": [0, 1, 3], "slight": [2, 5, 8]})
    data = Observations.from_counts([0.4, 0.5, 0.6], reached, 10, states=["slight", "complete"])
    assert fragui.fit_fragility(data, separate_betas=True).medians[0] == pytest.approx(0.493849)
    rates = pd.DataFrame([[0.2, 0.02], [0.1, 0.01]], index=["B", "A"])
    sites = HazardCurves([0.1, 1], rates, names=["A", "B"], sd1=pd.Series({"B": 2.0, "A": 1.0}))
    assert (sites.rates[:, 0].tolist(), sites.sd1.tolist()) == ([0.1, 0.2], [1, 2])
    assert sites[pd.Series({"B": True, "A": False})].names == ("B",)


@pytest.mark.parametrize("index", [np.arange(60)[::-1], [f"b{n % 50}" for n in range(60)]])
def test_a_surveys_results_keep_the_buildings_index(index):
    random = np.random.default_rng(0)
    mean = np.linspace(-2.5, 0, 60)
    columns = {"longitude": np.linspace(13, 13.6, 60), "latitude": 42.0, "class": "A", "mean": mean}
    state = (mean + random.normal(0, 0.6, 60) > -1.2).astype(int)
    table = pd.DataFrame({**columns, "tau": 0.2, "phi": 0.4, "state": state}, index=index)
    survey = Survey(table, measure="PGA")
    table["median"] = survey.ground_motion()["median"]
    assert table["median"].to_numpy() == pytest.approx(np.exp(mean))
    posterior = sample_posterior(survey, chains=2, max_draws=30)
    assert posterior.buildings.index.equals(table.index)
    assert posterior.buildings["prior_median"].to_numpy() == pytest.approx(np.exp(mean))
    plain = fragui.fit_fragility(Observations.from_states(np.exp(mean), state))
    assert fit_fixed(survey).curves["A"][0].median == pytest.approx(plain.medians[0])
    assert SurveyExplorer(survey).fixed.curves.keys() == {"A"}


def test_rows_left_out_of_a_survey_file_do_not_shift_the_others(command, tmp_path):
    rows = [
        f"{13 + n / 100},42,A,{state},{-n / 10},0.2,0.4" for n, state in enumerate([1, "", 0, 1, 0])
    ]
    path = tmp_path / "buildings.csv"
    path.write_text("\n".join(["longitude,latitude,class,state,mean,tau,phi", *rows]))
    table = pd.read_csv(path).assign(
        im=fragui.read_survey(path, measure="PGA").ground_motion()["median"]
    )
    np.testing.assert_allclose(table["im"], np.exp(table["mean"]).where(table["state"].notna()))
    out = tmp_path / "motion.csv"
    assert command("survey", path, "--measure", "PGA", "--fixed", "--ground-motion", out).code == 0
    assert pd.read_csv(out)["building"].tolist() == [1, 3, 4, 5]


def test_a_mask_stays_on_the_result():
    x = np.ma.array([0.5, -999.0], mask=[False, True])
    model = DamageStates([WALL, Fragility(1, 0.4)])
    assert WALL.probability(x).tolist() == [0.5, None]
    assert model.probability(intensity=x).mask.tolist() == [[False, False], [True, True]]
    assert fragui.state_probabilities(model, x)[:, 0].tolist() == [0.5, None]
    assert fragui.probability_in(x, 2).tolist() == [pytest.approx(1 - np.exp(-1)), None]


def test_masked_observations_are_set_aside_and_other_masked_inputs_refused():
    failures = np.ma.array([2, 5, 0, 8], mask=[0, 0, 1, 0])
    fit = fragui.fit_fragility(Observations.from_counts([0.4, 0.5, 9, 0.6], failures, 10))
    assert fit.medians == pytest.approx([0.493849], rel=1e-5)
    assert fit.notices == ("Rows with a masked value are set aside: 1 here.",)
    rates = np.ma.array([0.1, 0.05, 0.001], mask=[0, 1, 0])
    for given_rates in (rates, [rates]):
        with pytest.raises(InputError, match="1 masked value"):
            HazardCurves([0.1, 0.2, 1], given_rates)


@pytest.mark.parametrize("name", ["Total", "All sources", "Gesamt"])
@pytest.mark.parametrize("place", [0, 2])
def test_the_total_of_the_sources_is_no_source(name, place):
    rates, names = [1e-4 * LEVELS**-2, 2e-5 * LEVELS**-3], ["Near", "Far"]
    rates.insert(place, rates[0] + rates[1])
    names.insert(place, name)
    sources = HazardCurves(LEVELS, rates, names=names)
    for curves in (WALL, [WALL] * 3, {"Near": WALL, "Far": WALL}):
        risk = fragui.SourceRisk(curves, sources)
        assert risk.rate == pytest.approx(power_law_rate(1e-4, 2) + power_law_rate(2e-5, 3))
        assert risk.names == ("Near", "Far")
        assert "not counted as a source" in risk.notices[0]


def test_a_total_above_its_parts_and_a_sum_by_coincidence_are_told():
    def risk(scales, names):
        return fragui.SourceRisk(
            WALL, HazardCurves(LEVELS, np.outer(scales, LEVELS**-2), names=names)
        )

    assert len(risk([1e-4, 2e-4, 9e-4], ["A", "B", "Crustal total"]).names) == 3
    assert "75% of it" in risk([1e-4, 2e-4, 4e-4], ["A", "B", "Total"]).notices[0]
    kept = risk([1e-4, 2e-4, 3e-4], ["A", "B", "C"])
    assert kept.rate == pytest.approx(power_law_rate(6e-4, 2))
    assert "is counted as a source" in kept.notices[0]
    assert risk([1e-4, 1e-4], ["A", "B"]).notices == ()


def test_a_total_that_is_given_twice_is_left_out_twice(command, tmp_path):
    rows = [f"{x},{1e-4 / x**2},{3e-4 / x**2},{4e-4 / x**2},{4e-4 / x**2}" for x in LEVELS]
    (hazard := tmp_path / "sources.csv").write_text("\n".join(["PGA (g),A,B,Sum,Total", *rows]))
    (model := tmp_path / "wall.csv").write_text("id,state,median PGA (g),beta\nwall,s,0.5,0.4\n")
    result = command("risk", hazard, model, "--sources", "--annual-rates", "--json").json
    assert [source["name"] for source in result["sites"]] == ["A", "B"]
    assert result["total"][0]["rate"] == pytest.approx(power_law_rate(4e-4, 2))


def test_no_flag_replaces_another_in_silence(command, tmp_path):
    path = tmp_path / "tests.csv"
    path.write_text("a,b,PGA (g),Analyses,Collapses\nx,y,0.4,10,2\nx,y,0.5,10,5\nx,y,0.6,10,8\n")
    refused = command("fit", path, "--group", "a", "--group", "b")
    assert (refused.code, "--group is given twice" in refused.err) == (2, True)
    assert command("fit", path, "--group", "a", "--group", "a").code == 0
    assert (
        "gives p twice"
        in command("rotate", *["--range", "p", 0.1, 0.2], *["--range", "p", 0.1, 0.3]).err
    )
    later = command("rotate", "--p", 0.1, "--p", 0.5, "--json").json
    assert (later["p"], later["notice_codes"]) == (0.5, ["overruled"])
    assert len(command("rotate", *["--site", "Seattle WA"] * 2, "--json").json["sites"]) == 1
