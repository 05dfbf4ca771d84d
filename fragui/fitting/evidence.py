"""The observations behind one curve, and how well a rotated curve still fits them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats
from fragui.core.fragility import Fragility
from fragui.fitting.arrays import Integers
from fragui.fitting.likelihood import Cells, log_likelihood
from fragui.fitting.newton import to_parameters
from fragui.fitting.tally import merge_levels

# More cells than this are gathered on a grid, which keeps a saved workspace small.
_MOST_CELLS = 2000
USUAL_PIVOTS = (0.1, 0.2, 0.5)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Cells whose outcome is 1 if the state was reached, 0 if not, and `EXACT` for a capacity."""

    intensity: Floats
    count: Floats
    outcome: Integers

    def __post_init__(self) -> None:
        shapes = {np.shape(values) for values in (self.intensity, self.count, self.outcome)}
        if len(shapes) > 1 or not np.all(self.intensity > 0) or not np.all(self.count > 0):
            raise ValueError("the observations of the model do not go together")

    @classmethod
    def of(cls, cells: Cells, state: int) -> "Evidence":
        cells = merge_levels(cells.reaching(state))
        if len(cells.state) > _MOST_CELLS:
            step = 2 * np.ptp(cells.x) / _MOST_CELLS
            cells = merge_levels(replace(cells, x=np.round(cells.x / step) * step))
        return cls(np.exp(cells.x[0] + cells.centre), cells.weight[0], cells.state)

    @cached_property
    def cells(self) -> Cells:
        return Cells.of(np.log(self.intensity), self.count, self.outcome, 1, 0.0)

    def log_likelihood(self, curves: Sequence[Fragility]) -> Floats:
        medians, betas = np.transpose([(curve.median, curve.beta) for curve in curves])
        return log_likelihood(self.cells, to_parameters(np.log(medians)[:, None], betas, 0.0))

    def share_below(self, curve: Fragility, probability: float) -> float:
        """Return the share of the observations that lie where the curve is under a probability."""
        is_low = self.intensity < curve.percentile(probability)
        return float(np.average(is_low, weights=self.count))

    def by_pivot(self, curve: Fragility, beta_u: float, pivots: ArrayLike) -> dict[str, Floats]:
        """Return columns with a row for each pivot. Capacities have no failures to count."""
        shares = np.atleast_1d(np.asarray(pivots, dtype=float))
        curves = [curve.rotate(beta_u, p) for p in shares]
        before, *after = self.log_likelihood([curve, *curves])
        counted_out = np.nan if self.cells.has_capacities else 1.0
        return {
            "p": shares,
            "log_likelihood_change": np.array(after) - before,
            "failures_expected": counted_out * np.array([self.expected(one) for one in curves]),
            "failures_seen": np.full(len(shares), counted_out * (self.count @ (self.outcome == 1))),
        }

    def expected(self, curve: Fragility) -> float:
        return float(self.count @ curve.probability(self.intensity))
