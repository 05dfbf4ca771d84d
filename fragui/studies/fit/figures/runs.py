"""The runs of a cloud, an IDA or stripes, with the thresholds drawn on them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import HorizontalRule, Line, Mark, Points, Text, VerticalRule, band, joined
from fragui.charts.parts import inks_for
from fragui.core.checks import attempt, counted
from fragui.fitting.analyses.cloud import Cloud
from fragui.fitting.analyses.fitter import Fitter
from fragui.fitting.analyses.ida import IdaCurves
from fragui.fitting.analyses.responses import Responses
from fragui.studies.fit.figures.curves import log_axis

_MOST_POINTS, _MOST_CURVES = 3000, 200


def response_axis(runs: Responses) -> Axis:
    return Axis.of_response(runs.response_measure, runs.response_unit)


def runs_chart(fitter: Fitter) -> Chart:
    """Return all that no threshold changes."""
    return _ida_chart(fitter.curves) if fitter.data.kind == "ida" else _scatter_chart(fitter)


def with_thresholds(chart: Chart, fitter: Fitter, named: Mapping[str, float]) -> Chart:
    limits = np.array([t if np.isfinite(t) else np.nan for t in named.values()])
    inks, names = inks_for(list(named)), list(named)
    style: dict[str, Any] = {"color": inks, "backdrop": colors.PAPER}
    marks: list[Mark]
    if fitter.data.kind != "ida":
        marks = [
            HorizontalRule(limits, color=inks, width=2),
            Text(chart.spans()[0][1], limits, names, align="right", offset=(-4, 10), **style),
        ]
    else:
        every = slice(None, None, 1 + fitter.runs.records // _MOST_CURVES)
        marks = [VerticalRule(limits, color=inks, width=2)]
        for limit, ink in zip(limits, inks, strict=True):
            capacity, failed = fitter.curves.crossings(np.nan_to_num(limit, nan=np.inf))
            marks.append(
                Points(limit, np.where(failed, capacity, np.nan)[every], size=5, color=ink)
            )
        heights = chart.spans()[1][1] * (0.04 + 0.06 * (np.arange(len(names)) % 2))
        marks.append(Text(limits, heights, names, offset=(4, 0), **style))
    return replace(chart, marks=[*chart.marks, *marks])


def _scatter_chart(fitter: Fitter) -> Chart:
    runs, is_cloud = fitter.runs, fitter.data.kind == "cloud"
    shown = np.arange(len(runs.intensity)) % (1 + len(runs.intensity) // _MOST_POINTS) == 0
    low, high = span_of(runs.standing if len(runs.standing) else [1.0], log=True)
    top, x_span = 1.5 * high, span_of(runs.intensity, log=True)
    ignored = fitter.cloud.ignored & is_cloud
    marks: list[Mark] = []
    if is_cloud and (line := attempt(lambda: fitter.cloud.line)):
        x, (intercept, slope, sigma) = np.array(x_span), line.values
        median = np.exp(intercept) * x**slope
        marks.append(
            band(
                x,
                median / np.exp(sigma),
                median * np.exp(sigma),
                color=colors.FALL,
                label="16 to 84%",
            )
        )
        marks.append(Line(x, median, color=colors.FALL, label="Median"))
    sorts: dict[str, tuple[Any, Any, dict[str, Any]]] = {
        "Run": (~runs.collapsed & ~ignored, runs.response, {"color": colors.MUTED, "size": 6}),
        "Ignored": (ignored, runs.response, {"color": colors.FAINT, "size": 6}),
        "Collapsed": (
            runs.collapsed,
            np.full(len(shown), top),
            {"size": 9, "marker": "triangle", "alpha": 0.7},
        ),
    }
    for label, (rows, y, style) in sorts.items():
        if rows.any():
            marks.append(
                Points(runs.intensity[rows & shown], y[rows & shown], label=label, **style)
            )
    if not is_cloud and runs.collapsed.any():
        levels, counts = np.unique(runs.intensity[runs.collapsed], return_counts=True)
        marks.append(Text(levels, top, [f"{n:,}" for n in counts], offset=(6, 0), size=11))
    collapses = f", {runs.collapsed.sum():,} collapsed" * bool(runs.collapsed.any())
    return Chart(
        f"{counted(len(shown), 'run')}{collapses}",
        log_axis(Axis.of(runs), x_span),
        log_axis(response_axis(runs), (low, 1.3 * top)),
        marks,
        legend="bottom_right",
    )


def response_reach(runs: Responses) -> float:
    """Return a response that leaves out only the few that ran away."""
    stood = runs.standing
    return float(min(stood.max(), 2 * np.quantile(stood, 0.9))) if stood.any() else 1.0


def _ida_chart(curves: IdaCurves) -> Chart:
    runs, reach = curves.runs, span_of([0, response_reach(curves.runs)])[1]
    every = slice(None, None, 1 + runs.records // _MOST_CURVES)
    x, y, fell = curves.response[every], curves.intensity[every], curves.collapses[every, None]
    # A collapse goes up to its own run's intensity, and is flat from there.
    x = np.where(np.isinf(x), np.where(np.isinf(x), 0, x).max(axis=1, keepdims=True), x)
    x, y = (
        np.hstack([x, np.where(fell, np.maximum(3 * reach, x[:, -1:]), np.nan)]),
        np.hstack([y, y[:, -1:]]),
    )
    grid = reach * np.linspace(0.02, 1, 60) ** 1.5
    lower, middle, upper = np.pad(
        curves.percentiles(grid, np.array([0.16, 0.5, 0.84])), ((0, 0), (1, 0))
    )
    grid = np.r_[0, grid]
    marks = [
        Line(*joined(x, y), color=colors.FAINT, width=0.8, label="Record"),
        Line(grid, middle, label="50%"),
        Line(*joined(grid, [lower, upper]), width=1.5, dash="dashed", label="16 and 84%"),
    ]
    some = f", of which {len(x):,} are drawn" * (len(x) < runs.records)
    return Chart(
        f"IDA curves of {counted(runs.records, 'record')}{some}",
        replace(response_axis(runs), span=(0, reach)),
        Axis.of(runs, span=span_of([0, 1.1 * curves.intensity.max()])),
        marks,
        legend="above",
    )


def residual_chart(cloud: Cloud) -> Chart:
    runs, sigma = cloud.runs, cloud.line.values[2]
    every = slice(None, None, 1 + len(cloud.residuals) // _MOST_POINTS)
    x, span = runs.intensity[cloud.stood], span_of(runs.intensity, log=True)
    marks = [
        band(span, -sigma, sigma, color=colors.FALL, label="± σ"),
        HorizontalRule(0.0, color=colors.FALL, width=2),
        Points(
            x[every], cloud.residuals[every], size=6, color=colors.MUTED, label="Run that stood"
        ),
    ]
    return Chart(
        "Residuals: they should scatter evenly about 0",
        log_axis(Axis.of(runs), span),
        Axis("ln response less its fitted median", name="residual"),
        marks,
    )
