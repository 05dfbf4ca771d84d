"""Validation and repair of hazard curves. Arrays have a row for each site."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat, Caveats

# Rounding and Monte Carlo noise stay below this; a larger rise is a mistake in the data.
_LARGEST_RISE = 1.5


def clean_curves(
    levels: Floats, rates: Floats, names: Sequence[str], unit: str | None
) -> tuple[Floats, Floats, list[Caveat]]:
    """Return usable levels and rates, and a notice for each kind of repair."""
    curves = _Curves(levels, rates, names, f" {unit}" if unit else "")
    curves.check_values()
    curves.set_aside_certain_levels()
    curves.flatten_rises()
    curves.note_sites_without_hazard()
    return curves.levels, curves.rates, curves.notices


class _Curves:
    def __init__(self, levels: Floats, rates: Floats, names: Sequence[str], unit: str) -> None:
        self.levels, self.rates, self.names, self.unit = levels, rates, names, unit
        self.notices = Caveats()

    def _level(self, site: int, column: int) -> str:
        return f"{np.broadcast_to(self.levels, self.rates.shape)[site, column]:g}{self.unit}"

    def _sites(self, chosen: NDArray[np.bool_]) -> str:
        return listing([self.names[site] for site in np.flatnonzero(chosen).tolist()])

    def check_values(self) -> None:
        levels = np.atleast_2d(self.levels)
        if not (valid := np.isfinite(levels) & (levels > 0)).all():
            raise InputError(
                f"Hazard levels must be numbers greater than 0, but one is {levels[~valid][0]:g}."
            )
        steps = np.diff(levels)
        # Repeating a whole point is how a shorter curve fills its row.
        disorder = steps < 0
        if (steps == 0).any():
            disorder = disorder | ((steps == 0) & (self.rates[:, 1:] != self.rates[:, :-1]))
        if disorder.any():
            site, column = np.argwhere(disorder)[0]
            raise InputError(
                f"Hazard levels must rise, but {self._level(site, column + 1)} follows "
                f"{self._level(site, column)}. Sort them, and give each level once."
            )
        if not self.rates.min() >= 0:
            site, column = np.argwhere(~(self.rates >= 0))[0]
            raise InputError(
                f"The rate of {self.names[site]} at {self._level(site, column)} is "
                f"{self.rates[site, column]:g}, but must be a number, 0 or more."
            )

    def set_aside_certain_levels(self) -> None:
        """Drop leading levels whose rate is infinite, which is what a probability of 1 gives."""
        if self.rates.max() < np.inf:
            return
        certain = np.isinf(self.rates)
        count = certain.sum(axis=1)
        width = self.rates.shape[1]
        if (unusable := (count > width - 2) | (np.argmin(certain, axis=1) != count)).any():
            raise InputError(
                f"The curve of {self._sites(unusable)} has a probability of 1 (an infinite rate) "
                "at nearly every level, or after a lower one. Check the values, or compute the "
                "curve for a shorter time."
            )
        site = int(np.argmax(count))
        self.notices.add(
            "repaired",
            "A probability of exactly 1 gives no rate, so the lowest levels of "
            f"{self._sites(count > 0)} are set aside (up to "
            f"{self._level(site, count[site] - 1)}).",
        )
        kept = np.maximum(np.arange(count.min(), width), count[:, None])
        self.levels = np.take_along_axis(np.broadcast_to(self.levels, certain.shape), kept, axis=1)
        self.rates = np.take_along_axis(self.rates, kept, axis=1)

    def flatten_rises(self) -> None:
        rises = self.rates[:, 1:] > self.rates[:, :-1]
        rising = rises.any(axis=1)
        if not rising.any():
            return
        sites = np.flatnonzero(rising)
        given = self.rates[sites]
        flattened = np.minimum.accumulate(given, axis=1)
        falls = (given[:, 1:] < given[:, :-1]).sum(axis=1)
        large = given > _LARGEST_RISE * flattened
        refused = (rises[sites].sum(axis=1) > falls) | large.any(axis=1)
        site = sites[np.argmax(refused)]
        column = int(np.argmax(rises[site])) + 1
        place = (
            f"The hazard curve of {self.names[site]} rises at {self._level(site, column)}, from "
            f"{self.rates[site, column - 1]:g} to {self.rates[site, column]:g}"
        )
        if refused.any():
            raise InputError(
                f"{place}. Rates of exceedance must fall as the level grows: check the values, "
                "and that they are not return periods or a fragility function."
            )
        others = f", as are small rises in {len(sites) - 1:,} more curves" if len(sites) > 1 else ""
        self.notices.add("repaired", f"{place}. The rise is flattened{others}.")
        self.rates = self.rates.copy()
        self.rates[sites] = flattened

    def note_sites_without_hazard(self) -> None:
        if (calm := self.rates[:, 0] == 0).any():
            self.notices.add(
                "no-result",
                f"Every rate of {self._sites(calm)} is zero, so failure rates there are zero.",
            )
