"""Loading a file or pasted cells, off the event loop."""

from collections.abc import Callable
from typing import Any

import panel as pn

from fragui.core.checks import InputError
from fragui.core.progress import Report
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.ui.controls import button, styled, upload
from fragui.ui.job_control import JobControl
from fragui.ui.messages import Message
from fragui.ui.style import note, stack

_LONGEST_PASTE = 50_000_000


def loader(
    workspace: Workspace,
    label: str,
    read: Callable[..., Callable[[], None]],
    *,
    formats: str,
    example: str,
    multiple: bool = False,
) -> list[Any]:
    """Return a file chooser and a box to paste into. `read` returns the step that uses the file."""
    chosen: list[Source] = []
    pasted = styled(
        pn.widgets.TextAreaInput,
        label="Or paste cells from a spreadsheet",
        placeholder=example,
        rows=3,
        max_length=_LONGEST_PASTE,
    )

    def prepare() -> Callable[[Report], Callable[[], None]]:
        # `value` is sent when the box loses focus, which in a notebook can trail the click.
        text = pasted.value_input or pasted.value
        if not chosen and not text.strip():
            raise InputError("Paste some cells into the box first, or choose a file.")
        sources, chosen[:] = chosen[:] or [Source.from_text(text)], []

        def work(report: Report) -> Callable[[], None]:
            report(None, f"Reading {sources[0].name}")
            return read(*sources)

        return work

    def receive(*sources: Source) -> None:
        chosen[:] = sources
        job.start()

    job = JobControl(workspace.jobs, label, "Read pasted", prepare, lambda use: use(), heavy=False)
    message = Message()
    chooser = upload(receive, message, label=label, multiple=multiple, css_classes=["unlabelled"])
    return [chooser, note(formats), message.pane, pasted, job]


def review_button(action: Callable[[], None], label: str = "Change how it is read") -> pn.Column:
    """Return the way from a page to the import step."""
    message = Message()
    return stack(button(label, action, message), message.pane, gap=0)
