"""A fragility that stops short says so, and its bound holds what is missing."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fragui
from fragui import Fragility, HazardCurves, Notice, TabulatedFragility, failure_rate_details

LEVELS = np.geomspace(1e-2, 1e3, 8)
SITE = HazardCurves(LEVELS, 1e-4 * LEVELS**-2)


def table(median, beta, first, last):
    levels = np.geomspace(first, last, 300)
    return TabulatedFragility(levels, Fragility(median, beta).probability(levels))


def bounds(notices, code="fragility-short"):
    return [float(re.search(r"up to (\S+) failures", n)[1]) for n in notices if n.code == code]


@given(st.floats(0.3, 2), st.floats(0.2, 0.6), st.floats(-5, -0.3), st.floats(-0.2, 5))
def test_the_rate_is_whole_or_the_bounds_hold_the_rest(median, beta, low, high):
    curve = table(median, beta, *median * np.exp(beta * np.array([low, high])))
    found, whole = failure_rate_details(curve, SITE), 1e-4 / median**2 * np.exp(2 * beta**2)
    assert whole <= 1.025 * found.rates[0] + 1.005 * sum(bounds(found.notices))


def test_each_bound_has_its_closed_form():
    def bound(curve, code="fragility-short"):
        return bounds(failure_rate_details(curve, SITE).notices, code)

    assert bound(TabulatedFragility([0.1, 0.5], [0, 0.2])) == [pytest.approx(0.8 * 4e-4)]
    assert bound(Fragility(0.5, 0.4, max_intensity=0.5)) == [pytest.approx(0.5 * 4e-4)]
    assert bound(TabulatedFragility([0.1, 0.5], [0.2, 1])) == [pytest.approx(0.2 * (1 - 0.01))]
    assert bound(Fragility(0.1, 0.4, min_intensity=0.1)) == [pytest.approx(0.5 * (1 - 0.01))]
    # The gap rises from 0 to 0.5 between 1 and 2, and stays: ∫ G dP = 0.5e-4 (1/1 − 1/2).
    falling = TabulatedFragility([0.9, 1, 2], [0, 1, 0.5])
    assert bound(falling, "fragility-falls") == [pytest.approx(2.5e-5)]


@pytest.mark.parametrize(
    "curve",
    [
        table(0.5, 0.6, 0.05, 5),
        TabulatedFragility([0.1, 0.5], [0.2, 1], no_damage_limit=0.1),
        Fragility(0.5, 0.4, no_damage_limit=0.3, min_intensity=0.3, max_intensity=3),
    ],
)
def test_a_whole_curve_and_a_stated_limit_get_no_notice(curve):
    assert failure_rate_details(curve, fragui.demo.us_cities()["Los Angeles CA"]).notices == ()


def test_every_result_says_so():
    short, held = table(1.5, 0.4, 0.05, 0.8), Fragility(1.5, 0.4, max_intensity=0.8)
    results = [
        fragui.DamageRisk(short, SITE),
        fragui.FailureIntegral(short, SITE),
        fragui.SourceRisk(short, HazardCurves(LEVELS, [SITE.rates[0]] * 2, unit="g")),
        fragui.ResponseRisk(short, SITE, demand=fragui.PowerLawDemand(1, 1, 0.1)),
        fragui.RotationEffect(held, SITE, beta_u=0.2),
    ]
    for result in results:
        assert len(bounds(result.notices)) == 1, result
    for call in (
        lambda: fragui.failure_rate(short, SITE),
        lambda: fragui.failure_probability(short, SITE, years=50),
        lambda: fragui.required_median(held, SITE, probability=0.002),
    ):
        with pytest.warns(Notice, match="cut short"):
            call()
    library = fragui.read_fragility("id,state,median,beta,max_intensity\nA,s,1.5,0.4,0.8\n")
    assert "fragility-short" in [
        notice.code for notice in library.rotate_unbiased(0.2, SITE).notices
    ]
