"""The lognormal fragility function."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragui.core.assumptions import factor_from, factor_to
from fragui.core.checks import (
    Floats,
    InputError,
    each,
    fraction,
    intensities,
    non_negative,
    positive,
)
from fragui.core.masks import keeps_mask
from fragui.core.measures import checked_scale
from fragui.core.presentable import Presentable
from fragui.core.rotation import BETA, MEDIAN, combined_beta, median_factor
from fragui.core.segments import shifted_rates

#: The limits that a curve can have, and each in words.
LIMITS = {
    "no_damage_limit": "no damage up to",
    "min_intensity": "held below",
    "max_intensity": "held above",
}


@dataclass(frozen=True, repr=False)
class Fragility(Presentable):
    """A lognormal fragility function, P(x) = Φ(ln(x/θ)/β).

    Parameters
    ----------
    median : float
        θ, the intensity at which half fail.
    beta : float
        β, the standard deviation of the logarithm of the capacity.
    measure, unit : str, optional
        Such as ``"SA(1.0)"`` and ``"g"``. Without them, those of the hazard curves apply.
    name : str, optional
        The damage state's name.
    no_damage_limit : float, optional
        P is 0 up to and including this intensity.
    min_intensity, max_intensity : float, optional
        Beyond these, P keeps the value that it has there (NRML's minIML and maxIML).

    Examples
    --------
    >>> import fragui
    >>> wall = fragui.Fragility(median=0.5, beta=0.4)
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
    #: βu/β. As a share, it stays below a β that is replaced.
    _uncertain_share: float = 0.0

    def __post_init__(self) -> None:
        vars(self).update(
            median=positive(self.median, MEDIAN),
            beta=positive(self.beta, BETA),
            **checked_scale(self.measure, self.unit),
            **{name: non_negative(value, name) for name, value in self.limits.items()},
        )
        if not 0 <= self._uncertain_share < 1:
            raise InputError("βu must be a part of β that leaves some randomness βr.")
        lowest = self.min_intensity or 0.0
        if self.max_intensity is not None and self.max_intensity <= lowest:
            raise InputError(
                f"max_intensity ({self.max_intensity:g}) must be above min_intensity ({lowest:g})."
            )

    @keeps_mask
    def probability(self, intensity: ArrayLike, *, unit: str | None = None) -> Floats:
        """Return the probability of failure at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        unit : str, optional
            The unit of `intensity`, if that is not the curve's own.

        Returns
        -------
        numpy.ndarray
            In the shape of `intensity`.
        """
        x = intensities(intensity) * factor_from(unit, self, self.median)
        limit, lowest, highest = self.bounds
        with np.errstate(divide="ignore"):
            lognormal = ndtr(np.log(np.clip(x, lowest, highest) / self.median) / self.beta)
        return np.where(x > limit, lognormal, 0.0)[()]

    @overload
    def percentile(self, p: float) -> float: ...
    @overload
    def percentile(self, p: ArrayLike) -> Floats: ...
    def percentile(self, p: ArrayLike) -> float | Floats:
        """Return the intensity at which the lognormal curve, limits aside, reaches `p`.

        Parameters
        ----------
        p : float or array_like
            Probabilities, strictly between 0 and 1.

        Returns
        -------
        float or numpy.ndarray
            In the curve's unit, and in the shape of `p`.

        Examples
        --------
        >>> import fragui
        >>> fragui.Fragility(0.5, 0.4).percentile([0.16, 0.5, 0.84]).round(2)
        array([0.34, 0.5 , 0.74])
        """
        found = self.median * np.exp(self.beta * ndtri(each(fraction, p, "The probability p")))
        return found if found.ndim else float(found)

    def rotate(self, beta_u: float, p: float = 0.2) -> "Fragility":
        """Add the uncertainty βu, keeping the point where the curve reaches `p`.

        βc = √(β² + βu²) and θ′ = θ exp(−Φ⁻¹(p) (βc − β)) (Porter 2017, Eqs. 2 and 3).

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float, default 0.2
            The pivot: the probability at which the curves before and after meet.

        Returns
        -------
        Fragility
            The wider curve, with the same labels and limits.

        Examples
        --------
        >>> import fragui
        >>> fragui.Fragility(median=0.5, beta=0.4).rotate(beta_u=0.2, p=0.2)
        Fragility(median=0.520268, beta=0.447214)
        """
        return self._widened(beta_u, p, keeps_apart=bool(self._uncertain_share))

    def with_uncertainty(self, beta_u: float, p: float = 0.5) -> "Fragility":
        """Return the mean of a family of curves whose median is uncertain by βu.

        It is the curve that `rotate` gives, but it keeps `beta_r` and `beta_u` apart, and its
        median stays unless `p` is given.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float, default 0.5
            The pivot: the probability at which the curves before and after meet.

        Returns
        -------
        Fragility
            The mean curve, whose `beta` is the composite.

        Examples
        --------
        >>> import fragui
        >>> pump = fragui.Fragility(1.31, 0.24).with_uncertainty(0.38)
        >>> round(pump.beta, 3), pump.beta_r, pump.beta_u, round(pump.hclpf, 3)
        (0.449, 0.24, 0.38, 0.472)
        """
        return self._widened(beta_u, p, keeps_apart=True)

    def _widened(self, beta_u: float, p: float, *, keeps_apart: bool) -> "Fragility":
        median = self.median * median_factor(self.beta, beta_u, p)
        beta = combined_beta(self.beta, beta_u)
        share = math.hypot(self.beta_u, float(beta_u)) / beta if keeps_apart else 0.0
        return replace(self, median=median, beta=beta, _uncertain_share=share)

    @property
    def beta_u(self) -> float:
        """The part of β that is uncertainty about the median; 0 unless it was kept apart."""
        return float(f"{self.beta * self._uncertain_share:.12g}")

    @property
    def beta_r(self) -> float:
        """The part of β that is randomness: √(β² − βu²)."""
        share = self._uncertain_share
        return float(f"{self.beta * math.sqrt(1 - share**2):.12g}") if share else self.beta

    def at_confidence(self, confidence: float) -> "Fragility":
        """Return the family's curve Φ((ln(x/θ) + βu Φ⁻¹(Q))/βr), which is not exceeded with Q.

        Parameters
        ----------
        confidence : float
            Q, between 0 and 1.

        Returns
        -------
        Fragility
            A curve whose dispersion is βr.

        Examples
        --------
        >>> import fragui
        >>> fragui.Fragility(1.31, 0.24).with_uncertainty(0.38).at_confidence(0.95)
        Fragility(median=0.701161, beta=0.24)
        """
        shift = -self.beta_u * ndtri(fraction(confidence, "The confidence"))
        return replace(self.merged, median=self.median * math.exp(shift), beta=self.beta_r)

    @property
    def hclpf(self) -> float:
        """The intensity at which, with 95% confidence, 5% fail: θ exp(−1.645 (βr + βu)).

        Limits play no part. Without a βu all of β counts as randomness: if β is in truth a
        composite, use ``percentile(0.01)``.
        """
        return self.at_confidence(0.95).percentile(0.05)

    @property
    def merged(self) -> "Fragility":
        """Internal: the same mean curve, without its family."""
        return replace(self, _uncertain_share=0.0) if self._uncertain_share else self

    @property
    def dispersions(self) -> dict[str, float]:
        """Internal: βr and βu by name, if it keeps them apart."""
        return {"beta_r": self.beta_r, "beta_u": self.beta_u} if self._uncertain_share else {}

    def to_unit(self, unit: str | None) -> "Fragility":
        """Return it in another unit. One without a unit is taken to be in it, with a `Notice`.

        Parameters
        ----------
        unit : str
            Such as ``"g"`` or ``"cm/s2"``.

        Returns
        -------
        Fragility
            With its median and limits converted.
        """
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
        parts = [f"median={self.median:g}", f"beta={self.beta_r:g}"]
        parts += [f"{key}={text!r}" for key, text in labels.items() if text]
        parts += [f"{key}={value:g}" for key, value in self.limits.items()]
        own = f".with_uncertainty({self.beta_u:g})" if self._uncertain_share else ""
        return f"Fragility({', '.join(parts)}){own}"
