"""A live tornado of any function."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from fragui.charts.chart import round_step
from fragui.charts.tornado import tornado_chart
from fragui.core.tornado import Ranges, Tornado
from fragui.models.tornado import TornadoStudy
from fragui.ui.part import Part
from fragui.ui.screen import Screen
from fragui.ui.slider import slider


class TornadoExplorer(Part):
    """The tornado of a function, with a slider for each input's baseline. Displays in a cell.

    The arguments are those of `fragui.tornado`; `label` names the function's result.

    Examples
    --------
    >>> area = lambda width, height: width * height
    >>> explorer = TornadoExplorer(area, {"width": 2, "height": 3}, {"width": (1, 3)})
    >>> explorer.result.baseline
    6.0
    """

    _study: TornadoStudy

    def __init__(
        self,
        function: Callable[..., float],
        baseline: Mapping[str, Any],
        ranges: Ranges,
        *,
        label: str = "Result",
    ) -> None:
        super().__init__(TornadoStudy(function, baseline, ranges))
        self._label = label

    @property
    def baseline(self) -> dict[str, Any]:
        """The inputs at the sliders' values."""
        return self._study.baseline

    @property
    def result(self) -> Tornado:
        return self._study.tornado

    def _inputs(self, screen: Screen) -> list[Any]:
        sliders = []
        for name, model in self._study.sliders.items():
            low, high = sorted(map(float, self._study.ranges[name]))
            step = round_step((high - low or 1) / 50)
            sliders.append(slider(model, "value", (low, max(high, low + step), step)))
        return sliders

    def _results(self, screen: Screen) -> pn.Column:
        return screen.chart(lambda: tornado_chart(self.result, label=self._label))
