"""One Markov chain, which keeps every draw of the parameters and only sums of the field."""

from collections.abc import Callable
from math import exp, inf, isfinite, log
from threading import Event

import numpy as np

from fragui.core.checks import Floats
from fragui.survey.sampler.density import Damage
from fragui.survey.sampler.hamiltonian import Coordinates, State, evaluate, trajectory

WARM_UP = 50
# A quarter turn, π/2, frees a standard normal, but the common scale of the β needs longer.
_DURATIONS = (1.5, 2.9)
_ROOMY_STEP, _LONGEST_STEP, _MOST_STEPS = 0.3, 0.5, 200
_DIVERGENT_ENERGY = 1000


class Chain:
    """`observe` turns the between-event term and r into the values whose moments are kept."""

    def __init__(
        self,
        frame: Coordinates,
        damage: Damage,
        observe: Callable[[float, Floats], Floats],
        random: np.random.Generator,
    ) -> None:
        self.frame, self.damage, self.observe, self.random = frame, damage, observe, random
        size, places = len(frame.centre), len(frame.field)
        position = random.standard_normal(size + places)
        position[:size] *= 1.5  # R-hat can only tell if the chains start apart.
        self.state = State(position, np.empty(size + places), np.empty(size), np.empty(places))
        self.work = np.empty((4, places))
        self.log_density = evaluate(frame, damage, self.state, self.work)
        self.step = 0.22
        self.iterations = self.divergences = 0
        self.draws: list[Floats] = []
        self.sums = np.zeros((2, len(observe(0.0, frame.field))))

    @property
    def _is_roomy(self) -> bool:
        """Where long steps pass, the posterior is nearly normal, and needs less caution."""
        return self.step > _ROOMY_STEP

    def extend(self, draws: int, stop: Event) -> None:
        """Go on until the chain has this many draws, or is told to stop."""
        while len(self.draws) < draws and not stop.is_set():
            gain = self._move()
            self.iterations += 1
            if self.iterations <= WARM_UP:
                miss = exp(min(gain, 0)) - (0.8 if self._is_roomy else 0.88)
                step = self.step * exp(miss * 3 / (self.iterations + 5) ** 0.75)
                self.step = min(step, _LONGEST_STEP)
                continue
            self.divergences += gain < -_DIVERGENT_ENERGY
            self.draws.append(self.state.parameters)
            values = self.observe(self.state.parameters[0], self.state.field)
            self.sums[0] += values
            self.sums[1] += values * values

    def _move(self) -> float:
        """Propose a point and accept it or not. Return the logarithm of the acceptance ratio."""
        random = self.random
        momentum = random.standard_normal(len(self.state.position))
        duration = random.uniform(*_DURATIONS)
        # An occasional fine step frees a chain from a corner that is too tight for the usual one.
        step = self.step / (3 if random.random() < (0.01 if self._is_roomy else 0.05) else 1)
        steps = round(duration / step)
        if steps < _MOST_STEPS:
            step = duration / steps
        before = self.log_density - 0.5 * np.einsum("i,i", momentum, momentum)
        proposal = State(*(values.copy() for values in self.state))
        log_density = trajectory(
            self.frame, self.damage, proposal, momentum, step, min(steps, _MOST_STEPS), self.work
        )
        gain = log_density - 0.5 * float(np.einsum("i,i", momentum, momentum)) - float(before)
        if not isfinite(gain):
            return -inf
        if log(1 - random.random()) < gain:
            self.state, self.log_density = proposal, log_density
        return gain
