"""What the header of a column of observations says that it holds."""

import re
import unicodedata
from enum import StrEnum

from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, canonical_unit
from fragui.formats.hazard.headings import measure_in


class Role(StrEnum):
    ASIDE = "aside"
    HAZARD = "hazard"
    LOG_SIGMA = "log sigma"
    DEVIATION = "deviation"
    LIMIT = "limit"
    SHAPE_P = "p"
    SHAPE_Q = "q"
    FRACTION = "fraction"
    CENSORED = "censored"
    SURVIVORS = "survivors"
    CAPACITY = "capacity"
    REACHED = "reached"
    IN_STATE = "in state"
    LOSS = "loss"
    STATE = "state"
    FAILURES = "failures"
    TRIALS = "trials"
    GROUP = "group"
    LABEL = "label"
    INTENSITY = "intensity"
    LEVEL = "level"
    UNKNOWN = "unknown"


_MEASURE = (
    r"iml?|intensit(y|ies)|pg[avd]|pfa|sa(\d\w*|t\d\w*|avg)?|avg ?sa|psa|spectral|acceleration"
    r"|velocity|displacement|drift|m?idr|edp|demand|h ?tot|h ?agg\w*|excitation|mmi|shaking|depth"
    r"|accel|ground motion|bin cent(re|er)"
)
_FAILURE = r"collaps\w*|fail\w*|exceed\w*|damaged"
_COUNT = r"n|no|nr|num|number|count|total"
_UNITS_TESTED = (
    r"trials|analyses|records|runs|specimens|tests|tested|buildings|events|motions|gms?|samples"
    r"|simulations|observations|obs|surveyed|inspected|exposed"
)
_STATE_NAME = (
    r"(d|ds|dg|ls|grade|state|damage state) ?\d|none|no damage|slight|minor|light|moderate|major"
    r"|extensive|severe|(very )?heavy|complete|destroyed"
)
# The first rule that matches whole words of a header gives its role.
_RULES = {
    Role.ASIDE: r"theoretical|fitted|predicted|likelihood|cdf|lon|longitude|lat|latitude|vs ?30|mag"
    r"|magnitude|mw|^year$|date|distance|bin (low|high)|notes?|comments?|remarks?|scale factor",
    Role.HAZARD: r"return period|rp|annual|poe|mafe|lambda|^rate$",
    Role.LOG_SIGMA: r"(sigma|std|sd) (ln|log)|(ln|log) (sigma|std|sd)|^sigma( im)?$|dispersion",
    Role.DEVIATION: r"std|stdev|stddev|standard deviation|^sd$|(h ?tot|im|intensity) sd",
    Role.LIMIT: r"h ?lim|^limit$|upper (limit|bound)",
    Role.SHAPE_P: r"^(shape )?p( derived)?$|^ph lq$|^alpha$",
    Role.SHAPE_Q: r"^(shape )?q( derived)?$|^qh lq$",
    Role.CENSORED: r"(right )?censor\w*|truncated|runout",
    Role.FRACTION: r"fraction|proportion|share|probability|prob|pf|percent\w*"
    rf"|({_FAILURE}) (rate|ratio)|^(p|%) ({_FAILURE})|^({_FAILURE}) %$",
    Role.SURVIVORS: rf"surviv\w*|intact|undamaged|passed|(non|not|without) ?({_FAILURE})"
    r"|^no (collapse|failure)$",
    Role.CAPACITY: rf"capacit(y|ies)|^(?!({_COUNT})\b).*\b({_FAILURE}) ({_MEASURE})"
    rf"|({_MEASURE})\b.* (at|of|to) ({_FAILURE})|^({_MEASURE}) (col|collapse|failure)",
    Role.REACHED: r"(above|over|at least|exceed\w*|reach\w*) \w.*|or (worse|more)$",
    Role.IN_STATE: rf"^(({_COUNT}) )?({_STATE_NAME})( damage)?( count)?$",
    Role.LOSS: r"loss|losses|costs?",
    Role.STATE: r"ds|dg|damage|grade|^state$|limit state|ems ?(98)?|tag",
    Role.FAILURES: rf"{_FAILURE}|^(n ?[fc]|f|k|z)( [ij])?$",
    Role.TRIALS: rf"^({_COUNT}|m)( [ij])?$|^(n ?)?({_UNITS_TESTED})( ({_UNITS_TESTED}|run))?$"
    rf"|({_COUNT}) .*({_UNITS_TESTED})"
    rf"|({_UNITS_TESTED}) ({_COUNT})|^n ?(tot|total)$|sample size|^frequency$",
    Role.GROUP: r"class|group|typology|taxonomy|type|category|archetype|material",
    Role.INTENSITY: _MEASURE,
    Role.LABEL: r"id|name|event ?(code)?|earthquake|record|specimen|building|test|gm|index|no"
    r"|number",
    Role.LEVEL: r"level|stripe|^[xr]( [ij])?$|load",
}
_PATTERNS = {role: re.compile(rf"(?<![^ ])(?:{rule})(?![^ ])") for role, rule in _RULES.items()}
_UNIT = r"%?g|%|gal|rad|[cm]?m/s(?:ec)?(?:\^?2|²)?|[cm]?ms2|in/s2?|[cm]?m|in|ft|km(?:\^?2|²)|kpa|kn"
_ENDING_UNIT = re.compile(rf"(?:\s*[(\[]\s*({_UNIT})\s*[)\]]|(?:[\s_,]+|\s+in\s+)({_UNIT}))$", re.I)
_UNIT_SPELLINGS = {"ms2": "m/s2", "cms2": "cm/s2", "km2": "km²", "km^2": "km²"}


