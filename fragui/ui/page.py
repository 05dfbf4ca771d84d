"""A page: a widget with an answer, notices and tabs, which the app can also link and report."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, ClassVar, Self

import param

from fragui.core.checks import InputError
from fragui.core.notices import Caveat
from fragui.models.fragility import FragilityModel
from fragui.models.hazard import HazardModel
from fragui.models.study import Study
from fragui.models.workspace import RotationSettings, Workspace
from fragui.ui.messages import message_for
from fragui.ui.part import Part
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import paragraph


class Page(Part):
    _height = 720
    _study_class: ClassVar[type[Study]]
    #: How the results are found, in a few sentences for the report.
    _method: ClassVar[str] = ""
    #: The tabs that the report holds besides the open one.
    _reported_tabs: ClassVar[tuple[str, ...]] = ()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.study(self._study_class))
        self._workspace = workspace

    @classmethod
    def _in(cls, workspace: Workspace) -> Self:
        """Return the page on the app's workspace. A subclass's `__init__` is for notebooks only."""
        page = cls.__new__(cls)
        Page.__init__(page, workspace)
        return page

    def _answer(self) -> str:
        """Return one sentence with the numbers. An `InputError` shows in its place."""
        raise NotImplementedError

    def _notices(self) -> Iterable[Caveat]:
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

    def _headlines(self, screen: Screen) -> list[Any]:
        banner = screen.markup(lambda: self._banner(screen))
        return [banner, screen.markup(lambda: notices_markup(self._notices()))]

    def _banner(self, screen: Screen) -> str:
        screen.problem = ""
        try:
            return paragraph(self._answer(), "answer")
        except Exception as error:
            screen.problem = message_for(error)
            return paragraph(screen.problem, "banner")

    def _report(self, screen: Screen, title: str) -> str:
        from fragui.charts.report import report_html  # Matplotlib is slow to load.

        answer, notices, results = self._answer(), list(self._notices()), {}
        for card in screen.cards_of(self._reported_tabs):
            try:
                content = card.make()
            except InputError as error:
                notices.append(Caveat("no-result", f"A figure or table is left out. {error}"))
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


class ModelPage(Page):
    """A page about the shared model and hazard, which a notebook can read and set."""

    @property
    def fragility(self) -> FragilityModel:
        return self._workspace.fragility

    @property
    def settings(self) -> RotationSettings:
        return self._workspace.settings

    @property
    def hazard(self) -> HazardModel:
        return self._workspace.hazard


def notices_markup(notices: Iterable[Caveat]) -> str:
    lines = "".join(f"<p><b>Notice.</b> {escape(notice)}</p>" for notice in dict.fromkeys(notices))
    return f'<div class="notices" role="status" tabindex="0">{lines}</div>' if lines else ""
