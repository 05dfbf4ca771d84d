"""`fragui survey`: fit a damage survey whose ground motion is uncertain."""

import argparse
import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fragui.core.checks import InputError, finite, listing
from fragui.core.notices import Caveat
from fragui.formats.output import write_table
from fragui.formats.source import Source
from fragui.formats.survey.posterior import write_posterior
from fragui.formats.survey.reader import read_survey
from fragui.formats.survey.rupture import read_rupture
from fragui.studies.survey.analysis import SurveyAnalysis
from fragui.survey import Posterior, Priors, Rupture
from fragui.survey.ground_motion.correlation import CORRELATIONS
from fragui.survey.ground_motion.registry import MODELS
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.parser import by_name
from fragui.terminal.table_options import (
    add_table_options,
    refuse_unused,
    table_choices,
    table_source,
)

_PRIORS = [item.name for item in fields(Priors)]
_OUTPUTS = ("output", "ground_motion", "map", "map_table")
_SAMPLER = ("seed", "chains", "min_ess", "max_draws", "neighbours")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("buildings", help="a table of position, Vs30, class and state")
    add("--stations", metavar="FILE", help="ShakeMap's stationlist.json, or a table of recordings")
    add("--measure", required=True, help="such as SA(0.3) or PGA")
    add("--fixed", action="store_true", help="only the traditional fit, with fixed intensities")
    add_json_flag(parser)

    motion = parser.add_argument_group(
        "ground motion",
        "Give a rupture or a ShakeMap, or in both tables the mean, tau and phi of ln IM.",
    )
    place = motion.add_mutually_exclusive_group()
    place.add_argument(
        "--rupture", metavar="FILE", help="ShakeMap's rupture.json, or OpenQuake's XML"
    )
    place.add_argument("--epicentre", nargs=2, type=float, metavar=("LON", "LAT"), help="a point")
    add = motion.add_argument
    add("--magnitude", type=float, help="instead of the rupture file's")
    add("--rake", type=float, help="in degrees: -90 normal, 90 reverse, 0 strike-slip")
    add("--model", metavar="NAME", help=f"{', '.join(MODELS)}, or hazardlib's (default: bindi2011)")
    add("--no-felt-reports", action="store_true", help="use only the instruments' recordings")
    add(
        "--stations-within",
        type=float,
        metavar="KM",
        help="use no station further from the rupture",
    )
    add("--shakemap", metavar="GRID", help="grid.xml: the shaking or, with --model, only Vs30")
    add("--shakemap-uncertainty", metavar="FILE", help="its uncertainty.xml")
    add("--correlation", choices=CORRELATIONS, default="italy", help="(default: italy)")

    add = parser.add_argument_group("reading").add_argument
    add("--states", metavar="A,B,...", help="the states' names, from no damage upwards")

    add_table_options(parser, "the buildings", "stations")
    add = parser.add_argument_group("sampling").add_argument
    add("--seed", type=int, metavar="N", help="the same seed gives the same draws (default: 0)")
    add("--chains", type=int, metavar="N", help="(default: 4)")
    add("--min-ess", type=int, metavar="N", help="the effective sample size wanted (default: 400)")
    add("--max-draws", type=int, metavar="N", help="give up at this many a chain (default: 5000)")
    add("--neighbours", type=int, metavar="N", help="more is slower and more exact (default: 30)")
    add("--prior", action="append", metavar="NAME=VALUE", help=f"one of {', '.join(_PRIORS)}")

    add = parser.add_argument_group("files").add_argument
    add("-o", "--output", metavar="FILE.nc", help="write the posterior as netCDF, for ArviZ")
    add("--ground-motion", metavar="FILE", help="write each building's intensity, as CSV or xlsx")
    add("--map", metavar="FILE", help="draw the shaking's median and sd, as .png or .svg")
    add("--map-table", metavar="FILE", help="write the map's grid, as CSV or xlsx")
    add("--overwrite", action="store_true", help="replace files that exist")


def run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    if not options.stations:
        refuse_unused(options, "stations", "--stations")
        if options.no_felt_reports or options.stations_within is not None:
            raise InputError("--no-felt-reports and --stations-within need --stations.")
    # --column serves both tables, as in class=Typ or recorded=Acc.
    choices = table_choices(options)
    survey = read_survey(
        Source.from_path(options.buildings).choosing(replace(choices, columns=())),
        options.stations and table_source(options.stations, options, "stations"),
        measure=options.measure,
        rupture=_rupture(options),
        columns=choices.columns,  # type: ignore[arg-type]
        states=options.states and [name.strip() for name in options.states.split(",")],
        model=options.model,
        correlation=CORRELATIONS[options.correlation],
        shakemap=options.shakemap and Source.from_path(options.shakemap),
        shakemap_uncertainty=options.shakemap_uncertainty
        and Source.from_path(options.shakemap_uncertainty),
        felt_reports=not options.no_felt_reports,
        stations_within=options.stations_within,
    )
    analysis = SurveyAnalysis(survey)
    table, posterior, about, notices = (_fixed if options.fixed else _bayesian)(analysis, options)
    if options.ground_motion:
        motion = analysis.prior if posterior is None else posterior.buildings
        from_grid = ["vs30"] * bool(options.shakemap and "vs30" in survey.buildings)
        damage = survey.buildings[["class", "state", *from_grid]]
        if damage.index[-1] >= len(damage):  # Rows were left out, so position no longer tells.
            damage = damage.assign(building=damage.index + 1)
        write_table(options.ground_motion, motion.join(damage), overwrite=options.overwrite)
    if _wants_map(options):
        _write_map(analysis, posterior, options)
        notices += analysis.map_notices
    sizes = {"buildings": len(survey.buildings), "stations": len(survey.stations)}
    if options.json:
        labels = {"measure": survey.measure, "unit": survey.unit}
        labels |= {"ground_motion": analysis.motion, "component": survey.sources.component}
        print_json(
            {"parameters": table.to_dict("records"), **labels, **sizes, **about}, notices, options
        )
        return
    method = "Fixed intensities" if options.fixed else "Bayesian fit"
    unit = f", medians in {survey.unit}" if survey.unit else ""
    print(f"{method}: {sizes['buildings']:,} buildings on {survey.measure}{unit}")
    table = table.drop(columns=["ess", "rhat"]) if options.fixed else table.astype({"ess": int})
    print_table(list(table.columns), table.itertuples(index=False), labels=2)
    print_table([f"Ground motion: {analysis.motion}. Component: {survey.sources.component}."], [])
    if len(survey.stations):
        print_table([analysis.misfit.in_words()], [])
    print_notices(notices, options)


