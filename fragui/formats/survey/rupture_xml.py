"""The geometry of a rupture in OpenQuake's XML."""

from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial import ConvexHull

from fragui.core.checks import Floats, InputError, finite
from fragui.formats.documents import attribute_of, descendants, local_name, numbers_of
from fragui.survey.ground_motion.rupture import EARTH_RADIUS_KM

#: A part of a fault, as its upper and its lower edge. A row is longitude, latitude and depth.
Strip = tuple[Floats, Floats]


def strips_of(rupture: Element) -> Iterator[Strip]:
    for surface in rupture.iter():
        match local_name(surface):
            case "planarSurface":
                corners = ("topLeft", "topRight", "bottomLeft", "bottomRight")
                points = np.array([point_of(one_of(surface, name)) for name in corners])
                yield points[:2], points[2:]
            case "simpleFaultGeometry":
                yield _below_trace(surface)
            case "complexFaultGeometry":
                middle = descendants(surface, "intermediateEdge")
                edges = one_of(surface, "faultTopEdge"), *middle, one_of(surface, "faultBottomEdge")
                yield from pairwise(_line(edge, 3) for edge in edges)
            case "kiteSurface":
                profiles = [_line(profile, 3) for profile in descendants(surface, "profile")]
                if len(profiles) < 2:
                    raise InputError("A <kiteSurface> needs two profiles or more.")
                ends = np.array([profile[[0, -1]] for profile in profiles])
                yield ends[:, 0], ends[:, 1]


def gridded_outlines(rupture: Element) -> Iterator[Floats]:
    """A cloud of points has no edges, so its outline is its convex hull, as in OpenQuake."""
    for surface in descendants(rupture, "griddedSurface"):
        points = _line(surface, 3)[:, :2]
        yield points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 3 else points


def one_of(parent: Element, name: str) -> Element:
    if not (found := descendants(parent, name)):
        raise InputError(f"Its <{local_name(parent)}> has no <{name}>. Add one.")
    return found[0]


def point_of(element: Element) -> tuple[float, float, float]:
    east, north, depth = (
        finite(attribute_of(name, element), f"The {name} of <{local_name(element)}>")
        for name in ("lon", "lat", "depth")
    )
    return east, north, depth


def _line(parent: Element, width: int) -> Floats:
    numbers = numbers_of(one_of(parent, "posList"))
    if len(numbers) % width or len(numbers) < 2 * width:
        each = "longitude, latitude and depth" if width == 3 else "longitude and latitude"
        raise InputError(f"Its <{local_name(parent)}> needs two points or more, each as {each}.")
    return np.reshape(numbers, (-1, width))


def _below_trace(geometry: Element) -> Strip:
    """The trace is at the ground. The fault dips to the right of the line between its ends."""
    trace = _line(geometry, 2)
    dip, *depths = (
        finite(one_of(geometry, name).text, f"Its <{name}>")
        for name in ("dip", "upperSeismoDepth", "lowerSeismoDepth")
    )
    if not 0 < dip <= 90:
        raise InputError(f"The dip must be over 0 and at most 90 degrees, but is {dip:g}.")
    (west, south), (east, north) = np.radians(trace[[0, -1]])
    strike = np.arctan2(
        np.sin(east - west) * np.cos(north),
        np.cos(south) * np.sin(north) - np.sin(south) * np.cos(north) * np.cos(east - west),
    )

    def edge(depth: float) -> Floats:
        away = np.degrees(depth / np.tan(np.radians(dip)) / EARTH_RADIUS_KM)
        eastwards = away * np.cos(strike) / np.cos(np.radians(trace[:, 1]))
        longitudes = (trace[:, 0] + eastwards + 180) % 360 - 180
        return np.c_[longitudes, trace[:, 1] - away * np.sin(strike), np.full(len(trace), depth)]

    return edge(depths[0]), edge(depths[1])
