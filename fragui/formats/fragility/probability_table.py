"""Plain tables of probabilities: a column for each state, or a row for each point."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError, attempt, listing, located
from fragui.core.fragility import Fragility
from fragui.core.labels import simplify, state_rank
from fragui.core.measures import canonical_measure, unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.contents import known_numbers
from fragui.formats.fragility.columns import (
    FRAGILITY_ROLES,
    find_labels,
    row_labels,
    row_limits,
    row_ranks,
    settle_labels,
)
from fragui.formats.fragility.parameters import level_scale
from fragui.formats.fragility.patching import Edits, cell_of
from fragui.formats.fragility.plain import Entry, gather, scales_by_row
from fragui.formats.fragility.reading import NotFragilityError, Reading, not_fragility, retabulated
from fragui.formats.headers import Scale, read_header, unit_in
from fragui.formats.questions import TableQuestion
from fragui.formats.roles import Roles, plain_words
from fragui.formats.scales import intensities_in
from fragui.formats.tables.cells import NUMBER, TEXT, cell_type, filled
from fragui.formats.tables.table import Table
from fragui.formats.totals import without_total_rows

_NO_DAMAGE = re.compile(r"(p )?(no ?damage|none|undamaged|d[sg]? ?0)")
# A column called PoE that stays under this is more likely a hazard curve in the wrong order.
_HIGHEST_HAZARD = 0.1
_STATISTIC = (
    r"(.* )?(lower|upper|bounds?|ci|std|sd|sigma|errors?|percentile|quantile|weights?|cov|pdf"
    r"|density|residuals?)( .*)?"
)
_OF_DAMAGE = r"^p\b|prob|poe|pf|cdf|frag|exceed|damage|fail|collaps|\b[dl]s"
_ACCUMULATE = (
    "A fragility function gives that of reaching or exceeding it: add to each column those of all "
    "worse states"
)
_ROW_NUMBERS = re.compile(r"|#|no|n|nr|index|row|unnamed 0")


def recognises(table: Table) -> bool:
    """Whether some column's name speaks of intensity, and the last column holds numbers."""
    last = table.width - 1
    named = any(read_header(name).is_level for name in table.header)
    return named and last > 0 and table.is_numeric(last) and len(table) > 1


def points_by_row(roles: Roles) -> tuple[list[Entry], NDArray[np.bool_]]:
    """Read the points that stand among medians; also return the rows that hold them."""
    columns = [*roles["level"], *roles["probability"][:1]]
    if len(columns) < 2:
        return [], np.zeros(len(roles.table), dtype=bool)
    used = ~np.isnan(np.fmax(*roles.table.matrix(columns, allow_missing=True).T))
    return _entries(roles, columns[1:], used), used


def assign(table: Table) -> Roles:
    roles = Roles(table, FRAGILITY_ROLES)
    # With the levels across the top, the corner may speak of the states under it.
    if table.source.choices.transpose and not any(
        read_header(name).is_level for name in table.header
    ):
        roles.offer("level", [0] * table.is_numeric(0))
    if table.width > 2:  # Of two columns, "IM" may head the levels, and "Damage" the only state.
        find_labels(roles)
    headers = {column: read_header(table.header[column]) for column in roles.free}
    quantities = [header.quantity for header in headers.values()]
    if not roles["probability"] and any(
        q.kind in ("rate", "return period") or q.years for q in quantities
    ):
        roles.refuse(not_fragility(table.source.name, "a table of hazard curves"))
    numeric = [c for c in roles.free if table.is_numeric(c) and not _counts_rows(table, c)]
    # A column that names a measure holds the levels, even if a cell in it is spoilt.
    named = [c for c in numeric if headers[c].is_level] or [
        c for c in headers if headers[c].measure
    ]
    named.sort(key=lambda c: (not (headers[c].measure or headers[c].unit), bool(headers[c].log)))
    roles.offer("level", [] if roles["level"] else (named or numeric)[:1])
    others = [column for column in numeric if column in roles.free]
    odd = (
        []
        if roles["probability"] or not roles["level"]
        else [c for c in others if _is_odd(roles, c)]
    )
    roles.offer("probability", others if odd == others else [c for c in others if c not in odd])
    is_guess = not table.has_header and not table.roles and len(numeric) < table.width
    if (
        not roles["level"]
        or not roles["probability"]
        or len(table) < 2
        or is_guess
        or _are_no_probabilities(roles)
    ):
        roles.refuse(_unknown(table))
        return roles
    if odd and odd != others:
        good = roles["probability"]
        is_named = all(cell_type(table.header[column]) == TEXT for column in good)
        rise = (attempt(partial(_rises, roles, column)) for column in good)
        if not is_named or len(odd) > len(good) + 2 or not all(rise):
            roles.refuse(_unknown(table))
        as_states = roles.answer("They are states too", probability=others)
        roles.ask(
            f"{roles.named(odd)} does not look like the probability of a damage state. How is it "
            "read?",
            [roles.answer("It is not used", unused=odd), as_states],
        )
    settle_labels(roles, needs_states=len(roles["probability"]) == 1)
    return roles


