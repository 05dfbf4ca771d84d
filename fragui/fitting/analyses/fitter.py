"""From responses and thresholds to a fit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import InputError, float_array, listing, located, non_negative, positive
from fragui.core.memo import Memo
from fragui.core.notices import Caveat, Caveats
from fragui.core.risk.demand import DRIFT, Demand
from fragui.fitting.analyses import demand, ida
from fragui.fitting.analyses.cloud import CENSORED, COLLAPSE_MODEL, COUNT, LEAST_SQUARES, Cloud
from fragui.fitting.analyses.responses import Analyses, Onsets, Responses
from fragui.fitting.analyses.states import CountedState, RegressedState, StateFit
from fragui.fitting.arrays import seeded
from fragui.fitting.estimate import LIKELIHOOD
from fragui.fitting.fitter import METHODS, NoFitError, fit_fragility
from fragui.fitting.observations import MOST_STATES, Observations


class Settings(NamedTuple):
    """The keywords of `fit_responses` that apply to every state."""

    method: str | None = None
    collapse_from: float | None = None
    ignore_below: float | None = None
    threshold_beta: float = 0.0
    model_beta: float = 0.0
    seed: int = 0


class Fitter:
    """Fits the curve of any threshold. All that the thresholds share is found once."""

    def __init__(self, data: Analyses, settings: Settings) -> None:
        if not isinstance(data, Analyses):
            raise InputError(
                f"This fit needs Responses or Onsets, not {type(data).__name__}. Take one item "
                "from read_responses; Observations go to fit_fragility."
            )
        _check(data, settings)
        self.data, self.settings, self._states = data, settings, Memo()
        self.method = self._method()

    @cached_property
    def runs(self) -> Responses:
        if not isinstance(self.data, Responses):
            raise InputError("Component tests give capacities, and no response to shaking.")
        return self.data.collapsing_from(self.settings.collapse_from)

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that suit the data, the default first."""
        if self.data.kind != "cloud":
            return (LIKELIHOOD,) if self.data.kind == "stripes" else METHODS
        has_collapses = self.runs.collapsed.any()
        return (COLLAPSE_MODEL, CENSORED, COUNT) if has_collapses else (LEAST_SQUARES, COUNT)

    def _method(self) -> str | None:
        """None leaves the choice to each state's capacities."""
        method, methods = self.settings.method, self.methods
        if method == COLLAPSE_MODEL and LEAST_SQUARES in methods:
            return LEAST_SQUARES
        if method is None:
            return None if methods is METHODS else methods[0]
        if method not in methods and not (method == CENSORED and LEAST_SQUARES in methods):
            raise InputError(
                f"The method {method!r} does not suit these data. Choose from {listing(methods)}."
            )
        return method

    @cached_property
    def cloud(self) -> Cloud:
        own = self.settings
        return Cloud(
            self.runs, self.method == CENSORED, own.collapse_from, own.ignore_below, own.seed
        )

    @cached_property
    def curves(self) -> ida.IdaCurves:
        return ida.IdaCurves(self.runs, self.settings.collapse_from)

    @property
    def regresses(self) -> bool:
        return self.method in (LEAST_SQUARES, COLLAPSE_MODEL, CENSORED)

    @cached_property
    def rivals(self) -> dict[str, "Fitter"]:
        """A cloud's fitter for each method."""
        if self.data.kind != "cloud":
            return {}
        each = {m: Fitter(self.data, self.settings._replace(method=m)) for m in self.methods}
        return each | {str(self.method): self}

    def state(self, name: str, threshold: float) -> StateFit:
        return self._states[name](self._state, name, threshold)

    def _state(self, name: str, threshold: float) -> StateFit:
        own, data = self.settings, replace(self._observations(name, threshold), states=(name,))
        is_spread = own.threshold_beta and np.isfinite(threshold)
        shared: dict[str, Any] = {
            "name": name,
            "observations": data,
            # It is a dispersion of the response, which grows as the intensity to the power b.
            "threshold_beta": own.threshold_beta / self.cloud.line.values[1] if is_spread else 0.0,
            "model_beta": own.model_beta,
        }
        if np.isinf(threshold) and not self.runs.collapsed.any():
            raise NoFitError(
                "No run is marked as collapsed. Give the response from which one has "
                "(--collapse-from) or, for an IDA, say that each record ends at its collapse "
                "(--ends-at-collapse)."
            )
        if not self.regresses:
            fit = fit_fragility(data, method=None if self.method == COUNT else self.method)
            return CountedState(fit=fit, seed=own.seed, **shared)
        if self.method == CENSORED and self.runs.collapsed.any():
            threshold = min(threshold, self.cloud.ceiling)
        state = RegressedState(cloud=self.cloud, threshold=threshold, **shared)
        if abs(state.values[0]) > 100:
            raise NoFitError("The threshold is far beyond every response. Check its unit.")
        return state

    def _observations(self, name: str, threshold: float) -> Observations:
        if isinstance(self.data, Onsets):
            found: Observations = self.data.demands[name]
            return found
        if self.data.kind == "ida":
            return self.curves.capacities(threshold)
        return self.runs.reaching(threshold)

    @cached_property
    def demand(self) -> Demand:
        runs, collapse = self.runs, None
        if runs.collapsed.any() and self.method != CENSORED:
            method = None if runs.kind == "cloud" else self.settings.method
            plain = Fitter(self.data, self.settings._replace(method=method, model_beta=0.0))
            with located(lambda text: InputError(f"The collapses give no curve. {text}")):
                collapse = plain.state("collapse", np.inf).curve
        if runs.kind == "cloud":
            return demand.power_law(self.cloud, collapse)
        if runs.kind == "ida":
            return demand.along_curves(self.curves, collapse)
        return demand.by_stripe(runs, collapse)

    @cached_property
    def notices(self) -> list[Caveat]:
        """Those that hold at any threshold."""
        notices = Caveats(self.data.notices)
        if self.regresses:
            notices += self.cloud.notices
        if self.data.kind == "ida":
            notices += self.curves.notices
        if self.data.kind == "stripes" and self.runs.records:
            notices += _shared_records(self.runs)
        if self.data.kind != "onsets" and self.settings.collapse_from is None:
            notices += _unmarked_collapses(self.runs)
        return notices


