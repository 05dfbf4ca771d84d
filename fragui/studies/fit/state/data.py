"""The observations on the Fit page: their source, and how it is read."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import param

from fragui.core.checks import InputError, attempt
from fragui.core.memo import Memo
from fragui.demo.observations import example_source
from fragui.fitting.analyses.responses import Analyses, Responses
from fragui.fitting.kinds import Kind
from fragui.fitting.observations import Observations
from fragui.formats.observations.analyses.layout import with_levels_as_header
from fragui.formats.observations.columns import Columns
from fragui.formats.observations.groups import USUAL, Conventions
from fragui.formats.observations.reader import (
    ObservationsFile,
    find_columns,
    groups_of,
    observations_source,
    observations_table,
)
from fragui.formats.observations.uncertainty import needs_centre
from fragui.formats.questions import without_flags
from fragui.formats.source import Source
from fragui.formats.tables.table import Table
from fragui.models.origin import Origin
from fragui.models.parameters import Chosen, Inputs, typed_names, typed_thresholds

CHOICES = (
    "kind",
    "intensity",
    "outcome",
    "trials",
    "group",
    "states",
    "thresholds",
    "measure",
    "unit",
)
_EDITED = " (edited)"


class FitData(Inputs):
    """A table and the choices about it. A choice of None is left to the source's own."""

    source = param.Parameter(doc="A Source, or in a notebook a tuple of Observations")
    kind = param.Parameter(None, label="Kind")
    intensity = param.Parameter(None, label="Intensity")
    outcome = param.Parameter(None, label="Outcome")
    trials = param.Parameter(None, label="Trials")
    group = param.Parameter(None, label="Group by")
    states = Chosen(None, typed_names, label="States")
    thresholds = Chosen(None, typed_thresholds, label="Thresholds")
    measure = param.Parameter(None, label="Measure")
    unit = param.Parameter(None, label="Unit")
    inclusive = param.Boolean(False, label="Equal to a threshold counts (≥)")
    intensity_is_median = param.Boolean(False, label="Table gives")
    edited_from = param.Parameter(None, doc="The saved `Origin` of the table before any edit")

    def __init__(self) -> None:
        super().__init__(source=example_source("stripes"))
        self.memo = Memo(without_flags)
        #: What `save` gave before the last load or edit.
        self.previous: dict[str, Any] | None = None

    @classmethod
    def read(cls, source: Source | tuple[Any, ...], **choices: Any) -> "FitData":
        """Do the slow part of loading, on any thread. What the user can settle is no error."""
        data = cls()
        data.param.update(source=source, **choices)
        if isinstance(source, Source) and (columns := data.columns).is_something_else:
            columns.roles.settle()
        attempt(lambda: data.groups)
        return data

    @classmethod
    def of(cls, source: Source, file: ObservationsFile) -> "FitData":
        """Take a file that has been read already."""
        data = cls()
        data.source = source
        data.memo.keep(file.columns, find_columns, source)
        data.memo.keep(file.groups, groups_of, file.columns, data.loss_thresholds, USUAL)
        return data

    def adopt(self, other: "FitData") -> None:
        self.previous, self.memo = self.save(), other.memo
        self.restore(other.save())

    def edit(self, rows: Sequence[Sequence[str]]) -> None:
        """Replace the table's cells, and keep the way in which it is read."""
        text = io.StringIO()
        header = [self.table.header] if self.table.has_header else []
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows([*header, *rows])
        source = Source.from_text(text.getvalue(), self.title.removesuffix(_EDITED) + _EDITED)
        # The new text has the table's own cells, so only the choices about their meaning remain.
        table = replace(self.table, column_numbers=tuple(range(1, self.table.width + 1)))
        columns = [(role, table.key(c)) for c, role in enumerate(table.roles) if role]
        columns += [pair for pair in self.source.choices.columns if not pair[1]]
        layout = {
            "intensities": None,
            "shakemap": None,
            "sheet": None,
            "transpose": False,
            "header_row": None,
            "skip_rows": None,
        }
        if not self.table.is_joined:
            del layout["intensities"]  # It has the stripes' levels, and is no part of these cells.
        source = source.choosing(replace(self.source.choices, **layout, labels=(), columns=columns))
        if with_levels_as_header(observations_table(source)).header != self.table.header:
            raise InputError("That would break the table. Keep numbers in the columns of numbers.")
        self.previous = self.save()
        first = self.edited_from or Origin.of("Fit", self.source).save()
        self.param.update(source=source, edited_from=first)

    def restore(self, saved: Mapping[str, Any]) -> None:
        Origin.restored(saved.get("edited_from"))
        super().restore({"edited_from": None, **USUAL._asdict(), **saved})

    def undo(self) -> None:
        if self.previous is not None:
            earlier, self.previous = self.previous, self.save()
            self.restore(earlier)

    @property
    def has_table(self) -> bool:
        return isinstance(self.source, Source)

    @property
    def title(self) -> str:
        return str(self.source.name) if self.has_table else "Your observations"

    @property
    def table(self) -> Table:
        if not self.has_table:
            raise InputError("These observations were given as numbers, not as a table.")
        return self.columns.table

    @property
    def chosen_source(self) -> Source:
        """The source with every choice in it, as the import step takes it."""
        given = {name: getattr(self, name) for name in CHOICES}
        return observations_source(self.source, **given)

    @property
    def columns(self) -> Columns:
        given = {name: getattr(self, name) for name in CHOICES if name != "thresholds"}
        # That there are thresholds can decide the reading, but a slider must not start it anew.
        given["thresholds"] = (
            (1.0,) if self.thresholds and not self.source.choices.thresholds else None
        )
        return self.memo(find_columns, self.memo(observations_source, self.source, **given))

    @property
    def groups(self) -> tuple[Observations, ...] | tuple[Analyses, ...]:
        if not self.has_table:
            return tuple(self.source)
        return self.memo(groups_of, self.columns, self.loss_thresholds, self.conventions)

    @property
    def conventions(self) -> Conventions:
        """Those that bear on this table; the page hides the inputs of the others."""
        return Conventions(
            self.inclusive and self.outcome_holds == "loss",
            self.intensity_is_median and self.needs_centre,
        )

    @property
    def needs_centre(self) -> bool:
        return bool(attempt(lambda: needs_centre(self.table)))

    @property
    def loss_thresholds(self) -> Sequence[float] | None:
        given = self.thresholds or self.source.choices.thresholds
        return given if self.outcome_holds == "loss" else None

    @property
    def runs(self) -> Responses | None:
        """The first group, if the data are responses."""
        groups = attempt(lambda: self.groups)
        return groups[0] if groups and isinstance(groups[0], Responses) else None

    @property
    def given_thresholds(self) -> list[float]:
        return list(self.thresholds or (self.has_table and self.source.choices.thresholds) or ())

    @property
    def response_thresholds(self) -> list[float]:
        """Those that were given or, to start from, the middle response."""
        if self.given_thresholds or (runs := self.runs) is None:
            return self.given_thresholds
        return [float(f"{np.median(runs.standing):.1g}") if runs.standing.any() else math.inf]

    @property
    def state_names(self) -> Sequence[str] | None:
        names: Sequence[str] | None = self.states or (
            self.source.choices.states if self.has_table else None
        )
        return names

    @property
    def kind_found(self) -> Kind | None:
        kind: Kind | None = attempt(lambda: self.columns.kind) if self.has_table else None
        return kind

    @property
    def outcome_holds(self) -> str | None:
        return self.kind_found.outcome if self.kind_found else None
