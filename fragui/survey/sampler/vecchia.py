"""A sparse stand-in for the within-event field: each place depends on a few earlier ones.

With the places ordered from coarse to fine this is Vecchia's (1988) approximation. It becomes
exact when every earlier place is a neighbour.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from fragui.core.checks import Floats, InputError
from fragui.survey.ground_motion.conditioning import NOT_POSITIVE_DEFINITE, ConditionedField, chunks
from fragui.survey.sampler.cores import on_cores

Indices = NDArray[np.intp]

_SAME_PLACE_KM = 1e-3
_NUGGET = 1e-6
_BATCH_ENTRIES = 200_000


def distinct_places(positions: Floats) -> tuple[Floats, Indices]:
    """Return the places from coarse to fine, and each position's place. One metre is one place."""
    cells = np.round(positions / _SAME_PLACE_KM).astype(np.int64)
    _, first, place = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    order = _coarse_to_fine(positions[first])
    return positions[first[order]], np.argsort(order)[place.ravel()]


def _coarse_to_fine(points: Floats) -> Indices:
    """Order points in rounds, each of which adds those that lie `spacing` from all before."""
    tree = KDTree(points)
    gap = np.full(len(points), np.inf)
    order: list[int] = []
    rank = np.argsort(tree.indices)
    spacing = float(np.ptp(points, axis=0).max())
    while (gap > 0).any():
        far = np.flatnonzero(gap > spacing)
        free = np.ones(len(points), dtype=bool)
        start = len(order)
        for point in far[np.argsort(-gap[far], kind="stable")].tolist():
            if free[point]:
                order.append(point)
                free[tree.query_ball_point(points[point], spacing)] = False
        if len(order) > start:
            order[start:] = sorted(order[start:], key=rank.__getitem__)  # For the CPU's cache.
            left = np.flatnonzero(gap > 0)
            distance = KDTree(points[order[start:]]).query(points[left])[0]
            gap[left] = np.minimum(gap[left], distance)
        spacing /= 1.5
    return np.array(order)


def _nearest_earlier(places: Floats, count: int) -> Indices:
    """Return each place's `count` nearest earlier places, padded with -1."""
    found = np.full((len(places), count), -1)
    for place in range(min(count + 1, len(places))):
        found[place, :place] = np.arange(place)
    start = count + 1
    while start < len(places):
        stop = min(start + start // 4 + 1, len(places))
        tree, rows, asked = KDTree(places[:stop]), np.arange(start, stop), count
        while len(rows):
            asked = min(2 * asked, stop)
            near = tree.query(places[rows], asked, workers=1 + (len(rows) > 500))[1]
            earlier = near < rows[:, None]
            enough = earlier.sum(axis=1) >= count
            first = np.argsort(~earlier[enough], axis=1, kind="stable")[:, :count]
            found[rows[enough]] = np.sort(np.take_along_axis(near[enough], first, axis=1), axis=1)
            rows = rows[~enough]
        start = stop
    return found


def _regress(
    field: ConditionedField,
    targets: Floats,
    places: Floats,
    neighbours: Indices,
    checkpoint: Callable[[], None],
) -> tuple[Floats, Floats]:
    """Return the weights of each target's neighbours, and the variance that they leave."""
    count = neighbours.shape[1]
    weights, variance = np.empty(neighbours.shape), np.empty(len(targets))
    explained = np.vstack([field.explained(places[part]) for part in chunks(len(places))])
    felt = np.abs(explained).max(axis=0) > 1e-5
    explained = explained[:, felt]
    diagonal = np.arange(count + 1)

    def regress(part: slice) -> None:
        near, own = neighbours[part], field.explained(targets[part])
        offsets = places[near] - targets[part, None]
        offsets = np.concatenate([offsets, np.zeros((len(near), 1, 3))], axis=1)
        rows = np.concatenate([explained[near], own[:, None, felt]], axis=1)
        covariance = field.correlation(_distances(offsets)) - rows @ rows.mT
        covariance[:, -1, -1] -= np.square(own[:, ~felt]).sum(axis=1)
        if (near < 0).any():
            real = np.c_[near >= 0, np.ones(len(near), dtype=bool)]
            covariance *= real[:, :, None] & real[:, None, :]
        covariance[:, diagonal, diagonal] += _NUGGET
        weights[part] = np.linalg.solve(covariance[:, :-1, :-1], covariance[:, :-1, -1:])[..., 0]
        variance[part] = covariance[:, -1, -1] - (weights[part] * covariance[:, -1, :-1]).sum(1)

    batch = max(1, _BATCH_ENTRIES // (count + 1) ** 2)
    on_cores(regress, list(chunks(len(targets), batch)), checkpoint)
    if not (variance > 0).all():
        raise InputError(NOT_POSITIVE_DEFINITE)
    return weights, variance


def _distances(points: Floats) -> Floats:
    products = points @ points.mT
    squares = np.diagonal(products, axis1=1, axis2=2)
    return np.sqrt(np.maximum(squares[:, :, None] + squares[:, None, :] - 2 * products, 0))


def _matrix(neighbours: Indices, weights: Floats, columns: int) -> csr_array:
    real = neighbours >= 0
    starts = np.r_[0, real.sum(axis=1).cumsum()]
    return csr_array((weights[real], neighbours[real], starts), shape=(len(weights), columns))


@dataclass(frozen=True)
class SparseField:
    """r at a place = weights · r at its neighbours + sd · a standard normal number."""

    field: ConditionedField
    places: Floats
    neighbours: Indices
    weights: Floats
    sd: Floats

    @classmethod
    def build(
        cls,
        field: ConditionedField,
        places: Floats,
        count: int,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> "SparseField":
        neighbours = _nearest_earlier(places, max(1, min(count, len(places) - 1)))
        weights, variance = _regress(field, places, places, neighbours, checkpoint)
        return cls(field, places, neighbours, weights, np.sqrt(variance))

    def correlate(self, normal: Floats) -> Floats:
        """Turn independent standard normal numbers, a row for each place, into a draw of r."""
        matrix = _matrix(self.neighbours, -self.weights, len(self.places))
        return spsolve_triangular(matrix, (self.sd * normal.T).T, unit_diagonal=True)

    def predictor(
        self, targets: Floats, checkpoint: Callable[[], None] = lambda: None
    ) -> tuple[csr_array, Floats]:
        """Return the matrix that predicts r at `targets`, and the variance that it leaves."""
        neighbours = self._surrounding(targets)
        weights, variance = _regress(self.field, targets, self.places, neighbours, checkpoint)
        return _matrix(neighbours, weights, len(self.places)), variance

    def _surrounding(self, targets: Floats, per_level: int = 24) -> Indices:
        """The nearest places would all lie in one village, so take some at each coarser level."""
        levels, count = [], len(self.places)
        while True:
            near = KDTree(self.places[:count]).query(targets, min(per_level, count))[1]
            levels.append(near.reshape(len(targets), -1))
            if count <= 5 * per_level:
                break
            count //= 3
        found = np.sort(np.hstack(levels), axis=1)
        found[:, 1:][found[:, 1:] == found[:, :-1]] = -1
        found = -np.sort(-found, axis=1)
        return found[:, : (found >= 0).sum(axis=1).max()]
