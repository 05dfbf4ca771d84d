"""Each page of the app as a public widget, on a workspace of its own."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from fragui.core.checks import InputError
from fragui.core.damage_states import DamageStates, ModelLike, as_damage_states, held
from fragui.core.hazard import HazardCurves
from fragui.core.notices import warn
from fragui.core.progress import silent
from fragui.core.risk.damage import DamageRisk
from fragui.core.risk.demand import Demand
from fragui.core.rotation_effect import RotationEffect
from fragui.fitting.analyses.responses import Analyses, Responses
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit
from fragui.formats.output import write_file
from fragui.formats.recognition import Understood, understand
from fragui.formats.source import SourceLike, as_source
from fragui.models.fragility import SharedFragility
from fragui.models.hazard import SharedHazard
from fragui.models.workspace import RotationSettings, Workspace
from fragui.studies.catalogue.page import CataloguePage
from fragui.studies.catalogue.state import CatalogueStudy, ModelFile
from fragui.studies.fit.page import FitPage
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import CHOICES, FitData
from fragui.studies.hazard.page import HazardPage
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.intake.page import IntakePage
from fragui.studies.intake.state import IntakeStudy
from fragui.studies.learn.lessons.course import LESSONS
from fragui.studies.learn.page import LearnPage, lesson_file
from fragui.studies.learn.state import LearnStudy
from fragui.studies.risk.page import RiskPage
from fragui.studies.risk.state import RiskStudy
from fragui.studies.rotate.page import RotatePage
from fragui.studies.rotate.state import RotateStudy
from fragui.studies.survey.page import SurveyPage
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.survey.state.inputs import SurveySettings
from fragui.survey import FixedFit, Posterior, Survey
from fragui.ui.page import Part
from fragui.ui.widget import AnyStudy, Widget


class _OnSharedModel(Widget[AnyStudy]):
    """A widget about the shared model and hazard, which a notebook can read and set."""

    @property
    def fragility(self) -> SharedFragility:
        """The model's inputs, to read and set: `median`, `beta` and `state`."""
        return self._study.workspace.fragility

    @property
    def settings(self) -> RotationSettings:
        """The rotation's inputs, to read and set: `beta_u` and `p`."""
        return self._study.workspace.settings

    @property
    def hazard(self) -> SharedHazard:
        """The hazard's inputs, to read and set: `measure`, `sites` and `site`."""
        return self._study.workspace.hazard

    def keep(self, name: str = "") -> None:
        """Keep the present model and its rotation under a name, to show beside the live one.

        Parameters
        ----------
        name : str, optional
            Its name in the comparison.
        """
        self._study.workspace.keep(name)

    @property
    def comparison(self) -> pd.DataFrame:
        """The Compare tab's numbers at the selected site: a row for "Live" and each kept model.

        The columns are `state`, `measure`, `unit`, `beta_u` and `p`; and `median`, `beta`, `rate`
        and `probability`, each also with ``_rotated``.
        """
        study: Any = self._study
        rows = study.comparison.rows
        labels = {"state": "name", "measure": "measure", "unit": "unit"}
        about = {key: [getattr(row.given, name) for row in rows] for key, name in labels.items()}
        numbers = study.comparison.numbers(study.years)
        warn(study.comparison.notices)
        return pd.DataFrame(about | numbers, index=[row.name for row in rows])


class RotationExplorer(_OnSharedModel[RotateStudy]):
    """Sliders for θ, βd, βu and p, and what they do to the failure rate. Displays in a cell.

    Parameters
    ----------
    fragility : curve, DamageStates or fit, optional
        The default is Porter's baseline.
    hazard : HazardCurves, optional
        The default is the 30 US cities.

    Attributes
    ----------
    fragility
        Has `median`, `beta` and `state`.
    settings
        Has `beta_u` and `p`.
    hazard
        Has `measure`, `sites` and `site`.

    Examples
    --------
    >>> import fragui
    >>> explorer = fragui.views.RotationExplorer()
    >>> explorer.settings.p = 0.5
    >>> explorer.result.summary
    'θ′ = 0.500 g, βc = 0.447; the failure rate changes by +10.7% on average (+2.9% to +32.5%).'
    """

    def __init__(
        self, fragility: ModelLike | None = None, hazard: HazardCurves | None = None
    ) -> None:
        super().__init__(RotatePage, Workspace(held(fragility, hazard), hazard).study(RotateStudy))

    @property
    def result(self) -> RotationEffect:
        """The rates, errors and tornadoes at the sliders' values."""
        return self._study.analysis.effect


