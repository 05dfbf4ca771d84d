"""The observations of each group, from a table whose columns are settled."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fragui.core.checks import Floats
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.observations import Observations, check_thresholds
from fragui.formats.contents import lookalikes
from fragui.formats.observations.columns import Columns, describe
from fragui.formats.observations.common import groups_in, intensity_in, set_aside
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.rows import Rows
from fragui.formats.observations.uncertainty import read_uncertainty
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.table import Table

STUDY_THRESHOLDS = (1e4, 1e6, 1e7, 1e8)
_MOST_LABELS = 5_000


class Conventions(NamedTuple):
    """What no table says of its numbers. The liquefaction study's text has both."""

    #: Whether a loss that equals a threshold reaches its state.
    inclusive: bool = False
    #: Whether an intensity is the median of its beta distribution, and not the mean.
    intensity_is_median: bool = False


USUAL = Conventions()


def observations_in(
    columns: Columns, thresholds: Sequence[float] | None, conventions: Conventions
) -> tuple[Observations, ...]:
    """Build each group's observations, once nothing about the columns is open."""
    table, roles = columns.table, columns.roles
    roles.settle()
    assert columns.intensity is not None
    intensity, (measure, unit) = intensity_in(roles, columns.intensity)
    notices = Caveats(dict.fromkeys([*table.notices, *roles.notices]))
    if columns.kind and columns.kind.outcome == "loss":
        thresholds = _thresholds(table, thresholds, measure, notices)
    elif thresholds is not None or conventions.inclusive:
        raise table.source.error(
            f"thresholds apply to losses and responses, but this was read as {describe(columns)}. "
            "Choose the kind of data (--kind)."
        )
    rows = Rows.of(columns, intensity, notices)
    groups = groups_in(table, columns.group)
    notices += lookalikes(filter(None, groups), "fitted as different groups")
    kept = _usable(table, rows, groups, notices)
    result = []
    for name, members in groups.items():
        if len(chosen := members[kept[members]]):
            part = table.take(chosen)
            built = rows.build(part, chosen, thresholds, conventions.inclusive)
            uncertainty, cautions = read_uncertainty(
                part, built.intensity, conventions.intensity_is_median
            )
            if conventions.inclusive:
                cautions += _counted_ties(rows.outcome[chosen, 0], thresholds or ())
            told = (*notices, *built.notices, *cautions)
            built = replace(built, uncertainty=uncertainty, labels=_labels(part), notices=told)
            result.append(replace(built, group=name, measure=measure, unit=unit))
    return tuple(result)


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


def _counted_ties(losses: Floats, thresholds: Sequence[float]) -> tuple[Caveat, ...]:
    """`from_losses` speaks only of the ties that it does not count."""
    ties = int(np.isin(losses, thresholds).sum())
    text = f"Losses equal to a threshold ({ties:,} here) are counted as reaching it."
    return (Caveat("assumed-value", text),) * bool(ties)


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
            notices += set_aside(numbers, reason)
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
