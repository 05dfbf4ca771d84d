"""Which column of a table of buildings or stations holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from fragui.core.checks import Floats, InputError, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, same_measure, unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import UNUSED, Choices, ColumnChoices, Pairs
from fragui.formats.contents import known_numbers
from fragui.formats.headers import Scale, read_header
from fragui.formats.places import POSITION_NAMES, without_unknowns
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.scales import intensities_in, on_one_scale
from fragui.formats.source import with_columns
from fragui.formats.survey.station_list import FELT
from fragui.formats.tables.choosing import with_roles
from fragui.formats.tables.table import Table
from fragui.survey.ground_motion.measures import unit_of
from fragui.survey.tables import MODEL_COLUMNS

NAMES = {
    **POSITION_NAMES,
    "vs30": ("vs30", "vs 30", "vs30 m s", "vs30 mps", "svel"),
    "class": (
        "class",
        "BuildingClass",
        "building class",
        "vulnerability class",
        "taxonomy",
        "typology",
        "structure type",
        "structural type",
        "structural system",
        "building type",
    ),
    "state": (
        "state",
        "DamageState",
        "damage state",
        "damage grade",
        "ds",
        "damage",
        "grade",
        "damage condition",
        "damage level",
    ),
    "mean": ("mean", "mu logIM", "mu", "mean logIM", "mean lnIM", "mu lnIM", "ln mean", "μ"),
    "tau": ("tau", "tau logIM", "tau lnIM", "τ"),
    "phi": ("phi", "phi logIM", "phi lnIM", "φ"),
}
_TOTAL_SD = ("std", "sd", "sigma", "stddev", "total sd")
# What follows the measure in ShakeMap's names, such as PGA_mean.
_AFTER_MEASURE = {**{role: NAMES[role] for role in MODEL_COLUMNS}, "total_sd": _TOTAL_SD}
_TITLES = {
    "vs30": "Vs30",
    "mean": "Mean of ln IM",
    "tau": "τ",
    "phi": "φ",
    "total_sd": "Total sd of ln IM",
    "recorded": "Recording",
    "recorded_sd": "Sd of ln recording",
    "type": "Instrument or felt",
}
_OF_STATIONS = ("recorded", "recorded_sd", "type", "flag", "unit")
BUILDING_ROLES, STATION_ROLES = (
    RoleSet({role: _TITLES.get(role, role.capitalize()) for role in roles})
    for roles in (
        (*NAMES, "total_sd"),
        (*POSITION_NAMES, "vs30", *MODEL_COLUMNS, "total_sd", *_OF_STATIONS),
    )
)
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
        table, column = without_unknowns(roles.table, self.column), self.column
        # Ground-motion models work in natural logarithms, so a bare "log" is one.
        log = "ln" if self.log == "log" else self.log
        numbers = intensities_in(table, column, allow_missing=True, log=log)
        numbers, scale = on_one_scale(roles, column, Scale(self.measure, self.unit), numbers)
        with located(partial(table.error, column=column)):
            return numbers * unit_factor(scale.unit, unit_of(measure))


def site_roles(table: Table, known: RoleSet, measure: str | None = None) -> Roles:
    """Recognise the columns of buildings or of stations by their names.

    Those that name a measure must name this one or, without it, the first that has a mean.
    """
    roles = Roles(table, known)
    for role in (role for role in NAMES if role in known.titles and role not in roles.chosen):
        try:
            roles.offer(role, [table.find(*NAMES[role])])
        except InputError as twice:
            roles.refuse(twice)
    measure = measure or next(iter(modelled_measures(table)), None)
    for role in MODEL_COLUMNS:
        if not roles[role]:
            roles.offer(role, of_measure(table, measure, _AFTER_MEASURE[role])[:1])
    if roles["mean"] and not roles["phi"]:
        roles.offer("total_sd", total_sds(table, measure)[:1])
    if "unit" in known.titles:
        roles.find_telling("unit")
        _offer_qualities(roles, measure)
        return roles
    for column in roles.called(_COUNTS):
        if table.is_numeric(column) and len(table.distinct(column)) > 1:
            roles.ask_about(column, "may count buildings, but a row is read as one", None)
    return roles


def _words(table: Table) -> list[tuple[str | None, str]]:
    """Each column's measure, and the rest of its name."""
    headers = map(read_header, table.header)
    return [(header.measure, simplify(header.rest)) for header in headers]


