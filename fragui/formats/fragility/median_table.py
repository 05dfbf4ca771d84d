"""Plain tables of medians and dispersions: a row for each state or each model, or a column."""

import math
import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from fragui.core.checks import InputError, listing, located
from fragui.core.fragility import Fragility
from fragui.core.measures import checked_scale
from fragui.core.notices import Caveat, Caveats
from fragui.formats.fragility import columns, probability_table
from fragui.formats.fragility.patching import Edits, cell_of
from fragui.formats.fragility.plain import Entry, gather
from fragui.formats.fragility.reading import Reading, Skipped
from fragui.formats.hazard.headings import read_heading
from fragui.formats.tables.table import Table

_CENTRES = (columns.MEDIAN, columns.LOG_MEDIAN)
_STATE = re.compile(r"(?i)slight|moderate|extensive|complete|collapse|fail|damage|\b[dl]s")
# Published dispersions stay under 2.5 or so; more than this is a percentage or a swapped column.
_USUAL_BETA = 3.0


@dataclass(frozen=True)
class _Pair:
    """The columns (or rows) of one state's median and dispersion."""

    median: int
    beta: int
    meaning: columns.Parameter
    is_plainly_beta: bool


def recognises(table: Table) -> bool:
    parameters = _parameters(table.header)
    others = [c for c in range(table.width) if c not in parameters and table.is_numeric(c)]
    # Levels beside a median and a standard deviation are the statistics of a hazard curve.
    is_hazard = all(meaning.role != columns.BETA for meaning in parameters.values()) and any(
        read_heading(table.header[column]).is_level for column in others
    )
    return not is_hazard and (_has_both(parameters) or _has_both(_parameters(_row_names(table))))


def names_both(names: list[str]) -> bool:
    """Whether a row names a median and a β, and is more than a title."""
    roles = {meaning.role for meaning in _parameters(names).values()}
    return len(names) > 2 and {columns.MEDIAN, columns.BETA} <= roles


def _row_names(table: Table) -> list[str]:
    return table.text(0) if len(table) < 10 and table.width > 1 else []


def _parameters(names: list[str] | tuple[str, ...]) -> dict[int, columns.Parameter]:
    return {
        position: found for position, name in enumerate(names) if (found := columns.parameter(name))
    }


def _has_both(parameters: dict[int, columns.Parameter]) -> bool:
    return len({meaning.role in _CENTRES for meaning in parameters.values()}) == 2


def read(table: Table) -> Reading:
    parameters = _parameters(table.header)
    if not _has_both(parameters):
        return _read_columns(table)
    pairs = _pairs(table, _grouped(table, parameters))
    is_wide = bool(pairs[0].meaning.state)
    labels = columns.Labels(table, list(parameters))
    _settle(labels, is_wide)
    ids, states = labels.text("id"), labels.text("state")
    if is_wide and not labels.columns["id"] and len(table) > 1:
        ids = [f"row {number}" for number in table.row_numbers]
    scales, limits, titles = labels.scales(), labels.limits(), columns.title_scale(table)
    entries, tabulated = probability_table.points_by_row(table, labels)
    skipped = []
    for pair in pairs:
        numbers = table.matrix([pair.median, pair.beta], allow_missing=True)
        shares_beta = sum(other.beta == pair.beta for other in pairs) > 1
        for row in np.flatnonzero(~tabulated).tolist():
            missing = np.isnan(numbers[row])
            if is_wide and missing[0] and (missing[1] or shares_beta):
                continue  # This model has fewer states than the others.
            if missing.any():
                place = table.place(row, pair.median if missing[0] else pair.beta)
                skipped.append(Skipped(ids[row], f"{place} is empty."))
                continue
            scale = scales[row].otherwise(pair.meaning.scale).otherwise(titles)
            try:
                checked_scale(scale.measure, scale.unit)
            except InputError as problem:
                skipped.append(Skipped(ids[row], f"{table.place(row)}: {problem}"))
                continue
            details = {"name": pair.meaning.state or states[row], **vars(scale), **limits[row]}
            cells = ((row, pair.median), (row, pair.beta))
            entries.append(_entry(table, pair, cells, numbers[row], ids[row], details))
    return gather(table, entries, skipped, _notices(table.names, pairs, entries))


def _settle(labels: columns.Labels, is_wide: bool) -> None:
    """Give columns of words whose names say nothing the roles that the rows need."""

    def repeats() -> bool:
        keys = set(zip(*map(labels.text, ("id", "state", "measure")), strict=True))
        return len(keys) < len(labels.table)

    if not is_wide and not labels.columns["state"] and (repeats() or not labels.columns["id"]):
        labels.adopt("state")
    if is_wide and not labels.columns["id"]:
        labels.adopt("id")
    while labels.table.find("probability") is None and repeats() and labels.adopt("id"):
        pass


