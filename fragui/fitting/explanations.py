"""Words for data that allow no fit, and for fits that need care."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fragui.core.checks import Floats, listing
from fragui.core.notices import Caveat, Code
from fragui.fitting.estimate import Estimate
from fragui.fitting.kinds import kind_of
from fragui.fitting.likelihood import Cells
from fragui.fitting.newton import Verdict, state_ranges
from fragui.fitting.observations import Observations

EXTRAPOLATED_MEDIAN = "The median of {} is extrapolated beyond the observed intensities."
_UPDATE = "or use these data to update an existing curve"


def no_fit(verdict: int, cells: Cells, observations: Observations, bins: bool) -> str:
    """Explain why a single data set has no estimate, and what would give one."""
    unit = f" {observations.unit}" if observations.unit else ""
    totals = cells.totals()[0]
    least, greatest = (np.exp(x[0, totals > 0] + cells.centre) for x in state_ranges(cells))
    unbin = " The bins may hide the spread of the intensities: try without them." if bins else ""
    if verdict == Verdict.ONE_OUTCOME:
        return _one_outcome(totals, f"{least[0]:.4g}{unit}", f"{greatest[0]:.4g}{unit}")
    if kind_of(observations).at_failure:
        return (
            f"There is only one failure intensity, {greatest[-1]:.4g}{unit}, so β cannot be "
            f"estimated. Add specimens, {_UPDATE}."
        )
    if verdict == Verdict.ONE_LEVEL:
        return (
            f"Every observation is at {least[0]:.4g}{unit}, and one intensity cannot fix both a "
            f"median and β. Add another intensity, {_UPDATE}.{unbin}"
        )
    if verdict == Verdict.SEPARATED:
        return f"{_separated(greatest[:-1], least[1:], unit)}, {_UPDATE}.{unbin}"
    if verdict == Verdict.UNSETTLED:
        return "The likelihood has no clear maximum. Check the intensities for stray values."
    trend = "falls" if verdict == Verdict.FALLING else "does not rise"
    return (
        f"Damage {trend} as the intensity grows, so no fragility curve fits. Check that the "
        f"outcome counts failures, not survivals.{kind_of(observations).if_falling}"
    )


def _one_outcome(totals: Floats, lowest: str, highest: str) -> str:
    if totals[0]:
        return (
            f"There are no failures up to {highest}, so neither a median nor β can be estimated. "
            f"Add stronger shaking, {_UPDATE}."
        )
    what = "Everything failed" if len(totals) == 2 else "Everything is in one state"
    return (
        f"{what}, even at {lowest}, so neither a median nor β can be estimated. "
        f"Add weaker shaking, {_UPDATE}."
    )


def _separated(below: Floats, above: Floats, unit: str) -> str:
    places = [
        f"at about {low:.4g}{unit}" if low == high else f"between {low:.4g} and {high:.4g}{unit}"
        for low, high in zip(below, above, strict=True)
    ]
    if len(places) == 1:
        return (
            "Failures and survivals do not overlap in intensity (separation), so β cannot be "
            f"estimated. The median lies {places[0]}. Add observations near it"
        )
    return (
        "The damage states do not overlap in intensity (separation), so β cannot be estimated. "
        f"The medians lie {listing(places, len(places))}. Add observations near them"
    )


def cautions(
    parts: Sequence[Estimate], slots: Sequence[tuple[int, int]], names: Sequence[str]
) -> list[Caveat]:
    """Name the curves that the data barely support."""
    outside, vague, tied = [], [], []
    for position, (name, (part, threshold)) in enumerate(zip(names, slots, strict=True)):
        estimate = parts[part]
        x = estimate.cells.x
        if not x.min() <= estimate.log_medians[threshold] - estimate.cells.centre <= x.max():
            outside.append(repr(name))
        if estimate.covariance[-1, -1] > (estimate.beta / 1.96) ** 2:
            vague.append(repr(name))
        if (part, threshold) in slots[position + 1 :]:
            tied.append(repr(name))
    found: list[tuple[Code, str, list[str]]] = [
        ("weak-data", "Nothing ended in {}, so its curve is that of the next state.", tied),
        ("extrapolated", EXTRAPOLATED_MEDIAN, outside),
        (
            "weak-data",
            "The data barely fix the slope of {}: the standard error of β is over half of β.",
            vague,
        ),
    ]
    return [Caveat(code, text.format(listing(states, 5))) for code, text, states in found if states]
