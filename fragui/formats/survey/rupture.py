"""A rupture in ShakeMap's GeoJSON form."""

from collections.abc import Iterator
from typing import Any

from fragui.core.checks import InputError, finite
from fragui.core.notices import Caveats
from fragui.formats.documents import load_json
from fragui.formats.source import Source, SourceLike, as_source
from fragui.survey.ground_motion.rupture import Rupture

_RAKES = {"SS": 0.0, "RS": 90.0, "NM": -90.0}
_Outline = list[tuple[float, float]]


def read_rupture(
    source: SourceLike, *, magnitude: float | None = None, rake: float | None = None
) -> Rupture:
    """Read ShakeMap's ``rupture.json``, or other GeoJSON with polygons, lines or a point.

    `magnitude` and `rake` override the file's, which are often preliminary.

    Examples
    --------
    >>> point = b'{"type": "Point", "coordinates": [13.38, 42.34, 8.3]}'
    >>> read_rupture(point, magnitude=6.1, rake=-90).outlines
    (((13.38, 42.34),),)
    """
    source = as_source(source)
    outlines, stated = rupture_contents(source)
    given, notices = {"magnitude": magnitude, "rake": rake}, Caveats()
    for name, value in given.items():
        if value is None and name not in stated:
            raise source.error(f"it gives no {name}. Give one (--{name}, or {name}= in Python).")
    if taken := [f"{name} {stated[name]:g}" for name, value in given.items() if value is None]:
        doubt = " ShakeMap also writes a rake of 0 (strike-slip) when it knows none: check it."
        text = f"{source.name} gives the {' and the '.join(taken)}."
        notices.add("assumed-value", text + doubt * (rake is None and stated["rake"] == 0))
    chosen = stated | {name: value for name, value in given.items() if value is not None}
    return Rupture(
        outlines, magnitude=chosen["magnitude"], rake=chosen["rake"], notices=tuple(notices)
    )


def rupture_contents(source: Source) -> tuple[list[_Outline], dict[str, float]]:
    """Return the outlines, and whichever of magnitude and rake the file states."""
    document = load_json(source) if source.kind == "json" else None
    if not isinstance(document, dict) or "type" not in document:
        raise source.error("this is not GeoJSON. Give ShakeMap's rupture.json, or an epicentre.")
    try:
        outlines = list(_outlines(document))
        about = document.get("metadata") or document.get("properties") or {}
        if not outlines and "lon" in about and "lat" in about:
            outlines = [[(about["lon"], about["lat"])]]
        values = {
            "magnitude": about.get("mag", about.get("magnitude")),
            "rake": about.get("rake") or _RAKES.get(str(about.get("mech")), about.get("rake")),
        }
        stated = {k: finite(value, f"The {k}") for k, value in values.items() if value is not None}
        checked = Rupture(
            outlines, magnitude=stated.get("magnitude", 6), rake=stated.get("rake", 0)
        )
    except InputError as error:
        raise source.error(f"{str(error)[0].lower()}{str(error)[1:]}") from None
    except (AttributeError, LookupError, TypeError):
        raise source.error(
            "its geometry is not valid GeoJSON. Each position is [longitude, latitude, depth]."
        ) from None
    points = [outline for outline in checked.outlines if len(outline) == 1]
    if len(points) > 1 and len(points) == len(outlines):
        raise source.error(f"it holds {len(points):,} points and no rupture plane. Is it stations?")
    # Beside a plane, a point is the epicentre.
    return [list(o) for o in checked.outlines if len(o) > 1 or len(outlines) == 1], stated


def _outlines(node: dict[str, Any]) -> Iterator[_Outline]:
    kind = node["type"]
    if kind in ("FeatureCollection", "GeometryCollection", "Feature"):
        children = node.get("features") or node.get("geometries") or [node.get("geometry")]
        for child in filter(None, children):
            yield from _outlines(child)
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
    for ring in rings:
        yield [(corner[0], corner[1]) for corner in ring]
