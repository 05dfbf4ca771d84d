"""Failure rates and what follows from them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from fragui.charts.chart import Axis, Chart
from fragui.charts.dots import dots_chart
from fragui.charts.parts import GIVEN, stepped_grid
from fragui.core import loglog
from fragui.core.checks import counted, listing, positive
from fragui.core.damage_states import as_damage_states
from fragui.core.measures import axis_label
from fragui.core.rates import FailureRates
from fragui.core.risk.damage import DamageRisk
from fragui.core.risk.distribution import RateDistribution
from fragui.core.risk.events import EventCurves, EventRisk
from fragui.core.risk.response import ResponseRisk
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import SourceRisk
from fragui.core.risk.target import RiskTargetedMotion
from fragui.core.risk.uncertainty import RateIntervals
from fragui.formats.hazard.writer import points_of
from fragui.plots.displays.display import (
    MOST_ROWS,
    Display,
    Key,
    about,
    chosen,
    long_frame,
    numbered,
    where,
    with_scale,
)
from fragui.studies.risk.figures import damage, response, sources, spread
from fragui.studies.risk.figures.site import integral_chart, lifetime_chart

_RATE = Axis("Failure rate (per year)", name="rate", unit="per year", log=True)


class DamageDisplay(Display[DamageRisk]):
    def title(self) -> str:
        risk = self.value
        name = f" of {risk.model.id}" if risk.model.id else ""
        return f"Reaching each state{name} in {risk.years:g} years {where(risk.hazard)}"

    def frame(self) -> pd.DataFrame:
        risk = self.value
        return long_frame(
            {"site": risk.hazard.names, "state": risk.model.names},
            rate=risk.rates,
            return_period=risk.return_periods,
            probability=risk.probabilities,
            probability_in_state=risk.state_probabilities[:, 1:],
        )

    def plot_sites(self) -> Chart:
        risk = self.value
        label = f"Probability in {risk.years:g} years"
        axis = Axis(label, name="probability", log=True, style="percent")
        names = risk.hazard.names, risk.model.names
        return dots_chart("Reaching each state", axis, *names, risk.probabilities)

    def plot_map(self, *, state: Key | None = None) -> Chart:
        return damage.probability_map(self.value, chosen(state, self.value.model.names, "state"))


class RatesDisplay(Display[FailureRates]):
    @property
    def _sites(self) -> Sequence[str]:
        return about(self.value).sites or numbered("Site", len(self.value.rates))

    def title(self) -> str:
        return f"Failure rate per year at {counted(len(self._sites), 'site')}"

    def frame(self) -> pd.DataFrame:
        found = self.value
        return long_frame(
            {"site": self._sites},
            rate=found.rates,
            first_level_share=found.first_level_share,
            omitted_bound=found.omitted_bound,
            interpolation_error=np.broadcast_to(found.interpolation_error, found.rates.shape),
        )

    def plot_sites(self) -> Chart:
        return dots_chart("Failure rate", _RATE, self._sites, [""], self.value.rates)


class IntegralDisplay(Display[FailureIntegral]):
    def title(self) -> str:
        return f"Failure rate {where(self.value.site)}: {self.value.rate:.3e} per year"

    def frame(self) -> pd.DataFrame:
        parts, site = self.value, self.value.site
        x = stepped_grid(site.curve()[0], parts.span, 100)
        frame = long_frame(
            {"intensity": x},
            annual_rate=loglog.rates_at(site.levels, site.rates, x),
            probability=parts.fragility.probability(x),
            density=parts.density(x),
            cumulative=parts.cumulative(x),
        )
        return with_scale(frame, site)

    def brief(self) -> tuple[pd.DataFrame, int]:
        shares = (0.1, 0.5, 0.9)
        columns = {
            "Share of the failures": [f"{share:.0%}" for share in shares],
            f"Below {axis_label(self.value.site)}": list(
                map(self.value.intensity_at_share, shares)
            ),
        }
        return pd.DataFrame(columns), len(shares)

    def plot_integral(self, *, rules: bool = False) -> Chart:
        return integral_chart(self.value, rules=rules)

    def plot_years(self, *, years: float = 50) -> Chart:
        chart = lifetime_chart({GIVEN: self.value}, positive(years, "The time in years"), ())
        return replace(chart, legend=None)


class DistributionDisplay(Display[RateDistribution]):
    def title(self) -> str:
        return f"Failure rate per year {where(self.value.hazard)}: its mean and fractiles"

    def frame(self) -> pd.DataFrame:
        rates = self.value
        found = zip(spread.FRACTILES, rates.fractiles(spread.FRACTILES).T, strict=True)
        fractiles = {f"q{100 * share:02.0f}": values for share, values in found}
        return long_frame({"site": rates.hazard.names}, mean=rates.mean, **fractiles)

    def brief(self) -> tuple[pd.DataFrame, int]:
        first = DistributionDisplay(self.value.at_sites(slice(MOST_ROWS)))
        return first.frame(), len(self.value.hazard)

    def kinds(self) -> list[str]:
        return super().kinds()[:: -1 if len(self.value.hazard) == 1 else 1]

    def plot_sites(self) -> Chart:
        rates = self.value
        bounds = rates.fractiles([0.05, 0.95]).T
        title = "Mean rate, with its 5% and 95% fractiles"
        return dots_chart(title, _RATE, rates.hazard.names, [""], rates.mean, *bounds)

    def plot_distribution(self, *, site: Key | None = None) -> Chart:
        own = self.value.at_sites(chosen(site, self.value.hazard.names, "site"))
        return spread.distribution_chart(own, own.fractiles(spread.FRACTILES)[0])


class RateIntervalsDisplay(Display[RateIntervals]):
    def title(self) -> str:
        found = self.value
        return f"Failure rate per year {where(found.hazard)}, with {found.method} intervals"

    def frame(self) -> pd.DataFrame:
        found = self.value
        labels = {"site": found.hazard.names, "state": found.model.names}
        bounds = {"rate_low": found.low, "rate_high": found.high}
        return long_frame(labels, rate=found.rates, **bounds, rate_mean=found.mean)

    def plot_sites(self) -> Chart:
        found, title = self.value, "Failure rate, with its interval"
        names = found.hazard.names, found.model.names
        return dots_chart(title, _RATE, *names, found.rates, found.low, found.high)


Risk = TypeVar("Risk", SourceRisk, EventRisk)


class _SourceFigures(Display[Risk]):
    def _marked(self, intensity: float | None) -> float:
        middle = self.value.fragilities[0].middle
        given = np.nan_to_num(middle, nan=np.median(self.value.curves.levels))
        return positive(given if intensity is None else intensity, "The intensity")

    def plot_hazard(self, *, intensity: float | None = None) -> Chart:
        return sources.source_hazard_chart(self.value, self._marked(intensity))

    def plot_weights(self, *, intensity: float | None = None) -> Chart:
        chart = sources.weights_chart(self.value, self._marked(intensity))
        return replace(chart, legend="above")

    def plot_curves(self, *, intensity: float | None = None) -> Chart:
        return sources.known_intensity_chart(self.value, self._marked(intensity))


class SourcesDisplay(_SourceFigures[SourceRisk]):
    def title(self) -> str:
        risk = self.value
        return f"Failure rate from {counted(len(risk.names), 'source')}: {risk.rate:.3e} per year"

    def frame(self) -> pd.DataFrame:
        return long_frame(
            {"source": self.value.names}, rate=self.value.rates, share=self.value.shares
        )


class EventRiskDisplay(_SourceFigures[EventRisk]):
    def title(self) -> str:
        return f"Probability of failure in one earthquake: {self.value.probability:.3g}"

    def frame(self) -> pd.DataFrame:
        risk = self.value
        return long_frame(
            {"source": risk.names},
            source_probability=risk.source_probabilities,
            probability_alone=risk.probabilities_alone,
            share=risk.shares,
        )


class EventCurvesDisplay(Display[EventCurves]):
    def title(self) -> str:
        return f"Chances of exceedance in one earthquake of {listing(self.value.names)}"

    def frame(self) -> pd.DataFrame:
        events = self.value
        rows, levels, chances = points_of(events.curves)
        columns = {
            "source": np.array(events.names)[rows],
            "intensity": levels,
            "probability": chances,
        }
        return with_scale(pd.DataFrame(columns), events)

    def plot_curves(self) -> Chart:
        return sources.sources_chart(self.value.curves, per_event=True)


class ResponseRiskDisplay(Display[ResponseRisk]):
    @property
    def _states(self) -> tuple[str, ...]:
        return as_damage_states(self.value.component).names

    def title(self) -> str:
        return f"Rate per year of {listing(self._states)} {where(self.value.hazard)}, by its demand"

    def frame(self) -> pd.DataFrame:
        labels = {"site": self.value.hazard.names, "state": self._states}
        return long_frame(labels, rate=self.value.rates)

    def plot_curves(self) -> Chart:
        return response.chained_chart(self.value)

    def plot_demand(self) -> Chart:
        return response.demand_chart(self.value)

    def plot_hazard(self, *, site: Key | None = None) -> Chart:
        risk = self.value
        own = risk.hazard[chosen(site, risk.hazard.names, "site")]
        return response.demand_hazard_chart(ResponseRisk(risk.component, own, demand=risk.demand))

    def plot_sites(self) -> Chart:
        risk = self.value
        return dots_chart("Failure rate", _RATE, risk.hazard.names, self._states, risk.rates)


class MotionDisplay(Display[RiskTargetedMotion]):
    @property
    def _sites(self) -> Sequence[str]:
        return about(self.value).sites or numbered("Site", len(self.value.motion))

    def title(self) -> str:
        sites = counted(len(self._sites), "site")
        return f"Risk-targeted {axis_label(about(self.value))} at {sites}"

    def frame(self) -> pd.DataFrame:
        found = self.value
        columns = {n: getattr(found, n) for n in ("motion", "uniform_hazard", "coefficient")}
        return with_scale(long_frame({"site": self._sites}, **columns), about(found))

    def plot_sites(self) -> Chart:
        found, series = self.value, ["Risk-targeted", "2% in 50 years"]
        motions = np.column_stack([found.motion, found.uniform_hazard])
        return dots_chart("Design motions", Axis.of(about(found)), self._sites, series, motions)


DISPLAYS: dict[type, type[Display]] = {
    DamageRisk: DamageDisplay,
    FailureRates: RatesDisplay,
    FailureIntegral: IntegralDisplay,
    RateDistribution: DistributionDisplay,
    RateIntervals: RateIntervalsDisplay,
    SourceRisk: SourcesDisplay,
    EventCurves: EventCurvesDisplay,
    EventRisk: EventRiskDisplay,
    ResponseRisk: ResponseRiskDisplay,
    RiskTargetedMotion: MotionDisplay,
}
