"""`to_frame`, `plot` and the HTML of every model, hazard and result."""

import inspect
import math
import pickle
import re
from functools import cache, partial
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
import surface
from bokeh.document import Document
from gallery import OPTIONS, gallery
from scipy.stats import norm

import fragui
from fragui import DamageStates, Fragility, HazardCurves, InputError
from fragui.core.checks import attempt
from fragui.core.presentable import Presentable
from fragui.plots.displays import DISPLAYS, display_of

pytestmark = pytest.mark.filterwarnings("ignore::fragui.Notice")
AWKWARD = "<img src=x onerror=alert(1)> $$x$$"
WALL = Fragility(0.5, 0.4, measure="PGA", unit="g")
# G = 1e-4 x⁻² and 1e-4 x⁻³, on which λ = G(θ) exp(k²β²/2).
SITES = HazardCurves(
    [1e-3, 1e3], [[1e2, 1e-10], [1e5, 1e-13]], names=["Flat", "Steep"], measure="PGA", unit="g"
)
RATES = [1e-4 * 0.5**-k * math.exp((k * 0.4) ** 2 / 2) for k in (2, 3)]
# These have no figure of their own: a survey shows what they predict.
SETTINGS = {
    *("Akkar2014", "Bindi2011", "Boore2014", "OpenQuakeModel", "GroundMotionModel"),
    *("EspositoIervolino", "JayaramBaker", "CorrelationModel", "Priors", "InputError", "Notice"),
}


@cache
def figures_of(name):
    value, figures = gallery()[name], {}
    display = display_of(value)
    for kind in display.kinds():
        takes = inspect.signature(getattr(display, f"plot_{kind}")).parameters
        options = {key: given for key, given in OPTIONS.items() if key in takes}
        if (name, kind) not in NOT_OFFERED:
            figures[kind] = value.plot(kind, **options)
    return figures


NOT_OFFERED = {
    ("TabulatedFragility", "tail"),
    ("TabulatedFragility", "family"),
    ("DamageStates", "family"),
}


def test_every_public_value_is_in_the_gallery():
    public = {
        kind.__name__
        for name, kind in surface.public_objects().items()
        if isinstance(kind, type) and not name.startswith("fragui.views")
    }
    assert public - SETTINGS <= set(gallery())
    assert all(any(isinstance(v, kind) for v in gallery().values()) for kind in DISPLAYS)
    assert all(issubclass(kind, Presentable) for kind in DISPLAYS)


def test_each_has_a_table_a_short_display_and_its_notices():
    for name, value in gallery().items():
        frame, markup = value.to_frame(), value._repr_html_()
        assert len(frame) > 0 and frame.columns.is_unique, name
        assert 2 <= markup.count("<tr>") <= 9, name
        for notice in getattr(value, "notices", ()):
            assert notice in frame.attrs["notices"], name
        assert markup.count("<b>Notice.</b>") == len(frame.attrs["notices"]), name
        assert type(pickle.loads(pickle.dumps(value))) is type(value)


def test_each_figure_has_named_dimensions_and_the_manual_lists_it():
    manual = (Path(__file__).parents[2] / "docs" / "library.md").read_text("utf-8")
    for name in gallery():
        rows = "".join(line for line in manual.splitlines() if re.match(rf"\|[^|]*`{name}`", line))
        for kind, figure in figures_of(name).items():
            assert f'`"{kind}"`' in rows, (name, kind)
            for element in figure.traverse(specs=[hv.Element]):
                names = {dimension.name for dimension in element.kdims}
                assert not names & {"x", "y", "z"}, (name, kind)


@pytest.mark.slow
def test_each_main_figure_needs_no_options_and_draws(caplog):
    for name, value in gallery().items():
        figure = value.plot().traverse(specs=[hv.Overlay])[0]
        assert hv.render(figure).renderers and not caplog.records, name


