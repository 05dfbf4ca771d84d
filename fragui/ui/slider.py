"""A slider with a name, a typed value and a hint, bound to a `CheckedNumber` of a model."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

import panel as pn
import param

from fragui.ui.compat import PromptSlider
from fragui.ui.controls import Dynamic, current, number_box, watch_all
from fragui.ui.messages import Message
from fragui.ui.style import sheet, stack

#: True while the change that is being shown comes from a handle that is still held.
dragging: ContextVar[bool] = ContextVar("dragging", default=False)


def slider(
    model: param.Parameterized,
    name: str,
    span: tuple[float, float, float] | Callable[[], tuple[float, float, float]],
    *,
    unit: Dynamic[str | None] = None,
    follows: Sequence[param.Parameterized] = (),
) -> pn.Column:
    """Return the control. `span` is (start, end, step), and grows to hold a typed value.

    `span` and `unit` may be functions, which are asked again when `model` or `follows` change.
    """
    message = Message(model.param[name].doc or "")
    box = number_box(model, name, message, unit=unit, follows=follows, css_classes=["strong"])
    track = PromptSlider(
        show_value=False,
        tooltips=False,
        bar_color="#0b5c8f",
        sizing_mode="stretch_width",
        margin=(0, 2),
        stylesheets=[sheet("slider")],
    )
    showing = moving = False

    def show(*_: Any) -> None:
        nonlocal showing
        if moving:
            return
        value, (start, end, step) = getattr(model, name), current(span)
        showing = True
        try:
            track.param.update(start=min(start, value), end=max(end, value), step=step, value=value)
        finally:
            showing = False

    def moved(*events: Any) -> None:
        nonlocal moving
        if showing:
            return
        released = any(event.name == "value_throttled" for event in events)
        # The browser's steps carry float noise, such as 0.30000000000000004.
        value = float(f"{track.value:.12g}")
        token, moving = dragging.set(not released), True
        try:
            with message.guard():
                if value != getattr(model, name):
                    setattr(model, name, value)
                elif released:
                    model.param.trigger(name)  # Lets the axes fit the data again.
        finally:
            dragging.reset(token)
            moving = False

    show()
    watch_all([model, *follows], show)
    track.param.watch(moved, ["value", "value_throttled"])
    return stack(box, track, message.pane, gap=0, css_classes=[f"slider-{name}"])
