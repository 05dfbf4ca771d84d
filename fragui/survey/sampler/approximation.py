"""A normal approximation of the posterior, which gives the sampler its coordinates."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from fragui.core.checks import Floats
from fragui.survey.sampler.cores import on_cores
from fragui.survey.sampler.density import Damage, add_curvature, log_density
from fragui.survey.sampler.hamiltonian import Coordinates
from fragui.survey.sampler.sparse import (
    Triangle,
    conjugate_gradients,
    incomplete_cholesky,
    multiply,
    solve,
)
from fragui.survey.sampler.vecchia import SparseField

_MOST_ROUNDS = 30
# A direction that moves the field by less than this many of its sd is left to the sampler.
_WEAKEST_COUPLING = 0.3


class Approximation:
    """Newton's method on the log posterior averaged over draws of the field.

    The joint mode would not do: there the field explains too much, and β comes out far too small.
    """

    def __init__(self, sparse: SparseField, damage: Damage, random: np.random.Generator) -> None:
        self.damage, self.random = damage, random
        self.neighbours = np.maximum(sparse.neighbours, 0).astype(np.uint32)
        below = -sparse.weights / sparse.sd[:, None]
        self.prior = Triangle(1 / sparse.sd, below.astype(np.float32))
        counts = np.diff(damage.starts)
        self.classes, self.states = counts.shape
        self.kind, self.state = np.divmod(
            np.repeat(np.arange(counts.size), counts.ravel()), self.states
        )
        self.parameters = _starting_values(counts)
        self.field = np.zeros(len(sparse.sd))
        self.response = np.zeros((len(self.field), len(self.parameters)))
        self.restoring = np.zeros_like(self.response)  # The prior precision times `response`.
        self.weight = np.zeros(len(self.field))
        self.shares: Floats = np.zeros(self.classes)
        self.precision = np.eye(len(self.parameters))
        self.gain, self.rise = 1.0, 0.0

    def fit(self, checkpoint: Callable[[], None]) -> Coordinates:
        settled = 0
        for _ in range(_MOST_ROUNDS):
            # Far from the centre, rough steps are cheaper and overshoot less.
            pairs, steps = (12, 100) if settled else (2, 1)
            size = self._improve(checkpoint, pairs, steps)
            settled += (size < 1.5 and self.gain < 1) or size < 0.5
            if settled == 3:
                break
        return self._coordinates()

    def _improve(self, checkpoint: Callable[[], None], pairs: int, steps: int) -> float:
        """Take one damped step, and return its size in the parameters' standard deviations."""
        expected, factor = self.weight, self._factor(self.weight)
        by_parameters, by_field, curvature = self._average(factor, pairs)
        cross, block = self._information(curvature)
        if not 0.8 < expected.sum() / (self.weight.sum() + 1e-100) < 1.25:
            # The old factor is then too far off to be a preconditioner.
            factor = self._factor(self.weight)
        left = np.c_[by_field, cross - self.restoring - self.weight[:, None] * self.response]
        halves = np.array_split(np.arange(left.shape[1]), 2)
        solved = on_cores(
            lambda half: self._solve(factor, left.take(half, 1), steps),
            halves,
            checkpoint,
        )
        change, left = map(np.hstack, zip(*solved, strict=True))
        field_step, self.response = change[:, 0], self.response + change[:, 1:]
        applied = cross - left[:, 1:]
        self.restoring = applied - self.weight[:, None] * self.response
        # In this form the Schur complement stays positive, however roughly the system was solved.
        shared = cross.T @ self.response
        self.precision = block - shared - shared.T + self.response.T @ applied
        pull = by_parameters - self.response.T @ by_field
        step = np.linalg.solve(self.precision, pull)
        size = float(np.abs(step / np.sqrt(np.diag(np.linalg.inv(self.precision)))).max())
        rise = float(self.shares @ step[1 :: self.states])
        # β has come down, and now swings. The first step says nothing, as the field is still flat.
        if self.rise < 0 < rise:
            self.gain = max(self.gain / 2, 0.25)
        self.rise = rise * self.field.any()
        step *= self.gain
        field_step = field_step - self.response @ step
        damping = 1 / max(1, np.abs(step).max() / 0.5, np.abs(field_step).max() / 2)
        step *= damping
        # Scaling the field and every β alike leaves the likelihood as it is. Stepping in β rather
        # than ln β keeps to that narrow ridge.
        by_class = step[1:].reshape(self.classes, self.states)
        by_class[:, 1:] /= 1 + by_class[:, :1]
        by_class[:, 0] = np.log1p(by_class[:, 0])
        self.parameters += step
        self.field += damping * field_step
        # The next draws must have the width that goes with the new β, or the steps swing.
        self.weight *= np.exp(-2 * self.shares @ by_class[:, 0])
        return size

    def _factor(self, weight: Floats) -> Triangle:
        return incomplete_cholesky(self.neighbours, self.prior, weight)

    def _solve(self, factor: Triangle, right: Floats, steps: int) -> tuple[Floats, Floats]:
        """Solve with the field's posterior precision. Return the residual, too."""

        def apply(x: Floats) -> Floats:
            return self._prior_precision(x) + self.weight[:, None] * x

        def precondition(x: Floats) -> Floats:
            return solve(self.neighbours, factor, solve(self.neighbours, factor, x, transpose=True))

        return conjugate_gradients(apply, precondition, right, steps, tolerance=0.01)

    def _prior_precision(self, x: Floats) -> Floats:
        whitened = multiply(self.neighbours, self.prior, x)
        return multiply(self.neighbours, self.prior, whitened, transpose=True)

    def _by_class(self) -> Floats:
        return self.parameters[1:].reshape(self.classes, self.states)

    def _argument(self, field: Floats) -> Floats:
        damage = self.damage
        level = damage.offset + damage.between * self.parameters[0]
        return (level + damage.phi * field[damage.place]) * np.exp(-self._by_class()[self.kind, 0])

    def _average(self, factor: Triangle, pairs: int) -> tuple[Floats, Floats, Floats]:
        """Return the two gradients and the buildings' curvature, averaged over mirrored draws."""
        noise = self.random.standard_normal((len(self.field), pairs))
        noise = solve(self.neighbours, factor, noise) * self.weight.any()
        own = self._by_class()
        cuts = np.pad(np.c_[own[:, 1], np.exp(own[:, 2:])].cumsum(axis=1), ((0, 0), (1, 1)))
        cut, next_cut = cuts[self.kind, self.state], cuts[self.kind, self.state + 1]
        size, curvature = len(self.parameters), np.zeros((3, len(cut)))
        gradient, total = np.zeros((2, size + len(self.field)))
        for deviation in (*noise.T, *-noise.T):
            field = self.field + deviation
            log_density(self.damage, self.parameters, field, gradient[:size], gradient[size:])
            total += gradient / (2 * pairs)
            argument = self._argument(field)
            add_curvature(argument, cut, next_cut, self.state, self.states - 1, curvature)
        by_field = total[size:] - self._prior_precision(self.field[:, None])[:, 0]
        return total[:size], by_field, curvature / (2 * pairs)

    def _jacobian(self, cut: Floats) -> csr_array:
        """Return how the parameters move each building's distance from the cut numbered `cut`."""
        own, steps = self._by_class()[self.kind], np.arange(1, self.states)
        by_steps = np.where(steps > 1, -np.exp(own[:, 1:]), -1) * (steps <= cut[:, None])
        by_event = self.damage.between * np.exp(-own[:, 0])
        values = np.c_[by_event, -self._argument(self.field), by_steps]
        columns = np.c_[
            0 * self.kind, 1 + self.kind[:, None] * self.states + np.arange(self.states)
        ]
        starts = np.arange(len(values) + 1) * values.shape[1]
        shape = (len(values), len(self.parameters))
        return csr_array((values.ravel(), columns.ravel(), starts), shape=shape)

    def _information(self, curvature: Floats) -> tuple[Floats, Floats]:
        """Set the field's own information, and return the cross block and the parameters'."""
        uu, ul, ll = curvature[:, :, None]
        upper, lower = self._jacobian(self.state), self._jacobian(self.state + 1)
        by_upper, by_lower = upper * uu + lower * ul, upper * ul + lower * ll
        slope = self.damage.phi * np.exp(-self._by_class()[self.kind, 0])
        shape = (len(self.field), len(slope))
        to_places = csr_array((slope, (self.damage.place, np.arange(len(slope)))), shape=shape)
        information = slope * (uu + 2 * ul + ll)[:, 0]
        self.weight = to_places @ information
        shares = np.bincount(self.kind, information, self.classes) + 1e-9
        self.shares = np.asarray(shares / shares.sum())
        block = (upper.T @ by_upper + lower.T @ by_lower).toarray() + self._prior_information()
        return (to_places @ (by_upper + by_lower)).toarray(), block

    def _prior_information(self) -> Floats:
        damage, size = self.damage, len(self.parameters)
        diagonal, thresholds = np.zeros(size), np.zeros((self.classes, size))
        diagonal[0] = 1
        centres = damage.centres + damage.lifts * self.parameters[0]
        for c, prior in enumerate(damage.priors):
            first = 1 + c * self.states
            slope = np.exp(-self.parameters[first])
            diagonal[first], diagonal[first + 2 : first + self.states] = prior[0], prior[4]
            by_parameters = damage.lifts[c] * slope, -centres[c] * slope, 1
            thresholds[c, [0, first, first + 1]] = np.divide(by_parameters, prior[3])
        return np.diag(diagonal) + thresholds.T @ thresholds

    def _coordinates(self) -> Coordinates:
        change = 0.05
        factor, wider = self._factor(self.weight), self._factor(self.weight * np.exp(-2 * change))
        spread = np.linalg.cholesky(np.linalg.inv(self.precision))
        coupling = multiply(self.neighbours, factor, -self.response @ spread)
        squares, axes = np.linalg.eigh(coupling.T @ coupling)
        directions = np.ascontiguousarray(axes.T[squares >= min(_WEAKEST_COUPLING**2, squares[-1])])
        return Coordinates(
            neighbours=self.neighbours,
            prior=self.prior,
            factor=factor,
            centre=self.parameters,
            spread=spread,
            field=self.field,
            prior_field=multiply(self.neighbours, self.prior, self.field[:, None]).ravel(),
            directions=directions,
            coupling=directions @ coupling.T,
            scale=self.shares @ spread[1 :: self.states],
            stretch=np.log(factor.diagonal / wider.diagonal) / change,
        )


def _starting_values(counts: Floats) -> Floats:
    """Start each class at β = 1, with cuts that give the share of each state that it shows."""
    shares = (counts + 0.5).cumsum(axis=1)
    cuts = 1.3 * ndtri(shares[:, :-1] / shares[:, -1:])
    return np.r_[0, np.c_[np.zeros(len(cuts)), cuts[:, 0], np.log(np.diff(cuts))].ravel()]
