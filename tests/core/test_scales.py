"""No unit or measure is dropped or assumed in silence."""

import json

import numpy as np
import pytest

import fragui
from fragui import Fragility, HazardCurves, InputError, Notice, Observations, TabulatedFragility
from fragui.models.workspace import Workspace
from fragui.studies.risk.state import RiskStudy

LEVELS = np.geomspace(1e-4, 1e3, 8)
STRIPES = Observations.from_counts([0.4, 0.5, 0.6], [2, 5, 8], 10, unit="g")


@pytest.mark.parametrize(
    "curve", [Fragility(0.5, 0.4, measure="PGA"), TabulatedFragility([0.1, 0.9], [0, 1])]
)
def test_a_curve_without_a_unit_cannot_convert_one(curve):
    assert curve.probability(0.5, unit="g") == pytest.approx(0.5)
    for call in (lambda: curve.probability(100, unit="cm/s2"), lambda: curve.to_unit("gal")):
        with pytest.raises(InputError, match="names no unit"):
            call()
    with pytest.warns(Notice, match="taken to be in m/s2") as caught:
        assert fragui.state_probabilities(curve, 0.5, unit="m/s2")[1] == pytest.approx(0.5)
    assert (caught[0].message.code, caught[0].filename) == ("assumed-unit", __file__)


@pytest.mark.parametrize(
    ("measure", "unit"),
    [("PGV", "g"), ("PGA", "cm/s"), ("SA(1)", "cm"), ("PGD", "m/s"), ("MMI", "g")],
)
def test_a_unit_of_another_dimension_is_refused_everywhere(measure, unit):
    scale = {"measure": measure, "unit": unit}
    for build in (
        lambda: Fragility(0.5, 0.4, **scale),
        lambda: TabulatedFragility([1, 2], [0, 1], **scale),
        lambda: HazardCurves([1, 2], [0.1, 0.01], **scale),
        lambda: Observations.from_capacities([1, 2], **scale),
        lambda: fragui.PowerLawDemand(1, 1, 0.3, **scale),
        lambda: fragui.read_observations("Collapse capacity\n1\n2\n3\n", **scale),
        lambda: fragui.read_fragility(
            f"id,state,measure,unit,median,beta\nA,s,{measure},{unit},1,.4\n"
        ),
        lambda: fragui.failure_rate(
            Fragility(1, 0.4, measure=measure), HazardCurves([1, 2], [1, 0.1], unit=unit)
        ),
    ):
        with pytest.raises(InputError, match=f"cannot be in {unit}"):
            build()


@pytest.mark.parametrize(
    ("unit", "value"), [("mm/s", 500), ("km/h", 1.8), ("kine", 50), ("m/s", 0.5)]
)
def test_velocities_convert(unit, value):
    assert Fragility(50, 0.4, measure="PGV", unit="cm/s").probability(
        value, unit=unit
    ) == pytest.approx(0.5)


def test_a_hazard_in_millimetres_a_second_is_read_so():
    site = fragui.read_hazard("PGV (mm/s),annual rate\n100,0.01\n1000,0.0001\n", unit="cm/s")
    assert site.levels.tolist() == pytest.approx([10, 100])


def test_one_headings_unit_is_not_given_to_another_measure():
    text = "imt,level (g),annual rate\nPGA,0.1,0.01\nPGA,1,0.001\nPGV,10,0.01\nPGV,100,0.001\n"
    assert [fragui.read_hazard(text, measure=name).unit for name in ("PGA", "PGV")] == ["g", None]
    models = fragui.read_fragility(
        "id,state,imt,median (g),beta\nA,s,PGA,0.5,0.4\nB,s,PGV,50,0.4\n"
    )
    assert (models.ids, [entry.id for entry in models.skipped]) == (("A",), ["B"])


def test_a_unit_that_overrules_a_header_says_so():
    (data,) = fragui.read_observations("PGA (cm/s2),Failed\n100,0\n300,1\n", unit="g")
    assert [notice.code for notice in data.notices] == ["overruled"]


def test_ground_deformation_is_not_peak_displacement():
    curve = {"description": "Slight", "alpha": 12, "beta": 0.7, "alphaType": "median"}
    incore = {
        "id": "road",
        "demandTypes": ["PGD"],
        "demandUnits": ["in"],
        "fragilityCurves": [curve],
    }
    road = fragui.read_fragility(json.dumps(incore).encode())[0]
    assert road.measure == "Permanent Ground Deformation"
    peak = fragui.read_hazard(
        "#,,,\"investigation_time=50.0, imt='PGD'\"\nlon,lat,poe-1,poe-10\n13,42,0.3,0.1\n"
    )
    with pytest.raises(InputError, match="peak ground displacement"):
        fragui.DamageRisk(road, peak)
    rows = "".join(f"{x},{1e-2 * x**-2.0}\n" for x in LEVELS * 10)
    risk = fragui.DamageRisk(road, fragui.read_hazard(f"PGD (in),annual rate\n{rows}"))
    assert risk.rates[0, 0] == pytest.approx(1e-2 / 144 * np.exp(0.98))
    assert "ambiguous-measure" in [notice.code for notice in risk.notices]


@pytest.mark.parametrize(
    "measure", ["Htot", "IA", "Permanent Ground Deformation", "Peak Gust Wind Speed"]
)
def test_an_intensity_is_not_taken_for_a_structural_demand(measure):
    study = Workspace(Fragility(50, 0.4, measure=measure)).study(RiskStudy)
    assert (study.view, study.has_component) == ("One site", False)
    with pytest.raises(InputError, match=f"Use hazard curves for {measure}"):
        study.at_site.integrals  # noqa: B018


def test_an_unknown_measure_is_a_demand_only_on_request():
    study = Workspace(Fragility(5, 0.4, measure="Crack width")).study(RiskStudy)
    assert (study.view, study.has_component) == ("One site", True)
    with pytest.raises(InputError, match="If that is a response"):
        study.at_site.integrals  # noqa: B018


@pytest.mark.parametrize(
    "distributions",
    [
        fragui.LognormalIntensity([392, 490, 588], 0.3),
        fragui.LognormalIntensity([3.9, 4.9, 5.9], 1.0),
        fragui.BetaIntensity.from_moments([40, 50, 60], 5, 100),
    ],
)
def test_distributions_far_from_the_data_are_refused(distributions):
    with pytest.raises(InputError, match="not those of these observations"):
        fragui.IntensityMonteCarlo(fragui.fit_fragility(STRIPES), distributions)


def test_one_stray_distribution_is_named():
    stray = fragui.LognormalIntensity([0.4, 0.5, 1.5], 0.1)
    study = fragui.IntensityMonteCarlo(fragui.fit_fragility(STRIPES), stray, draws=50)
    assert study.notices[0].startswith("Observation 3 lies far outside")


@pytest.mark.parametrize("unit", ["g", None])
def test_the_bins_for_htot_refuse_shaking_in_g(unit):
    data = Observations.from_counts([0.5, 1, 2, 3, 5], [0, 2, 5, 8, 9], 10, unit=unit)
    for fit in (
        fragui.fit_fragility,
        lambda data, **how: fragui.update_fragility(Fragility(2, 0.5), data, **how),
    ):
        with pytest.raises(InputError, match="made for Htot"):
            fit(data, bins=True)
