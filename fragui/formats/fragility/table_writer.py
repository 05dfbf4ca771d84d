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
_APART = ("beta_r", "beta_u", "hclpf")
COLUMNS = ("id", "state", "measure", "unit", "median", "beta", "level", "probability", *LIMITS)


def write(models: Sequence[DamageStates]) -> Written:
    return Written(csv_bytes(models_frame(models)))


def write_apart(models: Sequence[DamageStates]) -> Written:
    """Write Am, βr and βu, even of curves without a βu."""
    return Written(csv_bytes(models_frame(models, apart=True).rename(columns={"median": "Am"})))


def write_workbook(models: Sequence[DamageStates]) -> Written:
    return Written(xlsx_bytes({"Fragility": models_frame(models)}))


def models_frame(models: Sequence[DamageStates], *, apart: bool = False) -> "pd.DataFrame":
    """A row for each lognormal curve, and for each point of a tabulated one."""
    import pandas as pd

    ids = distinct([model.id or "model" for model in models])
    apart = apart or any(curve.dispersions for model in models for curve in model)
    columns = [name for own in COLUMNS for name in (_APART if apart and own == "beta" else [own])]
    rows = [
        {"id": name, "state": state, "measure": model.measure, "unit": model.unit, **numbers}
        for name, model in zip(ids, models, strict=True)
        for state, curve in zip(distinct(model.names), model, strict=True)
        for numbers in _numbers(curve)
    ]
    return pd.DataFrame(rows, columns=columns).dropna(axis="columns", how="all")


def _numbers(curve: Curve) -> Iterator[dict[str, Any]]:
    names = [_SINGULAR.get(name, name) for name in curve.numbers]
    parts = {name: getattr(curve, name) for name in _APART} if "beta" in names else {}
    parts |= {} if curve.dispersions else {"hclpf": None}
    for row in np.column_stack(list(curve.numbers.values())):
        yield dict(zip(names, row, strict=True)) | parts | curve.limits
