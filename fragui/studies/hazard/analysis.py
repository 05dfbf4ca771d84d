"""A hazard file with what the user has said about it, and the curves that this gives."""

from dataclasses import dataclass
from functools import cached_property

from fragui.core.checks import positive
from fragui.core.hazard import HazardCurves
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.quantities import RATES, UNKNOWN, Quantity

UNANSWERED, ANNUAL_RATES, OTHER_TIME = "Choose…", "Annual rates", "Probabilities in another time"
_YEARS = {"Probabilities in 50 years": 50.0, "Probabilities in 1 year": 1.0}


@dataclass(frozen=True)
class HazardAnalysis:
    """A file with the user's answers. Making one checks that they give valid curves."""

    file: HazardFile
    numbers: str = UNANSWERED
    years: float | str | None = None
    measure: str = ""
    unit: str = ""
    curves_are: str | None = None

    def __post_init__(self) -> None:
        if self.years is not None:
            positive(self.years, "The time in years")
        self.sets  # noqa: B018

    @property
    def answers(self) -> Answers:
        years = self.years if self.numbers == OTHER_TIME else _YEARS.get(self.numbers)
        return Answers(
            self.measure or None,
            self.unit or None,
            None if years is None else float(years),
            annual_rates=self.numbers == ANNUAL_RATES,
            curves_are=self.curves_are,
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
    def has_several(self) -> bool:
        """Whether some measure has several curves, which could be one site's."""
        return sum(len(part.names) for part in self.file.parts) > max(len(self.file.measures), 1)

    @property
    def lacks_measure(self) -> bool:
        return not all(part.measure for part in self.file.parts)

    @property
    def lacks_unit(self) -> bool:
        """Whether one unit can be given for all: PGA and PGV in one file have two."""
        parts = self.file.parts
        return not any(part.unit for part in parts) and len({p.usual_unit for p in parts}) == 1
