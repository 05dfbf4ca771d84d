"""The columns of a plain table that say which model and state a row is for."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from fragui.core.labels import state_rank
from fragui.formats.contents import grade_in, is_distribution, is_measure, share_of
from fragui.formats.roles import SCALE_ROLES, Roles, RoleSet, plain_words

_LIMITS = {
    "no_damage_limit": r"no ?damage ?limit",
    "min_intensity": r"min ?(intensity|iml)",
    "max_intensity": r"max ?(intensity|iml)",
}
FRAGILITY_ROLES = RoleSet(
    {
        "id": "Model",
        "state": "State",
        "median": "Median",
        "ln_median": "ln of median",
        "beta": "Dispersion β",
        "beta_r": "Randomness βr",
        "beta_u": "Uncertainty βu",
        "hclpf": "HCLPF",
        "level": "Intensity",
        "probability": "Probability",
        **SCALE_ROLES,
        "period": "Period of Sa",
        "distribution": "Distribution",
        "no_damage_limit": "No damage to",
        "min_intensity": "Min. intensity",
        "max_intensity": "Max. intensity",
    },
    several=(
        "id",
        "state",
        "median",
        "ln_median",
        "beta",
        "beta_r",
        "beta_u",
        "hclpf",
        "probability",
    ),
)
_ID = (
    r"(model |function |fragility )?id|model|function|taxonomy|typology|group|component"
    r"|(model )?(building |structure |structural |vulnerability )?(class|type)|building|structure"
    r"|sscs?|asset|(seismic )?(code|design)( level)?"
)
_STATE = r"((damage|limit) ?)?states?( name)?|(damage|performance) (level|grade)|damage|ds|ls"
# Looser words, for where the rows need a column that has none of the names above.
_LIKE_STATE = r"(.* )?(ds|ls|dg|states?|damage|grade|rank|severity|performance|limit)( .*)?"
_LIKE_ID = (
    r"(.* )?(id|name|model|group|class|type|component|taxonomy|typology|key|tag|label|element"
    r"|building|structure|archetype|system|family|set|equipment|bridge|specimen|case|item"
    r"|device|facility|store?ys|stories|variant|scenario)( .*)?"
)
_WHOLE = re.compile(r"\d+(\.0)?")
_OF_MODEL = r"\b(model|component|group|set|curve|function|element)\b"
_ASIDE = (
    r"(.* )?(ref|references?|citations?|cite|sources?|authors?|doi|url|notes?|comments?|remarks?"
    r"|year|date|study|paper|publication|report)( .*)?"
)


def find_labels(roles: Roles, *telling: str) -> None:
    """Give roles to the columns whose names, or whose cells, leave no doubt."""
    table = roles.table
    for limit, pattern in _LIMITS.items():
        roles.offer(limit, roles.called(pattern)[:1])
    ids, states = roles.called(_ID), roles.called(_STATE)
    roles.find_telling(
        *telling, reserved=[c for c in ids + states if share_of(table, c, is_distribution) < 1]
    )
    roles.find_telling("unit", reserved=ids + states)
    # The corner of a transposed table speaks of its header, not of what stands under it.
    corner = [0] * (table.source.choices.transpose and share_of(table, 0, is_measure) < 1)
    roles.find_telling("measure", reserved=ids + states + corner)
    if any("SA" in map(str.upper, table.distinct(column)) for column in roles["measure"]):
        roles.offer("period", roles.called(r"(period|t1?)( s\w*)?")[:1])
    roles.offer("id", ids)
    roles.offer("state", states[:1])


def row_labels(roles: Roles, role: str) -> list[str]:
    """Each row's model or state. Of a state's name and its number, the name counts."""
    table, columns = roles.table, roles[role]
    if role == "state" and any(not table.is_numeric(column) for column in columns):
        columns = [column for column in columns if not table.is_numeric(column)]
    elif (
        role == "state"
        and columns
        and not re.fullmatch(_STATE, plain_words(table.header[columns[0]]))
    ):
        return [f"DS{number.removesuffix('.0')}" for number in table.filled(columns[0])]
    rows = zip(*map(table.filled, sorted(columns)), strict=True)
    return [" ".join(filter(None, row)) for row in rows] or [""] * len(table)


def row_ranks(roles: Roles) -> list[float | None]:
    """Each row's place among the states, if a column numbers them."""
    numeric = [column for column in roles["state"] if roles.table.is_numeric(column)]
    cells = roles.table.filled(numeric[0]) if numeric else [""] * len(roles.table)
    return [float(cell) if _WHOLE.fullmatch(cell) else None for cell in cells]


