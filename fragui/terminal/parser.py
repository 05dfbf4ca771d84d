"""The argument parser, which lets no flag replace an earlier one in silence."""

import argparse
from typing import Any, NoReturn

from fragui.core.checks import InputError
from fragui.core.notices import Caveat


class _Once(argparse.Action):
    """A repeated name of a column, a model or a file may mean both, so it is refused.

    A repeated setting overrides the earlier one, as scripts expect, with a notice.
    """

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        earlier = options.given.get(self.dest, value)
        if earlier != value:
            twice = f"{flag} is given twice, as {earlier!r} and as {value!r}"
            if self.type is None and self.choices is None and self.dest != "output":
                both = " To group by both, join them in one column." * (self.dest == "group")
                raise InputError(f"{twice}, but takes one. Leave out the other.{both}")
            options.notices.append(Caveat("overruled", f"{twice}. The later one is used."))
        options.given[self.dest] = value
        setattr(options, self.dest, value)


class Parser(argparse.ArgumentParser):
    """Its result has the `notices` about the flags themselves."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self.register("action", None, _Once)
        self.set_defaults(given={}, notices=[])

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def by_name(pairs: list[tuple[str, Any]], flag: str) -> dict[str, Any]:
    """Return the values of a flag that may repeat, but only with another name each time."""
    found: dict[str, Any] = {}
    for written, value in pairs:
        name = written.strip().replace("-", "_")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {written} twice. Leave out one of the two.")
    return found
