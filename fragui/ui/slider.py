"""A slider with a name, a typed value and a hint, bound to a `CheckedNumber` of a model."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
import param

from fragui.ui.actions import afterwards, follow, staged
from fragui.ui.compat import prompt
from fragui.ui.controls import Dynamic, NumberEntry, current, number_box
from fragui.ui.messages import Message
from fragui.ui.style import sheet, stack


def slider(
    model: param.Parameterized,
    name: str,
    span: tuple[float, float, float] | Callable[[], tuple[float, float, float]],
    *,
    unit: Dynamic[str | None] = None,
    follows: Sequence[param.Parameterized] = (),
    item: NumberEntry | None = None,
) -> pn.Column:
    """Return the control. `span` is (start, end, step), and grows to hold a typed value.

    `span` and `unit` may be functions, which are asked again when `model` or `follows` change.
    With `item`, it moves one number of a parameter that holds several.
    """
    message, entry = Message(model.param[name].doc or ""), item or NumberEntry.of(model, name)
    box = number_box(model, entry, message, unit=unit, follows=follows, css_classes=["strong"])
    track = pn.widgets.FloatSlider(
        show_value=False,
        tooltips=False,
        bar_color="#0b5c8f",
        sizing_mode="stretch_width",
        margin=(0, 2),
        stylesheets=[sheet("slider")],
    )
    showing = is_held = False
    # The moves that are not yet on screen. An older value must not pull the handle back.
    moves = 0

    def state() -> dict[str, float]:
        value, (start, end, step) = entry.read(), current(span)
        return {"start": min(start, value), "end": max(end, value), "step": step, "value": value}

    def show(wanted: dict[str, float]) -> None:
        nonlocal showing
        showing = True
        try:
            track.param.update({} if moves else wanted)
        finally:
            showing = False

    def shown() -> None:
        nonlocal moves
        moves -= 1

    def move(value: float, held: bool) -> None:
        nonlocal is_held
        was_held, is_held = is_held, held
        try:
            if value != entry.read():
                entry.write(value)
            elif was_held and not held:
                model.param.trigger(name)  # Lets the axes fit the data again.
        finally:
            afterwards(shown)

    def moved(*events: Any) -> None:
        nonlocal moves
        if not showing:
            moves += 1
            held = not any(event.name == "value_throttled" for event in events)
            # The browser's steps carry float noise, such as 0.30000000000000004.
            message.act(partial(move, float(f"{track.value:.12g}"), held), held=held)

    show(state())
    follow([model, *follows], staged(state, show))
    prompt(track).param.watch(moved, ["value", "value_throttled"])
    return stack(box, track, message.pane, gap=0, css_classes=[f"slider-{name}"])
