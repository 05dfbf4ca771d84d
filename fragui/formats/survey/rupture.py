"""A rupture, from ShakeMap's GeoJSON or OpenQuake's XML."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from fragui.core.checks import Floats, InputError, counted, finite
from fragui.core.notices import Caveats
from fragui.formats.documents import descendants, load_json, load_xml, local_name
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.survey.rupture_xml import Strip, gridded_outlines, point_of, strips_of
from fragui.survey.ground_motion.rupture import Point, Rupture, positions

_RAKES = {"SS": 0.0, "RS": 90.0, "NM": -90.0}
_XML_RUPTURE = re.compile(
    rb"<(\w+:)?(singlePlane|multiPlanes|simpleFault|complexFault|gridded)Rupture\b"
)
_Outline = list[tuple[float, float]]


class RuptureFile(NamedTuple):
    outlines: list[_Outline]
    #: Whichever of the magnitude and the rake the file gives.
    stated: dict[str, float]
    strips: list[Strip]
    hypocentre: Point | None

    def summary(self) -> str:
        given = "".join(f", {name} {value:g}" for name, value in self.stated.items())
        return f"a rupture of {counted(len(self.outlines), 'outline')}{given}"


def is_xml_rupture(source: Source) -> bool:
    return source.kind == "xml" and bool(_XML_RUPTURE.search(source.utf8[:5000]))


def read_rupture(
    source: SourceLike, *, magnitude: float | None = None, rake: float | None = None
) -> Rupture:
    """Read ShakeMap's ``rupture.json``, other GeoJSON, or OpenQuake's rupture XML.

    Parameters
    ----------
    source : path, file, bytes or str
        The file, or its text.
    magnitude, rake : float, optional
        In place of the file's, which are often preliminary.

    Returns
    -------
    Rupture
        For `read_survey` or `Survey`.

    Examples
    --------
    >>> import fragui
    >>> point = b'{"type": "Point", "coordinates": [13.38, 42.34, 8.3]}'
    >>> fragui.read_rupture(point, magnitude=6.1, rake=-90).outlines
    (((13.38, 42.34),),)
    """
    source = as_source(source)
    outlines, stated, strips, hypocentre = rupture_contents(source)
    given, notices = {"magnitude": magnitude, "rake": rake}, Caveats()
    for name, value in given.items():
        if value is None and name not in stated:
            raise source.error(f"it gives no {name}. Give one (--{name}, or {name}= in Python).")
    if taken := [f"{name} {stated[name]:g}" for name, value in given.items() if value is None]:
        doubt = " ShakeMap also writes a rake of 0 (strike-slip) when it knows none: check it."
        text = f"{source.name} gives the {' and the '.join(taken)}."
        is_doubtful = rake is None and stated["rake"] == 0 and source.kind == "json"
        notices.add("assumed-value", text + doubt * is_doubtful)
    chosen = stated | {name: value for name, value in given.items() if value is not None}
    return Rupture(
        outlines,
        magnitude=chosen["magnitude"],
        rake=chosen["rake"],
        notices=tuple(notices),
        planes=tuple(plane for strip in strips for plane in _planes(*strip)),
        hypocentre=hypocentre,
    )


def _planes(top: Floats, bottom: Floats) -> Iterator[tuple[Point, ...]]:
    if len(top) != len(bottom):
        top, bottom = (_evenly(edge, max(len(top), len(bottom))) for edge in (top, bottom))
    for at in range(len(top) - 1):
        corners = top[at], top[at + 1], bottom[at + 1], bottom[at]
        if (top[at] != top[at + 1]).any():
            yield tuple((x, y, z) for x, y, z in np.array(corners).tolist())


def _evenly(edge: Floats, count: int) -> Floats:
    along = np.r_[0, np.linalg.norm(np.diff(positions(*edge.T[:2]), axis=0), axis=1).cumsum()]
    places = np.linspace(0, along[-1], count)
    return np.transpose([np.interp(places, along, values) for values in edge.T])


def rupture_contents(source: Source) -> RuptureFile:
    if source.kind == "xml":
        read = partial(_from_xml, load_xml(source).root)
    elif source.kind == "json" and isinstance(tree := load_json(source), dict) and "type" in tree:
        read = partial(_from_geojson, tree)
    else:
        raise source.error(
            "this is not GeoJSON. Give ShakeMap's rupture.json, OpenQuake's rupture XML, or an "
            "epicentre."
        )
    try:
        file = read()
        outlines = Rupture(file.outlines, **{"magnitude": 6, "rake": 0, **file.stated}).outlines  # type: ignore[arg-type]
    except InputError as error:
        raise source.error(f"{str(error)[0].lower()}{str(error)[1:]}") from None
    points = [outline for outline in outlines if len(outline) == 1]
    if len(points) > 1 and len(points) == len(outlines):
        raise source.error(f"it holds {len(points):,} points and no rupture plane. Is it stations?")
    # Beside a plane, a point is the epicentre.
    return file._replace(outlines=[list(o) for o in outlines if len(o) > 1 or len(outlines) == 1])


def _from_xml(root: Element) -> RuptureFile:
    ruptures = [element for element in root.iter() if local_name(element).endswith("Rupture")]
    if len(ruptures) != 1:
        raise InputError(
            f"It holds {counted(len(ruptures), 'rupture')}. Give the one of this earthquake, as "
            "in the rupture model of an OpenQuake scenario."
        )
    (rupture,) = ruptures
    stated = {
        name: finite(found[0].text, f"The {name}")
        for name in ("magnitude", "rake")
        if (found := descendants(rupture, name))
    }
    strips = list(strips_of(rupture))
    rings = [np.r_[top, bottom[::-1]] for top, bottom in strips] + [*gridded_outlines(rupture)]
    if not rings:
        raise InputError("Its rupture has no surface, such as a <planarSurface>. Add one.")
    hypocentre = next(map(point_of, descendants(rupture, "hypocenter")), None)
    return RuptureFile([ring[:, :2].tolist() for ring in rings], stated, strips, hypocentre)


def _from_geojson(document: dict[str, Any]) -> RuptureFile:
    try:
        rings = list(_rings(document))
        about = document.get("metadata") or document.get("properties") or {}
        origin = [about[name] for name in ("lon", "lat", "depth") if about.get(name) is not None]
        if not rings and "lon" in about and "lat" in about:
            rings = [[origin]]
        values = {
            "magnitude": about.get("mag", about.get("magnitude")),
            "rake": about.get("rake") or _RAKES.get(str(about.get("mech")), about.get("rake")),
        }
        outlines = [[(corner[0], corner[1]) for corner in ring] for ring in rings]
        points = [origin, *(ring[0] for ring in rings if len(ring) == 1)]
    except (AttributeError, LookupError, TypeError):
        raise InputError(
            "Its geometry is not valid GeoJSON. Each position is [longitude, latitude, depth]."
        ) from None
    stated = {k: finite(value, f"The {k}") for k, value in values.items() if value is not None}
    strips = [_strip(ring) for ring in rings if len(ring) > 1]
    deep = (found for point in points if (found := _with_depths([point])) is not None)
    hypocentre = next((tuple(found[0].tolist()) for found in deep), None)
    whole = [strip for strip in strips if strip]
    return RuptureFile(outlines, stated, whole if len(whole) == len(strips) else [], hypocentre)


def _with_depths(points: list[Any]) -> Floats | None:
    with suppress(TypeError, ValueError):
        if (found := np.array(points, float)).shape[1:] == (3,) and np.isfinite(found).all():
            return found
    return None


def _strip(ring: list[Any]) -> Strip | None:
    """ShakeMap goes along the top of a fault, back along the bottom, and to the start again."""
    points, half = _with_depths(ring), len(ring) // 2
    if points is None or len(ring) % 2 == 0 or half < 2:
        return None
    top, bottom = points[:half], points[half:-1][::-1]
    return (top, bottom) if (top[:, 2] < bottom[:, 2]).all() else None


def _rings(node: dict[str, Any]) -> Iterator[list[Any]]:
    kind = node["type"]
    if kind in ("FeatureCollection", "GeometryCollection", "Feature"):
        children = node.get("features") or node.get("geometries") or [node.get("geometry")]
        for child in filter(None, children):
            yield from _rings(child)
        return
    coordinates = node["coordinates"]
    match kind:
        case "Point":
            rings = [[coordinates]]
        case "LineString" | "MultiLineString":
            # There and back, so that a bent trace encloses nothing.
            lines = [coordinates] if kind == "LineString" else coordinates
            rings = [line + line[::-1] for line in lines]
        case "Polygon":
            rings = coordinates
        case "MultiPolygon":
            # ShakeMap lists its planes as the rings of one polygon, where GeoJSON has holes.
            rings = [ring for polygon in coordinates for ring in polygon]
        case _:
            raise InputError(f"A rupture is polygons, lines or a point, not a {str(kind)[:30]}.")
    yield from rings
