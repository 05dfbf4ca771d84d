"""What the names in a table of analyses say: shaking, response, record, storey or stripe."""

import re
from functools import lru_cache

from fragui.core.labels import simplify
from fragui.core.measures import canonical_unit, dimension_of
from fragui.core.risk.demand import DRIFT, is_storey_drift
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.meanings import Meaning, meaning_of
from fragui.formats.roles import plain_words


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^ ])(?:{pattern})(?![^ ])")


_STOREY = r"stor(e?y|ie)s?|floors?"
_SHAKING = _words(
    r"iml?\d?|intensit\w+|p?sa(\d\w*|t\w*|avg)?|avg ?sa|spectral"
    r"|shaking|excitation|cav|arias|fiv3"
)
_RESPONSE = _words(
    r"(\w*drifts?|m?i?s?drs?|r?idr|rdr|pidr?|psdr?|edps?|responses?|demands?|pf[avd]|disp\w*"
    r"|deflection|deformation|rotation|ductility|curvature|strain|shear"
    r"|[du] ?(max|roof|top)|(theta|θ) ?max"
    rf"|({_STOREY}|roof|deck) acc\w*)\d*[xy]?|^({_STOREY}) ?\d+[xy]?"
)
_SUMMARY = (
    r"median|mean|average|avg|std\w*|sd|standard deviation|cov|c o v|cv|variance|variation|geomean"
    r"|beta|β|sigma|dispersion|total|sum"
    r"|percentile|fractile|count"
)
_NO_RUN = _words(rf"{_SUMMARY}|ground|spectral|capacity|limit|threshold|yield|type|units?|time")
_SUMMARY_LABEL = re.compile(
    rf"(.* )?({_SUMMARY}|max(imum)?|min(imum)?|theta|θ)( .*)?|p?(16|50|84) ?(%|th)|p(16|50|84)"
)
_PLACE = re.compile(
    rf"\d+|(?<![^ ])({_STOREY}|level|dir\w*|[xyzh]|ns|ew|long\w*|trans\w*"
    r"|max\w*|min\w*|pos\w*|neg\w*|peak|abs|st|nd|rd|th)(?![a-z])"
)
_RECORD = r"rec|records?|gms?|motions?|rsn|accelerograms?|seed|th|waves?|signal|files?"
_LABEL = _words(
    rf"{_RECORD}|eq|earthquake|event|station|id|name|specimens?|tests?|run|analysis|no|number"
)
_ONE_RECORD = re.compile(rf"(.* )?({_RECORD}|r|eq|run|no) ?\d+( .*)?|\d+|.* at2")
_LEVEL = re.compile(
    r"(?P<name>.*?)(?P<sign>[\s=_:@(\[]*)(?P<number>\d*[.,]?\d+)[\s_]*(?P<unit>\D.{0,7})?"
)
FACTOR = r"sf|(scale|scaling)( factor)?|(amplitude )?factor"
PART = r"(stor(e)?y|floor|dir|direction|axis|orientation|comp|component)( (id|no|number|level))?"
STRIPE = r"(im |hazard |intensity )?(stripe|level|hl)( (id|no|number|index))?|return period.*|rp"
STRUCTURE = (
    r"(.* )?(set|suite)"
    r"|(model|building|structure|frame|bridge|variant|design|retrofit|config\w*)( (id|name|no))?"
)
SPECIMEN = r"(.* )?(specimens?|tests?|samples?)( .*)?"
STATUS = r"(.* )?(status|flag|return ?code|exit ?code|error|returncode|ok)( .*)?"


def is_shaking(name: str) -> bool:
    if meaning_of(name) not in (Meaning.INTENSITY, Meaning.UNKNOWN):
        return False
    if (measure := read_header(name).measure) is not None:
        return measure != "Htot"
    return bool(_SHAKING.search(plain_words(name))) and not names_response(name)


@lru_cache(maxsize=1024)
def names_response(name: str) -> bool:
    words = plain_words(name)
    is_other = meaning_of(name) in (
        Meaning.CAPACITY,
        Meaning.FAILURES,
        Meaning.LOSS,
        Meaning.FRACTION,
        Meaning.REACHED,
    )
    return bool(
        _RESPONSE.search(words)
        and not (_NO_RUN.search(words) or is_other or read_header(name).measure)
    )


