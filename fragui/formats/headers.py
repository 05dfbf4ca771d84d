"""The one parser of what a column's name says: its measure, unit, logarithm and percentage."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from fragui.core.labels import simplify, state_rank
from fragui.core.measures import canonical_measure, canonical_unit, dimension_of, is_known_unit
from fragui.formats.quantities import (
    RETURN_PERIODS,
    UNKNOWN,
    Quantity,
    quantity_in,
    quantity_in_prose,
)

_LONGEST_TEXT = 2000
_DECIMAL = r"(?:\d+(?:[.,p_]\d+)?|\.\d+)"
_SECONDS = r"(?:[\s_]*(?:seconds?|secs?|s))"
_SPECTRAL = r"(?:p?sa|spectral[\s_]acceleration)"
_MEASURES = re.compile(
    rf"(?<![a-z])(?:(?:avg_?sa|sa_?avg)(?:\({_DECIMAL}{_SECONDS}?\))?"
    rf"|{_SPECTRAL}(?P<opening>[\s_(\[]*(?:at\s+|5\s?%,\s*)?"
    r"(?:t1?\s*=\s*|t(?=\d+[.p_]\d))?)"
    rf"(?P<period>{_DECIMAL})(?![\d.]|,\d|\s*(?:g\b|%|y))"
    rf"(?:\s*(?P<other>hz|ms)|{_SECONDS})?"
    rf"|(?P<period_first>{_DECIMAL}){_SECONDS}\s+{_SPECTRAL}"
    r"|pg[avd]|mmi|h_?(?:tot|agg)[a-z]*"
    r"|peak[\s_]ground[\s_](?:acceleration|velocity|displacement))(?![a-z])",
    re.IGNORECASE,
)
# Neither the 1960s nor pier 2S is a period.
_PERIOD = re.compile(
    rf"(?:t|period)?[\s=_]*(?!\d{{3}}|[3-9]\d|\d+(?-i:S)$)({_DECIMAL}){_SECONDS}|t[\s=_]*(\d*[.p]\d+)",
    re.I,
)
# A name with one of these is a measure, and is kept as it is written.
_OTHER_MEASURES = re.compile(
    r"\b(pf[av]|m?i?s?drs?|drifts?|displacement|deformation|settlement|rotation|strain|ductility"
    r"|depth|speed|pressure|s[dv]i?|cav|arias|ia|fiv3|floor (acceleration|velocity))\b"
)
_AT_FAILURE = re.compile(r"(?i)(?: at)? ?\b(?:collaps\w*|fail\w*|exceed\w*|damaged|capacity)")
_LOGARITHM = re.compile(
    r"(?:(?<![a-z])|(?<=sigma)|(?<=mean)|(?<=mu))(?P<word>natural[\s_]log[a-z]*|log[\s_]?(?:10|e)"
    r"|ln|lg|log(?:arithm)?)(?:\sof)?(?=$|[^a-z]|pg[avd]|p?sa|im|avg|edp|me[ad]|s[dt]|sigma|theta)"
    r"(?:\s?\((?P<inner>(?:[^()]|\([^()]*\))*)\))?",
    re.IGNORECASE,
)
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BARE_UNIT = re.compile(
    r"(?:(?:^|\s)in\s|^|[\s_,/(\[]+)(%\s?g|pctg|g|gal|kine|km/h|kph|mph|km\^?2"
    r"|(?:[cm]?m|in|ft)(?:/|_|_?per_?|p)s(?:ec)?(?:\^?2|/s(?:ec)?)?|c?m\s?s-[12]|c?ms2|cms|cm|mm"
    r"|(?P<short>m|in|ft|mg|%|rad|kpa|kn)$)(?=$|[\s_,)\]])",
    re.IGNORECASE,
)
# What brackets hold besides units: periods, statistics, components, soils, notes and years.
_REMARK = re.compile(
    r"|-+|[\d.,\s]+(s|sec)?|t\s?\w?|t\w?\s?=.*|[hxyz]\d?|ns|ew|n|.*\d\s?%.*|.*\d\s?(y|yrs?|years?)"
    r"|.*\b(geo\w*|rotd\d*|mean|median|max\w*|min|avg|average|horiz\w*|vert\w*|component|damp\w*"
    r"|rock|soil|site|vs\s?30|observed|recorded|estimated?|total|ims?|iml|edp|intensity|demand"
    r"|capacity|shakemap|theta|beta|[θβμσ]|et al|pg[avd]|sa)\b.*",
    re.IGNORECASE,
)
_PERCENT = re.compile(r"%(?!\s?(of )?g\b)|(?<![a-z])(percent(ages?)?|pct)(?![a-z])", re.I)
# Such as the 84% of a quantile, or the 2 % of a drift.
_SOME_PERCENT = re.compile(r"(?<![a-z\d.])[\d.]+\s?(%|percent|pct)", re.I)
_MULTIPLE = re.compile(
    r"(?<![a-z])[x×*]\s?1[0e]|10\s?\^|[(\[]\s?(10[-\u2212]|1e[-+]?)\d|‰|per (1000+\b|mil)"
    r"|return period [(\[]1,?000+ ?y",
    re.I,
)
_LEVEL = re.compile(
    r"\b(imls?|ims?|levels?|intensity|intensities|sa|sd|gm|ground ?motions?|shaking|accel\w*"
    r"|velocity)\b(?! units?$)|^(x|xs|ag)( g)?$"
)


class Scale(NamedTuple):
    """A measure and a unit, either of which may be unstated."""

    measure: str | None = None
    unit: str | None = None

    def otherwise(self, other: "Scale") -> "Scale":
        return Scale(self.measure or other.measure, self.unit or other.unit)


@dataclass(frozen=True)
class Header:
    """The meaning of one name.

    Attributes
    ----------
    measure
        A measure of ground motion. `scale` has others too.
    unit
        A known unit, or else whatever a bracket holds that is no known kind of remark.
    log
        "ln", "log10", or "log" where the base is not given.
    is_multiple
        Whether the numbers are scaled, as in `rate (×1e-3)`.
    rest
        The name without its measure, unit and logarithm.
    """

    quantity: Quantity = UNKNOWN
    is_level: bool = False
    measure: str | None = None
    unit: str | None = None
    log: str = ""
    percent: bool = False
    is_multiple: bool = False
    rest: str = ""

    @property
    def is_telling(self) -> bool:
        return self.is_level or self.quantity != UNKNOWN

    @property
    def scale(self) -> Scale:
        """The measure and the unit, for a column that is known to hold intensities."""
        name = _AT_FAILURE.sub("", self.rest.replace("_", " ")).strip()
        other = canonical_measure(name) if _OTHER_MEASURES.search(simplify(name)) else None
        return Scale(
            self.measure or other, self.unit or ("km²" if self.measure == "Htot" else None)
        )


@lru_cache(maxsize=4096)
def read_header(name: str, *, any_unit: bool = True) -> Header:
    """Interpret a name. Without `any_unit`, a bracket that holds no known unit is just text.

    >>> [read_header(name).scale[:] for name in ("Sa(1 s) [m/s²]", "sa03_g", "Wind speed (kn)")]
    [('SA(1.0)', 'm/s2'), ('SA(0.3)', 'g'), ('Wind speed', 'kn')]
    >>> read_header("ln(PGV)").log, str(read_header("PoE in 50 yr").quantity)
    ('ln', 'probabilities of exceedance in 50 years')
    """
    name = unicodedata.normalize("NFKC", name[:_LONGEST_TEXT])
    text, log = _without_logarithm(name)
    text, unit = _without_bracketed_unit(text)
    text, measure = _without_measure(text)
    words = simplify(text)
    if not unit:
        text, unit = _without_bare_unit(text, bool(measure or _OTHER_MEASURES.search(words)))
    if not measure and (period := _PERIOD.fullmatch(text.strip())):
        text, measure = "", _spectral(period[1] or period[2])
    elif not measure and (hertz := re.fullmatch(r"(?i)(\d*\.?\d+) ?hz", text.strip())):
        text, measure = "", frequency_measure(float(hertz[1]))
    quantity = quantity_in(name)
    is_shaking = dimension_of(unit) in ("acceleration", "velocity") or unit in ("cm", "mm")
    is_level = quantity == UNKNOWN and bool(
        measure not in (None, "Htot") or is_shaking or _LEVEL.search(simplify(name))
    )
    if quantity != UNKNOWN:
        unit = unit if is_shaking else None
    elif any_unit and not unit:
        text, unit = _without_unknown_unit(text)
    rest = " ".join(re.sub(r"[(\[][\s,]*[)\]]", " ", text).split()).strip("_,-: ")
    percent = quantity != RETURN_PERIODS and bool(_PERCENT.search(_SOME_PERCENT.sub("", name)))
    return Header(
        quantity, is_level, measure, unit, log, percent, bool(_MULTIPLE.search(name)), rest
    )


def measure_in(text: str) -> str | None:
    """The measure of ground motion that a text names, if it names exactly one."""
    return _without_measure(unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]))[1]


def frequency_measure(hertz: float) -> str | None:
    return _spectral(f"{1 / hertz:.3f}") if hertz > 0 else None


def unit_in(text: str) -> str | None:
    """The unit of ground motion that a text holds."""
    header = read_header(text, any_unit=False)
    return header.unit if header.is_level and dimension_of(header.unit) != "ratio" else None


def read_titles(lines: Iterable[str]) -> Header:
    """What the lines above a table say. They speak only where they leave no choice."""
    text = unicodedata.normalize("NFKC", "\n".join(lines))
    marked = re.findall(r"[(\[][^()\[\]]+[)\]]|\b(?:in|units?\W+)\s*(?:units of )?\S+", text)
    units = {unit for part in marked if (unit := unit_in(part.rstrip(".")))}
    unit = units.pop() if len(units) == 1 else None
    return Header(quantity_in_prose(text), False, measure_in(text), unit)


def _without(text: str, match: re.Match[str], kept: str = "") -> str:
    return f"{text[: match.start()]} {kept} {text[match.end() :]}"


def _without_logarithm(text: str) -> tuple[str, str]:
    if not (match := _LOGARITHM.search(text)):
        return text, ""
    word, inner = match["word"].lower(), match["inner"] or ""
    base = "log10" if word == "lg" or "10" in word else "ln"
    # BayesFrag's logIM and logSAT0_300 are natural logarithms.
    if word in ("log", "logarithm") and not text[match.end() :].startswith(("IM", "SAT")):
        base = "log"
    return _without(text, match, f"({inner})" if is_known_unit(inner) else inner), base


def _without_bracketed_unit(text: str) -> tuple[str, str | None]:
    for match in reversed(list(_BRACKET.finditer(text))):
        parts = re.split(r"[;,](?!\d)", match[1])
        for part in parts:
            written = re.sub(r"(?i)^\s*(in\s+)?(units?(\s+of\s|\s*[:=]))?(?=\s*\S)", "", part)
            if is_known_unit(written):
                others = ",".join(other for other in parts if other != part)
                rest = _without(text, match, others and f"({others})")
                return rest.replace(f"({written})", ""), canonical_unit(written)
    return text, None


def _without_bare_unit(text: str, is_measured: bool) -> tuple[str, str | None]:
    """Short units would be words or labels, unless they follow a measure."""
    text = text.strip()
    brackets = [
        found.span() for found in _BRACKET.finditer(text) if not _REMARK.fullmatch(found[1])
    ]
    for match in _BARE_UNIT.finditer(text):
        # In `(0.01 g)`, the unit is not g.
        is_part = any(start < match.end() < end for start, end in brackets)
        if not is_part and (is_measured or not match["short"]):
            return _without(text, match), canonical_unit(match[1])
    return text, None


def _without_unknown_unit(text: str) -> tuple[str, str | None]:
    for match in reversed(list(_BRACKET.finditer(text))):
        inner = match[1].strip()
        is_remark = _REMARK.fullmatch(inner) or _OTHER_MEASURES.search(simplify(inner))
        if not is_remark and ("/" in inner or state_rank(inner) is None):
            return _without(text, match), canonical_unit(inner)
    return text, None


def _without_measure(text: str) -> tuple[str, str | None]:
    found = [(match, name) for match in _MEASURES.finditer(text) if (name := _measure(match))]
    if len({name for _, name in found}) != 1:
        return text, None
    for match, _ in reversed(found):
        text = _without(text, match, "(" * bool(re.search(r"[(\[]", match["opening"] or "")))
    return text, found[0][1]


def _measure(match: re.Match[str]) -> str | None:
    period = match["period"] or match["period_first"]
    if not period:
        is_total = match[0].lower().startswith("h")
        return "Htot" if is_total else canonical_measure(re.sub(r"(?i)(?<=[kd])_", " ", match[0]))
    if other := match["other"]:
        number = float(re.sub("[,p_]", ".", period.lower()))
        return (
            frequency_measure(number)
            if other.lower() == "hz"
            else _spectral(f"{number / 1000:.4f}")
        )
    if re.fullmatch(r"(?i)[a-z\s_]+\d\d+s?", match[0]):
        # In sa03 the zero marks a dropped point, as ShakeMap drops it in psa10. But sa10 could
        # be at 1.0 s or at 10 s.
        if period[0] != "0" and not re.fullmatch(r"(?i)psa\d\d", match[0]):
            return None
        period = f"{period[0]}.{period[1:]}"
    return _spectral(period)


def _spectral(period: str) -> str | None:
    return canonical_measure(f"SA({period.lower().replace(',', '.')})")
