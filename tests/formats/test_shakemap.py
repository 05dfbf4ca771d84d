import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from usgs_files import channel, grid_xml, station, station_list

from fragui import InputError, read_observations, read_survey
from fragui.survey import Rupture

BUILDINGS = "lon,lat,class,state\n13.35,42.35,A,0\n13.9,42.35,A,1\n13.5,42.3,A,1\n"
GRID = grid_xml({"PGA pctg": lambda x, y: 20 * np.exp(x - 13.3), "PGV cms": 15, "SVEL": 360})


def read(grid=GRID, buildings=BUILDINGS, stations=None, **options):
    return read_survey(buildings, stations, **{"measure": "PGA", "shakemap": grid, **options})


def told(survey, text):
    return any(text in notice for notice in survey.notices)


@given(st.sampled_from([-122.5, 13.0, 179.6]), st.floats(0, 1), st.floats(0, 1))
def test_a_plane_in_the_logarithm_is_met_anywhere(west, across, up):
    def wrapped(east):
        return (east + 180) % 360 - 180

    def percent(x, y):
        return 10 * np.exp((x - west) % 360 - 2 * y)

    grid = grid_xml({"PSA03 %g": percent}, wrapped(west + np.arange(5) / 4).round(6), (1, 0.5, 0))
    site = pd.DataFrame({"lon": [wrapped(west + across)], "lat": up, "state": 1})
    found = read(grid, site, measure="SA(0.3)").ground_motion()["median"]
    assert found.tolist() == pytest.approx([0.1 * np.exp(across - 2 * up)], rel=1e-5)


def test_buildings_take_shaking_and_vs30_and_those_off_the_grid_are_named():
    survey = read()
    assert survey.ground_motion()["median"].to_dict() == pytest.approx(
        {0: 0.2 * np.exp(0.05), 2: 0.2 * np.exp(0.2)}
    )
    assert survey.buildings["vs30"].tolist() == pytest.approx([360, 360])
    assert read(measure="PGV").ground_motion()["median"].tolist() == pytest.approx([15, 15])
    for text in ("off the grid", "row 3.", "larger horizontal", "no uncertainty", "no covariance"):
        assert told(survey, text)
    assert survey.ground_motion(survey.grid(cells=8))["median"].between(0.199, 0.245).all()


def test_the_total_sd_is_the_maps_and_stations_narrow_its_shared_part():
    head = '<event_specific_uncertainty name="pga" value="0.5" numsta="100"/>'
    spreads = {"STDPGA": 0.45, "GMPE_INTER_STDPGA": 0.3, "GMPE_INTRA_STDPGA": 0.4}
    survey = read(shakemap_uncertainty=grid_xml(spreads, head=head))
    assert survey.ground_motion()["sd"].tolist() == pytest.approx([0.45, 0.45])
    between = (1 / 0.3**2 + 100 / 0.4**2) ** -0.5
    assert (survey.buildings["tau"] / survey.buildings["phi"])[0] == pytest.approx(between / 0.4)


def test_stations_never_count_twice():
    stations = station_list(station("A", channel("HNE", 90)))
    rupture = Rupture([[(13.4, 42.3)]], magnitude=6, rake=-90)
    survey = read(stations=stations, rupture=rupture)
    assert survey.ground_motion().equals(read().ground_motion())
    assert told(survey, "count twice")
    assert len(read(stations=stations, rupture=rupture, model="boore").stations) == 1
    named = "lon,lat,state,PGA_mean,PGA_tau,PGA_phi\n13.42,42.31,1,-1,0.3,0.4\n"
    survey = read(None, named, stations)
    assert survey.ground_motion().iloc[0, 2:].tolist() == pytest.approx([np.exp(-1), 0.5])
    assert told(survey, "count twice")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "SA(1.0)"}, r"it has PGA and PGV, but not SA\(1.0\)"),
        ({"buildings": "lon,lat,state\n42.3,13.4,1\n"}, "no row lies on the grid"),
        ({"grid": grid_xml({"STDPGA": 0.4})}, "this is the uncertainty"),
        ({"shakemap_uncertainty": grid_xml({"STDPGA": 0.4}, event="two")}, "earthquake two"),
        ({"grid": GRID.replace(b"13.4 42.3 ", b"13.4 ")}, "line 13: this is not 5 numbers"),
        ({"grid": GRID.replace(b'nlat="2"', b'nlat="3"')}, "do not fill a grid of 3 × 3"),
        ({"grid": BUILDINGS}, "not ShakeMap's grid"),
        ({"grid": None, "shakemap_uncertainty": GRID}, "needs its grid"),
    ],
)
def test_a_grid_that_does_not_suit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_observations_take_their_intensities_from_a_grid():
    (found,) = read_observations(BUILDINGS, shakemap=GRID)
    assert found.intensity == pytest.approx(0.2 * np.exp([0.05, 0.2]))
    assert (found.measure, found.unit) == ("PGA", "g")


def test_loma_prieta_at_a_node(shared):
    folder = shared / "references" / "shakemap"
    survey = read(
        folder / "loma_prieta_grid.xml",
        "lon,lat,state\n-122.425,37.2,1\n",
        measure="SA(0.3)",
        shakemap_uncertainty=folder / "loma_prieta_uncertainty.xml",
    )
    assert survey.ground_motion()["median"][0] == pytest.approx(0.3947)
    assert survey.buildings["vs30"][0] == pytest.approx(595.2)
    assert told(survey, "gives no unit")
