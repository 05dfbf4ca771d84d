import json
from pathlib import Path

import fragui.studies
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.registry import STUDIES, go_to
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.ui.screen import Screen


def test_every_folder_is_listed():
    folders = {
        path.parent.name for path in Path(fragui.studies.__file__).parent.glob("*/__init__.py")
    }
    assert folders == {listed.folder for listed in STUDIES.values()}


def test_every_study_gives_an_answer_and_is_saved_and_opened():
    workspace = Workspace()
    for listed in STUDIES.values():
        study = listed.study_in(workspace)
        page = listed.load("page", "Page")(study)
        page.layout(Screen(study))
        assert page.answer().endswith(".")
    go_to(workspace, "Risk", years=30)
    saved = workspace_bytes(workspace)
    assert list(json.loads(saved)["studies"]) == [listed.saved_as for listed in STUDIES.values()]
    again = read_workspace(Source("saved.json", saved))
    assert (again.page, STUDIES["Risk"].study_in(again).years) == ("Risk", 30)
    assert json.loads(workspace_bytes(again)) == json.loads(saved)
