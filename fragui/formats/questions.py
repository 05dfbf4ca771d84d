"""What a reader asks where a table fits more than one reading."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from fragui.core.checks import InputError
from fragui.formats.choices import Choices
from fragui.formats.source import Source

Read = TypeVar("Read")
MOST_ANSWERS = 6


class Answer(NamedTuple):
    """A reading in words, the choices that give it, and what is then read."""

    label: str
    choices: Choices
    outcome: str = ""


class TableQuestion(InputError):
    """A refusal that any of its `answers` lifts."""

    def __init__(self, asked: object, answers: Sequence[Answer] = ()) -> None:
        super().__init__(str(asked))
        self.answers = list(answers[:MOST_ANSWERS])
        #: What goes before the name of each flag, in a command that reads several tables.
        self.flag_prefix = ""

    @property
    def asked(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        lines = [
            f"\n  {label}: {choices.flags(self.flag_prefix)}\n      {outcome}".rstrip()
            for label, choices, outcome in self.answers
        ]
        return self.asked + "".join(lines)


def answer(label: str, **choices: Any) -> Answer:
    return Answer(label, Choices(**choices))


def read_or_ask(
    source: Source, read: Callable[[Source], Read], summary: Callable[[Read], str]
) -> Read:
    """Read a source. If that raises a question, add what each of its answers would give."""

    def outcome(choices: Choices) -> str:
        try:
            return f"Gives {summary(read(source.choosing(choices)))}."
        except InputError as error:
            text = re.sub(rf"^{re.escape(source.name)}[:,]? *", "", str(error.args[0]))
            return f"{'Then asks' if isinstance(error, TableQuestion) else 'Is refused'}: {text}"

    try:
        return read(source)
    except TableQuestion as question:
        question.answers = [a._replace(outcome=outcome(a.choices)) for a in question.answers]
        raise


def without_flags(message: str) -> str:
    """Messages name the command's flags in brackets, and a page has inputs for them."""
    return re.sub(r" \(--[^)]*\)", "", message)
