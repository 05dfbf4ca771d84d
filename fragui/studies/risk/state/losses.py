"""The Loss view's own inputs: return periods, and a vulnerability file in place of the model."""

from typing import Any

import param

from fragui.core.checks import InputError
from fragui.core.loss.curves import USUAL_PERIODS, checked_periods
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.measures import same_measure
from fragui.core.memo import Memo
from fragui.formats.loss.library import Library
from fragui.formats.loss.reader import read_vulnerability
from fragui.formats.source import Source
from fragui.models.parameters import Chosen, Inputs

#: As many as the figure of the bias has colours for.
_MOST_PERIODS = 4


def _few_periods(periods: Any) -> list[float]:
    found = sorted(set(checked_periods(periods).tolist()))
    if len(found) > _MOST_PERIODS:
        raise InputError(
            f"The page takes up to {_MOST_PERIODS} return periods. The command takes any."
        )
    return found


class LossModel(Inputs):
    periods = Chosen(list(USUAL_PERIODS), _few_periods, label="Return periods (years)")
    file = param.ClassSelector(class_=Source, default=None, instantiate=False)
    chosen = param.String("", label="Function")

    def __init__(self, **params: Any) -> None:
        self._memo = Memo()
        super().__init__(**params)

    @property
    def library(self) -> Library[Vulnerability] | None:
        return self._memo(read_vulnerability, self.file) if self.file else None

    @property
    def function(self) -> Vulnerability | None:
        """The function of a file that stands in for the shared model, if there is one."""
        return None if self.library is None else self.library.select(self.chosen)

    def use(self, file: Source, library: Library[Vulnerability], measures: list[str]) -> None:
        """Start from the first function that is on one of the hazard's measures."""
        self._memo.keep(library, read_vulnerability, file)
        served = (
            name for name, f in library.items() if any(same_measure(f.measure, m) for m in measures)
        )
        self.param.update(file=file, chosen=next(served, next(iter(library))))

    def forget(self) -> None:
        self.param.update(file=None, chosen="")
