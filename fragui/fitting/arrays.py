"""Checks on the columns of numbers that the estimators take."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragui.core.checks import Floats as Floats
from fragui.core.checks import InputError, fraction, refuse_masked
from fragui.core.labels import aligned
from fragui.core.notices import Caveat

Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


class BadValueError(InputError):
    """A value that breaks a rule, with its position so that a reader can name its line."""

    position: int = 0
    problem: str = ""


def require(holds: Flags, values: Floats, name: str, rule: str) -> None:
    """Raise for the first value of which `holds` is false."""
    if holds.all():
        return
    position = int(np.argmin(holds))
    problem = f"the {name} is {values[position]:g}. It must be {rule}."
    error = BadValueError(f"Item {position + 1}: {problem}")
    error.position, error.problem = position, problem
    raise error


def column(values: ArrayLike, name: str) -> Floats:
    """Return a read-only copy of a list of finite numbers."""
    refuse_masked(values, f"The values of the {name}")
    try:
        numbers = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be numbers: {error}.") from None
    if numbers.ndim != 1 or not len(numbers):
        raise InputError(f"The {name} must be a list of numbers, not of shape {numbers.shape}.")
    require(np.isfinite(numbers), numbers, name, "a finite number")
    numbers.flags.writeable = False
    return numbers


def same_length(**named: ArrayLike) -> dict[str, Floats]:
    """Return columns as long as the first. A bare number serves every row."""
    columns = {name: column(values, name) for name, values in aligned(**named).items()}
    first = next(iter(columns))
    length = len(columns[first])
    for name, values in columns.items():
        if len(values) != length and np.ndim(named[name]):
            raise InputError(
                f"There are {length} values of {first} but {len(values)} of {name}. "
                "Give one of each for every row."
            )
    return {name: np.broadcast_to(values, length) for name, values in columns.items()}


def unmasked_rows(**named: Any) -> tuple[list[Any], tuple[Caveat, ...]]:
    """Pair the columns' rows by their labels, and set aside those in which anything is masked."""
    columns = list(aligned(**named).values())
    masks = [np.ma.getmaskarray(c) for c in columns if np.ma.is_masked(c) and np.ndim(c)]
    if not masks or len({len(c) for c in columns if np.ndim(c)}) > 1:
        return columns, ()
    masked = np.any([mask.reshape(len(mask), -1).any(axis=1) for mask in masks], axis=0)
    if masked.all():
        raise InputError("Every row has a masked value, so there is nothing to fit.")
    notice = Caveat("not-read", f"Rows with a masked value are set aside: {masked.sum():,} here.")
    return [np.asarray(c)[~masked] if np.ndim(c) else c for c in columns], (notice,)


def require_whole(values: Floats, name: str, remedy: str = "") -> None:
    """Raise unless every value is a count."""
    is_count = (values >= 0) & (values == np.round(values))
    require(is_count, values, name, f"a whole number, 0 or more{remedy}")


def check_level(level: float) -> float:
    """Return the probability in each tail outside a central interval."""
    return (1 - fraction(level, "The level")) / 2


def seeded(draws: int, seed: int, stream: int = 0) -> np.random.Generator:
    """Check the settings of a simulation, and return one of the seed's independent streams."""
    if not isinstance(draws, Integral) or not 10 <= draws <= 1_000_000:
        raise InputError(f"There are {draws} draws. Ask for a whole number from 10 to 1,000,000.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed}. It must be a whole number, 0 or more.")
    return np.random.default_rng([seed, stream])
