"""Files that released versions saved. They never change, and must always open whole."""

import math
from pathlib import Path

import pytest

from fragui.formats.source import Source
from fragui.models.fit import FitStudy
from fragui.models.learn import LearnStudy
from fragui.models.model_import import ModelImportStudy
from fragui.models.risk import RiskStudy
from fragui.models.rotate import RotationStudy
from fragui.models.survey import SurveyStudy
from fragui.models.workspace_file import VERSION, read_workspace

FOLDER = Path(__file__).parents[1] / "fixtures" / "workspaces"


@pytest.fixture
def first():
    return read_workspace(Source.from_path(FOLDER / "version-1.json"))


def test_the_present_format_has_a_saved_file():
    assert (FOLDER / f"version-{VERSION}.json").is_file()


def test_version_1_keeps_the_model_the_hazard_and_the_rotation(first):
    assert (first.page, first.hazard.site) == ("Risk", "Bridge")
    assert first.fragility.states["collapse"].probability(0.75) == pytest.approx(0.275)
    rotation = first.study(RotationStudy)
    assert (rotation.error, rotation.ranges) == ("xr", {"p": (0.05, 0.3)})
    # The sites are the power laws 1e-4 x⁻² and 1e-4 x⁻³; θ = 0.5, βc = 0.5 and p = 0.5.
    expected = [1e-4 * 0.5**-k * math.exp((k * 0.5) ** 2 / 2) for k in (2, 3)]
    assert rotation.effect.rates_rotated == pytest.approx(expected)
    first.fragility.reset()
    assert first.fragility.samples.medians.tolist() == [[0.28, 0.9], [0.32, 1.1]]


def test_version_1_keeps_each_pages_inputs(first):
    risk, fit, learn = (first.study(kind) for kind in (RiskStudy, FitStudy, LearnStudy))
    assert (risk.view, risk.years, risk.rotated, list(risk.ratios)) == ("Loss", 100, True, [0.1, 1])
    assert risk.sources.names == ("Near", "Far")
    assert (fit.level, fit.fit.medians[0]) == (0.8, pytest.approx(0.493849, rel=1e-5))
    assert (learn.lesson, learn.slope) == ("pivot", 3)
    assert first.study(ModelImportStudy).upload.models["wall"]["collapse"].median == 1


def test_version_1_keeps_the_simulated_survey_and_its_posterior(first):
    survey = first.study(SurveyStudy)
    assert len(survey.survey.buildings) == 150
    assert survey.posterior.betas.shape == (4, 30, 3)
    assert not survey.stale
