"""What each damage state costs, which Risk and Models share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import param

from fragui.core.checks import InputError, attempt, non_negative
from fragui.core.damage_states import DamageStates
from fragui.core.labels import same_states
from fragui.core.loss.consequences import Consequences
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.formats.loss.library import Costing, Library
from fragui.formats.source import Source
from fragui.models.origin import InputFile
from fragui.models.parameters import CheckedNumber, Chosen

TYPED, BY_ID = "", "by id"
_EXAMPLE_COV = 0.3
_EXAMPLE = Caveat(
    "assumed-value", "The loss ratios and their spread are examples. Enter your asset's."
)


def _hazus() -> ModuleType:
    from fragui.demo import hazus  # The readers load pandas, which the first screen does without.

    return hazus


def _read(file: Source) -> Library[Consequences]:
    from fragui.formats.loss.consequences import read_consequences

    return read_consequences(file)


def _example(names: Sequence[str]) -> Consequences:
    """Four states get those of a single-family dwelling."""
    count = len(names)
    usual = np.geomspace(1, 0.02, count)[::-1].round(2)
    ratios = np.array(_hazus().hazus_consequences().loss_ratios) if count == 4 else usual
    covs = _EXAMPLE_COV * (ratios < 1)
    return Consequences(ratios, covs, states=names, notices=(_EXAMPLE,) * (count > 1))


class SharedConsequences(param.Parameterized):
    """Typed numbers, a row of a file, or an occupancy of Hazus. Until there are any, examples."""

    source = Chosen(TYPED, label="Loss ratios")
    typed = param.ClassSelector(class_=Consequences, default=None, instantiate=False)
    file = param.ClassSelector(class_=Source, default=None, instantiate=False)
    value = CheckedNumber(
        0.0, non_negative, label="Value", doc="Turns ratios into money; 0 for none"
    )

    def __init__(self, **params: Any) -> None:
        self._memo = Memo()
        super().__init__(**params)

    @property
    def _library(self) -> Library[Consequences] | None:
        return self._memo(_read, self.file) if self.file else None

    @property
    def sources(self) -> dict[str, str]:
        """Each choice by its words."""
        found, library = {"Typed in the table": TYPED}, self._library
        if library is not None:
            found |= {f"{library.name}: each model's own": BY_ID} if len(library) > 1 else {}
            found |= {f"{library.name}: {name}": f"file {name}" for name in library}
        return found | {
            f"Hazus {code}: {use}": code for code, use in _hazus().occupancies().items()
        }

    def check_source(self, source: Any) -> str:
        if source != TYPED and source not in self.sources.values():
            raise InputError(f"There are no loss ratios from {source!r}.")
        return str(source)

    def load(self, file: Source, model: DamageStates) -> None:
        """Use a file: by the models' ids if it has this one's, or else its first row."""
        library = self._memo(_read, file)
        is_own = len(library) > 1 and model.id in library
        with param.parameterized.batch_call_watchers(self):
            self.file = file
            self.source = BY_ID if is_own else f"file {next(iter(library))}"

    def is_example(self, model: DamageStates) -> bool:
        return self.source == TYPED and self._typed_for(model) is None

    def _typed_for(self, model: DamageStates) -> Consequences | None:
        fits = self.typed is not None and same_states(self.typed.states, model.names)
        return self.typed if fits else None

    def costing(self, model: DamageStates) -> Costing:
        """Return how models are costed. Typed numbers and examples are for this one's states."""
        library = self._library
        if self.source == TYPED:
            return Costing(self._typed_for(model) or self._memo(_example, model.names))
        if self.source == BY_ID:
            return Costing(None, library)
        if library is not None and self.source.startswith("file "):
            row = library[self.source.removeprefix("file ")]
            if len(library) > 1 and row.id == next(iter(library)) != model.id:
                text = f"The loss ratios are the first of {library.name}: {row.id}. Check that."
                row = replace(row, notices=(*row.notices, Caveat("assumed-value", text)))
            return Costing(row)
        return Costing(_hazus().hazus_consequences(self.source))

    def of(self, model: DamageStates) -> Consequences:
        """Return a model's. They stay one object, so that a drag reuses their distributions."""
        return self._memo(_same, self.costing(model).of(model))

    def enter(self, model: DamageStates, **numbers: Any) -> None:
        """Type other `loss_ratios` or `covs` over those in use."""
        present = attempt(lambda: self.of(model)) or _example(model.names)
        self.param.update(typed=replace(present, id="", notices=(), **numbers), source=TYPED)

    def facts(self, model: DamageStates) -> dict[str, str]:
        costs, titles = self.of(model), {key: title for title, key in self.sources.items()}
        return {
            **({"Consequences": titles[self.source]} if self.source else {}),
            "Loss ratios": ", ".join(f"{ratio:.6g}" for ratio in costs.loss_ratios),
            "Their coefficients of variation": ", ".join(f"{cov:.6g}" for cov in costs.covs),
        }

    @property
    def files(self) -> list[InputFile]:
        is_used = self.source == BY_ID or self.source.startswith("file ")
        return [InputFile.of(self.file)] if is_used else []

    def save(self) -> dict[str, Any]:
        typed = self.typed and {
            k: getattr(self.typed, k) for k in ("loss_ratios", "covs", "states")
        }
        return {"file": self.file, "source": self.source, "typed": typed, "value": self.value}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.param.update({**saved, "typed": saved["typed"] and Consequences(**saved["typed"])})


def _same(consequences: Consequences) -> Consequences:
    return consequences
