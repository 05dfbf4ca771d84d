"""Every public value survives pickle and deepcopy, also after it has been used."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
import surface
from usgs_files import channel, grid_xml, station, station_list

import fragui
from fragui.core.notices import Caveat
from fragui.fitting.arrays import BadValueError
from fragui.formats.hazard.raw import NotHazardError
from fragui.survey.tables import CellError

BUILDINGS = "lon,lat,class,state,vs30\n13.35,42.35,A,0,400\n13.45,42.32,A,1,400\n"
COPIES = (copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value)))
pytestmark = pytest.mark.filterwarnings("ignore::fragui.Notice")


def from_shakemap():
    return fragui.read_survey(BUILDINGS, measure="PGA", shakemap=grid_xml({"PGA %g": 20}))


def other_values():
    survey = fragui.demo.simulated_survey(buildings=200)
    rupture = fragui.survey.Rupture([[(13.4, 42.3)]], magnitude=6, rake=0)
    stations = station_list(station("a", channel("HNE", 20), channel("HNN", 25)))
    draws = np.random.default_rng(0).lognormal(size=(2, 20, 1, 1))
    tables = {"buildings": survey.buildings, "grid": survey.buildings}
    about = {"classes": ["A"], "measure": "PGA", "seed": 0, "divergences": 0, "notices": ()}
    x = np.geomspace(0.2, 2, 12)
    y = x * np.resize([0.8, 1.1, 1.3], 12)
    cloud = fragui.Responses.from_cloud(x, y, collapsed=[0] * 8 + [1, 0, 1, 1])
    ida = fragui.Responses.from_ida(x, y, record=np.resize([0, 1, 2], 12))
    onsets = fragui.Onsets({"cracks": [0.3, 0.4, 0.5]})
    return [
        *(survey, from_shakemap(), fragui.survey.fit_fixed(survey)),
        fragui.read_survey(BUILDINGS, stations, measure="PGA", rupture=rupture),
        fragui.survey.Posterior(betas=draws[..., 0], medians=draws, **tables, **about),
        *(fragui.survey.Akkar2014(), fragui.survey.Boore2014(), cloud, onsets),
        *(fragui.fit_responses(runs, [0.7]) for runs in (cloud, ida)),
        fragui.fit_responses(onsets),
        fragui.demo.hazus_pga()[:2].rotate(0.2),
        fragui.read_consequences(surface.FILES["costs.csv"]),
        fragui.table_in(surface.FILES["hazard.csv"]),
    ]


def read_all(value):
    """Each attribute that is a number, or the notices. Reading them fills the caches."""
    found = {}
    for name in surface.members(value):
        try:
            member = getattr(value, name)
        except fragui.InputError:
            continue
        if name == "notices" or isinstance(member, float | np.ndarray):
            found[name] = member
    return found


def test_every_value_is_the_same_after_a_copy():
    for value in [*surface.example_values().values(), *other_values()]:
        before = read_all(value)
        if hasattr(value, "intervals"):
            value.intervals()
        for copied in (how(value) for how in COPIES):
            assert type(copied) is type(value)
            np.testing.assert_equal(read_all(copied), before, err_msg=type(value).__name__)


def test_a_survey_keeps_what_its_files_told_through_a_copy_or_a_replacement():
    survey = from_shakemap()
    for how in (*COPIES, lambda old: replace(old, correlation=fragui.survey.JayaramBaker())):
        assert how(survey).notices == survey.notices
        assert how(survey).sources.shakemap is not None
        assert how(survey).ground_motion()["median"].tolist() == pytest.approx([0.2, 0.2])


@pytest.mark.parametrize("how", COPIES)
def test_errors_and_warnings_keep_their_words_and_their_parts(how):
    with pytest.raises(BadValueError) as bad:
        fragui.Observations.from_capacities([1, -1])
    with pytest.raises(fragui.InputError) as question:
        fragui.read_observations("a,b,c\n1,2,3\n2,3,5\n4,1,9\n")
    others = CellError("stations", 3, "vs30", "empty"), NotHazardError("No", is_fragility=True)
    for error in (bad.value, question.value, *others):
        copied = how(error)
        assert (type(copied), str(copied), vars(copied)) == (type(error), str(error), vars(error))
    assert how(fragui.Notice(Caveat("crossing", "They cross."))).code == "crossing"
