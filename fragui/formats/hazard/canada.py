"""The tables of mean hazard for the localities of the National Building Code of Canada.

The layout is inverted: annual probabilities name the columns, and the cells are ground motions.
`Parameter` is PGA, PGV or a spectral period in seconds.
"""

from dataclasses import replace

from fragui.core.labels import simplify
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.hazard.site_rows import curves_by_row, find_axes
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.headers import read_titles
from fragui.formats.quantities import UNKNOWN, Quantity
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it is in this format."""
    axes = find_axes(table)
    if not {"longitude", "latitude", "parameter"} <= set(map(simplify, table.header)) or not axes:
        return None
    axis = axes[0]
    if axis.before or axis.after or axis.numbers.max() > 0.1:
        return None
    titles = read_titles(table.preamble)
    parts = curves_by_row(
        SiteColumns.of(table),
        axis.numbers,
        table.matrix(axis.columns),
        titles.quantity if titles.quantity.years else UNKNOWN,
        inverted=True,
        unit=titles.unit,
        usual_quantity=Quantity("probability", 1.0),
    )
    parts = [replace(part, usual_unit="m/s" if part.measure == "PGV" else "g") for part in parts]
    return FoundCurves("Canada NBCC table", parts)
