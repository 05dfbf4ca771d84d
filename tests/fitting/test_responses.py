"""Fits to clouds, IDAs, stripes and onsets, against closed forms and independent computations."""

import pickle
import re
from dataclasses import replace

import designs
import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, stats
from scipy.special import expit, ndtr

import fragui
from fragui import HazardCurves, InputError, Observations, Onsets, Responses, fit_responses

SITE = HazardCurves([1e-3, 1e3], [100, 1e-10], measure="PGA", unit="g")


def codes(result):
    return [notice.code for notice in result.notices]


def cloud(seed, size=80, collapses=False):
    random = np.random.default_rng(seed)
    x = random.lognormal(-0.7, 0.7, size)
    y = 0.02 * x**1.1 * random.lognormal(0, 0.4, size)
    fell = collapses & (random.random(size) < expit(3.5 * np.log(x / 1.1)))
    return x, np.where(fell, np.inf, y)


def rate_of(chance):
    """On SITE, whose curve is 1e-4 x⁻²."""
    ends = np.log([1e-3, 1e3])
    inside = integrate.quad(lambda u: chance(np.exp(u)) * 2e-4 * np.exp(-2 * u), *ends, limit=200)
    return inside[0] + 1e-10 * chance(1e3)


def test_least_squares_is_statsmodels_and_its_interval_is_fiellers():
    x, y = cloud(1, 25)
    line = sm.OLS(np.log(y), sm.add_constant(np.log(x))).fit()
    fit = fit_responses(Responses.from_cloud(x, y), [0.01])
    (intercept, slope), sigma = line.params, np.sqrt(line.scale)
    assert fit.medians[0] == pytest.approx(np.exp((np.log(0.01) - intercept) / slope))
    assert fit.betas[0] == pytest.approx(sigma / slope)

    def bound(u, side):
        return line.get_prediction([1, u]).conf_int(alpha=0.1)[0, side] - np.log(0.01)

    fieller = np.exp([optimize.brentq(bound, -3, 3, args=(side,)) for side in (1, 0)])
    assert fit.intervals(0.9).medians[0] == pytest.approx(fieller, rel=0.01)


def test_censoring_maximises_the_censored_likelihood():
    x, y = cloud(2)

    def cost(p):
        mean = p[0] + p[1] * np.log(x)
        seen, above = (
            stats.norm.logpdf(np.log(y), mean, p[2]),
            stats.norm.logsf(np.log(0.02), mean, p[2]),
        )
        return -np.where(y >= 0.02, above, seen).sum()

    best = optimize.minimize(cost, [-4, 1, 0.5], method="Nelder-Mead", tol=1e-10).x
    runs = Responses.from_cloud(x, y)
    fit = fit_responses(runs, [0.01, 0.05], method="censored", collapse_from=0.02)
    # A collapse reaches every threshold, so one above the limit is the limit.
    assert fit.medians == pytest.approx(np.exp((np.log([0.01, 0.02]) - best[0]) / best[1]), 1e-5)
    assert fit.betas == pytest.approx(best[2] / best[1], 1e-5)
    assert "extrapolated" in codes(fit)


@pytest.mark.parametrize("seed", range(4))
def test_a_collapse_model_is_jalayers_as_a_table_and_through_its_demand(seed):
    x, y = cloud(seed, collapses=True)
    stood, design = np.isfinite(y), sm.add_constant(np.log(x))
    line, logit = (
        sm.OLS(np.log(y[stood]), design[stood]).fit(),
        sm.Logit(~stood, design).fit(disp=0),
    )

    def chance(level, scatter=0.0):
        collapse = expit(logit.params @ [1, np.log(level)])
        z = (line.params @ [1, np.log(level)] - np.log(0.02)) / np.sqrt(line.scale + scatter**2)
        return collapse + (1 - collapse) * ndtr(z)

    runs = Responses.from_cloud(x, y, measure="PGA", unit="g")
    fit = fit_responses(runs, [0.02])
    assert chance(fit.medians[0]) == pytest.approx(0.5, abs=1e-6)
    found = fit.rate_intervals(SITE)
    assert found.rates[0, 0] == pytest.approx(rate_of(chance), rel=3e-3)
    assert found.low < found.rates < found.high
    levels = np.geomspace(0.05, 5, 50)
    gap = np.abs(fit.model[0].fit_lognormal().curve.probability(levels) - list(map(chance, levels)))
    assert fit.table()["lognormal_misfit"][0] == pytest.approx(gap.max(), abs=1e-3)

    expected = rate_of(lambda level: chance(level, 0.3))
    chain = fragui.ResponseRisk(fragui.Fragility(0.02, 0.3), SITE, demand=fit.demand)
    assert chain.rates[0] == pytest.approx(expected, rel=3e-3)
    assert chain.demand_hazard([0.02, 1e6]).rates[0] == pytest.approx(
        [rate_of(chance), rate_of(lambda level: expit(logit.params @ [1, np.log(level)]))], rel=3e-3
    )
    stretched = fit_responses(runs, [0.02], model_beta=0.3)
    assert stretched.medians == pytest.approx(fit.medians)
    assert stretched.betas == pytest.approx(np.hypot(fit.betas, 0.3))
    wider = fit_responses(runs, [0.02], threshold_beta=0.3)
    assert wider.rate_intervals(SITE).rates[0, 0] == pytest.approx(expected, rel=3e-3)


