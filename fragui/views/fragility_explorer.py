"""The Rotate page's sliders and curves, without the hazard."""

from typing import Any

import panel as pn

from fragui.charts.curves import rotation_chart
from fragui.core.damage_states import ModelLike, held
from fragui.core.fragility import Fragility
from fragui.models.workspace import Workspace
from fragui.studies.rotate.state import RotateStudy
from fragui.ui import shared_inputs as shared
from fragui.ui.page import Part, notices_markup
from fragui.ui.screen import Screen, filling
from fragui.ui.widget import Widget


class _CurvePart(Part):
    def inputs(self, screen: Screen) -> list[Any]:
        return [
            shared.state_input(screen),
            *shared.fragility_sliders(screen),
            *shared.rotation_sliders(screen),
        ]

    def results(self, screen: Screen) -> pn.Column:
        model, settings = self.workspace.fragility, self.workspace.settings
        return filling(
            screen.markup(lambda: notices_markup(model.curve_notices)),
            screen.chart(lambda: rotation_chart(model.curve, settings.beta_u, settings.p)),
        )


class FragilityExplorer(Widget[RotateStudy]):
    """Sliders for θ, βd, βu and p, and the curve before and after rotation. Displays in a cell.

    Parameters
    ----------
    fragility : curve, DamageStates or fit, optional
        The default is Porter's baseline.

    Attributes
    ----------
    fragility
        Has `median`, `beta` and `state`.
    settings
        Has `beta_u` and `p`.

    Examples
    --------
    >>> import fragui
    >>> explorer = fragui.views.FragilityExplorer(fragui.Fragility(median=1.0, beta=0.4))
    >>> explorer.settings.beta_u, explorer.settings.p = 0.3, 0.5
    >>> explorer.result
    Fragility(median=1, beta=0.5, name='DS1')
    """

    def __init__(self, fragility: ModelLike | None = None) -> None:
        workspace = Workspace(held(fragility))
        super().__init__(_CurvePart, workspace.study(RotateStudy))
        self.fragility, self.settings = workspace.fragility, workspace.settings

    @property
    def result(self) -> Fragility:
        """The rotated curve."""
        return self.fragility.curve.rotate(self.settings.beta_u, self.settings.p)
