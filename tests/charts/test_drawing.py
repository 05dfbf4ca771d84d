from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import GlyphRenderer
from hypothesis import given
from hypothesis import strategies as st

import fragui
from fragui.charts import marks
from fragui.charts.chart import Axis, Chart, ColorScale, span_of
from fragui.charts.image import to_image
from fragui.charts.live_figure import LiveFigure
from fragui.charts.overlay import to_overlay
from fragui.charts.report import Section, report_html
from fragui.studies.rotate.figures import site_table

AWKWARD = "<script>alert(1)</script> $\\frac$ $$x$$ {0}"
EFFECT = fragui.RotationEffect(fragui.Fragility(0.5, 0.4), fragui.demo.us_cities(), beta_u=0.2)


def every_mark(height=1.0, label=AWKWARD):
    return Chart(
        label,
        Axis(label, name="across", log=True),
        Axis(name="up", ticks={1.0: label}),
        [
            marks.Raster((1, 2), (0, 1), np.eye(2)),
            marks.band([1, 2], 0, 1, color="#0072b2", label="Band"),
            marks.Line([0, 1, 2], [0, height, 2], label=label),
            marks.Points([1, 2], [1, 2], values=[0, 1], hover={"Site": [label, "B"]}),
            marks.Boxes(1, [2, 3], 0, 1, color=["#000000", "#ffffff"], label="Bars"),
            marks.Text(1, 1, label),
            marks.Caption(1, label),
            marks.VerticalRule([1, 2], color=["#000000", "#ffffff"]),
            marks.HorizontalRule(1),
        ],
        scale=ColorScale(label, (0, 1), name="shade"),
    )


def test_a_live_figure_takes_new_data_but_not_a_new_look():
    figure = LiveFigure(every_mark())
    assert figure.can_show(every_mark(height=5), 1.0)
    assert not figure.can_show(every_mark(label="Other"), 1.0)
    top = figure.plot.y_range.end
    figure.feed(every_mark(height=5), hold_axes=True)
    (line,) = figure.plot.select({"name": AWKWARD, "type": GlyphRenderer})
    # Zero has no place on a log axis, and would blank the figure.
    np.testing.assert_array_equal(line.data_source.data["x"], [np.nan, 1, 2])
    assert (line.data_source.data["y"][1], figure.plot.y_range.end) == (5, top)
    figure.feed(every_mark(height=5))
    assert figure.plot.y_range.end > 5


def test_users_text_stays_text_in_files():
    svg = ElementTree.fromstring(to_image(every_mark(), "svg"))
    assert not [element for element in svg.iter() if element.tag.endswith("script")]
    assert to_image(every_mark(), "png").startswith(b"\x89PNG")
    sites = fragui.HazardCurves([0.01, 10], [1, 1e-6], names=[AWKWARD])
    table = site_table(fragui.RotationEffect(EFFECT.original, sites, beta_u=0.2))
    section = Section(AWKWARD, AWKWARD, {AWKWARD: AWKWARD}, "", [AWKWARD], [every_mark(), table])
    report = report_html(AWKWARD, [(AWKWARD, 1, AWKWARD, AWKWARD)], [section, section])
    assert "<script" not in report
    assert "<td>&lt;script&gt;alert(1)" in report


def test_every_mark_becomes_a_holoviews_element():
    assert len(hv.render(to_overlay(every_mark())).renderers) == 9


def test_public_plots_hold_the_results_and_compose():
    plots = fragui.plots
    bars = plots.rate_ratios(EFFECT).values()[1].dframe()
    assert (bars["ratio"] + bars["ratio_end"] - 2).mean() == pytest.approx(0.009677, abs=1e-6)
    figures = [
        plots.fragility_curves(EFFECT.original) * hv.Scatter([(0.4, 0.3)]),
        plots.rotated_curves(EFFECT.original, beta_u=0.2),
        plots.hazard_curves(EFFECT.hazard, site="Reno NV"),
        plots.error_map(EFFECT),
        plots.errors_by_pivot(EFFECT),
        plots.tornado_diagram(EFFECT.tornadoes()["ar"]),
    ]
    assert len(hv.render(hv.Layout(figures)).children) == 6


@given(st.lists(st.floats(-1e9, 1e9).filter(lambda x: x == 0 or abs(x) > 1e-200), min_size=1))
def test_a_span_holds_its_values(values):
    low, high = span_of(values)
    assert low <= min(values) <= max(values) <= high
    assert low < high