def _is_odd(roles: Roles, column: int) -> bool:
    """Whether a column's name or its numbers show that it holds something else."""
    name = roles.table.header[column]
    if _NO_DAMAGE.fullmatch(simplify(name).removesuffix(" %")) or state_rank(name) is not None:
        return False
    header, values = read_header(name), attempt(lambda: _probabilities(roles.table, column)[0])
    is_constant = (
        len(roles.table.distinct(column, 100)) == 1 and values is not None and 0 < values[0] < 1
    )
    is_scale = bool(header.measure and not header.rest)
    if values is None or is_constant or is_scale or column in roles.called(_STATISTIC):
        return True
    is_named = re.search(_OF_DAMAGE, plain_words(name))
    return not is_named and _greatest_fall(roles, values) > 0.05


def _are_no_probabilities(roles: Roles) -> bool:
    """Whether the names or the numbers of the states' columns show them to be something else."""
    table, columns = roles.table, roles["probability"]
    names = [table.header[column] for column in columns]
    if table.chosen("probability"):
        return False
    has_level = (
        read_header(table.header[roles["level"][0]]).is_level or table.source.choices.transpose
    )
    is_axis = len(names) > 1 and all(cell_type(name) == NUMBER for name in names)
    others = (
        re.search(r"(?i)loss.ratio", n)
        or (unit_in(n) and not re.search(_OF_DAMAGE, plain_words(n)))
        for n in names
    )
    # As in `Drift DS1, Drift DS2`: each specimen's demand at the onset of each state.
    are_onsets = all(
        read_header(name).scale.measure and re.search(r"\b[dl]s ?\d", plain_words(name))
        for name in (table.header[roles["level"][0]], *names)
    )
    if (is_axis and not has_level) or all(others) or are_onsets:
        return True
    # Under names that say nothing, only numbers that start near 0 or end near 1 make a curve.
    values = np.concatenate([known_numbers(table, column) for column in columns])
    return not _name_damage(names) and 0.1 < values.min(initial=1) <= values.max(initial=0) < 0.95


def _name_damage(names: list[str]) -> bool:
    return any(state_rank(n) is not None or re.search(_OF_DAMAGE, plain_words(n)) for n in names)


def _greatest_fall(roles: Roles, values: Floats) -> float:
    """Where levels repeat, the rows hold several curves, and only neighbours can be compared."""
    levels = attempt(lambda: roles.table.numbers(roles["level"][0], allow_missing=True))
    if levels is None or len(levels) < 2:
        return 0.0
    order = np.argsort(levels) if len(set(levels)) == len(levels) else np.arange(len(levels))
    falls = -np.diff(values[order])[np.diff(levels[order]) > 0]
    return float(np.nan_to_num(falls).max(initial=0))


def _rises(roles: Roles, column: int) -> bool:
    values = _probabilities(roles.table, column)[0]
    return bool(_greatest_fall(roles, values) <= 0.2 * np.nanmax(values, initial=0))


