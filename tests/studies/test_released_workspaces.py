"""Files that released versions saved. They never change, and must always open whole."""

import hashlib
import math
from pathlib import Path

import pytest

from fragui.formats.fragility.writer import fragility_bytes
from fragui.formats.source import Source
from fragui.studies.catalogue.state import CatalogueStudy
from fragui.studies.fit.state import FitStudy
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.intake.state import IntakeStudy
from fragui.studies.learn.state import LearnStudy
from fragui.studies.risk.state import RiskStudy
from fragui.studies.rotate.state import RotateStudy
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.workspace_file import VERSION, read_workspace, workspace_bytes

FOLDER = Path(__file__).parents[1] / "fixtures" / "workspaces"


@pytest.fixture
def first():
    return read_workspace(Source.from_path(FOLDER / "version-1.json"))


def test_the_present_format_has_a_saved_file():
    assert (FOLDER / f"version-{VERSION}.json").is_file()


def test_version_1_keeps_the_model_the_hazard_and_the_rotation(first):
    assert (first.page, first.hazard.site) == ("Risk", "Bridge")
    assert first.fragility.states["collapse"].probability(0.75) == pytest.approx(0.275)
    rotation = first.study(RotateStudy)
    assert (rotation.error, rotation.workspace.settings.ranges) == ("xr", {"p": (0.05, 0.3)})
    # The sites are the power laws 1e-4 x⁻² and 1e-4 x⁻³; θ = 0.5, βc = 0.5 and p = 0.5.
    expected = [1e-4 * 0.5**-k * math.exp((k * 0.5) ** 2 / 2) for k in (2, 3)]
    assert rotation.analysis.effect.rates_rotated == pytest.approx(expected)
    first.fragility.reset()
    assert first.fragility.samples.medians.tolist() == [[0.28, 0.9], [0.32, 1.1]]


def test_version_1_keeps_each_pages_inputs(first):
    risk, fit, learn = (first.study(kind) for kind in (RiskStudy, FitStudy, LearnStudy))
    assert (risk.view, risk.years, risk.rotated, list(risk.ratios)) == ("Loss", 100, True, [0.1, 1])
    assert risk.sources.names == ("Near", "Far")
    assert (fit.level, fit.fit.medians[0]) == (0.8, pytest.approx(0.493849, rel=1e-5))
    assert (learn.lesson, learn.slope) == ("pivot", 3)
    assert first.study(CatalogueStudy).upload.models["wall"]["collapse"].median == 1


def test_version_1_keeps_the_simulated_survey_and_its_posterior(first):
    survey = first.study(SurveyStudy)
    assert len(survey.survey.buildings) == 150
    assert survey.posterior.betas.shape == (4, 30, 3)
    assert not survey.stale


def test_version_1_opens_with_what_is_now_corrected_or_refused():
    saved = read_workspace(Source.from_path(FOLDER / "version-1-corrected.json"))
    for workspace in (saved, read_workspace(Source("again.json", workspace_bytes(saved)))):
        risk = workspace.study(RiskStudy)
        assert risk.sources.names == ("Near", "Far")
        assert (risk.sources.median_factors, risk.sources.probabilities) == (
            [0.5, 1],
            pytest.approx([0.25, 0.75]),
        )
        assert "narrow-interval" in [notice.code for notice in workspace.rate_intervals.notices]
        models = workspace.study(CatalogueStudy)
        assert "PGV cannot be in g" in models.refusal[0]
        assert models.save()["file"]["source"].name == "pipe.csv"
        workspace.hazard.measure = "PGV"
        assert workspace.hazard.loaded.unit is None
        assert "saved as PGV in g" in workspace.hazard.loaded.notices[0]


def test_version_2_keeps_codes_the_rates_bounds_and_the_paired_states():
    workspace = read_workspace(Source.from_path(FOLDER / "version-2.json"))
    assert [notice.code for notice in workspace.fragility.loaded.notices] == ["extrapolated"]
    assert not workspace.study(RiskStudy).lacks_sources
    fit = workspace.study(FitStudy)
    assert "failure updates complete" in " ".join(fit.fit.notices)
    assert b"Acceleration,g,0,0," in fragility_bytes(fit.prior, "pelicun").content
    fresh = (fit.analysis.without_prior or fit.fit).rate_intervals(workspace.hazard.curves)
    assert workspace.rate_intervals.high == pytest.approx(fresh.high, rel=1e-3)


def test_version_3_keeps_the_choices_of_each_import():
    workspace = read_workspace(Source.from_path(FOLDER / "version-3.json"))
    (wall,) = workspace.study(CatalogueStudy).upload.models
    assert (wall.unit, [state.median for state in wall]) == ("cm/s2", [196, 690])
    assert workspace.study(FitStudy).observations.size == 66
    assert workspace.study(HazardStudy).source.choices.poe_years == 50
    assert workspace.study(IntakeStudy).found.source.choices.flags() == "--column level=2"


