"""The columns of medians and dispersions in a plain table: their states, and which go together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fragui.core.checks import InputError, attempt
from fragui.core.labels import simplify
from fragui.core.measures import dimension_of, is_known_unit
from fragui.formats.fragility.families import Family, find_families
from fragui.formats.headers import Scale, read_header
from fragui.formats.questions import Answer
from fragui.formats.roles import Roles
from fragui.formats.tables.cells import filled
from fragui.formats.tables.table import Table

CENTRES = ("median", "ln_median")
NEEDS_BOTH = (
    "a table of lognormal curves needs both a median and a beta column. Choose them (--column "
    "median=NAME --column beta=NAME)."
)
_MEDIAN = r"medians?|mediana|theta|θ|a ?m"
_MEAN = r"mean|mu|μ|lambda"
_BETA = r"betas?|β|dispersions?|zeta|ζ"
_SPREAD = r"standard deviations?|std? ?dev|std|sd|sigma|σ"
_LOGARITHMIC = r"logarithmic|lognormal|log normal|normal"
_GENERIC = re.compile(
    r"((im|iml|intensity|measure|level|ground|motion|shaking|demand|value|x"
    r"|damage|limit|state)s? ?)*"
)
_SPECTRAL = re.compile(r"(?<![a-z])s[ad](?![a-z])(\s*\([^()]*\))?", re.IGNORECASE)
_STATE = re.compile(r"(?i)slight|moderate|extensive|complete|collapse|fail|damage|\b[dl]s")
_PARTS_OF_BETA = {"u", "r", "m", "c", "model", "modelling", "modeling", "epistemic", "uncertainty"}
# Beside an estimate, a name with one of these is its error or its interval.
_BOUNDS = {"p", "q", "se", "ci", "err", "error", "low", "high", "lo", "hi", "lower", "upper"}
_NOT_BETA = re.compile(r"(?i)geom|\bgsd\b|²|\^2|varian|%")
_FILLERS = {
    "damage",
    "state",
    "ds",
    "ls",
    "limit",
    "level",
    "grade",
    "of",
    "for",
    "demand",
    "total",
}


@dataclass(frozen=True)
class Parameter:
    """A name such as "Slight median PGA (g)". A "mean" or a "deviation" leaves its meaning open."""

    role: str
    state: str
    scale: Scale

    @property
    def key(self) -> frozenset[str]:
        """What the spellings of one state share, as `light damage` and `Light` do."""
        return frozenset(re.findall(r"[^\W\d_]+|\d+", self.state.lower())) - _FILLERS


class Pair(NamedTuple):
    """The columns of one state's median and dispersion."""

    median: int
    beta: int
    meaning: Parameter
    is_plainly_beta: bool
    #: If there is one, `beta` is its `lead`.
    family: Family | None = None


def level_scale(name: str) -> Scale:
    """The scale of a column of intensities. A model keeps even a measure that is not known."""
    header = read_header(name)
    written = None if _GENERIC.fullmatch(simplify(header.rest)) else header.rest
    return header.scale.otherwise(Scale(written))


def parameter(name: str, *, any_unit: bool = True) -> Parameter | None:
    """Interpret the name of a column of medians or dispersions.

    >>> parameter("Slight_median PGA (g)")
    Parameter(role='median', state='Slight', scale=Scale(measure='PGA', unit='g'))
    """
    name = re.sub(r"(?i)\b(β|beta)([rcu])\b", r"\1 \2", re.sub(r"(?<=\w) ?\(A_?m\)", "", name))
    header = read_header(name, any_unit=any_unit)
    rest, measure = header.rest, header.measure
    if spectral := _SPECTRAL.search(rest) if re.search("(?i)median|theta|θ", rest) else None:
        measure, rest = measure or spectral[0], rest.replace(spectral[0], " ", 1)
    text = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", rest)))

    def words(pattern: str) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{pattern})(?=\b|\d)", re.IGNORECASE)

    in_logs = bool(header.log or re.search("(?i)logarithmic", text))
    roles = {
        _MEDIAN: "ln_median" if in_logs else "median",
        _BETA: "beta",
        _SPREAD: "beta" if in_logs or words("lognormal").search(text) else "deviation",
        _MEAN: "ln_median" if in_logs else "mean",
    }
    if not (found := next((own for own in roles if words(own).search(text)), None)):
        return None
    if any_unit and found in (_BETA, _SPREAD):
        return parameter(name, any_unit=False)
    # A name may say it twice, as in "Median θ".
    twice = f"{_BETA}|{_SPREAD}" if found in (_BETA, _SPREAD) else f"{_MEDIAN}|{_MEAN}"
    state = words(f"{twice}|{_LOGARITHMIC}|capacity|im|value").sub(" ", text)
    state = re.sub(r"(?i)^(for|of|at) (the )?", "", " ".join(state.split()))
    return Parameter(roles[found], state, Scale(measure, header.unit))


