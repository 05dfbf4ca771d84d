"""Reading observations of damage from a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fragui.core.checks import counted, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import checked_scale, same_measure, with_unit
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.observations import Observations, check_thresholds
from fragui.formats.choices import UNUSED, Choices, ColumnChoices
from fragui.formats.contents import known_numbers, lookalikes
from fragui.formats.headers import read_header, read_titles
from fragui.formats.observations.columns import Columns, recognise
from fragui.formats.observations.meanings import Meaning, meaning_at, meaning_of
from fragui.formats.observations.records import one_row_each
from fragui.formats.observations.rows import Rows
from fragui.formats.observations.uncertainty import read_uncertainty
from fragui.formats.questions import TableQuestion, answer, read_or_ask
from fragui.formats.roles import Roles
from fragui.formats.scales import intensities_in, on_one_scale
from fragui.formats.source import Source, SourceLike, with_columns
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.reader import main_table, read_tables, side_names, turned_among
from fragui.formats.tables.table import Table
from fragui.formats.totals import without_total_rows

STUDY_THRESHOLDS = (1e4, 1e6, 1e7, 1e8)
_OUTCOMES = {
    Meaning.CENSORED,
    Meaning.SURVIVORS,
    Meaning.FAILURES,
    Meaning.STATE,
    Meaning.LOSS,
    Meaning.CAPACITY,
    Meaning.IN_STATE,
    Meaning.REACHED,
}
_SPREADS = {"std", "sd", "stddev", "std dev", "sigma"}
_MOST_GROUPS = 200
_MOST_LABELS = 5_000


def read_observations(
    source: SourceLike,
    *,
    kind: str | None = None,
    intensity: str | None = None,
    outcome: str | Sequence[str] | None = None,
    trials: str | int | None = None,
    group: str | None = None,
    states: Sequence[str] | None = None,
    thresholds: Sequence[float] | None = None,
    measure: str | None = None,
    unit: str | None = None,
    columns: ColumnChoices | None = None,
) -> tuple[Observations, ...]:
    """Read a file, a DataFrame or pasted text, and return the observations of each group.

    Whatever is not given is recognised from the headers. What is ambiguous raises an `InputError`
    that lists the choices. Rows with blank cells are set aside, and named in the notices.

    Parameters
    ----------
    kind
        "counts", "specimens", "capacities", "states", "state-counts" or "losses".
    intensity, outcome, trials, group
        The columns' names, or ``""`` for none. Counts may have an outcome for each state.
        `trials` may also be their number in every row.
    states
        The damage states' names from no damage upwards, where their order is not the usual one.
    thresholds
        The losses above which each state is reached.
    measure, unit
        What the intensities are, in place of what their header says.
    columns
        The roles of any columns, by name or number, as in ``{"intensity": 2, "unused": "w"}``.

    Examples
    --------
    >>> (stripes,) = read_observations("PGA (g),Analyses,Collapses\\n0.4,10,1\\n0.8,10,7\\n")
    >>> stripes.kind, stripes.measure, stripes.unit
    ('counts', 'PGA', 'g')
    """
    source = observations_source(
        with_columns(source, columns),
        kind=kind,
        intensity=intensity,
        outcome=outcome,
        trials=trials,
        group=group,
        states=states,
        thresholds=thresholds,
        measure=measure,
        unit=unit,
    )
    return open_observations(source).groups


class ObservationsFile(NamedTuple):
    """How a table was read, and what it gave."""

    columns: Columns
    groups: tuple[Observations, ...]

    @property
    def notices(self) -> tuple[Caveat, ...]:
        return caveats(notice for group in self.groups for notice in group.notices)

    def summary(self) -> str:
        first, kind = self.groups[0], self.columns.kind
        count = counted(sum(group.size for group in self.groups), "observation")
        groups = f" in {len(self.groups)} groups" * (len(self.groups) > 1)
        low, high = (
            extreme([extreme(g.intensity) for g in self.groups]) for extreme in (np.min, np.max)
        )
        states = f" ({listing(first.states, 5)})" * (first.states != ("failure",))
        return (
            f"{count}{groups} as {kind and kind.title}{states}, at "
            f"{first.measure or 'intensities'} from {with_unit(low, None)} to "
            f"{with_unit(high, first.unit)}"
        )


def observations_source(source: Source, **given: Any) -> Source:
    """Add the keywords of `read_observations` to a source's choices."""
    given = {name: value for name, value in given.items() if value is not None}
    trials = str(given.get("trials", ""))
    if trials.isdecimal() and not any(trials in t.header for t in read_tables(source, head=True)):
        given["every_row"] = int(given.pop("trials"))
    roles = [role for role in ("intensity", "outcome", "trials", "group") if role in given]
    columns = {role: given.pop(role) or "" for role in roles}
    choices = Choices(columns=columns, trials=given.pop("every_row", None), **given)  # type: ignore[arg-type]
    kept = tuple(pair for pair in source.choices.columns if pair[0] not in roles)
    return source.choosing(replace(source.choices, columns=kept).plus(choices), anew=True)


def open_observations(source: Source) -> ObservationsFile:
    def read(source: Source) -> ObservationsFile:
        columns = find_columns(source)
        return ObservationsFile(columns, observations_in(columns, source.choices.thresholds))

    return read_or_ask(source, read, ObservationsFile.summary)


