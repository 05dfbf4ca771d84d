"""The state of a tornado of the user's own function."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import param

from fragui.core.tornado import Ranges, Tornado, checked_pairs, tornado
from fragui.models.study import Quantity, Study, derived
from fragui.models.workspace import Workspace


class TornadoStudy(Study):
    """`sliders` holds a model for each numeric input that varies; its `value` is the baseline."""

    def __init__(
        self, function: Callable[..., float], baseline: Mapping[str, Any], ranges: Ranges
    ) -> None:
        super().__init__(Workspace())
        self._function = function
        self.ranges = checked_pairs(baseline, ranges)
        self._given = dict(baseline)
        self.sliders = {
            name: _input(name, baseline[name])
            for name, ends in self.ranges.items()
            if all(isinstance(value, Real) for value in (baseline[name], *ends))
        }
        self.follow(*self.sliders.values())

    @property
    def baseline(self) -> dict[str, Any]:
        return {**self._given, **{name: model.value for name, model in self.sliders.items()}}

    @derived
    def tornado(self) -> Tornado:
        return tornado(self._function, self.baseline, self.ranges)


def _input(name: str, value: float) -> param.Parameterized:
    return param.parameterized_class("Input", {"value": Quantity(float(value), label=name)})()
