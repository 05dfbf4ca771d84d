import numpy as np
import pytest
from scipy.stats import norm

from fragui import DamageStates, Fragility, HazardCurves, InputError, TabulatedFragility
from fragui.core.risk.demand import PowerLawDemand, TabulatedDemand
from fragui.core.risk.uncertainty import CurveSamples
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.risk.page import RiskPage
from fragui.studies.risk.state import VIEWS, RiskStudy
from fragui.studies.workspace_file import read_workspace, workspace_bytes
from fragui.ui.screen import Screen
from fragui.views.widgets import RiskExplorer

LEVELS = np.geomspace(1e-4, 1e3, 8)
POWER_LAW = HazardCurves(LEVELS, 1e-4 * LEVELS**-2, measure="PGA", unit="g")
FRAME = DamageStates([Fragility(0.25, 0.4, measure="PGA", unit="g"), Fragility(1, 0.4)])
PARTITION = Fragility(0.01, 0.3, measure="Peak Interstory Drift Ratio", unit="ratio")
TABLES = DamageStates(
    [
        TabulatedFragility([0.1, 0.3, 0.6, 1], [0.05, 0.4, 0.8, 0.97], no_damage_limit=0.05),
        TabulatedFragility([0.1, 0.3, 0.6, 1], [0, 0.1, 0.4, 0.75]),
    ]
)


def study_of(*inputs):
    return Workspace(*inputs).study(RiskStudy)


def test_the_result_follows_the_options():
    explorer = RiskExplorer(FRAME, POWER_LAW)
    rates = 1e-4 * np.array([[16, 1]]) * np.exp(0.32)
    np.testing.assert_allclose(explorer.result.rates, rates, rtol=1e-9)
    explorer.settings.p = 0.5
    explorer.options.param.update(rotated=True, years=10)
    expected = 1 - np.exp(-10 * rates * np.exp(0.08))
    np.testing.assert_allclose(explorer.result.probabilities, expected, rtol=1e-9)


def test_every_view_works_in_the_models_unit():
    in_g, in_gal = study_of(FRAME), study_of(FRAME.to_unit("cm/s2"))
    for read, factor in [
        (lambda study: study.at_site.integrals[0].intensity_at_share(0.5), 980.665),
        (lambda study: study.at_site.required[0][0], 980.665),
        (lambda study: study.source_risk.rate, 1),
        (
            lambda study: study.at_site.rate_tornado(study.workspace.tornado_ranges).baseline,
            1,
        ),
        (lambda study: study.costed(study.everywhere).loss_bias[1], 1),
    ]:
        assert read(in_gal) == pytest.approx(factor * read(in_g), rel=1e-6)
    assert in_gal.intensity == 980


def test_sampled_curves_give_an_interval_until_a_slider_moves():
    workspace = Workspace(None, POWER_LAW)
    z = np.r_[norm.ppf(np.linspace(0.0005, 0.9995, 1000)), np.nan][:, None]
    samples = CurveSamples(0.5 * np.exp(0.1 * z), np.full_like(z, 0.4))
    workspace.send(Fragility(0.5, 0.4), samples=samples)
    study = workspace.study(RiskStudy)
    expected = 4e-4 * np.exp(0.32 + 0.2 * norm.ppf([0.05, 0.95]))
    np.testing.assert_allclose(study.rate_spread[:2], expected, rtol=2e-3)
    workspace.fragility.median = 0.6
    assert study.rate_spread is None


def test_each_source_scales_the_shared_curve():
    sources = HazardCurves(LEVELS, [1e-4 * LEVELS**-2] * 2, names=["A", "B"], unit="g")
    study = RiskExplorer(Fragility(0.5, 0.4), sources=sources).options
    study.sources.param.update(median_factors=[1, 0.5], beta_factors=[1, 1.5])
    expected = [4e-4 * np.exp(0.32), 16e-4 * np.exp(0.72)]
    np.testing.assert_allclose(study.source_risk.rates, expected, rtol=1e-9)
    with pytest.raises(InputError, match="sum to 1"):
        study.sources.probabilities = [0.5, 0.3]
    assert study.sources.probabilities == [0.5, 0.5]


@pytest.mark.parametrize(
    "demand",
    [
        PowerLawDemand(2, 1, 0.4, demand_unit="%"),
        TabulatedDemand([1, 1000], [2e-4, 0.2], 0.4, unit="%g"),
    ],
)
def test_a_component_and_a_demand_from_a_notebook(demand):
    study = RiskExplorer(PARTITION, POWER_LAW, demand=demand).options
    assert study.view == "Response"
    assert study.response_risk.rates[0, 0] == pytest.approx(4e-4 * np.exp(0.5), rel=1e-9)
    with pytest.raises(InputError, match="use the Response view"):
        _ = study.everywhere.risks