def row_limits(roles: Roles) -> list[dict[str, float]]:
    """Each row's no-damage limit and range, where it has them."""
    table = roles.table
    numbers = {
        limit: table.numbers(column, allow_missing=True).tolist()
        for limit in _LIMITS
        if (column := roles.one(limit)) is not None
    }
    return [
        {limit: values[row] for limit, values in numbers.items() if values[row] == values[row]}
        for row in range(len(table))
    ]


def settle_labels(roles: Roles, *, needs_states: bool) -> None:
    """Give the other columns of words the roles that the rows need, or ask."""
    rows = _Labelling(roles)
    if needs_states and "state" not in roles.chosen:
        rows.find_states()
    if "id" not in roles.chosen:
        rows.find_ids()


class _Labelling:
    def __init__(self, roles: Roles) -> None:
        self.roles, self.table = roles, roles.table

    def count(self, *columns: int) -> int:
        return self.table.count_different(*columns) or 1

    def are_distinct(self, *more: int, ids: Sequence[int] | None = None) -> bool:
        roles = self.roles
        key = [
            *(roles["id"] if ids is None else ids),
            *roles["state"],
            *roles["measure"],
            *roles["level"],
        ]
        return self.count(*key, *more) == len(self.table)

    def spare(self) -> list[int]:
        """The free columns that could be labels: the likeliest ids first, and notes last."""
        roles = self.roles
        likely, asides = roles.called(_LIKE_ID), roles.called(_ASIDE)
        columns = [
            c
            for c in roles.unused
            if not self.table.is_numeric(c) or (c in likely and self.is_whole(c))
        ]
        return sorted(columns, key=lambda column: (column in asides, column not in likely))

    def is_whole(self, column: int) -> bool:
        return all(map(_WHOLE.fullmatch, self.table.distinct(column)))

    def find_states(self) -> None:
        roles, table = self.roles, self.table
        alike = [
            c
            for c in roles.called(_LIKE_STATE)
            if c in roles.unused and c not in roles.called(_ASIDE)
        ]
        counting = alike + roles.called("level|order|stage|step")
        numbers = [
            c for c in counting if table.is_numeric(c) and self.is_whole(c) and self.count(c) <= 10
        ]
        if roles["state"] or roles["level"]:
            ranked = [c for c in self.spare() if share_of(table, c, _is_state) == 1]
            is_named = any(not table.is_numeric(column) for column in roles["state"])
            roles.offer("state", numbers[:1] if is_named else [] if roles["state"] else ranked[:1])
            return
        words = [c for c in self.spare() if share_of(table, c, _is_state) == 1] or [
            c for c in alike if not table.is_numeric(c) and all(table.text(c))
        ]
        if numbers:  # A description that two states of a model share cannot be their name.
            words = words or [c for c in roles.called("desc\\w*") if all(table.text(c))]
            words = [
                c
                for c in words
                if self.count(*roles["id"], c) >= self.count(*roles["id"], numbers[0])
            ]
        roles.offer("state", [*words[:1], *numbers[:1]])
        if not roles["state"] and not (roles["id"] and self.are_distinct()):
            self.guess_states()

    def guess_states(self) -> None:
        roles, table = self.roles, self.table
        words = [c for c in self.spare() if not table.is_numeric(c)]
        varying = [column for column in words if self.count(column) > 1] or words
        plain = [column for column in varying if column not in roles.called(_ASIDE)]
        if (
            not varying
            or (not plain and len(table) == 1)
            or self.count(*varying) < min(2, len(table))
        ):
            return
        if len(plain) == 2 and not roles["id"]:
            named = [column for column in plain if column in roles.called(_LIKE_ID)]
            # A model's rows stand together, while the same states come round again.
            runs = [
                c
                for c in plain
                if len(list(groupby(table.filled(c)))) == self.count(c) < len(table)
            ]
            if len(ids := named or [column for column in runs if self.medians_rise([column])]) == 1:
                roles.assume("id", ids[0], "the model")
                plain.remove(ids[0])
        is_model = (
            plain
            and plain[0] in roles.called(_LIKE_ID)
            and plain[0] not in roles.called("name|label")
        )
        if len(plain) == 1 and is_model and not table.source.choices.transpose:
            return
        if len(plain) == 1 and (roles["id"] or self.medians_rise([])):
            roles.offer("state", plain)
            if table.header[plain[0]] and not table.source.choices.transpose:
                roles.assume("state", plain[0], "the damage state")
            return
        answers = []
        for column in plain or varying:
            others = [] if roles["id"] else [other for other in plain if other != column][:1]
            model = "".join(f", of the models in {roles.named([other])}" for other in others)
            answers.append(
                roles.answer(
                    f"{roles.named([column])} names states{model}", state=column, id=others
                )
            )
        ids = [*roles["id"], *(plain or varying)]
        answers.append(roles.answer("They name models", id=ids))
        roles.ask(f"does {roles.named(plain or varying)} name damage states, or models?", answers)

    def medians_rise(self, ids: list[int]) -> bool:
        """Whether the rows that share these columns could be states, from lightest to worst."""
        table, centres = self.table, self.roles["median"] + self.roles["ln_median"]
        medians = table.numbers(centres[0], allow_missing=True)
        rows = zip(self.groups(ids), medians, strict=True)
        return not any(a == b and low > high for (a, low), (b, high) in pairwise(rows))

    def groups(self, ids: list[int]) -> list[str]:
        rows = zip(*map(self.table.filled, ids), strict=True)
        return [" ".join(row) for row in rows] or [""] * len(self.table)

    def find_ids(self) -> None:
        roles, table = self.roles, self.table
        if roles["state"] and not roles["level"]:
            self.drop_row_keys()
        asides = roles.called(_ASIDE)
        for column in self.spare():
            count, is_likely = self.count(column), column in roles.called(_LIKE_ID)
            if self.are_distinct() or (roles["level"] and roles["median"]):
                # It names the models, if nothing else does and it is no note or key of each row.
                is_key = count == len(table) > 1 and bool(roles["state"] or roles["level"])
                names_one = count == 1 and not roles["median"]
                is_model = is_likely or names_one or not (roles["state"] or roles["level"])
                is_needed = not roles["id"] and is_model and not is_key and column not in asides
            else:
                is_needed = self.count(*roles["id"], column) > self.count(*roles["id"])
                is_needed &= bool(roles["state"] or roles["level"]) or column not in asides
            if is_needed:
                roles.offer("id", [column])

    def drop_row_keys(self) -> None:
        """A key that each row has for itself would make a model of each state."""
        roles, table = self.roles, self.table
        keys = [column for column in roles["id"] if self.count(column) == len(table) > 1]
        if not keys:
            return
        others = [column for column in roles["id"] if column not in keys]
        likely = [[column] for column in self.spare() if column not in roles.called(_ASIDE)]
        for ids in [others] if others else [*likely, []]:
            if (
                self.are_distinct(ids=ids)
                and self.count(*ids) < len(table)
                and self.belong(keys[0], ids)
            ):
                roles.of = {c: role for c, role in roles.of.items() if c not in keys}
                roles.offer("id", ids)
                text = f"{roles.named(keys)} differs in every row, and is not taken for the model."
                roles.notices.add("assumed-layout", text)
                return

    def belong(self, key: int, ids: list[int]) -> bool:
        """Whether the rows that share these columns are shown to be one model's states."""
        table, groups = self.table, self.groups(ids)
        if (
            ids
            and re.search(_OF_MODEL, plain_words(table.header[ids[0]]))
            and self.medians_rise(ids)
        ):
            return True
        if ids and (self.is_whole(key) or all(map(str.__contains__, table.text(key), groups))):
            return True
        states = zip(row_ranks(self.roles), row_labels(self.roles, "state"), strict=True)
        ranks = [state_rank(name) if number is None else number for number, name in states]
        runs = groupby(sorted(zip(groups, range(len(table)), strict=True)), lambda pair: pair[0])
        steps = (pairwise(ranks[row] or 0 for _, row in run) for _, run in runs)
        is_ladder = None not in ranks and all(low < high for step in steps for low, high in step)
        return is_ladder and bool(ids or self.is_whole(key))


def _is_state(cell: str) -> bool:
    return state_rank(grade_in(cell)) is not None
