"""Which column of a table of buildings or stations holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from fragui.core.checks import Floats, InputError, listing, located
from fragui.core.measures import canonical_measure, unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.formats.tables.table import Table
from fragui.survey.ground_motion.measures import unit_of

NAMES = {
    "longitude": ("longitude", "lon", "long", "lng", "longitude deg", "lon deg", "x"),
    "latitude": ("latitude", "lat", "latitude deg", "lat deg", "y"),
    "vs30": ("vs30", "vs 30", "vs30 m s", "vs30 mps"),
    "class": (
        "class",
        "BuildingClass",
        "building class",
        "vulnerability class",
        "taxonomy",
        "typology",
    ),
    "state": ("state", "DamageState", "damage state", "damage grade", "ds", "damage", "grade"),
    "mean": ("mean", "mu logIM", "mu", "mean logIM", "mean lnIM", "mu lnIM", "ln mean", "μ"),
    "tau": ("tau", "tau logIM", "tau lnIM", "τ"),
    "phi": ("phi", "phi logIM", "phi lnIM", "φ"),
}
ROLES = (*NAMES, "recorded")

_RECORDING = re.compile(
    r"(?:(?P<component>geom(?:ean)?|gm|rotd\d+|obs(?:erved)?|recorded)[ _-]*)?"
    r"(?:(?P<log>log10|log|ln)[ _]*)?(?P<measure>.*?)(?:[ _](?:value|(?P<after>geom|rotd\d+)))?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[ _]*[(\[_ ](%g|pctg|g|gal|c?m/s(?:\^?2|²|/s)?|c?mps2?)[)\]]?$", re.IGNORECASE)
_UNNAMED = ("", "im", "intensity")


@dataclass(frozen=True)
class Recording:
    """What a header such as `geoM_logSAT0_300` or `PGA (%g)` says of its column."""

    column: int
    measure: str | None
    component: str
    log: str
    unit: str | None

    @classmethod
    def of(cls, table: Table, column: int) -> "Recording":
        header = table.header[column]
        unit = _UNIT.search(header)
        parts = _RECORDING.fullmatch(" ".join((header[: unit.start()] if unit else header).split()))
        assert parts is not None  # Every part is optional.
        name = parts["measure"]
        if parts["log"] and name.startswith("(") and name.endswith(")"):
            name = name[1:-1]
        if shakemap := re.fullmatch(r"psa(\d)(\d)", name, re.IGNORECASE):
            name = f"SA({shakemap[1]}.{shakemap[2]})"
        measure = None if name.casefold() in _UNNAMED else canonical_measure(name)
        component = (parts["after"] or parts["component"] or "").casefold()
        return cls(column, measure, component, (parts["log"] or "").casefold(), unit and unit[1])

    def values(self, table: Table, measure: str) -> Floats:
        """Return the intensities in the measure's own unit, with NaN where there is none."""
        numbers = table.numbers(self.column, allow_missing=True)
        if self.log:
            numbers = np.exp(np.clip(numbers * (np.log(10) if self.log == "log10" else 1), -99, 99))
        with located(partial(table.error, column=self.column)):
            return numbers * unit_factor(self.unit, unit_of(measure))


def check_roles(columns: Mapping[str, str]) -> None:
    if unknown := [repr(role) for role in columns if role not in ROLES]:
        raise InputError(f"No column can be {listing(unknown)}. Choose from {listing(ROLES, 9)}.")


def find(table: Table, role: str, chosen: Mapping[str, str]) -> int | None:
    """A name that the user chose comes first. The other table may still use a usual one."""
    if role in ("class", "state") and role in chosen:
        return table.index(chosen[role])
    return table.find(*([chosen[role]] if role in chosen else []), *NAMES[role])


def recordings(table: Table) -> list[Recording]:
    """Return the columns whose headers look like recordings, of any measure."""
    found = [Recording.of(table, column) for column in range(table.width) if table.header[column]]
    return [item for item in found if item.measure is None or unit_of(item.measure)]


def find_recording(
    table: Table, measure: str, chosen: str | None
) -> tuple[Recording, list[Caveat]]:
    """Return the column of the stations' recordings, and what was assumed about it."""
    if chosen is not None:
        every = [Recording.of(table, table.index(chosen))]
        if (named := every[0].measure) and unit_of(named) and named != measure:
            raise table.error(f"it holds {named}, but the measure is {measure}.", column=chosen)
        matching = every
    else:
        every = [Recording.of(table, column) for column in range(table.width)]
        matching = [item for item in every if item.measure == measure]
        matching = matching or [item for item in recordings(table) if item.measure is None]
    best = [item for item in matching if item.component.startswith("g")] or matching
    if len(best) != 1:
        raise table.error(_no_single(table, measure, best))
    used, notices = best[0], Caveats()
    name = f"{table.source.name}: column {table.names[used.column]!r}"
    if len(matching) > 1:
        notices.add(
            "assumed-measure",
            f"{name} is used for {measure}, as the geometric mean of the components.",
        )
    elif used.component.startswith("rotd") and chosen is None:
        notices.add("assumed-measure", f"{name} is used, although it is not the geometric mean.")
    elif used.measure is None:
        kind = f"the {'decimal' if used.log == 'log10' else 'natural'} logarithm of "
        unit = used.unit or unit_of(measure) or "the model's unit"
        notices.add(
            "assumed-measure",
            f"{name} is taken to be {kind if used.log else ''}{measure} in {unit}.",
        )
    return used, notices


def _no_single(table: Table, measure: str, candidates: list[Recording]) -> str:
    choose = "Choose the column (--column recorded=NAME)"
    if candidates:
        names = [repr(table.names[item.column]) for item in candidates]
        return f"{listing(names, 5)} could each hold the recorded {measure}. {choose}."
    if others := list(dict.fromkeys(item.measure or "" for item in recordings(table))):
        return f"it has recordings of {listing(others, 8)}, but not {measure}. Choose one of those."
    return f"no column holds the recorded {measure}. {choose}, or name it {measure}."
