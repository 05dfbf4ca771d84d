"""What the names in a file's tables say that it holds, before any reader has tried it."""

import re
from functools import cached_property

import numpy as np

from fragui.formats.contents import known_numbers
from fragui.formats.fragility.parameters import column_parameters
from fragui.formats.hazard.plain.rows import with_axis_header
from fragui.formats.hazard.reader import names_hazard
from fragui.formats.hazard.site_rows import find_axes
from fragui.formats.headers import read_header, read_titles
from fragui.formats.observations.grid import grid_columns
from fragui.formats.observations.meanings import Meaning, meaning_of
from fragui.formats.observations.outcomes import are_shares, header_rank
from fragui.formats.observations.reader import names_outcome, runs_sideways
from fragui.formats.roles import plain_words
from fragui.formats.survey.columns import BUILDING_ROLES, recordings, site_roles
from fragui.formats.tables.reader import side_names, turned
from fragui.formats.tables.table import Table

_OF_FRAGILITY = re.compile(
    r"\b(fragilit\w*|theta|θ|beta|β|dispersion|capacity|slight|moderate|extensive|complete"
    r"|collapses?|damage|limit state|^state$|[dl]s ?\d?|taxonomy|typology"
    r"|^median \w+|(log|ln) std)\b"
)


class Clues:
    def __init__(self, tables: list[Table]) -> None:
        self.tables = tables
        self._names = [
            name for table in tables[:50] for name in (*table.header, *side_names(table))
        ]

    @cached_property
    def contents(self) -> list[str]:
        """Those, other than curves, that the headers speak of."""
        upright = (turned(table) if runs_sideways(table) else table for table in self.tables[:50])
        return [content for table in upright for content in _named_by(table)]

    @cached_property
    def name_hazard(self) -> bool:
        """A probability alone could be that of damage."""
        titles = [line for table in self.tables for line in table.preamble]
        quantities = [read_header(name).quantity for name in self._names]
        return (
            any(q.years or q.kind in ("rate", "return period") for q in quantities)
            or "hazard" in " ".join([*self._names, *titles]).lower()
            or read_titles(titles).quantity.kind in ("rate", "return period")
            or (
                not self.contents
                and not self.name_fragility
                and any(names_hazard(with_axis_header(table)) for table in self.tables)
            )
        )

    @cached_property
    def name_fragility(self) -> bool:
        return any(_OF_FRAGILITY.search(plain_words(name)) for name in self._names)


def _named_by(table: Table) -> list[str]:
    found, sites, grid = [], site_roles(table, BUILDING_ROLES), grid_columns(table)
    outcomes = [column for column, name in enumerate(table.header) if names_outcome([name])]
    is_grid = grid["probability"] and "area" in " ".join(table.header).lower()
    if sites["longitude"] and sites["latitude"]:
        if sites["state"] and not any(recording.measure for recording in recordings(table)):
            found.append("survey")
        elif not outcomes and not is_grid and recordings(table) and not find_axes(table):
            found.append("stations")
    if is_grid:
        found.append("grid")
    meanings = set(map(meaning_of, table.header))
    has_level = meanings & {Meaning.INTENSITY, Meaning.LEVEL, Meaning.CAPACITY}
    has_total = Meaning.TRIALS in meanings and (
        outcomes or has_level or Meaning.FRACTION in meanings
    )
    # A long table may give the median intensity at each building.
    parameters = {meaning.role for meaning in column_parameters(table).values()}
    has_curves = Meaning.FRACTION in meanings or (
        len(table) <= 30 and parameters & {"median", "beta"}
    )
    observed = {column: _is_observed(table, column) for column in outcomes}
    is_observed = any(observed.values()) and all(
        observed[c] for c in outcomes if not table.is_numeric(c)
    )
    if has_total or (is_observed and has_level and not has_curves):
        found.append("observations")
    return found


def _is_observed(table: Table, column: int) -> bool:
    """A fragility model names each state once, or has fractions under the names of its states."""
    if not table.is_numeric(column):
        return len(table.distinct(column)) < len(table)
    if meaning_of(table.header[column]) in (Meaning.LOSS, Meaning.CAPACITY):
        return True
    is_count = not are_shares(table, [column]) and not np.any(known_numbers(table, column) % 1)
    return is_count or header_rank(table.header[column]) == 0
