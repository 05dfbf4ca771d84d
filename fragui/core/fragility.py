"""The lognormal fragility function."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragui.core.assumptions import factor_from, factor_to
from fragui.core.checks import Floats, InputError, fraction, intensities, non_negative, positive
from fragui.core.masks import keeps_mask
from fragui.core.measures import checked_scale
from fragui.core.rotation import BETA, MEDIAN, combined_beta, median_factor
from fragui.core.segments import shifted_rates

#: The limits that a curve can have, and each in words.
LIMITS = {
    "no_damage_limit": "no damage up to",
    "min_intensity": "held below",
    "max_intensity": "held above",
}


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
            **{name: non_negative(value, name) for name, value in self.limits.items()},
        )
        lowest = self.min_intensity or 0.0
        if self.max_intensity is not None and self.max_intensity <= lowest:
            raise InputError(
                f"max_intensity ({self.max_intensity:g}) must be above min_intensity ({lowest:g})."
            )

    @keeps_mask
    def probability(self, intensity: ArrayLike, *, unit: str | None = None) -> Floats:
        """Return the probability of failure at each intensity, given in `unit` or the curve's."""
        x = intensities(intensity) * factor_from(unit, self, self.median)
        limit, lowest, highest = self.bounds
        with np.errstate(divide="ignore"):
            lognormal = ndtr(np.log(np.clip(x, lowest, highest) / self.median) / self.beta)
        return np.where(x > limit, lognormal, 0.0)[()]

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
        limits: dict[str, Any] = {name: value * factor for name, value in self.limits.items()}
        return replace(self, median=self.median * factor, unit=unit, **limits)

    @property
    def limits(self) -> dict[str, float]:
        """Internal: those of `LIMITS` that it has."""
        return {name: value for name in LIMITS if (value := getattr(self, name)) is not None}

    @property
    def bounds(self) -> tuple[float, float, float]:
        """Internal: all three `LIMITS`, with 0 or infinity for one that it lacks."""
        return self.no_damage_limit or 0.0, self.min_intensity or 0.0, self.max_intensity or np.inf

    @property
    def numbers(self) -> dict[str, Any]:
        """Internal: what defines it, apart from its limits."""
        return {"median": self.median, "beta": self.beta}

    @property
    def lognormal(self) -> "Fragility":
        """Internal: the lognormal curve that stands in for it."""
        return self

    @property
    def lognormal_fit(self) -> None:
        """Internal: how `lognormal` was fitted, if it had to be."""

    @property
    def middle(self) -> float:
        """Internal: the intensity at which half fail, or NaN."""
        return self.median

    @property
    def reach(self) -> float:
        """Internal: an intensity by which it has done most of its rising."""
        return min(self.percentile(0.95), 4 * self.median)

    def corners(self) -> tuple[Floats, Floats]:
        """Internal: the points between which it is straight."""
        return np.empty(0), np.empty(0)

    def breaks(self, scores: ArrayLike = ()) -> Floats:
        """Internal: where it bends sharply or jumps, and where a lognormal's z is at `scores`."""
        shifts = np.clip(self.beta * np.asarray(scores), -300, 300)
        return np.append(self.median * np.exp(shifts), list(filter(None, self.limits.values())))

    def rates_on(self, levels: Floats, rates: Floats) -> Floats:
        """Internal: λ on valid hazard curves in its own unit, a row for each site."""
        return shifted_rates(self, levels, rates, np.zeros(1))

    def __repr__(self) -> str:
        labels = {"measure": self.measure, "unit": self.unit, "name": self.name}
        parts = [f"median={self.median:g}", f"beta={self.beta:g}"]
        parts += [f"{key}={text!r}" for key, text in labels.items() if text]
        parts += [f"{key}={value:g}" for key, value in self.limits.items()]
        return f"Fragility({', '.join(parts)})"
