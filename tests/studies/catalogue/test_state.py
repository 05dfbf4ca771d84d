import pytest

from fragui import Fragility, InputError, read_fragility
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.catalogue.state import FILE, IN_USE, CatalogueStudy, ModelFile
from fragui.studies.workspace_file import read_workspace, workspace_bytes

LIBRARY = b"""\
id,state,measure,unit,median,beta
frame,yield,Drift,%,1,0.4
wall,cracked,PGA,g,0.3,0.4
tower,failure,SA(1),g,0.5,0.4
"""


@pytest.fixture
def study():
    study = Workspace().study(CatalogueStudy)
    study.load(ModelFile(Source("library.txt", LIBRARY)))
    return study


def test_the_first_model_that_has_hazard_is_put_in_use(study):
    workspace = study.workspace
    assert (workspace.fragility.loaded.id, workspace.hazard.measure) == ("wall", "PGA")
    assert study.file_name == "library_rotated.txt"


def test_unbiased_pivots_use_the_sites_on_each_models_own_measure(study):
    study.param.update(pivot="unbiased", chosen="tower")
    assert study.rotated.pivots == ((pytest.approx(0.17631, abs=1e-5),),)
    with pytest.raises(InputError, match="frame: the fragility is on Drift"):
        study.analysis.write()
    study.param.update(pivot="unbiased_or_p", chosen="frame")
    assert study.rotated.pivots == ((0.2,),)
    assert read_fragility(study.output.content)["frame"][0].median == pytest.approx(1.040536)


def test_a_prepared_file_goes_stale_with_its_inputs():
    study = Workspace().study(CatalogueStudy)
    assert not study.is_ready
    study.prepared = study.analysis, study.analysis.write()
    assert study.is_ready
    assert len(read_fragility(study.output.content)) == 128
    study.workspace.settings.beta_u = 0.3
    assert not study.is_ready


def test_the_model_in_use_is_written_as_the_sliders_have_it():
    study = Workspace(Fragility(0.5, 0.4)).study(CatalogueStudy)
    study.workspace.fragility.median = 0.7
    study.param.update(pivot="none", format="nrml")
    (state,) = read_fragility(study.output.content)[0]
    assert (study.origin, state.measure, state.median) == (IN_USE, "SA(1.0)", pytest.approx(0.7))


def test_a_table_without_a_fit_is_used_and_written_unrotated():
    study = Workspace().study(CatalogueStudy)
    study.load(ModelFile(Source("flat.csv", b"PGA,slight,collapse\n1,0.2,0\n2,0.8,0\n")))
    assert (study.model.names, study.is_in_use) == (("slight", "collapse"), True)
    assert study.rotated.pivots == ((0.2, None),)
    assert any(notice.startswith("Not rotated") for notice in study.output.notices)


def test_a_saved_workspace_keeps_the_file_and_the_choices(study):
    study.param.update(pivot="unbiased_or_p", format="xlsx")
    study.workspace.fragility.median = 0.35
    opened = read_workspace(Source("saved.json", workspace_bytes(study.workspace)))
    again = opened.study(CatalogueStudy)
    assert (again.origin, again.id, again.is_in_use) == (FILE, "wall", True)
    assert (again.pivot, again.format, opened.fragility.median) == ("unbiased_or_p", "xlsx", 0.35)
    assert again.upload.source.data == LIBRARY
