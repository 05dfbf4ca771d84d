"""`fragui rotate`."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from fragui.core.bias import ERROR_MEASURES, format_error
from fragui.core.checks import InputError
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.rotation_effect import PORTER_BASELINE, SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado
from fragui.demo.cities import NOT_FOR_DESIGN, us_cities
from fragui.studies.rotate.analysis import RotateAnalysis
from fragui.terminal.hazard_options import (
    add_hazard_options,
    chosen_sites,
    load_hazard,
    refuse_without_hazard,
)
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.parser import by_name
from fragui.terminal.quality_options import add_quality_options, build_beta_u
from fragui.terminal.table_options import add_table_options

_INPUTS = {
    "median": "the median, in the hazard's unit",
    "beta": "the dispersion before rotation",
    "beta_u": "the added uncertainty",
    "p": "the pivot, between 0 and 1",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "hazard", nargs="?", metavar="HAZARD", help="a hazard file (default: 30 US cities, SA(1.0))"
    )
    for name, purpose in _INPUTS.items():
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=float,
            default=PORTER_BASELINE[name],
            metavar="X",
            help=f"{SYMBOLS[name]}, {purpose} (default: %(default)s)",
        )
    parser.add_argument(
        "--range",
        nargs=3,
        action="append",
        default=[],
        metavar=("INPUT", "LOW", "HIGH"),
        help="the tornado's ends for median, beta, beta-u or p (default: Porter's Table 1)",
    )
    add_quality_options(parser)
    add_json_flag(parser)
    add_hazard_options(parser)
    add_table_options(parser, "HAZARD")


def _hazard(options: argparse.Namespace) -> HazardCurves:
    if options.hazard is not None:
        return load_hazard(options.hazard, options)
    if options.poe_years is not None:
        raise InputError("--poe-years describes a hazard file, but none is given.")
    refuse_without_hazard(options, "a hazard file", "smooth")
    cities = chosen_sites(us_cities(options.measure or "SA(1.0)"), options)
    return cities.to_unit(options.unit) if options.unit else cities


def run(options: argparse.Namespace) -> None:
    build_beta_u(options)
    curve, hazard = Fragility(options.median, options.beta), _hazard(options)
    ranges = by_name([(name, (low, high)) for name, low, high in options.range], "--range")
    analysis = RotateAnalysis(curve, hazard, options.beta_u, options.p, ranges)
    effect = analysis.effect
    if options.json:
        print_json(_as_json(effect, analysis.tornadoes), effect.notices, options)
    else:
        _print_tables(effect, analysis.tornadoes["ar"])
        print_notices([*[NOT_FOR_DESIGN] * (not options.hazard), *effect.notices], options)


def _sites(effect: RotationEffect) -> Iterator[tuple[Any, ...]]:
    numbers = effect.rates, effect.rates_rotated, effect.ratios, effect.unbiased_p_by_site
    return zip(effect.hazard.names, *(column.tolist() for column in numbers), strict=True)


def _as_json(effect: RotationEffect, tornadoes: dict[str, Tornado]) -> dict[str, Any]:
    keys = ("name", "rate", "rate_rotated", "ratio", "unbiased_p")
    return {
        "median": effect.original.median,
        "beta": effect.original.beta,
        "beta_u": effect.beta_u,
        "p": effect.p,
        "measure": effect.hazard.measure,
        "unit": effect.hazard.unit,
        "median_rotated": effect.rotated.median,
        "beta_total": effect.rotated.beta,
        "sites": [dict(zip(keys, site, strict=True)) for site in _sites(effect)],
        "errors": effect.errors,
        "unbiased_p": effect.unbiased_p,
        "tornado": {key: asdict(tornado) for key, tornado in tornadoes.items()},
    }


def _print_tables(effect: RotationEffect, tornado: Tornado) -> None:
    sites = _sites(effect)
    print_table(
        ("Site", "λ (per year)", "λ′ (per year)", "λ′/λ", "Own p*"),
        ((name, f"{rate:.3e}", f"{rotated:.3e}", *rest) for name, rate, rotated, *rest in sites),
    )
    print()
    print_table(
        ("Key", "Error measure", "Value"),
        (
            (key, ERROR_MEASURES[key].title, format_error(key, e))
            for key, e in effect.errors.items()
        ),
        labels=2,
    )
    print("\nTornado of the average relative error")
    print_table(
        ("Input", "Low", "High", "At low", "At high"),
        (
            (SYMBOLS[bar.name], bar.low, bar.high, f"{bar.at_low:+.1%}", f"{bar.at_high:+.1%}")
            for bar in tornado.bars
        ),
    )
    print(f"\n{effect.summary}")
    if effect.unbiased_p is not None:
        print(f"The pivot that keeps the average rate is p* = {effect.unbiased_p:.4g}.")
