import csv
import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

import fragui
from fragui import HazardCurves, InputError, read_hazard, write_hazard

NAMES = [
    *("Dam", "1", "001", "1.50", "NA", "-", "=1+1", "@x", "mean", "Total", "#2", "a,b", 'c"d;e'),
    *("PGA", "g", "weight", "Zürich 東京", "10°E 3°S", "5%", "Site", "1,5", "two\nlines"),
]
SCALES = [
    *(("PGA", "g"), ("SA(0.123)", "m/s2"), ("PGV", "cm/s"), ("PGA", "%g"), ("Drift", "%")),
    *(("Wind speed", "mph"), ("MMI", None), (None, "g"), (None, None)),
]
DAM = HazardCurves([0.1, 1], [0.01, 0.0002], names=["Dam"], measure="PGA", unit="g")


def random_curves(seed):
    random = np.random.default_rng(seed)
    sites, width = random.integers(1, 7), random.integers(2, 15)
    levels = np.exp(random.uniform(0.05, 0.7, (sites, width)).cumsum(axis=1) - 5)
    rates = np.exp(random.normal(0, 2) - random.uniform(0, 3, (sites, width)).cumsum(axis=1))
    if width > 3 and random.random() < 0.5:
        rates[0, -1] = 0
    if random.random() < 0.5:
        levels = levels[0]
    else:
        last = np.minimum(np.arange(width), random.integers(1, width, (sites, 1)))
        levels, rates = (np.take_along_axis(array, last, axis=1) for array in (levels, rates))
    extras = {}
    if random.random() < 0.6:
        extras["longitudes"], extras["latitudes"] = random.uniform(-90, 90, (2, sites))
    if random.random() < 0.5:
        extras["sd1"] = random.uniform(0.05, 1, sites)
    measure, unit = SCALES[random.integers(len(SCALES))]
    names = random.choice(NAMES, sites, replace=False).tolist()
    return HazardCurves(levels, rates, names=names, measure=measure, unit=unit, **extras)


@pytest.mark.parametrize(("suffix", "count", "error"), [(".csv", 120, 0), (".xlsx", 20, 1e-15)])
def test_any_curves_are_read_back_whole(tmp_path, suffix, count, error):
    for seed in range(count):
        given, path = random_curves(seed), tmp_path / f"{seed}{suffix}"
        assert write_hazard(given, path) == ()
        read = read_hazard(path)
        assert (read.names, read.measure, read.unit) == (given.names, given.measure, given.unit)
        assert {notice.code for notice in read.notices} <= {"assumed-measure", "assumed-unit"}
        for site in range(len(given)):
            np.testing.assert_allclose(read.curve(site), given.curve(site), rtol=error, atol=0)
        for name in ("longitudes", "latitudes", "sd1"):
            old, new = getattr(given, name), getattr(read, name)
            assert new is None if old is None else new == approx(old, rel=error, abs=0)


def test_names_stay_text_in_spreadsheets(tmp_path):
    for name in ("a.csv", "a.xlsx"):
        write_hazard(replace(DAM, names=["=1+1"]), tmp_path / name)
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "'=1+1,PGA,g,0.1,0.01"
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_what_is_left_out_or_changed_is_named(tmp_path):
    def told(curves):
        (notice,) = write_hazard(curves, tmp_path / "a.csv", overwrite=True)
        return f"{notice.code}: {notice}"

    assert "written-differently: Sites are read back renamed" in told(replace(DAM, names=[" a"]))
    assert "not-written: The file has no place" in told(replace(DAM, notices=("A guess",)))
    tree = HazardCurves([0.1, 1], [[0.01, 1e-4], [0.03, 3e-4]], measure="PGA", unit="g")
    assert "not its branches" in told(tree.as_branches([0.5, 0.5]))
    assert read_hazard(tmp_path / "a.csv").rates[0] == approx([0.02, 2e-4])


def test_what_cannot_be_read_back_is_not_written(tmp_path):
    twins = HazardCurves([[0.1, 0.2], [0.3, 0.4]], [[0.1, 0.01], [1e-3, 1e-4]], names=["a", "a"])
    with pytest.raises(InputError, match="a name of its own"):
        write_hazard(twins, tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"End the name in \.csv or \.xlsx"):
        write_hazard(DAM, tmp_path / "a.xml")
    with pytest.raises(InputError, match="takes HazardCurves and then a path"):
        write_hazard(tmp_path / "a.csv", DAM)
    assert not list(tmp_path.iterdir())
    write_hazard(DAM, tmp_path / "a.csv")
    with pytest.raises(InputError, match="already exists"):
        write_hazard(DAM, tmp_path / "a.csv")


def test_the_cities_are_read_back(tmp_path):
    write_hazard(cities := fragui.demo.us_cities("SA(1.0)"), tmp_path / "cities.csv")
    np.testing.assert_array_equal(read_hazard(tmp_path / "cities.csv").rates, cities.rates)


def test_convert_writes_every_measure_as_annual_rates(command, tmp_path):
    source, out = tmp_path / "poe.csv", tmp_path / "rates.csv"
    source.write_text(
        "Site,IMT,Level (g),PoE in 50 years\n"
        "Dam,PGA,0.2,0.1\nDam,PGA,0.4,0.02\nDam,SA(1.0),0.1,0.1\nDam,SA(1.0),0.3,0.02\n"
    )
    result = command("convert", source, "-o", out, "--json").json
    assert [each["measure"] for each in result["measures"]] == ["PGA", "SA(1.0)"]
    rates = [float(row["Annual rate"]) for row in csv.DictReader(out.read_text().splitlines())]
    assert rates == approx([-math.log(1 - p) / 50 for p in (0.1, 0.02)] * 2)
    again = "convert", source, "-o", out, "--overwrite"
    assert "1 hazard curve of PGA" in command(*again, "--measure", "PGA", "--unit", "%g").out
    assert read_hazard(out).levels == approx([20, 40])
    assert "--to table or --to xlsx" in command(*again, "--to", "nrml").err
    assert "Choose with --site" in command(*again, "--id", "Dam").err
    source.write_text("PGA (g),PoE\n0.2,0.1\n0.4,0.02\n")
    assert "--poe-years" in command(*again).err
    assert command(*again, "--poe-years", 1).code == 0
    assert read_hazard(out).rates[0, 0] == approx(-math.log(0.9))
