"""A live tornado of any function."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import panel as pn
import param

from fragui.charts.chart import round_step
from fragui.charts.tornado import tornado_chart
from fragui.core.tornado import Ranges, Tornado, checked_pairs, tornado
from fragui.models.parameters import CheckedNumber
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.ui.page import Part
from fragui.ui.screen import Screen
from fragui.ui.slider import slider
from fragui.ui.widget import Widget


class TornadoStudy(Study):
    """`sliders` holds a model for each numeric input that varies; its `value` is the baseline."""

    def __init__(
        self,
        function: Callable[..., float],
        baseline: Mapping[str, Any],
        ranges: Ranges,
        label: str,
    ) -> None:
        super().__init__(Workspace())
        self._function, self.label = function, label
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
    return param.parameterized_class("Input", {"value": CheckedNumber(float(value), label=name)})()


class _TornadoPart(Part):
    study: TornadoStudy

    def inputs(self, screen: Screen) -> list[Any]:
        sliders = []
        for name, model in self.study.sliders.items():
            low, high = sorted(map(float, self.study.ranges[name]))
            step = round_step((high - low or 1) / 50)
            sliders.append(slider(model, "value", (low, max(high, low + step), step)))
        return sliders

    def results(self, screen: Screen) -> pn.Column:
        return screen.chart(lambda: tornado_chart(self.study.tornado, label=self.study.label))


class TornadoExplorer(Widget[TornadoStudy]):
    """The tornado of a function, with a slider for each input's baseline. Displays in a cell.

    Parameters
    ----------
    function : callable
        Takes the inputs by name and returns a number.
    baseline : dict
        The value of every input, at which its slider starts.
    ranges : dict
        (low, high) for each input to vary.
    label : str, default "Result"
        The name of the function's result.

    Examples
    --------
    >>> import fragui
    >>> area = lambda width, height: width * height
    >>> baseline, ranges = {"width": 2, "height": 3}, {"width": (1, 3)}
    >>> fragui.views.TornadoExplorer(area, baseline, ranges).result.baseline
    6.0
    """

    def __init__(
        self,
        function: Callable[..., float],
        baseline: Mapping[str, Any],
        ranges: Ranges,
        *,
        label: str = "Result",
    ) -> None:
        super().__init__(_TornadoPart, TornadoStudy(function, baseline, ranges, label))

    @property
    def baseline(self) -> dict[str, Any]:
        """The inputs at the sliders' values."""
        return self._study.baseline

    @property
    def result(self) -> Tornado:
        """The tornado at the sliders' values."""
        return self._study.tornado
