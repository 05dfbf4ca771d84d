"""Runs that belong together, as those of one ground motion in an incremental dynamic analysis."""

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.outcomes import failure_flags
from fragui.formats.tables.table import Table


def stop_at_failure(table: Table, record: int, intensity: int, outcome: int) -> bool:
    """Whether each record's runs end at its only failure. They are then no independent trials."""
    names = np.array(table.text(record))
    if not 3 <= len(set(names)) <= min(len(table) / 2, 2000):
        return False
    levels, failed = table.numbers(intensity, allow_missing=True), _failed(table, outcome)
    ends = _ends(names, levels, failed)
    highest = [levels[names == names[end]].max() for end in ends]
    is_last = (levels[ends] == highest).all() and failed.sum() == failed[ends].sum()
    return bool(is_last and 2 * failed.sum() > len(ends) and len(set(highest)) > 1)


def one_row_each(table: Table, keys: list[int], intensity: int, outcome: int) -> Table:
    """Keep each record's first failure or, if it has none, its strongest run."""
    names = np.array(["\n".join(row) for row in zip(*map(table.filled, keys), strict=True)])
    ends = _ends(names, table.numbers(intensity), _failed(table, outcome))
    text = f"Each of {len(ends):,} records gives its first failure, or is censored at its last run."
    return table.take(np.sort(ends)).noting(Caveat("assumed-layout", text))


def _failed(table: Table, column: int) -> NDArray[np.bool_]:
    inverted = meaning_at(table, column) in (Meaning.CENSORED, Meaning.SURVIVORS)
    return np.asarray(failure_flags(table, column, inverted=inverted) == 1)


def _ends(names: NDArray[np.str_], levels: Floats, failed: NDArray[np.bool_]) -> NDArray[np.intp]:
    order = np.lexsort((np.where(failed, levels, -levels), ~failed, names))
    return np.asarray(order[np.unique(names[order], return_index=True)[1]])
