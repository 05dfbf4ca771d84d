"""Writing a damage model table for pelicun."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.nrml import openquake_unit
from fragui.formats.fragility.reading import Written, distinct, require_measure, written_number
from fragui.formats.output import csv_bytes

_DEMANDS = {"PGA": "Peak Ground Acceleration", "PGV": "Peak Ground Velocity"}
# Every demand that pelicun knows by default starts with one of these.
_KNOWN_DEMAND = re.compile(r"(Peak|Permanent|Spectral|Residual|Racking|Mega|Damageable) ")
_UNITS = {
    "m/s2": "mps2",
    "in/s2": "inps2",
    "ft/s2": "ftps2",
    "m/s": "mps",
    "cm/s": "cmps",
    "in/s": "inps",
    "ft/s": "ftps",
    "in": "inch",
    "ratio": "unitless",
}
_CONVERTED = {"%g": "g", "cm/s2": "g", "%": "ratio"}
_FIELDS = ("Family", "Theta_0", "Theta_1")


def write(models: Sequence[DamageStates]) -> Written:
    import pandas as pd

    require_measure(models, "pelicun")
    notices: list[Caveat] = []
    # pelicun splits an id at each hyphen.
    ids = distinct([model.id.replace("-", "_") or "model" for model in models])
    if changed := [new for m, new in zip(models, ids, strict=True) if m.id not in ("", new)]:
        notices.append(
            Caveat(
                "written-differently",
                f"pelicun needs distinct ids without hyphens, so they are {listing(changed)}.",
            )
        )
    rows = [{"ID": name, **_row(model, notices)} for name, model in zip(ids, models, strict=True)]
    if limited := [model.id or "the model" for model in models if any(map(_is_limited, model))]:
        notices.append(
            Caveat(
                "written-differently",
                f"pelicun has no no-damage limit, minIML or maxIML, so those of {listing(limited)} "
                "were dropped. That changes the probabilities beyond them.",
            )
        )
    notices.append(
        Caveat(
            "written-differently",
            "The states are called LS1, LS2 and so on. Demand-Offset is 0 and Demand-Directional "
            "is 1, so pelicun applies the demand unscaled.",
        )
    )
    return Written(csv_bytes(pd.DataFrame(rows)), tuple(notices))


def _is_limited(curve: Curve) -> bool:
    if isinstance(curve, Fragility):
        return bool(curve.no_damage_limit or curve.min_intensity or curve.max_intensity)
    return bool(curve.no_damage_limit) and _multilinear(curve) is None


def _row(model: DamageStates, notices: list[Caveat]) -> dict[str, Any]:
    measure = str(model.measure)
    demand = _DEMANDS.get(measure, re.sub(r"^SA\((.*)\)$", r"Spectral Acceleration|\1", measure))
    if not _KNOWN_DEMAND.match(demand):
        notices.append(
            Caveat(
                "differs-elsewhere",
                f"pelicun has no demand {demand}: add it to its option CustomDemandTypes.",
            )
        )
    model = _in_pelicun_unit(model, notices)
    unit = model.unit or "unitless"
    row = {
        "Incomplete": 0,
        "Demand-Type": demand,
        "Demand-Unit": _UNITS.get(unit, unit),
        "Demand-Offset": 0,
        "Demand-Directional": 1,
    }
    for number, curve in enumerate(model, 1):
        cells = _cells(model.id, curve, notices)
        row |= {f"LS{number}-{field}": cell for field, cell in zip(_FIELDS, cells, strict=True)}
    return row


def _in_pelicun_unit(model: DamageStates, notices: list[Caveat]) -> DamageStates:
    if unit := _CONVERTED.get(model.unit or ""):
        notices.append(
            Caveat(
                "converted-unit",
                f"pelicun has no unit {model.unit}, so it was converted to {unit}.",
            )
        )
    elif not model.unit and model.measure != "MMI":
        if (unit := openquake_unit(model.measure)) != "g":
            raise InputError(f"pelicun needs the unit of {model.measure}. Give it (--unit).")
        notices.append(
            Caveat("assumed-unit", f"{model.measure} has no stated unit, and was written as in g.")
        )
    return model.to_unit(unit)


def _cells(name: str, curve: Curve, notices: list[Caveat]) -> tuple[str, str, str]:
    if isinstance(curve, TabulatedFragility):
        if points := _multilinear(curve):
            return "multilinear_CDF", points, ""
        fit = curve.fit_lognormal()
        notices += [
            Caveat(
                "written-differently",
                "pelicun's tables must rise at every step from 0 to 1. Others become lognormals.",
            ),
            fit.notice.prefixed(f"{name}: " if name else ""),
        ]
        curve = fit.curve
    return "lognormal", written_number(curve.median), written_number(curve.beta)


def _multilinear(curve: TabulatedFragility) -> str | None:
    """The table as pelicun writes one, if pelicun can hold it."""
    levels, exact = curve.corners()
    probabilities = np.array([float(written_number(value)) for value in exact])
    if probabilities[0] != 0 or probabilities[-1] != 1:
        return None
    first, last = np.flatnonzero(probabilities)[0] - 1, np.flatnonzero(probabilities < 1)[-1] + 1
    halves = levels[first : last + 1], probabilities[first : last + 1]
    if (np.diff(halves[1]) <= 0).any():
        return None
    return "|".join(",".join(map(written_number, half)) for half in halves)
