"""A library of models, rotated and written as a file."""

from dataclasses import dataclass, field

from fragui.core.checks import InputError, listing
from fragui.core.hazard import HazardCurves
from fragui.core.loss.distributions import BETA
from fragui.core.loss.tabulation import vulnerability_of
from fragui.core.loss.vulnerability import Vulnerability
from fragui.core.memo import Memo
from fragui.core.notices import Caveat, Caveats
from fragui.formats.fragility.models import FragilityModels, digest
from fragui.formats.fragility.reading import Written
from fragui.formats.fragility.writer import APART, fragility_bytes
from fragui.formats.loss.library import Costing
from fragui.formats.loss.writer import vulnerability_bytes

# Up to these, a whole library is rotated and written while a slider moves.
_MOST_CURVES_LIVE = 60
_MOST_COSTED_LIVE = 20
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
    #: With it, what is written is each model's vulnerability function.
    costing: Costing | None = None
    distribution: str = BETA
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
        if self.costing is None:
            models = self.rotated.apart_from(self.models) if self.format == APART else self.rotated
            content, notices = fragility_bytes(models, self.format)
        else:
            functions, told = self.functions
            content, notices = vulnerability_bytes(functions, self.format or "table")
            notices = (*told, *notices)
        known = set(self.models.notices)
        return Written(content, (*notices, *(n for n in self.rotated.notices if n not in known)))

    @property
    def functions(self) -> tuple[list[Vulnerability], list[Caveat]]:
        """The vulnerability function of each model that has consequences, and their notices."""
        assert self.costing is not None
        return self._memo(_functions, self.rotated, self.costing, self.distribution)

    @property
    def is_quick(self) -> bool:
        curves = sum(map(len, self.models))
        sites = max(map(len, self.hazard), default=0)
        is_few = curves <= (_MOST_CURVES_LIVE if self.costing is None else _MOST_COSTED_LIVE)
        return is_few and curves * sites <= _MOST_RATES_LIVE


def _functions(
    models: FragilityModels, costing: Costing, distribution: str
) -> tuple[list[Vulnerability], list[Caveat]]:
    functions, refused, notices = [], [], Caveats()
    for name, model in zip(models.ids, models, strict=True):
        try:
            function = vulnerability_of(model, costing.of(model), distribution=distribution)
        except InputError as problem:
            refused.append((name, problem))
            continue
        functions.append(function)
        notices += (notice for notice in function.notices if notice not in model.notices)
    if not functions:
        raise refused[0][1]
    told = digest(notices, "notices", 3)
    if refused:
        names = listing([name for name, _ in refused])
        text = f"Not written, {len(refused):,} in all: {names}. Of the first: {refused[0][1]}"
        told.insert(0, Caveat("not-written", text))
    return functions, told
