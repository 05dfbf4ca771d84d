"""Giving each column of observations its role, and asking about whatever stays open."""

import re
from functools import partial

import numpy as np

from fragui.core.checks import InputError, attempt, listing
from fragui.fitting import kinds
from fragui.formats.headers import read_header
from fragui.formats.observations import outcomes
from fragui.formats.observations.analyses.collapses import find_flags, says_convergence
from fragui.formats.observations.analyses.names import is_shaking, names_record, names_response
from fragui.formats.observations.columns import OBSERVATION_ROLES, Columns
from fragui.formats.observations.guessing import FAILURE_MEANINGS, Guess
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.records import stop_at_failure
from fragui.formats.observations.uncertainty import uncertainty_columns
from fragui.formats.questions import answer
from fragui.formats.roles import Roles, plain_words
from fragui.formats.tables.table import Table

_GIVE_TRIALS = "Choose the column of trials, or give their number in every row (--trials)."
_MOST_SUMMARY_ROWS = 500
_WEIGHTS = r"(.* )?(weights?|wt|multiplicity|freq)( .*)?"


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
    if roles["outcome"] and roles["survivors"] and chosen is not kinds.LOSSES:
        places["trials"] = roles.one("survivors")
    found = Columns(roles, chosen, places["intensity"], outcome, places["trials"], places["group"])
    guess = Guess(table, found)
    seeks_trials = "trials" not in roles.chosen and not found.has_trials
    if found.intensity is None:
        guess.intensity()
    if seeks_trials and not (chosen and chosen.trials == "none"):
        found.trials = guess.one(guess.free(Meaning.TRIALS, numeric=True), "trials")
    if not outcome and "outcome" not in roles.chosen:
        guess.outcome(with_trials=seeks_trials and (chosen is None or chosen.trials == "needed"))
    if chosen is None:
        if len(found.outcome) > 1:
            _check_shares(guess)
        found.kind = guess.kind()
    if "group" not in roles.chosen:
        guess.group()
    for role in ("intensity", "outcome", "trials", "group"):
        roles.offer(role, np.atleast_1d(getattr(found, role)).tolist())
    if found.kind is kinds.LOSSES and not any(guess.role(c) == Meaning.LOSS for c in found.outcome):
        find_flags(roles, found.intensity)
    _ask_what_is_missing(guess)
    _ask_about_unused(guess)
    roles.offer("name", guess.free(Meaning.LABEL)[:1])
    roles.offer("sigma", uncertainty_columns(table).values())
    return found


def _ask_what_is_missing(guess: Guess) -> None:
    found, listed = guess.found, f"The columns are {guess.named(range(guess.table.width))}."
    if not found.outcome and guess.free(Meaning.HAZARD) and found.kind is None:
        found.roles.problem, found.is_something_else = None, True
        guess.ask("this looks like a hazard curve, but observations of damage are needed.")
    if found.intensity is None:
        guess.ask(f"which column is the intensity? Choose one (--intensity). {listed}")
    if not found.outcome and not guess.at_failure:
        guess.ask(
            "which column is the outcome: failures, damage state or loss? Choose one "
            f"(--outcome), or choose capacities as the kind of data. {listed}"
        )
    kind = found.kind
    if len(found.outcome) > 1 and not (kind and kind.is_counted):
        guess.ask("this kind of data has one outcome. Choose a single column (--outcome).")
    if kind and kind.is_counted and found.outcome:
        _check_shares(guess)
    if kind and kind.trials == "needed" and not found.has_trials:
        guess.ask(f"failures out of how many? {_GIVE_TRIALS} {listed}")
    if kind and not kind.is_counted and guess.table.source.choices.trials:
        guess.ask(f"{kind.title} have no one number of trials. Leave it out (--trials).")
    unused = [column for column in guess.free(Meaning.UNKNOWN, numeric=True) if guess.whole(column)]
    if (
        kind
        and kind.trials == "optional"
        and not kind.is_counted
        and found.trials is None
        and unused
    ):
        found.roles.notices.add(
            "not-read", f"Each row counts once; {guess.named(unused)} was not used."
        )
    if kind and kind.trials == "none" and found.trials is not None:
        guess.ask(
            f"{kind.name} take a row for each, so {guess.named([found.trials])} cannot be used."
        )


