"""The tornado diagram."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from fragui.charts import colors
from fragui.charts.chart import Axis, Chart, span_of
from fragui.charts.marks import Boxes, Text, VerticalRule
from fragui.core.tornado import Tornado


def _short(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def tornado_chart(
    tornado: Tornado,
    title: str = "Tornado",
    label: str = "Result",
    *,
    names: Mapping[str, str] | None = None,
    style: Literal["number", "percent", "change"] = "number",
    legend: bool = True,
) -> Chart:
    """Return a bar for each input, from the baseline to its low and to its high result."""
    bars, centre = tornado.bars, tornado.baseline
    rows = -np.arange(len(bars), dtype=float)
    at_low, at_high = np.array([[bar.at_low, bar.at_high] for bar in bars]).reshape(-1, 2).T
    # Ends on the same side of the baseline would hide each other, so they share the row.
    same_side = (at_low - centre) * (at_high - centre) > 0
    middle = rows - 0.16

    def boxes(ends: Any, below: Any, above: Any, color: str, label: str) -> Boxes:
        left, right = np.minimum(ends, centre), np.maximum(ends, centre)
        return Boxes(left, right, middle - below, middle + above, color=color, label=label)

    span = span_of(np.r_[at_low, at_high, centre])
    # The names are marks, not ticks: new ticks would make the browser lay the page out again.
    captions = [
        f"{(names or {}).get(bar.name, bar.name)}: {_short(bar.low)} to {_short(bar.high)}"
        for bar in bars
    ]
    # Beside the baseline, on the side that has more room.
    is_left = centre - span[0] > span[1] - centre

    def names_on(left: bool) -> Text:
        place = centre if left == is_left else np.nan
        look: Any = {"align": "right", "offset": (-5, 0)} if left else {"offset": (5, 0)}
        return Text(place, rows + 0.3, captions, **look)

    marks = [
        boxes(at_low, np.where(same_side, 0, 0.22), 0.22, colors.LOW, "Low value"),
        boxes(at_high, 0.22, np.where(same_side, 0, 0.22), colors.HIGH, "High value"),
        VerticalRule(centre, color=colors.ROTATED, width=1.3, label="Baseline"),
        names_on(True),
        names_on(False),
    ]
    return Chart(
        title,
        Axis(label, name="result", span=span, style=style),
        Axis(name="row", span=(0.45 - len(bars), 0.6), style="hidden"),
        marks,
        legend="above" if legend else None,
    )
