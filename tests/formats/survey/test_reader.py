import json

import numpy as np
import pytest
import xarray

from fragui import InputError
from fragui.demo.survey import simulated_survey
from fragui.formats.survey.posterior import write_posterior
from fragui.formats.survey.reader import read_survey
from fragui.formats.survey.rupture import read_rupture
from fragui.survey import Rupture, Survey, sample_posterior

POINT = Rupture([[(13.4, 42.3)]], magnitude=6, rake=-90)
BUILDINGS = "Lon,Lat,Vs30 (m/s),Taxonomy,DS\n13.41,42.31,400,A,0\n13.45,42.33,500,B,2\n"
PLANE = [[13, 42, 1], [13.2, 42, 1], [13.2, 42.1, 9], [13, 42.1, 9], [13, 42, 1]]


def read(buildings=BUILDINGS, stations=None, **options):
    return read_survey(buildings, stations, **{"measure": "SA(0.3)", "rupture": POINT, **options})


def stations(header, *values):
    return f"lon,lat,vs30,{header}\n" + "".join(
        f"13.4{n},42.3,450,{v}\n" for n, v in enumerate(values)
    )


def geojson(geometry, **metadata):
    feature = {"type": "Feature", "geometry": geometry}
    return json.dumps(
        {"type": "FeatureCollection", "metadata": metadata, "features": [feature]}
    ).encode()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("SA(0.3)", "0.5"),
        ("Sa(0.3s) [%g]", "50"),
        ("SA(0.3) (cm/s²)", "490.3325"),
        ("SA0P3_g", "0.5"),
        ("ln(SA(0.3))", "-0.693147"),
        ("log10 SA(0.3)", "-0.30103"),
        ("obs_logIM", "-0.693147"),
        ("recorded", "0.5"),
        ("PGA,SA(0.3),SA(3.0)", "0.2,0.5,0.1"),
        ("rotD50_logSAT0_300,geoM_logSAT0_300,geoM_logPGA", "-0.5,-0.693147,-1"),
    ],
)
def test_the_recording_is_found_and_converted(header, cells):
    found = read(stations=stations(header, cells)).stations["recorded"]
    assert found.tolist() == pytest.approx([0.5], rel=1e-5)


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("PGA,SA(1.0)", "0.2,0.1", r"recordings of PGA and SA\(1.0\), but not SA\(0.3\)"),
        ("acc", "0.2", "no column holds the recorded"),
        ("SA(0.3),ln SA(0.3)", "0.5,-0.7", "could each hold"),
        ("SA(0.3)", "-0.7", "row 2, column .*not its logarithm"),
        ("SA(0.3) (cm/s)", "5", "no exact conversion"),
    ],
)
def test_a_doubtful_recording_is_refused(header, cells, message):
    with pytest.raises(InputError, match=message):
        read(stations=stations(header, cells))


def test_columns_can_be_chosen():
    text = BUILDINGS.replace("Taxonomy", "Typ").replace("DS", "Danno")
    chosen = {"class": "Typ", "state": "danno", "recorded": "acc"}
    survey = read(text, stations("acc", 0.4), columns=chosen)
    assert (survey.classes, survey.stations["recorded"][0]) == (("A", "B"), 0.4)
    assert read(columns={"class": ""}).classes == ("all",)
    with pytest.raises(InputError, match="there is no column 'east'"):
        read(columns={"longitude": "east"})
    with pytest.raises(InputError, match=r"it holds PGA, but the measure is SA\(0.3\)"):
        read(stations=stations("PGA", 0.4), columns={"recorded": "PGA"})


def test_rows_without_a_value_are_left_out_with_a_notice_and_errors_keep_their_rows():
    text = BUILDINGS + "13.5,42.3,400,A,\n13.5,42.4,400,,1\n"
    survey = read(text, stations("SA(0.3)", 0.4, "n/a", 0.3))
    assert (len(survey.buildings), len(survey.stations)) == (2, 2)
    left_out = [
        notice.rpartition(": ")[2] for notice in survey.notices if notice.code == "not-read"
    ]
    assert left_out == ["row 4.", "row 5.", "row 3."]
    with pytest.raises(InputError, match=r"row 6, column 'Vs30 \(m/s\)': 0.4 is not"):
        read(text + "13.5,42.4,0.4,A,1\n")


