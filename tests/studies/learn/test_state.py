from urllib.parse import parse_qs

import pytest

from fragui import InputError
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.learn.lessons.course import LESSONS
from fragui.studies.learn.state import LearnStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.ui.link import apply_query, query_string
from fragui.views.widgets import Lessons

# Links and saved workspaces hold these names, so none may change.
SETTINGS = {
    "median_doubt": 0.05,
    "lesson": "tornado",
    "beta": 0.6,
    "median": 0.3,
    "intensity": 1.0,
    "wider_beta": 0.7,
    "slope": 3.5,
    "beta_u": 0.3,
    "step": 4,
    "up_to": 1.5,
    "capacity": 0.8,
    "specimens": 7,
    "map_error": 0.6,
}


def test_the_widget_opens_on_a_lesson_by_name_or_number():
    names = ["curve", "wider", "pivot", "tornado", "shaking", "observations", "survey"]
    assert [Lessons(number).settings.lesson for number in range(1, 8)] == names
    assert Lessons("Pivot").result.startswith("At k = 2, p* = 19.8%")
    with pytest.raises(InputError, match=r"no lesson “9”\. The lessons are curve, wider"):
        Lessons(9)


def test_a_displayed_widget_follows_its_settings():
    lessons = Lessons()
    display = lessons.__panel__()
    lessons.settings.param.update(lesson="tornado", step=9)
    texts = [str(getattr(item, "object", "")) for item in display.select()]
    assert any("with only p raised, to 0.5, the rate changes by +10.7%" in text for text in texts)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("beta", 5, "The dispersion β must be from 0.1 to 0.8 here, but is 5."),
        ("specimens", 4.5, "must be a whole number, but is 4.5."),
        ("slope", float("nan"), "must be a finite number"),
        ("step", "two", "must be a number"),
    ],
)
def test_a_value_off_the_slider_is_refused(name, value, message):
    settings = Lessons().settings
    before = getattr(settings, name)
    with pytest.raises(InputError, match=message):
        setattr(settings, name, value)
    assert getattr(settings, name) == before


def test_a_link_carries_every_setting_but_no_prediction():
    teacher, student = Lessons(), Lessons()
    teacher.settings.param.update(SETTINGS)
    teacher.settings.predict(LESSONS["tornado"], "Pivot p")
    teacher.settings.toggle_explanation()
    query = parse_qs(query_string("Learn", teacher._part.links())[1:])
    del query["page"]

    assert apply_query(dict(reversed(query.items())), student._part.links()) == []
    assert student.settings.save() == SETTINGS
    assert (student.settings.explain, student.settings.predictions) == ("tornado", {})

    teacher.settings.lesson = "pivot"
    assert "explain" not in query_string("Learn", teacher._part.links())


def test_a_workspace_keeps_the_settings():
    workspace = Workspace()
    workspace.study(LearnStudy).param.update(SETTINGS)
    opened = read_workspace(Source("saved.json", workspace_bytes(workspace)))
    assert opened.study(LearnStudy).save() == SETTINGS


def test_starting_again_leaves_the_other_lessons_alone():
    settings = Lessons().settings
    settings.param.update(SETTINGS)
    settings.reset()
    assert settings.save() == SETTINGS | {"step": 1}


def test_export_replaces_a_file_only_if_asked(tmp_path):
    lessons, path = Lessons("tornado"), tmp_path / "lesson.html"
    path.write_text("mine")
    with pytest.raises(InputError, match="overwrite"):
        lessons.export(path)
    assert path.read_text() == "mine"
    lessons.export(path, overwrite=True)
    assert "<title>How a tornado is built</title>" in path.read_text(encoding="utf-8")
