"""Positions on the Earth, and the rupture with its Joyner-Boore distance."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, finite, float_array
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable

EARTH_RADIUS_KM = 6371.0
Point = tuple[float, float, float]


def positions(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Return points in km from the Earth's centre, where the date line is nothing special."""
    east, north = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return EARTH_RADIUS_KM * np.stack(axes, axis=-1)


@dataclass(frozen=True)
class Rupture(Presentable):
    """An earthquake: the surface projection of its rupture, its magnitude and its rake.

    Parameters
    ----------
    outlines : sequence
        For each plane, its corners as (longitude, latitude) in degrees. One corner is a point.
    magnitude : float
        The moment magnitude.
    rake : float
        In degrees: −90 is normal, 90 reverse, and 0 or ±180 strike-slip faulting.
    notices : tuple of str, optional
        What was assumed in making it. Results pass these on.
    planes, hypocentre : sequence, optional
        For an `OpenQuakeModel` that needs depths: each plane's two top and then two bottom corners,
        going round it, and the hypocentre. A point is (longitude, latitude, depth in km).

    Examples
    --------
    >>> import fragui
    >>> epicentre = fragui.survey.Rupture([[(13.38, 42.34)]], magnitude=6.1, rake=-90)
    >>> epicentre.distance([13.38], [42.44]).round(2)
    array([11.12])
    """

    outlines: Sequence[Sequence[tuple[float, float]]]
    _: KW_ONLY
    magnitude: float
    rake: float
    notices: tuple[Caveat, ...] = ()
    planes: Sequence[Sequence[Point]] = field(default=(), repr=False, compare=False)
    hypocentre: Point | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        magnitude, rake = finite(self.magnitude, "The magnitude"), finite(self.rake, "The rake")
        if not 1 <= magnitude <= 10:
            raise InputError(f"The magnitude must lie between 1 and 10, but is {magnitude:g}.")
        if not -180 <= rake <= 360:
            raise InputError(f"The rake must lie between -180 and 360 degrees, but is {rake:g}.")
        if len(self.outlines) == 0:
            raise InputError("A rupture needs at least one point.")
        vars(self).update(
            outlines=tuple(_corners(outline) for outline in self.outlines),
            magnitude=magnitude,
            rake=rake - 360 if rake > 180 else rake,
            notices=caveats(self.notices),
        )

    def distance(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Return the Joyner-Boore distance: to the surface projection, and 0 above it.

        Parameters
        ----------
        longitude, latitude : array_like
            Of each site, in degrees.

        Returns
        -------
        numpy.ndarray
            In km, for each site.
        """
        sites = positions(longitude, latitude) / EARTH_RADIUS_KM
        angles = [
            _angle_to(positions(*np.transpose(outline)) / EARTH_RADIUS_KM, sites)
            for outline in self.outlines
        ]
        return EARTH_RADIUS_KM * np.min(angles, axis=0)


def _corners(outline: ArrayLike) -> tuple[tuple[float, float], ...]:
    corners = float_array(outline, "A rupture's corners")
    if corners.ndim != 2 or corners.shape[1] != 2 or not len(corners):
        raise InputError(
            "Give a rupture as a list of outlines, each a list of (longitude, latitude). "
            "A point is [[(13.38, 42.34)]]."
        )
    for longitude, latitude in corners:
        if not (-180 <= longitude <= 360 and -90 <= latitude <= 90):
            raise InputError(
                f"The rupture has a corner at longitude {longitude:g} and latitude {latitude:g}, "
                f"which is not on the Earth. Give degrees, longitude first."
            )
    return tuple((longitude, latitude) for longitude, latitude in corners.tolist())


def _angle_to(corners: Floats, sites: Floats) -> Floats:
    """Return the angle from unit vectors to a polygon whose sides are great circles."""
    nearest = np.full(sites.shape[:-1], np.inf)
    winding = np.zeros(sites.shape[:-1])
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        chord = np.linalg.norm(sites - start, axis=-1)
        nearest = np.minimum(nearest, 2 * np.arcsin(np.minimum(chord / 2, 1)))
        normal = np.cross(start, end)
        if (length := np.linalg.norm(normal)) < 1e-12:
            continue
        beside = (sites @ np.cross(normal, start) > 0) & (sites @ np.cross(end, normal) > 0)
        across = np.arcsin(np.minimum(np.abs(sites @ normal) / length, 1))
        nearest = np.where(beside, np.minimum(nearest, across), nearest)
        winding += np.arctan2(sites @ normal, start @ end - (sites @ start) * (sites @ end))
    return np.where((np.abs(winding) > np.pi) & (nearest < np.pi / 2), 0.0, nearest)
