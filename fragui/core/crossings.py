"""Where the curve of a worse damage state lies above that of a lighter one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy  # Its submodules load on first use, and the app starts without optimize.

from fragui.core.checks import Floats
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat
from fragui.core.tabulated import TabulatedFragility

# Lognormals of unequal β always cross, but often so far out in a tail that nothing changes.
_NEGLIGIBLE = 1.5e-6
_ROUNDING = 1e-14
_SCORES = np.linspace(-7, 7, 141)


@dataclass(frozen=True)
class Crossing:
    """A range of intensity in which a worse state is more likely than the state before it.

    Attributes
    ----------
    lighter, worse
        The two states' names.
    start, end
        The range. It starts at 0, or ends at infinity, where no crossing bounds it.
    excess
        The most by which the worse state's probability is the greater.
    """

    lighter: str
    worse: str
    start: float
    end: float
    excess: float
    unit: str | None = None

    @property
    def intensities(self) -> tuple[float, ...]:
        """Where the two curves cross: none, one or both of the range's ends."""
        return tuple(x for x in (self.start, self.end) if 0 < x < math.inf)

    @property
    def notice(self) -> Caveat:
        """The crossing in one sentence. Its subject tells it from any other crossing."""
        return Caveat("crossing", self._in_words(), f"{self.worse} {self.start:.4g} {self.end:.4g}")

    def _in_words(self) -> str:
        excess = f"by up to {self.excess:.2g}"
        if not self.intensities:
            return (
                f"The curve of {self.worse} crosses over that of {self.lighter} at every "
                f"intensity, {excess}. States must run from the lightest to the worst."
            )
        unit = f" {self.unit}" if self.unit not in (None, "ratio") else ""
        places = " and ".join(f"{x:.4g}{unit}" for x in self.intensities)
        side = (
            "Below that" if not self.start else "Between" if self.end < math.inf else "Above that"
        )
        return (
            f"The curves of {self.lighter} and {self.worse} cross at {places}. {side}, "
            f"{self.worse} is the more likely to be reached, {excess}."
        )


def find_crossings(
    lighter: Fragility | TabulatedFragility, worse: Fragility | TabulatedFragility
) -> Iterator[Crossing]:
    """Yield each range in which `worse` lies above `lighter`. Both are in one unit."""

    def excess(intensity: Floats | float) -> Floats:
        return worse.probability(intensity) - lighter.probability(intensity)

    # Between these both are straight or nearly so. They lie on both sides of any jump.
    sides = np.outer(np.r_[lighter.breaks(), worse.breaks()], [1 - 1e-12, 1 + 1e-12]).ravel()
    nodes = np.unique(np.r_[lighter.breaks(_SCORES), worse.breaks(_SCORES), sides])
    gaps = excess(nodes)
    if gaps.max() <= _NEGLIGIBLE:
        return
    apart = np.abs(gaps) > _ROUNDING
    nodes, gaps = nodes[apart], gaps[apart]

    def root(after: int) -> float:
        return float(
            scipy.optimize.brentq(excess, nodes[after - 1], nodes[after], xtol=1e-300, disp=False)
        )

    edges = np.flatnonzero(np.diff(np.r_[False, gaps > 0, False]))
    for first, stop in edges.reshape(-1, 2).tolist():
        if (largest := float(gaps[first:stop].max())) > _NEGLIGIBLE:
            start = root(first) if first else 0.0
            end = root(stop) if stop < len(nodes) else math.inf
            yield Crossing(lighter.name, worse.name, start, end, largest, lighter.unit)
