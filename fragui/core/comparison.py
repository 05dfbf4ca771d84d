"""Alternatives side by side: one damage state of each, before and after its own rotation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fragui.core.assumptions import serves
from fragui.core.checks import Floats, attempt
from fragui.core.damage_states import Curve, DamageStates, in_unit
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat, Caveats
from fragui.core.rates import failure_rate_details, probability_in, without_line_error
from fragui.core.risk.demand import may_need_demand

LIVE = "Live"


def chances(rates: Floats, years: float) -> Floats:
    """Return the probabilities in `years`, and NaN where there is no rate."""
    return np.where(np.isnan(rates), np.nan, probability_in(np.nan_to_num(rates), years))


class Alternative(NamedTuple):
    name: str
    model: DamageStates
    state: int
    beta_u: float
    p: float


@dataclass(frozen=True, eq=False)
class Compared:
    """One alternative's state, in the live model's unit where it is on the same measure."""

    alternative: Alternative
    given: Curve
    shares_axis: bool
    #: None if no hazard curves serve it.
    hazard: HazardCurves | None

    @property
    def name(self) -> str:
        return self.alternative.name

    @cached_property
    def lognormal(self) -> Fragility | None:
        """None for a table that no lognormal fits."""
        found: Fragility | None = attempt(lambda: self.given.lognormal)
        return found

    @cached_property
    def rotated(self) -> Fragility | None:
        return self.lognormal and self.lognormal.rotate(self.alternative.beta_u, self.alternative.p)

    def curve(self, rotated: bool) -> Curve | None:
        return self.rotated if rotated else self.given

    def rates(self, rotated: bool, sites: Sequence[str]) -> Floats:
        """Return the rate at each of these sites, and NaN where there is none."""
        rates, curve = np.full(len(sites), np.nan), self.curve(rotated)
        if curve is not None and self.hazard is not None:
            known = np.isin(sites, self.hazard.names)
            if names := [site for site, is_known in zip(sites, known, strict=True) if is_known]:
                rates[known] = without_line_error(curve, self.hazard[names]).rates
        return rates


@dataclass(frozen=True, eq=False)
class Comparison:
    """The first alternative is the live one, and the first of `hazards` the one in use.

    With `as_lognormal`, a table counts as its lognormal fit before the rotation too.
    """

    alternatives: Sequence[Alternative]
    hazards: Sequence[HazardCurves]
    site: str
    as_lognormal: bool = False

    @cached_property
    def rows(self) -> list[Compared]:
        return [self._compared(alternative) for alternative in self.alternatives]

    def _compared(self, alternative: Alternative) -> Compared:
        live, model = self.alternatives[0], alternative.model
        wanted = live.model.names[live.state]
        curve = model[wanted if wanted in model.names else alternative.state]
        if self.as_lognormal:
            curve = attempt(lambda: curve.lognormal) or curve
        converted = None
        if same_measure(model.measure, live.model.measure):
            converted = attempt(lambda: in_unit(curve, live.model.unit))
        # The live model is on the hazard in use, or on none.
        offered = self.hazards[: 1 if alternative is live else None]
        serving = (h for h in offered if serves(h, model.measure) and not may_need_demand(model, h))
        return Compared(alternative, converted or curve, bool(converted), next(serving, None))

    def numbers(self, years: float) -> dict[str, Floats]:
        """Return each alternative's numbers at the site, and NaN for those that it lacks."""
        found: dict[str, Floats] = {}
        for ending, rotated in (("", False), ("_rotated", True)):
            curves = [row.rotated if rotated else row.lognormal for row in self.rows]
            rates = np.concatenate([row.rates(rotated, [self.site]) for row in self.rows])
            for name in ("median", "beta"):
                found[name + ending] = np.array([getattr(c, name, np.nan) for c in curves])
            found |= {f"rate{ending}": rates, f"probability{ending}": chances(rates, years)}
        for name in ("beta_u", "p"):
            found[name] = np.array([getattr(each, name) for each in self.alternatives], float)
        return found

    @property
    def notices(self) -> list[Caveat]:
        """About the kept alternatives. The page has the live one's."""
        notices, (live, *kept) = Caveats(), self.rows
        for row in kept:
            name, measure = f"“{row.name}”", row.given.measure or "another unit"
            if not row.shares_axis:
                notices.add("no-result", f"{name} is on {measure}, so its curve is not drawn.")
            if row.given.name != live.given.name:
                notices.add(
                    "matched-states",
                    f"{name} has no state “{live.given.name}”, so its “{row.given.name}” is shown.",
                )
            if row.hazard is None or self.site not in row.hazard.names:
                notices.add(
                    "no-result", f"{name} has no rate: {self.site} has no curve for {measure}."
                )
                continue
            told = failure_rate_details(row.given, row.hazard[self.site]).notices
            fit = attempt(partial(getattr, row.alternative.model[row.given.name], "lognormal_fit"))
            for notice in (*told, *([fit.notice] if fit else ())):
                if notice not in row.hazard.notices:
                    notices.append(notice.prefixed(f"{name}: "))
        return notices
