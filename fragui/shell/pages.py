"""The pages of one browser tab. Each is a Bokeh root of its own, built on its first visit."""

import threading
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import panel as pn

from fragui.models.workspace import Workspace
from fragui.studies.registry import STUDIES
from fragui.ui.actions import Show, Views, afterwards, follow
from fragui.ui.link import Links, apply_query, query_string
from fragui.ui.page import Page
from fragui.ui.screen import Screen

_WARM_UP_AFTER_SECONDS = 1.5


def page_of(workspace: Workspace, title: str) -> Page:
    page: Page = STUDIES[title].load("page", "Page")(STUDIES[title].study_in(workspace))
    return page


@cache
def _warm_up() -> None:
    """Once the first page is on screen, so that no other waits for its libraries or its example."""

    def load() -> None:
        workspace = Workspace()
        for listed in STUDIES.values():
            page_of(workspace, listed.title).answer()

    timer = threading.Timer(_WARM_UP_AFTER_SECONDS, load)
    timer.daemon = True
    timer.start()


def _links(page: Page) -> Links:
    return {**page.links(), "large": (page.workspace, "large_type")}


def follow_link(workspace: Workspace, query: Mapping[str, Sequence[str]]) -> list[str]:
    """Set what a link holds, and return a sentence for each part that cannot be used."""
    settings = dict(query)
    wanted = settings.pop("page", [workspace.page])[-1].capitalize()
    problems = [] if wanted in STUDIES else [f"There is no page “{wanted[:40]}”."]
    workspace.page = wanted if wanted in STUDIES else "Rotate"
    return problems + apply_query(settings, _links(page_of(workspace, workspace.page)))


class _Built(NamedTuple):
    page: Page
    screen: Screen
    views: Views


class Pages:
    """Fills `roots`, which has an empty column for each title. The browser shows one of them."""

    def __init__(self, workspace: Workspace, roots: Mapping[str, pn.Column]) -> None:
        self._workspace, self._roots = workspace, roots
        self._built: dict[str, _Built] = {}
        follow([workspace], self._turn, "page")()

    @property
    def open(self) -> _Built:
        return self._built[self._workspace.page]

    @property
    def views(self) -> list[Views]:
        return [built.views for built in self._built.values()]

    @property
    def stale(self) -> list[str]:
        """The hidden pages that no longer show the inputs as they are."""
        return [title for title, built in self._built.items() if built.views.waiting]

    @property
    def link(self) -> str:
        title = self._workspace.page
        return query_string(title, _links(self.open.page) if title in self._built else {})

    def _turn(self) -> Show:
        title = self._workspace.page
        for other, built in self._built.items():
            built.views.show(other == title)
        if title not in self._built:
            with (views := Views()).collecting():
                screen = Screen((page := page_of(self._workspace, title)).study)
                layout = page.layout(screen)
                screen.show()
            self._built[title] = _Built(page, screen, views)
            # After the screen has shown its results, so that the browser gets the page whole.
            afterwards(partial(self._roots[title].append, layout))
            afterwards(_warm_up)
        return lambda: None
