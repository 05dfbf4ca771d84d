"""Rotating a whole library of models, about one pivot or about each curve's unbiased one."""

from collections.abc import Sequence
from dataclasses import replace

from fragui.core.assumptions import serves
from fragui.core.checks import InputError, fraction, listing, non_negative
from fragui.core.damage_states import Curve, DamageStates, new_crossings
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.lognormal_fit import POOR_MISFIT, LognormalFit
from fragui.core.notices import Caveat, Caveats
from fragui.core.pivot import PivotSearch
from fragui.core.rates import on_hazard, without_line_error
from fragui.core.rotation import BETA_U, PIVOT

_OTHER_P = "give another pivot for such curves (--other-p)"

Pivots = tuple[float | None, ...]


class UnbiasedPivots:
    """Finds each curve's p* on the hazard curves of its measure, and notes what that assumed."""

    def __init__(
        self, hazard: HazardCurves | Sequence[HazardCurves], other_p: float | None = None
    ) -> None:
        self._sets = list(hazard) if isinstance(hazard, Sequence) else [hazard]
        if not self._sets or not all(isinstance(curves, HazardCurves) for curves in self._sets):
            raise InputError("The unbiased pivot needs HazardCurves, such as `read_hazard` gives.")
        self._other_p = None if other_p is None else fraction(other_p, PIVOT)
        self._assumed: dict[Caveat, None] = {}
        self._without: dict[str, None] = {}
        self._short: dict[str, None] = {}
        self._limited: dict[str, None] = {}

    def _hazard(self, model: DamageStates) -> HazardCurves | None:
        matches = [curves for curves in self._sets if serves(curves, model.measure)]
        named = [curves for curves in matches if curves.measure]
        if len(named or matches) > 1:
            raise InputError(
                f"Several sets of hazard curves could serve {model.id or 'the model'}, which is on "
                f"{model.measure or 'an unnamed measure'}. Give one set for each measure."
            )
        return next(iter(named or matches), None)

    def check(self, models: Sequence[DamageStates]) -> None:
        """Refuse at once, and all together, the models that no hazard curves serve."""
        hazards = [self._hazard(model) for model in models]
        unnamed = {m.measure for m, h in zip(models, hazards, strict=True) if h and not h.measure}
        if len(measures := sorted(filter(None, unnamed))) > 1:
            raise InputError(
                f"The hazard curves name no measure, and the models are on {listing(measures)}. "
                "Say which one the hazard is on (--measure)."
            )
        others = [model for model, hazard in zip(models, hazards, strict=True) if hazard is None]
        if others and (self._other_p is None or len(others) == len(models)):
            theirs = listing(list(dict.fromkeys(str(model.measure) for model in others)))
            ours = listing([str(curves.measure) for curves in self._sets], 5)
            remedy = _OTHER_P if len(others) < len(models) else "one pivot p for all curves"
            raise InputError(
                f"There is no unbiased pivot for {listing([model.id for model in others])}: "
                f"the fragility is on {theirs} but the hazard is on {ours}. Give hazard curves "
                f"for {theirs}, or {remedy}."
            )

    def find(self, model: DamageStates, curve: Fragility, beta_u: float) -> float:
        pivot = None
        if hazard := self._hazard(model):
            converted, assumed = on_hazard(curve, hazard)
            details = without_line_error(curve, hazard)
            self._assumed.update(dict.fromkeys([*hazard.notices, *assumed]))
            if any(notice.code == "hazard-short" for notice in details.notices):
                self._short[model.id] = None
            if any(notice.code == "fragility-short" for notice in details.notices):
                self._limited[model.id] = None
            if details.rates.any():
                pivot = PivotSearch(converted, hazard, beta_u).portfolio()
        if pivot is not None:
            return pivot
        if self._other_p is None:
            raise InputError(
                f"No pivot keeps the failure rate of {curve.name} in {model.id or 'the model'} on "
                f"these hazard curves, which may end too early for it. Extend them, or {_OTHER_P}."
            )
        self._without[model.id] = None
        return self._other_p

    @property
    def notices(self) -> list[Caveat]:
        notices = Caveats(self._assumed)
        if self._without:
            notices.add(
                "no-result",
                f"Curves of {listing(list(self._without))} have no unbiased pivot on these "
                f"hazard curves, and were rotated about p = {self._other_p:g}.",
            )
        if self._limited:
            notices.add(
                "fragility-short",
                f"The curves of {listing(list(self._limited))} are cut short by their range "
                "of intensity. That moves a failure rate by over 1%, and p* is for the "
                "curves as cut.",
            )
        if self._short:
            notices.add(
                "hazard-short",
                "At some sites the hazard curve is too short for "
                f"{listing(list(self._short))}: over 1% of a failure rate lies at or beyond "
                "its ends, and p* leaves that out.",
            )
        return notices


