"""`fragui show`: what fragui reads from a hazard or fragility file."""

import argparse

from fragui.core.checks import InputError
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.reading import NotFragilityError
from fragui.formats.hazard.file import HazardFile
from fragui.formats.hazard.raw import NotHazardError
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.source import Source
from fragui.studies.catalogue.command.output import models_json, print_models
from fragui.studies.hazard.command import show_hazard
from fragui.terminal.hazard_options import add_hazard_options
from fragui.terminal.output import add_json_flag, print_json, print_notices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="hazard curves or a fragility model")
    add_hazard_options(parser)
    add_json_flag(parser)


def run(options: argparse.Namespace) -> None:
    source = Source.from_path(options.file)
    try:
        models = read_fragility(source, measure=options.measure, unit=options.unit)
    except NotFragilityError as refusal:
        show_hazard(_as_hazard(source, refusal), options)
        return
    if options.json:
        print_json(models_json(models), models.notices, options)
    else:
        print_models(models)
        print_notices(models.notices, options)


def _as_hazard(source: Source, as_fragility: NotFragilityError) -> HazardFile:
    """If the file is neither kind, give the refusal of the reader that came closer."""
    try:
        return open_hazard(source)
    except NotHazardError as refusal:
        if refusal.is_fragility:
            raise as_fragility from None
        raise InputError(f"{refusal} Nor is it a fragility model.") from None
