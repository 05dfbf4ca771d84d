"""The observations on the Fit page: their source, and how it is read."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import param

from fragui.core.checks import InputError, attempt
from fragui.core.memo import Memo
from fragui.demo.observations import example_source
from fragui.fitting.kinds import KINDS
from fragui.fitting.observations import Observations, check_thresholds
from fragui.formats.observations.columns import Columns, recognise
from fragui.formats.observations.reader import column_names, observations_in, observations_table
from fragui.formats.source import Source
from fragui.formats.tables.table import Table
from fragui.models.parameters import Chosen, Inputs

COLUMN_CHOICES = ("kind", "intensity", "outcome", "trials", "group")
CHOICES = (*COLUMN_CHOICES, "states", "thresholds", "measure", "unit")
_EDITED = " (edited)"


def without_flags(message: str) -> str:
    """Messages name the command's flags, for which the page has inputs."""
    return re.sub(r" \(--[^)]*\)", "", message)


def typed_names(typed: Any) -> list[str] | None:
    """Return the names in a list, or in a text with commas between them; None if there are none."""
    names = typed.split(",") if isinstance(typed, str) else typed or ()
    return [str(name).strip() for name in names if str(name).strip()] or None


class FitData(Inputs):
    """A table and the choices about it. A choice of None is left to be recognised."""

    source = param.Parameter(doc="A Source, or in a notebook a tuple of Observations")
    kind = param.Parameter(None, label="Kind")
    intensity = param.Parameter(None, label="Intensity")
    outcome = param.Parameter(None, label="Outcome")
    trials = param.Parameter(None, label="Trials")
    group = param.Parameter(None, label="Group by")
    states = Chosen(None, typed_names, label="States")
    thresholds = Chosen(None, label="Thresholds")
    measure = param.Parameter(None, label="Measure")
    unit = param.Parameter(None, label="Unit")

    def __init__(self) -> None:
        super().__init__(source=example_source("stripes"))
        self.memo = Memo(without_flags)
        #: What `save` gave before the last load or edit.
        self.previous: dict[str, Any] | None = None

    @classmethod
    def read(cls, source: Source | tuple[Observations, ...], **choices: Any) -> "FitData":
        """Do the slow part of loading, on any thread. What the user can settle is no error."""
        data = cls()
        data.param.update(source=source, **choices)
        if isinstance(source, Source) and (columns := data.columns).is_something_else:
            raise source.error(columns.question)
        attempt(lambda: data.groups)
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
        if observations_table(source).header != self.table.header:
            raise InputError("That would break the table. Keep numbers in the columns of numbers.")
        self.previous = self.save()
        self.source = source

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
        return self.memo(observations_table, self.source)

    @property
    def columns(self) -> Columns:
        chosen = {name: getattr(self, name) for name in COLUMN_CHOICES}
        return self.memo(recognise, self.table, **chosen)

    @property
    def groups(self) -> tuple[Observations, ...]:
        if not self.has_table:
            return tuple(self.source)
        details = {name: getattr(self, name) for name in CHOICES if name not in COLUMN_CHOICES}
        if self.outcome_holds != "loss":
            details["thresholds"] = None
        return self.memo(observations_in, self.table, self.columns, **details)

    def in_effect(self, name: str) -> Any:
        """Return a choice as it was made or, failing that, as it was recognised."""
        if (chosen := getattr(self, name)) is not None:
            return chosen
        with suppress(InputError):
            if name in ("measure", "unit"):
                return getattr(self.groups[0], name)
            if name == "kind":
                return self.columns.kind and self.columns.kind.name
            found = column_names(self.table, self.columns)[name]
            return found if name == "outcome" else "".join(found)
        return None

    @property
    def outcome_holds(self) -> str | None:
        kind = KINDS.get(self.in_effect("kind"))
        return kind.outcome if kind else None

    def check_thresholds(self, thresholds: Any) -> list[float] | None:
        if isinstance(thresholds, str):
            if re.search(r"\d,\d", thresholds) and " " in thresholds.strip():
                raise InputError("Write each threshold without commas in it, as 10000 or 1e4.")
            thresholds = thresholds.replace(",", " ").replace(";", " ").split() or None
        return None if thresholds is None else check_thresholds(thresholds).tolist()