def test_a_risk_has_a_row_for_each_site_and_state_and_averages_nothing():
    risk = fragui.DamageRisk(DamageStates([WALL, Fragility(1.0, 0.4)]), SITES, years=50)
    frame = risk.to_frame().set_index(["site", "state"])
    assert frame.loc[("Steep", "DS1"), "rate"] == pytest.approx(RATES[1])
    assert frame.loc[("Flat", "DS2"), "rate"] == pytest.approx(RATES[0] / 4)
    assert frame.loc[("Flat", "DS1"), "probability"] == pytest.approx(-math.expm1(-50 * RATES[0]))
    assert f"at Flat: DS1 {-math.expm1(-50 * RATES[0]):.3g}," in repr(risk)
    dots = next(e for e in risk.plot() if e.label == "DS1")
    assert dots["probability"] == pytest.approx(-np.expm1(-50 * np.array(RATES)))


def test_results_that_are_only_numbers_keep_their_labels():
    details = fragui.failure_rate_details(WALL, SITES).to_frame()
    assert dict(zip(details["site"], details["rate"], strict=True)) == pytest.approx(
        {"Flat": RATES[0], "Steep": RATES[1]}
    )
    motions = fragui.risk_targeted_motion(SITES).to_frame().set_index("site")
    assert motions.loc["Flat", "unit"] == "g"
    assert motions.loc["Flat", "uniform_hazard"] == pytest.approx((-50e-4 / math.log(0.98)) ** 0.5)


def test_the_readers_take_the_tables_back():
    again = fragui.read_hazard(SITES.to_frame())
    assert (again.names, again.measure, again.unit) == (("Flat", "Steep"), "PGA", "g")
    assert fragui.failure_rate(WALL, again) == pytest.approx(RATES)
    model = gallery()["DamageStates"]
    assert fragui.read_fragility(model.to_frame()).select().states == model.states
    seen = gallery()["Observations"]
    (read,) = fragui.read_observations(seen.to_frame())
    assert (read.size, read.unit) == (30, "g")
    assert fragui.fit_fragility(read).medians == pytest.approx(fragui.fit_fragility(seen).medians)
    stripes = fragui.Observations.from_counts([0.25, 0.5, 1], [2, 5, 8], 10, measure="PGA")
    assert stripes.to_frame()["failures"].tolist() == [2, 5, 8]
    fit = fragui.fit_fragility(fragui.read_observations(stripes.to_frame()))
    assert fit.medians == pytest.approx([0.5])


def test_a_table_keeps_sampling_weights():
    seen = fragui.Observations.from_states([0.2, 0.4, 0.8], [0, 1, 1], weights=[1, 1, 4])
    assert seen.to_frame()["weight"].tolist() == pytest.approx([0.5, 0.5, 2])


def test_a_table_is_the_callers_own():
    fixed = gallery()["FixedFit"]
    fixed.to_frame().pop("mean")
    assert "mean" in fixed.parameters


def test_a_plot_slices_by_its_dimension_and_keeps_curves_apart():
    curve = WALL.plot().select(intensity=(0.25, 1.0)).get(0)
    (across,) = curve.kdims
    assert (across.name, across.label, across.unit) == ("intensity", "PGA", "g")
    assert 0.25 <= curve["intensity"].min() < curve["intensity"].max() < 1
    assert curve["probability"] == pytest.approx(norm.cdf(np.log(curve["intensity"] / 0.5) / 0.4))
    cities = fragui.demo.us_cities().plot().select(intensity=(0.01, 0.1)).get(0)
    assert len(cities.split()) == 30


def drawn(layout):
    return [figure for figure, *_ in hv.render(layout).children]


def test_plots_link_on_one_measure_and_a_log_axis_survives_it():
    other = Fragility(30, 0.4, measure="PGV", unit="cm/s")
    for pair in (WALL.plot() + SITES.plot(), SITES.plot() + WALL.plot()):
        first, second, third = drawn(pair + other.plot())
        assert first.x_range is second.x_range is not third.x_range
        assert first.x_range.start > 0


