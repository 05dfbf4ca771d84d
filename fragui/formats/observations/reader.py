"""Reading observations of damage from a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat, caveats
from fragui.fitting.analyses.responses import Analyses, Onsets, Responses
from fragui.fitting.kinds import KINDS
from fragui.fitting.observations import Observations
from fragui.fitting.result import size_in_words
from fragui.formats.choices import Choices, ColumnChoices
from fragui.formats.observations.account import recognise
from fragui.formats.observations.analyses.names import names_response
from fragui.formats.observations.analyses.recognition import read_analyses
from fragui.formats.observations.columns import Columns
from fragui.formats.observations.groups import USUAL, Conventions, observations_in
from fragui.formats.observations.meanings import Meaning, meaning_at, meaning_of
from fragui.formats.observations.records import one_row_each
from fragui.formats.questions import TableQuestion, read_or_ask
from fragui.formats.shakemap import with_shaking
from fragui.formats.source import Source, SourceLike, as_source, with_columns
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.reader import main_table, read_tables, side_names, turned_among
from fragui.formats.tables.table import Table
from fragui.formats.totals import without_total_rows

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
    shakemap: SourceLike | None = None,
    inclusive: bool = False,
    intensity_is_median: bool = False,
) -> tuple[Observations, ...]:
    """Read a file, a DataFrame or pasted text, and return the observations of each group.

    Whatever is not given is recognised from the headers. What is ambiguous raises an `InputError`
    that lists the choices. Rows with blank cells are set aside, and named in the notices.

    Parameters
    ----------
    source : path, file, bytes, str or pandas.DataFrame
        The table, its text, or what `table_in` returns.
    kind : str, optional
        "counts", "specimens", "capacities", "states", "state-counts" or "losses".
    intensity : str, optional
        The column of intensities or capacities.
    outcome : str or sequence of str, optional
        The column of failures, states or losses. Counts may have one for each state.
    trials : str or int, optional
        The column of trials, ``""`` for none, or their number in every row.
    group : str, optional
        The column whose classes are kept apart, or ``""`` for none.
    states : sequence of str, optional
        The damage states' names from no damage upwards, where their order is not the usual one.
    thresholds : sequence of float, optional
        The losses above which each state is reached.
    measure, unit : str, optional
        What the intensities are, in place of what their header says.
    columns : dict, optional
        The roles of any columns, by name or number, as in ``{"intensity": 2, "unused": "w"}``.
    shakemap : path or file, optional
        ShakeMap's ``grid.xml``, which gives each row its `measure` by longitude and latitude.
    inclusive : bool, default False
        Whether a loss that equals a threshold reaches its state, as in the liquefaction study's
        Table 1.
    intensity_is_median : bool, default False
        Whether each intensity is the median of its beta distribution, as the study's Htot is, and
        not the mean. It matters where the table has ``Hlim`` with ``p`` or ``sd``, but no ``q``.

    Returns
    -------
    tuple of Observations
        One for each group, or a single one if the table has no groups.

    Examples
    --------
    >>> import fragui
    >>> table = "PGA (g),Analyses,Collapses\\n0.4,10,1\\n0.8,10,7\\n"
    >>> (stripes,) = fragui.read_observations(table)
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
        shakemap=None if shakemap is None else as_source(shakemap),
    )
    conventions = Conventions(inclusive, intensity_is_median)
    file = open_observations(source, conventions=conventions)
    if file.columns.analyses and outcome and not kind:
        file = open_observations(source.choosing(Choices(kind="losses")), conventions=conventions)
    if found := file.columns.analyses and file.columns.kind:
        raise source.error(
            f"this is {found.title}. Read it with read_responses, for fit_responses."
        )
    return tuple(group for group in file.groups if isinstance(group, Observations))


