"""The flags with which every command reads a hazard file."""

import argparse

from fragui.core.checks import InputError
from fragui.core.hazard import HazardCurves
from fragui.core.measures import GROUND_DEFORMATION, same_measure
from fragui.core.risk.events import EventCurves
from fragui.formats.hazard.bundle import bundled
from fragui.formats.hazard.events import event_curves
from fragui.formats.hazard.file import Answers, HazardFile, looks_like_probabilities
from fragui.formats.hazard.pooling import CURVES_ARE
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.quantities import UNKNOWN
from fragui.formats.source import Source
from fragui.terminal.table_options import asking_about, refuse_unused, table_source


def add_hazard_options(parser: argparse.ArgumentParser, *, scale: bool = True) -> None:
    """Add the flags. Without `scale`, the command has a --measure and a --unit of its own."""
    group = parser.add_argument_group("reading hazard curves")
    if scale:
        group.add_argument(
            "--measure",
            metavar="M",
            help="such as 'SA(1.0)': chooses among a file's measures, or names its only one",
        )
        group.add_argument(
            "--unit",
            metavar="U",
            help="such as g: the levels' unit if the file states none, else one to convert to",
        )
    numbers = group.add_mutually_exclusive_group()
    numbers.add_argument(
        "--poe-years",
        type=float,
        metavar="T",
        help="a file that does not say so holds probabilities of exceedance in T years",
    )
    numbers.add_argument(
        "--annual-rates",
        action="store_true",
        help="a file that does not say so holds annual rates of exceedance",
    )
    group.add_argument(
        "--site", action="append", metavar="NAME", help="use only this site; may be repeated"
    )
    group.add_argument(
        "--smooth", action="store_true", help="let the curves bend between their levels"
    )
    group.add_argument(
        "--curves-are",
        choices=CURVES_ARE,
        metavar="WHAT",
        help="sites (the default), or each site's uncertainty: branches (with weights), "
        "equal-branches or fractiles",
    )
    group.add_argument(
        "--hazard-files",
        nargs="+",
        metavar="FILE",
        help="more files of the same hazard, such as OpenQuake's realizations and their weights",
    )


def answers(options: argparse.Namespace, measure: str | None = None) -> Answers:
    return Answers(
        options.measure or measure,
        options.unit,
        options.poe_years,
        options.annual_rates,
        options.curves_are,
    )


def chosen_sites(curves: HazardCurves, options: argparse.Namespace) -> HazardCurves:
    chosen = curves[list(dict.fromkeys(options.site))] if options.site else curves
    return chosen.smooth() if options.smooth else chosen


def with_other_files(source: Source, options: argparse.Namespace) -> Source:
    return bundled([source, *map(Source.from_path, options.hazard_files or ())])


def refuse_without_hazard(options: argparse.Namespace, needed: str, *allowed: str) -> None:
    """For a hazard file that is optional, and was not given."""
    for name in ("smooth", "curves_are", "hazard_files"):
        if getattr(options, name) and name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} describes {needed}. Give that too.")
    refuse_unused(options, "hazard", needed)


def hazard_file(path: str, options: argparse.Namespace) -> HazardFile:
    with asking_about(options, "hazard"):
        return open_hazard(with_other_files(table_source(path, options, "hazard"), options))


def load_hazard(
    path: str, options: argparse.Namespace, *, measure: str | None = None
) -> HazardCurves:
    """Read a file as the flags say. `measure`, the fragility's, chooses if the file has several."""
    file, told = _file_on(path, options, measure)
    try:
        curves = file.curves(told)
    except InputError as error:
        is_open = file.question == "years" or (
            file.question and any(map(looks_like_probabilities, file.parts))
        )
        if is_open and told.quantity == UNKNOWN and hasattr(options, "per_event"):
            raise InputError(f"{error} For chances in one earthquake, add --per-event.") from None
        raise
    return chosen_sites(curves, options)


def load_events(path: str, options: argparse.Namespace, *, measure: str | None) -> EventCurves:
    """The same for each source's chances in one earthquake."""
    file, told = _file_on(path, options, measure)
    return EventCurves.of(chosen_sites(event_curves(file, told.measure, told.unit).curves, options))


def _file_on(
    path: str, options: argparse.Namespace, measure: str | None
) -> tuple[HazardFile, Answers]:
    file = hazard_file(path, options)
    hint = None if file.measures or options.measure else file.suggested_measure
    if not same_measure(hint, measure) and (hint, measure) != ("PGD", GROUND_DEFORMATION):
        raise InputError(
            f"The fragility is on {measure}, but the name of {file.name} suggests {hint}, and the "
            "file itself names no measure. Say which it holds with --measure."
        )
    return file, answers(options, measure if len(file.measures) > 1 else None)
