import hashlib
import re
from html import unescape
from pathlib import Path

import pytest

from fragui import Fragility
from fragui.formats.source import Source
from fragui.models.history import History
from fragui.shell.opening import opened
from fragui.shell.reports import chain_report
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.onward import send_curves
from fragui.studies.risk.state import RiskStudy
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.workspace_file import workspace_bytes

HAZARD = b"PGA (g),Annual rate\r\n0.001,100\r\n1000,1e-10\r\n"
COUNTS = b"\xef\xbb\xbfPGA (g),Analyses,Collapses\n0.4,10,2\n0.5,10,5\n0.6,10,8\n"
FIRST = Path(__file__).parents[1] / "fixtures" / "workspaces" / "version-1.json"


@pytest.fixture(autouse=True)
def _without_drawing(monkeypatch):
    monkeypatch.setattr("fragui.charts.image.to_image", lambda *_, **__: b"")


def headings(report):
    return [unescape(title) for title in re.findall("<h2>(.*?)</h2>", report)]


@pytest.fixture
def fitted():
    workspace = opened([Source("site.csv", HAZARD), Source("runs.csv", COUNTS)])
    send_curves(workspace.study(FitStudy), "Rotate")
    return workspace


def test_the_chain_names_its_files_after_saving_too_and_changes_nothing(fitted):
    fitted.keep("<As built>")
    workspace = opened([Source("saved.json", workspace_bytes(fitted))])
    workspace.study(FitStudy).tab = "Htot"
    history = History(workspace)
    report = chain_report(workspace)
    assert headings(report) == [
        "Input files",
        "Data and fit",
        "Rotation",
        "Risk: one site",
        "Risk: uncertainty",
        "Risk: compare",
    ]
    for name, data in (("site.csv", HAZARD), ("runs.csv", COUNTS)):
        assert re.search(
            f"{name}</th><td>{len(data)} bytes.*?{hashlib.sha256(data).hexdigest()}", report
        )
    assert "The median is 0.494 g" in report
    assert "<td>&lt;As built&gt;</td>" in report
    assert (history.record(), workspace.study(FitStudy).tab) == (False, "Htot")


def test_a_fit_that_no_longer_gives_the_model_is_left_out_but_its_file_is_not(fitted):
    fitted.study(FitStudy).load_example("stripes")
    report = chain_report(fitted)
    assert headings(report)[1] == "Model"
    assert "The Fit page has changed since it gave this model" in report
    assert hashlib.sha256(COUNTS).hexdigest() in report


def test_a_part_without_a_result_says_why(fitted):
    fitted.send(Fragility(7, 0.2, measure="MMI"))
    assert "No result. The fragility is on MMI" in chain_report(fitted)


def test_an_old_workspace_says_that_it_has_no_checksums_and_its_survey_is_reported():
    workspace = opened([Source.from_path(FIRST)])
    assert "kept no checksum" in chain_report(workspace)
    survey = workspace.study(SurveyStudy)
    survey.building_class = "B"
    survey.send("Risk")
    survey.building_class = "A"
    assert "Class B: allowing for the uncertain shaking" in chain_report(workspace)
    assert survey.building_class == "A"


def test_an_edited_table_is_printed_beside_the_checksum_of_its_original(fitted):
    study = fitted.study(FitStudy)
    for first in ("1", "3"):
        study.data.edit([["0.4", "10", first], ["0.5", "10", "5"], ["0.6", "10", "8"]])
    send_curves(study, "Risk")
    report = chain_report(opened([Source("saved.json", workspace_bytes(fitted))]))
    assert re.findall("<th>(runs.*?)</th><td>[0-9]+ bytes", report) == [
        "runs.csv",
        "runs.csv (edited)",
    ]
    assert hashlib.sha256(COUNTS).hexdigest() in report
    assert "<td>0.4</td><td>10</td><td>3</td>" in report


def test_a_components_risk_is_reported_whichever_view_is_open(fitted):
    fitted.send(Fragility(0.01, 0.3, measure="Peak Interstory Drift Ratio"))
    fitted.study(RiskStudy).view = "Compare"
    report = chain_report(fitted)
    assert headings(report)[-1] == "Risk: response"
    assert "θ = 0.01 and β = 0.3" in report
