"""Branches and fractiles of the power law G = 1e-4 x⁻², at a half and at twice its rates."""

import numpy as np
import pytest

from fragui import Fragility, InputError, RateDistribution, read_hazard
from fragui.formats.source import Source
from fragui.shell.opening import opened
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.workspace_file import workspace_bytes

X = np.array([0.02, 0.1, 0.5, 2, 20])
G = 1e-4 / X**2


def text(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows) + "\n"


def first_rates(site):
    return site.branches[0].rates[:, 0] / G[0]


def engine_export(kind, factor):
    comment = f"\"kind='{kind}', investigation_time=1.0, imt='PGA'\""
    rows = ([lon, 45, 0, *-np.expm1(-G * factor * lon)] for lon in (1, 2))
    content = text(["#", "", comment], ["lon", "lat", "depth", *(f"poe-{x}" for x in X)], *rows)
    return Source.from_text(content, f"hazard_curve-{kind}-PGA_1.csv")


WEIGHTS = Source.from_text(
    "rlz_id,branch_path,weight\n1,A~B,0.7\n0,A~A,0.3\n", "realizations_1.csv"
)
KINDS = {"mean": 1.55, "rlz-000": 0.5, "rlz-001": 2, "quantile-0.05": 0.5, "quantile-0.95": 2}
EXPORTS = [WEIGHTS, *(engine_export(*each) for each in KINDS.items())]
BRANCHES = (("low", 0.3, 0.5), ("high", 0.7, 2))


@pytest.mark.parametrize(
    "table",
    [
        text(["weight", *X], *([w, *G * k] for _, w, k in BRANCHES)),
        text(["Branch", "Weight (%)", *X], *([n, 100 * w, *G * k] for n, w, k in BRANCHES)),
        text(["name", "weight", *X], *([f'"{n}, M 7"', w, *G * k] for n, w, k in BRANCHES)),
        text(["PGA (g)", "low", "high"], ["weight", 0.3, 0.7], *zip(X, G / 2, G * 2, strict=True)),
        text(
            ["branch", "weight", "PGA (g)", "annual rate"],
            *([k, w, x, g * k] for _, w, k in BRANCHES for x, g in zip(X, G, strict=True)),
        ),
    ],
)
def test_weighted_branches_are_one_site_only_if_the_user_says_so(table):
    site = read_hazard(table, curves_are="branches")
    assert site.rates == pytest.approx(1.55 * G[None])
    assert first_rates(site) == pytest.approx([0.5, 2])
    assert "not-mean-hazard" not in [notice.code for notice in site.notices]
    sites = read_hazard(table)
    assert len(sites) == 2
    assert "have weights, but count as separate sites" in " ".join(sites.notices)


@pytest.mark.parametrize(("column", "prefix"), [("site", ""), ("Plant", ""), ("vs30", "Vs30 ")])
@pytest.mark.parametrize("kind", ["branches", "equal-branches"])
def test_each_site_has_its_own_branches(column, prefix, kind):
    places = ((760, 1), (260, 3)) if prefix else (("A", 1), ("B", 3))
    rows = ([s, n, w, *G * k * m] for s, m in places for n, w, k in BRANCHES)
    sites = read_hazard(text([column, "branch", "weight", *X], *rows), curves_are=kind)
    assert sites.names == tuple(f"{prefix}{place}" for place, _ in places)
    assert first_rates(sites[1]) == pytest.approx([1.5, 6])
    assert ("overruled" in [n.code for n in sites.notices]) == (kind == "equal-branches")


def test_statistics_beside_the_branches_are_no_branches():
    table = text(["PGA (g)", "b1", "b2", "Mean", "84th"], *zip(X, G, 3 * G, G, G, strict=True))
    assert read_hazard(table, curves_are="equal-branches").rates == pytest.approx(2 * G[None])
    rows = [["low", 0.5, *G], ["mean", 0.5, *3 * G], ["Weighted mean", 1, *2 * G]]
    site = read_hazard(text(["name", "weight", *X], *rows), curves_are="branches")
    assert first_rates(site) == pytest.approx([1, 3])


@pytest.mark.parametrize(
    "names",
    [
        ("mean", "5%", "50%", "95%"),
        ("Mean", "0.05", "Median", "0.95"),
        ("rate_mean", "rate_p05", "rate_p50", "rate_p95"),
        ("Mean", "5th percentile", "50th percentile", "95th percentile"),
    ],
)
def test_fractiles_go_by_their_names_and_keep_the_files_mean(names):
    table = text(["PGA (g)", *names], *zip(X, 1.1 * G, G / 2, G, 2 * G, strict=True))
    site = read_hazard(table, curves_are="fractiles")
    assert site.rates == pytest.approx(1.1 * G[None])
    assert site.branches[0].shares.tolist() == [0.05, 0.5, 0.95]
    assert first_rates(site) == pytest.approx([0.5, 1, 2])


@pytest.mark.parametrize(
    ("kind", "mean", "shares"),
    [
        ("branches", 1.55, [0.3, 0.7]),
        ("equal-branches", 1.25, [0.5, 0.5]),
        ("fractiles", 1.55, [0.05, 0.95]),
    ],
)
def test_openquakes_files_of_one_calculation(kind, mean, shares):
    sites = read_hazard([*EXPORTS, EXPORTS[2]], curves_are=kind)
    assert sites.names == ("1°E 45°N", "2°E 45°N")
    assert sites.rates == pytest.approx(np.outer([mean, 2 * mean], G))
    assert sites.branches[1].shares == pytest.approx(shares)
    assert first_rates(sites[1]) == pytest.approx([1, 4])


@pytest.mark.parametrize(
    ("source", "kind", "cause"),
    [
        (EXPORTS[1:], "branches", "no weight for rlz-000 and rlz-001"),
        (EXPORTS[:3], "branches", "sum to 0.3"),
        (EXPORTS[4], "fractiles", "state no fractiles"),
        (EXPORTS[2], "equal-branches", "has one curve"),
        (EXPORTS[4:], "branches", "no branches"),
        (WEIGHTS, "sites", "together with their hazard curves"),
        (EXPORTS, "quantiles", "Choose from sites, branches"),
        (text(["PGA", "Q1", "Q3"], *zip(X, G, 2 * G, strict=True)), "fractiles", "no fractiles"),
    ],
)
def test_what_is_missing_is_named(source, kind, cause):
    with pytest.raises(InputError, match=cause):
        read_hazard(source, curves_are=kind)


def test_new_zealands_fractiles_give_each_curves_own_rate(shared):
    path, wall = shared / "samples/hazard/nz_nshm2022_wellington.csv", Fragility(0.8, 0.4)
    curves = read_hazard(path, measure="PGA")
    rates = RateDistribution(wall, read_hazard(path, measure="PGA", curves_are="fractiles"))
    found = [*rates.fractiles([0.05, 0.1, 0.95, 0.9])[0], *rates.mean]
    assert found == pytest.approx(wall.rates_on(curves.levels, curves.rates))


def test_files_that_are_dropped_together_are_one_hazard_and_are_saved():
    workspace = opened(EXPORTS)
    assert len(workspace.hazard.loaded) == 10
    workspace.study(HazardStudy).answer(curves_are="branches")
    again = opened([Source("saved.json", workspace_bytes(workspace))])
    assert first_rates(again.hazard.selected) == pytest.approx([0.5, 2])
    assert {file.name for file in again.hazard.origin.files} == {each.name for each in EXPORTS}
    assert again.study(HazardStudy).source.choices.curves_are == "branches"
