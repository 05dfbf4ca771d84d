import csv
from pathlib import Path

import numpy as np
import pytest
from lognormal_sites import simulated
from scipy.stats import norm

LEVELS = np.geomspace(1e-4, 1e3, 8)
MODEL = "id,state,median PGA (g),beta\nframe,slight,0.25,0.4\nframe,complete,1,0.4\n"
DRIFT_MODEL = (
    "ID,Demand-Type,Demand-Unit,LS1-Family,LS1-Theta_0,LS1-Theta_1\n"
    "wall,Peak Interstory Drift Ratio,unitless,lognormal,0.01,0.3\n"
)
# On G = 1e-4 x⁻².
RATES = 1e-4 * np.array([16, 1]) * np.exp(0.32)
CITIES = Path(__file__).parents[3] / "demo_data" / "hazard" / "usgs2008_PGA.csv"


@pytest.fixture
def risk(command, tmp_path):
    """Run on two power laws, "A" and "B" at three times its rates."""

    def run(*flags, model=MODEL, scales=(1, 3)):
        rows = [["name", "lon", "lat", *LEVELS]]
        rows += [
            [name, 0, 0, *(k * 1e-4 * LEVELS**-2)] for name, k in zip("AB", scales, strict=True)
        ]
        (tmp_path / "hazard.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        (tmp_path / "model.csv").write_text(model)
        return command("risk", tmp_path / "hazard.csv", tmp_path / "model.csv", *flags)

    return run


def column(site, key):
    return [state[key] for state in site["states"]]


def test_rates_and_probabilities_of_every_state_at_every_site(risk):
    a, b = risk("--years", 100, "--json").json["sites"]
    slight, complete = 1 - np.exp(-100 * RATES)
    assert (a["name"], column(a, "name")) == ("A", ["slight", "complete"])
    assert column(a, "rate") == pytest.approx(RATES, rel=1e-9)
    assert column(b, "return_period") == pytest.approx(1 / (3 * RATES), rel=1e-9)
    assert column(a, "probability") == pytest.approx([slight, complete], rel=1e-9)
    assert column(a, "probability_in_state") == pytest.approx([slight - complete, complete])
    assert a["probability_no_damage"] == pytest.approx(1 - slight)


def test_the_table_and_a_site_without_hazard(risk):
    lines = [line.split() for line in risk(scales=(1, 0)).out.splitlines()]
    assert lines[0] == ["frame:", "probabilities", "in", "50", "years"]
    assert ["A", "complete", "0.0001377", "7,261", "0.006862", "0.006862", "+0.0%"] in lines
    assert ["B", "slight", "0", "never", "0", "0", "-"] in lines
    assert column(risk("--json", scales=(1, 0)).json["sites"][1], "return_period") == [None, None]


def test_rotation_loss_and_target(risk):
    flags = ("--beta-u", 0.3, "--p", 0.1, "--loss-ratios", 0.1, 1, "--target", 0.01, "--site", "A")
    (site,) = risk(*flags, "--json").json["sites"]
    rotated = RATES * np.exp(2 * norm.ppf(0.1) * 0.1 + 0.18)
    assert site["annual_loss"] == pytest.approx(rotated @ [0.1, 0.9], rel=1e-9)
    required = np.sqrt(1e-4 * np.exp(0.5) / (-np.log(0.99) / 50))
    assert column(site, "required_median") == pytest.approx([required] * 2, rel=1e-9)
    assert "Expected annual loss" in risk(*flags).out


def test_sources_add_up(risk):
    result = risk("--sources", "--json").json
    assert [state["rate"] for state in result["total"]] == pytest.approx(4 * RATES, rel=1e-9)
    assert column(result["sites"][1], "share") == pytest.approx([0.75, 0.75])
    assert "All sources" in risk("--sources").out


def test_a_component_through_a_demand_model(risk, tmp_path):
    (tmp_path / "demand.csv").write_text("PGA (g),Drift (%),beta\n0.01,0.02,0.4\n10,20,0.4\n")
    for flags in (("--demand", 0.02, 1, 0.4), ("--demand-table", tmp_path / "demand.csv")):
        site = risk(*flags, "--loss-ratios", 0.5, "--json", model=DRIFT_MODEL).json["sites"][0]
        assert column(site, "rate") == pytest.approx([4e-4 * np.exp(0.5)], rel=1e-9)
        assert site["annual_loss"] == pytest.approx(2e-4 * np.exp(0.5), rel=1e-9)


def test_crossing_curves_get_a_notice(risk):
    crossing = "id,state,median PGA (g),beta\nx,a,0.3,0.3\nx,b,0.5,0.9\n"
    assert any(
        "cross at 0.2324 g" in text for text in risk("--json", model=crossing).json["notices"]
    )


@pytest.mark.parametrize(
    ("flags", "model", "message"),
    [
        (["--measure", "SA(1.0)"], MODEL, "on PGA but the hazard is on SA(1.0)"),
        ([], DRIFT_MODEL, "add --demand or --demand-table"),
        ([], MODEL + "shed,slight,0.1,0.5\n", "shed"),
        (["--years", "0"], MODEL, "years must be greater than 0"),
        (["--p", "0.1"], MODEL, "needs --beta-u"),
        (["--loss-ratios", "1"], MODEL, "one loss ratio for each damage state"),
        (["--rule", "midpoint", "--sources"], MODEL, "--rule cannot be combined with --sources"),
        (["--target", "2"], MODEL, "For 2%, give 0.02"),
    ],
)
def test_bad_input(risk, flags, model, message):
    result = risk(*flags, model=model)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_openquakes_published_answer_under_its_rule(command, shared):
    samples = shared / "samples"
    files = (
        samples / "hazard" / "oq_damage_case1_PGA_50yr.csv",
        samples / "fragility" / "nrml05_continuous_nepal.xml",
    )
    answer = (samples / "fragility" / "oq_damage_case1_continuous_answer.csv").read_text()
    published = [float(cell) for cell in list(csv.reader(answer.splitlines()))[-1][4:]]
    (site,) = command("risk", *files, "--years", 100, "--rule", "openquake", "--json").json["sites"]
    found = [site["probability_no_damage"], *column(site, "probability_in_state")]
    assert found == pytest.approx(published, rel=1e-6)

    # A fine integration between the levels gives these. The exact rate adds what lies beyond 1.4 g.
    (site,) = command("risk", *files, "--json").json["sites"]
    beyond = 6.0675e-7 * norm.cdf(
        np.log(1.4 / np.array([0.134151, 0.468521])) / [0.593646, 0.703346]
    )
    expected = np.array([0.0050181, 0.00067209]) + beyond
    assert column(site, "rate")[::3] == pytest.approx(expected, rel=3e-5)


def test_a_component_of_fema_p58(command, shared):
    model = shared / "samples" / "fragility" / "fema_p58_2nd_fragility.csv"
    flags = ("--id", "C.30.32.001a", "--demand", 2, 1, 0.4, "--site", "Seattle WA", "--json")
    (site,) = command("risk", CITIES, model, *flags).json["sites"]
    _, _, _, *levels = CITIES.read_text().splitlines()[0].split(",")
    row = next(line for line in CITIES.read_text().splitlines() if line.startswith("Seattle"))
    rates = np.array(row.split(",")[3:], float)
    u = np.linspace(np.log(0.0025), np.log(float(levels[np.count_nonzero(rates) - 1])), 20_001)
    hazard = np.exp(
        np.interp(u, np.log(np.array(levels, float))[rates > 0], np.log(rates[rates > 0]))
    )
    expected = np.trapezoid(hazard * norm.pdf(u, np.log(1.17 / 2), np.hypot(0.4, 0.25)), u)
    assert site["states"][0]["rate"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("scatter", [0.01, 0.4])
def test_curves_that_cross_are_put_in_order_at_each_demand(risk, scatter):
    model = "state,median,beta\nslight,0.3,0.3\nheavy,0.5,0.9\nfall,0.8,0.5\n"
    d = np.geomspace(1e-6, 1e5, 200_001)
    reached = norm.cdf(np.log(d[:, None] / [0.3, 0.5, 0.8]) / [0.3, 0.9, 0.5])
    ordered = np.column_stack([reached[:, state:].max(axis=1) for state in range(3)])
    # A lognormal demand on a power law has that power law as its own hazard, times a constant.
    rates = np.trapezoid(ordered * 2e-4 * d[:, None] ** -2, np.log(d), axis=0)
    rates *= np.exp(2 * scatter**2)
    flags = "--demand", 1, 1, scatter, "--loss-ratios", 0.1, 0.5, 1, "--json"
    site = risk(*flags, model=model).json["sites"][0]
    assert site["annual_loss"] == pytest.approx(rates @ [0.1, 0.4, 0.5], rel=1e-6)
    assert site["probability_no_damage"] == pytest.approx(np.exp(-50 * rates[0]), rel=1e-6)


def test_fractiles_come_in_their_order_around_the_rotated_median(risk):
    flags = ("--beta-u", 0.3, "--p", 0.1, "--fractiles", 0.95, 0.5, 0.05)
    site = risk(*flags, "--json").json["sites"][0]
    medians = RATES * np.exp(2 * norm.ppf(0.1) * 0.1)
    expected = np.outer(medians, np.exp(0.6 * norm.ppf([0.95, 0.5, 0.05])))
    assert column(site, "rate_fractiles") == pytest.approx(expected, rel=1e-9)
    assert column(site, "rate_mean") == pytest.approx(column(site, "rate"))
    assert "Rate at 95%" in risk(*flags).out
    assert "every fractile is the mean rate" in risk("--fractiles", 0.5).out


def test_a_model_brings_its_own_beta_u_at_a_fixed_median(risk):
    model = "id,Am,βr,βu\npump,0.5,0.4,0.3\n"
    (state,) = risk("--fractiles", 0.5, "--json", model=model).json["sites"][0]["states"]
    assert [*state["rate_fractiles"], state["rate"]] == pytest.approx(4e-4 * np.exp([0.32, 0.5]))
    assert state["hclpf"] == pytest.approx(0.5 * np.exp(0.7 * norm.ppf(0.05)))
    assert "counted twice" in risk("--beta-u", 0.1, model=model).out


def test_branches_bring_fractiles_and_the_hazards_share(risk):
    (site,) = risk("--curves-are", "equal-branches", "--beta-u", 0.3, "--json").json["sites"]
    variance = (np.log(3) / 2) ** 2
    assert column(site, "hazard_share") == pytest.approx(
        [variance / (variance + 0.36)] * 2, rel=1e-4
    )
    medians = [fractiles[1] for fractiles in column(site, "rate_fractiles")]
    assert medians == pytest.approx(RATES * 3**0.5 * np.exp(0.2 * norm.ppf(0.2)), rel=1e-4)


@pytest.mark.parametrize(("flags", "beta"), [(("--target", 0.01), 0.4), (("--usgs",), 0.6)])
def test_the_risk_targeted_motion(risk, flags, beta):
    result = risk(*flags, "--json").json
    motion = np.sqrt(1e-4 * np.exp(2 * beta**2) / (-np.log(0.99) / 50)) * np.exp(
        beta * norm.ppf(0.1)
    )
    uniform, site = np.sqrt(1e-4 / (-np.log(0.98) / 50)), result["sites"][0]
    assert site["uniform_hazard_motion"] == pytest.approx(uniform)
    assert column(site, "risk_targeted_motion") == pytest.approx([motion] * 2)
    assert column(site, "risk_coefficient") == pytest.approx([motion / uniform] * 2)
    assert "not-design-value" in result["notice_codes"]
    assert "Risk coefficient" in risk(*flags).out


def test_ratings_build_beta_u_and_say_how(risk):
    result = risk("--ratings", "A", "b", "none", "--sampling-error", 0.2, "--p", 0.5, "--json").json
    assert column(result["sites"][0], "rate") == pytest.approx(RATES * np.exp(0.18))
    assert "test data rated B (good), 0.2; the fit's sampling error, 0.2" in result["notices"][0]
    assert "leave out --beta-u" in risk("--ratings", "A", "A", "A", "--beta-u", 0.2).err


def test_smooth_curves_serve_every_command(command, tmp_path):
    site, curve, truth = simulated(1, 10)
    points = "\n".join(f"{x},{g}" for x, g in zip(*site.curve(), strict=True))
    (hazard := tmp_path / "site.csv").write_text(f"PGA (g),Annual rate\n{points}")
    (model := tmp_path / "model.csv").write_text(f"id,median,beta\nA,{curve.median},{curve.beta}")
    (straight,) = command("risk", hazard, model, "--json").json["sites"][0]["states"]
    assert straight["rate"] / (1 + straight["interpolation_error"]) == pytest.approx(
        truth, rel=0.01
    )
    (smooth,) = command("risk", hazard, model, "--smooth", "--json").json["sites"][0]["states"]
    flags = ("--median", curve.median, "--beta", curve.beta, "--smooth", "--json")
    (rotated,) = command("rotate", hazard, *flags).json["sites"]
    assert (smooth["rate"], rotated["rate"]) == pytest.approx((truth, truth), rel=0.005)
    assert len(command("show", hazard, "--smooth", "--json").json["curves"][0]["levels"]) > 60
    assert (
        "cannot be combined" in command("risk", hazard, model, "--smooth", "--rule", "midpoint").err
    )
