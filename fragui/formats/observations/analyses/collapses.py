"""The many ways in which a table says that a run collapsed."""

import re
from collections import Counter

import numpy as np

from fragui.core.checks import Floats, counted
from fragui.fitting.arrays import Flags
from fragui.formats.observations.analyses import names
from fragui.formats.observations.meanings import CONVERGED, DIVERGED, Meaning, meaning_at
from fragui.formats.observations.outcomes import failure_flags, flag_in, holds_two_outcomes
from fragui.formats.questions import answer
from fragui.formats.roles import Roles, plain_words
from fragui.formats.tables.table import Table

_MOST_MARKS = 5
_LOOKED_AT = 500


def says_convergence(name: str) -> bool:
    return bool(re.search(rf"\b({CONVERGED}|{DIVERGED})\b", plain_words(name)))


def _meaning_of_word(cell: str) -> float | None:
    """1 or 0 for a word such as `collapsed` or `ok`, which says the same under any name."""
    flag = flag_in(cell, inverted=False)
    return flag if flag == flag_in(cell, inverted=True) else None


def find_flags(roles: Roles, level: int | None) -> None:
    """Give the columns that mark collapses their role, and ask about those that may."""
    table = roles.table
    if {"collapse", "survivors"} & roles.chosen:
        return
    for column in roles.free:
        if len(table.distinct(column, 200)) > _MOST_MARKS:
            continue
        if len(table) > _LOOKED_AT and np.all(table.columns[column] == table.columns[column][0]):
            continue
        meaning, words = meaning_at(table, column), plain_words(table.header[column])
        marks, is_named = table.distinct(column), meaning in (Meaning.FAILURES, Meaning.SURVIVORS)
        said = set(map(_meaning_of_word, marks))
        is_status = is_named or re.fullmatch(names.STATUS, words)
        is_code = re.search(r"\b(index|code)\b", words)
        is_tick = meaning == Meaning.FAILURES and len(marks) == 1 and "" in table.text(column)
        if is_tick or (
            marks and None not in said and (is_status or 1 in said) and _are_no_classes(marks)
        ):
            roles.offer("collapse", [column])
        elif is_named and not is_code and holds_two_outcomes(table, column):
            roles.offer("survivors" if meaning == Meaning.SURVIVORS else "collapse", [column])
        elif (is_status and len(marks) > 1) or (
            meaning != Meaning.STATE and _marks_strong_runs(table, column, level)
        ):
            _ask_about_marks(roles, column)


def _are_no_classes(marks: list[str]) -> bool:
    """A lone C is as likely a site's class."""
    return [mark.lower() for mark in marks] != ["c"]


def _marks_strong_runs(table: Table, column: int, level: int | None) -> bool:
    """Whether the weak runs all have one value, and a few other values come with the strong."""
    if level is None or not table.is_numeric(level) or len(table) < 12:
        return False
    part = table.take(slice(None, None, 1 + len(table) // _LOOKED_AT))
    levels, cells = part.numbers(level, allow_missing=True), np.array(part.text(column))
    if part.count_different(level, column) == part.count_different(level) <= len(part) / 3:
        return False  # It only names the stripes.
    weak = cells[levels <= np.nanquantile(levels, 0.33)]
    usual, count = Counter(weak).most_common(1)[0] if len(weak) else ("", 0)
    is_marked = cells != usual
    stands = usual in ("", "0", "0.0", "1", "1.0") or flag_in(usual, inverted=False) is not None
    is_strong = (
        is_marked.sum() >= (3 if table.is_numeric(column) else 1)
        and np.mean(levels[is_marked] >= np.nanmedian(levels)) >= 0.75
    )
    return bool(stands and count >= 0.9 * len(weak) and is_strong)


def _ask_about_marks(roles: Roles, column: int) -> None:
    table = roles.table
    if table.is_numeric(column) or holds_two_outcomes(table, column):
        no = "0" if table.is_numeric(column) else "No"
        answers = [
            roles.answer(f"{no} means that it stood", collapse=column),
            roles.answer(f"{no} means that it collapsed", survivors=column),
        ]
    else:
        answers = [roles.answer("All but a blank or 'ok' is a collapse", collapse=column)]
    roles.ask(
        f"{roles.named([column])} may mark the runs that collapsed. How is it read?",
        [*answers, roles.answer("It is not used", unused=column)],
    )


def flags_in(roles: Roles) -> Floats:
    """Return 1 where a column says that the run collapsed, 0 that it stood, and NaN for neither."""
    table, flags = roles.table, np.full(len(roles.table), np.nan)
    for column in roles["collapse"] + roles["survivors"]:
        own = _flags_of(table, column, inverted=roles.of[column] == "survivors")
        if says_convergence(table.header[column]) and (count := int(np.nansum(own))):
            roles.notices.add(
                "assumed-value",
                f"By {roles.named([column])}, {counted(count, 'run')} did not converge, which is "
                "taken for collapse.",
            )
        flags = np.fmax(flags, own)
    return flags


def _flags_of(table: Table, column: int, *, inverted: bool) -> Floats:
    if table.is_numeric(column):
        codes = table.numbers(column, allow_missing=True)
        return np.where(np.isnan(codes), np.nan, (codes != 0) != inverted)
    cells = table.text(column)
    known = {cell: flag_in(cell, inverted) for cell in table.distinct(column)}
    if inverted or not ("" in cells or 0 in known.values()):
        return failure_flags(table, column, inverted=inverted)
    # Beside blanks or `ok`, any tick or remark is a collapse.
    known = {cell: 1.0 if flag is None else flag for cell, flag in known.items()}
    return np.array([known.get(cell, np.nan) for cell in cells], dtype=float)


def peaks(roles: Roles, values: Floats, flags: Floats, intensity: Floats) -> tuple[Floats, Flags]:
    """Return the peak of each row of responses, NaN if it is missing, and whether it collapsed."""
    notices, negative = roles.notices, values[values < 0]
    if len(negative) and np.ptp(negative) == 0 and not negative[0] % 1:
        notices.add("assumed-value", f"A response of {negative[0]:g} is taken to mark a collapse.")
        values = np.where(values < 0, np.inf, values)
    elif len(negative):
        notices.add("assumed-value", "Responses count by their size, whatever their sign.")
    peak, is_open = np.fmax.reduce(np.abs(values), axis=1), np.isnan(flags) & (intensity > 0)

    sizes = np.unique(peak[np.isfinite(peak)])
    if (
        len(sizes) > 3
        and sizes[-1] > 50 * sizes[-2]
        and (np.sum(peak == sizes[-1]) > 1 or not sizes[-1] % 1)
    ):
        notices.add("assumed-value", f"A response of {sizes[-1]:g} is taken to mark a collapse.")
        peak = np.where(peak == sizes[-1], np.inf, peak)

    def are_weak(runs: Flags) -> bool:
        others = intensity[~runs & (intensity > 0)]
        return bool(len(others) and np.median(intensity[runs]) < np.median(others))

    empty = "A blank response"
    # An array that was made of zeros keeps them where the analysis failed.
    if (zeros := (peak == 0) & is_open).any() and not are_weak(zeros):
        peak, empty = np.where(zeros, np.nan, peak), "A response of 0 or none"
    if (blanks := np.isnan(peak) & is_open).any() and not roles.table.source.choices.skip_blanks:
        if are_weak(blanks):
            raise roles.table.question(
                "the runs without a response are mostly weak ones, so they seem to be missing. If "
                "they collapsed, write inf in their cells.",
                [answer("They are missing", skip_blanks=True)],
            )
        notices.add(
            "assumed-value",
            f"{empty} is taken for a collapse, in {counted(blanks.sum(), 'run')}. If they are "
            "merely missing, skip the blanks (--skip-blanks).",
        )
        peak = np.where(blanks, np.inf, peak)
    collapsed = (flags == 1) | np.isinf(peak)
    return np.where(collapsed & ~(peak > 0), np.inf, peak), collapsed
