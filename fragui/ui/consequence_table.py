"""The table in which each damage state's loss is chosen or typed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragui.core.checks import attempt, finite
from fragui.core.damage_states import DamageStates
from fragui.core.loss.consequences import Consequences
from fragui.ui.controls import NumberEntry, choice, number_box
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import html, side_by_side, stack

_MOST_STATES = 12
_COLUMNS = {
    "display": "grid",
    "grid-template-columns": "minmax(0, 1fr) 5.6em 5.6em",
    "align-items": "center",
}


def consequence_table(
    screen: Screen, model: Callable[[], DamageStates], remark: Callable[[int], str] = lambda _: ""
) -> pn.Column:
    """Return the table for a model's states. `remark` gives words to follow a state's name."""
    shared, message = screen.study.workspace.consequences, Message()

    def present() -> Consequences | None:
        found: Consequences | None = attempt(lambda: shared.of(model()))
        return found

    def has(state: int) -> bool:
        return present() is not None and state < len(model())

    def box(state: int, name: str, title: str) -> Any:
        def read() -> float:
            return getattr(present(), name)[state] if has(state) else 0.0

        def write(value: Any) -> None:
            values = list(getattr(present(), name))
            values[state] = finite(value, f"The {title.lower()}")
            shared.enter(model(), **{name: values})

        entry = NumberEntry(read, write, lambda: f"{title} of state {state + 1}")
        return number_box(
            shared, entry, message, follows=[screen.study], css_classes=["unlabelled"]
        )

    def row(state: int) -> pn.Row:
        def name() -> str:
            return f"{model().names[state]}{remark(state)}" if has(state) else ""

        boxes = box(state, "loss_ratios", "Loss ratio"), box(state, "covs", "CoV")
        return side_by_side(screen.text(name), *boxes, styles=_COLUMNS)

    def problem() -> str:
        shared.of(model())
        return f"Only the first {_MOST_STATES} states are shown." * (len(model()) > _MOST_STATES)

    source = choice(shared, "source", lambda: shared.sources, look="beside")
    titles = (
        html(f'<p class="note {kind}">{title}</p>')
        for title, kind in (("State", ""), ("Mean", "number"), ("CoV", "number"))
    )
    return stack(
        source,
        screen.when(partial(has, 0), side_by_side(*titles, styles=_COLUMNS)),
        *(screen.when(partial(has, state), partial(row, state)) for state in range(_MOST_STATES)),
        screen.text(problem, "note"),
        message.pane,
        gap=3,
    )
