"""A vulnerability function from damage states and their consequences."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, position_of
from fragui.core.damage_states import DamageStates, ModelLike, as_damage_states
from fragui.core.loss.consequences import Consequences, as_consequences
from fragui.core.loss.distributions import BETA, LOGNORMAL, widest_beta
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.measures import with_unit
from fragui.core.notices import Caveats
from fragui.core.risk.damage import crossing_notices

# The most that a straight line between levels may miss the mean by. The annual loss misses by less.
_TOLERANCE = 0.006
# The levels run from where the mean is this part of its last value, to where it lacks this part.
_FIRST, _LAST = 1e-9, 1e-6
# OpenQuake's classical calculator makes a bin of each level, so they are close even on a line.
_WIDEST_STEP = 1.12
_SCORES = np.array([-7.0, 7.0])
_CANDIDATES = 4000


def vulnerability_of(
    model: ModelLike,
    consequences: Consequences | ArrayLike,
    *,
    distribution: str = BETA,
) -> Vulnerability:
    """Return a model's vulnerability function, on levels that keep its annual loss within 1%.

    With pᵢ the probability of being in a state, the mean is m = Σ pᵢ μᵢ and the variance Σ pᵢ (σᵢ²
    + μᵢ²) − m².

    Parameters
    ----------
    model : curve, DamageStates or fit
        The damage states. Their notices pass on to the result.
    consequences : Consequences or array_like
        What each state costs, or just the loss ratios.
    distribution : {"beta", "lognormal"}, default "beta"
        A beta distribution is narrowed where it cannot be so wide, with a notice; a lognormal one
        never is.

    Returns
    -------
    Vulnerability
        On the model's measure, and in its unit.

    Examples
    --------
    >>> import fragui
    >>> frame = fragui.DamageStates([fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4)])
    >>> costs = fragui.Consequences([0.1, 1.0], covs=[0.3, 0])
    >>> fragui.vulnerability_of(frame, costs).mean([0.3, 0.9]).round(2)
    array([0.05, 0.55])
    """
    states = as_damage_states(model)
    costs = as_consequences(consequences).for_states(states.names)
    position_of(distribution, [BETA, LOGNORMAL], "distribution")
    notices = Caveats([*states.notices, *costs.notices, *crossing_notices(states)])
    levels = _candidates(states)
    exact, deviations = costs.moments(states.probability(levels))
    means = np.maximum.accumulate(exact)
    if not means[-1] > 0:
        raise InputError(f"{states.id or 'The model'} has no loss at any intensity.")
    if (means > exact * (1 + _TOLERANCE)).any():
        notices.add("repaired", "Where a state's probability falls, the mean loss is held level.")
    kept = _needed(levels, means)
    levels, means = levels[kept], means[kept]
    covs = deviations[kept] / np.where(means > 0, means, 1)
    if distribution == BETA and means[-1] > 1 + 1e-12:
        distribution = LOGNORMAL
        notices.add("written-differently", "With a loss above 100%, the distribution is lognormal.")
    if distribution == BETA:
        means, wanted = np.minimum(means, 1), covs
        covs = _feasible(means, covs)
        if (narrowed := covs < 0.9 * wanted).any() and max(costs.covs) > 0:
            notices.add(
                "repaired",
                "A beta distribution cannot be as wide as the loss is from "
                f"{with_unit(levels[narrowed][0], states.unit)}, so it is narrowed there. The mean "
                "is kept. A lognormal one keeps the spread too (--distribution lognormal).",
            )
    about: dict[str, Any] = {"measure": states.measure, "unit": states.unit, "id": states.id}
    return Vulnerability(
        levels, means, covs, distribution=distribution, notices=tuple(notices), **about
    )


def _candidates(model: DamageStates) -> Floats:
    """Return close levels of five figures, and both sides of each corner."""
    reach = np.concatenate([curve.breaks(_SCORES) for curve in model])
    reach = reach[reach > 0]
    levels = np.geomspace(reach.min() / 100, reach.max() * 1.01, _CANDIDATES)
    steps = 10.0 ** (np.floor(np.log10(levels)) - 4)
    corners = np.concatenate([curve.breaks() for curve in model])
    levels = np.r_[
        0, np.round(levels / steps) * steps, np.outer(corners, [1 - 1e-6, 1, 1 + 1e-6]).ravel()
    ]
    levels = np.unique(levels)
    return levels[np.r_[True, np.diff(levels) > 1e-8 * levels[1:]]]


def _needed(levels: Floats, means: Floats) -> list[int]:
    """Return the positions of the levels between which the mean is straight enough."""
    first = int(np.argmax(means >= _FIRST * means[-1]))
    last = max(int(np.argmax(means >= (1 - _LAST) * means[-1])), min(first + 1, len(means) - 1))
    # One level beyond each end, so that a reader sees the function jump from 0, and level off.
    kept = {first, last, int(np.searchsorted(levels[:-1], 1.1 * levels[last]))}
    kept |= {first - 1} if first and not means[first - 1] else set()
    spans = [(first, last)]
    while spans:
        start, end = spans.pop()
        between, ends = slice(start + 1, end), [start, end]
        line = np.interp(levels[between], levels[ends], means[ends])
        misses = np.abs(line - means[between]) > _TOLERANCE * means[between]
        if misses.any() or (misses.size and levels[end] > _WIDEST_STEP * levels[start]):
            kept.add(middle := (start + end) // 2)
            spans += [(start, middle), (middle, end)]
    return sorted(kept)


def _feasible(means: Floats, covs: Floats) -> Floats:
    """Narrow them until a beta distribution has them, also between the levels."""
    covs = np.minimum(covs, widest_beta(means) / np.where(means > 0, means, 1))
    places = np.linspace(0, 1, 33)[:, None]
    m, c = (values[:-1] + places * np.diff(values) for values in (means, covs))
    room = np.divide(widest_beta(m), m * c, out=np.ones_like(m), where=m * c > 0).min(axis=0)
    return covs * np.minimum(np.minimum(np.r_[1, room], np.r_[room, 1]), 1)
