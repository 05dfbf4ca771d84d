"""The state of the Survey page."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import param

from fragui.core.checks import InputError, attempt, position_of
from fragui.core.damage_states import DamageStates, same_curves
from fragui.core.progress import Report
from fragui.demo.survey import simulated_survey
from fragui.formats.source import Source
from fragui.models.origin import InputFile, Origin
from fragui.models.parameters import CheckedNumber, Chosen
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.survey.analysis import SurveyAnalysis
from fragui.studies.survey.state.inputs import SurveyFiles, SurveySettings, count
from fragui.studies.survey.state.labels import Relabelling
from fragui.survey import Posterior, Survey
from fragui.survey.ground_motion.correlation import CORRELATIONS
from fragui.survey.ground_motion.rupture import positions
from fragui.survey.posterior import class_draws, parameter_names

SOURCES = {
    "Simulated, 2,000 buildings": "small",
    "Simulated, 12,000 as in the paper": "large",
    "Your own files": "files",
}
CORRELATION_TITLES = {model.name: key for key, model in CORRELATIONS.items()}
JOB = "survey"
_SIZES = {"small": 2000, "large": 12_000}


class Run(NamedTuple):
    """A posterior, with the buildings and the other inputs that gave it."""

    posterior: Posterior
    fingerprint: str
    inputs: dict[str, Any]


class Sampling:
    """The work of one fit, which keeps a `draft` of its result while it runs."""

    def __init__(
        self, analysis: SurveyAnalysis, inputs: dict[str, Any], arguments: dict[str, Any]
    ) -> None:
        self._analysis, self._inputs, self._arguments = analysis, inputs, arguments
        self.draft: Run | None = None

    def __call__(self, report: Report) -> Run:
        def keep(posterior: Posterior) -> None:
            self.draft = self._run(posterior)

        return self._run(
            self._analysis.sample(report, with_map=True, draft=keep, **self._arguments)
        )

    def _run(self, posterior: Posterior) -> Run:
        return Run(posterior, self._analysis.fingerprint, self._inputs)


def _identity(value: Any) -> Any:
    """A file's content counts, and how it is read, but not its name."""
    if not isinstance(value, Source):
        return value
    return f"{value.checksum} {value.choices.flags()}".strip()


@lru_cache(maxsize=4)
def _example(buildings: int, seed: int) -> Survey:
    return simulated_survey(buildings=buildings, seed=seed)


