"""OpenQuake's NRML fragility models, versions 0.4 and 0.5."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from fragui.core.checks import InputError, finite, listing, located, positive
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.core.measures import canonical_measure, checked_scale, customary_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.documents import (
    XmlDocument,
    attribute_of,
    child_of,
    descendants,
    load_xml,
    local_name,
    numbers_of,
)
from fragui.formats.fragility.patching import encoded_like, spliced
from fragui.formats.fragility.reading import (
    RETABULATED,
    Reading,
    Skipped,
    Written,
    falls,
    is_new,
    not_fragility,
    retabulated,
    written_number,
)
from fragui.formats.source import Source

_OTHER_MODELS = {
    "vulnerabilityModel": "an NRML vulnerability model, which gives loss ratios",
    "consequenceModel": "an NRML consequence model, which gives the loss in each damage state",
    "exposureModel": "an NRML exposure model, which lists assets",
    "hazardCurves": "an NRML file of hazard curves",
    "hazardMap": "an NRML hazard map",
    "sourceModel": "an NRML seismic source model",
    "logicTree": "an NRML logic tree",
}
_NEGLIGIBLE = 1e-8
_LOGNORMAL = ("logncdf", "lognormal")
_START_TAG = re.compile(rb"""<[^\s>/]+(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*/?>""")
_ATTRIBUTE = re.compile(rb"""([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_TEXT = re.compile(rb"\s*((?:<!--.*?-->|<!\[CDATA\[.*?\]\]>|[^<])*?)\s*</", re.DOTALL)


def moments(curve: Fragility) -> tuple[float, float]:
    """Return the arithmetic mean and standard deviation, by which NRML gives a lognormal."""
    if curve.beta > 15:
        raise InputError(f"NRML cannot hold a dispersion β as large as {curve.beta:g}.")
    mean = curve.median * math.exp(curve.beta**2 / 2)
    return mean, mean * math.sqrt(math.expm1(curve.beta**2))


def limit_below_range(curves: Sequence[Curve]) -> list[Caveat]:
    """OpenQuake clips an intensity to minIML before it tests noDamageLimit."""
    for curve in curves:
        limit, lowest = curve.no_damage_limit or 0.0, curve.limits.get("min_intensity", 0.0)
        if 0 < limit < lowest and (held := curve.probability(lowest)) > _NEGLIGIBLE:
            text = (
                f"The noDamageLimit ({limit:g}) lies below minIML ({lowest:g}). fragui gives P = "
                "0 up to the limit, but OpenQuake differs: it ignores such a limit, and gives "
                f"{held:.3g} for {curve.name} at every weaker intensity. Make the two equal for "
                "one result in both."
            )
            return [Caveat("differs-elsewhere", text)]
    return []


@dataclass(frozen=True)
class _Function:
    """A model, and for each state the element that holds its numbers."""

    model: DamageStates
    holders: list[Element]


def read(source: Source) -> Reading:
    document = load_xml(source)
    containers = descendants(document.root, "fragilityModel")
    if not containers:
        found = (what for tag, what in _OTHER_MODELS.items() if descendants(document.root, tag))
        raise not_fragility(source.name, next(found, "XML without a <fragilityModel>"))
    entries = [
        _function(document, container, element)
        for container in containers
        for element in container
        if local_name(element).lower() in ("fragilityfunction", "ffs")
    ]
    functions = [entry for entry in entries if isinstance(entry, _Function)]
    if not entries:
        raise document.error("the model holds no <fragilityFunction>.", containers[0])
    is_old = bool(descendants(document.root, "ffs"))
    return Reading(
        "NRML 0.4" if is_old else "NRML 0.5",
        [function.model for function in functions],
        partial(_rewrite, document, functions),
        key=None if is_old else "nrml",
        skipped=[entry for entry in entries if isinstance(entry, Skipped)],
        notices=source.notices,
    )


def _number(name: str, *elements: Element) -> float | None:
    text = attribute_of(name, *elements)
    return None if text is None else finite(text, name)


def _function(document: XmlDocument, container: Element, element: Element) -> _Function | Skipped:
    taxonomy = child_of(element, "taxonomy")
    name = attribute_of("id", element) if taxonomy is None else (taxonomy.text or "").strip()
    # The earliest files give the levels once, for the whole model.
    found = (child_of(parent, "imls", "iml") for parent in (element, container))
    levels = next((child for child in found if child is not None), None)
    if not name and sum(local_name(other) == local_name(element) for other in container) == 1:
        name = document.source.stem or "Model"  # A lone function needs no name.
    if not name or levels is None:
        raise document.error(f"this function lacks its {'<imls>' if name else 'id'}.", element)
    shape = attribute_of("shape", element) or attribute_of("type", element) or "lognormal"
    states = _states(document, container, element, name)
    try:
        scale = _scale((levels, element, container))
    except InputError as problem:  # OpenQuake ignores imlUnit, so the file's other models stand.
        return Skipped(name, str(problem))
    curves = []
    for state, holder in states.items():
        with located(partial(_error, document, holder, f"{name}, {state}")):
            if local_name(holder).lower() == "params" and shape.lower() not in _LOGNORMAL:
                raise InputError(f"the shape is {shape!r}, but only logncdf is defined.")
            curves.append(_curve(state, holder, (levels, element, container), scale))
    tables = [curve for curve in curves if isinstance(curve, TabulatedFragility)]
    notices = Caveats(falls(tables))
    if any(t.no_damage_limit == 0 < t.levels[0] and t.probabilities[0] for t in tables):
        notices.add(
            "assumed-value",
            "There is no noDamageLimit, so below the first level the probability falls in a "
            "straight line to 0 at zero intensity, as in OpenQuake.",
        )
    notices += limit_below_range(curves)
    usual = customary_unit(curves[0].measure)
    if usual and curves[0].unit != usual:
        notices.add(
            "differs-elsewhere",
            f"The file's imlUnit puts {curves[0].measure} in {curves[0].unit}, and fragui "
            f"follows it. OpenQuake ignores imlUnit and takes these numbers for {usual}, so "
            "its results will change after a conversion.",
        )
    return _Function(DamageStates(curves, id=name, notices=tuple(notices)), list(states.values()))


def _error(document: XmlDocument, element: Element, where: str, problem: str) -> InputError:
    return document.error(f"{where}: {problem}", element)


def _states(
    document: XmlDocument, container: Element, function: Element, name: str
) -> dict[str, Element]:
    """The element with each state's numbers, in the order of <limitStates>."""
    entries = [(state, child) for child in function if (state := attribute_of("ls", child))]
    given = [state for state, _ in entries]
    declared = child_of(container, "limitstates")
    order = given if declared is None else (declared.text or "").replace(",", " ").split()
    if " ".join(given) == " ".join(order):  # Some writers allow spaces in a name.
        order = given
    if not given or sorted(given) != sorted(set(order)):
        raise document.error(
            f"{name} gives the states {listing(given, 8) or 'none'}, but <limitStates> lists "
            f"{listing(order, 8) or 'none'}. Give each state once.",
            function,
        )
    # Version 0.4 wraps the numbers in <ffc> or <ffd>.
    holders = {state: child[0] if len(child) else child for state, child in entries}
    return {state: holders[state] for state in order}


def _scale(scopes: tuple[Element, ...]) -> dict[str, Any]:
    imt, period = attribute_of("imt", *scopes), attribute_of("saPeriod", *scopes)
    measure = canonical_measure(f"SA({period})" if period and imt == "SA" else imt)
    stated = None if measure == "MMI" else attribute_of("imlUnit", *scopes)
    return checked_scale(measure, stated or customary_unit(measure))


def _curve(
    state: str, holder: Element, scopes: tuple[Element, ...], scale: dict[str, Any]
) -> Curve:
    limit = _number("noDamageLimit", *scopes)
    if local_name(holder).lower() != "params":
        return TabulatedFragility(
            numbers_of(scopes[0]),  # type: ignore[arg-type]
            numbers_of(holder),  # type: ignore[arg-type]
            **scale,
            name=state,
            no_damage_limit=limit or 0.0,
        )
    mean, deviation = (positive(attribute_of(key, holder), key) for key in ("mean", "stddev"))
    variation = deviation / mean
    return Fragility(
        mean / math.hypot(1, variation),
        math.sqrt(math.log1p(variation * variation)),
        **scale,
        name=state,
        no_damage_limit=limit or None,
        min_intensity=_number("minIML", *scopes) or None,
        max_intensity=_number("maxIML", *scopes) or None,
    )


def _rewrite(
    document: XmlDocument, functions: list[_Function], models: Sequence[DamageStates]
) -> Written:
    content, changes = document.source.utf8, []
    notices: tuple[Caveat, ...] = ()
    for function, model in zip(functions, models, strict=True):
        for holder, old, new in zip(function.holders, function.model, model, strict=True):
            tag = _START_TAG.match(content, document.offset(holder))
            if tag is None or not is_new(new, old):
                continue
            if isinstance(old, Fragility):
                values = dict(zip((b"mean", b"stddev"), moments(new), strict=True))
                changes += [
                    (found.start(2) + 1, found.end(2) - 1, written_number(values[key]).encode())
                    for found in _ATTRIBUTE.finditer(content, tag.start(), tag.end())
                    if (key := found[1].lower()) in values
                ]
            elif text := _TEXT.match(content, tag.end()):
                numbers = " ".join(map(written_number, retabulated(old, new)))
                changes.append((*text.span(1), numbers.encode()))
                notices = (RETABULATED,)
    written = encoded_like(document.source, spliced(content, changes))
    return Written(written.content, (*notices, *written.notices))
