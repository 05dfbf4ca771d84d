"""The curves and the tables of a fit to responses or onsets."""

from collections.abc import Sequence

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.evidence import evidence_points
from fragui.charts.marks import Dash, Line, Mark, Points, band, joined
from fragui.charts.table import Column, ResultTable, percent, table_of
from fragui.core.checks import Floats, InputError
from fragui.core.damage_states import Curve
from fragui.core.hazard import HazardCurves
from fragui.core.rates import exact_rates, on_hazard, probability_in
from fragui.fitting.analyses.cloud import Cloud
from fragui.fitting.analyses.fitter import Fitter, Settings
from fragui.fitting.analyses.responses import Analyses, Onsets
from fragui.fitting.analyses.states import StateFit
from fragui.fitting.evidence import Evidence
from fragui.fitting.tally import tally
from fragui.studies.fit.analysis.responses import ResponseAnalysis
from fragui.studies.fit.figures.curves import PROBABILITY_SPAN, straightened_chart
from fragui.studies.fit.figures.runs import runs_chart

METHOD_TITLES = {
    "least-squares": "Least squares",
    "collapse-model": "Collapse model",
    "censored": "Censored",
    "count": "Plain count",
}
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")
YEARS = 50


def _inks(analysis: ResponseAnalysis) -> list[str]:
    return [colors.series(list(analysis.named).index(name)) for name in analysis.fit.states]


def _frame(data: Analyses) -> tuple[Axis, Floats]:
    """A cloud's few strongest runs would squeeze its curves to one side."""
    top = np.quantile(data.intensity, 0.97 if data.kind == "cloud" else 1)
    span = span_of([0, 1.15 * top])
    return Axis.of(data, span=span), span[1] * np.linspace(0, 1, 70) ** 1.6


def _chart(title: str, data: Analyses, marks: Sequence[Mark]) -> Chart:
    vertical = Axis(
        "Probability of exceedance", name="probability", span=PROBABILITY_SPAN, style="percent"
    )
    return Chart(title, _frame(data)[0], vertical, marks, legend="bottom_right")


def _seen(part: StateFit) -> Evidence:
    return Evidence.of(tally(part.observations), 1)


def _band(part: StateFit, data: Analyses, level: float) -> Floats:
    return part.band(_frame(data)[1], level)


def _points(analysis: ResponseAnalysis) -> list[Points]:
    states = zip(analysis.each(_seen), _inks(analysis), analysis.fit.states, strict=True)
    return [mark for seen, ink, name in states for mark in evidence_points(seen, ink, name)]


def response_curves_chart(analysis: ResponseAnalysis) -> Chart:
    data, parts, x = analysis.data, analysis.parts, _frame(analysis.data)[1]
    marks: list[Mark] = []
    bands = analysis.each(_band, data, analysis.level)
    for part, (low, high), ink in zip(parts, bands, _inks(analysis), strict=True):
        marks.append(band(x, low, high, color=ink, alpha=0.14))
        marks.append(Line(x, part.curve.probability(x), color=ink, label=part.name))
    if any(part.added for part in parts):
        bare = joined(x, [part.bare.curve.probability(x) for part in parts])
        marks.append(
            Line(*bare, color=colors.MUTED, width=1.2, dash="dashed", label="Records alone")
        )
    return _chart(
        f"Curves, {100 * analysis.level:g}% bands and observed shares",
        data,
        [*marks, *_points(analysis)],
    )


def onsets_chart(data: Onsets) -> Chart:
    marks = [
        mark
        for k, (name, seen) in enumerate(data.demands.items())
        for mark in evidence_points(Evidence.of(tally(seen), 1), colors.series(k), name)
    ]
    return _chart("Onsets, without a fit", data, marks)


def response_probit_chart(analysis: ResponseAnalysis) -> Chart:
    curves = [part.bare.curve.lognormal for part in analysis.parts]
    return straightened_chart(curves, _inks(analysis), _points(analysis))


def methods_chart(analysis: ResponseAnalysis) -> Chart:
    x, marks = _frame(analysis.data)[1], list[Mark]()
    for (method, fit), dash in zip(analysis.by_method.items(), _DASHES, strict=False):
        marks.append(Line(np.nan, np.nan, dash=dash, label=METHOD_TITLES[method]))
        for curve in fit.model:
            ink = colors.series(list(analysis.named).index(curve.name))
            marks.append(Line(x, curve.probability(x), color=ink, dash=dash, width=1.8))
    return _chart("The same runs by each method", analysis.data, [*marks, *_points(analysis)])


def _theta(analysis: ResponseAnalysis) -> str:
    return f"θ ({analysis.data.unit})" if analysis.data.unit else "θ"


def _rate(curve: Curve, site: HazardCurves) -> float:
    return float(exact_rates(on_hazard(curve, site)[0], site)[0])


