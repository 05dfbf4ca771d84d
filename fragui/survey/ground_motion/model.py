"""What a ground-motion model must do, and what it may say of itself."""

import math
from dataclasses import dataclass
from typing import Protocol

from numpy.typing import ArrayLike

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.survey.ground_motion.rupture import Rupture


class GroundMotionModel(Protocol):
    """What a ground-motion model must have. Any object with this method will do.

    A report calls it by its `name` if it has one, and otherwise by its class.
    """

    def predict(
        self, rupture: Rupture, longitude: Floats, latitude: Floats, vs30: Floats, measure: str
    ) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """Return the mean, τ and φ of ln IM at each site, with IM in g (PGV in cm/s)."""


@dataclass(frozen=True)
class Traits:
    """Internal: a model's name, and the magnitudes and the distance in km that its data cover."""

    name: str
    magnitudes: tuple[float, float] = (0, math.inf)
    farthest: float = math.inf
    #: Whether tests hold it to published values. Any other's are checked for a slip of unit.
    is_verified: bool = False

    def notices(self, rupture: Rupture, distances: Floats) -> list[Caveat]:
        """Return where the model is extrapolated."""
        (least, most), magnitude, texts = self.magnitudes, rupture.magnitude, []
        if not least <= magnitude <= most:
            texts.append(f"covers magnitudes {least:g} to {most:g}; {magnitude:g} is beyond it")
        if far := int((distances > self.farthest).sum()):
            texts.append(f"reaches {self.farthest:g} km; {far:,} of the buildings lie beyond that")
        return [Caveat("extrapolated", f"The model of {self.name} {text}.") for text in texts]


def traits_of(model: object) -> Traits:
    """Return a model's own, or for one that has none, its name without limits."""
    if isinstance(traits := getattr(model, "traits", None), Traits):
        return traits
    return Traits(str(getattr(model, "name", None) or type(model).__name__))
