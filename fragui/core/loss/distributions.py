"""The distributions of a loss ratio, each by its mean and its standard deviation."""

import numpy as np
from scipy.special import betainc, betaincinv, ndtr

from fragui.core.checks import Floats

BETA, LOGNORMAL, DISCRETE = "beta", "lognormal", "discrete"
# At the full √(m (1 − m)) a beta distribution has no density left between 0 and 1.
_MOST_OF_LIMIT = 0.99


def widest_beta(means: Floats) -> Floats:
    """Return the largest standard deviation that a beta distribution is given."""
    return np.asarray(_MOST_OF_LIMIT * np.sqrt(np.maximum(means * (1 - means), 0)))


def _shapes(means: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    size = means * (1 - means) / deviations**2 - 1
    return means * size, (1 - means) * size


def _log_moments(means: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    variances = np.log1p((deviations / means) ** 2)
    return np.log(means) - variances / 2, np.sqrt(variances)


def survival(kind: str, means: Floats, deviations: Floats, losses: Floats) -> Floats:
    """Return P(L > loss), with a row for each distribution and a column for each rising loss."""
    found = (means[:, None] > losses).astype(float)
    varies = (means > 0) & (deviations > 1e-6 * means)
    moments = means[varies, None], deviations[varies, None]
    if kind == BETA:
        first, second = _shapes(*moments)
        # Each from its nearer end, which keeps its digits.
        small, large = losses[losses <= 0.5], np.minimum(losses[losses > 0.5], 1)
        found[varies] = np.hstack(
            [1 - betainc(first, second, small), betainc(second, first, 1 - large)]
        )
    else:
        centre, width = _log_moments(*moments)
        found[varies] = ndtr((centre - np.log(np.maximum(losses, 1e-300))) / width)
    return found


def at_scores(kind: str, mean: float, deviation: float, scores: Floats) -> Floats:
    """Return the losses at these normal scores; without a spread, both sides of the mean."""
    if not deviation > 1e-6 * mean:
        return mean * np.array([1 - 1e-9, 1])
    moments = np.array(mean), np.array(deviation)
    if kind == BETA:
        return np.asarray(betaincinv(*_shapes(*moments), ndtr(scores)))
    centre, width = _log_moments(*moments)
    return np.exp(centre + width * scores)
