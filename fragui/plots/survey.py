"""A survey's figures as HoloViews objects."""

from dataclasses import replace

import holoviews as hv

from fragui.charts.overlay import to_overlay
from fragui.core.checks import InputError, listing
from fragui.studies.survey.figures.curves import curves_chart, intensity_levels
from fragui.studies.survey.figures.maps import field_map
from fragui.survey import Posterior, Survey, fit_fixed


def survey_fragility(
    survey: Survey, name: str, *, posterior: Posterior | None = None
) -> hv.Overlay:
    """Plot one class's fixed-intensity curves, with the Bayesian and true ones where known.

    Examples
    --------
    >>> from fragui.demo.survey import simulated_survey
    >>> figure = survey_fragility(simulated_survey(), "A")
    """
    if name not in survey.classes:
        raise InputError(f"There is no class {name!r}. Choose from {listing(survey.classes, 8)}.")
    levels = intensity_levels(survey.ground_motion())
    return to_overlay(
        curves_chart(survey, name, levels, fixed=fit_fixed(survey), posterior=posterior)
    )


def shaking_map(
    survey: Survey, *, posterior: Posterior | None = None, quantity: str = "median"
) -> hv.Overlay:
    """Map the "median" of the intensity or the "sd" of its logarithm.

    That is the prior, or a `posterior` that was sampled with ``grid=survey.grid()``.

    Examples
    --------
    >>> from fragui.demo.survey import simulated_survey
    >>> figure = shaking_map(simulated_survey(), quantity="sd")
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
