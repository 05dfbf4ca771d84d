"""Where a model or a hazard came from, for the header and the report."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fragui.core.notices import Caveat
from fragui.core.risk.demand import Demand
from fragui.formats.source import Source


class InputFile(NamedTuple):
    name: str
    size: int
    #: Empty for what an earlier release loaded.
    sha256: str
    #: How it was read, as a command's flags.
    choices: str

    @classmethod
    def of(cls, source: Source) -> "InputFile":
        return cls(source.name, len(source.data), source.checksum, source.choices.flags())


class Origin(NamedTuple):
    """The title of the page that supplied it, if that is known, and the files behind it."""

    page: str = ""
    files: tuple[InputFile, ...] = ()

    @classmethod
    def of(cls, page: str, source: Source) -> "Origin":
        return cls(page, tuple(map(InputFile.of, (source, *(source.choices.hazard_files or ())))))

    def save(self) -> dict[str, Any]:
        return {"page": self.page, "files": [file._asdict() for file in self.files]}

    @classmethod
    def restored(cls, saved: Mapping[str, Any] | None) -> "Origin":
        if saved is None:
            return cls()
        files = (
            InputFile(str(f["name"]), int(f["size"]), str(f["sha256"]), str(f["choices"]))
            for f in saved["files"]
        )
        return cls(str(saved["page"]), tuple(files))


class FittedDemand(NamedTuple):
    """A demand model on its way from the Fit page to the Risk page."""

    value: Demand
    title: str
    origin: Origin
    notices: tuple[Caveat, ...]
    #: A threshold of the fit, to stand in for a component's median.
    capacity: float
