"""Component tests: the demand at the onset of each state, in a long table or a wide one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.core.checks import Floats, attempt, listing, located
from fragui.core.labels import simplify, state_rank
from fragui.core.notices import Caveats
from fragui.fitting.analyses.responses import Onsets
from fragui.fitting.arrays import Flags
from fragui.fitting.observations import Observations
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.analyses import cells, names
from fragui.formats.observations.analyses.layout import Layout
from fragui.formats.observations.analyses.records import codes_of
from fragui.formats.observations.common import groups_in
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.outcomes import failure_flags, holds_two_outcomes, numbers_the_rows
from fragui.formats.roles import Roles, plain_words
from fragui.formats.scales import as_chosen_scale, on_one_scale
from fragui.formats.tables.table import Table

_AROUND_STATE = re.compile(r"(?i)[(\[].*?[)\]]|\b(at|of|to|onset|first|ratio|pct|percent)\b|%")
_OF_A_STATE = re.compile(
    r"(?i)\b(at|onset|crack|spall|buckl|yield|crush|fractur|ruptur|leak|fail|ultimate)(e|ed|ing|ure|age|s)?\b"
)
_STOPPED = re.compile(r"[>≥]=? ?(?P<before>.+)|(?P<after>.+\d) ?\+")
_NOT_REACHED = ("nr", "n r", "not reached")


def _state_in(name: str) -> tuple[str, Scale]:
    """Split a name such as `Drift at DS1 (%)`."""
    words = _AROUND_STATE.sub(" ", unicodedata.normalize("NFKC", name).replace("_", " ")).split()
    about = [word for word in words if names.names_response(word) or names.is_shaking(word)]
    header = read_header(name)
    state = " ".join(word for word in words if word not in about and word != header.unit)
    measure = header.measure or (names.response_scale(about[0]).measure if about else None)
    return state or name, Scale(measure, header.unit or ("%" if header.percent else None))


def state_columns(layout: Layout) -> list[int]:
    """The columns of numbers that are named after states."""
    table = layout.table
    named = layout.named(
        lambda name: state_rank(_state_in(name)[0]) or _OF_A_STATE.search(name.replace("_", " "))
    )
    return [
        c
        for c in named
        if table.is_numeric(c) or any(map(_STOPPED.fullmatch, table.distinct(c, 100)))
    ]


def _has_other_levels(layout: Layout, used: Sequence[int]) -> bool:
    """Beside an intensity or a number of specimens, the states were observed or counted."""
    table = layout.table
    return any(
        meaning_at(table, c) in (Meaning.INTENSITY, Meaning.TRIALS)
        and table.is_numeric(c)
        and not numbers_the_rows(table, c)
        for c in layout.roles.free
        if c not in used
    )


def wide_columns(layout: Layout) -> list[int]:
    """The columns of states, if each row is a specimen whose demands rise from one to the next."""
    table, found, is_tested = (
        layout.table,
        state_columns(layout),
        layout.roles.called(names.SPECIMEN),
    )
    if len(found) < 2 or _has_other_levels(layout, found) or layout.roles["intensity"]:
        return []
    values = attempt(lambda: np.column_stack([_demands(table, c)[0] for c in found]))
    if values is None:  # Reading them will name the bad cell.
        return found if is_tested else []
    steps = np.diff(values[:, np.argsort(_middles(values.T))])
    if not np.sum(steps > 0) > 4 * np.sum(steps < 0) or not np.any(np.nan_to_num(values) % 1):
        return found if is_tested and np.all(steps > 0) and np.all(values > 1) else []
    return (
        found if is_tested or (np.nanmin(values) > 0 and not layout.named(names.is_shaking)) else []
    )


def _middles(columns: Iterable[Floats]) -> list[float]:
    known = (values[~np.isnan(values)] for values in columns)
    return [float(np.median(values)) if len(values) else np.inf for values in known]


def _in_order(states: dict[str, tuple[Floats, Flags]]) -> dict[str, tuple[Floats, Flags]]:
    """Words without a usual order go by the demands that they take."""
    ranks: list[Any] = list(map(state_rank, states))
    ranks = _middles(values for values, _ in states.values()) if None in ranks else ranks
    return {name: states[name] for _, name in sorted(zip(ranks, states, strict=True))}


def long_columns(layout: Layout) -> tuple[int, int, int] | None:
    """The specimen, the state and the demand, if each specimen has each state once, in order."""
    roles, table = layout.roles, layout.table
    states = [c for c in roles.free if meaning_at(table, c) == Meaning.STATE]
    demands = roles["intensity"] or _demand_columns(layout)
    if len(states) != 1 or len(demands) != 1 or len(table) > 20_000:
        return None
    if any(
        meaning_at(table, c) == Meaning.TRIALS
        and table.is_numeric(c)
        and not names.names_label(table.header[c])
        for c in roles.free
    ):
        return None
    cells_of_state = table.text(states[0])
    if any(cell in ("0", "0.0") or state_rank(cell) == 0 for cell in set(cells_of_state)):
        return None
    values = attempt(lambda: _demands(table, demands[0])[0])
    for column in layout.named(
        lambda name: names.names_label(name) or re.fullmatch(names.SPECIMEN, plain_words(name))
    ):
        specimen = codes_of(table, [column])
        if (
            values is not None
            and column != states[0]
            and specimen.max() + 1 <= 0.75 * len(table)
            and table.count_different(column, states[0]) >= 0.9 * len(table)
            and table.count_different(column, demands[0]) >= 0.7 * len(table)
        ):
            return column, states[0], demands[0]
    return None


def _demand_columns(layout: Layout) -> list[int]:
    table = layout.table
    return (
        [
            c
            for c in layout.roles.free
            if meaning_at(table, c) == Meaning.INTENSITY and table.is_numeric(c)
        ]
        or layout.responses
        or layout.unnamed
    )


def _demands(table: Table, column: int) -> tuple[Floats, Flags]:
    """Return the numbers, and which are written as `>0.03` because the test stopped there."""
    texts = ["" if simplify(cell) in _NOT_REACHED else cell for cell in table.text(column)]
    stops = list(map(_STOPPED.fullmatch, texts))
    bare = [
        stop["before"] or stop["after"] if stop else cell
        for stop, cell in zip(stops, texts, strict=True)
    ]
    columns = [*table.columns[:column], np.array(bare, dtype=object), *table.columns[column + 1 :]]
    values = cells.responses_in(
        replace(table, columns=tuple(columns)),
        column,
        "one such as >0.03 where the test stopped short",
    )
    return np.where(np.isinf(values), np.nan, values), np.array([bool(stop) for stop in stops])


def settle_onsets(layout: Layout) -> None:
    roles, table = layout.roles, layout.table
    roles.of = {c: "state" if role == "outcome" else role for c, role in roles.of.items()}
    states = [c for c in roles.free if meaning_at(table, c) == Meaning.STATE]
    if not roles["onset"] and not roles["state"]:
        if found := long_columns(layout):
            roles.offer("name", found[:1])
        if wide := wide_columns(layout) or (
            [] if states else state_columns(layout) or layout.responses or layout.unnamed
        ):
            roles.offer("onset", sorted(wide))
        else:
            roles.offer("state", states[:1])
    if roles["state"] and not roles["intensity"]:
        if len(demands := _demand_columns(layout)) > 1:
            roles.ask_which("intensity", demands, "the demand")
        roles.offer("intensity", demands[:1])
    if not roles["onset"] and not (roles["state"] and roles["intensity"]):
        roles.ask(
            "onsets need a column for each state (--column onset=NAME), or one of states and one "
            f"of demands (--column state=NAME, --intensity). {table.columns_in_words}."
        )
    roles.find_telling("unit", "measure")
    roles.offer("name", layout.named(names.names_label)[:1])
    if roles["state"] and not {"survivors", "collapse"} & roles.chosen:
        _find_censoring(roles)


def _find_censoring(roles: Roles) -> None:
    table = roles.table
    reached = roles.called(r"(.* )?(reached|observed|occurred|failed|attained)")
    for column in (c for c in roles.free if holds_two_outcomes(table, c)):
        is_worded = "not reached" in map(simplify, table.distinct(column))
        if meaning_at(table, column) == Meaning.CENSORED:
            roles.offer("survivors", [column])
        elif column in reached or is_worded:
            roles.offer("collapse", [column])
        elif table.count_different(*roles["name"], column) > table.count_different(*roles["name"]):
            answers = [
                roles.answer("Yes means that it was reached", collapse=column),
                roles.answer("Yes means that the test stopped short", survivors=column),
                roles.answer("It is not used", unused=column),
            ]
            roles.ask(
                f"{roles.named([column])} may say whether the state was reached. How is it read?",
                answers,
            )


def onsets_in(layout: Layout) -> tuple[Onsets, ...]:
    roles, table = layout.roles, layout.table
    columns, scale = _by_column(layout) if roles["onset"] else _by_row(layout)
    columns = _in_order(columns)
    if given := layout.choices.states:
        if len(given) not in (len(columns), len(columns) + 1):
            raise table.error(f"it has {len(columns)} states. Name each of them (--states).")
        columns = dict(zip(given[-len(columns) :], columns.values(), strict=True))
    roles.notices.add(
        "assumed-layout",
        "Each number is taken for the demand at which a specimen first reached a state.",
    )
    result = []
    for group, rows in groups_in(table, roles.one("group")).items():
        demands, notices = {}, Caveats()
        for name, (values, stopped) in columns.items():
            at = rows[~np.isnan(values[rows])]
            if (wrong := values[at] <= 0).any():
                raise table.error(
                    "a demand must be above 0. For a state that was not reached, write the "
                    "demand at which the test stopped, as in >0.03, or nothing.",
                    row=int(at[wrong.argmax()]),
                )
            if len(at):
                demands[name] = Observations.from_capacities(values[at], censored=stopped[at])
        sizes = {name: data.size for name, data in demands.items()}
        if short := [name for name in sizes if sizes[name] < max(sizes.values())]:
            notices.add(
                "not-read",
                f"Some specimens have no demand for {listing(short, 6)}. If their tests stopped "
                "short of it, that curve is too low: give the demand at which each stopped, as "
                "in >0.03.",
            )
        with located(table.error):
            result.append(
                Onsets(
                    demands,
                    measure=scale.measure,
                    unit=scale.unit,
                    group=group,
                    notices=tuple(notices),
                )
            )
    return tuple(result)


_States = tuple[dict[str, tuple[Floats, Flags]], Scale]


def _by_column(layout: Layout) -> _States:
    roles, table, columns = layout.roles, layout.table, layout.roles["onset"]
    states, scales = zip(*(_state_in(table.names[c]) for c in columns), strict=True)
    if len(set(states)) < len(states) or len(set(scales) - {Scale()}) > 1:
        raise table.error(
            f"{roles.named(columns)} must be different states, on one measure and in one unit."
        )
    titles = [title for title in (*table.groups, *table.preamble) if names.names_response(title)]
    stated = max(scales, key=any).otherwise(cells.scale_of(table, columns, is_named=False))
    stated = stated.otherwise(_state_in(titles[0])[1]) if titles else stated
    found = {}
    for state, column in zip(states, columns, strict=True):
        values, stopped = _demands(table, column)
        scale = as_chosen_scale(roles, stated)
        if roles["unit"] or roles["measure"]:
            values, scale = on_one_scale(roles, column, stated, values)
        found[state] = values, stopped
    return found, scale


def _by_row(layout: Layout) -> _States:
    roles, table = layout.roles, layout.table
    (state,), (demand,) = roles["state"], roles["intensity"]
    values, stopped = _demands(table, demand)
    name = table.header[demand]
    scale = (
        cells.scale_of(table, [demand]) if names.names_response(name) else read_header(name).scale
    )
    if roles["unit"] or roles["measure"] or not names.names_response(name):
        values, scale = on_one_scale(roles, demand, scale, values)
    for column in roles["survivors"] + roles["collapse"]:
        stopped |= failure_flags(table, column, inverted=roles.of[column] == "survivors") == 0
    labels = np.array([cell.removesuffix(".0") for cell in table.filled(state)])
    members = {
        f"DS{label}" if label.isdecimal() else str(label): labels == label
        for label in dict.fromkeys(labels)
        if label
    }
    found = {
        label: (np.where(own, values, np.nan), stopped)
        for label, own in members.items()
        if not np.isnan(values[own]).all()
    }
    return found, as_chosen_scale(roles, scale)
