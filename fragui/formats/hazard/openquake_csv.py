"""OpenQuake's CSV exports of hazard curves.

The first line is a comment with `investigation_time` and `imt`. Over the engine's versions the
levels have been written `poe-0.1`, `0.1`, `0.1:float32` and, for several measures, `PGA-0.1`.
"""

import re
from typing import Any

import numpy as np

from fragui.core.measures import canonical_measure
from fragui.formats.hazard.raw import FoundCurves, NotHazardError, usual_unit
from fragui.formats.hazard.site_rows import NumberedColumns, curves_by_row, find_axes
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.hazard.statistics import is_spread, not_the_mean, only_spreads, statistic_in
from fragui.formats.headers import measure_in
from fragui.formats.quantities import Quantity
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it is in this format."""
    sites, comment = SiteColumns.of(table), " ".join(table.preamble)
    if sites.longitude is None:
        return None
    time = _setting(comment, "investigation[_ ]time")
    single = find_axes(table, least=1)
    marked = [axis for axis in single if axis.before.lower() == "poe" and not axis.after]
    axes = [a for a in single if len(a.columns) > 1 or not a.before or measure_in(a.before)]
    if not (marked or time or ":float" in "".join(table.header).lower()):
        # A map that has lost its first line would pass for a plain table of curves.
        dashed = [a for a in axes if f"{a.before}-" in table.header[a.columns[0]] and a.before]
        if (
            dashed
            and all(a.numbers.max() < 1 and measure_in(a.before) for a in dashed)
            and not table.roles
        ):
            _refuse_maps(table, dashed, comment)
        return None
    if not marked and not table.chosen("probability"):
        _refuse_maps(table, axes, comment)
    kind = _setting(comment, "kind") or statistic_in(table.source.name) or "mean"
    if is_spread(kind):
        raise only_spreads(table.source)
    quantity = Quantity("probability", _years(table, time))
    parts = []
    for axis in marked or axes:
        named = axis.before if axis.before.lower() != "poe" else None
        measure = canonical_measure(named or _setting(comment, "imt"))
        unit: dict[str, Any] = {"unit" if measure else "usual_unit": usual_unit(measure)}
        # Curves are held with two points at least, and a repeated point counts once.
        times = 2 if len(axis.columns) == 1 else 1
        levels, cells = np.tile(axis.numbers, times), table.matrix(axis.columns * times)
        parts += curves_by_row(
            sites, levels, cells, quantity, measure=measure, statistic=kind, **unit
        )
    sites.roles.offer("probability", (c for axis in marked or axes for c in axis.columns))
    return FoundCurves("OpenQuake CSV", parts, not_the_mean([kind]), sites.roles)


def _setting(comment: str, key: str) -> str | None:
    match = re.search(rf"\b{key}\s*=\s*['\"]*((?:\([\d.,]+\)|[^\s,;'\"])+)", comment, re.IGNORECASE)
    return match[1] if match else None


def _years(table: Table, time: str | None) -> float | None:
    if time is None or time == "None":
        return None
    if not re.fullmatch(r"\d+(\.\d*)?([eE][-+]?\d+)?", time) or not float(time):
        raise table.error(f"investigation_time must be a number of years, but is {time!r}.")
    return float(time)


def _refuse_maps(table: Table, axes: list[NumberedColumns], comment: str) -> None:
    """A map's `PGA-0.1` is the motion at a probability; an old curve's is the reverse."""
    name = table.source.name.lower()

    def is_curve(axis: NumberedColumns) -> bool:
        if not axis.before:
            return not axis.after
        cells = table.take(slice(1000)).matrix(axis.columns)
        rises = (np.diff(axis.numbers) > 0).all()
        if not measure_in(axis.before) or cells.max() > 1 or not rises:
            return False
        if len(axis.numbers) >= 7 or axis.numbers.max() >= 1:
            return True
        # A probability falls faster than its level rises, so a map's motion falls more slowly.
        ends = cells[(cells[:, [0, -1]] > 0).all(axis=1)][:, [0, -1]]
        fall = np.median(ends[:, 0] / ends[:, 1]) if len(ends) else 0
        is_steep = fall * axis.numbers[0] > axis.numbers[-1]
        return bool(is_steep or ("curve" in name and "generated_by" not in comment))

    if not axes or not all(map(is_curve, axes)):
        raise NotHazardError(
            table.error(
                "this OpenQuake export is a hazard map, a spectrum or another result, but hazard "
                "curves are needed. Export `hcurves`, whose columns are named like poe-0.1. If "
                "the cells are probabilities, say so (--column probability=NAME)."
            )
        )
