"""Hazard curves for 30 US cities, computed from the USGS 2008 National Seismic Hazard Model."""

from dataclasses import replace
from functools import cache

import numpy as np

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError, listing
from fragui.core.hazard import HazardCurves
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat
from fragui.formats.hazard.reader import read_hazard
from fragui.formats.tables.reader import read_table

_FOLDER = DEMO_DATA / "hazard"
CITY_MEASURES = {"PGA": "PGA", "SA(0.2)": "SA0P2", "SA(0.3)": "SA0P3", "SA(1.0)": "SA1P0"}
NOT_FOR_DESIGN = Caveat(
    "example-hazard",
    "The built-in hazard curves are computed from the USGS's 2008 model, for rock. They are no "
    "official USGS product, and not for design.",
)


@cache
def us_cities(measure: str = "SA(1.0)") -> HazardCurves:
    """Return mean hazard curves on rock (Vs30 = 760 m/s) for 30 US cities.

    They come from the USGS 2008 model, but are no official USGS product and are not for design.

    Parameters
    ----------
    measure : str, default "SA(1.0)"
        ``"PGA"``, ``"SA(0.2)"``, ``"SA(0.3)"`` or ``"SA(1.0)"``.

    Returns
    -------
    HazardCurves
        By the cities' names, such as ``"Seattle WA"``, in g.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.us_cities("PGA")["Seattle WA"]
    <HazardCurves of PGA at Seattle WA: 20 levels from 0.0025 to 7.38 g>
    """
    code = CITY_MEASURES.get(canonical_measure(measure) or "")
    if code is None:
        raise InputError(
            f"The built-in cities have no curves for {measure}. They have "
            f"{listing(list(CITY_MEASURES), 4)}; for another measure, load a hazard file."
        )
    curves = read_hazard(_FOLDER / f"usgs2008_{code}.csv", measure=measure, unit="g")
    sites = read_table(_FOLDER / "sites.csv")
    sd1 = dict(zip(sites.text("name"), sites.numbers("sd1_g"), strict=True))
    return replace(curves, sd1=np.array([sd1[name] for name in curves.names]))
