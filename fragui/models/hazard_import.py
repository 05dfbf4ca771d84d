"""The state of the Hazard page: the last file read, and what the user has said about it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import param

from fragui.core.checks import positive
from fragui.core.hazard import HazardCurves
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.hazard.raw import RATES, UNKNOWN, Quantity
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.source import Source
from fragui.models.study import Study
from fragui.models.workspace import Workspace

UNANSWERED, ANNUAL_RATES, OTHER_TIME = "Choose…", "Annual rates", "Probabilities in another time"
_YEARS = {"Probabilities in 50 years": 50.0, "Probabilities in 1 year": 1.0}


@dataclass(frozen=True)
class Upload:
    """A file with the user's answers. Making one checks that they give valid curves."""

    file: HazardFile
    numbers: str = UNANSWERED
    years: float | str | None = None
    measure: str = ""
    unit: str = ""

    def __post_init__(self) -> None:
        if self.years is not None:
            positive(self.years, "The time in years")
        self.sets  # noqa: B018

    @classmethod
    def read(cls, source: Source) -> "Upload":
        return cls(open_hazard(source))

    @property
    def answers(self) -> Answers:
        years = self.years if self.numbers == OTHER_TIME else _YEARS.get(self.numbers)
        return Answers(
            self.measure or None,
            self.unit or None,
            None if years is None else float(years),
            annual_rates=self.numbers == ANNUAL_RATES,
        )

    @property
    def is_complete(self) -> bool:
        asked = self.file.question or self.numbers == OTHER_TIME
        return not asked or self.answers.quantity != UNKNOWN

    @cached_property
    def sets(self) -> dict[str, HazardCurves]:
        """The curves by measure or, until the question is answered, the numbers as written."""
        return (self.file if self.is_complete else self.file.as_written()).sets(self.answers)

    @property
    def number_choices(self) -> list[str]:
        """What the user may say that the numbers are: nothing, if the file says it."""
        stated = {part.quantity for part in self.file.parts}
        if not stated & {UNKNOWN, Quantity("probability")}:
            return []
        rates = [] if self.file.question == "years" else [ANNUAL_RATES]
        return [UNANSWERED, *rates, *_YEARS, OTHER_TIME]

    @property
    def quantity(self) -> Quantity:
        """What the numbers were taken to be."""
        part = self.file.parts[0]
        stated = UNKNOWN if part.quantity == Quantity("probability") else part.quantity
        known = (stated, self.answers.quantity, part.usual_quantity)
        return next((quantity for quantity in known if quantity != UNKNOWN), RATES)

    @property
    def lacks_measure(self) -> bool:
        return not all(part.measure for part in self.file.parts)

    @property
    def lacks_unit(self) -> bool:
        """Whether one unit can be given for all: PGA and PGV in one file have two."""
        parts = self.file.parts
        return not any(part.unit for part in parts) and len({p.usual_unit for p in parts}) == 1


class HazardImportStudy(Study):
    """A complete upload is the workspace's hazard; one that waits for an answer is only shown."""

    upload = param.ClassSelector(class_=Upload, default=None, instantiate=False)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.follow(workspace.hazard)

    @property
    def waiting(self) -> bool:
        return self.upload is not None and not self.upload.is_complete

    @property
    def shown(self) -> HazardCurves:
        if self.waiting:
            first: HazardCurves = next(iter(self.upload.sets.values()))
            return first
        return self.workspace.hazard.loaded

    @property
    def site(self) -> int:
        """The position in `shown` of the curve in front."""
        return 0 if self.waiting else self.shown.names.index(self.workspace.hazard.site)

    def use(self, upload: Upload) -> None:
        hazard = self.workspace.hazard
        if upload.is_complete:
            hazard.use(upload.sets, upload.file.name)
            hazard.match(self.workspace.fragility.loaded.measure)
            # Where quantile curves come with the mean, the mean is the one to start from.
            means = (name for name in hazard.curves.names if name.endswith(", mean"))
            hazard.site = next(means, hazard.site)
        self.upload = upload

    def answer(self, **answers: Any) -> None:
        """Change an answer. One that gives no valid curves is refused, and nothing changes."""
        self.use(replace(self.upload, **answers))

    def discard(self) -> None:
        self.upload = None

    def use_cities(self) -> None:
        self.discard()
        self.workspace.hazard.use_cities()
        self.workspace.hazard.match(self.workspace.fragility.loaded.measure)
