"""Which columns of a plain table hold levels, and which the rates that go with them."""

import re
from dataclasses import dataclass, field

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.labels import simplify
from fragui.core.notices import Caveats
from fragui.formats.hazard.description import rises_error, unread_notice
from fragui.formats.hazard.guessing import could_be_return_periods, roles_are_swapped, trend
from fragui.formats.hazard.headings import Heading, read_heading
from fragui.formats.hazard.raw import RETURN_PERIODS, UNKNOWN, NotHazardError, Quantity
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.tables.table import Table

_DERIVED = re.compile(
    r"\b(predicted|fit|fitted|approx\w*|error|residual|ln|log|log10|std|std?dev|sigma|cov)\b"
)
_EXACTNESS = ["rate", "return period", "probability"]
_ADVICE = (
    "Name the column of levels (such as 'PGA (g)') and those beside it (such as 'annual rate', "
    "'PoE in 50 years' or 'return period')."
)


@dataclass
class Roles:
    """Each curve as a column of levels and a column of values."""

    headings: dict[int, Heading]
    pairs: list[tuple[int, int]] = field(default_factory=list)
    guessed: Quantity = UNKNOWN
    notices: Caveats = field(default_factory=Caveats)


def named_roles(table: Table) -> tuple[dict[int, Heading], list[int], list[int], list[int]]:
    """The numeric columns' headings, and those of levels, of values and of unknown meaning."""
    descriptive = SiteColumns.of(table).descriptive
    headings = {
        c: read_heading(table.header[c]) for c in range(table.width) if c not in descriptive
    }
    headings = {c: heading for c, heading in headings.items() if table.is_numeric(c)}
    usable = [c for c in headings if not _DERIVED.search(simplify(table.header[c]))]
    levels = [c for c in usable if headings[c].is_level]
    values = [c for c in usable if headings[c].quantity != UNKNOWN]
    return headings, levels, values, [c for c in usable if c not in levels + values]


def find_roles(table: Table) -> Roles:
    """Pair the columns by their names, and by their numbers where the names are silent."""
    headings, levels, values, unknown = named_roles(table)
    roles = Roles(headings)
    if len(levels) > 1 and not values:  # As in "level, PGA, SA(1.0)".
        general = [column for column in levels if not headings[column].measure]
        if len(general) == 1:
            levels, unknown = general, sorted({*unknown, *levels} - {*general})
    if (values and len(values) != len(levels)) or len({headings[c].quantity for c in values}) > 1:
        # The same curve is often given as a rate, a return period and a probability at once.
        best = min((headings[c].quantity for c in values), key=lambda q: _EXACTNESS.index(q.kind))
        values = [column for column in values if headings[column].quantity == best]
    unknown = _without_counters(table, unknown, keep=2 - bool(levels) - bool(values))
    if not levels and not values:
        levels, values = _guess_sides(table, unknown, roles)
    elif len(levels) > 1 and not values and len(unknown) != len(levels):
        values = unknown[:1] if len(unknown) == 1 else []
    else:
        levels, values = levels or unknown, values or unknown
    if (
        not levels
        or not values
        or (len(levels) != len(values) and min(len(levels), len(values)) > 1)
    ):
        raise NotHazardError(table.error(f"no hazard curve was recognised. {_ADVICE}"))
    count = max(len(levels), len(values))
    roles.pairs = list(
        zip(levels * (count // len(levels)), values * (count // len(values)), strict=True)
    )
    _check_direction(table, roles)
    roles.notices += unread_notice(table, [c for c in headings if c not in {*levels, *values}])
    return roles


def _numbers(table: Table, column: int) -> Floats:
    return table.numbers(column, allow_missing=True)


def _without_counters(table: Table, columns: list[int], keep: int) -> list[int]:
    """Leave out row numbers and constants, unless they are needed."""

    def is_counter(column: int) -> bool:
        numbers = _numbers(table, column)
        steps = set(np.diff(numbers).tolist())
        return steps == {1} or (steps == {0} and numbers[0] >= 1)

    kept = [column for column in columns if keep == 0 or not is_counter(column)]
    return kept if len(kept) >= keep else columns


def _guess_sides(table: Table, columns: list[int], roles: Roles) -> tuple[list[int], list[int]]:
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
    roles.notices.add(
        "assumed-layout", f"Going by their numbers, {first} is read as levels, against {second}."
    )
    return levels, values


def _check_direction(table: Table, roles: Roles) -> None:
    """Values that rise with the level are return periods, or no hazard curve at all."""
    pairs = [
        pair
        for pair in roles.pairs
        if roles.headings[pair[1]].quantity.kind in ("unknown", "probability")
    ]
    trends = [trend(_numbers(table, value), _numbers(table, level)) for level, value in pairs]
    if not trends or sum(trends) <= 0:
        return
    values = np.hstack([_numbers(table, value) for _, value in pairs])
    unnamed = all(roles.headings[value].quantity == UNKNOWN for _, value in pairs)
    if not (unnamed and could_be_return_periods(values)):
        raise rises_error(table, values)
    roles.guessed = RETURN_PERIODS
    roles.notices.add(
        "assumed-layout",
        "The numbers that rise with the level are read as return periods in years.",
    )
