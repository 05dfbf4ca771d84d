"""Telling the results of analyses and tests from observations of damage, and reading them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fragui.core.checks import InputError, attempt, listing
from fragui.core.notices import Caveat
from fragui.fitting import kinds
from fragui.fitting.analyses.responses import Analyses
from fragui.formats.contents import known_numbers, lookalikes
from fragui.formats.observations.analyses import names, onsets
from fragui.formats.observations.analyses.collapses import says_convergence
from fragui.formats.observations.analyses.kind import check_kind, ending_at_collapse, kind_of_runs
from fragui.formats.observations.analyses.layout import Layout, with_levels_as_header
from fragui.formats.observations.analyses.records import find_group, find_records
from fragui.formats.observations.analyses.runs import runs_in
from fragui.formats.observations.columns import ANALYSIS_ROLES, OBSERVATION_ROLES, Columns
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.outcomes import holds_two_outcomes
from fragui.formats.roles import Roles, plain_words
from fragui.formats.source import Source
from fragui.formats.tables.reader import main_table, read_tables
from fragui.formats.tables.table import Table


def _layout(table: Table) -> Layout:
    return Layout(Roles(_without_summaries(with_levels_as_header(table)), OBSERVATION_ROLES))


def _without_summaries(table: Table) -> Table:
    """A spreadsheet often ends with the median and the dispersion of each column."""
    labels = table.take(slice(-8, None)).text(0)
    rows = len(table) - len(labels) + np.flatnonzero(list(map(names.names_summary, labels)))
    if not 0 < len(rows) < len(table) / 2 or table.source.choices.skip_rows is not None:
        return table
    named = listing(table.row_numbers[rows].astype(str).tolist(), 8)
    text = f"A summary is no data, and is left out: row {named}."
    return table.take(~np.isin(np.arange(len(table)), rows)).noting(Caveat("not-read", text))


def _is_counted(layout: Layout) -> bool:
    table = layout.table
    meanings = {c: meaning_at(table, c) for c in range(table.width)}
    return any(
        meaning in (Meaning.LOSS, Meaning.FRACTION, Meaning.CAPACITY)
        or (
            meaning == Meaning.FAILURES
            and table.is_numeric(c)
            and known_numbers(table, c).max(initial=0) > 1
        )
        for c, meaning in meanings.items()
    )


def names_analyses(table: Table, *, firmly: bool = False) -> bool:
    """Whether the names alone say so, whatever kind of file was expected.

    `firmly` leaves out the tables that could as well hold probabilities.
    """
    layout = _layout(table)
    table, records = layout.table, layout.named(names.names_record)
    if _is_counted(layout) or (firmly and not records and _could_be_curves(layout)):
        return False
    if layout.is_matrix or (records and layout.responses):
        return True
    if any(
        names.names_statistic(n) and not names.names_response(n) and not names.is_shaking(n)
        for n in table.header
    ):
        return False
    if layout.roles.called(names.SPECIMEN) and (
        onsets.wide_columns(layout) or onsets.long_columns(layout)
    ):
        return True
    hazards = [c for c in layout.roles.free if meaning_at(table, c) == Meaning.HAZARD]
    if hazards and table.count_different(*hazards) == len(table):
        return False
    return bool(layout.responses and layout.has_level) or _is_bare_cloud(layout)


def _is_bare_cloud(layout: Layout) -> bool:
    runs = {*layout.shaking, *layout.unnamed, *layout.named(names.names_label)}
    return runs >= set(layout.roles.free) and layout.is_scattered


def _could_be_curves(layout: Layout) -> bool:
    """Whether each level comes once, in order, and the other columns rise with it."""
    columns = [*layout.shaking[:1], *(layout.responses or layout.records_across)]
    if not layout.shaking:
        return False
    values = attempt(lambda: layout.table.matrix(columns))
    if values is None or len(columns) < 2:
        return False
    steps = np.diff(values, axis=0)
    steps *= np.sign(steps[:, :1].sum())
    return bool(
        np.all(steps[:, 0] > 0) and np.mean(steps >= 0) > 0.9 and values[:, 1:].max(initial=0) > 0.3
    )


def read_analyses(table: Table, observed: Callable[[], Columns] | None) -> Columns | None:
    """Return None for a table that is to be `observed` as damage, with no thresholds to choose."""
    layout, choices = _layout(table), table.source.choices
    roles, kind = layout.roles, kinds.KINDS.get(choices.kind or "")
    if choices.kind:
        return _read(layout, kind) if kind and kind.is_analyses else None
    if roles.chosen & {"onset", "state"}:
        return _read(layout, kinds.ONSETS)
    is_said = (
        choices.levels or choices.intensities or choices.skip_blanks or choices.ends_at_collapse
    )
    is_tests = (
        not choices.thresholds
        and not is_said
        and (onsets.wide_columns(layout) or onsets.long_columns(layout))
    )
    if observed is None:
        return _read(layout, kinds.ONSETS if is_tests else None)
    if is_said or roles.chosen & set(ANALYSIS_ROLES) - {"record"}:
        return _read(layout, None)
    if choices.trials or roles["trials"] or _is_counted(layout):
        return None
    if "outcome" in roles.chosen:
        # A response as the outcome is counted as a loss is, which only an IDA does not allow.
        is_flag = any(holds_two_outcomes(table, column) for column in roles["outcome"])
        found = _read(layout, None) if choices.thresholds and not is_flag else None
        return found if found and (found.kind is kinds.IDA or len(roles["response"]) > 1) else None
    if is_tests:
        return _read(layout, kinds.ONSETS)
    if layout.is_matrix or (layout.stripes_across and not layout.has_level):
        return _read(layout, None)
    if choices.thresholds:
        return (
            _read(layout, None)
            if layout.responses or layout.unnamed or len(layout.shaking) > 2
            else None
        )
    has_states = any(meaning_at(table, c) == Meaning.STATE for c in roles.free)
    is_bare = _is_bare_cloud(layout) or (not table.has_header and len(layout.unnamed) > 2)
    if has_states or not (is_bare or (layout.responses and layout.has_level)):
        return None
    damage = attempt(observed)
    is_read = (
        damage
        and not damage.roles.problem
        and not any(
            says_convergence(" ".join([table.header[c], *table.distinct(c, 200)[:5]]))
            for c in damage.outcome
        )
    )
    return None if is_read else _read(layout, None)


def _read(layout: Layout, kind: kinds.Kind | None) -> Columns:
    roles = layout.roles
    found = Columns(roles, kind)
    try:
        roles.settle()
        groups = _onsets(layout) if kind is kinds.ONSETS else _runs(layout, found)
        told = (
            *layout.table.notices,
            *roles.notices,
            *lookalikes(filter(None, (g.group for g in groups)), "fitted as different groups"),
        )
        found.analyses = tuple(replace(group, notices=(*told, *group.notices)) for group in groups)
    except InputError as problem:
        roles.refuse(problem)
    found.intensity, found.group = roles.one("intensity"), roles.one("group")
    return found


def _onsets(layout: Layout) -> Sequence[Analyses]:
    onsets.settle_onsets(layout)
    find_group(layout.roles)
    layout.roles.settle()
    return onsets.onsets_in(layout)


def _runs(layout: Layout, found: Columns) -> Sequence[Analyses]:
    roles = layout.roles
    layout.settle()
    find_group(roles)
    if roles["runs"]:
        roles.offer("name", layout.named(names.names_label)[:1])
        if parts := roles.called(names.PART):
            roles.ask(
                f"a matrix has one cell for each run, so {roles.named(parts)} cannot be used. "
                "Give a row for each run."
            )
    else:
        find_records(layout)
    roles.settle()
    groups = runs_in(layout)
    kind = found.kind = found.kind or kind_of_runs(roles, groups)
    check_kind(roles, kind, groups)
    if layout.choices.ends_at_collapse:
        groups = tuple(map(ending_at_collapse, groups))
    return [replace(group, kind=kind.name) for group in groups]


def half_held(source: Source) -> str | None:
    """Return "intensities" or "responses" for a table that has only those, and labels."""
    if source.kind in ("xml", "json"):
        return None
    layout = _layout(main_table(read_tables(source, head=True)))
    table = layout.table
    if not table.has_header:
        words = plain_words(source.stem)
        halves = {
            "responses": names.names_response(words),
            "intensities": names.is_shaking(words) or words == "ims",
        }
        is_bare = all(map(table.is_numeric, range(table.width)))
        return next((half for half, is_named in halves.items() if is_named and is_bare), None)
    if layout.responses and not layout.shaking:
        return "responses"
    others = [
        c
        for c in layout.roles.free
        if c not in layout.shaking and meaning_at(table, c) != Meaning.ASIDE
    ]
    is_alone = all(
        names.names_label(table.header[c]) or c in layout.roles.called(names.STRIPE) for c in others
    )
    return "intensities" if layout.shaking and is_alone else None
