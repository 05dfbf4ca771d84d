"""The state of the Models page: a library of models, the one on show, and how to write them."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field, replace
from pathlib import PurePath
from typing import Any

import param

from fragui.core.assumptions import serves
from fragui.core.checks import InputError
from fragui.core.damage_states import DamageStates, labelled
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat
from fragui.demo.hazus import descriptions, hazus_pga
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reader import lacks_measure, lacks_unit, read_fragility
from fragui.formats.fragility.reading import Written
from fragui.formats.fragility.writer import FORMATS
from fragui.formats.loss.writer import VULNERABILITY_FORMATS
from fragui.formats.source import Source
from fragui.models.origin import InputFile, Origin
from fragui.models.parameters import Chosen
from fragui.models.study import Study, derived
from fragui.models.workspace import Workspace
from fragui.studies.catalogue.analysis import CatalogueAnalysis

FILE, HAZUS, IN_USE = "file", "hazus", "in_use"
OWN_FORMAT = "own"
PIVOTS = {
    "The pivot p, for every curve": "p",
    "Each curve's unbiased p*": "unbiased",
    "p* where there is one, else p": "unbiased_or_p",
    "Nothing: only convert": "none",
}
#: The formats of vulnerability functions, by their keys here.
_OF_LOSS = {f"vulnerability-{key}": key for key in VULNERABILITY_FORMATS}
_SUFFIXES = {"xml": ".xml", "json": ".json", "xlsx": ".xlsx", "text": ".csv"}


@dataclass(frozen=True)
class ModelFile:
    """A file with what the user has said about it. Making one reads it, or refuses it."""

    source: Source
    measure: str = ""
    unit: str = ""
    #: What the source gives without a measure and a unit, if it has been read already.
    found: InitVar[FragilityModels | None] = None
    models: FragilityModels = field(init=False, compare=False)

    def __post_init__(self, found: FragilityModels | None) -> None:
        vars(self)["models"] = found or read_fragility(
            self.source, measure=self.measure or None, unit=self.unit or None
        )

    @property
    def asks_measure(self) -> bool:
        return bool(self.measure) or any(map(lacks_measure, self.models))

    @property
    def asks_unit(self) -> bool:
        return bool(self.unit) or any(map(lacks_unit, self.models))


class CatalogueStudy(Study):
    """Loading a file or choosing a model puts it in use; searching only shows one."""

    upload = param.ClassSelector(class_=ModelFile, default=None, instantiate=False)
    origin = Chosen(HAZUS, label="Models from")
    search = Chosen("", label="Search")
    chosen = param.String("", doc="The id of the model on show; the first, if there is no such id")
    pivot = param.Selector(objects=PIVOTS, label="Rotate about")
    format = param.Selector(objects=[OWN_FORMAT, *FORMATS, *_OF_LOSS], label="Format")
    prepared = param.Parameter(None, doc="A large analysis, and the file that a job made of it")

    saved = ("origin", "search", "chosen", "pivot", "format")

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        self._refused: dict[str, Any] | None = None
        self.refusal: tuple[Caveat, ...] = ()
        super().__init__(workspace, **params)
        if not workspace.fragility.is_example:
            self.origin = IN_USE
        self.follow(
            workspace.fragility, workspace.hazard, workspace.settings, workspace.consequences
        )

    @property
    def origins(self) -> dict[str, str]:
        own = {"Your file": FILE} if self.upload else {}
        return {**own, "Hazus": HAZUS, "In use": IN_USE}

    def check_origin(self, origin: Any) -> str:
        if origin not in self.origins.values():
            raise InputError(f"There are no models from {origin!r}.")
        return str(origin)

    def check_search(self, search: Any) -> str:
        self.memo(hazus_pga, str(search))
        return str(search)

    @derived
    def models(self) -> FragilityModels:
        if self.origin != IN_USE:
            return self.upload.models if self.origin == FILE else self.memo(hazus_pga, self.search)
        # What the model leaves unsaid, every page takes from the hazard.
        workspace, model = self.workspace, self.workspace.fragility.states
        named = replace(labelled(model, workspace.measure, workspace.unit), id=model.id or "Model")
        return FragilityModels(named.id, "in use", (named,))

    @property
    def id(self) -> str:
        return str(self.chosen if self.chosen in self.models.ids else self.models.ids[0])

    @property
    def model(self) -> DamageStates:
        return self.models.select(self.id)

    @property
    def descriptions(self) -> Mapping[str, str]:
        return descriptions() if self.origin == HAZUS else {}

    @derived
    def is_in_use(self) -> bool:
        loaded, model = self.workspace.fragility.loaded, self.model
        # An opened workspace holds a copy, and tables do not compare by value.
        return self.origin == IN_USE or loaded is model or repr(loaded) == repr(model)

    @property
    def has_hazard(self) -> bool:
        sets = self.workspace.hazard.every_measure
        return any(serves(curves, self.model.measure) for curves in sets)

    def load(self, upload: ModelFile) -> None:
        """Show a new file, and use its first model that the hazard curves can serve."""
        served = self.workspace.hazard.measures
        models = zip(upload.models.ids, upload.models, strict=True)
        fitting = (name for name, m in models if any(same_measure(m.measure, s) for s in served))
        self.param.update(upload=upload, origin=FILE, format=OWN_FORMAT, prepared=None)
        self.choose(next(fitting, ""))

    def take(self, prepared: Any) -> None:
        self.load(ModelFile(prepared.source, found=prepared.value))

    @property
    def table_source(self) -> Source | None:
        """The file, if it is a table; also a saved one that can no longer be read."""
        source = self.upload.source if self.upload else self._refused and self._refused["source"]
        return source if source and source.kind not in ("xml", "json") else None

    @property
    def own_files(self) -> list[InputFile]:
        return [InputFile.of(self.upload.source)] if self.origin == FILE else []

    def answer(self, **answers: str) -> None:
        """Name the measure or the unit that the file does not."""
        self.upload = replace(self.upload, **answers)
        self.choose(self.chosen)

    def choose(self, name: str) -> None:
        self.chosen = name
        self.use()

    def use(self, to: str | None = None) -> None:
        if not self.is_in_use:
            self.workspace.send(self.model, origin=Origin("Models", tuple(self.own_files)))
        if to is not None:
            self.workspace.page = to

    @property
    def formats(self) -> dict[str, str]:
        reading = self.models.origin() if self.origin == FILE else None
        can_keep = reading is not None and reading.rewrite is not None
        own = {f"As it came: {self.models.format}": OWN_FORMAT} if can_keep else {}
        losses = {
            f"Vulnerability, {VULNERABILITY_FORMATS[to][0]}": key for key, to in _OF_LOSS.items()
        }
        return {**own, **{format.title: key for key, format in FORMATS.items()}, **losses}

    @property
    def writes_losses(self) -> bool:
        return self.shown_format in _OF_LOSS

    @property
    def shown_format(self) -> str:
        return str(self.format if self.format in self.formats.values() else "table")

    @derived
    def analysis(self) -> CatalogueAnalysis:
        settings, format = self.workspace.settings, self.shown_format
        return CatalogueAnalysis(
            self.models,
            None if format == OWN_FORMAT else _OF_LOSS.get(format, format),
            None if self.pivot == "none" else settings.beta_u,
            None if self.pivot in ("none", "unbiased") else settings.p,
            self.workspace.hazard.every_measure if self.pivot.startswith("unbiased") else (),
            self.workspace.consequences.costing(self.model) if self.writes_losses else None,
        )

    @property
    def file_name(self) -> str:
        stem, suffix = self.models.name, ""
        if self.origin == FILE:
            stem, suffix = PurePath(stem).stem, PurePath(stem).suffix
        if self.writes_losses:
            stem, suffix = f"{stem}_vulnerability", VULNERABILITY_FORMATS[_OF_LOSS[self.format]][1]
        elif self.shown_format != OWN_FORMAT:
            suffix = FORMATS[self.shown_format].suffix
        stem = "".join(c if c.isalnum() or c in "._-" else "_" for c in stem)
        ending = suffix or _SUFFIXES[self.upload.source.kind]
        return f"{stem}{'' if self.pivot == 'none' else '_rotated'}{ending}"

    @derived
    def rotated(self) -> FragilityModels:
        """The model on show, alone, after the rotation."""
        alone = replace(self.analysis, models=self.models[[self.id]])
        return (alone if alone.p is None or self.has_hazard else replace(alone, hazard=())).rotated

    @property
    def is_ready(self) -> bool:
        return self.analysis.is_quick or self._prepared_is_fresh

    @property
    def _prepared_is_fresh(self) -> bool:
        return self.prepared is not None and self.prepared[0] == self.analysis

    @derived
    def output(self) -> Written:
        """The file to download. A large one must first be `prepared`, off the event loop."""
        return self.prepared[1] if self._prepared_is_fresh else self.analysis.write()

    def save(self) -> dict[str, Any]:
        upload = self.upload
        file = upload and {"source": upload.source, "measure": upload.measure, "unit": upload.unit}
        return {"file": file or self._refused, **super().save()}

    def restore(self, saved: Mapping[str, Any]) -> None:
        try:
            self.upload = ModelFile(**saved["file"]) if saved.get("file") else None
        except InputError as error:
            # An earlier release took a file that this one refuses. The rest must still open.
            self._refused = saved["file"]
            self.refusal = (
                Caveat("not-read", f"The saved file is kept, but can no longer be read. {error}"),
            )
            saved = {**saved, "origin": IN_USE if saved["origin"] == FILE else saved["origin"]}
        super().restore(saved)
