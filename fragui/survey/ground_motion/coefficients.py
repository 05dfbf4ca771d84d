"""The tables of the built-in ground-motion models."""

import csv
from functools import cache
from math import log

import numpy as np

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError
from fragui.survey.ground_motion.measures import period_of


@cache
def coefficients(table: str, measure: str, model: str) -> dict[str, float]:
    """Return the row of a canonical measure. Between periods, it is interpolated in ln T."""
    lines = (DEMO_DATA / f"{table}_coefficients.csv").read_text(encoding="utf-8").splitlines()
    rows = {
        row.pop("measure"): {name: float(value) for name, value in row.items()}
        for row in csv.DictReader(lines)
    }
    if measure in rows:
        return rows[measure]
    title = f"The model of {model}"
    period = period_of(measure, title)
    spectral = {period_of(name, title): row for name, row in rows.items() if "SA" in name}
    shortest, longest = min(spectral), max(spectral)
    if not shortest <= period <= longest:
        raise InputError(
            f"{title} covers periods from {shortest:g} to {longest:g} s, and so not {measure}."
        )
    known = np.log(list(spectral))
    return {
        name: float(np.interp(log(period), known, [row[name] for row in spectral.values()]))
        for name in rows["PGA"]
    }
