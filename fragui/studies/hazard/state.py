"""The state of the Hazard page: the last file read, and what the user has said about it."""

from dataclasses import asdict, replace
from typing import Any

import param

from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.formats.choices import Choices
from fragui.formats.hazard.file import Answers
from fragui.formats.hazard.writer import hazard_bytes
from fragui.formats.source import Source
from fragui.models.origin import InputFile, Origin
from fragui.models.study import MOST_KEPT_BYTES, Study
from fragui.models.workspace import Workspace
from fragui.studies.hazard.analysis import HazardAnalysis


class HazardStudy(Study):
    """A complete upload is the workspace's hazard; one that waits for an answer is only shown."""

    upload = param.ClassSelector(class_=HazardAnalysis, default=None, instantiate=False)
    source = param.ClassSelector(class_=Source, default=None, instantiate=False)
    saved = ("source",)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self._origin = Origin()
        self.follow(workspace.hazard)

    @property
    def own_files(self) -> list[InputFile]:
        return [InputFile.of(self.source)] if self.source else []

    @property
    def waiting(self) -> bool:
        return self.upload is not None and not self.upload.is_complete

    @property
    def shown(self) -> HazardCurves:
        if self.waiting:
            return next(iter(self.upload.sets.values()))
        return self.workspace.hazard.loaded

    @property
    def site(self) -> int:
        """The position in `shown` of the curve in front."""
        return 0 if self.waiting else self.shown.names.index(self.workspace.hazard.site)

    def use(self, upload: HazardAnalysis) -> None:
        hazard = self.workspace.hazard
        if upload.is_complete:
            said = Choices(**asdict(upload.answers)).flags()
            files = [f._replace(choices=f"{f.choices} {said}".strip()) for f in self._origin.files]
            more = f" and {len(files) - 1:,} more" * (len(files) > 1)
            hazard.use(upload.sets, upload.file.name + more, Origin("Hazard", tuple(files)))
            hazard.match(self.workspace.fragility.loaded.measure)
            # Where quantile curves come with the mean, the mean is the one to start from.
            means = (name for name in hazard.curves.names if name.endswith(", mean"))
            hazard.site = next(means, hazard.site)
        self.upload = upload

    @staticmethod
    def prepare(found: Any) -> tuple[HazardAnalysis, Source | None, Origin]:
        is_kept = len(found.source.data) <= MOST_KEPT_BYTES and found.is_table
        origin = Origin.of("Hazard", found.source)
        return HazardAnalysis(found.value), found.source if is_kept else None, origin

    def take(self, prepared: tuple[HazardAnalysis, Source | None, Origin]) -> None:
        upload, self.source, self._origin = prepared
        self.use(upload)

    @property
    def answered_source(self) -> Source:
        """The file with the answers that were given here, for the import step."""
        said = self.upload.answers if self.upload else Answers()
        source: Source = self.source.choosing(Choices(**asdict(said)))
        return source

    def save(self) -> dict[str, Any]:
        return {"source": self.source and self.answered_source}

    def export(self, *, as_workbook: bool) -> tuple[bytes, tuple[Caveat, ...]]:
        """Return a file of every site on the measure in use, and its notices."""
        hazard = self.workspace.hazard
        curves = hazard.loaded.smooth() if hazard.smooth else hazard.loaded
        content, notices = hazard_bytes([curves], as_workbook=as_workbook)
        text = f"The file holds {hazard.measure} alone. Choose another measure to download that."
        return content, (*notices, *[Caveat("not-written", text)] * (len(hazard.measures) > 1))

    def answer(self, **answers: Any) -> None:
        """Change an answer. One that gives no valid curves is refused, and nothing changes."""
        self.use(replace(self.upload, **answers))

    def discard(self) -> None:
        self.param.update(upload=None, source=None)

    def use_cities(self) -> None:
        self.discard()
        self.workspace.hazard.use_cities()
        self.workspace.hazard.match(self.workspace.fragility.loaded.measure)
