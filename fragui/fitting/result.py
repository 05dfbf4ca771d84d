"""The result of every fit, and the questions that it answers about its own uncertainty."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragui.core.checks import Floats, counted, intensities
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.core.presentable import UNLABELLED, About, Presentable
from fragui.core.risk.uncertainty import RateIntervals
from fragui.fitting import estimate
from fragui.fitting.arrays import check_level, seeded
from fragui.fitting.evidence import USUAL_PIVOTS, Evidence
from fragui.fitting.goodness import GoodnessOfFit, goodness
from fragui.fitting.intervals import exact_bounds, normal_bounds, profile_bounds
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import Cells
from fragui.fitting.observations import Observations
from fragui.fitting.sampling import Progress, SampledCurves, bias_corrected, percentiles
from fragui.fitting.solution import Solution

if TYPE_CHECKING:
    import pandas as pd


METHOD_NAMES = {
    estimate.LIKELIHOOD: "maximum likelihood",
    estimate.LOG_MOMENTS: "log moments (N − 1)",
    estimate.MOMENTS: "plain moments",
    estimate.BAYESIAN: "Bayesian updating",
}
_FEWEST_UNITS = 30
_FEW_FOR_BOOTSTRAP = Caveat(
    "narrow-interval", "With under 30 observations, bootstrap intervals are too narrow."
)


def _two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


@dataclass(frozen=True, eq=False)
class Intervals(Presentable):
    """Bounds on `medians` and `betas`: a row for each state, holding the lower and the upper.

    A bound of 0 or infinity means that the data set no limit on that side.
    """

    medians: Floats
    betas: Floats
    level: float
    method: str
    notices: tuple[Caveat, ...] = ()
    _about: About = field(default=UNLABELLED, repr=False)


class FittedCurves(Presentable):
    """What a `Fit` and a `ResponseFit` share."""

    if TYPE_CHECKING:
        states: tuple[str, ...]

        @property
        def medians(self) -> Floats: ...
        @property
        def betas(self) -> Floats: ...
        @cached_property
        def model(self) -> DamageStates: ...
        @property
        def method_name(self) -> str: ...
        @property
        def source(self) -> Any: ...
        def standard_errors(self) -> tuple[Floats, Floats]: ...
        def band(self, intensity: ArrayLike, level: float = 0.9) -> tuple[Floats, Floats]: ...
        def evidence(self) -> list[Evidence]: ...

    @property
    def beta_u(self) -> Floats:
        """A βu for each state that reflects this fit's uncertainty: the standard error of ln θ.

        Rotating by it about a low pivot keeps the failure rate, and so cancels this uncertainty.
        `rate_intervals` shows what the uncertainty does to the rate.
        """
        return self.standard_errors()[0] / self.medians

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed, and what calls for care, such as curves that cross."""
        return self.model.notices

    def held(self, hazard: HazardCurves | None = None) -> DamageStates:
        """Internal: see `ModelHolder`."""
        return self.model

    def pivot_table(self, beta_u: float, pivots: ArrayLike = USUAL_PIVOTS) -> pd.DataFrame:
        """Return how well each state's curve fits the observations, once rotated about each pivot.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        pivots : array_like, default (0.1, 0.2, 0.5)
            The probabilities to rotate about.

        Returns
        -------
        pandas.DataFrame
            The columns are `state`, `p`, `log_likelihood_change` from the curve before rotation,
            and `failures_expected` beside `failures_seen`, which capacities do not have.
        """
        import pandas as pd

        frames = [
            pd.DataFrame({"state": curve.name, **seen.by_pivot(curve.lognormal, beta_u, pivots)})
            for curve, seen in zip(self.model, self.evidence(), strict=True)
        ]
        return pd.concat(frames, ignore_index=True)

    def __repr__(self) -> str:
        unit = f" {self.source.unit}" if self.source.unit else ""
        rows = zip(self.states, self.medians, self.betas, *self.standard_errors(), strict=True)
        lines = [
            f"  {state}: median {median:.4g} ± {_two_figures(median_error)}{unit}, "
            f"β {beta:.4g} ± {error:.2g}"
            for state, median, beta, median_error, error in rows
        ]
        title = f"Fit to {size_in_words(self.source)} by {self.method_name}, ± 1 se"
        return "\n".join([title, *lines, *(f"  Notice: {notice}" for notice in self.notices)])


