"""The role of each column of a table, and the account of those that have none."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.labels import simplify
from fragui.core.measures import canonical_unit, customary_unit, dimension_of
from fragui.core.notices import Caveats
from fragui.formats.choices import UNUSED
from fragui.formats.contents import (
    is_distribution,
    is_ground_motion,
    is_lognormal,
    is_measure,
    is_unit,
    share_of,
)
from fragui.formats.headers import measure_in
from fragui.formats.questions import Answer, answer
from fragui.formats.tables.table import Table


class RoleSet(NamedTuple):
    """The roles in one kind of table, each with its name in words."""

    titles: Mapping[str, str]
    #: Those that more than one column can have.
    several: tuple[str, ...] = ()


SCALE_ROLES = {"measure": "Measure", "unit": "Unit"}
_OF_INTENSITY = r"(im|iml|intensity|demand|edp|median|level)"
_OF_SOMETHING_ELSE = (
    r"(.* )?(desc\w*|comments?|mode|governing|costs?|price|repair|(quantity|qty) units?)( .*)?"
)
_OF_CURVE = (
    r"((prob\w*|damage|fragility|capacity) )?(dist\w*|cdf|family|function|curve|form|shape).*"
)
_SPECTRAL = re.compile(r"\bsa\b")
# Columns that change what the others mean: their usual names, and the test of a cell.
_TELLING = {
    "distribution": (r"(distribution|dist)( type| family)?|cdf( type)?", is_distribution),
    "unit": (rf"(?=.*\bunits?\b).*\b{_OF_INTENSITY}\b.*|units?( of meas\w*)?|uom", is_unit),
    "measure": (
        r"(?!.*(unit|locat|direct|offset|sensitiv))(.* )?(imt?|edp|demand|intensity measure)( .*)?"
        r"|measure( type)?|(response )?(param(eter)?|metric)",
        is_measure,
    ),
}


class Roles:
    """The user's choices come first, and what is recognised fills the rest.

    Nothing raises until `settle`, so that a page can show the roles beside the question.
    """

    def __init__(self, table: Table, known: RoleSet) -> None:
        self.table, self.known = table, known
        self.of = {column: role for column, role in enumerate(table.roles) if role}
        self.chosen = {role for role, _ in table.source.choices.columns} | set(self.of.values())
        self.notices = Caveats()
        self.problem: InputError | None = None
        if unknown := [repr(role) for role in self.chosen - {*known.titles, UNUSED}]:
            roles = listing([*known.titles, UNUSED], 20)
            self.refuse(
                table.source.error(f"no column can be {listing(unknown)}. Choose from {roles}.")
            )
        for role in self.chosen - set(known.several):
            if len(self[role]) > 1:
                self.refuse(table.error(f"{self.named(self[role])} cannot both be the {role}."))

    def __getitem__(self, role: str) -> list[int]:
        return [column for column, own in self.of.items() if own == role]

    def one(self, role: str) -> int | None:
        return next(iter(self[role]), None)

    @property
    def free(self) -> list[int]:
        return [column for column in range(self.table.width) if column not in self.of]

    @property
    def unused(self) -> list[int]:
        """The free columns that hold anything."""
        return [column for column in self.free if self.table.distinct(column, 1000)]

    def named(self, columns: Iterable[int]) -> str:
        return listing([repr(self.table.names[column][:40]) for column in columns], 8)

    def called(self, pattern: str) -> list[int]:
        """The free columns whose names, as plain words, match a pattern."""
        return [c for c in self.free if re.fullmatch(pattern, plain_words(self.table.header[c]))]

    def offer(self, role: str, columns: Iterable[int | None]) -> None:
        """Give a role to those columns that are free, unless the user has placed it."""
        if role not in self.chosen:
            self.of |= {c: role for c in columns if c is not None and c not in self.of}

    def assume(self, role: str, column: int, what: str) -> None:
        self.offer(role, [column])
        self.notices.add("assumed-layout", f"{self.named([column])} was taken for {what}.")

    def refuse(self, problem: InputError) -> None:
        self.problem = self.problem or problem

    def ask(self, asked: str, answers: Sequence[Answer] = ()) -> None:
        self.refuse(self.table.question(asked, answers))

    def answer(self, label: str, **roles: int | Sequence[int]) -> Answer:
        """An answer that gives these roles to these columns."""
        keys = {
            role: list(map(self.table.key, np.atleast_1d(c).tolist())) for role, c in roles.items()
        }
        return answer(label, columns=keys)

    def ask_which(self, role: str, columns: Sequence[int], what: str) -> None:
        answers = [self.answer(f"It is {self.named([c])}", **{role: c}) for c in columns]
        self.ask(f"{self.named(columns)} could each be {what}. Which is it?", answers)

    def ask_about(self, column: int, holds: str, role: str | None, meaning: str = "") -> None:
        """Ask whether a column that would be passed over has a role."""
        using = [self.answer(meaning or f"It gives the {role}", **{role: column})] if role else []
        self.ask(
            f"{self.named([column])} {holds}, which could change the result. How is it read?",
            [*using, self.answer("It is not used", unused=column)],
        )

    def find_telling(self, *wanted: str, reserved: Iterable[int] = ()) -> None:
        """Find the columns of units, measures or distributions, by their names or their cells.

        Those that are `reserved` have names that say otherwise.
        """
        table, reserved = self.table, {*reserved, *self.called(_OF_SOMETHING_ELSE)}
        for role in (role for role in wanted if role not in self.chosen):
            names, test = _TELLING[role]
            named = [c for c in self.called(names) if not table.is_numeric(c) and c not in reserved]
            held = [c for c in self.free if c not in reserved and share_of(table, c, test) >= 0.5]
            found = [c for c in named if c in held] or held + [c for c in named if c in self.unused]
            found = [column for column in dict.fromkeys(found) if self._could_be(role, column)]
            if len({tuple(table.distinct(column, 1000)) for column in found}) > 1:
                self.ask_which(role, found, f"the {role}")
            self.offer(role, found[:1])

    def _could_be(self, role: str, column: int) -> bool:
        """Beside a `Median Sa`, an EDP and its unit are the response, and a soil may be normal."""
        table, name = self.table, plain_words(self.table.header[column])
        if role == "distribution":
            return bool(share_of(table, column, is_lognormal) or re.fullmatch(_OF_CURVE, name))
        numeric = [table.header[c] for c in range(table.width) if table.is_numeric(c)]
        if name == "edp" and any("im" in plain_words(other).split() for other in numeric):
            return False
        shaking = {
            measure_in(n) or "PGA"
            for n in numeric
            if measure_in(n) or _SPECTRAL.search(plain_words(n))
        }
        if not shaking - {"Htot"} or re.fullmatch(
            r"((im|iml|intensity) )?(units?|measure|type)|imt?", name
        ):
            return True
        if role == "measure":
            return share_of(table, column, is_ground_motion) >= 0.5
        kinds = {dimension_of(customary_unit(measure)) for measure in shaking}
        return bool(
            share_of(table, column, lambda cell: dimension_of(canonical_unit(cell)) in kinds)
        )

    def settle(self) -> None:
        """Raise what is still open."""
        if self.problem:
            raise self.problem

    def by_number(self) -> dict[int, str]:
        """Each role by its column's number in the source."""
        return {self.table.column_numbers[column]: role for column, role in self.of.items()}


def plain_words(name: str) -> str:
    """Reduce a name to lower-case words, splitting those that are run together in capitals."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("#", " number ")
    return simplify(re.sub(r">=|≥|>", " above ", spaced))
