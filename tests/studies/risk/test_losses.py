"""The consequences that Risk and Models share, and a vulnerability file in place of the model."""

import math

import pytest

from fragui import read_vulnerability
from fragui.formats.source import Source
from fragui.models.history import History
from fragui.shell.opening import opened
from fragui.shell.reports import chain_report
from fragui.studies.arrival import receive
from fragui.studies.catalogue.state import CatalogueStudy
from fragui.studies.risk.page import RiskPage
from fragui.studies.risk.state import RiskStudy
from fragui.studies.workspace_file import workspace_bytes

SITE = Source.from_text("PGA (g),Annual rate\n0.001,100\n1000,1e-10\n", "site.csv")
MODELS = Source.from_text("id,state,median PGA (g),beta\nA,fall,0.5,0.4\nB,fall,1,0.4\n", "two.csv")
COSTS = Source.from_text(
    "risk_id,consequence,peril,fall\nB,losses,eq,0.8\nA,losses,eq,0.5\n", "costs.csv"
)
FUNCTION = Source.from_text("PGA (g),Mean loss ratio\n0.1,0\n0.5,0.2\n1,0.6\n", "house.csv")
RATE = 4e-4 * math.exp(0.32)


def saved_and_opened(workspace):
    return opened([Source("saved.json", workspace_bytes(workspace))])


def annual(workspace):
    return workspace.study(RiskStudy).loss_curves()[0].annual_loss[0]


def test_a_file_of_consequences_serves_each_model_by_its_id_on_both_pages():
    workspace = saved_and_opened(opened([SITE, MODELS, COSTS]))
    assert (workspace.study(RiskStudy).view, annual(workspace)) == (
        "Loss",
        pytest.approx(0.5 * RATE),
    )
    models = workspace.study(CatalogueStudy)
    models.param.update(format="vulnerability-nrml", pivot="none")
    assert models.file_name == "two_vulnerability.xml"
    functions = read_vulnerability(models.output.content)
    assert [f.means[-1] for f in functions.values()] == pytest.approx([0.5, 0.8], rel=1e-3)
    models.choose("B")
    assert (workspace.study(RiskStudy).loss_ratios, annual(workspace)) == (
        [0.8],
        pytest.approx(0.2 * RATE),
    )


def test_typing_takes_over_from_a_file_and_can_be_undone():
    workspace = opened([SITE, MODELS, COSTS])
    history = History(workspace)
    workspace.study(RiskStudy).loss_ratios = [0.25]
    history.record()
    assert annual(saved_and_opened(workspace)) == pytest.approx(0.25 * RATE)
    history.undo()
    assert annual(workspace) == pytest.approx(0.5 * RATE)


def test_a_function_stands_in_for_the_model_until_another_model_comes(monkeypatch):
    monkeypatch.setattr("fragui.charts.image.to_image", lambda *_, **__: b"")
    workspace = saved_and_opened(opened([SITE, FUNCTION]))
    assert annual(workspace) == pytest.approx(4.8e-4)
    assert "loss of house at site is 0.0480%" in RiskPage(workspace.study(RiskStudy)).answer()
    assert all(words in chain_report(workspace) for words in ("house.csv", "cannot be rotated"))
    receive(workspace, MODELS)()
    assert annual(workspace) == pytest.approx(RATE)
