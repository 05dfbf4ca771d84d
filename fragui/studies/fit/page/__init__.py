"""The Fit page."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fragui.charts.chart import Chart
from fragui.charts.report import Section
from fragui.charts.table import ResultTable
from fragui.core.checks import InputError, attempt
from fragui.core.measures import axis_label, with_unit
from fragui.core.notices import Caveat
from fragui.fitting.observations import Observations
from fragui.fitting.result import Fit
from fragui.formats.observations.columns import describe
from fragui.formats.observations.grid import Grid
from fragui.models.origin import InputFile
from fragui.studies.fit.analysis.htot import HtotAnalysis
from fragui.studies.fit.figures import curves as figures
from fragui.studies.fit.figures import monte_carlo as simulated
from fragui.studies.fit.figures.curves import bounds_in_words
from fragui.studies.fit.figures.htot import cells_chart, htot_map
from fragui.studies.fit.figures.responses import thresholds_table, unfitted_chart
from fragui.studies.fit.page import htot, responses
from fragui.studies.fit.page import inputs as fit_inputs
from fragui.studies.fit.page.data import data_tab
from fragui.studies.fit.state import FitStudy
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, rows, stack

_ASSUMED_SIGMA = Caveat(
    "assumed-value",
    "The table gives no uncertainty for its intensities, so each is drawn from a lognormal with "
    "the slider's σ.",
)
_METHOD = (
    "Each curve is P = Φ(ln(x/θ)/β). Counts, states and losses are fitted by maximum "
    "likelihood (probit), and capacities by their log moments or, with censoring, by maximum "
    "likelihood. The band is pointwise, from the observed information. Observations are taken "
    "to be independent. The Monte Carlo draws each intensity, then bins and refits (Chansky "
    "2021); 'few events' resamples the observations with replacement."
)


class FitPage(Page):
    reported_tabs = ("Curves", "Thresholds", "Methods", "Checks")
    open_tab = "tab"
    study: FitStudy

    @property
    def method(self) -> str:  # type: ignore[override]
        if self.study.view == "Htot":
            return htot.METHOD
        return responses.method(self.study) if self.study.analyses_kind else _METHOD

    @staticmethod
    def preview(value: Any) -> Chart:
        if isinstance(value, Grid):
            figure = htot_map if value.positions else cells_chart
            return figure(HtotAnalysis(value, 0, 0), next(iter(value.rows)))
        first = value.groups[0]
        if isinstance(first, Observations):
            return figures.observations_chart(first, bins=False)
        return unfitted_chart(first)

    def answer(self) -> str:
        study = self.study
        if study.view in fit_inputs.MONTE_CARLO_TABS:
            return self._simulation_answer()
        if study.view == "Htot":
            return htot.answer(study)
        if study.analyses_kind:
            return responses.answer(study)
        fit, k, unit = study.analysis.fit, study.state_index, study.fit.model.unit
        subject = [
            fit.observations.group,
            fit.states[k] if len(fit.observations.states) > 1 else "",
        ]
        opening = f"For {', '.join(filter(None, subject))}, the" if any(subject) else "The"
        median, beta = with_unit(fit.medians[k], unit), f"{fit.betas[k]:.3f}"
        if intervals := attempt(lambda: study.analysis.intervals):
            median += f" ({100 * study.level:g}%: {bounds_in_words(*intervals.medians[k])})"
            beta += f" ({bounds_in_words(*intervals.betas[k])})"
        return (
            f"{opening} {'updated ' * study.update}median is {median} and β is {beta}, from "
            f"{fit.observations.size:,} observations."
        )

    def _simulation_answer(self) -> str:
        study, k = self.study, self.study.state_index
        if study.analysis.monte_carlo_work.is_slow and not attempt(lambda: study.monte_carlo):
            return f"Press Compute to make {study.draws:,} refits of so many observations."
        row = {name: values[k] for name, values in study.monte_carlo.summary(study.at).items()}
        return (
            f"P({row['state']}) at {with_unit(study.at, study.fit.model.unit)} is "
            f"{row['probability']:.2f}, with sd {row['sd_intensity']:.3f} from uncertain "
            f"intensity, {row['sd_events']:.3f} from having few events and "
            f"{row['sd_combined']:.3f} from both."
        )

    def notices(self) -> Iterable[Caveat]:
        study = self.study
        if study.view == "Htot":
            return htot.notices(study)
        if attempt(lambda: study.fit) is None:
            return attempt(lambda: study.chosen.notices) or ()
        if study.analyses_kind:
            return responses.notices(study)
        if study.view in fit_inputs.MONTE_CARLO_TABS:
            assumed = () if study.observations.uncertainty else (_ASSUMED_SIGMA,)
            drawn = attempt(lambda: study.monte_carlo.notices) or ()
            return (*assumed, *drawn, *study.observations.notices)
        return study.analysis.notices(robust=study.view == "Checks")

    def facts(self) -> Mapping[str, str]:
        if self.study.view == "Htot":
            return htot.facts(self.study)
        study, data, fit = self.study, self.study.data, self.study.fit
        facts = {
            "Observations": data.title,
            "Read as": describe(data.columns) if data.has_table else "",
            "Import choices": data.chosen_source.choices.flags() if data.has_table else "",
            "Group": fit.source.group or "",
            "Intensity": axis_label(fit.source),
            "Method": fit.method_name,
        }
        facts |= self._facts_of(fit) if isinstance(fit, Fit) else responses.facts(study)
        return {name: text for name, text in facts.items() if text}

    def _facts_of(self, fit: Fit) -> dict[str, str]:
        study = self.study
        facts = {
            "Method": fit.method_name + ", in logarithmic bins" * fit.bins,
            "Dispersion": "one for each state" if fit.separate_betas else "one for all states",
            "Draws and seed": f"{study.draws:,}, {study.seed}",
        }
        if study.update:
            facts["Prior"] = (
                f"{', '.join(map(repr, study.prior_model))}; sd of ln θ "
                f"{study.median_uncertainty:g} and of ln β {study.beta_uncertainty:g}"
            )
        if study.data.outcome_holds == "loss":
            reaches = "at or above" if study.data.inclusive else "above"
            facts["A loss reaches a state"] = f"{reaches} its threshold"
        if study.data.needs_centre:
            centre = "median" if study.data.intensity_is_median else "mean"
            facts["Each intensity is"] = f"the {centre} of its beta distribution"
        tabled = fit.observations.uncertainty is not None
        facts["Intensity in the Monte Carlo"] = (
            f"as in the table, spread × {study.spread:g}" if tabled else f"σ = {study.sigma:g}"
        )
        return facts

    def files(self) -> list[InputFile]:
        if self.study.view == "Htot":
            return [InputFile.of(self.study.grid)] if self.study.grid else []
        has_rates = self.study.analyses_kind and attempt(lambda: self.study.site)
        hazard = self.workspace.hazard.origin.files if has_rates else ()
        return [*super().files(), *hazard]

    def section(self, screen: Screen, title: str, tabs: Iterable[str] | None = None) -> Section:
        if tabs is None and self.study.view == "Htot":
            # The curves have nothing to do with the grid, and would lack their notices.
            return super().section(screen, title, ["Htot"])
        section, data = super().section(screen, title, tabs), self.study.data
        if not data.edited_from:
            return section
        # No file of the user's holds them.
        cells = {
            f"{n + 1}. {name}": np.array(data.table.text(n), dtype=object)
            for n, name in enumerate(data.table.names)
        }
        return section._replace(results=[*section.results, ResultTable(data.title, cells)])

    def links(self) -> Mapping[str, Any]:
        return {"example": (self.study, "example")} if self.study.example else {}

    def inputs(self, screen: Screen) -> list[Any]:
        study = self.study
        return [
            screen.when(lambda: study.view != "Htot", stack(*self._inputs_of_fit(screen))),
            screen.when(lambda: study.view == "Htot", partial(htot.inputs, screen, study)),
        ]

    def _inputs_of_fit(self, screen: Screen) -> list[Any]:
        return [
            *fit_inputs.data_inputs(screen, self.study),
            screen.when(
                lambda: not self.study.analyses_kind,
                stack(
                    *fit_inputs.model_inputs(screen, self.study),
                    *fit_inputs.uncertainty_inputs(screen, self.study),
                ),
            ),
            screen.when(
                lambda: bool(self.study.analyses_kind),
                partial(responses.inputs, screen, self.study),
            ),
            *fit_inputs.onward_inputs(screen, self.study),
        ]

    def tabs(self) -> Mapping[str, Builder]:
        return {
            "Curves": self._curves,
            "Thresholds": partial(responses.thresholds_tab, study=self.study),
            "Methods": partial(responses.methods_tab, study=self.study),
            "Data": partial(data_tab, study=self.study, figure=self._figure),
            "Checks": self._checks,
            "Monte Carlo": self._bands,
            "Draws": self._draws,
            "Htot": partial(htot.tab, study=self.study),
        }

    def offered_tabs(self) -> Sequence[str]:
        return self.study.offered_tabs

    def _figure(self) -> Chart:
        study = self.study
        if study.analyses_kind:
            return responses.main_chart(study)
        if attempt(lambda: study.fit) is None:
            bins = study.bins and study.allows_bins
            return figures.observations_chart(study.observations, bins=bins)
        others = {"Prior": study.prior_model} if study.update else {}
        if rival := study.rival:
            others[rival[0]] = rival[1].model
        return figures.fit_chart(
            study.analysis.fit, level=study.level, others=others, chosen=study.state_index
        )

    def _estimates(self) -> ResultTable:
        study = self.study
        if study.analyses_kind:
            return thresholds_table(study.responses, study.site)
        return figures.estimates_table(study.analysis.fit, study.analysis.intervals, study.rival)

    def _goodness(self) -> ResultTable:
        if self.study.analyses_kind:
            return responses.goodness(self.study)
        if not self.study.analysis.tests:
            raise InputError("An update is not tested: it is not meant to follow the data alone.")
        return figures.goodness_table(self.study.analysis.tests)

    def _curves(self, screen: Screen) -> Any:
        return rows(screen.chart(self._figure), screen.table(self._estimates), shares=(1, 0))

    def _checks(self, screen: Screen) -> Any:
        study = self.study

        def shape() -> Chart:
            return (
                responses.check_chart(study)
                if study.analyses_kind
                else figures.probit_chart(study.analysis.fit)
            )

        def errors() -> ResultTable:
            return (
                responses.check_table(study)
                if study.analyses_kind
                else figures.errors_table(study.analysis.fit)
            )

        tables = columns(screen.table(errors), screen.table(self._goodness))
        return rows(screen.chart(shape), tables, shares=(1, 0))

    def _at_x(self, figure: Any) -> Any:
        return lambda: figure(self.study.monte_carlo, self.study.state_index, self.study.at)

    def _bands(self, screen: Screen) -> Any:
        def chart(source: str) -> Chart:
            return simulated.band_chart(self.study.monte_carlo, source, self.study.at)

        bands = [screen.chart(partial(chart, source)) for source in simulated.SOURCES]
        violins = screen.chart(self._at_x(simulated.violin_chart))
        table = screen.table(lambda: simulated.spread_table(self.study.monte_carlo, self.study.at))
        return rows(columns(*bands), violins, table, shares=(1.35, 1, 0))

    def _draws(self, screen: Screen) -> Any:
        study = self.study

        def event() -> Chart:
            known = study.event < len(study.observations.intensity)
            return simulated.event_chart(study.monte_carlo, study.event if known else 0)

        refits = screen.chart(self._at_x(simulated.probability_chart))
        widths = screen.chart(
            lambda: simulated.mean_band_chart(study.monte_carlo, study.state_index)
        )
        return rows(columns(screen.chart(event), refits), widths)
