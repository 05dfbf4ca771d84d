"""The Models page: load or find fragility models, use one, and rotate and write them all."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import panel as pn

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable
from fragui.charts.vulnerability import states_loss_chart
from fragui.core.checks import listing
from fragui.core.measures import axis_label
from fragui.core.notices import Caveat
from fragui.core.progress import Report
from fragui.formats.fragility.models import FragilityModels
from fragui.models.origin import InputFile
from fragui.studies.arrival import receive, review
from fragui.studies.catalogue import figures
from fragui.studies.catalogue.state import FILE, HAZUS, IN_USE, CatalogueStudy
from fragui.ui import shared_inputs as shared
from fragui.ui.consequence_table import consequence_table
from fragui.ui.controls import bound, button, choice, download, text_box
from fragui.ui.job_control import JobControl
from fragui.ui.loader import loader, review_button
from fragui.ui.messages import Message
from fragui.ui.page import Page, notices_markup
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, heading, html, paragraph, rows, side_by_side, stack

_FORMATS = (
    "OpenQuake NRML, pelicun CSV, IN-CORE JSON, FEMA P-58, or your own table of medians and β, "
    "or of probabilities."
)
_PASTE_EXAMPLE = "State\tMedian\tBeta\nSlight\t0.26\t0.4\nSevere\t1.2\t0.5"
# A longer list is slow to open and no help to the eye.
_MOST_LISTED_MODELS = 1000


class CataloguePage(Page):
    method = (
        "Each curve is widened to βc = √(βd² + βu²), and its median moves to "
        "θ′ = θ exp(−Φ⁻¹(p) (βc − βd)) (Porter 2017). A tabulated curve is first replaced by the "
        "lognormal that fits its probabilities by least squares; the misfit is the largest "
        "difference. A curve's unbiased pivot p* makes the average relative change of its failure "
        "rate zero over the sites."
    )
    reported_tabs = ("Preview", "Rotate and download")
    study: CatalogueStudy

    @staticmethod
    def preview(value: FragilityModels) -> Chart:
        return figures.model_chart(value[0])

    def answer(self) -> str:
        study = self.study
        models, model = study.models, study.model
        states = "1 damage state" if len(model) == 1 else f"{len(model)} damage states"
        content = f"{study.id}, with {states} on {axis_label(model).removesuffix(' (ratio)')}"
        if study.origin == IN_USE:
            return f"In use: {content}."
        count = "1 model" if len(models) == 1 else f"{len(models):,} models"
        held = f"{models.name} holds {count} ({models.format})."
        if study.origin == HAZUS:
            held = f"Hazus has {count}{f' for “{study.search}”' if study.search else ''}."
        return f"{held} {'Now in use' if study.is_in_use else 'Shown, not yet in use'}: {content}."

    def notices(self) -> Iterable[Caveat]:
        study, hazard = self.study, self.workspace.hazard
        yield from () if study.upload else study.refusal
        if not study.has_hazard:
            yield Caveat(
                "no-result",
                f"This model is on {study.model.measure}, but the hazard curves are on "
                f"{listing(hazard.measures, 4)}. Failure rates need both on one measure.",
            )
        yield from study.models[[study.id]].notices

    def facts(self) -> Mapping[str, str]:
        study, analysis = self.study, self.study.analysis
        facts = {"Models from": study.models.name, "Model shown": study.id}
        if study.origin == FILE and (flags := study.upload.source.choices.flags()):
            facts["Import choices"] = flags
        if analysis.beta_u is not None:
            facts["Added uncertainty βu"] = f"{analysis.beta_u:.6g}"
        if analysis.hazard:
            facts["Pivot"] = f"Each curve's p* on {self.workspace.hazard.title}"
        if analysis.p is not None:
            facts["Pivot p, where there is no p*" if analysis.hazard else "Pivot p"] = (
                f"{analysis.p:.6g}"
            )
        return facts | (
            self.workspace.consequences.facts(study.model) if study.writes_losses else {}
        )

    def files(self) -> list[InputFile]:
        in_use = self.workspace.fragility.origin.files if self.study.origin == IN_USE else ()
        sites = self.workspace.hazard.origin.files if self.study.analysis.hazard else ()
        costs = self.workspace.consequences.files if self.study.writes_losses else ()
        return [*super().files(), *in_use, *sites, *costs]

    def inputs(self, screen: Screen) -> list[Any]:
        study, message = self.study, Message()
        onward = [
            button(f"Use in {page} →", partial(study.use, page), message, primary=True)
            for page in ("Rotate", "Risk")
        ]
        origin = choice(study, "origin", lambda: study.origins, widget=pn.widgets.RadioButtonGroup)
        hint = {"label": "Search Hazus", "placeholder": "such as wood pre-code, or C1L"}
        search = text_box(lambda: study.search, partial(setattr, study, "search"), study, **hint)
        return [
            heading("Load fragility models"),
            *loader(
                self.workspace,
                "Model file",
                partial(receive, self.workspace, expected="fragility"),
                formats=_FORMATS,
                example=_PASTE_EXAMPLE,
            ),
            screen.when(lambda: study.table_source is not None, review_button(self._review)),
            heading("Choose a model"),
            origin,
            screen.when(lambda: study.origin == HAZUS, search),
            screen.when(lambda: len(study.models) > 1, self._model_picker(screen)),
            screen.text(lambda: study.descriptions.get(study.id, ""), "note"),
            self._question(screen, "measure", "such as PGA or SA(1.0)"),
            self._question(screen, "unit", "such as g or m/s2"),
            side_by_side(*onward, margin=(4, 0, 0, 0)),
            message.pane,
        ]

    def _review(self) -> None:
        if source := self.study.table_source:
            review(self.workspace, source, "fragility")

    def _question(self, screen: Screen, name: str, example: str) -> pn.Column:
        study = self.study
        box = text_box(
            lambda: getattr(study.upload, name, ""),
            lambda text: study.answer(**{name: text}),
            study,
            label=f"The file does not say its {name}",
            placeholder=example,
        )
        return screen.when(
            lambda: study.origin == FILE and getattr(study.upload, f"asks_{name}"), box
        )

    def _model_picker(self, screen: Screen) -> pn.Column:
        study = self.study

        def few() -> bool:
            return len(study.models) <= _MOST_LISTED_MODELS

        def picker(kind: type, shown: Callable[[], bool], **look: Any) -> Any:
            def state() -> dict[str, Any]:
                ids, about = study.models.ids if shown() else [study.id], study.descriptions
                labelled = {f"{name}: {about[name]}": name for name in ids if name in about}
                return {
                    "options": labelled if labelled and shown() else list(ids),
                    "value": study.id,
                }

            return screen.when(
                shown, bound(kind, state, study.choose, study, label="Model", **look)
            )

        search = {"case_sensitive": False, "search_strategy": "includes"}
        return stack(
            picker(pn.widgets.Select, few),
            picker(pn.widgets.AutocompleteInput, lambda: not few(), **search),
        )

    def tabs(self) -> Mapping[str, Builder]:
        return {"Preview": self._preview, "Rotate and download": self._rotation}

    def _preview(self, screen: Screen) -> Any:
        study = self.study
        library = screen.table(
            lambda: figures.library_table(study.models, study.descriptions), sortable=True
        )
        skipped = screen.table(lambda: figures.skipped_table(study.models), sortable=True)
        shown = rows(
            screen.chart(lambda: figures.model_chart(study.model)),
            screen.table(lambda: figures.states_table(study.model)),
            shares=(1, 0),
        )
        lists = rows(
            library, screen.when(lambda: bool(study.models.skipped), skipped), shares=(2, 1)
        )
        several = screen.when(lambda: len(study.models) + len(study.models.skipped) > 1, lists)
        return columns(shown, several, shares=(1, 1.25))

    def _rotation(self, screen: Screen) -> Any:
        study = self.study

        def table() -> ResultTable:
            pivots = study.rotated.pivots[0] if study.rotated.pivots else (None,) * len(study.model)
            return figures.rotated_states_table(study.model, study.rotated[0], pivots)

        def slow() -> bool:
            return bool(study.analysis.hazard) and not study.analysis.is_quick

        def chart() -> Chart:
            if not study.writes_losses:
                return figures.rotated_model_chart(study.model, study.rotated[0])
            costs = self.workspace.consequences.of(study.model)
            return states_loss_chart(study.model, study.rotated[0], costs)

        inputs = screen.box(*self._output_inputs(screen))
        costs = screen.when(
            lambda: study.writes_losses, partial(consequence_table, screen, lambda: study.model)
        )
        return columns(
            rows(inputs, screen.table(table, slow=slow), shares=(2.2, 1)),
            rows(
                screen.chart(chart, slow=slow),
                screen.when(lambda: study.writes_losses, screen.box(costs)),
                shares=(1, 0),
            ),
            shares=(1, 1.2),
        )

    def _output_inputs(self, screen: Screen) -> list[Any]:
        study, message = self.study, Message()
        beta_u, p = shared.rotation_sliders(screen)
        format = bound(
            pn.widgets.Select,
            lambda: {"options": study.formats, "value": study.shown_format},
            partial(setattr, study, "format"),
            study,
            label="Format",
            look="beside",
        )

        def prepare() -> Callable[[Report], Any]:
            analysis = study.analysis
            return lambda _: (analysis, analysis.write())

        job = JobControl(
            self.workspace.jobs,
            "model file",
            "Prepare the file",
            prepare,
            partial(setattr, study, "prepared"),
            heavy=False,
        )
        save = download("Download", lambda: (study.file_name, study.output.content), message)
        return [
            html("<h3>Rotate every curve, and save them</h3>"),
            choice(study, "pivot"),
            screen.when(lambda: study.analysis.beta_u is not None, beta_u),
            screen.when(lambda: study.analysis.p is not None, p),
            screen.text(self._sites, "note"),
            format,
            screen.when(lambda: not study.is_ready, stack(job)),
            screen.when(lambda: study.is_ready, stack(save, message.pane)),
            screen.markup(self._about_output),
        ]

    def _sites(self) -> str:
        hazard = self.workspace.hazard
        if not self.study.analysis.hazard:
            return ""
        count = "1 site" if len(hazard.curves) == 1 else f"{len(hazard.curves):,} sites"
        return f"p* keeps each curve's failure rate, on average over {count}: {hazard.title}."

    def _about_output(self) -> str:
        study, fragility = self.study, self.workspace.fragility
        if not study.is_ready:
            stale = "The inputs have changed. " if study.prepared else ""
            return paragraph(f"{stale}This many curves take a moment to prepare.", "note")
        notices: list[str] = list(study.output.notices)
        if study.analysis.hazard:
            notices += self.workspace.hazard.notices
        if study.origin != IN_USE and study.is_in_use and fragility.is_edited:
            notices.insert(0, "The θ and βd that you set on Rotate are only in the model “In use”.")
        return paragraph(f"Saves {study.file_name}.", "note") + notices_markup(notices)
