"""The interval on the failure rate, against independent calculations on a power-law hazard."""

import numpy as np
import pytest
from scipy import optimize, stats

import fragui
from fragui import Fragility, HazardCurves, InputError, Observations
from fragui.models.workspace import Workspace
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import FitData
from fragui.studies.fit.state.onward import send_curves
from fragui.studies.risk.state import RiskStudy

SLOPE, LEVELS = 2.5, np.geomspace(1e-6, 1e3, 8)
SITE = HazardCurves(LEVELS, 1e-4 * LEVELS**-SLOPE, measure="PGA", unit="g")
EIGHT = [0.62, 0.71, 0.75, 0.8, 0.88, 0.93, 1, 1.05]
CENSORED = Observations.from_capacities([*EIGHT, 1.1, 1.1], censored=[0] * 8 + [1, 1])


def rate_of(log_median, beta):
    return 1e-4 * np.exp(-SLOPE * log_median + (SLOPE * beta) ** 2 / 2)


def profile_bounds(log_likelihood, start, cutoff):
    """Profile ln λ itself, with β and any further parameters at their best."""

    def best(log_rate):
        def loss(others):
            log_median = (np.log(1e-4) + (SLOPE * others[0]) ** 2 / 2 - log_rate) / SLOPE
            return -log_likelihood(log_median, *np.abs(others))

        return optimize.minimize(loss, start, method="Nelder-Mead", options={"fatol": 1e-8}).fun

    peak = optimize.minimize_scalar(best, bounds=(-10, -5), method="bounded")

    def excess(log_rate):
        return 2 * (best(log_rate) - peak.fun) - cutoff**2

    return np.exp([optimize.brentq(excess, peak.x, peak.x + reach) for reach in (-1.2, 2.5)])


def test_censored_capacities_get_the_profile_likelihoods_bounds():
    def log_likelihood(log_median, beta):
        curve = stats.norm(log_median, beta)
        return curve.logpdf(np.log(EIGHT)).sum() + 2 * curve.logsf(np.log(1.1))

    found = fragui.fit_fragility(CENSORED).rate_intervals(SITE)
    expected = profile_bounds(log_likelihood, [0.25], stats.norm.ppf(0.95))
    assert [found.low[0, 0], found.high[0, 0]] == pytest.approx(expected, rel=1e-3)


def test_the_other_states_are_profiled_out():
    random = np.random.default_rng(3)
    x = random.lognormal(-0.3, 0.6, 80)
    grade = np.searchsorted([0.5, 1.0], x * random.lognormal(0, 0.4, 80))

    def log_likelihood(log_median, beta, gap):
        z = (np.log(x)[:, None] - [-np.inf, log_median - gap, log_median, np.inf]) / beta
        return np.log(1e-300 - np.diff(stats.norm.cdf(z))[np.arange(80), grade]).sum()

    found = fragui.fit_fragility(Observations.from_states(x, grade)).rate_intervals(SITE, 0.8)
    expected = profile_bounds(log_likelihood, [0.4, 0.7], stats.t.ppf(0.9, 77))
    assert [found.low[0, 1], found.high[0, 1]] == pytest.approx(expected, rel=2e-3)


def test_complete_capacities_get_the_exact_distribution_whatever_the_method():
    logs, random = np.log(EIGHT), np.random.default_rng(1)
    beta = logs.std(ddof=1) * np.sqrt(7 / random.chisquare(7, 400_000))
    rates = rate_of(random.normal(logs.mean(), beta / np.sqrt(8)), beta)
    for method in (None, "likelihood"):
        found = fragui.fit_fragility(
            Observations.from_capacities(EIGHT), method=method
        ).rate_intervals(SITE)
        bounds = [found.low[0, 0], found.high[0, 0]]
        assert bounds == pytest.approx(np.quantile(rates, [0.05, 0.95]), rel=0.03)


