"""The numbers in a table's chosen columns, and the observations that some of its rows make."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.notices import Caveats
from fragui.fitting.arrays import BadValueError, Integers
from fragui.fitting.kinds import Kind, TableColumns
from fragui.fitting.observations import MOST_STATES, Observations
from fragui.formats.observations.columns import Columns
from fragui.formats.observations.headers import Role, role_of
from fragui.formats.observations.outcomes import damage_states, failure_flags, header_rank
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
    def of(
        cls, table: Table, columns: Columns, order: Sequence[str] | None, notices: Caveats
    ) -> "Rows":
        """Read the columns, and add to `notices` how they were understood."""
        assert columns.kind is not None and columns.intensity is not None
        intensity, ones = table.numbers(columns.intensity, allow_missing=True), np.ones(len(table))
        trials = (
            ones if columns.trials is None else table.numbers(columns.trials, allow_missing=True)
        )
        rows = cls(columns.kind, intensity, ones[:, None], trials)
        if order is not None and (isinstance(order, str) or len(order) < 2):
            raise table.source.error("list at least two states, from no damage upwards.")
        if rows.kind.outcome == "state":
            grades, rows.states = damage_states(table, columns.outcome[0], order)
            rows.outcome = grades[:, None]
            highest = int(np.clip(np.nanmax(grades, initial=1), 1, MOST_STATES))
            rows.states = rows.states or tuple(f"DS{k}" for k in range(1, highest + 1))
            return rows
        if rows.kind.outcome == "flag":
            for column in columns.outcome:
                inverted = role_of(table.header[column]) in (Role.CENSORED, Role.SURVIVORS)
                rows.outcome = failure_flags(table, column, inverted=inverted)[:, None]
        elif rows.kind.outcome == "loss":
            rows.outcome = table.matrix(columns.outcome, allow_missing=True)
        elif rows.kind.outcome == "count reaching" and len(columns.outcome) == 1:
            rows._read_failures(table, columns, notices)
        else:
            rows._read_states(table, columns)
        rows.states = tuple(order[1:]) if order else rows.states
        return rows

    def _read_failures(self, table: Table, columns: Columns, notices: Caveats) -> None:
        (column,) = columns.outcome
        name, role = table.names[column], role_of(table.header[column])
        values = table.numbers(column, allow_missing=True)
        if columns.trials is not None and role_of(table.header[columns.trials]) == Role.SURVIVORS:
            self.trials = self.trials + values
            notices.add(
                "assumed-layout", f"The trials are {name!r} plus {table.names[columns.trials]!r}."
            )
        elif role == Role.SURVIVORS:
            values = self.trials - values
            notices.add("assumed-layout", f"The failures are the trials less {name!r}.")
        elif role == Role.FRACTION:
            signed = any(cell.endswith("%") for cell in table.text(column))
            percent = not signed and ("%" in name or "percent" in name.lower())
            shares = values / 100 if percent else values
            if np.any(wrong := (shares < 0) | (shares > 1)):
                problem = "a share of the trials must be from 0 to 1, or marked with %."
                raise table.error(problem, row=int(wrong.argmax()), column=column)
            values = np.round(shares * self.trials)
            notices.add(
                "assumed-layout",
                f"The failures are {name!r} times the trials, rounded to whole numbers.",
            )
        self.outcome = values[:, None]
        self.states = (name,) if role in (Role.REACHED, Role.IN_STATE) else None

    def _read_states(self, table: Table, columns: Columns) -> None:
        ranks = {column: header_rank(table.header[column]) for column in columns.outcome}
        chosen = list(ranks)
        if None not in ranks.values():
            chosen.sort(key=lambda column: ranks[column] or 0)
        self.outcome = table.matrix(chosen, allow_missing=True)
        self.states = tuple(table.names[column] for column in chosen)
        if self.kind.outcome == "count reaching":
            return
        if np.any(wrong := (self.outcome < 0) | (self.outcome % 1 > 0)):
            row, position = np.argwhere(wrong)[0]
            problem = "a count must be a whole number, 0 or more. Probabilities cannot be fitted."
            raise table.error(problem, row=row, column=chosen[position])
        reached = np.cumsum(self.outcome[:, ::-1], axis=1)[:, ::-1]
        if columns.trials is not None and ranks[chosen[0]] != 0:
            self.outcome = reached
            return
        if ranks[chosen[0]] not in (0, None) or len(chosen) < 2:
            raise table.source.error(
                f"{listing(self.states, 6)} leave out the undamaged. Add their count as the first "
                "outcome, or choose a column with each row's total (--trials)."
            )
        if columns.trials is not None and np.any(wrong := np.abs(reached[:, 0] - self.trials) > 0):
            problem = "the counts in the states do not add up to this total. Correct the row."
            raise table.error(problem, row=int(wrong.argmax()), column=columns.trials)
        self.trials, self.outcome, self.states = reached[:, 0], reached[:, 1:], self.states[1:]

    def build(
        self, part: Table, rows: Integers, thresholds: Sequence[float] | None
    ) -> Observations:
        """Make observations of some rows. `part` is the table of those rows, for messages."""
        numbers = self.intensity[rows], self.outcome[rows], self.trials[rows]
        try:
            return self.kind.build(TableColumns(*numbers, self.states, thresholds or ()))
        except BadValueError as error:
            raise part.error(error.problem, row=error.position) from None
