"""What the header of a column of observations says that it holds."""

import re
from enum import StrEnum
from functools import lru_cache

from fragui.formats.headers import read_header
from fragui.formats.roles import plain_words
from fragui.formats.tables.table import Table


class Meaning(StrEnum):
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
CONVERGED = r"conv|converge\w*|stable|success\w*|finished"
DIVERGED = r"(non?|not|un) ?converge\w*|diverge\w*|unstable|instability"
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
    Meaning.ASIDE: r"theoretical|fitted|predicted|likelihood|cdf|lon|longitude|lat|latitude"
    r"|vs ?30|mag|magnitude|mw|^year$|date|distance|bin (low|high)|notes?|comments?|remarks?"
    r"|scale factor|tau|phi",
    Meaning.HAZARD: r"return period|rp|annual|poe|mafe|lambda|^rate$",
    Meaning.LOG_SIGMA: r"(sigma|std|sd) (ln|log)|(ln|log) (sigma|std|sd)|^sigma( im)?$|dispersion",
    Meaning.DEVIATION: r"std|stdev|stddev|standard deviation|sd$|(h ?tot|im|intensity) sd"
    r"|sigma$",
    Meaning.LIMIT: r"h ?lim|^limit$|upper (limit|bound)",
    Meaning.SHAPE_P: r"^(shape )?p( derived)?$|^ph lq$|^alpha$",
    Meaning.SHAPE_Q: r"^(shape )?q( derived)?$|^qh lq$",
    Meaning.CENSORED: r"(right )?censor\w*|truncated|runout",
    Meaning.FRACTION: r"frac(tions?)?|proportions?|shares?|probabilit(y|ies)|probs?|pf"
    rf"|percent\w*|pct|({_FAILURE}) (rate|ratio)s?|^(p|%) ({_FAILURE})|^({_FAILURE}) %$",
    Meaning.SURVIVORS: rf"surviv\w*|intact|undamaged|passed|(non|not|without) ?({_FAILURE})"
    rf"|^no (collapse|failure)$|^(?!.*({_FAILURE}|\b(non?|not)\b))(.* )?({CONVERGED})",
    Meaning.CAPACITY: rf"capacit(y|ies)|^(?!({_COUNT})\b).*\b({_FAILURE}) ({_MEASURE})"
    rf"|({_MEASURE})\b.* (at|of|to) ({_FAILURE})|^({_MEASURE}) (col|collapse|failure)",
    Meaning.REACHED: r"(above|over|at least|exceed\w*|reach\w*) \w.*|or (worse|more)$",
    Meaning.IN_STATE: rf"^(({_COUNT}) )?({_STATE_NAME})( damage)?( count)?$",
    Meaning.LOSS: r"loss|losses|costs?",
    Meaning.STATE: r"ds|dg|damage|grade|^state$|limit state|ems ?(98)?|tag",
    Meaning.FAILURES: rf"{_FAILURE}|{DIVERGED}|^(n ?[fc]|f|k|z)( [ij])?$",
    Meaning.TRIALS: rf"^({_COUNT}|m)( [ij])?$|^(n ?)?({_UNITS_TESTED})( ({_UNITS_TESTED}|run))?$"
    rf"|({_COUNT}) .*({_UNITS_TESTED})"
    rf"|({_UNITS_TESTED}) ({_COUNT})|^n ?(tot|total)$|sample size|^frequency$",
    Meaning.GROUP: r"class|group|typology|taxonomy|type|category|archetype|material",
    Meaning.INTENSITY: _MEASURE,
    Meaning.LABEL: r"id|name|event ?(code)?|earthquake|record|specimen|building|test|gm|index|no"
    r"|number",
    Meaning.LEVEL: r"level|stripe|^[xr]( [ij])?$|load",
}
_PATTERNS = {role: re.compile(rf"(?<![^ ])(?:{rule})(?![^ ])") for role, rule in _RULES.items()}


@lru_cache(maxsize=1024)
def meaning_of(header: str) -> Meaning:
    """Return what a column with this header most likely holds.

    >>> [meaning_of(h).value for h in ("Sa (g)", "No. of analyses", "n_collapses", "collapse_im")]
    ['intensity', 'trials', 'failures', 'capacity']
    """
    # A criterion in brackets says when a run counts, not what the column is.
    name = re.sub(r"(?<=\w{4}) ?\([^()]*[<>≥][^()]*\)", "", header)
    text = plain_words(re.sub(r"(?i)^no\.(?= ?\w)", "number ", name))
    if _PATTERNS[Meaning.IN_STATE].search(without_share(text)):
        return Meaning.IN_STATE
    named = read_header(header).scale.measure
    otherwise = Meaning.INTENSITY if named else Meaning.UNKNOWN
    return next((meaning for meaning, rule in _PATTERNS.items() if rule.search(text)), otherwise)


def meaning_at(table: Table, column: int) -> Meaning:
    """What a column holds, going by the role that the user gave it, or else by its header."""
    placed = {
        "collapse": Meaning.FAILURES,
        "survivors": Meaning.SURVIVORS,
        "name": Meaning.LABEL,
        "sigma": Meaning.LOG_SIGMA,
    }
    return placed.get(table.roles[column] if table.roles else "") or meaning_of(
        table.header[column]
    )


def without_share(words: str) -> str:
    return re.sub(
        r"^(%|percent|pct|share|fraction) (in )?| (%|percent|pct|share|fraction)$", "", words
    )
