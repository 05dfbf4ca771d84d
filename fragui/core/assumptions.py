"""What is assumed, and said, where a curve meets a hazard or a unit and one of them is silent."""

import numpy as np

from fragui.core.checks import InputError
from fragui.core.measures import (
    GROUND_DEFORMATION,
    Measured,
    checked_scale,
    customary_unit,
    dimension_of,
    same_measure,
    unit_factor,
    with_unit,
)
from fragui.core.notices import Caveat, Caveats, warn

# In g. No structure has a median below this, but a median in g that is taken for cm/s² does.
_WEAKEST_MEDIAN = 0.02
# In g. No hazard curve has most of its levels above this, but one in cm/s² does.
_STRONGEST = 15.0


def factor_to(unit: str | None, measured: Measured, median: float | None = None) -> float:
    """Return what turns `measured`'s intensities into `unit`. If it names none, that is assumed.

    The assumption warns unless the unit is the customary one, and is refused if it would give a
    fragility a `median` that nothing has.
    """
    if measured.unit is not None or unit is None:
        return unit_factor(measured.unit, unit)
    unit = checked_scale(measured.measure, unit)["unit"]
    if unit in (None, customary_unit(measured.measure) or "g"):
        return 1.0
    is_shaking = dimension_of(unit) == "acceleration"
    if median and is_shaking and median * unit_factor(unit, "g") < _WEAKEST_MEDIAN:
        raise InputError(
            f"The curve names no unit, so nothing can be converted to or from {unit}, and "
            f"{with_unit(median, unit)} is no likely median. Give the curve its unit (unit=)."
        )
    warn([Caveat("assumed-unit", f"The curve names no unit; it is taken to be in {unit}.")])
    return 1.0


def factor_from(unit: str | None, measured: Measured, median: float | None = None) -> float:
    """Return what turns intensities in `unit` into `measured`'s own; see `factor_to`."""
    return unit_factor(unit, measured.unit) if measured.unit else factor_to(unit, measured, median)


def serves(hazard: Measured, measure: str | None) -> bool:
    """Tell whether hazard curves can be on a fragility's measure."""
    is_open = measure == GROUND_DEFORMATION and hazard.measure == "PGD"
    codes = (notice.code for notice in getattr(hazard, "notices", ()))
    return same_measure(measure, hazard.measure) or (is_open and "ambiguous-measure" in codes)


def require_same_measure(
    fragility: Measured, hazard: Measured, what: str = "fragility"
) -> tuple[Caveat, ...]:
    """Refuse a fragility and a hazard on different measures, and return what had to be assumed."""
    if not serves(hazard, fragility.measure):
        both = {fragility.measure, hazard.measure} == {"PGD", GROUND_DEFORMATION}
        raise InputError(
            f"The {what} is on {fragility.measure} but the hazard is on {hazard.measure}"
            f"{' (PGD is the peak ground displacement)' * both}, so "
            f"they give no failure rate. Use hazard curves for {fragility.measure}, or a "
            f"fragility on {hazard.measure}."
        )
    notices = Caveats()
    if fragility.measure and not hazard.measure:
        notices.add(
            "assumed-measure",
            f"The hazard names no measure; it is taken to be {fragility.measure}.",
        )
    elif not same_measure(fragility.measure, hazard.measure):
        notices.add(
            "assumed-measure", f"The hazard's {hazard.measure} is taken to be {fragility.measure}."
        )
    checked_scale(fragility.measure or hazard.measure, fragility.unit or hazard.unit)
    levels = getattr(hazard, "levels", ())
    if fragility.unit == "g" and not hazard.unit and len(levels) and np.median(levels) > _STRONGEST:
        raise InputError(
            f"The {what} is in g, and the hazard names no unit, but its levels reach "
            f"{np.max(levels):g}, which cannot be g. Give their unit, such as cm/s2 (--unit)."
        )
    if fragility.unit and not hazard.unit:
        notices.add(
            "assumed-unit", f"The hazard names no unit; it is taken to be in {fragility.unit}."
        )
    # A bare number is nearly always meant in g, so only another unit is worth a word.
    if not fragility.unit and hazard.unit not in (None, "g"):
        notices.add(
            "assumed-unit", f"The {what} names no unit; it is taken to be in {hazard.unit}."
        )
    return tuple(notices)
