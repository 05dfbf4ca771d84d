"""Outcomes written as words or codes: failed or not, and ordered damage states."""

import re
from collections.abc import Sequence

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.labels import simplify, state_key, state_number, state_rank
from fragui.formats.contents import grade_in, known_numbers
from fragui.formats.headers import read_header
from fragui.formats.observations.meanings import without_share
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.table import Table

_YES, _NO = {"yes", "y", "true", "t"}, {"no", "n", "false"}
_FAILED = {"fail", "failed", "failure", "collapse", "collapsed", "damaged", "exceeded", "c"}
_STOOD = {"pass", "passed", "survived", "survival", "ok", "intact", "undamaged", "safe", "censored"}
_STOOD |= {"nc"} | {f"{no} {word}" for no in ("no", "not", "non") for word in _FAILED}
_FAILED |= {
    "diverged",
    "unstable",
    "nonconverged",
    "non converged",
    "not converged",
    "col",
    "aborted",
    "reached",
}
_STOOD |= {"converged", "completed", "not reached", "stable", "success", "finished"}


def numbers_the_rows(table: Table, column: int) -> bool:
    """Whether a column runs 1, 2, 3 …, as one headed N or No. often does."""
    values = known_numbers(table, column)
    return len(values) > 3 and values[0] <= 1 and bool(np.all(np.diff(values) == 1))


def are_shares(table: Table, columns: Sequence[int]) -> bool:
    """Whether columns hold percentages or fractions, and not counts."""
    values = np.concatenate([known_numbers(table, column) for column in columns])
    is_marked = any(read_header(table.header[column]).percent for column in columns)
    is_marked |= any(cell.endswith("%") for c in columns for cell in table.distinct(c, 100))
    return is_marked or bool(np.any(values % 1) and values.max() <= 1)


def could_be_failures(table: Table, intensity: int, column: int, trials: int | None) -> bool:
    """Whether a column headed Damage may count the damaged out of `trials`, not give a state."""
    if trials is None or not table.is_numeric(column):
        return False
    levels, values, totals = table.matrix([intensity, column, trials], allow_missing=True).T
    like_stripes = len(np.unique(levels)) == len(levels) or len(np.unique(totals)) == 1
    return (like_stripes or bool(np.any(values > 6))) and not np.any(values > totals)


def holds_two_outcomes(table: Table, column: int) -> bool:
    """Whether every cell says yes or no: as 0 and 1, or in words."""
    if table.columns[column].dtype != object:
        values = table.columns[column]
        return bool(np.all((values == 0) | (values == 1) | np.isnan(values)))
    cells = table.distinct(column)
    return bool(cells) and all(flag_in(cell, inverted=False) is not None for cell in cells)


def flag_in(cell: str, inverted: bool) -> float | None:
    word = simplify(cell)
    if word in _FAILED or word in _STOOD:
        return float(word in _FAILED)
    if re.fullmatch(r"[01]([.,]0*)?", cell) or word in _YES or word in _NO:
        return float((cell[0] == "1" or word in _YES) != inverted)
    return None


def failure_flags(table: Table, column: int, *, inverted: bool) -> Floats:
    """Return 1 for a failure, 0 for none and NaN for a blank. `inverted`: yes means survived."""
    if table.columns[column].dtype != object and holds_two_outcomes(table, column):
        return np.asarray(1 - table.columns[column] if inverted else table.columns[column], float)
    cells = table.text(column)
    flags = {cell: flag_in(cell, inverted) for cell in table.distinct(column)}
    for cell, flag in flags.items():
        if flag is None:
            raise table.error(
                f"{cell[:40]!r} does not say whether the specimen failed. Write 1 or 0, or yes or "
                "no. If the column holds counts, choose the column of trials too.",
                row=cells.index(cell),
                column=column,
            )
    return np.array([flags.get(cell, np.nan) for cell in cells], dtype=float)


def header_rank(header: str) -> int | None:
    """Return the rank of the state whose members a column counts, as in `n_DS2`."""
    return state_rank(
        re.sub(r"^(n|no of|num|number|count) | count$", "", without_share(simplify(header)))
    )


def damage_states(
    table: Table, column: int, order: Sequence[str] | None
) -> tuple[Floats, tuple[str, ...] | None]:
    """Return each row's state (NaN for a blank), and the names of states 1 and up if it has any.

    `order` lists the cells' texts from no damage upwards.
    """
    if table.is_numeric(column) and (order is None or cell_type(order[0]) != NUMBER):
        return table.numbers(column, allow_missing=True), tuple(order[1:]) if order else None
    cells, seen = table.text(column), table.distinct(column)
    if order is None:
        ranks, names = _usual_order(table, column, seen)
    else:
        known = {_key(name): rank for rank, name in enumerate(order)}
        for cell in seen:
            if _key(cell) not in known:
                problem = f"{cell[:40]!r} is not among the states given: {listing(order, 8)}."
                raise table.error(problem, row=cells.index(cell), column=column)
        ranks, names = {cell: known[_key(cell)] for cell in seen}, tuple(order[1:])
    return np.array([ranks.get(cell, np.nan) for cell in cells], dtype=float), names


def _key(name: str) -> str:
    return name.strip().casefold().removesuffix(".0")


def _usual_order(
    table: Table, column: int, seen: list[str]
) -> tuple[dict[str, int], tuple[str, ...] | None]:
    ranks = {cell: rank for cell in seen if (rank := state_rank(grade_in(cell))) is not None}
    damaged = {cell: rank for cell, rank in ranks.items() if rank}
    coded = [state_number(grade_in(cell)) is not None for cell in damaged]
    if len(ranks) == len(seen) and all(coded):
        return ranks, None
    steps = sorted(set(damaged.values()))
    if (
        len(ranks) < len(seen)
        or any(coded)
        or len({state_key(grade_in(c)) for c in damaged}) > len(steps)
    ):
        raise table.error(
            f"the order of the states {listing([repr(c[:30]) for c in seen], 8)} is not clear. "
            "List them from no damage upwards (--states), or number them from 0.",
            column=column,
        )
    names = tuple(
        next(grade_in(cell) for cell in damaged if damaged[cell] == step) for step in steps
    )
    return {cell: steps.index(rank) + 1 if rank else 0 for cell, rank in ranks.items()}, names
