"""The report of the open page, and that of the whole chain from the data to the risk."""

from collections.abc import Sequence
from typing import Any

from fragui.charts.report import Section, report_html
from fragui.core.checks import InputError
from fragui.core.damage_states import Curve, labelled
from fragui.core.fragility import Fragility
from fragui.core.measures import axis_label
from fragui.core.notices import Caveats
from fragui.models.workspace import Workspace
from fragui.shell.opening import model_in_use
from fragui.shell.pages import page_of
from fragui.ui.actions import Views
from fragui.ui.comparing import COMPARE
from fragui.ui.messages import message_for
from fragui.ui.page import Page
from fragui.ui.screen import Screen

_TABS_OF_A_FIT = {
    "Fit": ["Curves", "Thresholds", "Methods", "Checks"],
    "Survey": ["Overview", "Diagnostics"],
}


def page_report(page: Page, screen: Screen) -> str:
    if not page.method:
        raise InputError(
            "This page has no report of its own. Full report covers the model and the hazard in "
            "use."
        )
    title = page.workspace.page
    return report_html(f"fragui report: {title}", page.files(), [page.section(screen, title)])


def chain_report(workspace: Workspace) -> str:
    """Return where the model came from, its rotation and its risk, whichever page is open."""
    risk = page_of(workspace, "Risk")
    views = _risk_views(risk.study)
    sections = [
        _of_the_model(workspace),
        _section(page_of(workspace, "Rotate"), "Rotation", ["Overview", "Observations"]),
        *(_section(risk, f"Risk: {name.lower()}", [name]) for name in views),
    ]
    return report_html("fragui report: from the data to the risk", risk.files(), sections)


def _risk_views(study: Any) -> list[str]:
    workspace, views = study.workspace, ["One site"]
    if study.has_spread:
        views.append("Uncertainty")
    if len(workspace.fragility.loaded) > 1:
        views.append("Damage states")
    if len(workspace.hazard.curves) > 1:
        views.append("All sites")
    if study.view not in (*views, COMPARE):
        views.append(study.view)
    if study.has_component:
        views = ["Response"]
    return [*views, COMPARE] if workspace.kept.models else views


def _of_the_model(workspace: Workspace) -> Section:
    model = workspace.fragility
    title = model.origin.page
    notices = Caveats(model.loaded.notices)
    if title in _TABS_OF_A_FIT:
        page = page_of(workspace, title)
        if (choices := page.study.choices_giving(model.loaded)) is not None:
            with page.study.param.update(choices):
                section = _section(page, "Data and fit", _TABS_OF_A_FIT[title])
            edited = " The sliders have since moved the curve: see Rotation." * model.is_edited
            return section._replace(answer=section.answer + edited)
        notices.add(
            "stale",
            f"The {title} page has changed since it gave this model, so the fit is left out. To "
            "include it, hand the fit on again.",
        )
    answer = f"The model is {model_in_use(workspace)['text']}."
    facts = {
        curve.name: _in_words(curve)
        for curve in labelled(model.states, workspace.measure, workspace.unit)
    }
    return Section("Model", answer, facts, notices=notices)


def _in_words(curve: Curve) -> str:
    if isinstance(curve, Fragility):
        parts = f" (βr = {curve.beta_r:.6g}, βu = {curve.beta_u:.6g})" * bool(curve.beta_u)
        return f"θ = {curve.median:.6g} and β = {curve.beta:.6g}{parts}, on {axis_label(curve)}"
    return f"A table of {len(curve.levels)} probabilities, on {axis_label(curve)}"


def _section(page: Page, title: str, tabs: Sequence[str]) -> Section:
    """Turn the page to the first of the `tabs`, unseen, and back."""
    turned = {page.open_tab: tabs[0]} if page.open_tab else {}
    with (views := Views(shown=False)).collecting(), page.study.param.update(turned):
        try:
            page.results(screen := Screen(page.study))
            return page.section(screen, title, tabs)
        except InputError as error:
            return Section(title, f"No result. {message_for(error)}")
        finally:
            views.close()
