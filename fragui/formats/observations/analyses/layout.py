"""Which columns of a table hold intensities and responses, in a long table or in a matrix."""

import re
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, counted, float_array
from fragui.formats.contents import known_numbers
from fragui.formats.headers import Scale, read_header
from fragui.formats.observations.analyses import cells, names
from fragui.formats.observations.analyses.collapses import find_flags
from fragui.formats.observations.meanings import Meaning, meaning_of
from fragui.formats.questions import answer
from fragui.formats.roles import Roles, plain_words
from fragui.formats.scales import intensities_in
from fragui.formats.tables.reader import read_table
from fragui.formats.tables.table import Table

_MOST_STRIPES = 30
GIVE_LEVELS = "Give the intensity of each stripe (--levels), or a file of them (--intensities)."


def with_levels_as_header(table: Table) -> Table:
    """Over a matrix, a header such as `Record, 0.2, 0.4` looks like one more row."""
    if table.width < 3 or len(table) < 3 or table.source.choices.header_row is not None:
        return table
    if sum(map(bool, table.header)) > 2 or any(map(names.names_response, table.header[1:])):
        return table
    corner, *first = (table.take(slice(1)).text(c)[0] for c in range(table.width))
    is_corner = not corner or (
        not re.search(r"\d$", corner) and (names.names_label(corner) or names.is_shaking(corner))
    )
    levels = [(names.level_in(cell) or [np.nan])[0] for cell in first]
    if given := table.source.choices.levels:
        # With no column of names, only the user can tell them from the first record.
        bare = [(names.level_in(corner) or [np.nan])[0], *levels]
        is_corner = is_corner or tuple(bare) == given
    return table.with_first_row_as_header() if is_corner and np.all(np.diff(levels) > 0) else table


