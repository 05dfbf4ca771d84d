"""One measure of a ShakeMap, at any place on its grid."""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from fragui.core.checks import Floats

#: Typical of ground-motion models, for a grid that gives none.
USUAL_TAU, USUAL_PHI = 0.35, 0.6


@dataclass(frozen=True, eq=False)
class Layer:
    """Values with a row for each latitude. Both axes rise, the longitudes past 180 if need be."""

    longitudes: Floats
    latitudes: Floats
    values: Floats

    def at(self, longitude: ArrayLike, latitude: ArrayLike, *, extend: bool = False) -> Floats:
        """Interpolate bilinearly. Off the grid that is NaN or, with `extend`, the edge's value."""
        middle = self.longitudes.mean()
        given = np.c_[latitude, (np.asarray(longitude) - middle + 180) % 360 + middle - 180]
        axes = self.latitudes, self.longitudes
        inside = np.clip(given, [axis[0] for axis in axes], [axis[-1] for axis in axes])
        values = RegularGridInterpolator(axes, self.values)(inside)
        # A ten-thousandth of a degree is how ShakeMap rounds its edges.
        return np.where(extend | (np.abs(given - inside).max(axis=1) < 1e-4), values, np.nan)


def shared_part(tau: float, phi: float, stations: int) -> float:
    """Return τ over the total sd, once so many stations have narrowed the between-event term.

    >>> shared_part(0.3, 0.4, 0), round(shared_part(0.3, 0.4, 100), 2)
    (0.6, 0.1)
    """
    left = tau / sqrt(1 + stations * (tau / phi) ** 2)
    return left / hypot(left, phi)


@dataclass(frozen=True, eq=False)
class ShakingLayers:
    """The mean and the total sd of ln IM, given ShakeMap's stations. τ is `shared` of that sd."""

    mean: Layer
    sd: Layer
    shared: float

    def at(self, sites: pd.DataFrame, *, extend: bool = False) -> pd.DataFrame:
        """Return the sites with their mean, τ and φ."""
        mean, sd = (
            layer.at(sites["longitude"], sites["latitude"], extend=extend)
            for layer in (self.mean, self.sd)
        )
        # At a station ShakeMap's sd can be 0, but the field needs some.
        sd = np.maximum(sd, 0.01)
        return sites.assign(mean=mean, tau=self.shared * sd, phi=sqrt(1 - self.shared**2) * sd)
