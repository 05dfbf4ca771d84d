"""Expected values are closed forms on the power law G = 1e-4 x⁻²."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves
from fragui.core.risk.uncertainty import CurveSamples
from fragui.models.workspace import Workspace
from fragui.studies.workspace_file import workspace_bytes

LEVELS = np.geomspace(1e-3, 1e3, 13)
SITES = HazardCurves(
    LEVELS,
    [1e-4 * LEVELS**-2, 3e-4 * LEVELS**-2],
    names=["Near", "<b>Nearer</b>"],
    measure="PGA",
    unit="g",
    longitudes=[10, 14],
    latitudes=[44, 42],
)
FRAME = DamageStates(
    [Fragility(0.5, 0.4, name="Cracked", measure="PGA", unit="g"), Fragility(1, 0.4, name="Ruined")]
)


@pytest.fixture
def open_risk(open_app, tmp_path):
    def opened(model=FRAME, **options):
        workspace = Workspace(None, SITES)
        workspace.send(model, to="Risk", **options)
        (tmp_path / "saved.json").write_bytes(workspace_bytes(workspace))
        app = open_app("?page=risk")
        app.open_workspace(tmp_path / "saved.json")
        expect(app.answer).to_contain_text("Near")
        return app

    return opened


def table(app, card):
    return list(csv.DictReader(io.StringIO(app.download("CSV", card=card).decode("utf-8-sig"))))


@pytest.mark.each_panel
def test_one_site_and_the_target(open_risk):
    spread = np.exp(0.1 * norm.ppf(np.linspace(0.0005, 0.9995, 1000)))[:, None]
    app = open_risk(samples=CurveSamples(spread * [0.5, 1], np.full((1000, 2), 0.4)))
    expect(app.answer).to_have_text(
        "At Near, “Cracked” is reached once in 1,815 years (2.72% in 50 years); "
        "the 90% interval is 1.96% to 3.75%. βu is not added."
    )
    app.drag("median", 0.6, release=False)
    expect(app.answer).to_contain_text("half from shaking below")
    app.let_go()
    app.type("Median θ", 1)
    expect(app.answer).to_contain_text("once in 7,261 years")
    app.see("1.377e-04")

    app.tick("Compare with other programs")
    rules = {row["Rule"]: float(row["λ (per year)"]) for row in table(app, "each rule")}
    chances = norm.cdf(np.log(LEVELS) / 0.4)
    trapezoids = (chances[1:] + chances[:-1]) / 2 @ -np.diff(SITES.rates[0])
    assert rules["OpenQuake's rule"] == pytest.approx(trapezoids)
    assert len(app.mark("Which shaking", "Midpoint sum")["x"]) == len(LEVELS)

    app.view("Target")
    expect(app.answer).to_contain_text("needs a median of 0.828 g")
    app.type("Target probability", "2%")
    expect(app.answer).to_contain_text(
        "For 2% in 50 years at Near, “Cracked” needs a median of 0.584"
    )
    app.until(lambda: app.mark("against the median", "Required")["y"] == [0.02])
    rotated = 1e-4 * np.exp(0.4 + 2 * norm.ppf(0.2) * (np.hypot(0.4, 0.2) - 0.4))
    assert app.mark("Tornado", "Baseline")["x"] == pytest.approx([rotated])


def test_damage_states_all_sites_and_loss(open_risk):
    app = open_risk()
    app.view("Damage states")
    app.type("Intensity (g)", 0.8)
    expect(app.answer).to_contain_text(
        "“Cracked” is 88.0% at 0.800 g, and 2.72% in 50 years at Near"
    )
    cracked, ruined = norm.cdf(np.log([1.6, 0.8]) / 0.4)
    in_state = [float(row["In state"]) for row in table(app, "At 0.800 g")]
    assert in_state == pytest.approx([1 - cracked, cracked - ruined, ruined])
    app.page.mouse.click(*app.pixel("Being in each state", 0.3, 0.5))
    app.until(lambda: abs(float(app.field("Intensity (g)").input_value()) - 0.3) < 0.02)

    app.view("All sites")
    expect(app.answer).to_contain_text("from 2.72% at Near to 7.93% at <b>Nearer</b>")
    rates = [float(row["λ (per yr)"]) for row in table(app, "Cracked by site")]
    assert rates == pytest.approx(np.array([4e-4, 12e-4]) * np.exp(0.32))

    app.view("Loss")
    app.type("Loss ratio of state 1", "10")
    app.see("If it is a percentage, divide by 100.")
    app.type("Loss ratio of state 1", "10%")
    app.type("Pivot p", 0.5)
    expect(app.answer).to_contain_text(
        "0.0179% of the value; rotation about p = 0.5 changes it by +8.3%"
    )
    best = norm.cdf(-0.4 - np.hypot(0.4, 0.2))
    assert app.mark("biases the loss", "Unbiased")["x"] == pytest.approx([best], abs=1e-3)

    app.type("Value", 1e6)
    expect(app.answer).to_contain_text("is 179;")
    app.drop(**{"costs.csv": "state,loss ratio,cov\nCracked,0.2,0.3\nRuined,0.6,0.1\n"})
    expect(app.field("CoV of state 2")).to_have_value("0.1")
    annual = 1e6 * np.exp(0.32) * (0.2 * 4e-4 + 0.4 * 1e-4)
    assert float(table(app, "Loss in money")[0]["Annual"]) == pytest.approx(annual)
    app.drop(**{"written.xml": app.download("NRML").decode()})
    app.see("A vulnerability function cannot be rotated")
    assert float(table(app, "Loss in money")[0]["Annual"]) == pytest.approx(annual, rel=0.01)
    app.click("Back to the fragility model")
    expect(app.answer).to_contain_text("rotation about p = 0.5")


def test_sources(open_app, tmp_path):
    app = open_app("?page=risk&view=Sources")
    expect(app.answer).to_contain_text("of that from Interface")
    expect(app.answer).to_contain_text("At Seattle")
    app.see("USGS 2008 model on rock, not for design")
    app.see("is made up, as an illustration")
    app.see("How likely in 50 years, from one blend of all the sources?")
    app.type("Source probabilities", "0.5, 0.3, 0.1")
    app.see("The source probabilities sum to 0.9, but must sum to 1")

    def load(measure):
        rows = [
            f"{measure} (g),Rate near,Rate far",
            *(f"{x},{1e-4 / x**2},{3e-4 / x**2}" for x in LEVELS),
        ]
        (tmp_path / "sources.csv").write_text("\n".join(rows))
        app.upload(tmp_path / "sources.csv")

    load("SA(1.0)")
    expect(app.answer).to_contain_text("once in 454 years (10.4% in 50 years), with 75% of that")
    app.type("Median factors", "0.5, 1")
    expect(app.answer).to_contain_text("with 57% of that")
    answers = [float(row["Answer"]) for row in table(app, "Five different questions")]
    assert answers[0] == pytest.approx(28e-4 * np.exp(0.32))
    assert answers[2] == pytest.approx(0.25 * norm.cdf(np.log(2) / 0.4) + 0.75 * 0.5)

    (tmp_path / "own.csv").write_text("id,state,median (g),beta\nstrong,Failure,1,0.4\n")
    app.field("Add curves").set_input_files(tmp_path / "own.csv")
    app.see("now offer the curves of own.csv")
    app.choose("Rate near", "strong")
    expect(app.answer).to_contain_text("with 92% of that")
    assert "median 1; beta 0.4" in app.download("Report").decode()
    app.click("Undo")
    expect(app.answer).to_contain_text("with 57% of that")

    rows = (f"{x},{min(1e-4 / x**2, 1)},{min(1e-6 / x**2, 1)}" for x in LEVELS)
    (tmp_path / "events.csv").write_text("\n".join(["SA(1.0) (g),Near,Far", *rows]))
    app.upload(tmp_path / "events.csv")
    app.click("Chances in one earthquake")
    expect(app.answer).to_contain_text("in one earthquake is 0.0278%, with 99% of that from Near")
    assert len(table(app, "Three different questions")) == 3


def test_a_component_through_its_response(open_risk):
    drift = Fragility(0.01, 0.3, measure="Peak Interstory Drift Ratio", unit="ratio", name="Torn")
    app = open_risk(drift)
    app.type("Demand scatter βD", 0.4)
    expect(app.answer).to_contain_text("“Torn” is reached once in 1,516 years")
    curve = app.mark("Hazard of the demand", "Demand hazard")
    expected = 1e-4 * (np.array(curve["x"]) / 0.02) ** -2 * np.exp(0.32)
    assert curve["y"] == pytest.approx(expected, rel=1e-6)

    app.click("Table")
    app.field("Demand table").fill("0.1, 0.004, 0.4\n0.3, 0.012, 0.4")
    app.field("Demand table").blur()
    expect(app.answer).to_contain_text("once in 379 years")
    app.see("outside the demand table")
    app.view("One site")
    app.see("The model is on Peak Interstory Drift Ratio but the hazard is on PGA.")


def test_the_rotated_model_comes_from_rotate_and_a_catalogue_model_in_one_click(app):
    app.type("Median θ", 0.7)
    app.click("On to Risk →")
    expect(app.answer).to_contain_text("At Los Angeles CA after rotation")
    expect(app.field("Median θ")).to_have_value("0.7")
    app.view("Damage states")
    app.click("Try a Hazus model with four states")
    app.see("extensive")
    expect(app.field("Measure")).to_have_value("PGA")
    app.choose("Measure", "SA(1.0)")
    app.see("The fragility is on PGA but the hazard is on SA(1.0)")


def test_the_rates_uncertainty_from_a_file_of_branches_to_the_report(open_app):
    app = open_app("?page=hazard")
    rows = [["branch", "weight", *LEVELS], *([k, 0.5, *k * 1e-4 * LEVELS**-2] for k in (1, 4))]
    app.drop(**{"tree.csv": "\n".join(",".join(map(str, row)) for row in rows)})
    app.choose("The numbers are", "Annual rates")
    app.see("have weights, but count as separate sites")
    app.choose("The curves are", "Weighted branches")
    expect(app.answer).to_contain_text("the mean of 2 branches")

    app.click("On to Risk →")
    app.view("Uncertainty")
    app.type("Pivot p", 0.5)
    app.click("What βu should I use?")
    app.choose("Test data", "C: fair, 0.35")
    expect(app.field("Added uncertainty βu")).to_have_value("0.35")
    # The variances of ln λ are (ln 2)² and (2 βu)².
    expect(app.answer).to_contain_text("50% is due to the hazard")
    median = 2 * 4e-4 * np.exp(0.32)
    app.until(lambda: app.mark("could be", "Median")["x"] == pytest.approx([median], rel=1e-4))
    hclpf = 0.5 * np.exp(0.75 * norm.ppf(0.05))
    assert app.mark("family", "HCLPF")["x"] == pytest.approx([hclpf])
    app.tick("Smooth curves")
    app.see("smoothed")
    report = app.download("Report").decode()
    assert all(words in report for words in ("test data rated C", "Smooth curves", "2 branches"))

    app.view("Target")
    app.tick("USGS defaults")
    uniform = np.sqrt(2.5e-4 / (-np.log(0.98) / 50))
    expect(app.answer).to_contain_text(f"times the {uniform:.3f} of 2% in 50 years")
    app.see("is not MCE_R")
