"""The numbers in a table's chosen columns, and the observations that some of its rows make."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragui.core.checks import Floats, counted, listing
from fragui.core.notices import Caveats
from fragui.fitting.arrays import BadValueError, Integers
from fragui.fitting.kinds import Kind, TableColumns
from fragui.fitting.observations import MOST_STATES, Observations
from fragui.formats.headers import read_header
from fragui.formats.observations.analyses import cells
from fragui.formats.observations.analyses.collapses import flags_in, peaks
from fragui.formats.observations.analyses.names import names_response
from fragui.formats.observations.columns import Columns
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.outcomes import (
    are_shares,
    damage_states,
    failure_flags,
    header_rank,
)
from fragui.formats.scales import fractions_in
from fragui.formats.tables.table import Table


@dataclass
class Rows:
    """NaN marks a blank. `outcome` has a column for each state only if the data are counts."""

    kind: Kind
    intensity: Floats
    outcome: Floats
    trials: Floats
    states: tuple[str, ...] | None = None

    @classmethod
    def of(cls, columns: Columns, intensity: Floats, notices: Caveats) -> "Rows":
        """Read the columns, and add to `notices` how they were understood."""
        assert columns.kind is not None
        table, choices, ones = columns.table, columns.table.source.choices, np.ones(len(intensity))
        order, trials = choices.states, ones * (choices.trials or 1)
        if columns.trials is not None:
            trials = table.numbers(columns.trials, allow_missing=True)
        rows = cls(columns.kind, intensity, ones[:, None], trials)
        if order is not None and len(order) < 2:
            raise table.source.error("list at least two states, from no damage upwards.")
        if rows.kind.outcome == "state":
            grades, rows.states = damage_states(table, columns.outcome[0], order)
            rows.outcome = grades[:, None]
            highest = int(np.clip(np.nanmax(grades, initial=1), 1, MOST_STATES))
            rows.states = rows.states or tuple(f"DS{k}" for k in range(1, highest + 1))
            return rows
        if rows.kind.outcome == "flag":
            for column in columns.outcome:
                inverted = meaning_at(table, column) in (Meaning.CENSORED, Meaning.SURVIVORS)
                rows.outcome = failure_flags(table, column, inverted=inverted)[:, None]
        elif rows.kind.outcome == "loss":
            rows.outcome = _losses(columns, intensity, notices)
        elif rows.kind.outcome == "count reaching" and len(columns.outcome) == 1:
            rows._read_failures(table, columns, notices)
        else:
            rows._read_states(table, columns, notices)
        rows.states = tuple(order[1:]) if order else rows.states
        return rows

    def _read_failures(self, table: Table, columns: Columns, notices: Caveats) -> None:
        (column,) = columns.outcome
        name, role = table.names[column], meaning_at(table, column)
        values = table.numbers(column, allow_missing=True)
        if columns.trials is not None and meaning_at(table, columns.trials) == Meaning.SURVIVORS:
            self.trials = self.trials + values
            notices.add(
                "assumed-layout", f"The trials are {name!r} plus {table.names[columns.trials]!r}."
            )
        elif role == Meaning.FRACTION or are_shares(table, [column]):
            values = np.round(_shares(table, [column], notices)[:, 0] * self.trials)
        if role == Meaning.SURVIVORS:
            values = self.trials - values
            notices.add("assumed-layout", f"The failures are the trials less {name!r}.")
        self.outcome = values[:, None]
        self.states = (name,) if role in (Meaning.REACHED, Meaning.IN_STATE) else None

    def _read_states(self, table: Table, columns: Columns, notices: Caveats) -> None:
        ranks = {column: header_rank(table.header[column]) for column in columns.outcome}
        chosen = list(ranks)
        if None not in ranks.values():
            chosen.sort(key=lambda column: ranks[column] or 0)
        self.outcome = table.matrix(chosen, allow_missing=True)
        self.states = tuple(re.sub(r"^%\s*|\s*[(\[]?%[)\]]?$", "", table.names[c]) for c in chosen)
        if are_shares(table, chosen):
            self.outcome = self._counts(
                table, _shares(table, chosen, notices), ranks[chosen[0]] == 0
            )
        if self.kind.outcome == "count reaching":
            return
        if np.any(wrong := (self.outcome < 0) | (self.outcome % 1 > 0)):
            row, position = np.argwhere(wrong)[0]
            problem = "a count must be a whole number, 0 or more. Probabilities cannot be fitted."
            raise table.error(problem, row=row, column=chosen[position])
        reached = np.cumsum(self.outcome[:, ::-1], axis=1)[:, ::-1]
        if columns.has_trials and ranks[chosen[0]] != 0:
            self.outcome = reached
            return
        if ranks[chosen[0]] not in (0, None) or len(chosen) < 2:
            raise table.source.error(
                f"{listing(self.states, 6)} leave out the undamaged. Add their count as the first "
                "outcome, or choose a column with each row's total (--trials)."
            )
        if columns.has_trials and np.any(wrong := np.abs(reached[:, 0] - self.trials) > 0):
            problem = "the counts in the states do not add up to this total. Correct the row."
            raise table.error(problem, row=int(wrong.argmax()), column=columns.trials)
        self.trials, self.outcome, self.states = reached[:, 0], reached[:, 1:], self.states[1:]

    def _counts(self, table: Table, shares: Floats, is_whole: bool) -> Floats:
        """Round so that the counts in the states still add up to the trials."""
        if self.kind.outcome == "count reaching":
            return np.round(shares * self.trials[:, None])
        totals = shares.sum(axis=1, keepdims=True)
        if np.any(wrong := (totals > 1.03) | (is_whole & (totals < 0.97))):
            problem = "the shares of the states do not add up to the whole. Correct the row."
            raise table.error(problem, row=int(wrong.argmax()))
        shares = shares / (totals if is_whole else np.maximum(totals, 1))
        reached = np.round(np.cumsum(shares[:, ::-1], axis=1) * self.trials[:, None])
        return np.diff(reached, axis=1, prepend=0)[:, ::-1]

    def build(
        self, part: Table, rows: Integers, thresholds: Sequence[float] | None, inclusive: bool
    ) -> Observations:
        """Make observations of some rows. `part` is the table of those rows, for messages."""
        numbers = self.intensity[rows], self.outcome[rows], self.trials[rows]
        assert self.kind.build
        try:
            return self.kind.build(TableColumns(*numbers, self.states, thresholds or (), inclusive))
        except BadValueError as error:
            raise part.error(error.problem, row=error.position) from None


def _shares(table: Table, columns: list[int], notices: Caveats) -> Floats:
    shares = np.array([fractions_in(table, column) for column in columns]).T
    if np.any(wrong := (shares < 0) | (shares > 1)):
        row, position = np.argwhere(wrong)[0]
        problem = "a share of the trials must be from 0 to 1, or marked with %."
        raise table.error(problem, row=row, column=columns[position])
    names = listing([repr(table.names[column]) for column in columns], 8)
    text = f"The failures are {names} times the trials, rounded to whole numbers."
    notices.add("assumed-layout", text)
    return shares


def _losses(columns: Columns, intensity: Floats, notices: Caveats) -> Floats:
    """A response may stand in for a loss, and a collapse is then above every threshold."""
    table, roles, (column,) = columns.table, columns.roles, columns.outcome
    if not (names_response(table.header[column]) or roles["collapse"] or roles["survivors"]):
        return table.matrix([column], allow_missing=True)
    values = cells.responses_in(table, column)[:, None]
    peak, collapsed = peaks(roles, values, flags_in(roles), intensity)
    notices += roles.notices
    if collapsed.any():
        text = f"Collapses count as above every threshold: {counted(collapsed.sum(), 'run')}."
        notices.add("assumed-value", text)
    if not read_header(table.header[column]).percent and "%" in "".join(
        table.distinct(column, 200)
    ):
        peak = peak / 100  # As a loss, "2%" is 0.02.
    return np.where(collapsed, np.finfo(float).max, peak)[:, None]
