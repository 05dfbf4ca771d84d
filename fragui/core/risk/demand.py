"""Demand models: the lognormal distribution of a response, such as drift, at each intensity."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.assumptions import serves
from fragui.core.checks import Floats, InputError, float_array, frozen, intensities, positive
from fragui.core.damage_states import Curve, in_unit, notices_of, one_curve
from fragui.core.labels import aligned, simplify
from fragui.core.masks import keeps_mask
from fragui.core.measures import Measured, canonical_measure, checked_scale, same_measure
from fragui.core.notices import warn
from fragui.core.presentable import Presentable

DRIFT = "Peak Interstory Drift Ratio"
_RESPONSE = re.compile(
    r"drift|floor|rotation|ductility|curvature|strain|\b(m?idr|m?isdr?|edp)\b"
    r"|^peak (joint|abutment|bearing|deck|foundation|shear key)",
    re.IGNORECASE,
)
# What the earthquake, or another peril, does to a site and not to a structure.
_INTENSITY = re.compile(
    r"(PG[AVD]|MMI|JMA|EMS|MSK|MCS|IA|CAV|LS[DE]|FIV3|RSD\d*|SDi|H ?tot)\b.*"
    r"|(Avg_?)?S[ADV](_?avg\d?)?\b.*"
    r"|.*\b(ground|arias|spectral|liquefaction|wind|flood|inundation|water|tsunami)\b.*",
    re.IGNORECASE,
)


def is_storey_drift(measure: str | None) -> bool:
    """Tell whether a measure is one of the many names of the peak interstory drift ratio."""
    words, initials = r"(inter ?)?(stor\w+ )?drifts?", r"m?is?drs?|m?sdr|pidr?|psdr?"
    return bool(
        re.fullmatch(
            rf"((peak|max\w*) )?({words}|{initials})[xy]?( ratios?)?", simplify(measure or "")
        )
    )


def is_response(measure: str | None) -> bool:
    return bool(_RESPONSE.search(measure or ""))


def needs_demand(model: Measured, hazard: Measured) -> bool:
    """Tell whether a model is on a response, which only a demand model can join to the hazard."""
    return is_response(model.measure) and may_need_demand(model, hazard)


def may_need_demand(model: Measured, hazard: Measured) -> bool:
    """As `needs_demand`, but also for a measure that fragui does not know."""
    if model.measure is None or (hazard.measure and serves(hazard, model.measure)):
        return False
    unknown = hazard.measure is not None and not _INTENSITY.fullmatch(model.measure)
    return is_response(model.measure) or unknown


def missing_demand(model: Measured, hazard: Measured, remedy: str) -> InputError:
    kind = (
        "A response, such as drift,"
        if is_response(model.measure)
        else "If that is a response, such as drift, it"
    )
    return InputError(
        f"The model is on {model.measure} but the hazard is on "
        f"{hazard.measure or 'an unnamed measure'}. {kind} needs a demand "
        f"model to join them: {remedy}. Or load hazard curves that are on {model.measure}."
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Demand(Presentable):
    """What the two kinds of demand model share."""

    measure: str | None = None
    unit: str | None = None
    demand_measure: str | None = None
    demand_unit: str | None = None
    collapse: Curve | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.collapse is not None:
            warn(notices_of(self.collapse))
            vars(self)["collapse"] = one_curve(self.collapse)
            if not isinstance(self.collapse, Curve):
                raise InputError("The collapse must be a fragility function on the intensity.")
            if not same_measure(self.collapse.measure, canonical_measure(self.measure)):
                raise InputError(
                    f"The collapse curve is on {self.collapse.measure} but the demand model is on "
                    f"{self.measure}. Give both on one measure."
                )
            vars(self).update(
                measure=self.measure or self.collapse.measure, unit=self.unit or self.collapse.unit
            )
        vars(self).update(
            **checked_scale(self.measure, self.unit),
            **checked_scale(self.demand_measure, self.demand_unit, "demand_"),
        )

    @keeps_mask
    def median_at(self, intensity: ArrayLike) -> Floats:
        """Return the median demand at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in its own unit.

        Returns
        -------
        numpy.ndarray
            In `demand_unit`, and in the shape of `intensity`.
        """
        with np.errstate(over="ignore"):
            return np.exp(self._log_median(_logarithm(intensity)))

    @keeps_mask
    def beta_at(self, intensity: ArrayLike) -> Floats:
        """Return the demand's dispersion at each intensity.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, in its own unit.

        Returns
        -------
        numpy.ndarray
            The standard deviation of the demand's logarithm, in the shape of `intensity`.
        """
        return self._beta(_logarithm(intensity))

    def collapse_curve(self) -> Curve | None:
        """Internal: in the model's unit."""
        return self.collapse and in_unit(self.collapse, self.unit)

    def breaks(self) -> Floats:
        """Internal: the intensities at which it is given, if it is given only at some."""
        return np.empty(0)

    def _log_median(self, log_intensity: Floats) -> Floats:
        raise NotImplementedError

    def _beta(self, log_intensity: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class PowerLawDemand(Demand):
    """A demand with the median a·xᵇ and one dispersion (Cornell et al. 2002).

    Parameters
    ----------
    coefficient, exponent : float
        a, the median demand at an intensity of 1, and b.
    beta : float
        βD, the standard deviation of the demand's logarithm at a given intensity.
    measure, unit : str, optional
        Of the intensity. Without them, those of the hazard curves apply.
    demand_measure, demand_unit : str, optional
        Of the demand. Without them, those of the component apply.
    collapse : curve, or a model or fit with one state, optional
        The fragility function of collapse. The demand is then that of a structure that stands, and
        a collapse exceeds every demand.

    Examples
    --------
    >>> import fragui
    >>> fragui.PowerLawDemand(0.02, 1.0, beta=0.3).median_at([0.25, 0.5])
    array([0.005, 0.01 ])
    """

    coefficient: float
    exponent: float
    beta: float

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(
            coefficient=positive(self.coefficient, "The demand's coefficient a"),
            exponent=positive(self.exponent, "The demand's exponent b"),
            beta=positive(self.beta, "The demand's dispersion βD"),
        )

    def _log_median(self, log_intensity: Floats) -> Floats:
        return np.asarray(np.log(self.coefficient) + self.exponent * log_intensity)

    def _beta(self, log_intensity: Floats) -> Floats:
        return np.full_like(log_intensity, self.beta)[()]


@dataclass(frozen=True, eq=False)
class TabulatedDemand(Demand):
    """A demand whose median and dispersion are known at some intensities, as from stripes.

    Between levels the median is straight in log-log, and the dispersion straight in ln x. Beyond
    the table the median keeps the slope of the nearest segment, and the dispersion its last value.
    If that segment does not rise, the median is proportional to x below and constant above.

    Parameters
    ----------
    levels : array_like
        Intensities, in rising order.
    medians, betas : array_like
        The demand's median and dispersion at each level. One dispersion may serve for all.
    measure, unit, demand_measure, demand_unit : str, optional
        As for `PowerLawDemand`.
    collapse : curve, or a model or fit with one state, optional
        As for `PowerLawDemand`.

    Examples
    --------
    >>> import fragui
    >>> drift = fragui.TabulatedDemand([0.1, 1.6], [0.002, 0.032], [0.2, 0.4])
    >>> drift.beta_at([0.4]).round(3)
    array([0.3])
    """

    levels: Floats
    medians: Floats
    betas: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(aligned(levels=self.levels, medians=self.medians, betas=self.betas))
        levels = float_array(self.levels, "The demand table's levels")
        medians = float_array(self.medians, "The demand table's medians")
        betas = float_array(self.betas, "The demand table's dispersions")
        betas = np.full(levels.shape, betas) if betas.ndim == 0 else betas
        _check_table(levels, medians, betas)
        vars(self).update(levels=frozen(levels), medians=frozen(medians), betas=frozen(betas))

    def breaks(self) -> Floats:
        """Internal."""
        return self.levels

    def _log_median(self, log_intensity: Floats) -> Floats:
        x, y = np.log(self.levels), np.log(self.medians)
        first, last = (np.diff(y) / np.diff(x))[[0, -1]]
        below = np.minimum(log_intensity - x[0], 0) * (first if first > 0 else 1.0)
        above = np.maximum(log_intensity - x[-1], 0) * max(last, 0.0)
        return np.asarray(np.interp(log_intensity, x, y) + below + above)

    def _beta(self, log_intensity: Floats) -> Floats:
        return np.interp(log_intensity, np.log(self.levels), self.betas)


def _logarithm(intensity: ArrayLike) -> Floats:
    return np.log(np.clip(intensities(intensity), 1e-300, 1e300))


def _check_table(levels: Floats, medians: Floats, betas: Floats) -> None:
    if levels.ndim != 1 or len(levels) < 2 or not levels.shape == medians.shape == betas.shape:
        raise InputError(
            "A demand table needs two or more levels with a median and a dispersion for each, but "
            f"has {levels.size} levels, {medians.size} medians and {betas.size} dispersions."
        )
    for what, values in (("level", levels), ("median", medians), ("dispersion", betas)):
        for row, value in enumerate(values, 1):
            positive(value, f"The demand table's {what} number {row}")
    for before, after in pairwise(levels):
        if after <= before:
            raise InputError(
                f"A demand table's levels must rise, but {after:g} follows {before:g}. Sort it."
            )
    if medians[-1] <= medians[0]:
        raise InputError(
            f"The median demand must grow with the intensity, but goes from {medians[0]:g} to "
            f"{medians[-1]:g}. Check the order of the columns: level, median, dispersion."
        )
