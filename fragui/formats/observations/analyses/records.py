"""Which rows of a long table belong together: as a group, as a record's runs, or as one run."""

import re
from collections.abc import Iterable
from functools import cache, partial

import numpy as np
import pandas as pd

from fragui.fitting.arrays import Integers
from fragui.formats.observations.analyses import names
from fragui.formats.observations.analyses.layout import Layout
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.roles import Roles, plain_words
from fragui.formats.tables.table import Table

#: With fewer runs than this to each, records make no curves.
LEAST_RUNS = 2.5
_OF_THE_MOTION = re.compile(r"soil|site|fault|pulse|mechanism|\bim\b|edp")


def codes_of(table: Table, columns: Iterable[int]) -> Integers:
    """Number the different rows of some columns from 0, in order of appearance."""
    return _joined(len(table), (_codes(table, column) for column in columns))


def _codes(table: Table, column: int) -> Integers:
    """An empty cell repeats the one above, as merged cells do."""
    cells = table.columns[column]
    is_filled = cells != "" if cells.dtype == object else ~np.isnan(cells)
    above = np.maximum.accumulate(np.arange(len(cells)) * is_filled)
    return np.asarray(pd.factorize(cells[above], use_na_sentinel=False)[0])


def _joined(rows: int, columns: Iterable[Integers]) -> Integers:
    codes = np.zeros(rows, dtype=np.intp)
    for column in columns:
        codes = pd.factorize(codes * rows + column)[0]
    return codes


def find_group(roles: Roles) -> None:
    table = roles.table
    if "group" in roles.chosen:
        return
    named = [
        *roles.called(names.STRUCTURE),
        *(c for c in roles.free if meaning_at(table, c) == Meaning.GROUP),
    ]
    columns = [
        c
        for c in dict.fromkeys(named)
        if 0 < _codes(table, c).max() < len(table) / 3
        and not _OF_THE_MOTION.search(plain_words(table.header[c]))
    ]
    if len(columns) > 1 and table.count_different(*columns) > len(table.distinct(columns[0])):
        roles.ask_which("group", columns, "the group")
    roles.offer("group", columns[:1])


def find_records(layout: Layout) -> None:
    """Give roles to the columns that name a record, and to those that part a run into rows."""
    roles, table = layout.roles, layout.table
    level, column_codes = (
        roles["intensity"] + roles["stripe"],
        cache(partial(_codes, table)),
    )

    @cache
    def count(*columns: int) -> int:
        return int(_joined(len(table), map(column_codes, (*roles["group"], *columns))).max()) + 1

    labels = [
        c
        for c in roles.free
        if (layout.is_whole(c) or not table.is_numeric(c))
        and meaning_at(table, c) not in (Meaning.ASIDE, Meaning.HAZARD)
        and 0 < column_codes(c).max() < len(table) - 1
    ]
    parts = [c for c in roles.called(names.PART) if c in labels]
    if not table.has_header:
        parts = [c for c in labels if column_codes(c).max() == 1]
    named = [
        c
        for c in labels
        if c not in parts and (names.names_label(table.header[c]) or not table.header[c])
    ]
    named.sort(
        key=lambda c: (
            not names.names_record(table.header[c]),
            count(c, *level) / count(c) < LEAST_RUNS,
            -count(c),
        )
    )
    repeats = count(*level) <= len(table) / 3

    def lists_curves(column: int) -> bool:
        """Whatever its name: each value has several runs, at the common levels or in one block."""
        is_in_blocks = np.count_nonzero(np.diff(column_codes(column))) < count(column)
        has_runs = len(table) * 0.9 <= count(column, *level) >= 4 * count(column) > 16
        return bool(column not in parts and has_runs and (repeats or is_in_blocks))

    found = named or list(filter(lists_curves, labels))
    keys = roles["record"] or found[: "record" not in roles.chosen]
    if keys or not repeats:
        roles.offer(
            "part", [c for c in parts if count(*keys, *level) <= 0.6 * count(*keys, *level, c)]
        )
    for column in (
        dict.fromkeys([*named, *parts, *labels]) if keys and "record" not in roles.chosen else ()
    ):
        splits = column in roles.free and count(*keys, column) > count(*keys)
        if splits and count(*keys, column, *level) >= LEAST_RUNS * count(*keys, column):
            if column in (*named, *parts):
                keys = [*keys, column]
            elif count(*level, column) > count(*level) or not repeats:
                _ask_what_it_tells_apart(roles, column, keys)
    roles.offer("record", keys)
    taken = (*keys, *level, *roles["part"])
    # Without records, the runs of a stripe repeat their intensity as a matter of course.
    for column in labels if keys or not repeats else parts:
        if column in roles.free and count(*taken) <= 0.75 * count(*taken, column):
            _ask_what_it_tells_apart(roles, column, keys)
    if roles["part"] and not keys and repeats:
        roles.ask(
            f"which column names the record? A peak over {roles.named(roles['part'])} needs it "
            "(--column record=NAME)."
        )


def _ask_what_it_tells_apart(roles: Roles, column: int, keys: list[int]) -> None:
    answers = [
        roles.answer("Each is a structure, fitted alone", group=column),
        roles.answer("Each is a run or a curve of its own", record=[*keys, column]),
        roles.answer("Storeys or directions: take the peak", part=column),
        roles.answer("It is not used", unused=column),
    ]
    roles.ask(
        f"{roles.named([column])} tells apart the rows of one record. How is it read?", answers
    )
