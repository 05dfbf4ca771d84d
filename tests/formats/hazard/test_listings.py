"""The printed output of hazard programs. Each file is made up, in the program's own layout."""

import math

import pytest

from fragui import Fragility, InputError, failure_rate, read_hazard, table_in
from fragui.formats.source import Source


def crisis(measure="EquivalentExceedanceRate", sites=2, rates=(1e-2, 1e-3, 1e-5)):
    lines = ["R-CRISIS  Version 20.3.0.0", f"Hazard measure: {measure}", "A study", " "]
    for site in range(sites):
        lines.append(f"Site:   {-75 + site / 100:12.4f}      4.5000  Dam {site}  Dam {site}")
        for number, period in enumerate((0.01, 1.0), 1):
            lines += [f"Intensity {number}   T={period:.3f}", "    Level     Time Frame 1"]
            lines += [
                f"{x:.5E}  {r * number:.5E}  " for x, r in zip((10, 100, 900), rates, strict=True)
            ]
    return "\r\n".join(lines) + "\r\n"


HAZ45 = """ 45.3 Haz45.3 Out3 file - mean hazard curves
       2       0          Number of faults, fault cases

 SITE 1 COORDINATES:  -118.500   35.200
    2  nAtten
""" + "".join(
    f"""  Attenuation:     {number}      {period}
    3  nAmp
 AMP:                   pSeg al_Wt  MinRrup    0.010000    0.100000    1.000000
  Fault 7                        1.000 1.000    12.0   9.0000E-03  9.0000E-04  0.0000E+00
  Wt_Total_Events/yr             0.000 0.000     0.0   {number}.0000E-02  1.0000E-03  1.0000-105
  Poisson_Prob:                  0.000 0.000     0.0   9.9502E-03  9.9950E-04 -0.0000E+00
  M_bar                          0.000 0.000     0.0   6.8000E+00  6.9000E+00  7.0000E+00
"""
    for number, period in ((1, "0.0000"), (2, "0.2000"))
)
GSC = """  Using model trial.model with attenuation table(s) and period {} sec
  Percentile= {}%le
  All hazard values are in units of g

    Probabilities= 0.0100000 0.0021000 0.0004040

-132.800  53.450    0.0500    0.1400    0.3300  20 km east of the fault
 -71.400  46.900    0.0700    0.1900    0.4500

 Computation time=  3.683 sec
"""
OPENSHA = """DATASET #1 (Red)
Name:
Num Points: 3
Info:
Cacluation Type = Probabilistic
Site Param List:
Longitude = -118.25; Latitude = 34.05; Vs30 = 760.0
IMT Param List:
IMT = SA; SA Period = 1.0; SA Damping = 5.0
TimeSpan Param List:
Duration = 50.0

X, Y Data:
1.0E-2\t0.9
0.1\t0.1
1.0\t2.0E-3
"""


def test_crisis_has_a_curve_for_each_site_and_period():
    sites = read_hazard(crisis(sites=1500), measure="SA(1.0)", unit="gal")
    assert (len(sites), sites.names[1], sites.unit) == (1500, "Dam 1", "cm/s2")
    assert (sites.longitudes[1], sites.latitudes[1]) == (-74.99, 4.5)
    assert [values.tolist() for values in sites.curve(1)] == [[10, 100, 900], [2e-2, 2e-3, 2e-5]]
    assert any("0.01 s is taken for PGA" in n for n in read_hazard(crisis(), measure="PGA").notices)


def test_crisis_probabilities_need_their_years():
    with pytest.raises(InputError, match="how many years"):
        read_hazard(crisis("ExceedanceProbability"), measure="PGA")
    text = crisis("NonExceedanceProbability", rates=(0.1, 0.2, 0.4))
    rates = read_hazard(text, measure="PGA", poe_years=50).curve(0)[1]
    assert rates == pytest.approx([-math.log(p) / 50 for p in (0.1, 0.2, 0.4)])


def test_levels_that_cannot_be_in_g_are_never_taken_for_g():
    sites = read_hazard(crisis(), measure="PGA")
    with pytest.raises(InputError, match="reach 900, which cannot be g"):
        failure_rate(Fragility(0.5, 0.4, measure="PGA", unit="g"), sites)


def test_haz45_gives_its_totals_alone():
    site = read_hazard(HAZ45, measure="SA(0.2)")
    assert (site.names, site.unit) == (("118.5°W 35.2°N",), "g")
    assert [values.tolist() for values in site.curve(0)] == [[0.01, 0.1, 1], [2e-2, 1e-3, 1e-105]]


def test_the_survey_of_canada_gives_a_motion_for_each_annual_probability():
    sites = read_hazard(GSC.format("0.200", 84))
    assert (sites.measure, sites.unit) == ("SA(0.2)", "g")
    assert sites.names == ("20 km east of the fault", "71.4°W 46.9°N")
    assert sites.curve(1)[0].tolist() == [0.07, 0.19, 0.45]
    assert sites.curve(1)[1] == pytest.approx([-math.log(1 - p) for p in (0.01, 0.0021, 0.000404)])
    assert "not-mean-hazard" in [notice.code for notice in sites.notices]


@pytest.mark.parametrize(
    ("name", "scale"), [("runPGV.sol", ("PGV", "m/s")), ("a.sol", (None, None))]
)
def test_its_period_for_pgv_is_no_period_and_not_in_g(name, scale):
    sites = read_hazard(Source.from_text(GSC.format("0.010", 0), name))
    assert (sites.measure, sites.unit) == scale


def test_opensha_gives_probabilities_in_its_duration():
    sites = read_hazard(OPENSHA + "\n" + OPENSHA.replace("50.0", "1.0").replace("34.05", "35"))
    assert (sites.measure, sites.unit, sites.latitudes.tolist()) == ("SA(1.0)", "g", [34.05, 35])
    assert sites.rates[:, 1] == pytest.approx([-math.log(0.9) / 50, -math.log(0.9)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (crisis()[:-16], r"line \d+: this curve lacks"),
        (HAZ45.rpartition("  Wt_Total")[0], "line 13: this block lacks"),
        (GSC.format(1, 0).replace("    0.4500", ""), "line 8: this row does not hold"),
        (OPENSHA.removesuffix("1.0\t2.0E-3\n"), "lacks its period or some points"),
        (OPENSHA.replace("Probabilistic", "Deterministic"), "spectrum or scenario"),
    ],
    ids=range(5),
)
def test_a_cut_or_another_result_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_hazard(text, measure="SA(1.0)")


def test_a_listing_has_no_columns_to_choose():
    with pytest.raises(InputError, match=r"by its own rules. Leave out --header-row 2"):
        read_hazard(table_in(HAZ45, header_row=2))


@pytest.mark.parametrize("name", ["results.csv", "hazard_map.csv", "hazard_curve-mean.csv"])
def test_openquakes_old_and_single_level_exports_read_under_any_name(name):
    def read(header, row):
        return read_hazard(
            Source.from_text(f"# mean, investigation_time=50.0\n{header}\n{row}\n", name)
        )

    old = read("lon,lat,PGA-0.05,PGA-0.2", "23.7,38,0.4,0.03")
    assert (old.measure, old.rates[0, 0]) == ("PGA", pytest.approx(-math.log(0.6) / 50))
    single = read("lon,lat,depth,poe-0.1", "23.7,38,0,0.4")
    assert [values.tolist() for values in single.curve(0)] == [[0.1], [old.rates[0, 0]]]
    with pytest.raises(InputError, match="a hazard map"):
        read("lon,lat,PGA-0.1,PGA-0.02", "23.7,38,0.2,0.4")
