"""Which columns of a plain table hold levels, and which the rates that go with them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.labels import simplify
from fragui.core.measures import is_known_unit
from fragui.core.notices import Caveats
from fragui.formats.hazard.description import as_placed, refuse_indirect, rises_error, unread_notice
from fragui.formats.hazard.guessing import could_be_return_periods, roles_are_swapped, strays, trend
from fragui.formats.hazard.raw import UnrecognisedError
from fragui.formats.hazard.sites import HAZARD_ROLES, QUANTITIES, SiteColumns
from fragui.formats.headers import Header, read_header
from fragui.formats.quantities import RETURN_PERIODS, UNKNOWN, Quantity
from fragui.formats.roles import Roles
from fragui.formats.tables.table import Table

_DERIVED = re.compile(r"\b(predicted|fit|fitted|approx\w*|error|residual|std|std?dev|sigma|cov)\b")
_NUMBERED = re.compile(r"(?i)sa[ _]?\d(?![\d.,p_s])")
_EXACTNESS = ["rate", "return period", "probability"]
_ADVICE = (
    "Name the column of levels (such as 'PGA (g)') and those beside it (such as 'annual rate', "
    "'PoE in 50 years' or 'return period'), or choose them "
    "(--column level=NAME --column rate=NAME)."
)


@dataclass
class CurveColumns:
    """Each curve as a column of levels and a column of values."""

    headings: dict[int, Header]
    pairs: list[tuple[int, int]] = field(default_factory=list)
    guessed: Quantity = UNKNOWN
    notices: Caveats = field(default_factory=Caveats)


def named_roles(table: Table) -> tuple[dict[int, Header], list[int], list[int], list[int]]:
    """The numeric columns' headers, and those of levels, of values and of unknown meaning."""
    descriptive = SiteColumns.of(table).descriptive
    levels, values = table.chosen("level"), table.chosen(*QUANTITIES)
    columns = [c for c in range(table.width) if c not in descriptive and table.is_numeric(c)]
    headings = _headers(table, sorted({*columns, *levels, *values}))
    free = [column for column in columns if column not in levels + values]
    usable = [c for c in free if not _DERIVED.search(simplify(table.header[c]))]
    plain = [column for column in usable if not headings[column].log]
    # The logarithms of the levels often stand beside them.
    levels = (
        levels
        or [c for c in plain if headings[c].is_level]
        or [c for c in usable if headings[c].is_level]
    )
    values = values or [c for c in plain if headings[c].quantity != UNKNOWN]
    return headings, levels, values, [c for c in plain if c not in levels + values]


def _headers(table: Table, columns: list[int]) -> dict[int, Header]:
    """Side by side, `PGA (Dam), PGA (Bridge)` and `Sa1, Sa2` name curves, not units or periods."""
    names = {column: table.header[column] for column in columns}
    units = {read_header(name).unit for name in names.values()} - {None}
    are_labels = sum(not is_known_unit(unit) for unit in units) > 1
    headers = {c: read_header(name, any_unit=not are_labels) for c, name in names.items()}
    numbered = [c for c, name in names.items() if _NUMBERED.match(name)]
    for column in numbered if len(numbered) > 1 else ():
        headers[column] = replace(headers[column], measure=None)
    return {column: as_placed(table, column, header) for column, header in headers.items()}


