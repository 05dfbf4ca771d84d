"""The figures of the pages, as HoloViews objects."""

from dataclasses import replace

import holoviews as hv

from fragui.charts.overlay import to_overlay
from fragui.charts.tornado import tornado_chart
from fragui.core.damage_states import Curve, DamageStates, as_damage_states
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import SourceRisk
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado
from fragui.studies.catalogue.figures import model_chart
from fragui.studies.risk.figures.site import integral_chart
from fragui.studies.risk.figures.sources import weights_chart
from fragui.studies.rotate import figures as rotation


def fragility_curves(model: Curve | DamageStates) -> hv.Overlay:
    """Plot a fragility function, or a curve for each damage state.

    Examples
    --------
    >>> figure = fragility_curves(Fragility(0.5, 0.4)) * hv.Scatter([(0.4, 0.3), (0.7, 0.8)])
    """
    states = as_damage_states(model)
    return to_overlay(replace(model_chart(states), title=states.id or "Fragility"))


def rotated_curves(fragility: Fragility, *, beta_u: float, p: float = 0.2) -> hv.Overlay:
    """Plot a curve before and after rotation, and widened at a fixed median."""
    return to_overlay(rotation.rotation_chart(fragility, beta_u, p))


def hazard_curves(hazard: HazardCurves, *, site: str | None = None) -> hv.Overlay:
    """Plot the curves (60 of them, if there are more), with the named `site` in front."""
    index = None if site is None else hazard.names.index(hazard[site].names[0])
    return to_overlay(rotation.hazard_chart(hazard, index))


def rate_ratios(effect: RotationEffect) -> hv.Overlay:
    """Plot λ′/λ as a bar for each site, or as a histogram of more than 40."""
    return to_overlay(rotation.ratio_chart(effect))


def error_map(effect: RotationEffect) -> hv.Overlay:
    """Map the sites, coloured by the change in their failure rate."""
    return to_overlay(rotation.error_map(effect))


def errors_by_pivot(effect: RotationEffect) -> hv.Overlay:
    """Plot the change in failure rate against p, with its spread across the sites, and p*."""
    return to_overlay(rotation.pivot_chart(effect))


def tornado_diagram(
    tornado: Tornado, *, title: str = "Tornado", label: str = "Result"
) -> hv.Overlay:
    """Plot a tornado. `label` names the result, on the horizontal axis."""
    return to_overlay(tornado_chart(tornado, title, label, names=SYMBOLS))


def failure_integral(integral: FailureIntegral) -> hv.Overlay:
    """Plot hazard, fragility, their product and the running integral on one axis."""
    return to_overlay(integral_chart(integral))


def source_weights(risk: SourceRisk, *, intensity: float) -> hv.Overlay:
    """Plot each source's weight against intensity, with `intensity` marked."""
    return to_overlay(weights_chart(risk, intensity))
