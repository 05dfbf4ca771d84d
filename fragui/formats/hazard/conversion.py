"""From a file's numbers to `HazardCurves`: rates, order, gaps, and joining several sets."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError, frozen, listing
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.formats.hazard.raw import DistinctNames, RawCurves
from fragui.formats.quantities import Quantity

_ROWS_AT_ONCE = 4096


def to_curves(
    raw: RawCurves, quantity: Quantity, measure: str | None, unit: str | None, notices: list[Caveat]
) -> HazardCurves:
    """Build the curves, given what their numbers are and what their levels measure."""
    levels, rates = raw.levels, _annual_rates(raw, quantity)
    in_order = levels.ndim == 1 and levels[0] > 0 and (np.diff(levels) > 0).all()
    if not in_order or np.isnan(rates.min()):
        levels, rates, repairs = _arrange(raw, rates)
        notices = notices + repairs
    return HazardCurves(
        levels,
        frozen(rates),
        names=raw.names if isinstance(raw.names, DistinctNames) else _distinct(raw.names),
        measure=measure,
        unit=unit,
        longitudes=raw.longitudes,
        latitudes=raw.latitudes,
        sd1=raw.sd1,
        notices=tuple(notices),
    )


def join(sets: Sequence[HazardCurves]) -> HazardCurves:
    """Join sets on one measure, in the first unit that one of them states."""
    if len(sets) == 1:
        return sets[0]
    unit = next((curves.unit for curves in sets if curves.unit), None)
    # Those without a unit already have a notice that says so.
    sets = [c.to_unit(unit) if unit and c.unit not in (None, unit) else c for c in sets]
    width = max(curves.rates.shape[1] for curves in sets)

    def stack(arrays: list[Floats]) -> Floats:
        return np.vstack([np.pad(a, ((0, 0), (0, width - a.shape[1])), "edge") for a in arrays])

    located = all(curves.longitudes is not None for curves in sets)
    return HazardCurves(
        stack([np.broadcast_to(curves.levels, curves.rates.shape) for curves in sets]),
        stack([curves.rates for curves in sets]),
        names=_distinct([name for curves in sets for name in curves.names]),
        measure=sets[0].measure,
        unit=unit,
        longitudes=np.concatenate([c.longitudes for c in sets]) if located else None,
        latitudes=np.concatenate([c.latitudes for c in sets]) if located else None,
        sd1=np.concatenate([c.sd1 for c in sets]) if all(c.sd1 is not None for c in sets) else None,
        notices=tuple(notice for curves in sets for notice in curves.notices),
        _branches=[site for curves in sets for site in curves.branches],
    )


def _annual_rates(raw: RawCurves, quantity: Quantity) -> Floats:
    values = raw.values
    if quantity.kind == "return period":
        _refuse(raw, values < 1e-300, "a return period must be greater than 0")
        return 1 / values
    if not values.min() >= 0:
        _refuse(raw, values < 0, "it cannot be negative (logarithms are not read)")
    if quantity.years is None:
        return values
    _refuse(
        raw, values > 1, "a probability cannot exceed 1. If these are percent, put % in the header"
    )
    return _from_probabilities(values, quantity.years)


def _from_probabilities(probabilities: Floats, years: float) -> Floats:
    """Work in slices that fit the cache, on two threads: a national grid has 12 million values."""
    rates = np.empty_like(probabilities)

    def convert(start: int) -> None:
        rows = slice(start, start + _ROWS_AT_ONCE)
        with np.errstate(divide="ignore"):
            np.divide(np.log1p(-probabilities[rows]), -years, out=rates[rows])

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(convert, range(0, len(rates), _ROWS_AT_ONCE)))
    return rates


def _refuse(raw: RawCurves, bad: NDArray[np.bool_], rule: str) -> None:
    if bad.any():
        levels, values, bad = np.broadcast_arrays(np.atleast_2d(raw.levels), raw.values, bad)
        site, point = np.argwhere(bad)[0]
        raise InputError(
            f"The value of {raw.names[site]} at level {levels[site, point]:g} is "
            f"{values[site, point]:g}, but {rule}."
        )


def _arrange(raw: RawCurves, rates: Floats) -> tuple[Floats, Floats, list[Caveat]]:
    """Sort each curve by level, and replace each unusable point by a copy of its last one."""
    by_rate = rates.ndim == 1 and raw.levels.ndim == 2
    levels, rates = np.broadcast_arrays(np.atleast_2d(raw.levels), rates)
    if by_rate:
        # Sorting these by level would hide a motion that falls as the return period grows.
        order = np.argsort(-rates, axis=1, kind="stable")
    else:
        order = np.argsort(levels, axis=1, kind="stable")
    levels, rates = (np.take_along_axis(array, order, axis=1) for array in (levels, rates))
    zero = levels == 0
    tied = np.zeros_like(zero)
    if by_rate:
        tied[:, 1:] = (levels[:, 1:] == levels[:, :-1]) & ~zero[:, 1:]
        calm = zero.all(axis=1)
        if calm.any() and not calm.all():  # No motion at any rate: the site has no hazard.
            levels[calm] = np.nanmax(levels) * np.linspace(0.5, 1, levels.shape[1])
            rates[calm], zero[calm] = 0, False
    usable = ~(zero | tied | np.isnan(levels) | np.isnan(rates))
    count = usable.sum(axis=1)
    if (count < 2).any():
        raise InputError(f"The curve of {_sites(raw, count < 2)} has fewer than two points.")
    kept = np.argsort(~usable, axis=1, kind="stable")
    kept = np.take_along_axis(kept, np.minimum(np.arange(count.max()), count[:, None] - 1), axis=1)
    levels, rates = (np.take_along_axis(array, kept, axis=1) for array in (levels, rates))
    return levels, rates, _repair_notices(raw, zero.any(axis=1), tied.any(axis=1))


def _repair_notices(
    raw: RawCurves, zero: NDArray[np.bool_], tied: NDArray[np.bool_]
) -> list[Caveat]:
    notices = Caveats()
    if zero.any():
        notices.add(
            "repaired", f"A level of 0 has no logarithm, and is set aside for {_sites(raw, zero)}."
        )
    if tied.any():
        notices.add(
            "repaired",
            f"Rounding gives {_sites(raw, tied)} the same level at several rates. "
            "The highest of those rates is kept.",
        )
    return notices


def _sites(raw: RawCurves, chosen: NDArray[np.bool_]) -> str:
    return listing([raw.names[site] for site in np.flatnonzero(chosen).tolist()])


def _distinct(names: Sequence[str]) -> Sequence[str]:
    """Number the repeats of a name, so that each site can be chosen by its own."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct
