"""What `fragui risk` was asked for, by the keys of its JSON."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragui.core.risk.distribution import USUAL_FRACTILES
from fragui.core.risk.sources import different_places
from fragui.core.risk.target import NOT_MCER
from fragui.studies.risk.analysis import RiskAnalysis
from fragui.studies.risk.command.losses import Losses


class Results:
    """What was asked for, by JSON key: a row for each site, and in `by_state` a column a state."""

    def __init__(self, analysis: RiskAnalysis, options: argparse.Namespace) -> None:
        risk = analysis.risk
        states = [replace(analysis, state=state) for state in range(len(risk.model))]
        self.by_state = {
            "rate": risk.rates,
            "return_period": risk.return_periods,
            "probability": risk.probabilities,
            "probability_in_state": risk.state_probabilities[:, 1:],
        }
        self.by_site = {"probability_no_damage": risk.state_probabilities[:, 0]}
        self.notices = [*analysis.twice_uncertain, *risk.notices]
        self.fractiles: Sequence[float] = options.fractiles or ()
        is_plain = not (analysis.demand or options.sources) and analysis.rule == "exact"
        if analysis.hazard.branches and is_plain:
            self.fractiles = self.fractiles or USUAL_FRACTILES
        if self.fractiles:
            self._add_spread(states)
        self.losses = None
        if analysis.consequences:
            self.losses = Losses(analysis.losses(analysis.is_rotated), options)
            self.notices += self.losses.notices
        if options.target is not None or options.usgs:
            self._add_target(
                [each.with_usgs_defaults() for each in states] if options.usgs else states
            )
        sources = [each.by_source() for each in states if options.sources]
        if sources:
            self.by_state["share"] = np.column_stack([each.shares for each in sources])
            self.notices += different_places(analysis.hazard)
        self.total = [
            {"name": name, "rate": each.rate, "probability": each.probability(risk.years)}
            for name, each in zip(risk.model.names, sources, strict=False)
        ]
        self.by_state["interpolation_error"] = risk.interpolation_errors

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
