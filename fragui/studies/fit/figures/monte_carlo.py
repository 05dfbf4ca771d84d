"""The liquefaction study's figures, each beside the uncertainty that the study leaves out."""

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Boxes, Line, Mark, Points, VerticalRule, band, joined
from fragui.charts.table import ResultTable
from fragui.core.checks import Floats, InputError
from fragui.core.measures import with_unit
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.studies.fit.figures.curves import PROBABILITY_SPAN, intensity_axis, state_color

SOURCES = {"intensity": "Uncertain intensity", "events": "Few events", "combined": "Both"}
_INKS = {"intensity": colors.FALL, "events": colors.LOW, "combined": colors.HIGH}
_BINS, _GRID = 24, 48


def band_chart(study: IntensityMonteCarlo, source: str, at: float | None = None) -> Chart:
    """Draw each state's mean ± 2 sd over one set of refits."""
    data = study.fit.observations
    axis, x = intensity_axis(data, _GRID)
    mean, deviation = getattr(study, source).moments(x)
    low, high = np.clip([mean - 2 * deviation, mean + 2 * deviation], 0, 1)
    marks: list[Mark] = [VerticalRule(at or np.nan, color=colors.MUTED, dash="dotted")]
    for k, state in enumerate(study.fit.states):
        ink = state_color(data, state)
        marks.append(band(x, low[:, k], high[:, k], color=ink, alpha=0.22))
        marks.append(Line(x, mean[:, k], color=ink, width=1.4, label=state))
    vertical = Axis("P, mean ± 2 sd", name="probability", span=PROBABILITY_SPAN, style="percent")
    named = source == "intensity" and len(study.fit.states) > 1
    return Chart(SOURCES[source], axis, vertical, marks, legend="top_left" if named else None)


def mean_band_chart(study: IntensityMonteCarlo, state: int) -> Chart:
    """Draw the confidence band of the mean inside the bands that say how well a curve is known."""
    axis, x = intensity_axis(study.fit.observations, _GRID)
    marks: list[Mark] = []
    for source, ink in (("combined", colors.LOW), ("intensity", colors.FALL)):
        reach = 2 * getattr(study, source).moments(x)[1][:, state]
        label = "± 2 sd, with few events too" if source == "combined" else "± 2 sd, intensity alone"
        marks.append(band(x, -reach, reach, color=ink, alpha=0.55, label=label))
    low, high = (bound[:, state] for bound in study.mean_band(x))
    label = "95% band of the mean: only Monte Carlo error"
    marks.append(
        band(x, (low - high) / 2, (high - low) / 2, color=colors.INK, alpha=1, label=label)
    )
    title = f"Width of each band: {study.fit.states[state]}"
    return Chart(
        title,
        axis,
        Axis("Probability less its mean", name="deviation", style="change"),
        marks,
        legend="above",
    )


def _density(values: Floats, x: Floats) -> Floats:
    """A Gaussian kernel estimate with Silverman's width, from a fine histogram."""
    counts, edges = np.histogram(values, 200)
    width = max(1.06 * values.std() * len(values) ** -0.2, 1e-9)
    z = (x[:, None] - (edges[1:] + edges[:-1]) / 2) / width
    return np.asarray(np.exp(-0.5 * z * z) @ counts / (len(values) * width * np.sqrt(2 * np.pi)))


def _box(values: Floats, y: float, half: float, ink: str) -> list[Mark]:
    """A box plot lying on its side: quartiles, whiskers to 1.5 of their range, and outliers."""
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75])
    inside = np.abs(values - (first + third) / 2) <= 2 * (third - first)
    outliers = np.sort(values[~inside])
    ends = [[values[inside].min(), first], [third, values[inside].max()]]
    return [
        Line(*joined(ends, y), color=ink, width=1.2),
        Boxes(first, third, y - half, y + half, color=ink),
        Line([median, median], [y - half, y + half], color=colors.PAPER, width=2),
        Points(outliers[:: 1 + len(outliers) // 60], y, color=ink, size=3, outline=None),
    ]


def _histogram(title: str, axis: Axis, values: Floats, x: Floats, density: Floats) -> Chart:
    counts, edges = np.histogram(values, _BINS)
    top = counts.max()
    expected = np.minimum(density * len(values) * (edges[1] - edges[0]), 1.12 * top)
    marks = [
        Boxes(edges[:-1], edges[1:], 0, counts, color=colors.FALL, alpha=0.45),
        Line(x, expected, color=colors.FALL, width=1.8),
        *_box(values, 1.24 * top, 0.06 * top, colors.FALL),
    ]
    return Chart(title, axis, Axis("Draws", name="draws", span=(0, 1.35 * top)), marks, legend=None)


def event_chart(study: IntensityMonteCarlo, event: int) -> Chart:
    """Draw one event's intensities as a histogram, with their true density and a box plot."""
    data, values = study.fit.observations, study.event_draws(event)
    name = data.labels[event] if data.labels else f"observation {event + 1}"
    x = np.linspace(values.min(), values.max(), 80)
    axis = Axis.of(data, span=span_of(values))
    return _histogram(f"Draws for {name}", axis, values, x, study.distribution.density(event, x))


def _probabilities(study: IntensityMonteCarlo, source: str, state: int, at: float) -> Floats:
    values: Floats = getattr(study, source).probability(at)[:, state]
    if np.isnan(values).all():
        raise InputError(f"No refit has a curve for {study.fit.states[state]!r}.")
    return values[~np.isnan(values)]


def _place(study: IntensityMonteCarlo, state: int, at: float) -> str:
    return f"{study.fit.states[state]} at {with_unit(at, study.fit.model.unit)}"


def probability_chart(study: IntensityMonteCarlo, state: int, at: float) -> Chart:
    """Draw the refits' probability at one intensity as a histogram and a box plot."""
    values = _probabilities(study, "intensity", state, at)
    x = np.linspace(values.min(), values.max(), 80)
    axis = Axis(
        "Probability, from uncertain intensity alone",
        name="probability",
        span=span_of(values),
        style="percent",
    )
    return _histogram(f"Refits: {_place(study, state, at)}", axis, values, x, _density(values, x))


def violin_chart(study: IntensityMonteCarlo, state: int, at: float) -> Chart:
    """Draw the probability at one intensity as a violin and a box for each set of refits."""
    marks: list[Mark] = []
    for row, source in enumerate(SOURCES):
        values = _probabilities(study, source, state, at)
        x = np.linspace(values.min(), values.max(), 60)
        density = _density(values, x)
        half = 0.42 * density / max(density.max(), 1e-300)
        marks.append(band(x, -row - half, -row + half, color=_INKS[source], alpha=0.5))
        marks += _box(values, -row, 0.07, colors.INK)
    names = {-float(row): name for row, name in enumerate(("Intensity", "Few events", "Both"))}
    return Chart(
        f"Probability of {_place(study, state, at)}",
        Axis("Probability", name="probability", style="percent"),
        Axis(name="row", span=(-2.55, 0.55), ticks=names),
        marks,
        legend=None,
    )


def spread_table(study: IntensityMonteCarlo, at: float) -> ResultTable:
    summary = study.summary(at)
    names = {
        "state": "State",
        "probability": "Fitted",
        "sd_intensity": "sd, intensity",
        "sd_events": "sd, few events",
        "sd_combined": "sd, both",
        "monte_carlo_error": "Monte Carlo error",
    }
    frame = pd.DataFrame({title: summary[key] for key, title in names.items()})
    failed = zip(*(summary[f"failed_{source}"] for source in SOURCES), strict=True)
    frame["Failed refits"] = ["{}, {}, {}".format(*counts) for counts in failed]
    formats = dict.fromkeys(list(names.values())[1:], ".3f") | {"Monte Carlo error": ".1e"}
    return ResultTable(f"Probability at {with_unit(at, study.fit.model.unit)}", frame, formats)
