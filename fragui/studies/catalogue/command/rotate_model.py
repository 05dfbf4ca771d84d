"""`fragui rotate-model`: rotate every function of a model file."""

import argparse

from fragui.core.checks import InputError
from fragui.core.hazard import HazardCurves
from fragui.core.measures import same_measure
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reader import read_fragility
from fragui.studies.catalogue.analysis import CatalogueAnalysis
from fragui.studies.catalogue.command.output import add_file_arguments, write_and_report
from fragui.terminal.hazard_options import (
    add_hazard_options,
    hazard_file,
    load_hazard,
    refuse_without_hazard,
)
from fragui.terminal.quality_options import add_quality_options, build_beta_u
from fragui.terminal.table_options import add_table_options, table_source

_UNBIASED = "unbiased"


def _pivot(text: str) -> float | str:
    try:
        return _UNBIASED if text.lower() == _UNBIASED else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number or 'unbiased', not {text!r}") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, default_format="the input's own, with all else in it kept")
    parser.add_argument(
        "--beta-u",
        type=float,
        default=PORTER_BASELINE["beta_u"],
        metavar="B",
        help="the added uncertainty βu (default: %(default)s)",
    )
    parser.add_argument(
        "--p",
        type=_pivot,
        default=PORTER_BASELINE["p"],
        help="the pivot (default: %(default)s), or 'unbiased' for each curve's own p* on --hazard",
    )
    parser.add_argument(
        "--hazard",
        action="append",
        metavar="FILE",
        help="hazard curves for --p unbiased; may be repeated, for several measures",
    )
    parser.add_argument(
        "--other-p",
        type=float,
        metavar="P",
        help="with --p unbiased, the pivot for curves on a measure that --hazard lacks",
    )
    add_quality_options(parser)
    add_hazard_options(parser)
    add_table_options(parser, "MODEL", "hazard")


def run(options: argparse.Namespace) -> None:
    build_beta_u(options)
    is_unbiased = options.p == _UNBIASED
    if is_unbiased and not options.hazard:
        raise InputError("--p unbiased needs hazard curves. Give them with --hazard FILE.")
    if not is_unbiased and (options.hazard or options.other_p is not None or options.site):
        raise InputError("--hazard, --site and --other-p have an effect only with --p unbiased.")
    if not options.hazard:
        refuse_without_hazard(options, "--hazard")
    # With hazard curves, --unit is theirs, and converts them.
    unit = None if is_unbiased else options.unit
    models = read_fragility(
        table_source(options.model, options), measure=options.measure, unit=unit
    )
    pivot = (options.other_p, tuple(_hazard(models, options))) if is_unbiased else (options.p, ())
    write_and_report(CatalogueAnalysis(models, options.to, options.beta_u, *pivot), options)


def _hazard(models: FragilityModels, options: argparse.Namespace) -> list[HazardCurves]:
    """Each file's curves on the models' measures, or on all of its own if it shares none."""
    wanted = [model.measure for model in models]
    sets = []
    for path in options.hazard:
        named = [] if options.measure else hazard_file(path, options).measures
        shared = [m for m in named if any(same_measure(m, measure) for measure in wanted)]
        measures: list[str | None] = [*(shared or named)] or [
            wanted[0] if len(set(wanted)) == 1 else None
        ]
        sets += [load_hazard(path, options, measure=measure) for measure in measures]
    return sets
