"""The results of the Survey page."""

from dataclasses import replace
from functools import partial
from typing import Any

from fragui.charts.chart import Chart
from fragui.core.checks import InputError
from fragui.core.measures import with_unit
from fragui.studies.survey.figures import curves, maps, stations
from fragui.studies.survey.page.data import data_tab
from fragui.studies.survey.page.inputs import picker, settings_tab, typed
from fragui.studies.survey.state import SurveyStudy
from fragui.survey import Posterior, Survey
from fragui.ui.controls import checkbox
from fragui.ui.screen import Screen
from fragui.ui.style import columns, note, rows, side_by_side, stack

_WAITING = "The posterior shows here once the Bayesian fit has run."
_ACROSS = 3


def _posterior(study: SurveyStudy) -> Posterior:
    if (posterior := _latest(study)) is None:
        raise InputError(_WAITING)
    return posterior


def _latest(study: SurveyStudy) -> Posterior | None:
    return study.drafted or study.posterior


def _marked(study: SurveyStudy, result: Any) -> Any:
    """Return a chart or a table that holds the posterior, saying so if that is stale."""
    is_stale = study.stale and not study.drafted
    return replace(result, title=f"{result.title} (stale)") if is_stale else result


def _curves(study: SurveyStudy, name: str, **options: Any) -> Chart:
    has_curves = name in study.analysis.fixed.curves or name in study.survey.true_curves
    if not (has_curves or options.get("posterior")):
        raise InputError(" ".join(study.analysis.fixed_notices(name)))
    levels = curves.intensity_levels(study.analysis.prior)
    chart = curves.curves_chart(study.survey, name, levels, **options)
    return _marked(study, chart) if options.get("posterior") else chart


def _field(study: SurveyStudy, column: str, after: bool) -> Chart:
    posterior = _posterior(study) if after else _latest(study)
    chart = maps.field_map(study.survey, study.analysis.prior_map, posterior, column, after)
    return _marked(study, chart) if after else chart


def _overview(study: SurveyStudy, screen: Screen) -> Any:
    def both() -> Chart:
        fits = {"fixed": study.analysis.fixed, "posterior": _latest(study)}
        return _curves(
            study, study.shown_class, only=study.state_choices[study.shown_states], **fits
        )

    def after() -> Chart:
        """Until there is a posterior, its place shows whether the model suits the stations."""
        if not _latest(study) and len(study.survey.stations):
            return stations.residual_chart(study.survey)
        return _field(study, "median", True)

    fields = screen.chart(partial(_field, study, "median", False)), screen.chart(after)
    return columns(screen.chart(both), rows(*fields), shares=(1.2, 1))


def _stations(study: SurveyStudy, screen: Screen) -> Any:
    files = study.files
    choices = stack(
        checkbox(files, "felt_reports"),
        screen.when(lambda: files.has_rupture, typed(files, "stations_within", look="")),
    )
    about = screen.box(
        screen.text(lambda: study.analysis.misfit.in_words() if len(study.survey.stations) else ""),
        note("The fit corrects a model's average level, but not a trend with distance."),
        screen.when(lambda: study.has_own_files, choices),
    )
    table = screen.table(lambda: stations.misfit_table(study.analysis.misfits))
    chart = screen.chart(lambda: stations.residual_chart(study.survey))
    return rows(columns(chart, about, shares=(2.4, 1)), table, shares=(1.45, 1))


def _class_in(study: SurveyStudy, column: int) -> str | None:
    """Return the class in one column of the three that hold the chosen class."""
    if not (classes := study.classes):
        return None
    index = classes.index(study.shown_class) // _ACROSS * _ACROSS + column
    return classes[index] if index < len(classes) else None


def _class_chart(study: SurveyStudy, column: int, bayesian: bool) -> Chart:
    name = _class_in(study, column) or study.shown_class
    fit = {"posterior": _posterior(study)} if bayesian else {"fixed": study.analysis.fixed}
    title = f"{name}: {'Bayesian' if bayesian else 'fixed'}"
    return _curves(study, name, title=title, state_legend=False, **fit)


def _by_class(study: SurveyStudy, screen: Screen) -> Any:
    def pair(column: int) -> Any:
        cards = [screen.chart(partial(_class_chart, study, column, b)) for b in (False, True)]
        return screen.when(lambda: column == 0 or bool(_class_in(study, column)), rows(*cards))

    remarks = stack(screen.text(partial(_class_remarks, study), "note"))
    return rows(remarks, columns(*map(pair, range(_ACROSS))), shares=(0, 1))


