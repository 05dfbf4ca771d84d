"""Published figures, and fits that were computed independently."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fragui import HazardCurves, failure_rate
from fragui.fitting.fitter import fit_fragility
from fragui.fitting.intensity import bin_centres
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.formats.observations.reader import read_observations


@pytest.fixture(scope="module")
def sample(shared):
    expected = json.loads((shared / "samples" / "expected.json").read_text())
    entries = {entry["file"]: entry for entry in expected}
    return lambda name: (shared / "samples" / name, entries[name])


def fitted(path, *, fit=None, **reading):
    (observations,) = read_observations(path, **reading)
    return fit_fragility(observations, **(fit or {}))


def test_bakers_stripes():
    """The example that goes with Baker (2015), Earthquake Spectra 31(1): 40 motions a stripe."""
    levels, collapses = [0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 1], [0, 0, 0, 4, 6, 13, 12, 16]
    fit = fit_fragility(Observations.from_counts(levels, collapses, 40))
    assert (*fit.medians, *fit.betas) == approx((1.076116, 0.4292372), rel=2e-6)


@pytest.mark.parametrize(
    "name",
    [
        "baker2015_stripes.xlsx",
        "baker2015_stripes.csv",
        "baker2015_ida.csv",
        "baker2015_ida_truncated.csv",
        "woodframe_B1_stripes.csv",
    ],
)
def test_single_curves(sample, name):
    path, entry = sample(f"fitting/{name}")
    fit, expected = fitted(path), entry["computed"]
    assert (*fit.medians, *fit.betas) == approx((expected["theta"], expected["beta"]), rel=2e-6)


def test_capacities_by_likelihood(sample):
    path, entry = sample("fitting/baker2015_ida.csv")
    assert fitted(path, fit={"method": "likelihood"}).betas == approx([entry["beta_mle"]], rel=1e-6)


def test_wood_frame_errors_and_rate(sample):
    path, entry = sample("fitting/woodframe_B1_stripes.csv")
    fit, published, table = fitted(path), entry["published"], pd.read_csv(path)
    errors = np.ravel(fit.standard_errors())
    assert errors == approx([published["se_theta"], published["se_beta"]], rel=2e-4)
    hazard = HazardCurves(table.sa_g, [1 / table.return_period_yr], unit="g")
    # The reference stops at the last level, where fragui also counts the motions above it.
    above = fit.model[0].probability(table.sa_g.iloc[-1]) / table.return_period_yr.iloc[-1]
    within = np.ravel(failure_rate(fit.model[0], hazard))[0] - above
    assert within == approx(entry["computed"]["annual_collapse_rate_loglog_within_range"], rel=5e-4)


def test_laquila_buildings(sample):
    path, entry = sample("fitting/laquila2009_class_B-L.csv")
    together, expected = fitted(path), entry["computed"]["shared_beta"]
    assert together.observations.size == entry["n_rows"]
    assert together.model.measure == "SA(0.3)"
    assert together.medians == approx(expected["thetas"], rel=2e-6)
    assert together.betas == approx([expected["beta"]] * 5, rel=2e-6)
    alone = fitted(path, fit={"separate_betas": True}).model
    for state, curve in entry["computed"]["each_state_alone"].items():
        own = alone[f"DS{state[-1]}"]
        assert (own.median, own.beta) == approx((curve["theta"], curve["beta"]), rel=2e-6)


@pytest.mark.parametrize("variant", ["binned", "unbinned"])
def test_liquefaction_refits(sample, variant):
    path, entry = sample("liquefaction/events.csv")
    thresholds = [row["threshold_usd"] for row in entry["computed"]]
    options = {"bins": variant == "binned", "separate_betas": True}
    fit = fitted(path, thresholds=thresholds, fit=options)
    assert fit.observations.size == entry["n_rows"]
    reached = [np.sum(fit.observations.entries[1] > k) for k in range(len(thresholds))]
    assert reached == [row["n_exceeding"] for row in entry["computed"]]
    assert fit.medians == approx([row[variant]["theta"] for row in entry["computed"]], rel=2e-6)
    assert fit.betas == approx([row[variant]["beta"] for row in entry["computed"]], rel=2e-6)


def test_the_studys_printed_fits_to_five_figures(sample):
    printed = sample("liquefaction/fits_printed.csv")[1]["published"]
    thresholds = [row["threshold_usd"] for row in printed]
    events = sample("liquefaction/events.csv")[0]
    fit = fitted(events, thresholds=thresholds, fit={"bins": True, "separate_betas": True})
    assert fit.medians == approx([row["theta"] for row in printed], rel=1e-6)
    assert fit.betas == approx([row["beta"] for row in printed], rel=1e-6)


def test_the_studys_bins(sample):
    path, entry = sample("liquefaction/bins_derived.csv")
    centres, index = bin_centres(pd.read_csv(sample("liquefaction/events.csv")[0]).HaggLQ.values)
    used, counts = np.unique(index, return_counts=True)
    table = pd.read_csv(path)
    assert len(used) == entry["n_rows"]
    assert centres[used] == approx(table.bin_centre.values, rel=1e-8)
    assert counts.tolist() == table.n_events.tolist()
    fit = fitted(path, fit={"separate_betas": True})
    assert fit.medians[[0, -1]] == approx([86.72665342, 873.4375214], rel=1e-6)


def test_few_events_matter_ten_times_more_than_uncertain_htot(sample):
    path, entry = sample("liquefaction/beta_parameters_derived.csv")
    fit = fitted(path, fit={"bins": True, "separate_betas": True})
    (spot,), drawn = entry["spots"], fit.observations.uncertainty
    row = fit.observations.labels.index(spot["eventcode"])
    assert (drawn.p[row], drawn.q[row], drawn.limit[row]) == (spot["p"], spot["q"], spot["scale"])
    summary = IntensityMonteCarlo(fit).summary(292.4)
    assert summary["mean"][0] == approx(0.70, abs=0.005)
    assert summary["sd_intensity"][0] == approx(0.015, abs=0.001)
    assert summary["sd_events"][0] == approx(0.15, abs=0.01)
    assert summary["sd_combined"][0] == approx(0.15, abs=0.01)
    assert summary["failed_intensity"][0] == 0 < summary["failed_events"][0]
