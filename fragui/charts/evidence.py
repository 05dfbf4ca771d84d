"""Observations as points under a fragility curve."""

from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts.marks import Points
from fragui.fitting.evidence import Evidence
from fragui.fitting.goodness import by_level, kaplan_meier
from fragui.fitting.likelihood import EXACT

_MOST_POINTS = 200


def evidence_points(seen: Evidence, color: str, label: str = "Observed") -> list[Points]:
    """Return the share that failed: by capacity, or in the groups that the test of fit uses."""
    cells = seen.cells
    if cells.has_capacities:
        counts = cells.weight[0].astype(int)
        x, failed, share = kaplan_meier(
            np.repeat(cells.x[0], counts), np.repeat(cells.state == EXACT, counts)
        )
        every = slice(None, None, 1 + len(x) // _MOST_POINTS)
        x, failed, share = np.exp(x[every]), failed[every], share[every]
        look: dict[str, Any] = {} if len(x) <= 50 else {"size": 4, "outline": None}
        return [
            Points(x[failed], share[failed], color=color, label=label, **look),
            Points(x[~failed], share[~failed], size=11, marker="triangle"),
        ]
    x, totals, group = by_level(cells)
    trials, reached = np.bincount(group, totals.sum(axis=0)), np.bincount(group, totals[1])
    centres = np.exp(np.bincount(group, x * totals.sum(axis=0)) / trials)
    hover = {
        "Intensity": [f"{value:.4g}" for value in centres],
        "Reached": [f"{k:,.0f} of {n:,.0f}" for k, n in zip(reached, trials, strict=True)],
    }
    sizes = 5 + 5 * np.sqrt(trials / trials.max())
    return [Points(centres, reached / trials, size=sizes, color=color, label=label, hover=hover)]


def labelled_points(seen: Evidence, color: str, label: str = "Observed") -> list[Points]:
    """The same for a figure whose data do not move, and whose legend can so name what it has."""
    first, *stops = evidence_points(seen, color, label)
    return [first, *(replace(stop, label="Stopped unfailed") for stop in stops if np.size(stop.x))]
