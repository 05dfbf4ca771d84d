"""What the Fit page says, asks and shows of a cloud, an IDA, stripes or component tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from fragui.charts.chart import Chart, round_step
from fragui.charts.table import ResultTable, percent
from fragui.core.checks import InputError, attempt
from fragui.core.measures import axis_label, with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.core.rates import probability_in
from fragui.fitting.analyses.fitter import Fitter
from fragui.fitting.analyses.responses import Onsets
from fragui.fitting.result import size_in_words
from fragui.models.parameters import thresholds_text
from fragui.studies.fit.figures import responses as figures
from fragui.studies.fit.figures.curves import bounds_in_words, goodness_table
from fragui.studies.fit.figures.runs import (
    residual_chart,
    response_axis,
    response_reach,
    runs_chart,
    with_thresholds,
)
from fragui.studies.fit.page.inputs import following_choice, following_select, subject_inputs
from fragui.studies.fit.state import FitStudy
from fragui.ui.actions import dragging
from fragui.ui.controls import NumberEntry, number, text_box, typed_number
from fragui.ui.screen import Screen
from fragui.ui.shared_inputs import site_input, smooth_input
from fragui.ui.slider import slider
from fragui.ui.style import columns, heading, rows, stack

_MOST_SLIDERS = 8
_CAPACITIES = (
    "They are fitted by their log moments, with exact intervals, or if any is censored by maximum "
    "likelihood, with profile intervals."
)
_METHODS = {
    "cloud": (
        "ln response is regressed on ln intensity, which gives P = Φ(ln(a xᵇ/threshold)/σ). With "
        "a collapse model that is for the runs that stood, a logistic curve Pc is fitted to all, "
        "and the curve is the table Pc + (1 − Pc) P (Jalayer et al. 2017). With censoring, a "
        "collapse is a response of at least the limit. Intervals and bands come from draws of "
        "the regressions. The plain count is a probit fit of the exceedances."
    ),
    "ida": (
        "A record's capacity is the lowest intensity at which its curve, straight between its "
        f"runs, reaches the threshold or collapses. Each record counts once. {_CAPACITIES}"
    ),
    "stripes": (
        "The runs that reach a threshold or collapse are counted in each stripe, and a lognormal "
        "curve is fitted by the binomial likelihood, with profile intervals."
    ),
    "onsets": f"The demands at the onset of each state are its capacities. {_CAPACITIES}",
}
_ADDED = (
    "Added dispersions combine with β as the root of the sum of squares, a threshold's after "
    "division by the slope b. The intervals are for sampling alone."
)


def method(study: FitStudy) -> str:
    return f"{_METHODS[study.analyses_kind]} {_ADDED}"


def answer(study: FitStudy) -> str:
    analysis, k, fit = study.responses, study.state_index, study.responses.fit
    subject, limit = (
        ", ".join(filter(None, (analysis.data.group, fit.states[k]))),
        fit.thresholds[k],
    )
    if np.isfinite(limit):
        subject += f" (from {limit:.4g}{_unit(study, ' ')})"
    bounds = bounds_in_words(*analysis.intervals.medians[k])
    median = f"{with_unit(fit.medians[k], fit.model.unit)} ({100 * study.level:g}%: {bounds})"
    sentence = f"For {subject}, the median is {median} and β is {fit.betas[k]:.3f}"
    if (site := study.site) is None:
        return f"{sentence}, from {size_in_words(analysis.data)}."
    chance = percent(probability_in(analysis.rates_at(site)[k].rates[0, 0], figures.YEARS))
    return f"{sentence}: {chance} in {figures.YEARS} years at {site.names[0]}."


def _unit(study: FitStudy, before: str = "") -> str:
    unit = getattr(study.data.runs, "response_unit", None)
    return "" if unit in (None, "ratio") else f"{before}{unit}"


def notices(study: FitStudy) -> list[Caveat]:
    analysis, site = study.responses, study.site
    # A test of shape refits hundreds of simulations, so it waits for the end of a drag.
    told = Caveats([*study.assumed, *analysis.notices(tested=not dragging.get())])
    if site is not None:
        told += analysis.fit.tail_notices(site)
        told += analysis.rates_at(site)[study.state_index].notices
    elif analysis.data.kind != "onsets":
        told.add(
            "no-result",
            f"There is no failure rate, since no hazard curve is on {axis_label(analysis.data)}. "
            "Drop a file of them here, or name the measure under Data.",
        )
    # How the table was read matters least, once it has been seen.
    return sorted(told, key=lambda notice: notice.code == "assumed-layout")


def facts(study: FitStudy) -> dict[str, str]:
    analysis = study.responses
    own, runs = analysis.settings, study.data.runs
    numbers = {
        "Collapse from": own.collapse_from,
        "Responses ignored below": own.ignore_below,
        "Dispersion of the thresholds": own.threshold_beta,
        "Modelling dispersion": own.model_beta,
    }
    return {
        "Response": response_axis(runs).label if runs else "",
        "Thresholds": thresholds_text(analysis.thresholds or ()),
        **{name: f"{value:g}" for name, value in numbers.items() if value},
        "Regression": analysis.regression_in_words if analysis.fitter.regresses else "",
        "Intervals and seed": f"{100 * study.level:g}%, {analysis.intervals.method}; {own.seed}",
        "Hazard curves": study.workspace.hazard.title if study.site else "",
    }


def main_chart(study: FitStudy) -> Chart:
    analysis = study.responses
    if isinstance(analysis.data, Onsets):
        return attempt(partial(figures.response_curves_chart, analysis)) or figures.unfitted_chart(
            analysis.data
        )
    # The added dispersions change nothing here.
    settings = analysis.settings._replace(threshold_beta=0.0, model_beta=0.0)
    fitter = analysis.memo["runs"](Fitter, analysis.data, settings)
    return with_thresholds(analysis.memo(runs_chart, fitter), fitter, analysis.named)


def check_chart(study: FitStudy) -> Chart:
    analysis = study.responses
    if analysis.fitter.regresses:
        return residual_chart(analysis.fitter.cloud)
    return figures.response_probit_chart(analysis)


def check_table(study: FitStudy) -> ResultTable:
    analysis = study.responses
    is_ranked = analysis.data.kind == "cloud" and len(getattr(analysis.data, "measures", ())) > 1
    return (figures.ranking_table if is_ranked else figures.response_errors_table)(analysis)


def goodness(study: FitStudy) -> ResultTable:
    if not (tests := study.responses.tests):
        raise InputError(
            "A censored line is not tested: the runs that stood lie below it by design."
        )
    return goodness_table(tests)


def thresholds_tab(screen: Screen, study: FitStudy) -> Any:
    def move_nearest(x: float, y: float) -> None:
        limits, value = (
            np.array(study.data.response_thresholds),
            x if study.analyses_kind == "ida" else y,
        )
        if value > 0 and np.isfinite(limits[0]):
            study.move_threshold(
                int(np.abs(np.log(limits / value)).argmin()), float(f"{value:.2g}")
            )

    runs = screen.chart(partial(main_chart, study), on_tap=move_nearest)
    curves = screen.chart(lambda: figures.response_curves_chart(study.responses))
    table = screen.table(lambda: figures.thresholds_table(study.responses, study.site))
    return rows(columns(runs, curves), table, shares=(1, 0))


def methods_tab(screen: Screen, study: FitStudy) -> Any:
    curves = screen.chart(lambda: figures.methods_chart(study.responses))
    table = screen.table(lambda: figures.methods_table(study.responses, study.site))
    nearest = screen.table(lambda: figures.lognormal_table(study.responses, study.site))
    return columns(curves, rows(table, nearest, shares=(1, 0)), shares=(1.2, 1))


def _threshold_slider(study: FitStudy, position: int) -> pn.Column:
    data = study.data

    def value() -> float:
        limits = [limit for limit in data.response_thresholds if np.isfinite(limit)]
        return limits[position] if position < len(limits) else 1.0

    def label() -> str:
        names = list(attempt(lambda: study.responses.named) or ())
        return f"{names[position] if position < len(names) else 'State'} begins at"

    def span() -> tuple[float, float, float]:
        runs = data.runs and data.runs.collapsing_from(study.collapse_from)
        reach = response_reach(runs) if runs else 1.0
        step = round_step(reach / 200)
        return step, step * np.ceil(reach / step), step

    item = NumberEntry(value, partial(study.move_threshold, position), label)
    return slider(data, "thresholds", span, unit=partial(_unit, study), follows=[study], item=item)


def inputs(screen: Screen, study: FitStudy) -> pn.Column:
    data = study.data

    def is_a(*kinds: str) -> Callable[[], bool]:
        return lambda: study.analyses_kind in kinds

    def has_slider(position: int) -> bool:
        return bool(position < np.isfinite(data.response_thresholds).sum())

    def methods() -> Any:
        fitter = study.responses.fitter
        if study.analyses_kind != "cloud":
            return None
        return {figures.METHOD_TITLES[name]: name for name in fitter.methods}, fitter.method

    def measures() -> Any:
        if not data.has_table or study.analyses_kind != "cloud":
            return None
        table, roles = data.table, data.columns.roles
        keys = {
            table.names[c]: table.key(c) for c in sorted(roles["intensity"] + roles["alternative"])
        }
        return (keys, table.key(roles["intensity"][0])) if keys else None

    def limit(name: str) -> pn.Column:
        def write(text: str) -> None:
            setattr(study, name, typed_number(text, _unit(study)))

        def shown() -> str:
            return f"{value:g}" if (value := getattr(study, name)) else ""

        return text_box(
            shown,
            write,
            study,
            label=study.param[name].label,
            placeholder="none",
            look="inline",
        )

    has_runs = is_a("cloud", "ida", "stripes")
    thresholds = stack(
        text_box(
            lambda: thresholds_text(data.response_thresholds),
            lambda text: setattr(data, "thresholds", text or None),
            data,
            label="Thresholds",
            placeholder="0.005, 0.02, collapse",
            look="beside",
        ),
        *(
            screen.when(partial(has_slider, k), partial(_threshold_slider, study, k))
            for k in range(_MOST_SLIDERS)
        ),
        gap=2,
    )
    return stack(
        heading("Fit"),
        screen.when(has_runs, thresholds),
        *subject_inputs(study),
        following_select(study, "Intensity", measures, partial(setattr, data, "intensity")),
        following_choice(study, "method", methods),
        screen.when(has_runs, limit("collapse_from")),
        screen.when(is_a("cloud"), limit("ignore_below")),
        screen.when(has_runs, slider(study, "threshold_beta", (0, 0.8, 0.01))),
        slider(study, "model_beta", (0, 0.8, 0.01)),
        screen.when(
            lambda: attempt(lambda: study.site) is not None,
            stack(site_input(screen), smooth_input(study.workspace), gap=3),
        ),
        screen.when(lambda: study.view == "Checks", number(study, "level")),
        gap=3,
    )
