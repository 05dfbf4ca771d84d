"""Seattle's hazard curves by kind of earthquake, from the USGS 2008 model."""

import csv
from functools import cache

import numpy as np

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError, listing
from fragui.core.hazard import HazardCurves
from fragui.core.measures import canonical_measure
from fragui.demo.cities import CITY_MEASURES

# Crustal earthquakes are those on mapped faults and those of the background grid.
_ROWS = {"Crustal": ("Fault", "Grid"), "Intraslab": ("Slab",), "Interface": ("Interface",)}


@cache
def seattle_sources(measure: str = "SA(1.0)") -> HazardCurves:
    """Return Seattle's crustal, intraslab and subduction interface hazard curves, a row for each.

    At each level they add up to Seattle's curve in `us_cities`, and its caveats apply.

    Parameters
    ----------
    measure : str, default "SA(1.0)"
        ``"PGA"``, ``"SA(0.2)"``, ``"SA(0.3)"`` or ``"SA(1.0)"``.

    Returns
    -------
    HazardCurves
        A row for each source, for `SourceRisk`.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.seattle_sources("PGA").names
    ('Crustal', 'Intraslab', 'Interface')
    """
    code = CITY_MEASURES.get(canonical_measure(measure) or "")
    if code is None:
        raise InputError(
            f"Seattle's sources have no curves for {measure}. They have "
            f"{listing(list(CITY_MEASURES), 4)}; for another measure, load your own."
        )
    text = (DEMO_DATA / "hazard" / f"usgs2008_{code}_seattle_by_source.csv").read_text("utf-8")
    header, *rows = csv.reader(text.splitlines())
    rates = {row[0]: np.array(row[3:], dtype=float) for row in rows}
    return HazardCurves(
        np.array(header[3:], dtype=float),
        np.array([sum(rates[row] for row in parts) for parts in _ROWS.values()]),
        names=list(_ROWS),
        measure=measure,
        unit="g",
    )