class Layout:
    """What the names suggest. `settle` turns that into roles, and asks about what stays open."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.table, self.choices = roles, roles.table, roles.table.source.choices
        self._numbers = cache(partial(known_numbers, self.table))

    def named(self, test: Callable[[str], Any]) -> list[int]:
        return [c for c in self.roles.free if test(self.table.header[c])]

    def is_whole(self, column: int) -> bool:
        return self.table.is_numeric(column) and not np.any(self._numbers(column) % 1)

    def numbers_stripes(self, column: int) -> bool:
        """Whether a column runs 1, 2, 3 … under a name that does not make it an intensity."""
        header = read_header(self.table.header[column])
        if header.measure or header.unit or not self.is_whole(column):
            return False
        values = np.unique(self._numbers(column))
        return bool(values[0] <= 1 and np.all(np.diff(values) == 1))

    @property
    def shaking(self) -> list[int]:
        numeric = [c for c in self.named(names.is_shaking) if self.table.is_numeric(c)]
        return [c for c in numeric if not self.numbers_stripes(c) and c not in self.stripes_across]

    @property
    def responses(self) -> list[int]:
        named = self.named(lambda name: names.names_response(name) and not names.level_in(name))
        return [
            c
            for c in named
            if cells.holds_responses(self.table, c) and self.table.distinct(c, 1000)
        ]

    @property
    def unnamed(self) -> list[int]:
        """The columns of fractions whose names say nothing, or nothing sure."""
        vague = (Meaning.UNKNOWN, Meaning.INTENSITY, Meaning.LEVEL)
        named = self.named(
            lambda n: meaning_of(n) in vague and not (names.is_shaking(n) or names.names_summary(n))
        )
        table, responses = self.table, self.responses
        filled = [c for c in named if c not in responses and any(table.take(slice(1000)).text(c))]
        return [c for c in filled if cells.holds_responses(table, c) and not self.is_whole(c)]

    @property
    def is_scattered(self) -> bool:
        """Whether the intensities come in no order, beside other numbers: no curve is so listed."""
        if len(self.table) < 12 or not (shaking := self.shaking) or not self.unnamed:
            return False
        rises = np.diff(self._numbers(shaking[0])) > 0
        return bool(len(self.table.distinct(shaking[0], 100)) > 10 and 0.3 < np.mean(rises) < 0.7)

    @property
    def stripes_across(self) -> list[int]:
        """The columns of a matrix whose names are intensities, or the numbers of stripes."""
        found = self.named(
            lambda n: (
                names.level_in(n) or re.fullmatch(rf"({names.STRIPE}|im) ?\d+", plain_words(n))
            )
        )
        return found if len(found) > 1 else []

    @property
    def records_across(self) -> list[int]:
        found = self.named(names.names_one_record)
        held = sum(cells.holds_responses(self.table, c) for c in found)
        return found if held > max(2, len(found) / 2) else []

    @property
    def pairs(self) -> tuple[list[int], list[int]]:
        """Each record's own columns of intensities and of responses, if they take turns."""
        shaking, responses = self.shaking, self.responses
        gaps = {response - level for level, response in zip(shaking, responses, strict=False)}
        is_alike = len({read_header(self.table.header[c]).scale for c in shaking}) == 1
        is_paired = len(shaking) == len(responses) > 2 and gaps in ({1}, {-1}) and is_alike
        return (shaking, responses) if is_paired else ([], [])

    @property
    def is_paired(self) -> bool:
        roles = self.roles
        return not roles["intensity"] and len(roles["alternative"]) == len(roles["runs"]) > 0

    @property
    def has_level(self) -> bool:
        return bool(self.roles["intensity"] or self.shaking or self.roles.called(names.STRIPE))

    @property
    def is_matrix(self) -> bool:
        """Whether the names leave no doubt that it is one."""
        if self.pairs[0]:
            return True
        if self.has_level:
            return bool(self.records_across) and not all(map(self.is_whole, self.records_across))
        records = self.named(names.names_record) or self.roles.called(
            r"(eq|earthquake|event)( .*)?"
        )
        return bool(self.stripes_across and records)

    def settle(self) -> None:
        roles = self.roles
        roles.of = {c: "response" if role == "outcome" else role for c, role in roles.of.items()}
        roles.find_telling(
            "unit", "measure", reserved=roles.called(r"(edp|response|demand).*|.* id")
        )
        if not {"response", "runs", "intensity"} & set(roles.of.values()):
            shaking, responses = self.pairs
            roles.offer("alternative", shaking)
            roles.offer("runs", responses or self._named_as_periods())
            if not self.has_level:
                roles.offer("runs", self.stripes_across or self._bare_matrix())
        if not roles["runs"] or roles["intensity"] or self.has_level:
            self._find_intensity()
        if not roles["response"] and not roles["runs"]:
            self._find_responses()
        roles.settle()
        if not roles["runs"]:
            find_flags(roles, (roles["intensity"] + roles["stripe"])[0])

    def _named_as_periods(self) -> list[int]:
        """With no response beside them, `Sa_0.2` and `Sa_0.4` may be stripes."""
        columns, table = self.shaking, self.table
        found = [re.search(r"\d*\.\d+", re.sub(r"(?<=\d)p", ".", table.header[c])) for c in columns]
        if len(columns) < 3 or not all(found) or self.responses or self.unnamed:
            return []
        if self.levels is None:
            levels = [float(number[0]) for number in found if number]
            asked = f"do {self.roles.named(columns)} hold the responses of stripes?"
            raise table.question(asked, [answer("Yes: the numbers are intensities", levels=levels)])
        return columns

    def _bare_matrix(self) -> list[int]:
        """Columns of responses alone, with an intensity given for each column or each row."""
        levels, columns = self.levels, self.unnamed or self.records_across
        if levels is None or len(columns) < 2:
            return []
        has_stripe = any(
            self.is_whole(c) and len(self.table.distinct(c)) == len(levels) < len(self.table)
            for c in self.roles.free
        )
        return columns if len(levels) in (len(columns), len(self.table)) and not has_stripe else []

    @cached_property
    def given_levels(self) -> tuple[Floats, Scale] | None:
        """The stripes' intensities, where the user gave them apart from the table."""
        if self.choices.levels:
            return float_array(self.choices.levels, "The levels"), Scale()
        if not self.choices.intensities or self.table.is_joined:
            return None
        other = read_table(self.choices.intensities)
        numeric = [c for c in range(other.width) if other.is_numeric(c)]
        if len(other) == 1 and not other.has_header:
            return other.matrix(numeric)[0], Scale()
        named = [c for c in numeric if names.is_shaking(other.header[c])] or numeric
        if len(named) != 1 or len(other) > _MOST_STRIPES:
            raise self.unpaired()
        return intensities_in(other, named[0]), read_header(other.header[named[0]]).scale

    @property
    def levels(self) -> Floats | None:
        return self.given_levels[0] if self.given_levels else None

    def unpaired(self) -> InputError:
        if other := self.choices.intensities:
            return self.table.error(
                f"it has {counted(len(self.table), 'row')}, but {other.name} has "
                f"{len(read_table(other)):,}. Give an intensity for each run, or for each stripe. "
                "Write inf for a run that collapsed, since an empty line is no row."
            )
        return self.table.error(
            f"its stripes do not match the {len(self.choices.levels or ())} levels. Give one "
            "level for each stripe, in their order (--levels)."
        )

    def _find_intensity(self) -> None:
        roles, table = self.roles, self.table
        if self.levels is not None:
            numbered = roles.called(names.STRIPE) or [c for c in roles.free if self.is_whole(c)]
            fitting = [c for c in numbered if len(table.distinct(c)) == len(self.levels)]
            roles.offer("stripe", fitting[:1])
            if roles["intensity"] or not (roles["stripe"] or roles["runs"]):
                raise self.unpaired()
            return
        if not roles["intensity"] and not roles["stripe"]:
            self._guess_intensity()
        if not roles["intensity"]:
            stripe = roles["stripe"] or roles.called(names.STRIPE) or self.named(names.is_shaking)
            if stripe:
                own = [roles.answer("They are the intensities", intensity=stripe[0])]
                raise table.question(
                    f"{roles.named(stripe[:1])} seems to number the stripes. {GIVE_LEVELS}", own
                )
            numeric = [c for c in roles.free if table.is_numeric(c) and c not in self.responses]
            answers = [roles.answer(f"It is {roles.named([c])}", intensity=c) for c in numeric]
            if not table.has_header and table.width > 2 and len(numeric) == table.width:
                top = table.take(slice(1)).matrix(numeric, allow_missing=True)[0]
                is_rising = np.all(np.diff(top) > 0)
                answers[:0] = [
                    answer("The first row has the stripes' levels", levels=top.tolist())
                ] * bool(is_rising)
            raise table.question(
                "which column is the intensity? If none is, add the file that has it "
                "(--intensities), or give that of each stripe (--levels). "
                f"{table.columns_in_words}.",
                answers,
            )
        self._find_factor(roles["intensity"][0])
        roles.offer("alternative", self.shaking)

    def _find_factor(self, intensity: int) -> None:
        """An intensity that stays the same while a record is scaled is the unscaled one."""
        roles, table = self.roles, self.table
        factors = [c for c in roles.called(names.FACTOR) if table.is_numeric(c)]
        records = self.named(names.names_record)
        if len(factors) != 1 or "factor" in roles.chosen:
            return
        is_still = (
            records
            and table.count_different(records[0], intensity)
            <= table.count_different(records[0], *factors) / 2
        )
        if is_still or "unscaled" in plain_words(table.header[intensity]):
            roles.offer("factor", factors)
            text = f"The intensity is {roles.named([intensity])} times {roles.named(factors)}."
            roles.notices.add("assumed-layout", text)

    def _guess_intensity(self) -> None:
        roles = self.roles
        if found := self.shaking:
            plain = [c for c in found if not read_header(self.table.header[c]).log] or found
            plain = [c for c in plain if "unscaled" not in self.table.header[c].lower()] or plain
            roles.offer("intensity", plain[:1])
            if len(plain) > 1:
                text = f"Of {roles.named(plain)}, the first is used (--intensity)."
                roles.notices.add("assumed-layout", text)
            return
        levels = [c for c in roles.called(names.STRIPE) if c in self.unnamed]
        vague = self.unnamed
        is_pair = len(vague) == 2 and not (self.responses or roles["response"])
        is_side = self.records_across and 0 in vague
        if (
            levels
            or is_pair
            or is_side
            or (len(vague) == 1 and (self.responses or roles["response"]))
        ):
            roles.assume("intensity", (levels or vague)[0], "the intensity")

    def _find_responses(self) -> None:
        roles, table = self.roles, self.table
        if self.records_across:
            roles.offer("runs", self.records_across)
            return
        found = self.responses
        if lasting := [c for c in found if "resid" in table.header[c].lower()]:
            found = [c for c in found if c not in lasting] or found
        sorts: dict[Any, list[int]] = {}
        for column in found or self.unnamed:
            sorts.setdefault(
                names.response_scale(table.header[column]) if found else None, []
            ).append(column)
        if len(sorts) != 1:
            answers = [
                roles.answer(f"It is {roles.named(c)}"[:60], response=c) for c in sorts.values()
            ]
            raise table.question(
                f"which column is the response? {table.columns_in_words}.", answers
            )
        (columns,) = sorts.values()
        is_stripes = (
            len(table) <= _MOST_STRIPES
            and not roles["stripe"]
            and table.count_different(*roles["intensity"]) == len(table)
        )
        is_placed = any(names.names_storey(table.header[c]) for c in columns) or self.named(
            names.names_record
        )
        if len(columns) > 2 and is_stripes and not is_placed:
            if not found and table.has_header and len(columns) >= len(table):
                roles.offer("runs", columns)
                roles.notices.add(
                    "assumed-layout", f"{roles.named(columns)} were taken for records."
                )
                return
            answers = [
                roles.answer("Records, each run at every intensity", runs=columns),
                roles.answer("Storeys or directions of one run", response=columns),
            ]
            raise table.question(f"what are {roles.named(columns)}?", answers)
        if len(columns) > 1 and not found and any(table.header[c] for c in columns):
            roles.ask_which("response", columns, "the response")
        roles.offer("response", columns)
        if not found or lasting:
            roles.notices.add(
                "assumed-layout", f"The response is taken to be {roles.named(columns)}."
            )
