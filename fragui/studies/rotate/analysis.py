"""One curve, rotated on a set of sites."""

from dataclasses import dataclass
from functools import cached_property

from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.rotation import power_law_slope
from fragui.core.rotation_effect import RotationEffect
from fragui.core.tornado import Ranges, Tornado


@dataclass(frozen=True, eq=False)
class RotateAnalysis:
    """`ranges` are the tornadoes' ends, where they are not Porter's."""

    curve: Fragility
    hazard: HazardCurves
    beta_u: float
    p: float
    ranges: Ranges

    @cached_property
    def effect(self) -> RotationEffect:
        return RotationEffect(self.curve, self.hazard, beta_u=self.beta_u, p=self.p)

    @cached_property
    def tornadoes(self) -> dict[str, Tornado]:
        return self.effect.tornadoes(self.ranges)

    @property
    def acting_slope(self) -> float | None:
        """The slope k of the power-law hazard that has the same unbiased pivot as these sites."""
        if (best := self.effect.unbiased_p) is None or best >= 0.5:
            return None
        return power_law_slope(best, beta=self.curve.beta, beta_u=self.beta_u)
