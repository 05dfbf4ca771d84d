"""The ground-motion model of Akkar et al. (2014), for Europe and the Middle East."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fragui.core.checks import Floats
from fragui.core.measures import canonical_measure
from fragui.survey.ground_motion.coefficients import coefficients
from fragui.survey.ground_motion.model import Region, Traits
from fragui.survey.ground_motion.rupture import Rupture

_TRAITS = Traits(
    "Akkar et al. (2014)",
    magnitudes=(4, 8),
    farthest=200,
    vs30=(150, 1200),
    region=Region("Europe and the Middle East", (-30, 65), (24, 68)),
    is_verified=True,
)
_HINGE_MAGNITUDE, _ROCK_VS30, _HIGHEST_VS30 = 6.75, 750, 1000


@dataclass(frozen=True)
class Akkar2014:
    """The model of Akkar et al. (2014), in its form for the Joyner-Boore distance.

    It gives the geometric mean of PGA, PGV and SA from 0.01 to 4 s, for shallow earthquakes in
    Europe and the Middle East of magnitude 4 to 8, within 200 km.

    Examples
    --------
    >>> import fragui
    >>> rupture = fragui.survey.Rupture([[(13.38, 42.34)]], magnitude=6.1, rake=-90)
    >>> model = fragui.survey.Akkar2014()
    >>> mean, tau, phi = model.predict(rupture, [13.38], [42.44], [500.0], "PGA")
    >>> tau, phi
    (array([0.3501]), array([0.6201]))
    """

    name: ClassVar[str] = _TRAITS.name
    traits: ClassVar[Traits] = _TRAITS

    def predict(
        self, rupture: Rupture, longitude: Floats, latitude: Floats, vs30: Floats, measure: str
    ) -> tuple[Floats, Floats, Floats]:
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
        mean, tau, phi : numpy.ndarray
            Its mean, and its standard deviations between and within events.
        """
        c, of_pga = (
            coefficients("akkar2014", name, self.name)
            for name in (canonical_measure(measure) or "", "PGA")
        )
        distance = rupture.distance(longitude, latitude)
        rock_pga = np.exp(_on_rock(of_pga, rupture, distance))
        ratio = np.minimum(vs30, _HIGHEST_VS30) / _ROCK_VS30
        softness = np.minimum(ratio, 1) ** 3.2
        nonlinear = np.log((rock_pga + 2.5 * softness) / ((rock_pga + 2.5) * softness))
        mean = _on_rock(c, rupture, distance) + c["b1"] * np.log(ratio) + c["b2"] * nonlinear
        return mean, np.full(mean.shape, c["tau"]), np.full(mean.shape, c["phi"])


def _on_rock(c: dict[str, float], rupture: Rupture, distance: Floats) -> Floats:
    excess = rupture.magnitude - _HINGE_MAGNITUDE
    faulting = c["a8" if rupture.rake < 0 else "a9"] * (45 < abs(rupture.rake) < 135)
    source = c["a1"] + c["a7" if excess > 0 else "a2"] * excess + faulting
    source += c["a3"] * (8.5 - rupture.magnitude) ** 2
    return source + (c["a4"] + c["a5"] * excess) * np.log(np.hypot(distance, c["a6"]))
