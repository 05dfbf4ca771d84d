"""Intensity measures and units: one spelling for each, and the exact conversions."""

import re
import unicodedata
from typing import Protocol

from fragui.core.checks import InputError
from fragui.core.notices import Caveat

_GRAVITY = 9.80665

# unit: (dimension, size in that dimension's base unit)
_UNITS = {
    "g": ("acceleration", _GRAVITY),
    "%g": ("acceleration", _GRAVITY / 100),
    "m/s2": ("acceleration", 1.0),
    "cm/s2": ("acceleration", 0.01),
    "in/s2": ("acceleration", 0.0254),
    "ft/s2": ("acceleration", 0.3048),
    "m/s": ("velocity", 1.0),
    "cm/s": ("velocity", 0.01),
    "in/s": ("velocity", 0.0254),
    "ft/s": ("velocity", 0.3048),
    "m": ("length", 1.0),
    "cm": ("length", 0.01),
    "mm": ("length", 0.001),
    "in": ("length", 0.0254),
    "ft": ("length", 0.3048),
    "ratio": ("ratio", 1.0),
    "rad": ("ratio", 1.0),
    "%": ("ratio", 0.01),
}
_UNIT_ALIASES = {
    "gal": "cm/s2",
    "pctg": "%g",
    "mps2": "m/s2",
    "cmps2": "cm/s2",
    "inps2": "in/s2",
    "inchps2": "in/s2",
    "ftps2": "ft/s2",
    "mps": "m/s",
    "cmps": "cm/s",
    "inps": "in/s",
    "inchps": "in/s",
    "ftps": "ft/s",
    "inch": "in",
    "inches": "in",
    "feet": "ft",
    "meters": "m",
    "metres": "m",
    "radians": "rad",
    "unitless": "ratio",
    "percent": "%",
}
_MEASURE_ALIASES = {
    "pga": "PGA",
    "peakgroundacceleration": "PGA",
    "pgv": "PGV",
    "peakgroundvelocity": "PGV",
    "pgd": "PGD",
    "mmi": "MMI",
    "modifiedmercalliintensity": "MMI",
    "peakflooracceleration": "Peak Floor Acceleration",
    "pfa": "Peak Floor Acceleration",
    "peakinterstorydriftratio": "Peak Interstory Drift Ratio",
    "storydriftratio": "Peak Interstory Drift Ratio",
    "peakroofdriftratio": "Peak Roof Drift Ratio",
    "roofdriftratio": "Peak Roof Drift Ratio",
}
_PERIOD = r"(\d+(?:[.p_]\d+)?|\.\d+)(?:s|sec|seconds?)?"
_SPECTRAL = (
    # Sa(T1) is at the structure's first period, and sa03 may mean 0.3 s or 3 s: neither matches.
    re.compile(
        r"(?:sa|(?:peak)?spectralacceleration)(?!\d\d+$)(?:[(\[|_]?(?:t=|t(?=\d+[.p_]\d))?)"
        rf"{_PERIOD}[)\]]?"
    ),
    re.compile(rf"{_PERIOD}(?:sa|spectralacceleration)"),
)


class Measured(Protocol):
    """Anything that says what its intensities are. None means that it does not say."""

    @property
    def measure(self) -> str | None: ...

    @property
    def unit(self) -> str | None: ...


def _squeezed(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split()).casefold().rstrip(".")


def canonical_measure(measure: str | None) -> str | None:
    """Return the one spelling of a measure. A measure that fragui does not know is kept as it is.

    >>> [canonical_measure(text) for text in ("SA(1)", "Sa(1.0s)", "SA1P0", "pga")]
    ['SA(1.0)', 'SA(1.0)', 'SA(1.0)', 'PGA']
    """
    if measure is None or not measure.strip():
        return None
    key = _squeezed(measure)
    for pattern in _SPECTRAL:
        if match := pattern.fullmatch(key):
            period = float(re.sub("[p_]", ".", match[1]))
            return f"SA({period})" if period else "PGA"
    return _MEASURE_ALIASES.get(key, measure.strip())


def canonical_unit(unit: str | None) -> str | None:
    """Return the one spelling of a unit. A unit that fragui does not know is kept as it is.

    >>> canonical_unit("m/s²"), canonical_unit("Gal")
    ('m/s2', 'cm/s2')
    """
    if unit is None or not unit.strip():
        return None
    key = _squeezed(unit).replace("^", "").replace("**", "")
    key = key.replace("sec", "s").replace("/s/s", "/s2")
    return key if key in _UNITS else _UNIT_ALIASES.get(key, unit.strip())


def is_known_unit(unit: str | None) -> bool:
    """Tell whether fragui can convert this unit to others."""
    return canonical_unit(unit) in _UNITS


def unit_factor(source: str | None, target: str | None) -> float:
    """Return what turns a value in `source` into one in `target`: 1 if either is unstated."""
    source, target = canonical_unit(source), canonical_unit(target)
    if source is None or target is None or _squeezed(source) == _squeezed(target):
        return 1.0
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return _UNITS[source][1] / _UNITS[target][1]
    raise InputError(
        f"There is no exact conversion from {source} to {target}. Give both in the same unit."
    )


def same_measure(first: str | None, second: str | None) -> bool:
    """Tell whether two canonical measures agree. An unstated one agrees with any."""
    return first is None or second is None or _squeezed(first) == _squeezed(second)


def require_same_measure(
    fragility: Measured, hazard: Measured, what: str = "fragility"
) -> tuple[Caveat, ...]:
    """Refuse a fragility and a hazard on different measures, and return what had to be assumed."""
    if not same_measure(fragility.measure, hazard.measure):
        raise InputError(
            f"The fragility is on {fragility.measure} but the hazard is on {hazard.measure}, so "
            f"they give no failure rate. Use hazard curves for {fragility.measure}, or a "
            f"fragility on {hazard.measure}."
        )
    notices = []
    if fragility.measure and not hazard.measure:
        notices.append(
            Caveat(
                "assumed-measure",
                f"The hazard names no measure; it is taken to be {fragility.measure}.",
            )
        )
    if fragility.unit and not hazard.unit:
        notices.append(
            Caveat(
                "assumed-unit", f"The hazard names no unit; it is taken to be in {fragility.unit}."
            )
        )
    # A bare number is nearly always meant in g, so only another unit is worth a word.
    if not fragility.unit and hazard.unit not in (None, "g"):
        notices.append(
            Caveat("assumed-unit", f"The {what} names no unit; it is taken to be in {hazard.unit}.")
        )
    return tuple(notices)


def axis_label(measured: Measured) -> str:
    """Return a label such as "SA(1.0) (g)"."""
    name = measured.measure or "Intensity"
    return f"{name} ({measured.unit})" if measured.unit else name


def with_unit(value: float, unit: str | None) -> str:
    """Write an intensity to three figures, as in "0.520 g"."""
    number = f"{value:#.3g}".rstrip(".") if value < 999.5 else f"{value:,.0f}"
    return f"{number} {unit}" if unit and unit != "ratio" else number
