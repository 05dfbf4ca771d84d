"""Plain tables with a curve in each row, under levels, probabilities or return periods."""

import re
from dataclasses import replace

import numpy as np

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.formats.hazard.description import cell_values, describe, gap_notices, rises_error
from fragui.formats.hazard.guessing import could_be_return_periods, roles_are_swapped, trend
from fragui.formats.hazard.headings import Heading, read_heading
from fragui.formats.hazard.raw import RETURN_PERIODS, UNKNOWN, FoundCurves, Quantity
from fragui.formats.hazard.site_rows import NumberedColumns, curves_by_row, find_axes
from fragui.formats.hazard.sites import SiteColumns
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it has this layout."""
    table = _with_header(table)
    sites = SiteColumns.of(table)
    axes = [axis for axis in find_axes(table) if _is_axis(axis)]
    taken = sites.descriptive.union(*(axis.columns for axis in axes))
    others = [column for column in range(table.width) if column not in taken]
    meaningful = [c for c in others if read_heading(table.header[c]) != Heading()]
    if not axes or any(table.is_numeric(column) for column in meaningful):
        return None
    labels = [column for column in others if not table.is_numeric(column)]
    corner = Heading()
    if sites.longitude is not None:  # Coordinates are better names than a remark that repeats.
        labels = [column for column in labels if len(set(table.text(column))) == len(table)]
    if sites.name is None and labels:
        sites, corner = replace(sites, name=labels[0]), read_heading(table.header[labels[0]])
    parts = []
    for axis in axes:
        cells = table.matrix(axis.columns, allow_missing=len(table) > 1)
        if np.isnan(cells).all():
            table.numbers(axis.columns[0])
        notices = gap_notices(table, cells, axis.columns)
        on_top, in_cells = _headings(table, sites, axis, corner)
        inverted, guessed, guesses = _orientation(table, axis.numbers, cells, on_top, in_cells)
        level, value = (in_cells, on_top) if inverted else (on_top, in_cells)
        numbers = axis.numbers / 100 if inverted and value.percent else axis.numbers
        if value.percent and not inverted:
            cells = np.array([cell_values(table, c, value, True) for c in axis.columns]).T
        quantity, details = describe(table, level, value, guessed, (*notices, *guesses))
        parts += curves_by_row(sites, numbers, cells, quantity, inverted=inverted, **details)
    return FoundCurves("Plain table, a curve in each row", parts)


def _with_header(table: Table) -> Table:
    """`Site, 0.1, 0.2` has the same types as the rows below it, so it was not seen as a header."""
    if table.has_header or table.width < 3 or len(table) < 2:
        return table
    promoted = table.with_first_row_as_header()
    corner = promoted.header[0]
    if table.is_numeric(0) and corner:
        return promoted if len(table) == 2 and table.width > 3 else table
    is_label = not corner or read_heading(corner) != Heading() or SiteColumns.of(promoted).name == 0
    return promoted if is_label and corner not in table.text(0)[1:] else table


def _is_axis(axis: NumberedColumns) -> bool:
    """`0.1 g` and `RP 475` belong to an axis; `Site 1`, `LS1` and `SA(1.0)` are names."""
    words = f"{axis.before} {axis.after}".strip()
    if ("(" in axis.before and ")" not in axis.before) or re.fullmatch(r"(?i)sa", axis.before):
        return bool(read_heading(axis.after).unit) and ")" not in axis.after
    return not words or read_heading(words) != Heading() or axis.after.startswith("%")


def _headings(
    table: Table, sites: SiteColumns, axis: NumberedColumns, corner: Heading
) -> tuple[Heading, Heading]:
    """What the names say about the header's numbers, and about the cells."""
    around = read_heading(f"{axis.before} {axis.after}".strip())
    in_cells = Heading()
    if sites.name is not None and len(table) == 1 and SiteColumns.of(table).name is None:
        in_cells = read_heading(table.text(sites.name)[0])
    if axis.after.startswith("%") and not around.unit:  # As in "2% in 50 years".
        stated = read_heading(f"probability {axis.after}")
        return stated, replace(read_heading(axis.before), is_level=True)
    if re.fullmatch(r"(?i)[\s_-]*(years?|yrs?|y)", axis.after) or around.quantity == RETURN_PERIODS:
        return Heading(RETURN_PERIODS), replace(around, quantity=UNKNOWN, is_level=True)
    if around.quantity != UNKNOWN:  # As in "rate at 0.1 g".
        return replace(around, quantity=UNKNOWN, is_level=bool(around.unit)), around
    if around.measure and not around.unit:  # "PGA_475" and "PGA_0.1" are told apart by numbers.
        return Heading(measure=around.measure), Heading(measure=around.measure)
    return (around if around != Heading() else corner), in_cells


def _orientation(
    table: Table, numbers: Floats, cells: Floats, on_top: Heading, in_cells: Heading
) -> tuple[bool, Quantity, tuple[Caveat, ...]]:
    """Whether the cells are the levels, a quantity that was guessed, and a notice of any guess."""
    if on_top.quantity != UNKNOWN or in_cells.is_level:
        return True, UNKNOWN, ()
    sample = cells[:100]
    if sum(trend(row, numbers) for row in sample) > 0 and in_cells.quantity == UNKNOWN:
        if (
            not on_top.is_level
            and could_be_return_periods(numbers)
            and np.nanmax(sample) < numbers.max()
        ):
            return (
                True,
                RETURN_PERIODS,
                (
                    Caveat(
                        "assumed-layout",
                        "The numbers in the header are read as return periods in years.",
                    ),
                ),
            )
        if np.nanmax(sample) >= 100:
            return (
                False,
                RETURN_PERIODS,
                (Caveat("assumed-layout", "The cells are read as return periods in years."),),
            )
        raise rises_error(table, sample)
    if not on_top.is_level and roles_are_swapped(numbers, sample):
        return (
            True,
            UNKNOWN,
            (
                Caveat(
                    "assumed-layout",
                    "The cells are read as levels, as the header's numbers are too small to be.",
                ),
            ),
        )
    return False, UNKNOWN, ()
