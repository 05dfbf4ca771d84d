"""The state of the Import page: one file, and the choices with which it is read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import param

from fragui.core.checks import InputError, attempt, counted
from fragui.formats.choices import OF_OBSERVATIONS, UNUSED, Choices
from fragui.formats.hazard.file import HazardFile
from fragui.formats.questions import Answer, TableQuestion, answer, read_or_ask
from fragui.formats.recognition import CONTENTS, Content, Understood, understand
from fragui.formats.source import Source
from fragui.formats.tables.sheets import Sheet, all_sheets, chosen_sheets
from fragui.formats.tables.table import Table
from fragui.models.origin import InputFile
from fragui.models.study import MOST_KEPT_BYTES, Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.arrival import handover
from fragui.studies.registry import taker

_EXAMPLE = Source.from_text(
    "Simulated tests of two components\n"
    "Component,State,Demand,Units,Median,Dispersion,Report\n"
    "Pump,Stops,PGA,cm/s2,440,0.40,A-12\n"
    "Pump,Slides,PGA,cm/s2,910,0.45,A-12\n"
    "Cabinet,Doors open,PGA,cm/s2,350,0.50,B-07\n"
    "Cabinet,Topples,PGA,cm/s2,780,0.55,B-07\n",
    "example.csv",
)
_OF_ONE_CONTENT = ("columns", "poe_years", "annual_rates", "states", *OF_OBSERVATIONS)


class IntakeStudy(Study):
    """Nothing here changes the other pages until `use` hands the file on."""

    found = param.ClassSelector(class_=Understood, instantiate=False)
    waiting = param.List([], doc="Files that arrived with this one, and need the step too")
    first_column = param.Integer(1, bounds=(1, None), label="Columns")

    viewing = ("first_column",)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        self._came_from = workspace.page
        super().__init__(workspace, found=understand(_EXAMPLE), **params)

    @property
    def is_example(self) -> bool:
        return self.found.source.data is _EXAMPLE.data

    @property
    def own_files(self) -> list[InputFile]:
        return (
            []
            if self.is_example
            else [InputFile.of(found.source) for found in (self.found, *self.waiting)]
        )

    @property
    def contents(self) -> list[Content]:
        """What the file may be read as. A notebook's widget takes only its own."""
        workspace = self.workspace
        tables = [content for content in CONTENTS.values() if content.known]
        if workspace.in_app:
            return tables
        return [c for c in tables if taker(c.name).load("state", "Study") in workspace.studies]

    @property
    def choices(self) -> Choices:
        return self.found.source.choices

    @property
    def content(self) -> str:
        return self.found.content.name if self.found.content else ""

    @property
    def table(self) -> Table | None:
        return self.found.roles.table if self.found.roles else None

    @derived
    def layout(self) -> Choices:
        """The choices, and a transposition that was only recognised."""
        table = self.table
        return (
            self.choices.plus(table.source.choices)
            if table and table.source.choices.transpose
            else self.choices
        )

    @derived
    def sheet(self) -> Sheet:
        """The raw cells of the table that is read, or else those of the fullest sheet."""
        table = self.table
        source = self.found.source.choosing(self.layout)
        sheets = attempt(lambda: chosen_sheets(source, separator=table.separator if table else ""))
        sheets = sheets or all_sheets(source)
        own = [sheet for sheet in sheets if table and sheet.name == table.sheet]
        return max(own or sheets, key=lambda sheet: len(sheet.rows) * sheet.width)

    @derived
    def summary(self) -> str:
        """What the file gives, if nothing stands between it and its use."""
        summary = self.found.summary
        if self.content == "hazard":
            read_or_ask(self.found.source, self._answered_hazard, HazardFile.summary)
        return str(summary)

    @property
    def problem(self) -> InputError | None:
        try:
            self.summary  # noqa: B018
        except InputError as problem:
            return problem
        return None

    def _answered_hazard(self, source: Source) -> HazardFile:
        file: HazardFile = self.found.value.as_chosen(
            replace(source.choices, measure=None, unit=None)
        )
        if not file.question:
            return file
        answers = [answer(f"Probabilities in {counted(t, 'year')}", poe_years=t) for t in (50, 1)]
        rates = [answer("Annual rates", annual_rates=True)] * (file.question == "quantity")
        raise TableQuestion(f"{file.name} does not say what its numbers are.", [*rates, *answers])

    def take(self, prepared: list[Understood]) -> None:
        """Show the first of some files, and keep the others for afterwards."""
        if self.workspace.page != "Import":
            self._came_from = self.workspace.page
        self.param.update(found=prepared[0], waiting=prepared[1:], first_column=1)

    def choose(self, choices: Choices, content: str | None = None) -> None:
        self.found = understand(
            self.found.source.choosing(choices, anew=True), content or self.content
        )

    def change(self, **changes: Any) -> None:
        """Another sheet or orientation has other columns, so the choices about those go."""
        if {"sheet", "transpose"} & set(changes):
            changes = {
                "header_row": None,
                "skip_rows": None,
                "labels": (),
                "columns": (),
                **changes,
            }
            self.first_column = 1
        self.choose(replace(self.layout, **changes))

    def read_as(self, content: str) -> None:
        kept = {k: v for k, v in self.choices.made.items() if k not in _OF_ONE_CONTENT}
        self.choose(Choices(**kept), content)

    @property
    def answers(self) -> list[Answer]:
        return getattr(self.problem, "answers", [])

    def answer(self, position: int) -> None:
        self.choose(self.layout.plus(self.answers[position].choices))

    def roles(self) -> dict[int, str]:
        """The role of each column that has one, by its number."""
        if self.found.roles:
            return dict(self.found.roles.by_number())
        return {int(name): role for role, name in self.choices.columns if name.isdecimal()}

    def place(self, number: int, role: str) -> None:
        """Give a column a role. Those that have it too keep it, if several can."""
        others = [n for n, own in self.roles().items() if own == role and n != number]
        is_shared = role == UNUSED or role in self.found.content.known.several
        gone = {str(number), self._key(number), self._raw_name(number)}
        kept = [
            p
            for p in self.choices.columns
            if p[1] not in gone and (p[0] != role or (is_shared and p[1]))
        ]
        numbers = sorted([*others, number]) if is_shared else [number]
        self.change(columns=[*kept, *((role, self._key(n)) for n in numbers)])

    def _raw_name(self, number: int) -> str:
        row = self.table and self.table.header_row
        return self.sheet.rows[row - 1][number - 1] or str(number) if row else str(number)

    def _key(self, number: int) -> str:
        table = self.table
        if table and number in table.column_numbers:
            key = table.key(table.column_numbers.index(number))
            return key if key == self._raw_name(number) else str(number)
        return str(number)

    def labels(self) -> dict[str, str]:
        """The labels that can be merged or dropped: as shown, and as a choice names them."""
        roles, table = self.found.roles, self.table
        if not roles or not table:
            return {}
        labelled = (
            "id",
            "state",
            "site",
            "variant",
            "group",
            "class",
            "outcome",
            "measure",
            "unit",
        )
        columns = [
            c for c in range(table.width) if roles.of.get(c) in labelled or not table.is_numeric(c)
        ]
        has_trials = roles["trials"] or self.choices.trials
        # Where there are trials, the outcome counts, and its numbers are no labels.
        columns = [
            c for c in columns if not (has_trials and table.is_numeric(c) and c in roles["outcome"])
        ]
        cells = {column: table.distinct(column, 20_000) for column in columns}
        return {
            f"{cell[:40]} ({table.names[column][:20]})": f"{table.key(column)}:{cell}"
            for column in columns
            if len(cells[column]) <= 200
            for cell in cells[column]
        }

    def relabel(self, key: str, new: str) -> None:
        """Labels all change at once, so those that were merged into this one must follow it."""
        table = self.found.roles.table
        column = next(k for k in map(table.key, range(table.width)) if key.startswith(f"{k}:"))
        old = key.removeprefix(f"{column}:")
        labels = {
            k: new if v == old and k.startswith(f"{column}:") else v for k, v in self.choices.labels
        }
        if any(old in row for row in self.sheet.rows) or labels == dict(self.choices.labels):
            labels[key] = new
        self.change(labels=labels)

    def use(self) -> None:
        if self.problem:
            raise self.problem
        handover(self.workspace, self.found)()
        if self.waiting:
            self.take(self.waiting)
            self.workspace.page = "Import"

    def discard(self) -> None:
        page = "Import" if self.waiting else self._came_from
        self.take(self.waiting or [understand(_EXAMPLE)])
        self.workspace.page = page

    def save(self) -> dict[str, Any]:
        files = [] if self.is_example else [self.found, *self.waiting]
        kept = [found for found in files if len(found.source.data) <= MOST_KEPT_BYTES]
        return {"files": [[found.source, found.content and found.content.name] for found in kept]}

    def restore(self, saved: Mapping[str, Any]) -> None:
        files = [understand(source, content) for source, content in saved["files"]]
        self.take(files or [self.found])