_Result = tuple[pd.DataFrame, Posterior | None, dict[str, Any], tuple[Caveat, ...]]


def _fixed(analysis: SurveyAnalysis, options: argparse.Namespace) -> _Result:
    for name in (*_SAMPLER[1:], "prior", "output"):
        if getattr(options, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} is for the Bayesian fit; drop --fixed.")
    fit = analysis.fixed
    if not fit.curves:
        raise InputError(" ".join(fit.notices[len(analysis.survey.notices) :][:3]))
    table = fit.parameters.assign(ess=None, rhat=None)
    return table, None, {"method": "fixed"}, fit.notices


def _bayesian(analysis: SurveyAnalysis, options: argparse.Namespace) -> _Result:
    given = _pairs(options.prior, "--prior")
    if unknown := [repr(name) for name in given if name not in _PRIORS]:
        raise InputError(
            f"There is no prior {listing(unknown)}. Choose from {listing(_PRIORS, 6)}."
        )
    priors = Priors(**{name: finite(text, f"The prior's {name}") for name, text in given.items()})
    settings = {name: value for name in _SAMPLER if (value := getattr(options, name)) is not None}
    try:
        posterior = analysis.sample(
            _show_progress, with_map=_wants_map(options), priors=priors, **settings
        )
    finally:
        _show_progress(None, "")
    if options.output:
        write_posterior(options.output, posterior, overwrite=options.overwrite)
    about = {
        "method": "bayesian",
        "converged": posterior.converged,
        "chains": posterior.betas.shape[0],
        "draws": posterior.betas.shape[1],
        "seed": posterior.seed,
    }
    table = posterior.parameters.drop(columns="converged")
    return table, posterior, about, posterior.notices


def _wants_map(options: argparse.Namespace) -> bool:
    return bool(options.map or options.map_table)


def _write_map(
    analysis: SurveyAnalysis, posterior: Posterior | None, options: argparse.Namespace
) -> None:
    if options.map_table:
        table = analysis.prior_map if posterior is None else posterior.grid
        write_table(options.map_table, table, overwrite=options.overwrite)
    if options.map:
        from fragui.charts.image import write_image
        from fragui.studies.survey.figures.maps import field_map

        charts = [
            field_map(analysis.survey, analysis.prior_map, posterior, column, after)
            for column in ("median", "sd")
            for after in ((False,) if posterior is None else (False, True))
        ]
        # An image has no tooltips to say what the triangles and the outline are.
        charts[-1] = replace(charts[-1], legend="above")
        write_image(options.map, charts, overwrite=options.overwrite)


def _show_progress(fraction: float | None, text: str) -> None:
    if sys.stderr.isatty():
        share = "" if fraction is None else f"{fraction:.0%} "
        print(f"\r{share + text:<70}\r", end="", file=sys.stderr, flush=True)


def _rupture(options: argparse.Namespace) -> Rupture | None:
    source = {"magnitude": options.magnitude, "rake": options.rake}
    if options.rupture:
        return read_rupture(options.rupture, **source)
    if options.epicentre:
        if None in source.values():
            raise InputError("--epicentre needs both --magnitude and --rake.")
        return Rupture([[tuple(options.epicentre)]], **source)
    if any(value is not None for value in source.values()):
        raise InputError("--magnitude and --rake need a --rupture or an --epicentre.")
    return None


def _pairs(settings: list[str] | None, flag: str) -> dict[str, str]:
    for setting in settings or ():
        if "=" not in setting:
            raise InputError(f"{flag} takes a name, = and a value, but got {setting!r}.")
    pairs = (setting.split("=", 1) for setting in settings or ())
    return by_name([(name, value.strip()) for name, value in pairs], flag)


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse a file that cannot be written now, not after minutes of sampling."""
    if options.map:
        from fragui.charts.image import kind_named  # Matplotlib is slow to load.

        kind_named(options.map)
    flags: dict[Path, str] = {}
    for name in (name for name in _OUTPUTS if getattr(options, name)):
        path, flag = Path(getattr(options, name)).expanduser(), f"--{name.replace('_', '-')}"
        if (other := flags.setdefault(path.resolve(), flag)) != flag:
            raise InputError(f"{other} and {flag} name the same file. Give each its own.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
        if path.exists() and not options.overwrite:
            raise InputError(f"{path} already exists. Choose another name, or add --overwrite.")
