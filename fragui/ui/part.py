"""The frame of every widget: inputs on the left, results on the right."""

from typing import Any, ClassVar

import panel as pn

from fragui.models.study import Study
from fragui.ui.screen import Screen, filling
from fragui.ui.style import stack

_SIDEBAR = {
    "flex": "0 0 calc(var(--size) * 22)",
    "min-width": "0",
    "padding": "8px 14px",
    "background": "#fff",
    "border-right": "1px solid var(--line)",
    "overflow-y": "auto",
}


class Part:
    """Subclasses give the inputs and the results."""

    #: In pixels, in a notebook cell or in the user's own Panel app.
    height: ClassVar[int] = 420

    def __init__(self, study: Study) -> None:
        self.study, self.workspace = study, study.workspace

    def inputs(self, screen: Screen) -> list[Any]:
        raise NotImplementedError

    def results(self, screen: Screen) -> Any:
        raise NotImplementedError

    def headlines(self, screen: Screen) -> list[Any]:
        return []

    def layout(self, screen: Screen) -> pn.Row:
        """Build a new display, since a Bokeh model cannot sit in two documents."""
        headlines = self.headlines(screen)
        inputs = stack(*self.inputs(screen), sizing_mode="stretch_both", styles=_SIDEBAR)
        results = filling(*headlines, self.results(screen), gap=4, styles={"padding": "8px"})
        return pn.Row(inputs, results, sizing_mode="stretch_both", styles={"min-height": "0"})