def test_an_update_without_news_keeps_the_priors_interval():
    silent = Observations.from_counts([1e-4], [0], 1)
    fit = fragui.update_fragility(Fragility(0.5, 0.4), silent, beta_uncertainty=1e-4)
    found = fit.rate_intervals(SITE)
    expected = rate_of(np.log(0.5) + 0.3 * stats.norm.ppf([0.95, 0.05]), 0.4)
    assert [found.low[0, 0], found.high[0, 0]] == pytest.approx(expected, rel=0.06)
    assert found.mean[0, 0] == pytest.approx(rate_of(np.log(0.5), 0.5), rel=0.06)


def test_the_interval_covers_stripes_as_it_claims():
    random, x, hits = np.random.default_rng(5), np.array([0.4, 0.6, 0.9, 1.4]), []
    site, truth = SITE, rate_of(np.log(0.75), 0.45)
    for _ in range(1000):
        failures = random.binomial(10, stats.norm.cdf(np.log(x / 0.75) / 0.45))
        try:
            fit = fragui.fit_fragility(Observations.from_counts(x, failures, 10))
        except InputError:
            continue
        found = fit.rate_intervals(site, draws=10)
        hits.append([truth < found.low[0, 0], truth > found.high[0, 0]])
    below, above = np.mean(hits, axis=0)
    assert 0.86 <= 1 - below - above <= 0.94
    assert above <= 0.09


def test_data_that_allow_a_flat_curve_say_so():
    fit = fragui.fit_fragility(Observations.from_counts([0.4, 0.8], [2, 3], 5))
    found = fit.rate_intervals(fragui.demo.us_cities())
    assert any("nearly flat" in notice for notice in found.notices)
    assert (found.high > 10 * found.rates).mean() > 0.5
    assert np.isfinite([found.low, found.high]).all()


def test_the_command_the_page_and_the_library_agree(command, tmp_path):
    rows = [f"{981 * x},{int(x == 1.1)}" for x in (*EIGHT, 1.1, 1.1)]
    (data := tmp_path / "tests.csv").write_text("\n".join(["Collapse PGA (cm/s2),Censored", *rows]))
    points = [f"{x},{rate}" for x, rate in zip(LEVELS, SITE.rates[0], strict=True)]
    (hazard := tmp_path / "Dam.csv").write_text("\n".join(["PGA (g),annual rate", *points]))
    found = fragui.fit_fragility(CENSORED).rate_intervals(SITE)
    expected = pytest.approx([found.rates[0, 0], found.low[0, 0], found.high[0, 0]], rel=2e-3)

    result = command("fit", data, "--hazard", hazard, "--json").json
    (row,) = result["risk"]
    assert [row.pop(key) for key in ("rate", "rate_low", "rate_high")] == expected
    assert row == {"group": None, "state": "failure", "site": "Dam"}
    assert "beta-u-cancels" in result["notice_codes"]
    assert "with their 90% interval" in command("fit", data, "--hazard", hazard).out
    assert "describe --hazard" in command("fit", data, "--site", "Dam").err

    workspace = Workspace(None, SITE)
    study = workspace.study(FitStudy)
    study.use(FitData.read(fragui.read_observations(data)))
    send_curves(study, "Risk")
    risk = workspace.study(RiskStudy)
    assert [risk.at_site.integrals[0].rate, *risk.rate_spread[:2]] == expected


def test_rotating_by_the_fits_beta_u_is_shown_beside_the_mean():
    workspace = Workspace(None, SITE)
    study = workspace.study(FitStudy)
    study.use(FitData.read((Observations.from_capacities(EIGHT, measure="PGA", unit="g"),)))
    send_curves(study, "Rotate")
    (notice,) = workspace.rotation_notices
    logs, samples = np.log(EIGHT), workspace.fragility.samples
    beta = logs.std(ddof=1)
    ratio = fragui.power_law_ratio(SLOPE, beta=beta, beta_u=beta / np.sqrt(8), p=0.2)
    mean = rate_of(np.log(samples.medians), samples.betas).mean() / rate_of(logs.mean(), beta)
    assert (
        f"by {ratio - 1:+.1%}. The mean over the fit's own samples changes it by {mean - 1:+.0%}"
        in notice
    )
