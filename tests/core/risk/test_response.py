import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves, InputError, TabulatedFragility
from fragui.core.rates import exact_rates
from fragui.core.risk.demand import PowerLawDemand, TabulatedDemand
from fragui.core.risk.response import ResponseRisk
from fragui.demo import us_cities

DRIFT = PowerLawDemand(0.02, 1.1, 0.35)
PARTITION = Fragility(0.01, 0.3)
STRIPES = TabulatedDemand([0.05, 0.2, 0.6, 2], [8e-4, 4e-3, 0.011, 0.07], [0.2, 0.3, 0.35, 0.6])


def power_law(k=2.5, **labels):
    levels = np.geomspace(1e-7, 1e7, 8)
    return HazardCurves(levels, 1e-4 * levels**-k, **labels)


@given(
    k=st.floats(1.5, 3.5),
    b=st.floats(0.8, 1.4),
    demand_beta=st.floats(0.05, 0.6),
    capacity_beta=st.floats(0.05, 0.6),
)
def test_closed_forms_on_a_power_law(k, b, demand_beta, capacity_beta):
    """Cornell, Jalayer, Hamburger and Foutch (2002)."""
    demand = PowerLawDemand(0.02, b, demand_beta)
    risk = ResponseRisk(Fragility(0.01, capacity_beta), power_law(k), demand=demand)
    drifts = np.array([0.002, 0.01, 0.05])
    expected = 1e-4 * (drifts / 0.02) ** (-k / b) * np.exp((k * demand_beta / b) ** 2 / 2)
    np.testing.assert_allclose(risk.demand_hazard(drifts).rates[0], expected, rtol=1e-9)
    failures = expected[1] * np.exp((k * capacity_beta / b) ** 2 / 2)
    np.testing.assert_allclose(risk.rates, [failures], rtol=1e-9)


@pytest.mark.parametrize(
    "demand", [DRIFT, TabulatedDemand([0.1, 1], [0.02 * 0.1**1.1, 0.02], 0.35)]
)
@pytest.mark.parametrize("limits", [{}, {"max_intensity": 1e3}])
def test_the_general_route_equals_the_equivalent_lognormal_in_every_city(demand, limits):
    """A limit that is never reached forces the double integral."""
    equivalent = Fragility(0.5 ** (1 / 1.1), np.hypot(0.35, 0.3) / 1.1)
    risk = ResponseRisk(Fragility(0.01, 0.3, **limits), us_cities(), demand=demand)
    np.testing.assert_allclose(risk.rates, exact_rates(equivalent, us_cities()), rtol=1e-9)
    x = [0, 0.2, 0.5, 2]
    np.testing.assert_allclose(risk.failure_probability(x), equivalent.probability(x), atol=1e-12)


def test_a_tabulated_component_on_a_power_law():
    # λ(d) = c d^−n, and P rises straight from 0.2 to 1 between drifts of 0.005 and 0.02.
    n = 2.5 / 1.1
    c = 1e-4 * 0.02**n * np.exp((n * 0.35) ** 2 / 2)
    expected = 0.2 * c * 0.005**-n + 0.8 / 0.015 * c * (0.005 ** (1 - n) - 0.02 ** (1 - n)) / (
        n - 1
    )
    table = TabulatedFragility([0.005, 0.02], [0.2, 1])
    assert ResponseRisk(table, power_law(), demand=DRIFT).rates[0] == pytest.approx(expected, 1e-9)


def test_a_table_of_stripes_against_quadrature():
    u, m = np.log(STRIPES.levels), np.log(STRIPES.medians)
    slopes = np.diff(m) / np.diff(u)
    wide_u, wide_m = (
        [u[0] - 20, *u, u[-1] + 20],
        [m[0] - 20 * slopes[0], *m, m[-1] + 20 * slopes[2]],
    )

    def integrand(v):
        spread = np.hypot(np.interp(v, u, STRIPES.betas), 0.3)
        chance = norm.cdf((np.interp(v, wide_u, wide_m) - np.log(0.01)) / spread)
        return chance * 2.5e-4 * np.exp(-2.5 * v)

    expected = quad(integrand, -10, 16, points=u, epsabs=0, epsrel=1e-12, limit=200)[0]
    found = ResponseRisk(PARTITION, power_law(), demand=STRIPES).rates[0]
    assert found == pytest.approx(expected, rel=1e-9)


def test_units_convert_on_both_sides_and_states_get_a_column():
    expected = ResponseRisk(PARTITION, us_cities(), demand=DRIFT).rates
    demand = PowerLawDemand(2 / 100**1.1, 1.1, 0.35, unit="%g", demand_unit="%")
    states = DamageStates([Fragility(0.01, 0.3, unit="ratio"), Fragility(0.02, 0.3)])
    risk = ResponseRisk(states, us_cities(), demand=demand)
    assert risk.rates.shape == (30, 2)
    np.testing.assert_allclose(risk.rates[:, 0], expected, rtol=1e-9)
    assert risk.demand_hazard().unit == "ratio"
    assert risk.demand_hazard().notices == ()


def test_extrapolated_demand_and_short_hazard_get_notices():
    seattle = us_cities()["Seattle WA"]
    assert ResponseRisk(PARTITION, seattle, demand=STRIPES).notices[1:] == ()
    short = TabulatedDemand([0.1, 0.4], [0.002, 0.008], 0.3)
    (notice,) = ResponseRisk(PARTITION, seattle, demand=short).notices
    assert "outside the demand table (0.100 g to 0.400 g)" in notice
    cut = HazardCurves([0.01, 0.3], [0.1, 1e-3])
    assert "too short" in ResponseRisk(PARTITION, cut, demand=DRIFT).notices[0]


def test_links_on_different_measures_are_refused():
    with pytest.raises(InputError, match=r"on PGA but the hazard is on SA\(1.0\)"):
        ResponseRisk(PARTITION, us_cities(), demand=PowerLawDemand(1, 1, 0.3, measure="PGA"))
    ceiling = Fragility(1.2, 0.25, measure="Peak Floor Acceleration")
    with pytest.raises(InputError, match="Peak Floor Acceleration but the demand model gives Sway"):
        ResponseRisk(ceiling, us_cities(), demand=PowerLawDemand(1, 1, 0.3, demand_measure="Sway"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PowerLawDemand(0.02, 0, 0.3), "exponent b must be greater than 0"),
        (lambda: TabulatedDemand([0.1], [0.01], 0.3), "two or more levels"),
        (lambda: TabulatedDemand([0.2, 0.1], [0.01, 0.02], 0.3), "0.1 follows 0.2"),
        (lambda: TabulatedDemand([0.1, 0.2], [0.01, 0], 0.3), "median number 2"),
        (lambda: TabulatedDemand([0.1, 0.2], [0.3, 0.3], [0.01, 0.02]), "order of the columns"),
        (
            lambda: ResponseRisk(PARTITION, us_cities(), demand=PowerLawDemand(1, 1, 1e-6)),
            "too small",
        ),
    ],
)
def test_bad_demand_models(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_crossing_curves_on_a_hazard_of_one_level():
    states = DamageStates([Fragility(0.3, 0.3), Fragility(0.5, 0.9)])
    risk = ResponseRisk(
        states, HazardCurves([0.1, 0.1], [0.01, 0.01]), demand=PowerLawDemand(1, 1, 0.05)
    )
    # At this demand the worse state is the more likely, so both have its rate.
    worse = 0.01 * norm.cdf(np.log(0.1 / 0.5) / np.hypot(0.9, 0.05))
    assert risk.ordered_rates()[0] == pytest.approx([worse, worse], rel=1e-8)
