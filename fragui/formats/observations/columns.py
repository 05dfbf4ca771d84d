"""Recognising the kind of observations that a table holds, and which column is which."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.notices import Caveats
from fragui.fitting import kinds
from fragui.formats.observations import outcomes
from fragui.formats.observations.headers import Role, role_of, words
from fragui.formats.tables.table import Table

_FAILURE_ROLES = (Role.FAILURES, Role.CENSORED, Role.SURVIVORS)
_NAMES = {"intensity": "the intensity", "outcome": "the outcome", "group": "the group"}


@dataclass
class Columns:
    """A table's columns by position. `question` says what must be settled before reading it."""

    kind: kinds.Kind | None = None
    intensity: int | None = None
    outcome: tuple[int, ...] = ()
    trials: int | None = None
    group: int | None = None
    question: str = ""
    is_something_else: bool = False
    notices: Caveats = field(default_factory=Caveats)


def recognise(
    table: Table,
    *,
    kind: str | None = None,
    intensity: str | None = None,
    outcome: str | Sequence[str] | None = None,
    trials: str | None = None,
    group: str | None = None,
) -> Columns:
    """Fill in what was not chosen. An empty name chooses no column."""
    if kind is not None and kind not in kinds.KINDS:
        raise InputError(
            f"There is no kind of data {kind!r}. Choose {listing(list(kinds.KINDS), 6)}."
        )
    named = [outcome] if isinstance(outcome, str) else outcome or []
    chosen = kinds.KINDS.get(kind or "")
    found = Columns(
        chosen,
        table.index(intensity) if intensity else None,
        tuple(table.index(name) for name in named if name),
        table.index(trials) if trials else None,
        table.index(group) if group else None,
    )
    guess = _Guess(table, found)
    if len(guess.taken()) > len(set(guess.taken())):
        guess.ask("one column is chosen for two purposes. Choose a different one for each.")
    if found.intensity is None:
        guess.intensity()
    if trials is None and not (chosen and chosen.trials == "none"):
        found.trials = guess.one(guess.free(Role.TRIALS, numeric=True), "trials")
    if outcome is None:
        guess.outcome(with_trials=trials is None and (chosen is None or chosen.trials == "needed"))
    if kind is None:
        found.kind = guess.kind()
    if group is None:
        guess.group()
    guess.check()
    return found


