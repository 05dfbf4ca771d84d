"""The formats of hazard programs and services, in small files of made-up curves."""

import json
import math

import numpy as np
import pytest

from fragui.core.checks import InputError
from fragui.formats.hazard.file import Answers
from fragui.formats.hazard.reader import open_hazard, read_hazard
from fragui.formats.source import Source
from fragui.formats.tables import large as large_table

LEVELS, RATES = [0.1, 0.4, 1.0], [0.01, 0.002, 0.0004]
IN_50 = ",".join(repr(1 - math.exp(-50 * rate)) for rate in RATES)
IN_1 = ",".join(repr(1 - math.exp(-rate)) for rate in RATES)
SITE = {"longitude": 10.5, "latitude": -45}
IMT = {"value": "SA0P2", "display": "0.20 Second Spectral Acceleration"}
XY, PART = {"xs": LEVELS, "ys": RATES}, [rate / 3 for rate in RATES]


def nrml(body, version="0.5"):
    spaces = f'xmlns="http://openquake.org/xmlns/nrml/{version}" xmlns:gml="urn:gml"'
    return f"<nrml {spaces}>\n{body}\n</nrml>"


POINT = "<gml:Point><gml:pos>10.5 -45</gml:pos></gml:Point>"
CURVES = f"""<hazardCurves IMT="SA" saPeriod="0.2" investigationTime="50.0" statistics="mean">
<IMLs>0.1 0.4 1.0</IMLs>
<hazardCurve>{POINT}<poEs>{IN_50.replace(",", " ")}</poEs></hazardCurve></hazardCurves>"""
OPENQUAKE = f"""#,,,,,"generated_by='x', kind='mean', investigation_time=50.0, imt='SA(0.2)'"
lon,lat,depth,poe-0.1000000,poe-0.4000000,poe-1.0000000
10.5,-45,0.0,{IN_50}
"""
NEW_ZEALAND = f"""date-time: 01/02/2025, 10:00:00, (UTC),NSHM model version: NSHM_v1.0.4
lat,lon,vs30,period,statistic,annual poe - 0.1 g,annual poe - 0.4 g,annual poe - 1 g
-45,10.5,400,SA(0.2),mean,{IN_1}
"""
CANADA = f"""Sa(0.2) values,,,,,,
,,,Annual probability,,,
Longitude,Latitude,Parameter,{IN_1},Location
10.5,-45,0.2,0.1,0.4,1.0,Northtown
"""
FILES = {
    "OpenQuake": OPENQUAKE,
    "OpenQuake, bare levels": "# mean, investigation_time=50.0, imt=SA(0.2)\n"
    f"lon,lat,0.1,0.4,1.0\n10.5,-45,{IN_50}\n",
    "OpenQuake, typed": "# investigation_time=50.0,imt=SA(0.2)\n"
    f"lon:float32,lat:float32,0.1:float32,0.4:float32,1.0:float32\n10.5,-45,{IN_50}\n",
    "OpenQuake, measure in names": "# mean, investigation_time=50.0\n"
    f"lon,lat,SA(0.2)-0.1,SA(0.2)-0.4,SA(0.2)-1.0\n10.5,-45,{IN_50}\n",
    "NRML 0.5": nrml(CURVES),
    "NRML 0.4": nrml(CURVES.replace('IMT="SA" saPeriod="0.2"', 'IMT="SA(0.2)"'), "0.4"),
    "NRML 0.3": nrml(
        '<hazardResult><config><hazardProcessing saPeriod="0.2" investigationTimeSpan="50"/>'
        '</config><hazardCurveField><IML IMT="SA">0.1 0.4 1.0</IML>'
        f"<HCNode><site>{POINT}</site><hazardCurve><poE>{IN_50.replace(',', ' ')}</poE>"
        "</hazardCurve></HCNode></hazardCurveField></hazardResult>",
        "0.3",
    ),
    "nshmp-haz CSV": "SA(0.2)\nname,lon,lat,0.1,0.4,1.0\nNorthtown,10.5,-45,0.01,0.002,4e-4\n",
    "New Zealand": NEW_ZEALAND,
    "Canada": CANADA,
    "Unified Hazard Tool, static": {
        "response": [
            {"metadata": {"imt": IMT, "xvals": LEVELS}, "data": [{**SITE, "yvals": RATES}]}
        ]
    },
    "Unified Hazard Tool, dynamic": {
        "response": [
            {
                "metadata": {**SITE, "imt": IMT, "xvalues": LEVELS},
                "data": [
                    {"component": "Grid", "yvalues": PART},
                    {"component": "Total", "yvalues": RATES},
                ],
            }
        ]
    },
    "nshmp-haz JSON, dynamic": {
        "request": {**SITE, "imts": ["SA0P2"]},
        "response": {
            "metadata": {"xlabel": "Ground Motion (g)", "ylabel": "Annual Frequency of Exceedence"},
            "hazardCurves": [
                {
                    "imt": IMT,
                    "data": [
                        {"component": "Total", "values": XY},
                        {"component": "Fault", "values": {**XY, "ys": PART}},
                    ],
                }
            ],
        },
    },
    "nshmp-haz JSON, static": {
        "request": SITE,
        "response": [[{"metadata": {"imt": IMT, "siteClass": "BC"}, "data": XY}]],
    },
    "nshmp-haz JSON, logarithms": {**SITE, IMT["display"]: {**XY, "xs": np.log(LEVELS).tolist()}},
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_curve(name):
    content = FILES[name]
    file = open_hazard(
        Source.from_text(content if isinstance(content, str) else json.dumps(content))
    )
    assert name.split(",")[0].split(" 0.")[0] in file.format
    assert file.question is None
    curves = file.curves(Answers())
    assert (len(curves), curves.measure, curves.unit) == (1, "SA(0.2)", "g")
    assert (curves.longitudes[0], curves.latitudes[0]) == (10.5, -45)
    assert curves.names[0].startswith(("Northtown", "10.5°E 45°S"))
    np.testing.assert_allclose(curves.curve(0), [LEVELS, RATES], rtol=1e-12)


def test_velocity_has_each_formats_own_unit():
    assert read_hazard(OPENQUAKE.replace("SA(0.2)", "PGV")).unit == "cm/s"
    assert read_hazard(CANADA.replace("-45,0.2", "-45,PGV")).unit == "m/s"
    assert read_hazard("name,lon,lat,0.5,50\nA,1,2,0.1,0.001\n", measure="PGV").unit == "cm/s"


def test_openquake_without_its_first_line_needs_the_years():
    headless = OPENQUAKE.partition("\n")[2]
    with pytest.raises(InputError, match="--poe-years"):
        read_hazard(headless)
    assert read_hazard(headless, poe_years=50).rates[0] == pytest.approx(RATES)


def test_openquake_curves_that_are_not_the_mean_say_so():
    assert "'rlz-003'" in read_hazard(OPENQUAKE.replace("'mean'", "'rlz-003'")).notices[0]


def test_a_column_whose_level_is_unreadable_is_not_dropped_in_silence():
    curves = read_hazard(OPENQUAKE.replace("poe-0.4000000", "poe-???"))
    assert curves.notices == ("Not read as hazard: the numbers under 'poe-???'.",)


def test_exports_for_two_measures_may_be_joined_in_one_file():
    file = open_hazard(OPENQUAKE + OPENQUAKE.replace("SA(0.2)", "PGA").replace("=50.0", "=25"))
    assert file.measures == ["SA(0.2)", "PGA"]
    assert file.curves(Answers("PGA")).rates[0] == pytest.approx(2 * np.array(RATES))


def test_new_zealand_rows_end_where_the_probability_is_zero():
    curves = read_hazard(NEW_ZEALAND + "-45,10.5,400,SA(0.2),0.1,0.001\n")
    assert curves.names == ("10.5°E 45°S, mean", "10.5°E 45°S, quantile 0.1")
    assert curves.rates[1].tolist() == pytest.approx([-math.log(0.999), 0, 0])


def test_several_sets_in_nrml_are_named_by_statistic():
    quantile = CURVES.replace('"mean"', '"quantile" quantileValue="0.85"')
    names = read_hazard(nrml(CURVES + quantile)).names
    assert names == ("10.5°E 45°S, mean", "10.5°E 45°S, quantile 0.85")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# investigation_time=50.0\nlon,lat,PGA-0.1,PGA-0.02\n1,2,0.2,0.4\n", "hazard map"),
        ("# investigation_time=50.0\nlon,lat,PGA-0.02,PGA-0.1\n1,2,0.4,0.2\n", "hazard map"),
        ("# investigation_time=50.0\nlon,lat,0.1~PGA,0.1~SA(1.0)\n1,2,0.4,0.2\n", "spectrum"),
        (OPENQUAKE + "11,-45,0.0,0.3\n", "row 4, column 'poe-0.4000000': the cell is empty"),
        (OPENQUAKE.replace("=50.0", "=0"), "investigation_time must be"),
        (nrml("<vulnerabilityModel/>"), "a vulnerability model, but hazard curves"),
        (nrml(CURVES.replace("0.1 0.4 1.0", "0.1 0.4")), "line 4: <poEs> holds 3 numbers, but 2"),
        (nrml(CURVES.replace("0.1 0.4", "0,1 0,4")), "line 3: <IMLs> must hold numbers"),
        (nrml(CURVES.replace('saPeriod="0.2"', "")), "needs its period"),
        (nrml(CURVES.replace('investigationTime="50.0"', "")), "--poe-years"),
        ('{"PGA": {"xs": [1, 2], "ys": [0.1, null]}}\n', "PGA: the rates must be a list"),
        ('{"PGA": {"xs": [1, 2, 3], "ys": [0.1, 0]}}\n', "3 levels but 2 rates"),
        ('{"status": "error", "message": "Out of bounds"}\n', "error message: Out of bounds"),
        ('{"type": "FeatureCollection"}\n', "no hazard curves"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_and_other_outputs_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_hazard(text)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_grid_is_read_in_pieces_without_losing_its_order(monkeypatch, line_end):
    monkeypatch.setattr(large_table, "_PIECE_BYTES", 100_000)
    first = np.linspace(0.9, 0.5, 30_000)
    rows = [f'"N, {i}",{i % 200},{i // 200 - 75},{p:.12f},0.25,0.125' for i, p in enumerate(first)]
    rows[20_000] = rows[20_000].replace("N, ", f"N{line_end}")
    head = [
        "# investigation_time=50.0, imt='PGA'",
        "custom_site_id,lon,lat,poe-0.1,poe-0.2,poe-0.4",
    ]
    curves = read_hazard(line_end.join(head + rows))
    assert (len(curves), curves.names[-1], curves.latitudes[-1]) == (30_000, "N, 29999", 74)
    np.testing.assert_allclose(curves.rates[:, 0], -np.log(1 - first) / 50, rtol=1e-10)
