"""The low and high values of the rotation's tornadoes, to edit."""

from typing import Any

import panel as pn

from fragui.core.rotation_effect import SYMBOLS
from fragui.studies.rotate.state import RotateStudy
from fragui.ui.controls import bind, styled, typed_number
from fragui.ui.messages import Message
from fragui.ui.style import side_by_side, stack


def range_inputs(study: RotateStudy) -> pn.Column:
    settings, message = study.workspace.settings, Message()

    def box(name: str, end: int) -> Any:
        label = f"{('Low', 'High')[end]} {SYMBOLS[name]}"
        widget = styled(pn.widgets.TextInput, label=label)

        def write(text: str) -> None:
            ends: list[Any] = list(study.workspace.tornado_ranges[name])
            ends[end] = typed_number(text)
            settings.ranges = {**settings.ranges, name: ends}

        def state() -> dict[str, str]:
            return {"value": f"{study.workspace.tornado_ranges[name][end]:g}"}

        bind(widget, message, state, write, [study])
        return widget

    pairs = [side_by_side(box(name, 0), box(name, 1), gap=3) for name in SYMBOLS]
    return stack(side_by_side(*pairs, gap=16), message.pane, gap=2)
