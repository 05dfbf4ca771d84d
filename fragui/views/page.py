"""The frame of every page: inputs on the left; the answer, notices and results on the right."""

import sys
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, ClassVar, Self

import panel as pn
import param

from fragui.core.checks import InputError
from fragui.models.study import Study
from fragui.models.workspace import Workspace
from fragui.views.messages import message_for
from fragui.views.screen import Builder, Screen, filling
from fragui.views.style import paragraph, sheet, stack

_NOTEBOOK_HEIGHT = 720


class Page(pn.viewable.Viewer):
    """Subclasses fill in the hooks below, whose underscores keep them out of the public API."""

    _study_class: ClassVar[type[Study]]
    #: How the results are found, in a few sentences for the report.
    _method: ClassVar[str] = ""
    #: The tabs that the report holds even if they were never opened.
    _reported_tabs: ClassVar[tuple[str, ...]] = ()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._study = workspace.study(self._study_class)
        load_notebook_extension()

    @classmethod
    def _in(cls, workspace: Workspace) -> Self:
        """Return the page on the app's workspace. A subclass's `__init__` is for notebooks only."""
        page = cls.__new__(cls)
        Page.__init__(page, workspace)
        return page

    def _inputs(self, screen: Screen) -> list[Any]:
        raise NotImplementedError

    def _answer(self) -> str:
        """Return one sentence with the numbers. An `InputError` shows in its place."""
        raise NotImplementedError

    def _notices(self) -> Iterable[str]:
        return ()

    def _tabs(self) -> Mapping[str, Builder]:
        raise NotImplementedError

    def _facts(self) -> Mapping[str, str]:
        """Return the inputs in words, for the report."""
        return {}

    def _links(self) -> Mapping[str, tuple[param.Parameterized, str]]:
        """Return the parameters that live in the page's URL, by their keys there."""
        return {}

    def _results(self, screen: Screen) -> Any:
        return screen.tabs(self._tabs())

    def _layout(self, screen: Screen) -> pn.Row:
        """Build a new display, since a Bokeh model cannot sit in two documents."""
        banner = screen.markup(lambda: self._banner(screen))
        notices = screen.markup(lambda: notices_markup(self._notices()))
        inputs = stack(
            *self._inputs(screen),
            sizing_mode="stretch_both",
            styles={
                "flex": "0 0 calc(var(--size) * 22)",
                "min-width": "0",
                "padding": "8px 14px",
                "background": "#fff",
                "border-right": "1px solid var(--line)",
                "overflow-y": "auto",
            },
        )
        results = filling(banner, notices, self._results(screen), gap=4, styles={"padding": "8px"})
        return pn.Row(inputs, results, sizing_mode="stretch_both", styles={"min-height": "0"})

    def _banner(self, screen: Screen) -> str:
        screen.problem = ""
        try:
            return paragraph(self._answer(), "answer")
        except Exception as error:
            screen.problem = message_for(error)
            return paragraph(screen.problem, "banner")

    def _report(self, screen: Screen, title: str) -> str:
        from fragui.plots.report import report_html  # Matplotlib is slow to load.

        answer, notices, results = self._answer(), list(self._notices()), {}
        for card in screen.visited_cards(self._reported_tabs):
            try:
                content = card.make()
            except InputError as error:
                notices.append(f"A figure or table is left out. {error}")
            else:
                results[type(content), content.title] = content
        return report_html(
            f"fragui report: {title}",
            answer=answer,
            facts=self._facts(),
            method=self._method,
            notices=notices,
            results=list(results.values()),
        )

    def __panel__(self) -> pn.Column:
        screen = Screen(self._study)
        return embedded(screen, self._layout(screen), _NOTEBOOK_HEIGHT)


def embedded(screen: Screen, layout: Any, height: int) -> pn.Column:
    """Return a display that stands alone, in a notebook cell or in the user's own Panel app."""
    screen.show()
    return pn.Column(
        layout,
        height=height,
        sizing_mode="stretch_width",
        stylesheets=[sheet("theme")],
        styles={"border": "1px solid var(--line)"},
    )


def notices_markup(notices: Iterable[str]) -> str:
    lines = "".join(f"<p><b>Notice.</b> {escape(notice)}</p>" for notice in dict.fromkeys(notices))
    return f'<div class="notices" role="status" tabindex="0">{lines}</div>' if lines else ""


def load_notebook_extension() -> None:
    """Load Panel's scripts into a notebook that lacks them, from this machine."""
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if hasattr(shell, "kernel") and not pn.extension._loaded:
        pn.extension(inline=True)
