"""The answers about several sources, by the keys of the command's JSON. The page shows the same."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fragui.core.checks import Floats
from fragui.core.hazard import HazardCurves
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat
from fragui.core.risk.events import EventCurves, EventRisk
from fragui.core.risk.sources import SourceRisk

AnyRisk = SourceRisk | EventRisk


def risk_from(
    models: Sequence[Any], curves: HazardCurves, odds: Sequence[float] | None, *, per_event: bool
) -> AnyRisk:
    """`per_event` says that `curves` carry the numbers of `EventCurves`."""
    if per_event:
        return EventRisk(models, EventCurves.of(curves), probabilities=odds)
    return SourceRisk(models, curves)


def of_each(risk: AnyRisk, intensity: float | None, years: float) -> dict[str, Floats]:
    """Return each source's part. The intensity is in the sources' unit."""
    if isinstance(risk, EventRisk):
        found = {"probability_ccdf": risk.probabilities_alone, "share": risk.shares}
    else:
        found = {"share": risk.shares, "probability_ccdf": risk.probabilities_alone(years)}
    if intensity is not None:
        found["weight"] = risk.weights(intensity)
        chances = [curve.probability(intensity) for curve in risk.fragilities]
        found["probability_at_intensity"] = np.array(chances)
    return found


def of_all(
    risk: AnyRisk, intensity: float | None, years: float, odds: Sequence[float] | None
) -> dict[str, float]:
    """Return what can be answered from what is given. One earthquake has no rate and no time."""
    given: float | None
    if isinstance(risk, EventRisk):
        found = {}
        given, blend = risk.probability, risk.blended_probability
    else:
        found = {"rate": risk.rate, "probability": risk.probability(years)}
        given = None if odds is None else risk.probability_given(odds, years)
        blend = risk.blended_probability(years)
    if intensity is not None:
        found["probability_at_intensity"] = float(risk.probability_at(intensity))
    if given is not None:
        found["probability_given"] = given
    return found | {"blended_probability": blend}


def without_weights(risk: AnyRisk, intensity: float | None) -> list[Caveat]:
    if intensity is None or not np.isnan(risk.weights(intensity)).any():
        return []
    text = (
        f"No source's curve falls at {with_unit(intensity, risk.curves.unit)}, so the sources "
        "have no weights there. Choose an intensity within the curves."
    )
    return [Caveat("no-result", text)]
