"""The observations of each group, from a table whose columns are settled."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, listing, located
from fragui.core.labels import simplify
from fragui.core.measures import checked_scale, same_measure
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import Flags, Integers
from fragui.fitting.observations import Observations, check_thresholds
from fragui.formats.contents import known_numbers, lookalikes
from fragui.formats.headers import Scale, read_header, read_titles
from fragui.formats.observations.columns import Columns, describe
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.rows import Rows
from fragui.formats.observations.uncertainty import read_uncertainty
from fragui.formats.questions import answer
from fragui.formats.roles import Roles
from fragui.formats.scales import intensities_in, on_one_scale
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.table import Table

STUDY_THRESHOLDS = (1e4, 1e6, 1e7, 1e8)
_SPREADS = {"std", "sd", "stddev", "std dev", "sigma"}
_MOST_GROUPS = 200
_MOST_LABELS = 5_000


def observations_in(
    columns: Columns, thresholds: Sequence[float] | None
) -> tuple[Observations, ...]:
    """Build each group's observations, once nothing about the columns is open."""
    table, roles = columns.table, columns.roles
    roles.settle()
    assert columns.intensity is not None
    intensity, (measure, unit) = intensity_in(roles, columns.intensity)
    notices = Caveats(dict.fromkeys([*table.notices, *roles.notices]))
    if columns.kind and columns.kind.outcome == "loss":
        thresholds = _thresholds(table, thresholds, measure, notices)
    elif thresholds is not None:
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
            built = rows.build(part, chosen, thresholds)
            uncertainty, cautions = read_uncertainty(part, built.intensity)
            told = (*notices, *built.notices, *cautions)
            built = replace(built, uncertainty=uncertainty, labels=_labels(part), notices=told)
            result.append(replace(built, group=name, measure=measure, unit=unit))
    return tuple(result)


def intensity_in(roles: Roles, column: int) -> tuple[Floats, Scale]:
    table = roles.table
    named, titles = read_header(table.header[column]).scale, read_titles(table.preamble).scale
    named = named.otherwise(titles) if same_measure(named.measure, titles.measure) else named
    numbers = intensities_in(table, column, allow_missing=True, log=_logarithm(roles, column))
    intensity, scale = on_one_scale(roles, column, named, numbers)
    with located(partial(table.error, column=column)):
        checked_scale(*scale)
    return intensity, scale


def set_aside(row_numbers: NDArray[np.int64], reason: str) -> list[Caveat]:
    if not len(row_numbers):
        return []
    named = listing(row_numbers.astype(str).tolist(), 8)
    count = "1 row was" if len(row_numbers) == 1 else f"{len(row_numbers):,} rows were"
    return [Caveat("not-read", f"{count} set aside for having {reason}: {named}.")]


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
    # No motion's logarithm reaches 10, and a unit is that of the motion itself.
    if beside & _SPREADS and not header.unit and known_numbers(table, column).max(initial=0) < 10:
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


def groups_in(table: Table, column: int | None) -> dict[str | None, Integers]:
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
