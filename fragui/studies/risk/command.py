"""`fragui risk`: the rate and probability of each damage state at each site."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.core.checks import InputError, positive
from fragui.core.risk.demand import Demand, PowerLawDemand, is_response
from fragui.core.risk.sources import different_places
from fragui.core.risk.totals import without_totals
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.core.rules import RULES
from fragui.formats.demand import read_demand
from fragui.formats.fragility.reader import read_fragility
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.terminal.hazard_options import add_hazard_options, load_hazard
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.table_options import add_table_options, table_source

_HEADINGS = {
    "rate": "Rate (per year)",
    "return_period": "Return period (years)",
    "probability": "P(reached)",
    "probability_in_state": "P(in state)",
    "share": "Share of rate",
    "required_median": "Required median",
}
# Flags that ask for things which cannot be had together.
_CLASHES = [
    *(("--rule", flag) for flag in ("--demand", "--demand-table", "--sources", "--target")),
    *(("--sources", flag) for flag in ("--demand", "--demand-table", "--target")),
    *(("--target", flag) for flag in ("--demand", "--demand-table")),
    ("--demand", "--demand-table"),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("hazard", metavar="HAZARD", help="a file of hazard curves")
    add("model", metavar="MODEL", help="a file of fragility functions")
    add("--id", help="the model to use, if the file holds several")
    add("--years", type=float, default=50.0, metavar="T", help="the time in years (default: 50)")
    add("--rule", choices=RULES, help="how to integrate (default: exact)")
    add("--beta-u", type=float, metavar="B", help="first rotate the model, adding this uncertainty")
    add("--p", type=float, help="the pivot of that rotation (default: 0.2)")
    add(
        "--loss-ratios",
        type=float,
        nargs="+",
        metavar="L",
        help="each state's repair cost over the asset's value; adds the expected annual loss",
    )
    add(
        "--target",
        type=float,
        metavar="P",
        help="adds the median at which each state has the probability P in T years, such as 0.01",
    )
    add(
        "--sources",
        action="store_true",
        default=None,
        help="the curves are the sources at one site; adds their shares and the total",
    )
    add(
        "--demand",
        type=float,
        nargs=3,
        metavar=("A", "B", "BETA"),
        help="the model is on a demand, such as drift, with median A·x^B and dispersion BETA",
    )
    add(
        "--demand-table",
        metavar="FILE",
        help="the same from a table: intensity, median demand, dispersion, perhaps P(collapse)",
    )
    add_hazard_options(parser)
    add_table_options(parser, "MODEL", "hazard")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> None:
    _check_flags(options)
    demand = _demand(options)
    measure = options.measure if demand is None else None
    model = read_fragility(table_source(options.model, options), measure=measure).select(options.id)
    wanted = (demand or model).measure
    hazard = load_hazard(options.hazard, options, measure=None if is_response(wanted) else wanted)
    analysis = RiskAnalysis(
        model,
        without_totals(hazard) if options.sources else hazard,
        beta_u=options.beta_u or 0.0,
        p=PORTER_BASELINE["p"] if options.p is None else options.p,
        is_rotated=options.beta_u is not None,
        years=options.years,
        demand_hint="add --demand or --demand-table",
        demand=demand,
        rule=options.rule or "exact",
        loss_ratios=options.loss_ratios or (),
        **({} if options.target is None else {"target": options.target}),
    )
    results = _Results(analysis, options)
    if options.json:
        print_json(_document(results, analysis), results.notices, options)
    else:
        _print(results, analysis)
        print_notices(results.notices, options)


class _Results:
    """What was asked for, by JSON key: a row for each site, and in `by_state` a column a state."""

    def __init__(self, analysis: RiskAnalysis, options: argparse.Namespace) -> None:
        risk = analysis.risk
        states = [replace(analysis, state=state) for state in range(len(risk.model))]
        self.by_state = {
            "rate": risk.rates,
            "return_period": risk.return_periods,
            "probability": risk.probabilities,
            "probability_in_state": risk.state_probabilities[:, 1:],
        }
        self.by_site = {"probability_no_damage": risk.state_probabilities[:, 0]}
        self.notices = list(risk.notices)
        if analysis.loss_ratios:
            self.by_site["annual_loss"] = risk.annual_loss(analysis.loss_ratios)
        if options.target is not None:
            medians, told = zip(*(each.required for each in states), strict=True)
            self.by_state["required_median"] = np.column_stack(medians)
            self.notices += sum(told, [*analysis.model.to_lognormal().notices])
        sources = [each.by_source() for each in states if options.sources]
        if sources:
            self.by_state["share"] = np.column_stack([each.shares for each in sources])
            self.notices += different_places(analysis.hazard)
        self.total = [
            {"name": name, "rate": each.rate, "probability": each.probability(risk.years)}
            for name, each in zip(risk.model.names, sources, strict=False)
        ]


def _check_flags(options: argparse.Namespace) -> None:
    def given(flag: str) -> bool:
        return getattr(options, flag[2:].replace("-", "_")) not in (None, "exact")

    positive(options.years, "The time in years")
    for first, second in _CLASHES:
        if given(first) and given(second):
            raise InputError(f"{first} cannot be combined with {second}. Run them one at a time.")
    if given("--p") and not given("--beta-u"):
        raise InputError("--p is the pivot of a rotation, so it needs --beta-u as well.")


def _demand(options: argparse.Namespace) -> Demand | None:
    if options.demand_table is not None:
        return read_demand(options.demand_table)
    return None if options.demand is None else PowerLawDemand(*options.demand)


def _document(results: _Results, analysis: RiskAnalysis) -> dict[str, Any]:
    model, hazard = analysis.given, analysis.hazard
    keys = ("name", *results.by_state)
    cells = np.stack(list(results.by_state.values()), axis=-1).tolist()
    sites = [
        {
            "name": name,
            "states": [
                dict(zip(keys, (state, *values), strict=True))
                for state, values in zip(model.names, cells[site], strict=True)
            ],
            **{key: values[site] for key, values in results.by_site.items()},
        }
        for site, name in enumerate(hazard.names)
    ]
    document = {"id": model.id, "years": analysis.years, "rule": analysis.rule}
    return {**document, "sites": sites, **({"total": results.total} if results.total else {})}


def _period(years: float) -> str | float:
    if years == np.inf:
        return "never"
    return f"{years:,.0f}" if 100 <= years < 1e12 else years


def _print(results: _Results, analysis: RiskAnalysis) -> None:
    model, hazard, years = analysis.given, analysis.hazard, analysis.years
    place = "Source" if results.total else "Site"
    unit = model.unit or hazard.unit
    medians = f"; medians in {unit}" if unit and "required_median" in results.by_state else ""
    print_table([f"{model.id or 'The model'}: probabilities in {years:g} years{medians}"], [])
    print()
    cells = np.stack(list(results.by_state.values()), axis=-1).tolist()
    rows = (
        (name, state, rate, _period(period), *others)
        for name, states in zip(hazard.names, cells, strict=True)
        for state, (rate, period, *others) in zip(model.names, states, strict=True)
    )
    print_table([place, "State", *(_HEADINGS[key] for key in results.by_state)], rows, labels=2)
    if "annual_loss" in results.by_site:
        print()
        losses = zip(hazard.names, results.by_site["annual_loss"].tolist(), strict=True)
        print_table([place, "Expected annual loss (fraction of value)"], losses)
    if results.total:
        print()
        header = ["All sources", _HEADINGS["rate"], _HEADINGS["probability"]]
        print_table(header, [list(state.values()) for state in results.total])
