"""What a ground-motion model must do, and what it may say of itself."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from fragui.core.checks import Floats
from fragui.core.notices import Caveat
from fragui.survey.ground_motion.rupture import Rupture


class GroundMotionModel(Protocol):
    """What a ground-motion model must have. Any object with this method will do.

    A report calls it by its `name` if it has one, and otherwise by its class.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> class Fading:
    ...     def predict(self, rupture, longitude, latitude, vs30, measure):
    ...         return -np.log(1 + rupture.distance(longitude, latitude) / 5), 0.3, 0.6
    >>> rupture = fragui.survey.Rupture([[(13.4, 42.3)]], magnitude=6.1, rake=-90)
    >>> house = {"longitude": [13.4], "latitude": 42.4, "vs30": 400, "class": "A", "state": 1}
    >>> survey = fragui.survey.Survey(house, measure="PGA", rupture=rupture, model=Fading())
    >>> survey.ground_motion()["median"].round(2).tolist()
    [0.31]
    """

    def predict(
        self, rupture: Rupture, longitude: Floats, latitude: Floats, vs30: Floats, measure: str
    ) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """Return the distribution of ln IM at each site, with IM in g (PGV in cm/s).

        Parameters
        ----------
        rupture : Rupture
            The earthquake.
        longitude, latitude : array_like
            Of each site, in degrees.
        vs30 : array_like
            Of each site, in m/s.
        measure : str
            Such as ``"PGA"`` or ``"SA(0.3)"``.

        Returns
        -------
        mean, tau, phi : array_like
            Its mean, and its standard deviations between and within events.
        """


class Region(NamedTuple):
    """Where a model's data come from, as a box in degrees."""

    name: str
    longitudes: tuple[float, float]
    latitudes: tuple[float, float]

    def holds(self, rupture: Rupture) -> bool:
        (west, east), (south, north) = self.longitudes, self.latitudes
        corners = (corner for outline in rupture.outlines for corner in outline)
        return any((x - west) % 360 <= east - west and south <= y <= north for x, y in corners)


@dataclass(frozen=True)
class Traits:
    """Internal: a model's name, and what its data cover, with distances in km."""

    name: str
    magnitudes: tuple[float, float] = (0, math.inf)
    farthest: float = math.inf
    vs30: tuple[float, float] = (0, math.inf)
    region: Region | None = None
    #: Whether tests hold it to published values. Any other's are checked for a slip of unit.
    is_verified: bool = False
    remarks: tuple[Caveat, ...] = ()

    def misses(self, rupture: Rupture) -> list[str]:
        """Return how the earthquake lies outside the model's range or region."""
        (least, most), magnitude, texts = self.magnitudes, rupture.magnitude, []
        if not least <= magnitude <= most:
            texts.append(f"covers magnitudes {least:g} to {most:g}; {magnitude:g} is beyond it")
        if self.region and not self.region.holds(rupture):
            texts.append(f"is for {self.region.name}, and this earthquake lies elsewhere")
        return texts

    def misses_at(self, distances: Floats, vs30: Floats, sites: str) -> list[str]:
        """Return how some sites lie outside the model's range."""
        (least, most), texts = self.vs30, []
        if far := int((distances > self.farthest).sum()):
            texts.append(f"reaches {self.farthest:g} km; {far:,} of the {sites} lie beyond that")
        if odd := int(((vs30 < least) | (vs30 > most)).sum()):
            texts.append(f"covers Vs30 of {least:g} to {most:g} m/s; {odd:,} of the {sites} do not")
        return texts


def traits_of(model: object) -> Traits:
    """Return a model's own, or for one that has none, its name without limits."""
    if isinstance(traits := getattr(model, "traits", None), Traits):
        return traits
    return Traits(str(getattr(model, "name", None) or type(model).__name__))
