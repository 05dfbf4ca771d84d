"""Plain tables of medians and dispersions, with a row for each state or for each model."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, attempt, listing, located
from fragui.core.damage_states import DamageStates, kept_apart
from fragui.core.fragility import Fragility
from fragui.core.labels import simplify
from fragui.core.measures import checked_scale
from fragui.core.notices import Caveat, Caveats
from fragui.formats.contents import is_lognormal, known_numbers
from fragui.formats.fragility import probability_table
from fragui.formats.fragility.columns import (
    FRAGILITY_ROLES,
    find_labels,
    row_labels,
    row_limits,
    row_ranks,
    settle_labels,
)
from fragui.formats.fragility.families import Family
from fragui.formats.fragility.models import digest
from fragui.formats.fragility.parameters import (
    CENTRES,
    Pair,
    column_parameters,
    find_pairs,
    has_both,
    level_scale,
    parameters,
)
from fragui.formats.fragility.patching import Edits, cell_of
from fragui.formats.fragility.plain import Entry, gather, scales_by_row
from fragui.formats.fragility.reading import Reading, Skipped
from fragui.formats.headers import Scale, read_header
from fragui.formats.roles import Roles
from fragui.formats.tables.table import Table
from fragui.formats.totals import without_total_rows

# Published dispersions stay under 2.5 or so; more than this is a percentage or a swapped column.
_USUAL_BETA = 3.0
# An HCLPF to two figures, or as the mean curve's 1% point, differs by less than this.
_ROUNDING = 0.1


def recognises(table: Table) -> bool:
    if (placed := table.chosen(*CENTRES, *Family._fields)) or table.chosen("probability"):
        return bool(placed)
    found = column_parameters(table)
    others = [c for c in range(table.width) if c not in found and table.is_numeric(c)]
    # Levels beside a median and a standard deviation are the statistics of a hazard curve.
    is_hazard = all(meaning.role != "beta" for meaning in found.values()) and any(
        read_header(table.header[column]).is_level for column in others
    )
    return not is_hazard and has_both(found)


def names_both(names: list[str]) -> bool:
    """Whether a row names a median and a β, and is more than a title."""
    roles = {meaning.role for meaning in parameters(names).values()}
    return len(names) > 2 and {"median", "beta"} <= roles


def assign(table: Table) -> tuple[Roles, list[Pair]]:
    roles = Roles(table, FRAGILITY_ROLES)
    pairs = find_pairs(roles)
    is_once, points = _is_given_once(table, pairs), [table.find("level"), table.find("probability")]
    if None not in points and not is_once:
        roles.offer("level", points[:1])
        roles.offer("probability", points[1:])
    find_labels(roles, "distribution")
    if pairs and not is_once:
        settle_labels(roles, needs_states=not pairs[0].meaning.state)
    return roles, pairs


def read(table: Table) -> Reading:
    roles, pairs = assign(table)
    # A last state may be called total, but its β is then like the others.
    *betas, last = attempt(
        lambda: known_numbers(table, pairs[0].beta).tolist() if pairs else None
    ) or [0]
    naming = roles["state"] if last <= 1.3 * max(betas, default=0) else []
    if len(kept := without_total_rows(table, naming)) < len(table):
        roles, pairs = assign(table := kept)
    roles.settle()
    is_wide, is_once = bool(pairs[0].meaning.state), _is_given_once(table, pairs)
    ids, states, ranks = row_labels(roles, "id"), row_labels(roles, "state"), row_ranks(roles)
    if is_wide and not roles["id"] and len(table) > 1 and not is_once:
        ids = [f"row {number}" for number in table.row_numbers]
    entries, tabulated = probability_table.points_by_row(roles)
    limits, beside = row_limits(roles), _scale_beside(roles) if is_once else Scale()
    families = table.text(roles["distribution"][0]) if roles["distribution"] else [""] * len(table)
    skipped, rows, doubts = [], np.flatnonzero(~tabulated).tolist(), Caveats()
    for pair in pairs:
        columns = [pair.median, pair.beta, *([pair.family.beta_u] if pair.family else [])]
        numbers = table.matrix(columns, allow_missing=True)
        scales = scales_by_row(roles, pair.median, pair.meaning.scale.otherwise(beside))
        shares_beta = sum(other.beta == pair.beta for other in pairs) > 1
        repeats = [row for row in rows if not np.isnan(numbers[row]).all()] if is_once else []
        for row in repeats[:1] or rows:
            missing = np.isnan(numbers[row])
            if is_wide and missing[0] and (missing[1] or shares_beta):
                continue  # This model has fewer states than the others.
            try:
                if families[row] and not is_lognormal(families[row]):
                    raise InputError(
                        f"{roles.named(roles['distribution'])} gives its distribution as "
                        f"{families[row]!r}, and only lognormal ones are read."
                    )
                checked_scale(*scales[row])
            except InputError as problem:
                skipped.append(Skipped(ids[row], f"{table.place(row)}: {problem}"))
                continue
            if missing.any():
                place = table.place(row, columns[int(missing.argmax())])
                skipped.append(Skipped(ids[row], f"{place} is empty."))
                continue
            details = {
                "name": pair.meaning.state or states[row],
                **scales[row]._asdict(),
                **limits[row],
            }
            curve, edits = _curve(table, pair, repeats or [row], numbers[row], details)
            entries.append(Entry(ids[row], curve, row, edits, None if is_wide else ranks[row]))
            doubts += _disagreements(table, pair, curve, row)
    return gather(
        roles, entries, skipped, [*_notices(table, pairs, entries), *digest(doubts, "such rows", 3)]
    )


def _is_given_once(table: Table, pairs: list[Pair]) -> bool:
    """Whether the rows are the points of a curve, with its median and β written beside them."""
    own = {column for pair in pairs for column in (pair.median, pair.beta)}
    if len(table) < 2 or any(len(table.distinct(column)) != 1 for column in own):
        return False
    others = [column for column in range(table.width) if column not in own]
    varying = [column for column in others if len(table.distinct(column)) > 1]
    has_points = len(varying) > 1 and all(map(table.is_numeric, varying))
    is_labelled = any(simplify(table.header[c]) in ("id", "state") for c in varying)
    return has_points and not is_labelled


def _scale_beside(roles: Roles) -> Scale:
    """That of the points' intensities, which are the first column of numbers."""
    table = roles.table
    return next((level_scale(table.header[c]) for c in roles.free if table.is_numeric(c)), Scale())