def _class_remarks(study: SurveyStudy) -> str:
    remarks = ["The states run from DS1 on the left to the worst on the right."]
    if len(study.classes) > _ACROSS:
        remarks.append("Three classes show at a time: choose a class to see the others.")
    return " ".join([*remarks, *study.analysis.fixed_notices(study.shown_class)])


def _maps(study: SurveyStudy, screen: Screen) -> Any:
    def pair(after: bool) -> Any:
        return columns(*(screen.chart(partial(_field, study, c, after)) for c in ("median", "sd")))

    return rows(
        stack(screen.text(partial(_map_basis, study), "note")),
        *map(pair, (False, True)),
        shares=(0, 1, 1),
    )


def _map_basis(study: SurveyStudy) -> str:
    survey = study.survey
    if survey.sources.shakemap:
        return f"The prior is the ShakeMap's own, for {survey.sources.component} component."
    if survey.rupture is None:
        return "Triangles are stations. Between the sites, mean, τ and φ are interpolated."
    return (
        "Triangles are stations, and the outline or star is the rupture. The maps are for the "
        f"buildings' median Vs30 of {survey.buildings['vs30'].median():.0f} m/s."
    )


def _buildings(study: SurveyStudy, screen: Screen) -> Any:
    def given() -> tuple[Survey, Any, Posterior | None]:
        return study.survey, study.analysis.prior, _latest(study)

    where = screen.chart(
        lambda: maps.survey_map(study.survey, study.analysis.grid, study.shown_building),
        on_tap=study.select_nearest,
    )
    shaking = screen.chart(
        lambda: _marked(study, maps.building_chart(*given(), study.shown_building))
    )
    table = screen.downloads(lambda: _marked(study, maps.building_table(*given())))
    about = screen.box(
        screen.text(partial(_building_text, study)),
        note("Click the map to choose another building."),
        side_by_side(note("Ground motion at every building:"), table),
    )
    return columns(where, rows(shaking, about, shares=(1, 0)), shares=(1.5, 1))


def _building_text(study: SurveyStudy) -> str:
    row, survey, posterior = (study.shown_building, study.survey, _latest(study))
    building = survey.buildings.iloc[row]

    def belief(table: Any) -> str:
        median, sd = table[["median", "sd"]].iloc[row]
        return f"{with_unit(median, survey.unit)} (log sd {sd:.2f})"

    after = f", and with the damage {belief(posterior.buildings)}" if posterior else ""
    before = belief(study.analysis.prior)
    return (
        f"Building {row + 1:,} is of class {building['class']} and in state "
        f"{building['state']}. The prior ({maps.basis(survey)}) gives {before}{after}."
    )


def _diagnostics(study: SurveyStudy, screen: Screen) -> Any:
    def offered() -> dict[str, Any]:
        options = {curves.symbol(name): name for name in study.parameters}
        return {"options": options, "value": study.shown_parameter}

    def trace() -> Chart:
        chart = curves.trace_chart(_posterior(study), study.shown_class, study.shown_parameter)
        return _marked(study, chart)

    table = screen.table(
        lambda: _marked(
            study, curves.parameter_table(study.survey, study.analysis.fixed, _latest(study))
        ),
        sortable=True,
    )
    about = screen.box(
        screen.text(partial(_convergence, study)),
        picker(study, "Parameter", offered, partial(setattr, study, "parameter")),
    )
    return rows(columns(screen.chart(trace), about, shares=(2.4, 1)), table, shares=(1, 1.5))


def _convergence(study: SurveyStudy) -> str:
    if (posterior := _latest(study)) is None:
        return _WAITING
    table, (chains, draws, _) = posterior.parameters, posterior.betas.shape
    return (
        f"{'Converged' if posterior.converged else 'Not converged'}: {chains} chains of "
        f"{draws:,} draws, of which {posterior.divergences:,} diverged. The worst R-hat is "
        f"{table['rhat'].max():.3f} (at most 1.01 is needed: the chains agree), and the least "
        f"effective sample size is {table['ess'].min():,.0f} (400 is needed)."
    )


TABS = {
    "Overview": _overview,
    "Data": data_tab,
    "Stations": _stations,
    "By class": _by_class,
    "Shaking": _maps,
    "Damage": _buildings,
    "Diagnostics": _diagnostics,
    "Settings": settings_tab,
}
