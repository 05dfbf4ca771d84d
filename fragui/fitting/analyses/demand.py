"""The demand model that a set of runs gives, for `ResponseRisk`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fragui.core.checks import Floats, InputError
from fragui.core.damage_states import Curve
from fragui.core.risk.demand import Demand, PowerLawDemand, TabulatedDemand
from fragui.fitting.analyses.cloud import Cloud
from fragui.fitting.analyses.ida import IdaCurves
from fragui.fitting.analyses.responses import Responses

_FEWEST_STANDING = 3
_MOST_LEVELS = 25
# Scaled to Sa(T1), an elastic structure has no scatter at all.
_LEAST_BETA = 0.01


def _labels(runs: Responses) -> dict[str, Any]:
    return {
        "measure": runs.measure,
        "unit": runs.unit,
        "demand_measure": runs.response_measure,
        "demand_unit": runs.response_unit,
    }


def power_law(cloud: Cloud, collapse: Curve | None) -> Demand:
    intercept, slope, sigma = cloud.line.values
    return PowerLawDemand(np.exp(intercept), slope, sigma, collapse=collapse, **_labels(cloud.runs))


def by_stripe(runs: Responses, collapse: Curve | None) -> Demand:
    levels = np.unique(runs.intensity)
    stood = (runs.response[(runs.intensity == level) & ~runs.collapsed] for level in levels)
    return _table(runs, levels, stood, collapse)


def along_curves(curves: IdaCurves, collapse: Curve | None) -> Demand:
    """Read each record's curve at common levels, as far as its last run that stood."""
    runs = curves.runs
    levels = np.unique(runs.intensity)
    if len(levels) > _MOST_LEVELS:
        low, high = np.quantile(levels, [0.02, 0.98])
        levels = np.geomspace(low, high, _MOST_LEVELS)
    rows = []
    for x, y, fell in zip(curves.intensity, curves.response, curves.collapses, strict=True):
        stood = x < x[-1] if fell else slice(None)
        rows.append(np.interp(levels, x[stood], y[stood], right=np.nan))
    return _table(runs, levels, np.transpose(rows), collapse)


def _table(
    runs: Responses, levels: Floats, responses: Iterable[Floats], collapse: Curve | None
) -> Demand:
    rows = [
        (level, np.exp(logs.mean()), max(logs.std(ddof=1), _LEAST_BETA))
        for level, values in zip(levels, responses, strict=True)
        if len(logs := np.log(values[values > 0])) >= _FEWEST_STANDING
    ]
    if len(rows) < 2:
        raise InputError(
            f"A demand model needs two intensities at which {_FEWEST_STANDING} runs stood. Add "
            "runs, or fit these as a cloud."
        )
    return TabulatedDemand(*np.transpose(rows), collapse=collapse, **_labels(runs))
