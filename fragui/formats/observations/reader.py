"""Reading observations of damage from a table."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fragui.core.checks import listing, located
from fragui.core.measures import canonical_measure, canonical_unit, checked_scale
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.observations import Observations, check_thresholds
from fragui.formats.observations.columns import Columns, recognise
from fragui.formats.observations.headers import Role, measure_and_unit, role_of, words
from fragui.formats.observations.outcomes import is_blank
from fragui.formats.observations.rows import Rows
from fragui.formats.observations.uncertainty import read_uncertainty
from fragui.formats.source import SourceLike
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table

STUDY_THRESHOLDS = (1e4, 1e6, 1e7, 1e8)
_MOST_GROUPS = 200
_MOST_LABELS = 5_000


def read_observations(
    source: SourceLike,
    *,
    kind: str | None = None,
    intensity: str | None = None,
    outcome: str | Sequence[str] | None = None,
    trials: str | None = None,
    group: str | None = None,
    states: Sequence[str] | None = None,
    thresholds: Sequence[float] | None = None,
    measure: str | None = None,
    unit: str | None = None,
) -> tuple[Observations, ...]:
    """Read a CSV file, a workbook or pasted text, and return the observations of each group.

    Whatever is not given is recognised from the headers. What is ambiguous raises an `InputError`
    that lists the choices. Rows with blank cells are set aside, and named in the notices.

    Parameters
    ----------
    kind
        "counts", "specimens", "capacities", "states", "state-counts" or "losses".
    intensity, outcome, trials, group
        The columns' names, or ``""`` for none. Counts may have an outcome for each state.
    states
        The damage states' names from no damage upwards, where their order is not the usual one.
    thresholds
        The losses above which each state is reached.
    measure, unit
        What the intensities are, in place of what their header says.

    Examples
    --------
    >>> (stripes,) = read_observations("PGA (g),Analyses,Collapses\\n0.4,10,1\\n0.8,10,7\\n")
    >>> stripes.kind, stripes.measure, stripes.unit
    ('counts', 'PGA', 'g')
    """
    table = observations_table(source)
    columns = recognise(
        table, kind=kind, intensity=intensity, outcome=outcome, trials=trials, group=group
    )
    return observations_in(
        table, columns, states=states, thresholds=thresholds, measure=measure, unit=unit
    )


def observations_table(source: SourceLike) -> Table:
    """Read the source's table that looks most like observations."""

    def has_outcome(table: Table) -> bool:
        roles = {Role.FAILURES, Role.STATE, Role.LOSS, Role.CAPACITY, Role.IN_STATE, Role.REACHED}
        return any(role_of(name) in roles for name in table.header)

    table = read_table(source, prefer=has_outcome)
    # In a single column, a spoilt first number looks like a header under a title.
    first = table.header[0]
    spoilt = table.preamble and role_of(first) == Role.UNKNOWN and re.search(r"\d", first)
    if table.width == 1 and spoilt:
        problem = f"{first[:40]!r} is neither a number nor a known header. Correct it."
        raise table.source.error(problem, f"row {table.header_row}")
    return table


def describe(table: Table, columns: Columns) -> str:
    """Say how a table was read, as in "failures out of trials (intensity 'IM', …)"."""
    chosen = column_names(table, columns)
    parts = [
        f"{role} {listing([repr(n) for n in names], 6)}" for role, names in chosen.items() if names
    ]
    return f"{columns.kind and columns.kind.title} ({', '.join(parts)})"


def column_names(table: Table, columns: Columns) -> dict[str, list[str]]:
    """Return the names of the columns that serve each purpose."""
    chosen = {
        "intensity": [columns.intensity],
        "outcome": columns.outcome,
        "trials": [columns.trials],
        "group": [columns.group],
    }
    return {
        role: [table.names[c] for c in found if c is not None] for role, found in chosen.items()
    }


def observations_in(
    table: Table,
    columns: Columns,
    *,
    states: Sequence[str] | None = None,
    thresholds: Sequence[float] | None = None,
    measure: str | None = None,
    unit: str | None = None,
) -> tuple[Observations, ...]:
    """Build each group's observations from a table whose columns are settled."""
    if columns.question or columns.intensity is None:
        raise table.source.error(columns.question)
    notices = Caveats([*table.notices, *columns.notices])
    named_measure, named_unit = _scale(table, columns.intensity)
    notices += _overruled(
        table.names[columns.intensity], (named_measure, named_unit), measure, unit
    )
    measure, unit = measure or named_measure, unit or named_unit
    with located(partial(table.error, column=columns.intensity)):
        checked_scale(measure, unit)
    if columns.kind and columns.kind.outcome == "loss":
        thresholds = _thresholds(table, thresholds, measure, notices)
    elif thresholds is not None:
        raise table.source.error(
            f"thresholds apply to losses, but this was read as {describe(table, columns)}. "
            "Choose losses as the kind of data (--kind)."
        )
    rows = Rows.of(table, columns, states, notices)
    groups = _groups(table, columns.group)
    notices += _lookalikes([name for name in groups if name])
    kept = _usable(table, rows, groups, notices)
    result = []
    for name, members in groups.items():
        if len(chosen := members[kept[members]]):
            part = table.take(chosen)
            built = rows.build(part, chosen, thresholds)
            uncertainty, cautions = read_uncertainty(part, built.intensity)
            told = (*notices, *built.notices, *cautions)
            built = replace(built, uncertainty=uncertainty, labels=_labels(part), notices=told)
            result.append(replace(built, group=name, measure=measure, unit=unit))
    return tuple(result)


