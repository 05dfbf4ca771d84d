"""What the lessons say, against closed forms and independent sums."""

import json
import math
import re
from statistics import NormalDist
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fragui import Fragility
from fragui.charts.chart import Chart
from fragui.charts.live_figure import LiveFigure
from fragui.demo import us_cities
from fragui.demo.experiments import laboratory_fits, survey_with_map_error
from fragui.studies.learn.lessons.course import LESSONS, words_of
from fragui.studies.learn.page.export import lesson_html
from fragui.studies.learn.page.markup import explanation_markup

PHI = NormalDist().cdf
WALL = Fragility(0.5, 0.4)
each_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=list(LESSONS))


def defaults(lesson):
    return {slider.name: slider.default for slider in lesson.sliders}


def scene(key, **values):
    return LESSONS[key].scene(defaults(LESSONS[key]) | values)


def said(key):
    words = words_of(LESSONS[key])
    return " ".join([words.question.answer, *words.explanation])


def mark(chart, label):
    return next(item for item in chart.marks if item.label == label)


def seattle_failures(median, beta):
    """Return levels, and the rate of failures up to each, by a fine midpoint sum."""
    levels, rates = np.log(us_cities().curve("Seattle WA"))
    edges = np.linspace(levels[0], levels[-1], 4001)
    shakings = -np.diff(np.exp(np.interp(edges, levels, rates)))
    failing = stats.norm.cdf((edges[1:] + edges[:-1]) / 2, np.log(median), beta)
    return np.exp(edges[1:]), np.cumsum(failing * shakings, axis=-1)


def test_a_larger_beta_spares_walls_in_shaking_above_the_median():
    before, after = (PHI(math.log(1.5) / beta) for beta in (0.4, 0.8))
    assert after < before
    assert words_of(LESSONS["curve"]).question.correct == "Fewer"
    assert f"from {before:.0%} to {after:.0%}" in said("curve")
    assert f"θ × {math.exp(0.4):.2f}" in said("curve")

    shown = scene("curve", beta=0.8)
    assert f"makes {after:.0%} of the walls fail" in shown.reading
    assert np.isfinite(mark(shown.figures[0], "Fails").right).sum() == round(50 * after)


def test_a_wider_curve_costs_what_the_power_law_says():
    rates = {beta: math.exp(2 * beta**2) / 2500 for beta in (0.4, 0.6)}
    # On G = (x/θ)^−2, by parts, the failures below θ are exp(2β²) Φ(2β) − 1/2.
    below = {beta: 2500 * rate * PHI(2 * beta) for beta, rate in rates.items()}
    added = below[0.6] - below[0.4]
    saved = added - 2500 * (rates[0.6] - rates[0.4])
    assert f"{rates[0.6] / rates[0.4] - 1:.0%} more often" in said("wider")
    assert f"{added / saved:.1f} failures are added" in said("wider")

    shown = scene("wider", wider_beta=0.6)
    assert f"once in {round(1 / rates[0.6], -1):,.0f} years: 1.49 times" in shown.reading
    line = mark(shown.figures[1], "New β")
    assert np.trapezoid(line.y, np.log(line.x)) == pytest.approx(rates[0.6], rel=2e-3)


def test_the_pivot_falls_as_the_hazard_steepens():
    for slope in (1, 2, 3, 4.5):
        best = PHI(-slope * (math.hypot(0.4, 0.2) + 0.4) / 2)
        shown = scene("pivot", slope=slope)
        assert f"p* = {best:.1%} keeps the rate" in shown.reading
        assert mark(shown.figures[1], "Pivot").y == pytest.approx(best)
    assert "20% is right for k = 2.0, and 10% for k = 3.0" in said("pivot")


def test_the_tornado_grows_by_one_run_a_step_and_is_sorted_last():
    for step in range(1, 10):
        runs, chart = scene("tornado", step=step).figures
        halves = [mark(chart, label).left for label in ("Low value", "High value")]
        assert (len(runs.frame), np.isfinite(halves).sum()) == (step, step - 1)
    assert chart.marks[-1].text[0].startswith("Median")
    changes = runs.frame.set_index("Run")["Change"]
    assert changes[["Baseline", "Low p", "High p", "Low θ", "High θ"]].tolist() == pytest.approx(
        [0.009677, -0.03789, 0.1069, -0.0098, 0.0411], abs=1e-4
    )
    assert scene("tornado", step=10).figures[1].marks[-1].text[0].startswith("Pivot")
    assert "14.5 percentage points" in said("tornado")