def test_the_interval_on_a_collapse_models_rate_does_not_depend_on_the_unit():
    x, y = cloud(5, collapses=True)
    in_g, in_gal = (
        fit_responses(
            Responses.from_cloud(x * factor, y, measure="PGA", unit=unit), [0.02]
        ).rate_intervals(SITE)
        for factor, unit in ((1, "g"), (980.665, "cm/s2"))
    )
    assert np.r_[in_gal.low, in_gal.high] == pytest.approx(np.r_[in_g.low, in_g.high], rel=1e-4)


def test_separated_collapses_take_firths_penalty_and_random_ones_are_refused():
    x, y = cloud(3, 30)
    design, fell = sm.add_constant(np.log(x)), x > 1

    def cost(p):
        chance = expit(design @ p)
        information = design.T * (chance * (1 - chance)) @ design
        return -stats.bernoulli.logpmf(fell, chance).sum() - np.linalg.slogdet(information)[1] / 2

    intercept, slope = optimize.minimize(cost, [0, 3], method="Nelder-Mead", tol=1e-10).x
    fit = fit_responses(Responses.from_cloud(x, y, collapsed=fell), [np.inf])
    assert fit.medians[0] == pytest.approx(np.exp(-intercept / slope), 1e-4)
    assert "Firth" in " ".join(fit.notices)
    with pytest.raises(InputError, match="no likelier at stronger shaking"):
        fit_responses(Responses.from_cloud(x, y, collapsed=x < np.quantile(x, 0.2)), [0.01])


def test_added_dispersions_widen_the_curve_its_band_and_its_rate():
    runs = designs.ida_runs(np.random.default_rng(1), 20, 4.0)
    plain = fit_responses(runs, [designs.THRESHOLD])
    wider = fit_responses(runs, [designs.THRESHOLD], threshold_beta=0.24, model_beta=0.3)
    row = wider.table().iloc[0]
    # The curves rise as x^1.2, which the regression finds but for the records that drop out.
    assert row["beta_threshold"] == pytest.approx(0.2, rel=0.2)
    beta = np.linalg.norm([plain.betas[0], row["beta_threshold"], 0.3])
    assert (wider.medians[0], wider.betas[0]) == pytest.approx((plain.medians[0], beta))
    found = wider.rate_intervals(SITE)
    assert found.rates[0, 0] == pytest.approx(1e-4 / wider.medians[0] ** 2 * np.exp(2 * beta**2))
    assert found.low > plain.rate_intervals(SITE).low
    levels = np.geomspace(0.05, 12, 30)
    low, high = wider.band(levels)
    assert np.all(
        (low < wider.model.probability(levels)) & (wider.model.probability(levels) < high)
    )


def test_the_measure_that_made_the_response_ranks_first():
    x, y = cloud(4)
    blurred = x * np.random.default_rng(0).lognormal(0, 0.5, len(x))
    runs = Responses.from_cloud(blurred, y, measures={"true": x}, measure="PGA")
    ranking = fit_responses(runs, [0.01]).ranking()
    assert list(ranking["measure"]) == ["true", "PGA"]
    assert ranking["sigma"][0] == pytest.approx(
        np.sqrt(sm.OLS(np.log(y), sm.add_constant(np.log(x))).fit().scale)
    )


def test_a_bend_and_a_funnel_are_noticed():
    x, y = cloud(6, 200)
    noise = np.log(y / (0.02 * x**1.1))
    for changed, fault in (
        (y * np.exp(0.3 * np.log(x) ** 2), 0),
        (y * np.exp(noise * np.log(x / 0.5)), 1),
    ):
        tests = fit_responses(Responses.from_cloud(x, changed), [0.01]).goodness_of_fit()
        assert tests[fault].p_value < 0.001


