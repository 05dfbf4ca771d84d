"""The ground-motion model of Boore et al. (2014), for shallow earthquakes in active regions."""

from dataclasses import dataclass
from math import exp, log

import numpy as np

from fragui.core.checks import Floats, position_of
from fragui.core.measures import canonical_measure
from fragui.survey.ground_motion.coefficients import coefficients
from fragui.survey.ground_motion.model import Traits
from fragui.survey.ground_motion.rupture import Rupture

_NAME = "Boore et al. (2014)"
# Each region's words in the name, and its column of changes to the anelastic attenuation.
_REGIONS = {
    "global": ("", ""),
    "china-turkey": (", China and Türkiye", "dc3_china_turkey"),
    "italy-japan": (", Italy and Japan", "dc3_italy_japan"),
}
_ROCK_VS30 = 760


@dataclass(frozen=True)
class Boore2014:
    """The model of Boore et al. (2014) from NGA-West2, without its basin term.

    It gives RotD50, which is close to the geometric mean, of PGA, PGV and SA from 0.01 to 10 s,
    for shallow earthquakes in active regions of magnitude 3 to 8.5, within 400 km.

    Parameters
    ----------
    region : str, default "global"
        How fast the shaking fades far away: "global", "china-turkey" or "italy-japan".

    Examples
    --------
    >>> import fragui
    >>> rupture = fragui.survey.Rupture([[(13.38, 42.34)]], magnitude=6.1, rake=-90)
    >>> model = fragui.survey.Boore2014()
    >>> mean, tau, phi = model.predict(rupture, [13.38], [42.44], [500.0], "PGA")
    >>> tau, phi
    (array([0.348]), array([0.495]))
    """

    region: str = "global"

    def __post_init__(self) -> None:
        position_of(self.region, list(_REGIONS), "region")

    @property
    def name(self) -> str:
        """Its name in a report."""
        return _NAME + _REGIONS[self.region][0]

    @property
    def traits(self) -> Traits:
        """Internal: what its data cover."""
        return Traits(self.name, (3, 8.5), farthest=400, vs30=(150, 1500), is_verified=True)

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
            coefficients("boore2014", name, _NAME)
            for name in (canonical_measure(measure) or "", "PGA")
        )
        distance, vs30 = rupture.distance(longitude, latitude), np.asarray(vs30, dtype=float)
        rock_pga = np.exp(self._on_rock(of_pga, rupture, distance))
        softness = np.exp(c["f5"] * (np.minimum(vs30, _ROCK_VS30) - 360))
        softness -= exp(c["f5"] * (_ROCK_VS30 - 360))
        mean = (
            self._on_rock(c, rupture, distance)
            + c["c"] * np.log(np.minimum(vs30, c["Vc"]) / _ROCK_VS30)
            + c["f4"] * softness * np.log1p(rock_pga / 0.1)
        )
        tau, phi = (
            float(np.interp(rupture.magnitude, (4.5, 5.5), (c[f"{name}1"], c[f"{name}2"])))
            for name in ("tau", "phi")
        )
        far = np.interp(np.log(distance + 1e-9), np.log([c["R1"], c["R2"]]), (0, c["dphi_R"]))
        soft = np.interp(np.log(vs30), (log(225), log(300)), (c["dphi_V"], 0))
        return mean, np.full(mean.shape, tau), phi + far - soft

    def _on_rock(self, c: dict[str, float], rupture: Rupture, distance: Floats) -> Floats:
        magnitude, rake = rupture.magnitude, rupture.rake
        source = c["e1" if not 30 < abs(rake) < 150 else "e2" if rake < 0 else "e3"]
        excess = magnitude - c["Mh"]
        source += c["e6"] * excess if excess > 0 else c["e4"] * excess + c["e5"] * excess**2
        radius = np.hypot(distance, c["h"])
        spreading = (c["c1"] + c["c2"] * (magnitude - 4.5)) * np.log(radius)
        return source + spreading + (c["c3"] + c.get(_REGIONS[self.region][1], 0)) * (radius - 1)