def parameters(names: Sequence[str]) -> dict[int, Parameter]:
    """By position. A bracket that differs among the medians, or is on a β too, names a state."""
    found = {at: meaning for at, name in enumerate(names) if (meaning := parameter(name))}
    units = {p.scale.unit for p in found.values() if p.role in (*CENTRES, "mean")}
    odd = {unit for unit in units if unit and not is_known_unit(unit)}
    if len(odd) > 1 or any(simplify(p.state) in map(simplify, odd) for p in found.values()):
        return {at: parameter(names[at], any_unit=False) or p for at, p in found.items()}
    return found


def has_both(found: dict[int, Parameter]) -> bool:
    roles = {meaning.role for meaning in found.values()}
    return bool(roles & set(CENTRES) and roles & {"beta", "deviation"})


def column_parameters(table: Table) -> dict[int, Parameter]:
    """Of a header in two rows, either may name the states, as in Hazus's manual."""
    found = parameters(table.header)
    if any(table.groups) and (not has_both(found) or _count_unnamed(found) > 1):
        above, below = filled(table.groups), filled(table.header)
        names = [
            f"{a} {b}" if table.is_numeric(c) else ""
            for c, (a, b) in enumerate(zip(above, below, strict=True))
        ]
        found = joined if has_both(joined := parameters(names)) else found
    for role in (*CENTRES, "beta"):
        for column in (chosen := table.chosen(role)):
            header = read_header(table.header[column])
            unknown = Parameter(role, header.rest * (len(chosen) > 1), header.scale)
            found[column] = replace(found.get(column, unknown), role=role)
    families = attempt(lambda: find_families(table)) or ()
    for state, family in families:
        found = {at: meaning for at, meaning in found.items() if at not in family}
        found[family.lead] = Parameter("beta", state * (len(families) > 1), Scale())
    return found


def _count_unnamed(found: dict[int, Parameter]) -> int:
    return sum(meaning.role in CENTRES and not meaning.state for meaning in found.values())


