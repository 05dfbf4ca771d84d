"""The figures and tables of each view of the Risk page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fragui.charts.chart import Chart
from fragui.charts.comparison import Drawn, kept_curves
from fragui.charts.curves import hazard_chart
from fragui.charts.parts import GIVEN, ROTATED
from fragui.charts.table import ResultTable
from fragui.core.risk.site import FailureIntegral
from fragui.core.risk.sources import NOT_ANY_SOURCE
from fragui.core.risk.target import NOT_MCER
from fragui.studies.risk.analysis import MOST_SITES_LIVE
from fragui.studies.risk.figures import damage, response, site, sources, spread, target
from fragui.studies.risk.page.losses import loss_tab
from fragui.studies.risk.state import RiskStudy
from fragui.ui.comparing import compare_tab
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, note, rows, side_by_side

_READING = (
    "<p><b>How to read it.</b> Weak shaking is common but harmless, and strong shaking is harmful "
    "but rare. Their product shows which shaking causes the failures, and the area under it is the "
    "rate λ. The dotted line splits that area in half. Unless the hazard is smooth, the "
    "product steps at each of its levels.</p>"
)
_CCDF = (
    "The probability in t years is 1 − exp(−λt). Integrating over the distribution "
    "(CCDF) of the strongest shaking in those years gives a little less, because the weaker "
    "earthquakes get no chance."
)
_MOTION = f"{NOT_MCER} The required curve reaches 10% at that motion."
_CHAIN = (
    "<p><b>How to read it.</b> Each intensity gives a spread of demands. Over all intensities, "
    "that makes a hazard curve for the demand, on which the component fails as any asset does on "
    "shaking. Dashed lines mark its median capacities.</p>"
)


def _many_sites(study: RiskStudy) -> bool:
    return len(study.workspace.hazard.curves) > MOST_SITES_LIVE


def _set_intensity(study: RiskStudy, x: float, _: float) -> None:
    if x > 0:
        study.intensity = float(f"{x:.3g}")


def _kept(study: RiskStudy) -> list[Drawn]:
    return kept_curves(study.comparison, study.rotated)


def _one_site(study: RiskStudy, screen: Screen) -> Any:
    def integral() -> Chart:
        chosen, other = study.at_site.integrals[:: -1 if study.rotated else 1]
        look: dict[str, Any] = {"rotated": study.rotated, "rules": study.shows_rules}
        return site.integral_chart(chosen, other, kept=_kept(study), **look)

    def versions() -> dict[str, FailureIntegral]:
        return dict(zip((GIVEN, ROTATED), study.at_site.integrals, strict=True))

    def rates() -> ResultTable:
        return site.rate_table(versions(), study.years, study.rate_spread)

    main = rows(screen.chart(integral, tall=True), screen.box(html(_READING)), shares=(1, 0))
    rules = screen.table(lambda: site.rule_table(study.at_site.integrals[study.rotated]))
    side = rows(
        screen.table(rates),
        screen.when(lambda: study.shows_rules, rules),
        screen.chart(lambda: site.lifetime_chart(versions(), study.years, _kept(study))),
        screen.box(note(_CCDF)),
        shares=(0, 0, 1, 0),
    )
    return columns(main, side, shares=(1.75, 1))


def _uncertainty(study: RiskStudy, screen: Screen) -> Any:
    def by_site() -> ResultTable:
        return spread.site_fractile_table(replace(study.everywhere, is_rotated=True))

    figures = columns(
        screen.chart(lambda: spread.family_chart(study.spread.family, study.labelled_models[0])),
        screen.chart(
            lambda: spread.distribution_chart(
                study.spread.distribution, spread.fractiles_of(study.spread)
            )
        ),
    )
    every_site = side_by_side(
        html("<p>Download the fractiles of every site</p>"), screen.downloads(by_site)
    )
    capacity = rows(
        screen.table(lambda: spread.capacity_table(study.spread)),
        screen.box(every_site),
        shares=(0, 0),
    )
    rates = screen.table(lambda: spread.fractile_table(study.spread))
    return rows(figures, columns(capacity, rates, shares=(1, 1.7)), shares=(1, 0))


def _damage_states(study: RiskStudy, screen: Screen) -> Any:
    def in_state() -> Chart:
        model = study.labelled_models[study.rotated]
        return damage.in_state_chart(model, study.intensity, rotated=study.rotated)

    def exceedance() -> Chart:
        return damage.exceedance_chart(*study.labelled_models, study.intensity, _kept(study))

    reached = screen.chart(exceedance, on_tap=partial(_set_intensity, study))
    tables = columns(
        screen.table(lambda: damage.intensity_table(*study.labelled_models, study.intensity)),
        screen.table(lambda: damage.lifetime_table(*study.at_site.risks)),
    )
    figures = columns(reached, screen.chart(in_state, on_tap=partial(_set_intensity, study)))
    return rows(figures, tables, shares=(1, 0))


def _all_sites(study: RiskStudy, screen: Screen) -> Any:
    slow, sites = partial(_many_sites, study), study.workspace.hazard

    def where() -> Chart:
        risk = study.everywhere.risk
        return damage.probability_map(risk, study.state, sites.site_index)

    hazard = screen.chart(lambda: hazard_chart(sites.curves, sites.site_index))
    everything = screen.downloads(lambda: damage.site_table(*study.everywhere.risks))
    top = columns(
        screen.chart(where, on_tap=sites.select_nearest, slow=slow),
        rows(
            hazard,
            screen.box(side_by_side(html("<p>Download every state at every site</p>"), everything)),
            shares=(1, 0),
        ),
        shares=(1.35, 1),
    )
    table = screen.table(
        lambda: damage.site_table(*study.everywhere.risks, study.state), sortable=True, slow=slow
    )
    return rows(top, table, shares=(1.35, 1))


def _sources(study: RiskStudy, screen: Screen) -> Any:
    def figure(make: Callable[..., Chart]) -> Any:
        return screen.chart(
            lambda: make(study.source_risk, study.intensity), on_tap=partial(_set_intensity, study)
        )

    def inputs() -> tuple[Any, float, float]:
        return study.source_risk, study.intensity, study.years

    figures = columns(
        figure(sources.source_hazard_chart),
        figure(sources.weights_chart),
        figure(sources.known_intensity_chart),
    )
    questions = screen.table(lambda: sources.question_table(*inputs(), study.sources.probabilities))
    by_source = rows(
        screen.table(lambda: sources.source_table(*inputs())),
        screen.box(note(NOT_ANY_SOURCE)),
        shares=(1, 0),
    )
    return rows(figures, columns(by_source, questions), shares=(1.55, 1))


def _response(study: RiskStudy, screen: Screen) -> Any:
    def figure(make: Callable[..., Chart]) -> Any:
        return screen.chart(lambda: make(study.response_risk))

    curve = screen.downloads(lambda: response.demand_hazard_table(study.response_risk))
    numbers = columns(
        screen.table(lambda: response.response_table(study.response_risk, study.years)),
        screen.box(html(_CHAIN), side_by_side(note("The demand's hazard curve"), curve)),
    )
    charts = (response.demand_chart, response.demand_hazard_chart, response.chained_chart)
    return rows(columns(*map(figure, charts)), numbers, shares=(1, 0))


def _target(study: RiskStudy, screen: Screen) -> Any:
    workspace = study.workspace
    tornado = screen.chart(
        lambda: target.rate_tornado_chart(study.at_site, workspace.tornado_ranges)
    )
    curve = screen.chart(lambda: target.target_chart(study.targeted(study.at_site)))
    table = screen.table(
        lambda: target.required_table(study.targeted(study.everywhere)),
        sortable=True,
        slow=partial(_many_sites, study),
    )
    return rows(columns(curve, tornado), table, screen.box(note(_MOTION)), shares=(1.5, 1, 0))


def _compare(study: RiskStudy, screen: Screen) -> Any:
    return compare_tab(screen, lambda: study.comparison, lambda: study.rotated, lambda: study.years)


TABS = {
    "One site": _one_site,
    "Uncertainty": _uncertainty,
    "All sites": _all_sites,
    "Damage states": _damage_states,
    "Loss": loss_tab,
    "Sources": _sources,
    "Response": _response,
    "Target": _target,
    "Compare": _compare,
}
