"""The frame of every widget: inputs on the left, results on the right."""

from typing import Any, ClassVar

import panel as pn

from fragui.models.study import Study
from fragui.ui import notebook
from fragui.ui.keyboard import keyboard_script
from fragui.ui.screen import Screen, filling
from fragui.ui.style import sheet, stack

_SIDEBAR = {
    "flex": "0 0 calc(var(--size) * 22)",
    "min-width": "0",
    "padding": "8px 14px",
    "background": "#fff",
    "border-right": "1px solid var(--line)",
    "overflow-y": "auto",
}


class Part(pn.viewable.Viewer):
    """Subclasses fill in the hooks, whose underscores keep them out of the public API."""

    #: In pixels, in a notebook cell or in the user's own Panel app.
    _height: ClassVar[int] = 420

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        notebook.load_extension()

    def _inputs(self, screen: Screen) -> list[Any]:
        raise NotImplementedError

    def _results(self, screen: Screen) -> Any:
        raise NotImplementedError

    def _headlines(self, screen: Screen) -> list[Any]:
        return []

    def _layout(self, screen: Screen) -> pn.Row:
        """Build a new display, since a Bokeh model cannot sit in two documents."""
        headlines = self._headlines(screen)
        inputs = stack(*self._inputs(screen), sizing_mode="stretch_both", styles=_SIDEBAR)
        results = filling(*headlines, self._results(screen), gap=4, styles={"padding": "8px"})
        return pn.Row(inputs, results, sizing_mode="stretch_both", styles={"min-height": "0"})

    def __panel__(self) -> pn.Column:
        screen = Screen(self._study)
        layout = self._layout(screen)
        screen.show()
        return notebook.frame(
            layout,
            keyboard_script(),
            height=self._height,
            sizing_mode="stretch_width",
            stylesheets=[sheet("theme")],
            styles={"border": "1px solid var(--line)"},
        )