def read_responses(
    source: SourceLike,
    *,
    kind: str | None = None,
    intensity: str | None = None,
    response: str | Sequence[str] | None = None,
    record: str | Sequence[str] | None = None,
    group: str | None = None,
    intensities: SourceLike | None = None,
    levels: Sequence[float] | None = None,
    skip_blanks: bool = False,
    ends_at_collapse: bool = False,
    measure: str | None = None,
    unit: str | None = None,
    columns: ColumnChoices | None = None,
) -> tuple[Responses | Onsets, ...]:
    """Read the results of structural analyses or component tests, for `fit_responses`.

    Whatever is not given is recognised. What is ambiguous raises an `InputError` that lists the
    choices.

    Parameters
    ----------
    source : path, file, bytes, str or pandas.DataFrame
        The table, its text, or what `table_in` returns.
    kind : str, optional
        "cloud", "ida", "stripes" or "onsets".
    intensity : str, optional
        The column of intensities.
    response : str or sequence of str, optional
        The column of responses. Several give their peak.
    record : str or sequence of str, optional
        The column that names each run's record, or several that do so together.
    group : str, optional
        The column whose classes are kept apart, or ``""`` for none.
    intensities : path, file or pandas.DataFrame, optional
        A second table, with the intensities of the same runs in the same order, or of the stripes.
    levels : sequence of float, optional
        The intensity of each stripe, where the table only numbers them.
    skip_blanks : bool, default False
        Whether a run without a response is missing. Otherwise it collapsed.
    ends_at_collapse : bool, default False
        Whether an IDA lists only the runs that stood, each record up to its capacity.
    measure, unit : str, optional
        What the intensities are, in place of what their header says.
    columns : dict, optional
        The roles of any columns, by name or number, as in ``{"collapse": "Failed"}``.

    Returns
    -------
    tuple of Responses or Onsets
        One for each group, or a single one if the table has no groups.

    Examples
    --------
    >>> import fragui
    >>> fragui.read_responses("PGA (g),Drift\\n0.2,0.003\\n0.5,0.009\\n0.7,0.011\\n1.4,inf\\n")
    (<Responses: cloud, 4 runs, 1 collapsed>,)
    """
    if kind is not None and not (kind in KINDS and KINDS[kind].is_analyses):
        raise InputError(
            f"There is no kind of responses {kind!r}. Choose cloud, ida, stripes or onsets."
        )
    roles = {
        role: name
        for role, name in (("response", response), ("record", record))
        if name is not None
    }
    source = observations_source(
        with_columns(with_columns(source, columns), roles),
        kind=kind,
        intensity=intensity,
        group=group,
        measure=measure,
        unit=unit,
        intensities=None if intensities is None else as_source(intensities),
        levels=levels,
        skip_blanks=skip_blanks,
        ends_at_collapse=ends_at_collapse,
    )
    return open_observations(source, only_analyses=True).columns.analyses


class ObservationsFile(NamedTuple):
    """How a table was read, and what it gave."""

    columns: Columns
    groups: tuple[Observations, ...] | tuple[Analyses, ...]

    @property
    def notices(self) -> tuple[Caveat, ...]:
        return caveats(notice for group in self.groups for notice in group.notices)

    def summary(self) -> str:
        first, kind = self.groups[0], self.columns.kind
        count = size_in_words(*self.groups)
        groups = f" in {len(self.groups)} groups" * (len(self.groups) > 1)
        low, high = (
            extreme([extreme(g.intensity) for g in self.groups]) for extreme in (np.min, np.max)
        )
        names = states_of(first)
        states = f" ({listing(names, 5)})" * (names not in ((), ("failure",)))
        return (
            f"{count}{groups} as {kind and kind.title}{states}, at "
            f"{first.measure or 'intensities'} from {with_unit(low, None)} to "
            f"{with_unit(high, first.unit)}"
        )


def states_of(data: Observations | Analyses) -> tuple[str, ...]:
    """Responses have none until they have thresholds."""
    return tuple(data.demands) if isinstance(data, Onsets) else getattr(data, "states", ())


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


def open_observations(
    source: Source, *, only_analyses: bool = False, conventions: Conventions = USUAL
) -> ObservationsFile:
    def read(source: Source) -> ObservationsFile:
        columns = find_columns(source, only_analyses=only_analyses)
        return ObservationsFile(columns, groups_of(columns, source.choices.thresholds, conventions))

    return read_or_ask(source, read, ObservationsFile.summary)


def groups_of(
    columns: Columns, thresholds: Sequence[float] | None, conventions: Conventions
) -> tuple[Observations, ...] | tuple[Analyses, ...]:
    columns.roles.settle()
    return columns.analyses or observations_in(columns, thresholds, conventions)


def find_columns(source: Source, *, only_analyses: bool = False) -> Columns:
    table = observations_table(source)
    observed = cache(partial(_observed_columns, table))
    return read_analyses(table, None if only_analyses else observed) or observed()


def _observed_columns(table: Table) -> Columns:
    """Recognise the columns once any totals are out of the way, as they spoil the guesses."""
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
        table = without_total_rows(table, [*naming, *table.chosen("outcome")], pooled=True)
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
        tables,
        lambda table: names_outcome(table.header),
        lambda table: any(map(names_response, table.header)),
    )
    # In a single column, a spoilt first number looks like a header under a title.
    first = table.header[0]
    spoilt = table.preamble and meaning_of(first) == Meaning.UNKNOWN and re.search(r"\d", first)
    if table.width == 1 and spoilt:
        problem = f"{first[:40]!r} is neither a number nor a known header. Correct it."
        raise table.source.error(problem, f"row {table.header_row}")
    return with_shaking(table) if table.source.choices.shakemap else table


def runs_sideways(table: Table) -> bool:
    """Whether it is the first column that names an intensity and an outcome, or the trials."""
    meanings = set(map(meaning_of, names := side_names(table)))
    has_outcome = names_outcome(names) or Meaning.TRIALS in meanings
    has_level = bool(meanings & {Meaning.INTENSITY, Meaning.LEVEL})
    is_data = sum(cell_type(name) == NUMBER for name in names) > 2
    return (
        has_outcome
        and has_level
        and not is_data
        and table.width > 2
        and not names_outcome(table.header[1:])
    )
