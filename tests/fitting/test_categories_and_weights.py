import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import ndtr

import fragui
from fragui import InputError, Observations, fit_fragility

NAMES = ["none", "slight", "heavy", "collapse"]
X = [0.1, 0.2, 0.3, 0.4]


def grades(data):
    return data.entries[1].tolist()


def test_the_categories_name_and_order_the_states_even_those_unused():
    seen = pd.Categorical(["none", "heavy", "none", "slight"], NAMES, ordered=True)
    data = Observations.from_states(X, seen)
    assert (data.states, grades(data), data.notices) == (tuple(NAMES[1:]), [0, 2, 0, 1], ())
    frame = data.to_frame()
    again = Observations.from_states(frame["intensity"], frame["state"], count=frame["count"])
    assert (again.states, grades(again)) == (data.states, grades(data))
    assert Observations.from_states(X, seen, states=["a", "b", "c"]).states == ("a", "b", "c")
    with pytest.raises(InputError, match="only give each of them a new name"):
        Observations.from_states(X, seen, states=["heavy", "slight", "collapse"])


def test_series_are_paired_by_index_and_a_missing_state_is_set_aside():
    seen = pd.Series(pd.Categorical(["heavy", None, "slight", "none"], NAMES, ordered=True))
    data = Observations.from_states(pd.Series(X), seen.set_axis([3, 2, 1, 0]))
    assert (data.intensity.tolist(), grades(data)) == ([0.1, 0.2, 0.4], [0, 1, 2])
    assert "missing in 1 of 4 rows" in data.notices[0]


def test_a_first_category_that_sounds_like_damage_is_told():
    seen = pd.Categorical(["slight", "heavy"] * 2, NAMES[1:], ordered=True)
    assert "'slight', is taken for no damage" in Observations.from_states(X, seen).notices[0]


@pytest.mark.parametrize("ordered", [True, False])
def test_categories_that_are_numbers_are_the_states_themselves(ordered):
    data = Observations.from_states(X, pd.Categorical([1, 3, 1, 3], ordered=ordered))
    assert (grades(data), data.notices) == ([1, 3, 1, 3], ())


@pytest.mark.parametrize(
    ("seen", "message"),
    [
        (NAMES, "ordered=True"),
        (pd.Categorical(NAMES, NAMES), "have no order"),
        (pd.Categorical(NAMES, ordered=True), "'collapse' before 'heavy'"),
        (pd.Categorical(NAMES, NAMES[::-1], ordered=True), "from no damage to the worst"),
    ],
)
def test_names_without_a_sound_order_are_refused(seen, message):
    with pytest.raises(InputError, match=message):
        Observations.from_states(X, seen)


@pytest.fixture(scope="module")
def sample():
    """A survey that took damaged buildings five times as readily."""
    random = np.random.default_rng(3)
    x = random.lognormal(-1.2, 0.6, 2000)
    failed = random.random(len(x)) < ndtr(np.log(x / 0.6) / 0.5)
    chance = np.where(failed, 0.75, 0.15)
    taken = random.random(len(x)) < chance
    return x[taken], failed[taken].astype(int), 1 / chance[taken]


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
def test_weighted_estimates_and_errors_are_those_of_statsmodels(sample):
    x, failed, weights = sample
    family = sm.families.Binomial(sm.families.links.Probit())
    peer = sm.GLM(failed, sm.add_constant(np.log(x)), family, var_weights=weights)
    peer = peer.fit(method="newton", cov_type="HC0")
    (a, b), covariance = peer.params, peer.cov_params()
    slopes = np.array([[-1 / b, a / b**2], [0, -1 / b**2]])
    errors = np.sqrt(np.diag(slopes @ covariance @ slopes.T))
    for scale in (1e-3, 1e3):
        fit = fit_fragility(Observations.from_states(x, failed, weights=weights * scale))
        assert [*fit.medians, *fit.betas] == pytest.approx([np.exp(-a / b), 1 / b], rel=1e-6)
        assert [*fit.beta_u, *fit.standard_errors()[1]] == pytest.approx(errors, rel=1e-4)
    assert fit.observations.size == len(x)
    assert "sampling weights" in fit.notices[0]
    # The bootstrap draws buildings, and so agrees with the sandwich.
    drawn = fit.sample(400)
    assert [np.log(drawn.medians).std(), drawn.betas.std()] == pytest.approx(errors, rel=0.15)
    # On G ∝ x⁻², ln λ = −2 ln θ + 2β² and a constant.
    site = fragui.HazardCurves([1e-4, 1e4], [1e4, 1e-12])
    found, by_rate = fit.rate_intervals(site, draws=10), np.array([-2, 4 / b]) @ slopes
    width = 2 * 1.645 * np.sqrt(by_rate @ covariance @ by_rate)
    assert np.log(found.high / found.low) == pytest.approx(width, rel=0.03)


@pytest.mark.parametrize("separate", [False, True])
def test_weights_give_the_curves_and_counts_the_errors_of_repeated_rows(separate):
    random = np.random.default_rng(4)
    x = random.lognormal(-1, 0.6, 80)
    state = (x * random.lognormal(0, 0.5, 80) > [[0.3], [0.6]]).sum(axis=0)
    x[0], state[0] = 0, 0
    weights, count = random.integers(0, 4, 80), random.integers(1, 3, 80)

    def fit(repeats, **keywords):
        data = Observations.from_states(x.repeat(repeats), state.repeat(repeats), **keywords)
        return fit_fragility(data, separate_betas=separate)

    weighted = fit(1, count=count, weights=weights / 7)
    assert weighted.medians == pytest.approx(fit(count * weights).medians)
    rows = fit(count, weights=weights.repeat(count))
    np.testing.assert_allclose(weighted.standard_errors(), rows.standard_errors(), rtol=1e-6)
    assert "narrow-interval" in [notice.code for notice in weighted.notices]


def test_what_needs_a_true_likelihood_is_refused_with_weights(sample):
    x, failed, weights = sample
    fit = fit_fragility(data := Observations.from_states(x, failed, weights=weights))
    assert (fit.intervals().method, fit.goodness_of_fit()) == ("robust", ())
    with pytest.raises(InputError, match="no 'profile' intervals"):
        fit.intervals(method="profile")
    with pytest.raises(InputError, match="sampling weights"):
        fragui.update_fragility(fragui.Fragility(0.5, 0.4), data)
    with pytest.raises(InputError, match="sampling weights"):
        Observations.from_states(x, failed, count=weights)
    assert Observations.from_states(x, failed, weights=2.5).notices == ()
