"""The curves that responses give at chosen thresholds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, attempt, intensities, listing
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.presentable import About
from fragui.core.rates import exact_rates, on_hazard
from fragui.core.risk.demand import Demand
from fragui.core.risk.uncertainty import CurveSamples, RateIntervals, side_by_side_samples
from fragui.fitting.analyses.cloud import CENSORED, CLOUD_METHODS, COLLAPSE_MODEL
from fragui.fitting.analyses.fitter import Fitter, Settings, named_thresholds
from fragui.fitting.analyses.responses import Analyses, Onsets, Responses
from fragui.fitting.analyses.states import CountedState, StateFit
from fragui.fitting.estimate import LIKELIHOOD
from fragui.fitting.evidence import Evidence
from fragui.fitting.explanations import EXTRAPOLATED_MEDIAN
from fragui.fitting.fitter import NoFitError
from fragui.fitting.goodness import GoodnessOfFit
from fragui.fitting.observations import only_group
from fragui.fitting.result import METHOD_NAMES, FittedCurves, Intervals, estimate_columns
from fragui.fitting.tally import tally

if TYPE_CHECKING:
    import pandas as pd

_TOLERATED_DIFFERENCE = 0.1


def fit_responses(
    responses: Responses | Onsets | Sequence[Responses | Onsets],
    thresholds: ArrayLike | None = None,
    *,
    states: Sequence[str] | None = None,
    method: str | None = None,
    collapse_from: float | None = None,
    ignore_below: float | None = None,
    threshold_beta: float = 0.0,
    model_beta: float = 0.0,
    seed: int = 0,
) -> ResponseFit:
    """Fit a curve for each damage state to a cloud, an IDA, stripes or component tests.

    Parameters
    ----------
    responses : Responses or Onsets
        The runs, or component tests, which need no thresholds; or what `read_responses` returns, if
        that is one group.
    thresholds : array_like, optional
        The response at which each state begins. A collapse reaches every state, and a last
        threshold of ``"collapse"`` or infinity is collapse alone.
    states : sequence of str, optional
        The name of each threshold's state.
    method : str, optional
        For a cloud with collapses, ``"collapse-model"`` (the default), ``"censored"`` or
        ``"count"``; without, ``"least-squares"`` or ``"count"``. An IDA and component tests take
        the methods of `fit_fragility`.
    collapse_from : float, optional
        A run with this response or more has collapsed.
    ignore_below : float, optional
        A cloud's regression leaves out the responses under this.
    threshold_beta, model_beta : float, default 0.0
        Dispersions to add: that of each threshold, and that of modelling, which is in intensity.
    seed : int, default 0
        Of the draws behind the intervals.

    Returns
    -------
    ResponseFit
        The curves with their uncertainty. It goes wherever a model does.

    Examples
    --------
    >>> import fragui
    >>> intensity, drift = [0.1, 0.2, 0.4, 0.8], [0.002, 0.003, 0.009, 0.014]
    >>> fit = fragui.fit_responses(fragui.Responses.from_cloud(intensity, drift, unit="g"), [0.01])
    >>> fit.medians.round(2), round(fit.demand.exponent, 2)
    (array([0.54]), 1.0)
    """
    settings = Settings(method, collapse_from, ignore_below, threshold_beta, model_beta, seed)
    fitter = Fitter(only_group(responses), settings)
    return ResponseFit(fitter, named_thresholds(fitter.data, thresholds, states))


class ResponseFit(FittedCurves):
    """Curves with their uncertainty, from `fit_responses`. It answers as a `Fit` does.

    Attributes
    ----------
    states, thresholds
        The states that have a curve, and the response at which each begins.
    unfitted
        The other states, each with the reason.
    responses, method
        What was fitted, and how.

    Examples
    --------
    >>> import fragui
    >>> runs = fragui.demo.example_responses("ida")
    >>> fit = fragui.fit_responses(runs, [0.01, "collapse"], states=["cracks", "collapse"])
    >>> fit.states, fit.intervals().medians.shape
    (('cracks', 'collapse'), (2, 2))
    """

    def __init__(self, fitter: Fitter, thresholds: Mapping[str, float]) -> None:
        """Internal: `fit_responses` makes one."""
        self._fitter, self._asked = fitter, dict(thresholds)
        self.responses: Analyses = fitter.data
        self._parts: list[StateFit] = []
        self.unfitted: dict[str, str] = {}
        for name, threshold in thresholds.items():
            try:
                self._parts.append(fitter.state(name, threshold))
            except NoFitError as error:
                self.unfitted[name] = str(error)
        if not self._parts:
            reasons = dict.fromkeys([*self.unfitted.values(), *self._beyond_the_runs()])
            raise NoFitError(" ".join(reasons))
        self.states: tuple[str, ...] = tuple(part.name for part in self._parts)
        self.thresholds: Floats = np.array([thresholds[name] for name in self.states])
        used = {part.fit.method for part in self._parts if isinstance(part, CountedState)}
        self.method: str = fitter.method or (used.pop() if len(used) == 1 else LIKELIHOOD)
        self._notices = self._cautions()

    @property
    def working(self) -> tuple[Fitter, list[StateFit], dict[str, float]]:
        """Internal: the fitter, each fitted state, and every threshold that was asked for."""
        return self._fitter, self._parts, self._asked

    @property
    def method_name(self) -> str:
        """Internal."""
        used = (p.fit.method if isinstance(p, CountedState) else "" for p in self._parts)
        names = [METHOD_NAMES[method] for method in dict.fromkeys(used) if method]
        return CLOUD_METHODS.get(self.method) or " or, with censoring, ".join(sorted(names))

    @property
    def medians(self) -> Floats:
        """The intensity at which each state has a probability of 50%."""
        return np.exp([part.values[0] for part in self._parts])

    @property
    def betas(self) -> Floats:
        """β with the added dispersions. For a table, half the way from 16 to 84% in ln x."""
        return np.array([part.values[1] for part in self._parts])

    @cached_property
    def model(self) -> DamageStates:
        """The curves with the fit's notices. Those of a collapse model are tables."""
        model = DamageStates([part.curve for part in self._parts], id=self.responses.group or "")
        crossings = () if self._fitter.regresses and not self._parts[0].added else model.crossings()
        told = (crossing.notice for crossing in crossings if crossing.excess > 1e-3)
        return replace(model, notices=(*self._notices, *told))

    @property
    def demand(self) -> Demand:
        """The demand model with its curve of collapse, for `ResponseRisk`.

        A cloud gives a `PowerLawDemand`, and an IDA or stripes a `TabulatedDemand`. Neither has the
        added dispersions.
        """
        return self._fitter.demand

    def standard_errors(self) -> tuple[Floats, Floats]:
        """Return the standard errors of the medians and of the betas.

        Returns
        -------
        medians, betas : numpy.ndarray
            The standard error of each state's median, and of its β.
        """
        errors = np.array([part.errors for part in self._parts]).T
        return self.medians * errors[0], errors[1]

    def intervals(self, level: float = 0.9) -> Intervals:
        """Return intervals on each median and β. In an IDA, a record counts once.

        Parameters
        ----------
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        Intervals
            Its `medians` and `betas` have a row for each state, with the lower and the upper bound.
        """
        found = joined_intervals([part.bounds(level) for part in self._parts], level)
        data = self.responses
        return replace(
            found, _about=About(states=self.states, measure=data.measure, unit=data.unit)
        )

    def band(self, intensity: ArrayLike, level: float = 0.9) -> tuple[Floats, Floats]:
        """Return the lower and upper bounds on each curve.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        lower, upper : numpy.ndarray
            Probabilities in the shape of `intensity`, with the states on a last axis.
        """
        low, high = np.stack([p.band(intensities(intensity), level) for p in self._parts], axis=-1)
        return low, high

    def curve_samples(self, level: float, draws: int) -> CurveSamples:
        """Internal."""
        return side_by_side_samples([part.samples(level, draws) for part in self._parts])

    def rate_intervals(
        self, hazard: HazardCurves, level: float = 0.9, *, draws: int = 1000
    ) -> RateIntervals:
        """Return each state's annual failure rate at each site, with an interval on it.

        Parameters
        ----------
        hazard : HazardCurves
            The sites.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.
        draws : int, default 1000
            How many curves to draw.

        Returns
        -------
        RateIntervals
            Has `rates`, `low`, `high`, `mean` and `notices`.
        """
        return RateIntervals(self.held(hazard), self.curve_samples(level, draws), hazard)

    def held(self, hazard: HazardCurves | None = None) -> DamageStates:
        """Internal: see `ModelHolder`."""
        tail = [] if hazard is None else self.tail_notices(hazard)
        return replace(self.model, notices=(*self.notices, *tail))

    def tail_notices(self, hazard: HazardCurves) -> list[Caveat]:
        """Internal: a logistic curve falls so slowly that weak shaking can make most of a rate."""
        if self.method != COLLAPSE_MODEL:
            return []
        curve, weakest = self.model[-1], self.responses.intensity.min()
        whole, stronger = (
            exact_rates(on_hazard(each, hazard)[0], hazard)
            for each in (curve, replace(curve, no_damage_limit=weakest))
        )
        shares = 1 - np.divide(stronger, whole, out=np.ones(len(whole)), where=whole > 0)
        share = shares.max()
        text = (
            f"At {hazard.names[int(shares.argmax())]}, {share:.0%} of the rate of {curve.name} "
            f"comes from shaking under the weakest run, {with_unit(weakest, curve.unit)}, where "
            "the collapse model's long tail is extrapolated. Compare it with censoring."
        )
        return [Caveat("extrapolated", text)] if share > 0.1 else []

    def goodness_of_fit(self) -> tuple[GoodnessOfFit, ...]:
        """Test a regression's straightness and scatter, or else each state's lognormal shape.

        Returns
        -------
        tuple of GoodnessOfFit
            Each has `states`, `test`, `statistic` and `p_value`.
        """
        if self._fitter.regresses:
            return self._fitter.cloud.tests(self.states)
        counted_states = (part for part in self._parts if isinstance(part, CountedState))
        return tuple(part.test for part in counted_states)

    def ranking(self) -> pd.DataFrame:
        """Return a cloud's intensity measures, from the one that leaves the least dispersion.

        Returns
        -------
        pandas.DataFrame
            The columns are `measure`, `sigma` (of ln response), `slope` and `beta` (sigma/slope).
        """
        import pandas as pd

        if self.responses.kind != "cloud":
            raise InputError("Only a cloud's measures can be ranked: other runs are scaled to one.")
        return pd.DataFrame(self._fitter.cloud.ranking())

    def by_method(self) -> dict[str, ResponseFit]:
        """Return a cloud's fit by each method that gives one.

        Returns
        -------
        dict of str to ResponseFit
            By the method's name. It is empty for other runs than a cloud.
        """
        rivals = self._fitter.rivals.items()
        fits = {name: attempt(partial(ResponseFit, rival, self._asked)) for name, rival in rivals}
        return {name: fit for name, fit in fits.items() if fit}

    def columns(self, intervals: Intervals) -> dict[str, Any]:
        """Internal: the columns of `table`."""
        unknown = np.full(len(self.states), np.nan)
        columns = estimate_columns(self, intervals, robust=(unknown, unknown))
        nearest = [attempt(lambda curve=curve: curve.lognormal_fit) for curve in self.model]  # type: ignore[misc]
        columns |= {
            "threshold": self.thresholds,
            "beta_records": np.array([part.bare.values[1] for part in self._parts]),
            "beta_threshold": np.array([part.threshold_beta for part in self._parts]),
            "beta_model": np.array([part.model_beta for part in self._parts]),
        }
        if any(nearest):
            found = [
                (f.curve.median, f.curve.beta, f.misfit) if f else [np.nan] * 3 for f in nearest
            ]
            names = ("lognormal_median", "lognormal_beta", "lognormal_misfit")
            columns |= dict(zip(names, np.transpose(found), strict=True))
        return columns

    def table(self, intervals: Intervals | None = None) -> pd.DataFrame:
        """Return the estimates, their intervals and the parts of β.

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

        columns = self.columns(intervals or self.intervals())
        return pd.DataFrame({name: v for name, v in columns.items() if "robust" not in name})

    def evidence(self) -> list[Evidence]:
        """Internal."""
        return [Evidence.of(tally(part.observations), 1) for part in self._parts]

    @property
    def source(self) -> Analyses:
        """Internal."""
        return self.responses

    def _cautions(self) -> list[Caveat]:
        fitter = self._fitter
        notices = Caveats([*fitter.notices, *self._beyond_the_runs()])
        for name, reason in self.unfitted.items():
            notices.add("no-result", f"No curve for {name!r}. {reason}")
        if self.responses.kind == "ida":
            notices += fitter.curves.notices_at(self._asked)
        for part in self._parts:
            notices += part.fit.notices if isinstance(part, CountedState) else ()
        if fitter.regresses:
            x = self.responses.intensity
            outside = (self.medians < x.min()) | (self.medians > x.max())
            if names := [repr(name) for name, out in zip(self.states, outside, strict=True) if out]:
                notices.add("extrapolated", EXTRAPOLATED_MEDIAN.format(listing(names, 5)))
            notices += self._disagreement()
        return notices

    def _beyond_the_runs(self) -> list[Caveat]:
        if isinstance(self.responses, Onsets) or not len(stood := self._fitter.runs.standing):
            return []
        # An IDA's curves start from the origin.
        low, high = stood.min() * (self.responses.kind != "ida"), stood.max()
        names = [name for name, t in self._asked.items() if np.isfinite(t) and not low <= t <= high]
        text = (
            f"The threshold of {listing(names, 6)} lies beyond the data: the runs that stood have "
            f"responses from {stood.min():.3g} to {with_unit(high, self.responses.response_unit)}."
        )
        return [Caveat("extrapolated", text)] if names else []

    def _disagreement(self) -> list[Caveat]:
        rivals = self._fitter.rivals
        if COLLAPSE_MODEL not in rivals:
            return []
        gaps = {}
        # Without a limit, censoring has no real curve of collapse.
        is_limited = self._fitter.settings.collapse_from is not None
        for name in (n for n in self.states if is_limited or np.isfinite(self._asked[n])):
            pair = [
                attempt(partial(rivals[m].state, name, self._asked[name]))
                for m in (COLLAPSE_MODEL, CENSORED)
            ]
            gaps[name] = np.expm1(pair[0].values[0] - pair[1].values[0]) if all(pair) else 0.0
        if not gaps:
            return []
        name = max(gaps, key=lambda name: abs(gaps[name]))
        text = (
            f"How collapses are treated matters: the median of {name} is {abs(gaps[name]):.0%} "
            f"{'higher' if gaps[name] > 0 else 'lower'} with a collapse model than with censoring."
        )
        return [Caveat("method-matters", text)] if abs(gaps[name]) > _TOLERATED_DIFFERENCE else []


def joined_intervals(states: Sequence[tuple[Floats, str]], level: float) -> Intervals:
    medians, betas = np.swapaxes([bounds for bounds, _ in states], 0, 1)
    return Intervals(medians, betas, level, " and ".join(dict.fromkeys(way for _, way in states)))
