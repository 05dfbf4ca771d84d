"""The figures of the pages, as HoloViews objects."""

from dataclasses import replace

import holoviews as hv

from fragui.charts.curves import hazard_chart, rotation_chart
from fragui.charts.overlay import to_overlay
from fragui.charts.tornado import tornado_chart
from fragui.core.checks import InputError, position_of, positive
from fragui.core.damage_states import Curve, DamageStates, as_damage_states
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import SourceRisk
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.result import Fit
from fragui.studies.catalogue.figures import model_chart
from fragui.studies.fit.analysis.responses import ResponseAnalysis
from fragui.studies.fit.figures import monte_carlo as simulated
from fragui.studies.fit.figures.curves import fit_chart
from fragui.studies.fit.figures.responses import response_curves_chart
from fragui.studies.fit.figures.runs import runs_chart, with_thresholds
from fragui.studies.risk.figures.site import integral_chart
from fragui.studies.risk.figures.sources import weights_chart
from fragui.studies.rotate import figures as rotation
from fragui.studies.survey.figures.curves import curves_chart, intensity_levels
from fragui.studies.survey.figures.maps import field_map
from fragui.studies.survey.figures.stations import residual_chart
from fragui.survey import Posterior, Survey, fit_fixed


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
    return to_overlay(rotation_chart(fragility, beta_u, p))


def hazard_curves(hazard: HazardCurves, *, site: str | None = None) -> hv.Overlay:
    """Plot the curves (60 of them, if there are more), with the named `site` in front."""
    index = None if site is None else hazard.names.index(hazard[site].names[0])
    return to_overlay(hazard_chart(hazard, index))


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


def fitted_curves(fit: Fit | ResponseFit, *, level: float = 0.9) -> hv.Overlay:
    """Return the observations, the fitted curves and their bands, as a HoloViews overlay.

    Examples
    --------
    >>> import fragui
    >>> figure = fitted_curves(fragui.fit_fragility(fragui.demo.example_observations()))
    """
    if isinstance(fit, ResponseFit):
        return to_overlay(response_curves_chart(ResponseAnalysis.of(fit, level)))
    return to_overlay(fit_chart(fit, level=level))


def runs_and_thresholds(fit: ResponseFit) -> hv.Overlay:
    """Plot a cloud with its regression, IDA curves with their percentiles, or stripes.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.fit_responses(fragui.demo.example_responses("ida"), [0.01, 0.025])
    >>> figure = runs_and_thresholds(fit)
    """
    fitter, _, named = fit.working
    return to_overlay(with_thresholds(runs_chart(fitter), fitter, named))


def monte_carlo_figures(
    study: IntensityMonteCarlo, intensity: float, *, state: str | None = None, row: int = 0
) -> hv.Layout:
    """Return the liquefaction study's figures as a HoloViews layout.

    They are the three bands, the draws of one `row`, the probability of one `state` (the first by
    default) at `intensity` as a histogram and as violins, and the widths of the bands.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.fit_fragility(fragui.demo.example_observations("losses"))
    >>> study = fragui.IntensityMonteCarlo(fit, draws=50)
    >>> len(monte_carlo_figures(study, 100))
    7
    """
    states, at = study.fit.states, positive(intensity, "The intensity")
    k = 0 if state is None else position_of(state, states, "state")
    charts = [
        *(simulated.band_chart(study, source, at) for source in simulated.SOURCES),
        simulated.event_chart(study, row),
        simulated.probability_chart(study, k, at),
        simulated.violin_chart(study, k, at),
        simulated.mean_band_chart(study, k),
    ]
    return hv.Layout([to_overlay(chart) for chart in charts]).cols(2).opts(shared_axes=False)


def survey_fragility(
    survey: Survey, name: str, *, posterior: Posterior | None = None
) -> hv.Overlay:
    """Plot one class's fixed-intensity curves, with the Bayesian and true ones where known.

    Examples
    --------
    >>> import fragui
    >>> figure = survey_fragility(fragui.demo.simulated_survey(), "A")
    """
    position_of(name, survey.classes, "class")
    levels = intensity_levels(survey.ground_motion())
    return to_overlay(
        curves_chart(survey, name, levels, fixed=fit_fixed(survey), posterior=posterior)
    )


def station_residuals(survey: Survey) -> hv.Overlay:
    """Plot each station's recording over the model's prediction, against distance.

    Examples
    --------
    >>> import fragui
    >>> figure = station_residuals(fragui.demo.simulated_survey())
    """
    return to_overlay(residual_chart(survey))


def shaking_map(
    survey: Survey, *, posterior: Posterior | None = None, quantity: str = "median"
) -> hv.Overlay:
    """Map the "median" of the intensity or the "sd" of its logarithm.

    That is the prior, or a `posterior` that was sampled with ``grid=survey.grid()``.

    Examples
    --------
    >>> import fragui
    >>> figure = shaking_map(fragui.demo.simulated_survey(), quantity="sd")
    """
    if quantity not in ("median", "sd"):
        raise InputError(f"The quantity must be 'median' or 'sd', but is {quantity!r}.")
    if posterior is None:
        return to_overlay(
            field_map(survey, survey.ground_motion(survey.grid()), None, quantity, False)
        )
    grid = posterior.grid.sort_values(["latitude", "longitude"])
    columns, rows = grid["longitude"].nunique(), grid["latitude"].nunique()
    if min(columns, rows) < 2 or columns * rows != len(grid):
        raise InputError("This posterior has no regular grid. Sample with grid=survey.grid().")
    prior = grid.assign(median=grid["prior_median"], sd=grid["prior_sd"])
    return to_overlay(field_map(survey, prior, replace(posterior, grid=grid), quantity, True))
