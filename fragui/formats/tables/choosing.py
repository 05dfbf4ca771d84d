"""Applying the user's labels, skipped rows and roles to the tables that were found."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import InputError, listing
from fragui.core.notices import Caveat
from fragui.formats.choices import UNUSED, Pairs
from fragui.formats.tables.table import Table


def as_chosen(tables: list[Table]) -> list[Table]:
    """Return those tables that have every chosen column and label, with the choices applied."""
    chosen, refusals = [], []
    for table in sorted(tables, key=lambda table: -len(table) * table.width):
        try:
            chosen.append((tables.index(table), with_roles(_relabelled(_without_skipped(table)))))
        except InputError as refusal:
            refusals.append(refusal)
    if not chosen:
        raise refusals[0]
    return [table for _, table in sorted(chosen, key=lambda pair: pair[0])]


def with_roles(table: Table, columns: Pairs | None = None) -> Table:
    """Give the columns the roles of the source's choices, or these, and drop the unused."""
    roles = list(table.roles or [""] * table.width)
    for role, name in table.source.choices.columns if columns is None else columns:
        if name and roles[column := table.index(name)] not in ("", role):
            raise table.error(
                f"one column is chosen for two purposes, {roles[column]} and {role}. Choose a "
                "different one for each.",
                column=column,
            )
        if name:
            roles[column] = role
    if not (kept := [column for column, role in enumerate(roles) if role != UNUSED]):
        raise table.error("every column is called unused.")
    return replace(table, roles=tuple(roles)).select(kept) if any(roles) else table


def _without_skipped(table: Table) -> Table:
    skipped = table.source.choices.skip_rows
    return _keeping(table, ~np.isin(table.row_numbers, skipped), "as chosen") if skipped else table


def _keeping(table: Table, kept: NDArray[np.bool_], why: str) -> Table:
    if not kept.any():
        raise table.error(f"no row is left once those {why} are left out.")
    return naming_the_rest(table, kept, why, most=8)


def naming_the_rest(
    table: Table, kept: NDArray[np.bool_], why: str, *, most: int, remedy: str = ""
) -> Table:
    """Return some rows, with a notice that names up to `most` of the others."""
    if kept.all():
        return table
    rows = listing(table.row_numbers[~kept].astype(str).tolist(), most)
    text = f"{table.source.name}: left out {why}: row {rows}.{remedy}"
    return table.take(kept).noting(Caveat("not-read", text))


def _relabelled(table: Table) -> Table:
    """All labels change at once, so that two can be swapped."""
    if not table.source.choices.labels:
        return table
    header, columns = list(table.header), [cells.copy() for cells in table.columns]
    kept = np.ones(len(table), dtype=bool)
    for old, new in table.source.choices.labels:
        named = [column for column, name in enumerate(table.header) if new and name == old]
        if not (found := _cells_with(table, old)) and not named:
            raise table.error(
                f"no name or cell reads {old!r}. Check its spelling. For a number, write "
                "COLUMN:NUMBER."
            )
        for column in named:
            header[column] = new
        for column, rows in found.items():
            if columns[column].dtype != object:
                columns[column] = np.array(table.text(column), dtype=object)
            columns[column][rows] = new
            kept[rows] &= bool(new)
    table = replace(table, header=tuple(header), columns=tuple(columns))
    return _keeping(table, kept, "with a dropped label")


def _cells_with(table: Table, label: str) -> dict[int, NDArray[np.bool_]]:
    """The rows of each column of words that hold a label, or those that COLUMN:LABEL means."""

    def rows(column: int, cell: str) -> NDArray[np.bool_]:
        return np.isin(np.array(table.text(column), dtype=object), [cell, f"{cell}.0"])

    found = {c: rows(c, label) for c in range(table.width) if not table.is_numeric(c)}
    for colon in (at for at, sign in enumerate(label) if sign == ":"):
        if (column := table.lookup(label[:colon])) is not None:
            found[column] = found.get(column, False) | rows(column, label[colon + 1 :])
    return {column: matches for column, matches in found.items() if matches.any()}
