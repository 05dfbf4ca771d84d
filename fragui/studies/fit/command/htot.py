"""`fragui htot`: the area that is expected to liquefy, from a grid of cells."""

import argparse

from fragui.core.checks import non_negative
from fragui.core.notices import Caveat
from fragui.formats.observations.grid import Grid, read_grid
from fragui.studies.fit.analysis.htot import (
    USUAL_PGA,
    USUAL_PROBABILITY,
    HtotAnalysis,
    usual_shaking,
)
from fragui.terminal.output import add_json_flag, print_json, print_notices, print_table
from fragui.terminal.table_options import add_table_options, table_source

_THRESHOLDS = ("probability_threshold", "shaking_threshold")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("grid", metavar="GRID", help="a row for each cell: Probability, Area, and PGA or PGV")
    add(
        "--probability-threshold",
        type=float,
        metavar="P",
        help=f"the least probability that counts (default: {USUAL_PROBABILITY})",
    )
    add(
        "--shaking-threshold",
        type=float,
        metavar="X",
        help=f"the least shaking that counts, in the grid's unit (default for PGA: {USUAL_PGA} g)",
    )
    add("--event", metavar="NAME", help="only this one of those in a column Event")
    add("--map", metavar="FILE", help="draw the cells by their positions, as .png or .svg")
    add("--overwrite", action="store_true", help="replace FILE if it exists")
    add_json_flag(parser)
    add_table_options(parser, "GRID")


def run(options: argparse.Namespace) -> None:
    source = table_source(options.grid, options)
    if source.choices.measure or source.choices.unit:
        raise source.error(
            "--as-measure and --as-unit do not apply to a grid. Name its column of shaking anew, "
            "as in --label 'PGA=PGA (g)'."
        )
    grid, least = read_grid(source), options.probability_threshold
    analysis = HtotAnalysis(
        grid, USUAL_PROBABILITY if least is None else least, _shaking_threshold(grid, options)
    )
    rows = analysis.events
    if options.event is not None:
        rows = [rows[list(grid.rows).index(analysis.event_named(options.event))]]
    if options.map:
        _write_map(analysis, options)
    notices = [*analysis.notices, *_assumed(grid, options)]
    if options.json:
        limits = {name: getattr(analysis, name) for name in _THRESHOLDS}
        about = {"unit": grid.area_unit, "shaking": grid.shaking_name or None, "map": options.map}
        print_json({"events": rows, **limits, **about}, notices, options)
        return
    print_table([f"{source.name}: Htot over the cells with {analysis.rule}."], [])
    title = f"Htot ({grid.area_unit})" if grid.area_unit else "Htot"
    cells = [
        (row["event"] or "The grid", f"{row['htot']:.6g}", row["cells"], row["cells_counted"])
        for row in rows
    ]
    print()
    print_table(["Event", title, "Cells", "Counted"], cells)
    print()
    if options.map:
        print_table([f"Wrote {options.map}."], [])
    print_notices(notices, options)


def _shaking_threshold(grid: Grid, options: argparse.Namespace) -> float:
    if options.shaking_threshold is not None:
        return non_negative(options.shaking_threshold, "The shaking threshold")
    if grid.shaking is None:
        return 0.0
    if usual := usual_shaking(grid):
        return usual
    raise grid.table.source.error(
        f"what is the least {grid.shaking_name!r} that counts? Give --shaking-threshold in that "
        "column's unit, or 0 for every cell. Only PGA with its unit has a default."
    )


def _assumed(grid: Grid, options: argparse.Namespace) -> list[Caveat]:
    usable = _THRESHOLDS[:1] if grid.shaking is None else _THRESHOLDS
    flags = [f"--{name.replace('_', '-')}" for name in usable if getattr(options, name) is None]
    text = (
        f"The default is used for {' and '.join(flags)}. The liquefaction study states no values: "
        "give those with which your curves' Htot was found."
    )
    return [Caveat("assumed-value", text)] * bool(flags)


def _write_map(analysis: HtotAnalysis, options: argparse.Namespace) -> None:
    from fragui.charts.image import write_image  # Matplotlib is slow to load.
    from fragui.studies.fit.figures.htot import htot_map

    events = list(analysis.grid.rows) if options.event is None else [options.event]
    if len(events) > 1:
        raise analysis.grid.table.source.error(
            f"a map shows one event, but there are {len(events):,}. Choose one, "
            f"as in --event {events[0]!r}."
        )
    write_image(options.map, [htot_map(analysis, events[0])], overwrite=options.overwrite)
