"""The state of the Rotate page."""

from typing import Any

import param

from fragui.core.bias import ERROR_MEASURES
from fragui.core.checks import InputError
from fragui.core.rotation_effect import RotationEffect, checked_ranges, default_ranges
from fragui.core.tornado import Tornado
from fragui.models.study import Chosen, Study, derived
from fragui.models.workspace import Workspace

PRESETS = {"Porter 20%": 0.2, "Kennedy–Short 10%": 0.1, "Fixed median": 0.5}


class RotationStudy(Study):
    """The shared fragility, hazard and rotation, and what to show of their sensitivity."""

    error = param.Selector(default="ar", objects=list(ERROR_MEASURES), label="Tornado of")
    ranges = Chosen({}, check="_check_ranges", doc="(low, high) in place of Porter's Table 1")

    saved = ("error", "ranges")

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.follow(workspace.fragility, workspace.hazard, workspace.settings)
        workspace.fragility.param.watch(self._forget_median_range, "loaded")

    def _check_ranges(self, ranges: Any) -> dict[str, tuple[float, float]]:
        return checked_ranges(ranges)

    def _forget_median_range(self, _: Any) -> None:
        """Medians that suited the last model may be in another unit altogether."""
        self.ranges = {name: ends for name, ends in self.ranges.items() if name != "median"}

    @property
    def tornado_ranges(self) -> dict[str, tuple[float, float]]:
        return {**default_ranges(self.workspace.fragility.unedited.median), **self.ranges}

    @derived
    def effect(self) -> RotationEffect:
        workspace, settings = self.workspace, self.workspace.settings
        curve, hazard = workspace.fragility.curve, workspace.hazard.curves
        return RotationEffect(curve, hazard, beta_u=settings.beta_u, p=settings.p)

    @derived
    def tornadoes(self) -> dict[str, Tornado]:
        return self.effect.tornadoes(self.tornado_ranges)

    def use_unbiased_pivot(self) -> None:
        if self.effect.unbiased_p is None:
            raise InputError("There is no single unbiased pivot here; see the notice.")
        self.workspace.settings.p = self.effect.unbiased_p

    def reset(self) -> None:
        """Return every choice to where it started. Loaded files stay."""
        self.workspace.fragility.reset()
        self.workspace.settings.reset()
        hazard = self.workspace.hazard
        hazard.sites = []
        if hazard.is_example:
            hazard.use_cities()
        hazard.match(self.workspace.fragility.loaded.measure)
        self.param.update(error="ar", ranges={})
