"""The floor for the page benchmarks: one Panel slider feeding bare Bokeh figures.

python benchmarks/bare_page.py PORT FIGURES [--dynamic-map]
"""

import sys

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

X = np.linspace(0.01, 2, 200)


def fed_figures(slider, count):
    sources = [ColumnDataSource({"x": X, "y": X}) for _ in range(count)]
    figures = [figure(width=400, height=320, x_range=(0, 2), y_range=(0, 4)) for _ in sources]
    for plot, source in zip(figures, sources, strict=True):
        plot.line("x", "y", source=source)

    def update(event):
        with pn.io.hold():
            for source in sources:
                source.data = {"x": X, "y": X**event.new}

    slider.param.watch(update, "value")
    return figures


def dynamic_maps(slider, count):
    """The same figures, at their best: fixed axes, and one update of the page for each move."""
    import holoviews as hv
    import holoviews.plotting.bokeh

    stream = hv.streams.Stream.define("Power", power=1.0)()
    look = {"width": 400, "height": 320, "xlim": (0, 2), "ylim": (0, 4), "backend": "bokeh"}
    maps = [
        hv.DynamicMap(lambda power: hv.Curve((X, X**power)), streams=[stream]).opts(**look)
        for _ in range(count)
    ]

    def update(event):
        with pn.io.hold():
            stream.event(power=event.new)

    slider.param.watch(update, "value")
    return [pn.pane.HoloViews(curve, linked_axes=False, backend="bokeh") for curve in maps]


def page():
    slider = pn.widgets.FloatSlider(
        start=0.05, end=2, step=0.01, value=1, css_classes=["slider-bare"]
    )
    draw = dynamic_maps if "--dynamic-map" in sys.argv else fed_figures
    return pn.Column(slider, pn.Row(*draw(slider, int(sys.argv[2]))))


if __name__ == "__main__":
    pn.serve({"/": page}, port=int(sys.argv[1]), address="127.0.0.1", show=False)
