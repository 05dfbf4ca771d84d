"""A page: a widget with an answer, notices and tabs, which the app can also link and report."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, ClassVar

import param

from fragui.core.checks import InputError
from fragui.core.notices import Caveat, Caveats
from fragui.ui.messages import message_for
from fragui.ui.part import Part
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import paragraph


class Page(Part):
    height = 720
    #: How the results are found, in a few sentences for the report.
    method: ClassVar[str] = ""
    #: The tabs that the report holds besides the open one.
    reported_tabs: ClassVar[tuple[str, ...]] = ()
    #: The parameter of the study that holds the open tab, if its results depend on that.
    open_tab: ClassVar[str | None] = None

    def answer(self) -> str:
        """Return one sentence with the numbers. An `InputError` shows in its place."""
        raise NotImplementedError

    def notices(self) -> Iterable[Caveat]:
        return ()

    def tabs(self) -> Mapping[str, Builder]:
        raise NotImplementedError

    def facts(self) -> Mapping[str, str]:
        """Return the inputs in words, for the report."""
        return {}

    def links(self) -> Mapping[str, tuple[param.Parameterized, str]]:
        """Return the parameters that live in the page's URL, by their keys there."""
        return {}

    def results(self, screen: Screen) -> Any:
        return screen.tabs(self.tabs(), bound_to=self.open_tab)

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

    def report(self, screen: Screen, title: str) -> str:
        from fragui.charts.report import report_html  # Matplotlib is slow to load.

        answer, notices, results = self.answer(), Caveats(self.notices()), {}
        for card in screen.cards_of(self.reported_tabs):
            try:
                content = card.make()
            except InputError as error:
                notices.add("no-result", f"A figure or table is left out. {error}")
            else:
                results[type(content), content.title] = content
        return report_html(
            f"fragui report: {title}",
            answer=answer,
            facts=self.facts(),
            method=self.method,
            notices=notices,
            results=list(results.values()),
        )


def notices_markup(notices: Iterable[Caveat]) -> str:
    lines = "".join(f"<p><b>Notice.</b> {escape(notice)}</p>" for notice in dict.fromkeys(notices))
    return f'<div class="notices" role="status" tabindex="0">{lines}</div>' if lines else ""
