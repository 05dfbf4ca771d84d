"""What each format's module hands to the reader."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import count
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.choices import Choices

RETABULATED = Caveat(
    "written-differently",
    "Tabulated curves stay tables: the rotated lognormal is written at the table's own levels, "
    "and keeps its last value beyond them.",
)


class NotFragilityError(InputError):
    """The input holds no fragility model, as opposed to a model with a fault."""


class Skipped(NamedTuple):
    """An entry of a file that gives no curves, and why."""

    id: str
    reason: str


class Written(NamedTuple):
    """A file's content, and what writing it changed or left out."""

    content: bytes
    notices: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One file's models.

    Attributes
    ----------
    format
        The format's name in words.
    rewrite
        Returns the file with the lognormal curves of the given models in place of its own. It is
        None for a format that fragui only reads.
    key
        The writer's name for this format, if the file is already what that writer aims at.
    extras
        What the file holds besides curves, which a conversion loses.
    """

    format: str
    models: Sequence[DamageStates]
    rewrite: Callable[[Sequence[DamageStates]], Written] | None
    _: KW_ONLY
    key: str | None = None
    skipped: Sequence[Skipped] = ()
    notices: Sequence[Caveat] = ()
    extras: str = ""
    #: Those with which it was read, and with which a rewritten file reads back.
    choices: Choices = Choices()  # noqa: RUF009 (it is frozen)


def not_fragility(name: str, what: str) -> NotFragilityError:
    return NotFragilityError(f"{name}: this is {what}, but a fragility model is needed.")


def falls(curves: Iterable[Curve]) -> list[Caveat]:
    """Return a notice for each table whose probability falls by more than its rounding."""
    notices = Caveats()
    for curve in curves:
        drops = -np.diff(curve.numbers.get("probabilities", [0, 1]))
        if drops.max() >= 1e-5:
            before, after = curve.numbers["levels"][drops.argmax() :][:2]
            text = (
                f"The probability of {curve.name} falls by {drops.max():.2g} from {before:g} to "
                f"{after:g}. It is used as given, but that of reaching or exceeding a state "
                "should never fall."
            )
            notices.add("fragility-falls", text)
    return notices


def written_number(value: float) -> str:
    """Twelve figures: beyond any input's precision, and short of the arithmetic's noise."""
    return f"{value:.12g}"


def is_new(new: Curve, old: Curve) -> TypeGuard[Fragility]:
    """Whether a file's numbers must change. Only a rotation changes them, to a lognormal's."""
    return isinstance(new, Fragility) and new.numbers != old.numbers


def retabulated(old: TabulatedFragility, new: Fragility) -> Floats:
    """Return the new curve at the old levels. The file goes on stating the no-damage limit."""
    return replace(new, no_damage_limit=None).probability(old.levels)


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Number the names that repeat an earlier one.

    >>> distinct(["W", "W", "C"])
    ('W', 'W_2', 'C')
    """
    taken: dict[str, None] = {}
    for name in names:
        numbered = (name if number == 1 else f"{name}_{number}" for number in count(1))
        taken[next(candidate for candidate in numbered if candidate not in taken)] = None
    return tuple(taken)


def require_measure(models: Sequence[Any], program: str) -> None:
    if unnamed := [model.id or "the model" for model in models if not model.measure]:
        raise InputError(
            f"{program} needs the intensity measure, and {listing(unnamed)} names none. Give it, "
            "such as PGA (--measure), or write a plain table."
        )


def about_skipped(skipped: Sequence[Skipped], read: int) -> list[Caveat]:
    by_reason: dict[str, list[str]] = {}
    for entry in skipped:
        by_reason.setdefault(entry.reason, []).append(entry.id)
    total = len(skipped) + read
    notices = [
        Caveat(
            "not-read", f"Skipped {len(ids):,} of {total:,} ({listing(ids)}). The reason: {reason}"
        )
        for reason, ids in by_reason.items()
    ]
    if rest := sum(len(ids) for ids in list(by_reason.values())[4:]):
        return [*notices[:4], Caveat("not-read", f"Skipped {rest:,} more, for other reasons.")]
    return notices
