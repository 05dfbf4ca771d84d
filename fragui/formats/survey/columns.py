"""Which column of a table of buildings or stations holds what."""

import re
from dataclasses import dataclass
from functools import partial

from fragui.core.checks import Floats, InputError, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, same_measure, unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import UNUSED, Choices, ColumnChoices
from fragui.formats.headers import Scale, read_header
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.scales import intensities_in, on_one_scale
from fragui.formats.tables.choosing import with_roles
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
_TITLES = {"vs30": "Vs30", "mean": "Mean of ln IM", "tau": "τ", "phi": "φ", "recorded": "Recording"}
_PLACE = ("longitude", "latitude", "vs30", "mean", "tau", "phi")
BUILDING_ROLES = RoleSet({role: _TITLES.get(role, role.capitalize()) for role in NAMES})
STATION_ROLES = RoleSet({r: _TITLES.get(r, r.capitalize()) for r in (*_PLACE, "recorded", "unit")})
# What may stand beside the measure in the name of a recording.
_BESIDE = re.compile(
    r"(?P<component>geo ?m(?:ean)?|gm|rot ?d ?\d+|obs(?:erved)?|recorded)?"
    r"( ?(value|im|intensity|5 % damp\w+))?"
)
_COUNTS = r"(.* )?(weights?|count|(n|no|num|number)( of)? buildings)"


@dataclass(frozen=True)
class Recording:
    """What a header such as `geoM_logSAT0_300` or `PGA (%g)` says of its column."""

    column: int
    measure: str | None
    component: str
    log: str
    unit: str | None
    #: Whether the name holds nothing that another kind of column would.
    is_plain: bool

    @classmethod
    def of(cls, table: Table, column: int) -> "Recording":
        header = read_header(table.header[column])
        beside = _BESIDE.fullmatch(rest := simplify(header.rest))
        is_plain = bool(beside and (header.measure or header.log or rest))
        component = (beside["component"] or "") if beside else ""
        return cls(column, header.measure, component, header.log, header.unit, is_plain)

    def values(self, roles: Roles, measure: str) -> Floats:
        """Return the intensities in the measure's own unit, with NaN where there is none."""
        table, column = roles.table, self.column
        # Ground-motion models work in natural logarithms, so a bare "log" is one.
        log = "ln" if self.log == "log" else self.log
        numbers = intensities_in(table, column, allow_missing=True, log=log)
        numbers, scale = on_one_scale(roles, column, Scale(self.measure, self.unit), numbers)
        with located(partial(table.error, column=column)):
            return numbers * unit_factor(scale.unit, unit_of(measure))


def site_roles(table: Table, known: RoleSet) -> Roles:
    """Recognise the columns of buildings or of stations by their names."""
    roles = Roles(table, known)
    for role in (role for role in NAMES if role in known.titles and role not in roles.chosen):
        try:
            roles.offer(role, [table.find(*NAMES[role])])
        except InputError as twice:
            roles.refuse(twice)
    if "unit" in known.titles:
        roles.find_telling("unit")
        return roles
    for column in roles.called(_COUNTS):
        if table.is_numeric(column) and len(table.distinct(column)) > 1:
            roles.ask_about(column, "may count buildings, but a row is read as one", None)
    return roles


def with_survey_columns(tables: list[Table], columns: ColumnChoices) -> list[Table]:
    """Give each role to the tables that have its column. A number counts in the first that can."""
    pairs = Choices(columns=columns).columns  # type: ignore[arg-type]
    allowed = [BUILDING_ROLES.titles, STATION_ROLES.titles][: len(tables)]
    every = [*BUILDING_ROLES.titles, "recorded", "unit", UNUSED]
    if unknown := [repr(role) for role, _ in pairs if role not in every]:
        raise InputError(f"No column can be {listing(unknown)}. Choose from {listing(every, 12)}.")
    own: list[list[tuple[str, str]]] = [[] for _ in tables]
    for role, name in pairs:
        able = [at for at, titles in enumerate(allowed) if role in titles or role == UNUSED]
        having = [at for at in able if tables[at].find(name) is not None]
        for at in having or able[:1]:
            own[at].append((role, name))
    return [with_roles(table, tuple(chosen)) for table, chosen in zip(tables, own, strict=True)]


def recordings(table: Table) -> list[Recording]:
    """Return the columns whose headers look like recordings, of any measure."""
    found = [Recording.of(table, column) for column in range(table.width) if table.header[column]]
    return [r for r in found if r.is_plain and (r.measure is None or unit_of(r.measure))]


def find_recording(table: Table, measure: str) -> tuple[Recording, list[Caveat]]:
    """Return the column of the stations' recordings, and what was assumed about it."""
    if (chosen := next(iter(table.chosen("recorded")), None)) is not None:
        every = [Recording.of(table, chosen)]
        if (
            (named := table.source.choices.measure or every[0].measure)
            and unit_of(named)
            and not same_measure(canonical_measure(named), measure)
        ):
            raise table.error(f"it holds {named}, but the measure is {measure}.", column=chosen)
        matching = every
    else:
        every = recordings(table)
        matching = [item for item in every if item.measure == measure]
        matching = matching or [item for item in every if item.measure is None]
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
    elif used.component.startswith("rot") and chosen is None:
        notices.add("assumed-measure", f"{name} is used, although it is not the geometric mean.")
    elif used.measure is None or used.log == "log":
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
