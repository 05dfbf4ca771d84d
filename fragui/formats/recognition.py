"""Telling what any file holds, and reading it as that, for `fragui show` and the app."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fragui.core.checks import InputError, attempt
from fragui.formats.choices import OF_OBSERVATIONS, UNUSED, Choices
from fragui.formats.clues import Clues
from fragui.formats.demand import (
    DEMAND_ROLES,
    demand_roles,
    demand_summary,
    names_demand,
    read_demand,
)
from fragui.formats.fragility import median_table
from fragui.formats.fragility.columns import FRAGILITY_ROLES
from fragui.formats.fragility.finding import fragility_roles
from fragui.formats.fragility.reader import models_summary, read_fragility
from fragui.formats.fragility.reading import NotFragilityError
from fragui.formats.hazard.file import HazardFile
from fragui.formats.hazard.raw import UnrecognisedError
from fragui.formats.hazard.reader import hazard_roles, listing_format, open_hazard
from fragui.formats.hazard.sites import HAZARD_ROLES
from fragui.formats.hazard.weights import holds_realizations
from fragui.formats.loss.columns import CONSEQUENCE_ROLES, VULNERABILITY_ROLES
from fragui.formats.loss.consequences import (
    consequences_summary,
    holds_consequences,
    plain_consequence_roles,
    read_consequences,
)
from fragui.formats.loss.reader import (
    function_roles,
    holds_vulnerability,
    read_vulnerability,
    vulnerability_summary,
)
from fragui.formats.observations.analyses.recognition import names_analyses
from fragui.formats.observations.columns import OBSERVATION_ROLES
from fragui.formats.observations.grid import GRID_ROLES, Grid, grid_roles, read_grid
from fragui.formats.observations.reader import ObservationsFile, find_columns, open_observations
from fragui.formats.quantities import RETURN_PERIODS, UNKNOWN
from fragui.formats.questions import TableQuestion
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.shakemap import GridFile, is_shakemap, open_grid
from fragui.formats.source import PASTED, Source
from fragui.formats.survey import parts
from fragui.formats.survey.columns import BUILDING_ROLES, STATION_ROLES
from fragui.formats.survey.rupture import RuptureFile, is_xml_rupture, rupture_contents
from fragui.formats.survey.station_list import is_station_list
from fragui.formats.tables.reader import main_table, read_tables
from fragui.formats.tables.sheets import LARGE_BYTES, all_sheets

_GEOJSON = re.compile(rb'"(Feature\w*|\w*Polygon|Point|\w*LineString)"')


@dataclass(frozen=True)
class Content:
    """One kind of file. Its `name` is that of `fragui show --as`."""

    name: str
    title: str
    read: Callable[[Source], Any]
    summary: Callable[[Any], str]
    #: Neither is given for a file that is never a table.
    known: RoleSet | None = None
    roles: Callable[[Source], Roles] | None = None


CONTENTS = {
    content.name: content
    for content in (
        Content(
            "hazard", "Hazard curves", open_hazard, HazardFile.summary, HAZARD_ROLES, hazard_roles
        ),
        Content(
            "fragility",
            "Fragility functions",
            read_fragility,
            models_summary,
            FRAGILITY_ROLES,
            fragility_roles,
        ),
        Content(
            "observations",
            "Observations or analyses",
            open_observations,
            ObservationsFile.summary,
            OBSERVATION_ROLES,
            lambda source: find_columns(source).roles,
        ),
        Content(
            "survey",
            "A survey's buildings",
            parts.read_buildings,
            parts.SiteFile.summary,
            BUILDING_ROLES,
            parts.building_roles,
        ),
        Content(
            "stations",
            "A survey's stations",
            parts.read_stations,
            lambda file: file.summary(),
            STATION_ROLES,
            parts.station_roles,
        ),
        Content("rupture", "A rupture", rupture_contents, RuptureFile.summary),
        Content("shakemap", "A ShakeMap's grid", open_grid, GridFile.summary),
        Content(
            "demand", "A demand model", read_demand, demand_summary, DEMAND_ROLES, demand_roles
        ),
        Content("grid", "A liquefaction grid", read_grid, Grid.summary, GRID_ROLES, grid_roles),
        Content(
            "vulnerability",
            "Vulnerability functions",
            read_vulnerability,
            vulnerability_summary,
            VULNERABILITY_ROLES,
            function_roles,
        ),
        Content(
            "consequences",
            "Consequences",
            read_consequences,
            consequences_summary,
            CONSEQUENCE_ROLES,
            plain_consequence_roles,
        ),
    )
}


@dataclass(frozen=True, eq=False)
class Understood:
    """A source with what was read from it, or with the `problem` that stands in the way."""

    source: Source
    content: Content | None
    value: Any = None
    problem: InputError | None = None

    @property
    def result(self) -> Any:
        if self.problem:
            raise self.problem
        return self.value

    @cached_property
    def summary(self) -> str:
        value = self.result
        return self.content.summary(value) if self.content else ""

    @cached_property
    def is_table(self) -> bool:
        """Whether it has cells, to which the user could give roles."""
        source = self.source
        return bool(attempt(lambda: not listing_format(source) and all_sheets(source)))

    @cached_property
    def roles(self) -> Roles | None:
        """The columns' roles, as far as they are known."""
        find, source = self.content and self.content.roles, self.source
        if not find or not self.is_table:
            return None
        if (
            source.kind == "text"
            and len(source.utf8) > LARGE_BYTES
            and not (source.choices.transpose or source.choices.intensities)
        ):
            head = source.utf8[: source.utf8.rfind(b"\n", 0, LARGE_BYTES // 10) + 1]
            names = [pair for pair in source.choices.labels if pair[0].encode() in head[:5000]]
            source = Source(source.name, head, replace(source.choices, labels=tuple(names)))
        found: Roles | None = attempt(lambda: find(source))
        return found

    @property
    def command(self) -> str:
        """The command that reads the file in the same way."""
        name = "FILE" if self.source.name == PASTED else shlex.quote(self.source.name)
        kind = f" --as {self.content.name}" if self.content else ""
        return f"fragui show {name}{kind} {self.source.choices.flags()}".strip()


def understand(source: Source, name: str | None = None) -> Understood:
    """Read a source as the content with this name, or as whichever it turns out to hold."""
    if name:
        try:
            return Understood(source, CONTENTS[name], CONTENTS[name].read(source))
        except InputError as problem:
            return Understood(source, CONTENTS[name], problem=problem)
    try:
        return _recognise(source)
    except InputError as problem:
        return Understood(source, None, problem=problem)


def _recognise(source: Source) -> Understood:
    if listing_format(source) or source.choices.hazard_files or source.choices.curves_are:
        return understand(source, "hazard")
    if holds_realizations(source):
        return understand(source, "hazard")
    if is_shakemap(source):
        return understand(source, "shakemap")
    if is_station_list(source):
        return understand(source, "stations")
    if is_xml_rupture(source) or (source.kind == "json" and _GEOJSON.search(source.utf8[:5000])):
        return understand(source, "rupture")
    clues = Clues([] if source.kind in ("xml", "json") else read_tables(source, head=True))
    able = _allowed_by(source.choices)
    if "vulnerability" in able and holds_vulnerability(source):
        return understand(source, "vulnerability")
    if "consequences" in able and holds_consequences(source):
        return understand(source, "consequences")
    named = next(filter(able.__contains__, clues.contents), None)
    if not {"hazard", "fragility"} <= set(able):
        return understand(source, named or able[0])
    # The fragility readers are the strictest, and those of hazard curves take the most.
    models = understand(source, "fragility")
    if any(map(names_demand, clues.tables[:50])):
        return understand(source, "demand")
    if any(names_analyses(table, firmly=not models.problem) for table in clues.tables[:50]):
        return understand(source, "observations")
    if not models.problem or any(map(median_table.recognises, clues.tables)):
        return models
    is_faulty = not isinstance(models.problem, NotFragilityError)
    other = understand(source, named) if named else models if is_faulty else None
    # Stripes often stand beside their return periods.
    is_outcome = named == "observations" and clues.name_fragility
    if other and not other.problem and (is_outcome or not clues.name_hazard):
        return other
    curves = understand(source, "hazard")
    # A `lambda` beside a `zeta` is no rate.
    is_asked = isinstance(models.problem, TableQuestion) and not named
    if is_asked and not curves.problem and not curves.value.falls_steeply:
        return models
    if not curves.problem and (clues.name_hazard or _is_likely(curves.value, clues, other)):
        return curves
    if other and (named or not clues.name_hazard):
        return other
    # Neither reads it, so the refusal is that of the kind that was meant.
    is_meant = clues.name_fragility and not clues.name_hazard
    if is_meant or getattr(curves.problem, "is_fragility", False):
        return models
    if clues.name_hazard or (curves.problem and not isinstance(curves.problem, UnrecognisedError)):
        return curves
    raise source.error(
        "no hazard curve, fragility model or observations were recognised in it. "
        f"{main_table(clues.tables).columns_in_words}. Say what it holds (--as), and give its "
        "columns their roles (--column ROLE=NAME)."
    )


def _is_likely(file: HazardFile, clues: Clues, rival: Understood | None) -> bool:
    """Without names, any two columns of which one falls, or reaches 100, would pass for a curve."""
    if rival or clues.name_fragility:
        return file.parts[0].usual_quantity != RETURN_PERIODS and file.falls_steeply
    is_stated = any(part.quantity != UNKNOWN for part in file.parts)
    is_bare = all(
        table.is_numeric(column) for table in clues.tables for column in range(table.width)
    )
    return is_stated or is_bare or file.falls_steeply


def _allowed_by(choices: Choices) -> list[str]:
    """The contents that have every role that was chosen. A reader refuses one that none has."""
    if set(OF_OBSERVATIONS) & set(choices.made):
        return ["observations"]
    chosen = {role for role, _ in choices.columns} - {UNUSED}
    tables = [content for content in CONTENTS.values() if content.known]
    shared = {c.name: len(chosen & set(c.known.titles if c.known else ())) for c in tables}
    return [name for name, count in shared.items() if count == max(shared.values())]