def test_most_failures_come_from_shaking_below_the_median():
    levels, running = seattle_failures(1.0, 0.6)
    running /= running[-1]
    below = np.interp(1.0, levels, running)
    assert below > 0.75
    assert f"below θ causes {below:.0%}" in said("shaking")
    low, high = np.interp([0.1, 0.9], running, levels)
    assert f"from {low:.2f} to {high:.2f} g" in said("shaking")

    shown = scene("shaking", up_to=0.7)
    counted = np.interp(0.7, levels, running)
    assert f"causes {counted:.0%} of the failures" in shown.reading
    assert mark(shown.figures[2], "By band").top.sum() == pytest.approx(counted, abs=1e-3)


def test_laboratories_scatter_as_sampling_theory_says():
    medians, betas = laboratory_fits(WALL, 5)
    assert stats.kstest(np.log(medians / 0.5), stats.norm(0, 0.4 / 5**0.5).cdf).pvalue > 0.01
    assert stats.kstest(4 * (betas / 0.4) ** 2, stats.chi2(4).cdf).pvalue > 0.01

    rates = seattle_failures(medians[:, None], betas[:, None])[1][:, -1]
    low, high = np.quantile(rates / seattle_failures(0.5, 0.4)[1][-1], [0.05, 0.95])
    assert high / low > 3
    assert f"a factor of {high / low:.1f}" in said("observations")
    assert f"{low:.2f} to {high:.2f} times" in scene("observations", specimens=5).reading


@pytest.mark.parametrize("error", [0, 0.3, 0.8])
def test_the_maps_error_passes_for_dispersion(error):
    fit = survey_with_map_error(WALL, error).fit
    assert fit.betas[0] == pytest.approx(math.hypot(0.4, error), rel=0.05)
    assert fit.medians[0] == pytest.approx(0.5, rel=0.05)
    assert f"finds β = {fit.betas[0]:.2f}" in scene("survey", map_error=error).reading


@pytest.mark.parametrize("key", ["observations", "survey"])
def test_simulated_figures_say_so(key):
    assert all("simulated" in figure.title for figure in scene(key).figures)


@each_lesson
def test_a_slider_changes_only_data(lesson):
    """The exported file relies on it, and it keeps the axes still."""
    first = lesson.scene(defaults(lesson)).figures
    live = {n: LiveFigure(chart) for n, chart in enumerate(first) if isinstance(chart, Chart)}
    ranges = {item.name: st.sampled_from(item.positions()) for item in lesson.sliders}

    @settings(max_examples=15, deadline=None, derandomize=True)
    @given(st.fixed_dictionaries(ranges))
    def check(values):
        shown = lesson.scene(values)
        assert not re.search(r"\b(nan|inf)\b", shown.reading)
        for n, figure in live.items():
            chart = shown.figures[n]
            assert figure.can_show(chart, 1.0)
            assert (chart.title, chart.spans()) == (first[n].title, first[n].spans())

    check()


@each_lesson
def test_the_question_has_its_answer_and_the_equations_are_mathml(lesson):
    words = words_of(lesson)
    assert words.question.correct in words.question.options
    equations = re.findall(r"<math.*?</math>", explanation_markup(words))
    assert len(equations) == len(words.equations) > 0
    for equation in equations:
        assert "\\" not in "".join(ElementTree.fromstring(equation).itertext())


def test_the_export_keeps_a_typed_value_and_the_other_sliders():
    page = lesson_html(LESSONS["pivot"], {"slope": 2.25, "beta_u": 0.3})
    stored = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    start = int(re.search(r'type="range" [^>]*value="(\d+)"', page)[1])
    assert stored["labels"][start - 1 : start + 2] == ["2.2", "2.25", "2.3"]
    assert f"p* = {PHI(-2.25 * 0.9 / 2):.1%}" in stored["frames"][start]["reading"]
    assert "Added uncertainty βu: 0.3" in page
