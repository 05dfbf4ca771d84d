"""The results of the Survey page."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from fragui.charts.chart import Chart
from fragui.core.checks import InputError
from fragui.core.measures import with_unit
from fragui.studies.survey.figures import curves, maps
from fragui.studies.survey.page.inputs import picker, settings_tab
from fragui.studies.survey.state import SurveyStudy
from fragui.survey import Posterior, Survey
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, note, rows, side_by_side, stack

_WAITING = "The posterior shows here once the Bayesian fit has run."
_ACROSS = 3


class SurveyTabs:
    def __init__(self, study: SurveyStudy) -> None:
        self._study = study

    def builders(self) -> Mapping[str, Builder]:
        return {
            "Overview": self._overview,
            "By class": self._by_class,
            "Shaking": self._maps,
            "Damage": self._buildings,
            "Diagnostics": self._diagnostics,
            "Settings": partial(settings_tab, study=self._study),
        }

    def _posterior(self) -> Posterior:
        if self._study.posterior is None:
            raise InputError(_WAITING)
        return self._study.posterior

    def _marked(self, result: Any) -> Any:
        """Return a chart or a table that holds the posterior, saying so if that is stale."""
        return replace(result, title=f"{result.title} (stale)") if self._study.stale else result

    def _curves(self, name: str, **options: Any) -> Chart:
        levels = curves.intensity_levels(self._study.analysis.prior)
        chart = curves.curves_chart(self._study.survey, name, levels, **options)
        return self._marked(chart) if options.get("posterior") else chart

    def _field(self, column: str, after: bool) -> Chart:
        posterior = self._posterior() if after else self._study.posterior
        chart = maps.field_map(
            self._study.survey, self._study.analysis.prior_map, posterior, column, after
        )
        return self._marked(chart) if after else chart

    def _overview(self, screen: Screen) -> Any:
        study = self._study

        def both() -> Chart:
            fits = {"fixed": self._study.analysis.fixed, "posterior": study.posterior}
            return self._curves(
                study.shown_class, only=study.state_choices[study.shown_states], **fits
            )

        fields = [screen.chart(partial(self._field, "median", after)) for after in (False, True)]
        return columns(screen.chart(both), rows(*fields), shares=(1.2, 1))

    def _class_in(self, column: int) -> str | None:
        """Return the class in one column of the three that hold the chosen class."""
        if not (classes := self._study.classes):
            return None
        index = classes.index(self._study.shown_class) // _ACROSS * _ACROSS + column
        return classes[index] if index < len(classes) else None

    def _class_chart(self, column: int, bayesian: bool) -> Chart:
        name = self._class_in(column) or self._study.shown_class
        fit = (
            {"posterior": self._posterior()} if bayesian else {"fixed": self._study.analysis.fixed}
        )
        title = f"{name}: {'Bayesian' if bayesian else 'fixed intensities'}"
        return self._curves(name, title=title, state_legend=False, **fit)

    def _by_class(self, screen: Screen) -> Any:
        def pair(column: int) -> Any:
            cards = [screen.chart(partial(self._class_chart, column, b)) for b in (False, True)]
            return screen.when(lambda: column == 0 or bool(self._class_in(column)), rows(*cards))

        remarks = stack(screen.text(self._class_remarks, "note"))
        return rows(remarks, columns(*map(pair, range(_ACROSS))), shares=(0, 1))

    def _class_remarks(self) -> str:
        remarks = ["The states run from DS1 on the left to the worst on the right."]
        if len(self._study.classes) > _ACROSS:
            remarks.append("Three classes show at a time: choose a class to see the others.")
        return " ".join([*remarks, *self._study.analysis.fixed_notices(self._study.shown_class)])

    def _maps(self, screen: Screen) -> Any:
        def pair(after: bool) -> Any:
            return columns(
                *(screen.chart(partial(self._field, c, after)) for c in ("median", "sd"))
            )

        return rows(
            stack(screen.text(self._map_basis, "note")), *map(pair, (False, True)), shares=(0, 1, 1)
        )

    def _map_basis(self) -> str:
        survey = self._study.survey
        if survey.rupture is None:
            return "Triangles are stations. Between the sites, mean, τ and φ are interpolated."
        return (
            "Triangles are stations, and the outline or star is the rupture. The maps are for the "
            f"buildings' median Vs30 of {survey.buildings['vs30'].median():.0f} m/s."
        )

    def _buildings(self, screen: Screen) -> Any:
        study = self._study

        def given() -> tuple[Survey, Any, Posterior | None]:
            return self._study.survey, study.analysis.prior, study.posterior

        where = screen.chart(
            lambda: maps.survey_map(self._study.survey, study.analysis.grid, study.shown_building),
            on_tap=study.select_nearest,
        )
        shaking = screen.chart(
            lambda: self._marked(maps.building_chart(*given(), study.shown_building))
        )
        table = screen.downloads(lambda: self._marked(maps.building_table(*given())))
        about = screen.box(
            screen.text(self._building_text),
            note("Click the map to choose another building."),
            side_by_side(note("Ground motion at every building:"), table),
        )
        return columns(where, rows(shaking, about, shares=(1, 0)), shares=(1.5, 1))

    def _building_text(self) -> str:
        row, survey, posterior = (
            self._study.shown_building,
            self._study.survey,
            self._study.posterior,
        )
        building = survey.buildings.iloc[row]

        def belief(table: Any) -> str:
            median, sd = table[["median", "sd"]].iloc[row]
            return f"{with_unit(median, survey.unit)} (log sd {sd:.2f})"

        after = f", and with the damage {belief(posterior.buildings)}" if posterior else ""
        before = belief(self._study.analysis.prior)
        return (
            f"Building {row + 1:,} is of class {building['class']} and in state "
            f"{building['state']}. The stations alone give {before}{after}."
        )

    def _diagnostics(self, screen: Screen) -> Any:
        study = self._study

        def offered() -> dict[str, Any]:
            options = {curves.symbol(name): name for name in study.parameters}
            return {"options": options, "value": study.shown_parameter}

        def trace() -> Chart:
            chart = curves.trace_chart(self._posterior(), study.shown_class, study.shown_parameter)
            return self._marked(chart)

        table = screen.table(
            lambda: self._marked(
                curves.parameter_table(
                    self._study.survey, self._study.analysis.fixed, study.posterior
                )
            ),
            sortable=True,
        )
        about = screen.box(
            screen.text(self._convergence),
            picker(study, "Parameter", offered, partial(setattr, study, "parameter")),
        )
        return rows(columns(screen.chart(trace), about, shares=(2.4, 1)), table, shares=(1, 1.5))

    def _convergence(self) -> str:
        if (posterior := self._study.posterior) is None:
            return _WAITING
        table, (chains, draws, _) = posterior.parameters, posterior.betas.shape
        return (
            f"{'Converged' if posterior.converged else 'Not converged'}: {chains} chains of "
            f"{draws:,} draws, of which {posterior.divergences:,} diverged. The worst R-hat is "
            f"{table['rhat'].max():.3f} (at most 1.01 is needed: the chains agree), and the least "
            f"effective sample size is {table['ess'].min():,.0f} (400 is needed)."
        )
