import pytest

from fragui import views
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.arrival import receive, review
from fragui.studies.fit.state import FitStudy
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.intake.state import IntakeStudy
from fragui.studies.risk.state import RiskStudy
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes


def arrive(*texts, workspace=None, expected=None):
    workspace = workspace or Workspace(in_app=True)
    sources = [
        Source.from_text(text.replace("|", "\n") + "\n", f"{n}.csv") for n, text in enumerate(texts)
    ]
    receive(workspace, *sources, expected=expected)()
    return workspace, workspace.study(IntakeStudy)


def reopened(workspace):
    return read_workspace(Source("saved.json", workspace_bytes(workspace)))


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("PGA,rate|0.1,0.01|1,0.0001", "Hazard"),
        ("state,median,beta|slight,0.3,0.5", "Models"),
        ("PGA,n,failures|0.4,10,1|0.8,10,7", "Fit"),
        ("Probability,Area|0.2,4|0.5,4", "Fit"),
        ("lon,lat,state|13,42,0|13.1,42,1", "Survey"),
        ('{"type": "Point", "coordinates": [13.38, 42.34, 8.3]}', "Survey"),
        ("a,b|c,d", "Import"),
    ],
)
@pytest.mark.parametrize("expected", [None, "observations"])
def test_a_file_goes_to_its_page_wherever_it_is_given(text, page, expected):
    assert arrive(text, expected=expected)[0].page == page


def test_files_that_need_the_step_take_turns_and_change_nothing_until_used():
    workspace, step = arrive("a,b|0.3,0.5", "c,d|0.4,0.6", expected="fragility")
    assert workspace.fragility.is_example
    step.place(1, "median")
    step.place(2, "beta")
    step = reopened(workspace).study(IntakeStudy)
    step.workspace.in_app = True
    step.use()
    assert (step.workspace.fragility.median, step.workspace.page) == (0.3, "Import")
    assert step.found.source.name == "1.csv"


def test_a_role_moves_to_another_column_and_can_be_taken_back():
    workspace, step = arrive("PGA,PGV,n,failures|0.4,30,10,1|0.8,50,10,7")
    step.answer(0)
    step.place(2, "intensity")
    step.place(3, "unused")
    assert step.choices.flags() == "--column intensity=PGV --column unused=n"
    step.place(3, "trials")
    step.use()
    data = workspace.study(FitStudy).data
    data.edit([["0.4", "30", "10", "2"], ["0.8", "50", "10", "7"]])
    assert reopened(workspace).study(FitStudy).observations.intensity.tolist() == [30, 50]


def test_hazard_numbers_must_be_named_and_the_workspace_keeps_the_choice():
    workspace, step = arrive("0.1,0.1|0.5,0.02|2,0.001")
    review(workspace, workspace.study(HazardStudy).answered_source, "hazard")
    assert [answer.label for answer in step.answers][:2] == [
        "Annual rates",
        "Probabilities in 50 years",
    ]
    step.answer(1)
    step.change(unit="g")
    step.use()
    assert workspace.hazard.loaded.rates[0, 0] == pytest.approx(0.002107, rel=1e-3)
    assert (
        reopened(workspace).study(HazardStudy).source.choices.flags()
        == "--as-unit g --poe-years 50"
    )


def test_a_table_that_was_turned_unasked_keeps_its_turn_or_is_turned_back():
    workspace, step = arrive("IM,0.2,0.4,0.6|Analyses,20,20,20|Collapses,1,6,14")
    review(workspace, workspace.study(FitStudy).data.chosen_source, "observations")
    assert step.sheet.rows[0] == ["IM", "Analyses", "Collapses"]
    step.place(3, "survivors")
    assert step.choices.transpose and step.found.value.groups[0].size == 60
    step.change(transpose=False, header_row=1)
    assert step.sheet.rows[0][1] == "0.2"


def test_labels_follow_one_another_into_a_merge():
    workspace, step = arrive("class,PGA,failed|a,0.1,0|b,0.2,1|c,0.3,1")
    review(workspace, workspace.study(FitStudy).data.chosen_source, "observations")
    step.relabel("class:a", "b")
    step.relabel("class:b", "c")
    assert [(group.group, group.size) for group in step.found.value.groups] == [("c", 3)]


def test_a_survey_and_a_demand_come_through_the_step():
    workspace, step = arrive("E,N,Schaden|13,42,0|13.1,42,1", expected="survey")
    for number, role in enumerate(("longitude", "latitude", "state"), 1):
        step.place(number, role)
    step.use()
    assert workspace.study(SurveyStudy).files.table("buildings").roles[2] == "state"
    arrive("PGA (g),Drift (%),beta|0.1,0.2,0.3|1,2,0.4", workspace=workspace, expected="demand")
    assert workspace.study(RiskStudy).response.labels["demand_unit"] == "%"


def test_a_notebooks_widget_shows_the_step_in_its_own_place():
    widget = views.ModelImport()
    holder, workspace = widget.__panel__()[0], widget._study.workspace
    _, step = arrive("a,b|0.3,0.5", workspace=workspace, expected="fragility")
    assert [part.visible for part in holder] == [False, True]
    assert [content.name for content in step.contents] == ["fragility"]
    step.place(1, "median")
    step.place(2, "beta")
    step.use()
    assert ([part.visible for part in holder], widget.result[0].median) == ([True, False], 0.3)


@pytest.mark.parametrize("order", [1, -1])
def test_data_that_come_with_a_hazard_open_their_own_page(order):
    files = ["PGA (g),failures,trials|0.25,2,10|1,8,10", "PGA (g),Annual rate|0.01,1|10,1e-6"]
    workspace, _ = arrive(*files[::order])
    assert (workspace.page, workspace.hazard.is_example) == ("Fit", False)
