"""Component tests: the demand at the onset of each state, in a long table or a wide one."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.core.checks import Floats, attempt, listing, located
from fragui.core.labels import state_rank
from fragui.core.notices import Caveats
from fragui.fitting.analyses.responses import Onsets
from fragui.fitting.arrays import Flags
from fragui.fitting.observations import Observations
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.analyses import cells, names
from fragui.formats.observations.analyses.layout import Layout
from fragui.formats.observations.analyses.records import codes_of
from fragui.formats.observations.groups import groups_in
from fragui.formats.observations.meanings import Meaning, meaning_at
from fragui.formats.observations.outcomes import failure_flags, numbers_the_rows
from fragui.formats.roles import plain_words
from fragui.formats.scales import as_chosen_scale, on_one_scale
from fragui.formats.tables.table import Table

_AROUND_STATE = re.compile(r"(?i)[(\[].*?[)\]]|\b(at|of|to|onset|first|ratio|pct|percent)\b|%")


def _state_in(name: str) -> tuple[str, Scale]:
    """Split a name such as `Drift at DS1 (%)`."""
    words = _AROUND_STATE.sub(" ", unicodedata.normalize("NFKC", name).replace("_", " ")).split()
    about = [word for word in words if names.names_response(word) or names.is_shaking(word)]
    header = read_header(name)
    state = " ".join(word for word in words if word not in about and word != header.unit)
    measure = header.measure or (names.response_scale(about[0]).measure if about else None)
    return state or name, Scale(measure, header.unit or ("%" if header.percent else None))


def wide_columns(layout: Layout) -> list[int]:
    """The columns of states, if each row is a specimen whose demands rise from one to the next."""
    table = layout.table
    numeric = [
        c
        for c in layout.roles.free
        if table.is_numeric(c) or any(x[:1] == ">" for x in table.distinct(c, 100))
    ]
    found = [
        c
        for c in numeric
        if state_rank(_state_in(table.header[c])[0])
        or re.search(r"(?i)\b(at|onset)\b", table.header[c].replace("_", " "))
    ]
    others = [
        c
        for c in numeric
        if c not in found
        and meaning_at(table, c) in (Meaning.INTENSITY, Meaning.LEVEL, Meaning.TRIALS)
    ]
    if (
        len(found) < 2
        or any(not numbers_the_rows(table, c) for c in others)
        or layout.roles["intensity"]
    ):
        return []
    values = attempt(lambda: np.column_stack([_demands(table, c)[0] for c in found]))
    if values is None:  # Reading them will name the bad cell.
        return found if layout.roles.called(names.SPECIMEN) else []
    steps = np.diff(values[:, np.argsort(_middles(values.T))])
    return found if np.sum(steps > 0) > 4 * np.sum(steps < 0) and np.nanmin(values) > 0 else []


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
    texts = np.array(table.text(column), dtype=object)
    stopped = np.array([cell[:1] in (">", "≥") for cell in texts])
    if stopped.any():
        texts[stopped] = [cell.lstrip(">≥= ") for cell in texts[stopped]]
        table = replace(
            table,
            columns=tuple(texts if c == column else own for c, own in enumerate(table.columns)),
        )
    values = cells.responses_in(table, column)
    return np.where(np.isinf(values), np.nan, values), stopped


def settle_onsets(layout: Layout) -> None:
    roles, table = layout.roles, layout.table
    roles.of = {c: "state" if role == "outcome" else role for c, role in roles.of.items()}
    states = [c for c in roles.free if meaning_at(table, c) == Meaning.STATE]
    if not roles["onset"] and not roles["state"]:
        if found := long_columns(layout):
            roles.offer("name", found[:1])
        if wide := wide_columns(layout) or ([] if states else layout.unnamed + layout.responses):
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
    if roles["state"]:
        roles.offer(
            "survivors", [c for c in roles.free if meaning_at(table, c) == Meaning.CENSORED][:1]
        )
    roles.offer("name", layout.named(names.names_label)[:1])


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
                    "a demand must be above 0. Leave the cell empty if there is none.",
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
    for column in roles["survivors"]:
        stopped |= failure_flags(table, column, inverted=True) == 0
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
