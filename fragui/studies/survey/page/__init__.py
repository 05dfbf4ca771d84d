"""The Survey page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from fragui.core.checks import attempt, listing
from fragui.core.notices import Caveat
from fragui.formats.survey.posterior import posterior_bytes
from fragui.studies.survey.page.inputs import file_inputs, picker
from fragui.studies.survey.page.tabs import TABS
from fragui.studies.survey.state import JOB, SurveyStudy
from fragui.survey.ground_motion.model import traits_of
from fragui.survey.sampler import precompiling
from fragui.ui.controls import choice, download, number
from fragui.ui.job_control import JobControl
from fragui.ui.messages import Message
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.shared_inputs import onward
from fragui.ui.style import heading, note, side_by_side, stack

_STALE = Caveat(
    "stale", "The inputs have changed since the Bayesian fit, so it is stale. Run it again."
)


class SurveyPage(Page):
    method = (
        "The logarithm of the intensity is a Gaussian field, with the ground-motion model's mean "
        "and covariance τ τ + φ φ ρ(distance), conditioned on the stations. Each class has "
        "lognormal curves with one β. The fixed-intensity fit maximises the likelihood at each "
        "building's median intensity. The Bayesian fit samples the curves and the field together "
        "(Bodenmann, Baker and Stojadinović 2024, Earthquake Spectra) by Hamiltonian Monte Carlo, "
        "with each place conditioned on its nearest neighbours. It counts as converged when every "
        "parameter has R-hat ≤ 1.01 and an effective sample size of 400. The maps are for the "
        "buildings' median Vs30, and a building's densities are lognormal with its median and sd."
    )
    reported_tabs = ("Overview", "Stations", "By class", "Shaking", "Damage", "Diagnostics")
    study: SurveyStudy

    def answer(self) -> str:
        return self.study.summary

    def notices(self) -> Iterable[Caveat]:
        study, posterior = self.study, self.study.posterior
        if posterior is None or study.drafted:
            return (*self.study.survey.notices, *study.analysis.fixed_notices(study.shown_class))
        return (*[_STALE] * study.stale, *posterior.notices, *self.study.survey.notices)

    def facts(self) -> Mapping[str, str]:
        survey, arguments = self.study.survey, self.study.settings.arguments()
        kind = "simulated" if survey.true_curves else "surveyed"
        motion, component = self.study.analysis.motion, survey.sources.component
        states = {"States": self.study.relabelling.in_words()} if self.study.has_own_files else {}
        priors = asdict(arguments.pop("priors"))
        return {
            "Buildings": f"{len(survey.buildings):,} {kind}, in {listing(survey.classes, 12)}",
            "Stations": f"{len(survey.stations):,}, on {survey.measure}",
            **states,
            "Ground motion": motion[0].upper() + motion[1:],
            "Horizontal component": component[0].upper() + component[1:],
            "Correlation": traits_of(survey.correlation).name,
            "Priors": ", ".join(f"{name} {value:.4g}" for name, value in priors.items()),
            "Sampler": ", ".join(f"{name} {value}" for name, value in arguments.items()),
        }

    def links(self) -> Mapping[str, Any]:
        keys = {"survey": "source", "simulation": "earthquake", "correlation": "correlation"}
        return {key: (self.study, name) for key, name in keys.items()}

    def inputs(self, screen: Screen) -> list[Any]:
        study, message = self.study, Message()
        job = JobControl(
            self.workspace.jobs,
            JOB,
            "Run Bayesian fit",
            study.sampling,
            study.finish,
            on_draft=partial(setattr, study, "draft"),
        )
        precompiling.start()
        is_example = study.source == "small" and study.run is None
        if self.workspace.in_app and is_example and not job.is_running:
            job.start(asked=False)

        results = stack(
            side_by_side(*onward(screen, study.send, message)),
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
            picker(study, "States", self._states_state, partial(setattr, study, "states")),
            screen.when(lambda: bool(study.classes) and study.posterior is not None, results),
        ]

    def _sources(self, screen: Screen) -> list[Any]:
        study = self.study
        example = stack(
            note(
                "Villages, stations and damage are simulated around the real rupture of the 2009 "
                "L'Aquila earthquake, so the true curves are known."
            ),
            number(study, "earthquake"),
        )
        return [
            choice(study, "source", look="unlabelled"),
            screen.when(lambda: study.source != "files", example),
            screen.when(lambda: study.source == "files", partial(file_inputs, screen, study.files)),
            choice(study, "correlation"),
        ]

    def _about(self) -> str:
        survey = self.study.survey
        stations = f"{len(survey.stations):,} stations"
        return f"{len(survey.buildings):,} buildings and {stations}, on {survey.measure}."

    def _class_state(self) -> dict[str, Any]:
        classes = list(self.study.classes)
        return {"options": classes, "value": self.study.shown_class if classes else None}

    def _states_state(self) -> dict[str, Any]:
        options = {
            "All" if key == "all" else ", ".join(f"DS{state}" for state in states): key
            for key, states in self.study.state_choices.items()
        }
        return {"options": options, "value": self.study.shown_states}

    def _export(self) -> tuple[str, bytes]:
        posterior = self.study.current_posterior()
        name = "posterior" if posterior.converged else "posterior-not-converged"
        return f"{name}.nc", posterior_bytes(posterior)

    def offered_tabs(self) -> Sequence[str]:
        study = self.study
        has_stations = attempt(lambda: len(study.survey.stations))
        # With none left, the tab still holds the choices that left them out.
        is_chosen = (
            study.has_own_files and study.files.stations and study.files.motion != "shakemap"
        )
        suits = {"Data": study.has_own_files, "Stations": has_stations or is_chosen}
        return [title for title in TABS if suits.get(title, True)]

    def tabs(self) -> Mapping[str, Builder]:
        return {title: partial(build, self.study) for title, build in TABS.items()}
