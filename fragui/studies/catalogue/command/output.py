"""How the commands print and write fragility models."""

import argparse
from collections.abc import Iterable
from typing import Any

from fragui.core.damage_states import Curve
from fragui.core.fragility import LIMITS
from fragui.core.measures import axis_label
from fragui.formats.choices import Choices
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.fragility.writer import FORMATS
from fragui.formats.output import write_file
from fragui.formats.source import Source
from fragui.studies.catalogue.analysis import CatalogueAnalysis
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table

_MOST_ROWS = 40


def models_json(models: FragilityModels) -> dict[str, Any]:
    """The keys of `fragui show`, apart from the notices."""
    return {
        "kind": "fragility",
        "format": models.format,
        "models": [
            {
                "id": name,
                "measure": model.measure,
                "unit": model.unit,
                "states": [{"name": c.name, **c.numbers, **_family(c), **c.limits} for c in model],
            }
            for name, model in zip(models.ids, models, strict=True)
        ],
        "skipped": [entry._asdict() for entry in models.skipped],
    }


def _family(curve: Curve) -> dict[str, float]:
    return {**curve.dispersions, "hclpf": curve.lognormal.hclpf} if curve.dispersions else {}


def _remarks(curve: Curve) -> str:
    levels = curve.numbers.get("levels", ())
    table = [f"{len(levels)} levels, {levels[0]:g} to {levels[-1]:g}"] if len(levels) else []
    if family := _family(curve):
        table.append("βr {beta_r:.3g}, βu {beta_u:.3g}, HCLPF {hclpf:.3g}".format(**family))
    return "; ".join([*table, *(f"{LIMITS[key]} {x:g}" for key, x in curve.limits.items() if x)])


def print_models(models: FragilityModels) -> None:
    """Print a line for each state, and one for each entry that gives no curves."""
    print_table([f"{models.name}: {_count(models)} ({models.format})"], [])
    print()
    rows = [
        [
            *((name, axis_label(model)) if curve is model[0] else ("", "")),
            curve.name,
            *(curve.numbers.get(key) for key in ("median", "beta")),
            _remarks(curve),
        ]
        for name, model in zip(models.ids, models, strict=True)
        for curve in model
    ]
    print_table(["Model", "Measure", "State", "Median", "β", ""], rows, labels=3)
    if models.skipped:
        print()
        print_table(["Skipped", "Because"], models.skipped, labels=2)


def add_file_arguments(
    parser: argparse.ArgumentParser,
    *,
    default_format: str,
    formats: Iterable[str] = FORMATS,
    also: str = "",
) -> None:
    """The arguments of a command that reads one model file and writes another."""
    parser.add_argument(
        "model", metavar="MODEL", help=f"NRML, pelicun, IN-CORE or a plain table{also}"
    )
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="the file to write")
    parser.add_argument(
        "--to", choices=list(formats), help=f"the format to write (default: {default_format})"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_json_flag(parser)


def write_and_report(analysis: CatalogueAnalysis, options: argparse.Namespace) -> None:
    """Write the output, and tell what it holds by reading it back."""
    models, (content, notices) = analysis.rotated, analysis.write()
    # A file that keeps its own layout needs the same choices again.
    origin = models.origin(whole=True) if analysis.format is None else None
    written = read_fragility(Source("The data", content, origin.choices if origin else Choices()))
    write_file(options.output, content, overwrite=options.overwrite)
    notices = (*models.notices, *notices)
    if options.json:
        pivots = (
            {"pivots": dict(zip(models.ids, models.pivots, strict=True))} if models.pivots else {}
        )
        print_json({"output": options.output, **models_json(written), **pivots}, notices, options)
    else:
        if models.pivots:
            _print_changes(analysis.models, models)
        print_table([f"Wrote {options.output}: {_count(written)} ({written.format})."], [])
        print_notices(notices, options)


def _count(models: FragilityModels) -> str:
    return "1 fragility model" if len(models) == 1 else f"{len(models):,} fragility models"


def _print_changes(models: FragilityModels, rotated: FragilityModels) -> None:
    rows = []
    for name, before, after, pivots in zip(
        models.ids, models, rotated, rotated.pivots, strict=True
    ):
        for old, new, p in zip(before, after, pivots, strict=True):
            numbers = (curve.numbers.get(key) for curve in (old, new) for key in ("median", "beta"))
            rows.append([name, old.name, *numbers, p])
    print_table(["Model", "State", "θ", "βd", "θ′", "βc", "p"], rows[:_MOST_ROWS], labels=2)
    if len(rows) > _MOST_ROWS:
        print(f"and {len(rows) - _MOST_ROWS:,} more curves")
    print()