def methods_table(analysis: ResponseAnalysis, site: HazardCurves | None) -> ResultTable:
    rows = [
        (name, METHOD_TITLES[method], fit, fit.states.index(name))
        for name in analysis.named
        for method, fit in analysis.by_method.items()
        if name in fit.states
    ]
    curves = [fit.model[k] for *_, fit, k in rows]
    columns: dict[str, Column] = {
        "State": ([row[0] for row in rows], ""),
        "Method": ([row[1] for row in rows], ""),
        _theta(analysis): ([fit.medians[k] for *_, fit, k in rows], ".4g"),
        "β": ([fit.betas[k] for *_, fit, k in rows], ".3f"),
    }
    if site is not None:
        rates = [_rate(curve, site) for curve in curves]
        columns["λ (per yr)"] = (rates, ".2e")
    return table_of("By each method" + (f", at {site.names[0]}" if site else ""), columns)


def lognormal_table(analysis: ResponseAnalysis, site: HazardCurves | None) -> ResultTable:
    found = analysis.fit.columns(analysis.intervals)
    if "lognormal_misfit" not in found:
        raise InputError("These curves are lognormal as they are.")
    columns: dict[str, Column] = {
        "State": (found["state"], ""),
        _theta(analysis): (found["lognormal_median"], ".4g"),
        "β": (found["lognormal_beta"], ".3f"),
        "Largest misfit": (found["lognormal_misfit"], ".1%"),
    }
    if site is not None:
        pairs = [[_rate(curve.lognormal, site), _rate(curve, site)] for curve in analysis.fit.model]
        columns["Change in λ"] = ([a / b - 1 if b else np.nan for a, b in pairs], "+z.0%")
    return table_of("Nearest lognormal of each table", columns)


def thresholds_table(analysis: ResponseAnalysis, site: HazardCurves | None) -> ResultTable:
    fit, intervals, parts = analysis.fit, analysis.intervals, analysis.parts
    tail = 50 * (1 - analysis.level)
    low, high = f"{tail:.3g}%", f"{100 - tail:.4g}%"
    columns: dict[str, Column] = {"State": (fit.states, "")}
    if analysis.data.kind != "onsets":
        columns["Threshold"] = (fit.thresholds, lambda t: f"{t:.4g}" if t < np.inf else "–")
    columns |= {
        f"Median {_theta(analysis)}": (fit.medians, ".4g"),
        f"θ {low}": (intervals.medians[:, 0], ".3g"),
        f"θ {high}": (intervals.medians[:, 1], ".3g"),
    }
    if any(part.added for part in parts):
        columns["β records"] = ([part.bare.values[1] for part in parts], ".3f")
        if analysis.data.kind != "onsets":
            columns["β threshold"] = ([part.threshold_beta for part in parts], ".3f")
        columns["β model"] = ([part.model_beta for part in parts], ".3f")
        columns["β in all"] = (fit.betas, ".3f")
    else:
        columns["Dispersion β"] = (fit.betas, ".3f")
        columns[f"β {low}"] = (intervals.betas[:, 0], ".3f")
        columns[f"β {high}"] = (intervals.betas[:, 1], ".3f")
    title = f"Estimates by {fit.method_name}"
    if site is not None:
        found = np.array([[r.rates, r.low, r.high] for r in analysis.rates_at(site)])[..., 0, 0].T
        columns["λ (per yr)"] = (found[0], ".2e")
        for name, rates in zip((f"P in {YEARS} yr", f"P {low}", f"P {high}"), found, strict=True):
            columns[name] = (probability_in(rates, YEARS), percent)
        title += f", and the risk at {site.names[0]}"
    return table_of(title, columns)


def ranking_table(analysis: ResponseAnalysis) -> ResultTable:
    found = analysis.memo(Cloud.ranking, analysis.fitter.cloud)
    columns: dict[str, Column] = {
        "Measure": (found["measure"], ""),
        "Dispersion left, σ": (found["sigma"], ".3f"),
        "Slope b": (found["slope"], ".3f"),
        "β = σ/b": (found["beta"], ".3f"),
    }
    return table_of("Intensity measures, the best first", columns)


def response_errors_table(analysis: ResponseAnalysis) -> ResultTable:
    fit = analysis.fit
    median, beta = fit.standard_errors()
    columns: dict[str, Column] = {
        "State": (fit.states, ""),
        "Of θ": (median, ".3g"),
        "Of β": (beta, ".3g"),
        "Suggested βu": (fit.beta_u, ".3f"),
    }
    return table_of("Standard errors", columns)


def unfitted_chart(data: Analyses) -> Chart:
    return onsets_chart(data) if isinstance(data, Onsets) else runs_chart(Fitter(data, Settings()))
