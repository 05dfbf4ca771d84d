"""The inputs for what all pages share: the fragility, the rotation and the sites."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

from fragui.charts.chart import round_step
from fragui.models.origin import InputFile
from fragui.models.workspace import Workspace
from fragui.ui.controls import button, checkbox, choice
from fragui.ui.messages import Message
from fragui.ui.quality_form import quality_form
from fragui.ui.screen import Screen
from fragui.ui.slider import slider
from fragui.ui.style import heading, paragraph, side_by_side, stack

# A list of more sites than this is slow to open and no help to the eye.
_MOST_LISTED_SITES = 1000
_BETA_U_SPAN = (0, 0.8, 0.01)


def _heading(screen: Screen, title: str, name: Callable[[], str]) -> pn.pane.HTML:
    return screen.markup(lambda: f"<h2>{title}</h2>{paragraph(name(), 'note')}")


def model_heading(screen: Screen) -> pn.pane.HTML:
    return _heading(screen, "Fragility", lambda: screen.study.workspace.fragility.title)


def hazard_heading(screen: Screen) -> pn.Column:
    hazard = screen.study.workspace.hazard

    def name() -> str:
        own = hazard.selected.branches
        return f"{hazard.title}: the mean of {own[0]}" if own else str(hazard.title)

    switch = smooth_input(screen.study.workspace, sizing_mode=None, align="end")
    return stack(side_by_side(heading("Hazard"), switch), screen.text(name, "note"), gap=0)


def smooth_input(workspace: Workspace, **look: Any) -> pn.Column:
    box = checkbox(workspace.hazard, "smooth")
    for part in (box, box[0]):
        part.param.update(look)
    return box


def onward(
    screen: Screen, send: Callable[[str], None], message: Message, **look: Any
) -> list[pn.widgets.Button]:
    """Return the buttons to Rotate and to Risk; none in a notebook, which has no other page."""
    pages = ("Rotate", "Risk") if screen.study.workspace.in_app else ()
    return [button(f"On to {page} →", partial(send, page), message, **look) for page in pages]


def state_input(screen: Screen) -> pn.Column:
    """Return the choice of damage state, which shows only if there are several."""
    model = screen.study.workspace.fragility

    def states() -> dict[str, int]:
        return {f"{index + 1}. {name}": index for index, name in enumerate(model.loaded.names)}

    picker = choice(model, "state", states, look="unlabelled")
    return screen.when(lambda: len(model.loaded) > 1, picker)


def fragility_sliders(screen: Screen) -> list[pn.Column]:
    workspace = screen.study.workspace
    model = workspace.fragility

    def median_span() -> tuple[float, float, float]:
        step = round_step(model.unedited.median / 50)
        return 5 * step, step * round(4 * model.unedited.median / step), step

    def beta_span() -> tuple[float, float, float]:
        return 0.05, max(1.2, round(1.5 * model.unedited.beta, 1)), 0.01

    return [
        slider(
            model, "median", median_span, unit=lambda: workspace.unit, follows=[workspace.hazard]
        ),
        slider(model, "beta", beta_span),
        screen.when(lambda: model.brings_beta_u, lambda: slider(model, "own_beta_u", _BETA_U_SPAN)),
    ]


def rotation_sliders(screen: Screen) -> list[pn.Column]:
    settings = screen.study.workspace.settings
    added = stack(slider(settings, "beta_u", _BETA_U_SPAN), quality_form(screen), gap=0)
    return [added, slider(settings, "p", (0.01, 0.99, 0.01))]


def measure_input(workspace: Workspace) -> pn.Column:
    return choice(workspace.hazard, "measure", lambda: workspace.hazard.measures, look="beside")


def site_input(screen: Screen) -> pn.Column:
    """Return the choice of one site: a list, or a search box if there are very many."""
    hazard = screen.study.workspace.hazard

    def few() -> bool:
        return len(hazard.curves) <= _MOST_LISTED_SITES

    listed = choice(
        hazard, "site", lambda: hazard.curves.names if few() else [hazard.site], look="beside"
    )
    searched = choice(
        hazard,
        "site",
        lambda: [hazard.site] if few() else hazard.curves.names,
        widget=pn.widgets.AutocompleteInput,
        case_sensitive=False,
        search_strategy="includes",
    )
    return stack(screen.when(few, listed), screen.when(lambda: not few(), searched))


def sites_input(screen: Screen) -> pn.Column:
    """Return the choice of which sites count."""
    hazard = screen.study.workspace.hazard

    def offered() -> bool:
        return 1 < len(hazard.loaded) <= _MOST_LISTED_SITES

    picker = choice(
        hazard,
        "sites",
        lambda: hazard.loaded.names if offered() else hazard.sites,
        widget=pn.widgets.MultiChoice,
        placeholder="All sites; click to choose some",
        look="unlabelled",
    )
    return screen.when(offered, picker)


def shared_facts(workspace: Workspace) -> dict[str, str]:
    """Return the shared inputs in words, for the report."""
    model, hazard, settings = workspace.fragility, workspace.hazard, workspace.settings
    curve = model.curve
    own = hazard.selected.branches
    facts = {
        "Fragility model": model.title,
        "Damage state": curve.name,
        "Median θ": f"{curve.median:.6g} {workspace.unit or ''}".strip(),
        "Dispersion βd": f"{curve.beta_r:.6g}",
        "Its own βu": f"{curve.beta_u:.6g}, about a fixed median" if curve.beta_u else "",
        "Added uncertainty βu": f"{settings.beta_u:.6g}",
        "How βu was built": workspace.beta_u_basis,
        "Pivot p": f"{settings.p:.6g}",
        "Hazard curves": hazard.title,
        "Intensity measure": hazard.measure,
        "Between the levels": "Smooth curves" if hazard.smooth else "Straight lines in log-log",
        "The hazard's uncertainty": f"{own[0]}; other results are on their mean" if own else "",
        "Sites": f"{len(hazard.curves):,} of {len(hazard.loaded):,}",
    }
    return {name: text for name, text in facts.items() if text}


def shared_files(workspace: Workspace) -> list[InputFile]:
    """Return the files behind the model, the hazard and the kept models."""
    files: list[InputFile] = []
    models = (workspace.fragility, workspace.hazard, *(k.shared for k in workspace.kept.models))
    for model in models:
        is_known = model.is_example or model.origin.page
        files += model.origin.files if is_known else [InputFile(model.title, 0, "", "")]
    return files


def shared_links(workspace: Workspace) -> dict[str, tuple[param.Parameterized, str]]:
    """Return the shared inputs that a link can carry to someone who has only the examples."""
    model, hazard = workspace.fragility, workspace.hazard
    links: dict[str, Any] = {name: (workspace.settings, name) for name in ("beta_u", "p")}
    if model.is_example:
        links = {"median": (model, "median"), "beta": (model, "beta"), **links}
    if hazard.is_example:
        links |= {name: (hazard, name) for name in ("measure", "sites", "site")}
    return links | {"smooth": (hazard, "smooth")}
