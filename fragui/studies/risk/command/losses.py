"""The losses of `fragui risk`, of damage states or of a vulnerability function."""

import argparse
from typing import Any

import numpy as np

from fragui.core.checks import InputError, positive
from fragui.core.hazard import HazardCurves
from fragui.core.loss.curves import USUAL_PERIODS, LossCurves, checked_periods, loss_curves
from fragui.core.loss.openquake import OpenQuakeLosses, openquake_losses
from fragui.core.loss.vulnerability import NO_ROTATION, Vulnerability
from fragui.core.measures import money
from fragui.core.notices import Caveat
from fragui.formats.loss.reader import read_vulnerability
from fragui.formats.source import Source
from fragui.terminal.hazard_options import hazard_file, load_hazard
from fragui.terminal.output import print_json, print_notices, print_table

_OF_FRAGILITY = (
    *("loss_ratios", "loss_cov", "consequences", "occupancy", "target", "usgs", "fractiles"),
    *("per_event", "sources", "demand", "demand_table", "ccdf"),
)


class Losses:
    """Loss curves with what was asked of them, by JSON key."""

    def __init__(self, curves: LossCurves, options: argparse.Namespace) -> None:
        self.curves, self.periods = curves, checked_periods(options.return_periods or USUAL_PERIODS)
        self.by_site = {"annual_loss": curves.annual_loss, "losses": curves.losses(self.periods)}
        self.about: dict[str, Any] = {"return_periods": self.periods}
        self.notices = [*curves.notices, *curves.notices_at(self.periods)]
        self._columns = {"rates": curves.rates} if options.json else {}
        if isinstance(curves, OpenQuakeLosses):
            self.by_site["average_loss"] = curves.average_loss
            self._columns["probabilities"] = curves.probabilities
        if options.value is not None:
            self.about["value"] = value = positive(options.value, "The asset's value")
            self.by_site["annual_cost"] = value * curves.annual_loss
            self.by_site["costs"] = value * self.by_site["losses"]

    def of_site(self, site: int) -> dict[str, Any]:
        curve = {key: values[site] for key, values in self._columns.items()}
        found = {key: values[site] for key, values in self.by_site.items()}
        return {**found, "loss_curve": {"loss_ratios": self.curves.loss_ratios, **curve}}

    def print(self, place: str = "Site") -> None:
        found, periods = self.by_site, [f"{period:,g}-year" for period in self.periods]
        columns = {"Expected annual loss (fraction of value)": found["annual_loss"]}
        columns |= zip([f"{period} loss" for period in periods], found["losses"].T, strict=True)
        if "average_loss" in found:
            columns["OpenQuake's average loss"] = found["average_loss"]
        cells = [values.tolist() for values in columns.values()]
        print_table([place, *columns], zip(self.curves.hazard.names, *cells, strict=True))
        if "costs" in found:
            print()
            costs = np.column_stack([found["annual_cost"], found["costs"]]).tolist()
            rows = (
                [name, *map(money, own)]
                for name, own in zip(self.curves.hazard.names, costs, strict=True)
            )
            print_table(
                [place, "Expected annual cost", *(f"{period} cost" for period in periods)], rows
            )


def run_on_function(source: Source, options: argparse.Namespace) -> None:
    if options.beta_u is not None or options.p is not None:
        raise source.error(NO_ROTATION)
    for name in _OF_FRAGILITY:
        if getattr(options, name) not in (None, False):
            flag = f"--{name.replace('_', '-')}"
            raise source.error(f"this is a vulnerability function, but {flag} needs damage states.")
    if options.rule == "midpoint":
        raise InputError("A vulnerability function has no midpoint sum. Use --rule openquake.")
    function = read_vulnerability(source, measure=options.measure).select(options.id)
    hazard = load_hazard(options.hazard, options, measure=function.measure)
    is_theirs = options.rule == "openquake"
    curves = (
        _as_openquake(function, hazard, options) if is_theirs else loss_curves(function, hazard)
    )
    losses = Losses(curves, options)
    if options.json:
        sites = [{"name": name, **losses.of_site(site)} for site, name in enumerate(hazard.names)]
        about = {"id": function.id, "years": options.years, "rule": options.rule or "exact"}
        print_json({**about, **losses.about, "sites": sites}, losses.notices, options)
        return
    print_table([f"{function.id}: a {function.distribution} vulnerability function"], [])
    print()
    losses.print()
    print_notices(losses.notices, options)


def _as_openquake(
    function: Vulnerability, hazard: HazardCurves, options: argparse.Namespace
) -> LossCurves:
    stated = hazard_file(options.hazard, options).parts[0].quantity.years or options.poe_years
    if not stated:
        text = (
            "OpenQuake interpolates probabilities, and the hazard gives no time for them, so they "
            f"are taken in {options.years:g} years."
        )
        options.notices.append(Caveat("assumed-value", text))
    times = {"hazard_years": stated or options.years, "years": options.years}
    return openquake_losses(function, hazard, steps=options.loss_steps or 1, **times)
