"""Keeping a model, and the Compare tab of Rotate and Risk."""

from collections.abc import Callable
from typing import Any

import panel as pn

from fragui.charts import comparison as figures
from fragui.core.comparison import Comparison
from fragui.ui.actions import afterwards
from fragui.ui.controls import button, styled
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, rows, side_by_side, stack

COMPARE = "Compare"
_HOW = (
    "<p><b>Nothing is kept yet.</b> Press Keep among the inputs, then move the sliders or load "
    "another model. The kept ones stay beside the live one.</p>"
)


def keep_input(screen: Screen, then: Callable[[], None]) -> pn.Column:
    workspace, message = screen.study.workspace, Message()
    name = styled(pn.widgets.TextInput, label="Name to keep it under", css_classes=["unlabelled"])
    name.placeholder = "A name, such as As built"

    def keep() -> None:
        # `value` is sent when the box loses focus, which in a notebook can trail the click.
        workspace.keep(name.value_input or name.value)
        afterwards(lambda: name.param.update(value="", value_input=""))
        then()

    name.param.watch(lambda _: message.act(keep), "enter_pressed")
    pair = side_by_side(name, button("Keep", keep, message, sizing_mode=None, align="center"))
    return stack(pair, message.pane, gap=0)


def compare_tab(
    screen: Screen,
    comparison: Callable[[], Comparison],
    rotated: Callable[[], bool],
    years: Callable[[], float],
) -> Any:
    workspace, message = screen.study.workspace, Message()
    chosen = styled(pn.widgets.Select, label="Kept model", css_classes=["inline", "wide"])

    def offer(names: list[str]) -> None:
        value = chosen.value if names == chosen.options else next(reversed(names), None)
        chosen.param.update(options=names, value=value)

    def bring_back() -> None:
        workspace.bring_back(workspace.kept.models[workspace.kept.names.index(chosen.value)])

    screen.each_time(offer, lambda: workspace.kept.names)
    fitted: dict[str, Any] = {"sizing_mode": None, "align": "center"}
    manage = side_by_side(
        chosen,
        button("Make it live", bring_back, message, **fitted),
        button("Remove", lambda: workspace.kept.remove(chosen.value), message, **fitted),
        styles={"flex-wrap": "wrap"},
    )
    beside = rows(
        screen.chart(lambda: figures.curves_chart(comparison(), rotated())),
        screen.table(lambda: figures.comparison_table(comparison(), years())),
        screen.box(
            screen.when(lambda: not workspace.kept.models, html(_HOW)),
            screen.when(lambda: bool(workspace.kept.models), manage),
            message.pane,
        ),
        shares=(1, 0, 0),
    )
    sites = screen.chart(lambda: figures.sites_chart(comparison(), rotated(), years()), tall=True)
    return columns(beside, sites, shares=(2.05, 1))
