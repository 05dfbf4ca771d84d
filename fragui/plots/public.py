"""The figures of the pages as functions. Each value's own `plot` has these, and more."""

import holoviews as hv

from fragui.charts.curves import rotation_chart
from fragui.charts.overlay import to_overlay
from fragui.core.damage_states import ModelLike, as_damage_states, one_curve
from fragui.core.hazard import HazardCurves
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import SourceRisk
from fragui.core.rotation_effect import RotationEffect
from fragui.core.tornado import Tornado
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.result import Fit
from fragui.survey import Posterior, Survey


def fragility_curves(model: ModelLike) -> hv.Overlay:
    """Plot a fragility function, or a curve for each damage state.

    Parameters
    ----------
    model : Fragility, TabulatedFragility or DamageStates
        A fit will also do.

    Returns
    -------
    holoviews.Overlay
        The same as ``model.plot()``.

    Examples
    --------
    >>> import fragui
    >>> import holoviews as hv
    >>> seen = hv.Scatter([(0.4, 0.3), (0.7, 0.8)])
    >>> figure = fragui.plots.fragility_curves(fragui.Fragility(0.5, 0.4)) * seen
    """
    return as_damage_states(model).plot()


def rotated_curves(fragility: ModelLike, *, beta_u: float, p: float = 0.2) -> hv.Overlay:
    """Plot a curve before and after rotation, and widened at a fixed median.

    Parameters
    ----------
    fragility : Fragility
        The curve before rotation. A fit or a model with one lognormal state will also do.
    beta_u, p : float
        The added uncertainty, and the probability at which the curves meet.

    Returns
    -------
    holoviews.Overlay
        The three curves, their medians and the pivot.

    Examples
    --------
    >>> import fragui
    >>> figure = fragui.plots.rotated_curves(fragui.Fragility(0.5, 0.4), beta_u=0.2)
    """
    return to_overlay(rotation_chart(one_curve(fragility), beta_u, p))


def hazard_curves(hazard: HazardCurves, *, site: str | None = None) -> hv.Overlay:
    """Plot hazard curves: 60 of them, if there are more.

    Parameters
    ----------
    hazard : HazardCurves
        The sites.
    site : str, optional
        The one to draw in front.

    Returns
    -------
    holoviews.Overlay
        The same as ``hazard.plot(site=site)``.

    Examples
    --------
    >>> import fragui
    >>> figure = fragui.plots.hazard_curves(fragui.demo.us_cities(), site="Seattle WA")
    """
    return hazard.plot(site=site)


def rate_ratios(effect: RotationEffect) -> hv.Overlay:
    """Plot λ′/λ as a bar for each site, or as a histogram of more than 40.

    Parameters
    ----------
    effect : RotationEffect
        A rotation on a set of sites.

    Returns
    -------
    holoviews.Overlay
        The same as ``effect.plot()``.

    Examples
    --------
    >>> import fragui
    >>> wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
    >>> figure = fragui.plots.rate_ratios(fragui.RotationEffect(wall, cities, beta_u=0.2))
    """
    return effect.plot("ratios")


def error_map(effect: RotationEffect) -> hv.Overlay:
    """Map the sites, coloured by the change in their failure rate.

    Parameters
    ----------
    effect : RotationEffect
        A rotation on a set of sites.

    Returns
    -------
    holoviews.Overlay
        The same as ``effect.plot("map")``.

    Examples
    --------
    >>> import fragui
    >>> wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
    >>> figure = fragui.plots.error_map(fragui.RotationEffect(wall, cities, beta_u=0.2))
    """
    return effect.plot("map")


def errors_by_pivot(effect: RotationEffect) -> hv.Overlay:
    """Plot the change in failure rate against p, with its spread across the sites, and p*.

    Parameters
    ----------
    effect : RotationEffect
        A rotation on a set of sites.

    Returns
    -------
    holoviews.Overlay
        The same as ``effect.plot("pivots")``.

    Examples
    --------
    >>> import fragui
    >>> wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
    >>> figure = fragui.plots.errors_by_pivot(fragui.RotationEffect(wall, cities, beta_u=0.2))
    """
    return effect.plot("pivots")


def tornado_diagram(
    tornado: Tornado, *, title: str = "Tornado", label: str = "Result"
) -> hv.Overlay:
    """Plot a tornado.

    Parameters
    ----------
    tornado : Tornado
        The bars.
    title, label : str
        The title of the figure, and the name of the result on the horizontal axis.

    Returns
    -------
    holoviews.Overlay
        The same as ``tornado.plot()``.

    Examples
    --------
    >>> import fragui
    >>> area = fragui.tornado(lambda side: side**2, {"side": 2}, {"side": (1, 3)})
    >>> figure = fragui.plots.tornado_diagram(area, label="Area")
    """
    return tornado.plot(title=title, label=label)


