"""The response of each run, and the many ways in which a table says that one collapsed."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from fragui.core.checks import Floats, counted, listing, located
from fragui.core.measures import canonical_unit, unit_factor
from fragui.fitting.arrays import Flags
from fragui.formats.contents import known_numbers
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.analyses import names
from fragui.formats.observations.meanings import CONVERGED, DIVERGED, Meaning, meaning_at
from fragui.formats.observations.outcomes import failure_flags, flag_in, holds_two_outcomes
from fragui.formats.questions import answer
from fragui.formats.roles import Roles, plain_words
from fragui.formats.scales import intensities_in
from fragui.formats.tables.cells import COLLAPSE_WORDS, NUMBER, cell_type, is_blank
from fragui.formats.tables.table import Table


def _says_collapse(cell: str) -> bool:
    return cell.lower() in COLLAPSE_WORDS or cell.lower() in ("inf", "infinity")


def holds_responses(table: Table, column: int) -> bool:
    """The strongest stripe may hold little but the word for collapse."""
    if table.is_numeric(column):
        return True
    cells = [cell for cell in table.take(slice(1000)).text(column) if not is_blank(cell)]
    return 2 * sum(cell_type(cell) == NUMBER or _says_collapse(cell) for cell in cells) >= len(
        cells
    )


def responses_in(table: Table, column: int) -> Floats:
    """Return a column's numbers in its name's unit, infinite for a collapse and NaN for a blank."""
    cells, header = table.columns[column], read_header(table.header[column])
    if cells.dtype == object:
        marks = [cell for cell in set(cells) if cell_type(cell) != NUMBER and _says_collapse(cell)]
        fell = np.isin(cells, marks)
    else:
        fell = np.isinf(cells)
    values, part = np.full(len(table), np.inf), table.take(~fell)
    numbers = intensities_in(part, column, allow_missing=True)
    if header.is_multiple:
        raise table.error(
            "these numbers have a factor, which is not applied. Give them in full.", column=column
        )
    if units := part.units(column):
        unit = header.unit or next(filter(None, units))
        with located(partial(table.error, column=column)):
            numbers = numbers * np.array([unit_factor(own or None, unit) for own in units])
    elif cells.dtype == object and "%" in "".join(part.columns[column]):
        # The cell "2%" has already become 0.02.
        numbers = np.where(
            [cell.endswith("%") for cell in part.columns[column]], 100 * numbers, numbers
        )
    values[~fell] = numbers
    return values


def scale_of(table: Table, columns: Sequence[int], *, is_named: bool = True) -> Scale:
    """Return what the responses are. Their unit may be typed in the cells."""
    scales = {names.response_scale(table.header[c] if is_named else "") for c in columns}
    typed = {
        "%" * any(cell.endswith("%") for cell in table.distinct(c, 200))
        or next(filter(None, table.units(c)), "")
        for c in columns
    }
    units = {scale.unit for scale in scales} - {None} or set(map(canonical_unit, typed - {""}))
    if len(units) > 1:
        raise table.error(
            f"the responses are in {listing(sorted(map(str, units)))}. Give them all in one unit."
        )
    measures = {scale.measure for scale in scales}
    return Scale(measures.pop() if len(measures) == 1 else None, next(iter(units), None))


def says_convergence(name: str) -> bool:
    return bool(re.search(rf"\b({CONVERGED}|{DIVERGED})\b", plain_words(name)))


def find_flags(roles: Roles) -> None:
    """Give the columns that mark collapses their role, and ask about codes that may."""
    table = roles.table
    if {"collapse", "survivors"} & roles.chosen:
        return
    statuses = roles.called(names.STATUS)
    for column in roles.free:
        meaning, name = meaning_at(table, column), table.header[column]
        if column not in statuses and meaning not in (Meaning.FAILURES, Meaning.SURVIVORS):
            continue
        cells = table.distinct(column)
        is_worded = all(
            flag_in(c, inverted=False) == flag_in(c, inverted=True) is not None for c in cells
        )
        is_named = meaning in (Meaning.FAILURES, Meaning.SURVIVORS)
        is_code = re.search(r"\b(index|code)\b", plain_words(name))
        if cells and (
            is_worded or (is_named and not is_code and holds_two_outcomes(table, column))
        ):
            is_inverted = meaning == Meaning.SURVIVORS and not roles["survivors"]
            if is_inverted or is_worded or meaning != Meaning.SURVIVORS:
                roles.offer("survivors" if is_inverted else "collapse", [column])
        elif (
            2 <= len(cells) <= 5 and table.is_numeric(column) and 0 in known_numbers(table, column)
        ):
            answers = [
                roles.answer("0 means that it stood", collapse=column),
                roles.answer("0 means that it collapsed", survivors=column),
                roles.answer("It is not used", unused=column),
            ]
            roles.ask(
                f"{roles.named([column])} may mark the runs that collapsed. How is it read?",
                answers,
            )
        elif 2 <= len(cells) <= 5:
            roles.ask_about(
                column,
                "may mark the runs that collapsed",
                "collapse",
                "It does; its words are changed to yes and no",
            )


def flags_in(roles: Roles) -> Floats:
    """Return 1 where a column says that the run collapsed, 0 that it stood, and NaN for neither."""
    table, flags = roles.table, np.full(len(roles.table), np.nan)
    for column in roles["collapse"] + roles["survivors"]:
        inverted = roles.of[column] == "survivors"
        if table.is_numeric(column):
            codes = table.numbers(column, allow_missing=True)
            own = np.where(np.isnan(codes), np.nan, (codes != 0) != inverted)
        else:
            own = failure_flags(table, column, inverted=inverted)
        if says_convergence(table.header[column]) and (count := int(np.nansum(own))):
            text = (
                f"By {roles.named([column])}, {counted(count, 'run')} did not "
                f"converge, which is taken for collapse."
            )
            roles.notices.add("assumed-value", text)
        flags = np.fmax(flags, own)
    return flags


def peaks(roles: Roles, values: Floats, flags: Floats, intensity: Floats) -> tuple[Floats, Flags]:
    """Return the peak of each row of responses, NaN if it is missing, and whether it collapsed."""
    notices, negative = roles.notices, values[values < 0]
    if len(negative) and np.ptp(negative) == 0 and not negative[0] % 1:
        notices.add("assumed-value", f"A response of {negative[0]:g} is taken to mark a collapse.")
        values = np.where(values < 0, np.inf, values)
    elif len(negative):
        notices.add("assumed-value", "Responses count by their size, whatever their sign.")
    peak = np.fmax.reduce(np.abs(values), axis=1)
    is_blank = np.isnan(peak) & np.isnan(flags) & (intensity > 0)
    if is_blank.any() and not roles.table.source.choices.skip_blanks:
        others = intensity[~is_blank & (intensity > 0)]
        if len(others) and np.median(intensity[is_blank]) < np.median(others):
            raise roles.table.question(
                "the runs without a response are mostly weak ones, so they seem to be missing. If "
                "they collapsed, write inf in their cells.",
                [answer("They are missing", skip_blanks=True)],
            )
        notices.add(
            "assumed-value",
            f"A blank response is taken for a collapse, in {counted(is_blank.sum(), 'run')}. If "
            "they are merely missing, skip the blanks (--skip-blanks).",
        )
        peak = np.where(is_blank, np.inf, peak)
    collapsed = (flags == 1) | np.isinf(peak)
    return np.where(collapsed & ~(peak > 0), np.inf, peak), collapsed
