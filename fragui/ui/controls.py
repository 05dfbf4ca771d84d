"""Inputs that are bound to a model's parameter and show their own messages."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple, TypeAlias, TypeVar

import panel as pn
import param

from fragui.formats.source import Source
from fragui.ui.actions import afterwards, follow, staged
from fragui.ui.compat import Download, prompt
from fragui.ui.messages import Message
from fragui.ui.style import sheet, stack

Value = TypeVar("Value")
Dynamic: TypeAlias = Callable[[], Value] | Value
Options = Sequence[Any] | Mapping[str, Any]


def current(value: Dynamic[Value]) -> Value:
    return value() if callable(value) else value


def styled(widget: type, **options: Any) -> Any:
    """Return a Panel widget in the app's style, for what the functions below do not cover."""
    is_button = "button_type" in widget.param  # type: ignore[attr-defined]
    defaults = {"sizing_mode": "stretch_width", "margin": 0}
    look = [sheet("button" if is_button else "input")]
    return prompt(widget(stylesheets=look, **{**defaults, **options}))


def bind(
    widget: Any,
    message: Message,
    state: Callable[[], Mapping[str, Any]],
    write: Callable[[Any], None],
    follows: Sequence[param.Parameterized],
) -> None:
    """Keep `widget`'s parameters at `state()`, and pass what the user enters to `write`."""
    shown: Mapping[str, Any] = {}
    showing = False

    def show(wanted: Mapping[str, Any]) -> None:
        nonlocal shown, showing
        # A refused entry stays in sight beside its message until the model next changes.
        if wanted != shown or widget.value != wanted.get("value", widget.value):
            has_moved = shown.get("options", wanted.get("options")) != wanted.get("options")
            shown, showing = wanted, True
            try:
                widget.param.update(wanted)
                if has_moved:  # A row of buttons knows the chosen one only by its position.
                    widget.param.trigger("value")
                message.clear()
            finally:
                showing = False

    def entered(event: Any) -> None:
        if not showing:
            message.act(partial(write, event.new))

    show(state())
    follow(follows, staged(state, show))
    widget.param.watch(entered, "value")


def bound(
    kind: type,
    state: Callable[[], Mapping[str, Any]],
    write: Callable[[Any], None],
    *follows: param.Parameterized,
    hint: str = "",
    look: str = "",
    **options: Any,
) -> pn.Column:
    """Return a widget of this `kind` above its message; see `bind`. `look` is a CSS class."""
    widget, message = styled(kind, css_classes=look.split(), **options), Message(hint)
    bind(widget, message, state, write, follows)
    return stack(widget, message.pane, gap=0)


def text_box(
    read: Callable[[], str], write: Callable[[str], None], model: param.Parameterized, **look: Any
) -> pn.Column:
    def state() -> dict[str, str]:
        return {"value": read()}

    return bound(pn.widgets.TextInput, state, lambda text: write(text.strip()), model, **look)


def typed_number(text: str, unit: str | None = None) -> float | str:
    """Return the number, or the text itself for the model's check to refuse by name.

    >>> typed_number(" 0,25"), typed_number("20%"), typed_number("1,000")
    (0.25, 0.2, '1,000')
    """
    text = text.strip().removesuffix("%" if unit == "%" else "")
    whole, comma, decimals = text.partition(",")
    could_be_thousands = comma and len(decimals) == 3 and whole.strip("0-")
    try:
        number = float(text.removesuffix("%").replace(",", "," if could_be_thousands else "."))
    except ValueError:
        return text
    return number / 100 if text.endswith("%") else number


class NumberEntry(NamedTuple):
    """How an input reads, writes and names a number: a parameter, or an item of one."""

    read: Callable[[], Any]
    write: Callable[[Any], None]
    label: Callable[[], str]

    @classmethod
    def of(cls, model: param.Parameterized, name: str) -> "NumberEntry":
        return cls(
            partial(getattr, model, name),
            partial(setattr, model, name),
            lambda: model.param[name].label,
        )


