"""What the two kinds of plain table share: gathering curves into models, and writing them back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from fragui.core.checks import located
from fragui.core.damage_states import Curve, DamageStates, in_unit
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.patching import Edits, edit_table
from fragui.formats.fragility.reading import RETABULATED, Reading, Skipped, Written, falls, is_new
from fragui.formats.tables.table import Table


@dataclass(frozen=True)
class Entry:
    """A curve, its first row, and the edits that put another curve in its cells."""

    id: str
    curve: Curve
    row: int
    edits: Callable[[Fragility], Edits]


def gather(
    table: Table, entries: list[Entry], skipped: Sequence[Skipped], notices: Sequence[Caveat]
) -> Reading:
    """Make a model of the curves that share an id, unless a state returns on another measure."""
    stem = table.source.name.rpartition(".")[0] or "Model"
    unusable = {entry.id: entry for entry in skipped}
    by_id: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.row):
        if entry.id not in unusable:
            by_id.setdefault(entry.id, []).append(entry)
    groups = [group for same_id in by_id.values() for group in _by_measure(same_id)]
    kinds = {type(entry.curve) for entry in entries}
    names = ((Fragility, "medians and β"), (TabulatedFragility, "probabilities"))
    return Reading(
        f"table of {', and of '.join(name for kind, name in names if kind in kinds)}",
        [_model(table, group, group[0].id or stem) for group in groups],
        partial(_rewrite, table, groups),
        skipped=[Skipped(entry.id or stem, entry.reason) for entry in unusable.values()],
        notices=(*table.notices, *notices),
    )


def _by_measure(entries: list[Entry]) -> list[list[Entry]]:
    groups: dict[str | None, list[Entry]] = {}
    measure = next(filter(None, (entry.curve.measure for entry in entries)), None)
    for entry in entries:
        measure = entry.curve.measure or measure
        groups.setdefault(measure, []).append(entry)
    return list(groups.values())


def _model(table: Table, entries: list[Entry], name: str) -> DamageStates:
    seen = set()
    for entry in entries:
        if entry.curve.name in seen:
            raise table.error(
                f"{name} already has a state {entry.curve.name!r}. If this is another model, "
                "tell the two apart in a column called id.",
                row=entry.row,
            )
        seen |= {entry.curve.name} - {""}
    curves = [entry.curve for entry in entries]
    notices = falls(curves)
    with located(partial(table.error, row=entries[0].row)):
        return DamageStates(curves, id=name, notices=tuple(notices))


def _rewrite(table: Table, groups: list[list[Entry]], models: Sequence[DamageStates]) -> Written:
    edits: dict[tuple[int, int], float | str] = {}
    notices: tuple[Caveat, ...] = ()
    for entries, model in zip(groups, models, strict=True):
        for entry, state in zip(entries, model, strict=True):
            # A model has one unit, but its rows may each have their own.
            new = in_unit(state, entry.curve.unit)
            if is_new(new, entry.curve):
                edits.update(entry.edits(new))
                if isinstance(entry.curve, TabulatedFragility):
                    notices = (RETABULATED,)
    written = edit_table(table, edits)
    return Written(written.content, (*notices, *written.notices))