class _Guess:
    def __init__(self, table: Table, found: Columns) -> None:
        self.table, self.found = table, found
        self.roles = [
            Role.LABEL if role == Role.TRIALS and outcomes.numbers_the_rows(table, column) else role
            for column, role in enumerate(map(role_of, table.header))
        ]

    @property
    def at_failure(self) -> bool:
        return bool(self.found.kind and self.found.kind.at_failure)

    def taken(self) -> list[int]:
        found = self.found
        chosen = (found.intensity, *found.outcome, found.trials, found.group)
        return [column for column in chosen if column is not None]

    def free(self, *roles: Role, numeric: bool = False) -> list[int]:
        return [
            column
            for column, role in enumerate(self.roles)
            if role in roles
            and column not in self.taken()
            and (not numeric or self.table.is_numeric(column))
        ]

    def named(self, columns: Sequence[int]) -> str:
        return listing([repr(self.table.names[column][:40]) for column in columns], 8)

    def ask(self, question: str) -> None:
        self.found.question = self.found.question or question

    def assume(self, column: int, what: str) -> int:
        self.found.notices.add("assumed-layout", f"{self.named([column])} was taken for {what}.")
        return column

    def one(self, columns: list[int], what: str) -> int | None:
        if len(columns) > 1:
            name = _NAMES.get(what, "the number of trials")
            self.ask(f"{self.named(columns)} could each be {name}. Choose one (--{what}).")
        return columns[0] if len(columns) == 1 else None

    def values(self, column: int) -> np.ndarray:
        return outcomes.known_numbers(self.table, column)

    def whole(self, column: int) -> bool:
        return self.table.is_numeric(column) and not np.any(self.values(column) % 1)

    def intensity(self) -> None:
        for role in (Role.CAPACITY, Role.INTENSITY, Role.LEVEL):
            if columns := self.free(role, numeric=True):
                self.found.intensity = self.one(columns, "intensity")
                return
        if named := self.free(Role.CAPACITY, Role.INTENSITY):  # Reading it will name the bad cell.
            self.found.intensity = named[0]
            return
        unknown = self.free(Role.UNKNOWN, numeric=True)
        likely = [column for column in unknown if not self.whole(column)] or unknown
        if not likely and self.table.width == 1 and self.table.is_numeric(0):
            likely = [0]
        if (column := self.one(likely, "intensity")) is not None:
            self.found.intensity = self.assume(column, "the intensity")

    def outcome(self, with_trials: bool) -> None:
        found, kind = self.found, self.found.kind
        failures, states = self.free(Role.FAILURES, Role.CENSORED), self.free(Role.STATE)
        several = self.free(Role.REACHED, Role.IN_STATE, numeric=True)
        if self.free(Role.IN_STATE, numeric=True):  # "collapse" is then the last of the states
            last = self.free(Role.FAILURES, Role.SURVIVORS, numeric=True)
            several = sorted(several + [c for c in last if self.rank(c) is not None])
            failures = [column for column in failures if column not in several]
        holds = kind and kind.outcome
        if kind.at_failure if kind else self.role(found.intensity) == Role.CAPACITY:
            candidates = self.free(*_FAILURE_ROLES)
        elif holds == "loss":
            candidates = self.losses()
        elif holds == "state":
            candidates = states
        elif several and (holds == "count within" or not failures + states):
            found.outcome = tuple(several)
            return
        else:
            candidates = failures + (states if kind is None or not failures else []) or (
                self.free(Role.SURVIVORS) or self.fractions() or self.losses()
            )
        if not candidates:
            candidates = self.unnamed_outcome(with_trials)
        column = self.one(candidates, "outcome")
        found.outcome = () if column is None else (column,)
        if with_trials and found.trials is None and self.role(column) == Role.FAILURES:
            found.trials = self.one(self.free(Role.SURVIVORS, numeric=True), "trials")

    def role(self, column: int | None) -> Role | None:
        return None if column is None else self.roles[column]

    def rank(self, column: int) -> int | None:
        return outcomes.header_rank(self.table.header[column])

    def fractions(self) -> list[int]:
        return [] if self.found.trials is None else self.free(Role.FRACTION, numeric=True)

    def losses(self) -> list[int]:
        columns = self.free(Role.LOSS, numeric=True)
        totals = [c for c in columns if "total" in words(self.table.header[c]).split()]
        return [self.assume(totals[0], "the loss")] if len(columns) > 1 == len(totals) else columns

    def unnamed_outcome(self, with_trials: bool) -> list[int]:
        """Go by the values, in columns whose headers say nothing."""
        found, unknown = self.found, self.free(Role.UNKNOWN)
        if found.intensity is None:
            return []
        counts = [column for column in unknown if self.whole(column)]
        if with_trials and found.trials is None and len(unknown) == len(counts) == 2:
            fewer, more = sorted(counts, key=lambda column: self.values(column).sum())
            numbers = self.table.matrix([fewer, more], allow_missing=True)
            if not np.any(numbers[:, 0] > numbers[:, 1]):
                found.trials = self.assume(more, "the number of trials")
                return [self.assume(fewer, "the number of failures")]
        if (found.kind is None or found.kind.outcome == "flag") and found.trials is None:
            unknown = [
                column for column in unknown if outcomes.holds_two_outcomes(self.table, column)
            ]
        if len(unknown) == 1 and (not self.at_failure or self.table.width == 2):
            return [self.assume(unknown[0], "the outcome")]
        return []

    def kind(self) -> kinds.Kind | None:
        found = self.found
        if found.intensity is None:
            return None
        if not found.outcome:
            return kinds.CAPACITIES if self.only_capacities(found.intensity) else None
        column = found.outcome[0]
        role = self.roles[column]
        if len(found.outcome) > 1:
            return self.kind_of_several()
        if role in (Role.LOSS, Role.INTENSITY):
            return kinds.LOSSES
        if role == Role.STATE and outcomes.could_be_failures(
            self.table, found.intensity, column, found.trials
        ):
            self.ask(
                f"is {self.named([column])} a state or a count? Choose the kind of data (--kind)."
            )
            return None
        if role == Role.STATE and not (found.trials is None and self.in_two_words(column)):
            return kinds.STATES
        if found.trials is not None:
            # "0.4, failed, 3" stands for three specimens, but "0.4, 1, 3" is one failure of three.
            return kinds.COUNTS if self.table.is_numeric(column) else kinds.SPECIMENS
        if outcomes.holds_two_outcomes(self.table, column):
            return self.kind_of_flags(found.intensity, column)
        if role == Role.UNKNOWN and not self.table.is_numeric(column):
            return kinds.STATES
        if role == Role.UNKNOWN:
            self.ask(f"what does {self.named([column])} hold? Choose the kind of data (--kind).")
            return None
        return kinds.COUNTS if self.table.is_numeric(column) else kinds.SPECIMENS

    def in_two_words(self, column: int) -> bool:
        return not self.table.is_numeric(column) and outcomes.holds_two_outcomes(self.table, column)

    def only_capacities(self, intensity: int) -> bool:
        if self.roles[intensity] == Role.CAPACITY:
            return True
        harmless = self.free(Role.LABEL, Role.GROUP, Role.ASIDE)
        if len(harmless) + len(self.taken()) < self.table.width or self.found.trials is not None:
            return False
        self.found.notices.add(
            "assumed-layout",
            f"With no outcome beside it, {self.named([intensity])} was taken for the "
            "intensity at which each specimen failed.",
        )
        return True

    def kind_of_several(self) -> kinds.Kind | None:
        columns = self.found.outcome
        if not all(map(self.whole, columns)):
            self.ask(f"{self.named(columns)} hold fractions, but counts are needed to fit them.")
        if any(self.rank(column) == 0 for column in columns):
            return kinds.STATE_COUNTS
        if all(self.roles[column] == Role.REACHED for column in columns):
            return kinds.COUNTS
        self.ask(
            f"{self.named(columns)} could count those that reached each state (--kind counts) or "
            "those that ended in it (--kind state-counts). Choose the kind of data."
        )
        return None

    def kind_of_flags(self, intensity: int, column: int) -> kinds.Kind:
        if self.roles[column] == Role.CENSORED or self.roles[intensity] == Role.CAPACITY:
            return kinds.CAPACITIES
        inverted = self.roles[column] == Role.SURVIVORS
        failed = outcomes.failure_flags(self.table, column, inverted=inverted)
        levels = self.table.numbers(intensity, allow_missing=True)
        failures, stops = levels[failed == 1], levels[failed == 0]
        varied = len(np.unique(failures)) > max(2, len(failures) / 10)
        if len(stops) and varied and np.nanmin(stops) == np.nanmax(levels):
            self.found.notices.add(
                "assumed-layout",
                f"Every survivor is at the highest intensity, {stops.min():g}, so the rows "
                "were taken for capacities from tests that stopped there (a truncated IDA).",
            )
            return kinds.CAPACITIES
        return kinds.SPECIMENS

    def group(self) -> None:
        columns = self.free(Role.GROUP)
        if self.at_failure:
            columns += self.free(Role.STATE)
        columns = [column for column in columns if len(outcomes.distinct(self.table, column)) > 0]
        classes = [c for c in columns if "class" in words(self.table.header[c]).split()]
        self.found.group = self.one(classes if len(classes) == 1 else columns, "group")

    def check(self) -> None:
        found, listed = self.found, f"The columns are {self.named(range(self.table.width))}."
        if not found.outcome and self.free(Role.HAZARD) and found.kind is None:
            found.question, found.is_something_else = "", True
            self.ask("this looks like a hazard curve, but observations of damage are needed.")
        if found.intensity is None:
            self.ask(f"which column is the intensity? Choose one (--intensity). {listed}")
        if not found.outcome and not self.at_failure:
            self.ask(
                "which column is the outcome: failures, damage state or loss? Choose one "
                f"(--outcome), or choose capacities as the kind of data. {listed}"
            )
        kind = found.kind
        if len(found.outcome) > 1 and not (kind and kind.is_counted):
            self.ask("this kind of data has one outcome. Choose a single column (--outcome).")
        if kind and kind.trials == "needed" and found.trials is None:
            self.ask(f"failures out of how many? Choose the column of trials (--trials). {listed}")
        unused = [column for column in self.free(Role.UNKNOWN, numeric=True) if self.whole(column)]
        if (
            kind
            and kind.trials == "optional"
            and not kind.is_counted
            and found.trials is None
            and unused
        ):
            found.notices.add(
                "not-read", f"Each row counts once; {self.named(unused)} was not used."
            )
        if kind and kind.trials == "none" and found.trials is not None:
            self.ask(
                f"{kind.name} take a row for each, so {self.named([found.trials])} cannot be used."
            )
