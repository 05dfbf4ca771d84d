"""How often each loss is exceeded, at each site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragui.core import loglog
from fragui.core.assumptions import require_same_measure
from fragui.core.checks import Floats, InputError, float_array, listing, positive
from fragui.core.cut_short import TOLERATED_SHARE
from fragui.core.damage_states import ModelLike, held
from fragui.core.hazard import HazardCurves
from fragui.core.loss.consequences import Consequences, as_consequences
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.measures import unit_factor, with_unit
from fragui.core.notices import Caveat, Caveats, caveats, warn
from fragui.core.presentable import Presentable
from fragui.core.rates import (
    exact_rates,
    line_errors,
    site_listing,
    too_coarse,
    too_short,
    with_ends,
)
from fragui.core.risk.damage import DamageRisk
from fragui.core.segments import site_blocks
from fragui.core.tabulated import TabulatedFragility

USUAL_PERIODS = (475.0, 2475.0)
_SITES_AT_ONCE = 2000
# The shaking beyond a hazard curve's end may be this much of a return period's rate.
_TOLERATED_END = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class LossCurves(Presentable):
    """The losses of one asset at each site, as fractions of its value.

    Attributes
    ----------
    annual_loss
        The expected annual loss at each site, which is the area under its curve.
    loss_ratios
        Rising losses, from 0. Two that nearly coincide make a step.
    hazard
        The sites.
    notices
        What was assumed, and where a curve is too short or too coarse.
    """

    annual_loss: Floats
    loss_ratios: Floats
    hazard: HazardCurves
    notices: tuple[Caveat, ...]
    #: How often each state or cell of intensity occurs, a row for each site.
    _events: Floats
    #: Each one's chance of exceeding each loss.
    _chances: Floats

    @cached_property
    def rates(self) -> Floats:
        """How often a year each of `loss_ratios` is exceeded, a row for each site."""
        return self._events @ self._chances

    def loss_at(self, return_periods: ArrayLike = USUAL_PERIODS) -> Floats:
        """Return the loss that is exceeded once in each return period.

        Parameters
        ----------
        return_periods : array_like, default (475.0, 2475.0)
            In years.

        Returns
        -------
        numpy.ndarray
            Fractions of the asset's value: a row for each site, and a column for each period.
        """
        periods = checked_periods(return_periods)
        warn(self.notices_at(periods))
        return self.losses(periods)

    def losses(self, periods: Floats) -> Floats:
        """Internal: `loss_at`, without its warning."""
        return losses_at(self._events, self.loss_ratios, self._chances, periods)

    def notices_at(self, periods: Floats) -> list[Caveat]:
        """Internal: where a hazard curve does not reach around a return period."""
        hazard = self.hazard
        first, last = (
            hazard.rates[:, :1],
            loglog.curve_ends(hazard.levels, hazard.rates)[1][:, None],
        )
        outside = (first > 0) & ((first * periods < 1) | (last * periods > _TOLERATED_END))
        if not outside.any():
            return []
        text = (
            f"The hazard curve of {site_listing(hazard, outside.any(axis=1))} is too short for "
            f"{listing([f'{t:,g}' for t in periods[outside.any(axis=0)]])} years, so the loss "
            "there may be too low. Add levels."
        )
        return [Caveat("hazard-short", text)]

    def __repr__(self) -> str:
        more = f", and {len(self.hazard) - 1:,} more sites" * (len(self.hazard) > 1)
        return f"<LossCurves: {self.annual_loss[0]:.3g} a year at {self.hazard.names[0]}{more}>"


def loss_curves(
    model: ModelLike | Vulnerability,
    hazard: HazardCurves,
    consequences: Consequences | ArrayLike | None = None,
) -> LossCurves:
    """Return how often each loss is exceeded, for one asset that is repaired after each earthquake.

    Parameters
    ----------
    model : curve, DamageStates, fit or Vulnerability
        Damage states, or a vulnerability function. A file that holds one stands for it.
    hazard : HazardCurves
        The sites.
    consequences : Consequences or array_like, optional
        What each damage state costs, or just the loss ratios. A vulnerability function takes none.

    Returns
    -------
    LossCurves
        Has `annual_loss`, `loss_ratios` with their `rates`, `loss_at` and `notices`.

    Examples
    --------
    >>> import fragui
    >>> frame = fragui.demo.hazus_pga()["LF.C1.L.MC"]
    >>> costs = fragui.Consequences([0.02, 0.1, 0.447, 1.0], covs=[0.3, 0.3, 0.3, 0])
    >>> losses = fragui.loss_curves(frame, fragui.demo.us_cities("PGA")["Seattle WA"], costs)
    >>> losses.annual_loss.round(5), losses.loss_at([475, 2475]).round(2)
    (array([0.00123]), array([[0.12, 0.63]]))
    """
    model = held(model, hazard)
    if isinstance(model, Vulnerability) == (consequences is not None):
        raise InputError(
            "Give a vulnerability function alone, or damage states with their consequences."
        )
    if isinstance(model, Vulnerability):
        return _of_function(model, hazard)
    found = of_states(risk := DamageRisk(model, hazard), as_consequences(consequences))
    return replace(found, notices=(*risk.notices, *found.notices))


def of_states(risk: DamageRisk, consequences: Consequences) -> LossCurves:
    """Return Σ λ(in state) P(L > l | state), with the notices of the consequences alone."""
    costs = consequences.for_states(risk.model.names)
    events, (losses, chances) = risk.rates_in_state, costs.exceedance
    notices = (*costs.notices, *costs.spread_notices)
    return LossCurves(events @ costs.loss_ratios, losses, risk.hazard, notices, events, chances)


def in_unit_of(function: Vulnerability, hazard: HazardCurves) -> tuple[Vulnerability, Caveats]:
    """Return it in the hazard's unit, and the notices of both."""
    if not isinstance(function := held(function), Vulnerability):
        raise InputError(
            f"This needs a vulnerability function, not {type(function).__name__}. Make one of a "
            "model and its consequences with vulnerability_of."
        )
    if not isinstance(hazard, HazardCurves):
        raise InputError(
            f"Give a vulnerability function and then hazard curves, not {type(hazard).__name__}."
        )
    assumed = require_same_measure(function, hazard, "vulnerability function")
    return function.to_unit(hazard.unit), Caveats([*hazard.notices, *function.notices, *assumed])


