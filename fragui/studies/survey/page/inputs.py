"""The Survey page's own files, and its Settings tab."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragui.studies.arrival import receive, review
from fragui.studies.survey.state import SurveyStudy
from fragui.studies.survey.state.inputs import SurveyFiles
from fragui.ui.controls import bound, button, choice, number, typed_number, upload
from fragui.ui.loader import review_button
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import columns, html, note, rows, side_by_side, stack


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

    def chooser(name: str, content: str) -> pn.Column:
        message, workspace = Message(), screen.study.workspace
        change = review_button(
            lambda: review(workspace, files.chosen_source(name), content),
            f"Change how the {name} are read",
        )
        widget = upload(
            lambda source: receive(workspace, source, expected=content)(),
            message,
            label=files.param[name].label,
            css_classes=["beside"],
        )
        loaded = screen.text(partial(_describe, files, name), "note")
        shown = screen.when(lambda: name != "rupture" and getattr(files, name) is not None, change)
        return stack(widget, loaded, shown, message.pane, gap=0)

    forget = button("Use no stations", partial(files.use_stations, None), Message())
    forget.css_classes = ["quiet"]
    return stack(
        chooser("buildings", "survey"),
        chooser("stations", "stations"),
        screen.when(lambda: files.stations is not None, forget),
        _typed(files, "measure"),
        choice(files, "motion", look="beside"),
        when(("rupture",), chooser("rupture", "rupture")),
        when(("point",), _typed(files, "longitude"), _typed(files, "latitude")),
        when(("rupture", "point"), _typed(files, "magnitude"), _typed(files, "rake")),
        gap=3,
    )


def _describe(files: SurveyFiles, name: str) -> str:
    if (source := getattr(files, name)) is None:
        return ""
    return source.name if name == "rupture" else f"{source.name}: {len(files.table(name)):,} rows"


def _typed(files: SurveyFiles, name: str) -> pn.Column:
    """Return a box that may stay empty, and then shows what the rupture file says."""

    def state() -> dict[str, str]:
        value, stated = getattr(files, name), files.stated(name)
        text = f"{value:.10g}" if isinstance(value, float) else value or ""
        return {"value": text, "placeholder": "" if stated is None else f"{stated:g} in the file"}

    def write(text: str) -> None:
        setattr(files, name, text if name == "measure" else typed_number(text))

    label = files.param[name].label
    return bound(pn.widgets.TextInput, state, write, files, label=label, look="beside")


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
