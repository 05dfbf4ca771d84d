"""Damage states that come as a pandas Categorical."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.labels import state_key, state_rank
from fragui.core.notices import Caveats

_HOW = 'pd.Categorical(state, categories=["none", "slight", …], ordered=True)'


def graded(state: Any, states: Sequence[str] | None) -> tuple[Any, Sequence[str] | None, Caveats]:
    """Return each row's state as a number, masked where it is missing, and the states' names."""
    notices = Caveats()
    if (categories := getattr(getattr(state, "dtype", None), "categories", None)) is None:
        first = next(iter(state), 0) if np.iterable(state) else 0
        if isinstance(first, str) and _numbers([first]) is None:
            raise InputError(
                f"The state must be numbers, but one is {str(first)!r}. Give names in their "
                f"order, from no damage up: {_HOW}."
            )
        return state, states, notices
    names, codes = list(map(str, categories)), np.asarray(getattr(state, "cat", state).codes)
    if (grades := _numbers(categories)) is None:
        if not state.dtype.ordered:
            raise InputError(
                f"The categories {listing(names, 8)} have no order. Give it, from no damage up: "
                f"{_HOW}."
            )
        grades, states = np.arange(len(names), dtype=float), _state_names(names, states)
        if state_rank(names[0]) != 0:
            text = f"The first category, {names[0]!r}, is taken for no damage, and gets no curve."
            notices.add("assumed-value", text)
    elif state.dtype.ordered and (np.diff(grades) < 0).any():
        notices.add(
            "assumed-value",
            f"The categories are numbers, so each is its own state, with 0 for no damage. Their "
            f"order ({listing(names, 8)}) is not used.",
        )
    if missing := int((codes < 0).sum()):
        notices.add(
            "doubtful-input",
            f"The state is missing in {missing:,} of {len(codes):,} rows, which are masked. pandas "
            "also makes a name missing if it is not among the categories: check the spelling.",
        )
    return np.ma.masked_array(np.append(grades, 0)[codes], codes < 0), states, notices


def _numbers(categories: Any) -> Floats | None:
    try:
        return np.array(list(categories), dtype=float)
    except (TypeError, ValueError):
        return None


def _state_names(categories: list[str], given: Sequence[str] | None) -> Sequence[str]:
    """Refuse an order that the names belie, such as that of the alphabet."""
    ranked = [(rank, name) for name in categories if (rank := state_rank(name)) is not None]
    for (rank, name), (next_rank, next_name) in pairwise(ranked):
        if next_rank < rank:
            raise InputError(
                f"The categories put {name!r} before {next_name!r}, but must run from no damage to "
                "the worst. Reorder them or, if that order is meant, give their codes."
            )
    if len(categories) < 2:
        raise InputError("Give two or more categories: no damage, and then each damage state.")
    if given is None:
        return categories[1:]
    own = [state_key(name) for name in categories]
    new = [state_key(str(name)) for name in ([given] if isinstance(given, str) else given)]
    is_moved = (key in own and key != old for key, old in zip(new, own[1:], strict=False))
    if len(new) != len(own) - 1 or any(is_moved):
        raise InputError(
            f"The categories after the first are {listing(categories[1:], 8)}. `states` can only "
            "give each of them a new name, in that order. Leave it out to keep theirs."
        )
    return given
