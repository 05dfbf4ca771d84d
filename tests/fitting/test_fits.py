import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from fragui import InputError
from fragui.fitting.fitter import NoFitError, fit_fragility
from fragui.fitting.observations import Observations

counts, states, capacities = (
    Observations.from_counts,
    Observations.from_states,
    Observations.from_capacities,
)


def test_log_moments_divide_by_n_minus_one():
    data = capacities(np.exp([-1, 0, 1]))
    assert (*fit_fragility(data).medians, *fit_fragility(data).betas) == approx((1, 1))
    assert fit_fragility(data, method="likelihood").betas == approx([np.sqrt(2 / 3)])


def test_plain_moments_match_the_mean_and_deviation():
    fit = fit_fragility(capacities([0.2, 0.5, 0.8]), method="moments")
    assert (*fit.medians, *fit.betas) == approx((0.428746, 0.554513), rel=1e-5)


def test_two_levels_are_met_exactly():
    fit = fit_fragility(counts([1, np.e], [1, 9], 10))
    assert (*fit.medians, *fit.betas) == approx((np.exp(0.5), 0.5 / stats.norm.ppf(0.9)))
    assert np.isnan(fit.goodness_of_fit()[0].p_value)
    assert np.isnan(fit.standard_errors(robust=True)).all()


def test_far_tails():
    fit = fit_fragility(counts([0.001, 0.4, 0.5, 0.6, 500], [0, 2, 5, 8, 10], 10))
    assert (*fit.medians, *fit.betas) == approx((0.493849, 0.241778), rel=2e-6)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            counts([0.2, 0.4, 0.6, 0.8], [0, 0, 10, 10], 10, unit="g"),
            "β cannot be estimated. The median lies between 0.4 and 0.6 g",
        ),
        (counts([0.2, 0.4, 0.6], [0, 3, 10], 10), "separation.*at about 0.4"),
        (states([1, 2, 3, 4], [0, 1, 1, 2]), "between 1 and 2 and between 3 and 4"),
        (counts([0.2, 0.4], [0, 0], 10), "no failures up to 0.4"),
        (counts([0.2, 0.4], [10, 10], 10), "Everything failed, even at 0.2"),
        (counts([0.2, 0.4, 0.6], [8, 5, 2], 10), "falls as the intensity grows"),
        (counts([0.2, 0.4], [10, 0], 10), "falls as the intensity grows"),
        (counts([0.2, 0.4], [3, 3], 10), "does not rise"),
        (counts([0.4, 0.4], [3, 5], 10), "Every observation is at 0.4"),
        (capacities([0.7]), "only one failure intensity"),
        (capacities([0.7, 0.7, 0.5], censored=[0, 0, 1]), "only one failure intensity"),
        (capacities([0.7, 0.9], censored=True), "no failures up to 0.9"),
    ],
)
def test_data_without_a_fit_are_explained(data, words):
    with pytest.raises(NoFitError, match=words):
        fit_fragility(data)


def test_states_that_never_show():
    x, seen = [1, 2, 3, 4, 5, 6, 7, 8], np.array([0, 1, 0, 2, 1, 1, 2, 2])
    plain = fit_fragility(states(x, seen))
    gaps = fit_fragility(states(x, np.array([1, 2, 4])[seen], states=list("abcde")))
    assert gaps.states == ("b", "c", "d")
    assert gaps.unfitted == {"a": "Everything reached it.", "e": "Nothing reached it."}
    assert gaps.medians == approx(plain.medians[[0, 1, 1]])
    assert gaps.intervals().medians == approx(plain.intervals().medians[[0, 1, 1]])
    assert any("Nothing ended in 'c'" in notice for notice in gaps.notices)


def test_a_separated_state_does_not_stop_the_others():
    data = counts([1, 2, 3], [[2, 0], [5, 0], [10, 10]], 10, states=["light", "heavy"])
    alone = fit_fragility(data, separate_betas=True)
    assert alone.states == ("light",)
    assert "between 2 and 3" in alone.unfitted["heavy"]
    assert fit_fragility(data).states == ("light", "heavy")


def test_a_loss_at_a_threshold():
    arguments = ([1, 2, 3], [0, 1e4, 2e4], [1e4])
    strict = Observations.from_losses(*arguments)
    assert strict.entries[1].tolist() == [0, 0, 1]
    assert "equal to a threshold" in strict.notices[0]
    assert Observations.from_losses(*arguments, inclusive=True).entries[1].tolist() == [0, 1, 1]


def test_zero_intensity():
    with_zero = fit_fragility(counts([0, 1, 2], [0, 2, 7], 10))
    assert with_zero.medians == approx(fit_fragility(counts([1, 2], [2, 7], 10)).medians)
    with pytest.raises(InputError, match="no damage at intensity 0"):
        fit_fragility(counts([0, 1, 2], [1, 2, 7], 10))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: counts([1, 2], [1, 11], 10), "Item 2: the number of failures is 11"),
        (lambda: counts([1, 2], [0.1, 0.5], 10), "whole number"),
        (lambda: counts([1, 2], [[1, 2], [5, 3]], 10), "that of the state before"),
        (lambda: counts([1, 2, 3], [1, 2], 10), "3 values of intensity but 2 of failures"),
        (lambda: counts([-1, 2], [1, 2], 10), "not a logarithm"),
        (lambda: counts([np.nan, 2], [1, 2], 10), "finite"),
        (lambda: counts([], [], 10), "list of numbers"),
        (lambda: states([1, 2], [0, 99]), "at most 20"),
        (lambda: states([1, 2], ["none", "slight"]), "must be numbers"),
        (lambda: capacities([1, 0]), "above 0"),
        (lambda: Observations.from_losses([1], [5], [10, 1]), "each larger"),
        (lambda: fit_fragility(counts([1, 2], [1, 2], 5), method="moments"), "every specimen"),
        (lambda: fit_fragility(capacities([1, 2]), bins=True), "cannot be binned"),
        (lambda: fit_fragility([1, 2]), "needs Observations"),
    ],
)
def test_bad_input(build, words):
    with pytest.raises(InputError, match=words):
        build()


tables = st.lists(
    st.tuples(st.integers(-30, 30), st.integers(0, 3), st.integers(1, 1000)),
    min_size=2,
    max_size=25,
)


@given(tables, st.floats(1e-6, 1e6))
def test_any_table_gives_a_true_maximum_or_an_explanation(rows, scale):
    step, state, count = np.transpose(rows)
    x = np.exp(step / 5)
    state = np.unique(np.clip(state + step // 10, 0, 3), return_inverse=True)[1]
    try:
        fit = fit_fragility(states(x, state, count=count))
    except NoFitError as error:
        assert "no clear maximum" not in str(error)
        return

    def likelihood(values):
        z = (np.log(x)[:, None] - np.r_[-np.inf, values[:-1], np.inf]) / values[-1]
        upper, lower = z[np.arange(len(x)), state], z[np.arange(len(x)), state + 1]
        tails = stats.norm.sf(lower) - stats.norm.sf(upper)
        return count @ np.log(
            np.where(lower > 0, tails, -np.diff(stats.norm.cdf([upper, lower]), axis=0)[0])
        )

    best = np.r_[np.log(fit.medians), fit.betas[0]]
    for nudge in np.vstack([np.eye(len(best)), -np.eye(len(best))]):
        assert likelihood(best + 1e-5 * nudge) <= likelihood(best) + 1e-9
    rescaled = fit_fragility(states(x * scale, state, count=count))
    assert rescaled.medians == approx(fit.medians * scale, rel=1e-5)
    bounds = fit.intervals()
    assert np.all((bounds.medians[:, 0] < fit.medians) & (fit.medians < bounds.medians[:, 1]))


@given(st.lists(st.integers(0, 6), min_size=5, max_size=5))
def test_counts_and_single_specimens_agree(extra):
    levels, failures = np.array([1, 2, 3, 4, 5.0]), np.array([1, 3, 6, 9, 12]) + extra
    single = (np.arange(20) < failures[:, None]).ravel()
    pooled = fit_fragility(counts(levels, failures, 20))
    each = fit_fragility(counts(np.repeat(levels, 20), single))
    assert each.medians == approx(pooled.medians)
    assert np.ravel(each.standard_errors()) == approx(np.ravel(pooled.standard_errors()))
