import numpy as np
import pandas as pd
import pytest
from usgs_files import channel, felt_report, grid_xml, station, station_list

from fragui import InputError, read_survey, table_in
from fragui.survey import Rupture

POINT = Rupture([[(13.4, 42.3)]], magnitude=6, rake=-90)
BUILDINGS = "lon,lat,vs30,class,state\n13.41,42.31,400,A,0\n13.45,42.33,500,A,2\n"
OPENQUAKE = "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,VS30\n"


def read(stations, **options):
    return read_survey(BUILDINGS, stations, **{"measure": "PGA", "rupture": POINT, **options})


def told(survey, text):
    return any(text in notice for notice in survey.notices)


def test_a_station_gives_the_geometric_mean_of_its_unflagged_horizontals():
    survey = read(
        station_list(
            station("both", channel("HNE", 10), channel("HNN", 40), channel("HNZ", 90)),
            station("twice", channel("HNE", 10), channel("--.HNE", 10), channel("HNN", 40)),
            station("one", channel("HNE", 30), channel("HNN", 900, flag="T")),
            station("bad", channel("HNE", 30, flag="M"), channel("HNZ", 20)),
            station("logged", channel("HN1", np.log(0.25), units="ln(g)")),
            station("soft", channel("HNE", 30), vs30="null"),
        )
    )
    expected = {"both": 0.2, "twice": 0.2, "one": 0.3, "logged": 0.25}
    assert survey.stations["recorded"].to_dict() == pytest.approx(expected)
    assert told(survey, "geometric mean of the horizontal components at 2")
    assert told(survey, "the only usable one at 3")
    assert told(survey, "flagged, 1 (bad)")
    assert told(survey, "no Vs30: soft")


@pytest.mark.parametrize(
    "stations",
    [
        station_list(felt_report("DYFI.1", 30, 0.7, at=(13.41, 42.31), vs30=400)),
        OPENQUAKE + "1,13.41,42.31,macroseismic,0.3,0.7,400\n",
    ],
)
def test_a_felt_report_counts_by_its_variance_or_not_at_all(stations):
    survey = read(stations)
    mean, tau, phi = survey.buildings[["mean", "tau", "phi"]].iloc[0]
    prior = tau**2 + phi**2
    weight = prior / (prior + 0.7**2)
    expected = np.exp(mean + weight * (np.log(0.3) - mean)), np.sqrt(prior * (1 - weight))
    assert survey.ground_motion().iloc[0][["median", "sd"]].tolist() == pytest.approx(
        expected, 1e-3
    )
    without = read(stations, felt_reports=False)
    assert without.ground_motion()["sd"][0] == pytest.approx(np.sqrt(prior))
    assert told(without, "Left out as chosen: 1 felt report")


def test_a_felt_report_without_an_sd_is_not_exact():
    survey = read(
        OPENQUAKE + "1,13.41,42.31,macroseismic,0.3,,400\n2,13.5,42.3,seismic,0.2,0,400\n"
    )
    assert survey.stations["recorded_sd"].tolist() == [0.8, 0]
    assert told(survey, "the file has none")


def test_a_missing_vs30_comes_from_the_grid_and_far_stations_can_be_left_out():
    stations = OPENQUAKE + "1,13.41,42.31,seismic,0.3,0,\n2,14.4,42.3,seismic,0.02,0,400\n"
    assert read(stations).stations["vs30"].tolist() == [400]
    options = {"shakemap": grid_xml({"PGA %g": 20, "SVEL": 310}), "model": "akkar2014"}
    assert read(stations, **options).stations["vs30"].tolist() == [310, 400]
    assert read(stations, stations_within=50, **options).stations["vs30"].tolist() == [310]


def test_a_dead_instrument_is_named_with_the_way_to_leave_it_out():
    values = [0.2, 0.25, 2e-5, 0.15]
    stations = OPENQUAKE + "".join(
        f"{n},13.4{n},42.31,seismic,{value},0,400\n" for n, value in enumerate(values)
    )
    assert told(read(stations), "(--stations-skip-rows 4)")
    assert not told(read(table_in(stations, skip_rows=[4])), "Check the stations")
    listed = (station(f"S{n}", channel("HNE", 100 * value)) for n, value in enumerate(values))
    assert told(read(station_list(*listed)), "station S2 recorded")


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        (station_list(station("A", channel("HNE", 9))), {"measure": "PGV"}, "PGA, but not PGV"),
        (station_list(station("A", channel("HNE", 9)), {"id": 3}), {}, "feature 2: this is not"),
        (station_list(station("A", channel("HNE", 9, units="cm/s"))), {}, "feature 1"),
        (b'{"stations": []}', {}, "no features"),
    ],
)
def test_a_bad_station_list_is_refused(file, options, message):
    with pytest.raises(InputError, match=message):
        read(file, **options)


def test_the_two_lists_of_turkiye_agree_on_the_stations_that_they_share(shared):
    folder = shared / "references" / "shakemap"
    options = {"measure": "PGA", "rupture": folder / "turkiye_rupture.xml", "model": "boore2014"}
    listed, tabled = (
        read_survey(folder / "turkiye_survey.csv", folder / name, **options)
        for name in ("turkiye_stationlist.json", "turkiye_stations_openquake.csv")
    )
    names = pd.read_csv(folder / "turkiye_stations_openquake.csv", dtype=str)["STATION_ID"]
    theirs = tabled.stations["recorded"].set_axis("TK." + names[tabled.stations.index])
    ratios = (listed.stations["recorded"] / theirs).dropna()
    assert len(ratios) > 100
    assert ratios.median() == pytest.approx(1, abs=0.15)
    assert (listed.stations["recorded_sd"] > 0).sum() == 60
    assert told(tabled, "Check the stations")