def names_storey(name: str) -> bool:
    return bool(
        _words(rf"({_STOREY}|level|dir\w*|[xy]|ns|ew)\d*|\w+\d[xy]").search(plain_words(name))
    )


def names_record(name: str) -> bool:
    return bool(_words(_RECORD).search(plain_words(name)))


def names_label(name: str) -> bool:
    return bool(_LABEL.search(plain_words(name))) or meaning_of(name) == Meaning.LABEL


def names_one_record(name: str) -> bool:
    """As `GM 7` heads the runs of one record in a matrix."""
    return bool(_ONE_RECORD.fullmatch(plain_words(name))) and not re.fullmatch(r"\d*[.,]\d+", name)


def names_summary(name: str) -> bool:
    return bool(
        _SUMMARY_LABEL.fullmatch(plain_words(name)) or _SUMMARY_LABEL.fullmatch(simplify(name))
    )


def names_statistic(name: str) -> bool:
    """As a median or a dispersion does, which no single run has."""
    return bool(_words(f"{_SUMMARY}|theta|θ").search(plain_words(name)))


def response_scale(name: str) -> Scale:
    """Return what a column holds, without its storey and its direction.

    >>> [response_scale(name)[:] for name in ("IDR_3_X (%)", "Dmax_m", "Storey 2")]
    [('Peak Interstory Drift Ratio', '%'), ('Dmax', 'm'), (None, None)]
    """
    header = read_header(name)
    unit, rest = header.unit or ("%" if header.percent else None), header.rest
    if not unit and (bare := re.search(r"[ _](mm|cm|m|in|rad|g)$", rest)):
        unit, rest = bare[1], rest[: bare.start()]
    words = plain_words(re.sub(r"(?<=\d)[xyXY]\b|%", "", rest))
    core = " ".join(
        re.sub(r"\b(edps?|responses?|demands?|pct|percent)\b", "", _PLACE.sub(" ", words)).split()
    )
    if re.fullmatch(r"pfa[xy]?|acc\w*", core) and re.search(rf"pfa|{_STOREY}", words):
        return Scale("Peak Floor Acceleration", unit)
    if dimension_of(unit) in (None, "ratio") or unit == "rad":
        if is_storey_drift(core):
            return Scale(DRIFT, None if unit == "rad" else unit)
        if re.fullmatch(r"roof drifts?( ratio)?", core):
            return Scale("Peak Roof Drift Ratio", None if unit == "rad" else unit)
    is_plain = not re.search(r"\d", rest) and not names_storey(rest)
    return Scale((rest.replace("_", " ").strip() if is_plain else core) if core else None, unit)


def level_in(name: str) -> tuple[float, Scale] | None:
    """Return the intensity that heads a stripe, with its scale.

    >>> [level_in(name) and level_in(name)[0] for name in ("0.2 g", "Sa=0.5", "SA(0.3s)", "R1")]
    [0.2, 0.5, None, None]
    """
    found = _LEVEL.fullmatch(name.strip())
    if not found or not (number := float(found["number"].replace(",", "."))):
        return None
    before, unit = found["name"], (found["unit"] or "").strip(" ()[]")
    if unit and dimension_of(canonical_unit(unit)) not in ("acceleration", "velocity", "length"):
        return None
    named = read_header(before)
    if read_header(name).measure == f"SA({number})" != named.measure and "=" not in found["sign"]:
        return None  # It is the period.
    is_level = is_shaking(before) or re.fullmatch(STRIPE, plain_words(before))
    is_marked = unit or "=" in found["sign"]
    is_decimal = re.search("[.,]", found["number"])
    is_sure = is_marked or is_decimal or (named.measure in ("PGA", "PGV") and found["sign"])
    if before and not ((is_level and is_sure) or (unit and names_response(before))):
        return None
    return number, Scale(named.measure, canonical_unit(unit) or (named.unit if is_level else None))


def without_record(name: str) -> str:
    return re.sub(rf"(?i)(?<![a-z])({_RECORD}|eq|r)[ _]?\d+", "", name).strip(" _,-")
