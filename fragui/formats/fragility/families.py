"""Columns that keep a curve's two dispersions apart: Am, βr and βu, as nuclear plants list them."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from fragui.core.checks import InputError
from fragui.core.fragility import Fragility
from fragui.core.labels import simplify
from fragui.formats.tables.cells import filled
from fragui.formats.tables.table import Table

_BETA = r"(?:beta|β|b|sigma|σ|zeta|ζ|dispersion|log ?std|log standard deviation)"
_WORDS = {
    "beta_r": ("r", r"random(?:ness)?|aleator(?:y|ic)(?: variability)?|rtr|record to record"),
    "beta_u": ("u", r"epistemic(?: uncertainty)?|uncertainty"),
    "beta": ("c", r"composite|combined|total"),
}
_PARTS = {
    role: re.compile(
        rf"\b(?:(?:(?:{words}) )?{_BETA} ?{letter}(?: (?:{words}))?|{_BETA} (?:{words})"
        rf"|(?:{words}) {_BETA})(?=\b|\d)" + rf"|^(?:{words})$" * (role != "beta")
    )
    for role, (letter, words) in _WORDS.items()
} | {"hclpf": re.compile(r"\bhclpf(?: capacity| pga)?(?=\b|\d)")}
_UNIT = re.compile(r"[(\[]\s*(g|-|%g|c?m/s\S*)\s*[)\]]")


class Family(NamedTuple):
    """One curve's columns. It has a βr or a composite β; any others follow from those."""

    beta_u: int
    beta_r: int | None = None
    beta: int | None = None
    hclpf: int | None = None

    @property
    def lead(self) -> int:
        """The column that stands for it, and finds its median as a plain β does."""
        return next(column for column in (self.beta_r, self.beta) if column is not None)

    def split(self, curve: Fragility, beta_u: float) -> Fragility:
        """Return the family of a curve whose β was read from `lead`."""
        if self.beta_r is None:
            if beta_u >= curve.beta:
                raise InputError(f"βu is {beta_u:g}, but must be below the composite β.")
            curve = replace(curve, beta=math.sqrt(curve.beta**2 - beta_u**2))
        return curve.with_uncertainty(beta_u)


def _parts(table: Table) -> dict[str, dict[str, int]]:
    """Return the free columns' roles in a family, by the words that name its state."""
    repeats = len(set(table.header)) < table.width and any(table.groups)
    above = filled(table.groups) if repeats else [""] * table.width
    found: dict[str, dict[str, int]] = {}
    for column, name in enumerate(table.header):
        words = simplify(_UNIT.sub("", name).replace("ß", "β"))
        role = next((role for role, pattern in _PARTS.items() if pattern.search(words)), None)
        if role and not any(table.roles[column:][:1]):
            state = simplify(f"{above[column]} {_PARTS[role].sub(' ', words)}")
            found.setdefault(state, {}).setdefault(role, column)
    return found


def find_families(table: Table) -> list[tuple[str, Family]]:
    """Return the state and the columns of each curve that has a βu beside a βr or a composite β."""
    parts = _parts(table)
    if table.chosen("beta_r", "beta_u", "hclpf"):
        return [("", family) for family in _as_chosen(table, list(parts.values()))]
    # One βu may serve every state.
    shared = parts[""] if set(parts.get("", ())) == {"beta_u"} else {}
    complete = ((state, shared | own) for state, own in parts.items())
    return [
        (state, Family(**own))
        for state, own in complete
        if "beta_u" in own and {"beta_r", "beta"} & set(own) and not table.chosen("beta")
    ]


def _as_chosen(table: Table, parts: list[dict[str, int]]) -> list[Family]:
    lead = "beta" if table.chosen("beta") and not table.chosen("beta_r") else "beta_r"
    leads, uncertainty, hclpf = (
        table.chosen(role) or [own[role] for own in parts if role in own]
        for role in (lead, "beta_u", "hclpf")
    )
    if not leads or len(uncertainty) not in (1, len(leads)):
        raise table.error(
            "each βr needs a βu, and each βu a βr. Choose both (--column beta_r=NAME --column "
            "beta_u=NAME), or one column as the whole of β (--column beta=NAME)."
        )
    return [
        Family(
            uncertainty[at % len(uncertainty)],
            hclpf=hclpf[at] if len(hclpf) == len(leads) else None,
            **{lead: column},
        )
        for at, column in enumerate(leads)
    ]
