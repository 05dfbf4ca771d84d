"""`fragui risk`: the rate and probability of each damage state at each site."""

import argparse
from dataclasses import replace
from itertools import product

from fragui.core.checks import InputError, positive
from fragui.core.hazard import HazardCurves
from fragui.core.memo import Memo
from fragui.core.risk.demand import Demand, PowerLawDemand, is_response
from fragui.core.risk.totals import without_totals
from fragui.core.rules import RULES
from fragui.formats.demand import read_demand
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.loss.reader import holds_vulnerability
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.command.losses import run_on_function
from fragui.studies.risk.command.output import print_risk, risk_json
from fragui.studies.risk.command.results import Results
from fragui.studies.risk.command.sources import (
    SOURCE_FLAGS,
    add_source_options,
    model_of_each,
    own_models,
)
from fragui.terminal.hazard_options import add_hazard_options, load_events, load_hazard
from fragui.terminal.loss_options import add_consequence_options, costing_from
from fragui.terminal.output import add_json_flag, print_json, print_notices
from fragui.terminal.quality_options import add_quality_options, build_beta_u, pivot_from
from fragui.terminal.table_options import add_table_options, table_source

_THROUGH_DEMAND = ("--demand", "--demand-table")
_COSTS = ("--loss-ratios", "--consequences", "--occupancy")
_OF_SITES = (*_THROUGH_DEMAND, "--target", "--usgs", "--fractiles")
_OF_RATES = ("--years", "--poe-years", "--annual-rates", "--curves-are", "--rule", *_COSTS)
# Flags that ask for things which cannot be had together.
_CLASHES = [
    *product(["--rule"], ["--sources", "--smooth", "--ccdf"]),
    *product(["--rule", "--sources", "--per-event"], _OF_SITES),
    *product(["--target", "--usgs", "--fractiles", "--ccdf"], _THROUGH_DEMAND),
    *product(["--source-id"], _COSTS),
    ("--usgs", "--target"),
    _THROUGH_DEMAND,
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("hazard", metavar="HAZARD", help="a file of hazard curves")
    add("model", metavar="MODEL", help="a file of fragility or of vulnerability functions")
    add(
        "--as",
        dest="content",
        choices=["fragility", "vulnerability"],
        help="what MODEL holds, if that is not recognised",
    )
    add("--id", help="the model to use, if the file holds several")
    add("--years", type=float, default=50.0, metavar="T", help="the time in years (default: 50)")
    add("--rule", choices=RULES, help="how to integrate (default: exact)")
    add("--beta-u", type=float, metavar="B", help="first rotate the model, adding this uncertainty")
    add("--p", type=float, help="the pivot of that rotation (default: 0.2)")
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
        "--ccdf",
        action="store_true",
        help="adds the probability from the CCDF of the strongest shaking in T years",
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
    add(
        "--demand-hazard",
        type=float,
        nargs="*",
        metavar="D",
        help="adds the annual rate at which that demand exceeds each D (default: 60 levels)",
    )
    add(
        "--return-periods",
        type=float,
        nargs="+",
        metavar="T",
        help="the years at which to give the loss (default: 475 2475)",
    )
    add("--value", type=float, metavar="V", help="the asset's value; adds the losses as money")
    add(
        "--loss-steps",
        type=int,
        metavar="N",
        help="with --rule openquake, its lrem_steps_per_interval",
    )
    add_source_options(parser)
    add_consequence_options(parser)
    add_quality_options(parser)
    add_hazard_options(parser)
    add_table_options(parser, "MODEL", "hazard")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> None:
    build_beta_u(options)
    _check_flags(options)
    source = table_source(options.model, options)
    if options.content == "vulnerability" or (not options.content and holds_vulnerability(source)):
        run_on_function(source, options)
        return
    costing, demand = costing_from(options), _demand(options)
    if options.loss_steps is not None:
        raise InputError(
            "--loss-steps is for a vulnerability function, but MODEL holds fragilities."
        )
    if costing is None and (options.return_periods or options.value is not None):
        raise InputError(
            "Losses need what each state costs: --loss-ratios, --consequences or --occupancy."
        )
    measure = options.measure if demand is None else None
    models = read_fragility(source, measure=measure)
    own = own_models(models, options)
    model = next(iter(own.values())) if own and options.id is None else models.select(options.id)
    wanted = (demand or model).measure
    analysis = RiskAnalysis(
        model,
        _curves(options, None if is_response(wanted) else wanted),
        beta_u=options.beta_u or 0.0,
        p=pivot_from(options),
        is_rotated=options.beta_u is not None,
        years=options.years,
        demand_hint="add --demand or --demand-table",
        demand=demand,
        rule=options.rule or "exact",
        consequences=costing.of(model) if costing else None,
        **({} if options.target is None else {"target": options.target}),
    )
    parts = [analysis]
    if own:
        each = model_of_each(analysis.hazard.names, own, models, options.id)
        parts = [
            replace(analysis, given=given, hazard=curve, memo=Memo())
            for given, curve in zip(each, analysis.hazard, strict=True)
        ]
    results = Results(analysis, parts, options)
    if options.json:
        print_json(risk_json(results, analysis), results.notices, options)
    else:
        print_risk(results, analysis)
        print_notices(results.notices, options)


def _curves(options: argparse.Namespace, measure: str | None) -> HazardCurves:
    if options.per_event:
        return load_events(options.hazard, options, measure=measure).curves
    hazard = load_hazard(options.hazard, options, measure=measure)
    return without_totals(hazard) if options.sources else hazard


def _check_flags(options: argparse.Namespace) -> None:
    def given(flag: str) -> bool:
        if flag == "--years":
            return "years" in options.given
        value = getattr(options, flag[2:].replace("-", "_"))
        return value not in (None, "exact") and value is not False

    positive(options.years, "The time in years")
    for first, second in _CLASHES:
        if given(first) and given(second):
            raise InputError(f"{first} cannot be combined with {second}. Run them one at a time.")
    for flag in filter(given, _OF_RATES if options.per_event else ()):
        raise InputError(
            f"{flag} is for annual rates, but --per-event gives the chances in one earthquake, "
            "which has no rate and no time. Leave out one of the two."
        )
    for flag in filter(given, () if options.sources or options.per_event else SOURCE_FLAGS):
        raise InputError(f"{flag} is about the sources at one site. Add --sources or --per-event.")
    if given("--intensity"):
        positive(options.intensity, "The intensity")
    if given("--demand-hazard") and not any(map(given, _THROUGH_DEMAND)):
        raise InputError("--demand-hazard needs a demand model. Add --demand or --demand-table.")
    if given("--loss-steps") and options.rule != "openquake":
        raise InputError("--loss-steps is a setting of OpenQuake's, so it needs --rule openquake.")


def _demand(options: argparse.Namespace) -> Demand | None:
    if options.demand_table is not None:
        return read_demand(options.demand_table)
    return None if options.demand is None else PowerLawDemand(*options.demand)
