"""Models of how alike the ground motion is at two places."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fragui.core.checks import Floats, InputError
from fragui.survey.ground_motion.measures import period_of

# The ranges in km: for PGA, for PGV, and the intercept and slope in the period of SA.
_ESPOSITO_IERVOLINO = {"italy": (11.5, 14.5, 8.6, 11.6), "europe": (13.5, 21.5, 11.7, 12.7)}


class CorrelationModel(Protocol):
    """What a model of spatial correlation must have. Any object with this method will do.

    A report calls it by its `name` if it has one, and otherwise by its class.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> class Within20Km:
    ...     def correlation(self, distance, measure):
    ...         return np.exp(-3 * distance / 20)
    >>> house = {"longitude": [13.4], "latitude": 42.3, "class": "A", "state": 1}
    >>> shaking = {"mean": -1, "tau": 0.3, "phi": 0.4}
    >>> fragui.survey.Survey(house | shaking, measure="PGA", correlation=Within20Km()).classes
    ('A',)
    """

    def correlation(self, distance: Floats, measure: str) -> Floats:
        """Return the within-event correlation at each distance.

        Parameters
        ----------
        distance : numpy.ndarray
            Distances between places in km, in any shape.
        measure : str
            Such as ``"PGA"`` or ``"SA(0.3)"``.

        Returns
        -------
        numpy.ndarray
            In the shape of `distance`, and 1 at a distance of 0.
        """


@dataclass(frozen=True)
class EspositoIervolino:
    """ρ = exp(−3h/r), with the ranges of Esposito and Iervolino (2011, 2012).

    For SA(T), r = 8.6 + 11.6 T km where `region` is "italy", and 11.7 + 12.7 T for "europe".

    Parameters
    ----------
    region : {"italy", "europe"}, default "italy"
        Whose records the ranges come from.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> fragui.survey.EspositoIervolino().correlation(np.array([0.0, 11.5]), "PGA").round(3)
    array([1.  , 0.05])
    """

    region: str = "italy"

    def __post_init__(self) -> None:
        if self.region not in _ESPOSITO_IERVOLINO:
            raise InputError(f"The region must be 'italy' or 'europe', but is {self.region!r}.")

    @property
    def name(self) -> str:
        """Its name in a report."""
        return f"Esposito and Iervolino, {self.region.title()}"

    def correlation(self, distance: Floats, measure: str) -> Floats:
        """Return the within-event correlation at each distance.

        Parameters
        ----------
        distance : numpy.ndarray
            Distances between places in km, in any shape.
        measure : str
            Such as ``"PGA"`` or ``"SA(0.3)"``.

        Returns
        -------
        numpy.ndarray
            In the shape of `distance`.
        """
        pga, pgv, intercept, slope = _ESPOSITO_IERVOLINO[self.region]
        if measure == "PGV":
            return np.exp(distance * (-3 / pgv))
        period = period_of(measure, "Esposito and Iervolino's correlation model")
        return np.exp(distance * (-3 / (intercept + slope * period if period else pga)))


@dataclass(frozen=True, kw_only=True)
class JayaramBaker:
    """ρ = exp(−3h/r), with the ranges of Jayaram and Baker (2009).

    From 1 s on, r = 22 + 3.7 T km. Below, it is 8.5 + 17.2 T, or 40.7 − 15 T where Vs30 is
    `clustered`. PGV is treated as SA(1.0).

    Parameters
    ----------
    clustered : bool, default False
        Whether the region has wide areas of like soil.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> fragui.survey.JayaramBaker().correlation(np.array([0.0, 25.7]), "SA(1.0)").round(3)
    array([1.  , 0.05])
    """

    clustered: bool = False

    @property
    def name(self) -> str:
        """Its name in a report."""
        return "Jayaram and Baker" + ", clustered Vs30" * self.clustered

    def correlation(self, distance: Floats, measure: str) -> Floats:
        """Return the within-event correlation at each distance.

        Parameters
        ----------
        distance : numpy.ndarray
            Distances between places in km, in any shape.
        measure : str
            Such as ``"PGA"`` or ``"SA(0.3)"``.

        Returns
        -------
        numpy.ndarray
            In the shape of `distance`.
        """
        period = 1.0 if measure == "PGV" else period_of(measure, "Jayaram and Baker's model")
        short = 40.7 - 15 * period if self.clustered else 8.5 + 17.2 * period
        return np.exp(distance * (-3 / (short if period < 1 else 22 + 3.7 * period)))


#: The built-in models, by the names that the command, the page and saved workspaces use.
CORRELATIONS: dict[str, EspositoIervolino | JayaramBaker] = {
    "italy": EspositoIervolino("italy"),
    "europe": EspositoIervolino("europe"),
    "jayaram-baker": JayaramBaker(),
    "jayaram-baker-clustered": JayaramBaker(clustered=True),
}
