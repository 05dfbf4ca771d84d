"""What a column's name, or a title, says about the numbers under it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, canonical_unit
from fragui.formats.hazard.raw import RATES, RETURN_PERIODS, UNKNOWN, Quantity

_LONGEST_TEXT = 2000
_DECIMAL = r"\d+(?:[.,p_]\d+)?"
_SECONDS = r"(?:\s*(?:seconds?|sec|s))"
_MEASURES = re.compile(
    rf"(?<![a-z])(?:(?P<average>avg_?sa|sa_?avg)(?:\({_DECIMAL}\))?"
    rf"|(?:sa|spectral acceleration)[\s_(\[]*(?:at\s+)?(?:t1?\s*=\s*)?(?P<period>{_DECIMAL})"
    rf"(?![\d.,]|\s*(?:g\b|%|y)){_SECONDS}?"
    rf"|(?P<period_first>{_DECIMAL}){_SECONDS}\s+(?:sa|spectral acceleration)"
    r"|(?P<peak>pg[avd]|mmi|peak ground (?:acceleration|velocity)))(?![a-z])",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(?:^|[\s_(\[,])(%\s?g|g|gal|(?:[cm]?m|in|ft)/s(?:ec)?(?:\^?2|/s)?|cmps2?|mps2?|cm|mm)"
    r"(?=$|[\s_)\],])",
    re.IGNORECASE,
)
# Outside brackets these would be words or labels.
_SHORT_UNIT = re.compile(r"[(\[](m|in|ft|mg|%|rad)[)\]]$", re.IGNORECASE)
_YEARS = re.compile(r"(?<![\d.,/])(\d+(?:\.\d+)?)[\s_-]*(?:years?|yrs?|y)(?![a-z])", re.IGNORECASE)
_TIME_SETTING = re.compile(r"investigation[\s_]?time\W{0,4}(\d+(?:\.\d+)?)", re.IGNORECASE)
_RETURN_PERIOD = re.compile(
    r"\b(return ?periods?|rp|t ?r|mrp|mri|ari|recurrence|retorno|ritorno)\b"
    r"|^(t |period )?(years?|yrs?)$"
)
_PROBABILITY = re.compile(r"\b(a?poes?\d*|prob\w*|aep|apo?e|pe\d*|pexc\w*)\b|^pr?\b(?! ?\d)")
_RATE = re.compile(r"\b(rates?|lambda|λ|m?afo?e|maf|aroe|freq\w*|tasa|annualrate)\b")
# Not the 84% of a quantile, or the 5% of damping.
_PERCENT = re.compile(r"(?<!\d)%(?!\s?g\b)|(?<![a-z])(percent|pct)(?![a-z])", re.IGNORECASE)
_ANNUAL = re.compile(r"\b(annual\w*|yearly|aep|apo?e|per (year|yr|annum)|1 (yr|year))\b")
_LEVEL = re.compile(
    r"\b(imls?|ims?|levels?|intensity|intensities|sa|sd|gm|ground ?motions?|shaking|accel\w*"
    r"|velocity)\b|^(x|xs|ag)( g)?$"
)


@dataclass(frozen=True)
class Heading:
    """The meaning of one name. With an unknown quantity and no level, it has none."""

    quantity: Quantity = UNKNOWN
    is_level: bool = False
    measure: str | None = None
    unit: str | None = None
    percent: bool = False


def read_heading(name: str) -> Heading:
    """Interpret a column's name.

    >>> read_heading("Sa(1.0 s) [m/s²]").measure, read_heading("pga_g").unit
    ('SA(1.0)', 'g')
    >>> print(read_heading("PoE in 50 yr").quantity)
    probabilities of exceedance in 50 years
    """
    name = unicodedata.normalize("NFKC", name)
    quantity, measure, unit = quantity_in(name), measure_in(name), unit_in(name)
    if quantity != UNKNOWN:
        percent = quantity != RETURN_PERIODS and bool(_PERCENT.search(name))
        return Heading(quantity, False, measure, unit, percent)
    is_level = bool(measure or unit or _LEVEL.search(simplify(name)))
    if is_level and not unit and (bracketed := _SHORT_UNIT.search(name)):
        unit = canonical_unit(bracketed[1])
    return Heading(UNKNOWN, is_level, measure, unit)


def quantity_in(text: str) -> Quantity:
    """The quantity that a name speaks of."""
    words = simplify(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text))
    if _RETURN_PERIOD.search(words):
        return RETURN_PERIODS
    if _PROBABILITY.search(words):
        years = _YEARS.search(text) or re.search(
            r"\b(?:poe|pe|probability|prob) ?(50|100|1)$", words
        )
        annual = 1.0 if _ANNUAL.search(words) else None
        return Quantity("probability", (float(years[1]) or None) if years else annual)
    if _RATE.search(words) or re.search(r"\b(per (year|yr)|1 (yr|year))$", words):
        # A "rate in 50 years" is no annual rate, and a frequency in Hz belongs to a spectrum.
        other_time = any(float(years) != 1 for years in _YEARS.findall(text))
        return UNKNOWN if other_time or "hz" in words.split() else RATES
    return UNKNOWN


def measure_in(text: str) -> str | None:
    """The measure that a text names, if it names exactly one."""
    found = set()
    for match in _MEASURES.finditer(text[:_LONGEST_TEXT]):
        if match["period"] and re.fullmatch(r"(?i)[a-z\s_]+\d+", match[0]):
            continue  # Sa2 may be a second column, and sa03 is more likely 0.3 s than 3 s.
        if period := match["period"] or match["period_first"]:
            found.add(canonical_measure(f"SA({period.lower().replace(',', '.')})"))
        else:
            found.add(canonical_measure(match[0]))
    return found.pop() if len(found) == 1 else None


def unit_in(text: str) -> str | None:
    """The unit of ground motion that a name holds."""
    match = _UNIT.search(unicodedata.normalize("NFKC", text))
    return canonical_unit(match[1]) if match else None


def read_titles(lines: Iterable[str]) -> Heading:
    """What the lines above a table say. They speak only where they leave no choice."""
    lines = [unicodedata.normalize("NFKC", line) for line in lines]
    text = "\n".join(lines)
    # Prose is full of short words that mean something else as a column's name.
    telling = re.findall(r"return period|probabilit|\bpoes?\b|\brates?\b|frequenc", text.lower())
    kinds = {quantity_in(word).kind for word in telling}
    times = {float(time) for time in _TIME_SETTING.findall(text) or _YEARS.findall(text)}
    if not times and _ANNUAL.search(simplify(text)):
        times = {1.0}
    quantity = UNKNOWN
    if kinds == {"probability"} or _TIME_SETTING.search(text):
        quantity = Quantity("probability", (times.pop() or None) if len(times) == 1 else None)
    elif kinds == {"rate"} and times <= {1.0}:
        quantity = RATES
    elif kinds == {"return period"}:
        quantity = RETURN_PERIODS
    bracketed = re.findall(r"[(\[][^()\[\]]+[)\]]|\b(?:in|units?\W+)\s*\S+", text)
    units = {unit for part in bracketed if (unit := unit_in(part.rstrip(".")))}
    return Heading(quantity, False, measure_in(text), units.pop() if len(units) == 1 else None)
