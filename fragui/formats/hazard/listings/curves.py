"""What the listings share: their numbers, their periods, and gathering curves into sets."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fragui.core.checks import InputError
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat
from fragui.formats.hazard.raw import RawCurves, usual_unit
from fragui.formats.hazard.sites import coordinate_names
from fragui.formats.quantities import Quantity
from fragui.formats.source import Source

# Fortran drops the E before an exponent of three digits, and a sign may take a space's place.
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+))(?:[eEdD]([-+]?\d+)|(-\d{3})(?![\d.]))?")
_SHORTEST_PERIOD = 0.01


class Printed(NamedTuple):
    """One curve. `period` is in seconds, with 0 for PGA and -1 for PGV."""

    name: str
    place: Sequence[float]
    period: float | str | None
    levels: Sequence[float]
    values: Sequence[float]


def numbers_in(text: str) -> list[float]:
    found = _NUMBER.findall(text)
    return [float(f"{digits.replace(',', '.')}e{a or b or 0}") for digits, a, b in found]


def error_at(source: Source, position: int, problem: str) -> InputError:
    line = source.text.count("\n", 0, position) + 1
    return source.error(f"{problem} Was the file cut short or edited?", f"line {line}")


def gathered(
    curves: Sequence[Printed], quantity: Quantity, *, in_g: bool = True, **details: Any
) -> list[RawCurves]:
    """A set for each measure and number of points. With `in_g`, the units are the usual ones."""
    groups: dict[tuple[float | str | None, int], list[int]] = {}
    for rank, curve in enumerate(curves):
        groups.setdefault((curve.period, len(curve.levels)), []).append(rank)
    parts = []
    for (period, _), ranks in groups.items():
        own = [curves[rank] for rank in ranks]
        levels, values = np.array([c.levels for c in own]), np.array([c.values for c in own])
        is_placed = all(len(curve.place) == 2 for curve in own)
        east, north = np.array([curve.place for curve in own]).T if is_placed else (None, None)
        places = [""] * len(own) if east is None or north is None else coordinate_names(east, north)
        measure, notices = _measure(period)
        part = RawCurves(
            levels[0] if (levels == levels[0]).all() else levels,
            values,
            quantity,
            [curve.name or place or "Site 1" for curve, place in zip(own, places, strict=True)],
            measure=measure,
            usual_unit=usual_unit(measure) if in_g else None,
            longitudes=east,
            latitudes=north,
            ranks=np.array(ranks),
            notices=notices,
            **details,
        )
        parts.append(part)
    return parts


def _measure(period: float | str | None) -> tuple[str | None, tuple[Caveat, ...]]:
    if period is None or isinstance(period, str):
        return canonical_measure(period), ()
    if 0 < period <= _SHORTEST_PERIOD:
        return "PGA", (Caveat("assumed-measure", f"The period of {period:g} s is taken for PGA."),)
    names = {-1.0: "PGV", -2.0: "PGD"}
    return names.get(period) or canonical_measure(f"SA({period:g})"), ()
