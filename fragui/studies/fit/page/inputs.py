"""The Fit page's inputs. Each shows only while it bears on the data and on the open tab."""

from collections.abc import Callable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
import panel as pn

from fragui.charts.chart import round_step
from fragui.core.checks import attempt, listing
from fragui.core.progress import Report
from fragui.demo.observations import EXAMPLES
from fragui.fitting.fitter import METHODS
from fragui.fitting.kinds import KINDS
from fragui.fitting.result import METHOD_NAMES, size_in_words
from fragui.formats.demand import demand_frame
from fragui.formats.fragility.writer import FORMATS
from fragui.formats.observations.groups import STUDY_THRESHOLDS
from fragui.formats.output import csv_bytes
from fragui.models.parameters import thresholds_text
from fragui.studies.arrival import receive
from fragui.studies.fit.page.data import text_choice
from fragui.studies.fit.state import FitStudy
from fragui.studies.fit.state.onward import export_curves, send_curves, send_demand
from fragui.ui.controls import bound, button, checkbox, download, number
from fragui.ui.job_control import JobControl
from fragui.ui.loader import loader
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.shared_inputs import onward
from fragui.ui.slider import slider
from fragui.ui.style import heading, note, side_by_side, stack

MONTE_CARLO_TABS = ("Monte Carlo", "Draws")
_MOST_LISTED_EVENTS = 300
_FILES = {"CSV": "table", "XLSX": "xlsx", "NRML": "nrml", "pelicun": "pelicun"}
_ONWARD = "Rotating by the fit's βu keeps the rate, and so hides this uncertainty. Risk shows it."
_INTERVAL_NAMES = {
    "profile": "Profile likelihood",
    "bootstrap": "Bootstrap",
    "normal": "Standard errors",
    "robust": "Robust errors",
    "exact": "Exact (t and χ²)",
    "posterior": "Posterior",
}


def following_select(
    study: FitStudy,
    label: str,
    state: Callable[[], tuple[Mapping[str, Any], Any]],
    write: Callable[[Any], None],
) -> pn.Column:
    """Return a list whose options, and the one in effect, follow the data. One option hides it."""

    def shown() -> dict[str, Any]:
        options, value = attempt(state) or ({"": None}, None)
        return {"options": dict(options), "value": value}

    def show_if_several(*_: Any) -> None:
        layout.visible = len(layout[0].options) > 1

    layout = bound(pn.widgets.Select, shown, write, study, label=label, look="beside")
    layout[0].param.watch(show_if_several, "options")
    show_if_several()
    return layout


def following_choice(study: FitStudy, name: str, state: Callable[[], Any]) -> pn.Column:
    return following_select(study, study.param[name].label, state, partial(setattr, study, name))


def _job(screen: Screen, study: FitStudy, name: str) -> Any:
    """`name` is that of the analysis's work."""
    work_of = attrgetter(name)

    def prepare() -> Callable[[Report], Any]:
        analysis, work = study.analysis, work_of(study.analysis)
        return lambda report: partial(analysis.finish, work, work.run(report))

    def finish(keep: Callable[[], None]) -> None:
        keep()
        study.revision += 1

    control = partial(
        JobControl, study.workspace.jobs, name, "Compute", prepare, finish, heavy=False
    )
    return screen.when(lambda: attempt(lambda: work_of(study.analysis).is_slow), control)


def data_inputs(screen: Screen, study: FitStudy) -> list[Any]:
    data, example = study.data, "PGA (g), Analyses, Collapses\n0.4, 20, 2\n0.8, 20, 11"
    chooser, _, refusal, pasted, job = loader(
        study.workspace,
        "Observations file",
        partial(receive, study.workspace, expected="observations"),
        formats="",
        example=example,
        multiple=True,
    )

    def can_paste() -> bool:
        return not study.analyses_kind or study.view == "Data"

    def examples() -> tuple[dict[str, Any], Any]:
        titles = {title: name for name, title in EXAMPLES.items()}
        return ({} if study.example else {"Choose…": ""}) | titles, study.example or ""

    def summary() -> str:
        if not study.is_readable:
            return data.title
        kind = data.kind_found or KINDS[study.chosen.kind]
        return f"{data.title}: {size_in_words(*data.groups)}, as {kind.title}."

    def thresholds() -> str:
        values = (data.has_table and data.loss_thresholds) or (
            STUDY_THRESHOLDS if study.is_readable else ()
        )
        return thresholds_text(values)

    return [
        heading("Observations"),
        screen.text(summary, "note"),
        following_select(study, "Example", examples, study.load_example),
        screen.when(
            lambda: study.view not in MONTE_CARLO_TABS,
            # The thresholds' sliders need the room of the box to paste into.
            stack(
                chooser,
                refusal,
                screen.when(can_paste, stack(pasted, job.buttons, gap=4)),
                job.status,
                gap=4,
            ),
        ),
        screen.when(
            lambda: data.has_table and data.outcome_holds == "loss",
            stack(
                text_choice(data, "thresholds", "1e4, 1e6, 1e7", thresholds),
                screen.when(
                    lambda: study.view not in MONTE_CARLO_TABS, checkbox(data, "inclusive")
                ),
                gap=3,
            ),
        ),
    ]


def subject_inputs(study: FitStudy) -> list[Any]:
    def groups() -> Any:
        return {str(name): name for name in study.group_names}, study.chosen.group

    def states() -> Any:
        return {name: name for name in study.fit.states}, study.fit.states[study.state_index]

    return [following_choice(study, "group", groups), following_choice(study, "state", states)]


