"""`fragui fit`: fit fragility functions to a table of observations."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any

from fragui.core.checks import InputError, finite, positive
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.fitting.fitter import NoFitError
from fragui.fitting.observations import Observations
from fragui.fitting.result import METHOD_NAMES, Fit, estimate_columns
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.writer import write_fragility
from fragui.formats.observations.columns import column_names, describe
from fragui.formats.observations.reader import observations_source, open_observations
from fragui.studies.fit.analysis import FitAnalysis
from fragui.studies.fit.command.options import add_arguments as add_arguments
from fragui.terminal.hazard_options import load_hazard
from fragui.terminal.output import print_json, print_notices, print_table
from fragui.terminal.table_options import refuse_unused, table_source

_Row = dict[str, Any]


def run(options: argparse.Namespace) -> None:
    _check(options)
    keys = ("kind", "intensity", "outcome", "trials", "group", "states", "thresholds")
    given = {key: getattr(options, key) for key in (*keys, "measure", "unit")}
    source = observations_source(table_source(options.file, options), **given)
    columns, groups = open_observations(source)
    report = _Report(options, common=set(groups[0].notices).intersection(groups[-1].notices))
    for observations in groups:
        report.add(observations)
    if not report.fits:
        reasons = dict.fromkeys(_of(row["group"], row["reason"]) for row in report.rows["unfitted"])
        raise source.error(" ".join([*reasons, *groups[0].notices]))
    first = report.fits[0]
    if options.output:
        report.notices += _write(report.fits, options)
    if options.json:
        data = {"kind": columns.kind and columns.kind.name, "columns": column_names(columns)}
        data |= {"measure": first.observations.measure, "unit": first.observations.unit}
        settings = {"method": first.method, "level": options.level}
        print_json({**report.rows, **data, **settings}, report.notices, options)
        return
    print_table(
        [f"Read {sum(data.size for data in groups):,} observations as {describe(columns)}."], []
    )
    scale = " in ".join(filter(None, (first.model.measure or "intensity", first.model.unit)))
    print(f"Fitted by {METHOD_NAMES[first.method]}, against {scale}.\n")
    report.print()


def _check(options: argparse.Namespace) -> None:
    if options.prior and options.method:
        raise InputError("--method does not apply to a Bayesian update. Leave out one of the two.")
    if options.prior_states and not options.prior:
        raise InputError("--prior-states names the states of --prior MODEL. Give that too.")
    if not options.hazard and (
        options.site or options.annual_rates or options.poe_years is not None
    ):
        raise InputError("--site, --poe-years and --annual-rates describe --hazard. Give that too.")
    if not options.hazard:
        refuse_unused(options, "hazard", "--hazard")
    if options.intensity_sigma is not None and options.monte_carlo is None:
        raise InputError("--intensity-sigma serves --monte-carlo X. Give that too.")
    if options.monte_carlo is not None:
        positive(options.monte_carlo, "The intensity after --monte-carlo")


def _of(group: str | None, text: str) -> str:
    return f"{group}: {text}" if group else text


class _Report:
    """The rows of every table, gathered group by group."""

    def __init__(self, options: argparse.Namespace, common: set[Caveat]) -> None:
        self.options, self.common = options, common
        self.fits: list[Fit] = []
        self.notices = Caveats()
        self.rows: dict[str, list[_Row]] = {"fits": [], "unfitted": [], "goodness_of_fit": []}
        self.prior = _prior(options)
        self._hazard: HazardCurves | None = None

    def add(self, observations: Observations) -> None:
        options, group = self.options, observations.group
        same = ("method", "separate_betas", "bins", "prior_states", "prior_uncertainty", "level")
        analysis = FitAnalysis(
            observations,
            prior=self.prior,
            sigma=options.intensity_sigma,
            **{name: getattr(options, name) for name in (*same, "interval", "draws", "seed")},
        )
        try:
            fit = analysis.fit
        except NoFitError as error:
            self._keep(
                "unfitted", group, [{"state": s, "reason": str(error)} for s in observations.states]
            )
            self.notices.add("no-result", _of(group, f"No fit. {error}"))
            return
        self.fits.append(fit)
        intervals = analysis.intervals
        rows = [
            row | {"interval": intervals.method}
            for row in _records(estimate_columns(fit, intervals))
        ]
        if options.bins:
            other = analysis.without_bins
            unbinned = {curve.name: curve.numbers for curve in (other.model if other else ())}
            for row, name in product(rows, ("median", "beta")):
                row[f"{name}_unbinned"] = unbinned.get(row["state"], {}).get(name)
        self._keep("fits", group, rows)
        self._keep("unfitted", group, [{"state": s, "reason": r} for s, r in fit.unfitted.items()])
        self._keep("goodness_of_fit", group, [asdict(test) for test in analysis.tests])
        notices = analysis.notices(robust=options.json)
        if options.monte_carlo is not None:
            summary = analysis.monte_carlo.summary(options.monte_carlo)
            self._keep("monte_carlo", group, list(_records(summary)))
            notices += analysis.monte_carlo.notices
        if options.hazard:
            notices += self._add_risk(fit)
        self.notices += [n if n in self.common else n.prefixed(_of(group, "")) for n in notices]

    def _keep(self, table: str, group: str | None, rows: list[_Row]) -> None:
        self.rows.setdefault(table, []).extend({"group": group, **row} for row in rows)

    def _add_risk(self, fit: Fit) -> list[Caveat]:
        options = self.options
        if self._hazard is None:
            # --unit is that of the observations. The curves are converted to the hazard's own.
            own = argparse.Namespace(**vars(options) | {"unit": None})
            self._hazard = load_hazard(options.hazard, own, measure=fit.model.measure)
            self.common.update(self._hazard.notices)
        found = fit.rate_intervals(
            self._hazard, options.level, draws=options.draws, seed=options.seed
        )
        figures = {"rate": found.rates, "rate_low": found.low, "rate_high": found.high}
        rows = [
            {"state": state, "site": site}
            | {key: rates[row, column] for key, rates in figures.items()}
            for column, state in enumerate(fit.states)
            for row, site in enumerate(self._hazard.names)
        ]
        self._keep("risk", fit.observations.group, rows)
        last = len(fit.states) - 1
        return [
            *found.notices,
            *found.against_rotation(last, fit.beta_u[last], PORTER_BASELINE["p"]),
        ]

    def print(self) -> None:
        level, method = f"{100 * self.options.level:g}%", self.rows["fits"][0]["interval"]
        for row in self.rows["fits"]:
            for name in ("median", "beta"):
                bounds = row[f"{name}_low"], row[f"{name}_high"]
                row[f"{name}_range"] = "{:.4g} to {:.4g}".format(*bounds)
        self._print(
            "fits",
            _FIT_COLUMNS | dict.fromkeys(("median_range", "beta_range"), f"{level} interval"),
        )
        print(f"\nIntervals: {method}. βu is the standard error of ln(median).")
        if self.options.hazard:
            print(f"\nFailures a year, with their {level} interval:")
            self._print("risk", {"rate": "Rate", "rate_low": "From", "rate_high": "To"})
        else:
            print("Rotating by βu keeps the failure rate. For its uncertainty, add --hazard.")
        if self.options.monte_carlo is not None:
            print(
                f"\nProbability at {self.options.monte_carlo:g}, and its standard deviation from:"
            )
            self._print("monte_carlo", _MONTE_CARLO_COLUMNS)
        for row in self.rows["goodness_of_fit"]:
            row["state"] = row["states"][0] if len(row["states"]) == 1 else "all"
        if self.rows["goodness_of_fit"]:
            print()
            self._print("goodness_of_fit", {"statistic": row["test"], "p_value": "p-value"})
        if self.notices:
            print()
        print_notices(self.notices, self.options)

    def _print(self, table: str, titles: dict[str, str]) -> None:
        rows = self.rows[table]
        labels = {"group": "Group"} if rows[0]["group"] is not None else {}
        labels |= {"state": "State"} | ({"site": "Site"} if "site" in rows[0] else {})
        shown = labels | {k: t for k, t in titles.items() if k in rows[0]}
        cells = [[row[key] for key in shown] for row in rows]
        print_table(list(shown.values()), cells, labels=len(labels))


_FIT_COLUMNS = {
    "median": "Median",
    "median_range": "",
    "beta": "β",
    "beta_range": "",
    "beta_u": "βu",
    "median_unbinned": "Median, no bins",
    "beta_unbinned": "β, no bins",
}
_MONTE_CARLO_COLUMNS = {
    "probability": "Probability",
    "sd_intensity": "Intensity",
    "sd_events": "Few events",
    "sd_combined": "Both",
    "monte_carlo_error": "Monte Carlo error",
}


def _records(columns: _Row) -> Iterator[_Row]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _prior(options: argparse.Namespace) -> Fragility | DamageStates | None:
    if options.prior is None:
        return None
    if typed := re.fullmatch(r"([-+\d.eE]+), ?([-+\d.eE]+)", options.prior):
        return Fragility(finite(typed[1], "The prior's median"), finite(typed[2], "The prior's β"))
    return read_fragility(options.prior).select(options.id)


def _write(fits: list[Fit], options: argparse.Namespace) -> tuple[Caveat, ...]:
    models = [replace(fit.model, id=fit.model.id or Path(options.file).stem) for fit in fits]
    return write_fragility(
        models, options.output, format=options.format, overwrite=options.overwrite
    )