INF = np.inf
CURVES = {
    "straight": ([1, 2, 3], [0.01, 0.03, 0.05], 1.5),
    "weaves": ([1, 2, 3, 4], [0.01, 0.05, 0.015, 0.06], 1.25),
    "early": ([1, 2], [0.04, 0.05], 0.5),
    "collapses": ([1, 2.5], [0.01, INF], 2.5),
    "recovers": ([1, 1.8, 3, 4], [0.01, INF, 0.012, 0.03], 1.8),
    "flat": ([1, 2.2, 2.2], [0.005, 0.01, 0.5], 2.2),
    "touches": ([1, 3], [0.01, 0.02], 3),
}


def ida_of(curves, seed=0):
    rows = [(name, *run) for name, (x, y, _) in curves.items() for run in zip(x, y, strict=True)]
    names, x, y = zip(
        *(rows[n] for n in np.random.default_rng(seed).permutation(len(rows))), strict=True
    )
    return Responses.from_ida(x, y, record=names)


@pytest.mark.parametrize("seed", range(3))
def test_an_ida_gives_each_records_first_crossing_in_any_order_of_rows(seed):
    fit = fit_responses(ida_of(CURVES, seed), [0.02])
    logs = np.log([capacity for *_, capacity in CURVES.values()])
    assert (fit.medians[0], fit.betas[0]) == pytest.approx((np.exp(logs.mean()), logs.std(ddof=1)))
    by_record = stats.t.interval(0.9, len(logs) - 1, logs.mean(), stats.sem(logs))
    assert fit.intervals().medians[0] == pytest.approx(np.exp(by_record))
    for told in ("goes flat .* 2 of 7", "stand again .* 1 of 7", "from the origin: 1 of 7"):
        assert any(re.search(told, notice) for notice in fit.notices)


def test_a_record_that_never_gets_there_is_censored():
    fit = fit_responses(ida_of(CURVES | {"strong": ([1, 2], [0.002, 0.004], None)}), [0.02])
    data = stats.CensoredData(np.log([c for *_, c in CURVES.values()]), right=[np.log(2)])
    mean, beta = stats.norm.fit(data)
    assert (fit.medians[0], fit.betas[0]) == pytest.approx((np.exp(mean), beta), 1e-3)
    assert "censored at their last run: 1 of 8" in " ".join(fit.notices)


def test_the_percentile_lines_are_those_of_the_capacities():
    stiffness = np.random.default_rng(2).lognormal(0, 0.3, 25)
    curves = {n: ([1, 2, 9], np.array([1, 2, 9]) / k, None) for n, k in enumerate(stiffness)}
    fitter = fit_responses(ida_of(curves), [1.0]).working[0]
    found = fitter.curves.percentiles(np.array([0.5, 2]), np.array([0.16, 0.5, 0.84]))
    expected = np.quantile(stiffness, [0.16, 0.5, 0.84], method="hazen")
    assert found == pytest.approx(np.outer(expected, [0.5, 2]))


def test_stripes_count_what_reaches_or_collapses_and_give_a_table_of_demands():
    random, x = np.random.default_rng(3), np.repeat([0.2, 0.4, 0.8, 1.2], 25)
    y, fell = 0.02 * x * random.lognormal(0, 0.5, 100), x > random.lognormal(0, 0.4, 100)
    fit = fit_responses(Responses.from_stripes(x, y, collapsed=fell), [0.015, np.inf])
    for state, reached in enumerate([fell | (y >= 0.015), fell]):
        intercept, slope = sm.Probit(reached, sm.add_constant(np.log(x))).fit(disp=0).params
        assert fit.medians[state] == pytest.approx(np.exp(-intercept / slope), 1e-5)
    logs = np.log(y[(x == 0.8) & ~fell])
    assert fit.demand.median_at(0.8) == pytest.approx(np.exp(logs.mean()))
    assert fit.demand.beta_at(0.8) == pytest.approx(logs.std(ddof=1))
    assert fit.demand.collapse.median == pytest.approx(fit.medians[1])


def test_stripes_of_scaled_records_are_not_taken_for_independent_runs():
    runs = designs.ida_runs(np.random.default_rng(1), 20, 1.5)
    x, y, record = runs.intensity, runs.response, runs.record
    fit = fit_responses(Responses.from_stripes(x, y, record=record), [0.01])
    assert "narrow-interval" in codes(fit)
    until_collapse = np.r_[True, np.isfinite(y[:-1]) | (np.diff(record) != 0)]
    stopped = Responses.from_stripes(
        *(v[until_collapse] for v in (x, y)), record=record[until_collapse]
    )
    with pytest.raises(InputError, match="only the survivors"):
        fit_responses(stopped, [0.01])