def read(table: Table) -> Reading:
    """Any table might be this one, so a fault in it leaves open that it is another kind of file."""
    roles = assign(table)
    if len(kept := without_total_rows(table, roles["state"])) < len(table):
        roles = assign(table := kept)
    roles.settle()
    level, states, notices = roles["level"][0], sorted(roles["probability"]), Caveats()
    names = [table.header[column] for column in states]
    if len(names) > 1 and all(re.search(r"(?i)(ds?|state)\s*==?\s*\w", name) for name in names):
        raise table.error(f"these are probabilities of being in a state. {_ACCUMULATE}.")
    if len(names) > 1 and not _name_damage(names) and table.has_header:
        notices.add("assumed-layout", f"{roles.named(states)} are taken for states of one model.")
    if undamaged := [
        c for c in states if _NO_DAMAGE.fullmatch(simplify(table.header[c]).removesuffix(" %"))
    ]:
        states = _check_cumulative(table, states, undamaged[0])
        notices.add(
            "not-read", f"The column {table.header[undamaged[0]]!r} is no damage state: not read."
        )
    try:
        if not table.has_header and not table.roles:
            notices.append(_without_header(table, level, states))
        if len(set(names)) == len(names) and _runs_backwards(table, states):
            states.reverse()
            notices.add(
                "assumed-layout",
                "The columns run from the worst state to the lightest, and were reversed.",
            )
        entries = _entries(roles, states, np.ones(len(table), dtype=bool))
    except TableQuestion:
        raise
    except InputError as problem:
        raise NotFragilityError(problem) from None
    reach = max((entry.curve.probability(np.inf) for entry in entries), default=0)
    could_be_hazard = all(read_header(table.header[c]).quantity.kind != "unknown" for c in states)
    could_be_hazard &= not table.chosen("probability")
    is_flat = all(np.ptp(entry.curve.numbers["probabilities"]) == 0 for entry in entries)
    if is_flat or reach <= (_HIGHEST_HAZARD if could_be_hazard and not roles["state"] else 0):
        raise not_fragility(table.source.name, "a table whose probabilities hardly rise")
    if empty := [n for c, n in enumerate(table.header) if n and not any(table.text(c))]:
        notices.add(
            "not-read", f"Empty, and so not read: the column {listing(list(map(repr, empty)))}."
        )
    return gather(roles, entries, (), notices)


def _runs_backwards(table: Table, states: list[int]) -> bool:
    """Whether each column lies above the one before it, at every level."""
    if len(states) < 2:
        return False
    steps = np.nan_to_num(np.diff([_probabilities(table, c)[0] for c in states], axis=0))
    return bool((steps >= 0).all() and (steps > 0).any(axis=1).all())


def _counts_rows(table: Table, column: int) -> bool:
    if column or table.width < 3 or not _ROW_NUMBERS.fullmatch(simplify(table.header[0])):
        return False
    cells = table.text(0)
    counts = any(cells == list(map(str, range(first, first + len(table)))) for first in (0, 1))
    return counts and read_header(table.header[1]).is_level


def _unknown(table: Table) -> NotFragilityError:
    found = table.columns_in_words
    return NotFragilityError(
        f"{table.source.name}: no fragility model was found in it. {found}. A table needs columns "
        "called median and beta, or a column of intensities and one of probabilities per state. "
        "Rename yours, or give them their roles (--column ROLE=NAME)."
    )


def _without_header(table: Table, level: int, states: list[int]) -> Caveat:
    """Two columns of small numbers could also be medians and β, so only an S-curve will do."""
    order = np.argsort(table.numbers(level))
    first = table.numbers(states[0])[order]
    if first[-1] < first[0] <= 1:
        raise not_fragility(table.source.name, "a table of falling values, as in a hazard curve")
    if len(table) < 3 or not first[0] < 0.1 < 0.5 < first[-1] <= 1:
        raise _unknown(table)
    return Caveat(
        "assumed-layout",
        f"{table.source.name} has no header. Its first column is taken for intensities, and the "
        "others for probabilities of reaching each damage state.",
    )


def _check_cumulative(table: Table, states: list[int], undamaged: int) -> list[int]:
    totals = np.nansum(table.matrix(states, allow_missing=True), axis=1)
    if len(states) > 2 and any(np.allclose(totals, whole, rtol=0.02) for whole in (1, 100)):
        raise table.error(
            f"each row sums to 1, so these are probabilities of being in a state. {_ACCUMULATE}, "
            "and remove the column for no damage."
        )
    return [column for column in states if column != undamaged]


