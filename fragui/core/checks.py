"""The error that users see, and the checks on single values."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
YEARS = "The time in years"


class InputError(ValueError):
    """An input that fragui cannot use. The message gives the value, the rule and the remedy.

    Examples
    --------
    >>> import fragui
    >>> try:
    ...     fragui.Fragility(median=-1, beta=0.4)
    ... except fragui.InputError as error:
    ...     print(error)
    The median θ must be greater than 0, but is -1.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        # Not through __init__, to which a subclass gives other arguments than the message.
        return _error_of, (type(self), self.args), vars(self)


def _error_of(kind: type[InputError], args: tuple[Any, ...]) -> InputError:
    return kind.__new__(kind, *args)


def finite(value: Any, what: str) -> float:
    """Return `value` as a float. `what` names it in the message, as in "The median θ"."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a number, but is {value!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, but is {number}.")
    return number


def positive(value: Any, what: str) -> float:
    number = finite(value, what)
    if number <= 0:
        raise InputError(f"{what} must be greater than 0, but is {number:g}.")
    return number


def non_negative(value: Any, what: str) -> float:
    number = finite(value, what)
    if number < 0:
        raise InputError(f"{what} must be 0 or more, but is {number:g}.")
    return number


def fraction(value: Any, what: str) -> float:
    """Return `value` if it lies strictly between 0 and 1."""
    number = finite(value, what)
    if not 0 < number < 1:
        remedy = f" For {number:g}%, give {number / 100:g}." if 1 < number < 100 else ""
        raise InputError(f"{what} must lie strictly between 0 and 1, but is {number:g}.{remedy}")
    return number


def is_several(values: Any) -> bool:
    return np.iterable(values) and not isinstance(values, str | bytes)


def each(check: Callable[[Any, str], float], values: Any, what: str) -> Any:
    """Return a number as a float, or several as an array, if `check` allows their range."""
    if not is_several(values):
        return check(values, what)
    array = float_array(values, f"The values of {what[0].lower()}{what[1:]}")
    if not array.size:
        raise InputError(f"{what} is an empty list. Give one or more numbers.")
    check(array.min(), what)
    check(array.max(), what)
    return array


def one_time(years: Any, remedy: str) -> float:
    """Return the `years` of a result that holds a single time."""
    if is_several(years):
        raise InputError(f"This takes one time in years, not a list. For several, {remedy}.")
    return positive(years, YEARS)


def refuse_masked(values: Any, what: str) -> None:
    rows = values if isinstance(values, list | tuple) and len(values) < 10_000 else [values]
    if count := sum(int(np.ma.count_masked(row)) for row in rows if np.ma.isMaskedArray(row)):
        raise InputError(
            f"{what} have {count:,} masked value{'s' * (count > 1)}, which cannot be left out "
            "here. Remove them, with all that belongs to them, or fill them in."
        )


def float_array(values: ArrayLike, what: str) -> Floats:
    """Return a copy of `values` as floats, so that the caller's array stays the caller's."""
    refuse_masked(values, what)
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None


def intensities(values: ArrayLike) -> Floats:
    array = float_array(values, "Intensities")
    valid = array >= 0
    if not valid.all():
        raise InputError(f"An intensity must be 0 or more, but one is {array[~valid].flat[0]:g}.")
    return array


def frozen(array: Floats) -> Floats:
    array.setflags(write=False)
    return array


def listing(names: Sequence[str], most: int = 3) -> str:
    """Name a few items for a message.

    >>> listing(["A", "B", "C", "D", "E"])
    'A, B, C and 2 more'
    """
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    if len(names) > 1:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def position_of(name: str, names: Sequence[str], what: str) -> int:
    if name not in names:
        raise InputError(f"There is no {what} {name!r}. Choose from {listing(names, 8)}.")
    return names.index(name)


def attempt(compute: Callable[[], Any]) -> Any:
    """Return the result, or None if the inputs allow none. Another caller says why."""
    with suppress(InputError):
        return compute()
    return None


@contextmanager
def located(error: Callable[[str], InputError]) -> Iterator[None]:
    """Give the refusal of a value the file's name and the place in it."""
    try:
        yield
    except InputError as problem:
        raise error(str(problem)) from None
