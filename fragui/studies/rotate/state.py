"""The state of the Rotate page."""

from collections.abc import Mapping
from typing import Any

import param

from fragui.core.bias import ERROR_MEASURES
from fragui.core.checks import InputError
from fragui.core.comparison import Comparison
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.rotate.analysis import RotateAnalysis

PRESETS = {"Porter 20%": 0.2, "Kennedy–Short 10%": 0.1, "Fixed median": 0.5}


class RotateStudy(Study):
    """The shared fragility, hazard and rotation, and what to show of their sensitivity."""

    error = param.Selector(default="ar", objects=list(ERROR_MEASURES), label="Tornado of")
    tail = param.Boolean(False, label="Log tail")

    #: The time for which probabilities are given.
    years = 50

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.follow(workspace.fragility, workspace.hazard, workspace.settings, workspace.kept)

    @derived
    def analysis(self) -> RotateAnalysis:
        workspace, settings = self.workspace, self.workspace.settings
        curve, hazard = workspace.fragility.curve, workspace.hazard.curves
        return RotateAnalysis(curve, hazard, settings.beta_u, settings.p, workspace.tornado_ranges)

    @derived
    def comparison(self) -> Comparison:
        return self.workspace.comparison(as_lognormal=True)

    def use_unbiased_pivot(self) -> None:
        if (best := self.analysis.effect.unbiased_p) is None:
            raise InputError("There is no single unbiased pivot here; see the notice.")
        self.workspace.settings.p = best

    def reset(self) -> None:
        """Return every choice to where it started. Loaded files stay."""
        self.workspace.fragility.reset()
        self.workspace.settings.reset()
        hazard = self.workspace.hazard
        hazard.param.update(sites=[], smooth=False)
        if hazard.is_example:
            hazard.use_cities()
        hazard.match(self.workspace.fragility.loaded.measure)
        self.param.update(error="ar", tail=False)

    def save(self) -> dict[str, Any]:
        return {"error": self.error, "tail": self.tail, "ranges": self.workspace.settings.ranges}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.error, self.workspace.settings.ranges = saved["error"], saved["ranges"]
        self.tail = saved.get("tail", False)
