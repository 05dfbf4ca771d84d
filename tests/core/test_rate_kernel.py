"""Limits, tables, per-site levels and the other rules, against quadrature and sums by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from fragui import Fragility, HazardCurves, InputError, Notice, TabulatedFragility
from fragui.core import loglog
from fragui.core.rates import exact_rates, failure_rate, failure_rate_details
from fragui.core.risk.quadrature import corners_of, integrate

LEVELS = np.array([0.02, 0.05, 0.1, 0.3, 0.7, 1.5, 3.0])
RATES = np.array([0.2, 0.05, 0.05, 2e-3, 1e-4, 1e-8, 0.0])
# Limits that fall below, on, between and beyond the levels.
PLACES = st.sampled_from([0.005, 0.02, 0.03, 0.05, 0.2, 0.3, 1.0, 1.5, 2.0, 3.0, 5.0])


def by_quadrature(chance, levels, rates, corners=()):
    """∫ P |dG| over the positive rates, plus the shaking beyond them at the last P."""
    x, g = levels[rates > 0], rates[rates > 0]
    total = chance(x[-1]) * g[-1]
    for x0, x1, g0, g1 in zip(x, x[1:], g, g[1:], strict=False):
        k = np.log(g0 / g1) / np.log(x1 / x0)
        total += quad(
            lambda v, k=k, x0=x0, g0=g0: chance(v) * k * g0 * (v / x0) ** -k / v,
            x0,
            x1,
            points=[c for c in corners if c and x0 < c < x1] or None,
            epsabs=0,
            epsrel=1e-12,
        )[0]
    return total


def by_panels(curve, hazard):
    chances = lambda x: curve.probability(x)[..., None]  # noqa: E731
    return integrate(chances, hazard.levels, hazard.rates, corners_of(curve))[:, 0]


@given(
    median=st.floats(0.05, 2),
    beta=st.floats(0.3, 1.2),
    limit=st.none() | PLACES,
    lowest=st.none() | PLACES,
    highest=st.none() | PLACES,
)
def test_limits_match_quadrature(median, beta, limit, lowest, highest):
    highest = highest if highest and highest > (lowest or 0) else None
    limits = {"no_damage_limit": limit, "min_intensity": lowest, "max_intensity": highest}
    curve, site = Fragility(median, beta, **limits), HazardCurves(LEVELS, RATES)

    def chance(x):
        held = min(max(x, lowest or 0), highest or np.inf)
        return norm.cdf(np.log(held / median) / beta) if x > (limit or 0) else 0.0

    expected = by_quadrature(chance, LEVELS, RATES, limits.values())
    assert exact_rates(curve, site)[0] == pytest.approx(expected, rel=1e-9, abs=0)
    assert by_panels(curve, site)[0] == pytest.approx(expected, rel=1e-8, abs=0)


@given(
    points=st.lists(PLACES | st.just(0.0), min_size=2, max_size=6, unique=True).map(sorted),
    chances=st.lists(st.floats(0.01, 1) | st.just(0.0), min_size=6, max_size=6),
    limit=st.none() | PLACES,
)
def test_tables_match_quadrature(points, chances, limit):
    chances = sorted(chances)[: len(points)]
    curve = TabulatedFragility(points, chances, no_damage_limit=limit)
    site = HazardCurves(LEVELS, RATES)

    def chance(x):
        if limit is not None and limit < points[0]:
            return np.interp(x, [limit, *points], [0, *chances])
        return np.interp(x, points, chances, left=0) if x >= (limit or 0) else 0.0

    expected = by_quadrature(chance, LEVELS, RATES, [*points, limit])
    assert exact_rates(curve, site)[0] == pytest.approx(expected, rel=1e-9, abs=0)
    assert by_panels(curve, site)[0] == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "curve",
    [
        Fragility(0.4, 0.5),
        Fragility(0.4, 0.5, no_damage_limit=0.08, min_intensity=0.12, max_intensity=0.9),
        TabulatedFragility([0.1, 0.3, 0.8], [0.1, 0.6, 0.95]),
        TabulatedFragility([0.1, 0.3, 0.8], [0.1, 0.6, 0.5], no_damage_limit=0.04),
    ],
)
def test_sites_with_their_own_levels(curve):
    """Enough sites for several blocks, among them short, padded and empty curves."""
    own = [
        (LEVELS, RATES),
        (LEVELS * 1.7, np.geomspace(0.1, 1e-6, 7)),
        (np.array([0.1, 0.2, 0.6, 0.6, 0.6, 0.6, 0.6]), np.array([0.01, 3e-3, *[2e-4] * 5])),
        (np.array([0.15, 0.15, 0.15, 0.2, 0.4, 1, 2]), np.array([*[0.02] * 3, 0.01, 1e-3, 0, 0])),
    ]
    distinct = [(x[keep], g[keep]) for x, g in own for keep in [np.r_[True, np.diff(x) > 0]]]
    corners = (0.04, 0.08, 0.1, 0.12, 0.3, 0.8, 0.9)
    expected = [by_quadrature(curve.probability, x, g, corners) for x, g in distinct]
    levels, rates = zip(*own, (LEVELS, np.zeros(7)), strict=True)
    hazard = HazardCurves(np.tile(levels, (500, 1)), np.tile(rates, (500, 1)))
    np.testing.assert_allclose(exact_rates(curve, hazard), np.tile([*expected, 0], 500), rtol=1e-9)
    np.testing.assert_allclose(by_panels(curve, hazard), np.tile([*expected, 0], 500), rtol=1e-9)


def test_a_table_on_a_slope_of_one_has_no_singularity():
    site = HazardCurves([0.1, 1.0], [1e-2, 1e-3])
    rate = exact_rates(TabulatedFragility([0.1, 1.0], [0, 1]), site)
    assert rate[0] == pytest.approx(1e-3 * np.log(10) / 0.9, rel=1e-13)


def test_a_table_is_never_paired_with_the_hazard_by_position():
    site = HazardCurves([0.1, 0.2, 0.4], [1e-2, 4e-3, 1e-3])
    table = TabulatedFragility([0.1, 0.3, 0.5], [0, 0.5, 1])
    sums = {
        "openquake": 0 * 3e-3 + 0.25 * (3e-3 + 1.5e-3) + 0.75 * 1.5e-3,
        "midpoint": 0.125 * 6e-3 + 0.5 * 3e-3,
    }
    for rule, expected in sums.items():
        details = failure_rate_details(table, site, rule=rule)
        assert details.rates[0] == pytest.approx(expected, rel=1e-13)
        assert "not exact" in details.notices[-1]


def test_the_sums_approach_the_exact_rate_on_fine_levels():
    levels = np.geomspace(0.01, 100, 3000)
    site = HazardCurves(levels, 1e-4 * levels**-2.5)
    expected = 1e-4 * 0.5**-2.5 * np.exp((2.5 * 0.4) ** 2 / 2)
    for rule in ("midpoint", "openquake"):
        with pytest.warns(Notice, match="not exact"):
            assert failure_rate(Fragility(0.5, 0.4), site, rule=rule)[0] == pytest.approx(
                expected, rel=1e-4
            )


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="exact, midpoint and openquake"):
        failure_rate(Fragility(0.5, 0.4), HazardCurves(LEVELS, RATES), rule="simpson")


def test_densities_are_slopes_times_rates_and_zero_off_the_curve():
    levels, rates = np.array([[0.1, 0.1, 1, 10, 20]]), np.array([[1, 1, 1e-2, 1e-5, 0]])
    found = loglog.densities_at(levels, rates, np.array([0, 0.05, 0.1, 0.5, 1, 2, 10, 15, 30]))
    np.testing.assert_allclose(found[0], [0, 0, 2, 0.08, 0.02, 3e-2 / 8, 3e-5, 0, 0], rtol=1e-13)
