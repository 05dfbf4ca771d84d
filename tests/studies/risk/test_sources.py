"""Several sources on the page and in the command, on power laws with closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves, InputError, TabulatedFragility
from fragui.formats.source import Source
from fragui.models.history import History
from fragui.models.workspace import Workspace
from fragui.studies.risk.page import RiskPage
from fragui.studies.risk.state import RiskStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes

LEVELS = np.geomspace(1e-4, 1e3, 8)
MODELS = "id,state,median PGA (g),beta\nframe,fall,0.5,0.4\nlong,fall,0.25,0.5\n"
# λ on G = 1e-4 x⁻².
FRAME, LONG = 4e-4 * np.exp(0.32), 16e-4 * np.exp(0.5)
RATES = "PGA (g),A,B\n" + "".join(f"{x},{1e-4 / x**2},{3e-4 / x**2}\n" for x in LEVELS)
# G = (x₀/x)² from 0.001 and 0.01 g, where nothing fails yet.
EVENTS = "PGA (g),A,B\n" + "".join(
    f"{x},{min(1e-6 / x**2, 1)},{min(1e-4 / x**2, 1)}\n" for x in LEVELS
)


@pytest.fixture
def risk(command, tmp_path):
    def run(*flags, hazard=RATES, models=MODELS):
        (tmp_path / "hazard.csv").write_text(hazard)
        (tmp_path / "models.csv").write_text(models)
        return command("risk", tmp_path / "hazard.csv", tmp_path / "models.csv", *flags)

    return run


def of_sources(result, key):
    return [site["states"][0][key] for site in result["sites"]]


def change(u, scale):
    """|dG/d ln x| for the strongest shaking in 50 years."""
    count = 50 * scale * np.exp(-2 * u)
    return 2 * count * np.exp(-count)


def alone(median, beta, scale):
    return quad(lambda u: norm.cdf(u, np.log(median), beta) * change(u, scale), -5, 7)[0]


def test_the_probability_by_the_ccdf(risk):
    flags = ("--id", "frame", "--ccdf")
    expected = [alone(0.5, 0.4, 1e-4), alone(0.5, 0.4, 3e-4)]
    assert of_sources(risk(*flags, "--json").json, "probability_ccdf") == pytest.approx(expected)
    assert f"{expected[0]:.4g}" in risk(*flags).out


def test_every_question_with_a_model_for_each_source(risk):
    flags = ["--sources", "--id", "frame", "--source-id", "B=long", "--intensity", 0.5]
    flags += ["--source-probabilities", 0.9, 0.1]
    result = risk(*flags, "--json").json
    each = [alone(0.5, 0.4, 1e-4), alone(0.25, 0.5, 3e-4)]

    def blend(u):
        changes = change(u, np.array([1e-4, 3e-4]))
        weights = changes / changes.sum()
        return norm.cdf(u, np.log([0.5, 0.25]), [0.4, 0.5]) @ weights * (changes @ weights)

    expected = {
        "rate": FRAME + 3 * LONG,
        "probability": 1 - np.exp(-50 * (FRAME + 3 * LONG)),
        "probability_at_intensity": 0.25 * 0.5 + 0.75 * norm.cdf(np.log(2) / 0.5),
        "probability_given": 0.9 * each[0] + 0.1 * each[1],
        "blended_probability": quad(blend, -5, 7)[0],
    }
    assert result["total"] == [pytest.approx({"name": "fall", **expected})]
    assert of_sources(result, "rate") == pytest.approx([FRAME, 3 * LONG])
    assert of_sources(result, "probability_ccdf") == pytest.approx(each)
    assert [site["weight"] for site in result["sites"]] == pytest.approx([0.25, 0.75])
    assert [result["id"], *(site["id"] for site in result["sites"])] == [None, "frame", "long"]
    printed = risk(*flags).out
    assert all(f"{value:.4g}" in printed for value in expected.values())
    assert "The blend is not the chance of failure from any source" in printed


def test_the_intensity_is_in_the_models_unit(risk):
    models = "state,median PGA (cm/s2),beta\nfall,490.3325,0.4\n"
    result = risk("--sources", "--intensity", 490.3325, "--json", models=models).json
    assert result["total"][0]["probability_at_intensity"] == pytest.approx(0.5)
    assert (
        "no-result"
        in risk("--sources", "--intensity", 1e9, "--json", models=models).json["notice_codes"]
    )


def test_one_earthquake_has_no_rates_and_no_time(risk):
    flags = ["--per-event", "--source-id", "A=frame", "--source-id", "B=long"]
    flags += ["--source-probabilities", 0.9, 0.1]
    result = risk(*flags, "--json", hazard=EVENTS)
    assert of_sources(result.json, "probability_ccdf") == pytest.approx([FRAME / 100, LONG])
    given = result.json["total"][0]["probability_given"]
    assert given == pytest.approx(0.009 * FRAME + 0.1 * LONG)
    for text in (result.out, risk(*flags, hazard=EVENTS).out):
        assert not any(word in text.lower() for word in ("rate", "year"))


@pytest.mark.parametrize(
    ("flags", "hazard", "message"),
    [
        ("--sources", EVENTS, "For chances in one earthquake, add --per-event"),
        ("--per-event", RATES, "cannot exceed 1"),
        ("--per-event --years 50", EVENTS, "--years is for annual rates"),
        ("--per-event --loss-ratios 1", EVENTS, "--loss-ratios is for annual rates"),
        ("--per-event --target 0.01", EVENTS, "cannot be combined"),
        ("--intensity 0.5", RATES, "Add --sources or --per-event"),
        ("--sources --source-id C=long", RATES, "names 'C', but the sources are A and B"),
        ("--sources --source-id long", RATES, "a source's name, = and a model's id"),
        ("--sources --source-id A=long --source-id A=frame", RATES, "gives A twice"),
        ("--sources --source-id A=long --loss-ratios 1", RATES, "cannot be combined"),
        ("--sources --source-id A=two", RATES, "models with the same states"),
        ("--sources --source-probabilities 0.5 0.4", RATES, "sum to 0.9"),
        ("--demand-hazard", RATES, "needs a demand model"),
    ],
)
def test_bad_flags(risk, flags, hazard, message):
    models = MODELS + "two,crack,0.1,0.4\ntwo,fall,1,0.4\n"
    result = risk("--id", "frame", *flags.split(), hazard=hazard, models=models)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_the_demand_hazard(risk):
    flags = ("--id", "frame", "--demand", 0.02, 1, 0.4, "--demand-hazard")
    models = "id,state,median,beta\nframe,torn,0.01,0.3\n"
    result = risk(*flags, 0.04, 0.01, "--json", models=models).json
    assert result["demand_levels"] == [0.01, 0.04]
    expected = 3e-4 * np.array([4, 0.25]) * np.exp(0.32)
    assert result["sites"][1]["demand_rates"] == pytest.approx(expected)
    assert "hazard-short" not in result["notice_codes"]
    assert f"{expected[0]:.4g}" in risk(*flags, 0.01, models=models).out
    usual = risk(*flags, "--json", models=models).json
    assert (len(usual["demand_levels"]), usual["notice_codes"].count("hazard-short")) == (60, 2)


@pytest.fixture
def study():
    study = Workspace(Fragility(0.5, 0.4, name="fall")).study(RiskStudy)
    study.sources.use(HazardCurves(LEVELS, [1e-4 * LEVELS**-2] * 2, names=["A", "B"], unit="g"))
    study.view = "Sources"
    return study


def give(study, row, label):
    study.sources.give(row, study.sources.choices(row, study.workspace.kept.models)[label])


def reopened(study):
    return read_workspace(Source("saved.json", workspace_bytes(study.workspace))).study(RiskStudy)


def test_a_kept_table_serves_a_source_until_it_is_undone(study):
    workspace = study.workspace
    step = TabulatedFragility([0.2, 0.4], [1, 1], no_damage_limit=0.2, name="fall")
    workspace.send(DamageStates([step], notices=("Made up.",)))
    workspace.keep("Step")
    workspace.send(Fragility(0.5, 0.4, name="fall", measure="SA(1.0)"))
    study.sources.median_factors = [1, 0.5]
    history = History(workspace)
    give(study, 1, "Step (kept)")
    history.record()
    for each in (study, reopened(study)):
        assert each.source_risk.rates == pytest.approx([FRAME, 2.5e-3])
        kept = each.workspace.kept.models
        assert list(each.sources.choices(1, kept)) == ["The shared curve", "Step (kept)"]
        assert "For B: Made up." in RiskPage(each).notices()
        assert "levels 0.2, 0.4; probabilities 1, 1" in RiskPage(each).facts()["Curve of B"]
    history.undo()
    assert study.source_risk.rates == pytest.approx([FRAME, 4 * FRAME])
    history.redo()
    workspace.kept.remove("Step")
    assert study.source_risk.rates[1] == pytest.approx(2.5e-3)


def test_a_files_curve_goes_to_its_source_and_is_scaled_and_rotated(study):
    study.sources.load_curves(Source.from_text(MODELS.replace("long", "b"), "own.csv"))
    assert study.source_risk.rates == pytest.approx([FRAME, LONG])
    assert [file.name for file in RiskPage(study).files()][-1] == "own.csv"
    study.workspace.settings.param.update(beta_u=0.3, p=0.5)
    study.rotated, study.sources.median_factors = True, [1, 2]
    assert study.source_risk.rates == pytest.approx(np.array([FRAME, LONG / 4]) * np.exp(0.18))


def test_the_page_asks_what_a_files_numbers_are(study):
    sources, page = study.sources, RiskPage(study)
    sources.load(Source.from_text(EVENTS, "g.csv"), None)
    with pytest.raises(InputError, match=r"What are the numbers of g\.csv"):
        page.answer()
    sources.read_as(per_event=True)
    sources.probabilities = [0.9, 0.1]
    for each in (study, reopened(study)):
        assert each.source_risk.probability == pytest.approx(0.109 * FRAME)
        assert "in one earthquake is 0.00600%" in RiskPage(each).answer()
        assert "Time t" not in RiskPage(each).facts()
    sources.load(Source.from_text(RATES, "rates.csv"), None)
    with pytest.raises(InputError, match="cannot exceed 1"):
        sources.read_as(per_event=True)
    sources.read_as()
    assert study.source_risk.rate == pytest.approx(4 * FRAME)
