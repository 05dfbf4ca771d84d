"""The app: a header, and the pages of one workspace."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn

from fragui._files import ASSETS
from fragui.core.checks import InputError, listing
from fragui.core.progress import Report
from fragui.formats.source import Source, is_workspace
from fragui.models.workspace import Workspace
from fragui.studies.arrival import Finish, receive
from fragui.studies.registry import STUDIES
from fragui.ui.controls import download, styled, upload
from fragui.ui.job_control import JobControl
from fragui.ui.keyboard import keyboard_script
from fragui.ui.link import Links, apply_query, query_string
from fragui.ui.messages import Message
from fragui.ui.page import Page
from fragui.ui.screen import Screen, filling
from fragui.ui.slider import dragging
from fragui.ui.style import LARGE_TYPE, html, sheet, side_by_side

_IN_HEADER = {"css_classes": ["header"], "sizing_mode": None, "align": "center"}
_WINDOW = {"height": "100vh", "min-height": "600px", "min-width": "1000px"}


def opened(files: Sequence[Source]) -> Workspace:
    """Return a workspace with these files in it, of which one may be a saved workspace."""
    saved = [source for source in files if is_workspace(source)]
    if len(saved) > 1:
        raise InputError(f"{listing([s.name for s in saved])} are each a workspace. Open one.")
    workspace = Workspace()
    if saved:
        from fragui.studies.workspace_file import read_workspace  # pandas is slow to load.

        workspace = read_workspace(saved[0])
    workspace.in_app = True
    receive(workspace, *(source for source in files if source not in saved))()
    return workspace


class Shell:
    """`layout` is the whole app for one browser tab. `query` is that of its URL."""

    def __init__(self, query: Mapping[str, Sequence[str]], files: Sequence[Source] = ()) -> None:
        self._message = Message(margin=(6, 14))
        self._arrived: Sequence[Source] = ()
        self._reading = JobControl(
            "Open", self._read, lambda finish: finish(), heavy=False, message=self._message
        )
        self._menu = styled(pn.widgets.RadioButtonGroup, options=list(STUDIES), **_IN_HEADER)
        self._large = styled(pn.widgets.Toggle, label="Large type", **_IN_HEADER)
        self._body = filling()
        self.layout = pn.Column(
            self._header(),
            self._message.pane,
            self._body,
            keyboard_script(),
            sizing_mode="stretch_both",
            styles=_WINDOW,
            stylesheets=[sheet("theme")],
        )
        self._menu.param.watch(lambda event: self._set(page=event.new), "value")
        self._large.param.watch(lambda event: self._set(large_type=event.new), "value")
        self._adopt(opened(files), query)

    def _header(self) -> pn.Row:
        logo = (ASSETS / "logo.svg").read_text(encoding="utf-8")
        brand = html(
            '<div style="display:flex;gap:8px;align-items:center;color:#fff;font-size:1.45em">'
            f'<span style="display:flex;width:26px">{logo}</span><b>fragui</b></div>',
            sizing_mode=None,
            align="center",
            margin=(0, 22, 0, 0),
        )
        opener = upload(self._open, self._message, label="Open…", multiple=True, **_IN_HEADER)
        opener.stylesheets = [*opener.stylesheets, sheet("open")]
        return side_by_side(
            brand,
            self._menu,
            pn.Spacer(sizing_mode="stretch_width"),
            self._large,
            opener,
            download("Save", self._save, self._message, **_IN_HEADER),
            download("Report", self._report, self._message, **_IN_HEADER),
            gap=0,
            styles={"background": "#14324a", "padding": "7px 14px"},
        )

    def _set(self, **values: Any) -> None:
        with self._message.guard():
            self.workspace.param.update(**values)

    def _adopt(self, workspace: Workspace, query: Mapping[str, Sequence[str]]) -> None:
        self.workspace = workspace
        self._pages: dict[str, tuple[Page, Screen, Any]] = {}
        settings = dict(query)
        wanted = settings.pop("page", [workspace.page])[-1].capitalize()
        problems = [] if wanted in STUDIES else [f"There is no page “{wanted[:40]}”."]
        title = wanted if wanted in STUDIES else "Rotate"
        workspace.param.update(in_app=True, page=title, large_type=self._large.value)
        problems += apply_query(settings, self._links())
        workspace.param.watch(self._show, ["page", "large_type"])
        self._show()
        if problems:
            self._message.show(
                f"Part of this link was ignored. {' '.join(problems[:4])}", "notices"
            )

    def _page(self) -> tuple[Page, Screen, Any]:
        title = self.workspace.page
        if title not in self._pages:
            page = STUDIES[title].load("page", "Page")(STUDIES[title].study_in(self.workspace))
            screen = Screen(page.study)
            self._pages[title] = page, screen, page.layout(screen)
            page.study.param.watch(self._write_link, "revision")
        return self._pages[title]

    def _links(self) -> Links:
        return {**self._page()[0].links(), "large": (self.workspace, "large_type")}

    def _show(self, *events: Any) -> None:
        with pn.io.hold():
            _, current, _ = self._page()
            for _, screen, layout in self._pages.values():
                screen.show(screen is current)
                layout.visible = screen is current
            self._body.objects = [layout for *_, layout in self._pages.values()]
            scale = LARGE_TYPE if self.workspace.large_type else 1
            self.layout.styles = {**_WINDOW, "--type-scale": str(scale)}
            self._menu.value, self._large.value = self.workspace.page, self.workspace.large_type
            if events:
                self._write_link()

    def _write_link(self, *_: Any) -> None:
        if pn.state.location is not None and pn.state.loaded and not dragging.get():
            pn.state.location.search = query_string(self.workspace.page, self._links())

    def _open(self, *sources: Source) -> None:
        """Open a workspace at once, and read any other files into it on another thread."""
        if saved := [source for source in sources if is_workspace(source)]:
            self._adopt(opened(saved), {})
            self._write_link()
        self._arrived = [source for source in sources if source not in saved]
        if self._arrived:
            self._reading.start()

    def _read(self) -> Callable[[Report], Finish]:
        workspace, sources, self._arrived = self.workspace, self._arrived, ()

        def work(report: Report) -> Finish:
            report(None, f"Reading {listing([source.name for source in sources])}")
            return receive(workspace, *sources)

        return work

    def _save(self) -> tuple[str, bytes]:
        from fragui.studies.workspace_file import workspace_bytes

        return "workspace.fragui.json", workspace_bytes(self.workspace)

    def _report(self) -> tuple[str, bytes]:
        page, screen, _ = self._page()
        if not page.method:
            raise InputError(
                "A report is made from the Rotate, Risk, Fit or Survey page. Open one."
            )
        title = self.workspace.page
        return f"fragui-{title.lower()}-report.html", page.report(screen, title).encode()
