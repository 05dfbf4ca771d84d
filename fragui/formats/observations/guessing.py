"""Which column is which, and the kind of observations, going by names and then by values."""

from collections.abc import Iterable

import numpy as np

from fragui.fitting import kinds
from fragui.formats.headers import read_header
from fragui.formats.observations import outcomes
from fragui.formats.observations.columns import Columns
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.questions import answer
from fragui.formats.roles import plain_words
from fragui.formats.tables.table import Table

FAILURE_MEANINGS = (Meaning.FAILURES, Meaning.CENSORED, Meaning.SURVIVORS)
_NAMES = {"trials": "the number of trials"}


class Guess:
    def __init__(self, table: Table, found: Columns) -> None:
        self.table, self.found = table, found
        self.meanings = [meaning_at(table, column) for column in range(table.width)]
        for column in self.free(Meaning.TRIALS):
            if outcomes.numbers_the_rows(table, column):
                self.meanings[column] = Meaning.LABEL

    @property
    def at_failure(self) -> bool:
        return bool(self.found.kind and self.found.kind.at_failure)

    def taken(self) -> list[int]:
        found = self.found
        chosen = (found.intensity, *found.outcome, found.trials, found.group)
        return [*{*found.roles.of, *(column for column in chosen if column is not None)}]

    def free(self, *roles: Meaning, numeric: bool = False) -> list[int]:
        return [
            column
            for column, role in enumerate(self.meanings)
            if role in roles
            and column not in self.taken()
            and (not numeric or self.table.is_numeric(column))
        ]

    def named(self, columns: Iterable[int]) -> str:
        return self.found.roles.named(columns)

    def ask(self, question: str, *options: kinds.Kind) -> None:
        answers = [answer(kind.title.capitalize(), kind=kind.name) for kind in options]
        self.found.roles.ask(question, answers)

    def assume(self, column: int, what: str) -> int:
        self.found.roles.notices.add(
            "assumed-layout", f"{self.named([column])} was taken for {what}."
        )
        return column

    def one(self, columns: list[int], what: str) -> int | None:
        if len(columns) > 1:
            self.found.roles.ask_which(what, columns, _NAMES.get(what, f"the {what}"))
        return columns[0] if len(columns) == 1 else None

    def values(self, column: int) -> np.ndarray:
        return outcomes.known_numbers(self.table, column)

    def whole(self, column: int) -> bool:
        return self.table.is_numeric(column) and not np.any(self.values(column) % 1)

    def intensity(self) -> None:
        for role in (Meaning.CAPACITY, Meaning.INTENSITY, Meaning.LEVEL):
            if columns := self.free(role, numeric=True):
                # The logarithms of the intensities often stand beside them.
                plain = [c for c in columns if not read_header(self.table.header[c]).log]
                scales = {read_header(self.table.header[c]).measure for c in columns}
                columns = plain if plain and len(scales) == 1 else columns
                self.found.intensity = self.one(columns, "intensity")
                return
        if named := self.free(
            Meaning.CAPACITY, Meaning.INTENSITY
        ):  # Reading it will name the bad cell.
            self.found.intensity = named[0]
            return
        unknown = self.free(Meaning.UNKNOWN, numeric=True)
        likely = [column for column in unknown if not self.whole(column)] or unknown
        if not likely and self.table.width == 1 and self.table.is_numeric(0):
            likely = [0]
        if (column := self.one(likely, "intensity")) is not None:
            self.found.intensity = self.assume(column, "the intensity")

    def outcome(self, with_trials: bool) -> None:
        found, kind = self.found, self.found.kind
        failures, states = self.free(Meaning.FAILURES, Meaning.CENSORED), self.free(Meaning.STATE)
        several = self.free(Meaning.REACHED, Meaning.IN_STATE, numeric=True)
        if self.free(Meaning.IN_STATE, numeric=True):  # "collapse" is then the last of the states
            last = self.free(Meaning.FAILURES, Meaning.SURVIVORS, Meaning.FRACTION, numeric=True)
            several = sorted(several + [c for c in last if self.rank(c) is not None])
            failures = [column for column in failures if column not in several]
        holds = kind and kind.outcome
        if kind.at_failure if kind else self.role(found.intensity) == Meaning.CAPACITY:
            candidates = self.free(*FAILURE_MEANINGS)
        elif holds == "loss":
            candidates = self.losses()
        elif holds == "state":
            candidates = states
        elif several and (holds == "count within" or not failures + states):
            found.outcome = tuple(several)
            return
        else:
            candidates = failures + (states if kind is None or not failures else []) or (
                self.free(Meaning.SURVIVORS) or self.fractions() or self.losses()
            )
        if not candidates:
            candidates = self.unnamed_outcome(with_trials)
        column = self.one(candidates, "outcome")
        found.outcome = () if column is None else (column,)
        if with_trials and found.trials is None and self.role(column) == Meaning.FAILURES:
            found.trials = self.one(self.free(Meaning.SURVIVORS, numeric=True), "trials")

    def role(self, column: int | None) -> Meaning | None:
        return None if column is None else self.meanings[column]

    def rank(self, column: int) -> int | None:
        return outcomes.header_rank(self.table.header[column])

    def fractions(self) -> list[int]:
        return self.free(Meaning.FRACTION, numeric=True) if self.found.has_trials else []

    def losses(self) -> list[int]:
        columns = self.free(Meaning.LOSS, numeric=True)
        totals = [c for c in columns if "total" in plain_words(self.table.header[c]).split()]
        return [self.assume(totals[0], "the loss")] if len(columns) > 1 == len(totals) else columns

    def unnamed_outcome(self, with_trials: bool) -> list[int]:
        """Go by the values, in columns whose headers say nothing."""
        found, unknown = self.found, self.free(Meaning.UNKNOWN)
        if found.intensity is None:
            return []
        counts = [column for column in unknown if self.whole(column)]
        if with_trials and found.trials is None and len(unknown) == len(counts) == 2:
            fewer, more = sorted(counts, key=lambda column: self.values(column).sum())
            numbers = self.table.matrix([fewer, more], allow_missing=True)
            if not np.any(numbers[:, 0] > numbers[:, 1]):
                found.trials = self.assume(more, "the number of trials")
                return [self.assume(fewer, "the number of failures")]
        if (found.kind is None or found.kind.outcome == "flag") and not found.has_trials:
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
        role = self.meanings[column]
        if len(found.outcome) > 1:
            return self.kind_of_several()
        if role in (Meaning.LOSS, Meaning.INTENSITY):
            return kinds.LOSSES
        if self.table.source.choices.trials:
            return kinds.COUNTS
        if role == Meaning.STATE and outcomes.could_be_failures(
            self.table, found.intensity, column, found.trials
        ):
            self.ask(f"is {self.named([column])} a state or a count?", kinds.STATES, kinds.COUNTS)
            return None
        if role == Meaning.STATE and not (found.trials is None and self.in_two_words(column)):
            return kinds.STATES
        if found.trials is not None:
            # "0.4, failed, 3" stands for three specimens, but "0.4, 1, 3" is one failure of three.
            return kinds.COUNTS if self.table.is_numeric(column) else kinds.SPECIMENS
        if outcomes.holds_two_outcomes(self.table, column):
            return self.kind_of_flags(found.intensity, column)
        if role == Meaning.UNKNOWN and not self.table.is_numeric(column):
            return kinds.STATES
        if role == Meaning.UNKNOWN:
            self.ask(
                f"what does {self.named([column])} hold?", kinds.STATES, kinds.COUNTS, kinds.LOSSES
            )
            return None
        return kinds.COUNTS if self.table.is_numeric(column) else kinds.SPECIMENS

    def in_two_words(self, column: int) -> bool:
        return not self.table.is_numeric(column) and outcomes.holds_two_outcomes(self.table, column)

    def only_capacities(self, intensity: int) -> bool:
        if self.meanings[intensity] == Meaning.CAPACITY:
            return True
        harmless = self.free(Meaning.LABEL, Meaning.GROUP, Meaning.ASIDE)
        if len(harmless) + len(self.taken()) < self.table.width or self.found.trials is not None:
            return False
        self.found.roles.notices.add(
            "assumed-layout",
            f"With no outcome beside it, {self.named([intensity])} was taken for the "
            "intensity at which each specimen failed.",
        )
        return True

    def kind_of_several(self) -> kinds.Kind | None:
        columns = self.found.outcome
        if any(self.rank(column) == 0 for column in columns):
            return kinds.STATE_COUNTS
        if all(self.meanings[column] == Meaning.REACHED for column in columns):
            return kinds.COUNTS
        self.ask(
            f"{self.named(columns)} could count those that reached each state, or those that "
            "ended in it. Which is it?",
            kinds.COUNTS,
            kinds.STATE_COUNTS,
        )
        return None

    def kind_of_flags(self, intensity: int, column: int) -> kinds.Kind:
        if (
            self.meanings[column] == Meaning.CENSORED
            or self.meanings[intensity] == Meaning.CAPACITY
        ):
            return kinds.CAPACITIES
        inverted = self.meanings[column] == Meaning.SURVIVORS
        failed = outcomes.failure_flags(self.table, column, inverted=inverted)
        levels = self.table.numbers(intensity, allow_missing=True)
        failures, stops = levels[failed == 1], levels[failed == 0]
        varied = len(np.unique(failures)) > max(2, len(failures) / 10)
        if len(stops) and varied and np.nanmin(stops) == np.nanmax(levels):
            self.found.roles.notices.add(
                "assumed-layout",
                f"Every survivor is at the highest intensity, {stops.min():g}, so the rows "
                "were taken for capacities from tests that stopped there (a truncated IDA).",
            )
            return kinds.CAPACITIES
        return kinds.SPECIMENS

    def group(self) -> None:
        columns = self.free(Meaning.GROUP)
        if self.at_failure:
            columns += self.free(Meaning.STATE)
        columns = [column for column in columns if self.table.distinct(column)]
        classes = [c for c in columns if "class" in plain_words(self.table.header[c]).split()]
        self.found.group = self.one(classes if len(classes) == 1 else columns, "group")