def test_a_european_spreadsheet_with_states_in_words_and_no_classes():
    text = "lat;lon;vs30;Damage\n42,31;13,41;400;collapse\n42,33;13,45;500;none\n"
    text += "42,3;13,4;500;slight\n"
    survey = read(text)
    assert survey.buildings[["longitude", "state"]].values.tolist() == [
        [13.41, 2],
        [13.45, 0],
        [13.4, 1],
    ]
    assert "1 slight and 2 collapse" in survey.notices[0]
    assert "all buildings form one" in survey.notices[1]


def test_the_ground_motion_comes_from_a_rupture_or_from_columns():
    text = "lon,lat,vs30,class,state,mu_logIM,tau_logIM,phi_logIM\n13.4,42.3,400,A,1,-3,0.3,0.5\n"
    assert read(text, rupture=None).buildings["mean"][0] == -3
    assert "are not used, since there is a rupture" in read(text).notices[0]
    with pytest.raises(InputError, match="Give a rupture, a ShakeMap, or the mean"):
        read(text, stations("SA(0.3)", 0.1), rupture=None)


def test_a_shakemap_rupture_with_two_planes_and_an_override():
    second = [[east + 1, north, depth] for east, north, depth in PLANE]
    file = geojson({"type": "MultiPolygon", "coordinates": [[PLANE, second]]}, mag=6.08, rake=0.0)
    rupture = read_rupture(file)
    assert rupture.distance([13.1, 14.1], [42.05, 42.05]).tolist() == [0, 0]
    assert "magnitude 6.08 and the rake 0. ShakeMap also writes" in rupture.notices[0]
    chosen = read_rupture(file, magnitude=6.1, rake=270)
    assert (chosen.magnitude, chosen.rake, chosen.notices) == (6.1, -90, ())


def test_a_point_takes_its_rake_from_the_mechanism_and_a_bent_trace_encloses_nothing():
    point = geojson({"type": "Point", "coordinates": [13, 42, 8]}, mag=6, rake=0, mech="RS")
    assert read_rupture(point).rake == 90
    trace = geojson({"type": "LineString", "coordinates": PLANE[:3]}, mag=6, rake=10)
    assert read_rupture(trace).distance(13.15, 42.02) == pytest.approx(2.2, abs=0.05)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (BUILDINGS, "not GeoJSON"),
        (geojson({"type": "Point", "coordinates": [13, 42]}, rake=0), "gives no magnitude"),
        (geojson({"type": "Point", "coordinates": [35, 139]}, mag=6, rake=0), "longitude first"),
        (geojson({"type": "Polygon", "coordinates": [13, 42]}), "not valid GeoJSON"),
        (geojson({"type": "Point", "coordinates": [13, 42]}, mag="big"), "must be a number"),
        (geojson(None), "at least one point"),
    ],
)
def test_a_bad_rupture_is_refused(file, message):
    with pytest.raises(InputError, match=message):
        read_rupture(file)


def test_the_posterior_opens_as_a_tree_of_labelled_draws(tmp_path):
    example = simulated_survey(buildings=100)
    named = example.buildings.replace({"class": {"A": "Ä/1"}})
    survey = Survey(named, example.stations, measure="SA(0.3)")
    posterior = sample_posterior(survey, grid=survey.grid(cells=3), max_draws=20)
    with xarray.open_datatree(write_posterior(tmp_path / "fit.nc", posterior)) as tree:
        draws = tree["posterior"]
        assert draws["median"].dims == ("chain", "draw", "building_class", "state")
        chosen = draws["median"].sel(building_class="Ä/1", state=1)
        assert np.array_equal(chosen, posterior.medians[:, :, 2, 0])
        assert (draws.attrs["converged"], draws.attrs["notices"][:13]) == (0, "Not converged")
        assert np.array_equal(tree["grid"]["sd"], posterior.grid["sd"])
    with pytest.raises(InputError, match="already exists"):
        write_posterior(tmp_path / "fit.nc", posterior)
