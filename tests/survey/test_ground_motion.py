import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragui import InputError
from fragui.demo.survey import simulated_survey
from fragui.formats.survey.reader import read_survey
from fragui.survey import Bindi2011, EspositoIervolino, JayaramBaker, Rupture, Survey, fit_fixed
from fragui.survey.ground_motion.model import Traits

DEGREE = 6371 * np.pi / 180
POINT = Rupture([[(13.4, 42.35)]], magnitude=6.1, rake=-90)


def damaged(table):
    return table.assign(**{"class": "A", "state": np.arange(len(table)) % 2, "vs30": 500})


@pytest.mark.parametrize(
    ("measure", "magnitude", "rake", "km", "vs30", "expected"),
    [
        ("PGA", 6.1, 90, 180, 900, (-5.6409525, 0.39604464, 0.66774968)),
        ("PGV", 6.9, -90, 180, 250, (1.1938773, 0.44670151, 0.62169798)),
        ("SA(0.2)", 4.5, 0, 15, 150, (-3.1843479, 0.48124028, 0.73682723)),
        ("SA(0.3)", 6.1, 90, 3, 500, (-0.30689584, 0.50196355, 0.66774968)),
        ("SA(1.0)", 6.1, 0, 0, 150, (-0.29858225, 0.51117389, 0.65163158)),
    ],
)
def test_bindi_at_each_class_of_soil_and_fault(measure, magnitude, rake, km, vs30, expected):
    """The mean, τ and φ of Bindi et al. (2011), as GEM's OpenQuake evaluates them."""
    rupture = Rupture([[(0, 0)]], magnitude=magnitude, rake=rake)
    found = Bindi2011().predict(rupture, [0], [km / DEGREE], [vs30], measure)
    assert np.ravel(found) == pytest.approx(expected, abs=1e-6)


def test_any_model_can_state_its_name_and_limits():
    model = SimpleNamespace(
        predict=lambda *_: (-1.0, 0.3, 0.5), traits=Traits("Flat", magnitudes=(7, 8), farthest=1)
    )
    table = damaged(pd.DataFrame({"longitude": [13.4, 13.6], "latitude": 42.35}))
    notices = Survey(table, measure="PGA", rupture=POINT, model=model).notices
    assert [notice for notice in notices if notice.code == "extrapolated"] == [
        "The model of Flat covers magnitudes 7 to 8; 6.1 is beyond it. Try Bindi et al. (2011) or "
        "Akkar et al. (2014) or Boore et al. (2014) (--model bindi2011 or akkar2014 or boore2014).",
        "The model of Flat reaches 1 km; 1 of the buildings lie beyond that.",
    ]


def test_bindi_meets_openquake(laquila):
    for case in pd.read_csv(laquila / "bindi2011_check_values.csv").itertuples():
        rupture = Rupture([[(0, 0)]], magnitude=case.mag, rake=case.rake)
        found = Bindi2011().predict(rupture, [0], [case.rjb_km / DEGREE], [case.vs30], case.measure)
        expected = case.mu_logIM, case.tau_logIM, case.phi_logIM
        assert np.ravel(found) == pytest.approx(expected, abs=1e-6), case


def test_bindi_interpolates_between_periods_and_stops_at_their_ends():
    def sigma(measure):
        return Bindi2011().predict(POINT, [13], [42], [500], measure)[2][0] / np.log(10)

    assert sigma(f"SA({np.sqrt(0.25 * 0.3)})") == pytest.approx((0.308 + 0.29) / 2)
    with pytest.raises(InputError, match=r"0\.04 to 4 s"):
        sigma("SA(5)")
    with pytest.raises(InputError, match="does not cover 'MMI'"):
        sigma("MMI")


def test_the_prior_map_meets_the_authors(laquila, rupture):
    check = pd.read_csv(laquila / "map_check_values.csv").rename(columns=str.lower)
    where = check["longitude"], check["latitude"]
    assert rupture.distance(*where) == pytest.approx(check["rjb_km"], abs=0.15)
    mean = Bindi2011().predict(rupture, *where, check["vs30"], "SA(0.3)")[0]
    assert mean == pytest.approx(check["mu_logim"], abs=0.01)
    files = laquila / "simulated_4200.csv", laquila / "stations.csv"
    prior = read_survey(*files, measure="SA(0.3)", rupture=rupture).ground_motion(check)
    assert np.log(prior["median"]).tolist() == pytest.approx(check["prior_mean_logim"], abs=0.015)
    assert prior["sd"].tolist() == pytest.approx(check["prior_sd_logim"], abs=0.002)


def test_the_fixed_fit_of_the_whole_survey_meets_the_authors(laquila, rupture, published):
    files = laquila / "survey.csv", laquila / "stations.csv"
    fit = fit_fixed(read_survey(*files, measure="SA(0.3)", rupture=rupture))
    assert fit.parameters["mean"].tolist() == pytest.approx(published("fixed_full")["mean"], 0.01)


@pytest.mark.parametrize("east", [0, 179.5])
def test_distance_is_zero_above_the_rupture_and_to_the_nearest_side_or_corner(east):
    square = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) + np.array([east + 180, 0])) % 360
    rupture = Rupture([square - (180, 0)], magnitude=7, rake=0)
    found = rupture.distance(east + np.array([0.5, 0.5, -0.3, 180.5]), [0.5, -0.2, -0.4, -0.5])
    assert found[:3] == pytest.approx([0, 0.2 * DEGREE, 0.5 * DEGREE], rel=1e-4)
    assert found[3] > 19_000


