"""`fragui risk`: the rate and probability of each damage state at each site."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, positive
from fragui.core.risk.demand import Demand, PowerLawDemand, is_response
from fragui.core.risk.distribution import USUAL_FRACTILES
from fragui.core.risk.sources import different_places
from fragui.core.risk.target import NOT_MCER
from fragui.core.risk.totals import without_totals
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.core.rules import RULES
from fragui.formats.demand import read_demand
from fragui.formats.fragility.reader import read_fragility
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.terminal.hazard_options import add_hazard_options, load_hazard
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.quality_options import add_quality_options, build_beta_u
from fragui.terminal.table_options import add_table_options, table_source

_HEADINGS = {
    "rate": "Rate (per year)",
    "return_period": "Return period (years)",
    "probability": "P(reached)",
    "probability_in_state": "P(in state)",
    "share": "Share of rate",
    "required_median": "Required median",
    "interpolation_error": "Line error",
}
# These stand in tables of their own, to keep the first narrow.
_SPREAD = {"rate_mean": "Mean rate", "hazard_share": "Hazard's share", "hclpf": "HCLPF"}
_MOTIONS = {"risk_targeted_motion": "Risk-targeted motion", "risk_coefficient": "Risk coefficient"}
_THROUGH_DEMAND = ("--demand", "--demand-table")
# Flags that ask for things which cannot be had together.
_CLASHES = [
    *product(["--rule"], ["--sources", "--smooth"]),
    *product(["--rule", "--sources"], [*_THROUGH_DEMAND, "--target", "--usgs", "--fractiles"]),
    *product(["--target", "--usgs", "--fractiles"], _THROUGH_DEMAND),
    ("--usgs", "--target"),
    _THROUGH_DEMAND,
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
        help="adds the median at which each state has the probability P in T years, such as 0.01, "
        "and the risk-targeted motion",
    )
    add("--usgs", action="store_true", help="the same with USGS's defaults: β 0.6, 1%% in 50 years")
    add(
        "--fractiles",
        type=float,
        nargs="+",
        metavar="Q",
        help="adds these fractiles of the rate, such as 0.05 0.5 0.95, over βu and any branches",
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
    add_quality_options(parser)
    add_hazard_options(parser)
    add_table_options(parser, "MODEL", "hazard")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> None:
    build_beta_u(options)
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
        self.notices = [*analysis.twice_uncertain, *risk.notices]
        self.fractiles: Sequence[float] = options.fractiles or ()
        is_plain = not (analysis.demand or options.sources) and analysis.rule == "exact"
        if analysis.hazard.branches and is_plain:
            self.fractiles = self.fractiles or USUAL_FRACTILES
        if self.fractiles:
            self._add_spread(states)
        if analysis.loss_ratios:
            self.by_site["annual_loss"] = risk.annual_loss(analysis.loss_ratios)
        if options.target is not None or options.usgs:
            self._add_target(
                [each.with_usgs_defaults() for each in states] if options.usgs else states
            )
        sources = [each.by_source() for each in states if options.sources]
        if sources:
            self.by_state["share"] = np.column_stack([each.shares for each in sources])
            self.notices += different_places(analysis.hazard)
        self.total = [
            {"name": name, "rate": each.rate, "probability": each.probability(risk.years)}
            for name, each in zip(risk.model.names, sources, strict=False)
        ]
        self.by_state["interpolation_error"] = risk.interpolation_errors

    def _add_spread(self, states: list[RiskAnalysis]) -> None:
        rates = [each.distribution for each in states]
        found = {
            "rate_fractiles": [each.fractiles(self.fractiles) for each in rates],
            "rate_mean": [each.mean for each in rates],
            "hclpf": [np.full(len(each.hazard), each.hclpf) for each in states],
        }
        if states[0].hazard.branches:
            found["hazard_share"] = [each.hazard_share for each in rates]
        self.by_state |= {key: np.stack(values, axis=1) for key, values in found.items()}
        self.notices += (notice for each in rates for notice in each.spread_notices)

    def _add_target(self, states: list[RiskAnalysis]) -> None:
        self.notices += states[0].model.to_lognormal().notices
        medians, motions = [], []
        for each in states:
            medians.append(each.required[0])
            motions.append(each.motions)
            self.notices += [*each.required[1], *motions[-1].notices]
        self.by_state["required_median"] = np.column_stack(medians)
        self.by_state["risk_targeted_motion"] = np.column_stack([m.motion for m in motions])
        self.by_state["risk_coefficient"] = np.column_stack([m.coefficient for m in motions])
        self.by_site["uniform_hazard_motion"] = motions[0].uniform_hazard
        self.notices.append(NOT_MCER)


def _check_flags(options: argparse.Namespace) -> None:
    def given(flag: str) -> bool:
        value = getattr(options, flag[2:].replace("-", "_"))
        return value not in (None, "exact") and value is not False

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


def _by_row(arrays: Iterable[Floats]) -> Iterator[tuple[Any, ...]]:
    """Return the values of each state at each site in turn."""
    return zip(*(array.reshape(-1, *array.shape[2:]).tolist() for array in arrays), strict=True)


def _document(results: _Results, analysis: RiskAnalysis) -> dict[str, Any]:
    model, hazard = analysis.given, analysis.hazard
    keys = ("name", *results.by_state)
    cells = _by_row(results.by_state.values())
    sites = [
        {
            "name": name,
            "states": [
                dict(zip(keys, (state, *next(cells)), strict=True)) for state in model.names
            ],
            **{key: values[site] for key, values in results.by_site.items()},
        }
        for site, name in enumerate(hazard.names)
    ]
    document = {"id": model.id, "years": analysis.years, "rule": analysis.rule}
    document |= {"fractiles": results.fractiles} if results.fractiles else {}
    return {**document, "sites": sites, **({"total": results.total} if results.total else {})}


def _period(years: float) -> str | float:
    if years == np.inf:
        return "never"
    return f"{years:,.0f}" if 100 <= years < 1e12 else years


def _share(style: str, value: float) -> str | float:
    return value if np.isnan(value) else format(value, style)


_STYLES: dict[str, Callable[[float], str | float]] = {
    _HEADINGS["return_period"]: _period,
    _HEADINGS["interpolation_error"]: partial(_share, "+z.1%"),
    _SPREAD["hazard_share"]: partial(_share, ".0%"),
}


def _print(results: _Results, analysis: RiskAnalysis) -> None:
    model, hazard, years = analysis.given, analysis.hazard, analysis.years
    place = "Source" if results.total else "Site"
    unit = model.unit or hazard.unit
    has_intensities = {"required_median", "hclpf"} & set(results.by_state)
    medians = f"; intensities in {unit}" if unit and has_intensities else ""
    print_table([f"{model.id or 'The model'}: probabilities in {years:g} years{medians}"], [])
    found = results.by_state

    def table(headings: Mapping[str, str], before: Mapping[str, Floats]) -> None:
        columns = {**before, **{name: found[key] for key, name in headings.items() if key in found}}
        styles = [_STYLES.get(name) for name in columns]
        rows = (
            (*labels, *(style(x) if style else x for style, x in zip(styles, row, strict=True)))
            for labels, row in zip(
                product(hazard.names, model.names), _by_row(columns.values()), strict=True
            )
        )
        print()
        print_table([place, "State", *columns], rows, labels=2)

    is_straight = analysis.rule == "exact" and not hazard.is_smooth
    table({k: v for k, v in _HEADINGS.items() if is_straight or k != "interpolation_error"}, {})
    if results.fractiles:
        shares = enumerate(results.fractiles)
        table(
            _SPREAD, {f"Rate at {100 * q:g}%": found["rate_fractiles"][..., at] for at, q in shares}
        )
    if (uniform := results.by_site.get("uniform_hazard_motion")) is not None:
        table(_MOTIONS, {"2% in 50 years": np.broadcast_to(uniform[:, None], found["rate"].shape)})
    if "annual_loss" in results.by_site:
        print()
        losses = zip(hazard.names, results.by_site["annual_loss"].tolist(), strict=True)
        print_table([place, "Expected annual loss (fraction of value)"], losses)
    if results.total:
        print()
        header = ["All sources", _HEADINGS["rate"], _HEADINGS["probability"]]
        print_table(header, [list(state.values()) for state in results.total])
