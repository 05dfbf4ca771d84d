"""The fragility model that the pages share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import param

from fragui.core.checks import InputError, listing, non_negative, positive
from fragui.core.damage_states import Curve, DamageStates, ModelLike, as_damage_states
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.core.risk.uncertainty import CurveSamples, RateIntervals
from fragui.core.rotation_effect import PORTER_BASELINE
from fragui.fitting.evidence import Evidence
from fragui.models.origin import Origin
from fragui.models.parameters import CheckedNumber, Chosen

_PORTERS_CURVE = Fragility(PORTER_BASELINE["median"], PORTER_BASELINE["beta"], name="Failure")
EXAMPLE = DamageStates([_PORTERS_CURVE], id="Porter's baseline")


class _Numbers(NamedTuple):
    """What the sliders hold of a curve. If it brings a βu, `beta` is its βr."""

    median: float
    beta: float
    own_beta_u: float = 0.0

    @classmethod
    def of(cls, curve: Fragility) -> "_Numbers":
        return cls(curve.median, curve.beta_r, curve.beta_u)

    def on(self, curve: Fragility) -> Fragility:
        moved = replace(curve.merged, median=self.median, beta=self.beta)
        return moved.with_uncertainty(self.own_beta_u) if self.own_beta_u else moved


class SharedFragility(param.Parameterized):
    """Damage states, of which the sliders edit one at a time."""

    loaded = param.ClassSelector(class_=DamageStates, default=EXAMPLE, instantiate=False)
    state = Chosen(0, label="Damage state", doc="Position or name")
    median = CheckedNumber(
        _PORTERS_CURVE.median, positive, label="Median θ", doc="The intensity at which half fail"
    )
    beta = CheckedNumber(
        _PORTERS_CURVE.beta, positive, label="Dispersion βd", doc="Scatter before βu is added"
    )
    own_beta_u = CheckedNumber(
        0.0, non_negative, label="Its own βu", doc="From the file; the median stays"
    )

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.origin = Origin()
        self._samples: CurveSamples | None = None
        self._evidence: Sequence[Evidence] = ()
        self._memo = Memo()
        self._edits: dict[int, _Numbers] = {}
        self._shown = self.state
        self.param.watch(self._show_state, "state")

    def use(
        self,
        model: ModelLike,
        *,
        samples: CurveSamples | None = None,
        evidence: Sequence[Evidence] = (),
        origin: Origin | None = None,
    ) -> None:
        """Replace the model. Its fit also allows the `samples`, and rests on the `evidence`."""
        states = as_damage_states(model)
        first = _lognormal(states[0]).curve
        self.origin, self._evidence = origin or Origin(), tuple(evidence)
        self._samples, self._edits, self._shown, self._memo = samples, {}, 0, Memo()
        self.param.update(loaded=states, state=0, **_Numbers.of(first)._asdict())

    def reset(self) -> None:
        """Undo what the sliders did."""
        self._edits = {}
        self.param.update(_Numbers.of(self.unedited)._asdict())
        self.param.trigger("loaded")

    def check_state(self, state: Any) -> int:
        names = self.loaded.names
        if state in names:
            return int(names.index(state))
        if state in range(len(names)):
            return int(state)
        raise InputError(f"There is no damage state {state!r}. Choose {listing(names, 8)}.")

    def _show_state(self, _: Any) -> None:
        if self.state == self._shown:
            return
        edits = {**self._edits, self._shown: self._numbers}
        numbers = edits.pop(self.state, _Numbers.of(self.unedited))
        self._edits, self._shown = edits, self.state
        self.param.update(numbers._asdict())

    @property
    def _numbers(self) -> _Numbers:
        return _Numbers(self.median, self.beta, self.own_beta_u)

    def _changed(self) -> dict[int, _Numbers]:
        edits = {**self._edits, self._shown: self._numbers}
        before = {state: _Numbers.of(_lognormal(self.loaded[state]).curve) for state in edits}
        return {state: edit for state, edit in edits.items() if edit != before[state]}

    @property
    def brings_beta_u(self) -> bool:
        return any(curve.dispersions for curve in self.loaded)

    @property
    def sampling_error(self) -> float:
        """The standard error of the chosen state's ln θ, if the model is a fit's; else 0."""
        error = self._samples.sampling_error(self.state) if self._samples else 0.0
        return float(f"{error:.3g}") if math.isfinite(error) else 0.0

    @property
    def _chosen(self) -> "_Lognormal":
        return _lognormal(self.loaded[self.state])

    @property
    def is_edited(self) -> bool:
        return bool(self._changed())

    @property
    def title(self) -> str:
        return (self.loaded.id or "Your model") + (", edited" if self.is_edited else "")

    @property
    def is_example(self) -> bool:
        return self.loaded is EXAMPLE

    @property
    def unedited(self) -> Fragility:
        """The chosen state as it was loaded; the lognormal fit, if it is a table."""
        return self._chosen.curve

    @property
    def typical_intensity(self) -> float:
        """The median of the middle state, as it was loaded."""
        return _lognormal(self.loaded[len(self.loaded) // 2]).curve.median

    @property
    def curve(self) -> Fragility:
        """The chosen state at the sliders' values."""
        if self._chosen.problem and self.state not in self._changed():
            raise InputError(self._chosen.problem)
        return self._numbers.on(self.unedited)

    @property
    def curve_notices(self) -> tuple[Caveat, ...]:
        return (*self.loaded.notices, *self._chosen.notices)

    @property
    def states(self) -> DamageStates:
        """Every state: as it was loaded, unless the sliders have moved it."""
        return self._memo(_edited, self.loaded, self._changed())

    @property
    def samples(self) -> CurveSamples | None:
        """The uncertainty of the fit that gave the model, until the sliders move away from it."""
        return None if self.is_edited else self._samples

    @property
    def evidence(self) -> Evidence | None:
        """What was observed of the chosen state, if the model is a fit's."""
        return self._evidence[self.state] if self._evidence else None

    def intervals_at(self, site: HazardCurves) -> RateIntervals | None:
        """The rates' uncertainty at one site, if the model is a fit's."""
        if self.samples is None:
            return None
        return self._memo(RateIntervals, self.loaded, self.samples, site)

    def save(self) -> dict[str, Any]:
        return {
            "loaded": None if self.is_example else self.loaded,
            "state": self.state,
            "edits": [[state, *values] for state, values in self._changed().items()],
            "samples": self._samples and self._samples._asdict(),
            "evidence": [[e.intensity, e.count, e.outcome] for e in self._evidence],
            "origin": self.origin.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        samples = saved["samples"] and CurveSamples(**saved["samples"])
        model, origin = saved["loaded"] or EXAMPLE, Origin.restored(saved.get("origin"))
        evidence = [Evidence(*arrays) for arrays in saved.get("evidence", ())]
        if len(evidence) not in (0, len(model)):
            raise ValueError("the observations are not those of the model's states")
        self.use(model, samples=samples, evidence=evidence, origin=origin)
        for state, *numbers in saved["edits"]:
            self.state = state
            self.param.update(_Numbers(*numbers)._asdict())
        self.state = saved["state"]


class _Lognormal(NamedTuple):
    curve: Fragility
    notices: tuple[Caveat, ...] = ()
    problem: str = ""


def _lognormal(curve: Curve) -> _Lognormal:
    try:
        fit = curve.lognormal_fit
    except InputError as error:
        # The table still serves the Risk page; the sliders only need somewhere to stand.
        start = replace(_PORTERS_CURVE, median=curve.breaks()[-1], name=curve.name)
        return _Lognormal(replace(start, measure=curve.measure, unit=curve.unit), (), str(error))
    return _Lognormal(curve.lognormal, (fit.notice,) if fit else ())


def _edited(model: DamageStates, edits: Mapping[int, _Numbers]) -> DamageStates:
    curves = list(model)
    for state, numbers in edits.items():
        curves[state] = numbers.on(_lognormal(curves[state]).curve)
    return replace(model, states=curves) if edits else model
