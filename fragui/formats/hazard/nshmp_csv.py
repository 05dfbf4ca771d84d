"""The CSV files of the USGS's nshmp-haz: `name,lon,lat`, then annual rates under each level."""

from fragui.core.labels import simplify
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.hazard.site_rows import curves_by_row, find_axes
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.headers import read_titles
from fragui.formats.quantities import RATES, UNKNOWN
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it is in this format. Without `name` it could be any program's."""
    axes = find_axes(table)
    if not {"name", "lon", "lat"} <= set(map(simplify, table.header)) or len(axes) != 1:
        return None
    (axis,) = axes
    titles = read_titles(table.preamble)
    # The same layout with return periods or probabilities on top is a plain table.
    if (
        axis.before
        or axis.after
        or titles.quantity not in (UNKNOWN, RATES)
        or not axis.numbers.min() < 1 <= 5 * axis.numbers.max()
    ):
        return None
    parts = curves_by_row(
        SiteColumns.of(table),
        axis.numbers,
        table.matrix(axis.columns),
        titles.quantity,
        measure=titles.measure,
        unit=titles.unit,
        # The program can be set to write probabilities, in a file that looks the same.
        usual_quantity=RATES,
        usual_unit="g",
    )
    return FoundCurves("nshmp-haz CSV", parts)
