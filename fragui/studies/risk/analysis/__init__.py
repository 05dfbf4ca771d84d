"""A model on a set of sites: its rates, and each question that is asked of them."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.assumptions import require_same_measure
from fragui.core.checks import Floats
from fragui.core.damage_states import Curve, DamageStates, hclpf_of, in_unit
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves, sample_of
from fragui.core.loss.bias import LossBias
from fragui.core.loss.consequences import Consequences
from fragui.core.loss.curves import USUAL_PERIODS, LossCurves, of_states
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.rates import exact_rates, on_hazard, probability_in
from fragui.core.risk.damage import DamageRisk
from fragui.core.risk.demand import Demand, may_need_demand, missing_demand
from fragui.core.risk.distribution import RateDistribution
from fragui.core.risk.response import DamageThroughDemand, ResponseRisk
from fragui.core.risk.site import FailureIntegral, ccdf_probabilities
from fragui.core.risk.target import (
    USGS_BETA,
    USGS_PROBABILITY,
    USGS_YEARS,
    RiskTargetedMotion,
    motions_for,
    solve_medians,
)
from fragui.core.segments import shifted_rates
from fragui.core.tornado import Ranges, Tornado, tornado

#: Where the bias of the loss is found.
PIVOTS = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6])
#: That bias takes twenty rates for each site and state, so it samples more than this.
MOST_BIAS_SITES = 300
# With more sites than this, a table of them all waits for the end of a drag.
MOST_SITES_LIVE = 300


@dataclass(frozen=True, eq=False)
class RiskAnalysis:
    """Results are found when first asked for, and are those after rotation if `is_rotated`.

    Pairs are (as given, rotated). A `memo` that outlives the analysis keeps its slow results.
    """

    given: DamageStates
    hazard: HazardCurves
    _: KW_ONLY
    beta_u: float
    p: float
    is_rotated: bool
    years: float
    #: Ends the refusal of a model that is on a demand: how the user gives one.
    demand_hint: str
    #: The one that `integrals` and all after it are about.
    state: int = 0
    demand: Demand | None = None
    rule: str = "exact"
    consequences: Consequences | None = None
    periods: Sequence[float] = USUAL_PERIODS
    target: float = USGS_PROBABILITY
    #: Whether the target is solved for the USGS's generic curve, in place of the model's shape.
    is_generic: bool = False
    memo: Memo = field(default_factory=Memo)

    @property
    def rotated(self) -> DamageStates:
        return self.memo(DamageStates.rotate, self.given, self.beta_u, self.p)

    @property
    def model(self) -> DamageStates:
        return self.rotated if self.is_rotated else self.given

    @cached_property
    def sites(self) -> HazardCurves:
        """The hazard, if the model can be used on it without a demand."""
        if may_need_demand(self.given, self.hazard):
            raise missing_demand(self.given, self.hazard, self.demand_hint)
        require_same_measure(self.given, self.hazard)
        return self.hazard

    def _risk(self, is_rotated: bool) -> DamageRisk:
        model, memo = self.rotated if is_rotated else self.given, self.memo[is_rotated]
        if self.demand is None:
            return memo(DamageRisk, model, self.sites, years=self.years, rule=self.rule)
        return memo(DamageThroughDemand, model, self.hazard, self.demand, self.years)

    @property
    def risk(self) -> DamageRisk:
        return self._risk(self.is_rotated)

    @property
    def risks(self) -> tuple[DamageRisk, DamageRisk]:
        return self._risk(False), self._risk(True)

    @property
    def ccdf_probabilities(self) -> Floats:
        """The chance that the strongest shaking in `years` causes each state, a row a site."""
        model, _ = on_hazard(self.model, self.sites)
        return np.column_stack([ccdf_probabilities(c, self.sites, self.years) for c in model])

    @property
    def response(self) -> ResponseRisk:
        """The links of the chain through the demand."""
        risk = self.risk
        assert isinstance(risk, DamageThroughDemand)
        return risk.response

    @property
    def integrals(self) -> tuple[FailureIntegral, FailureIntegral]:
        given, rotated = (
            self.memo[number](FailureIntegral, model[self.state], self.sites)
            for number, model in enumerate((self.given, self.rotated))
        )
        return given, rotated

    @property
    def lognormal(self) -> Fragility:
        curve = self._scaled(1, 1)
        if not self.is_generic:
            return curve
        return Fragility(curve.median, USGS_BETA, measure=curve.measure, unit=curve.unit)

    def with_usgs_defaults(self) -> "RiskAnalysis":
        return replace(self, is_generic=True, target=USGS_PROBABILITY, years=USGS_YEARS)

    @property
    def motions(self) -> RiskTargetedMotion:
        return motions_for(self.required[0], self.lognormal, self.sites)

    @property
    def family(self) -> Curve:
        """The state's mean curve, with every βu kept apart."""
        curve, is_added = self.given[self.state], self.is_rotated and self.beta_u
        return curve.lognormal.with_uncertainty(self.beta_u, self.p) if is_added else curve

    @property
    def hclpf(self) -> float:
        return hclpf_of(self.family)

    @property
    def distribution(self) -> RateDistribution:
        return self.memo(RateDistribution, self.family, self.sites)

    @property
    def twice_uncertain(self) -> list[Caveat]:
        if not (self.is_rotated and self.beta_u and any(c.dispersions for c in self.given)):
            return []
        text = (
            f"The model brings its own βu, about a fixed median, and βu = {self.beta_u:.3g} is "
            "added to it. Check that nothing is counted twice."
        )
        return [Caveat("doubtful-input", text)]

    @property
    def required(self) -> tuple[Floats, list[Caveat]]:
        """The median that meets the target at each site, and the notices."""
        shape = replace(self.lognormal, median=1.0)  # So a drag of the median reuses it.
        return self.memo(solve_medians, shape, self.sites, self.target, self.years)

    def chances_with(self, medians: ArrayLike) -> Floats:
        """Return the probability in `years`, a row for each median and a column for each site."""
        curve, sites = in_unit(self.lognormal, self.sites.unit), self.sites
        shifts = np.log(np.reshape(medians, (-1, 1)) / self.lognormal.median)
        return probability_in(shifted_rates(curve, sites.levels, sites.rates, shifts), self.years)

    def source_curve(
        self, own: DamageStates | None, factors: tuple[float, float]
    ) -> Curve | DamageStates:
        """Return a source's `own` state or else this one, its median and β times `factors`."""
        if own is None:
            return self.scaled_curve(factors)
        other = replace(self, given=own, state=0, memo=Memo())
        model = other.model if factors == (1, 1) else own.to_lognormal()
        notices = (*model.notices, *other.twice_uncertain)
        return replace(model, states=[other.scaled_curve(factors)], notices=notices)

    def scaled_curve(self, factors: tuple[float, float]) -> Curve:
        return self.model[self.state] if factors == (1, 1) else self._scaled(*factors)

    def _scaled(self, median: float, beta: float) -> Fragility:
        curve = self.given[self.state].lognormal
        curve = replace(curve, median=curve.median * median, beta=curve.beta * beta)
        return curve.rotate(self.beta_u, self.p) if self.is_rotated else curve

    def losses(self, is_rotated: bool) -> LossCurves:
        assert self.consequences is not None
        return self.memo[is_rotated](of_states, self._risk(is_rotated), self.consequences)

    @property
    def _bias_inputs(self) -> tuple[Any, ...]:
        return self.given, self.sites, self.beta_u, self.consequences, tuple(self.periods)

    @property
    def loss_bias(self) -> tuple[Floats, float | None, Floats]:
        """The bias at each of `PIVOTS` by site, the unbiased pivot, and the bias by period.

        p plays no part in it.
        """
        return self.memo(_loss_bias, *self._bias_inputs)

    @property
    def loss_bias_is_slow(self) -> bool:
        betas = {curve.numbers.get("beta", id(curve)) for curve in self.given}
        is_large = len(self.hazard) > 100 or len(betas) > 1
        return is_large and not self.memo.has(_loss_bias, *self._bias_inputs)

    def rate_tornado(self, ranges: Ranges) -> Tornado:
        """Return the tornado of λ′ at the first site, which is in the model's unit."""
        curve = self.given[self.state].lognormal

        def rate(median: float, beta: float, beta_u: float, p: float) -> float:
            rotated = replace(curve, median=median, beta=beta).rotate(beta_u, p)
            return float(exact_rates(rotated, self.sites)[0])

        return tornado(rate, {**curve.numbers, "beta_u": self.beta_u, "p": self.p}, ranges)


def _loss_bias(
    model: DamageStates,
    hazard: HazardCurves,
    beta_u: float,
    costs: Consequences,
    periods: Sequence[float],
) -> tuple[Floats, float | None, Floats]:
    bias = LossBias(model, sample_of(hazard, MOST_BIAS_SITES), beta_u, costs.loss_ratios)
    by_period = bias.at_periods(PIVOTS, costs, np.array(periods))
    return bias.errors(PIVOTS), bias.unbiased_among(PIVOTS), by_period
