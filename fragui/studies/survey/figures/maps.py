"""A survey's maps (the paper's Figs. 2, 3 and 6), and the shaking at one building (Fig. 7)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.basemap import map_chart
from fragui.charts.chart import Axis, Chart, ColorScale, span_of
from fragui.charts.marks import Area, Line, Mark, Points, Raster
from fragui.charts.table import ResultTable
from fragui.core.measures import axis_label, with_unit
from fragui.studies.survey.figures.curves import flagged
from fragui.survey import Posterior, Rupture, Survey

_MOST_POINTS = 6000
_STOPS = {"median": colors.SEQUENTIAL, "sd": (colors.HIGH, colors.ORIGINAL, colors.LOW, "#f6cf7c")}
_PRIOR, _POSTERIOR = colors.ORIGINAL, colors.ROTATED


def basis(survey: Survey) -> str:
    """Return what the prior rests on, in two words."""
    if survey.sources.is_conditioned and not len(survey.stations):
        return "ShakeMap only"
    return "stations only" if len(survey.stations) else "model only"


def _east(longitudes: Any, grid: pd.DataFrame) -> Any:
    """Return longitudes on the grid's side of the date line."""
    middle = grid["longitude"].mean()
    return (np.asarray(longitudes) - middle + 180) % 360 + middle - 180


def _outlines(rupture: Rupture | None, grid: pd.DataFrame, color: str) -> list[Mark]:
    marks: list[Mark] = []
    for outline in rupture.outlines if rupture else ():
        east, north = np.transpose([*outline, outline[0]])
        east = _east(east, grid)
        if len(outline) == 1:
            marks.append(
                Points(east, north, marker="star", size=18, color=color, label="Epicentre")
            )
        else:
            marks.append(Line(east, north, color=color, width=1.6, label="Rupture"))
    return marks


def rupture_map(rupture: Rupture, corners: pd.DataFrame) -> Chart:
    corners = corners.assign(longitude=_east(corners["longitude"], corners[:1]))
    around = pd.concat([corners.min() - 0.3, corners.max() + 0.3], axis=1).T
    title = f"Rupture of magnitude {rupture.magnitude:g}"
    return _map(title, around, _outlines(rupture, corners, colors.INK), legend=None)


def _landmarks(survey: Survey, grid: pd.DataFrame, color: str) -> list[Mark]:
    marks = _outlines(survey.rupture, grid, color)
    if len(stations := survey.stations):
        recorded = [with_unit(value, survey.unit) for value in stations["recorded"]]
        marks.append(
            Points(
                _east(stations["longitude"], grid),
                stations["latitude"],
                marker="triangle",
                size=10,
                color=colors.PAPER,
                outline=colors.INK,
                label="Station",
                hover={"Recorded": recorded},
            )
        )
    return marks


def _map(title: str, grid: pd.DataFrame, marks: Sequence[Mark], **options: Any) -> Chart:
    return map_chart(title, grid["longitude"], grid["latitude"], marks, **options)


def _thinned(survey: Survey, most: int) -> pd.DataFrame:
    return survey.buildings.iloc[:: (len(survey.buildings) - 1) // most + 1]


def survey_map(survey: Survey, grid: pd.DataFrame, selected: int | None = None) -> Chart:
    """Return the rupture, the stations, and the buildings coloured by their damage."""
    shown = _thinned(survey, _MOST_POINTS)
    marks: list[Mark] = [
        Points(
            _east(own["longitude"], grid),
            own["latitude"],
            size=5,
            color=colors.series(state - 1) if state else colors.LOW,
            outline=None,
            label=f"DS{state}" if state else "No damage",
        )
        for state, own in shown.groupby("state")
    ]
    marks += _landmarks(survey, grid, colors.INK)
    if selected is not None:
        east, north = survey.buildings[["longitude", "latitude"]].iloc[selected]
        chosen = _east(east, grid), north
        marks.append(Points(*chosen, size=26, alpha=0.25, outline=colors.INK))
        marks.append(Points(*chosen, size=12, marker="diamond", label="Chosen"))
    sample = f" ({len(shown):,} of them shown)" if len(shown) < len(survey.buildings) else ""
    return _map(f"Surveyed buildings{sample}", grid, marks, legend="top_right")


def field_map(
    survey: Survey, prior: pd.DataFrame, posterior: Posterior | None, column: str, after: bool
) -> Chart:
    """Return the `median` or the `sd` on the grid of `prior`, before or `after` the damage.

    Both share one colour scale.
    """
    fields = [prior] if posterior is None else [prior, posterior.grid]
    highest = max(field[column].quantile(0.998) for field in fields)
    east, north = np.unique(prior["longitude"]), np.unique(prior["latitude"])
    x, y = ((1.5 * a[0] - 0.5 * a[1], 1.5 * a[-1] - 0.5 * a[-2]) for a in (east, north))
    values = fields[after][column].to_numpy().reshape(len(north), len(east))
    marks: list[Mark] = [Raster(x, y, values)]
    if after and column == "sd":
        shown = _thinned(survey, 2000)
        where = _east(shown["longitude"], prior), shown["latitude"]
        marks.append(Points(*where, size=1.5, alpha=0.4, outline=None))
    marks += _landmarks(survey, prior, colors.PAPER if column == "median" else colors.INK)
    what = "median" if column == "median" else "uncertainty"
    title = f"Posterior {what}: with the damage" if after else f"Prior {what}: {basis(survey)}"
    label = axis_label(survey) if column == "median" else f"Sd of ln {survey.measure}"
    return _map(
        flagged(title, posterior if after else None),
        prior,
        marks,
        scale=ColorScale(
            label,
            span_of([0, highest]),
            name=column,
            unit=survey.unit if column == "median" else None,
            stops=_STOPS[column],
        ),
        legend=None,
    )


def building_chart(
    survey: Survey, prior: pd.DataFrame, posterior: Posterior | None, row: int
) -> Chart:
    """Return the lognormal densities with the prior's and the posterior's median and sd."""
    building = survey.buildings.iloc[row]
    beliefs = [(f"Prior: {basis(survey)}", _PRIOR, prior.iloc[row])]
    if posterior is not None:
        beliefs.append(("Posterior: with the damage", _POSTERIOR, posterior.buildings.iloc[row]))
    scores = np.linspace(-3.5, 3.5, 71)
    marks: list[Mark] = []
    for label, color, belief in beliefs:
        levels = belief["median"] * np.exp(belief["sd"] * scores)
        density = np.exp(-0.5 * scores**2) / (belief["sd"] * np.sqrt(2 * np.pi))
        marks += [
            Area(levels, density, color=color, alpha=0.15),
            Line(levels, density, color=color, label=label),
            Points(belief["median"], density.max(), color=color),
        ]
    peak = 0.4 / min(belief["sd"] for *_, belief in beliefs)
    if "true_intensity" in building:
        truth = building["true_intensity"]
        marks.append(Line(truth, [0, 1.05 * peak], dash="dotted", label="True (simulated)"))
    return Chart(
        flagged(f"Shaking at building {row + 1:,}", posterior),
        Axis.of(survey, log=True),
        Axis("Density of the logarithm", name="density", span=span_of([0, 1.35 * peak])),
        marks,
    )


def building_table(survey: Survey, prior: pd.DataFrame, posterior: Posterior | None) -> ResultTable:
    motion = prior.rename(columns={"median": "prior_median", "sd": "prior_sd"})
    # By position: an index may repeat, and a posterior from a saved workspace has none.
    damage = {name: survey.buildings[name].to_numpy() for name in ("class", "state")}
    frame = (motion if posterior is None else posterior.buildings).assign(**damage)
    return ResultTable(flagged("Ground motion at the buildings", posterior), frame)