class SurveyStudy(Study):
    source = param.Selector(default="small", objects=SOURCES, label="Survey")
    earthquake = CheckedNumber(
        0,
        partial(count, 0, 99_999),
        label="Simulation number",
        doc="Another number draws new shaking and damage",
    )
    correlation = param.Selector(
        default="italy", objects=CORRELATION_TITLES, label="Spatial correlation"
    )
    building_class = Chosen("", label="Class")
    building = Chosen(None, label="Building")
    parameter = param.String("beta", label="Parameter")
    states = param.String("odd", label="States")
    run = param.Parameter(None)
    spare = param.Parameter(None, doc="A run that ended after its inputs had been undone")
    draft = param.Parameter(None, doc="The run so far, while one is under way")
    #: A notebook's own survey, which takes the place of `source` and `correlation`.
    given = param.ClassSelector(class_=Survey, default=None)

    saved = ("source", "earthquake", "correlation", "parameter", "states")
    unrecorded = ("spare", "draft")

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.files, self.settings = SurveyFiles(), SurveySettings()
        self.follow(self.files, self.settings)

    def _survey_inputs(self) -> dict[str, Any]:
        if self.given is not None:
            return {"given": id(self.given)}
        own = self.files.save() if self.source == "files" else {"earthquake": self.earthquake}
        own = {name: _identity(value) for name, value in own.items()}
        return {"source": self.source, "correlation": self.correlation, **own}

    @derived
    def inputs(self) -> dict[str, Any]:
        return {"survey": self._survey_inputs(), "settings": self.settings.save()}

    @property
    def analysis(self) -> SurveyAnalysis:
        """Kept across revisions, since choosing a class or a building does not change it."""
        return self.memo(SurveyStudy._analyse, self, self.inputs["survey"])

    def _analyse(self, inputs: dict[str, Any]) -> SurveyAnalysis:
        return SurveyAnalysis(self._read())

    def _read(self) -> Survey:
        if self.given is not None:
            return self.given
        correlation = CORRELATIONS[self.correlation]
        if self.source == "files":
            return self.files.survey(correlation)
        example = _example(_SIZES[self.source], int(self.earthquake))
        return replace(example, correlation=correlation)

    @property
    def survey(self) -> Survey:
        return self.analysis.survey

    @property
    def classes(self) -> tuple[str, ...]:
        """The survey's classes, or none while it cannot be read."""
        return attempt(lambda: self.survey.classes) or ()

    @property
    def shown_class(self) -> str:
        is_chosen = self.building_class in self.survey.classes
        return self.building_class if is_chosen else self.analysis.first_class

    @property
    def shown_parameter(self) -> str:
        return self.parameter if self.parameter in self.parameters else "beta"

    @property
    def parameters(self) -> list[str]:
        return parameter_names(self.survey.buildings["state"].max() if self.classes else 0)

    @property
    def state_choices(self) -> dict[str, list[int]]:
        """The sets of states that the main figure offers, since all at once can crowd it."""
        every = list(range(1, len(self.parameters)))
        fewer = {"odd": every[::2]} if len(every) > 3 else {}
        return {**fewer, "all": every, **{str(state): [state] for state in every}}

    @property
    def shown_states(self) -> str:
        return self.states if self.states in self.state_choices else "all"

    @derived
    def shown_building(self) -> int:
        """The chosen row, or else a damaged building where the stations tell little."""
        buildings = self.survey.buildings
        if self.building is not None and self.building < len(buildings):
            return int(self.building)
        return int((self.analysis.prior["sd"] * (buildings["state"] + 0.1)).argmax())

    def select_nearest(self, longitude: float, latitude: float) -> None:
        buildings = self.survey.buildings
        offsets = positions(buildings["longitude"], buildings["latitude"])
        self.building = int(np.square(offsets - positions(longitude, latitude)).sum(1).argmin())

    def check_building_class(self, name: str) -> str:
        return name and self.classes[position_of(name, self.survey.classes, "class")]

    def check_building(self, row: Any) -> int | None:
        if row is None:
            return None
        return int(count(0, len(self.survey.buildings) - 1, row, "The building's row"))

    @property
    def shown_run(self) -> Run | None:
        runs: list[Run] = [run for run in (self.run, self.spare) if run is not None]
        return next((run for run in runs if run.inputs == self.inputs), self.run)

    def finish(self, run: Run) -> None:
        """Take a new run, but not in the place of one that suits the inputs better."""
        is_behind = run.inputs != self.inputs and self.posterior is not None and not self.stale
        runs = {"spare": run, "run": self.shown_run} if is_behind else {"run": run}
        self.param.update(draft=None, **runs)

    @property
    def posterior(self) -> Posterior | None:
        """The last posterior if it is of these buildings. It may still be `stale`."""
        run = self.shown_run
        return run.posterior if run and run.fingerprint == self.analysis.fingerprint else None

    @property
    def stale(self) -> bool:
        run = self.shown_run
        return self.posterior is not None and run is not None and run.inputs != self.inputs

    def current_posterior(self) -> Posterior:
        if self.posterior is None or self.stale:
            state = "The inputs have changed since the Bayesian fit" if self.stale else ""
            raise InputError(f"{state or 'There is no Bayesian fit yet'}. Press Run Bayesian fit.")
        return self.posterior

    def sampling(self) -> Sampling:
        """Return the work of a fit to the inputs as they stand now."""
        return Sampling(self.analysis, self.inputs, self.settings.arguments())

    @property
    def drafted(self) -> Posterior | None:
        """The posterior so far, if a fit to these inputs is under way."""
        is_current = self.draft and self.draft.inputs == self.inputs
        return self.draft.posterior if is_current and JOB in self.workspace.jobs.running else None

    @property
    def relabelling(self) -> Relabelling:
        return self.memo(Relabelling, self.files)

    def send(self, page: str) -> None:
        model, samples = self.analysis.class_model(self.current_posterior(), self.shown_class)
        origin = Origin("Survey", tuple(self.own_files))
        self.workspace.send(model, to=page, samples=samples, origin=origin)

    @property
    def has_own_files(self) -> bool:
        return self.source == "files" and self.given is None

    @property
    def own_files(self) -> list[InputFile]:
        """The files that the survey is made of."""
        return list(map(InputFile.of, self.files.used.values())) if self.has_own_files else []

    def choices_giving(self, model: DamageStates) -> dict[str, Any] | None:
        curves = getattr(attempt(self.current_posterior), "curves", {})
        names = (name for name in curves if same_curves(curves[name], model))
        return next(({"building_class": name} for name in names), None)

    @derived
    def summary(self) -> str:
        name, posterior = self.shown_class, self.posterior
        fixed, truth = self.analysis.fixed.curves.get(name), self.survey.true_curves.get(name)
        traditional = f"β = {fixed[0].lognormal.beta:.2f}" if fixed else "no fit"
        true_beta = truth and truth[0].numbers.get("beta")
        known = f"; the true β is {true_beta:.2f}" if true_beta else ""
        if drafted := self.drafted:
            betas = class_draws(drafted, name)[0]
            return (
                f"Sampling. Class {name}: the {len(betas):,} draws so far give β = "
                f"{betas.mean():.2f}, and fixed intensities give {traditional}{known}."
            )
        if posterior is None:
            return (
                f"Class {name}: fixed intensities give {traditional}{known}. The Bayesian fit also "
                "allows for the uncertain shaking."
            )
        betas = class_draws(posterior, name)[0]
        low, high = np.quantile(betas, [0.05, 0.95])
        flags = "Stale. " * self.stale + "Not converged. " * (not posterior.converged)
        return (
            f"{flags}Class {name}: allowing for the uncertain shaking gives β = {betas.mean():.2f} "
            f"(90%: {low:.2f} to {high:.2f}), and fixed intensities give {traditional}{known}."
        )

    def take(self, prepared: Any) -> None:
        files = self.files
        use: dict[str, Callable[[Source], None]] = {
            "survey": files.use_buildings,
            "stations": files.use_stations,
            "rupture": files.use_rupture,
            "shakemap": files.use_grid,
        }
        use[prepared.content.name](prepared.source)
        self.source = "files"

    def save(self) -> dict[str, Any]:
        saved = {**super().save(), "files": self.files.save(), "settings": self.settings.save()}
        saved["class"] = self.building_class if self.building_class in self.classes else ""
        if (run := self.shown_run) is not None:
            draws = {item.name: getattr(run.posterior, item.name) for item in fields(Posterior)}
            saved["run"] = {**run._asdict(), "posterior": draws}
        return saved

    def restore(self, saved: Mapping[str, Any]) -> None:
        super().restore(saved)
        self.files.param.update(saved["files"])
        self.settings.param.update(saved["settings"])
        self.building_class = saved["class"] if saved["class"] in self.classes else ""
        if run := saved.get("run"):
            inputs = run["inputs"] if "model" in saved["files"] else self._updated(run["inputs"])
            self.run = Run(Posterior(**run["posterior"]), run["fingerprint"], inputs)

    def _updated(self, inputs: dict[str, Any]) -> dict[str, Any]:
        """Return the inputs of a run from before format 7, as they are told apart now.

        A run that took felt reports for exact recordings stays stale.
        """
        if inputs["survey"].get("source") != "files":
            return inputs
        if attempt(lambda: "recorded_sd" in self.survey.stations):
            return inputs
        now = self.inputs["survey"]
        same = {
            name: now[name]
            for name, source in self.files.save().items()
            if isinstance(source, Source) and inputs["survey"].get(name) == source.checksum
        }
        return {**inputs, "survey": now | inputs["survey"] | same}
