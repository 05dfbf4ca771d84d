"""`fragui show`: what fragui reads from a file, and how."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from fragui.core.checks import listing
from fragui.core.notices import Caveat
from fragui.formats.choices import UNUSED, Choices
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.loss.reader import read_vulnerability
from fragui.formats.observations.reader import observations_source, states_of
from fragui.formats.recognition import CONTENTS, Understood, understand
from fragui.formats.source import is_workspace
from fragui.studies.catalogue.command.output import models_json, print_models
from fragui.studies.catalogue.command.vulnerability import (
    consequences_json,
    functions_json,
    print_consequences,
    print_functions,
)
from fragui.studies.hazard.command import show_hazard
from fragui.terminal.hazard_options import add_hazard_options, with_other_files
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.table_options import (
    add_observation_options,
    add_table_options,
    observation_choices,
    table_source,
)

_OF_LOSSES: dict[str, tuple[Callable[..., dict[str, Any]], Callable[..., None]]] = {
    "vulnerability": (functions_json, print_functions),
    "consequences": (consequences_json, print_consequences),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="any file that fragui reads")
    parser.add_argument(
        "--as",
        dest="content",
        choices=CONTENTS,
        metavar="WHAT",
        help=f"what it holds, if that is not recognised: {', '.join(CONTENTS)}",
    )
    add_json_flag(parser)
    add_table_options(parser, "FILE")
    add_hazard_options(parser)
    add_observation_options(parser.add_argument_group("reading observations").add_argument)


def run(options: argparse.Namespace) -> None:
    source = observations_source(
        table_source(options.file, options), **observation_choices(options)
    )
    if is_workspace(source):
        raise source.error("this is a saved workspace. Open it in the app, with `fragui FILE`.")
    is_hazard = options.smooth or options.curves_are or options.hazard_files
    content = options.content or ("hazard" if is_hazard else None)
    found = understand(with_other_files(source, options), content)
    value, name = found.result, found.content.name if found.content else ""
    notices: Sequence[Caveat]
    if name == "hazard":
        document, notices = show_hazard(value, options)
    elif name == "fragility":
        if options.measure or options.unit:
            value = read_fragility(source, measure=options.measure, unit=options.unit)
        document, notices = models_json(value), value.notices
        if not options.json:
            print_models(value)
    elif name in _OF_LOSSES:
        if name == "vulnerability" and (options.measure or options.unit):
            value = read_vulnerability(source, measure=options.measure, unit=options.unit)
        as_json, as_text = _OF_LOSSES[name]
        document, notices = as_json(value), value.notices
        if not options.json:
            as_text(value, source.name)
    else:
        if name == "observations" and (options.measure or options.unit):
            found = understand(
                source.choosing(Choices(measure=options.measure, unit=options.unit)), name
            )
        document, notices = _show_other(found, name, options), getattr(found.result, "notices", ())
    columns = _columns(found)
    if options.json:
        print_json({**document, "columns": columns}, notices, options)
        return
    if columns:
        print()
        _print_columns(columns)
    print_notices(notices, options)


def _show_other(found: Understood, name: str, options: argparse.Namespace) -> dict[str, Any]:
    document: dict[str, Any] = {"kind": name, "summary": found.summary}
    if name == "observations":
        columns, groups = found.value
        document |= {
            "format": columns.kind.name,
            "measure": groups[0].measure,
            "unit": groups[0].unit,
        }
        document["groups"] = [
            {"group": g.group, "size": g.size, "states": states_of(g)} for g in groups
        ]
    if not options.json:
        print_table([f"{found.source.name}: {found.summary}."], [])
    return document


def _columns(found: Understood) -> list[dict[str, Any]]:
    """Each column of a plain table with its role, which is None if it is not used."""
    if not (roles := found.roles) or not roles.known.titles:
        return []
    table = roles.table
    return [
        {"number": number, "name": table.header[column], "role": roles.of.get(column)}
        for column, number in enumerate(table.column_numbers)
    ]


def _print_columns(columns: list[dict[str, Any]]) -> None:
    names: dict[str, list[str]] = {}
    for column in columns:
        label = repr(column["name"][:40]) if column["name"] else f"column {column['number']}"
        names.setdefault(column["role"] or UNUSED, []).append(label)
    rows = [(role, listing(labels, 6)) for role, labels in names.items()]
    print_table(["Role", "Columns (change them with --column ROLE=NAME)"], rows, labels=2)