def of_measure(table: Table, measure: str | None, names: Sequence[str]) -> list[int]:
    """The columns that are called by this measure and one of these names."""
    wanted = set(map(simplify, names))
    words = enumerate(_words(table))
    return [column for column, (own, rest) in words if own and own == measure and rest in wanted]


def total_sds(table: Table, measure: str | None) -> list[int]:
    return of_measure(table, measure, _TOTAL_SD)


def modelled_measures(table: Table) -> list[str]:
    """The measures that have a mean and some spread under ShakeMap's names."""
    means = [own for own, rest in _words(table) if own and rest in NAMES["mean"] and unit_of(own)]
    return [own for own in means if of_measure(table, own, (*NAMES["phi"], *_TOTAL_SD))]


def _offer_qualities(roles: Roles, measure: str | None) -> None:
    """Find what says how far each recording can be trusted."""
    table = roles.table
    measure = measure or next((item.measure for item in recordings(table)), None)
    words = _words(table)

    def called(pattern: str) -> list[int]:
        own = [c for c in roles.free if words[c][0] in (measure, None)]
        found = [column for column in own if re.fullmatch(pattern, words[column][1])]
        return sorted(found, key=lambda column: words[column][0] is None)

    roles.offer("flag", called(r"((qc|quality) )?flag(ged|s)?")[:1])
    typed = called(r"(station |obs\w* |data |instrument )?(type|kind|source)|network")
    felt = [c for c in typed if any(map(FELT.fullmatch, table.distinct(c)))]
    roles.offer("type", [*felt, *called("station type")][:1])
    spreads = called(r"((recorded|recording|obs\w*) )?(sd|std|stddev|sigma|uncertainty)( im)?")
    for column in spreads if "recorded_sd" not in roles.chosen else ():
        is_clear = " " in words[column][1].removesuffix(" im") or (
            read_header(table.header[column]).log and (words[column][0] or not roles["phi"])
        )
        # Beside a model's φ it is that model's total, which is never 0.
        if is_clear and not roles["recorded_sd"]:
            roles.offer("recorded_sd", [column])
        elif not roles["recorded_sd"] and (not roles["phi"] or 0 in known_numbers(table, column)):
            meaning = "It is the sd of each recording's natural logarithm"
            roles.ask_about(
                column, "may say how uncertain the recordings are", "recorded_sd", meaning
            )


def with_survey_columns(tables: list[Table], columns: ColumnChoices) -> list[Table]:
    """Give each role to the tables that have its column. A number counts in the first that can."""
    pairs = Choices(columns=columns).columns  # type: ignore[arg-type]
    allowed = [BUILDING_ROLES.titles, STATION_ROLES.titles][: len(tables)]
    every = [*BUILDING_ROLES.titles, *_OF_STATIONS, UNUSED]
    if unknown := [repr(role) for role, _ in pairs if role not in every]:
        raise InputError(f"No column can be {listing(unknown)}. Choose from {listing(every, 20)}.")
    own: list[list[tuple[str, str]]] = [[] for _ in tables]
    for role, name in pairs:
        able = [at for at, titles in enumerate(allowed) if role in titles or role == UNUSED]
        having = [at for at in able if tables[at].find(name) is not None]
        for at in having or able[:1]:
            own[at].append((role, name))
    return [_with_chosen(table, tuple(chosen)) for table, chosen in zip(tables, own, strict=True)]


def _with_chosen(table: Table, pairs: Pairs) -> Table:
    """An empty name says that no column has the role, which only the source can remember."""
    absent = {role: "" for role, name in pairs if not name}
    return replace(with_roles(table, pairs), source=with_columns(table.source, absent))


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
    elif not used.component.startswith(("g", "rot")):
        notices.add(
            "assumed-measure",
            f"{name} is taken for the geometric mean of the horizontal components.",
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