def words(header: str) -> str:
    """Reduce a header to lower-case words, splitting those that are run together in capitals."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " number ")
    return simplify(re.sub(r">=|≥|>", " above ", spaced))


def role_of(header: str) -> Role:
    """Return what a column with this header most likely holds.

    >>> [role_of(h).value for h in ("Sa (g)", "Number of analyses", "n_collapses", "collapse_im")]
    ['intensity', 'trials', 'failures', 'capacity']
    """
    text = words(header)
    return next((role for role, rule in _PATTERNS.items() if rule.search(text)), Role.UNKNOWN)


def measure_and_unit(header: str) -> tuple[str | None, str | None]:
    """Return the intensity measure and the unit that a header names, where it is clear.

    >>> [measure_and_unit(h) for h in ("sa03_g", "Collapse PGA [m/s2]", "Sa(T1) (g)", "IM")]
    [('SA(0.3)', 'g'), ('PGA', 'm/s2'), (None, 'g'), (None, None)]
    """
    header, unit = unicodedata.normalize("NFKC", header), None
    if found := _ENDING_UNIT.search(header):
        header, written = header[: found.start()], found[1] or found[2]
        unit = canonical_unit(_UNIT_SPELLINGS.get(written.lower(), written))
    name = re.sub(
        rf"(?i)(?:[ _]+at)?[ _]*(?:{_FAILURE}|capacity)[ _]*", "", header.replace("_", " ")
    )
    text = words(name)
    if re.search(r"\bh ?(tot|agg)", text):
        return "Htot", unit or "km²"
    # In sa03 the zero marks a dropped point. sa10 could be 1.0 s or 10 s, so it names no measure.
    # Nor does Sa(T1), at the structure's first period.
    name = re.sub(r"(?i)^sa ?0(\d+)$", r"SA(0.\1)", name)
    name = re.sub(r"(?i)^sa ?(\d) (\d+)s?$", r"SA(\1.\2)", name)
    if re.fullmatch(r"(?i)sa ?(\d\d+s?|\W?t ?\d\W?)", name):
        return None, unit
    measure = canonical_measure(name)
    if measure and re.fullmatch(r"SA\([\d.]+\)|PG[AVD]|MMI", measure):
        return measure, unit
    if not re.search(r"(?i)sa[ _]?\d\d", name) and (within := measure_in(name)):
        return within, unit
    named = re.search(r"\b(pfa|drift|m?idr|depth|displacement)\b", text)
    return (name.strip() if named else None), unit
