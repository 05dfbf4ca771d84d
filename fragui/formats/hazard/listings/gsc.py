"""The Geological Survey of Canada's .sol files: each site's motion at each probability."""

import re

import numpy as np

from fragui.core.measures import canonical_measure, canonical_unit
from fragui.core.notices import Caveats
from fragui.formats.hazard.listings.curves import error_at, numbers_in
from fragui.formats.hazard.raw import FoundCurves, RawCurves
from fragui.formats.hazard.sites import coordinate_names
from fragui.formats.hazard.statistics import not_the_mean
from fragui.formats.quantities import UNKNOWN, Quantity
from fragui.formats.source import Source

NAME = "GSC .sol"
MARK = re.compile(r"(?m)^ *Probabilities= *[\d.]+ +[\d.]+")
_HEAD = re.compile(r"(?m)^ *Probabilities=(.*)$")
_ROW = re.compile(r"(?m)^ *(-?\d+\.\d+(?:[ \t]*-?[\d*]*[.*][\d*]+(?:[eE][-+]?\d+)?)+)(.*)$")
# These are run as if they had a period, and the file still says that they are in g.
_CODES = {0.01: ("PGV", "m/s"), 0.02: ("PGA", "g")}


def read(source: Source) -> FoundCurves:
    text, (head, *more) = source.text, _HEAD.finditer(source.text)
    if more:
        raise error_at(source, more[0].start(), "a second list of probabilities starts here.")
    probabilities, titles = numbers_in(head[1]), text[: head.start()]
    rows, names = [], []
    for row in _ROW.finditer(text, head.end()):
        rows.append(numbers_in(row[1]))
        names.append(row[2].strip())
        if len(rows[-1]) != len(probabilities) + 2:
            wanted = f"two coordinates and {len(probabilities)} motions"
            raise error_at(source, row.start(), f"this row does not hold {wanted}.")
    if not rows:
        raise error_at(source, head.start(), "no site follows the probabilities.")
    east, north, *motions = np.array(rows).T
    percentile = re.search(r"Percentile= *([1-9][\d.]*)", titles)
    notices = Caveats(not_the_mean([f"percentile {percentile[1]}"]) if percentile else ())
    measure, unit = _scale(source, titles, notices)
    part = RawCurves(
        np.array(motions).T,
        np.array(probabilities),
        UNKNOWN,
        [a or b for a, b in zip(names, coordinate_names(east, north), strict=True)],
        measure=measure,
        unit=unit,
        usual_quantity=Quantity("probability", 1.0),
        longitudes=east,
        latitudes=north,
    )
    return FoundCurves(NAME, [part], tuple(notices))


def _scale(source: Source, titles: str, notices: Caveats) -> tuple[str | None, str | None]:
    stated = re.search(r"units of +(\S+)", titles)
    unit = canonical_unit(stated[1].rstrip(".")) if stated else None
    if not (period := re.search(r"period +(\d*\.?\d+) *sec", titles)):
        return None, unit
    if float(period[1]) not in _CODES:
        return canonical_measure(f"SA({period[1]})"), unit
    meant, usual = _CODES[float(period[1])]
    if meant in source.name.upper():
        text = f"Going by the file's name, the period {period[1]} stands for {meant} in {usual}."
        notices.add("assumed-measure", text)
        return meant, usual
    notices.add("assumed-measure", f"The period {period[1]} may stand for {meant} in {usual}.")
    return None, unit if unit == usual else None
