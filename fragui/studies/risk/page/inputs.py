"""The inputs of the Risk page. Each shows only with the views that it bears on."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
import param

from fragui.charts.chart import round_step
from fragui.formats.loss.reader import holds_vulnerability
from fragui.formats.recognition import understand
from fragui.formats.source import Source
from fragui.studies.arrival import handover, review
from fragui.studies.risk.page.losses import function_inputs
from fragui.studies.risk.state import RiskStudy
from fragui.studies.risk.state.sources import MOST_SOURCES, SHARED
from fragui.ui import shared_inputs as shared
from fragui.ui.comparing import COMPARE, keep_input
from fragui.ui.controls import (
    bound,
    button,
    checkbox,
    choice,
    number,
    text_box,
    typed_number,
    upload,
)
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.slider import slider
from fragui.ui.style import heading, side_by_side, stack


def typed_numbers(text: str) -> list[float | str]:
    """Return a typed list. A comma between digits is a decimal comma if spaces part the items.

    >>> typed_numbers("0.1,0.5, 100%"), typed_numbers("0,1; 0,5 1"), typed_numbers("1,1,2")
    ([0.1, 0.5, 1.0], [0.1, 0.5, 1.0], [1.0, 1.0, 2.0])
    """
    text = re.sub(r"\s+%", "%", text.strip())
    commas_part = "." in text or (text.count(",") > 1 and not re.search(r"[\s;]", text))
    items = re.split(r"[\s;,]+" if commas_part else r",?[\s;]+", text)
    return [typed_number(item) for item in items if item]


def _number_list(
    model: param.Parameterized, name: str, values: Callable[[], Sequence[float]], hint: str = ""
) -> pn.Column:
    return text_box(
        lambda: ", ".join(f"{value:.4g}" for value in values()),
        lambda text: setattr(model, name, typed_numbers(text)),
        model,
        hint=hint,
        label=model.param[name].label,
    )


def _span_around(value: float) -> tuple[float, float, float]:
    step = round_step(value / 50)
    return step, step * round(4 * value / step), step


def all_inputs(screen: Screen, study: RiskStudy) -> list[Any]:
    workspace = study.workspace

    def on(*views: str) -> Callable[[], bool]:
        return lambda: study.view in views

    def shows_model() -> bool:
        return study.is_about_model

    def shows_rotation() -> bool:
        return shows_model() and (study.rotated or study.view not in ("Sources", "Response"))

    def shows_time() -> bool:
        is_one_event = study.sources.per_event and not study.sources.waiting
        timeless = {"Loss": True, "Target": study.usgs, "Sources": is_one_event}
        return not timeless.get(study.view)

    def middle() -> float:
        return workspace.fragility.unedited.median

    versions = {"As given": False, "Rotated": True}
    model = stack(
        shared.model_heading(screen),
        shared.state_input(screen),
        *shared.fragility_sliders(screen),
        screen.when(
            lambda: study.view != "Uncertainty",
            choice(study, "rotated", versions, widget=pn.widgets.RadioButtonGroup),
        ),
    )
    site = stack(
        shared.hazard_heading(screen), shared.measure_input(workspace), shared.site_input(screen)
    )
    intensity = slider(
        study,
        "intensity",
        lambda: _span_around(max(middle(), study.usual_intensity)),
        unit=lambda: workspace.unit,
        follows=[workspace.fragility, workspace.hazard],
    )
    four = button("Try a Hazus model with four states", study.use_four_states, Message())
    return [
        screen.when(shows_model, model),
        screen.when(shows_rotation, stack(*shared.rotation_sliders(screen))),
        screen.when(
            on("One site", "Uncertainty", "Damage states", COMPARE),
            keep_input(screen, partial(setattr, study, "view", COMPARE)),
        ),
        screen.when(
            lambda: on("Loss")() and not shows_model(), partial(function_inputs, screen, study)
        ),
        screen.when(on("Response"), partial(_response_inputs, screen, study)),
        screen.when(lambda: study.view != "Sources", site),
        screen.when(on("Target"), checkbox(study, "usgs")),
        screen.when(shows_time, number(study, "years", unit="years")),
        screen.when(on("Damage states", "Sources"), intensity),
        screen.when(on("Sources"), partial(_source_inputs, screen, study)),
        screen.when(
            lambda: on("One site")() and not workspace.hazard.smooth,
            checkbox(study, "compare_rules"),
        ),
        screen.when(on("Loss"), partial(_loss_inputs, study)),
        screen.when(
            lambda: (
                on("Damage states", "Loss")() and workspace.fragility.is_example and shows_model()
            ),
            four,
        ),
        screen.when(lambda: on("Target")() and not study.usgs, number(study, "target")),
    ]


def _loss_inputs(study: RiskStudy) -> pn.Column:
    workspace, message = study.workspace, Message("Load consequences, or a vulnerability file")

    def load(source: Source) -> None:
        found = understand(
            source, "vulnerability" if holds_vulnerability(source) else "consequences"
        )
        if found.problem and workspace.in_app and found.is_table and found.content:
            review(workspace, source, found.content.name)
        else:
            handover(workspace, found)()

    return stack(
        _number_list(study.losses, "periods", lambda: study.losses.periods),
        number(workspace.consequences, "value", css_classes=["long"]),
        stack(upload(load, message), message.pane, gap=0),
    )


def _source_inputs(screen: Screen, study: RiskStudy) -> pn.Column:
    sources, hazard = study.sources, study.workspace.hazard
    message = Message("Their rates, or chances in one earthquake")

    def load(source: Source) -> None:
        sources.load(source, study.workspace.fragility.loaded.measure or hazard.loaded.measure)

    def listed(name: str, hint: str = "") -> pn.Column:
        return _number_list(sources, name, partial(getattr, sources, name), hint)

    def offer(source: Source) -> None:
        sources.load_curves(source)
        about_file.show(f"The lists above now offer the curves of {source.name}.", "note")

    def chooser(label: str, receive: Callable[[Source], None], told: Message) -> pn.Column:
        return stack(upload(receive, told, label=label, css_classes=["beside"]), told.pane, gap=0)

    def described() -> str:
        return str(sources.title) + ": chances in one earthquake" * sources.per_event

    def has_sources() -> bool:
        return not (study.lacks_sources or sources.waiting)

    from_hazard = button(
        "Use the hazard curves",
        lambda: sources.use(hazard.listed, hazard.title, hazard.origin),
        message,
    )
    about_file = Message()
    curves = stack(
        heading("Each source's fragility"),
        *(
            screen.when(
                lambda row=row: row < len(sources.names),  # type: ignore[misc]
                partial(_curve_input, study, row),
            )
            for row in range(MOST_SOURCES)
        ),
        chooser("Add curves", offer, about_file),
        side_by_side(listed("median_factors"), listed("beta_factors")),
    )
    smooth = shared.smooth_input(study.workspace, sizing_mode=None, align="end")
    return stack(
        side_by_side(heading("Sources"), smooth),
        screen.when(has_sources, screen.text(described, "note")),
        screen.when(lambda: bool(sources.waiting), partial(_numbers_question, screen, study)),
        chooser("Load yours", load, message),
        screen.when(lambda: not hazard.is_example, from_hazard),
        screen.when(
            lambda: not (has_sources() and sources.is_example),
            button("Show the Seattle example", partial(sources.use, None), message),
        ),
        screen.when(
            has_sources, listed("probabilities", "That each is the one to act; they sum to 1")
        ),
        screen.when(has_sources, curves),
    )


def _numbers_question(screen: Screen, study: RiskStudy) -> pn.Column:
    sources, message = study.sources, Message()

    def years_label() -> str:
        return f"Chances in {study.years:g} years (the time t)"

    def may_be_rates() -> bool:
        return bool(sources.waiting) and sources.waiting.file.question == "quantity"

    in_years = button("", lambda: sources.read_as(years=study.years), message)
    screen.each_time(partial(setattr, in_years, "label"), years_label)
    in_years.label = years_label()
    return stack(
        screen.text(lambda: f"{sources.waiting.file.name} holds:" if sources.waiting else ""),
        screen.when(may_be_rates, button("Annual rates", sources.read_as, message)),
        button("Chances in one earthquake", partial(sources.read_as, per_event=True), message),
        in_years,
        message.pane,
    )


def _curve_input(study: RiskStudy, row: int) -> pn.Column:
    sources, kept = study.sources, study.workspace.kept

    def state() -> dict[str, Any]:
        if row >= len(sources.names):
            return {"options": [SHARED], "value": SHARED}
        choices, own = sources.choices(row, kept.models), sources.own_curves[row]
        chosen = next(label for label, curve in choices.items() if curve is own)
        return {"label": sources.names[row], "options": list(choices), "value": chosen}

    def choose(label: str) -> None:
        sources.give(row, sources.choices(row, kept.models)[label])

    return bound(pn.widgets.Select, state, choose, sources, kept, look="beside")


def _response_inputs(screen: Screen, study: RiskStudy) -> pn.Column:
    response, workspace = study.response, study.workspace

    def usual_coefficient() -> float:
        if response.fitted:
            return float(response.fitted["coefficient"])
        return 2 * workspace.fragility.unedited.median if study.has_component else 0.02

    def about_component() -> str:
        what = (
            "Its median starts at the fit's threshold"
            if response.fitted
            else "An example partition wall"
        )
        return f"{what}. A model on drift or floor acceleration replaces it."

    message = Message()

    example = stack(
        heading("Component"),
        screen.text(about_component, "note"),
        slider(
            response,
            "component_median",
            lambda: _span_around(response.fitted.get("capacity", 0.01)),
        ),
        slider(response, "component_beta", (0.05, 1, 0.01)),
    )
    power_law = stack(
        slider(
            response,
            "coefficient",
            lambda: _span_around(usual_coefficient()),
            follows=[workspace.fragility],
        ),
        slider(response, "exponent", (0.5, 2, 0.01)),
        slider(response, "demand_beta", (0.05, 1, 0.01)),
    )
    text = bound(
        pn.widgets.TextAreaInput,
        lambda: {"value": response.table_text},
        partial(setattr, response, "table"),
        response,
        hint="Type or paste three columns, then click outside the box",
        label="Demand table",
        rows=6,
        look="unlabelled",
    )
    return stack(
        screen.when(lambda: not study.has_component, example),
        heading("Demand"),
        screen.text(lambda: study.demand_description, "note"),
        screen.when(
            lambda: not response.fitted,
            choice(response, "form", widget=pn.widgets.RadioButtonGroup),
        ),
        screen.when(lambda: response.form == "power_law", power_law),
        screen.when(lambda: response.form == "table", text),
        screen.when(lambda: response.has_collapse, checkbox(response, "counts_collapse")),
        screen.when(
            lambda: bool(response.fitted),
            stack(button("Forget the fit", response.forget_fit, message), message.pane),
        ),
    )
