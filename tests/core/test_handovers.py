"""What one function returns, the next one takes."""

import warnings

import numpy as np
import pytest
from scipy.special import ndtri

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError, Notice, Observations

# G = 10⁻⁴ x⁻², so that λ = 10⁻⁴ θ⁻² exp(2β²); the second site has thrice that.
LEVELS = np.array([1e-4, 1e4])
SITES = HazardCurves(LEVELS, np.outer([1, 3], 1e-4 * LEVELS**-2.0), measure="PGA", unit="g")
SCALE = {"measure": "PGA", "unit": "g"}
TABLE = "id,measure,unit,state,median,beta\n"
DEMAND = fragui.PowerLawDemand(1, 1, 0.3, demand_measure="PGA", demand_unit="g", **SCALE)

pytestmark = pytest.mark.filterwarnings("ignore::fragui.Notice")


def closed_form(median, beta):
    return np.array([1e-4, 3e-4]) * median**-2 * np.exp(2 * beta**2)


@pytest.fixture(scope="module")
def fit():
    """Through two points: 10% at 0.1 g and 30% at 0.2 g. Its median is extrapolated."""
    return fragui.fit_fragility(Observations.from_counts([0.1, 0.2], [10, 30], 100, **SCALE))


def told(call, *arguments):
    """The notices that a call warns of, or returns."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*arguments)
    return [*(warning.message.args[0] for warning in caught), *getattr(result, "notices", ())]


ONE_CURVE = {
    "details": lambda m: fragui.failure_rate_details(m, SITES),
    "rotation": lambda m: fragui.RotationEffect(m, SITES, beta_u=0.2),
    "integral": lambda m: fragui.FailureIntegral(m, SITES[0]),
    "probability": lambda m: fragui.failure_probability(m, SITES, years=50),
    "distribution": lambda m: fragui.RateDistribution(m, SITES),
    "alternatives": lambda m: fragui.RateDistribution([m, m], SITES, weights=[0.5, 0.5]),
    "sources": lambda m: fragui.SourceRisk(m, SITES),
    "median": lambda m: fragui.required_median(m, SITES),
    "collapse": lambda m: fragui.PowerLawDemand(1, 1, 0.3, collapse=m),
    "state": lambda m: DamageStates([Fragility(0.01, 0.4), m]),
}
ANY_MODEL = {
    "rate": lambda m: fragui.failure_rate(m, SITES),
    "damage": lambda m: fragui.DamageRisk(m, SITES),
    "response": lambda m: fragui.ResponseRisk(m, SITES, demand=DEMAND),
    "losses": lambda m: fragui.loss_curves(m, SITES, [0.5]),
    "vulnerability": lambda m: fragui.vulnerability_of(m, [0.5]),
    "mean loss": lambda m: fragui.mean_loss_ratio(m, 0.3, loss_ratios=[0.5]),
    "in state": lambda m: fragui.state_probabilities(m, 0.3),
    "prior": lambda m: fragui.update_fragility(m, Observations.from_counts([0.3], [1], 2)),
}


@pytest.mark.parametrize("name", ONE_CURVE | ANY_MODEL)
def test_each_takes_a_fit_a_model_or_a_file_and_passes_on_its_notices(name, fit):
    file = fragui.read_fragility(f"{TABLE}wall,PGA,g,fall,0.5,0.4\nshed,PGA,g,fall,,\n")
    cloud = fragui.Responses.from_cloud([0.1, 0.2, 0.4, 0.8], [2, 3, 9, 14], **SCALE)
    nearest = fragui.TabulatedFragility([0.2, 0.4, 0.8], [0.1, 0.4, 0.9]).fit_lognormal()
    for given in (fit, fit.model, file, fragui.fit_responses(cloud, [20]), nearest):
        own = getattr(given, "notices", None) or [nearest.notice]
        found = told((ONE_CURVE | ANY_MODEL)[name], given)
        assert all(any(notice in text for text in found) for notice in own), given


def test_a_fit_has_the_rate_of_its_curve_in_a_column_for_each_state(fit):
    beta = np.log(2) / (ndtri(0.3) - ndtri(0.1))
    expected = closed_form(0.2 * np.exp(-beta * ndtri(0.3)), beta)
    np.testing.assert_allclose(fragui.failure_rate(fit, SITES), expected[:, None], rtol=1e-5)
    effect = fragui.RotationEffect(fit, SITES, beta_u=0.2, p=0.5)
    np.testing.assert_allclose(effect.rates_rotated, expected * np.exp(0.08), rtol=1e-5)


@pytest.mark.parametrize("name", ONE_CURVE)
def test_several_states_are_refused_with_the_way_to_pick_one(name):
    data = Observations.from_counts([0.2, 0.4], [[3, 1], [8, 4]], 10, states=["low", "high"])
    with pytest.raises(InputError, match=r"Pick one, as in fit.model\['high'\]"):
        ONE_CURVE[name](fragui.fit_fragility(data))


def test_several_models_are_refused_with_the_way_to_pick_one():
    with pytest.raises(InputError, match=r"Pick one by its id, as in models\['LF"):
        fragui.DamageRisk(fragui.demo.hazus_pga(), SITES)


def test_a_distribution_says_that_it_leaves_out_the_fits_own_uncertainty(fit):
    assert any("rate_intervals" in n for n in fragui.RateDistribution(fit, SITES).notices)


def test_a_collapse_models_long_tail_is_told_wherever_it_meets_a_hazard():
    x = np.geomspace(0.3, 2, 12)
    fell = [0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 1]
    runs = fragui.Responses.from_cloud(x, x * np.resize([0.9, 1.2], 12), collapsed=fell, **SCALE)
    fit = fragui.fit_responses((runs,), [1.0])
    for name in ("rate", "details", "damage", "integral", "distribution", "losses"):
        assert any("long tail" in n for n in told((ONE_CURVE | ANY_MODEL)[name], fit)), name


def test_a_fit_is_written_with_its_notices_returned(fit, tmp_path):
    assert fragui.write_fragility(fit, tmp_path / "one.csv") == fit.notices
    assert fragui.write_fragility({"A": fit, "B": fit}, tmp_path / "two.csv") == fit.notices
    assert fragui.read_fragility(tmp_path / "two.csv").ids == ("A", "B")


def test_a_surveys_fit_is_written_by_class_and_taken_if_it_has_one(tmp_path):
    survey = fragui.demo.simulated_survey(buildings=300)
    fixed = fragui.survey.fit_fixed(survey)
    fragui.write_fragility(fixed, tmp_path / "all.csv")
    assert fragui.read_fragility(tmp_path / "all.csv").ids == survey.classes
    with pytest.raises(InputError, match=r"fit.curves\['A'\]"):
        fragui.state_probabilities(fixed, 0.3)
    shaking = survey.buildings.assign(**{"class": "A"})
    lone = fragui.survey.fit_fixed(fragui.survey.Survey(shaking, measure=survey.measure))
    assert set(lone.notices) <= set(told(fragui.state_probabilities, lone, 0.3))


def test_what_a_reader_returns_goes_into_a_fit_if_it_is_one_group():
    groups = fragui.read_observations("PGA (g),failures,trials\n0.25,2,10\n0.5,5,10\n1,8,10\n")
    assert fragui.fit_fragility(groups).medians == pytest.approx([0.5])
    assert fragui.update_fragility(Fragility(0.5, 0.8), groups).medians == pytest.approx(0.5, 0.01)
    with pytest.raises(InputError, match=r"there are 2 .* groups\[0\]"):
        fragui.fit_fragility(groups * 2)


def test_a_file_of_one_function_or_one_set_of_costs_stands_for_it():
    wall, expected = Fragility(0.5, 0.4, name="fall", **SCALE), 0.5 * closed_form(0.5, 0.4)
    costs = fragui.read_consequences("state,loss ratio\nfall,0.5\n")
    assert fragui.loss_curves(wall, SITES, costs).annual_loss == pytest.approx(expected)
    assert fragui.DamageRisk(wall, SITES).annual_loss(costs) == pytest.approx(expected)
    assert fragui.mean_loss_ratio(wall, 0.5, loss_ratios=costs) == pytest.approx(0.25)
    file = fragui.read_vulnerability(fragui.vulnerability_of(wall, costs).to_frame())
    assert fragui.loss_curves(file, SITES).annual_loss == pytest.approx(expected, rel=0.01)
    assert fragui.openquake_losses(file, SITES, hazard_years=1).years == 50
    with pytest.raises(InputError, match="vulnerability_of"):
        fragui.openquake_losses(wall, SITES, hazard_years=1)


def test_percentiles_of_an_array():
    wall, p = Fragility(0.5, 0.4), np.random.default_rng(0).random((3, 4))
    np.testing.assert_allclose(wall.probability(wall.percentile(p)), p)
    assert type(wall.percentile(0.5)) is float
    for wrong, message in (([0.5, 95], "give 0.95"), ([0.5, np.nan], "finite"), ([], "empty")):
        with pytest.raises(InputError, match=message):
            wall.percentile(wrong)


def test_two_sites_and_two_times_are_never_paired():
    wall, years = Fragility(0.5, 0.4), np.array([1, 50])
    expected = 1 - np.exp(-np.outer(closed_form(0.5, 0.4), years))
    found = fragui.probability_in(fragui.failure_rate(wall, SITES), years)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    worst = fragui.failure_probability(wall, SITES, years=years)
    np.testing.assert_allclose(worst, expected, rtol=0.05)
    medians = fragui.required_median(wall, SITES, probability=0.01, years=years)
    needed = np.sqrt(np.outer(closed_form(1, 0.4), years) / -np.log(0.99))
    np.testing.assert_allclose(medians, needed, rtol=1e-6)
    masked = fragui.probability_in(np.ma.masked_array([0.1, 0.2], [True, False]), years)
    assert masked.mask.tolist() == [[True, True], [False, False]]
    with pytest.raises(InputError, match=r"probability_in\(risk.rates, years\)"):
        fragui.DamageRisk(wall, SITES, years=years)


def test_levels_and_rates_of_a_power_law():
    periods = 10 ** np.random.default_rng(1).uniform(0, 6, (2, 3))
    expected = np.sqrt(np.multiply.outer([1e-4, 3e-4], periods))
    np.testing.assert_allclose(SITES.intensity_at(periods), expected)
    np.testing.assert_allclose(SITES.rate_at(expected[0]), np.multiply.outer([1, 3], 1 / periods))
    np.testing.assert_allclose(SITES.rate_at(980.665, unit="cm/s2"), [1e-4, 3e-4])
    with pytest.raises(InputError, match="of 1e\\+15 years is outside"):
        SITES.intensity_at([475, 1e15])


def test_a_rate_is_never_extrapolated():
    levels = [[0.1, 0.3, 0.9], [0.2, 0.7, 0.7]]
    sites = HazardCurves(levels, [[1e-2, 1e-3, 0], [1e-2, 1e-4, 1e-4]], names=["A", "B"], unit="g")
    assert sites["B"].rate_at([196.133, 686.4655], unit="cm/s2")[0] == pytest.approx([1e-2, 1e-4])
    for level, outside in ((0.15, "B"), (0.31, "A"), (0, "A and B"), (np.inf, "A and B")):
        with pytest.raises(InputError, match=f"outside the hazard curve of {outside}\\."):
            sites.rate_at([0.25, level])


def test_a_smooth_curves_rate_follows_its_bend():
    def parabola(x):
        return 1e-4 * np.exp(-2 * np.log(x) - 0.3 * np.log(x) ** 2)

    levels, between = np.geomspace(0.1, 6.4, 7), np.array([0.28, 0.57, 1.13])
    site = HazardCurves(levels, parabola(levels))
    np.testing.assert_allclose(site.smooth().rate_at(between)[0], parabola(between), rtol=0.003)
    assert (site.rate_at(between) < 0.97 * parabola(between)).all()


def test_a_model_with_notices_warns_of_them_where_the_result_is_a_bare_number():
    with pytest.warns(Notice, match="Made up"):
        fragui.failure_rate(DamageStates([Fragility(0.5, 0.4)], notices=("Made up",)), SITES)