def model_inputs(screen: Screen, study: FitStudy) -> list[Any]:
    def methods() -> Any:
        offered = METHODS if study.allows_moments else ()
        names = {METHOD_NAMES[key][0].upper() + METHOD_NAMES[key][1:]: key for key in offered}
        return (names, study.fit.method) if names else None

    def offers_update() -> bool:
        return bool(study.update or study.view not in MONTE_CARLO_TABS)

    return [
        screen.when(offers_update, heading("Fit")),
        *subject_inputs(study),
        following_choice(study, "method", methods),
        screen.when(
            lambda: attempt(lambda: len(study.observations.states) > 1),
            checkbox(study, "separate_betas"),
        ),
        screen.when(lambda: study.allows_bins, checkbox(study, "bins")),
        screen.when(offers_update, checkbox(study, "update")),
        screen.when(lambda: study.update, partial(_prior_inputs, screen, study)),
    ]


def _unit(study: FitStudy) -> Callable[[], str | None]:
    return lambda: attempt(lambda: study.observations.unit)


def _prior_inputs(screen: Screen, study: FitStudy) -> pn.Column:
    def priors() -> Any:
        options = {"Typed below": "typed"}
        if study.prior is not None:
            options[study.prior.id or "Your model"] = "kept"
        if study.workspace.in_app:
            options["Copy the shared model"] = "shared"
        return options, "typed" if study.prior is None else "kept"

    def choose(option: str) -> None:
        if option == "shared":
            study.take_shared_prior()
        elif option == "typed":
            study.prior = None

    def pairs() -> str:
        observed = attempt(lambda: study.observations.states) or ()
        return f"One for each of {listing(observed, 8)}" if observed else ""

    pairing = text_choice(
        study, "prior_states", "By name", lambda: ", ".join(study.prior_states or ())
    )
    typed = stack(
        number(study, "prior_median", unit=_unit(study)), number(study, "prior_beta"), gap=3
    )
    return stack(
        following_select(study, "Prior", priors, choose),
        screen.when(lambda: study.prior is None, typed),
        screen.when(
            lambda: study.prior is not None, stack(pairing, screen.text(pairs, "note"), gap=0)
        ),
        number(study, "median_uncertainty"),
        number(study, "beta_uncertainty"),
        gap=3,
    )


def uncertainty_inputs(screen: Screen, study: FitStudy) -> list[Any]:
    def intervals() -> Any:
        offered = study.analysis.fit.solution.interval_methods
        return {_INTERVAL_NAMES[key]: key for key in offered}, study.analysis.interval_work.method

    def events() -> Any:
        data = study.observations
        rows = range(min(len(data.intensity), _MOST_LISTED_EVENTS))
        names = [data.labels[row] if data.labels else f"Observation {row + 1}" for row in rows]
        options = {f"{names[row]} ({data.intensity[row]:.3g})": row for row in rows}
        return options, study.event if study.event in options.values() else 0

    def reach() -> tuple[float, float, float]:
        top = attempt(lambda: float(np.quantile(study.observations.intensity, 0.95))) or 1.0
        step = round_step(top / 100)
        return step, step * round(1.2 * top / step), step

    def tabled() -> bool:
        return attempt(lambda: study.observations.uncertainty) is not None

    def drawing() -> bool:
        return study.view in MONTE_CARLO_TABS

    def centres() -> Any:
        options = {"Mean intensities": False, "Median intensities": True}
        is_open = study.data.needs_centre and (tabled() or study.data.intensity_is_median)
        return (options, study.data.intensity_is_median) if is_open else None

    def simulation() -> pn.Column:
        return stack(
            slider(study, "at", reach, unit=_unit(study)),
            screen.when(tabled, slider(study, "spread", (0.1, 5, 0.1))),
            following_select(
                study, "Table gives", centres, partial(setattr, study.data, "intensity_is_median")
            ),
            screen.when(lambda: not tabled(), slider(study, "sigma", (0.01, 0.8, 0.01))),
            screen.when(
                lambda: study.view == "Draws", stack(following_choice(study, "event", events))
            ),
            _job(screen, study, "monte_carlo_work"),
        )

    bounds = stack(
        following_choice(study, "interval", intervals),
        number(study, "level"),
        _job(screen, study, "interval_work"),
    )
    return [
        heading("Uncertainty"),
        screen.when(drawing, simulation),
        screen.when(lambda: not drawing(), bounds),
        screen.when(
            lambda: (
                drawing() or attempt(lambda: study.analysis.interval_work.method) == "bootstrap"
            ),
            lambda: side_by_side(number(study, "draws"), number(study, "seed"), gap=10),
        ),
    ]


def onward_inputs(screen: Screen, study: FitStudy) -> list[Any]:
    message = Message()
    sends = onward(screen, partial(send_curves, study), message, primary=True)

    def export(format: str) -> tuple[str, bytes]:
        content, notices = export_curves(study, format)
        message.show(" ".join(notices), "note")
        return f"fit-{format}{FORMATS[format].suffix}", content

    def demand_file() -> tuple[str, bytes]:
        return "demand.csv", csv_bytes(demand_frame(study.responses.fitter.demand))

    def has_runs() -> bool:
        return study.data.runs is not None

    def demand_button() -> Any:
        return button("Demand model to Risk →", partial(send_demand, study), message)

    files = [download(label, partial(export, format), message) for label, format in _FILES.items()]
    return [
        side_by_side(*sends, margin=(6, 0, 0, 0)),
        screen.when(lambda: bool(sends) and has_runs(), demand_button),
        message.pane,
        screen.when(lambda: bool(sends) and study.view == "Curves", note(_ONWARD)),
        screen.when(
            lambda: study.view not in MONTE_CARLO_TABS,
            stack(heading("Download the curves"), side_by_side(*files, gap=4)),
        ),
        screen.when(has_runs, partial(download, "Demand model as CSV", demand_file, message)),
    ]
