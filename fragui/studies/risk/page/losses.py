"""The Loss view: of the model with its consequences, or of a vulnerability function."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable, percent
from fragui.charts.vulnerability import function_chart, states_loss_chart
from fragui.core.checks import InputError, attempt
from fragui.core.loss.vulnerability import NO_ROTATION
from fragui.core.measures import money
from fragui.core.notices import Caveat, Caveats
from fragui.formats.questions import without_flags
from fragui.studies.risk.analysis import MOST_BIAS_SITES
from fragui.studies.risk.figures import loss
from fragui.studies.risk.state import RiskStudy
from fragui.ui.consequence_table import consequence_table
from fragui.ui.controls import bound, button, download
from fragui.ui.messages import Message
from fragui.ui.screen import Screen, Test
from fragui.ui.style import columns, heading, note, rows, side_by_side, stack

_STAIRS = Caveat(
    "assumed-value",
    "With a CoV of 0 each state has a single loss, so the loss curve is a staircase, and the loss "
    "at a return period jumps from one state's to the next.",
)


def loss_answer(study: RiskStudy) -> str:
    versions, value = study.loss_curves(), study.workspace.consequences.value
    function, period = study.losses.function, study.losses.periods[0]
    shown, whose = versions[-1 if study.rotated else 0], f" of {function.id}" if function else ""
    start = f"The expected annual loss{whose} at {shown.hazard.names[0]} is"
    before, after = (curves.annual_loss[0] for curves in (versions[0], versions[-1]))
    if before < 1e-290:
        return f"{start} zero."

    def amount(ratio: float) -> str:
        return money(ratio * value) if value else percent(ratio)

    sentence = f"{start} {amount(shown.annual_loss[0])}{'' if value else ' of the value'}"
    if function:
        rare = shown.losses(np.array([period]))[0, 0]
        return f"{sentence}; the {period:,g}-year loss is {amount(rare)}."
    change = f"p = {study.workspace.settings.p:.3g} changes it by {after / before - 1:+.1%}"
    if study.rotated:
        return f"{sentence} after rotation; the pivot {change}."
    return f"{sentence}; rotation about {change}."


def loss_notices(study: RiskStudy) -> list[Caveat]:
    hazard, curves = study.workspace.hazard, study.loss_curves(everywhere=True)[0]
    notices = Caveats([*curves.notices, *hazard.notices])
    if study.losses.function is None:
        costs = study.consequences
        notices += [_STAIRS] * (len(costs.covs) > 1 and not any(costs.covs))
        notices += study.everywhere.risk.notices
        if len(hazard.curves) > MOST_BIAS_SITES:
            text = f"The bias against the pivot is for {MOST_BIAS_SITES} sites, at random."
            notices.add("sampled-sites", text)
    return [*notices, *curves.notices_at(np.array(study.losses.periods))]


def loss_facts(study: RiskStudy) -> dict[str, str]:
    shared, function = study.workspace.consequences, study.losses.function
    facts = (
        {"Vulnerability function": function.id}
        if function
        else shared.facts(study.workspace.fragility.loaded)
    )
    return facts | ({"Value": f"{shared.value:,.10g}"} if shared.value else {})


def function_inputs(screen: Screen, study: RiskStudy) -> pn.Column:
    losses = study.losses

    def offered() -> dict[str, Any]:
        return {"options": list(losses.library or [""]), "value": losses.chosen}

    return stack(
        heading("Vulnerability"),
        screen.text(lambda: losses.file.name if losses.file else "", "note"),
        bound(
            pn.widgets.Select,
            offered,
            study.choose_function,
            losses,
            label="Function",
            look="beside",
        ),
        button("Back to the fragility model", losses.forget, Message()),
    )


def loss_tab(study: RiskStudy, screen: Screen) -> Any:
    losses, shared = study.losses, study.workspace.consequences

    def has_states() -> bool:
        return losses.file is None

    def vulnerability() -> Chart:
        if function := losses.function:
            return function_chart(function)
        return states_loss_chart(*study.labelled_models, study.consequences)

    def bias() -> Chart:
        if not has_states():
            raise InputError(NO_ROTATION)
        return loss.loss_bias_chart(study.costed(study.everywhere))

    def share(state: int) -> str:
        parts = attempt(lambda: study.at_site.risk.annual_loss_by_state(study.ratios)[0])
        return (
            f": {parts[state] / parts.sum():.0%} of the loss"
            if np.any(parts) and len(parts) > 1
            else ""
        )

    figures = columns(
        screen.chart(vulnerability),
        screen.chart(lambda: loss.loss_curve_chart(study.loss_curves(), losses.periods)),
        screen.when(
            has_states,
            screen.chart(
                bias, slow=lambda: has_states() and study.costed(study.everywhere).loss_bias_is_slow
            ),
        ),
    )
    costs = screen.box(
        screen.when(
            has_states, consequence_table(screen, lambda: study.workspace.fragility.loaded, share)
        ),
        screen.when(lambda: not has_states(), note(NO_ROTATION)),
        *_files(study, screen, has_states),
    )
    by_site = screen.table(
        lambda: loss.site_loss_table(
            study.loss_curves(everywhere=True), losses.periods, shared.value
        ),
        sortable=True,
        slow=has_states,  # Redrawing it would take a quarter of each step of a drag.
    )
    return rows(figures, columns(costs, by_site, shares=(1, 1.65)), shares=(1, 1))


def _files(study: RiskStudy, screen: Screen, has_states: Test) -> list[Any]:
    message = Message()
    quiet: dict[str, Any] = {"css_classes": ["quiet"], "sizing_mode": None}

    def saved(format: str) -> tuple[str, bytes]:
        name, (content, notices) = study.vulnerability_file(format)
        message.show(without_flags(" ".join(notices)), "note")
        return name, content

    def every_curve() -> ResultTable:
        return loss.curves_table(study.loss_curves(everywhere=True)[-1 if study.rotated else 0])

    buttons = (
        download(label, partial(saved, key), message, **quiet)
        for label, key in (("NRML", "nrml"), ("CSV", "table"))
    )
    return [
        screen.when(
            has_states,
            side_by_side(note("The vulnerability function"), *buttons, gap=0),
        ),
        side_by_side(note("Every site's loss curve"), screen.downloads(every_curve)),
        screen.when(has_states, message.pane),
    ]