def _scale(table: Table, column: int) -> tuple[str | None, str | None]:
    header = table.header[column]
    if {"ln", "log", "log10"} & set(words(header).split()):
        raise table.error("this holds logarithms. Give the intensities themselves.", column=column)
    measure, unit = measure_and_unit(header)
    # The reader has already turned a cell such as 2% into 0.02.
    if any(cell.endswith("%") for cell in table.take(slice(100)).text(column)):
        unit = {"%": "ratio", "%g": "g", None: "ratio"}.get(unit, unit)
    return measure, unit


def _overruled(
    header: str, named: Sequence[str | None], measure: str | None, unit: str | None
) -> list[Caveat]:
    given = canonical_measure(measure), canonical_unit(unit)
    return [
        Caveat(
            "overruled",
            f"{header!r} says {stated}, but is read as {chosen}. Its numbers are not converted.",
        )
        for stated, chosen in zip(named, given, strict=True)
        if stated and chosen and stated.casefold() != chosen.casefold()
    ]


def _thresholds(
    table: Table, given: Sequence[float] | None, measure: str | None, notices: Caveats
) -> Sequence[float]:
    if given is not None:
        return check_thresholds(given).tolist()
    if measure != "Htot":
        raise table.source.error(
            "above which loss does each damage state begin? Give the thresholds (--thresholds)."
        )
    notices.add(
        "assumed-value", "The thresholds are the liquefaction study's: 1e4, 1e6, 1e7 and 1e8 USD."
    )
    return STUDY_THRESHOLDS


def _groups(table: Table, column: int | None) -> dict[str | None, Integers]:
    if column is None:
        return {None: np.arange(len(table))}
    cells = table.text(column)
    codes = {name: code for code, name in enumerate(dict.fromkeys(cells))}
    if len(codes) > _MOST_GROUPS:
        raise table.error(
            f"it makes {len(codes):,} groups, and the most is {_MOST_GROUPS}. Choose another "
            "column as the group, or none (--group '').",
            column=column,
        )
    index = np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))
    whole = ".0" if table.columns[column].dtype != object else ""
    return {n.removesuffix(whole): np.flatnonzero(index == codes[n]) for n in sorted(codes)}


def _lookalikes(names: list[str]) -> list[Caveat]:
    """Say where a slip of the keyboard may have split one group in two."""
    alike: dict[str, list[str]] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        alike.setdefault("".join(key.split()), []).append(repr(name))
    return [
        Caveat(
            "doubtful-input",
            f"{listing(group)} are fitted as different groups. If they are one, spell them alike.",
        )
        for group in alike.values()
        if len(group) > 1
    ]


def _usable(
    table: Table, rows: Rows, groups: dict[str | None, Integers], notices: Caveats
) -> Flags:
    ungrouped = np.zeros(len(table), dtype=bool)
    for name, members in groups.items():
        ungrouped[members] = name is not None and is_blank(name)
    reasons = {
        "no intensity": np.isnan(rows.intensity),
        "no outcome": np.isnan(rows.outcome).any(axis=1),
        "no count": np.isnan(rows.trials) | (rows.trials == 0),
        "no group": ungrouped,
        # The study's first bin has room for an Htot of 0.
        "an intensity of 0": (rows.intensity == 0) & (rows.kind.outcome != "loss"),
    }
    kept = np.ones(len(table), dtype=bool)
    for reason, applies in reasons.items():
        if len(numbers := table.row_numbers[kept & applies]):
            named = listing(numbers.astype(str).tolist(), 8)
            count = "1 row was" if len(numbers) == 1 else f"{len(numbers):,} rows were"
            notices.add("not-read", f"{count} set aside for having {reason}: {named}.")
            if rows.kind.at_failure and reason == "no intensity":
                notices.add(
                    "assumed-value",
                    "If those specimens never failed, list them as censored instead.",
                )
        kept &= ~applies
    if not kept.any():
        raise table.source.error(f"no row can be used. {' '.join(notices)}")
    return kept


def _labels(table: Table) -> tuple[str, ...]:
    if len(table) > _MOST_LABELS:
        return ()
    named = [column for column, name in enumerate(table.header) if role_of(name) == Role.LABEL]
    return tuple(table.text(named[0])) if named else tuple(f"row {n}" for n in table.row_numbers)
