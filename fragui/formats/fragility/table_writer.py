"""Writing a plain table, which holds every kind of curve without loss."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import Fragility
from fragui.formats.fragility.reading import Written, distinct
from fragui.formats.output import csv_bytes, xlsx_bytes

if TYPE_CHECKING:
    import pandas as pd

_LIMITS = ("no_damage_limit", "min_intensity", "max_intensity")
COLUMNS = ("id", "state", "measure", "unit", "median", "beta", "level", "probability", *_LIMITS)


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
    limits = {name: getattr(curve, name, None) for name in _LIMITS}
    if isinstance(curve, Fragility):
        yield {"median": curve.median, "beta": curve.beta, **limits}
        return
    for level, probability in zip(curve.levels, curve.probabilities, strict=True):
        yield {"level": level, "probability": probability, **limits}
