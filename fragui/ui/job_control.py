"""A button that starts long work, with its progress and Cancel."""

from collections.abc import Callable
from typing import Any

import panel as pn

from fragui.core.progress import Report
from fragui.models.jobs import Job, Jobs
from fragui.ui.actions import act, follow, staged
from fragui.ui.controls import button
from fragui.ui.messages import Message
from fragui.ui.style import side_by_side, stack

_POLL_MILLISECONDS = 200


class JobControl(pn.viewable.Viewer):
    """`prepare` reads the inputs and returns the work; `finish` gets its result.

    The job is the workspace's, under `key`, so a control on a reloaded page finds it there.
    `on_draft` gets each new `draft` that the work keeps, and None once it has stopped.
    """

    def __init__(
        self,
        jobs: Jobs,
        key: str,
        label: str,
        prepare: Callable[[], Callable[[Report], Any]],
        finish: Callable[[Any], None],
        *,
        heavy: bool = True,
        message: Message | None = None,
        on_draft: Callable[[Any], None] | None = None,
    ) -> None:
        super().__init__()
        self._jobs, self._key = jobs, key
        self._prepare, self._finish, self._heavy = prepare, finish, heavy
        self._shown: tuple[Job | None, Exception | None] = (None, None)
        self._timer: Any = None
        self._on_draft, self._draft = on_draft, None
        self._message = message or Message()
        self._start = button(label, self.start, self._message, primary=True)
        self._cancel = button("Cancel", self.cancel, self._message, disabled=True)
        self._bar = pn.indicators.Progress(
            sizing_mode="stretch_width",
            height=8,
            margin=0,
            visible=False,
            stylesheets=["progress, progress::before { display: block; height: 8px !important; }"],
        )
        self.buttons = side_by_side(self._start, self._cancel)
        self.status = stack(self._bar, self._message.pane, gap=4)
        state = staged(lambda: (jobs.running.get(key), jobs.failed.get(key)), self._show)
        follow([jobs], state, "running", "failed")()

    @property
    def is_running(self) -> bool:
        return self._key in self._jobs.running

    def start(self, *, asked: bool = True) -> None:
        job = Job(self._prepare(), self._finish, heavy=self._heavy, asked=asked)
        self._jobs.start(self._key, job)

    def cancel(self) -> None:
        self._jobs.cancel(self._key)
        self._pass_draft()
        self._message.show("Cancelled.", "note")

    def _show(self, state: tuple[Job | None, Exception | None]) -> None:
        if state == self._shown:
            return
        job, error = self._shown = state
        self._start.disabled, self._cancel.disabled = job is not None, job is None
        self._bar.param.update(visible=job is not None, value=-1)
        self._message.fail(error) if error else self._message.clear()
        if self._timer is not None:
            self._timer.stop()
        self._timer = job and pn.state.add_periodic_callback(self._poll, _POLL_MILLISECONDS)

    def _poll(self) -> None:
        if (job := self._shown[0]) is None:
            return
        if not job.future.done():
            self._bar.value = -1 if job.fraction is None else round(100 * min(job.fraction, 1))
            self._message.show(job.status, "note")
            if (draft := getattr(job.work, "draft", None)) is not self._draft:
                self._draft = draft
                act(self._pass_draft, self._message.fail)
        elif self._jobs.running.get(self._key) is not job:
            self._show((None, None))  # It ended while its page was hidden.
        elif self._jobs.on_done is None:
            self._message.act(self._jobs.collect)

    def _pass_draft(self) -> None:
        job = self._jobs.running.get(self._key)
        if self._on_draft:
            self._on_draft(job and getattr(job.work, "draft", None))

    def __panel__(self) -> pn.Column:
        return stack(self.buttons, self.status, gap=4)
