"""Checks on the tables of buildings, stations and other sites."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat
from fragui.survey.ground_motion.rupture import Rupture, positions

TableLike: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike]

MODEL_COLUMNS = ("mean", "tau", "phi")
_HIGHEST_STATE = 20
# column: (lowest, highest, what to give)
_RANGES = {
    "longitude": (-180, 360, "Give degrees east, not projected coordinates."),
    "latitude": (-90, 90, "Give degrees north. Are longitude and latitude swapped?"),
    "vs30": (20, 5000, "Give Vs30 in m/s."),
    "mean": (-30, 12, "Give the mean of the natural logarithm of the intensity."),
    "tau": (0, 5, "Give the between-event standard deviation of the natural logarithm."),
    "phi": (0.001, 5, "Give the within-event standard deviation of the natural logarithm."),
    "recorded": (1e-12, 1e5, "Give the intensity itself, not its logarithm."),
    "recorded_sd": (0, 5, "Give the standard deviation of the natural logarithm, or 0."),
    "state": (0, _HIGHEST_STATE, "Number the states from 0 (no damage); remove unknown ones."),
}


class CellError(InputError):
    """A bad value, with its place kept apart so that a reader can name the file's own row."""

    def __init__(self, table: str, row: int, column: str, problem: str) -> None:
        super().__init__(f"The {table}, row {row} (from 0), column {column!r}: {problem}")
        self.table, self.row, self.column, self.problem = table, row, column, problem


def checked(table: TableLike, what: str, needed: tuple[str, ...]) -> pd.DataFrame:
    """Return a copy of `table` whose `needed` columns hold valid numbers."""
    try:
        frame = pd.DataFrame(table).copy()
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be a DataFrame, or columns of equal length.") from None
    if missing := [repr(name) for name in needed if name not in frame]:
        remedy = "fragui.read_survey recognises other names."
        if set(needed) - set(frame) <= set(MODEL_COLUMNS):
            remedy = "Give those from a ground-motion model, or give a rupture."
        raise InputError(f"The {what} have no column {listing(missing, 8)}. {remedy}")
    for name in needed:
        if name in _RANGES:
            frame[name] = _numbers(frame[name], what, name)
    return frame


def _numbers(column: pd.Series, what: str, name: str) -> Any:
    lowest, highest, remedy = _RANGES[name]
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    valid = (values >= lowest) & (values <= highest)
    if name == "state":
        valid &= values == np.round(values)
    if not valid.all():
        row = int(valid.argmin())
        value = repr(str(column.iloc[row])) if np.isnan(values[row]) else f"{values[row]:g}"
        kind = "whole number" if name == "state" else "number"
        problem = f"{value} is not a {kind} from {lowest:g} to {highest:g}. {remedy}"
        raise CellError(what, row, name, problem)
    return values.astype(np.int64) if name == "state" else values


def class_names(column: pd.Series) -> list[str]:
    names = [str(name).strip() for name in column.astype(object).where(column.notna(), "")]
    if "" in names:
        raise CellError("buildings", names.index(""), "class", "it is empty. Name a class there.")
    return names


def check_geography(
    buildings: pd.DataFrame, stations: pd.DataFrame, rupture: Rupture | None
) -> list[Caveat]:
    """Refuse inputs that lie in different parts of the world, and return milder doubts."""
    sample = buildings.iloc[:: len(buildings) // 500 + 1]
    east, north = sample["longitude"].to_numpy(), sample["latitude"].to_numpy()
    notices = []
    if rupture is not None:
        distances = rupture.distance(east, north), rupture.distance(north, east)
        notices += _compare("the rupture", *distances)
    if len(stations):
        tree = KDTree(positions(stations["longitude"], stations["latitude"]))
        distances = tree.query(positions(east, north))[0], tree.query(positions(north, east))[0]
        notices += _compare("the nearest station", *distances)
    return notices


def _compare(other: str, as_given: Floats, if_swapped: Floats) -> list[Caveat]:
    given, swapped = float(np.median(as_given)), float(np.median(if_swapped))
    text = f"The buildings lie about {given:,.0f} km from {other}"
    doubtful = given > 50 and swapped < given / 3
    if doubtful:
        text += f", but {swapped:,.0f} km with longitude and latitude swapped"
    if given > (300 if doubtful else 1500):
        raise InputError(f"{text}. Check the order and the signs of the coordinates in both.")
    return (
        [Caveat("doubtful-input", f"{text}. Check the coordinates.")]
        if doubtful or given > 300
        else []
    )