class RiskExplorer(_OnSharedModel[RiskStudy]):
    """How often a model's damage states are reached, and what drives that. Displays in a cell.

    Parameters
    ----------
    fragility : curve, DamageStates or fit, optional
        The default is Porter's baseline. A model on a demand, such as drift, is the component of
        the Response view.
    hazard : HazardCurves, optional
        The default is the 30 US cities.
    sources : HazardCurves, optional
        A row for each source at one site. The default is Seattle's three.
    demand : PowerLawDemand or TabulatedDemand, optional
        For the Response view.

    Attributes
    ----------
    fragility, settings, hazard
        As for `RotationExplorer`.
    options
        Has `view` (such as "Uncertainty"), `rotated`, `years`, `intensity`, `loss_ratios`, `target`
        and `usgs`.

    Examples
    --------
    >>> import fragui
    >>> explorer = fragui.views.RiskExplorer()
    >>> explorer.hazard.sites = ["Seattle WA"]
    >>> explorer.options.years = 100
    >>> explorer.result.probabilities.round(3)
    array([[0.045]])
    """

    def __init__(
        self,
        fragility: ModelLike | None = None,
        hazard: HazardCurves | None = None,
        *,
        sources: HazardCurves | None = None,
        demand: Demand | None = None,
    ) -> None:
        super().__init__(RiskPage, Workspace(held(fragility, hazard), hazard).study(RiskStudy))
        if sources is not None:
            self._study.sources.use(sources)
            self._study.view = "Sources"
        if demand is not None:
            self._study.response.use(demand)
            self._study.view = "Response"

    @property
    def options(self) -> RiskStudy:
        """The page's own inputs, to read and set, such as `view` and `years`."""
        return self._study

    @property
    def result(self) -> DamageRisk:
        """The rates and probabilities of every state at every site, at the inputs' values."""
        return self._study.everywhere.risk


class FitExplorer(Widget[FitStudy]):
    """Observations, the curves that they support and how sure those are. Displays in a cell.

    Parameters
    ----------
    observations : Observations, Responses, Onsets or a table, optional
        A table is a DataFrame, a path or pasted text. The default is a simulated example.
    prior : curve, DamageStates or fit, optional
        Existing curves to update with the observations.
    **choices
        For a table, the keywords of `read_observations`. Responses take `thresholds` and `states`.

    Attributes
    ----------
    settings
        Has `group`, `state`, `method`, `separate_betas`, `bins`, `interval` and `level`; and for
        the Monte Carlo `at`, `spread`, `sigma`, `draws` and `seed`; and for responses
        `collapse_from`, `ignore_below`, `threshold_beta` and `model_beta`.

    Examples
    --------
    >>> import fragui
    >>> table = "Sa (g),Analyses,Collapses\\n0.4,10,2\\n0.5,10,5\\n0.6,10,8\\n"
    >>> fragui.views.FitExplorer(table).result.medians.round(3)
    array([0.494])
    """

    def __init__(
        self,
        observations: Observations | Analyses | tuple[Any, ...] | SourceLike | None = None,
        *,
        prior: ModelLike | None = None,
        **choices: Any,
    ) -> None:
        super().__init__(FitPage, Workspace().study(FitStudy), _intake)
        if unknown := set(choices) - set(CHOICES):
            raise TypeError(f"FitExplorer takes no {', '.join(sorted(unknown))}.")
        if isinstance(observations, Observations | Analyses):
            observations = (observations,)
        if isinstance(observations, tuple | list):
            has_runs = any(isinstance(data, Responses) for data in observations)
            if set(choices) - ({"thresholds", "states"} if has_runs else set()):
                raise InputError("Columns can be chosen in a table, but not in Observations.")
            self._study.use(FitData.read(tuple(observations), **choices))
        elif observations is not None:
            self._study.use(FitData.read(as_source(observations), **choices))
        if prior is not None:
            if self._study.analyses_kind:
                raise InputError(
                    "A prior can be updated with observations, but not with responses."
                )
            self._study.param.update(prior=as_damage_states(prior), update=True)

    @property
    def settings(self) -> FitStudy:
        """The page's inputs, to read and set, such as `state` and `method`."""
        return self._study

    @property
    def result(self) -> Fit | ResponseFit:
        """The fit of the chosen group."""
        return self._study.fit

    @property
    def monte_carlo(self) -> IntensityMonteCarlo:
        """The simulation at the sliders' values."""
        return self._study.monte_carlo


