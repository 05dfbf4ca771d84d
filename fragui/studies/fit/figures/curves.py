"""The figure and the tables of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, round_values, span_of
from fragui.charts.evidence import labelled_points
from fragui.charts.marks import Dash, Line, Mark, Points, band, joined
from fragui.charts.table import ResultTable
from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates, in_unit
from fragui.core.fragility import Fragility
from fragui.core.measures import with_unit
from fragui.fitting.analyses.responses import Analyses
from fragui.fitting.evidence import Evidence
from fragui.fitting.goodness import GoodnessOfFit
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit, Intervals
from fragui.fitting.tally import tally

PROBABILITY_SPAN = (-0.02, 1.02)
_MOST_POINTS = 200
_DASHES: dict[str, Dash] = {"Prior": "dotted"}


def intensity_axis(data: Observations | Analyses, points: int = 120) -> tuple[Axis, Floats]:
    """Return an axis that holds the observations, logarithmic if they are far apart, and a grid."""
    shaken = data.intensity[data.intensity > 0]
    low, middle, high = np.quantile(shaken if len(shaken) else [1.0], [0, 0.5, 1])
    if high > 8 * middle:
        span = span_of([max(low, middle / 100), high], log=True)
        return Axis.of(data, span=span, log=True), np.geomspace(*span, points)
    span = span_of([0, 1.2 * high])
    return Axis.of(data, span=span), span[1] * np.linspace(0, 1, points) ** 1.5


def state_color(data: Observations, state: str) -> str:
    return colors.series(data.states.index(state))


def _observed(data: Observations, bins: bool) -> list[Points]:
    cells, single = tally(data, bins), len(data.states) == 1
    return [
        mark
        for k, state in enumerate(data.states)
        for mark in labelled_points(
            Evidence.of(cells, k + 1), colors.series(k), "Observed" if single else state
        )
    ]


def _chart(title: str, data: Observations, marks: Sequence[Mark]) -> Chart:
    outcome = "failure" if len(data.states) == 1 else "exceedance"
    vertical = Axis(
        f"Probability of {outcome}", name="probability", span=PROBABILITY_SPAN, style="percent"
    )
    return Chart(title, intensity_axis(data)[0], vertical, marks)


def observations_chart(data: Observations, *, bins: bool = False) -> Chart:
    return _chart("Observations, without a fit", data, _observed(data, bins))


def fit_chart(
    fit: Fit,
    *,
    level: float = 0.9,
    others: Mapping[str, DamageStates] | None = None,
    chosen: int | None = None,
) -> Chart:
    """Draw the observations, the curves and their bands, and `others` to compare with."""
    data, single = fit.observations, len(fit.observations.states) == 1
    x = intensity_axis(data)[1]
    (low, high), fitted = fit.band(x, level), fit.model.probability(x)
    marks: list[Mark] = []
    for k, state in enumerate(fit.states):
        ink, label = state_color(data, state), f"{100 * level:g}% band" if single else ""
        alpha = 0.14 if chosen is None else 0.2 if k == chosen else 0.07
        marks.append(band(x, low[:, k], high[:, k], color=ink, alpha=alpha, label=label))
        marks.append(Line(x, fitted[:, k], color=ink, label="Fitted curve" if single else state))
    marks += _observed(data, fit.bins)
    for name, model in (others or {}).items():
        curves = joined(x, in_unit(model, data.unit).probability(x).T)
        dash = _DASHES.get(name, "dashed")
        marks.append(Line(*curves, color=colors.MUTED, width=1.4, dash=dash, label=name))
    group = f" of {data.group}" if data.group else ""
    bands = f"Fitted curve{group} and its" if single else f"Fitted curves{group} and their"
    return _chart(f"{bands} {100 * level:g}% band{'' if single else 's'}", data, marks)


def probit_chart(fit: Fit) -> Chart:
    data = fit.observations
    inks = [state_color(data, state) for state in fit.states]
    return straightened_chart(
        [curve.lognormal for curve in fit.model], inks, _observed(data, fit.bins)
    )


def straightened_chart(
    curves: Sequence[Fragility], inks: Sequence[str], points: Sequence[Points]
) -> Chart:
    """Draw the data on axes where a lognormal curve is straight, so that a wrong shape shows."""
    span = span_of(np.concatenate([np.ravel(mark.x) for mark in points]), log=True)
    single, x = len(inks) == 1, np.array(span)
    marks: list[Mark] = [
        Line(x, np.log(x / c.median) / c.beta, color=ink, label="" if single else c.name)
        for c, ink in zip(curves, inks, strict=True)
    ]
    marks += [replace(mark, y=ndtri(np.asarray(mark.y, dtype=float))) for mark in points]
    ticks = {float(ndtri(p / 100)): f"{p}%" for p in (1, 5, 20, 50, 80, 95, 99)}
    return Chart(
        "On these axes a lognormal curve is straight",
        log_axis(Axis.of(curves[0]), span),
        Axis(
            "Probability (0% and 100% lie off the scale)",
            name="probit",
            span=(-2.8, 2.8),
            ticks=ticks,
        ),
        marks,
    )


def log_axis(axis: Axis, span: tuple[float, float]) -> Axis:
    """Mark 1, 2 and 5 on an axis of a decade or two, where the automatic ticks crowd to one end."""
    ticks = {value: f"{value:g}" for value in round_values(*span)}
    return replace(axis, span=span, log=True, ticks=ticks if 3 <= len(ticks) <= 9 else None)


def estimates_table(
    fit: Fit, intervals: Intervals, rival: tuple[str, Fit] | None = None
) -> ResultTable:
    unit = f" ({fit.model.unit})" if fit.model.unit else ""
    tail = 50 * (1 - intervals.level)
    low, high = f"{tail:.3g}%", f"{100 - tail:.4g}%"
    names = {
        "state": "State",
        "median": f"Median θ{unit}",
        "median_low": f"θ {low}",
        "median_high": f"θ {high}",
        "beta": "Dispersion β",
        "beta_low": f"β {low}",
        "beta_high": f"β {high}",
        "beta_u": "Suggested βu",
    }
    frame = fit.table(intervals)[list(names)].rename(columns=names)
    if rival is not None:
        name, other = rival
        for symbol, values in (("θ", other.medians), ("β", other.betas)):
            by_state = dict(zip(other.states, values, strict=True))
            frame[f"{symbol}, {name.lower()}"] = frame["State"].map(by_state)
    title = f"Estimates with {100 * intervals.level:g}% {intervals.method} intervals"
    formats = {c: ",.0f" for c in frame.columns if "θ" in c and _is_large(frame[c])}
    return ResultTable(title, frame, formats | {c: ".3f" for c in frame.columns if "β" in c})


def _is_large(values: pd.Series) -> bool:
    return bool(values.max() >= 1e4 and values.min() >= 10)


def errors_table(fit: Fit) -> ResultTable:
    (median, beta), robust = fit.standard_errors(), fit.standard_errors(robust=True)
    columns = {"Of θ": median, "Of θ, robust": robust[0], "Of β": beta, "Of β, robust": robust[1]}
    frame = pd.DataFrame({"State": fit.states, **columns})
    return ResultTable(
        "Standard errors", frame, {c: ",.0f" if frame[c].max() >= 1e3 else ".3g" for c in columns}
    )


def goodness_table(tests: Sequence[GoodnessOfFit]) -> ResultTable:
    def verdict(test: GoodnessOfFit) -> str:
        if np.isnan(test.p_value):
            return "Too few data"
        return "Poor fit" if test.notices else "Consistent"

    is_one_test = len({test.test for test in tests}) == 1
    first, statistic = ("State", tests[0].test) if is_one_test else ("Test", "Statistic")
    subjects = [
        t.test if not is_one_test else t.states[0] if len(t.states) == 1 else "All" for t in tests
    ]
    rows = [(s, t.statistic, t.p_value, verdict(t)) for s, t in zip(subjects, tests, strict=True)]
    frame = pd.DataFrame(rows, columns=[first, statistic, "p-value", "Verdict"])
    return ResultTable("Goodness of fit", frame, {statistic: ".3g", "p-value": ".2g"})


def bounds_in_words(low: float, high: float) -> str:
    if high == float("inf"):
        return f"above {with_unit(low, None)}" if low else "no bounds"
    return (
        f"{with_unit(low, None)} to {with_unit(high, None)}"
        if low
        else f"below {with_unit(high, None)}"
    )
