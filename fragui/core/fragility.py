"""The lognormal fragility function."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragui.core.assumptions import factor_from, factor_to
from fragui.core.checks import InputError, fraction, intensities, non_negative, positive
from fragui.core.masks import keeps_mask
from fragui.core.measures import checked_scale
from fragui.core.rotation import BETA, MEDIAN, combined_beta, median_factor

_LIMITS = ("no_damage_limit", "min_intensity", "max_intensity")


@dataclass(frozen=True, repr=False)
class Fragility:
    """A lognormal fragility function, P(x) = Φ(ln(x/θ)/β).

    Parameters
    ----------
    median
        θ, the intensity at which half fail.
    beta
        β, the standard deviation of the logarithm of the capacity.
    measure, unit
        Such as ``"SA(1.0)"`` and ``"g"``. Without them, those of the hazard curves apply.
    name
        The damage state's name.
    no_damage_limit
        P is 0 up to and including this intensity.
    min_intensity, max_intensity
        Beyond these, P keeps the value that it has there (NRML's minIML and maxIML).

    Examples
    --------
    >>> wall = Fragility(median=0.5, beta=0.4)
    >>> wall.probability([0.25, 0.5, 1.0]).round(3)
    array([0.042, 0.5  , 0.958])
    """

    median: float
    beta: float
    _: KW_ONLY
    measure: str | None = None
    unit: str | None = None
    name: str = ""
    no_damage_limit: float | None = None
    min_intensity: float | None = None
    max_intensity: float | None = None

    def __post_init__(self) -> None:
        vars(self).update(
            median=positive(self.median, MEDIAN),
            beta=positive(self.beta, BETA),
            **checked_scale(self.measure, self.unit),
            **{name: non_negative(value, name) for name, value in self._limits().items()},
        )
        lowest = self.min_intensity or 0.0
        if self.max_intensity is not None and self.max_intensity <= lowest:
            raise InputError(
                f"max_intensity ({self.max_intensity:g}) must be above min_intensity ({lowest:g})."
            )

    def _limits(self) -> dict[str, float]:
        return {name: value for name in _LIMITS if (value := getattr(self, name)) is not None}

    @keeps_mask
    def probability(self, intensity: ArrayLike, *, unit: str | None = None) -> Any:
        """Return the probability of failure at each intensity, given in `unit` or the curve's."""
        x = intensities(intensity) * factor_from(unit, self, self.median)
        held = np.clip(x, self.min_intensity or 0.0, self.max_intensity or np.inf)
        with np.errstate(divide="ignore"):
            lognormal = ndtr(np.log(held / self.median) / self.beta)
        return np.where(x > (self.no_damage_limit or 0.0), lognormal, 0.0)[()]

    def percentile(self, p: float) -> float:
        """Return the intensity at which the lognormal curve, limits aside, reaches `p`."""
        return self.median * float(np.exp(self.beta * ndtri(fraction(p, "The probability p"))))

    def rotate(self, beta_u: float, p: float = 0.2) -> "Fragility":
        """Add the uncertainty βu, keeping the point where the curve reaches `p`.

        βc = √(β² + βu²) and θ′ = θ exp(−Φ⁻¹(p) (βc − β)) (Porter 2017, Eqs. 2 and 3).

        Examples
        --------
        >>> Fragility(median=0.5, beta=0.4).rotate(beta_u=0.2, p=0.2)
        Fragility(median=0.520268, beta=0.447214)
        """
        return replace(
            self,
            median=self.median * median_factor(self.beta, beta_u, p),
            beta=combined_beta(self.beta, beta_u),
        )

    def to_unit(self, unit: str | None) -> "Fragility":
        """Return it in another unit. One without a unit is taken to be in it, with a `Notice`."""
        if unit is None or unit == self.unit:
            return self
        factor = factor_to(unit, self, self.median)
        limits: dict[str, Any] = {name: value * factor for name, value in self._limits().items()}
        return replace(self, median=self.median * factor, unit=unit, **limits)

    def __repr__(self) -> str:
        labels = {"measure": self.measure, "unit": self.unit, "name": self.name}
        parts = [f"median={self.median:g}", f"beta={self.beta:g}"]
        parts += [f"{key}={text!r}" for key, text in labels.items() if text]
        parts += [f"{key}={value:g}" for key, value in self._limits().items()]
        return f"Fragility({', '.join(parts)})"
