"""The Hazard page: load hazard curves, see what was understood, and say what the file does not."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import panel as pn

from fragui.charts.chart import Chart
from fragui.core.assumptions import serves
from fragui.core.branches import FRACTILES_ASSUMED
from fragui.core.checks import listing
from fragui.core.measures import with_unit
from fragui.core.notices import Caveat
from fragui.formats.hazard.file import HazardFile
from fragui.formats.hazard.pooling import CURVES_ARE
from fragui.studies.arrival import receive, review
from fragui.studies.hazard import figures
from fragui.studies.hazard.analysis import OTHER_TIME, UNANSWERED, HazardAnalysis
from fragui.studies.hazard.state import HazardStudy
from fragui.studies.registry import go_to
from fragui.ui import shared_inputs as shared
from fragui.ui.controls import bound, button, download, typed_number
from fragui.ui.loader import loader, review_button
from fragui.ui.messages import Message
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, heading, rows, side_by_side, stack

_FORMATS = (
    "From OpenQuake, the USGS, New Zealand, Canada, R-CRISIS, HAZ45 or OpenSHA, "
    "or your own table. Choose a logic tree's files together."
)
_PASTE_EXAMPLE = "PGA (g)\tAnnual rate\n0.1\t0.01\n0.5\t0.0004"
_UNITS = {"Not given": "", "g": "g", "%g": "%g", "m/s²": "m/s2", "cm/s² (gal)": "cm/s2"}
_UNITS |= {unit: unit for unit in ("cm/s", "m/s", "in/s", "cm", "m", "in")}


class HazardPage(Page):
    study: HazardStudy

    @staticmethod
    def preview(value: HazardFile) -> Chart:
        upload = HazardAnalysis(value)
        curves = next(iter(upload.sets.values()))
        return figures.curves_chart(curves, 0, as_written=not upload.is_complete)

    def answer(self) -> str:
        study, hazard = self.study, self.workspace.hazard
        curves, loaded = study.shown, study.upload
        count = f"{len(curves):,} curve{'s' if len(curves) > 1 else ''}"
        if study.waiting:
            known = loaded.file.question == "years" or loaded.numbers == OTHER_TIME
            asked = "In how many years?" if known else "Annual rates, or probabilities?"
            return (
                f"{loaded.file.name} holds {count}{' of probabilities' if known else ''}. {asked} "
                "It does not say: answer on the left."
            )
        span = f"{curves.levels.min():.3g} to {with_unit(curves.levels.max(), curves.unit)}"
        content = f"{count} of {curves.measure or 'an unnamed measure'} from {span}"
        if curves.branches:
            each = ", each" * (len(curves) > 1) or ","
            content += f"{each} the mean of {curves.branches[study.site]}"
        if loaded is None:
            return f"In use: {hazard.title}, with {content}."
        return f"Now in use: {hazard.title}, with {content}, read as {loaded.quantity}."

    def notices(self) -> Iterable[Caveat]:
        curves, needed = self.study.shown, self.workspace.fragility.loaded.measure
        if not serves(curves, needed):
            yield Caveat(
                "no-result",
                f"The fragility model is on {needed}, but these curves are on {curves.measure}. "
                "Failure rates need both on one measure.",
            )
        yield from curves.notices
        if any(site.are_fractiles for site in curves.branches):
            yield FRACTILES_ASSUMED

    def inputs(self, screen: Screen) -> list[Any]:
        study, hazard, message = self.study, self.workspace.hazard, Message()
        go = partial(go_to, self.workspace)
        in_use = stack(
            heading("In use"),
            screen.text(lambda: hazard.title, "note"),
            screen.when(lambda: len(hazard.measures) > 1, shared.measure_input(self.workspace)),
            screen.when(lambda: len(hazard.loaded) > 1, shared.site_input(screen)),
            shared.smooth_input(self.workspace),
            side_by_side(*shared.onward(screen, go, message, primary=True), margin=(4, 0, 0, 0)),
            screen.when(
                lambda: not hazard.is_example,
                stack(button("Back to the 30 US cities", study.use_cities, message)),
            ),
            *self._downloads(),
        )
        return [
            heading("Load hazard curves"),
            *loader(
                self.workspace,
                "Hazard file",
                partial(receive, self.workspace, expected="hazard"),
                formats=_FORMATS,
                example=_PASTE_EXAMPLE,
                multiple=True,
            ),
            screen.when(lambda: study.upload is not None, partial(self._questions, screen)),
            screen.when(
                lambda: study.source is not None,
                review_button(lambda: review(self.workspace, study.answered_source, "hazard")),
            ),
            screen.when(lambda: study.waiting, stack(button("Discard it", study.discard, message))),
            screen.when(lambda: not study.waiting, in_use),
            message.pane,
        ]

    def _downloads(self) -> list[Any]:
        message = Message()

        def export(kind: str) -> tuple[str, bytes]:
            content, notices = self.study.export(as_workbook=kind == "xlsx")
            message.show(" ".join(notices), "note")
            return f"{'example-' * self.workspace.hazard.is_example}hazard-curves.{kind}", content

        files = [
            download(f"Curves as {kind.upper()}", partial(export, kind), message)
            for kind in ("csv", "xlsx")
        ]
        # The notices stand above the buttons, which may be the last thing on the screen.
        return [message.pane, side_by_side(*files, gap=4)]

    def _questions(self, screen: Screen) -> pn.Column:
        def asked(test: Callable[[HazardAnalysis], Any], control: Any) -> Any:
            study = self.study
            return screen.when(lambda: study.upload is not None and test(study.upload), control)

        def numbers(loaded: HazardAnalysis) -> dict[str, Any]:
            # Where custom settles the matter, the first choice is that custom.
            usual = "As usual for this format"
            labels = {} if loaded.file.question else {UNANSWERED: usual}
            choices = loaded.number_choices or [UNANSWERED]
            return {"options": {labels.get(c, c): c for c in choices}, "value": loaded.numbers}

        def years(loaded: HazardAnalysis) -> dict[str, Any]:
            return {"value": "" if loaded.years is None else f"{loaded.years:g}"}

        def measure(loaded: HazardAnalysis) -> dict[str, Any]:
            example = loaded.file.suggested_measure or "PGA or SA(1.0)"
            return {"value": loaded.measure, "placeholder": f"such as {example}"}

        def unit(loaded: HazardAnalysis) -> dict[str, Any]:
            return {"options": _UNITS, "value": loaded.unit}

        def curves_are(loaded: HazardAnalysis) -> dict[str, Any]:
            options = {title: kind for kind, title in CURVES_ARE.items()}
            return {"options": options, "value": loaded.file.kind_under(loaded.answers)}

        box, menu = pn.widgets.TextInput, pn.widgets.Select
        return stack(
            heading("Understood as"),
            screen.text(self._understood),
            asked(
                lambda u: u.number_choices, self._ask(menu, "The numbers are", numbers, "strong")
            ),
            asked(lambda u: u.numbers == OTHER_TIME, self._ask(box, "Years", years)),
            asked(lambda u: u.has_several, self._ask(menu, "The curves are", curves_are, "")),
            asked(lambda u: u.lacks_measure, self._ask(box, "Measure", measure)),
            asked(lambda u: u.lacks_unit, self._ask(menu, "Unit", unit)),
        )

    def _ask(
        self, kind: type, label: str, state: Callable[[HazardAnalysis], Any], look: str = "beside"
    ) -> pn.Column:
        """Return an input for the answer that has the name of the function `state`."""
        study, name = self.study, state.__name__

        def write(value: str) -> None:
            study.answer(**{name: typed_number(value) if name == "years" else value.strip()})

        def shown() -> Any:
            return state(study.upload) if study.upload else {}

        return bound(kind, shown, write, study, label=label, look=look)

    def _understood(self) -> str:
        if self.study.upload is None:
            return ""
        file = self.study.upload.file
        measures = f", with {listing(file.measures, 4)}" if len(file.measures) > 1 else ""
        return f"{file.format}{measures}."

    def tabs(self) -> Mapping[str, Builder]:
        return {"Preview": self._preview}

    def _preview(self, screen: Screen) -> Any:
        study = self.study

        def at_site(figure: Any, **look: Any) -> Any:
            return figure(study.shown, study.site, as_written=study.waiting, **look)

        where = screen.chart(lambda: figures.sites_map(study.shown, study.site))
        sites = screen.table(
            lambda: figures.sites_table(study.shown, as_written=study.waiting), sortable=True
        )
        return columns(
            rows(
                screen.chart(
                    lambda: at_site(figures.curves_chart, smooth=self.workspace.hazard.smooth)
                ),
                screen.when(lambda: study.shown.longitudes is not None, where),
                shares=(1.2, 1),
            ),
            rows(
                screen.table(lambda: at_site(figures.points_table)),
                screen.when(lambda: len(study.shown) > 1, sites),
                shares=(1.2, 1),
            ),
            shares=(1.1, 1),
        )
