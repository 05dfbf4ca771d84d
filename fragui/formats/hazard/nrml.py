"""Hazard curves in NRML: OpenQuake's versions 0.4 and 0.5, and the 0.3 that EFEHR serves."""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from fragui.core.checks import Floats, located, positive
from fragui.core.measures import canonical_measure, customary_unit
from fragui.formats.documents import XmlDocument, descendants, load_xml, local_name
from fragui.formats.hazard.raw import FoundCurves, NotHazardError, RawCurves
from fragui.formats.hazard.sites import coordinate_names
from fragui.formats.hazard.statistics import (
    SPREADS_LEFT_OUT,
    is_spread,
    not_the_mean,
    only_spreads,
    statistic_in,
)
from fragui.formats.quantities import Quantity
from fragui.formats.source import Source

_OTHER_CONTENT = {
    "fragilityModel": "a fragility model",
    "vulnerabilityModel": "a vulnerability model",
    "hazardMap": "a hazard map",
    "uniformHazardSpectra": "a set of uniform hazard spectra",
    "exposureModel": "an exposure model",
    "sourceModel": "a source model",
    "disaggMatrices": "a disaggregation",
}


def read(source: Source) -> FoundCurves:
    """Read every set of curves in the document."""
    document = load_xml(source)
    sets = descendants(document.root, "hazardCurves") or descendants(
        document.root, "hazardCurveField"
    )
    if not sets:
        content = local_name(document.root[0] if len(document.root) else document.root)
        found = _OTHER_CONTENT.get(content, f"XML that holds <{content}>")
        raise NotHazardError(
            source.error(f"this is {found}, but hazard curves (<hazardCurves>) are needed."),
            is_fragility=content in ("fragilityModel", "vulnerabilityModel"),
        )
    spreads = [element for element in sets if is_spread(_branch(element))]
    if not (sets := [element for element in sets if element not in spreads]):
        raise only_spreads(source)
    branches = [_branch(element) for element in sets]
    several = len(set(branches)) > 1
    parts = [
        _read_set(document, element, f", {branch}" if several else "")
        for element, branch in zip(sets, branches, strict=True)
    ]
    if not several:
        parts = [
            replace(part, statistic=statistic_in(source.name) or branches[0]) for part in parts
        ]
    told = (*source.notices, *[SPREADS_LEFT_OUT] * bool(spreads), *not_the_mean(branches))
    return FoundCurves("NRML hazard curves", parts, told)


def _read_set(document: XmlDocument, element: Element, suffix: str) -> RawCurves:
    level_list = _one(document, element, "IMLs", "IML")
    # Version 0.3 keeps the time and the period in a <hazardProcessing> of their own.
    is_old = local_name(element).lower() == "hazardcurvefield"
    holders = descendants(document.root, "hazardProcessing") if is_old else []
    settings = {
        key.lower(): value.strip()
        for holder in (*holders, element, level_list)
        for key, value in holder.items()
    }
    curves = descendants(element, "HCNode" if is_old else "hazardCurve")
    if not curves:
        raise document.error("there is no <hazardCurve> in these hazard curves.", element)
    levels = _numbers(document, level_list)
    if len(descendants(element, "IMLs")) > 1:
        levels = np.array(
            [_numbers(document, _one(document, c, "IMLs"), len(levels)) for c in curves]
        )
    count = levels.shape[-1]
    values = [_numbers(document, _one(document, curve, "poEs", "poE"), count) for curve in curves]
    points = [_numbers(document, pos, 2) for curve in curves for pos in descendants(curve, "pos")]
    longitudes, latitudes = np.array(points).T if len(points) == len(curves) else (None, None)
    if longitudes is None or latitudes is None:
        names = [f"Site {number}" for number in range(1, len(curves) + 1)]
    else:
        names = coordinate_names(longitudes, latitudes)
    measure = _measure(document, element, settings)
    return RawCurves(
        levels,
        np.array(values),
        Quantity("probability", _years(document, element, settings)),
        [name + suffix for name in names],
        measure=measure,
        unit=customary_unit(measure),
        longitudes=longitudes,
        latitudes=latitudes,
    )


def _branch(element: Element) -> str:
    """The statistic, or the path through the logic tree, that a set stands for."""
    statistic = element.get("statistics", "")
    if statistic == "quantile":
        return f"quantile {element.get('quantileValue', '')}"
    paths = (element.get(key) for key in ("sourceModelTreePath", "gsimTreePath"))
    return statistic or " ".join(filter(None, paths)) or "mean"


def _measure(document: XmlDocument, element: Element, settings: dict[str, str]) -> str | None:
    measure = settings.get("imt")
    if measure and measure.upper() == "SA":
        if not settings.get("saperiod"):
            raise document.error('IMT="SA" needs its period, as in saPeriod="1.0".', element)
        measure = f"SA({settings['saperiod']})"
    return canonical_measure(measure)


def _years(document: XmlDocument, element: Element, settings: dict[str, str]) -> float | None:
    time = settings.get("investigationtime") or settings.get("investigationtimespan")
    with located(lambda problem: document.error(problem, element)):
        return positive(time, "investigationTime") if time else None


def _one(document: XmlDocument, parent: Element, *names: str) -> Element:
    wanted = [name.lower() for name in names]
    for element in parent.iter():
        if local_name(element).lower() in wanted:
            return element
    raise document.error(f"<{local_name(parent)}> has no <{names[0]}>.", parent)


def _numbers(document: XmlDocument, element: Element, count: int | None = None) -> Floats:
    words = (element.text or "").split()
    try:
        numbers = np.array(words, dtype=float)
    except ValueError:
        numbers = np.array([np.nan])
    tag = f"<{local_name(element)}>"
    if not words or not np.isfinite(numbers).all():
        raise document.error(
            f"{tag} must hold numbers with decimal points, between spaces.", element
        )
    if count is not None and len(numbers) != count:
        raise document.error(
            f"{tag} holds {len(numbers)} numbers, but {count} are needed.", element
        )
    return numbers