def size_in_words(*groups: Any) -> str:
    """Count what is independent in observations, responses or onsets."""
    nouns = {"cloud": "run", "stripes": "run", "ida": "record", "onsets": "specimen"}
    return counted(sum(data.size for data in groups), nouns.get(groups[0].kind, "observation"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(FittedCurves):
    """Fitted curves with their uncertainty, from `fit_fragility` or `update_fragility`.

    Every function that takes a model takes a fit, for its `model`.

    Attributes
    ----------
    states
        The states that have a curve, in order. Every array of the fit follows them.
    unfitted
        The other states, each with the reason.
    observations, method, separate_betas, bins
        What was fitted, and how.

    Examples
    --------
    >>> import fragui
    >>> stripes = fragui.Observations.from_counts([0.4, 0.5, 0.6], [2, 5, 8], trials=10)
    >>> fragui.fit_fragility(stripes).intervals(0.9).medians.round(2)
    array([[0.44, 0.56]])
    """

    observations: Observations
    states: tuple[str, ...]
    method: str
    separate_betas: bool
    bins: bool
    unfitted: Mapping[str, str]
    _notices: tuple[Caveat, ...]
    _cells: Cells
    _parts: tuple[estimate.Estimate, ...]
    _slots: tuple[tuple[int, int], ...]

    @cached_property
    def solution(self) -> Solution:
        """Internal: the working behind the estimates."""
        how = self.observations, self.states, self.method, self.separate_betas
        return Solution(*how, self._cells, self._parts, self._slots, self.bins)

    @property
    def source(self) -> Observations:
        """Internal."""
        return self.observations

    @property
    def method_name(self) -> str:
        """Internal."""
        return METHOD_NAMES[self.method]

    def evidence(self) -> list[Evidence]:
        """Internal: what was observed of each state."""
        names = self.observations.states
        return [Evidence.of(self._cells, names.index(state) + 1) for state in self.states]

    @property
    def medians(self) -> Floats:
        """θ of each state."""
        return np.exp(self.solution.gather([part.values for part in self._parts])[0])

    @property
    def betas(self) -> Floats:
        """β of each state."""
        return self.solution.gather([part.values for part in self._parts])[1]

    @cached_property
    def model(self) -> DamageStates:
        """The curves with the fit's notices, ready to rotate, to write or to join with a hazard."""
        data = self.observations
        curves = [
            Fragility(median, beta, name=name, measure=data.measure, unit=data.unit)
            for name, median, beta in zip(self.states, self.medians, self.betas, strict=True)
        ]
        model = DamageStates(curves, id=data.group or "")
        crossings = model.crossings() if self.separate_betas else ()
        told = (crossing.notice for crossing in crossings if crossing.excess > 1e-3)
        return replace(model, notices=(*self._notices, *told))

    def standard_errors(self, *, robust: bool = False) -> tuple[Floats, Floats]:
        """Return the standard errors of the medians and of the betas.

        Parameters
        ----------
        robust : bool, default False
            Use the sandwich estimator, which does not assume that the curve is lognormal, in place
            of the observed information. It is NaN for two rows of counts, and always used with
            sampling weights.

        Returns
        -------
        medians, betas : numpy.ndarray
            The standard error of each state's θ, and of its β.
        """
        errors = self.solution.gather([np.sqrt(np.diag(c)) for c in self._covariances(robust)])
        return self.medians * errors[0], errors[1]

    def intervals(
        self,
        level: float = 0.9,
        *,
        method: str | None = None,
        draws: int = 1000,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Intervals:
        """Return intervals on each median and β.

        Parameters
        ----------
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.
        method : str, optional
            "profile" (likelihood), "bootstrap" (bias-corrected), "normal", "robust", "exact" (for
            log moments) or "posterior". The default suits the fit.
        draws : int, default 1000
            The number of the bootstrap's refits.
        seed : int, default 0
            The same seed gives the same draws.
        progress : callable, optional
            Called with the share of the work that is done. Raise in it to cancel.

        Returns
        -------
        Intervals
            Its `medians` and `betas` have a row for each state, with the lower and the upper bound.
        """
        tail, method = check_level(level), self.solution.interval_method(method)
        if method == "bootstrap":
            curves = self.solution.bootstrap(draws, seed, progress)
            medians = bias_corrected(curves.medians, self.medians, tail)
            betas = bias_corrected(curves.betas, self.betas, tail)
            few = (_FEW_FOR_BOOTSTRAP,) if self.observations.size < _FEWEST_UNITS else ()
            return Intervals(
                medians, betas, level, method, curves.notices + few, self.solution.about
            )
        covariances = self._covariances(method == "robust")
        bounds = []
        for part, covariance in zip(self._parts, covariances, strict=True):
            if part.posterior is not None:
                bounds.append(percentiles(part.posterior, tail).T)
            elif method in ("normal", "robust"):
                bounds.append(normal_bounds(part, covariance, tail))
            else:
                bounds.append((exact_bounds if method == "exact" else profile_bounds)(part, tail))
        log_medians, betas = self.solution.gather(bounds)
        notices = robust_notices(self) if method == "robust" else ()
        with np.errstate(over="ignore"):
            return Intervals(
                np.exp(log_medians), betas, level, method, notices, self.solution.about
            )

    def band(
        self, intensity: ArrayLike, level: float = 0.9, *, robust: bool = False
    ) -> tuple[Floats, Floats]:
        """Return the lower and upper bounds on each curve.

        Each holds at its own intensity. They are normal bounds on ln(x/θ)/β, mapped through Φ, or
        percentiles of the posterior.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.
        robust : bool, default False
            As for `standard_errors`.

        Returns
        -------
        lower, upper : numpy.ndarray
            Probabilities in the shape of `intensity`, with the states on a last axis.
        """
        if self.method == estimate.BAYESIAN:
            return self.sample(4000).band(intensity, level)
        covariances = self._covariances(robust)
        median, both, beta = np.transpose(
            [covariances[part][[k, k, -1], [k, -1, -1]] for part, k in self._slots]
        )
        x = np.clip(intensities(intensity), 1e-300, 1e300)[..., None]
        z = (np.log(x) - np.log(self.medians)) / self.betas
        variance = np.maximum(median + 2 * z * both + z**2 * beta, 0)
        margin = -ndtri(check_level(level)) * np.sqrt(variance) / self.betas
        return ndtr(z - margin) * (x > 1e-300), ndtr(z + margin) * (x > 1e-300)

    def sample(self, draws: int = 1000, *, seed: int = 0) -> SampledCurves:
        """Draw curves that these observations could as well have given.

        They are bootstrap refits, except where the distribution is known: a posterior, the exact
        one of log moments, and the normal one beyond 1,000 distinct observations.

        Parameters
        ----------
        draws : int, default 1000
            How many curves to draw.
        seed : int, default 0
            The same seed gives the same draws.

        Returns
        -------
        SampledCurves
            Its `medians` and `betas` have a row for each draw.
        """
        return self.solution.sample(draws, seed)

    def rate_intervals(
        self, hazard: HazardCurves, level: float = 0.9, *, draws: int = 1000, seed: int = 0
    ) -> RateIntervals:
        """Return each state's annual failure rate at each site, with an interval on it.

        The bounds are those of the profile likelihood; for capacities without censoring, of the
        exact distribution of their log moments; after an update, of the posterior; and with
        sampling weights or very many observations, of the normal approximation.

        Parameters
        ----------
        hazard : HazardCurves
            The sites.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.
        draws : int, default 1000
            How many curves to draw.
        seed : int, default 0
            The same seed gives the same draws.

        Returns
        -------
        RateIntervals
            Has `rates`, `low`, `high`, `notices`, and the `mean` over ``sample(draws, seed=seed)``.

        Examples
        --------
        >>> import fragui
        >>> capacities = [0.62, 0.71, 0.75, 0.8, 0.88, 0.93, 1, 1.05, 1.1, 1.1]
        >>> tests = fragui.Observations.from_capacities(capacities, censored=[0] * 8 + [1, 1])
        >>> site = fragui.demo.us_cities()["Los Angeles CA"]
        >>> found = fragui.fit_fragility(tests).rate_intervals(site)
        >>> fragui.probability_in([found.low, found.high], years=50).round(4).ravel()
        array([0.0072, 0.0163])
        """
        return RateIntervals(self.model, self.solution.curve_samples(level, draws, seed), hazard)

    def goodness_of_fit(self, *, seed: int = 0) -> tuple[GoodnessOfFit, ...]:
        """Test the shape: once for states that share a β, else once for each state.

        Parameters
        ----------
        seed : int, default 0
            The same seed gives the same draws.

        Returns
        -------
        tuple of GoodnessOfFit
            Each has `states`, `test`, `statistic` and `p_value`. There is none with sampling
            weights, nor for a Bayesian update, whose curve is not meant to follow the data alone.
        """
        if self.method == estimate.BAYESIAN or self.solution.is_weighted:
            return ()
        owners = list(zip(self.states, self._slots, strict=True))
        return tuple(
            goodness(part, tuple(s for s, slot in owners if slot[0] == n), seeded(10, seed, n))
            for n, part in enumerate(self._parts)
        )

    def table(self, intervals: Intervals | None = None) -> pd.DataFrame:
        """Return the estimates, their standard errors and their intervals.

        Parameters
        ----------
        intervals : Intervals, optional
            What `intervals` returned. By default, the 90% ones.

        Returns
        -------
        pandas.DataFrame
            A row for each state.
        """
        import pandas as pd

        return pd.DataFrame(self.columns(intervals or self.intervals()))

    def columns(self, intervals: Intervals) -> dict[str, Any]:
        """Internal: those of `table`."""
        return estimate_columns(self, intervals, self.standard_errors(robust=True))

    def _covariances(self, robust: bool) -> list[Floats]:
        return self._robust if robust else [part.covariance for part in self._parts]

    @cached_property
    def _robust(self) -> list[Floats]:
        return [
            estimate.robust_covariance(part, self.observations, self.bins) for part in self._parts
        ]


def estimate_columns(
    fit: FittedCurves, intervals: Intervals, robust: tuple[Floats, Floats]
) -> dict[str, Sequence[str] | Floats]:
    columns: dict[str, Sequence[str] | Floats] = {"state": fit.states}
    for name, value, bounds, error, other in zip(
        ("median", "beta"),
        (fit.medians, fit.betas),
        (intervals.medians, intervals.betas),
        fit.standard_errors(),
        robust,
        strict=True,
    ):
        columns |= {name: value, f"{name}_low": bounds[:, 0], f"{name}_high": bounds[:, 1]}
        columns |= {f"{name}_se": error, f"{name}_robust_se": other}
    return columns | {"beta_u": fit.beta_u}


def robust_notices(fit: Fit) -> tuple[Caveat, ...]:
    data = fit.observations
    units = len(data.intensity) if kind_of(data).is_counted else data.size
    if units >= _FEWEST_UNITS or fit.method == estimate.BAYESIAN:
        return ()
    text = f"The robust errors rest on only {units} rows, and may be far too small."
    return (Caveat("narrow-interval", text),)
