"""The JSON of the USGS: the Unified Hazard Tool, and nshmp-haz's results and web services.

They nest their curves in half a dozen ways, but share their keys. So the document is walked, and
each curve takes the measure, site and levels from the nearest object around it that gives them.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from fragui.core.checks import Floats
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat
from fragui.formats.documents import load_json
from fragui.formats.hazard.raw import FoundCurves, NotHazardError, RawCurves, usual_unit
from fragui.formats.hazard.sites import coordinate_names
from fragui.formats.headers import measure_in, unit_in
from fragui.formats.quantities import RATES, quantity_in
from fragui.formats.source import Source

_LEVEL_KEYS = ("xs", "xvals", "xvalues")
_RATE_KEYS = ("ys", "yvals", "yvalues")
_DISTINCTIONS = {"edition": "", "vs30": "Vs30 ", "siteclass": "site class ", "component": ""}
_INHERITED = {"imt", "longitude", "latitude", "xlabel", "ylabel", *_DISTINCTIONS, *_LEVEL_KEYS}

Context = dict[str, Any]


def read(source: Source) -> FoundCurves:
    """Read the total curves of a response or a result."""
    document = load_json(source)
    found = list(_walk(document, {}, ""))
    if not found:
        raise _no_curves(source, document)
    totals = [c for c in found if str(c.get("component", "total")).lower() == "total"] or found
    varying = [key for key in _DISTINCTIONS if len({str(c.get(key)) for c in totals}) > 1]
    parts = [_curve(source, context, varying) for context in totals]
    is_tool = any(key in found[0] for key in ("xvals", "xvalues"))
    notices = source.notices
    if len(totals) < len(found):
        notices += (
            Caveat(
                "not-read", "The total curves were read, and not their parts by type of source."
            ),
        )
    return FoundCurves(
        "USGS Unified Hazard Tool JSON" if is_tool else "nshmp-haz JSON", parts, notices
    )


def _walk(node: Any, context: Context, path: str) -> Iterator[Context]:
    if isinstance(node, list):
        for index, item in enumerate(node):
            if isinstance(item, dict | list):
                yield from _walk(item, context, f"{path}[{index}]")
    if not isinstance(node, dict):
        return
    members = {key.lower(): value for key, value in node.items()}
    context = dict(context)
    for holder in (members.get("request"), members.get("metadata"), members):
        for key, value in holder.items() if isinstance(holder, dict) else ():
            if key.lower() in _INHERITED and value is not None:
                context[key.lower()] = value.get("value") if isinstance(value, dict) else value
    if rate_key := next((key for key in _RATE_KEYS if key in members), None):
        yield context | {"rates": members[rate_key], "path": path or "the top level"}
        return
    for key, value in node.items():
        if isinstance(value, dict | list):
            named = {"imt": measure} if (measure := measure_in(key)) else {}
            yield from _walk(value, context | named, f"{path}.{key}".lstrip("."))


def _curve(source: Source, context: Context, varying: list[str]) -> RawCurves:
    given = next((context[key] for key in _LEVEL_KEYS if key in context), None)
    levels = _numbers(source, given, "levels", context)
    rates = _numbers(source, context["rates"], "rates", context)
    if len(levels) != len(rates):
        raise source.error(
            f"there are {len(levels)} levels but {len(rates)} rates.", context["path"]
        )
    if str(context.get("xlabel", "")).lower().startswith("magnitude"):
        raise NotHazardError(source.error("these are rates of earthquakes, not hazard curves."))
    notices: tuple[Caveat, ...] = ()
    if levels.min() < 0 and levels.max() < 20:
        levels = np.array([float(f"{level:.12g}") for level in np.exp(levels)])
        notices = (
            Caveat(
                "assumed-layout",
                "The levels are stored as natural logarithms, and were converted back.",
            ),
        )
    measure = canonical_measure(context["imt"]) if isinstance(context.get("imt"), str) else None
    # The services label every axis "Ground Motion (g)", that of PGV included.
    unit = unit_in(str(context.get("xlabel", ""))) if measure != "PGV" else None
    point = [context.get("longitude"), context.get("latitude")]
    longitudes = latitudes = None
    name = source.name.rpartition(".")[0] or "Site 1"
    if all(re.fullmatch(r"-?\d{1,3}(\.\d*)?", str(value)) for value in point):
        longitudes, latitudes = np.array(point, dtype=float)[:, None]
        (name,) = coordinate_names(longitudes, latitudes)
    details = [f"{_DISTINCTIONS[key]}{context[key]}" for key in varying if key in context]
    return RawCurves(
        levels,
        rates[None],
        quantity_in(str(context.get("ylabel", ""))),
        [", ".join([name, *details])],
        measure=measure,
        unit=unit,
        usual_quantity=RATES,
        usual_unit=usual_unit(measure),
        longitudes=longitudes,
        latitudes=latitudes,
        notices=notices,
    )


def _numbers(source: Source, values: Any, what: str, context: Context) -> Floats:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(np.nan)
    if numbers.ndim != 1 or len(numbers) < 2 or not np.isfinite(numbers).all():
        raise source.error(f"the {what} must be a list of two or more numbers.", context["path"])
    return numbers


def _no_curves(source: Source, document: Any) -> NotHazardError:
    members = document if isinstance(document, dict) else {}
    if str(members.get("status")).lower() == "error":
        said = str(members.get("message") or members.get("response"))[:200]
        return NotHazardError(source.error(f"this is a service's error message: {said}"))
    if "fragilityCurves" in str(document)[:100_000]:
        problem = "this is a fragility model, but hazard curves are needed."
        return NotHazardError(source.error(problem), is_fragility=True)
    return NotHazardError(
        source.error(
            "this JSON holds no hazard curves. Those of the USGS are read, which have the keys "
            "xs and ys, xvals and yvals, or xvalues and yvalues."
        )
    )