def find_pairs(roles: Roles) -> list[Pair]:
    """Give the medians and dispersions their roles, and pair them by the states that they name."""
    table, found = roles.table, column_parameters(roles.table)

    def having(*wanted: str) -> dict[int, Parameter]:
        columns = table.chosen(*wanted) or [c for c in roles.free if c in found]
        own = {column: found[column] for column in columns if found[column].role in wanted}
        keys = [] if table.chosen(*wanted) else [meaning.key for meaning in own.values()]
        return {
            c: p
            for c, p in own.items()
            if not any(k < p.key and (p.key - k) & _BOUNDS for k in keys)
        }

    try:
        families = {family.lead: family for _, family in find_families(table)}
    except InputError as unpaired:
        families = {}
        roles.refuse(unpaired)
    medians = having(*CENTRES)
    spreads = {at: found[at] for at in families} or having("beta") or having("deviation")
    is_placed = bool(table.chosen("beta", "beta_r"))
    if not table.chosen(*CENTRES):  # Beside a plain "median", the others are its error or interval.
        medians = {at: p for at, p in medians.items() if not p.state} or medians
    roles.of |= {at: meaning.role for at, meaning in medians.items()}
    if not medians or not spreads:
        roles.refuse(table.error(NEEDS_BOTH))
    if any(read_header(table.header[at]).log == "log10" for at in (*medians, *spreads)):
        roles.refuse(
            table.error("log10 is not read. Give the median, and β in natural logarithms.")
        )
    keys = {meaning.key for meaning in medians.values()}
    if len(keys) < len(medians) and not table.chosen(*CENTRES):
        answers = [
            roles.answer(f"Only column {table.column_numbers[at]}", **{p.role: at})
            for at, p in medians.items()
        ]
        in_turn = roles.answer(
            "A state in each, in their order", median=list(medians), beta=list(spreads)
        )
        roles.ask(
            "several columns are called median. Put each one's state in its name, or choose.",
            [in_turn, *answers],
        )
    pairs = []
    for position, (at, meaning) in enumerate(medians.items()):
        own = [c for c, p in spreads.items() if p.key == meaning.key] or [
            c
            for c, p in spreads.items()
            if p.key and meaning.key and (p.key < meaning.key or meaning.key < p.key)
        ]
        common = [c for c, p in spreads.items() if len(spreads) == 1 and p.key not in keys]
        if len(own or common) != 1 and is_placed and len(spreads) == len(medians):
            own = [list(spreads)[position]]
        if len(own or common) != 1:
            each = [roles.answer(f"β is {roles.named([c])}", beta=c) for c in spreads]
            role = "beta_r" if families else "beta"
            in_turn = roles.answer("They pair in their order", **{role: list(spreads)})
            if len(spreads) == 2 and len(medians) == 1:
                each = [*_as_family(roles, *spreads), *each]
            roles.ask(
                "it is unclear which dispersion goes with which median. Name the columns median "
                "and beta, or in pairs such as slight_median and slight_beta. Several "
                "dispersions of one curve combine as the root of the sum of their squares.",
                [in_turn] if len(spreads) == len(medians) else each,
            )
            continue
        spread = spreads[beta := (own or common)[0]]
        family = families.get(beta)
        columns = family._asdict().items() if family else [("beta", beta)]
        roles.of |= {column: role for role, column in columns if column is not None}
        is_linear = spread.role == "deviation" and dimension_of(spread.scale.unit) not in (
            None,
            "ratio",
        )
        if (is_linear or _NOT_BETA.search(table.header[beta])) and not table.chosen("beta"):
            problem = (
                "this is not β, the standard deviation of ln(capacity). "
                "Convert it or, if it is, say so"
            )
            roles.refuse(table.error(f"{problem} (--column beta=NAME).", column=beta))
        is_plain = spread.role == "beta" and bool(own or not spread.state or table.chosen("beta"))
        name = _named(meaning, alone=len(medians) == 1 and not (own and spread.key))
        is_unnamed = len(medians) > 1 and (not name.state or len(keys) < len(medians))
        name = replace(name, state=f"DS{position + 1}") if is_unnamed else name
        pairs.append(Pair(at, beta, name, is_plain or bool(family), family))
    for column, other in (having("beta") if not is_placed else {}).items():
        if column in roles.free and other.key & _PARTS_OF_BETA:
            _ask_about_part(roles, column, pairs)
    return pairs


def _as_family(roles: Roles, other: int, uncertainty: int) -> list[Answer]:
    first, second = roles.named([other]), roles.named([uncertainty])
    if (meaning := parameter(roles.table.header[uncertainty])) and meaning.key & {"r", "c"}:
        return []
    numbers = attempt(lambda: roles.table.matrix([other, uncertainty], allow_missing=True))
    apart = roles.answer(f"{first} is βr, and {second} is βu", beta_r=other, beta_u=uncertainty)
    whole = roles.answer(f"{first} includes {second}, which is βu", beta=other, beta_u=uncertainty)
    return [apart] if numbers is None or (numbers[:, 1] >= numbers[:, 0]).any() else [apart, whole]


def _ask_about_part(roles: Roles, column: int, pairs: list[Pair]) -> None:
    is_alone = len(pairs) == 1 and not pairs[0].family
    roles.ask(
        f"{roles.named([column])} holds another dispersion, which could change the result. How is "
        "it read?",
        [
            roles.answer("It is the whole of β", beta=column),
            *(_as_family(roles, pairs[0].beta, column) if is_alone else []),
            roles.answer("It is not used", unused=column),
        ],
    )


def _named(meaning: Parameter, *, alone: bool) -> Parameter:
    """In "Median drift" the other word is the measure, and in "Collapse median" the state."""
    if meaning.state.isdigit():
        return replace(meaning, state=f"DS{meaning.state}")
    if not alone or _STATE.search(meaning.state):
        return meaning
    return replace(meaning, state="", scale=meaning.scale.otherwise(level_scale(meaning.state)))
