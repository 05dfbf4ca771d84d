"""Other people's files, against the values that were worked out for them independently."""

import json

import numpy as np
import pytest

from fragui.core.checks import InputError
from fragui.formats.hazard.file import Answers
from fragui.formats.hazard.reader import open_hazard, read_hazard

# file: format, measure of the spot-checked curve, unit
SAMPLES = {
    "oq_3.20_nz_PGA_1yr.csv": ("OpenQuake CSV", "PGA", "g"),
    "oq_old_canada_SA0.2_50yr_poe1.csv": ("OpenQuake CSV", "SA(0.2)", "g"),
    "oq_3.11_PGA_50yr_zeros.csv": ("OpenQuake CSV", "PGA", "g"),
    "oq_3.12_custom_site_id.csv": ("OpenQuake CSV", "PGA", "g"),
    "oq_damage_case1_PGA_50yr.csv": ("OpenQuake CSV", "PGA", "g"),
    "nrml05_canada_PGA_50yr.xml": ("NRML", "PGA", "g"),
    "nrml05_SA0.3_1yr.xml": ("NRML", "SA(0.3)", "g"),
    "usgs_uht_static_2014.json": ("Unified Hazard Tool", "PGA", "g"),
    "usgs_nshm2018_los_angeles_ln_levels.json": ("nshmp-haz JSON", "PGA", "g"),
    "usgs_nshmp_haz_sites_SA1.0.csv": ("nshmp-haz CSV", None, "g"),
    "nz_nshm2022_wellington.csv": ("New Zealand", "PGA", "g"),
    "canada_nbcc2015_PGA.csv": ("Canada", "PGA", "g"),
    "two_column_lisbon_PGA_poe50.csv": ("table", None, None),
    "two_column_baker_rates.csv": ("table", None, None),
    "sheet_rate_then_sa.xlsx": ("table", None, "g"),
}


@pytest.fixture(scope="module")
def expected(shared):
    entries = json.loads((shared / "samples" / "expected.json").read_text())
    return {e["file"].removeprefix("hazard/"): e for e in entries if e["kind"] == "hazard"}


def test_every_sample_is_covered(expected):
    assert set(expected) == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_its_spot_values(shared, expected, name):
    entry, (format_name, measure, unit) = expected[name], SAMPLES[name]
    file = open_hazard(shared / "samples" / "hazard" / name)
    assert format_name in file.format
    assert file.question == ("quantity" if "lisbon" in name else None)
    found = list(file.each_curve(Answers(poe_years=50 if file.question else None)))
    assert len(found) == entry["n_curves"]
    curves, site = found[entry["curve_index"]]
    assert (curves.measure, curves.unit) == (measure, unit)
    levels, rates = curves.curve(site)
    if not entry["counts"]["curves_with_poe_1"]:
        assert len(levels) == entry["n_levels"]
    for spot in entry["spots"]:
        (point,) = np.flatnonzero(np.isclose(levels, spot["level"], rtol=1e-6, atol=0))
        assert rates[point] == pytest.approx(spot["annual_rate"], rel=1e-6)


def test_probabilities_without_a_header_are_not_taken_for_rates(shared):
    with pytest.raises(InputError, match="--poe-years"):
        read_hazard(shared / "samples" / "hazard" / "two_column_lisbon_PGA_poe50.csv")


def test_no_fragility_sample_passes_for_hazard(shared):
    for path in (shared / "samples" / "fragility").iterdir():
        with pytest.raises(InputError, match=path.name):
            read_hazard(path)
