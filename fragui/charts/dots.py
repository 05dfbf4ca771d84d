"""Values by site or by state, as rows of dots, with their intervals where they have any."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, padded_span
from fragui.charts.marks import Line, Mark, Points, joined
from fragui.charts.parts import site_axis
from fragui.core.checks import Floats

_MOST_ROWS = 40


def dots_chart(
    title: str, axis: Axis, rows: Sequence[str], series: Sequence[str], *values: Floats
) -> Chart:
    """`values` have a row for each of `rows` and a column for each of `series`.

    They are the dots, or the dots and then their lower and upper bounds.
    """
    arrays = np.reshape(values, (len(values), len(rows), len(series)))
    if len(rows) == 1 < len(series):
        title, rows, series, arrays = f"{title}: {rows[0]}", series, [""], arrays.swapaxes(1, 2)
    every = slice(None, None, -(-len(rows) // _MOST_ROWS))
    shown, arrays = rows[every], arrays[:, every]
    span = padded_span(arrays, log=axis.log)
    marks: list[Mark] = []
    for column, name in enumerate(series):
        middle, *bounds = arrays[..., column]
        y, ink = -np.arange(len(shown), dtype=float), colors.series(column)
        if bounds:
            y -= 0.7 * (column - (len(series) - 1) / 2) / len(series)
            # A bound of 0 or infinity runs to the figure's edge.
            marks.append(Line(*joined(np.clip(bounds, *span).T, y[:, None]), color=ink, width=1.4))
        marks.append(Points(middle, y, color=ink, label=name if len(series) > 1 else ""))
    some = f" ({len(shown)} of {len(rows):,} shown)" * (len(shown) < len(rows))
    return Chart(title + some, replace(axis, span=span), site_axis(shown), marks, legend="above")
