"""The loss curve as OpenQuake's classical risk calculator finds it, for comparison."""

from dataclasses import dataclass

import numpy as np

from fragui.core.checks import Floats, InputError, one_time
from fragui.core.hazard import HazardCurves
from fragui.core.loss.curves import LossCurves, in_unit_of
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.notices import caveats
from fragui.core.rates import probability_in
from fragui.core.rules import rule_notices


@dataclass(frozen=True, eq=False, repr=False)
class OpenQuakeLosses(LossCurves):
    """`LossCurves` by OpenQuake's rule, with what it reports for a time of `years`."""

    years: float

    @property
    def probabilities(self) -> Floats:
        """The chance of exceeding each of `loss_ratios` in `years`, a row for each site."""
        return probability_in(self.rates, self.years)

    @property
    def average_loss(self) -> Floats:
        """The trapezoid area under `probabilities`, which is not the expected annual loss."""
        return np.asarray(np.trapezoid(self.probabilities, self.loss_ratios))

    def losses(self, periods: Floats) -> Floats:
        """Internal: its loss maps, which are straight in the probability."""
        wanted, losses = probability_in(1 / periods, self.years), self.loss_ratios
        return np.array([np.interp(wanted, own[::-1], losses[::-1]) for own in self.probabilities])


def openquake_losses(
    vulnerability: Vulnerability,
    hazard: HazardCurves,
    *,
    hazard_years: float,
    years: float = 50,
    steps: int = 1,
) -> OpenQuakeLosses:
    """Return `loss_curves` as OpenQuake finds them, with `probabilities` and its `average_loss`.

    Parameters
    ----------
    vulnerability : Vulnerability
        The function, or a file that holds one.
    hazard : HazardCurves
        The sites.
    hazard_years : float
        The hazard's ``investigation_time``: OpenQuake interpolates its probabilities in that time.
    years : float, default 50
        Its ``risk_investigation_time``.
    steps : int, default 1
        Its ``lrem_steps_per_interval``.

    Returns
    -------
    OpenQuakeLosses
        `LossCurves` that also have `probabilities` and `average_loss`.

    Examples
    --------
    >>> import fragui
    >>> house = fragui.Vulnerability([0.1, 0.5, 1], [0, 0.2, 0.8])
    >>> seattle = fragui.demo.us_cities("PGA")["Seattle WA"]
    >>> fragui.openquake_losses(house, seattle, hazard_years=50).probabilities.shape
    (1, 4)
    """
    function, notices = in_unit_of(vulnerability, hazard)
    time = one_time(hazard_years, "call it once for each")
    years = one_time(years, "use probability_in(losses.rates, years)")
    if not isinstance(steps, int | np.integer) or not 0 <= steps <= 1000:
        raise InputError(f"The steps in each interval must be from 0 to 1000, but are {steps!r}.")
    # It drops a level whose mean is that of the one before.
    kept = np.r_[True, np.diff(function.means) != 0]
    levels, means = function.levels[kept], function.means[kept]
    if len(levels) < 2:
        raise InputError("OpenQuake refuses a function whose mean loss ratio never changes.")
    halves = np.diff(levels) / 2
    edges = np.r_[max(levels[0] - halves[0], 0), levels[:-1] + halves, levels[-1] + halves[-1]]
    at_edges = [
        -np.log1p(-np.minimum(np.interp(edges, x, probability_in(rates, time)), 1 - 1e-16)) / time
        for x, rates in map(hazard.curve, range(len(hazard)))
    ]
    events = -np.diff(at_edges)
    corners = np.unique(np.r_[0, means, max(means.max(), 1)])
    places = np.linspace(0, len(corners) - 1, (len(corners) - 1) * max(steps, 1) + 1)
    losses = np.interp(places, np.arange(len(corners)), corners)
    chances = function.survival(levels, losses)
    # A loss without a spread counts as exceeding itself.
    chances[((function.covs[kept] == 0) & (means > 0))[:, None] & (means[:, None] == losses)] = 1
    notices += rule_notices("openquake")
    return OpenQuakeLosses(events @ means, losses, hazard, caveats(notices), events, chances, years)