@pytest.mark.parametrize(
    ("model", "measure", "reach"),
    [
        (EspositoIervolino(), "SA(0.3)", 12.08),
        (EspositoIervolino(), "PGV", 14.5),
        (EspositoIervolino("europe"), "PGA", 13.5),
        (EspositoIervolino("europe"), "SA(1.0)", 24.4),
        (JayaramBaker(), "PGA", 8.5),
        (JayaramBaker(), "SA(0.5)", 17.1),
        (JayaramBaker(clustered=True), "SA(0.5)", 33.2),
        (JayaramBaker(clustered=True), "SA(2.0)", 29.4),
    ],
)
def test_correlation_ranges(model, measure, reach):
    assert model.correlation(np.array(reach), measure) == pytest.approx(np.exp(-3))


@given(st.integers(1, 30), st.integers(0, 8), st.integers(0, 1000))
def test_conditioning_is_the_dense_formula(sites, dense, buildings, count, seed):
    targets = damaged(sites(buildings, seed))
    stations = sites(count, seed + 1).assign(recorded=np.geomspace(0.2, 0.5, count))
    mean, covariance = dense(targets, stations)
    found = Survey(targets, stations, measure="PGA").ground_motion()
    assert np.log(found["median"]).tolist() == pytest.approx(mean, abs=1e-5)
    assert found["sd"].tolist() == pytest.approx(np.sqrt(np.diag(covariance)), abs=1e-5)


def test_a_users_own_models_are_used(sites):
    model = SimpleNamespace(predict=lambda rupture, east, north, vs30, measure: (-1, 0.3, 0.4))
    independent = SimpleNamespace(correlation=lambda distance, measure: distance < 1e-6)
    station = damaged(sites(1, 5)).assign(recorded=np.exp(-0.5))
    options = {"measure": "PGA", "rupture": POINT, "model": model}
    survey = Survey(damaged(sites(3)), station, correlation=independent, **options)
    expected = np.exp(-1 + 0.5 * 0.09 / 0.2501)
    assert survey.ground_motion()["median"].tolist() == pytest.approx([expected] * 3)
    with pytest.raises(InputError, match="1 at a distance of 0"):
        Survey(station, correlation=SimpleNamespace(correlation=lambda h, _: 0 * h), **options)


def test_swapped_coordinates_are_refused(sites):
    buildings, stations = damaged(sites(20)), damaged(sites(3, 1)).assign(recorded=0.3)
    swap = {"longitude": "latitude", "latitude": "longitude"}
    for tables, rupture in [
        ((buildings.rename(columns=swap), stations), None),
        ((buildings, stations.rename(columns=swap)), None),
        ((buildings.rename(columns=swap), stations.rename(columns=swap)), POINT),
        ((buildings.assign(latitude=139.7),), None),
    ]:
        with pytest.raises(InputError, match="longitude and latitude swapped"):
            Survey(*tables, measure="PGA", rupture=rupture)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"state": -1}, "-1 is not a whole number"),
        ({"state": 1.5}, "1.5 is not a whole number"),
        ({"state": 99}, "remove unknown ones"),
        ({"phi": 0}, "within-event"),
        ({"mean": np.nan}, "'nan' is not a number"),
        ({"longitude": 350_000}, "not projected"),
        ({"class": None}, "Name a class"),
        ({"class": range(70)}, "70 classes"),
    ],
)
def test_bad_buildings_are_refused(sites, change, message):
    with pytest.raises(InputError, match=message):
        Survey(damaged(sites(70)).assign(**change), measure="PGA")


def test_recordings_in_another_unit_are_refused_and_doubtful_inputs_noticed(sites):
    buildings, stations = damaged(sites(5)), sites(4, 1)
    with pytest.raises(InputError, match="Check that they give PGA in g"):
        Survey(buildings, stations.assign(recorded=30), measure="PGA")
    assert "times what" in Survey(buildings, stations.assign(recorded=3), measure="PGA").notices[0]
    great = Rupture(POINT.outlines, magnitude=8, rake=90)
    notices = Survey(buildings, measure="PGA", rupture=great).notices
    assert "magnitudes 4 to 6.9" in notices[0]
    assert "no stations" in notices[1]


def test_the_fixed_fit_gives_no_number_that_the_data_do_not():
    survey = simulated_survey(buildings=600)
    table = survey.buildings.copy()
    table.loc[table["class"] == "B", "state"] = table["state"].clip(upper=4)
    table.loc[table["class"] == "C", "state"] = 0
    fit = fit_fixed(Survey(table, survey.stations, measure="SA(0.3)"))
    assert fit.parameters["mean"].isna().tolist() == [False] * 11 + [True] * 7
    assert [len(model) for model in fit.curves.values()] == [5, 4]
    assert any(notice.startswith("Class C has no fit") for notice in fit.notices)


def test_a_grid_covers_the_buildings_across_the_date_line(sites):
    table = damaged(sites(30))
    east = table["longitude"] + 166.6
    grid = Survey(table.assign(longitude=(east + 180) % 360 - 180), measure="PGA").grid()
    assert east.min() - 0.1 < grid["longitude"].min() < east.min()
    assert east.max() < grid["longitude"].max() < east.max() + 0.1


def test_numba_waits_for_sampling():
    script = (
        "import sys, fragui.demo.survey as demo, fragui.survey as survey;"
        "survey.fit_fixed(demo.simulated_survey(buildings=200)); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
