"""Hamiltonian Monte Carlo in coordinates that make the posterior nearly a standard normal."""

from math import cos, exp, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.survey.sampler.compiled import kernel
from fragui.survey.sampler.density import Damage, log_density
from fragui.survey.sampler.sparse import Pattern, Triangle


class Coordinates(NamedTuple):
    """The map from a position (x for the parameters, z for the field) to the model's variables.

        parameters = centre + spread · x
        r = field + L⁻¹ (coupling · x + exp(stretch · (scale · x)) z)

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
    coupling: NDArray[np.float32]
    scale: Floats
    stretch: Floats


class State(NamedTuple):
    """A point of a chain. `evaluate` sets everything else from `position`."""

    position: Floats
    gradient: Floats
    parameters: Floats
    field: Floats


@kernel
def evaluate(frame: Coordinates, damage: Damage, state: State, work: Floats) -> float:
    """Return the log posterior of `state.position`. `work` has four rows as long as the field."""
    neighbours, prior, factor = frame.neighbours, frame.prior, frame.factor
    count, width = neighbours.shape
    size = len(frame.centre)
    x, z = state.position[:size], state.position[size:]
    deviation, whitened, widening, by_field = work[0], work[1], work[2], work[3]
    scale = total = 0.0
    for p in range(size):
        scale += frame.scale[p] * x[p]
        state.parameters[p] = frame.centre[p]
        for q in range(size):
            state.parameters[p] += frame.spread[p, q] * x[q]

    # One sweep both solves with L and multiplies by B, since they share their neighbours.
    for i in range(count):
        widening[i] = exp(frame.stretch[i] * scale)
        solved, product = widening[i] * z[i], frame.prior_field[i]
        for p in range(size):
            solved += frame.coupling[i, p] * x[p]
        for s in range(min(i, width)):
            earlier = deviation[neighbours[i, s]]
            solved -= factor.below[i, s] * earlier
            product += prior.below[i, s] * earlier
        deviation[i] = solved / factor.diagonal[i]
        whitened[i] = product + prior.diagonal[i] * deviation[i]
        state.field[i] = frame.field[i] + deviation[i]
        total += frame.stretch[i] * scale - 0.5 * whitened[i] ** 2

    by_parameters, by_x, by_scale = np.empty(size), np.zeros(size), 0.0
    total += log_density(damage, state.parameters, state.field, by_parameters, by_field)

    for i in range(count - 1, -1, -1):
        own = whitened[i]
        solved = (by_field[i] - prior.diagonal[i] * own) / factor.diagonal[i]
        for s in range(min(i, width)):
            by_field[neighbours[i, s]] -= prior.below[i, s] * own + factor.below[i, s] * solved
        for p in range(size):
            by_x[p] += frame.coupling[i, p] * solved
        state.gradient[size + i] = widening[i] * solved
        by_scale += frame.stretch[i] * (widening[i] * solved * z[i] + 1)
    for q in range(size):
        state.gradient[q] = by_x[q] + frame.scale[q] * by_scale
        for p in range(size):
            state.gradient[q] += frame.spread[p, q] * by_parameters[p]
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
