"""A liquefaction grid: its map (the study's Fig. 1), its cells against the thresholds, and Htot."""

import numpy as np

from fragui.charts import colors
from fragui.charts.basemap import map_chart
from fragui.charts.chart import Axis, Chart, ColorScale, span_of
from fragui.charts.marks import Boxes, HorizontalRule, Mark, Points, Raster, Span, VerticalRule
from fragui.charts.table import Column, ResultTable, table_of
from fragui.core.checks import Floats
from fragui.fitting.arrays import Flags, Integers
from fragui.studies.fit.analysis.htot import HtotAnalysis

_MOST_POINTS = 6000
_MOST_PIXELS = 500
# Cells that fill less of their lattice than this would be specks.
_LEAST_FILLED = 0.05
_PROBABILITY = "Probability of liquefaction"
_LEFT_OUT = "Not counted"


def cells_chart(analysis: HtotAnalysis, event: str) -> Chart:
    """Draw an event's cells, and the thresholds that decide which of them count."""
    grid = analysis.grid
    rows = grid.rows[event][:: 1 + len(grid.rows[event]) // _MOST_POINTS]
    x = (grid.area if grid.shaking is None else grid.shaking)[rows]
    y, counted = grid.probability[rows], analysis.counted[rows]
    marks = [
        Points(x[counted], y[counted], color=colors.ORIGINAL, size=6, label="Counted"),
        Points(x[~counted], y[~counted], color=colors.FAINT, size=6, label=_LEFT_OUT),
        HorizontalRule(analysis.probability_threshold, color=colors.MUTED, dash="dashed"),
        VerticalRule(analysis.shaking_threshold or np.nan, color=colors.MUTED, dash="dashed"),
    ]
    cells = "Cells" if len(rows) == len(grid.rows[event]) else "Some cells"
    return Chart(
        f"{cells}: {event or grid.table.source.name}",
        Axis(grid.shaking_name or "Area", name="shaking" if grid.shaking_name else "area"),
        Axis("Probability", name="probability", style="percent"),
        marks,
    )


def htot_map(analysis: HtotAnalysis, event: str) -> Chart:
    """Draw an event's cells where they lie, coloured by probability if they count."""
    grid = analysis.grid
    if (positions := grid.positions) is None:
        raise grid.table.source.error(
            "a map needs each cell's position. Add columns Longitude and Latitude, or x and y. "
            + " ".join(notice for notice in grid.notices if notice.code == "not-read")
        )
    rows = grid.rows[event]
    east, north = positions.east[rows], positions.north[rows]
    if positions.in_degrees and (np.ptp(east) > 180 or east.min() > 180):
        east = (east + 330) % 360 - 330 if np.ptp(east) > 180 else east - 360
    cells = east, north, grid.probability[rows], analysis.counted[rows]
    raster = _as_raster(*cells)
    marks, x, y = raster or _as_points(*cells)
    # The same for every event and threshold, so that colours can be compared.
    span = span_of([0, grid.probability.max()])
    scale = ColorScale(_PROBABILITY, (0, min(span[1], 1)), name="probability", style="percent")
    title = f"{event or grid.table.source.name}: Htot = {analysis.amount(event)}"
    title += " (some cells shown)" * (not raster and len(rows) >= _MOST_POINTS)
    if positions.in_degrees:
        return map_chart(title, x, y, marks, scale=scale, legend="above")
    across, up = (
        Axis(positions.names[0], name="easting", span=x),
        Axis(positions.names[1], name="northing", span=y),
    )
    return Chart(title, across, up, marks, scale=scale, legend="above", aspect=1)


_Drawn = tuple[list[Mark], Span, Span]


def _as_points(east: Floats, north: Floats, probability: Floats, counted: Flags) -> _Drawn:
    shown = np.arange(len(east)) % (1 + len(east) // _MOST_POINTS) == 0
    size = float(np.clip(300 / np.sqrt(shown.sum()), 4, 12))
    grey, inked = shown & ~counted, shown & counted
    marks: list[Mark] = [
        Points(
            east[grey], north[grey], size=size, color=colors.FAINT, outline=None, label=_LEFT_OUT
        ),
        Points(east[inked], north[inked], size=size, values=probability[inked], outline=None),
    ]
    x, y = (
        (float(side.min() - margin), float(side.max() + margin))
        for margin in [0.05 * max(np.ptp(east), np.ptp(north)) or 1]
        for side in (east, north)
    )
    return marks, x, y


def _as_raster(east: Floats, north: Floats, probability: Floats, counted: Flags) -> _Drawn | None:
    """Return cells that lie on a lattice: all in grey, under a picture of those that count."""
    if not (across := _lattice(east)) or not (up := _lattice(north)):
        return None
    (column, x), (row, y) = across, up
    shape = row.max() + 1, column.max() + 1
    if len(east) < _LEAST_FILLED * shape[0] * shape[1]:
        return None
    values, present = np.full(shape, np.nan), np.zeros(shape, dtype=int)
    values[row[counted], column[counted]], present[row, column] = probability[counted], 1
    every = 1 + max(shape) // _MOST_PIXELS
    values, present = values[::every, ::every], present[::every, ::every]
    # One box for each run of cells along a row.
    edges = np.diff(present, axis=1, prepend=0, append=0)
    (line, start), end = np.nonzero(edges > 0), np.nonzero(edges < 0)[1]
    xs, ys = np.linspace(*x, present.shape[1] + 1), np.linspace(*y, present.shape[0] + 1)
    ground = Boxes(xs[start], xs[end], ys[line], ys[line + 1], color=colors.FAINT, label=_LEFT_OUT)
    return [ground, Raster(x, y, values)], x, y


def _lattice(centres: Floats) -> tuple[Integers, Span] | None:
    """Return each centre's place among even steps, which may be rounded, and the outer edges."""
    distinct, which = np.unique(centres, return_inverse=True)
    if len(gaps := np.diff(distinct)) == 0:
        return None
    places = np.r_[0, np.round(gaps / np.median(gaps)).cumsum()]
    step = np.ptp(distinct) / places[-1]
    strays = np.abs(distinct - distinct[0] - places * step).max() > 0.2 * step
    if strays or np.diff(places).min() == 0:
        return None
    return places.astype(np.intp)[which], (distinct[0] - step / 2, distinct[-1] + step / 2)


def htot_table(analysis: HtotAnalysis) -> ResultTable:
    events, unit = analysis.events, analysis.grid.area_unit
    columns: dict[str, Column] = {
        "Event": ([row["event"] or "The grid" for row in events], ""),
        f"Htot ({unit})" if unit else "Htot": ([row["htot"] for row in events], ".6g"),
        "Cells": ([row["cells"] for row in events], ",.0f"),
        "Counted": ([row["cells_counted"] for row in events], ",.0f"),
    }
    return table_of("Htot of each event", columns)
