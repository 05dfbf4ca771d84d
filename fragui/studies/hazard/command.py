"""What `fragui show` prints of a hazard file."""

import argparse
from typing import Any

from fragui.core.checks import InputError, counted, listing
from fragui.core.hazard import HazardCurves
from fragui.core.measures import axis_label
from fragui.core.notices import Caveat
from fragui.formats.hazard.file import HazardFile
from fragui.terminal.hazard_options import answers
from fragui.terminal.output import print_table

_MOST_ROWS = 100


def show_hazard(
    file: HazardFile, options: argparse.Namespace
) -> tuple[dict[str, Any], list[Caveat]]:
    """Return the keys of the JSON, or else print the curves; and return their notices."""
    found = list(file.each_curve(answers(options)))
    if options.site:
        names = list(dict.fromkeys(curves.names[site] for curves, site in found))
        if unknown := [name for name in options.site if name not in names]:
            raise InputError(f"There is no site {unknown[0]!r}. The sites are {listing(names, 5)}.")
        found = [(curves, site) for curves, site in found if curves.names[site] in options.site]
    if options.smooth:
        smooth = {curves: curves.smooth() for curves in dict(found)}
        found = [(smooth[curves], site) for curves, site in found]
    notices = [notice for curves in dict(found) for notice in curves.notices]
    if options.json:
        listed = [_curve_json(curves, site) for curves, site in found]
        return {"kind": "hazard", "format": file.format, "curves": listed}, notices
    curves, site = found[0]
    means = f", the mean of {curves.branches[site]}" if curves.branches else ""
    print(f"{counted(len(found), 'hazard curve')}{means} ({file.format})\n")
    if len(found) == 1:
        _print_points(*found[0])
    else:
        _print_summary(found)
    return {}, notices


def _curve_json(curves: HazardCurves, site: int) -> dict[str, Any]:
    levels, rates = curves.curve(site)
    return {
        "name": curves.names[site],
        "measure": curves.measure,
        "unit": curves.unit,
        "longitude": None if curves.longitudes is None else curves.longitudes[site],
        "latitude": None if curves.latitudes is None else curves.latitudes[site],
        "levels": levels,
        "rates": rates,
        **_uncertainty(curves, site),
    }


def _uncertainty(curves: HazardCurves, site: int) -> dict[str, Any]:
    if not curves.branches:
        return {}
    own = curves.branches[site]
    return {"fractiles" if own.are_fractiles else "weights": own.shares}


def _print_points(curves: HazardCurves, site: int) -> None:
    points = zip(*(values.tolist() for values in curves.curve(site)), strict=True)
    rows = [(level, rate, 1 / rate if rate else None) for level, rate in points]
    print_table([curves.names[site]], [])
    print_table([axis_label(curves), "Annual rate", "Return period (yr)"], rows, labels=0)


def _print_summary(found: list[tuple[HazardCurves, int]]) -> None:
    rows = []
    for curves, site in found[:_MOST_ROWS]:
        levels, rates = curves.curve(site)
        ends = (levels[0], levels[-1], rates[0], rates[-1])
        rows.append([curves.names[site], axis_label(curves), len(levels), *map(float, ends)])
    header = ["Curve", "Measure", "Points", "First level", "Last level", "First rate", "Last rate"]
    print_table(header, rows, labels=2)
    more = f"… and {len(found) - _MOST_ROWS:,} more. " if len(found) > _MOST_ROWS else ""
    print(f"\n{more}Rates are per year. For the points, add --json, or --site and --measure.")