Pivot = float | UnbiasedPivots


def rotate_models(
    models: Sequence[DamageStates], beta_u: float, pivot: Pivot
) -> tuple[tuple[DamageStates, ...], tuple[Pivots, ...], list[Caveat]]:
    """Return the rotated models, the pivot of each state, and the notices about them all.

    Unlike `DamageStates.rotate`, this lets no table without a fit hold up the others.
    """
    if isinstance(pivot, UnbiasedPivots):
        pivot.check(models)
    else:
        fraction(pivot, PIVOT)
    if not non_negative(beta_u, BETA_U):
        unrotated = tuple((None,) * len(model) for model in models)
        return tuple(models), unrotated, [Caveat("no-result", "With βu = 0 nothing rotates.")]
    fits: list[tuple[str, LognormalFit]] = []
    unfitted: list[str] = []

    def rotate(model: DamageStates, curve: Curve) -> tuple[Curve, float | None, list[Caveat]]:
        try:
            fit, curve = curve.lognormal_fit, curve.lognormal
        except InputError:
            unfitted.append(f"{curve.name} of {model.id}")
            return curve, None, []
        fits.extend([(model.id, fit)] if fit else ())
        p = pivot.find(model, curve, beta_u) if isinstance(pivot, UnbiasedPivots) else float(pivot)
        return curve.rotate(beta_u, p), p, [fit.notice] if fit else []

    rotated, pivots = [], []
    for model in models:
        states, own_pivots, fitted = zip(*(rotate(model, curve) for curve in model), strict=True)
        result = replace(model, states=states)
        notices = (*model.notices, *new_crossings(model, result), *(n for f in fitted for n in f))
        rotated.append(replace(result, notices=notices))
        pivots.append(own_pivots)
    summary = [*_about_fits(fits, unfitted), *_about_crossings(models, rotated)]
    return tuple(rotated), tuple(pivots), [*summary, *getattr(pivot, "notices", ())]


def _about_fits(fits: list[tuple[str, LognormalFit]], unfitted: list[str]) -> list[Caveat]:
    notices = Caveats()
    if len(fits) > 1:
        model, worst = max(fits, key=lambda entry: entry[1].misfit)
        poor = sum(fit.misfit > POOR_MISFIT for _, fit in fits)
        notices.add(
            "poor-lognormal-fit" if poor else "lognormal-fit",
            f"Lognormals were fitted to {len(fits):,} tabulated curves in order to rotate "
            f"them. The largest misfit is {worst.misfit:.2g} in probability, for "
            f"{worst.curve.name} of {model}."
            + (f" For {poor:,} it is over {POOR_MISFIT}: a poor fit." if poor else ""),
        )
    if unfitted:
        notices.add(
            "no-result",
            f"Not rotated, as no lognormal fits a table that hardly rises: {listing(unfitted)}.",
        )
    return notices


def _about_crossings(before: Sequence[DamageStates], after: Sequence[DamageStates]) -> list[Caveat]:
    crossed = [new.id for old, new in zip(before, after, strict=True) if new_crossings(old, new)]
    return (
        [Caveat("crossing", f"Rotation makes curves cross in {listing(crossed, 8)}.")]
        if len(crossed) > 1
        else []
    )
