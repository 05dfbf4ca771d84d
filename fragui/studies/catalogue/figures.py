"""What a fragility file was understood to hold, and what rotation makes of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, Corner
from fragui.charts.marks import Line, Mark, Points, Span
from fragui.charts.parts import PROBABILITY_AXIS, reach_of, rising_grid
from fragui.charts.table import ResultTable
from fragui.core.checks import Floats, attempt
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.fragility import LIMITS
from fragui.core.lognormal_fit import LognormalFit
from fragui.core.measures import axis_label
from fragui.formats.fragility.models import FragilityModels

_MOST_MARKERS = 25
_LEGEND_LETTERS = 60


def _line(curve: Curve, span: Span) -> tuple[Floats, Floats]:
    """The curve on a grid, with its corners and both sides of its jumps."""
    corners = curve.numbers.get("levels", np.empty(0))
    jumps = np.r_[corners[:1], curve.no_damage_limit or 0.0]
    x = np.unique(np.r_[rising_grid(span), corners, jumps * (1 - 1e-9), jumps * (1 + 1e-9)])
    return x, curve.probability(x)


def _fit(curve: Curve) -> LognormalFit | None:
    return attempt(lambda: curve.lognormal_fit)


def _chart(title: str, model: DamageStates, span: Span, marks: list[Mark]) -> Chart:
    y = Axis(
        "Probability of reaching the state",
        name="probability",
        span=PROBABILITY_AXIS,
        style="percent",
    )
    corner: Corner = "top_left" if model[0].probability(span[1] / 4) < 0.5 else "bottom_right"
    fits_above = sum(len(name) + 6 for name in model.names) <= _LEGEND_LETTERS
    x = Axis.of(model, span=span)
    return Chart(title, x, y, marks, legend="above" if fits_above else corner)


def model_chart(model: DamageStates) -> Chart:
    """Each state as it was read; for a table, also the lognormal that rotation would use."""
    span, marks = reach_of(model.states), list[Mark]()
    for index, curve in enumerate(model):
        ink = colors.series(index)
        marks.append(Line(*_line(curve, span), color=ink, label=curve.name))
        if fit := _fit(curve):
            marks.append(Line(*_line(fit.curve, span), color=ink, width=1.3, dash="dashed"))
        if 0 < len(curve.numbers.get("levels", ())) <= _MOST_MARKERS:
            marks.append(Points(*curve.numbers.values(), color=ink, size=7))
    fitted = any(isinstance(mark, Line) and mark.dash == "dashed" for mark in marks)
    title = "Curves as read" + (" (dashed: fitted lognormal)" if fitted else "")
    return _chart(title, model, span, marks)


def rotated_model_chart(model: DamageStates, rotated: DamageStates) -> Chart:
    span, marks = reach_of(model.states), list[Mark]()
    for index, (before, after) in enumerate(zip(model, rotated, strict=True)):
        ink = colors.series(index)
        marks.append(Line(*_line(before, span), color=ink, width=1.3, dash="dashed"))
        marks.append(Line(*_line(after, span), color=ink, label=after.name))
    return _chart("Rotated curves (dashed: as read)", model, span, marks)


def _with_unit(name: str, model: DamageStates) -> str:
    return f"{name} ({model.unit})" if model.unit not in (None, "ratio") else name


def _table(title: str, rows: list[dict[str, Any]], formats: Mapping[str, str]) -> ResultTable:
    return ResultTable(title, pd.DataFrame(rows).dropna(axis="columns", how="all"), formats)


def _parameters(curve: Curve) -> tuple[float, float, float]:
    """The median, the dispersion and the misfit; for a table, those of its fit."""
    fit = _fit(curve)
    numbers = (fit.curve if fit else curve).numbers
    return numbers.get("median", np.nan), numbers.get("beta", np.nan), fit.misfit if fit else np.nan


def states_table(model: DamageStates) -> ResultTable:
    rows = []
    for curve in model:
        median, beta, misfit = _parameters(curve)
        row = {"State": curve.name, _with_unit("Median θ", model): median, "β": beta}
        if curve.dispersions:
            own = curve.lognormal
            row |= {"βr": own.beta_r, "βu": own.beta_u, _with_unit("HCLPF", model): own.hclpf}
        row["Points"] = len(curve.numbers.get("levels", ())) or np.nan
        limits = {
            text.capitalize(): curve.limits.get(key) or np.nan for key, text in LIMITS.items()
        }
        rows.append({**row, "Misfit": misfit, **limits})
    fitted = ", with fitted θ and β" * any("levels" in curve.numbers for curve in model)
    return _table(f"States of {model.id}{fitted}", rows, {"β": ".3f", "Misfit": ".2g"})


def rotated_states_table(
    model: DamageStates, rotated: DamageStates, pivots: tuple[float | None, ...]
) -> ResultTable:
    names = (_with_unit("θ", model), "βd", "Pivot", _with_unit("θ′", model), "βc")
    rows = []
    for before, after, pivot in zip(model, rotated, pivots, strict=True):
        values = (*_parameters(before)[:2], pivot or np.nan, *_parameters(after)[:2])
        rows.append({"State": before.name, **dict(zip(names, values, strict=True))})
    return _table(f"Rotation of {model.id}", rows, {"βd": ".3f", "βc": ".3f", "Pivot": ".3g"})


def library_table(models: FragilityModels, descriptions: Mapping[str, str]) -> ResultTable:
    rows = []
    for name, model in zip(models.ids, models, strict=True):
        medians = [f"{m:.3g}" if (m := c.numbers.get("median")) else "table" for c in model]
        about = {"Building": descriptions[name]} if descriptions else {"Measure": axis_label(model)}
        listed = "tabulated" if set(medians) == {"table"} else ", ".join(medians)
        rows.append({"Model": name, **about, "Medians": listed})
    return ResultTable("All models", pd.DataFrame(rows))


def skipped_table(models: FragilityModels) -> ResultTable:
    return ResultTable("Skipped entries", pd.DataFrame(models.skipped, columns=["Id", "Reason"]))
