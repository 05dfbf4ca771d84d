"""A library of models, rotated and written as a file."""

from dataclasses import dataclass, field

from fragui.core.hazard import HazardCurves
from fragui.core.memo import Memo
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reading import Written
from fragui.formats.fragility.writer import APART, fragility_bytes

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
    # Not `cached_property`, whose one lock in Python 3.11 would let a job hold up the page.
    _memo: Memo = field(default_factory=Memo, init=False, compare=False)

    @property
    def rotated(self) -> FragilityModels:
        given = self.models, self.beta_u
        if self.beta_u is None:
            return self.models
        if self.hazard or self.p is None:
            return self._memo(FragilityModels.rotate_unbiased, *given, self.hazard, other_p=self.p)
        return self._memo(FragilityModels.rotate, *given, self.p)

    def write(self) -> Written:
        """Return the file, with the notices that writing and rotating add to the models' own."""
        models = self.rotated.apart_from(self.models) if self.format == APART else self.rotated
        content, notices = fragility_bytes(models, self.format)
        known = set(self.models.notices)
        return Written(content, (*notices, *(n for n in self.rotated.notices if n not in known)))

    @property
    def is_quick(self) -> bool:
        curves = sum(map(len, self.models))
        sites = max(map(len, self.hazard), default=0)
        return curves <= _MOST_CURVES_LIVE and curves * sites <= _MOST_RATES_LIVE
