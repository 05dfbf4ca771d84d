"""The Import page's inputs, each of which is one of the file's choices."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragui.core.checks import InputError, attempt, positive
from fragui.fitting.kinds import KINDS
from fragui.formats.choices import row_numbers
from fragui.formats.observations.reader import find_columns
from fragui.formats.shakemap import is_shakemap
from fragui.formats.source import Source
from fragui.formats.tables.sheets import all_sheets
from fragui.models.parameters import typed_names, typed_thresholds
from fragui.studies.intake.page.cells import COLUMNS_AT_ONCE
from fragui.studies.intake.state import IntakeStudy
from fragui.ui.actions import afterwards
from fragui.ui.controls import bound, button, styled, typed_number, upload
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import heading, side_by_side, stack

_RECOGNISED = "As recognised"


def choice_inputs(screen: Screen, study: IntakeStudy) -> list[Any]:
    def new_menu(
        label: str, state: Callable[[], tuple[dict[str, Any], Any]], write: Callable[[Any], None]
    ) -> pn.Column:
        def shown() -> dict[str, Any]:
            options, value = state() if study.found.is_table else ({"": ""}, "")
            return {"options": options, "value": value}

        return bound(pn.widgets.Select, shown, write, study, label=label, look="beside")

    def new_box(
        name: str, label: str, parse: Callable[[str], Any], hint: Callable[[], Any]
    ) -> pn.Column:
        def state() -> dict[str, str]:
            value = getattr(study.layout, name)
            items = value if isinstance(value, tuple) else [] if value is None else [value]
            text = ", ".join(
                f"{item:g}" if isinstance(item, float) else str(item) for item in items
            )
            return {"value": text, "placeholder": str(hint() or "")}

        def write(text: str) -> None:
            changes = {name: parse(text.strip()) if text.strip() else None}
            study.change(**changes, **{"annual_rates": False} if name == "poe_years" else {})

        return bound(pn.widgets.TextInput, state, write, study, label=label, look="beside")

    # Each is built when it first shows.
    menu, box = partial(partial, new_menu), partial(partial, new_box)

    def contents() -> Any:
        options = {content.title: content.name for content in study.contents}
        return (
            options if study.content in options.values() else {"Choose…": "", **options}
        ), study.content

    def sheets() -> Any:
        return {s.name or "Text": s.name for s in all_sheets(study.found.source)}, study.sheet.name

    def orientations() -> Any:
        return {"Across the top": False, "Down the side": True}, study.layout.transpose

    def turn(transpose: bool) -> None:
        # A header row of its own keeps the table from being turned again unasked.
        is_found = not transpose and not study.choices.transpose
        study.change(transpose=transpose, **{"header_row": 1} if is_found else {})

    def numbers() -> Any:
        options = {"As the file says": "", "Annual rates": "rates", "Probabilities": "years"}
        return (
            options,
            "rates" if study.choices.annual_rates else "years" if study.choices.poe_years else "",
        )

    def kinds() -> Any:
        options = {kind.title[0].upper() + kind.title[1:]: kind.name for kind in KINDS.values()}
        return {_RECOGNISED: "", **options}, study.choices.kind or ""

    def windows() -> Any:
        starts = range(1, study.sheet.width + 1, COLUMNS_AT_ONCE)
        ends = {start: min(start + COLUMNS_AT_ONCE - 1, study.sheet.width) for start in starts}
        return {f"{start} to {end}": start for start, end in ends.items()} or {
            "": 1
        }, study.first_column

    def when(test: Callable[[], Any], *items: Any) -> Any:
        def built() -> pn.Column:
            return stack(*(item() if isinstance(item, partial) else item for item in items), gap=4)

        return screen.when(lambda: study.found.is_table and test(), built)

    def reading(name: str, usual: str, other: str) -> Callable[[], Any]:
        return lambda: ({usual: False, other: True}, getattr(study.choices, name))

    def lacks_intensities() -> bool:
        choices, roles = study.choices, study.found.roles
        is_open = study.problem and roles and not roles["intensity"]
        return bool(is_open or choices.levels or choices.intensities or choices.shakemap)

    def header_row() -> str:
        return "" if study.table is None else f"row {study.table.header_row or 0} (0 is none)"

    return [
        when(
            lambda: True,
            heading("How it is read"),
            menu("It holds", contents, study.read_as),
            when(
                lambda: len(all_sheets(study.found.source)) > 1,
                menu("Sheet", sheets, lambda name: study.change(sheet=name)),
            ),
            menu("Names run", orientations, turn),
            box("header_row", "Header", _whole, header_row),
            box("skip_rows", "Skip rows", row_numbers, lambda: "such as 3, 7-9"),
            when(
                lambda: study.sheet.width > COLUMNS_AT_ONCE,
                menu("Columns", windows, partial(setattr, study, "first_column")),
            ),
        ),
        when(
            lambda: study.content not in ("", "survey", "grid", "consequences"),
            box("measure", "Measure", str, lambda: "as the file says"),
            box("unit", "Unit", str, lambda: "as the file says"),
        ),
        when(
            lambda: study.content == "hazard",
            menu(
                "Numbers",
                numbers,
                lambda said: study.change(
                    annual_rates=said == "rates", poe_years=50.0 if said == "years" else None
                ),
            ),
            when(
                lambda: study.choices.poe_years,
                box(
                    "poe_years",
                    "In years",
                    lambda text: positive(typed_number(text), "The time in years"),
                    lambda: "",
                ),
            ),
        ),
        when(
            lambda: study.content == "observations",
            menu("Kind", kinds, lambda kind: study.change(kind=kind or None)),
            when(
                lambda: _outcome(study).startswith("count"),
                box("trials", "Trials", _whole, lambda: "if the same in every row"),
            ),
            when(
                lambda: _outcome(study) in ("loss", "response") or study.choices.thresholds,
                box(
                    "thresholds", "Thresholds", typed_thresholds, lambda: "where each state begins"
                ),
            ),
            when(
                lambda: _outcome(study) == "response",
                menu(
                    "Blanks",
                    reading("skip_blanks", "Collapsed", "Missing"),
                    lambda v: study.change(skip_blanks=v),
                ),
                menu(
                    "Last runs",
                    reading("ends_at_collapse", "As they are", "Collapses of an IDA"),
                    lambda v: study.change(ends_at_collapse=v),
                ),
            ),
            when(
                lacks_intensities,
                box("levels", "Levels", _levels, lambda: "of numbered stripes"),
                partial(_second_file, screen, study),
            ),
        ),
        when(
            lambda: study.content == "survey" or _outcome(study) == "state" or study.choices.states,
            box("states", "States", typed_names, lambda: "none, slight, heavy"),
        ),
        when(lambda: study.labels() or study.choices.labels, *_label_inputs(screen, study)),
    ]


def _levels(text: str) -> list[float]:
    return [positive(typed_number(part), "A level") for part in re.split(r"[,;]?\s+|[,;]", text)]


def _second_file(screen: Screen, study: IntakeStudy) -> pn.Column:
    def paired() -> str:
        other = study.choices.intensities or study.choices.shakemap
        return (
            f"The intensities are in {other.name}."
            if other
            else "Or add a file of the intensities, or ShakeMap's grid.xml:"
        )

    def take(source: Source) -> None:
        own = {"shakemap" if is_shakemap(source) else "intensities": source}
        study.change(**{"intensities": None, "shakemap": None, "levels": None, **own})

    message = Message()
    look = {"label": "File of intensities", "css_classes": ["unlabelled"]}
    chooser = upload(take, message, **look)
    return stack(screen.text(paired, "note"), chooser, message.pane, gap=2)


def _whole(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _outcome(study: IntakeStudy) -> str:
    """What the outcome of observations holds. While that is open, it may be a count."""
    if study.content != "observations":
        return ""
    kind = (
        attempt(lambda: find_columns(study.found.source).kind)
        if study.found.problem
        else study.found.value.columns.kind
    )
    return kind.outcome if kind and not study.choices.trials else "count"


def _label_inputs(screen: Screen, study: IntakeStudy) -> list[Any]:
    message = Message()
    label = styled(pn.widgets.Select, label="Label", css_classes=["beside"])
    new = styled(
        pn.widgets.TextInput, label="Becomes", placeholder="another label", css_classes=["beside"]
    )

    def merge() -> None:
        if not (text := (new.value_input or new.value).strip()):
            raise InputError("Type the label that it becomes.")
        study.relabel(label.value, text)
        afterwards(lambda: new.param.update(value="", value_input=""))

    def changed() -> str:
        return "; ".join(f"{old} → {to or 'dropped'}" for old, to in study.choices.labels)

    def offer(options: dict[str, str]) -> None:
        kept = (
            label.value if label.value in options.values() else next(iter(options.values()), None)
        )
        label.param.update(options=options, value=kept)

    screen.each_time(offer, study.labels)
    undo = button("Undo", lambda: study.change(labels=study.choices.labels[:-1]), message)
    return [
        heading("Merge or drop labels"),
        label,
        new,
        side_by_side(
            button("Merge", merge, message),
            button("Drop its rows", lambda: study.relabel(label.value, ""), message),
            screen.when(lambda: bool(study.choices.labels) and not study.workspace.in_app, undo),
            gap=4,
        ),
        screen.text(changed, "note"),
        message.pane,
    ]
