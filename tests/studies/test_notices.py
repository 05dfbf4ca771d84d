"""Notices have codes, and travel with the result."""

import copy
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import fragui
from fragui import Fragility, HazardCurves, InputError, Observations
from fragui.core.notices import Code
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import FitData
from fragui.studies.fit.state.onward import send_curves
from fragui.studies.risk.page import RiskPage
from fragui.studies.risk.state import VIEWS, RiskStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.survey import JayaramBaker
from fragui.views import Lessons, RiskExplorer, RotationExplorer, SurveyExplorer

LEVELS = np.geomspace(1e-4, 1e3, 8)
DAM = HazardCurves(LEVELS, 1e-4 * LEVELS**-2, names=["Dam"], measure="PGA", unit="g")
WEAK = Observations.from_counts([0.2, 0.3, 0.4], [1, 2, 3], 20, measure="PGA", unit="g")


def test_a_notice_is_a_string_that_keeps_its_code():
    (notice,) = HazardCurves([0.1, 0.2, 0.3, 1], [1e-2, 1e-3, 1.05e-3, 1e-4]).notices
    assert isinstance(notice, str)
    assert json.loads(json.dumps(notice)) == notice
    for again in (pickle.loads(pickle.dumps(notice)), copy.deepcopy(notice)):
        assert (again, again.code) == (notice, "repaired")
    assert HazardCurves([1, 2], [1, 0.1], notices=["Mine"]).notices[0].code == "other"


def test_a_model_pickled_with_plain_notices_still_serves():
    model = fragui.DamageStates([Fragility(0.5, 0.4)])
    vars(model)["notices"] = ("Plain",)
    assert fragui.DamageRisk(pickle.loads(pickle.dumps(model)), DAM).notices == ("Plain",)


def test_the_manual_explains_every_code():
    text = (Path(__file__).parents[2] / "docs" / "methods.md").read_text("utf-8")
    table = text.partition("| Code |")[2].partition("\n\n")[0]
    listed = [
        code for row in table.splitlines()[2:] for code in re.findall("`(.*?)`", row.split("|")[1])
    ]
    assert sorted(listed) == sorted(get_args(Code))


def test_a_fits_notices_reach_its_rates_the_risk_page_and_a_saved_workspace():
    fit = fragui.fit_fragility(WEAK)
    assert "extrapolated" in [notice.code for notice in fit.notices]
    assert set(fit.notices) <= set(fragui.DamageRisk(fit.model, DAM).notices)

    workspace = Workspace(None, DAM)
    study = workspace.study(FitStudy)
    study.use(
        FitData.read(Source.from_text("PGA (g),Analyses,Collapses\n.2,20,1\n.3,20,2\n.4,20,3\n"))
    )
    send_curves(study, "Risk")
    page = RiskPage(
        read_workspace(Source("saved.json", workspace_bytes(workspace))).study(RiskStudy)
    )
    for view in ("One site", "Damage states", "All sites", "Loss", "Target"):
        page.study.view = view
        assert {(n, n.code) for n in fit.notices} <= {(n, n.code) for n in page.notices()}


def test_the_built_in_cities_say_what_they_are(command):
    pages = [RotationExplorer(), *(RiskExplorer() for _ in VIEWS)]
    for page, view in zip(pages[1:], VIEWS, strict=True):
        page.options.view = view
    told = [page._part.facts()["Hazard curves"] for page in pages]
    told += [*Lessons("shaking")._part.notices(), command("rotate").out]
    assert len(told) == len(pages) + 2
    for text in told:
        assert all(words in text for words in ("2008", "rock", "not for design"))


def test_sources_name_their_site_and_do_not_stand_in_for_ones_own():
    page = RiskExplorer()
    page.options.view = "Sources"
    assert page._part.answer().startswith("At Seattle")
    assert any("0.8" in notice and "made up" in notice for notice in page._part.notices())
    page.hazard.use(DAM, "dam.csv")
    with pytest.raises(InputError, match="Which sources act at your site"):
        page._part.answer()
    page.options.sources.use(None)
    assert page._part.answer().startswith("At Seattle")
    page.options.sources.use(DAM, "dam.csv")
    assert page._part.answer().startswith("With the sources of dam.csv")
    assert list(page._part.notices()) == []


def test_the_survey_report_names_the_models_that_were_used():
    class Uniform:
        def predict(self, rupture, longitude, latitude, vs30, measure):
            return np.full(len(vs30), -1.0), 0.3, 0.5

    survey = replace(
        fragui.demo.simulated_survey(buildings=150), model=Uniform(), correlation=JayaramBaker()
    )
    facts = SurveyExplorer(survey)._part.facts()
    assert (facts["Ground motion"].split(",")[0], facts["Correlation"]) == (
        "Uniform",
        "Jayaram and Baker",
    )


def test_the_manuals_recipe_for_counts_in_each_state():
    in_state = np.array([[8, 2, 0], [5, 4, 1], [2, 5, 3]])
    reached = in_state[:, ::-1].cumsum(axis=1)[:, ::-1]
    data = Observations.from_counts([0.4, 0.5, 0.6], reached[:, 1:], trials=reached[:, 0])
    assert fragui.fit_fragility(data, separate_betas=True).medians[0] == pytest.approx(0.493849)


def test_crossings_are_told_once():
    model = fragui.DamageStates([Fragility(0.3, 0.3), Fragility(0.33, 0.3)]).rotate(
        0.4, [0.05, 0.9]
    )
    told = [n for n in fragui.DamageRisk(model, DAM).notices if n.code == "crossing" and n.subject]
    assert [notice.startswith("Rotation makes curves cross") for notice in told] == [True]
