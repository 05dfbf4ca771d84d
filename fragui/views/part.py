"""The frame of every widget: inputs on the left, results on the right."""

from typing import Any, ClassVar

import panel as pn
from bokeh.models import UIElement
from panel.io.notebook import patch_inline_stylesheets

from fragui._notebook import in_notebook
from fragui.models.study import Study
from fragui.views.keyboard import keyboard_script
from fragui.views.screen import Screen, filling
from fragui.views.style import sheet, stack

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
        _load_notebook_extension()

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
        return pn.Column(
            layout,
            keyboard_script(),
            height=self._height,
            sizing_mode="stretch_width",
            stylesheets=[sheet("theme")],
            styles={"border": "1px solid var(--line)"},
            hooks=[_inline_late_styles] if in_notebook() else [],
        )


def _inline_late_styles(_: Any, root: Any) -> None:
    """In a notebook, Panel would fetch its theme from the internet for a tab that opens later."""
    if pn.config.inline and root.document is not None:
        for model in root.select({"type": UIElement}):
            patch_inline_stylesheets(model)


def _load_notebook_extension() -> None:
    """Load Panel's scripts into a notebook that lacks them, from this machine."""
    if in_notebook() and not pn.extension._loaded:
        pn.extension(inline=True)
