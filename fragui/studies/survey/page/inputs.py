"""The Survey page's own files, and its Settings tab."""

from collections.abc import Callable
from typing import Any

import panel as pn

from fragui.core.checks import listing
from fragui.studies.arrival import receive
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.survey.state.inputs import FILES, SurveyFiles
from fragui.survey.ground_motion import hazardlib
from fragui.survey.ground_motion.model import traits_of
from fragui.survey.ground_motion.registry import MODELS
from fragui.ui.controls import bound, button, choice, number, text_box, typed_number, upload
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, note, rows, side_by_side, stack

_WANTED = (
    "Choose them all at once: the buildings, and stationlist.json with a rupture, or ShakeMap's "
    "grid.xml with uncertainty.xml."
)


def picker(
    study: SurveyStudy,
    label: str,
    state: Callable[[], dict[str, Any]],
    write: Callable[[Any], None],
) -> pn.Column:
    """Return a list whose options follow the survey."""
    return bound(pn.widgets.Select, state, write, study, label=label, look="beside")


def file_inputs(screen: Screen, files: SurveyFiles) -> pn.Column:
    def when(motions: tuple[str, ...], *items: Any) -> Any:
        return screen.when(lambda: files.motion in motions, stack(*items, gap=3))

    def models() -> dict[str, str]:
        known = {traits_of(model).name.replace(" et al.", ""): k for k, model in MODELS.items()}
        return known | ({} if files.model in MODELS else {files.model: files.model})

    def loaded() -> str:
        names = [files.param[name].label.lower() for name in FILES if getattr(files, name)]
        names = [name.replace("shakemap", "ShakeMap") for name in names]
        return f"Loaded: {listing(names, 5)}." if names else _WANTED

    message, workspace = Message(), screen.study.workspace
    chooser = upload(
        lambda *sources: receive(workspace, *sources, expected="survey")(),
        message,
        label="The survey's files",
        multiple=True,
        css_classes=["unlabelled"],
    )
    other = text_box(
        lambda: "" if files.model in MODELS else files.model,
        lambda name: setattr(files, "model", name or files.param["model"].default),
        files,
        label="hazardlib",
        placeholder="or a class's name",
        look="beside",
    )
    return stack(
        chooser,
        screen.text(loaded, "note"),
        message.pane,
        typed(files, "measure"),
        choice(files, "motion", look="beside"),
        when(("point",), typed(files, "longitude"), typed(files, "latitude")),
        when(
            ("rupture", "point"),
            typed(files, "magnitude"),
            typed(files, "rake"),
            choice(files, "model", models, look="beside"),
            *[other] * hazardlib.is_installed(),
        ),
        gap=3,
    )


def typed(files: SurveyFiles, name: str, look: str = "beside") -> pn.Column:
    """Return a box that may stay empty, and then shows what the rupture file says."""

    def state() -> dict[str, str]:
        value, stated = getattr(files, name), files.stated(name)
        text = f"{value:.10g}" if isinstance(value, float) else value or ""
        return {"value": text, "placeholder": "" if stated is None else f"{stated:g} in the file"}

    def write(text: str) -> None:
        setattr(files, name, text if name == "measure" else typed_number(text))

    label = files.param[name].label
    return bound(pn.widgets.TextInput, state, write, files, label=label, look=look)


def settings_tab(study: SurveyStudy, screen: Screen) -> Any:
    def numbers(*names: str) -> list[pn.Column]:
        return [number(study.settings, name) for name in names]

    priors = screen.box(
        html("<h3>Priors of each class</h3>"),
        note(
            "The dispersion β is inverse gamma. With a shape over 1, its mean is scale/(shape − 1)."
        ),
        *numbers("beta_shape", "beta_scale"),
        note("The first threshold η1 = ln(θ1)/β is normal, with θ in g (PGV in m/s)."),
        *numbers("threshold_mean", "threshold_sd"),
        note("Each step from one threshold to the next is gamma. Its mean is shape/rate."),
        *numbers("increment_shape", "increment_rate"),
    )
    sampler = screen.box(
        html("<h3>Sampler</h3>"),
        *numbers("seed", "chains", "min_ess", "max_draws", "neighbours"),
        side_by_side(button("Reset priors and sampler", study.settings.reset, Message())),
    )
    return rows(columns(priors, sampler), shares=(0,))
