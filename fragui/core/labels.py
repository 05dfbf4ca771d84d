"""Pairing things by their names: damage states, sources, sites and the rows of pandas' Series."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fragui.core.checks import InputError, listing

_LADDER = (
    ("none", "no", "undamaged", "null", "green"),
    ("negligible", "insignificant"),
    ("slight", "minor", "light"),
    ("moderate", "medium", "yellow"),
    ("substantial",),
    ("extensive", "severe", "heavy", "major", "red"),
    ("very heavy", "partial collapse", "near collapse"),
    ("complete",),
    ("collapse", "collapsed", "destroyed", "destruction", "complete collapse", "total collapse"),
)
_RANKS = {word: rank for rank, synonyms in enumerate(_LADDER) for word in synonyms}
_CODE = re.compile(r"(?:d|ds|dg|g|ls|grade|state|damage state|damage grade) ?(\d\d?)")


#: For each wanted name, its position among those on offer; None if they cannot be paired.
Matcher = Callable[[Sequence[str], Sequence[str]], list[int] | None]


def simplify(name: str) -> str:
    """Reduce a name to lower-case words, so that `Return_Period` equals `return period`."""
    return " ".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", name).casefold()))


def state_number(name: str) -> int | None:
    """Return the number in a code such as DS2."""
    code = _CODE.fullmatch(simplify(name))
    return int(code[1]) if code else None


def state_rank(name: str) -> int | None:
    """Return the place of a state's name or code in its usual order, with 0 for no damage."""
    number = state_number(name)
    return _RANKS.get(state_key(name).removesuffix(" tag")) if number is None else number


def state_key(name: str) -> str:
    """Return what the spellings of one state share, as `Moderate damage` and `moderate` do."""
    number = state_number(name)
    return simplify(name).removesuffix(" damage") if number is None else str(number)


def match_names(
    wanted: Sequence[str], offered: Sequence[str], key: Callable[[str], str] = simplify
) -> list[int] | None:
    """Find each name as it is written or, failing that, in any letter case and spacing."""
    for spelling in (str, key):
        places: dict[str, list[int]] = {}
        for position, name in enumerate(offered):
            places.setdefault(spelling(name), []).append(position)
        found = [places.get(spelling(name), []) for name in wanted]
        if all(len(one) == 1 for one in found) and len({one[0] for one in found}) == len(wanted):
            return [one[0] for one in found]
    return list(range(len(wanted))) if tuple(wanted) == tuple(offered) else None


def match_states(wanted: Sequence[str], offered: Sequence[str]) -> list[int] | None:
    """Find each state by its name. Order decides only where names leave no other reading.

    >>> hazus = ["slight", "moderate", "extensive", "complete"]
    >>> match_states(["Moderate", "Extensive"], hazus), match_states(["DS1", "DS2"], hazus)
    ([1, 2], None)
    >>> match_states(["LS1", "LS2", "LS3", "LS4"], hazus)
    [0, 1, 2, 3]
    """
    if (found := match_names(wanted, offered, state_key)) is not None:
        return found
    if len(wanted) != len(offered):
        return None
    keys = [state_key(name) for name in offered]
    pairs = list(zip(wanted, offered, strict=True))
    if any(state_key(one) in keys and state_key(one) != state_key(other) for one, other in pairs):
        return None
    in_order = (
        are_unnamed(wanted)
        or are_unnamed(offered)
        or _are_losses(wanted) != _are_losses(offered)
        or all(_are_synonyms(*pair) for pair in pairs)
    )
    return list(range(len(wanted))) if in_order else None


def same_states(one: Sequence[str], other: Sequence[str]) -> bool:
    """Tell whether two lists name the same states in the same order."""
    return match_states(one, other) == list(range(len(other)))


def are_unnamed(states: Sequence[str]) -> bool:
    """Tell whether names say no more than the states' order: DS1, DS2 …, or a lone "failure"."""
    keys = [state_key(name) for name in states]
    return keys in (["failure"], [str(number) for number in range(1, len(keys) + 1)])


def _are_losses(states: Sequence[str]) -> bool:
    return all(re.match(r"loss \d", simplify(name)) for name in states)


def _are_synonyms(one: str, other: str) -> bool:
    # A scale's last state goes by either of the ladder's last two names.
    ranks = [_RANKS.get(state_key(name)) for name in (one, other)]
    steps = {None if rank is None else min(rank, _RANKS["complete"]) for rank in ranks}
    return state_key(one) == state_key(other) or (len(steps) == 1 and None not in steps)


def _is_pandas(values: Any) -> bool:
    return hasattr(values, "iloc")


def labels_of(values: Any) -> list[str] | None:
    """Return a mapping's keys or a Series' index, unless that merely numbers the rows."""
    if isinstance(values, Mapping):
        return [str(key) for key in values]
    if _is_pandas(values) and values.index.dtype.kind not in "iuf":
        return [str(label) for label in values.index]
    return None


def in_order_of(
    names: Sequence[str], values: Any, what: str, owners: str, match: Matcher = match_names
) -> Any:
    """Return labelled `values` in the order of `names`, and any others as they are."""
    labels = labels_of(values)
    if labels is None and _is_pandas(values) and set(map(str, values.index)) == set(names):
        labels = [str(label) for label in values.index]
    if labels is None:
        return values
    order = match(names, labels) if len(labels) == len(names) else None
    if order is None:
        raise InputError(
            f"The {what} are for {listing(labels, 8) or 'nothing'}, but the {owners} are "
            f"{listing(names, 8)}. Give one for each of these names, or a plain list in that order."
        )
    if _is_pandas(values):
        return values.iloc[order]
    listed = list(values.values())
    return [listed[position] for position in order]


def aligned(**columns: Any) -> dict[str, Any]:
    """Return the columns with every pandas object's rows in the order of the first one's index."""
    indexed = [name for name, values in columns.items() if _is_pandas(values)]
    for name in indexed[1:]:
        first, values = columns[indexed[0]], columns[name]
        if len(values) != len(first) or values.index.equals(first.index):
            continue
        shared = first.index.isin(values.index)
        if shared.all() and first.index.is_unique:
            columns[name] = values.loc[first.index]
        elif shared.all() or _are_other_rows(first, values, overlap=shared.any()):
            raise InputError(
                f"The rows of {indexed[0]} and of {name} cannot be paired, as their indexes "
                "differ. Give both one index, or pass plain arrays in the same order."
            )
    return columns


def _are_other_rows(*pair: Any, overlap: bool) -> bool:
    """Other names, or other selections of one table's rows. A fresh index from 0 says nothing."""
    is_fresh = any(list(values.index) == list(range(len(values))) for values in pair)
    return all(map(labels_of, pair)) or (overlap and not is_fresh)