def test_a_new_model_resets_only_what_no_longer_fits():
    study = study_of(FRAME)
    study.loss_ratios, study.response.coefficient = [0.3, 0.9], 0.03
    study.workspace.send(FRAME.rotate(0.1))
    assert study.ratios.tolist() == [0.3, 0.9]
    study.workspace.send(PARTITION)
    assert (study.ratios.tolist(), study.response.coefficient, study.view) == (
        [1],
        0.03,
        "Response",
    )
    study.workspace.send(Fragility(1.5, 0.3, measure="Peak Floor Acceleration", unit="g"))
    assert study.response.coefficient == 3
    study.workspace.send(FRAME)
    assert study.view == "One site"


def test_a_saved_workspace_gives_the_same_results():
    study = study_of(FRAME)
    study.param.update(view="Loss", rotated=True, years=75, intensity=0.3, loss_ratios=[0.2, 0.8])
    study.sources.use(HazardCurves(LEVELS, [LEVELS**-2, LEVELS**-3], names=["A", "B"]), "Mine")
    study.sources.param.update(median_factors=[1, 2], probabilities=[0.9, 0.1])
    study.response.param.update(form="table", table="0.1,0.002,0.3\n1,0.03,0.4\n")
    saved = Source("saved.json", workspace_bytes(study.workspace))
    again = read_workspace(saved).study(RiskStudy)
    assert (again.view, again.years, again.intensity) == ("Loss", 75, 0.3)
    assert (again.loss_ratios, again.sources.probabilities) == ([0.2, 0.8], [0.9, 0.1])
    assert again.source_risk.rate == study.source_risk.rate
    assert again.response_risk.rates == study.response_risk.rates


ODD_SITES = HazardCurves(
    [[0.1, 0.2, 0.4], [0.05, 0.5, 0.5], [0.1, 0.2, 0.3]],
    [[0, 0, 0], [0.01, 1e-3, 1e-3], [0.01, 0, 0]],
    names=["Calm", "Short", "<b>One level</b>"],
)


def test_a_table_that_no_lognormal_fits_still_gives_its_rate():
    flat = TabulatedFragility([0.1, 1], [0.3, 0.3])
    assert RiskExplorer(flat, POWER_LAW).result.rates == pytest.approx(0.3 * 1e-4 / 0.1**2)


# For a view: words of the refusal, and how many of its answer, notices and cards give it.
ON_ODD_SITES = {"All sites": ("no longitudes", 1), "Sources": ("Which sources act", 7)}
NEED_HAZARD = {
    "One site": 6,
    "Uncertainty": 6,
    "Compare": 2,
    "Damage states": 3,
    "All sites": 4,
    "Sources": 7,
    "Loss": 5,
    "Target": 5,
}
CROSSING = DamageStates([Fragility(0.3, 0.3, min_intensity=0.1), Fragility(0.5, 0.9)])


@pytest.mark.parametrize(
    ("model", "hazard", "site", "expected"),
    [
        (TABLES, None, "Seattle WA", {}),
        (CROSSING, None, None, {}),
        (Fragility(1e4, 0.05), None, None, {"Loss": ("loss is zero at every site", 1)}),
        (PARTITION, None, None, {v: ("use the Response view", n) for v, n in NEED_HAZARD.items()}),
        (
            Fragility(7, 0.2, measure="MMI"),
            None,
            None,
            {v: ("is on MMI", n) for v, n in (NEED_HAZARD | {"Uncertainty": 5}).items()},
        ),
        (
            FRAME,
            ODD_SITES,
            "Calm",
            dict.fromkeys(("One site", "Uncertainty"), ("Nothing fails at Calm", 1)) | ON_ODD_SITES,
        ),
        *((FRAME, ODD_SITES, site, ON_ODD_SITES) for site in ODD_SITES.names[1:]),
    ],
)
def test_every_view_gives_each_result_but_those_that_cannot_exist(model, hazard, site, expected):
    study = study_of(model, hazard)
    study.workspace.hazard.site = site or study.workspace.hazard.site
    study.param.update(compare_rules=True, rotated=hazard is None)
    page = RiskPage(study)
    assert tuple(page.tabs()) == VIEWS
    for view, build in page.tabs().items():
        study.view, screen, refusals = view, Screen(study), []
        build(screen)
        assert len(screen.cards) >= 3
        for make in (page.answer, page.notices, *(card.make for card in screen.cards)):
            try:
                result = make()
            except InputError as error:
                refusals.append(str(error))
                continue
            if hasattr(result, "spans"):
                assert np.isfinite(result.spans()).all(), result.title
            else:
                assert "nan" not in (result.html() if hasattr(result, "html") else str(result))
        words, count = expected.get(view, ("", 0))
        assert [words in text for text in refusals] == [True] * count, (view, refusals)