def _check(data: Analyses, settings: Settings) -> None:
    non_negative(settings.threshold_beta, "The threshold's dispersion")
    non_negative(settings.model_beta, "The modelling dispersion")
    seeded(10, settings.seed)
    limit, floor = settings.collapse_from, settings.ignore_below
    for value, what in ((limit, "collapse begins"), (floor, "runs are ignored")):
        if value is not None:
            positive(value, f"The response at which {what}")
    if limit and floor and floor >= limit:
        raise InputError(
            f"Responses under {floor:g} are ignored, and collapse begins at {limit:g}. Lower the "
            "first."
        )
    if data.kind == "onsets" and (limit or floor or settings.threshold_beta):
        raise InputError(
            "Component tests have no thresholds and no collapses. Leave out what describes those."
        )
    if floor and data.kind != "cloud":
        raise InputError("Only the regression of a cloud ignores small responses. Leave that out.")


def _shared_records(runs: Responses) -> list[Caveat]:
    notices = Caveats()
    if runs.records <= len(runs.intensity) / 2 and ida.IdaCurves(runs, None).stop_at_collapse:
        raise InputError(
            "Most records stop at their collapse, so the stronger stripes hold only the survivors. "
            "Fit the runs as an IDA (--kind ida)."
        )
    if ida.persistence(runs) > ida.SHARED_RECORDS:
        notices.add(
            "narrow-interval",
            "The stripes seem to scale the same records, so their runs are not independent and the "
            "intervals are too narrow. Fitted as an IDA, each record counts once (--kind ida).",
        )
    return notices


def _unmarked_collapses(runs: Responses) -> list[Caveat]:
    """A solver that runs away leaves a huge response, and a script that stops it a repeated one."""
    standing = np.sort(runs.standing)
    if len(standing) < 5 or not (top := standing[-1]):
        return []
    is_drift = runs.response_measure == DRIFT and runs.response_unit in (None, "ratio")
    upper = standing[len(standing) // 2 :]
    values, repeats = np.unique(upper, return_counts=True)
    cap, count = values[repeats.argmax()], repeats.max()
    is_cap = count >= max(3, 4 * np.median(repeats)) and np.sum(upper > cap) < count
    signs = {
        f"{count} runs have exactly the response {cap:g}": is_cap,
        f"The largest response, {top:.3g}, is far above the rest": np.any(
            upper[1:] > 10 * upper[:-1]
        ),
        f"Drifts reach {top:.3g}": is_drift and standing[len(standing) // 4] < 0.05 and top > 0.2,
    }
    remedy = "If such runs collapsed, give the response from which they have (--collapse-from)."
    first = [sign for sign, is_seen in signs.items() if is_seen][:1]
    return [Caveat("doubtful-input", f"{sign}. {remedy}") for sign in first]


def named_thresholds(
    data: Analyses, thresholds: ArrayLike | None, states: Sequence[str] | None
) -> dict[str, float]:
    """Return each state's threshold. That of collapse is infinite, and onsets have NaN."""
    if isinstance(data, Onsets):
        if thresholds is not None or states is not None:
            raise InputError("Component tests name their own states, and need no thresholds.")
        return dict.fromkeys(data.demands, np.nan)
    if thresholds is None:
        raise InputError("At which response does each damage state begin? Give the thresholds.")
    limits = check_response_thresholds(thresholds)
    names = [f"DS{k}" if np.isfinite(t) else "collapse" for k, t in enumerate(limits, 1)]
    if states is not None:
        names = [states] if isinstance(states, str) else list(map(str, states))
    if not len(names) == len(set(names)) == len(limits):
        raise InputError(
            f"The states are named {listing(names, 8)}, but there are {len(limits)} thresholds. "
            "Give a different name for each."
        )
    return dict(zip(names, limits, strict=True))


def check_response_thresholds(thresholds: ArrayLike) -> list[float]:
    if isinstance(thresholds, list | tuple | str):
        given = [thresholds] if isinstance(thresholds, str) else thresholds
        thresholds = [np.inf if str(limit) == "collapse" else limit for limit in given]
    limits = np.atleast_1d(float_array(thresholds, "The thresholds"))
    is_list = limits.ndim == 1 and 1 <= len(limits) <= MOST_STATES
    if not (is_list and limits[0] > 0 and np.all(limits[1:] > limits[:-1])):
        raise InputError(
            f"The thresholds must be 1 to {MOST_STATES} responses above 0, each larger than the "
            "one before, such as 0.005, 0.01, 0.02."
        )
    return [float(limit) for limit in limits]
