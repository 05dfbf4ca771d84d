"""The workspaces of a server, which outlast the connections of their browser tabs."""

import hashlib
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any, Protocol

from fragui.models.history import History, copy_into
from fragui.models.sizes import bytes_in
from fragui.models.workspace import Workspace
from fragui.shell.autosave import Autosave
from fragui.shell.opening import opened, own_files

#: How long, and within how much memory in all, workspaces wait for their tabs to return.
WAIT_SECONDS = 4 * 3600
MOST_WAITING_BYTES = 500_000_000
_MOST_WAITING = 200


class Holder(Protocol):
    """The connected tab that shows a desk."""

    def soon(self, action: Callable[[], Any]) -> None: ...
    def warn(self, text: str) -> None: ...
    def close(self) -> None: ...


def _file_name(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()[:24]


class Desk:
    """One tab's workspace and its history. Whoever reads or changes them holds `lock`."""

    def __init__(
        self, workspace: Workspace, user: Any, autosave: Autosave | None, token: str = ""
    ) -> None:
        self.workspace, self.user, self.history = workspace, user, History(workspace)
        #: Known only to its tab.
        self.token = token or secrets.token_urlsafe(32)
        self.name = _file_name(self.token)
        self.lock = threading.RLock()
        self.holder: Holder | None = None
        self.has_work = self._has_warned = False
        self._autosave = autosave
        workspace.jobs.on_done = lambda: self._job_is_done()

    def record(self) -> bool:
        if has_changed := self.history.record():
            self.save()
        return has_changed

    def collect(self) -> None:
        if self.history.record_apart(
            lambda: any(job.asked for job in self.workspace.jobs.collect())
        ):
            self.save()

    def _job_is_done(self) -> None:
        if holder := self.holder:
            holder.soon(self.collect)
        else:
            with self.lock:
                self.collect()

    def save(self) -> None:
        self.has_work = True
        if self._autosave is not None:
            from fragui.studies.workspace_file import workspace_content  # pandas is slow to load.

            workspace = self.workspace
            summary = f"{workspace.fragility.title}, on {workspace.page}"
            content = workspace_content(workspace)
            self._autosave.save(self.name, content, own_files(workspace), summary, self._not_saved)

    def _not_saved(self, cause: str) -> None:
        if self.holder and self._autosave and not self._has_warned:
            self._has_warned = True
            self.holder.warn(
                f"Your work is not being saved as it goes, in {self._autosave.folder}: {cause}. "
                "All else works. Use Save to keep it."
            )


class Desks:
    """Without an `autosave`, nothing reaches the disk."""

    def __init__(self, autosave: Autosave | None = None) -> None:
        self.autosave = autosave
        self._desks: dict[str, Desk] = {}
        #: For each desk without a tab: since when, and its size.
        self._waiting: dict[Desk, tuple[float, int]] = {}
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None

    def new(self, workspace: Workspace, user: Any, token: str = "") -> Desk:
        desk = Desk(workspace, user, self.autosave, token)
        with self._lock:
            self._desks[desk.name] = desk
        return desk

    def find(self, token: str, user: Any, *, as_copy: bool = False) -> Desk | None:
        """Return the desk of a tab that has come back, from memory or else from its file."""
        with self._lock:
            desk = self._desks.get(_file_name(token))
        if desk is None:
            source = self.autosave and self.autosave.source(_file_name(token))
            desk = self.new(opened([source]), user, "" if as_copy else token) if source else None
        elif desk.user != user:
            return None
        elif as_copy:
            with desk.lock:
                copy_into(workspace := opened([]), desk.workspace)
            desk = self.new(workspace, user)
        else:
            return desk
        if desk:
            desk.has_work = True
        return desk

    def hand(self, desk: Desk, holder: Holder) -> None:
        with desk.lock:
            if desk.holder is not None:
                desk.holder.close()
            desk.holder = holder
            with self._lock:
                self._desks[desk.name] = desk
                self._waiting.pop(desk, None)
            desk.collect()

    def release(self, desk: Desk, holder: Holder) -> None:
        """Let a desk wait, unless another connection has taken it."""
        with desk.lock:
            if desk.holder is not holder:
                return
            holder.close()
            desk.holder = None
            desk.record()
            desk.collect()
            size = bytes_in(desk.history)
            with self._lock:
                self._waiting[desk] = time.monotonic(), size
        self.trim()

    def trim(self) -> None:
        """Drop what has waited too long or finds no room, the untouched and the oldest first."""
        with self._lock:
            now, total, dropped = time.monotonic(), 0, []
            kept: list[float] = []
            for desk in sorted(self._waiting, key=lambda d: (not d.has_work, -self._waiting[d][0])):
                since, size = self._waiting[desk]
                fits = total + size <= MOST_WAITING_BYTES and len(kept) < _MOST_WAITING
                if fits and now - since < WAIT_SECONDS:
                    total += size
                    kept.append(since)
                else:
                    dropped.append(desk)
                    del self._waiting[desk], self._desks[desk.name]
            if self._timer is not None:
                self._timer.cancel()
            if kept:
                self._timer = threading.Timer(min(kept) + WAIT_SECONDS - now, self.trim)
                self._timer.daemon = True
                self._timer.start()
        for desk in dropped:
            with desk.lock:
                desk.workspace.jobs.cancel()


#: For `panel serve`, which runs the app's file anew for each tab, and may be serving anyone.
IN_MEMORY = Desks()
