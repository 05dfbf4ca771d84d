"""A page, or a part of one, in a notebook or in the user's own Panel app."""

from collections.abc import Callable
from typing import Generic, TypeVar

import panel as pn

from fragui._notebook import in_notebook
from fragui.models.study import Study
from fragui.ui import compat
from fragui.ui.keyboard import keyboard_script
from fragui.ui.page import Part
from fragui.ui.screen import Screen
from fragui.ui.style import script, sheet

AnyStudy = TypeVar("AnyStudy", bound=Study)


class Widget(pn.viewable.Viewer, Generic[AnyStudy]):
    def __init__(self, kind: Callable[[AnyStudy], Part], study: AnyStudy) -> None:
        super().__init__()
        self._part, self._study = kind(study), study
        if in_notebook() and not compat.is_extension_loaded():
            pn.extension(inline=True)  # From this machine, and not from the internet.

    def __panel__(self) -> pn.Column:
        screen = Screen(self._study)
        layout = self._part.layout(screen)
        screen.show()
        return pn.Column(
            layout,
            keyboard_script(),
            *([script(compat.DROP_ECHOES)] if in_notebook() else []),
            hooks=[compat.inline_styles] if in_notebook() else [],
            height=self._part.height,
            sizing_mode="stretch_width",
            stylesheets=[sheet("theme")],
            styles={"border": "1px solid var(--line)"},
        )
