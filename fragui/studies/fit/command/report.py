"""The tables that `fragui fit` prints, gathered group by group."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import asdict
from itertools import product
from typing import Any

from fragui.core.checks import finite
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.fitting.analyses.fitter import Settings
from fragui.fitting.analyses.responses import Analyses
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.fitter import NoFitError
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.observations.reader import states_of
from fragui.studies.fit.analysis.observations import FitAnalysis
from fragui.studies.fit.analysis.responses import ResponseAnalysis
from fragui.terminal.hazard_options import load_hazard
from fragui.terminal.output import print_notices, print_table

_Row = dict[str, Any]


class FitReport:
    """The rows of every table, gathered group by group."""

    def __init__(self, options: argparse.Namespace, common: set[Caveat]) -> None:
        self.options, self.common = options, common
        self.fits: list[Fit | ResponseFit] = []
        self.notices = Caveats()
        self.rows: dict[str, list[_Row]] = {"fits": [], "unfitted": [], "goodness_of_fit": []}
        self.prior = _prior(options)
        self._hazard: HazardCurves | None = None
        self._regressions: list[str] = []

    def add(self, data: Observations | Analyses) -> None:
        options, group, analysis = self.options, data.group, self._analysis(data)
        try:
            fit = analysis.fit
        except NoFitError as error:
            names = analysis.named if isinstance(analysis, ResponseAnalysis) else states_of(data)
            self._keep("unfitted", group, [{"state": s, "reason": str(error)} for s in names])
            self.notices.add("no-result", of_group(group, f"No fit. {error}"))
            return
        self.fits.append(fit)
        intervals = analysis.intervals
        rows = [row | {"interval": intervals.method} for row in _records(fit.columns(intervals))]
        self._keep("unfitted", group, [{"state": s, "reason": r} for s, r in fit.unfitted.items()])
        self._keep("goodness_of_fit", group, [asdict(test) for test in analysis.tests])
        if isinstance(analysis, FitAnalysis):
            notices = self._add_observed(analysis, rows)
        else:
            notices = self._add_responses(analysis)
        self._keep("fits", group, rows)
        if options.beta_u is not None:
            self._keep("pivots", group, list(_records(dict(fit.pivot_table(options.beta_u)))))
        if options.hazard:
            notices += self._add_risk(fit)
        self.notices += [
            n if n in self.common else n.prefixed(of_group(group, "")) for n in notices
        ]

    def _analysis(self, data: Observations | Analyses) -> FitAnalysis | ResponseAnalysis:
        options = self.options
        if not isinstance(data, Observations):
            given = {name: getattr(options, name) for name in Settings._fields}
            settings = Settings(
                **{name: value for name, value in given.items() if value is not None}
            )
            asked = {name: getattr(options, name) for name in ("thresholds", "states", "level")}
            return ResponseAnalysis(data, settings=settings, **asked)
        same = ("method", "separate_betas", "bins", "prior_states", "prior_uncertainty", "level")
        return FitAnalysis(
            data,
            prior=self.prior,
            sigma=options.intensity_sigma,
            **{name: getattr(options, name) for name in (*same, "interval", "draws", "seed")},
        )

    def _add_observed(self, analysis: FitAnalysis, rows: list[_Row]) -> list[Caveat]:
        options = self.options
        if options.bins:
            other = analysis.without_bins
            unbinned = {curve.name: curve.numbers for curve in (other.model if other else ())}
            for row, name in product(rows, ("median", "beta")):
                row[f"{name}_unbinned"] = unbinned.get(row["state"], {}).get(name)
        notices = analysis.notices(robust=options.json)
        if options.monte_carlo is not None:
            summary = analysis.monte_carlo.summary(options.monte_carlo)
            self._keep("monte_carlo", analysis.observations.group, list(_records(summary)))
            notices += analysis.monte_carlo.notices
        return notices

    def _add_responses(self, analysis: ResponseAnalysis) -> list[Caveat]:
        group = analysis.data.group
        if analysis.fitter.regresses:
            self._keep("regression", group, [analysis.regression])
            self._regressions.append(
                of_group(group, f"The demand has {analysis.regression_in_words}.")
            )
            if len(ranking := analysis.fit.ranking()) > 1:
                self._keep("ranking", group, list(_records(dict(ranking))))
        rows = [
            {"state": state, "method": method, "median": median, "beta": beta}
            for method, fit in analysis.by_method.items()
            for state, median, beta in zip(fit.states, fit.medians, fit.betas, strict=True)
        ]
        if rows:
            self._keep(
                "methods",
                group,
                sorted(rows, key=lambda row: list(analysis.named).index(row["state"])),
            )
        return analysis.notices()

    def _keep(self, table: str, group: str | None, rows: list[_Row]) -> None:
        self.rows.setdefault(table, []).extend({"group": group, **row} for row in rows)

    def _add_risk(self, fit: Fit | ResponseFit) -> list[Caveat]:
        options = self.options
        if self._hazard is None:
            # --unit is that of the observations. The curves are converted to the hazard's own.
            own = argparse.Namespace(**vars(options) | {"unit": None})
            self._hazard = load_hazard(options.hazard, own, measure=fit.model.measure)
            self.common.update(self._hazard.notices)
        seed = {"seed": options.seed} if isinstance(fit, Fit) else {}
        found = fit.rate_intervals(self._hazard, options.level, draws=options.draws, **seed)
        figures = {"rate": found.rates, "rate_low": found.low, "rate_high": found.high}
        rows = [
            {"state": state, "site": site}
            | {key: rates[row, column] for key, rates in figures.items()}
            for column, state in enumerate(fit.states)
            for row, site in enumerate(self._hazard.names)
        ]
        self._keep("risk", fit.source.group, rows)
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
        ranges = dict.fromkeys(("median_range", "beta_range"), f"{level} interval")
        added = _ADDED_COLUMNS if self.options.threshold_beta or self.options.model_beta else {}
        self._print("fits", _FIT_COLUMNS | ranges | added)
        print(f"\nIntervals: {method}. βu is the standard error of ln(median).")
        if self.options.hazard:
            print(f"\nFailures a year, with their {level} interval:")
            self._print("risk", {"rate": "Rate", "rate_low": "From", "rate_high": "To"})
        else:
            print("Rotating by βu keeps the failure rate. For its uncertainty, add --hazard.")
        if self._regressions:
            print()
            print_table(self._regressions[:1], [[line] for line in self._regressions[1:]])
        for table, (title, columns) in _FURTHER_TABLES.items():
            if self.rows.get(table):
                print(f"\n{title}:")
                self._print(table, columns)
        if "lognormal_misfit" in self.rows["fits"][0]:
            print("\nThese curves are tables. Their nearest lognormals:")
            self._print("fits", _LOGNORMAL_COLUMNS)
        if self.options.monte_carlo is not None:
            print(
                f"\nProbability at {self.options.monte_carlo:g}, and its standard deviation from:"
            )
            self._print("monte_carlo", _MONTE_CARLO_COLUMNS)
        for row in self.rows["goodness_of_fit"]:
            row["state"] = row["states"][0] if len(row["states"]) == 1 else "all"
        if self.rows["goodness_of_fit"]:
            print()
            tests = {row["test"] for row in self.rows["goodness_of_fit"]}
            titles = (
                {"statistic": row["test"]}
                if len(tests) == 1
                else {"test": "Test", "statistic": "Statistic"}
            )
            self._print("goodness_of_fit", titles | {"p_value": "p-value"})
        if self.notices:
            print()
        print_notices(self.notices, self.options)

    def _print(self, table: str, titles: dict[str, str]) -> None:
        rows = self.rows[table]
        labels = {"group": "Group"} if rows[0]["group"] is not None else {}
        labels |= {
            key: key.title() for key in ("state", "site", "method", "measure") if key in rows[0]
        }
        is_shown = {
            k: k in rows[0] and (k != "threshold" or rows[0][k] == rows[0][k]) for k in titles
        }
        shown = labels | {key: title for key, title in titles.items() if is_shown[key]}
        cells = [[row.get(key) for key in shown] for row in rows]
        print_table(list(shown.values()), cells, labels=len(labels))


_ADDED_COLUMNS = {
    "beta_records": "β: records",
    "beta_threshold": "threshold",
    "beta_model": "model",
}
_LOGNORMAL_COLUMNS = {
    "lognormal_median": "Median",
    "lognormal_beta": "β",
    "lognormal_misfit": "Largest misfit",
}
_FURTHER_TABLES = {
    "methods": ("By each method", {"median": "Median", "beta": "β"}),
    "ranking": (
        "The measures, from the least dispersion",
        {"sigma": "σ", "slope": "b", "beta": "β = σ/b"},
    ),
    "pivots": (
        "How well the rotated curves fit the observations",
        {
            "p": "Pivot",
            "log_likelihood_change": "Change in ln L",
            "failures_expected": "Failures expected",
            "failures_seen": "Seen",
        },
    ),
}
_FIT_COLUMNS = {
    "threshold": "Threshold",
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


def of_group(group: str | None, text: str) -> str:
    return f"{group}: {text}" if group else text
