import pytest

from fragui.core.checks import InputError
from fragui.core.fragility import Fragility
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.hazard.analysis import ANNUAL_RATES, HazardAnalysis
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes


def loaded(text, fragility=None):
    study = Workspace(fragility).study(HazardStudy)
    study.use(HazardAnalysis(open_hazard(Source("site.csv", text.encode()))))
    return study, study.workspace.hazard


def test_nothing_is_used_until_the_question_is_answered():
    study, hazard = loaded("0.1,0.1\n0.5,0.02\n")
    assert study.waiting and hazard.is_example
    study.answer(measure="PGA")
    assert hazard.is_example
    study.answer(numbers=ANNUAL_RATES)
    assert (hazard.title, hazard.measure) == ("site.csv", "PGA")
    assert hazard.loaded.rates.tolist() == [[0.1, 0.02]]
    assert "ASSUMED" not in str(hazard.loaded.notices)


def test_an_impossible_answer_changes_nothing():
    study, hazard = loaded("0.01,2\n0.5,0.002\n")
    study.answer(numbers=ANNUAL_RATES)
    with pytest.raises(InputError, match="cannot exceed 1"):
        study.answer(numbers="Probabilities in 50 years")
    assert (study.upload.numbers, hazard.loaded.rates[0, 0]) == (ANNUAL_RATES, 2)


def test_probabilities_are_never_offered_as_rates():
    study, _ = loaded("im,poe\n0.1,1\n0.2,0.5\n0.5,0.02\n")
    assert study.waiting and ANNUAL_RATES not in study.upload.number_choices


def test_the_models_measure_is_chosen_and_all_are_saved():
    text = "Return period,PGA (g),SA(0.3) (g)\n100,0.1,0.2\n500,0.2,0.5\n"
    study, hazard = loaded(text, Fragility(0.5, 0.4, measure="SA(0.3)"))
    assert hazard.measure == "SA(0.3)"
    reopened = read_workspace(Source("saved.json", workspace_bytes(study.workspace)))
    assert reopened.hazard.measures == ["PGA", "SA(0.3)"]
    assert reopened.study(HazardStudy).shown.curve(0)[0].tolist() == [0.2, 0.5]


def test_the_mean_curve_is_shown_first():
    _, hazard = loaded(
        "lat,lon,period,statistic,annual poe - 0.1 g,annual poe - 1 g\n"
        "-41,174,PGA,0.1,0.01,0.001\n-41,174,PGA,mean,0.02,0.002\n"
    )
    assert hazard.site.endswith("mean")
