"""On G = 1e-4 x⁻² a state is reached 1e-4 θ⁻² exp(2 β²) times a year."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad, trapezoid
from scipy.optimize import brentq

import fragui
from fragui import (
    Consequences,
    DamageStates,
    Fragility,
    HazardCurves,
    InputError,
    TabulatedFragility,
    Vulnerability,
    loss_curves,
    vulnerability_of,
)
from fragui.core.loss.bias import LossBias

pytestmark = pytest.mark.filterwarnings("ignore::fragui.Notice")
LEVELS = np.geomspace(1e-3, 1e3, 13)
SITE = HazardCurves(LEVELS, 1e-4 * LEVELS**-2)
FRAME = DamageStates([Fragility(0.2, 0.4), Fragility(0.5, 0.4)])
REACHED = 1e-4 * np.exp(0.32) / np.array([0.2, 0.5]) ** 2
COSTS = Consequences([0.1, 0.6], [0.4, 0.2])
CITIES = fragui.demo.us_cities("PGA")


def beta_of(mean, cov):
    size = (1 - mean) / (mean * cov**2) - 1
    return stats.beta(mean * size, (1 - mean) * size)


@st.composite
def costed_models(draw):
    count = draw(st.integers(1, 4))

    def each(numbers):
        return draw(st.lists(numbers, min_size=count, max_size=count))

    limits = draw(st.sampled_from([{}, {"no_damage_limit": 0.08}, {"max_intensity": 1.0}]))
    pairs = zip(sorted(each(st.floats(0.1, 1.5))), each(st.floats(0.2, 0.9)), strict=True)
    ratios = sorted(each(st.sampled_from([0.01, 0.05, 0.3, 0.8, 1.0])))
    costs = Consequences(ratios, each(st.sampled_from([0, 0.1, 0.5, 1.0])))
    return DamageStates([Fragility(*pair, **limits) for pair in pairs]), costs


@given(costed_models())
def test_the_area_under_the_curve_is_the_annual_loss_of_the_states_and_of_their_function(case):
    model, costs = case
    sites, function = CITIES[::6], vulnerability_of(model, costs)
    released = fragui.DamageRisk(model, sites).annual_loss(costs.loss_ratios)
    for curves, tolerance in (
        (loss_curves(model, sites, costs), 1e-12),
        (loss_curves(function, sites), 0.01),
    ):
        assert curves.annual_loss == pytest.approx(released, rel=tolerance)
        assert trapezoid(curves.rates, curves.loss_ratios) == pytest.approx(
            curves.annual_loss, rel=0.01
        )
        assert (np.diff(curves.rates) <= 1e-15).all()


@given(costed_models())
def test_the_mean_never_falls_and_a_beta_distribution_has_room_for_its_spread(case):
    function = vulnerability_of(*case)
    assert (np.diff(function.means) >= 0).all()
    # As OpenQuake interpolates, without our own limit.
    x = np.geomspace(function.levels[1], function.levels[-1], 3000)
    means, covs = (np.interp(x, function.levels, own) for own in (function.means, function.covs))
    assert ((covs == 0) | (means * (1 + covs**2) < 1)).all()


def test_the_function_has_the_moments_of_the_states():
    function = vulnerability_of(FRAME, COSTS)
    slight, heavy = stats.norm.cdf(np.log(function.levels / [[0.2], [0.5]]) / 0.4)
    mean = 0.1 * (slight - heavy) + 0.6 * heavy
    square = (0.1**2 + 0.04**2) * (slight - heavy) + (0.6**2 + 0.12**2) * heavy
    assert function.means == pytest.approx(mean)
    assert function.covs == pytest.approx(np.sqrt(square - mean**2) / mean)
    assert not function.notices


def test_a_spread_that_no_beta_distribution_has_is_narrowed_or_kept_with_a_notice():
    costs = Consequences([0.1, 1.0], 0.3)
    assert "narrowed" in vulnerability_of(FRAME, costs).notices[0]
    assert vulnerability_of(FRAME, costs, distribution="lognormal").std(50) == pytest.approx(
        0.3, rel=1e-3
    )
    assert "can exceed the asset's value" in loss_curves(FRAME, SITE, costs).notices[0]
    assert vulnerability_of(FRAME, [0.1, 1.2]).distribution == "lognormal"


def test_a_falling_table_gives_a_mean_that_holds_level():
    function = vulnerability_of(TabulatedFragility([0.1, 0.3, 0.5, 1], [0, 0.6, 0.5, 1]), [0.5])
    assert function.mean([0.2, 0.4, 2]) == pytest.approx([0.15, 0.3, 0.5], rel=0.01)
    assert "held level" in function.notices[0]


def test_the_curve_and_its_return_periods_on_a_power_law():
    curves, states = loss_curves(FRAME, SITE, COSTS), (beta_of(0.1, 0.4), beta_of(0.6, 0.2))

    def rate(loss):
        return (REACHED[0] - REACHED[1]) * states[0].sf(loss) + REACHED[1] * states[1].sf(loss)

    assert curves.rates[0] == pytest.approx(rate(curves.loss_ratios), rel=1e-6)
    periods = np.array([475, 1000, 2475, 1e5])
    exact = [brentq(lambda loss, t=t: rate(loss) - 1 / t, 0, 1) for t in periods]
    assert curves.loss_at(periods)[0] == pytest.approx(exact, rel=5e-3)
    assert curves.loss_at(100).tolist() == [[0]]
    assert loss_curves(FRAME, SITE, [0.1, 0.6]).loss_at([475, 2475])[0] == pytest.approx([0.1, 0.6])


@pytest.mark.parametrize("kind", ["states", "beta", "lognormal"])
def test_the_curve_against_simulated_earthquakes(kind):
    random, count, weakest = np.random.default_rng(0), 400_000, 0.04
    x = weakest / np.sqrt(random.uniform(size=count))
    if kind == "states":
        curves = loss_curves(FRAME, SITE, COSTS)
        state = (random.uniform(size=(count, 1)) < FRAME.probability(x)).sum(axis=1)
        draws = [beta_of(*pair).rvs(count, random) for pair in ((0.1, 0.4), (0.6, 0.2))]
        losses = np.choose(state, [0, *draws])
    else:
        table = [weakest, 0.3, 1.0], [0.01, 0.2, 0.7], [0.8, 0.5, 0.2]
        curves = loss_curves(Vulnerability(*table, distribution=kind), SITE)
        mean, cov = (np.interp(x, table[0], own) for own in table[1:])
        sigma = np.sqrt(np.log1p(cov**2))
        lognormal = mean * np.exp(sigma * random.normal(size=count) - sigma**2 / 2)
        losses = beta_of(mean, cov).rvs(random_state=random) if kind == "beta" else lognormal
    seen = count - np.searchsorted(np.sort(losses), curves.loss_ratios, side="right")
    expected = curves.rates[0] / (1e-4 / weakest**2) * count
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected) + 1).all()


def test_a_function_without_a_spread_gives_the_loss_at_that_periods_shaking():
    function = Vulnerability([0.05, 0.3, 1, 2], [0, 0.1, 0.8, 0.8], unit="g")
    curves = loss_curves(pickle.loads(pickle.dumps(function.to_unit("m/s2"))), SITE.to_unit("g"))
    periods = np.array([100, 475, 2475, 1e5])
    assert curves.loss_at(periods)[0] == pytest.approx(
        function.mean(np.sqrt(1e-4 * periods)), rel=2e-3
    )
    exact = quad(lambda x: function.mean(x) * 2e-4 / x**3, 0.05, 1e3, points=[0.3, 1, 2], limit=200)
    assert curves.annual_loss == pytest.approx([exact[0]], rel=1e-6)


def test_ends_that_matter_get_a_notice():
    short = loss_curves(Vulnerability([0.2, 0.5], [0.05, 0.3]), SITE)
    assert [words in " ".join(short.notices) for words in ("none below", "still rising")] == [
        True
    ] * 2
    assert not loss_curves(vulnerability_of(FRAME, COSTS), SITE).notices
    with pytest.warns(fragui.Notice, match="too short for 2,475 years"):
        loss_curves(FRAME, HazardCurves([0.01, 0.3], [1, 1.5e-4]), COSTS).loss_at([475, 2475])


def test_the_unbiased_pivot_of_a_power_law_keeps_the_loss_at_every_return_period():
    best = fragui.power_law_pivot(2, beta=0.4, beta_u=0.3)
    bias = LossBias(FRAME, SITE, 0.3, COSTS.loss_ratios)
    low, none, high = bias.at_periods([0.05, best, 0.5], COSTS, np.array([475.0, 2475.0]))
    assert none == pytest.approx([0, 0], abs=1e-6)
    # At a fixed median every rate grows by exp(k² βu²/2), as if the period had.
    at = loss_curves(FRAME, SITE, COSTS).loss_at(np.outer([1, np.exp(0.18)], [475, 2475]))[0]
    assert high == pytest.approx(at[2:] / at[:2] - 1)
    assert (low < 0).all()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Consequences([0.1, 0.5], [0.1, 0.2, 0.3]), "one for each of the 2, not 3"),
        (lambda: Consequences([0.1], 30), "divide by 100"),
        (lambda: loss_curves(FRAME, SITE), "with their consequences"),
        (lambda: loss_curves(FRAME, SITE, {"a": 0.1, "b": 0.2, "c": 0.3}), "are for a, b and c"),
        (lambda: loss_curves(FRAME, SITE, COSTS).loss_at(0), "return period"),
        (lambda: Vulnerability([0.1, 0.2], [0.5, 0.9], 0.5, distribution="beta"), "At level 0.2"),
        (lambda: Vulnerability([0.1, 0.2], [5, 90]), "divide by 100"),
        (lambda: Vulnerability([0.2, 0.1], [0.1, 0.2]), "must rise"),
        (lambda: Vulnerability([0.1, 0.2], [0.1, 0.2]).rotate(0.2), "Rotate the fragility model"),
        (lambda: loss_curves(Vulnerability([1, 2], [0, 1], measure="PGV"), CITIES), "is on PGV"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
