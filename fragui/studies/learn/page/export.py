"""A lesson as one HTML file whose main slider works with no server and no network.

The file holds BokehJS, the live figures, and their data at each position of the slider. Its script
only swaps data, so none of the mathematics exists a second time.
"""

import json
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.util.paths import static_path

from fragui._files import ASSETS
from fragui._version import __version__
from fragui.charts.chart import Chart
from fragui.charts.live_figure import LiveFigure
from fragui.charts.table import ResultTable
from fragui.studies.learn.lessons.course import words_of
from fragui.studies.learn.lessons.lesson import Lesson, Scene
from fragui.studies.learn.page.markup import explanation_markup, prose
from fragui.ui.style import code

_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    # Bokeh compiles the function that writes an axis's numbers.
    "script-src 'unsafe-inline' 'unsafe-eval'"
)


def lesson_html(lesson: Lesson, values: Mapping[str, float], type_scale: float = 1.0) -> str:
    """Return the file. It opens at `values`, where all but the main slider then stay."""
    words, (main, *others) = words_of(lesson), lesson.sliders
    positions = sorted({*main.positions(), values[main.name]})
    scenes = [lesson.scene({**values, main.name: position}) for position in positions]
    start = positions.index(values[main.name])
    question = words.question
    content = {
        "labels": [main.text(position) for position in positions],
        "verdicts": [question.verdict(option) for option in question.options],
        "plots": [
            json_item(LiveFigure(figure, type_scale).plot) if isinstance(figure, Chart) else None
            for figure in scenes[start].figures
        ],
        **_frames(scenes),
    }
    options = "".join(
        f'<label><input type="radio" name="prediction" value="{index}"> {escape(option)}</label>'
        for index, option in enumerate(question.options)
    )
    fixed = "".join(
        f'<p class="note">{escape(other.label)}: {other.text(values[other.name])}</p>'
        for other in others
    )
    cards = "".join(
        f'<section class="card"><h3>{escape(figure.title)}</h3><div class="figure"></div></section>'
        for figure in scenes[start].figures
    )
    # No "<" may end the script element early.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", r"\u003c")
    return f"""<!DOCTYPE html>
<html lang="en" style="--type-scale: {type_scale:g}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(lesson.title)}</title><style>{_style()}</style></head><body>
<aside><h1>{escape(lesson.title)}</h1>
<h2>Predict</h2><p id="question">{prose(question.text)}</p>
<div role="radiogroup" aria-labelledby="question">{options}</div>
<h2>Try</h2><p>{escape(words.task)}</p>
<label for="slider"><b>{escape(main.label)}</b> <span id="value"></span></label>
<input id="slider" type="range" min="0" max="{len(positions) - 1}" value="{start}">
<p class="note">{escape(main.hint)}</p>{fixed}
<footer class="note">{escape(lesson.credit)} Made with fragui {__version__}.</footer></aside>
<main><p class="answer" role="status">{escape(scenes[start].reading)}</p>
<noscript><p>The slider and the figures need JavaScript.</p></noscript>
<div class="figures">{cards}</div>
<details class="card"><summary>Explanation</summary>{explanation_markup(words)}</details></main>
<script id="lesson" type="application/json">{data}</script>
<script>{_bokeh_script()}</script>
<script>{code("lesson_file")}</script>
</body></html>
"""


def _bokeh_script() -> str:
    """Bokeh's own `Resources` would add the addresses of Panel's scripts."""
    return str((static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8"))


def _style() -> str:
    names = ("theme", "text", "lesson", "lesson_file")
    sheets = ((ASSETS / "styles" / f"{name}.css").read_text(encoding="utf-8") for name in names)
    return "\n".join(sheets).replace(":host", ":root")


def _frames(scenes: list[Scene]) -> dict[str, Any]:
    """Return each scene's sentence and data. A column that recurs is stored once."""
    columns: list[list[Any]] = []
    places: dict[tuple[str, bytes], int] = {}

    def place(column: np.ndarray) -> int:
        key = (column.dtype.str, column.tobytes())
        if key not in places:
            places[key] = len(columns)
            columns.append([_shortened(value) for value in column.tolist()])
        return places[key]

    def data_of(figure: Chart | ResultTable) -> Any:
        if isinstance(figure, ResultTable):
            return figure.html()
        return [
            {name: place(column) for name, column in figure.columns(mark).items()}
            for mark in figure.placed(figure.spans()[0][0])
        ]

    frames = [
        {"reading": scene.reading, "figures": [data_of(figure) for figure in scene.figures]}
        for scene in scenes
    ]
    return {"frames": frames, "columns": columns}


def _shortened(value: Any) -> Any:
    """Five figures are far finer than a pixel. JSON has no NaN, so null stands for it."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.5g}") if value == value else None
