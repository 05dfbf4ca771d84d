"""Workspaces that are saved as the work goes, as ordinary workspace files in one folder."""

import json
import re
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fragui.core.checks import InputError
from fragui.formats import limits
from fragui.formats.output import write_file
from fragui.formats.source import Source

#: Of each kind: those with the user's own files, and those without, which so cannot push them out.
MOST_KEPT = 10
MOST_BYTES = 1_000_000_000
_SUFFIX = ".fragui.json"
_NAME = re.compile(r"[0-9a-f]{24}")
_PAUSE_SECONDS = 0.4
_ABANDONED_SECONDS = 3600
_ABOUT = b'{"autosave": '


class Saved(NamedTuple):
    name: str
    summary: str
    has_files: bool
    seconds: float
    size: int


def default_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("fragui", appauthor=False) / "autosave"


class Autosave:
    """Writes on a thread of its own. Each workspace has a name, and so a file, of its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._waiting: dict[str, tuple[dict[str, Any], Callable[[str], None]]] = {}
        self._wanted, self._writing = threading.Event(), threading.Lock()
        threading.Thread(target=self._keep_writing, name="fragui-autosave", daemon=True).start()

    def save(
        self,
        name: str,
        content: dict[str, Any],
        files: list[str],
        summary: str,
        fail: Callable[[str], None],
    ) -> None:
        """Write it soon. `fail` is told, on any thread, why that could not be done."""
        # First in the file, so that a list need not read the rest.
        about = {"summary": ", ".join([*files[:3], summary])[:200], "has_files": bool(files)}
        self._waiting[name] = {"autosave": about, **content}, fail
        self._wanted.set()

    def _keep_writing(self) -> None:
        pause = _PAUSE_SECONDS
        while self._wanted.wait():
            time.sleep(pause)
            self._wanted.clear()
            start = time.thread_time()
            self.flush()
            # A large workspace is written less often, so that writing never slows the sliders much.
            pause = max(_PAUSE_SECONDS, 5 * (time.thread_time() - start))

    def flush(self) -> None:
        """Write all that waits, now."""
        with self._writing:
            while self._waiting:
                name = next(iter(self._waiting))
                content, fail = self._waiting.pop(name)
                try:
                    self._write(name, content)
                except Exception as error:
                    cause = getattr(error.__context__ or error, "strerror", None)
                    fail(str(cause or error).rstrip("."))

    def _write(self, name: str, content: dict[str, Any]) -> None:
        from fragui.studies.workspace_file import content_bytes  # pandas is slow to load.

        data = content_bytes(content)
        if len(data) > min(MOST_BYTES, limits.FILE_BYTES):
            raise InputError(f"this workspace of {len(data) / 1e6:,.0f} MB is too large")
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_file(self._path(name), data, overwrite=True)
        self._prune()

    def _path(self, name: str) -> Path:
        if not _NAME.fullmatch(name):
            raise InputError("There is no such saved workspace.")
        return self.folder / (name + _SUFFIX)

    def _prune(self) -> None:
        counts, total, listed = {True: 0, False: 0}, 0, self.listed()
        for saved in listed:
            if counts[saved.has_files] < MOST_KEPT and total + saved.size <= MOST_BYTES:
                counts[saved.has_files] += 1
                total += saved.size
            else:
                self._path(saved.name).unlink(missing_ok=True)
        # What is damaged or half written, once no other fragui can be at work on it.
        ours = {*self.folder.glob("[0-9a-f]" * 24 + _SUFFIX), *self.folder.glob(".fragui-*.tmp")}
        for path in ours - {self._path(saved.name) for saved in listed}:
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                    path.unlink()

    def listed(self, leaving_out: Collection[str] = ()) -> list[Saved]:
        """Return the saved workspaces, the latest first, without any whose start is damaged."""
        found = []
        with suppress(OSError):
            for path in self.folder.glob(f"*{_SUFFIX}"):
                name = path.name.removesuffix(_SUFFIX)
                with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
                    if name not in leaving_out:
                        found.append(self._described(name))
        return sorted(found, key=lambda saved: -saved.seconds)

    def _described(self, name: str) -> Saved:
        with (path := self._path(name)).open("rb") as file:
            head = file.read(4096).removeprefix(_ABOUT).decode()
        about, stat = json.JSONDecoder().raw_decode(head)[0], path.stat()
        return Saved(
            name, str(about["summary"]), bool(about["has_files"]), stat.st_mtime, stat.st_size
        )

    def source(self, name: str) -> Source | None:
        self.flush()
        with suppress(OSError):
            return Source(str(self._path(name)), self._path(name).read_bytes())
        return None
