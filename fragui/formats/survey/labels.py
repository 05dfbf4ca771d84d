"""The labels of a survey's states and classes, and the choices that merge, order or drop them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragui.core.checks import attempt
from fragui.formats.observations.outcomes import damage_states
from fragui.formats.source import Source
from fragui.formats.survey.buildings import labels_in
from fragui.formats.survey.columns import BUILDING_ROLES, site_roles
from fragui.formats.survey.sites import read_sites
from fragui.formats.tables.cells import is_blank
from fragui.formats.tables.table import Table


@dataclass(frozen=True, eq=False)
class Labels:
    """One column as the file has it, before the labels that its `source` has chosen."""

    source: Source
    table: Table
    column: int

    @classmethod
    def of(cls, source: Source, role: str) -> "Labels | None":
        plain = replace(source.choices, labels=(), columns=())
        table = read_sites(source.choosing(plain, anew=True))
        # With every row, but with the names and the roles that were chosen.
        names = [pair for pair in source.choices.labels if pair[1] and pair[0] in table.header]
        named = read_sites(source.choosing(replace(source.choices, labels=tuple(names)), anew=True))
        if (column := site_roles(named, BUILDING_ROLES).one(role)) is None:
            return None
        return cls(source, table, table.column_numbers.index(named.column_numbers[column]))

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many buildings have each label, from the most down."""
        return dict(Counter(labels_in(self.table, self.column)).most_common())

    def _meant_by(self, key: str) -> str | None:
        for colon in (at for at, sign in enumerate(key) if sign == ":"):
            if self.table.lookup(key[:colon]) == self.column:
                label = key[colon + 1 :]
                return label if label in self.counts else label.removesuffix(".0")
        return key if key in self.counts and not self.table.is_numeric(self.column) else None

    @cached_property
    def now(self) -> dict[str, str]:
        """What each label has become, which is empty if its buildings are left out."""
        chosen = {self._meant_by(old): new for old, new in self.source.choices.labels}
        return {label: chosen.get(label, "" if is_blank(label) else label) for label in self.counts}

    @cached_property
    def states(self) -> dict[str, int | None]:
        """The state that each label gives, if any."""
        cells = np.array(list(self.now.values()), dtype=object)
        distinct = replace(
            self.table.select([self.column]), columns=(cells,), row_numbers=np.arange(len(cells))
        )
        found = attempt(lambda: damage_states(distinct, 0, self.source.choices.states)[0])
        ranks = np.full(len(cells), np.nan) if found is None else found
        return {k: None if np.isnan(n) else int(n) for k, n in zip(self.now, ranks, strict=True)}

    def renamed(self, names: Mapping[str, str]) -> Source:
        """Return the source with these labels changed. An empty name leaves its buildings out."""
        choices, key = self.source.choices, self.table.key(self.column)
        kept = [pair for pair in choices.labels if self._meant_by(pair[0]) not in names]
        new = [
            (f"{key}:{old}", name)
            for old, name in names.items()
            if name != old and (name or not is_blank(old))
        ]
        return self.source.choosing(replace(choices, labels=(*kept, *new)), anew=True)

    def ordered(self, states: Mapping[str, int | None]) -> Source:
        """Return the source with some labels in other states, and the rest where they are."""
        every = self.states | dict(states)
        source = self.renamed({k: "" if n is None else f"DS{n}" for k, n in every.items()})
        return source.choosing(replace(source.choices, states=None), anew=True)
