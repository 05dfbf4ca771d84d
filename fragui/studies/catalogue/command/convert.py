"""`fragui convert`: write a fragility model in another format."""

import argparse

from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.writer import format_for
from fragui.studies.catalogue.analysis import CatalogueAnalysis
from fragui.studies.catalogue.command.output import add_file_arguments, write_and_report
from fragui.terminal.table_options import add_table_options, table_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, default_format="NRML for .xml, xlsx for .xlsx, else a plain table")
    parser.add_argument("--id", action="append", help="write only this model; may be repeated")
    parser.add_argument("--measure", metavar="M", help="the measure, if the file names none")
    parser.add_argument("--unit", metavar="U", help="the unit, if the file names none")
    add_table_options(parser, "MODEL")


def run(options: argparse.Namespace) -> None:
    models = read_fragility(
        table_source(options.model, options), measure=options.measure, unit=options.unit
    )
    chosen = models[options.id] if options.id else models
    write_and_report(CatalogueAnalysis(chosen, options.to or format_for(options.output)), options)
