"""Writing a damage model table for pelicun."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import Curve, DamageStates, in_unit
from fragui.core.fragility import Fragility
from fragui.core.labels import are_unnamed, match_names
from fragui.core.measures import GROUND_DEFORMATION, customary_unit, dimension_of
from fragui.core.notices import Caveat, Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.pelicun import WEIGHTS
from fragui.formats.fragility.reading import Written, distinct, require_measure, written_number
from fragui.formats.output import csv_bytes

_SPELLED = {"PGA": "Peak Ground Acceleration", "PGV": "Peak Ground Velocity"}
# What pelicun 3.10 knows by default. It refuses a file with another unit.
_DEMANDS = {
    "Peak": "Interstory Drift Ratio, Roof Drift Ratio, Effective Drift Ratio, Floor Acceleration, "
    "Floor Velocity, Floor Displacement, Link Rotation Angle, Link Beam Chord Rotation, Column "
    "Curvature Ductility, Column Drift Ratio, Joint Opening, Abutment Active Displacement, "
    "Abutment Passive Displacement, Abutment Transverse Displacement, Bearing Deformation, Deck "
    "Displacement, Foundation Translation, Foundation Rotation, Shear Key Deformation, Gust Wind "
    "Speed, Wind Force, Internal Force, Line Force, Wind Pressure, Inundation Height, Ground "
    "Acceleration, Ground Velocity, Spectral Acceleration, Spectral Velocity, Spectral "
    "Displacement",
    "Spectral": "Acceleration, Velocity, Displacement",
    "Permanent": "Approach Settlement, Ground Deformation",
    "Residual": "Drift Ratio, Interstory Drift Ratio",
    "Racking": "Drift Ratio",
    "Mega": "Drift Ratio",
    "Damageable": "Wall Drift",
}
_KNOWN_DEMANDS = [f"{first} {rest}" for first in _DEMANDS for rest in _DEMANDS[first].split(", ")]
_KNOWN_UNITS = re.compile(
    r"sec|minute|hour|day|([mck]?m|in|inch|ft|mile)2?|(m|in|inch|ft)(3|ps2?)|cmps|mph|g|kg|ton|lbf?"
    r"|k?N(pm)?|kips?(pft)?|lbpft|[kMG]?Pa|M?psi|ksi|A|k?V|ea|EA|unitless|rad|C|M?J"
)
# pelicun would read these ids as a number, a gap, or its row of units.
_NO_ID = re.compile(
    r"(?i)[+\d.]+(e\+?\d+)?|n/?a|nan|#n/?a|<na>|null|none|true|false|inf(inity)?|units"
)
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
_CONVERTED = {"acceleration": "g", "velocity": "m/s", "ratio": "ratio"}
_FIELDS = ("Family", "Theta_0", "Theta_1")


def write(models: Sequence[DamageStates]) -> Written:
    import pandas as pd

    require_measure(models, "pelicun")
    notices = Caveats()
    # pelicun splits an id at each hyphen.
    plain = [model.id.replace("-", "_").strip() or "model" for model in models]
    ids = distinct([f"model_{name}" if _NO_ID.fullmatch(name) else name for name in plain])
    if changed := [new for m, new in zip(models, ids, strict=True) if m.id not in ("", new)]:
        notices.add(
            "written-differently",
            "pelicun needs distinct ids that are words without hyphens, so they are "
            f"{listing(changed)}.",
        )
    rows = [{"ID": name, **_row(model, notices)} for name, model in zip(ids, models, strict=True)]
    if limited := [model.id or "the model" for model in models if any(map(_is_limited, model))]:
        notices.add(
            "written-differently",
            f"pelicun has no no-damage limit, minIML or maxIML, so those of {listing(limited)} "
            "were dropped. That changes the probabilities beyond them.",
        )
    if any(not are_unnamed(model.names) or not model.names[0].startswith("LS") for model in models):
        notices.add("written-differently", "The states are called LS1, LS2 and so on.")
    if not all(model.pelicun_cells for model in models):
        notices.add(
            "assumed-value",
            "Where a model does not say, Demand-Offset is 0 and Demand-Directional is 1, so "
            "pelicun applies the demand unscaled.",
        )
    frame = pd.DataFrame(rows)
    # Models with fewer states must not push a state's columns apart.
    by_state = sorted(frame, key=lambda name: int(re.sub(r"\D", "", name.split("-")[0]) or 0))
    return Written(csv_bytes(frame[by_state]), tuple(notices))


def _is_limited(curve: Curve) -> bool:
    if isinstance(curve, Fragility):
        return bool(curve.no_damage_limit or curve.min_intensity or curve.max_intensity)
    return bool(curve.no_damage_limit) and _multilinear(curve) is None


def _row(model: DamageStates, notices: Caveats) -> dict[str, Any]:
    demand, own = _demand(str(model.measure), notices), model.pelicun_cells
    model = _in_pelicun_unit(model, notices)
    unit = model.unit or "unitless"
    row = {
        "Incomplete": 0,
        "Demand-Type": demand,
        "Demand-Unit": _UNITS.get(unit, unit),
        "Demand-Offset": _number(own.get("Demand-Offset", "0")),
        "Demand-Directional": _number(own.get("Demand-Directional", "1")),
    }
    for number, curve in enumerate(model, 1):
        cells = _cells(model.id, curve, notices)
        row |= {f"LS{number}-{field}": cell for field, cell in zip(_FIELDS, cells, strict=True)}
        if weights := own.get(f"{curve.name}-{WEIGHTS}"):
            row[f"LS{number}-{WEIGHTS}"] = weights
    return row


def _number(cell: str) -> int | str:
    """As text, an offset of −1 would be guarded against spreadsheets, and pelicun refuse it."""
    whole = re.fullmatch(r"([-+]?\d+)([.,]0*)?", cell)
    return int(whole[1]) if whole else cell


def _demand(measure: str, notices: Caveats) -> str:
    demand = _SPELLED.get(measure, re.sub(r"^SA\((.*)\)$", r"Spectral Acceleration|\1", measure))
    name, bar, period = demand.partition("|")
    if found := match_names([name], _KNOWN_DEMANDS):
        return _KNOWN_DEMANDS[found[0]] + bar + period
    if measure == "PGD":
        raise InputError(
            f"pelicun has no peak ground displacement: its PGD is {GROUND_DEFORMATION}. If the "
            "curves are on that, name it as their measure; else write another format."
        )
    if name.partition(" ")[0] in _DEMANDS:
        close = listing(get_close_matches(name, _KNOWN_DEMANDS, cutoff=0))
        raise InputError(
            f"pelicun has no demand {name!r}, and would refuse the file. Its closest are {close}. "
            "Name one of those as the measure, or write another format."
        )
    text = f"pelicun has no demand {demand}: add it to its option CustomDemandTypes."
    notices.add("differs-elsewhere", text)
    return demand


def _in_pelicun_unit(model: DamageStates, notices: Caveats) -> DamageStates:
    unit = None
    if model.unit and not _KNOWN_UNITS.fullmatch(_UNITS.get(model.unit, model.unit)):
        if (unit := _CONVERTED.get(dimension_of(model.unit) or "")) is None:
            raise InputError(
                f"pelicun has no unit {model.unit}, and fragui cannot convert it. Give "
                f"{model.id or 'the model'} in one of pelicun's units, or write another format."
            )
        notices.add(
            "converted-unit", f"pelicun has no unit {model.unit}, so it was converted to {unit}."
        )
    elif not model.unit and model.measure != "MMI":
        if (unit := customary_unit(model.measure)) != "g":
            raise InputError(f"pelicun needs the unit of {model.measure}. Give it (--unit).")
        notices.add("assumed-unit", f"{model.measure} has no stated unit, and was written as in g.")
    return in_unit(model, unit)


def _cells(name: str, curve: Curve, notices: Caveats) -> tuple[str, str, str]:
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
