"""Models that are kept under a name, to compare with the live one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import param

from fragui.core.checks import InputError, fraction, non_negative
from fragui.core.comparison import LIVE, Alternative
from fragui.core.damage_states import labelled
from fragui.models.fragility import SharedFragility

#: As many as have a colour of their own.
MOST_KEPT = 5
_LONGEST_NAME = 40


@dataclass(frozen=True, eq=False)
class Kept:
    """`measure` and `unit` are those that it was shown in, so another hazard cannot change them."""

    name: str
    #: What `SharedFragility.save` gave.
    fragility: Mapping[str, Any]
    beta_u: float
    p: float
    measure: str | None
    unit: str | None

    @cached_property
    def shared(self) -> SharedFragility:
        model = SharedFragility()
        model.restore(self.fragility)
        return model

    @cached_property
    def alternative(self) -> Alternative:
        model = labelled(self.shared.states, self.measure, self.unit)
        return Alternative(self.name, model, self.shared.state, self.beta_u, self.p)


class KeptModels(param.Parameterized):
    models = param.List([], item_type=Kept)

    @property
    def names(self) -> list[str]:
        return [kept.name for kept in self.models]

    @property
    def free_name(self) -> str:
        return next(name for letter in "ABCDEFG" if (name := f"Model {letter}") not in self.names)

    def add(self, kept: Kept) -> None:
        if kept.name.casefold() in (name.casefold() for name in (LIVE, *self.names)):
            raise InputError(f"“{kept.name}” is taken. Choose another name, or remove that model.")
        if not 0 < len(kept.name) <= _LONGEST_NAME:
            raise InputError(f"A name has 1 to {_LONGEST_NAME} characters.")
        if len(self.models) >= MOST_KEPT:
            raise InputError(f"Up to {MOST_KEPT} models can be kept. Remove one under Compare.")
        non_negative(kept.beta_u, "The added uncertainty βu")
        fraction(kept.p, "The pivot p")
        _ = kept.alternative
        self.models = [*self.models, kept]

    def remove(self, name: str) -> None:
        self.models = [kept for kept in self.models if kept.name != name]

    def save(self) -> list[dict[str, Any]]:
        names = ("name", "fragility", "beta_u", "p", "measure", "unit")
        return [{name: getattr(kept, name) for name in names} for kept in self.models]

    def restore(self, saved: Sequence[Mapping[str, Any]]) -> None:
        for members in saved:
            self.add(Kept(**members))
