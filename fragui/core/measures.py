"""Intensity measures and units: one spelling for each, and the exact conversions."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, Protocol

from fragui.core.checks import InputError

_GRAVITY = 9.80665

# unit: (dimension, size in that dimension's base unit)
_UNITS = {
    "g": ("acceleration", _GRAVITY),
    "%g": ("acceleration", _GRAVITY / 100),
    "m/s2": ("acceleration", 1.0),
    "cm/s2": ("acceleration", 0.01),
    "mm/s2": ("acceleration", 0.001),
    "mg": ("acceleration", _GRAVITY / 1000),
    "in/s2": ("acceleration", 0.0254),
    "ft/s2": ("acceleration", 0.3048),
    "m/s": ("velocity", 1.0),
    "cm/s": ("velocity", 0.01),
    "mm/s": ("velocity", 0.001),
    "km/h": ("velocity", 1 / 3.6),
    "mph": ("velocity", 0.44704),
    "g·s": ("velocity", _GRAVITY),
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
    "mmps2": "mm/s2",
    "mmps": "mm/s",
    "kine": "cm/s",
    "kph": "km/h",
    "kmph": "km/h",
    "km/hr": "km/h",
    **dict.fromkeys(("g-s", "g*s", "g.s", "gs"), "g·s"),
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
    "radians": "rad",
    "unitless": "ratio",
    "percent": "%",
    "radian": "rad",
    "dimensionless": "ratio",
    **dict.fromkeys(("%ofg", "percentg"), "%g"),
    **dict.fromkeys(("ms2", "ms-2"), "m/s2"),
    **dict.fromkeys(("cms2", "cms-2", "gals"), "cm/s2"),
    **dict.fromkeys(("cms", "cms-1"), "cm/s"),
    "ms-1": "m/s",
    "km2": "km²",
}
# Applied in this order to a unit in lower case and without spaces.
_UNIT_WORDS = {
    r"\^|\*\*": "",
    "\u2212": "-",
    r"[·⋅.*](?=s-)": "",
    "sec(onds?)?": "s",
    "centi(?=met)": "c",
    "milli(?=met)": "m",
    "met(er|re)s?": "m",
    "inch(es)?(?=/|per)": "in",
    "feet(?=/|per)": "ft",
    "(_?per_?|_)(?=s)": "/",
    "/s/s|/ssquared": "/s2",
}
#: Hazus and IN-CORE call this PGD too, but here, as in OpenQuake, PGD is the peak displacement.
GROUND_DEFORMATION = "Permanent Ground Deformation"
_MEASURE_ALIASES = {
    "pga": "PGA",
    "peakgroundacceleration": "PGA",
    "pgv": "PGV",
    "peakgroundvelocity": "PGV",
    "pgd": "PGD",
    "peakgrounddisplacement": "PGD",
    "permanentgrounddeformation": GROUND_DEFORMATION,
    "permanentgrounddisplacement": GROUND_DEFORMATION,
    "mmi": "MMI",
    "modifiedmercalliintensity": "MMI",
    "peakflooracceleration": "Peak Floor Acceleration",
    "pfa": "Peak Floor Acceleration",
    "peakinterstorydriftratio": "Peak Interstory Drift Ratio",
    "storydriftratio": "Peak Interstory Drift Ratio",
    "peakroofdriftratio": "Peak Roof Drift Ratio",
    "roofdriftratio": "Peak Roof Drift Ratio",
}
# The units that OpenQuake fixes, which for ground motion are also the USGS's.
_CUSTOMARY_UNITS = {
    r"(pga|(avg_?)?sa(_?avg|t)?)(?![a-z]).*": "g",
    r"pgv|fiv3\(.*\)": "cm/s",
    r"pgd|sdi\(.*\)": "cm",
    "ia": "m/s",
    "cav": "g·s",
    "lsd": "m",
    "ash": "mm",
}
# Of the measures that have no such unit.
_DIMENSIONS = {
    "(peak )?(floor|spectral) acceleration": "acceleration",
    "(peak )?(floor|spectral) velocity": "velocity",
    f"(peak )?(floor|spectral) displacement|{GROUND_DEFORMATION}": "length",
    ".* drift ratio|mmi": "ratio",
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


@lru_cache(maxsize=1024)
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


@lru_cache(maxsize=1024)
def canonical_unit(unit: str | None) -> str | None:
    """Return the one spelling of a unit. A unit that fragui does not know is kept as it is.

    >>> canonical_unit("m/s²"), canonical_unit("Gal")
    ('m/s2', 'cm/s2')
    """
    if unit is None or not unit.strip():
        return None
    key = _squeezed(unit)
    for words, symbol in _UNIT_WORDS.items():
        key = re.sub(words, symbol, key)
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


def _looked_up(table: dict[str, str], measure: str | None) -> str | None:
    found = (value for name, value in table.items() if re.fullmatch(name, measure or "", re.I))
    return next(found, None)


def customary_unit(measure: str | None) -> str | None:
    """Return the unit in which OpenQuake gives a measure. NRML 0.5 has no place for another."""
    return _looked_up(_CUSTOMARY_UNITS, measure)


def dimension_of(unit: str | None) -> str | None:
    """Return "acceleration", "velocity", "length" or "ratio"; None for an unknown unit."""
    return _UNITS[unit][0] if unit in _UNITS else None


def _dimension_for(measure: str | None) -> str | None:
    return dimension_of(customary_unit(measure)) or _looked_up(_DIMENSIONS, measure)


@lru_cache(maxsize=256)
def unit_fits(measure: str | None, unit: str | None) -> bool:
    """Tell whether a measure can be in this unit. What fragui does not know may be."""
    needed = _dimension_for(canonical_measure(measure))
    # A ratio converts to no ground motion, so it can do no harm.
    return needed is None or dimension_of(canonical_unit(unit)) in (None, "ratio", needed)


def checked_scale(measure: str | None, unit: str | None, prefix: str = "") -> dict[str, Any]:
    """Return the `measure` and the `unit` in their one spelling, if they go together."""
    measure, unit = canonical_measure(measure), canonical_unit(unit)
    if not unit_fits(measure, unit):
        needed = _dimension_for(measure)
        usual = customary_unit(measure) or next(u for u in _UNITS if dimension_of(u) == needed)
        remedy = "give no unit" if needed == "ratio" else f"give its unit, such as {usual}"
        raise InputError(
            f"{measure} cannot be in {unit}, which is a unit of {dimension_of(unit)}. Correct the "
            f"measure, or {remedy}."
        )
    return {f"{prefix}measure": measure, f"{prefix}unit": unit}


def same_measure(first: str | None, second: str | None) -> bool:
    """Tell whether two canonical measures agree. An unstated one agrees with any."""
    return (
        first is None
        or second is None
        or _squeezed(first).replace("_", "") == _squeezed(second).replace("_", "")
    )


def axis_label(measured: Measured) -> str:
    """Return a label such as "SA(1.0) (g)"."""
    name = measured.measure or "Intensity"
    return f"{name} ({measured.unit})" if measured.unit else name


def money(amount: float) -> str:
    """
    >>> money(1234567.8), money(12.345)
    ('1,234,568', '12.3')
    """
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def with_unit(value: float, unit: str | None) -> str:
    """Write an intensity to three figures, as in "0.520 g"."""
    number = f"{value:#.3g}".rstrip(".") if value < 999.5 else f"{value:,.0f}"
    return f"{number} {unit}" if unit and unit != "ratio" else number
