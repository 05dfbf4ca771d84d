"""Plain tables of probabilities: a column for each state, or a row for each point."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError, listing, located
from fragui.core.fragility import Fragility
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.columns import Labels, Scale, level_scale, title_scale
from fragui.formats.fragility.patching import Edits, cell_of
from fragui.formats.fragility.plain import Entry, gather
from fragui.formats.fragility.reading import NotFragilityError, Reading, not_fragility, retabulated
from fragui.formats.hazard.headings import read_heading
from fragui.formats.tables.table import Table

_NO_DAMAGE = re.compile(r"(p )?(no ?damage|none|undamaged|d[sg]? ?0)")
# A column called PoE that stays under this is more likely a hazard curve in the wrong order.
_HIGHEST_HAZARD = 0.1
_ROW_NUMBERS = re.compile(r"|#|no|n|nr|index|row|unnamed 0")


def recognises(table: Table) -> bool:
    """Whether some column's name speaks of intensity, and the last column holds fractions."""
    last = table.width - 1
    named = any(read_heading(name).is_level for name in table.header)
    return named and last > 0 and table.is_numeric(last) and len(table) > 1


def points_by_row(table: Table, labels: Labels) -> tuple[list[Entry], NDArray[np.bool_]]:
    """Read columns called level and probability; also return the rows that use them."""
    level, probability = table.find("level"), table.find("probability")
    if level is None or probability is None:
        return [], np.zeros(len(table), dtype=bool)
    used = ~np.isnan(np.fmax(*table.matrix([level, probability], allow_missing=True).T))
    return _entries(table, labels, level, [probability], used), used


def read(table: Table) -> Reading:
    """Any table might be this one, so a fault in it leaves open that it is another kind of file."""
    level, states = _level_and_states(table)
    labels = Labels(table, [level, *states])
    if not labels.columns["id"]:
        labels.adopt("id")
    notices = Caveats()
    if undamaged := [c for c in states if _NO_DAMAGE.fullmatch(simplify(table.header[c]))]:
        states = _check_cumulative(table, states, undamaged[0])
        notices.add(
            "not-read", f"The column {table.header[undamaged[0]]!r} is no damage state: not read."
        )
    try:
        if not table.has_header:
            notices.append(_without_header(table, level, states))
        if _runs_backwards(table, states):
            states.reverse()
            notices.add(
                "assumed-layout",
                "The columns run from the worst state to the lightest, and were reversed.",
            )
        entries = _entries(table, labels, level, states, np.ones(len(table), dtype=bool))
    except InputError as problem:
        raise NotFragilityError(problem) from None
    reach = max((entry.curve.probability(np.inf) for entry in entries), default=0)
    could_be_hazard = all(read_heading(table.header[c]).quantity.kind != "unknown" for c in states)
    if reach <= (_HIGHEST_HAZARD if could_be_hazard and not labels.columns["state"] else 0):
        raise not_fragility(table.source.name, "a table whose probabilities hardly rise")
    if empty := [n for c, n in enumerate(table.header) if n and not any(table.text(c))]:
        notices.add(
            "not-read", f"Empty, and so not read: the column {listing(list(map(repr, empty)))}."
        )
    return gather(table, entries, (), notices)


def _runs_backwards(table: Table, states: list[int]) -> bool:
    """Whether each column lies above the one before it, at every level."""
    if len(states) < 2:
        return False
    steps = np.nan_to_num(np.diff([_probabilities(table, c)[0] for c in states], axis=0))
    return bool((steps >= 0).all() and (steps > 0).any(axis=1).all())


def _level_and_states(table: Table) -> tuple[int, list[int]]:
    headings = [read_heading(name) for name in table.header]
    if any(h.quantity.kind in ("rate", "return period") or h.quantity.years for h in headings):
        raise not_fragility(table.source.name, "a table of hazard curves")
    claimed = Labels(table, ()).columns
    # "IM" may head the levels, and "Damage" the only state.
    labelled = {c for label in claimed if label != "measure" for c in claimed[label]}
    if table.width == 2:
        labelled = set()
    numeric = [c for c in range(table.width) if table.is_numeric(c) and c not in labelled]
    numeric = [column for column in numeric if not _counts_rows(table, column)]
    if len(numeric) < 2 or len(table) < 2 or (not table.has_header and len(numeric) < table.width):
        raise _unknown(table)
    # A column that names a measure holds the levels, even if its cells are "0.1 g".
    spoilt = [c for c in range(table.width) if headings[c].measure and c not in labelled]
    named = [column for column in numeric if headings[column].is_level] or spoilt
    level = min(named or numeric, key=lambda c: not (headings[c].measure or headings[c].unit))
    return level, [column for column in numeric if column != level]


def _counts_rows(table: Table, column: int) -> bool:
    if column or table.width < 3 or not _ROW_NUMBERS.fullmatch(simplify(table.header[0])):
        return False
    cells = table.text(0)
    counts = any(cells == list(map(str, range(first, first + len(table)))) for first in (0, 1))
    return counts and read_heading(table.header[1]).is_level


def _unknown(table: Table) -> NotFragilityError:
    found = f"Its columns are {listing(table.names, 6)}" if table.has_header else "It has no header"
    return NotFragilityError(
        f"{table.source.name}: no fragility model was found in it. {found}. A table needs columns "
        "called median and beta, or a column of intensities and one of probabilities per state."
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
            "each row sums to 1, so these are probabilities of being in a state. A fragility "
            "function gives that of reaching or exceeding it: add to each column those of all "
            "worse states, and remove the column for no damage."
        )
    return [column for column in states if column != undamaged]


def _entries(
    table: Table, labels: Labels, level: int, columns: list[int], used: NDArray[np.bool_]
) -> list[Entry]:
    default = level_scale(table.header[level]).otherwise(title_scale(table))
    ids, states, scales = labels.text("id"), labels.text("state"), labels.scales()
    limits = labels.limits()
    curves: dict[tuple[str, str, str | None], list[int]] = {}
    measures: dict[tuple[str, str], str | None] = {}
    for row in np.flatnonzero(used).tolist():
        key = ids[row], states[row]
        measures[key] = canonical_measure(scales[row].measure) or measures.get(key)
        curves.setdefault((*key, measures[key]), []).append(row)
    levels = np.full(len(table), np.nan)
    levels[used] = table.take(used).numbers(level)
    entries = []
    for column in columns:
        values, factor = _probabilities(table, column)
        for (model, state, _), listed in curves.items():
            rows = np.array([row for row in listed if not np.isnan(values[row])], dtype=int)
            if not rows.size:
                continue
            rows = rows[np.argsort(levels[rows], kind="stable")]
            _check_rising(table, column, rows, levels[rows], values[rows])
            scale = scales[listed[0]].otherwise(default)
            # The table reader has already made 0.02 of the cell "2%".
            if scale.unit in ("%", "%g") and str(table.columns[level][rows[0]]).endswith("%"):
                scale = Scale(scale.measure, scale.unit[1:] or "ratio")
            name = state or re.sub(r"\s*[(\[]%[)\]]", "", table.header[column])
            limit = limits[listed[0]].get("no_damage_limit")
            with located(partial(table.error, row=listed[0], column=column)):
                curve = _curve(levels[rows], values[rows], scale, name, limit)
            edits = partial(_edits, table, rows, column, factor, curve)
            entries.append(Entry(model, curve, listed[0], edits))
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
    says_percent = re.search(r"%(?!\s?g)|percent", table.header[column], re.IGNORECASE)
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
    if set(values.tolist()) == {0, 1} and len(rows) > 3 and (steps < 0).any():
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
