"""The curves of an incremental dynamic analysis, and where each first reaches a threshold."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError, counted, listing
from fragui.core.notices import Caveat, Caveats
from fragui.fitting.analyses.responses import Responses
from fragui.fitting.arrays import Flags
from fragui.fitting.goodness import kaplan_meier
from fragui.fitting.observations import Observations

#: Above this `persistence` stripes share their records, and above the second those make curves.
SHARED_RECORDS, SAME_RECORDS = 0.3, 0.6


class IdaCurves:
    """A row for each record and a column for each run, from the origin upwards.

    A curve ends at its first collapse, and a short row repeats its last run.
    """

    def __init__(self, runs: Responses, limit: float | None) -> None:
        assert runs.record is not None
        order = np.lexsort((runs.response, runs.collapsed, runs.intensity, runs.record))
        counts = np.bincount(runs.record)
        if counts.max() * len(counts) > 50 * len(order):
            raise InputError("One record has most of the runs. Check what names the records.")
        starts = np.cumsum(counts) - counts
        places = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        rows = order[starts[:, None] + places]
        fell = runs.collapsed[rows]
        self.runs, self.limit = runs, limit or np.inf
        self.collapses: Flags = fell.any(axis=1)
        #: The records that stand again at a stronger run.
        self.recover = int((self.collapses & (np.diff(fell.astype(int)) < 0).any(axis=1)).sum())
        last = np.where(self.collapses, fell.argmax(axis=1), counts - 1)
        rows = np.take_along_axis(rows, np.minimum(places, last[:, None]), axis=1)
        # A collapse written as 999 is no point to draw a line to.
        is_mark = runs.collapsed & (
            runs.response > 10 * max(runs.standing.max(initial=0), limit or 0)
        )
        response = np.where(is_mark, np.inf, runs.response)
        self.intensity, self.response = (
            np.pad(values[rows], ((0, 0), (1, 0))) for values in (runs.intensity, response)
        )

    @property
    def stop_at_collapse(self) -> bool:
        """Whether most records that collapse have no run at the stronger levels."""
        assert self.runs.record is not None
        strongest = np.zeros(self.runs.records)
        np.maximum.at(strongest, self.runs.record, self.runs.intensity)
        stopped = (
            self.collapses & (self.intensity[:, -1] == strongest) & (strongest < strongest.max())
        )
        return bool(2 * stopped.sum() > self.collapses.sum())

    @property
    def rising_share(self) -> float:
        """The share of the steps to a stronger run in which the response grows."""
        moves = np.diff(self.intensity[:, 1:]) > 0
        rises = self.response[:, 2:] >= self.response[:, 1:-1]
        return float(rises[moves].mean()) if moves.any() else 0.0

    def crossings(self, threshold: float) -> tuple[Floats, Flags]:
        """Return each record's capacity, or the intensity of its last run, and which of the two."""
        threshold, rows = min(threshold, self.limit), np.arange(len(self.intensity))
        reached = self.response >= threshold
        after = reached.argmax(axis=1)
        (x0, x1), (y0, y1) = (v[rows, [after - 1, after]] for v in (self.intensity, self.response))
        with np.errstate(all="ignore"):
            between = np.where(np.isinf(y1), x1, x0 + (x1 - x0) * (threshold - y0) / (y1 - y0))
        crosses = reached.any(axis=1)
        return np.where(crosses, between, self.intensity[:, -1]), crosses | self.collapses

    def capacities(self, threshold: float) -> Observations:
        capacity, failed = self.crossings(threshold)
        scale: Any = {"measure": self.runs.measure, "unit": self.runs.unit}
        return Observations.from_capacities(capacity, censored=~failed, **scale)

    def percentiles(self, responses: Floats, shares: Floats) -> Floats:
        """Return the intensity by which each share reaches each response, or NaN."""
        capacity, failed = (np.array(v) for v in zip(*map(self.crossings, responses), strict=True))
        x, failed, after = kaplan_meier(capacity, failed)
        # Each record stands at the middle of its step.
        middles = after - np.diff(after, prepend=0) / 2
        found = np.full((len(shares), len(responses)), np.nan)
        for k in np.flatnonzero(failed.any(axis=1)):
            found[:, k] = np.interp(shares, middles[k, failed[k]], x[k, failed[k]], right=np.nan)
        return found

    @cached_property
    def notices(self) -> list[Caveat]:
        notices, x, y = Caveats(), self.intensity, self.response
        sudden = self.collapses & ~(np.isfinite(y[:, -1]) & (y[:, -1] >= self.limit))
        # A flat line that the runs themselves draw leaves no gap.
        before = np.where(np.isfinite(y) & (y != y[:, -1:]), x, 0).max(axis=1)
        sudden &= before < x[:, -1]
        if sudden.any():
            gap = np.median(1 - before[sudden] / x[sudden, -1])
            notices.add(
                "assumed-value",
                "The curve goes flat at the first run that collapsed, for "
                f"{self._of(sudden.sum())}. The last run that stood is typically {gap:.0%} "
                "weaker, and the true capacity lies between the two.",
            )
        if self.recover:
            notices.add(
                "not-read",
                "Runs that stand again after a collapse are not used, for "
                f"{self._of(self.recover)}.",
            )
        return notices

    def notices_at(self, thresholds: Mapping[str, float]) -> list[Caveat]:
        """Say which records never reach a threshold, and which pass it in their first run."""
        notices = Caveats()
        short = {name: np.sum(~self.crossings(t)[1]) for name, t in thresholds.items()}
        if names := [f"{self._of(n)} for {name}" for name, n in short.items() if n]:
            notices.add(
                "assumed-value",
                "Records that never reach the threshold are censored at their last run: "
                f"{listing(names, 6)}.",
            )
        ends = self.intensity[:, -1]
        is_short = ~self.crossings(max(thresholds.values()))[1] & (ends < ends.max())
        if len(np.unique(ends[is_short])) > 2 and not self.collapses.any():
            notices.add(
                "doubtful-input",
                "The records end at different intensities, and none is marked as collapsed. If "
                "each ends at its collapse, these curves are too strong: say so "
                "(--ends-at-collapse).",
            )
        early = {name: np.sum(self.response[:, 1] > t) for name, t in thresholds.items()}
        if names := [f"{self._of(n)} for {name}" for name, n in early.items() if n]:
            notices.add(
                "extrapolated",
                "Where the weakest run is already past the threshold, the curve is taken to be "
                f"straight from the origin: {listing(names, 6)}.",
            )
        return notices

    def _of(self, count: Any) -> str:
        return f"{count:,} of {counted(len(self.intensity), 'record')}"


def persistence(runs: Responses) -> float:
    """Return how well a record's place among the others at one intensity tells it at the next.

    It is a correlation: near 1 where the same records are scaled up, and 0 where chance explains
    it. It is NaN where too few runs stand to tell.
    """
    assert runs.record is not None
    used = ~runs.collapsed & (runs.response > 0)
    level = np.unique(runs.intensity[used], return_inverse=True)[1]
    y, counts = np.log(runs.response[used]), np.bincount(level)
    y = y - (np.bincount(level, y) / counts)[level]
    y = y / (np.sqrt(np.bincount(level, y**2) / counts)[level] + 1e-9)
    order = np.lexsort((level, runs.record[used]))
    y, record = y[order], runs.record[used][order]
    first, second = (side[record[1:] == record[:-1]] for side in (y[:-1], y[1:]))
    scale = np.sqrt((first @ first) * (second @ second))
    if len(first) < 4 or scale < 1e-6:
        return np.nan
    found = float(first @ second / scale)
    return found if found > min(SAME_RECORDS, 2.5 / np.sqrt(len(first))) else 0.0
