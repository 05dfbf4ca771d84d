"""The runs in a long table, in a matrix, or in a pair of columns for each record."""

import re
from typing import NamedTuple

import numpy as np

from fragui.core.checks import Floats
from fragui.core.measures import same_measure
from fragui.fitting.arrays import Integers
from fragui.formats.contents import is_ground_motion
from fragui.formats.headers import Scale, read_header, read_titles
from fragui.formats.observations.analyses import cells, names
from fragui.formats.observations.analyses.layout import GIVE_LEVELS, Layout
from fragui.formats.observations.analyses.records import codes_of
from fragui.formats.observations.common import intensity_in
from fragui.formats.scales import as_chosen_scale


class RunCells(NamedTuple):
    """A row for each run, or for each part of one, with the row of the table that it came from."""

    row: Integers
    intensity: Floats
    responses: Floats
    record: Integers | None
    scale: Scale
    response_scale: Scale


def _chosen_scale(layout: Layout, stated: Scale) -> Scale:
    titles = read_titles([*layout.table.preamble, *layout.table.groups]).scale
    is_same = same_measure(stated.measure, titles.measure) and is_ground_motion(
        titles.measure or "PGA"
    )
    return as_chosen_scale(layout.roles, stated.otherwise(titles) if is_same else stated)


def _row_levels(layout: Layout) -> tuple[Floats, Scale]:
    roles, table = layout.roles, layout.table
    if roles["intensity"]:
        levels, scale = intensity_in(roles, roles["intensity"][0])
        for factor in roles["factor"]:
            levels = levels * table.numbers(factor, allow_missing=True)
        return levels, scale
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


def _of_long(layout: Layout) -> RunCells:
    roles, table = layout.roles, layout.table
    intensity, scale = _row_levels(layout)
    responses = np.column_stack([cells.responses_in(table, c) for c in roles["response"]])
    record = codes_of(table, roles["record"]) if roles["record"] else None
    response_scale = cells.scale_of(table, roles["response"])
    return RunCells(np.arange(len(table)), intensity, responses, record, scale, response_scale)


def _of_matrix(layout: Layout) -> RunCells:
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
    return RunCells(row, intensity, values.reshape(-1, 1), record, scale, response_scale)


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


def run_cells(layout: Layout) -> RunCells:
    if not layout.roles["runs"]:
        return _of_long(layout)
    return _of_pairs(layout) if layout.is_paired else _of_matrix(layout)


def _of_pairs(layout: Layout) -> RunCells:
    roles, table, columns = layout.roles, layout.table, layout.roles["runs"]
    levels, scales = zip(*(intensity_in(roles, c) for c in roles["alternative"]), strict=True)
    if len(set(scales)) > 1:
        raise table.error(
            "the records' intensities have different measures or units. Give them all in one."
        )
    intensity = np.column_stack(levels)
    values = np.column_stack([cells.responses_in(table, c) for c in columns])
    # A short record leaves both of its cells empty.
    row, record = np.nonzero(~(np.isnan(intensity) & np.isnan(values)))
    titles = {names.response_scale(names.without_record(table.header[c])) for c in columns}
    response_scale = cells.scale_of(table, columns, is_named=False)
    response_scale = response_scale.otherwise(titles.pop() if len(titles) == 1 else Scale())
    return RunCells(
        row, intensity[row, record], values[row, record, None], record, scales[0], response_scale
    )