def test_version_4_keeps_the_kept_models_and_where_each_input_came_from():
    fourth = read_workspace(Source.from_path(FOLDER / "version-4.json"))
    assert (fourth.study(RiskStudy).view, fourth.study(RotateStudy).tail) == ("Compare", True)
    assert fourth.kept.names == ["As built", "Retrofitted"]
    # The site is 1e-4 x⁻², and β = 0.5.
    expected = [1e-4 / median**2 * math.exp(0.5) for median in (1.5, 1, 2)]
    assert fourth.comparison().numbers(50)["rate"] == pytest.approx(expected)
    (file,) = fourth.hazard.origin.files
    data = b"PGA (g),Annual rate\n0.001,100\n1000,1e-10\n"
    assert (file.name, file.sha256) == ("site.csv", hashlib.sha256(data).hexdigest())
    assert fourth.fragility.origin.page == "Models"


def test_version_5_keeps_paired_runs_their_observations_and_their_demand():
    fifth = read_workspace(Source.from_path(FOLDER / "version-5.json"))
    # Three records reach a drift of 0.01 at 0.25, 0.5 and 1 g, and collapse at 1, 2 and 4 g.
    fit, beta = fifth.study(FitStudy).fit, math.hypot(math.log(2), 0.3)
    assert (*fit.medians, *fit.betas) == pytest.approx((0.5, 2, beta, beta))
    assert fifth.fragility.evidence.intensity == pytest.approx([0.25, 0.5, 1])
    assert [file.name for file in fifth.fragility.origin.files] == ["drifts.csv", "pga.csv"]
    assert fifth.rate_intervals.low[0, 0] < 1e-4 / 0.5**2 * math.exp(2 * beta**2)
    demand = fifth.study(RiskStudy).response_risk.demand
    assert (demand.median_at(0.5), demand.collapse.median) == pytest.approx((0.01, 2))


def test_version_6_keeps_branches_smoothing_both_beta_u_and_how_one_was_built():
    sixth = read_workspace(Source.from_path(FOLDER / "version-6.json"))
    assert (sixth.hazard.smooth, sixth.study(RiskStudy).usgs) == (True, True)
    assert (sixth.fragility.unedited.beta_u, sixth.fragility.own_beta_u) == (0.3, 0.15)
    assert "modelling rated B" in sixth.beta_u_basis
    # The branches are 1e-4 x⁻² and four times that; Am = 0.5, βr = 0.4, and the βu come to 0.25.
    rates = sixth.study(RiskStudy).spread.distribution
    assert rates.fractiles(0.5)[0] == pytest.approx([8e-4 * math.exp(0.32)], rel=1e-4)
    assert rates.mean == pytest.approx([10e-4 * math.exp(0.32 + 0.125)])


def test_version_6_keeps_the_consequences_and_a_vulnerability_file():
    sixth = read_workspace(Source.from_path(FOLDER / "version-6.json"))
    risk = sixth.study(RiskStudy)
    assert (risk.consequences.loss_ratios, risk.consequences.covs) == ((0.5,), (0.3,))
    assert (sixth.consequences.value, risk.losses.periods) == (1000, [100])
    assert risk.loss_curves()[0].annual_loss == pytest.approx([2.5 * 4.8e-4])


def test_version_7_keeps_shakemaps_files_and_the_choice_of_model():
    seventh = read_workspace(Source.from_path(FOLDER / "version-7.json"))
    study = seventh.study(SurveyStudy)
    assert (study.files.model, study.files.stations_within) == ("boore2014", 100)
    assert study.survey.stations["recorded"].to_dict() == pytest.approx({"A": 0.2})
    assert study.survey.buildings["vs30"].tolist() == pytest.approx([300] * 8)
    assert len(study.current_posterior().buildings) == 8
    study.files.motion = "shakemap"
    assert study.survey.ground_motion()["sd"].tolist() == pytest.approx([0.5] * 8)
    assert seventh.study(FitStudy).fit.medians == pytest.approx([0.4])


def test_version_8_keeps_one_earthquakes_sources_their_curves_and_the_studys_conventions():
    eighth = read_workspace(Source.from_path(FOLDER / "version-8.json"))
    sources, fit = eighth.study(RiskStudy).sources, eighth.study(FitStudy)
    assert (sources.per_event, sources.names) == (True, ("Near", "Far"))
    assert (fit.data.inclusive, fit.data.intensity_is_median, fit.grid_event) == (True, True, "B")
    assert "≥" in fit.fit.states[0]
