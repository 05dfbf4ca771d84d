"""A library of models, rotated and written as a file."""

from dataclasses import dataclass
from functools import cached_property

from fragui.core.hazard import HazardCurves
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reading import Written
from fragui.formats.fragility.writer import fragility_bytes

# Up to these, a whole library is rotated and written while a slider moves.
_MOST_CURVES_LIVE = 60
_MOST_RATES_LIVE = 2000


@dataclass(frozen=True)
class CatalogueAnalysis:
    """Without `beta_u` nothing rotates, and without a `format` the file keeps its own.

    With `hazard`, each curve turns about its own p*, and about `p` only if it has none.
    """

    models: FragilityModels
    format: str | None
    beta_u: float | None = None
    p: float | None = None
    hazard: tuple[HazardCurves, ...] = ()

    @cached_property
    def rotated(self) -> FragilityModels:
        if self.beta_u is None:
            return self.models
        if self.hazard or self.p is None:
            return self.models.rotate_unbiased(self.beta_u, self.hazard, other_p=self.p)
        return self.models.rotate(self.beta_u, self.p)

    def write(self) -> Written:
        """Return the file, with the notices that writing and rotating add to the models' own."""
        content, notices = fragility_bytes(self.rotated, self.format)
        known = set(self.models.notices)
        return Written(content, (*notices, *(n for n in self.rotated.notices if n not in known)))

    @property
    def is_quick(self) -> bool:
        curves = sum(map(len, self.models))
        sites = max(map(len, self.hazard), default=0)
        return curves <= _MOST_CURVES_LIVE and curves * sites <= _MOST_RATES_LIVE