def find_columns(source: Source) -> Columns:
    """Recognise the columns once any totals are out of the way, as they spoil the guesses."""
    table = observations_table(source)
    naming = [
        c
        for c in range(table.width)
        if meaning_at(table, c) == Meaning.STATE and not table.is_numeric(c)
    ]
    naming += [
        c
        for c in range(table.width)
        if meaning_at(table, c) == Meaning.GROUP and table.text(c).count(table.text(c)[-1]) > 1
    ]
    try:
        table = without_total_rows(table, [*naming, *table.chosen("outcome")])
    except TableQuestion as question:
        columns = recognise(table)
        columns.roles.problem = question
        return columns
    columns = recognise(table)
    if columns.roles["record"] and columns.intensity is not None and columns.outcome:
        keys = columns.roles["record"] + columns.roles["group"]
        columns.roles.table = one_row_each(table, keys, columns.intensity, columns.outcome[0])
    return columns


def names_outcome(names: Sequence[str]) -> bool:
    return any(meaning_of(name) in _OUTCOMES for name in names)


def observations_table(source: SourceLike) -> Table:
    """Read the source's table that looks most like observations."""

    tables = read_tables(source)
    table = turned_among(tables, runs_sideways) or main_table(
        tables, lambda table: names_outcome(table.header)
    )
    # In a single column, a spoilt first number looks like a header under a title.
    first = table.header[0]
    spoilt = table.preamble and meaning_of(first) == Meaning.UNKNOWN and re.search(r"\d", first)
    if table.width == 1 and spoilt:
        problem = f"{first[:40]!r} is neither a number nor a known header. Correct it."
        raise table.source.error(problem, f"row {table.header_row}")
    return table


def runs_sideways(table: Table) -> bool:
    """Whether it is the first column that names an intensity and an outcome, or the trials."""
    meanings = set(map(meaning_of, names := side_names(table)))
    has_outcome = names_outcome(names) or Meaning.TRIALS in meanings
    has_level = bool(meanings & {Meaning.INTENSITY, Meaning.LEVEL})
    return has_outcome and has_level and table.width > 2 and not names_outcome(table.header[1:])


def describe(columns: Columns) -> str:
    """Say how a table was read, as in "failures out of trials (intensity 'IM', …)"."""
    chosen = column_names(columns)
    parts = [
        f"{role} {listing([repr(n) for n in names], 6)}" for role, names in chosen.items() if names
    ]
    return f"{columns.kind and columns.kind.title} ({', '.join(parts)})"


def column_names(columns: Columns) -> dict[str, list[str]]:
    """Return the names of the columns that serve each purpose."""
    chosen = {
        "intensity": [columns.intensity],
        "outcome": columns.outcome,
        "trials": [columns.trials],
        "group": [columns.group],
        UNUSED: columns.roles.unused,
    }
    names = columns.table.names
    return {role: [names[c] for c in found if c is not None] for role, found in chosen.items()}


def observations_in(
    columns: Columns, thresholds: Sequence[float] | None
) -> tuple[Observations, ...]:
    """Build each group's observations, once nothing about the columns is open."""
    table, roles = columns.table, columns.roles
    roles.settle()
    assert columns.intensity is not None
    named = read_header(table.header[columns.intensity]).scale
    titles = read_titles(table.preamble).scale
    named = named.otherwise(titles) if same_measure(named.measure, titles.measure) else named
    log = _logarithm(roles, columns.intensity)
    numbers = intensities_in(table, columns.intensity, allow_missing=True, log=log)
    intensity, (measure, unit) = on_one_scale(roles, columns.intensity, named, numbers)
    notices = Caveats(dict.fromkeys([*table.notices, *roles.notices]))
    with located(partial(table.error, column=columns.intensity)):
        checked_scale(measure, unit)
    if columns.kind and columns.kind.outcome == "loss":
        thresholds = _thresholds(table, thresholds, measure, notices)
    elif thresholds is not None:
        raise table.source.error(
            f"thresholds apply to losses, but this was read as {describe(columns)}. "
            "Choose losses as the kind of data (--kind)."
        )
    rows = Rows.of(columns, intensity, notices)
    groups = _groups(table, columns.group)
    notices += lookalikes(filter(None, groups), "fitted as different groups")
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


def _logarithm(roles: Roles, column: int) -> str | None:
    """Beside its τ, φ or deviation, ShakeMap's mean of a motion is that of its logarithm."""
    table, header = roles.table, read_header(roles.table.header[column])
    if (
        header.log
        or header.measure in (None, "MMI", "Htot")
        or simplify(header.rest) not in ("mean", "mu")
    ):
        return None
    others = (read_header(name) for name in table.header)
    beside = {simplify(other.rest) for other in others if other.measure in (None, header.measure)}
    name = table.header[column]
    if beside & {"tau", "phi"} or (
        beside & _SPREADS and known_numbers(table, column).min(initial=0) < 0
    ):
        roles.notices.add(
            "assumed-layout",
            f"{name!r} is taken to be the mean of ln {header.measure}, as in ShakeMap.",
        )
        return "ln"
    if beside & _SPREADS:
        plain = f"{header.measure} ({header.unit})" if header.unit else str(header.measure)
        answers = [
            answer("The mean of its logarithm", labels={name: f"ln {plain}"}),
            answer("The motion itself", labels={name: plain}),
        ]
        raise table.question(
            "is this the mean of the logarithm, as in ShakeMap, or the motion itself?",
            answers,
            column,
        )
    return None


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
    named = table.chosen("name") or [
        c for c in range(table.width) if meaning_at(table, c) == Meaning.LABEL
    ]
    return tuple(table.text(named[0])) if named else tuple(f"row {n}" for n in table.row_numbers)
