"""What `to_frame`, `plot` and a notebook show of each kind of value."""

import inspect
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fragui.charts.chart import Chart
from fragui.core.checks import InputError, listing
from fragui.plots.displays import fits, losses, models, observations, risks, rotation, surveys
from fragui.plots.displays.display import Display, display_html

DISPLAYS: dict[type, type[Display]] = {
    kind: display
    for module in (fits, losses, models, observations, risks, rotation, surveys)
    for kind, display in module.DISPLAYS.items()
}


def display_of(value: Any) -> Display:
    return next(DISPLAYS[kind] for kind in type(value).__mro__ if kind in DISPLAYS)(value)


def frame_of(value: Any) -> pd.DataFrame:
    display = display_of(value)
    frame = display.frame().copy()
    frame.attrs["notices"] = [str(notice) for notice in display.notices()]
    return frame


def html_of(value: Any) -> str:
    return display_html(display_of(value))


def plot_of(value: Any, kind: str | None, options: Mapping[str, Any]) -> Any:
    from fragui.charts.overlay import to_layout, to_overlay  # A table can do without HoloViews.

    display, owner = display_of(value), type(value).__name__
    kinds = display.kinds()
    if (kind := kinds[0] if kind is None else kind) not in kinds:
        raise InputError(f"This {owner} has no figure {kind!r}. It has {listing(kinds, 12)}.")
    make = getattr(display, f"plot_{kind}")
    signature = inspect.signature(make)
    try:
        signature.bind(**options)
    except TypeError as error:
        taken = listing(list(signature.parameters), 12) if signature.parameters else "no options"
        raise InputError(f"The figure {kind!r} of a {owner} takes {taken}: {error}.") from None
    drawn = make(**options)
    return to_overlay(drawn) if isinstance(drawn, Chart) else to_layout(drawn)
