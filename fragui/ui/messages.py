"""The one place where an error becomes a message."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from fragui.core.checks import InputError
from fragui.formats.questions import TableQuestion, without_flags
from fragui.ui.actions import act, afterwards
from fragui.ui.style import html, paragraph, show_markup


def message_for(error: Exception) -> str:
    if isinstance(error, InputError):
        # A question goes on with the command's flags for its answers.
        return without_flags(error.asked if isinstance(error, TableQuestion) else str(error))
    logging.getLogger("fragui").error("Unexpected error", exc_info=error)
    return (
        f"fragui could not do this, through a fault of its own ({type(error).__name__}). "
        "The details are in the log of the program that serves this page."
    )


class Message:
    """A line under an input: its hint, or what was wrong with the last thing done there."""

    def __init__(self, hint: str = "", **options: Any) -> None:
        self._hint = hint
        self.pane = html(paragraph(hint, "note"), visible=bool(hint), **options)

    def clear(self) -> None:
        self.show(self._hint, "note")

    def show(self, text: str, kind: str = "problem") -> None:
        afterwards(partial(show_markup, self.pane, paragraph(text, kind)))

    def fail(self, error: Exception) -> None:
        self.show(message_for(error))

    def act(self, action: Callable[[], Any], *, held: bool = False) -> None:
        """Do what the user asked as one update of the page, and show here why it failed."""

        def afresh() -> None:
            self.clear()
            action()

        act(afresh, self.fail, held=held)
