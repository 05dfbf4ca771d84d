"""What `fragui risk` was asked for, by the keys of its JSON."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragui.core.checks import Floats, positive
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveat
from fragui.core.risk.damage import crossing_notices
from fragui.core.risk.distribution import USUAL_FRACTILES
from fragui.core.risk.sources import NOT_ANY_SOURCE, different_places, source_probabilities
from fragui.core.risk.target import NOT_MCER
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.analysis.demand_hazard import short_demand_hazard
from fragui.studies.risk.analysis.sources import of_all, of_each, risk_from, without_weights
from fragui.studies.risk.command.losses import Losses
from fragui.studies.risk.command.sources import paired_states


class Results:
    """What was asked for, by JSON key: a row for each site, and in `by_state` a column a state.

    `parts` is the analysis alone, or one for each source if those have models of their own.
    """

    def __init__(
        self, analysis: RiskAnalysis, parts: list[RiskAnalysis], options: argparse.Namespace
    ) -> None:
        self.per_event: bool = options.per_event
        #: Of each site.
        self.models = [part.given for part in parts for _ in part.hazard.names]
        self.about: dict[str, Any] = {}
        self.by_state: dict[str, Floats] = {}
        self.by_site: dict[str, Any] = {}
        self.total: list[dict[str, Any]] = []
        self.notices = paired_states([part.given for part in parts])
        self.fractiles: Sequence[float] = options.fractiles or ()
        self.losses: Losses | None = None
        self._add_notices(parts)
        if not self.per_event:
            self._add_rates(parts)
            self._add_asked(analysis, options)
        if options.sources or self.per_event:
            self._add_sources(analysis, parts, options)

    def _add_notices(self, parts: list[RiskAnalysis]) -> None:
        def of_model(part: RiskAnalysis) -> Sequence[Caveat]:
            return (*part.model.notices, *crossing_notices(part.model))

        told = [
            (*part.twice_uncertain, *(of_model(part) if self.per_event else part.risk.notices))
            for part in parts
        ]
        for part, own in zip(parts, told, strict=True):
            opening = f"For {part.hazard.names[0]}: "
            self.notices += [n if all(n in t for t in told) else n.prefixed(opening) for n in own]

    def _add_rates(self, parts: list[RiskAnalysis]) -> None:
        def joined(name: str) -> Floats:
            return np.vstack([getattr(part.risk, name) for part in parts])

        in_state = joined("state_probabilities")
        self.by_state |= {
            "rate": joined("rates"),
            "return_period": joined("return_periods"),
            "probability": joined("probabilities"),
            "probability_in_state": in_state[:, 1:],
            "interpolation_error": joined("interpolation_errors"),
        }
        self.by_site["probability_no_damage"] = in_state[:, 0]

    def _add_asked(self, analysis: RiskAnalysis, options: argparse.Namespace) -> None:
        states = [replace(analysis, state=state) for state in range(len(analysis.given))]
        is_plain = not (analysis.demand or options.sources) and analysis.rule == "exact"
        if analysis.hazard.branches and is_plain:
            self.fractiles = self.fractiles or USUAL_FRACTILES
        if self.fractiles:
            self._add_spread(states)
        if analysis.consequences:
            self.losses = Losses(analysis.losses(analysis.is_rotated), options)
            self.notices += self.losses.notices
        if options.target is not None or options.usgs:
            self._add_target(
                [each.with_usgs_defaults() for each in states] if options.usgs else states
            )
        if options.ccdf and not options.sources:
            self.by_state["probability_ccdf"] = analysis.ccdf_probabilities
        if options.demand_hazard is not None:
            self._add_demand_hazard(analysis, options.demand_hazard)

    def _add_demand_hazard(self, analysis: RiskAnalysis, asked: list[float]) -> None:
        own = sorted({positive(level, "A demand of --demand-hazard") for level in asked})
        # A curve needs two levels.
        curves = analysis.response.demand_hazard([*own, 2 * own[-1]] if own else None)
        levels, rates = curves.levels[: len(own) or None], curves.rates[:, : len(own) or None]
        self.about |= {"demand_measure": curves.measure, "demand_unit": curves.unit}
        self.about["demand_levels"], self.by_site["demand_rates"] = levels, rates
        self.notices += short_demand_hazard(analysis.response, levels, rates)

    def _add_sources(
        self, analysis: RiskAnalysis, parts: list[RiskAnalysis], options: argparse.Namespace
    ) -> None:
        curves, years, odds = analysis.hazard, analysis.years, options.source_probabilities
        models = [part.model for part in parts for _ in part.sites.names]
        risks = [
            risk_from([model[state] for model in models], curves, odds, per_event=self.per_event)
            for state in range(len(models[0]))
        ]
        if (x := options.intensity) is not None:
            unit = analysis.given.unit or curves.unit
            self.about |= {"intensity": x, "intensity_unit": unit}
            x *= unit_factor(unit, curves.unit)
        found = [of_each(risk, x, years) for risk in risks]
        self.by_state |= {key: np.column_stack([f[key] for f in found]) for key in found[0]}
        self.by_site["id"] = [model.id for model in models]
        if x is not None:
            self.by_site["weight"] = self.by_state.pop("weight")[:, 0]
        if odds is not None or self.per_event:
            given = odds or [1 / len(curves)] * len(curves)
            self.by_site["source_probability"] = source_probabilities(given, curves.names)
        self.total = [
            {"name": name, **of_all(risk, x, years, odds)}
            for name, risk in zip(models[0].names, risks, strict=True)
        ]
        # With rates, each source's own notices are there already.
        self.notices += [notice for risk in risks for notice in risk.notices if self.per_event]
        self.notices += [*different_places(curves), *without_weights(risks[0], x)]
        self.notices.append(NOT_ANY_SOURCE)

    def _add_spread(self, states: list[RiskAnalysis]) -> None:
        rates = [each.distribution for each in states]
        found = {
            "rate_fractiles": [each.fractiles(self.fractiles) for each in rates],
            "rate_mean": [each.mean for each in rates],
            "hclpf": [np.full(len(each.hazard), each.hclpf) for each in states],
        }
        if states[0].hazard.branches:
            found["hazard_share"] = [each.hazard_share for each in rates]
        self.by_state |= {key: np.stack(values, axis=1) for key, values in found.items()}
        self.notices += (notice for each in rates for notice in each.spread_notices)

    def _add_target(self, states: list[RiskAnalysis]) -> None:
        self.notices += states[0].model.to_lognormal().notices
        medians, motions = [], []
        for each in states:
            medians.append(each.required[0])
            motions.append(each.motions)
            self.notices += [*each.required[1], *motions[-1].notices]
        self.by_state["required_median"] = np.column_stack(medians)
        self.by_state["risk_targeted_motion"] = np.column_stack([m.motion for m in motions])
        self.by_state["risk_coefficient"] = np.column_stack([m.coefficient for m in motions])
        self.by_site["uniform_hazard_motion"] = motions[0].uniform_hazard
        self.notices.append(NOT_MCER)
