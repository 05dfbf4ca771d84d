import numpy as np
import pytest

from fragui import InputError
from fragui.demo.survey import simulated_survey
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.plots.public import shaking_map, survey_fragility
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.ui.screen import Screen
from fragui.views.widgets import SurveyExplorer


@pytest.fixture
def study():
    survey, study = simulated_survey(buildings=200), Workspace().study(SurveyStudy)
    study.source, study.settings.max_draws = "files", 30
    study.files.use_buildings(Source.from_text(survey.buildings.to_csv(index=False)))
    study.files.use_stations(Source.from_text(survey.stations.to_csv(index=False)))
    study.run = study.sampling()(lambda fraction, text: None)
    return study


def test_a_posterior_is_saved_with_the_workspace(study):
    study.building_class = "C"
    saved = Source("saved", workspace_bytes(study.workspace))
    opened = read_workspace(saved).study(SurveyStudy)
    assert np.array_equal(opened.current_posterior().medians, study.posterior.medians)
    assert opened.posterior.notices == study.posterior.notices
    assert opened.posterior.grid.equals(study.posterior.grid)
    assert opened.summary == study.summary
    assert opened.summary.startswith("Not converged. Class C")


def test_changed_inputs_make_it_stale_and_other_buildings_hide_it(study):
    study.param.update(building_class="B", building=3, states="all")
    assert not study.stale
    for model, name, value in [(study.settings, "beta_shape", 3), (study, "correlation", "europe")]:
        before = getattr(model, name)
        setattr(model, name, value)
        assert study.summary.startswith("Stale")
        with pytest.raises(InputError, match="inputs have changed"):
            study.send("Rotate")
        setattr(model, name, before)
        assert not study.stale
    study.source = "small"
    assert study.posterior is None


def test_a_class_goes_on_with_its_draws_and_its_warning(study):
    study.building_class = "B"
    study.send("Risk")
    shared = study.workspace.fragility
    assert study.workspace.page == "Risk"
    assert shared.loaded.id == "Class B of the survey (not converged)"
    assert shared.samples.betas.mean() == pytest.approx(shared.beta)
    assert np.log(shared.samples.medians[:, 0]).mean() == pytest.approx(np.log(shared.median))
    assert study.workspace.hazard.loaded.measure == "SA(0.3)"


def test_a_refused_file_changes_nothing_and_no_magnitude_is_made_up(study):
    with pytest.raises(InputError, match="not GeoJSON"):
        study.files.use_rupture(study.files.stations)
    with pytest.raises(InputError, match="a table is needed"):
        study.files.use_buildings(Source.from_text('{"type": "Point"}'))
    assert study.current_posterior()
    study.files.motion = "point"
    with pytest.raises(InputError, match="Enter the earthquake's magnitude"):
        _ = study.survey


def test_the_widget_and_its_report_show_a_notebooks_own_survey():
    explorer = SurveyExplorer(simulated_survey(buildings=150))
    screen = Screen(explorer._study)
    explorer._part.layout(screen)
    screen.show()
    explorer.settings.max_draws = 30
    posterior = explorer.sample()
    assert explorer.result is posterior
    titles = [card.make().title for card in screen.cards_of(explorer._part.reported_tabs)]
    assert sum("not converged" in title for title in titles) == 10
    assert "150 simulated" in explorer._part.facts()["Buildings"]

    figure = survey_fragility(explorer.survey, "A", posterior=posterior)
    assert "Bayesian, 90% band" in [element.label for element in figure]
    (image,) = shaking_map(explorer.survey, posterior=posterior, quantity="sd").Image
    assert image.dimension_values(2).mean() == pytest.approx(posterior.grid["sd"].mean())
    explorer.settings.seed = 1
    assert explorer.result is None


def test_labels_are_merged_ordered_and_dropped_and_saved():
    study = Workspace().study(SurveyStudy)
    rows = ["A,light", "A,", "B,heavy", "C,hevy", "B,light", "tent,heavy"]
    text = "lon,lat,mean,tau,phi,class,state\n" + "".join(f"13,42,-1,.3,.5,{r}\n" for r in rows)
    study.source = "files"
    study.files.use_buildings(Source.from_text(text))
    study.relabelling.set_states({"": 0, "light": 1, "heavy": 3, "hevy": 3})
    study.relabelling.set_states(study.relabelling.without_gaps())
    study.relabelling.set_classes({"C": "B", "tent": ""})
    opened = read_workspace(Source("saved", workspace_bytes(study.workspace))).study(SurveyStudy)
    for found in (study.survey.buildings, opened.survey.buildings):
        assert found["state"].tolist() == [1, 0, 2, 2, 1]
        assert found["class"].tolist() == list("AABBB")
