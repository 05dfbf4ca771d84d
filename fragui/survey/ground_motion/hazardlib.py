"""Any ground-motion model of OpenQuake's hazardlib, where the user has installed that."""

import math
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveats
from fragui.survey.ground_motion.model import Traits
from fragui.survey.ground_motion.rupture import Rupture, positions

_LIKE_GEOMETRIC_MEAN = ("GEOMETRIC_MEAN", "GMRotI50", "RotD50", "RANDOM_HORIZONTAL")
_ASSUMED = {
    "vs30measured": "that Vs30 is inferred",
    "z1pt0": "a depth to 1 km/s from Vs30 (Chiou and Youngs 2014)",
    "z2pt5": "a depth to 2.5 km/s from Vs30 (Campbell and Bozorgnia 2014)",
    "backarc": "that no site lies behind a volcanic arc",
}
_OF_SURFACE = {
    "rrup": "get_min_distance",
    "rx": "get_rx_distance",
    "ry0": "get_ry0_distance",
    "ztor": "get_top_edge_depth",
    "dip": "get_dip",
    "width": "get_width",
    "strike": "get_strike",
}


def is_installed() -> bool:
    return find_spec("openquake") is not None


def _module(name: str) -> Any:
    try:
        return import_module(f"openquake.hazardlib.{name}")
    except ImportError:
        raise InputError(
            "Only Bindi 2011, Boore 2014 and Akkar 2014 are built in (--model bindi2011, boore2014 "
            "or akkar2014). For the models of hazardlib, install openquake.engine beside fragui."
        ) from None


@dataclass(frozen=True)
class OpenQuakeModel:
    """A model of OpenQuake's hazardlib, by its class's name. fragui does not install hazardlib.

    A model that needs more than the Joyner-Boore distance needs a rupture that was read from a
    file with depths.

    Parameters
    ----------
    name : str
        The name of the class in hazardlib.

    Examples
    --------
    >>> import fragui
    >>> fragui.survey.OpenQuakeModel("ChiouYoungs2014")
    OpenQuakeModel(name='ChiouYoungs2014')
    """

    name: str

    @cached_property
    def _gsim(self) -> Any:
        known = _module("gsim").get_available_gsims()
        if self.name not in known:
            alike = listing(get_close_matches(self.name, known))
            hint = f"Did you mean {alike}?" if alike else "Give the name of its class."
            raise InputError(f"hazardlib has no model {self.name!r}. {hint}")
        try:
            gsim = known[self.name]()
        except Exception as error:
            raise InputError(f"{self.name} needs settings ({error}). Choose another.") from None
        if not {"Inter event", "Intra event"} <= set(gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES):
            raise InputError(f"{self.name} does not give τ and φ apart. Choose a model that does.")
        return gsim

    @property
    def traits(self) -> Traits:
        """Internal: hazardlib states no limits, so these are only what was assumed."""
        needs, remarks = self._gsim.REQUIRES_SITES_PARAMETERS, Caveats()
        taken = [text for name, text in _ASSUMED.items() if name in needs]
        assumed = f" It assumes {listing(taken, 4)}." if taken else ""
        remarks.add("assumed-value", f"fragui does not know the range of {self.name}.{assumed}")
        component = self._gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
        if getattr(component, "name", "") not in _LIKE_GEOMETRIC_MEAN:
            remarks.add(
                "assumed-measure",
                f"{self.name} is for the component {getattr(component, 'value', component)!r}, "
                "and not the geometric mean. Recordings are not converted to it.",
            )
        return Traits(f"{self.name} (OpenQuake)", remarks=tuple(remarks))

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
        gsim, measure = self._gsim, canonical_measure(measure) or ""
        kinds = [kind.__name__ for kind in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES]
        if measure.partition("(")[0] not in kinds:
            raise InputError(f"{self.name} gives {listing(sorted(kinds), 8)}, but not {measure}.")
        east, north, vs30 = np.array(np.broadcast_arrays(longitude, latitude, vs30), dtype=float)
        maker = _module("contexts").simple_cmaker([gsim], [measure])
        context = maker.new_ctx(len(east))
        needs = gsim.REQUIRES_SITES_PARAMETERS, gsim.REQUIRES_RUPTURE_PARAMETERS
        for name in sorted({"mag", *gsim.REQUIRES_DISTANCES}.union(*needs)):
            context[name] = self._parameter(name, rupture, east, north, vs30)
        try:
            mean, _, tau, phi = maker.get_mean_stds([context])[:, 0, 0]
        except (KeyError, ValueError) as error:
            raise InputError(f"{self.name} gives no {measure} here ({error}).") from None
        return mean, tau, phi

    def _parameter(
        self, name: str, rupture: Rupture, east: Floats, north: Floats, vs30: Floats
    ) -> Any:
        known: dict[str, Any] = {
            "mag": rupture.magnitude,
            "rake": rupture.rake,
            "lon": east,
            "lat": north,
            "vs30": vs30,
            "vs30measured": False,
            "backarc": False,
            "z1pt0": ((vs30**4 + 570.94**4) / (1360**4 + 570.94**4)) ** (-7.15 / 4),
            "z2pt5": math.exp(7.089) * vs30**-1.144,
        }
        if rupture.hypocentre:
            x, y, depth = rupture.hypocentre
            repi = np.linalg.norm(positions(east, north) - positions(x, y), axis=-1)
            known |= {"hypo_lon": x, "hypo_lat": y, "hypo_depth": depth}
            known |= {"repi": repi, "rhypo": np.hypot(repi, depth)}
            if len(rupture.outlines[0]) == 1:
                known["rrup"] = known["rhypo"]
        if name in known:
            return known[name]
        if name == "rjb":
            return rupture.distance(east, north)
        if name in _OF_SURFACE and rupture.planes:
            method = getattr(_surface(rupture), _OF_SURFACE[name])
            return method(_module("geo").Mesh(east, north)) if name[0] == "r" else method()
        remedy = "Choose another model"
        if name in _OF_SURFACE or name in ("repi", "rhypo") or name.startswith("hypo"):
            remedy += ", or give a rupture file with the planes' depths and the hypocentre"
        raise InputError(f"{self.name} needs {name!r}, which is not known. {remedy}.")


def _surface(rupture: Rupture) -> Any:
    geo = _module("geo")
    planes = [
        geo.PlanarSurface.from_corner_points(*(geo.Point(*corner) for corner in plane))
        for plane in rupture.planes
    ]
    return planes[0] if len(planes) == 1 else geo.MultiSurface(planes)
