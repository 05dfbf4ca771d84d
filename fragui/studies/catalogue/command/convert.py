"""`fragui convert`: write a fragility model in another format, or hazard curves as a table."""

import argparse

from fragui.core.checks import InputError, counted, listing
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.writer import format_for
from fragui.formats.hazard.file import HazardFile
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.hazard.writer import hazard_bytes, names_workbook
from fragui.formats.output import write_file
from fragui.formats.recognition import understand
from fragui.studies.catalogue.analysis import CatalogueAnalysis
from fragui.studies.catalogue.command.output import add_file_arguments, write_and_report
from fragui.terminal.hazard_options import (
    add_hazard_options,
    answers,
    chosen_sites,
    with_other_files,
)
from fragui.terminal.output import print_json, print_notices, print_table
from fragui.terminal.table_options import add_table_options, table_source

_OF_HAZARD = ("poe_years", "annual_rates", "site", "smooth", "curves_are", "hazard_files")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(
        parser,
        default_format="NRML for .xml, xlsx for .xlsx, else a plain table",
        also="; or a file of hazard curves",
    )
    add = parser.add_argument
    add("--id", action="append", help="write only this model; may be repeated")
    add("--measure", metavar="M", help="the measure, if the file names none; or a hazard's to keep")
    add("--unit", metavar="U", help="the unit, if the file names none; or a hazard's new one")
    add_table_options(parser, "MODEL")
    add_hazard_options(parser, scale=False)


def run(options: argparse.Namespace) -> None:
    source = table_source(options.model, options)
    if any(getattr(options, name) for name in _OF_HAZARD):
        _convert_hazard(open_hazard(with_other_files(source, options)), options)
        return
    try:
        models = read_fragility(source, measure=options.measure, unit=options.unit)
    except InputError:
        found = understand(source)
        if not found.content or found.content.name != "hazard":
            raise
        _convert_hazard(found.result, options)
        return
    chosen = models[options.id] if options.id else models
    write_and_report(CatalogueAnalysis(chosen, options.to or format_for(options.output)), options)


def _convert_hazard(file: HazardFile, options: argparse.Namespace) -> None:
    if options.id:
        raise InputError(f"{file.name} holds hazard curves. Choose with --site, and not --id.")
    if options.to not in (None, "table", "xlsx"):
        raise InputError(
            f"{file.name} holds hazard curves, which are written --to table or --to xlsx."
        )
    said = answers(options)
    every = [file.curves(said)] if options.measure else file.sets(said).values()
    sets = [chosen_sites(curves, options) for curves in every]
    as_workbook = options.to == "xlsx" if options.to else names_workbook(options.output)
    content, told = hazard_bytes(sets, as_workbook=as_workbook)
    write_file(options.output, content, overwrite=options.overwrite)
    notices = [*(notice for curves in sets for notice in curves.notices), *told]
    if options.json:
        written = [{"measure": c.measure, "unit": c.unit, "sites": len(c)} for c in sets]
        print_json(
            {"output": options.output, "kind": "hazard", "measures": written}, notices, options
        )
        return
    count = counted(sum(map(len, sets)), "hazard curve")
    measures = listing([curves.measure or "an unnamed measure" for curves in sets])
    print_table([f"Wrote {options.output}: {count} of {measures}, as annual rates."], [])
    print_notices(notices, options)
