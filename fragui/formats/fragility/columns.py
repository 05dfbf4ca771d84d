"""What the column names of a plain table of fragility functions mean."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from fragui.core.labels import simplify
from fragui.core.measures import canonical_unit, is_known_unit
from fragui.formats.hazard.headings import measure_in, read_titles, unit_in
from fragui.formats.tables.table import Table

MEDIAN, LOG_MEDIAN, BETA, DEVIATION = "median", "log median", "beta", "deviation"

_SPREAD = r"(?:standard deviations?|std? ?dev|std|sd|sigma|σ)"
_LOG = r"(?:log|ln|logarithmic|lognormal|log normal)"
_CENTRE = r"(?:median|mean|theta|θ)"
_ROLES = {
    LOG_MEDIAN: rf"(?:log|ln|logarithmic)(?: of)? ?{_CENTRE}|(?:mu|μ|mean) ?(?:ln|log)",
    MEDIAN: r"medians?|mediana|theta|θ|am",
    BETA: rf"betas?|β|dispersions?|{_LOG} ?{_SPREAD}|{_SPREAD} ?{_LOG}|zeta|ζ",
    DEVIATION: _SPREAD,
}
_PATTERNS = {role: re.compile(rf"\b(?:{words})(?=\b|\d)") for role, words in _ROLES.items()}
_LABELS = {
    "id": r"(model |function |fragility )?id|model|function|taxonomy|typology|group|component"
    r"|(model )?(building |structure |structural |vulnerability )?(class|type)|building|structure"
    r"|asset|(seismic )?(code|design)( level)?",
    "state": r"((damage|limit) ?)?states?( name)?|(damage|performance) (level|grade)|damage|ds|ls",
    "measure": r"(intensity )?measure( type)?|imt|im type|demand( type)?|im",
    "unit": r"((im|iml|intensity|demand) )?units?",
    "no_damage_limit": r"no ?damage ?limit",
    "min_intensity": r"min ?(intensity|iml)",
    "max_intensity": r"max ?(intensity|iml)",
}
_GENERIC = re.compile(
    r"((im|iml|intensity|measure|level|ground|motion|shaking|demand|value|x)s? ?)*"
)
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SPECTRAL = re.compile(r"(?<![a-z])s[ad](?![a-z])(\s*\([^()]*\))?", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    """A measure and a unit, either of which may be unstated."""

    measure: str | None = None
    unit: str | None = None

    def otherwise(self, other: "Scale") -> "Scale":
        return Scale(self.measure or other.measure, self.unit or other.unit)


@dataclass(frozen=True)
class Parameter:
    """A name such as "Slight median PGA (g)": its role, the state that it is for, and its scale."""

    role: str
    state: str
    scale: Scale


def _split_unit(name: str) -> tuple[str, str | None]:
    name = unicodedata.normalize("NFKC", name)
    if (bracketed := _BRACKETED.search(name)) and is_known_unit(bracketed[1]):
        return name[: bracketed.start()], canonical_unit(bracketed[1])
    last = re.search(r"[\s_,]+(?:in )?([^\s_,]+)$", name)
    if last and (unit := unit_in(last[1])):
        return name[: last.start()], unit
    return name, unit_in(name)


def level_scale(name: str) -> Scale:
    """The scale that a column of intensities names. An unknown measure is kept as written."""
    rest, unit = _split_unit(name)
    if measure := measure_in(name):
        return Scale(measure, unit)
    if not unit and (bracketed := _BRACKETED.search(rest)) and not _SPECTRAL.search(rest):
        rest, unit = rest[: bracketed.start()], bracketed[1].strip("- ") or None
    return Scale(None if _GENERIC.fullmatch(simplify(rest)) else rest.strip(), unit)


def title_scale(table: Table) -> Scale:
    titles = read_titles(table.preamble)
    return Scale(titles.measure, titles.unit)


def parameter(name: str) -> Parameter | None:
    """Interpret the name of a column of medians or dispersions.

    >>> parameter("Slight_median PGA (g)")
    Parameter(role='median', state='Slight', scale=Scale(measure='PGA', unit='g'))
    """
    rest, unit = _split_unit(name)
    measure = measure_in(rest)
    if spectral := _SPECTRAL.search(rest) if re.search("(?i)median|theta|θ", rest) else None:
        measure, rest = measure or spectral[0], rest.replace(spectral[0], " ", 1)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", rest))
    text = " ".join(word for word in words if not measure_in(word))
    for role, pattern in _PATTERNS.items():
        if pattern.search(text.lower()):
            # A name may say it twice, as in "Median θ".
            kept = re.sub(pattern.pattern, " ", text, flags=re.IGNORECASE).split()
            state = " ".join(w for w in kept if w.lower() not in ("capacity", "im", "value"))
            return Parameter(role, state, Scale(measure, unit))
    return None


class Labels:
    """The columns that say which model, state and measure a row is for."""

    def __init__(self, table: Table, numbers: Sequence[int]) -> None:
        self.table = table
        free = [column for column in range(table.width) if column not in numbers]
        self.columns = {
            label: [c for c in free if re.fullmatch(pattern, simplify(table.header[c]))]
            for label, pattern in _LABELS.items()
        }
        named = {column for columns in self.columns.values() for column in columns}
        self.others = [column for column in free if column not in named]

    def text(self, label: str) -> list[str]:
        """Each row's label. An empty cell repeats the one above, as merged cells do."""
        parts = [_filled(self.table.text(column)) for column in self.columns[label]]
        if label != "id":
            parts = parts[:1]
        rows = zip(*parts, strict=True)
        return [" ".join(filter(None, row)) for row in rows] or [""] * len(self.table)

    def adopt(self, label: str) -> bool:
        """Add the first other column of words to a label, if there is one."""
        words = [c for c in self.others if not self.table.is_numeric(c) and any(self.table.text(c))]
        if words:
            self.columns[label].append(words[0])
            self.others.remove(words[0])
        return bool(words)

    def scales(self) -> list[Scale]:
        """Each row's measure and unit, which rows of one model need to give only once."""
        cells = [self._raw(label) for label in ("measure", "unit")]
        return [
            Scale(unit=unit.strip("-") or None).otherwise(_cell_scale(measure))
            for measure, unit in zip(*cells, strict=True)
        ]

    def _raw(self, label: str) -> list[str]:
        columns = self.columns[label]
        return self.table.text(columns[0]) if columns else [""] * len(self.table)

    def limits(self) -> list[dict[str, float]]:
        """Each row's no-damage limit and range, where it has them."""
        numbers = {
            label: self.table.numbers(columns[0], allow_missing=True).tolist()
            for label in ("no_damage_limit", "min_intensity", "max_intensity")
            if (columns := self.columns[label])
        }
        return [
            {label: values[row] for label, values in numbers.items() if values[row] == values[row]}
            for row in range(len(self.table))
        ]


def _cell_scale(text: str) -> Scale:
    """A cell such as "PGA [g]". Unlike a column's name, it is all measure but for the unit."""
    bracketed = _BRACKETED.search(text)
    if bracketed and is_known_unit(bracketed[1]):
        return Scale(text[: bracketed.start()] or None, bracketed[1])
    return Scale(text or None)


def _filled(cells: list[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled
