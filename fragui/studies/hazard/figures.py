"""What was read from a hazard file, in the forms in which an engineer can check it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.basemap import map_chart, positions_of
from fragui.charts.chart import Chart
from fragui.charts.curves import hazard_chart
from fragui.charts.marks import Points
from fragui.charts.table import Column, ResultTable, percent, periods, table_of
from fragui.core import loglog
from fragui.core.hazard import HazardCurves
from fragui.core.measures import axis_label
from fragui.core.rates import probability_in

MOST_SITES_SHOWN = 5000
_AS_WRITTEN = "Number in the file"


def curves_chart(
    hazard: HazardCurves, site: int, *, as_written: bool, smooth: bool = False
) -> Chart:
    """Return one curve with its points, in front of the others."""
    levels, rates = hazard.curve(site)
    points = Points(levels, rates, color=colors.HAZARD, size=6)
    chart = hazard_chart(hazard, site, extra=(points,), smooth=smooth)
    return replace(chart, y=replace(chart.y, label=_AS_WRITTEN)) if as_written else chart


def _years(period: float) -> str:
    """
    >>> [_years(period) for period in (2.08, 474.56, 300_932_892, float("nan"))]
    ['2.1', '475', '3.01e+08', '–']
    """
    if np.isnan(period):
        return "–"
    return format(period, ".1f" if period < 100 else ",.0f" if period < 1e7 else ".2e")


def points_table(hazard: HazardCurves, site: int, *, as_written: bool) -> ResultTable:
    levels, rates = hazard.curve(site)
    read: dict[str, Column] = {
        "Annual rate": (rates, ".3e"),
        "Return period (yr)": (periods(rates), _years),
        "Chance in 50 yr": (probability_in(rates, 50), percent),
    }
    numbers = {_AS_WRITTEN: (rates, ".7g")} if as_written else read
    return table_of(
        f"Points of {hazard.names[site]}", {axis_label(hazard): (levels, ".4g"), **numbers}
    )


def sites_table(hazard: HazardCurves, *, as_written: bool) -> ResultTable:
    """Return the first sites, each with its motions at two return periods of building codes."""
    shown = hazard[:MOST_SITES_SHOWN] if len(hazard) > MOST_SITES_SHOWN else hazard
    frame = pd.DataFrame({"Site": list(shown.names)})
    unit = f" ({shown.unit})" if shown.unit else ""
    for years in () if as_written else (475, 2475):
        frame[f"{years:,}-yr level{unit}"] = loglog.levels_at(shown.levels, shown.rates, 1 / years)
    title = "Sites" if shown is hazard else f"The first {len(shown):,} of {len(hazard):,} sites"
    return ResultTable(title, frame, dict.fromkeys(frame.columns[1:], "#.3g"))


def sites_map(hazard: HazardCurves, site: int) -> Chart:
    x, y = positions_of(hazard)
    count = min(len(hazard), MOST_SITES_SHOWN)
    shown = np.sort(np.random.default_rng(0).choice(len(hazard), count, replace=False))
    many = count > 300
    marks = [
        Points(
            x[shown],
            y[shown],
            size=3 if many else 8,
            color=colors.MUTED,
            outline=None if many else colors.PAPER,
            hover={"Site": [hazard.names[index] for index in shown]},
        ),
        Points(x[[site]], y[[site]], size=13, color=colors.HAZARD),
    ]
    title = "Where the sites are" if count == len(hazard) else f"A sample of {count:,} sites"
    return map_chart(title, x, y, marks)
