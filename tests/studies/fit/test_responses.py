"""Responses through the command and the page's state, and on to Rotate and Risk."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fragui
from fragui.demo.observations import example_source
from fragui.formats.choices import Choices
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.shell.reports import chain_report
from fragui.studies.arrival import receive
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.onward import send_curves, send_demand
from fragui.studies.risk.state import RiskStudy
from fragui.views import FitExplorer

THRESHOLDS = ("--thresholds", "0.0015,0.00545,0.00952,0.0135")


@pytest.fixture
def reference(shared, command):
    def run(name, *flags):
        result = command("fit", shared / "references" / "analyses" / name, *flags, "--json")
        assert result.code == 0, result.err
        return result.json

    return run


def column(rows, key, **where):
    return [row[key] for row in rows if where.items() <= row.items()]


def test_the_published_censored_cloud(reference):
    limits = ("--ignore-below", 0.0004, "--collapse-from", 0.036, "--method", "censored")
    (line,) = reference("cloud_esrm20.csv", "--thresholds", 0.002, *limits)["regression"]
    found = [line[key] for key in ("intercept", "slope", "sigma")]
    assert found == pytest.approx([-6.650269, 2.564951, 0.507748], 1e-4)


def test_the_reference_cloud_by_both_methods(reference):
    limits = ("--ignore-below", 0.00015, "--collapse-from", 0.02025)
    found = reference("cloud_with_collapses.csv", *THRESHOLDS, *limits)
    assert column(found["fits"], "median") == pytest.approx(
        [0.20823, 0.52365, 0.68724, 0.77613], 1e-4
    )
    censored = column(found["methods"], "median", method="censored")
    assert censored == pytest.approx([0.186933, 0.425672, 0.607557, 0.759183], 1e-4)
    _, *line = found["regression"][0].values()
    assert line == pytest.approx([-4.78177, 1.12558, 0.70372, 0.18065, 2.00306], 1e-4)
    assert any("23% higher" in notice for notice in found["notices"])
    assert len(found["ranking"]) == 5


def test_the_published_stripes_from_their_drifts_and_from_their_counts(reference):
    levels = ",".join(f"{0.2 * k - 0.1:.1f}" for k in range(1, 19))
    counts = ("--intensity", "1", "--outcome", "AutoWoodSDA", "--trials", 44)
    for found in (
        reference("stripes_woodframe_drifts.csv", "--thresholds", 0.1, "--levels", levels),
        reference("stripes_woodframe_counts.csv", *counts),
    ):
        (fit,) = found["fits"]
        assert (fit["median"], fit["beta"]) == pytest.approx((1.93005, 0.25113), 1e-4)


@pytest.mark.parametrize(
    "flags", ["", "--intensity im_value --outcome edp_max_drift_ratio --group record_set"]
)
def test_the_reference_ida(reference, flags):
    found = reference("ida_columns.csv", "--thresholds", 0.02, *flags.split())
    fits = {row["group"]: (row["median"], row["beta"]) for row in found["fits"]}
    assert fits["FF22"] == pytest.approx((1.088, 0.675), abs=5e-4)
    assert fits["NF28"] == pytest.approx((0.4775, 0.621), abs=5e-4)
    told = " ".join(found["notices"])
    assert "163 of 370" in told
    assert "10 of 140" in told


@pytest.fixture
def example(tmp_path):
    def write(name):
        (path := tmp_path / f"{name}.csv").write_bytes(example_source(name).data)
        return path

    return write


@pytest.fixture
def site(tmp_path):
    (path := tmp_path / "site.csv").write_text("SA(1.0) (g),Annual rate\n0.001,100\n1000,1e-10\n")
    return path


@pytest.mark.parametrize("name", ["cloud", "ida", "response-stripes"])
def test_the_files_of_the_command_give_the_librarys_rates(name, example, site, command, tmp_path):
    curves, demand, wall = (tmp_path / n for n in ("curves.xml", "demand.csv", "wall.csv"))
    flags = ("--thresholds", "0.01,collapse", "--states", "none,light,down", "--hazard", site)
    result = command("fit", example(name), *flags, "-o", curves, "--demand-output", demand)
    assert "down" in result.out, result.err
    fit = fragui.fit_responses(fragui.demo.example_responses(name), [0.01, np.inf])
    hazard = fragui.read_hazard(site)

    def rates(*arguments):
        return column(
            command("risk", site, *arguments, "--json").json["sites"][0]["states"], "rate"
        )

    assert rates(curves) == pytest.approx(fit.rate_intervals(hazard).rates[0], 2e-3)
    wall.write_text("state,median,beta\ncracks,0.03,0.3\n")
    chain = fragui.ResponseRisk(fragui.Fragility(0.03, 0.3), hazard, demand=fit.demand)
    assert rates(wall, "--demand-table", demand) == pytest.approx(chain.rates, 3e-3)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("cloud", "", "At which response does each damage state begin?"),
        ("ida", "--thresholds 0.01 --bins", "--bins cannot apply"),
        ("ida", "--thresholds 0.01 --ignore-below 0.001", "Only the regression of a cloud"),
        ("response-stripes", "--thresholds 1e-5", "lies beyond the data"),
        ("onsets", "--collapse-from 2", "no collapses"),
        ("stripes", "--model-beta 0.2", "--model-beta cannot apply"),
    ],
)
def test_the_command_refuses_what_does_not_suit(name, flags, message, example, command):
    result = command("fit", example(name), *flags.split())
    assert result.code == 2
    assert message in result.err


def test_the_page_gives_the_commands_numbers_and_refits_only_the_moved_state(
    example, command, site
):
    explorer = FitExplorer(example("cloud"), thresholds=[0.005, 0.02])
    study = explorer.settings
    study.workspace.hazard.use(fragui.read_hazard(site))
    study.model_beta = 0.2
    kept = study.responses.parts
    study.move_threshold(1, 0.015)
    assert [a is b for a, b in zip(kept, study.responses.parts, strict=True)] == [True, False]
    flags = ("--thresholds", "0.005,0.015", "--model-beta", 0.2, "--hazard", site, "--json")
    found = command("fit", example("cloud"), *flags).json
    assert explorer.result.medians == pytest.approx(column(found["fits"], "median"))
    highs = [one.high[0, 0] for one in study.responses.rates_at(study.site)]
    assert highs == pytest.approx(column(found["risk"], "rate_high"))
    with pytest.raises(fragui.InputError, match="between the thresholds"):
        study.move_threshold(0, 0.5)


def test_two_dropped_files_go_on_to_rotate_risk_and_the_report():
    random = np.random.default_rng(5)
    x = random.lognormal(-0.7, 0.6, 50)
    y = 0.02 * x * random.lognormal(0, 0.3, 50)
    files = [
        Source.from_text(pd.DataFrame({name: values}).to_csv(index=False), f"{name[:3]}.csv")
        for name, values in (("PGA (g)", x), ("MIDR", y))
    ]
    workspace = Workspace(in_app=True)
    receive(workspace, *files)()
    study, line = workspace.study(FitStudy), stats.linregress(np.log(x), np.log(y))
    assert (workspace.page, study.view, len(study.assumed)) == ("Fit", "Thresholds", 1)
    study.data.thresholds = "0.01"
    assert study.site.measure == "PGA"

    send_curves(study, "Rotate")
    assert workspace.fragility.median == pytest.approx(
        np.exp((np.log(0.01) - line.intercept) / line.slope)
    )
    seen = workspace.fragility.evidence
    assert seen.count @ seen.outcome == np.sum(y >= 0.01)
    report = chain_report(workspace)
    for text in (
        files[0].checksum,
        files[1].checksum,
        "By each method",
        "Residuals",
        "How well each curve fits",
    ):
        assert text in report

    send_demand(study)
    risk = workspace.study(RiskStudy)
    assert (workspace.page, risk.view) == ("Risk", "Response")
    assert risk.response.exponent == pytest.approx(line.slope)
    workspace.send(fragui.Fragility(1.0, 0.4, measure="Peak Floor Acceleration", unit="g"))
    with pytest.raises(fragui.InputError, match="gives Peak Interstory Drift Ratio"):
        _ = risk.response_risk
    risk.response.forget_fit()
    assert risk.response.is_example


def test_collapse_counts_in_the_response_view_until_it_is_switched_off():
    workspace = Workspace(in_app=True)
    study = workspace.study(FitStudy)
    study.load_example("ida")
    send_demand(study)
    risk = workspace.study(RiskStudy)
    risk.response.component_median = 1e4
    collapse = fragui.failure_rate(study.fit.model["collapse"], workspace.hazard.selected)
    assert risk.response_risk.rates[0] == pytest.approx(collapse)
    risk.response.counts_collapse = False
    assert risk.response_risk.rates[0, 0] < 1e-6 * collapse


def test_editing_a_cell_of_paired_files_or_of_a_matrix_keeps_the_reading():
    matrix = "Record,0.2,0.4\nR1,0.002,0.011\nR2,0.012,0.02\nR3,0.004,0.008\n"
    paired = Source.from_text("drift\n0.002\n0.011\n0.012\n").choosing(
        Choices(intensities=Source.from_text("PGA\n0.1\n0.5\n0.7\n"))
    )
    for source in (matrix, paired):
        data = FitExplorer(source).settings.data
        before, table = data.runs, data.table
        rows = zip(*map(table.text, range(table.width)), strict=True)
        data.edit([[cell.replace("0.002", "0.003") for cell in row] for row in rows])
        assert list(data.runs.intensity) == list(before.intensity)
        assert list(data.runs.response) == [0.003, *before.response[1:]]
