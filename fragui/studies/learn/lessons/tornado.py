"""How a tornado is built, step by step."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable
from fragui.charts.tornado import tornado_chart
from fragui.core.rotation_effect import PORTER_BASELINE, SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado, TornadoBar
from fragui.demo.cities import us_cities
from fragui.studies.learn.lessons.common import ROTATION_CREDIT, WALL
from fragui.studies.learn.lessons.lesson import Lesson, Question, Scene, Slider, Words

# The baseline, then a low and a high run for each input.
_RUNS = 1 + 2 * len(PORTER_BASELINE)
STEP = Slider("step", "Step", 1, (1, _RUNS + 1, 1), hint="One run a step; the last step sorts")

_NAMES = {
    "median": "Median θ",
    "beta": "Dispersion βd",
    "beta_u": "Added uncertainty βu",
    "p": "Pivot p",
}


@cache
def _finished() -> Tornado:
    beta_u, p = PORTER_BASELINE["beta_u"], PORTER_BASELINE["p"]
    return RotationEffect(WALL, us_cities(), beta_u=beta_u, p=p).tornadoes()["ar"]


def _bars_at(step: int) -> list[TornadoBar]:
    """Return the bars in the order of the runs, with NaN for the runs that are still to come."""
    by_name = {bar.name: bar for bar in _finished().bars}
    return [
        replace(
            by_name[name],
            at_low=by_name[name].at_low if step >= 2 * number else np.nan,
            at_high=by_name[name].at_high if step > 2 * number else np.nan,
        )
        for number, name in enumerate(PORTER_BASELINE, 1)
    ]


class TornadoLesson(Lesson):
    key = "tornado"
    tab = "Tornado"
    title = "How a tornado is built"
    sliders = (STEP,)
    page = "Rotate"
    credit = ROTATION_CREDIT
    uses_cities = True

    def words(self) -> Words:
        first, second, *_ = _finished().bars
        question = Question(
            f"Rotating a curve changes its failure rate, averaged here over {len(us_cities())} US "
            "cities. Which of the four inputs sways that change the most?",
            tuple(_NAMES.values()),
            _NAMES[first.name],
            f"It swings the result by {100 * first.swing:.1f} percentage "
            f"points; {SYMBOLS[second.name]} comes next with {100 * second.swing:.1f}.",
        )
        return Words(
            question,
            "Go one step at a time. Each run adds a row to the table and half a bar.",
            (
                "Run the model once with every input at its baseline. Then set one input low, and "
                "then high, with the others at their baseline: the two results y are the ends of "
                "its bar. Sort the bars by length, and the input to worry about is on top.",
                f"It takes only {_RUNS} runs, and has limits to match. A bar is as long as the "
                "range that you chose for it (these are Porter's), and it shows nothing of what "
                "two inputs do together.",
            ),
            (r"\text{swing} = \left| y_{\text{high}} - y_{\text{low}} \right|",),
        )

    def scene(self, values: Mapping[str, Any]) -> Scene:
        step = values[STEP.name]
        bars, finished = _bars_at(step), _finished()
        so_far = finished if step > _RUNS else replace(finished, bars=tuple(bars))
        return Scene(
            _reading(step, bars), (_runs_table(bars), replace(_chart(so_far), x=_chart(finished).x))
        )


def _chart(tornado: Tornado) -> Chart:
    label = "Average change in failure rate"
    return tornado_chart(tornado, "The tornado", label, names=_NAMES, style="change")


def _reading(step: int, bars: list[TornadoBar]) -> str:
    baseline = _finished().baseline
    if step == 1:
        return f"Run 1: with every input at its baseline, the rate changes by {baseline:+.1%}."
    if step > _RUNS:
        order = ", ".join(SYMBOLS[bar.name] for bar in _finished().bars)
        return f"Last, sort the bars by their swing, the longest on top: {order}."
    bar = bars[step // 2 - 1]
    start = f"Run {step}: with only {SYMBOLS[bar.name]}"
    if step % 2 == 0:
        return f"{start} lowered, to {bar.low:g}, the rate changes by {bar.at_low:+.1%}."
    return f"{start} raised, to {bar.high:g}, the rate changes by {bar.at_high:+.1%}."


def _runs_table(bars: list[TornadoBar]) -> ResultTable:
    runs = [("Baseline", PORTER_BASELINE, _finished().baseline)]
    for bar in bars:
        for end, value, result in (("Low", bar.low, bar.at_low), ("High", bar.high, bar.at_high)):
            runs.append((f"{end} {SYMBOLS[bar.name]}", PORTER_BASELINE | {bar.name: value}, result))
    frame = pd.DataFrame(
        [(title, *inputs.values(), result) for title, inputs, result in runs],
        columns=["Run", "θ (g)", "βd", "βu", "p", "Change"],
    )
    formats = dict.fromkeys(frame.columns[1:], ".1f") | {"Change": "+.1%"}
    return ResultTable("The runs", frame.dropna(), formats)