def test_a_plot_keeps_its_axes_when_composed_and_takes_new_options():
    figure = hv.render(SITES.plot() * hv.Scatter([(0.5, 1e-3)]))
    assert (figure.xaxis.axis_label, type(figure.y_scale).__name__) == ("PGA (g)", "LogScale")
    styled = WALL.plot().redim.range(intensity=(0.1, 2)).opts(hv.opts.Curve(color="red"))
    figure = hv.render(styled.opts(logx=True, width=300, title="Mine"))
    assert (figure.x_range.start, figure.x_range.end, figure.width) == (0.1, 2, 300)
    assert (figure.renderers[0].glyph.line_color, figure.title.text) == ("red", "Mine")


def test_a_plot_goes_into_several_documents_and_takes_the_users_formatter():
    figure = WALL.plot()
    for document in (Document(), Document()):
        document.add_root(shown := hv.render(figure))
        assert shown.yaxis.formatter.args == {"style": "percent"}
    assert hv.render(figure.opts(yformatter="%.2f")).yaxis.formatter.format == "%.2f"


def test_a_crowded_plot_keeps_its_legend_and_a_map_its_per_cent():
    survey, posterior = gallery()["Survey"], gallery()["Posterior"]
    (legend,) = hv.render(survey.plot("curves", name="A", posterior=posterior)).legend
    assert "True curves" in [item.label.value for item in legend.items]
    (bar,) = hv.render(gallery()["DamageRisk"].plot("map", state=0)).right
    assert bar.formatter.args == {"style": "percent"}


def test_users_text_stays_text():
    model = DamageStates([Fragility(0.5, 0.4, name=AWKWARD)], id=AWKWARD, notices=(AWKWARD,))
    site = HazardCurves([0.01, 10], [1, 1e-6], names=[AWKWARD])
    for value in (model, site, fragui.DamageRisk(model, site)):
        assert "<img" not in value._repr_html_() and "&lt;img" in value._repr_html_()
        assert "$$" not in hv.render(value.plot()).title.text


def test_the_display_of_a_national_grid_reads_only_its_first_sites():
    grid = HazardCurves([0.1, 1], np.outer(np.arange(1, 50_001), [1e-6, 1e-8]))
    assert "8 of 50,000 rows" in grid._repr_html_()


@pytest.mark.parametrize(
    ("kind", "options", "told"),
    [
        ("pie", {}, "has no figure 'pie'. It has sites and map"),
        ("map", {"colour": 1}, "takes state: .* 'colour'"),
        ("map", {}, "Choose it, as in state='slight'"),
        ("map", {"state": "ruin"}, "no state 'ruin'"),
        ("map", {"state": 9}, "no state '9'"),
    ],
)
def test_a_wrong_figure_or_option_lists_the_right_ones(kind, options, told):
    with pytest.raises(InputError, match=told):
        gallery()["DamageRisk"].plot(kind, **options)


def test_a_widget_gives_the_figures_of_any_tab():
    explorer = fragui.views.RiskExplorer(WALL, SITES["Flat"])
    target = next(
        figure for figure in explorer.plot("Target") if figure.get(0).kdims[0] == "median"
    )
    curve = next(iter(target.Curve))
    medians = curve["median"][curve["median"] > 0.1]
    expected = -np.expm1(-50 * RATES[0] * (medians / 0.5) ** -2)
    assert curve["probability"][-len(medians) :] == pytest.approx(expected, rel=1e-4)
    with pytest.raises(InputError, match="no tab 'Nowhere'"):
        explorer.plot("Nowhere")


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(fragui.views.__all__) - {"TornadoExplorer"}))
def test_every_tab_of_a_widget_has_public_figures_with_named_dimensions(name):
    widget = getattr(fragui.views, name)()
    tabs = getattr(widget._part, "offered_tabs", lambda: [None])()
    figures = [figure for tab in tabs for figure in attempt(partial(widget.plot, tab)) or ()]
    assert len(figures) >= max(len(tabs) - 2, 1)
    for figure in figures:
        assert not {dimension.name for dimension in figure.get(0).kdims} & {"x", "y"}
