"""The Survey page's Data tab: the files, and what their labels become."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragui.formats.recognition import understand
from fragui.studies.arrival import review
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.survey.state.inputs import FILES
from fragui.studies.survey.state.labels import OTHERS, SMALL_CLASS
from fragui.ui.controls import bound, button, text_box
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, note, paragraph, rows, side_by_side, stack

_CONTENTS = {"buildings": "survey", "uncertainty": "shakemap"}
_MOST_LABELS, _LEFT_OUT = 80, -1
_QUIET: dict[str, Any] = {"css_classes": ["quiet"], "sizing_mode": None}


def data_tab(study: SurveyStudy, screen: Screen) -> Any:
    files = screen.box(html("<h3>Files</h3>"), *(_file(study, screen, n) for n in FILES))
    return columns(rows(_states(study, screen), files, shares=(1.3, 1)), _classes(study, screen))


def _file(study: SurveyStudy, screen: Screen, name: str) -> Any:
    files, message, content = study.files, Message(), _CONTENTS.get(name, name)

    def described() -> str:
        if (source := getattr(files, name)) is None:
            return ""
        found = study.memo[name](understand, source, content)
        return source.name if found.problem else f"{source.name}: {found.summary}."

    def is_table() -> bool:
        source = getattr(files, name)
        return name in ("buildings", "stations") and source is not None and source.kind != "json"

    def change() -> None:
        review(study.workspace, files.chosen_source(name), content)

    line = side_by_side(
        screen.text(described, "note"),
        screen.when(is_table, button("Columns…", change, message, **_QUIET)),
        button("Remove", partial(files.remove, name), message, **_QUIET),
    )
    return screen.when(partial(getattr, files, name), stack(line, message.pane, gap=0))


def _label_rows(
    study: SurveyStudy, screen: Screen, role: str, control: Callable[[str], pn.Column]
) -> pn.Column:
    """Return a line for each of a column's labels. They are built anew only for another column."""
    holder = stack(gap=2)
    built: dict[str, Any] = {}

    def line(label: str, count: int) -> pn.Row:
        entry = control(label)
        entry.param.update(sizing_mode="fixed", width=240 if role == "class" else 150)
        text = html(paragraph(f"{label[:80] or '(empty)'} · {count:,}"), align="center")
        return side_by_side(text, entry)

    def lines() -> list[Any]:
        labels = study.relabelling.labels(role)
        counts = list(labels.counts.items()) if labels else []
        if built.get("counts") != counts:
            if role == "state" and labels:
                ranks = {k: 99 if n is None else n for k, n in labels.states.items()}
                shown = sorted(counts[:_MOST_LABELS], key=lambda pair: ranks[pair[0]])
            else:
                shown = sorted(counts[:_MOST_LABELS])
            more = [note(f"Only the {_MOST_LABELS} commonest are shown.")] * (
                counts[_MOST_LABELS:] != []
            )
            built.update(counts=counts, lines=[*(line(*pair) for pair in shown), *more])
        return list(built["lines"])

    def show(wanted: list[Any]) -> None:
        if wanted != holder.objects:
            holder.objects = wanted

    screen.each_time(show, lines)
    return holder


def _states(study: SurveyStudy, screen: Screen) -> pn.Column:
    labels, message = study.relabelling, Message()

    def control(label: str) -> pn.Column:
        def state() -> dict[str, Any]:
            states = labels.states()
            most = max([min(len(states), 20), *filter(None, states.values())])
            options = {"No damage": 0, **{f"DS{n}": n for n in range(1, most + 1)}}
            value = _LEFT_OUT if states.get(label) is None else states[label]
            return {"options": {**options, "Leave out": _LEFT_OUT}, "value": value}

        def write(state: int) -> None:
            labels.set_states({label: None if state == _LEFT_OUT else state})

        name = f"State of {label or 'empty cells'}"
        return bound(pn.widgets.Select, state, write, study, label=name, look="unlabelled")

    close = button(
        "Number the states without gaps", lambda: labels.set_states(labels.without_gaps()), message
    )
    return screen.box(
        html("<h3>Damage states</h3>"),
        note("Each label with its number of buildings. Give two one state to merge them."),
        _label_rows(study, screen, "state", control),
        screen.when(lambda: labels.without_gaps() != labels.states(), close),
        message.pane,
    )


def _classes(study: SurveyStudy, screen: Screen) -> pn.Column:
    labels, message = study.relabelling, Message()

    def control(label: str) -> pn.Column:
        return text_box(
            lambda: labels.classes().get(label, ""),
            lambda name: labels.set_classes({label: name}),
            study,
            label=f"Class of {label or 'empty cells'}",
            placeholder="left out",
            look="unlabelled",
        )

    merge = button(
        f"Merge the classes of under {SMALL_CLASS} buildings as {OTHERS}",
        lambda: labels.set_classes(dict.fromkeys(labels.small_classes(), OTHERS)),
        message,
    )
    return screen.box(
        html("<h3>Classes</h3>"),
        note(
            "Type one name for several to merge them, or clear a name to leave its buildings out."
        ),
        screen.when(lambda: bool(labels.small_classes()), merge),
        _label_rows(study, screen, "class", control),
        message.pane,
    )
