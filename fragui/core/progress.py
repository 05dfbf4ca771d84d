"""How long work tells of its progress."""

from collections.abc import Callable

#: Told the fraction done (None if unknown) and a few words. It raises once the job is cancelled.
Report = Callable[[float | None, str], None]


def silent(fraction: float | None, status: str) -> None:
    """The report of work that has nobody to tell."""
