"""The Fit page."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from fragui.charts.chart import Chart
from fragui.charts.table import Table
from fragui.core.checks import InputError, attempt, listing
from fragui.core.damage_states import Curve, DamageStates, as_damage_states
from fragui.core.measures import axis_label, with_unit
from fragui.core.notices import Caveat
from fragui.fitting.monte_carlo import IntensityMonteCarlo
from fragui.fitting.observations import Observations
from fragui.fitting.result import METHOD_NAMES, Fit
from fragui.formats.observations.reader import describe
from fragui.formats.source import Source, SourceLike, as_source
from fragui.models.workspace import Workspace
from fragui.studies.fit.figures import curves as figures
from fragui.studies.fit.figures import monte_carlo as simulated
from fragui.studies.fit.page import inputs as fit_inputs
from fragui.studies.fit.page.data import data_tab, htot_tab
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.data import CHOICES, FitData
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, rows

_ASSUMED_SIGMA = Caveat(
    "assumed-value",
    "The table gives no uncertainty for its intensities, so each is drawn from a lognormal with "
    "the slider's σ.",
)


class FitExplorer(Page):
    """Observations, the curves that they support and how sure those are. Displays in a cell.

    Parameters
    ----------
    observations
        `Observations`, a DataFrame, a path or pasted text. The default is a simulated example.
    prior
        Existing curves to update with the observations.
    **choices
        For a table, the keywords of `read_observations`.

    Attributes
    ----------
    settings
        Has `group`, `state`, `method`, `separate_betas`, `bins`, `interval` and `level`; and for
        the Monte Carlo `at`, `spread`, `sigma`, `draws` and `seed`.

    Examples
    --------
    >>> explorer = FitExplorer("Sa (g),Analyses,Collapses\\n0.4,10,2\\n0.5,10,5\\n0.6,10,8\\n")
    >>> explorer.result.medians.round(3)
    array([0.494])
    """

    _method = (
        "Each curve is P = Φ(ln(x/θ)/β). Counts, states and losses are fitted by maximum "
        "likelihood (probit), and capacities by their log moments or, with censoring, by maximum "
        "likelihood. The band is pointwise, from the observed information. Observations are taken "
        "to be independent. The Monte Carlo draws each intensity, then bins and refits (Chansky "
        "2021); 'few events' resamples the observations with replacement."
    )
    _reported_tabs = ("Curves", "Checks")
    _study_class = FitStudy
    _study: FitStudy

    def __init__(
        self,
        observations: Observations
        | tuple[Observations, ...]
        | pd.DataFrame
        | SourceLike
        | None = None,
        *,
        prior: Curve | DamageStates | None = None,
        **choices: Any,
    ) -> None:
        super().__init__(Workspace())
        if unknown := set(choices) - set(CHOICES):
            raise TypeError(f"FitExplorer takes no {', '.join(sorted(unknown))}.")
        if isinstance(observations, Observations):
            observations = (observations,)
        if isinstance(observations, pd.DataFrame):
            observations = Source.from_text(observations.to_csv(index=False), "The DataFrame")
        if isinstance(observations, tuple | list):
            if choices:
                raise InputError("Columns can be chosen in a table, but not in Observations.")
            self._study.use(FitData.read(tuple(observations)))
        elif observations is not None:
            self._study.use(FitData.read(as_source(observations), **choices))
        if prior is not None:
            self._study.param.update(prior=as_damage_states(prior), update=True)

    @property
    def settings(self) -> FitStudy:
        return self._study

    @property
    def result(self) -> Fit:
        """The fit of the chosen group."""
        return self._study.fit

    @property
    def monte_carlo(self) -> IntensityMonteCarlo:
        """The simulation at the sliders' values."""
        return self._study.analysis.monte_carlo

    def _answer(self) -> str:
        study = self._study
        if study.tab in fit_inputs.MONTE_CARLO_TABS:
            return self._simulation_answer()
        if study.tab == "Htot":
            totals = [
                f"{value:,.5g}{name and f' for {name}'}" for name, value in study.htot.items()
            ]
            return f"Htot is {listing(totals)}, in the unit of the cells' areas."
        fit, k, unit = study.fit, study.state_index, study.fit.model.unit
        subject = [
            fit.observations.group,
            fit.states[k] if len(fit.observations.states) > 1 else "",
        ]
        opening = f"For {', '.join(filter(None, subject))}, the" if any(subject) else "The"
        median, beta = with_unit(fit.medians[k], unit), f"{fit.betas[k]:.3f}"
        if intervals := attempt(lambda: study.analysis.intervals):
            median += f" ({100 * study.level:g}%: {_range(*intervals.medians[k])})"
            beta += f" ({_range(*intervals.betas[k])})"
        return (
            f"{opening} {'updated ' * study.update}median is {median} and β is {beta}, from "
            f"{fit.observations.size:,} observations."
        )

    def _simulation_answer(self) -> str:
        study, k = self._study, self._study.state_index
        if study.analysis.monte_carlo_work.is_slow and not attempt(lambda: self.monte_carlo):
            return f"Press Compute to make {study.draws:,} refits of so many observations."
        row = {name: values[k] for name, values in self.monte_carlo.summary(study.at).items()}
        return (
            f"P({row['state']}) at {with_unit(study.at, study.fit.model.unit)} is "
            f"{row['probability']:.2f}, with sd {row['sd_intensity']:.3f} from uncertain "
            f"intensity, {row['sd_events']:.3f} from having few events and "
            f"{row['sd_combined']:.3f} from both."
        )

    def _notices(self) -> Iterable[Caveat]:
        study = self._study
        if study.tab == "Htot":
            return ()
        if (fit := attempt(lambda: study.fit)) is None:
            return attempt(lambda: study.observations.notices) or ()
        if study.tab in fit_inputs.MONTE_CARLO_TABS:
            assumed = () if fit.observations.uncertainty else (_ASSUMED_SIGMA,)
            drawn = attempt(lambda: self.monte_carlo.notices) or ()
            return (*assumed, *drawn, *fit.observations.notices)
        return study.analysis.notices(robust=study.tab == "Checks")

    def _facts(self) -> Mapping[str, str]:
        study, data, fit = self._study, self._study.data, self._study.fit
        facts = {
            "Observations": data.title,
            "Read as": describe(data.table, data.columns) if data.has_table else "",
            "Group": fit.observations.group or "",
            "Intensity": axis_label(fit.observations),
            "Method": METHOD_NAMES[fit.method] + ", in logarithmic bins" * fit.bins,
            "Dispersion": "one for each state" if fit.separate_betas else "one for all states",
            "Draws and seed": f"{study.draws:,}, {study.seed}",
        }
        if study.update:
            facts["Prior"] = (
                f"{', '.join(map(repr, study.prior_model))}; sd of ln θ "
                f"{study.median_uncertainty:g} and of ln β {study.beta_uncertainty:g}"
            )
        tabled = fit.observations.uncertainty is not None
        facts["Intensity in the Monte Carlo"] = (
            f"as in the table, spread × {study.spread:g}" if tabled else f"σ = {study.sigma:g}"
        )
        return {name: text for name, text in facts.items() if text}

    def _links(self) -> Mapping[str, Any]:
        return {"example": (self._study, "example")} if self._study.example else {}

    def _inputs(self, screen: Screen) -> list[Any]:
        return [
            *fit_inputs.data_inputs(screen, self._study),
            *fit_inputs.model_inputs(screen, self._study),
            *fit_inputs.uncertainty_inputs(screen, self._study),
            *fit_inputs.onward_inputs(screen, self._study),
        ]

    def _tabs(self) -> Mapping[str, Builder]:
        return {
            "Curves": self._curves,
            "Data": partial(data_tab, study=self._study, figure=self._figure),
            "Checks": self._checks,
            "Monte Carlo": self._bands,
            "Draws": self._draws,
            "Htot": partial(htot_tab, study=self._study),
        }

    def _results(self, screen: Screen) -> Any:
        return screen.tabs(self._tabs(), bound_to="tab")

    def _figure(self) -> Chart:
        study = self._study
        if attempt(lambda: study.fit) is None:
            bins = study.bins and study.allows_bins
            return figures.observations_chart(study.observations, bins=bins)
        others = {"Prior": study.prior_model} if study.update else {}
        if rival := study.rival:
            others[rival[0]] = rival[1].model
        return figures.fit_chart(
            study.fit, level=study.level, others=others, chosen=study.state_index
        )

    def _estimates(self) -> Table:
        study = self._study
        return figures.estimates_table(study.fit, study.analysis.intervals, study.rival)

    def _goodness(self) -> Table:
        if not self._study.analysis.tests:
            raise InputError("An update is not tested: it is not meant to follow the data alone.")
        return figures.goodness_table(self._study.analysis.tests)

    def _curves(self, screen: Screen) -> Any:
        return rows(screen.chart(self._figure), screen.table(self._estimates), shares=(1, 0))

    def _checks(self, screen: Screen) -> Any:
        errors = screen.table(lambda: figures.errors_table(self._study.fit))
        tables = rows(errors, screen.table(self._goodness))
        residuals = screen.chart(lambda: figures.probit_chart(self._study.fit))
        return columns(residuals, tables, shares=(1.3, 1))

    def _at_x(self, figure: Any) -> Any:
        return lambda: figure(self.monte_carlo, self._study.state_index, self._study.at)

    def _bands(self, screen: Screen) -> Any:
        def chart(source: str) -> Chart:
            return simulated.band_chart(self.monte_carlo, source, self._study.at)

        bands = [screen.chart(partial(chart, source)) for source in simulated.SOURCES]
        violins = screen.chart(self._at_x(simulated.violin_chart))
        table = screen.table(lambda: simulated.spread_table(self.monte_carlo, self._study.at))
        return rows(columns(*bands), columns(violins, table, shares=(1, 1.6)), shares=(1.2, 1))

    def _draws(self, screen: Screen) -> Any:
        study = self._study

        def event() -> Chart:
            known = study.event < len(study.observations.intensity)
            return simulated.event_chart(self.monte_carlo, study.event if known else 0)

        refits = screen.chart(self._at_x(simulated.probability_chart))
        widths = screen.chart(
            lambda: simulated.mean_band_chart(self.monte_carlo, study.state_index)
        )
        return rows(columns(screen.chart(event), refits), widths)


def _range(low: float, high: float) -> str:
    if high == float("inf"):
        return f"above {with_unit(low, None)}" if low else "no bounds"
    return (
        f"{with_unit(low, None)} to {with_unit(high, None)}"
        if low
        else f"below {with_unit(high, None)}"
    )
