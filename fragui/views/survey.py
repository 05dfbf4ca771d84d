"""The Survey page."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import panel as pn

from fragui.core.checks import InputError, listing
from fragui.core.measures import with_unit
from fragui.formats.posterior import posterior_bytes
from fragui.models.survey import CORRELATION_TITLES, Run, SurveyStudy
from fragui.models.survey_inputs import SurveySettings
from fragui.models.workspace import Workspace
from fragui.plots import survey_curves as curves
from fragui.plots import survey_maps as maps
from fragui.plots.chart import Chart
from fragui.survey import FixedFit, Posterior, Survey
from fragui.views.controls import button, choice, download, number
from fragui.views.job_control import JobControl
from fragui.views.messages import Message
from fragui.views.page import Page
from fragui.views.screen import Builder, Screen
from fragui.views.style import columns, heading, note, rows, side_by_side, stack
from fragui.views.survey_inputs import file_inputs, picker, settings_tab

_WAITING = "This shows once the Bayesian fit has run."
_STALE = "The inputs have changed since the Bayesian fit, so it is stale. Run it again."
_ACROSS = 3


class SurveyExplorer(Page):
    """A survey's curves and maps, with a button for the Bayesian fit. Displays in a cell.

    Parameters
    ----------
    survey
        The default is the simulated example, with a choice of files.

    Attributes
    ----------
    settings
        Has the fields of `Priors`, and `seed`, `chains`, `min_ess`, `max_draws` and `neighbours`.

    Examples
    --------
    >>> explorer = SurveyExplorer()
    >>> explorer.building_class = "B"
    >>> explorer.result is None, list(explorer.fixed.curves)
    (True, ['A', 'B', 'C'])
    """

    _method = (
        "The logarithm of the intensity is a Gaussian field, with the ground-motion model's mean "
        "and covariance τ τ + φ φ ρ(distance), conditioned on the stations. Each class has "
        "lognormal curves with one β. The fixed-intensity fit maximises the likelihood at each "
        "building's median intensity. The Bayesian fit samples the curves and the field together "
        "(Bodenmann, Baker and Stojadinović 2024, Earthquake Spectra) by Hamiltonian Monte Carlo, "
        "with each place conditioned on its nearest neighbours. It counts as converged when every "
        "parameter has R-hat ≤ 1.01 and an effective sample size of 400. The maps are for the "
        "buildings' median Vs30, and a building's densities are lognormal with its median and sd."
    )
    _reported_tabs = ("By class", "Maps", "Buildings", "Diagnostics")
    _study_class = SurveyStudy
    _study: SurveyStudy

    def __init__(self, survey: Survey | None = None) -> None:
        if survey is not None and not isinstance(survey, Survey):
            raise InputError("Give a Survey, from fragui.read_survey or fragui.survey.Survey.")
        super().__init__(Workspace())
        self._study.given = survey

    @property
    def survey(self) -> Survey:
        return self._study.survey

    @property
    def settings(self) -> SurveySettings:
        return self._study.settings

    @property
    def building_class(self) -> str:
        """The class whose curves are shown."""
        return self._study.shown_class

    @building_class.setter
    def building_class(self, name: str) -> None:
        self._study.building_class = name

    @property
    def fixed(self) -> FixedFit:
        """The fit with fixed intensities."""
        return self._study.prepared.fixed

    @property
    def result(self) -> Posterior | None:
        """The posterior for the present inputs, or None until it has been sampled."""
        return None if self._study.stale else self._study.posterior

    def sample(self) -> Posterior:
        """Run the Bayesian fit and wait for it. The display follows."""
        self._finish(self._study.sampling()(lambda fraction, text: None))
        return self._study.current_posterior()

    def _finish(self, run: Run) -> None:
        self._study.run = run

    def _answer(self) -> str:
        return self._study.summary

    def _notices(self) -> Iterable[str]:
        study, posterior = self._study, self._study.posterior
        stale = [_STALE] if study.stale else []
        return (*stale, *(posterior.notices if posterior else ()), *self.fixed.notices)

    def _facts(self) -> Mapping[str, str]:
        survey, arguments = self.survey, self.settings.arguments()
        kind = "simulated" if survey.true_curves else "surveyed"
        motion = "The tables' own mean, τ and φ"
        if rupture := survey.rupture:
            motion = f"Bindi et al. (2011), magnitude {rupture.magnitude:g}, rake {rupture.rake:g}°"
        titles = {key: title for title, key in CORRELATION_TITLES.items()}
        priors = asdict(arguments.pop("priors"))
        return {
            "Buildings": f"{len(survey.buildings):,} {kind}, in {listing(survey.classes, 12)}",
            "Stations": f"{len(survey.stations):,}, on {survey.measure}",
            "Ground motion": motion,
            "Correlation": titles[self._study.correlation],
            "Priors": ", ".join(f"{name} {value:.4g}" for name, value in priors.items()),
            "Sampler": ", ".join(f"{name} {value}" for name, value in arguments.items()),
        }

    def _links(self) -> Mapping[str, Any]:
        keys = {"survey": "source", "simulation": "earthquake", "correlation": "correlation"}
        return {key: (self._study, name) for key, name in keys.items()}

    def _inputs(self, screen: Screen) -> list[Any]:
        study, message = self._study, Message()
        job = JobControl("Run Bayesian fit", study.sampling, self._finish)
        if self._workspace.in_app:
            pn.state.onload(partial(self._start_example, job))
        onward = [
            button(f"On to {page} →", partial(study.send, page), message)
            for page in ("Rotate", "Risk")
            if self._workspace.in_app
        ]
        results = stack(
            side_by_side(*onward),
            download("Posterior for ArviZ (.nc)", self._export, message),
            message.pane,
            gap=4,
        )
        return [
            heading("Survey"),
            *([screen.text(self._about, "note")] if study.given else self._sources(screen)),
            heading("Fit"),
            job,
            picker(study, "Class", self._class_state, partial(setattr, study, "building_class")),
            screen.when(lambda: study.classes and study.posterior is not None, results),
        ]

    def _sources(self, screen: Screen) -> list[Any]:
        study = self._study
        example = stack(
            note(
                "Villages, stations and damage are simulated around the real rupture of the 2009 "
                "L'Aquila earthquake, so the true curves are known."
            ),
            number(study, "earthquake"),
        )
        return [
            choice(study, "source", css_classes=["unlabelled"]),
            screen.when(lambda: study.source != "files", example),
            screen.when(lambda: study.source == "files", file_inputs(screen, study.files)),
            choice(study, "correlation"),
        ]

    def _start_example(self, job: JobControl) -> None:
        if self._study.source == "small" and self._study.run is None:
            job.start()

    def _about(self) -> str:
        survey = self.survey
        stations = f"{len(survey.stations):,} stations"
        return f"{len(survey.buildings):,} buildings and {stations}, on {survey.measure}."

    def _class_state(self) -> dict[str, Any]:
        classes = list(self._study.classes)
        return {"options": classes, "value": self._study.shown_class if classes else None}

    def _export(self) -> tuple[str, bytes]:
        posterior = self._study.current_posterior()
        name = "posterior" if posterior.converged else "posterior-not-converged"
        return f"{name}.nc", posterior_bytes(posterior)

    def _tabs(self) -> Mapping[str, Builder]:
        return {
            "Overview": self._overview,
            "By class": self._by_class,
            "Maps": self._maps,
            "Buildings": self._buildings,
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
        levels = curves.intensity_levels(self._study.prepared.prior)
        chart = curves.curves_chart(self.survey, name, levels, **options)
        return self._marked(chart) if options.get("posterior") else chart

    def _field(self, column: str, after: bool) -> Chart:
        posterior = self._posterior() if after else self._study.posterior
        chart = maps.field_map(
            self.survey, self._study.prepared.prior_map, posterior, column, after
        )
        return self._marked(chart) if after else chart

    def _overview(self, screen: Screen) -> Any:
        study = self._study
        both = screen.chart(
            lambda: self._curves(study.shown_class, fixed=self.fixed, posterior=study.posterior)
        )
        fields = [screen.chart(partial(self._field, "median", after)) for after in (False, True)]
        return columns(both, rows(*fields), shares=(1.2, 1))

    def _class_in(self, column: int) -> str | None:
        """Return the class in one column of the three that hold the chosen class."""
        if not (classes := self._study.classes):
            return None
        index = classes.index(self._study.shown_class) // _ACROSS * _ACROSS + column
        return classes[index] if index < len(classes) else None

    def _class_chart(self, column: int, bayesian: bool) -> Chart:
        name = self._class_in(column) or self._study.shown_class
        fit = {"posterior": self._posterior()} if bayesian else {"fixed": self.fixed}
        title = f"{name}: {'Bayesian' if bayesian else 'fixed intensities'}"
        return self._curves(name, title=title, state_legend=False, **fit)

    def _by_class(self, screen: Screen) -> Any:
        def pair(column: int) -> Any:
            cards = [screen.chart(partial(self._class_chart, column, b)) for b in (False, True)]
            return screen.when(lambda: column == 0 or self._class_in(column), rows(*cards))

        more = note("Three classes show at a time. Choose a class on the left to see the others.")
        more = screen.when(lambda: len(self._study.classes) > _ACROSS, stack(more))
        return rows(more, columns(*map(pair, range(_ACROSS))), shares=(0, 1))

    def _maps(self, screen: Screen) -> Any:
        def pair(after: bool) -> Any:
            return columns(
                *(screen.chart(partial(self._field, c, after)) for c in ("median", "sd"))
            )

        return rows(
            stack(screen.text(self._map_basis, "note")), *map(pair, (False, True)), shares=(0, 1, 1)
        )

    def _map_basis(self) -> str:
        survey = self.survey
        if survey.rupture is None:
            return "Triangles are stations. Between the sites, mean, τ and φ are interpolated."
        return (
            "Triangles are stations, and the outline or star is the rupture. The maps are for the "
            f"buildings' median Vs30 of {survey.buildings['vs30'].median():.0f} m/s."
        )

    def _buildings(self, screen: Screen) -> Any:
        study = self._study

        def given() -> tuple[Any, ...]:
            return self.survey, study.prepared.prior, study.posterior

        where = screen.chart(
            lambda: maps.survey_map(self.survey, study.prepared.grid, study.shown_building),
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
        row, survey, posterior = self._study.shown_building, self.survey, self._study.posterior
        building = survey.buildings.loc[row]

        def belief(table: Any) -> str:
            return f"{with_unit(table['median'][row], survey.unit)} (log sd {table['sd'][row]:.2f})"

        after = f", and with the damage {belief(posterior.buildings)}" if posterior else ""
        return (
            f"Building {row + 1:,} is of class {building['class']} and in state "
            f"{building['state']}. The stations alone give {belief(self._study.prepared.prior)}{after}."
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
            lambda: self._marked(curves.parameter_table(self.survey, self.fixed, study.posterior)),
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
