"""`fragui fit`: fit fragility functions to a table of observations."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fragui.core.checks import InputError, listing, positive
from fragui.core.notices import Caveat
from fragui.fitting.analyses.responses import Responses
from fragui.fitting.result import FittedCurves, size_in_words
from fragui.formats.demand import demand_frame
from fragui.formats.fragility.writer import write_fragility
from fragui.formats.observations.columns import Columns, column_names, describe
from fragui.formats.observations.groups import Conventions
from fragui.formats.observations.reader import observations_source, open_observations
from fragui.formats.observations.uncertainty import needs_centre
from fragui.formats.output import write_table
from fragui.formats.source import with_columns
from fragui.studies.fit.analysis.responses import range_in_words
from fragui.studies.fit.command.options import add_arguments as add_arguments
from fragui.studies.fit.command.report import FitReport, of_group
from fragui.terminal.hazard_options import refuse_without_hazard
from fragui.terminal.output import print_json, print_table
from fragui.terminal.table_options import observation_choices, table_source

_OF_OBSERVATIONS = ("prior", "bins", "monte_carlo", "interval", "inclusive")
_OF_RESPONSES = ("collapse_from", "ignore_below", "threshold_beta", "model_beta", "demand_output")
_MEAN_ASSUMED = Caveat(
    "assumed-value",
    "Each intensity is taken as the mean of its beta distribution. If it is the median, as the "
    "liquefaction study's Htot is, add --intensity-is-median.",
)


def run(options: argparse.Namespace) -> None:
    _check(options)
    keys = ("intensity", "outcome", "group", "measure", "unit")
    given = observation_choices(options) | {key: getattr(options, key) for key in keys}
    source = with_columns(table_source(options.file, options), {"response": options.response or ()})
    source = observations_source(source, **given)
    conventions = Conventions(options.inclusive, options.intensity_is_median)
    columns, groups = open_observations(source, conventions=conventions)
    _check_against(columns, options)
    report = FitReport(options, common=set(groups[0].notices).intersection(groups[-1].notices))
    for observations in groups:
        report.add(observations)
    if not report.fits:
        reasons = dict.fromkeys(
            of_group(row["group"], row["reason"]) for row in report.rows["unfitted"]
        )
        raise source.error(" ".join([*reasons, *groups[0].notices]))
    first = report.fits[0]
    is_drawn = options.monte_carlo is not None and options.intensity_sigma is None
    if is_drawn and not options.intensity_is_median and needs_centre(columns.table):
        report.notices.append(_MEAN_ASSUMED)
    if options.output:
        report.notices += _write(report.fits, options)
    if options.demand_output:
        _write_demand(report.fits, options)
    if options.json:
        data = {"kind": columns.kind and columns.kind.name, "columns": column_names(columns)}
        data |= {"measure": first.model.measure, "unit": first.model.unit}
        settings = {"method": first.method, "level": options.level}
        print_json({**report.rows, **data, **settings}, report.notices, options)
        return
    print_table([f"Read {size_in_words(*groups)} as {describe(columns)}."], [])
    scale = " in ".join(filter(None, (first.model.measure or "intensity", first.model.unit)))
    print(f"Fitted by {first.method_name}, against {scale}.\n")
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
        refuse_without_hazard(options, "--hazard")
    if options.intensity_sigma is not None and options.monte_carlo is None:
        raise InputError("--intensity-sigma serves --monte-carlo X. Give that too.")
    if options.intensity_is_median and options.monte_carlo is None:
        raise InputError("--intensity-is-median serves --monte-carlo X. Give that too.")
    if options.monte_carlo is not None:
        positive(options.monte_carlo, "The intensity after --monte-carlo")


def _write(fits: Sequence[FittedCurves], options: argparse.Namespace) -> tuple[Caveat, ...]:
    models = [replace(fit.model, id=fit.model.id or Path(options.file).stem) for fit in fits]
    return write_fragility(
        models, options.output, format=options.format, overwrite=options.overwrite
    )


def _write_demand(fits: Sequence[Any], options: argparse.Namespace) -> None:
    if len(fits) > 1:
        raise InputError(
            "--demand-output writes one model. Pool the groups (--group ''), or drop all but one "
            "(--label NAME=)."
        )
    write_table(options.demand_output, demand_frame(fits[0].demand), overwrite=options.overwrite)


def _check_against(columns: Columns, options: argparse.Namespace) -> None:
    """Refuse the flags that these data would leave without effect."""
    foreign = _OF_OBSERVATIONS if columns.analyses else _OF_RESPONSES
    if flags := [f"--{name.replace('_', '-')}" for name in foreign if getattr(options, name)]:
        raise columns.table.error(
            f"this was read as {describe(columns)}, to which {listing(flags)} cannot apply. Leave "
            "that out, or choose the kind of data (--kind)."
        )
    if (
        columns.analyses
        and isinstance(runs := columns.analyses[0], Responses)
        and not options.thresholds
    ):
        raise columns.table.question(
            f"this is {describe(columns)}. At which response does each damage state begin? Give "
            "the thresholds (--thresholds), of which the last may be 'collapse'. "
            f"{range_in_words(runs)}.",
            [],
        )
