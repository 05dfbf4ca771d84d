"""Writing a plain table, which holds every kind of curve without loss."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import LIMITS
from fragui.formats.fragility.reading import Written, distinct
from fragui.formats.output import csv_bytes, xlsx_bytes

if TYPE_CHECKING:
    import pandas as pd

_SINGULAR = {"levels": "level", "probabilities": "probability"}
COLUMNS = ("id", "state", "measure", "unit", "median", "beta", "level", "probability", *LIMITS)


def write(models: Sequence[DamageStates]) -> Written:
    return Written(csv_bytes(_frame(models)))


def write_workbook(models: Sequence[DamageStates]) -> Written:
    return Written(xlsx_bytes({"Fragility": _frame(models)}))


def _frame(models: Sequence[DamageStates]) -> "pd.DataFrame":
    """A row for each lognormal curve, and for each point of a tabulated one."""
    import pandas as pd

    ids = distinct([model.id or "model" for model in models])
    rows = [
        {"id": name, "state": state, "measure": model.measure, "unit": model.unit, **numbers}
        for name, model in zip(ids, models, strict=True)
        for state, curve in zip(distinct(model.names), model, strict=True)
        for numbers in _numbers(curve)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).dropna(axis="columns", how="all")


def _numbers(curve: Curve) -> Iterator[dict[str, Any]]:
    names = [_SINGULAR.get(name, name) for name in curve.numbers]
    for row in np.column_stack(list(curve.numbers.values())):
        yield dict(zip(names, row, strict=True)) | curve.limits
