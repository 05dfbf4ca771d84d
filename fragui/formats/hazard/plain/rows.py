"""Plain tables with a curve in each row, under levels, probabilities or return periods."""

import re
from dataclasses import replace

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.notices import Caveat
from fragui.formats.hazard.description import (
    as_placed,
    describe,
    gap_notices,
    refuse_indirect,
    rises_error,
)
from fragui.formats.hazard.guessing import could_be_return_periods, roles_are_swapped, strays, trend
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.hazard.site_rows import NumberedColumns, axis_roles, curves_by_row, find_axes
from fragui.formats.hazard.sites import QUANTITIES, SiteColumns
from fragui.formats.headers import Header, read_header, unit_in
from fragui.formats.quantities import RETURN_PERIODS, UNKNOWN, Quantity
from fragui.formats.questions import answer
from fragui.formats.scales import fractions_in
from fragui.formats.tables.table import Table


def read(table: Table) -> FoundCurves | None:
    """Read the table if it has this layout."""
    table = with_axis_header(table)
    sites = SiteColumns.of(table)
    axes = [axis for axis in find_axes(table) if _is_axis(axis)]
    taken = sites.descriptive.union(*(axis.columns for axis in axes))
    others = [column for column in range(table.width) if column not in taken]
    placed = table.chosen("level", *QUANTITIES)
    meaningful = [c for c in others if read_header(table.header[c]).is_telling or c in placed]
    if not axes or any(table.is_numeric(column) for column in meaningful):
        return None
    labels = [column for column in others if not table.is_numeric(column)]
    if sites.longitude is not None:  # Coordinates are better names than a remark that repeats.
        labels = [column for column in labels if len(set(table.text(column))) == len(table)]
    corners = [*labels[:1], *sites.roles["measure"]] if sites.name is None else []
    corner = next(
        filter(lambda h: h.is_telling, (read_header(table.header[c]) for c in corners)), Header()
    )
    if sites.name is None and labels and "site" not in sites.roles.chosen:
        sites = replace(sites, name=labels[0])
    parts = []
    for axis in axes:
        cells = table.matrix(axis.columns, allow_missing=len(table) > 1)
        if np.isnan(cells).all():
            table.numbers(axis.columns[0])
        _ask_about_strays(table, cells[:, np.argsort(axis.numbers)])
        notices = gap_notices(table, cells, axis.columns)
        on_top, in_cells = _headings(table, sites, axis, corner)
        if own := [column for column in axis.columns if column in placed]:
            in_cells = as_placed(table, own[0], in_cells)
            on_top = (
                on_top if in_cells.is_level else replace(on_top, quantity=UNKNOWN, is_level=True)
            )
        inverted, guessed, guesses = _orientation(table, axis.numbers, cells, on_top, in_cells)
        level, value = (in_cells, on_top) if inverted else (on_top, in_cells)
        numbers = axis.numbers / 100 if inverted and value.percent else axis.numbers
        refuse_indirect(table, value)
        if level.log or value.log or table.units(axis.columns[0]):
            raise table.error(
                "with a curve in each row, logarithms and units in the cells are not "
                "read. Give plain numbers, or a point in each row (--transpose)."
            )
        if value.percent and not inverted:
            cells = np.array([fractions_in(table, c, percent=True) for c in axis.columns]).T
        quantity, details = describe(table, level, value, guessed, (*notices, *guesses))
        parts += curves_by_row(sites, numbers, cells, quantity, inverted=inverted, **details)
    roles = axis_roles(table, parts[0])
    roles.offer("site", [sites.name])
    return FoundCurves("Plain table, a curve in each row", parts, roles=roles)


def with_axis_header(table: Table) -> Table:
    """`Site, 0.1, 0.2` has the same types as the rows below it, so it was not seen as a header."""
    if (
        table.has_header
        or table.width < 3
        or len(table) < 2
        or table.source.choices.header_row == 0
    ):
        return table
    promoted = table.with_first_row_as_header()
    corner = promoted.header[0]
    if table.is_numeric(0) and corner:
        return promoted if len(table) == 2 and table.width > 3 else table
    is_label = (
        not corner or read_header(corner).is_telling or 0 in SiteColumns.of(promoted).roles.of
    )
    return promoted if is_label and corner not in table.text(0)[1:] else table


def _ask_about_strays(table: Table, cells: Floats) -> None:
    """Among a few curves, a row may hold something else. A grid's sites are all sites."""
    if len(table) <= 12 and table.source.choices.skip_rows is None and (odd := strays(list(cells))):
        rows = table.row_numbers[odd].tolist()
        answers = [
            answer("It is not used", skip_rows=rows),
            answer("It is a curve too", skip_rows=[]),
        ]
        asked = f"row {listing(list(map(str, rows)))} does not fall as a hazard curve does."
        raise table.question(f"{asked} How is it read?", answers)


def _is_axis(axis: NumberedColumns) -> bool:
    """`0.1 g` and `RP 475` belong to an axis; `Site 1`, `LS1` and `SA(1.0)` are names."""
    words = f"{axis.before} {axis.after}".strip()
    if ("(" in axis.before and ")" not in axis.before) or re.fullmatch(r"(?i)sa", axis.before):
        return bool(unit_in(axis.after)) and ")" not in axis.after
    return not words or read_header(words).is_telling or axis.after.startswith("%")


def _headings(
    table: Table, sites: SiteColumns, axis: NumberedColumns, corner: Header
) -> tuple[Header, Header]:
    """What the names say about the header's numbers, and about the cells."""
    around = read_header(f"{axis.before} {axis.after}".strip())
    in_cells = Header()
    label = sites.roles.one("measure") if sites.name is None else sites.name
    if label == 0 and len(table) == 1 and not sites.roles["site"]:
        in_cells = read_header(table.text(label)[0], any_unit=False)
        in_cells = replace(in_cells, is_level=in_cells.is_level and not corner.is_level, rest="")
    if axis.after.startswith("%") and not around.unit:  # As in "2% in 50 years".
        stated = read_header(f"probability {axis.after}")
        return stated, replace(read_header(axis.before), is_level=True)
    if re.fullmatch(r"(?i)[\s_-]*(years?|yrs?|y)", axis.after) or around.quantity == RETURN_PERIODS:
        return Header(RETURN_PERIODS), replace(around, quantity=UNKNOWN, is_level=True)
    if around.quantity != UNKNOWN:  # As in "rate at 0.1 g".
        return replace(around, quantity=UNKNOWN, is_level=bool(around.unit)), around
    if around.measure and not around.unit:  # "PGA_475" and "PGA_0.1" are told apart by numbers.
        return Header(measure=around.measure), Header(measure=around.measure)
    if around.is_telling:
        return replace(around, measure=around.measure or corner.measure), in_cells
    return corner, in_cells


def _orientation(
    table: Table, numbers: Floats, cells: Floats, on_top: Header, in_cells: Header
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