def _curve(
    table: Table, pair: Pair, rows: list[int], numbers: Floats, details: dict[str, Any]
) -> tuple[Fragility, Callable[[Fragility], Edits]]:
    """The curve, and the edits that put another in each of the rows that give it."""
    in_logarithms = pair.meaning.role == "ln_median"
    with located(partial(table.error, row=rows[0])):
        if in_logarithms and abs(numbers[0]) > 100:
            raise InputError(f"ln(median) is {numbers[0]:g}, which no real median has.")
        median = math.exp(numbers[0]) if in_logarithms else numbers[0]
        curve = Fragility(median, numbers[1], **details)
        curve = pair.family.split(curve, numbers[2]) if pair.family else curve
    return curve, partial(_edits, table, pair, rows, curve)


def _edits(table: Table, pair: Pair, rows: list[int], curve: Fragility, new: Fragility) -> Edits:
    values = {
        pair.median: math.log(new.median) if pair.meaning.role == "ln_median" else new.median,
        pair.beta: new.beta,
    }
    if pair.family:
        # What a rotation adds is uncertainty, also in a row whose βu was 0.
        apart = kept_apart(DamageStates([curve]), DamageStates([new]))[0].lognormal
        own = pair.family._asdict().items()
        values |= {at: getattr(apart, name) for name, at in own if _is_filled(table, rows[0], at)}
    return {cell_of(table, row, column): x for row in rows for column, x in values.items()}


def _is_filled(table: Table, row: int, column: int | None) -> bool:
    return column is not None and table.is_numeric(column) and bool(table.text(column)[row])


def _disagreements(table: Table, pair: Pair, curve: Fragility, row: int) -> Iterator[Caveat]:
    """A composite β or an HCLPF that the others do not give is a sign of a wrong column."""
    for name, title in (("beta", "a composite β"), ("hclpf", "an HCLPF")):
        if pair.family and _is_filled(table, row, column := getattr(pair.family, name)):
            listed, own = table.numbers(column, allow_missing=True)[row], getattr(curve, name)
            if abs(listed / own - 1) > _ROUNDING:
                yield Caveat(
                    "doubtful-input",
                    f"{table.place(row, column)} gives {listed:g}, but Am, βr and βu give "
                    f"{title} of {own:.3g}. They are used, and it is not.",
                )


def _notices(table: Table, pairs: list[Pair], entries: list[Entry]) -> list[Caveat]:
    notices, names = Caveats(), table.names
    if logarithms := [repr(names[p.median]) for p in pairs if p.meaning.role == "ln_median"]:
        notices.add(
            "assumed-layout",
            f"{listing(logarithms)} is taken to be the natural logarithm of the median.",
        )
    if vague := list(dict.fromkeys(repr(names[p.beta]) for p in pairs if not p.is_plainly_beta)):
        notices.add(
            "assumed-layout",
            f"{listing(vague)} is taken to be the whole of β, the deviation of ln(capacity).",
        )
    betas = [entry.curve.numbers.get("beta", 0) for entry in entries]
    if max(betas, default=0) > _USUAL_BETA:
        notices.add(
            "doubtful-input", f"A dispersion β of {max(betas):g} is very large. Is it a percentage?"
        )
    return notices
