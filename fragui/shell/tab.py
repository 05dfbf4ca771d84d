"""The app in one browser tab, for as long as its connection lasts."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document

from fragui.core.checks import InputError, listing
from fragui.core.progress import Report
from fragui.formats.source import Source, is_workspace
from fragui.models.history import copy_into
from fragui.models.workspace import Workspace
from fragui.shell.desks import Desk, Desks
from fragui.shell.frame import Frame
from fragui.shell.opening import hazard_in_use, model_in_use, opened
from fragui.shell.pages import Pages, follow_link
from fragui.shell.reports import chain_report, page_report
from fragui.studies.arrival import Finish, receive
from fragui.studies.registry import STUDIES
from fragui.ui.actions import Runner, Views, dragging
from fragui.ui.controls import download, upload
from fragui.ui.job_control import JobControl
from fragui.ui.messages import Message, message_for
from fragui.ui.style import LARGE_TYPE, sheet, side_by_side, stack

_IN_HEADER = {"css_classes": ["header"], "sizing_mode": None}
_MOST_OFFERED = 4
_GONE = (
    "The work that this tab held is no longer on the server, which was restarted or had kept it "
    "for as long as it could. This is a new workspace. Open a saved one to go on."
)


class Tab:
    """`frame` is on screen at once. The pages follow when the browser has said who it is.

    `query` is that of the URL, and `files` are opened in each new workspace.
    """

    _desk: Desk
    _reading: JobControl

    def __init__(
        self,
        document: Document,
        desks: Desks,
        query: Mapping[str, Sequence[str]],
        files: Sequence[Source],
        largest_upload: int,
    ) -> None:
        self._desks, self._query, self._files, self._user = desks, query, files, pn.state.user
        self._message, self._warning = Message(margin=(6, 14)), Message(margin=(6, 14))
        self._runner = Runner(document, self._record, self._tell)
        self._views = Views()
        self._pages: Pages | None = None
        self._arrived: Sequence[Source] = ()
        self._ticket = 0
        self._recent: dict[str, Any] | None = None
        parts = {
            "tools": self._tools(),
            "message": stack(self._warning.pane, self._message.pane, gap=0),
        }
        self.frame = Frame(document, parts, self._heard, largest_upload)
        document.on_session_destroyed(lambda _: threading.Thread(target=self._leave).start())

    def _tools(self) -> pn.Row:
        opener = upload(self._open, self._message, label="Open…", multiple=True, **_IN_HEADER)
        opener.css_classes = [*opener.css_classes, "opener"]
        opener.stylesheets = [*opener.stylesheets, sheet("open")]
        files = {"Save": self._save, "Report": self._report, "Full report": self._full_report}
        buttons = [
            download(label, make, self._message, **_IN_HEADER) for label, make in files.items()
        ]
        return side_by_side(opener, *buttons, gap=0, sizing_mode=None, css_classes=["tools"])

    @property
    def workspace(self) -> Workspace:
        return self._desk.workspace

    def _heard(self, request: dict[str, Any]) -> None:
        def obey() -> None:
            self._ticket = max(self._ticket, request["ticket"])
            if len(request) > 1:
                self._message.clear()
            match request:
                case {"hello": hello} if self._pages is None:
                    self._begin(hello)
                case {"page": title} if title in STUDIES:
                    self.workspace.page = title
                case {"large": is_large}:
                    self.workspace.large_type = bool(is_large)
                case {"undo": _} | {"redo": _}:
                    self._travel(back="undo" in request)
                case {"recent": wanted}:
                    self._recent = self._offer() if wanted else None
                case {"continue": name}:
                    self._continue(str(name))

        self._runner.run(obey, self._message.fail)

    def _begin(self, hello: Mapping[str, Any]) -> None:
        desk = self._resumed(hello)
        is_new = desk is None
        if desk is None:
            desk = self._desks.new(self._fresh(), self._user)
            offer = None if self._files else self._offer()
            self._recent = offer if offer and offer["workspaces"] else None
        self._desk = desk
        self._runner.share(desk.lock)
        self._desks.hand(desk, self)
        if not is_new and hello.get("is_new_link"):
            self._replace(fresh := self._fresh())
            self.workspace.large_type = fresh.large_type
            if desk.has_work:
                self._message.show("This is the link's view. Undo returns to your work.", "notices")
        with self._views.collecting():
            self._pages = Pages(self.workspace, self.frame.roots)
            self._reading = JobControl(
                self.workspace.jobs,
                "files",
                "Open",
                self._read,
                lambda finish: finish(),
                heavy=False,
                message=self._message,
            )

    def _resumed(self, hello: Mapping[str, Any]) -> Desk | None:
        try:
            token, as_copy = str(hello.get("token")), bool(hello.get("is_copy"))
            desk = self._desks.find(token, self._user, as_copy=as_copy)
        except Exception as error:
            self._warning.show(f"This is a new workspace. {message_for(error)}", "notices")
            return None
        if desk is None and hello.get("has_work"):
            self._message.show(_GONE, "notices")
        return desk

    def _fresh(self) -> Workspace:
        workspace = opened(self._files)
        if problems := follow_link(workspace, self._query):
            ignored = f"Part of this link was ignored. {' '.join(problems[:4])}"
            self._message.show(ignored, "notices")
        return workspace

    def _record(self) -> None:
        if self._pages is not None and not dragging.get() and self._desk.record():
            self._recent = None

    def _tell(self, is_working: bool) -> None:
        """While it `is_working`, the workspace is another thread's."""
        if is_working or self._pages is None or self._runner.is_closed or dragging.get():
            closed = self._runner.is_closed
            self.frame.tell(is_working=is_working, ticket=self._ticket, has_moved=closed)
            return
        desk, workspace = self._desk, self.workspace
        self.frame.tell(
            is_working=False,
            ticket=self._ticket,
            token=desk.token,
            has_work=desk.has_work,
            page=workspace.page,
            link=self._pages.link,
            stale=self._pages.stale,
            model=model_in_use(workspace),
            hazard=hazard_in_use(workspace),
            can_undo=bool(desk.history.done),
            can_redo=bool(desk.history.undone),
            type_scale=LARGE_TYPE if workspace.large_type else 1,
            autosaves=self._desks.autosave is not None,
            recent=self._recent,
        )

    def _offer(self) -> dict[str, Any] | None:
        """List every other saved workspace or, to a new tab, the latest few of each kind."""
        if (autosave := self._desks.autosave) is None:
            return None
        saved = autosave.listed(leaving_out=[self._desk.name] if self._pages else [])
        if self._pages is None:
            with_files = [item for item in saved if item.has_files][:_MOST_OFFERED]
            saved = [item for item in saved if item in with_files or item in saved[:2]]
        return {"folder": str(autosave.folder), "workspaces": [item._asdict() for item in saved]}

    def _continue(self, name: str) -> None:
        if not (source := self._desks.autosave and self._desks.autosave.source(name)):
            raise InputError("That workspace is no longer there. Choose another.")
        self._replace(opened([source]))
        self._recent = None

    def _travel(self, *, back: bool) -> None:
        self._desk.record()  # A slider may still be held.
        history = self._desk.history
        if history.undo() if back else history.redo():
            self._desk.save()
            self._show_all()

    def _replace(self, other: Workspace) -> None:
        if any(job.asked for job in self.workspace.jobs.running.values()):
            self._message.show("The work that was running has been cancelled.", "notices")
        self.workspace.jobs.cancel()  # Their results would land on the other's.
        copy_into(self.workspace, other)
        self._show_all()

    def _all_views(self) -> list[Views]:
        return [self._views, *(self._pages.views if self._pages else ())]

    def _show_all(self) -> None:
        for views in self._all_views():
            views.ask_all()

    def _open(self, *sources: Source) -> None:
        """Open a workspace, and then read any other files into it as a job."""
        self._recent = None
        if saved := [source for source in sources if is_workspace(source)]:
            self._replace(opened(saved))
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
        from fragui.studies.workspace_file import workspace_bytes  # pandas is slow to load.

        return "workspace.fragui.json", workspace_bytes(self.workspace)

    def _report(self) -> tuple[str, bytes]:
        assert self._pages is not None
        page, screen, _ = self._pages.open
        return f"fragui-{self.workspace.page.lower()}-report.html", page_report(
            page, screen
        ).encode()

    def _full_report(self) -> tuple[str, bytes]:
        return "fragui-full-report.html", chain_report(self.workspace).encode()

    def soon(self, action: Callable[[], Any]) -> None:
        self._runner.run_from_any_thread(action, self._message.fail)

    def warn(self, text: str) -> None:
        self.soon(partial(self._warning.show, text, "notices"))

    def close(self) -> None:
        self._runner.is_closed = True
        for views in self._all_views():
            views.close()

    def _leave(self) -> None:
        self._runner.forget()
        if hasattr(self, "_desk"):
            self._desks.release(self._desk, self)
