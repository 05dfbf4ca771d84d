"""Columns that keep a curve's two dispersions apart: Am, βr and βu, as nuclear plants list them."""

import re
from typing import NamedTuple

from fragui.core.labels import simplify
from fragui.formats.tables.table import Table

_BETA = r"(?:beta|β|b|sigma|σ|zeta|ζ|dispersion|log ?std|log standard deviation)"
_WORDS = {
    "beta_r": ("r", r"random(?:ness)?|aleator(?:y|ic)|rtr|record to record"),
    "beta_u": ("u", r"uncertainty|epistemic"),
    "beta": ("c", r"composite|combined|total"),
}
_PARTS = {
    role: re.compile(rf"\b(?:{_BETA} ?{letter}|{_BETA} (?:{words})|(?:{words}) {_BETA})(?=\b|\d)")
    for role, (letter, words) in _WORDS.items()
} | {"hclpf": re.compile(r"\bhclpf(?: capacity)?(?=\b|\d)")}
_ALONE = {"beta_r": "randomness|aleator(y|ic)", "beta_u": "uncertainty|epistemic"}


class Family(NamedTuple):
    """One curve's columns. The composite β and the HCLPF follow from the others."""

    beta_r: int
    beta_u: int
    beta: int | None = None
    hclpf: int | None = None


def _part(name: str) -> tuple[str, frozenset[str]] | None:
    """Return which of a family's columns this is, and the words that name its state.

    >>> _part("DS1 β_r"), _part("Am (g)")
    (('beta_r', frozenset({'ds1'})), None)
    """
    words = simplify(re.sub(r"[(\[]\s*(g|-|%g|c?m/s\S*)\s*[)\]]", "", name))
    for role, pattern in _PARTS.items():
        if pattern.search(words) or re.fullmatch(_ALONE.get(role, "\0"), words):
            rest = re.sub(
                rf"\b({_WORDS.get(role, ('', 'pga'))[1]})\b", " ", pattern.sub(" ", words)
            )
            return role, frozenset(rest.split())
    return None


def find_families(table: Table) -> list[Family]:
    """Return the columns of each curve that has both a βr and a βu, in the order of the βr."""
    by_state: dict[frozenset[str], dict[str, int]] = {}
    for column, name in enumerate(table.header):
        if not any(table.roles[column:][:1]) and (part := _part(name)):
            by_state.setdefault(part[1], {}).setdefault(part[0], column)
    named = {role: [own[role] for own in by_state.values() if role in own] for role in _PARTS}
    chosen = {role: table.chosen(role) for role in ("beta_r", "beta_u", "hclpf")}
    if not any(chosen.values()):
        if table.chosen("beta"):
            return []
        found = [Family(**own) for own in by_state.values() if {"beta_r", "beta_u"} <= set(own)]
        return sorted(found)
    randomness, uncertainty, capacities = (chosen[role] or named[role] for role in chosen)
    if len(randomness) != len(uncertainty) or not randomness:
        raise table.error(
            "each βr needs a βu, and each βu a βr. Choose both (--column beta_r=NAME --column "
            "beta_u=NAME), or one column as the whole of β (--column beta=NAME)."
        )
    hclpf = capacities if len(capacities) == len(randomness) else [None] * len(randomness)
    return [Family(r, u, None, h) for r, u, h in zip(randomness, uncertainty, hclpf, strict=True)]


def state_of(name: str) -> str:
    """Return the words of a βr's name that tell its state."""
    return " ".join(sorted(part[1])) if (part := _part(name)) else ""