def failure_integral(integral: FailureIntegral) -> hv.Overlay:
    """Plot hazard, fragility, their product and the running integral on one axis.

    Parameters
    ----------
    integral : FailureIntegral
        One curve at one site.

    Returns
    -------
    holoviews.Overlay
        The same as ``integral.plot()``.

    Examples
    --------
    >>> import fragui
    >>> wall, cities = fragui.Fragility(0.5, 0.4), fragui.demo.us_cities()
    >>> figure = fragui.plots.failure_integral(fragui.FailureIntegral(wall, cities["Reno NV"]))
    """
    return integral.plot()


def source_weights(risk: SourceRisk, *, intensity: float) -> hv.Overlay:
    """Plot each source's weight against intensity.

    Parameters
    ----------
    risk : SourceRisk
        The sources at one site.
    intensity : float
        Where to draw a rule.

    Returns
    -------
    holoviews.Overlay
        The same as ``risk.plot("weights", intensity=intensity)``.

    Examples
    --------
    >>> import fragui
    >>> risk = fragui.SourceRisk(fragui.Fragility(0.5, 0.4), fragui.demo.seattle_sources())
    >>> figure = fragui.plots.source_weights(risk, intensity=0.5)
    """
    return risk.plot("weights", intensity=intensity)


def fitted_curves(fit: Fit | ResponseFit, *, level: float = 0.9) -> hv.Overlay:
    """Plot the observations, the fitted curves and their bands.

    Parameters
    ----------
    fit : Fit or ResponseFit
        The fit.
    level : float
        The confidence of the bands.

    Returns
    -------
    holoviews.Overlay
        The same as ``fit.plot(level=level)``.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.fit_fragility(fragui.demo.example_observations())
    >>> figure = fragui.plots.fitted_curves(fit)
    """
    return fit.plot(level=level)


def runs_and_thresholds(fit: ResponseFit) -> hv.Overlay:
    """Plot a cloud with its regression, IDA curves with their percentiles, or stripes.

    Parameters
    ----------
    fit : ResponseFit
        A fit to responses.

    Returns
    -------
    holoviews.Overlay
        The same as ``fit.plot("runs")``.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.fit_responses(fragui.demo.example_responses("ida"), [0.01, 0.025])
    >>> figure = fragui.plots.runs_and_thresholds(fit)
    """
    return fit.plot("runs")


def monte_carlo_figures(
    study: IntensityMonteCarlo, intensity: float, *, state: str | None = None, row: int = 0
) -> hv.Layout:
    """Plot the liquefaction study's figures.

    Parameters
    ----------
    study : IntensityMonteCarlo
        The simulation.
    intensity : float
        Where the probability is read.
    state : str, optional
        The state of that probability; the first by default.
    row : int
        The observation whose draws are shown, counted from 0.

    Returns
    -------
    holoviews.Layout
        Three bands, one row's draws, a histogram and violins of the probability, and the widths.

    Examples
    --------
    >>> import fragui
    >>> fit = fragui.fit_fragility(fragui.demo.example_observations("losses"))
    >>> len(fragui.plots.monte_carlo_figures(fragui.IntensityMonteCarlo(fit, draws=50), 100))
    7
    """
    return study.plot("study", intensity=intensity, state=state or 0, row=row)


def survey_fragility(
    survey: Survey, name: str, *, posterior: Posterior | None = None
) -> hv.Overlay:
    """Plot one class's fixed-intensity curves, with the Bayesian and true ones where known.

    Parameters
    ----------
    survey : Survey
        The buildings and the stations.
    name : str
        The building class.
    posterior : Posterior, optional
        Its Bayesian fit.

    Returns
    -------
    holoviews.Overlay
        The same as ``survey.plot("curves", name=name, posterior=posterior)``.

    Examples
    --------
    >>> import fragui
    >>> figure = fragui.plots.survey_fragility(fragui.demo.simulated_survey(), "A")
    """
    return survey.plot("curves", name=name, posterior=posterior)


def station_residuals(survey: Survey) -> hv.Overlay:
    """Plot each station's recording over the model's prediction, against distance.

    Parameters
    ----------
    survey : Survey
        The buildings and the stations.

    Returns
    -------
    holoviews.Overlay
        The same as ``survey.plot("residuals")``.

    Examples
    --------
    >>> import fragui
    >>> figure = fragui.plots.station_residuals(fragui.demo.simulated_survey())
    """
    return survey.plot("residuals")


def shaking_map(
    survey: Survey, *, posterior: Posterior | None = None, quantity: str = "median"
) -> hv.Overlay:
    """Map the shaking, before or after the damage is taken into account.

    Parameters
    ----------
    survey : Survey
        The buildings and the stations.
    posterior : Posterior, optional
        One that was sampled with ``grid=survey.grid()``. Without it, the map is the prior.
    quantity : {"median", "sd"}
        The median of the intensity, or the standard deviation of its logarithm.

    Returns
    -------
    holoviews.Overlay
        The same as ``survey.plot("shaking")``.

    Examples
    --------
    >>> import fragui
    >>> figure = fragui.plots.shaking_map(fragui.demo.simulated_survey(), quantity="sd")
    """
    return survey.plot("shaking", posterior=posterior, quantity=quantity)
