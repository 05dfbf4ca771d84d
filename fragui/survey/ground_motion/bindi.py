"""The ground-motion model of Bindi et al. (2011), for Italy."""

from dataclasses import dataclass
from math import log
from typing import ClassVar

import numpy as np

from fragui.core.checks import Floats
from fragui.core.measures import canonical_measure, unit_factor
from fragui.survey.ground_motion.coefficients import coefficients
from fragui.survey.ground_motion.model import Region, Traits
from fragui.survey.ground_motion.rupture import Rupture

_TRAITS = Traits(
    "Bindi et al. (2011)",
    magnitudes=(4, 6.9),
    farthest=200,
    region=Region("Italy", (6, 19), (36, 47.5)),
    is_verified=True,
)


@dataclass(frozen=True)
class Bindi2011:
    """The model of Bindi et al. (2011): the geometric mean of PGA, PGV and SA from 0.04 to 4 s.

    With R = √(Rjb² + h²), log10 Y = e1 + F_M + (c1 + c2 (M − 5)) log10 R − c3 (R − 1) + site +
    faulting. Between the published periods the coefficients are interpolated in ln T.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> rupture = fragui.survey.Rupture([[(13.38, 42.34)]], magnitude=6.1, rake=-90)
    >>> model = fragui.survey.Bindi2011()
    >>> mean, tau, phi = model.predict(rupture, [13.38], [42.44], [500.0], "PGA")
    >>> np.exp(mean).round(2)
    array([0.15])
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
        measure = canonical_measure(measure) or ""
        c = coefficients("bindi2011", measure, self.name)
        distance = np.hypot(rupture.distance(longitude, latitude), c["h"])
        below_hinge = min(rupture.magnitude - 6.75, 0)
        soil = np.digitize(vs30, [180, 360, 800])
        log10 = (
            c["e1"]
            + c["b1"] * below_hinge
            + c["b2"] * below_hinge**2
            + (c["c1"] + c["c2"] * (rupture.magnitude - 5)) * np.log10(distance)
            - c["c3"] * (distance - 1)
            + np.array([c["sD"], c["sC"], c["sB"], c["sA"]])[soil]
            + c[_faulting(rupture.rake)]
        )
        mean = log(10) * log10 + (0 if measure == "PGV" else log(unit_factor("cm/s2", "g")))
        tau, phi = (np.full(mean.shape, log(10) * c[name]) for name in ("SigmaB", "SigmaW"))
        return mean, tau, phi


def _faulting(rake: float) -> str:
    if not 30 < abs(rake) < 150:
        return "f3"
    return "f1" if rake < 0 else "f2"
