"""What the two kinds of plain table share: gathering curves into models, and writing them back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from fragui.core.checks import located
from fragui.core.damage_states import Curve, DamageStates, in_unit
from fragui.core.fragility import Fragility
from fragui.core.labels import state_rank
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.contents import lookalikes
from fragui.formats.fragility.patching import Edits, can_edit, edit_table
from fragui.formats.fragility.reading import RETABULATED, Reading, Skipped, Written, falls, is_new
from fragui.formats.headers import Scale, read_header, read_titles
from fragui.formats.roles import Roles
from fragui.formats.scales import row_scales
from fragui.formats.tables.table import Table


@dataclass(frozen=True)
class Entry:
    """A curve, its first row, and the edits that put another curve in its cells."""

    id: str
    curve: Curve
    row: int
    edits: Callable[[Fragility], Edits]
    #: Its place among the states, if a column gives that.
    rank: float | None = None


def gather(
    roles: Roles, entries: list[Entry], skipped: Sequence[Skipped], notices: Sequence[Caveat]
) -> Reading:
    """Make a model of the curves that share an id, unless a state returns on another measure."""
    table, stem = roles.table, roles.table.source.stem or "Model"
    notices = Caveats([*table.notices, *roles.notices, *notices])
    if unused := roles.unused:
        notices.add("not-read", f"Not used: {roles.named(unused)}.")
    unusable = {entry.id: entry for entry in skipped}
    by_id: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.row):
        if entry.id not in unusable:
            by_id.setdefault(entry.id, []).append(entry)
    groups = [_in_order(one, notices) for same in by_id.values() for one in _by_measure(same)]
    notices += lookalikes(by_id, "read as different models")
    kinds = {type(entry.curve) for entry in entries}
    names = ((Fragility, "medians and β"), (TabulatedFragility, "probabilities"))
    return Reading(
        f"table of {', and of '.join(name for kind, name in names if kind in kinds)}",
        [_model(table, group, group[0].id or stem) for group in groups],
        partial(_rewrite, table, groups) if can_edit(table) else None,
        skipped=[Skipped(entry.id or stem, entry.reason) for entry in unusable.values()],
        notices=tuple(dict.fromkeys(notices)),
    )


def _by_measure(entries: list[Entry]) -> list[list[Entry]]:
    groups: dict[str | None, list[Entry]] = {}
    measure = next(filter(None, (entry.curve.measure for entry in entries)), None)
    for entry in entries:
        measure = entry.curve.measure or measure
        groups.setdefault(measure, []).append(entry)
    return list(groups.values())


def _in_order(entries: list[Entry], notices: Caveats) -> list[Entry]:
    """Sort the states by their names or numbers, if the curves bear that order out."""
    ranks = [state_rank(e.curve.name) if e.rank is None else e.rank for e in entries]
    if None in ranks or len(set(ranks)) < len(ranks):
        return entries
    order = np.argsort(np.array(ranks, dtype=float)).tolist()
    if order == sorted(order) or len({entry.curve.unit for entry in entries}) > 1:
        return entries
    levels = np.concatenate([entry.curve.breaks() for entry in entries])
    reach = [entries[at].curve.probability(levels).sum() for at in order]
    if any(lighter < worse for lighter, worse in pairwise(reach)):
        return entries
    notices.add("assumed-layout", "The states were put in order, from the lightest to the worst.")
    return [entries[at] for at in order]


def _model(table: Table, entries: list[Entry], name: str) -> DamageStates:
    seen = set()
    for entry in entries:
        if entry.curve.name in seen:
            raise table.error(
                f"{name} already has a state {entry.curve.name!r}. If this is another model, "
                "tell the two apart in a column called id, or choose one (--column id=NAME).",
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


def scales_by_row(roles: Roles, column: int, named: Scale) -> list[Scale]:
    """Each row's measure and unit, which the rows of one model need to give only once."""
    table = roles.table
    titles = read_titles(table.preamble)
    # In a transposed table, the corner may hold them.
    corner = (
        read_header(table.header[0], any_unit=False) if table.source.choices.transpose else titles
    )
    for header in (corner, titles):
        named = named.otherwise(Scale(header.measure, header.unit))
    scales = [named] * len(table)
    for scale, rows in row_scales(roles, column, named, fill=False).items():
        for row in np.arange(len(table))[rows].tolist():
            scales[row] = scale
    for at in roles["period"]:
        for row, period in enumerate(table.numbers(at, allow_missing=True).tolist()):
            if (scales[row].measure or "SA").upper() == "SA" and period >= 0:
                scales[row] = scales[row]._replace(measure=f"SA({period})")
    return scales
