"""The frame of every page: inputs on the left, results on the right."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, ClassVar

import panel as pn
import param

from fragui.charts.chart import Chart
from fragui.charts.report import Section
from fragui.core.checks import InputError
from fragui.core.notices import Caveat, Caveats
from fragui.formats.questions import without_flags
from fragui.models.origin import InputFile
from fragui.models.study import Study
from fragui.ui.messages import message_for
from fragui.ui.screen import Builder, Groups, Screen, filling
from fragui.ui.style import paragraph, side_by_side, stack

_SIDEBAR = {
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
        inputs = stack(
            *self.inputs(screen),
            sizing_mode="stretch_both",
            styles=_SIDEBAR,
            css_classes=["inputs"],
        )
        results = filling(
            *headlines,
            self.results(screen),
            gap=4,
            styles={"padding": "6px 8px 8px"},
            css_classes=["results"],
        )
        return split(inputs, results)


def split(inputs: pn.Column, results: pn.Column, gap: int = 0) -> pn.Row:
    """Return inputs beside their results or, on a phone, under them."""
    look = {"sizing_mode": "stretch_both", "styles": {"min-height": "0"}, "css_classes": ["page"]}
    return side_by_side(inputs, results, gap=gap, **look)


class Page(Part):
    """A part with an answer, notices and tabs, which the app can also link and report."""

    height = 720
    #: How the results are found, in a few sentences for the report.
    method: ClassVar[str] = ""
    #: The tabs that the report holds besides the open one.
    reported_tabs: ClassVar[tuple[str, ...]] = ()
    #: The parameter of the study that holds the open tab, if its results depend on that.
    open_tab: ClassVar[str | None] = None
    #: The titles of the tabs by group, if they are too many for one row.
    tab_groups: ClassVar[Groups | None] = None

    @staticmethod
    def preview(value: Any) -> Chart | None:
        """Return a figure of a file that this page takes, for the import step."""
        return None

    def answer(self) -> str:
        """Return one sentence with the numbers. An `InputError` shows in its place."""
        raise NotImplementedError

    def notices(self) -> Iterable[Caveat]:
        return ()

    def tabs(self) -> Mapping[str, Builder]:
        raise NotImplementedError

    def offered_tabs(self) -> Sequence[str]:
        """Return the titles of the tabs that suit the data."""
        return list(self.tabs())

    def facts(self) -> Mapping[str, str]:
        """Return the inputs in words, for the report."""
        return {}

    def files(self) -> list[InputFile]:
        """Return the files that the results rest on, for the report."""
        return self.study.own_files

    def links(self) -> Mapping[str, tuple[param.Parameterized, str]]:
        """Return the parameters that live in the page's URL, by their keys there."""
        return {}

    def results(self, screen: Screen) -> Any:
        return screen.tabs(
            self.tabs(), bound_to=self.open_tab, offered=self.offered_tabs, groups=self.tab_groups
        )

    def headlines(self, screen: Screen) -> list[Any]:
        banner = screen.markup(lambda: self._banner(screen))
        return [banner, screen.markup(lambda: notices_markup(self.notices()))]

    def _banner(self, screen: Screen) -> str:
        screen.problem = ""
        try:
            return paragraph(self.answer(), "answer")
        except Exception as error:
            screen.problem = message_for(error)
            return paragraph(screen.problem, "banner")

    def section(self, screen: Screen, title: str, tabs: Iterable[str] | None = None) -> Section:
        """Return this page for a report: the `tabs`, or else the usual ones and the open one."""
        answer, notices, results = self.answer(), Caveats(self.notices()), []
        for card in screen.cards_of(tabs or self.reported_tabs, with_open=tabs is None):
            try:
                results.append(card.make())
            except InputError as error:
                notices.add("no-result", f"A figure or table is left out. {error}")
        return Section(title, answer, self.facts(), self.method, notices, results)


def notices_markup(notices: Iterable[str]) -> str:
    texts = map(without_flags, dict.fromkeys(notices))
    lines = [f"<p><b>Notice.</b> {escape(text)}</p>" for text in texts]
    opening = f'<div class="notices" role="status" tabindex="0" data-count="{len(lines)}">'
    return f"{opening}{''.join(lines)}</div>" if lines else ""
