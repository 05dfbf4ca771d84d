"""Hamiltonian Monte Carlo in coordinates that make the posterior nearly a standard normal."""

from math import cos, exp, sin
from typing import NamedTuple

import numpy as np

from fragui.core.checks import Floats
from fragui.survey.sampler.compiled import kernel
from fragui.survey.sampler.density import Damage, log_density
from fragui.survey.sampler.sparse import Pattern, Triangle


class Coordinates(NamedTuple):
    """The map from a position (x for the parameters, z for the field) to the model's variables.

        parameters = centre + spread · x
        r = field + L⁻¹ (couplingᵀ · directions · x + exp(stretch · (scale · x)) z)

    Few `directions` of x move the field, such as a common shift of the medians or scale of the β.
    Larger β say less about the field, which then strays further from its mean: `stretch` takes
    that funnel out. The map is exact with its Jacobian, so a poor one costs only speed.
    """

    neighbours: Pattern
    prior: Triangle  # B, with BᵀB the prior precision of r.
    factor: Triangle  # L, with LᵀL near the posterior precision of r.
    centre: Floats
    spread: Floats
    field: Floats
    prior_field: Floats  # B · field
    directions: Floats
    coupling: Floats
    scale: Floats
    stretch: Floats


class State(NamedTuple):
    """A point of a chain. `evaluate` sets everything else from `position`."""

    position: Floats
    gradient: Floats
    parameters: Floats
    field: Floats


@kernel
def _forward(
    neighbours: Pattern, prior: Triangle, factor: Triangle, deviation: Floats, whitened: Floats
) -> None:
    """Solve with L in place, and set the product with B: one sweep, as they share neighbours."""
    of_prior, of_factor = prior.below, factor.below
    for i in range(len(deviation)):
        solved, product = deviation[i], 0.0
        for s in range(neighbours.shape[1]):
            earlier = deviation[neighbours[i, s]]
            solved -= of_factor[i, s] * earlier
            product += of_prior[i, s] * earlier
        deviation[i] = solved / factor.diagonal[i]
        whitened[i] = product + prior.diagonal[i] * deviation[i]


@kernel
def _backward(
    neighbours: Pattern, prior: Triangle, factor: Triangle, whitened: Floats, gradient: Floats
) -> None:
    """Add the prior's part to a gradient by r, and take it back through L⁻¹, in place."""
    of_prior, of_factor = prior.below, factor.below
    for i in range(len(gradient) - 1, -1, -1):
        own = whitened[i]
        solved = gradient[i] = (gradient[i] - prior.diagonal[i] * own) / factor.diagonal[i]
        for s in range(neighbours.shape[1]):
            gradient[neighbours[i, s]] -= of_prior[i, s] * own + of_factor[i, s] * solved


@kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _add(out: Floats, amount: float, values: Floats) -> None:
    for i in range(len(out)):
        out[i] += amount * values[i]


@kernel
def evaluate(frame: Coordinates, damage: Damage, state: State, work: Floats) -> float:
    """Return the log posterior of `state.position`. `work` has four rows as long as the field."""
    size, stretch, field = len(frame.centre), frame.stretch, state.field
    x, z = state.position[:size], state.position[size:]
    by_x, by_z = state.gradient[:size], state.gradient[size:]
    deviation, whitened, widening, by_field = work[0], work[1], work[2], work[3]
    for p in range(size):
        state.parameters[p] = frame.centre[p] + _dot(frame.spread[p], x)
    scale = _dot(frame.scale, x)
    for i in range(len(z)):
        widening[i] = exp(stretch[i] * scale)
        deviation[i] = widening[i] * z[i]
    for k in range(len(frame.directions)):
        _add(deviation, _dot(frame.directions[k], x), frame.coupling[k])
    _forward(frame.neighbours, frame.prior, frame.factor, deviation, whitened)
    _add(whitened, 1.0, frame.prior_field)
    for i in range(len(z)):
        field[i] = frame.field[i] + deviation[i]

    by_parameters = np.empty(size)
    total = log_density(damage, state.parameters, field, by_parameters, by_field)
    total -= 0.5 * _dot(whitened, whitened)

    _backward(frame.neighbours, frame.prior, frame.factor, whitened, by_field)
    by_scale = 0.0
    for i in range(len(z)):
        by_z[i] = widening[i] * by_field[i]
        by_scale += stretch[i] * (by_z[i] * z[i] + 1)
        total += stretch[i] * scale
    for p in range(size):
        by_x[p] = frame.scale[p] * by_scale
    for p in range(size):
        _add(by_x, by_parameters[p], frame.spread[p])
    for k in range(len(frame.directions)):
        _add(by_x, _dot(frame.coupling[k], by_field), frame.directions[k])
    return total


@kernel
def trajectory(
    frame: Coordinates,
    damage: Damage,
    state: State,
    momentum: Floats,
    step: float,
    steps: int,
    work: Floats,
) -> float:
    """Move `state` and `momentum` in place, and return the log posterior at the end.

    The standard normal part of the motion is a rotation, and is followed exactly (Shahbaba et al.
    2014). Only what departs from it limits the step, however many buildings there are.
    """
    position, gradient = state.position, state.gradient
    along, across, total = cos(step), sin(step), 0.0
    for _ in range(steps):
        for i in range(len(position)):
            kicked = momentum[i] + 0.5 * step * (gradient[i] + position[i])
            momentum[i] = along * kicked - across * position[i]
            position[i] = along * position[i] + across * kicked
        total = evaluate(frame, damage, state, work)
        for i in range(len(position)):
            momentum[i] += 0.5 * step * (gradient[i] + position[i])
    return total
