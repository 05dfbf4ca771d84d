"""The state of the Fit page."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from fragui.core.checks import InputError, attempt, fraction, listing, non_negative, positive
from fragui.core.damage_states import DamageStates, same_curves
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import unit_factor
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.risk.demand import is_response
from fragui.demo.observations import EXAMPLE_THRESHOLDS, EXAMPLES, example_grid, example_source
from fragui.fitting.analyses.cloud import CLOUD_METHODS
from fragui.fitting.analyses.fitter import Fitter, Settings
from fragui.fitting.analyses.responses import Analyses
from fragui.fitting.analyses.result import ResponseFit
from fragui.fitting.arrays import seeded
from fragui.fitting.fitter import METHODS
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit
from fragui.fitting.tally import why_no_bins
from fragui.formats.observations.grid import Grid, read_grid
from fragui.formats.observations.groups import STUDY_THRESHOLDS
from fragui.formats.questions import without_flags
from fragui.formats.source import Source
from fragui.models.hazard import SharedHazard
from fragui.models.origin import InputFile, Origin
from fragui.models.parameters import CheckedNumber, Chosen, typed_names
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.fit.analysis.htot import (
    USUAL_PGA,
    USUAL_PROBABILITY,
    HtotAnalysis,
    shaking_of,
    usual_shaking,
)
from fragui.studies.fit.analysis.observations import FitAnalysis
from fragui.studies.fit.analysis.responses import ResponseAnalysis
from fragui.studies.fit.state.data import FitData

_OF_ONE_TABLE = (
    "group",
    "state",
    "method",
    "separate_betas",
    "bins",
    "interval",
    "spread",
    "event",
    "prior_states",
    "collapse_from",
    "ignore_below",
    "threshold_beta",
    "model_beta",
)
_TABS = {
    "cloud": ("Thresholds", "Methods", "Checks", "Data"),
    "ida": ("Thresholds", "Checks", "Data"),
    "stripes": ("Thresholds", "Checks", "Data"),
    "onsets": ("Curves", "Checks", "Data"),
}
_TABS_OF_OBSERVATIONS = ("Curves", "Data", "Checks", "Monte Carlo", "Draws", "Htot")
_STARTING_THRESHOLD = Caveat(
    "assumed-value",
    "At which response does damage begin? This threshold is only the middle of the data: set "
    "your own.",
)


def _optional_response(value: Any) -> float | None:
    return None if value in (None, "") else positive(value, "The response")


def _prior_spread(value: Any, what: str) -> float:
    if (spread := positive(value, what)) > 3:
        raise InputError(f"{what} must be 3 at most, but is {spread:g}.")
    return spread


class FitStudy(Study):
    """Observations, how they are fitted, and what is shown of the uncertainty."""

    tab = param.String("Curves")
    example = param.Selector(default="stripes", objects=[None, *EXAMPLES], label="Example")
    group = Chosen(None, label="Group")
    state = param.Parameter(None, label="State", doc="A name; the first state by default")
    method = param.Selector(default=None, objects=[None, *METHODS, *CLOUD_METHODS], label="Method")
    separate_betas = param.Boolean(False, label="A β for each state")
    bins = param.Boolean(False, label="The study's logarithmic bins")
    interval = param.Parameter(None, label="Intervals")
    level = CheckedNumber(0.9, fraction, label="Confidence level")

    collapse_from = Chosen(None, _optional_response, label="Collapse from")
    ignore_below = Chosen(None, _optional_response, label="Ignore below")
    threshold_beta = CheckedNumber(0.0, non_negative, label="Threshold's dispersion")
    model_beta = CheckedNumber(0.0, non_negative, label="Modelling dispersion")

    update = param.Boolean(False, label="Update an existing curve (Bayes)")
    prior = param.ClassSelector(class_=DamageStates, default=None, instantiate=False)
    prior_states = Chosen(None, typed_names, label="Its states")
    prior_median = CheckedNumber(1.0, positive, label="Prior median θ")
    prior_beta = CheckedNumber(0.4, positive, label="Prior dispersion β")
    median_uncertainty = CheckedNumber(0.3, _prior_spread, label="Doubt in θ, as sd of ln θ")
    beta_uncertainty = CheckedNumber(0.2, _prior_spread, label="Doubt in β, as sd of ln β")

    at = CheckedNumber(1.0, positive, label="Intensity x", doc="Where the probability is read")
    spread = CheckedNumber(
        1.0, positive, label="Spread factor", doc="Times the table's uncertainty"
    )
    sigma = CheckedNumber(0.2, positive, label="Uncertainty σ", doc="The log sd of every intensity")
    event = param.Integer(0, bounds=(0, None), label="Event")
    draws = Chosen(1000, label="Draws")
    seed = Chosen(0, label="Seed")

    grid = param.ClassSelector(class_=Source, default=None, instantiate=False)
    probability_threshold = CheckedNumber(
        USUAL_PROBABILITY,
        non_negative,
        label="Least probability",
        doc="A cell below it is not counted",
    )
    shaking_threshold = CheckedNumber(
        USUAL_PGA, non_negative, label="Least shaking", doc="In the grid's unit"
    )
    grid_event = param.Parameter(None, label="Event", doc="A name; the grid's first by default")

    saved = (
        *("tab", "group", "state", "method", "separate_betas", "bins", "interval", "level"),
        *("update", "prior", "prior_median", "prior_beta", "median_uncertainty"),
        *("beta_uncertainty", "at", "spread", "sigma", "event", "draws", "seed", "grid"),
        *("probability_threshold", "shaking_threshold", "grid_event", "prior_states"),
        *("collapse_from", "ignore_below", "threshold_beta", "model_beta"),
    )
    viewing = ("tab",)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        self.data = FitData()
        super().__init__(workspace, **params)
        self.memo, self._fits = Memo(without_flags), Memo(without_flags)
        self.follow(self.data, workspace.hazard)
        self._centre_sliders()
        self.data.param.watch(self._centre_sliders, ["intensity", "kind"])
        self.data.param.watch(self._name_example, "source")
        self.param.watch(self._open_example, "example")

    def _name_example(self, _: Any) -> None:
        named = (name for name in EXAMPLES if example_source(name) == self.data.source)
        self.example = next(named, None)

    def _open_example(self, _: Any) -> None:
        if self.example is not None and example_source(self.example) != self.data.source:
            self.load_example(self.example)

    def use(self, data: FitData, **settings: Any) -> None:
        """Take new data, and open the table if something about it must be settled."""
        # As one change, so that no fit is made of new data with the last data's settings.
        with param.parameterized.discard_events(self):
            self.data.adopt(data)
            self._fits = Memo(without_flags)
            self.param.update({name: self.param[name].default for name in _OF_ONE_TABLE} | settings)
            self._centre_sliders()
            self.tab = self.offered_tabs[0] if self.is_readable else "Data"
        self.param.trigger("tab")

    @staticmethod
    def prepare(found: Any) -> FitData | Grid:
        if isinstance(found.value, Grid):
            found.value.htot(probability_threshold=0, shaking_threshold=0)
            return found.value
        return FitData.of(found.source, found.value)

    def take(self, prepared: FitData | Grid) -> None:
        if isinstance(prepared, FitData):
            if self.data.has_table and prepared.source.data == self.data.source.data:
                # Back from the import step, which knows nothing of these.
                prepared.param.update(self.data.conventions._asdict())
            self.use(prepared)
        else:
            self.use_grid(prepared)
            self.tab = "Htot"

    def load_example(self, name: str) -> None:
        as_in_the_study = name == "losses"
        thresholds = STUDY_THRESHOLDS if as_in_the_study else EXAMPLE_THRESHOLDS.get(name)
        data = FitData.read(example_source(name), thresholds=thresholds)
        self.use(data, bins=as_in_the_study, separate_betas=as_in_the_study, update=False)

    def _centre_sliders(self, *_: Any) -> None:
        if self.is_readable and (intensity := self.chosen.intensity).any():
            self.at = float(f"{np.quantile(intensity[intensity > 0], 0.7):.2g}")
            self.prior_median = self.prior_median if self.update else self.at

    def check_group(self, group: Any) -> str | None:
        if group is not None and self.is_readable and group not in self.group_names:
            names = listing([repr(name) for name in self.group_names], 8)
            raise InputError(f"There is no group {group!r}. Choose {names}.")
        return None if group is None else str(group)

    def check_draws(self, draws: Any) -> int:
        if draws not in range(10, 20_001):
            raise InputError(f"The draws must be a whole number from 10 to 20,000, not {draws!r}.")
        return int(draws)

    def check_seed(self, seed: Any) -> int:
        whole = int(seed) if isinstance(seed, float) and seed.is_integer() else seed
        seeded(self.draws, whole)
        return int(whole)

    @property
    def is_readable(self) -> bool:
        return bool(attempt(lambda: self.data.groups))

    @property
    def group_names(self) -> list[str | None]:
        return [data.group for data in attempt(lambda: self.data.groups) or ()]

    @property
    def chosen(self) -> Observations | Analyses:
        """The chosen group's data."""
        groups = self.data.groups
        return next((data for data in groups if data.group == self.group), groups[0])

    @property
    def observations(self) -> Observations:
        if not isinstance(data := self.chosen, Observations):
            raise InputError("This needs observations of damage, and these are responses.")
        return data

    @property
    def analyses_kind(self) -> str:
        """The kind of the data, if they are responses or onsets, even while they cannot be read."""
        kind = self.chosen.kind if self.is_readable else getattr(self.data.kind_found, "name", "")
        return kind if kind in _TABS else ""

    @property
    def offered_tabs(self) -> tuple[str, ...]:
        if kind := self.analyses_kind:
            return _TABS[kind] + ("Htot",) * (self.grid is not None)
        return _TABS_OF_OBSERVATIONS

    @property
    def view(self) -> str:
        """The tab that is open: `tab` may be one that other data had."""
        return str(self.tab if self.tab in self.offered_tabs else self.offered_tabs[0])

    @property
    def allows_moments(self) -> bool:
        return bool(attempt(lambda: self.observations.is_complete)) and not self.update

    @property
    def allows_bins(self) -> bool:
        return attempt(lambda: why_no_bins(self.observations)) == ""

    @property
    def prior_model(self) -> DamageStates:
        return self.prior or DamageStates([Fragility(self.prior_median, self.prior_beta)])

    def take_shared_prior(self) -> None:
        # A copy: if the prior followed the shared model, a result sent on would count twice.
        self.param.update(prior=self.workspace.fragility.states, prior_states=None)

    def analysis_of(self, data: Observations | Analyses) -> FitAnalysis | ResponseAnalysis:
        """Leave out the settings that do not suit these data, whose inputs the page hides."""
        return (
            self._of_observations(data)
            if isinstance(data, Observations)
            else self._of_analyses(data)
        )

    def _of_analyses(self, data: Analyses) -> ResponseAnalysis:
        has_runs, memo = data.kind != "onsets", self._fits[data.group]
        settings = Settings(
            collapse_from=self.collapse_from if has_runs else None,
            ignore_below=self.ignore_below if data.kind == "cloud" else None,
            threshold_beta=self.threshold_beta * has_runs,
            model_beta=self.model_beta,
            seed=self.seed,
        )
        if self.method in memo["default"](Fitter, data, settings).methods:
            settings = settings._replace(method=self.method)
        thresholds = self.data.response_thresholds if has_runs else None
        return ResponseAnalysis(
            data,
            thresholds=thresholds,
            states=self.data.state_names,
            settings=settings,
            level=self.level,
            memo=memo,
        )

    def _of_observations(self, data: Observations) -> FitAnalysis:
        if self.update and self.prior is None and len(data.states) > 1:
            raise InputError(
                f"A typed prior is one curve, but these data have {len(data.states)} states. Send "
                "an earlier fit on, or load a model, and then choose to copy the shared model as "
                "the prior. In a notebook, pass prior=."
            )
        is_tabled = data.uncertainty is not None
        analysis = FitAnalysis(
            data,
            method=self.method if data.is_complete and self.method in METHODS else None,
            separate_betas=self.separate_betas,
            bins=self.bins and not why_no_bins(data),
            prior=self.prior_model if self.update else None,
            prior_states=self.prior and self.prior_states,
            prior_uncertainty=(self.median_uncertainty, self.beta_uncertainty),
            level=self.level,
            interval=None,
            draws=self.draws,
            seed=self.seed,
            sigma=None if is_tabled else self.sigma,
            spread=self.spread if is_tabled else 1.0,
            defers=True,
            memo=self._fits[data.group],
        )
        is_offered = self.interval in analysis.fit.solution.interval_methods
        return replace(analysis, interval=self.interval) if is_offered else analysis

    @derived
    def analysis(self) -> FitAnalysis:
        return self._of_observations(self.observations)

    @derived
    def responses(self) -> ResponseAnalysis:
        if isinstance(data := self.chosen, Observations):
            raise InputError("This needs responses, and these are observations of damage.")
        return self._of_analyses(data)

    @property
    def in_hand(self) -> FitAnalysis | ResponseAnalysis:
        return self.responses if self.analyses_kind else self.analysis

    @property
    def site(self) -> HazardCurves | None:
        """The selected site, if the runs' curves can be used on it."""
        data, hazard = self.chosen, self.workspace.hazard
        if data.kind == "onsets" or is_response(data.measure):
            return None
        site = self.memo(_site_on, hazard, data.measure, hazard.selected)
        return site if site and attempt(lambda: unit_factor(data.unit, site.unit)) else None

    @property
    def assumed(self) -> list[Caveat]:
        is_guess = self.data.runs is not None and not self.data.given_thresholds
        return [_STARTING_THRESHOLD] * is_guess

    @property
    def fit(self) -> Fit | ResponseFit:
        return self.in_hand.fit

    @property
    def monte_carlo(self) -> IntensityMonteCarlo:
        return self.analysis.monte_carlo

    @property
    def rival(self) -> tuple[str, Fit] | None:
        """The fit to compare with, and its name."""
        other = self.analysis.without_prior if self.update else self.analysis.without_bins
        return ("Data alone" if self.update else "No bins", other) if other else None

    @property
    def state_index(self) -> int:
        return self.fit.states.index(self.state) if self.state in self.fit.states else 0

    @property
    def cells(self) -> Grid:
        return self.memo(read_grid, self.grid or example_grid())

    @property
    def htot(self) -> HtotAnalysis:
        # Without a column of shaking, the page hides that threshold.
        shaking = 0.0 if self.cells.shaking is None else self.shaking_threshold
        return self.memo(HtotAnalysis, self.cells, self.probability_threshold, shaking)

    @property
    def shown_event(self) -> str:
        events = list(self.cells.rows)
        return str(self.grid_event) if self.grid_event in events else events[0]

    def use_grid(self, cells: Grid) -> None:
        cells.htot(probability_threshold=0, shaking_threshold=0)
        least, before = self.shaking_threshold, attempt(lambda: shaking_of(self.cells).scale)
        if shaking_of(cells).scale != before:  # The last threshold was in another unit.
            least = usual_shaking(cells) or USUAL_PGA
        self.memo.keep(cells, read_grid, cells.table.source)
        self.param.update(grid=cells.table.source, shaking_threshold=least)

    def fit_of(self, data: Observations | Analyses) -> Fit | ResponseFit:
        return self.analysis_of(data).fit

    @property
    def own_files(self) -> list[InputFile]:
        if self.example or not self.data.has_table:
            return []
        source = attempt(lambda: self.data.chosen_source) or self.data.source
        sources = filter(None, (source, source.choices.intensities, source.choices.shakemap))
        return [*Origin.restored(self.data.edited_from).files, *map(InputFile.of, sources)]

    def choices_giving(self, model: DamageStates) -> dict[str, Any] | None:
        for data in attempt(lambda: self.data.groups) or ():
            if (fit := attempt(partial(self.fit_of, data))) and same_curves(fit.model, model):
                return {"group": data.group, "state": model.names[self.workspace.fragility.state]}
        return None

    def move_threshold(self, position: int, value: Any) -> None:
        """Move one threshold, and let the answer speak of its state."""
        limits = self.data.response_thresholds
        limits[position] = positive(value, "A threshold")
        if limits != sorted(set(limits)):
            raise InputError("It must lie between the thresholds before and after it.")
        self.data.thresholds = limits
        if names := attempt(lambda: list(self.responses.named)):
            self.state = names[position]

    def save(self) -> dict[str, Any]:
        return {"data": self.data.save(), **super().save()}

    def restore(self, saved: Mapping[str, Any]) -> None:
        if not isinstance(saved["data"]["source"], Source):
            raise TypeError("the observations are missing")
        self.data.restore(saved["data"])
        super().restore(saved)


def _site_on(
    hazard: SharedHazard, measure: str | None, selected: HazardCurves
) -> HazardCurves | None:
    """`selected` only tells the memo that the hazard has changed."""
    return hazard.site_on(measure)
