"""How the stations' recordings depart from the ground-motion model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Line, Mark, Points, band
from fragui.charts.table import ResultTable
from fragui.core.measures import with_unit
from fragui.studies.survey.analysis import Misfit
from fragui.survey import Survey

_NEAREST_KM = 1


def residual_chart(survey: Survey) -> Chart:
    """Return recorded over predicted against distance. A good model leaves no trend."""
    table, misfit = survey.residuals(), Misfit.of(survey)
    distance, ratio = np.maximum(table["distance"], _NEAREST_KM), np.exp(table["residual"])
    reach = np.array(span_of([distance.min() / 1.2, distance.max() * 1.2], log=True))
    level, phi = np.exp(misfit.bias), np.exp(survey.stations["phi"].median())
    marks: list[Mark] = [
        band(reach, np.full(2, level / phi), np.full(2, level * phi), color=colors.ORIGINAL),
        Line(reach, [1, 1], color=colors.INK, width=1),
        Line(reach, [level, level], color=colors.ORIGINAL, dash="dashed", label="Average ± φ"),
    ]
    is_exact = (table["recorded_sd"] == 0).to_numpy()
    for own, label, marker, color in (
        (~is_exact, "Felt or uncertain", "circle", colors.ROTATED),
        (is_exact, "Station", "triangle", colors.INK),
    ):
        if own.any():
            stations = survey.stations[own]
            hover = {"Recorded": [with_unit(value, survey.unit) for value in stations["recorded"]]}
            if stations.index.dtype.kind not in "iu":
                hover["Name"] = list(map(str, stations.index))
            look = {"size": 7, "alpha": 0.8, "color": color, "label": label, "hover": hover}
            marks.append(Points(distance[own], ratio[own], marker=marker, **look))  # type: ignore[arg-type]
    source = "the rupture" if survey.rupture else "the buildings"
    return Chart(
        "Stations against the model",
        Axis(
            f"Distance from {source} (km)", name="distance", unit="km", span=tuple(reach), log=True
        ),
        Axis(
            "Recorded ÷ predicted", name="ratio", span=span_of([*ratio, 0.3, 3], log=True), log=True
        ),
        marks,
        legend="above",
    )


def misfit_table(misfits: Mapping[str, Misfit]) -> ResultTable:
    columns = ["Model", "Recorded ÷ predicted", "Scatter of ln", "Change at 10 × distance"]
    rows = [(name, np.exp(m.bias), m.scatter, np.exp(m.trend)) for name, m in misfits.items()]
    return ResultTable(
        "How each model fits the stations",
        pd.DataFrame(rows, columns=columns),
        dict.fromkeys(columns[1:], ".2f"),
    )
