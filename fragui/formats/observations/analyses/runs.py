"""The runs of a table whose columns are settled, and whether they are a cloud, IDA or stripes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragui.core.checks import Floats, located
from fragui.core.measures import same_measure
from fragui.fitting import kinds
from fragui.fitting.analyses import ida
from fragui.fitting.analyses.responses import Responses
from fragui.fitting.arrays import Integers
from fragui.formats.contents import is_ground_motion
from fragui.formats.headers import Scale, read_header, read_titles
from fragui.formats.observations.analyses import cells, names
from fragui.formats.observations.analyses.layout import GIVE_LEVELS, Layout
from fragui.formats.observations.analyses.records import LEAST_RUNS, codes_of
from fragui.formats.observations.groups import groups_in, intensity_in, set_aside
from fragui.formats.questions import answer
from fragui.formats.roles import Roles
from fragui.formats.scales import as_chosen_scale, intensities_in


class _Cells(NamedTuple):
    """A row for each run, or for each part of one, with the row of the table that it came from."""

    row: Integers
    intensity: Floats
    responses: Floats
    record: Integers | None
    scale: Scale
    response_scale: Scale


def runs_in(layout: Layout) -> tuple[Responses, ...]:
    roles, table = layout.roles, layout.table
    found = _of_matrix(layout) if roles["runs"] else _of_long(layout)
    if (wrong := found.intensity < 0).any():
        problem = "an intensity must be above 0. If these are logarithms, say so in the name."
        raise table.error(problem, row=int(found.row[wrong.argmax()]))
    peak, collapsed = cells.peaks(
        roles, found.responses, cells.flags_in(roles)[found.row], found.intensity
    )
    groups = groups_in(table, roles.one("group"))
    reasons = {"no intensity": np.isnan(found.intensity), "no response": np.isnan(peak)}
    kept = found.intensity != 0
    for reason, applies in reasons.items():
        roles.notices += set_aside(table.row_numbers[np.unique(found.row[kept & applies])], reason)
        kept &= ~applies
    others = {
        table.names[c]: intensities_in(table, c, allow_missing=True) for c in roles["alternative"]
    }
    others = {name: x for name, x in others.items() if np.all(x[found.row[kept]] > 0)}
    _say_what_is_peaked(roles)
    result = []
    for name, rows in groups.items():
        if not len(at := np.flatnonzero(kept & np.isin(found.row, rows))):
            continue
        record = np.zeros(len(at)) if found.record is None else found.record[at]
        run, first = np.arange(len(at)), at
        if roles["part"]:
            pairs = np.column_stack([record, found.intensity[at]])
            _, places, run = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
            first, record = at[places], record[places]
        largest = np.zeros(len(first))
        np.maximum.at(largest, run.ravel(), peak[at])
        own = {table.names[c]: found.intensity[first] for c in roles["intensity"]}
        with located(table.error):
            result.append(
                Responses(
                    kind="cloud",
                    intensity=found.intensity[first],
                    response=largest,
                    collapsed=np.bincount(run.ravel(), collapsed[at]) > 0,
                    record=None
                    if found.record is None
                    else np.unique(record, return_inverse=True)[1],
                    measures=own | {label: x[found.row[first]] for label, x in others.items()},
                    measure=found.scale.measure,
                    unit=found.scale.unit,
                    response_measure=found.response_scale.measure,
                    response_unit=found.response_scale.unit,
                    group=name,
                )
            )
    if not result:
        raise table.error(f"no row can be used. {' '.join(roles.notices)}")
    return tuple(result)


def _say_what_is_peaked(roles: Roles) -> None:
    over = [*roles["part"], *roles["response"] * (len(roles["response"]) > 1)]
    if over:
        roles.notices.add(
            "assumed-layout", f"A run's response is the peak over {roles.named(over)}."
        )


def _chosen_scale(layout: Layout, stated: Scale) -> Scale:
    titles = read_titles([*layout.table.preamble, *layout.table.groups]).scale
    is_same = same_measure(stated.measure, titles.measure) and is_ground_motion(
        titles.measure or "PGA"
    )
    return as_chosen_scale(layout.roles, stated.otherwise(titles) if is_same else stated)


def _row_levels(layout: Layout) -> tuple[Floats, Scale]:
    roles, table = layout.roles, layout.table
    if roles["intensity"]:
        return intensity_in(roles, roles["intensity"][0])
    assert layout.given_levels
    levels, scale = layout.given_levels
    stripe = np.arange(len(table))
    if (column := roles.one("stripe")) is not None:
        is_numbered = table.is_numeric(column)
        stripe = (
            np.unique(table.numbers(column), return_inverse=True)[1]
            if is_numbered
            else codes_of(table, [column])
        )
    if stripe.max() + 1 != len(levels):
        raise layout.unpaired()
    return levels[stripe], _chosen_scale(layout, scale)


def _of_long(layout: Layout) -> _Cells:
    roles, table = layout.roles, layout.table
    intensity, scale = _row_levels(layout)
    responses = np.column_stack([cells.responses_in(table, c) for c in roles["response"]])
    record = codes_of(table, roles["record"]) if roles["record"] else None
    response_scale = cells.scale_of(table, roles["response"])
    return _Cells(np.arange(len(table)), intensity, responses, record, scale, response_scale)


def _of_matrix(layout: Layout) -> _Cells:
    roles, table, columns = layout.roles, layout.table, layout.roles["runs"]
    values = np.column_stack([cells.responses_in(table, c) for c in columns])
    row, column = (index.ravel() for index in np.indices(values.shape))
    given = layout.levels
    if roles["intensity"] or roles["stripe"] or (given is not None and len(given) != len(columns)):
        levels, scale = _row_levels(layout)
        intensity, record = levels[row], column
    else:
        levels, scale = _column_levels(layout, columns)
        intensity, record = levels[column], row
    titles = [*table.preamble, *table.groups, *(table.header[c] for c in columns[:1])]
    about = re.split(r"\s+(?:at|for|against|vs\.?|by|of)\s|[,:;@]", ",".join(titles))
    named = next((names.response_scale(t) for t in about if names.names_response(t)), Scale())
    # Other words in a title are no name of a measure.
    named = named if "Peak" in (named.measure or "") else named._replace(measure=None)
    response_scale = cells.scale_of(table, columns, is_named=False).otherwise(named)
    return _Cells(row, intensity, values.reshape(-1, 1), record, scale, response_scale)


def _column_levels(layout: Layout, columns: list[int]) -> tuple[Floats, Scale]:
    table = layout.table
    if layout.given_levels:
        return layout.given_levels[0], _chosen_scale(layout, layout.given_levels[1])
    typed = table.cell_units or {}  # Over a column of words, "1.5 g" passes for a cell.
    titles = (
        f"{table.header[c]} {typed.get((table.header_row or 0, table.column_numbers[c]), '')}"
        for c in columns
    )
    found = list(filter(None, map(names.level_in, titles)))
    levels, scales = np.array([level for level, _ in found]), {scale for _, scale in found}
    if len(found) < len(columns) or (
        scales == {Scale()} and np.array_equal(levels, np.arange(len(levels)) + 1)
    ):
        raise table.question(
            f"at which intensities are {layout.roles.named(columns)}? {GIVE_LEVELS}", []
        )
    if scales == {Scale()} and len(set(np.sign(np.diff(levels)))) > 1:
        raise table.error(
            "these names are numbers in no order, and so seem to be no intensities. Choose the "
            "row of names (--header-row), or put the stripes in order.",
            column=columns[0],
        )
    if len(scales) > 1:
        raise table.error(
            "the stripes are named in different ways. Give them all one measure and unit."
        )
    side = next((name for c, name in enumerate(table.header) if c not in columns), "")
    corner = read_header(side)
    stated = scales.pop().otherwise(
        Scale(corner.measure, corner.unit if names.is_shaking(side) else None)
    )
    return levels, _chosen_scale(layout, stated)


def kind_of_runs(roles: Roles, groups: Sequence[Responses]) -> kinds.Kind:
    """Go by the levels that the runs share, and by whether each record's runs make a curve."""
    runs = max(groups, key=lambda group: len(group.intensity))
    size = len(runs.intensity)
    has_stripes = len(np.unique(runs.intensity)) <= size / 3
    if roles["runs"] or (not runs.records and has_stripes):
        return kinds.STRIPES
    if size < LEAST_RUNS * runs.records or not runs.records:
        return kinds.STRIPES if has_stripes else kinds.CLOUD
    curves, other = ida.IdaCurves(runs, None), kinds.STRIPES if has_stripes else kinds.CLOUD
    if "record" in roles.chosen and not roles["stripe"]:
        return kinds.IDA
    if has_stripes:
        if curves.stop_at_collapse:
            return kinds.IDA
        alike = ida.persistence(runs)
        if (
            roles["stripe"]
            or any("stripe" in name.lower() for name in roles.table.header)
            or alike < ida.SHARED_RECORDS
        ):
            return kinds.STRIPES
        if alike > ida.SAME_RECORDS:
            return kinds.IDA
    elif curves.rising_share > (
        0.75 if names.names_record(roles.table.header[roles["record"][0]]) else 0.93
    ):
        return kinds.IDA
    raise roles.table.question(
        f"{roles.named(roles['record'])} repeats. Is each one motion that was scaled up?",
        [
            answer("Yes: its runs make a curve (an IDA)", kind="ida"),
            answer(f"No: this is {other.title}", kind=other.name),
        ],
    )


def check_kind(roles: Roles, kind: kinds.Kind, groups: Sequence[Responses]) -> None:
    for runs in groups:
        size = len(runs.intensity)
        if kind is kinds.IDA:
            if runs.record is None or size < 1.5 * runs.records:
                raise roles.table.error(
                    "an IDA needs several runs of each record, and the column that names it "
                    "(--column record=NAME)."
                )
            if len(np.unique(runs.record + 1j * runs.intensity)) < 0.75 * size:
                raise roles.table.error(
                    "a record has several runs at one intensity. Choose every column that names "
                    "a curve (--column record=NAME), or that of the storey or direction "
                    "(--column part=NAME)."
                )
    if kind is kinds.IDA and roles["record"]:
        roles.notices.add(
            "assumed-layout", f"The runs of each {roles.named(roles['record'])} make one curve."
        )
