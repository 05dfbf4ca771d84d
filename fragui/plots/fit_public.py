"""The figures of fits, for `fragui.plots`."""

from typing import Any

import holoviews as hv

from fragui.charts.overlay import to_overlay
from fragui.core.checks import InputError, listing, positive
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.result import Fit
from fragui.studies.fit.figures import monte_carlo as simulated
from fragui.studies.fit.figures.curves import fit_chart


def fitted_curves(fit: Fit, *, level: float = 0.9) -> Any:
    """Return the observations, the fitted curves and their bands, as a HoloViews overlay.

    Examples
    --------
    >>> from fragui.demo.observations import example_observations
    >>> from fragui.fitting.fitter import fit_fragility
    >>> figure = fitted_curves(fit_fragility(example_observations()))
    """
    return to_overlay(fit_chart(fit, level=level))


def monte_carlo_figures(
    study: IntensityMonteCarlo, intensity: float, *, state: str | None = None, row: int = 0
) -> Any:
    """Return the liquefaction study's figures as a HoloViews layout.

    They are the three bands, the draws of one `row`, the probability of one `state` (the first by
    default) at `intensity` as a histogram and as violins, and the widths of the bands.

    Examples
    --------
    >>> from fragui.demo.observations import example_observations
    >>> from fragui.fitting.fitter import fit_fragility
    >>> study = IntensityMonteCarlo(fit_fragility(example_observations("losses")), draws=50)
    >>> len(monte_carlo_figures(study, 100))
    7
    """
    states, at = study.fit.states, positive(intensity, "The intensity")
    if state is not None and state not in states:
        raise InputError(f"There is no state {state!r}. Choose from {listing(states, 8)}.")
    k = 0 if state is None else states.index(state)
    charts = [
        *(simulated.band_chart(study, source, at) for source in simulated.SOURCES),
        simulated.event_chart(study, row),
        simulated.probability_chart(study, k, at),
        simulated.violin_chart(study, k, at),
        simulated.mean_band_chart(study, k),
    ]
    return hv.Layout([to_overlay(chart) for chart in charts]).cols(2).opts(shared_axes=False)