class SurveyExplorer(Widget[SurveyStudy]):
    """A survey's curves and maps, with a button for the Bayesian fit. Displays in a cell.

    Parameters
    ----------
    survey : Survey, optional
        The default is the simulated example, with a choice of files.

    Attributes
    ----------
    settings
        Has the fields of `Priors`, and `seed`, `chains`, `min_ess`, `max_draws` and `neighbours`.

    Examples
    --------
    >>> import fragui
    >>> explorer = fragui.views.SurveyExplorer()
    >>> explorer.building_class = "B"
    >>> explorer.result is None, list(explorer.fixed.curves)
    (True, ['A', 'B', 'C'])
    """

    def __init__(self, survey: Survey | None = None) -> None:
        if survey is not None and not isinstance(survey, Survey):
            raise InputError("Give a Survey, from fragui.read_survey or fragui.survey.Survey.")
        super().__init__(SurveyPage, Workspace().study(SurveyStudy), _intake)
        self._study.given = survey

    @property
    def survey(self) -> Survey:
        """The survey that is shown."""
        return self._study.survey

    @property
    def settings(self) -> SurveySettings:
        """The priors and the sampler's settings, to read and set."""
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
        return self._study.analysis.fixed

    @property
    def result(self) -> Posterior | None:
        """The posterior for the present inputs, or None until it has been sampled."""
        return None if self._study.stale else self._study.posterior

    def sample(self) -> Posterior:
        """Run the Bayesian fit and wait for it. The display follows.

        Returns
        -------
        Posterior
            For the present inputs.
        """
        self._study.run = self._study.sampling()(silent)
        return self._study.current_posterior()


class Lessons(Widget[LearnStudy]):
    """Eight short lessons: a question to predict, a slider to try and the explanation.

    Parameters
    ----------
    lesson : str or int, default "curve"
        The one to open: ``"curve"``, ``"wider"``, ``"pivot"``, ``"tornado"``, ``"shaking"``,
        ``"observations"``, ``"survey"`` or ``"mean"``, or its number from 1 to 8.

    Attributes
    ----------
    settings
        Has `lesson`, and each slider under its name in links, such as `slope`.

    Examples
    --------
    >>> import fragui
    >>> lessons = fragui.views.Lessons("wider")
    >>> lessons.settings.wider_beta = 0.6
    >>> lessons.result
    'With β = 0.6 the wall fails once in 1,220 years: 1.49 times as often as with β = 0.4.'
    """

    def __init__(self, lesson: str | int = "curve") -> None:
        super().__init__(LearnPage, Workspace().study(LearnStudy))
        self._study.lesson = lesson

    @property
    def settings(self) -> LearnStudy:
        """The open `lesson` and the sliders, to read and set."""
        return self._study

    @property
    def result(self) -> str:
        """The open lesson's sentence, with its numbers at the sliders' values."""
        return self._study.scene(LESSONS[self._study.lesson]).reading

    def export(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the open lesson as one HTML file, whose main slider works with no server.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write.
        overwrite : bool, default False
            Whether an existing file may be replaced.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_file(
            path, lesson_file(self._study, LESSONS[self._study.lesson])[1], overwrite=overwrite
        )


class HazardImport(Widget[HazardStudy]):
    """Load or paste hazard curves, and see what was understood. Displays in a cell.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame, optional
        A file to start with, as for `fragui.read_hazard`.

    Examples
    --------
    >>> import fragui
    >>> table = "PGA (g),Annual rate\\n0.1,0.01\\n1,0.0001\\n"
    >>> fragui.views.HazardImport(table).result.measure
    'PGA'
    """

    def __init__(self, source: SourceLike | None = None) -> None:
        super().__init__(HazardPage, Workspace().study(HazardStudy), _intake)
        if source is not None:
            self._study.take(HazardStudy.prepare(_read(source, "hazard")))

    @property
    def result(self) -> HazardCurves:
        """The curves that were read, on the chosen measure."""
        if self._study.waiting:
            raise InputError(HazardPage(self._study).answer())
        return self._study.workspace.hazard.loaded


class ModelImport(Widget[CatalogueStudy]):
    """Load, paste or look up fragility models, and rotate a whole file. Displays in a cell.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame, optional
        A file to start with, as for `fragui.read_fragility`. The default is the Hazus catalogue.
    hazard : HazardCurves, optional
        The sites for the unbiased pivot. The default is the 30 US cities.

    Examples
    --------
    >>> import fragui
    >>> fragui.views.ModelImport().result.id
    'LF.W1.HC'
    """

    def __init__(
        self, source: SourceLike | None = None, hazard: HazardCurves | None = None
    ) -> None:
        super().__init__(CataloguePage, Workspace(hazard=hazard).study(CatalogueStudy), _intake)
        if source is not None:
            self._study.load(ModelFile(as_source(source)))

    @property
    def result(self) -> DamageStates:
        """The chosen model, before rotation."""
        return self._study.model


def _intake(workspace: Workspace) -> Part:
    return IntakePage(workspace.study(IntakeStudy))


def _read(source: SourceLike, content: str) -> Understood:
    found = understand(as_source(source), content)
    return replace(found, value=found.result)