def find_roles(table: Table) -> CurveColumns:
    """Pair the columns by their names, and by their numbers where the names are silent."""
    headings, levels, values, unknown = named_roles(table)
    found = CurveColumns(headings)
    if len(levels) > 1 and not values:  # As in "level, PGA, SA(1.0)".
        general = [column for column in levels if not headings[column].measure]
        along = _numbers(table, levels[0])
        could_be_sites = all(c in general or _NUMBERED.match(table.header[c]) for c in levels[1:])
        if could_be_sites and all(trend(_numbers(table, c), along) < 0 for c in levels[1:]):
            general = levels[:1]  # As in "PGA (g), WA, SA", where the others are sites.
            if headings[levels[0]].measure:
                headings |= {column: Header() for column in levels[1:]}
        if len(general) == 1:
            levels, unknown = general, sorted({*unknown, *levels} - {*general})
    is_mixed = len({headings[column].quantity for column in values}) > 1
    if not table.chosen(*QUANTITIES) and ((values and len(values) != len(levels)) or is_mixed):
        # The same curve is often given as a rate, a return period and a probability at once.
        best = min((headings[c].quantity for c in values), key=lambda q: _EXACTNESS.index(q.kind))
        values = [column for column in values if headings[column].quantity == best]
    unknown = _without_counters(table, unknown, keep=2 - bool(levels) - bool(values))
    if not levels and not values:
        levels, values = _guess_sides(table, unknown, found)
    elif len(levels) > 1 and not values and len(unknown) != len(levels):
        values = unknown[:1] if len(unknown) == 1 else []
    else:
        levels, values = levels or unknown, values or unknown
    if (
        not levels
        or not values
        or (len(levels) != len(values) and min(len(levels), len(values)) > 1)
    ):
        raise UnrecognisedError(table.error(f"no hazard curve was recognised. {_ADVICE}"))
    if len(levels) == 1 and not table.chosen(*QUANTITIES) and set(values) <= set(unknown):
        _ask_about_strays(table, levels[0], values)
    count = max(len(levels), len(values))
    found.pairs = list(
        zip(levels * (count // len(levels)), values * (count // len(values)), strict=True)
    )
    for column in values:
        refuse_indirect(table, headings[column], column)
    _check_direction(table, found)
    found.notices += unread_notice(table, [c for c in headings if c not in {*levels, *values}])
    return found


def _numbers(table: Table, column: int) -> Floats:
    return table.numbers(column, allow_missing=True)


def _ask_about_strays(table: Table, level: int, values: list[int]) -> None:
    order = np.argsort(levels := _numbers(table, level))
    curves = [_numbers(table, column)[order] for column in values]
    if len(set(levels)) == len(levels) and (odd := [values[at] for at in strays(curves)]):
        roles = Roles(table, HAZARD_ROLES)
        answers = [
            roles.answer("It is not used", unused=odd),
            roles.answer("It is a curve too", value=values),
        ]
        raise table.question(
            f"{roles.named(odd)} does not fall as a hazard curve does. How is it read?", answers
        )


def _without_counters(table: Table, columns: list[int], keep: int) -> list[int]:
    """Leave out row numbers and constants, unless they are needed."""

    def is_counter(column: int) -> bool:
        numbers = _numbers(table, column)
        steps = set(np.diff(numbers).tolist())
        return steps == {1} or (steps == {0} and numbers[0] >= 1)

    kept = [column for column in columns if keep == 0 or not is_counter(column)]
    return kept if len(kept) >= keep else columns


def _guess_sides(
    table: Table, columns: list[int], found: CurveColumns
) -> tuple[list[int], list[int]]:
    if len(columns) < 2 or len(table) < 2:
        return [], []
    numbers = {column: _numbers(table, column) for column in columns}
    rising = [column for column in columns if trend(numbers[column]) > 0]
    others = [column for column in columns if column not in rising]
    if not rising or not others:
        periods = max(columns, key=lambda column: np.nanmax(numbers[column]))
        values = [c for c in columns if could_be_return_periods(numbers[c])] or [columns[-1]]
        values = [periods] if len(values) == len(columns) else values
        levels = [column for column in columns if column not in values]
    elif roles_are_swapped(*(np.hstack([numbers[c] for c in side]) for side in (rising, others))):
        levels, values = others, rising
    else:
        levels, values = rising, others
    first, second = (listing([table.place(column=c) for c in side]) for side in (levels, values))
    found.notices.add(
        "assumed-layout", f"Going by their numbers, {first} is read as levels, against {second}."
    )
    return levels, values


def _check_direction(table: Table, found: CurveColumns) -> None:
    """Values that rise with the level are return periods, or no hazard curve at all."""
    pairs = [
        pair
        for pair in found.pairs
        if found.headings[pair[1]].quantity.kind in ("unknown", "probability")
    ]
    trends = [trend(_numbers(table, value), _numbers(table, level)) for level, value in pairs]
    if not trends or sum(trends) <= 0:
        return
    values = np.hstack([_numbers(table, value) for _, value in pairs])
    unnamed = all(found.headings[value].quantity == UNKNOWN for _, value in pairs)
    if not (unnamed and could_be_return_periods(values)):
        raise rises_error(table, values)
    found.guessed = RETURN_PERIODS
    found.notices.add(
        "assumed-layout",
        "The numbers that rise with the level are read as return periods in years.",
    )
