"""The form that builds a βu from FEMA P-695's ratings and the fit's sampling error."""

from dataclasses import replace
from typing import Any

import panel as pn

from fragui.core.quality import ASPECTS, RATINGS
from fragui.ui.controls import bound, styled
from fragui.ui.screen import Screen
from fragui.ui.style import stack

_OPTIONS = {"Not counted": ""} | {
    f"{rating}: {word}, {value:.2f}": rating for rating, (word, value) in RATINGS.items()
}
_LOOK = {"padding": "6px 8px", "background": "var(--wash)", "border-radius": "6px"}


def quality_form(screen: Screen) -> pn.Column:
    """Return a question that opens the form."""
    toggle = styled(
        pn.widgets.Toggle, label="What βu should I use?", css_classes=["link"], sizing_mode=None
    )
    form = stack(*_inputs(screen), gap=4, styles=_LOOK, visible=False)
    toggle.param.watch(lambda event: setattr(form, "visible", event.new), "value")
    return stack(toggle, form, gap=2)


def _inputs(screen: Screen) -> list[Any]:
    workspace = screen.study.workspace
    settings, model = workspace.settings, workspace.fragility

    def build(**changes: Any) -> None:
        settings.build_beta_u(replace(workspace.quality, **changes))

    def rating(aspect: str) -> pn.Column:
        return bound(
            pn.widgets.Select,
            lambda: {"value": getattr(settings.quality, aspect) or ""},
            lambda value: build(**{aspect: value}),
            settings,
            label=aspect.replace("_", " ").capitalize(),
            options=_OPTIONS,
            look="beside",
        )

    def sampling() -> dict[str, Any]:
        option = f"The fit's sampling error, {model.sampling_error:.3g}"
        return {"options": [option], "value": [option] * bool(workspace.quality.sampling_error)}

    def verdict() -> str:
        if not (quality := workspace.quality).parts:
            return "Rate the design requirements, the tests and the model, as in FEMA P-695."
        own = " The model's own βu comes on top." * model.brings_beta_u
        if workspace.beta_u_basis:
            return f"βu = {quality.beta_u:.3g}, the root of the sum of their squares.{own}"
        return f"These give {quality.beta_u:.3g}, but βu has since been changed."

    error = bound(
        pn.widgets.CheckBoxGroup,
        sampling,
        lambda ticked: build(sampling_error=model.sampling_error * bool(ticked)),
        settings,
        model,
    )
    return [
        *map(rating, ASPECTS),
        screen.when(lambda: model.sampling_error > 0, error),
        screen.text(verdict, "note"),
    ]
