"""A demand model from a table of intensities, median demands and dispersions."""

import re

from fragui.core.checks import InputError
from fragui.core.measures import canonical_unit
from fragui.core.risk.demand import TabulatedDemand
from fragui.formats.hazard.headings import measure_in, unit_in
from fragui.formats.source import SourceLike
from fragui.formats.tables.reader import read_table

_DISPERSION = re.compile(r"beta|β|dispersion|sigma|σ", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]\s*$")


def read_demand(source: SourceLike) -> TabulatedDemand:
    """Read three columns: the intensity, the median demand and its dispersion.

    A header is optional. It may put the dispersion first or second, and name measure and units.

    >>> demand = read_demand("PGA (g),Drift (%),beta\\n0.1,0.2,0.3\\n1,2,0.4\\n")
    >>> demand.measure, demand.unit, demand.demand_unit
    ('PGA', 'g', '%')
    """
    table = read_table(source)
    if table.width != 3:
        raise table.error(
            f"a demand table needs 3 columns (intensity, median demand, dispersion), but this "
            f"has {table.width}."
        )
    named = [column for column in range(3) if _DISPERSION.search(table.header[column])]
    dispersion = named[0] if len(named) == 1 else 2
    level, median = (column for column in range(3) if column != dispersion)
    if "median" in table.header[level].lower() and "median" not in table.header[median].lower():
        level, median = median, level
    bracketed = _IN_BRACKETS.search(table.header[median])
    unit = canonical_unit(bracketed[1]) if bracketed and bracketed[1] != "-" else None
    # The reader has already turned a cell such as "2%" into 0.02.
    if unit == "%" and any("%" in cell for cell in table.text(median)):
        unit = "ratio"
    columns = [table.numbers(column) for column in (level, median, dispersion)]
    try:
        return TabulatedDemand(
            *columns,
            measure=measure_in(table.header[level]),
            unit=unit_in(table.header[level]),
            demand_unit=unit,
        )
    except InputError as error:
        raise table.error(str(error)[0].lower() + str(error)[1:]) from None