def number_box(
    model: param.Parameterized,
    entry: NumberEntry,
    message: Message,
    *,
    unit: Dynamic[str | None] = None,
    follows: Sequence[param.Parameterized] = (),
    css_classes: Sequence[str] = (),
) -> pn.widgets.TextInput:
    # A text box, because a browser's number box drops a bad entry without a word.
    box = styled(pn.widgets.TextInput, css_classes=["inline", *css_classes])

    def state() -> dict[str, str]:
        label, symbol, value = entry.label(), current(unit), entry.read()
        is_long = isinstance(value, int) or 1e5 <= value < 1e15
        text = f"{value:.0f}" if is_long else f"{value:.5g}"
        return {"label": f"{label} ({symbol})" if symbol else label, "value": text}

    bind(
        box,
        message,
        state,
        lambda text: entry.write(typed_number(text, current(unit))),
        [model, *follows],
    )
    return box


def number(model: param.Parameterized, name: str, **options: Any) -> pn.Column:
    """Return a box for a `CheckedNumber`, with its `doc` as the hint."""
    message = Message(model.param[name].doc or "")
    return stack(
        number_box(model, NumberEntry.of(model, name), message, **options), message.pane, gap=0
    )


def choice(
    model: param.Parameterized,
    name: str,
    options: Dynamic[Options] | None = None,
    *,
    widget: type = pn.widgets.Select,
    follows: Sequence[param.Parameterized] = (),
    **look: Any,
) -> pn.Column:
    """Return a drop-down list, or another `widget` with options. They default to a Selector's."""

    def state() -> dict[str, Any]:
        offered = model.param[name].get_range() if options is None else current(options)
        listed = dict(offered) if isinstance(offered, Mapping) else list(offered)
        if widget is pn.widgets.MultiChoice:  # It alone shows its labels as HTML.
            named = listed if isinstance(listed, dict) else {str(item): item for item in listed}
            listed = {escape(label): value for label, value in named.items()}
        return {"options": listed, "value": getattr(model, name)}

    write, label = partial(setattr, model, name), model.param[name].label
    return bound(widget, state, write, model, *follows, label=label, **look)


def checkbox(model: param.Parameterized, name: str) -> pn.Column:
    # A group of one, because a lone checkbox's words are no label: they take no click.
    label = model.param[name].label

    def state() -> dict[str, Any]:
        return {"value": [label] if getattr(model, name) else []}

    def write(ticked: list[str]) -> None:
        setattr(model, name, bool(ticked))

    return bound(pn.widgets.CheckBoxGroup, state, write, model, options=[label])


def switch(model: param.Parameterized, name: str) -> pn.widgets.Toggle:
    """Return a small button that stays down, for the title line of a figure."""
    toggle = styled(
        pn.widgets.Toggle, label=model.param[name].label, css_classes=["quiet"], sizing_mode=None
    )
    write = partial(setattr, model, name)
    bind(toggle, Message(), lambda: {"value": getattr(model, name)}, write, [model])
    return toggle


def button(
    label: str, action: Callable[[], Any], message: Message, *, primary: bool = False, **look: Any
) -> pn.widgets.Button:
    """Return a button whose failure shows in `message`, which several may share."""

    def clicked(_: Any) -> None:
        message.act(action)

    color = "primary" if primary else "default"
    return styled(pn.widgets.Button, label=label, color=color, on_click=clicked, **look)


def download(
    label: str, make: Callable[[], tuple[str, bytes]], message: Message, **look: Any
) -> pn.widgets.FileDownload:
    """Return a button that saves what `make` returns: a file's name and its content."""

    def save() -> None:
        afterwards(partial(widget.send, *make()))

    asked = partial(message.act, save)
    widget = styled(Download, label=label, callback=lambda: asked(), filename="download", **look)
    return widget


def upload(receive: Callable[..., None], message: Message, **look: Any) -> pn.widgets.FileInput:
    """Return a file chooser. `receive` gets each `Source`; if it refuses, `message` says why."""
    chooser = styled(pn.widgets.FileInput, **look)

    def chosen(event: Any) -> None:
        if event.new not in (None, []):
            files = (chooser.filename or "The upload", event.new)
            each = zip(*files, strict=True) if chooser.multiple else [files]
            chooser.clear()  # Or the same file, once corrected, could not be sent again.
            message.act(lambda: receive(*(Source(*file) for file in each)))

    chooser.param.watch(chosen, "value")
    return chooser
