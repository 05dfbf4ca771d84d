"""The ground under a map, from outlines that ship with fragui."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui._files import ASSETS
from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, ColorScale
from fragui.charts.marks import Area, Line, Mark, Points, Span, pieces
from fragui.core.checks import Floats, InputError
from fragui.core.hazard import HazardCurves


def map_chart(
    title: str, longitudes: ArrayLike, latitudes: ArrayLike, marks: Sequence[Mark], **options: Any
) -> Chart:
    """Return a map that frames the given positions, with `marks` over land and borders."""
    x, y = _frame(longitudes), _frame(latitudes)
    return Chart(
        title,
        Axis("Longitude (°)", name="longitude", unit="°", span=x),
        Axis("Latitude (°)", name="latitude", unit="°", span=y),
        [*_ground(x, y), *marks],
        aspect=max(float(np.cos(np.radians(np.mean(y)))), 0.1),
        **options,
    )


def positions_of(hazard: HazardCurves) -> tuple[Floats, Floats]:
    if hazard.longitudes is None or hazard.latitudes is None:
        raise InputError(
            "These hazard curves have no longitudes and latitudes, so there is no map."
        )
    return hazard.longitudes, hazard.latitudes


def site_map(
    title: str, hazard: HazardCurves, site: int | None, scale: ColorScale, **dots: Any
) -> Chart:
    """Return the sites as `Points` with the options `dots`, and a ring around `site`."""
    (x, y), ring = positions_of(hazard), [] if site is None else [site]
    dots |= {"size": 5, "outline": None} if len(hazard) > 300 else {"size": 12}
    marks = [
        Points(x[ring], y[ring], size=22, color=colors.HAZARD, alpha=0.45, outline=None),
        Points(x, y, **dots),
    ]
    return map_chart(title, x, y, marks, scale=scale)


def _frame(degrees: ArrayLike) -> Span:
    array = np.asarray(degrees, dtype=float)
    low, high = float(np.nanmin(array)), float(np.nanmax(array))
    margin = 0.06 * (high - low) or 2.0
    return low - margin, high + margin


@cache
def _outlines(name: str) -> list[Floats]:
    with np.load(ASSETS / "basemap.npz") as file:
        return pieces(*file[name].T.astype(float))


@lru_cache(maxsize=8)
def _ground(x: Span, y: Span) -> tuple[Mark, ...]:
    size = max(x[1] - x[0], y[1] - y[0])
    # A figure of another shape shows more than the frame, and so does zooming out.
    reach = max(1.5 * size, 3.0)
    low, high = np.array([x[0], y[0]]) - reach, np.array([x[1], y[1]]) + reach

    def near(name: str) -> Floats:
        kept = [np.full((1, 2), np.nan)]
        for outline in _outlines(name):
            if (outline.max(axis=0) > low).all() and (outline.min(axis=0) < high).all():
                clipped = np.clip(outline, low, high)
                cells = np.round(clipped / (size / 400))
                moved = np.r_[True, (np.diff(cells, axis=0) != 0).any(axis=1)]
                kept += [clipped[moved], kept[0]]
        return np.vstack(kept).T

    (land_x, land_y), (border_x, border_y) = near("countries"), near("states")
    return (
        Area(land_x, land_y, color=colors.LAND, outline=colors.FAINT),
        Line(border_x, border_y, color=colors.PAPER, width=1),
    )
