"""`fragui risk`: the rate and probability of each damage state at each site."""

import argparse
from itertools import product

from fragui.core.checks import InputError, positive
from fragui.core.risk.demand import Demand, PowerLawDemand, is_response
from fragui.core.risk.totals import without_totals
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.core.rules import RULES
from fragui.formats.demand import read_demand
from fragui.formats.fragility.reader import read_fragility
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.command.output import print_risk, risk_json
from fragui.studies.risk.command.results import Results
from fragui.terminal.hazard_options import add_hazard_options, load_hazard
from fragui.terminal.output import add_json_flag, print_json, print_notices
from fragui.terminal.quality_options import add_quality_options, build_beta_u
from fragui.terminal.table_options import add_table_options, table_source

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
    results = Results(analysis, options)
    if options.json:
        print_json(risk_json(results, analysis), results.notices, options)
    else:
        print_risk(results, analysis)
        print_notices(results.notices, options)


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