def _of_function(given: Vulnerability, hazard: HazardCurves) -> LossCurves:
    function, notices = in_unit_of(given, hazard)
    # Half the mean is a curve of probabilities, whose rate has a closed form.
    half = TabulatedFragility(function.levels, function.means / 2)
    rates = exact_rates(half, hazard)
    notices += too_short("the loss", hazard, with_ends(half.probability, hazard, rates))
    notices += too_coarse(hazard, line_errors(half.probability, hazard, rates))
    notices += _cut_short(function, half, hazard, 2 * rates)
    # From the given one, whose table then serves every hazard.
    starts, losses, chances = given.exceedance
    starts = starts * unit_factor(given.unit, hazard.unit)
    events = np.empty((len(hazard), len(starts)))
    for sites, levels, block in site_blocks(hazard.levels, hazard.rates, repeats=1):
        events[sites] = -np.diff(loglog.rates_at(levels, block, starts), append=0.0)
    return LossCurves(2 * rates, losses, hazard, caveats(notices), events, chances)


def _cut_short(
    function: Vulnerability, half: TabulatedFragility, hazard: HazardCurves, annual: Floats
) -> Iterator[Caveat]:
    """Yield a notice for each end of the function beyond which losses may lie."""
    (first, last), means = function.levels[[0, -1]], function.means
    below = 2 * exact_rates(replace(half, no_damage_limit=0.0), hazard) - annual
    beyond = loglog.rates_at(hazard.levels, hazard.rates, np.array([last]))[:, 0]
    beyond *= max(1 - means[-1], 0) * (means[-1] > 1.002 * means[-2])
    for missing, text in (
        (below, f"starts with a loss at {with_unit(first, function.unit)}, and has none below"),
        (beyond, f"is still rising where it ends, at {with_unit(last, function.unit)}"),
    ):
        if (short := missing > np.maximum(TOLERATED_SHARE * annual, 1e-9)).any():
            yield Caveat(
                "fragility-short",
                f"The vulnerability function {text}. That may leave out over 1% of the annual "
                f"loss at {site_listing(hazard, short)}.",
            )


def losses_at(events: Floats, losses: Floats, chances: Floats, periods: Floats) -> Floats:
    """Return the least loss whose rate is at most 1 over each period, a row for each site."""
    found = np.zeros((len(events), len(periods)))
    for first in range(0, len(events) * (len(losses) > 1), _SITES_AT_ONCE):
        sites = slice(first, first + _SITES_AT_ONCE)
        rates = events[sites] @ chances
        count = np.column_stack([(rates > 1 / period).sum(axis=1) for period in periods])
        upper = np.clip(count, 1, len(losses) - 1)
        high, low = (np.take_along_axis(rates, at, axis=1) for at in (upper - 1, upper))
        with np.errstate(all="ignore"):
            place = np.where(
                low > 0, np.log(high * periods) / np.log(high / low), 1 - 1 / (high * periods)
            )
        between = (
            losses[upper - 1] + np.clip(np.nan_to_num(place), 0, 1) * np.diff(losses)[upper - 1]
        )
        is_step = np.isclose(between, losses[upper], rtol=1e-8, atol=0)
        found[sites] = np.where(is_step, losses[upper], between) * (count > 0)
    return found


def checked_periods(periods: ArrayLike) -> Floats:
    given = np.ravel(float_array(periods, "Return periods"))
    if not given.size:
        raise InputError("Give one or more return periods in years, such as 475.")
    return np.array([positive(period, "A return period") for period in given.tolist()])