def _entries(roles: Roles, columns: list[int], used: NDArray[np.bool_]) -> list[Entry]:
    table, level = roles.table, roles["level"][0]
    ids, states, ranks = row_labels(roles, "id"), row_labels(roles, "state"), row_ranks(roles)
    scales = scales_by_row(roles, level, level_scale(table.header[level]))
    limits = row_limits(roles)
    curves: dict[tuple[str, str, str | None], list[int]] = {}
    measures: dict[tuple[str, str], str | None] = {}
    for row in np.flatnonzero(used).tolist():
        key = ids[row], states[row]
        measures[key] = canonical_measure(scales[row].measure) or measures.get(key)
        curves.setdefault((*key, measures[key]), []).append(row)
    levels = np.full(len(table), np.nan)
    levels[used] = intensities_in(table.take(used), level)
    for listed in curves.values():
        for row in listed if scales[listed[0]].unit else ():
            with located(partial(table.error, row=row)):
                levels[row] *= unit_factor(scales[row].unit, scales[listed[0]].unit)
    # Where the states' names come round again, the cells above them name the models.
    repeats = len({table.header[column] for column in columns}) < len(columns) and any(table.groups)
    above, entries = filled(table.groups) if repeats else [""] * table.width, []
    for column in columns:
        values, factor = _probabilities(table, column)
        for (model, state, _), listed in curves.items():
            rows = np.array([row for row in listed if not np.isnan(values[row])], dtype=int)
            if not rows.size:
                continue
            rows = rows[np.argsort(levels[rows], kind="stable")]
            _check_rising(table, column, rows, levels[rows], values[rows])
            scale = scales[listed[0]]
            own = re.sub(r"\s*[(\[]%[)\]]", "", table.header[column])
            name = f"{state} {own}".strip() if len(columns) > 1 else state or own
            limit = limits[listed[0]].get("no_damage_limit")
            with located(partial(table.error, row=listed[0], column=column)):
                curve = _curve(levels[rows], values[rows], scale, name, limit)
            edits = partial(_edits, table, rows, column, factor, curve)
            entries.append(
                Entry(
                    f"{model} {above[column]}".strip(),
                    curve,
                    listed[0],
                    edits,
                    ranks[listed[0]] if len(columns) == 1 else None,
                )
            )
    return entries


def _curve(
    levels: Floats, values: Floats, scale: Scale, name: str, limit: float | None
) -> TabulatedFragility:
    return TabulatedFragility(
        levels, values, measure=scale.measure, unit=scale.unit, name=name, no_damage_limit=limit
    )


def _probabilities(table: Table, column: int) -> tuple[Floats, float]:
    """A column as fractions, and what its cells are multiplied by."""
    values = table.numbers(column, allow_missing=True)
    says_percent = read_header(table.header[column]).percent
    factor = 100.0 if says_percent and not any("%" in c for c in table.text(column)) else 1.0
    if (outside := np.flatnonzero((values < 0) | (values > factor))).size:
        problem = table.error(
            f"{values[outside[0]]:g} is no probability, so this is not a table of fragility "
            "functions. For percentages, put (%) in the column's name. For observed damage, use "
            "`fragui fit`. For lognormal curves, call the columns median and beta.",
            row=int(outside[0]),
            column=column,
        )
        raise NotFragilityError(problem)
    return values / factor, factor


def _check_rising(
    table: Table, column: int, rows: NDArray[np.int_], levels: Floats, values: Floats
) -> None:
    steps = np.diff(values)
    is_flags = len(table) > 3 and set(values.tolist()) == {0, 1} >= set(
        known_numbers(table, column)
    )
    if is_flags and ((steps < 0).any() or len(rows) < len(table)):
        raise not_fragility(table.source.name, "a table of observed outcomes, for `fragui fit`")
    if values[-1] < values[0] and (steps < 0).sum() > (steps > 0).sum():
        what = f"a table whose {table.names[column]!r} falls with intensity, like a hazard curve"
        raise not_fragility(table.source.name, what)
    if (repeated := np.flatnonzero(np.diff(levels) == 0)).size:
        raise table.error(
            f"the level {levels[repeated[0]]:g} is given twice. If the table holds several "
            "models, tell them apart in a column called id.",
            row=int(rows[repeated[0] + 1]),
        )


def _edits(
    table: Table,
    rows: NDArray[np.int_],
    column: int,
    factor: float,
    old: TabulatedFragility,
    new: Fragility,
) -> Edits:
    values = (retabulated(old, new) * factor).tolist()
    return {cell_of(table, row, column): value for row, value in zip(rows, values, strict=True)}
