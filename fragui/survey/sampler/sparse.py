"""Kernels on sparse lower triangular matrices that share one pattern of neighbours."""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats
from fragui.survey.sampler.compiled import kernel

Pattern = NDArray[np.uint32]


class Triangle(NamedTuple):
    """Row i has `diagonal[i]`, and `below[i, s]` in column `neighbours[i, s]` for s < i."""

    diagonal: Floats
    below: NDArray[np.float32]


@kernel
def _factor(
    neighbours: Pattern, prior: Triangle, extra: Floats, diagonal: Floats, below: Floats
) -> None:
    count, width = neighbours.shape
    # Row k's entries of B and L spread out by column, and zero elsewhere.
    prior_row, row = np.zeros(count), np.zeros(count)
    for k in range(count - 1, -1, -1):
        own = prior.diagonal[k]
        # Adding information never lowers a pivot; only the dropped entries could.
        diagonal[k] = sqrt(own * own + extra[k] + max(diagonal[k], 0.0))
        for s in range(min(k, width)):
            below[k, s] = (below[k, s] + own * prior.below[k, s]) / diagonal[k]
            prior_row[neighbours[k, s]] = prior.below[k, s]
            row[neighbours[k, s]] = below[k, s]
        for s in range(min(k, width)):
            i = neighbours[k, s]
            added, removed = prior_row[i], row[i]
            diagonal[i] += added * added - removed * removed
            for t in range(min(i, width)):
                j = neighbours[i, t]
                below[i, t] += added * prior_row[j] - removed * row[j]
        for s in range(min(k, width)):
            prior_row[neighbours[k, s]] = row[neighbours[k, s]] = 0.0


def incomplete_cholesky(neighbours: Pattern, prior: Triangle, extra: Floats) -> Triangle:
    """Return L on the pattern of B = `prior`, with LᵀL close to BᵀB + diag(extra)."""
    diagonal, below = np.zeros(len(extra)), np.zeros(neighbours.shape)
    _factor(neighbours, prior, extra, diagonal, below)
    return Triangle(diagonal, below.astype(np.float32))


@kernel
def _gather(neighbours: Pattern, matrix: Triangle, x: Floats, out: Floats, sign: float) -> None:
    """Multiply by the matrix (sign 1), or solve with it in place (sign -1 and x is out)."""
    count, width = neighbours.shape
    total = np.empty(x.shape[1])
    for i in range(count):
        for c in range(len(total)):
            total[c] = x[i, c] * (matrix.diagonal[i] if sign > 0 else 1.0)
        for s in range(min(i, width)):
            j, weight = neighbours[i, s], sign * matrix.below[i, s]
            for c in range(len(total)):
                total[c] += weight * x[j, c]
        for c in range(len(total)):
            out[i, c] = total[c] * (1.0 if sign > 0 else 1 / matrix.diagonal[i])


@kernel
def _scatter(neighbours: Pattern, matrix: Triangle, x: Floats, out: Floats, sign: float) -> None:
    """As `_gather`, with the transpose. For a product, `out` starts at zero."""
    count, width = neighbours.shape
    own = np.empty(x.shape[1])
    for i in range(count - 1, -1, -1):
        for c in range(len(own)):
            own[c] = x[i, c] * (1.0 if sign > 0 else 1 / matrix.diagonal[i])
            out[i, c] = out[i, c] + own[c] * matrix.diagonal[i] if sign > 0 else own[c]
        for s in range(min(i, width)):
            j, weight = neighbours[i, s], sign * matrix.below[i, s]
            for c in range(len(own)):
                out[j, c] += weight * own[c]


def multiply(
    neighbours: Pattern, matrix: Triangle, x: Floats, *, transpose: bool = False
) -> Floats:
    out = np.zeros(x.shape)
    (_scatter if transpose else _gather)(neighbours, matrix, np.ascontiguousarray(x), out, 1.0)
    return out


def solve(neighbours: Pattern, matrix: Triangle, x: Floats, *, transpose: bool = False) -> Floats:
    out = np.array(x, order="C")
    (_scatter if transpose else _gather)(neighbours, matrix, out, out, -1.0)
    return out


def conjugate_gradients(
    apply: Callable[[Floats], Floats],
    precondition: Callable[[Floats], Floats],
    right: Floats,
    most_steps: int,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Return the solution and its residual, for all columns at once (scipy takes one)."""
    solution, residual = np.zeros(right.shape), right.copy()
    direction, previous = np.zeros(right.shape), np.ones(right.shape[1])
    for _ in range(most_steps):
        scaled = precondition(residual)
        size = np.einsum("ij,ij->j", residual, scaled) + 1e-100
        if size.max() <= tolerance:
            break
        direction *= size / previous
        direction += scaled
        applied = apply(direction)
        step = size / (np.einsum("ij,ij->j", direction, applied) + 1e-100)
        solution += step * direction
        residual -= step * applied
        previous = size
    return solution, residual
