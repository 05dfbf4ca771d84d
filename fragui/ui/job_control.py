"""A button that starts long work, with its progress and Cancel."""

from collections.abc import Callable
from typing import Any

import panel as pn

from fragui.core.progress import Report
from fragui.models.jobs import Job
from fragui.ui.controls import button
from fragui.ui.messages import Message
from fragui.ui.style import side_by_side, stack

_POLL_MILLISECONDS = 200


class JobControl(pn.viewable.Viewer):
    """`prepare` reads the inputs and returns the work; `finish` gets its result.

    Both run on the page's own thread, and only the work between them runs on another.
    """

    def __init__(
        self,
        label: str,
        prepare: Callable[[], Callable[[Report], Any]],
        finish: Callable[[Any], None],
        *,
        heavy: bool = True,
        message: Message | None = None,
    ) -> None:
        super().__init__()
        self._prepare, self._finish, self._heavy = prepare, finish, heavy
        self._job: Job | None = None
        self._timer: Any = None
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
        if pn.state.curdoc and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda _: self._job and self._job.cancel())

    def start(self) -> None:
        work = self._prepare()
        self._stop()
        self._job = Job(work, heavy=self._heavy)
        self._show_running(True)
        self._timer = pn.state.add_periodic_callback(self._poll, _POLL_MILLISECONDS)

    def cancel(self) -> None:
        self._stop()
        self._message.show("Cancelled.", "note")

    def _stop(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self._timer.stop()
        self._job = None
        self._show_running(False)

    def _show_running(self, running: bool) -> None:
        self._start.disabled, self._cancel.disabled = running, not running
        self._bar.param.update(visible=running, value=-1)

    def _poll(self) -> None:
        if (job := self._job) is None:
            return
        if job.future.done():
            with self._message.guard():
                self._stop()
                self._finish(job.future.result())
            return
        self._bar.value = -1 if job.fraction is None else round(100 * min(job.fraction, 1))
        self._message.show(job.status, "note")

    def __panel__(self) -> pn.Column:
        return stack(self.buttons, self.status, gap=4)
