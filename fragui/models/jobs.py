"""Long work that the user can watch and cancel, and that outlasts a reload of the page."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any

import param

from fragui.core.progress import Report

# One at a time for the whole process: a heavy fit uses every core, so others queue behind it.
_HEAVY = ThreadPoolExecutor(max_workers=1, thread_name_prefix="fragui-heavy")
_LIGHT = ThreadPoolExecutor(max_workers=2, thread_name_prefix="fragui-light")
# A job that starts by itself lets its page be drawn before it takes every core.
_PAGE_FIRST_SECONDS = 1
_unfinished: set["Job"] = set()


class Job:
    """Runs `work(report)` on another thread. `work` must not touch any model or view.

    `finish` may, and gets the result. One that nobody `asked` for is no step of Undo.
    """

    def __init__(
        self,
        work: Callable[[Report], Any],
        finish: Callable[[Any], None],
        *,
        heavy: bool = True,
        asked: bool = True,
    ) -> None:
        self.work, self.finish, self.asked = work, finish, asked
        self.fraction: float | None = None
        self.status = "Waiting for other work to finish"
        self._cancelled = False
        _unfinished.add(self)
        self.future: Future[Any] = (_HEAVY if heavy else _LIGHT).submit(self._run, work)
        self.future.add_done_callback(lambda _: _unfinished.discard(self))

    def _run(self, work: Callable[[Report], Any]) -> Any:
        self._report(None, "Working")
        time.sleep(0 if self.asked else _PAGE_FIRST_SECONDS)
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


class Jobs(param.Parameterized):
    """A workspace's jobs, each under the key of the control that shows it."""

    running = param.Dict({})
    failed = param.Dict({}, doc="The error that ended the last job of each key")
    on_done = param.Callable(doc="Is told, on any thread, that there is something to `collect`")

    def start(self, key: str, job: Job) -> None:
        self.cancel(key)
        self.running = {**self.running, key: job}
        job.future.add_done_callback(lambda _: self.on_done and self.on_done())

    def cancel(self, *keys: str) -> None:
        """Cancel these jobs, or all."""
        for key in keys or self.running:
            if job := self._forget(key):
                job.cancel()

    def _forget(self, key: str) -> Job | None:
        running, failed = dict(self.running), dict(self.failed)
        job: Job | None = running.pop(key, None)
        failed.pop(key, None)
        self.param.update(running=running, failed=failed)
        return job

    def collect(self) -> list[Job]:
        """Hand on the results that are ready, and return their jobs."""
        ready = {key: job for key, job in self.running.items() if job.future.done()}
        for key, job in ready.items():
            self._forget(key)
            try:
                job.finish(job.future.result())
            except CancelledError:
                pass
            except Exception as error:
                self.failed = {**self.failed, key: error}
        return list(ready.values())


def cancel_all() -> None:
    """Let the process end: Python waits for running threads at exit."""
    for job in list(_unfinished):
        job.cancel()
