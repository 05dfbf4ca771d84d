"""Previews of the files whose own pages have no figure of them alone."""

from fragui.charts import colors
from fragui.charts.basemap import map_chart
from fragui.charts.chart import Axis, Chart
from fragui.charts.marks import Line, Points
from fragui.core.risk.demand import TabulatedDemand
from fragui.formats.survey.parts import SiteFile


def plain_chart(value: SiteFile | TabulatedDemand) -> Chart:
    if isinstance(value, TabulatedDemand):
        x, y = value.levels, value.medians
        marks = [Line(x, y, color=colors.ORIGINAL), Points(x, y, color=colors.ORIGINAL, size=6)]
        return Chart(
            "The median demand",
            Axis.of(value),
            Axis.of_response("Demand", value.demand_unit),
            marks,
        )
    frame = value.frame[:: 1 + len(value.frame) // 5000]
    x, y = (frame[name].to_numpy() for name in ("longitude", "latitude"))
    return map_chart("Where they are", x, y, [Points(x, y, color=colors.ORIGINAL, size=5)])