def _read_columns(table: Table) -> Reading:
    """A row of medians and a row of dispersions, under the states' names."""
    names = _row_names(table)
    pair, *more = _pairs(table, _parameters(names))
    if more:
        raise table.error("there are several rows of medians. Give each model a row of its own.")
    scale = pair.meaning.scale.otherwise(columns.title_scale(table))
    entries = []
    for column in range(1, table.width):
        rows = np.array([pair.median, pair.beta])
        cells = ((pair.median, column), (pair.beta, column))
        numbers = table.take(rows).numbers(column)
        details = {"name": table.header[column], **vars(scale)}
        entries.append(_entry(table, pair, cells, numbers, "", details))
    return gather(table, entries, (), _notices(names, [pair], entries))


def _grouped(
    table: Table, parameters: dict[int, columns.Parameter]
) -> dict[int, columns.Parameter]:
    """Where Median and Beta repeat, the cells above them name the states, as in Hazus's manual."""
    if sum(p.role in _CENTRES and not p.state for p in parameters.values()) < 2:
        return parameters
    groups = list(accumulate(table.groups or [""] * table.width, lambda left, own: own or left))
    return {c: replace(p, state=p.state or groups[c]) for c, p in parameters.items()}


def _pairs(table: Table, parameters: dict[int, columns.Parameter]) -> list[_Pair]:
    medians = {at: p for at, p in parameters.items() if p.role in _CENTRES}
    spreads = {at: p for at, p in parameters.items() if p.role == columns.BETA} or {
        at: p for at, p in parameters.items() if p.role == columns.DEVIATION
    }
    if any(re.search(r"(?i)log ?10|\blg\b", p.state) for p in parameters.values()):
        raise table.error("log10 is not read. Give the median, and β in natural logarithms.")
    # Beside a plain "median", the others are its error or its interval.
    medians = {at: p for at, p in medians.items() if not p.state} or medians
    states = {meaning.state.lower() for meaning in medians.values()}
    if len(states) < len(medians):
        raise table.error("several columns are called median. Put each one's state in its name.")
    common = [
        at for at, p in spreads.items() if len(spreads) == 1 and p.state.lower() not in states
    ]
    pairs = []
    for at, meaning in medians.items():
        own = [c for c, p in spreads.items() if p.state.lower() == meaning.state.lower()]
        if len(own or common) != 1:
            raise table.error(
                "it is unclear which dispersion goes with which median. Name the columns median "
                "and beta, or in pairs such as slight_median and slight_beta. Several "
                "dispersions of one curve combine as the root of the sum of their squares."
            )
        spread = spreads[beta := (own or common)[0]]
        is_plain = spread.role == columns.BETA and bool(own or not spread.state)
        pairs.append(
            _Pair(at, beta, _named(meaning, alone=len(medians) == 1 and not own), is_plain)
        )
    return pairs


def _named(meaning: columns.Parameter, *, alone: bool) -> columns.Parameter:
    """In "Median drift" the other word is the measure, and in "Collapse median" the state."""
    if meaning.state.isdigit():
        return replace(meaning, state=f"DS{meaning.state}")
    if not alone or _STATE.search(meaning.state):
        return meaning
    return replace(
        meaning, state="", scale=meaning.scale.otherwise(columns.level_scale(meaning.state))
    )


def _entry(
    table: Table,
    pair: _Pair,
    cells: tuple[tuple[int, int], tuple[int, int]],
    numbers: np.ndarray,
    model: str,
    details: dict[str, Any],
) -> Entry:
    in_logarithms = pair.meaning.role == columns.LOG_MEDIAN
    row, column = cells[0]
    # The table reader has already made 0.02 of the cell "2%".
    if details["unit"] in ("%", "%g") and str(table.columns[column][row]).endswith("%"):
        details = {**details, "unit": details["unit"][1:] or "ratio"}
    with located(partial(table.error, row=row)):
        if in_logarithms and abs(numbers[0]) > 100:
            raise InputError(f"ln(median) is {numbers[0]:g}, which no real median has.")
        median = math.exp(numbers[0]) if in_logarithms else numbers[0]
        curve = Fragility(median, numbers[1], **details)

    def edits(new: Fragility) -> Edits:
        centre = math.log(new.median) if in_logarithms else new.median
        return {cell_of(table, *cells[0]): centre, cell_of(table, *cells[1]): new.beta}

    return Entry(model, curve, row, edits)


def _notices(
    names: list[str] | tuple[str, ...], pairs: list[_Pair], entries: list[Entry]
) -> list[Caveat]:
    notices = Caveats()
    if logarithms := [repr(names[p.median]) for p in pairs if p.meaning.role == columns.LOG_MEDIAN]:
        notices.add(
            "assumed-layout",
            f"{listing(logarithms)} is taken to be the natural logarithm of the median.",
        )
    if vague := list(dict.fromkeys(repr(names[p.beta]) for p in pairs if not p.is_plainly_beta)):
        notices.add(
            "assumed-layout",
            f"{listing(vague)} is taken to be the whole of β, the deviation of ln(capacity).",
        )
    betas = [entry.curve.numbers.get("beta", 0) for entry in entries]
    if max(betas, default=0) > _USUAL_BETA:
        notices.add(
            "doubtful-input", f"A dispersion β of {max(betas):g} is very large. Is it a percentage?"
        )
    return notices