def test_onsets_are_capacities_of_each_state():
    stopped = Observations.from_capacities([1.0, 1.4, 2.0, 2.0], censored=[0, 0, 0, 1])
    fit = fit_responses(Onsets({"cracks": [0.25, 0.5, 1], "crushing": stopped}, unit="%"))
    mean, beta = stats.norm.fit(stats.CensoredData(np.log([1, 1.4, 2]), right=[np.log(2)]))
    assert fit.medians == pytest.approx([0.5, np.exp(mean)], 1e-3)
    assert fit.betas == pytest.approx([np.log(2), beta], 1e-3)


@pytest.mark.parametrize("example", ["cloud", "ida", "response-stripes"])
def test_scaling_the_intensity_or_the_response_scales_only_the_median(example):
    runs = fragui.demo.example_responses(example)
    fit = pickle.loads(pickle.dumps(fit_responses(runs, [0.01, 0.02])))
    scaled = replace(runs, intensity=7 * runs.intensity, response=100 * runs.response)
    other = fit_responses(scaled, [1, 2])
    assert other.medians == pytest.approx(7 * fit.medians, 1e-6)
    assert other.betas == pytest.approx(fit.betas, 1e-6)
    assert np.all(np.diff(fit.medians) > 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give the thresholds"),
        ({"thresholds": [0.02, 0.01]}, "each larger"),
        ({"thresholds": [0.01, np.nan]}, "each larger"),
        ({"thresholds": [0.01], "states": ["a", "b"]}, "1 thresholds"),
        ({"thresholds": [np.inf]}, "No run is marked as collapsed"),
        ({"thresholds": [0.01], "model_beta": -1}, "modelling dispersion"),
        ({"thresholds": [0.01], "method": "least-squares", "collapse_from": 0.02}, "does not suit"),
        ({"thresholds": [0.01], "ignore_below": 5}, "three runs that stood"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit_responses(Responses.from_cloud(*cloud(1)), **options)


@pytest.mark.parametrize("design", designs.RESPONSE_DESIGNS)
def test_intervals_hold_the_true_median(design):
    _, (median, band) = designs.response_coverage(design, 100)
    # Three standard errors below 90%.
    assert median > 0.81
    assert band > 0.81


def test_each_pivots_fit_is_its_likelihood_and_a_low_one_honours_rare_failures():
    x = np.geomspace(0.15, 0.7, 8)
    failures = np.round(300 * ndtr(np.log(x) / 0.5))
    fit = fragui.fit_fragility(Observations.from_counts(x, failures, 300))
    table, curve = fit.pivot_table(0.4).set_index("p"), fit.model[0]

    def likelihood(one):
        return stats.binom.logpmf(failures, 300, one.probability(x)).sum()

    for p, row in table.iterrows():
        rotated = curve.rotate(0.4, p)
        assert row["log_likelihood_change"] == pytest.approx(
            likelihood(rotated) - likelihood(curve)
        )
        assert row["failures_expected"] == pytest.approx(300 * rotated.probability(x).sum())
        assert row["failures_seen"] == failures.sum()
    assert table["log_likelihood_change"][0.2] > table["log_likelihood_change"][0.5] + 10

    capacities = Observations.from_capacities(np.exp(0.4 * stats.norm.ppf(np.arange(1, 40) / 40)))
    changes = fragui.fit_fragility(capacities).pivot_table(0.4)["log_likelihood_change"]
    assert changes.is_monotonic_increasing


def test_a_matrix_of_stripes_gives_a_run_for_each_cell():
    levels = np.array([0.35, 0.5, 0.7])
    drifts = 0.02 * levels[:, None] * np.random.default_rng(1).lognormal(0, 0.5, (3, 20))
    expected = fragui.fit_fragility(Observations.from_counts(levels, (drifts >= 0.01).sum(1), 20))
    for matrix in (drifts, drifts.T):
        fit = fit_responses(Responses.from_stripes(levels, matrix), [0.01])
        assert fit.medians == pytest.approx(expected.medians)


def test_a_collapse_written_as_a_huge_number_is_noticed_and_then_is_one_like_any_other():
    runs = ida_of({name: CURVES[name] for name in ("straight", "weaves", "collapses", "recovers")})
    marked = Responses.from_ida(runs.intensity, np.minimum(runs.response, 999), record=runs.record)
    assert "doubtful-input" in codes(fit_responses(marked, [0.02]))
    fit = fit_responses(marked, [0.02], collapse_from=0.1)
    assert fit.medians[0] == pytest.approx(stats.gmean([1.5, 1.25, 2.5, 1.8]))
