"""Work that takes too long for the event loop."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any

from fragui.core.progress import Report

# One at a time for the whole process: a heavy fit uses every core, so others queue behind it.
_HEAVY = ThreadPoolExecutor(max_workers=1, thread_name_prefix="fragui-heavy")
_LIGHT = ThreadPoolExecutor(max_workers=2, thread_name_prefix="fragui-light")
_unfinished: set["Job"] = set()


class Job:
    """Runs `work(report)` on another thread. `work` must not touch any model or view."""

    def __init__(self, work: Callable[[Report], Any], *, heavy: bool = True) -> None:
        self.fraction: float | None = None
        self.status = "Waiting for other work to finish"
        self._cancelled = False
        _unfinished.add(self)
        self.future: Future[Any] = (_HEAVY if heavy else _LIGHT).submit(self._run, work)
        self.future.add_done_callback(lambda _: _unfinished.discard(self))

    def _run(self, work: Callable[[Report], Any]) -> Any:
        self._report(None, "Working")
        result = work(self._report)
        self._report(1.0, "Done")
        return result

    def _report(self, fraction: float | None, status: str) -> None:
        if self._cancelled:
            raise CancelledError
        self.fraction, self.status = fraction, status

    def cancel(self) -> None:
        self._cancelled = True
        self.future.cancel()


def cancel_all() -> None:
    """Let the process end: Python waits for running threads at exit."""
    for job in list(_unfinished):
        job.cancel()
