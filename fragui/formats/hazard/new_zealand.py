"""Downloads from the web app of New Zealand's National Seismic Hazard Model.

A row is one site, Vs30, measure (`period`) and statistic, under `annual poe - 0.1 g` and so on.
"""

import numpy as np

from fragui.core.labels import simplify
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.hazard.site_rows import curves_by_row, find_axes
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.headers import unit_in
from fragui.formats.quantities import Quantity
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it is in this format."""
    axis = next((axis for axis in find_axes(table) if simplify(axis.before) == "annual poe"), None)
    statistic = table.find("statistic") if axis else None
    if axis is None or statistic is None:
        return None
    order = np.argsort(axis.numbers)
    columns = [axis.columns[index] for index in order]
    cells = table.matrix(columns, allow_missing=True)
    # The app leaves out a probability of exactly 0, so that the row ends early.
    tail = np.logical_and.accumulate(np.isnan(cells)[:, ::-1], axis=1)[:, ::-1]
    cells = np.where(tail, 0, cells)
    if np.isnan(cells).any():
        row, point = np.argwhere(np.isnan(cells))[0]
        raise table.error(
            "a probability is missing. Download it again.", row=row, column=columns[point]
        )
    parts = curves_by_row(
        SiteColumns.of(table),
        axis.numbers[order],
        cells,
        Quantity("probability", 1.0),
        unit=unit_in(axis.after),
    )
    return FoundCurves("New Zealand NSHM CSV", parts)
