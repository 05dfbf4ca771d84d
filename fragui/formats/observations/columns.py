"""Recognising the kind of observations that a table holds, and which column is which."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fragui.core.checks import InputError, attempt, listing
from fragui.fitting import kinds
from fragui.formats.headers import read_header
from fragui.formats.observations import outcomes
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.records import stop_at_failure
from fragui.formats.observations.uncertainty import uncertainty_columns
from fragui.formats.questions import answer
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet, plain_words
from fragui.formats.tables.table import Table

_FAILURE_ROLES = (Meaning.FAILURES, Meaning.CENSORED, Meaning.SURVIVORS)


_NAMES = {"trials": "the number of trials"}
_GIVE_TRIALS = "Choose the column of trials, or give their number in every row (--trials)."
_WEIGHTS = r"(.* )?(weights?|wt|multiplicity|freq)( .*)?"
OBSERVATION_ROLES = RoleSet(
    {
        "intensity": "Intensity",
        "outcome": "Outcome",
        "survivors": "Survivors",
        "trials": "Trials",
        "group": "Group",
        "record": "IDA record",
        "name": "Label",
        "sigma": "σ of ln IM",
        **SCALE_ROLES,
    },
    several=("outcome",),
)


@dataclass
class Columns:
    """A table's columns by position. Its `roles` hold what must be settled before reading it."""

    roles: Roles
    kind: kinds.Kind | None = None
    intensity: int | None = None
    outcome: tuple[int, ...] = ()
    trials: int | None = None
    group: int | None = None
    is_something_else: bool = False

    @property
    def table(self) -> Table:
        return self.roles.table

    @property
    def has_trials(self) -> bool:
        return self.trials is not None or self.table.source.choices.trials is not None


def recognise(table: Table) -> Columns:
    """Fill in what the source's choices leave open."""
    roles, kind = Roles(table, OBSERVATION_ROLES), table.source.choices.kind
    if kind is not None and kind not in kinds.KINDS:
        raise InputError(
            f"There is no kind of data {kind!r}. Choose {listing(list(kinds.KINDS), 6)}."
        )
    chosen = kinds.CAPACITIES if roles["record"] else kinds.KINDS.get(kind or "")
    named = [
        c
        for c in roles.free
        if meaning_at(table, c) in (Meaning.STATE, Meaning.FAILURES, Meaning.CENSORED)
    ]
    roles.find_telling("unit", "measure", reserved=named)
    places = {role: roles.one(role) for role in ("intensity", "trials", "group")}
    outcome = tuple(roles["outcome"] or roles["survivors"])
    if roles["outcome"] and roles["survivors"]:
        places["trials"] = roles.one("survivors")
    found = Columns(roles, chosen, places["intensity"], outcome, places["trials"], places["group"])
    guess, seeks_trials = (
        _Guess(table, found),
        "trials" not in roles.chosen and not found.has_trials,
    )
    if found.intensity is None:
        guess.intensity()
    if seeks_trials and not (chosen and chosen.trials == "none"):
        found.trials = guess.one(guess.free(Meaning.TRIALS, numeric=True), "trials")
    if not outcome and "outcome" not in roles.chosen:
        guess.outcome(with_trials=seeks_trials and (chosen is None or chosen.trials == "needed"))
    if chosen is None:
        found.kind = guess.kind()
    if "group" not in roles.chosen:
        guess.group()
    for role in ("intensity", "outcome", "trials", "group"):
        roles.offer(role, np.atleast_1d(getattr(found, role)).tolist())
    guess.check()
    guess.account()
    roles.offer("name", guess.free(Meaning.LABEL)[:1])
    roles.offer("sigma", uncertainty_columns(table).values())
    return found


class _Guess:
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
        self.check_shares()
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

    def check(self) -> None:
        found, listed = self.found, f"The columns are {self.named(range(self.table.width))}."
        if not found.outcome and self.free(Meaning.HAZARD) and found.kind is None:
            found.roles.problem, found.is_something_else = None, True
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
        if kind and kind.is_counted and found.outcome:
            self.check_shares()
        if kind and kind.trials == "needed" and not found.has_trials:
            self.ask(f"failures out of how many? {_GIVE_TRIALS} {listed}")
        if kind and not kind.is_counted and self.table.source.choices.trials:
            self.ask(f"{kind.title} have no one number of trials. Leave it out (--trials).")
        unused = [
            column for column in self.free(Meaning.UNKNOWN, numeric=True) if self.whole(column)
        ]
        if (
            kind
            and kind.trials == "optional"
            and not kind.is_counted
            and found.trials is None
            and unused
        ):
            found.roles.notices.add(
                "not-read", f"Each row counts once; {self.named(unused)} was not used."
            )
        if kind and kind.trials == "none" and found.trials is not None:
            self.ask(
                f"{kind.name} take a row for each, so {self.named([found.trials])} cannot be used."
            )

    def check_shares(self) -> None:
        found, table = self.found, self.table
        if found.has_trials:
            return
        if outcomes.are_shares(table, found.outcome):
            self.ask(
                f"{self.named(found.outcome)} hold fractions, but counts are needed to fit them, "
                f"and to know how sure the fit is. Of how many are they shares? {_GIVE_TRIALS}"
            )
        sums = attempt(lambda: table.matrix(found.outcome).sum(axis=1))
        is_counted = any(
            re.match(r"(n|no|num\w*|count) ", plain_words(table.header[c]))
            for c in found.outcome[1:]
        )
        if (
            sums is not None
            and len(found.outcome) > 1
            and np.all(abs(sums - 100) < 1.5)
            and not is_counted
        ):
            found.roles.ask(
                "each row sums to 100. If these are percentages, mark them with % in the header. "
                f"Of how many are they shares? {_GIVE_TRIALS}",
                [answer("There were 100 in each row", trials=100)],
            )

    def account(self) -> None:
        """Ask about what would be passed over, if it could change the fit."""
        found, table, roles = self.found, self.table, self.found.roles
        if roles.problem or found.intensity is None:
            return
        for column in roles.called(_WEIGHTS):
            is_mass = read_header(table.header[column]).unit
            if table.is_numeric(column) and len(table.distinct(column)) > 1 and not is_mass:
                role = "trials" if self.whole(column) and not found.has_trials else None
                roles.ask_about(column, "holds weights", role, "It counts the specimens of its row")
        for column in self.free(*_FAILURE_ROLES) if "outcome" not in roles.chosen else ():
            if outcomes.holds_two_outcomes(table, column) and self.differs(column):
                roles.ask_about(column, "marks failures too", "outcome")
        for column in (
            self.free(Meaning.LABEL, Meaning.TRIALS, Meaning.UNKNOWN)
            if found.kind is kinds.SPECIMENS
            else ()
        ):
            if stop_at_failure(table, column, found.intensity, found.outcome[0]):
                holds = "names records that were each scaled up until they failed"
                roles.ask_about(column, holds, "record", "Each record gives one capacity (an IDA)")

    def differs(self, column: int) -> bool:
        """Whether a second column of flags says something that the outcome does not."""
        cells = [self.table.text(c) for c in (column, *self.found.outcome)]
        return len(set(zip(*cells, strict=True))) > 2 and len(set(cells[0])) > 1
