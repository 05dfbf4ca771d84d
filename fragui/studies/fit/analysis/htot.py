"""A liquefaction grid under two thresholds: which cells count, and each event's Htot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragui.core.checks import InputError, attempt, listing
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.arrays import Flags
from fragui.fitting.intensity import counted_cells
from fragui.formats.headers import Header, read_header
from fragui.formats.observations.grid import Grid

#: The thresholds to start from: a probability, and a PGA in g.
USUAL_PROBABILITY, USUAL_PGA = 0.005, 0.1


def shaking_of(grid: Grid) -> Header:
    return read_header(grid.shaking_name)


def usual_shaking(grid: Grid) -> float | None:
    """Return the threshold to start from in the grid's unit. Only PGA has one."""
    shaking = shaking_of(grid)
    if shaking.measure != "PGA" or not shaking.unit:
        return None
    factor = attempt(lambda: unit_factor("g", shaking.unit))
    # Rounded, or a cell at exactly 10 %g could fall on either side.
    return factor and float(f"{USUAL_PGA * factor:.12g}")


@dataclass(frozen=True, eq=False)
class HtotAnalysis:
    grid: Grid
    probability_threshold: float
    shaking_threshold: float

    @cached_property
    def totals(self) -> dict[str, float]:
        return self.grid.htot(
            probability_threshold=self.probability_threshold,
            shaking_threshold=self.shaking_threshold,
        )

    @cached_property
    def counted(self) -> Flags:
        shaking = np.inf if self.grid.shaking is None else self.grid.shaking
        return counted_cells(
            self.grid.probability, shaking, self.probability_threshold, self.shaking_threshold
        )

    @property
    def events(self) -> list[dict[str, str | float | None]]:
        """A record for each event."""
        return [
            {
                "event": event or None,
                "htot": self.totals[event],
                "cells": len(rows),
                "cells_counted": int(self.counted[rows].sum()),
            }
            for event, rows in self.grid.rows.items()
        ]

    def event_named(self, name: str) -> str:
        if name not in self.grid.rows:
            named = listing([repr(event) for event in self.grid.rows if event], 8)
            remedy = f"Choose {named}." if named else "It has no column Event."
            raise InputError(f"{self.grid.table.source.name} has no event {name!r}. {remedy}")
        return name

    def amount(self, event: str) -> str:
        return f"{self.totals[event]:,.5g} {self.grid.area_unit or ''}".strip()

    @property
    def rule(self) -> str:
        """Which cells count, in words."""
        rule = f"a probability of at least {self.probability_threshold:g}"
        if not self.shaking_threshold:
            return rule
        shaking = shaking_of(self.grid)
        least = f"{self.shaking_threshold:g} {shaking.unit or ''}".strip()
        return f"{rule} and {shaking.measure or 'shaking'} of at least {least}"

    @property
    def notices(self) -> tuple[Caveat, ...]:
        notices = Caveats(self.grid.notices)
        if not self.grid.area_unit:
            notices.add(
                "assumed-unit",
                "The areas name no unit. Htot is in theirs, and the liquefaction study's in km².",
            )
        return tuple(notices)
