"""Agreement with statsmodels, pyFragility and scipy on simulated data."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fragui.fitting.fitter import fit_fragility
from fragui.fitting.observations import Observations

LEVELS = np.array([0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7])
FAILURES = np.array([0, 1, 2, 9, 8, 17, 18, 22])


@pytest.fixture(scope="module")
def peer(unavailable):
    def load(name):
        try:
            return __import__(name, fromlist=["_"])
        except ImportError:
            return unavailable(f"needs {name}")

    return load


def test_stripes_against_pyfragility(peer):
    theirs = peer("pyFragility").fit_msa(LEVELS, FAILURES, [22] * 8)
    ours = fit_fragility(Observations.from_counts(LEVELS, FAILURES, 22))
    assert (*ours.medians, *ours.betas) == approx(theirs.params, rel=1e-5)
    assert np.ravel(ours.standard_errors()) == approx(theirs.std_errors(cov="mle"), rel=1e-4)
    robust = theirs.std_errors(cov="sandwich")
    assert np.ravel(ours.standard_errors(robust=True)) == approx(robust, rel=1e-4)


def test_censored_capacities_against_pyfragility_and_scipy(peer):
    capacity = np.random.default_rng(3).lognormal(0, 0.5, 40)
    seen, censored = np.minimum(capacity, 1.2), capacity > 1.2
    ours = fit_fragility(Observations.from_capacities(seen, censored=censored))
    theirs = peer("pyFragility").fit_ida(seen, censored=censored)
    assert (*ours.medians, *ours.betas) == approx(theirs.params, rel=1e-5)
    assert np.ravel(ours.standard_errors()) == approx(theirs.std_errors(cov="mle"), rel=1e-4)
    mean, deviation = stats.norm.fit(stats.CensoredData.right_censored(np.log(seen), censored))
    assert (*np.log(ours.medians), *ours.betas) == approx((mean, deviation), abs=1e-4)


@pytest.mark.parametrize(("robust", "covariance"), [(False, "nonrobust"), (True, "HC0")])
def test_band_against_statsmodels(peer, robust, covariance):
    random = np.random.default_rng(1)
    x = random.lognormal(0, 0.7, 150)
    failed = x > random.lognormal(0.2, 0.5, 150)
    probit = peer("statsmodels.discrete.discrete_model").Probit
    theirs = probit(failed, np.c_[np.ones(150), np.log(x)]).fit(disp=0, cov_type=covariance)
    at = np.array([0.3, 1.0, 4.0])
    bounds = theirs.t_test(np.c_[np.ones(3), np.log(at)]).conf_int(alpha=0.1)
    ours = fit_fragility(Observations.from_counts(x, failed)).band(at, 0.9, robust=robust)
    assert np.hstack(ours) == approx(stats.norm.cdf(bounds), rel=1e-6)


def test_damage_states_against_statsmodels(peer):
    random = np.random.default_rng(2)
    x = random.lognormal(-1, 0.8, 400)
    state = np.searchsorted([0.2, 0.4, 0.9], x * random.lognormal(0, 0.6, 400))
    model = peer("statsmodels.miscmodels.ordinal_model").OrderedModel(state, np.log(x)[:, None])
    theirs = model.fit(method="newton", disp=0)
    slope, cuts = theirs.params[0], model.transform_threshold_params(theirs.params)[1:-1]
    ours = fit_fragility(Observations.from_states(x, state))
    assert ours.medians == approx(np.exp(cuts / slope), rel=1e-5)
    assert ours.betas == approx([1 / slope] * 3, rel=1e-5)
    assert ours.standard_errors()[1][0] == approx(theirs.bse[0] / slope**2, rel=1e-4)
    first = np.array([-cuts[0] / slope**2, 1 / slope, 0, 0])
    assert ours.beta_u[0] == approx(np.sqrt(first @ theirs.cov_params() @ first), rel=1e-4)