def _check_shares(guess: Guess) -> None:
    found, table = guess.found, guess.table
    if found.has_trials:
        return
    if outcomes.are_shares(table, found.outcome):
        guess.ask(
            f"{guess.named(found.outcome)} hold fractions, but counts are needed to fit them, "
            f"and to know how sure the fit is. Of how many are they shares? {_GIVE_TRIALS}"
        )
    sums = attempt(lambda: table.matrix(found.outcome).sum(axis=1))
    is_counted = any(
        re.match(r"(n|no|num\w*|count) ", plain_words(table.header[c])) for c in found.outcome[1:]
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


def _ask_about_unused(guess: Guess) -> None:
    """Ask about what would be passed over, if it could change the fit."""
    found, table, roles = guess.found, guess.table, guess.found.roles
    if roles.problem or found.intensity is None:
        return
    for column in roles.called(_WEIGHTS):
        is_mass = read_header(table.header[column]).unit
        if table.is_numeric(column) and len(table.distinct(column)) > 1 and not is_mass:
            role = "trials" if guess.whole(column) and not found.has_trials else None
            roles.ask_about(column, "holds weights", role, "It counts the specimens of its row")
    _ask_about_repeats(guess, found.intensity)
    if "trials" not in roles.chosen and _tries_survivors(guess):
        roles.ask(
            "each row tries only those that survived the row before, which a fit would take for "
            "new specimens. If they are the same, give each one's capacity instead.",
            [roles.answer("Each row has new specimens", trials=found.trials or 0)],
        )
    for column in guess.free(*FAILURE_MEANINGS) if "outcome" not in roles.chosen else ():
        if outcomes.holds_two_outcomes(table, column) and _differs(guess, column):
            roles.ask_about(column, "marks failures too", "outcome")
    _account_for_records(guess, found.intensity)
    _point_to_responses(guess, found.intensity)


def _account_for_records(guess: Guess, intensity: int) -> None:
    """The runs of one record, scaled up step by step, are neither capacities nor trials."""
    found, table, roles = guess.found, guess.table, guess.found.roles
    if roles["record"] or found.kind not in (kinds.SPECIMENS, kinds.CAPACITIES, kinds.LOSSES):
        return
    for column in guess.free(Meaning.LABEL, Meaning.TRIALS, Meaning.UNKNOWN):
        is_record = names_record(table.header[column])
        if found.kind is kinds.SPECIMENS and stop_at_failure(
            table, column, intensity, found.outcome[0]
        ):
            if is_record and table.source.choices.kind is None and not roles["group"]:
                roles.offer("record", [column])
                found.kind = kinds.CAPACITIES
                return
            holds = "names records that were each scaled up until they failed"
            roles.ask_about(column, holds, "record", "Each record gives one capacity (an IDA)")
        elif is_record and 3 * table.count_different(
            column, *roles["group"]
        ) <= table.count_different(column, intensity, *roles["group"]):
            if found.kind is kinds.CAPACITIES:
                roles.ask(
                    f"each {roles.named([column])} has several rows, so these are the levels to "
                    "which it was scaled, and no capacities. How is it read?",
                    [
                        answer("As an IDA, with a threshold on the response", kind="ida"),
                        roles.answer("Each row is a capacity all the same", unused=column),
                    ],
                )
            else:
                how = "--kind ida" if found.kind is kinds.LOSSES else "--column record=NAME"
                roles.notices.add(
                    "narrow-interval",
                    f"Each {roles.named([column])} has several runs, which count as independent. "
                    "If it is one motion scaled up, the intervals are too narrow: read it as an "
                    f"IDA ({how}).",
                )


def _point_to_responses(guess: Guess, intensity: int) -> None:
    found, table, roles = guess.found, guess.table, guess.found.roles
    outcome = table.header[found.outcome[0]] if found.outcome else ""
    if found.kind is kinds.LOSSES and names_response(outcome) and not table.source.choices.kind:
        roles.notices.add(
            "assumed-layout",
            "The runs above each threshold are counted. For a regression, read them as a cloud "
            "(--kind cloud).",
        )
    if found.kind is kinds.SPECIMENS and says_convergence(outcome):
        roles.notices.add("assumed-layout", "A run that did not converge is taken to have failed.")
    unused = [c for c in roles.free if names_response(table.header[c]) and table.is_numeric(c)]
    if found.kind is kinds.CAPACITIES and unused and not is_shaking(table.header[intensity]):
        text = "was not used. For a curve from each, treat them as onsets (--kind onsets)."
        roles.notices.add("not-read", f"{roles.named(unused)} {text}")
    if found.kind is not kinds.LOSSES and unused and is_shaking(table.header[intensity]):
        roles.notices.add(
            "not-read",
            f"{roles.named(unused)} was not used. For states that begin at a response, treat the "
            "table as a cloud, an IDA or stripes (--thresholds).",
        )


def _tries_survivors(guess: Guess) -> bool:
    found, table = guess.found, guess.table
    if found.trials is None or len(found.outcome) != 1 or len(table) > _MOST_SUMMARY_ROWS:
        return False
    counts = attempt(partial(table.matrix, [found.trials, *found.outcome]))
    if counts is None:
        return False
    lost = -np.diff(counts[:, 0])
    return bool(np.count_nonzero(lost) > 1 and np.array_equal(lost, counts[:-1, 1]))


def _differs(guess: Guess, column: int) -> bool:
    """Whether a second column of flags says something that the outcome does not."""
    cells = [guess.table.text(c) for c in (column, *guess.found.outcome)]
    return len(set(zip(*cells, strict=True))) > 2 and len(set(cells[0])) > 1


def _ask_about_repeats(guess: Guess, intensity: int) -> None:
    """Where a few intensities come round again, another column may count or divide the rows."""
    found, table, roles = guess.found, guess.table, guess.found.roles
    if len(table) > _MOST_SUMMARY_ROWS or not found.kind:
        return

    def count(*columns: int) -> int:
        return table.count_different(intensity, *roles["group"], *columns)

    for column in guess.free(Meaning.UNKNOWN, Meaning.LABEL) if count() < len(table) else ():
        kinds_of_cell = len(table.distinct(column))
        is_count = guess.whole(column) and not outcomes.numbers_the_rows(table, column)
        if found.kind.is_counted and "group" not in roles.chosen and not roles["group"]:
            if count(column) == len(table) >= 2 * kinds_of_cell:
                roles.ask_about(column, "divides the rows", "group", "Each is fitted alone")
        elif (
            not found.has_trials
            and found.kind.trials == "optional"
            and is_count
            and kinds_of_cell > 1
        ):
            is_summary = count(*found.outcome) == len(table) >= 2 * count()
            if is_summary and not found.kind.is_counted and "trials" not in roles.chosen:
                roles.ask_about(column, "may count the rows' buildings", "trials", "It counts them")
