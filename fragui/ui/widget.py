"""A page, or a part of one, in a notebook or in the user's own Panel app."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

import panel as pn

from fragui._notebook import in_notebook
from fragui.models.study import Study
from fragui.models.workspace import Workspace
from fragui.ui import compat
from fragui.ui.actions import follow
from fragui.ui.page import Part
from fragui.ui.screen import Screen, filling
from fragui.ui.style import code, script, sheet

if TYPE_CHECKING:
    import holoviews as hv

AnyStudy = TypeVar("AnyStudy", bound=Study)


class Widget(pn.viewable.Viewer, Generic[AnyStudy]):
    def __init__(
        self,
        kind: Callable[[AnyStudy], Part],
        study: AnyStudy,
        intake: Callable[[Workspace], Part] | None = None,
    ) -> None:
        """`intake` makes the import step, which takes the part's place while it is open."""
        super().__init__()
        self._part, self._study, self._intake = kind(study), study, intake
        if in_notebook() and not compat.is_extension_loaded():
            pn.extension(inline=True)  # From this machine, and not from the internet.

    def plot(self, tab: str | None = None) -> "hv.Layout":
        """Return the figures of one tab as they stand, for use without the sliders.

        Parameters
        ----------
        tab : str, optional
            Its title on the page, such as ``"Target"``. By default, the one that is open.

        Returns
        -------
        holoviews.Layout
            An overlay for each figure, in the page's order.
        """
        from fragui.charts.overlay import to_layout  # The widget itself does without HoloViews.

        screen = Screen(self._study)
        self._part.layout(screen)
        return to_layout(screen.charts_of(tab))

    def __panel__(self) -> pn.Column:
        screen = Screen(self._study)
        layout = self._part.layout(screen)
        screen.show()
        holder = filling(layout)

        def switch() -> None:
            is_open = workspace.page == "Import"
            if is_open and self._intake and len(holder) == 1:
                step = self._intake(workspace)
                holder.append(step.layout(own := Screen(step.study)))
                own.show()
            for position, part in enumerate(holder):
                part.visible = bool(position) == is_open

        workspace = self._study.workspace
        follow([workspace], lambda: switch, "page")
        switch()
        return pn.Column(
            holder,
            script(f"if (window.fraguiKeys) return; window.fraguiKeys = true\n{code('keyboard')}"),
            *([script(compat.DROP_ECHOES)] if in_notebook() else []),
            hooks=[compat.inline_styles] if in_notebook() else [],
            height=self._part.height,
            sizing_mode="stretch_width",
            stylesheets=[sheet("theme")],
            styles={"border": "1px solid var(--line)"},
        )
