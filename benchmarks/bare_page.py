"""The floor for the page benchmarks: one Panel slider feeding bare Bokeh figures.

python benchmarks/bare_page.py PORT FIGURES
"""

import sys

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure


def page():
    x = np.linspace(0.01, 2, 200)
    sources = [ColumnDataSource({"x": x, "y": x}) for _ in range(int(sys.argv[2]))]
    figures = [figure(width=400, height=320, x_range=(0, 2), y_range=(0, 4)) for _ in sources]
    for plot, source in zip(figures, sources, strict=True):
        plot.line("x", "y", source=source)
    slider = pn.widgets.FloatSlider(
        start=0.05, end=2, step=0.01, value=1, css_classes=["slider-bare"]
    )

    def update(event):
        with pn.io.hold():
            for source in sources:
                source.data = {"x": x, "y": x**event.new}

    slider.param.watch(update, "value")
    return pn.Column(slider, pn.Row(*figures))


if __name__ == "__main__":
    pn.serve({"/": page}, port=int(sys.argv[1]), address="127.0.0.1", show=False)
