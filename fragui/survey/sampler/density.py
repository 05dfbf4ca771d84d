"""The logarithm of the likelihood (Bodenmann et al., Eq. 2) and of the priors, with gradients.

The parameters are the standardised between-event term and then, for each class, ln β, the first
cut and the logarithms of the increments. A building reaches state k with probability
Φ((ln IM − centre)/β − cut_k); measuring from the class's centre, which moves with the
between-event term e, keeps β, the cuts and e apart.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline
from scipy.special import ndtr

from fragui.core.checks import Floats
from fragui.survey.sampler.compiled import kernel

# Added to each state's probability, as the authors do, so that no one outlier rules the fit.
FLOOR = 1e-6
_REACH, _KNOTS_PER_UNIT = 8, 64


def _cubic_pieces() -> Floats:
    """Φ as a cubic spline, which is within 10⁻¹⁰ of it and several times as fast."""
    knots = np.arange(2 * _REACH * _KNOTS_PER_UNIT + 2)
    scores = knots / _KNOTS_PER_UNIT - _REACH
    slopes = np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi) / _KNOTS_PER_UNIT
    return np.ascontiguousarray(CubicHermiteSpline(knots, ndtr(scores), slopes).c.T).ravel()


_PIECES = _cubic_pieces()


class Damage(NamedTuple):
    """The buildings, sorted by class and state. ln IM − centre = offset + between·e + phi·r."""

    place: NDArray[np.uint32]
    offset: Floats
    between: Floats
    phi: Floats
    starts: NDArray[np.int64]  # Class c's buildings in state k are starts[c, k]:starts[c, k + 1].
    centres: Floats
    lifts: Floats  # A class's centre is centres + lifts·e.
    priors: Floats  # A row for each class, in the order of the fields of `Priors`.


@kernel
def _normal(score: float) -> tuple[float, float]:
    """Return Φ and the density. NaN counts as the lowest score, to stay inside the table."""
    place = (min(score, _REACH) + _REACH) * _KNOTS_PER_UNIT if score > -_REACH else 0.0
    piece = np.uint32(place)
    t, at = place - piece, 4 * piece
    a, b, c, d = _PIECES[at], _PIECES[at + 1], _PIECES[at + 2], _PIECES[at + 3]
    return ((a * t + b) * t + c) * t + d, ((3 * a * t + 2 * b) * t + c) * _KNOTS_PER_UNIT


@kernel
def _state_terms(upper: float, lower: float, first: bool, last: bool) -> tuple[float, float, float]:
    """Return Φ(upper) − Φ(lower) and the two densities, each divided by it."""
    reached, above = (1.0, 0.0) if first else _normal(upper)
    passed, below = (0.0, 0.0) if last else _normal(lower)
    probability = reached - passed + FLOOR
    return probability, above / probability, below / probability


@kernel
def _log_prior(prior: Floats, centre: float, own: Floats, gradient: Floats) -> float:
    """Return one class's log prior, Jacobians included, and set `gradient` to its gradient."""
    slope = exp(-own[0])
    score = (own[1] + centre * slope - prior[2]) / prior[3]
    total = -prior[0] * own[0] - prior[1] * slope - 0.5 * score * score
    gradient[0] = -prior[0] + prior[1] * slope + score / prior[3] * centre * slope
    gradient[1] = -score / prior[3]
    for k in range(2, len(own)):
        total += prior[4] * own[k] - prior[5] * exp(own[k])
        gradient[k] = prior[4] - prior[5] * exp(own[k])
    return total


@kernel
def log_density(
    damage: Damage, parameters: Floats, field: Floats, by_parameters: Floats, by_field: Floats
) -> float:
    """Return all of the log posterior but the field's prior, and set the two gradients."""
    states = damage.starts.shape[1] - 1
    event = parameters[0]
    total, by_event = -0.5 * event * event, -event
    by_field[:] = 0.0
    for c in range(len(damage.centres)):
        own = parameters[1 + c * states : 1 + (c + 1) * states]
        gradient = by_parameters[1 + c * states : 1 + (c + 1) * states]
        centre = damage.centres[c] + damage.lifts[c] * event
        total += _log_prior(damage.priors[c], centre, own, gradient)
        slope, cut, next_cut = exp(-own[0]), 0.0, own[1]
        by_event += gradient[1] * slope * damage.lifts[c]
        for k in range(states):
            first, last = k == 0, k == states - 1
            by_cut = by_next_cut = by_beta = 0.0
            product = 1.0  # One logarithm serves many buildings.
            for i in range(damage.starts[c, k], damage.starts[c, k + 1]):
                place = damage.place[i]
                z = slope * (
                    damage.offset[i] + damage.between[i] * event + damage.phi[i] * field[place]
                )
                probability, above, below = _state_terms(z - cut, z - next_cut, first, last)
                product *= probability
                if product < 1e-200:
                    total, product = total + log(product), 1.0
                by_field[place] += (above - below) * slope * damage.phi[i]
                by_event += (above - below) * slope * damage.between[i]
                by_beta -= (above - below) * z
                by_cut -= above
                by_next_cut += below
            total += log(product)
            gradient[0] += by_beta
            for j in range(1, min(k + 2, states)):
                by_step = by_next_cut + (by_cut if j <= k else 0.0)
                gradient[j] += by_step * (exp(own[j]) if j > 1 else 1.0)
            cut = next_cut
            next_cut += exp(own[k + 2]) if k + 2 < states else 0.0
    by_parameters[0] = by_event
    return total


@kernel
def add_curvature(
    z: Floats, cut: Floats, next_cut: Floats, state: NDArray[np.int64], last: int, out: Floats
) -> None:
    """Add each building's information on its upper and lower argument: uu, ul and ll."""
    for i in range(len(z)):
        upper, lower = z[i] - cut[i], z[i] - next_cut[i]
        _, above, below = _state_terms(upper, lower, state[i] == 0, state[i] == last)
        uu, ll = above * (above + upper), below * (below - lower)
        # Where the floor takes over the curvature turns negative; such a building adds none.
        if uu >= 0 and ll >= 0 and uu * ll >= (above * below) ** 2:
            out[0, i] += uu
            out[1, i] -= above * below
            out[2, i] += ll
