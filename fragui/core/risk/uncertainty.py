"""What the uncertainty of a fit does to the failure rate."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from fragui.core.checks import Floats, listing
from fragui.core.collapse import CollapseCurves
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat, Caveats, caveats
from fragui.core.presentable import Presentable
from fragui.core.rates import exact_rates, on_hazard
from fragui.core.risk.damage import DamageRisk
from fragui.core.risk.quadrature import integrate
from fragui.core.segments import lognormal_segments, site_blocks

_FLAT_BETA = 5.0
_TOLERATED_LOSS = 0.05


class CurveSamples(NamedTuple):
    """Curves that the data of a fit also allow: a row for each draw, a column for each state.

    The interval on a rate runs between the `tail` quantiles over the `bounding` curves, whose
    medians and betas are stacked, or without those over the draws. NaN marks a failed refit.
    With `collapse`, the curves are those of `CollapseCurves`, and it stacks their last two parts.
    """

    medians: Floats
    betas: Floats
    method: str = "posterior"
    bounding: Floats | None = None
    #: One for all states, or one for each.
    tail: float | Floats = 0.05
    collapse: Floats | None = None
    #: The standard error of each state's ln θ, where the fit has a better one than the draws'.
    errors: Floats | None = None

    def sampling_error(self, state: int) -> float:
        if self.errors is not None:
            return float(self.errors[state])
        medians = self.medians[:, state]
        usable = medians[np.isfinite(medians) & (medians > 0)]
        return float(np.log(usable).std()) if usable.size else np.nan


def side_by_side_samples(states: Sequence[CurveSamples]) -> CurveSamples:
    """Join the samples of single states. NaN fills the shorter columns."""

    def joined(arrays: list[Any]) -> Floats:
        rows = max(array.shape[-2] for array in arrays)
        whole = np.full((*arrays[0].shape[:-2], rows, len(arrays)), np.nan)
        for state, array in enumerate(arrays):
            whole[..., : array.shape[-2], state] = array[..., 0]
        return whole

    medians, betas, methods, bounding, tails, collapse, _ = map(list, zip(*states, strict=True))
    return CurveSamples(
        joined(medians),
        joined(betas),
        " and ".join(dict.fromkeys(methods)),
        None if bounding[0] is None else joined(bounding),
        np.array(tails),
        None if collapse[0] is None else joined(collapse),
    )


class RateIntervals(Presentable):
    """Fitted curves' failure rates with their uncertainty, from `Fit.rate_intervals`.

    Arrays have a row for each site and a column for each state, and are per year.

    Attributes
    ----------
    rates
        λ of the fitted curves.
    method
        How the bounds were found: "profile", "exact", "posterior", "normal" or "simulated".
    """

    def __init__(self, model: DamageStates, samples: CurveSamples, hazard: HazardCurves) -> None:
        self._risk, self._samples = DamageRisk(model, hazard), samples
        self.model, self.hazard, self.method = model, hazard, samples.method
        self.rates: Floats = self._risk.rates

    @property
    def low(self) -> Floats:
        """The bottom of the interval on λ."""
        return np.minimum(self._bounds[0], self.rates)

    @property
    def high(self) -> Floats:
        """The top of the interval on λ."""
        return np.maximum(self._bounds[1], self.rates)

    @cached_property
    def mean(self) -> Floats:
        """The mean of λ over the fit's samples, which is mostly above that of the fitted curve."""
        return self._summary(self._samples.medians, self._samples.betas, is_mean=True)[0]

    @cached_property
    def _bounds(self) -> Floats:
        medians, betas = self._bounding
        return self._summary(medians, betas, is_mean=False)

    @property
    def _bounding(self) -> Floats:
        samples = self._samples
        return np.array(samples[:2]) if samples.bounding is None else samples.bounding

    def _summary(self, medians: Floats, betas: Floats, *, is_mean: bool) -> Floats:
        """Return the mean or the bounds of λ over some curves, as (figure, site, state)."""
        found = np.full((1 if is_mean else 2, *self.rates.shape), np.nan)
        factor, collapse = unit_factor(self.model.unit, self.hazard.unit), self._samples.collapse
        tails = np.broadcast_to(self._samples.tail, len(self.model))
        for state, curves in enumerate(np.stack([medians * factor, betas]).transpose(2, 0, 1)):
            kept = (np.isfinite(curves) & (curves > 0)).all(axis=0)
            if not (usable := curves[:, kept]).size:
                continue
            rates_on = partial(sampled_rates, *usable)
            if collapse is not None:
                middle, slope = collapse[:, kept, state]
                mixed = CollapseCurves(np.log(usable[0]), usable[1], middle + np.log(factor), slope)
                rates_on = partial(_collapse_rates, mixed)
            for sites, *block in site_blocks(self.hazard.levels, self.hazard.rates, usable.size):
                rates, tail = rates_on(*block), tails[state]
                found[:, sites, state] = (
                    rates.mean(0) if is_mean else np.quantile(rates, [tail, 1 - tail], 0)
                )
        return found

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """Those of the fit and of the rates, and what limits the intervals."""
        notices = Caveats([*self._risk.notices, *self.interval_notices])
        if self.model.measure is None and self.hazard.measure:
            text = (
                f"The observations name no measure; they are taken to be on {self.hazard.measure}."
            )
            notices.add("assumed-measure", text)
        return caveats(notices)

    @property
    def interval_notices(self) -> list[Caveat]:
        """Those of `notices` that concern the intervals alone."""
        notices = Caveats()
        is_flat = (self._bounding[1] > _FLAT_BETA).any(axis=0) & (self._samples.tail == 0)
        if flat := [name for name, flag in zip(self.model.names, is_flat, strict=True) if flag]:
            notices.add(
                "weak-data",
                f"The data cannot rule out a nearly flat curve for {listing(flat)}, so the "
                "top of the interval on the rate is set by the hazard's weakest shaking. Add "
                "observations at low intensities.",
            )
        lost = np.isnan(self._samples.medians).mean(axis=0)
        if lost.max() > _TOLERATED_LOSS:
            text = f"{lost.max():.0%} of the fit's samples gave no curve; the mean leaves them out."
            notices.add("weak-data", text)
        if self.method == "bootstrap":
            notices.add(
                "narrow-interval",
                "This interval was saved as percentiles of the fit's samples, which are too "
                "narrow for few data. Press On to Risk on the Fit page for a sound one.",
            )
        return notices

    def against_rotation(self, state: int, beta_u: float, p: float) -> list[Caveat]:
        """Compare what a rotation and the fit's uncertainty do to λ at the first site.

        Parameters
        ----------
        state : int
            The state's position.
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float
            The pivot: the probability at which the curves before and after meet.

        Returns
        -------
        list of str
            The comparison in words, as notices. It is empty where the rate is zero.
        """
        is_one = len(self.hazard) == 1
        own = self if is_one else RateIntervals(self.model, self._samples, self.hazard[0])
        site = own.hazard
        if not (rate := own.rates[0, state]) > 1e-290 or np.isnan(own.mean[0, state]):
            return []
        curve = self.model[state]
        before, rotated = (
            exact_rates(on_hazard(curve.lognormal.rotate(added, p), site)[0], site)[0]
            for added in (0, beta_u)
        )
        name = f" of {self.model.names[state]}" * (len(self.model) > 1)
        mean, low, high = (f"{x[0, state] / rate - 1:+z.0%}" for x in (own.mean, own.low, own.high))
        text = (
            "Rotation about a low pivot keeps λ, and so cancels the uncertainty that it adds. At "
            f"{site.names[0]}, βu = {beta_u:.3g} about p = {p:.3g} changes λ{name} by "
            f"{rotated / before - 1:+z.1%}. The mean over the fit's own samples changes it by "
            f"{mean}, and its interval runs from {low} to {high}."
        )
        reshaped = Caveat(
            "poor-lognormal-fit",
            f"It is the table's nearest lognormal that is rotated, and that alone changes λ{name} "
            f"at {site.names[0]} by {before / rate - 1:+.0%}.",
        )
        is_reshaped = abs(before / rate - 1) > _TOLERATED_LOSS
        return [*([reshaped] if is_reshaped else []), Caveat("beta-u-cancels", text)]

    def __repr__(self) -> str:
        rows = zip(self.model.names, self.rates[0], self.low[0], self.high[0], strict=True)
        first = "; ".join(
            f"{name} {r:.3g} ({low:.3g} to {high:.3g})" for name, r, low, high in rows
        )
        more = f", and {len(self.hazard) - 1:,} more sites" * (len(self.hazard) > 1)
        return f"<RateIntervals per year at {self.hazard.names[0]}: {first}{more}>"


def sampled_rates(medians: Floats, betas: Floats, levels: Floats, rates: Floats) -> Floats:
    """Return λ with a row for each lognormal curve and a column for each site."""
    log_levels, log_medians, betas = np.log(levels), np.log(medians)[:, None], betas[:, None]
    repeated = np.broadcast_to(rates, (len(medians), *rates.shape))
    segments = lognormal_segments(log_levels, repeated, log_medians[..., None], betas[..., None])
    start = ndtr((log_levels[..., 0] - log_medians) / betas) * rates[:, 0]
    return np.asarray(start + segments.sum(axis=-1))


def _collapse_rates(curves: CollapseCurves, levels: Floats, rates: Floats) -> Floats:
    middle, beta = np.median(curves.log_median), np.median(curves.beta)
    corners = np.exp(np.clip(middle + beta * np.array([-2, 0, 2]), -600, 600))
    return integrate(lambda x: curves.at_log(np.log(x)[..., None]), levels, rates, corners).T
