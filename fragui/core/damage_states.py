"""The fragility functions of one asset, a curve for each damage state."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import pairwise
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, position_of
from fragui.core.crossings import Crossing, find_crossings
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.labels import are_unnamed, in_order_of, match_states
from fragui.core.lognormal_fit import LognormalFit
from fragui.core.masks import keeps_mask
from fragui.core.measures import same_measure
from fragui.core.notices import Caveat, Caveats, HasNotices, caveats
from fragui.core.presentable import Presentable
from fragui.core.tabulated import TabulatedFragility

#: Both have the same internal members, so callers need not ask which they hold.
Curve = Fragility | TabulatedFragility
AnyModel = TypeVar("AnyModel", bound="Curve | DamageStates")


@dataclass(frozen=True)
class DamageStates(Presentable, HasNotices):
    """An ordered set of fragility functions, from the lightest damage to the worst.

    Each gives the probability of reaching or exceeding its state. Index it by position or name.

    Parameters
    ----------
    states : sequence of Fragility or TabulatedFragility
        The curves, all on one measure. Those without a name become DS1, DS2 and so on. A model or a
        fit with one state stands for its curve, and brings its notices.
    id : str, optional
        The model's name, such as a building class.
    notices : tuple of str, optional
        What was assumed in making the model.

    Examples
    --------
    >>> import fragui
    >>> cracks, fall = fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4, name="collapse")
    >>> frame = fragui.DamageStates([cracks, fall])
    >>> frame.names
    ('DS1', 'collapse')
    >>> frame.rotate(beta_u=0.3)["collapse"].beta
    0.5
    """

    states: Sequence[Curve]
    _: KW_ONLY
    id: str = ""
    notices: tuple[Caveat, ...] = ()
    _pelicun: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        given = list(self.states) if np.iterable(self.states) else []
        if not given or not all(isinstance(held(state), Curve | DamageStates) for state in given):
            raise InputError("Damage states need a list of one or more fragility functions.")
        states = [_as_state(state) for state in given]
        measure = next((state.measure for state in states if state.measure), None)
        unit = next((state.unit for state in states if state.unit), None)
        for state in states:
            if not same_measure(state.measure, measure):
                raise InputError(
                    f"The damage states of one model must share a measure, but there are both "
                    f"{measure} and {state.measure}. Make a model for each."
                )
        notices = Caveats([*self.notices, *(n for state in given for n in notices_of(state))])
        if unit not in (None, "g") and not all(state.unit for state in states):
            notices.add("assumed-unit", f"The states that name no unit are taken to be in {unit}.")
        vars(self).update(
            states=tuple(
                replace(in_unit(state, unit), measure=measure, name=state.name or f"DS{number}")
                for number, state in enumerate(states, 1)
            ),
            notices=caveats(notices),
        )

    @property
    def names(self) -> tuple[str, ...]:
        """The states' names, from the lightest to the worst."""
        return tuple(state.name for state in self.states)

    @property
    def measure(self) -> str | None:
        """The intensity measure of every state, or None if it is not named."""
        return self.states[0].measure

    @property
    def unit(self) -> str | None:
        """The unit of every state's intensity, or None if it is not named."""
        return self.states[0].unit

    @property
    def pelicun_cells(self) -> dict[str, str]:
        """Internal: cells of a pelicun table that fragui hands back when it writes one."""
        return dict(self._pelicun)

    def __len__(self) -> int:
        return len(self.states)

    def __iter__(self) -> Iterator[Curve]:
        return iter(self.states)

    def __getitem__(self, key: int | str) -> Curve:
        return self.states[position_of(key, self.names, "state") if isinstance(key, str) else key]

    @keeps_mask
    def probability(self, intensity: ArrayLike, *, unit: str | None = None) -> Floats:
        """Return the probability of reaching or exceeding each state.

        Parameters
        ----------
        intensity : array_like
            One or more intensities, each 0 or more.
        unit : str, optional
            The unit of `intensity`, if that is not the curve's own.

        Returns
        -------
        numpy.ndarray
            In the shape of `intensity`, with the states on a last axis.
        """
        return np.stack([state.probability(intensity, unit=unit) for state in self], axis=-1)

    def to_unit(self, unit: str | None) -> "DamageStates":
        """Return the same model in another unit.

        Parameters
        ----------
        unit : str
            Such as ``"g"`` or ``"cm/s2"``.

        Returns
        -------
        DamageStates
            With every curve converted.
        """
        return replace(self, states=[state.to_unit(unit) for state in self])

    def crossings(self) -> tuple[Crossing, ...]:
        """Return the ranges in which a state is more likely than the one before it.

        An excess of about a millionth or less is ignored.

        Returns
        -------
        tuple of Crossing
            Each has `lighter`, `worse`, `start`, `end`, `intensities`, `excess` and `notice`.

        Examples
        --------
        >>> import fragui
        >>> frame = fragui.DamageStates([fragui.Fragility(0.3, 0.3), fragui.Fragility(0.5, 0.9)])
        >>> (crossing,) = frame.crossings()
        >>> crossing.start, round(crossing.end, 4)
        (0.0, 0.2324)
        """
        return tuple(found for pair in pairwise(self) for found in find_crossings(*pair))

    def to_lognormal(self) -> "DamageStates":
        """Return the model with a lognormal fitted to each table, and a notice of each misfit.

        Returns
        -------
        DamageStates
            Whose states are all lognormal.
        """
        if not (fitted := [fit.notice for state in self if (fit := state.lognormal_fit)]):
            return self
        return replace(self, states=[s.lognormal for s in self], notices=(*self.notices, *fitted))

    def rotate(
        self, beta_u: float, p: float | Sequence[float] | Mapping[str, float] = 0.2
    ) -> "DamageStates":
        """Rotate every state about its own percentile `p`; see `Fragility.rotate`.

        Tables are first replaced by fitted lognormals.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float, sequence or dict, default 0.2
            One pivot for all states, or one for each, in order or by name.

        Returns
        -------
        DamageStates
            Its notices tell of any fits, and of curves that cross only after the rotation.
        """
        given = in_order_of(self.names, p, "pivots", "states", match_states)
        pivots: Any = given if np.ndim(given) else [given] * len(self)
        if len(pivots) != len(self):
            raise InputError(f"Give one pivot p, or one for each of the {len(self)} states.")
        fitted = self.to_lognormal()
        rotated = replace(
            fitted,
            states=[fitted[i].lognormal.rotate(beta_u, pivot) for i, pivot in enumerate(pivots)],
        )
        return replace(rotated, notices=(*rotated.notices, *new_crossings(self, rotated)))


class ModelHolder(Protocol):
    """What stands for a model where one is asked for: a fit, or the entries of a file."""

    def held(self, hazard: HazardCurves | None = None) -> Any:
        """Return its model with every notice that bears on it, or refuse if it has several.

        Some notices depend on the `hazard` that the model is about to meet.
        """


#: What every public function takes for a model.
ModelLike = Curve | DamageStates | LognormalFit | ModelHolder


def held(value: Any, hazard: HazardCurves | None = None) -> Any:
    """Return what a `ModelHolder` holds, and anything else as it is."""
    if isinstance(value, LognormalFit):
        return DamageStates([value.curve], notices=(value.notice,))
    if not hasattr(type(value), "held"):
        return value
    return value.held(hazard if isinstance(hazard, HazardCurves) else None)


def _as_state(model: ModelLike) -> Curve:
    """A model's lone "failure" or "DS1" says nothing of its place among other states."""
    curve: Curve = one_curve(model)
    return replace(curve, name="") if curve is not model and are_unnamed([curve.name]) else curve


def in_unit(model: AnyModel, unit: str | None) -> AnyModel:
    """Return `model.to_unit(unit)` without a warning, for callers that tell what they assume."""
    if isinstance(model, DamageStates):
        return replace(model, states=[in_unit(state, unit) for state in model])
    converted: Any = replace(model, unit=unit) if unit and not model.unit else model.to_unit(unit)
    return converted


def labelled(model: DamageStates, measure: str | None, unit: str | None) -> DamageStates:
    """Return the same numbers under the measure and the unit that they are taken to have."""
    return replace(model, states=[replace(state, measure=measure, unit=unit) for state in model])


def same_curves(first: DamageStates, second: DamageStates) -> bool:
    """Tell whether two lognormal models agree but for rounding."""
    one, other = ([list(curve.numbers.values()) for curve in model] for model in (first, second))
    return first.names == second.names and bool(np.allclose(one, other, rtol=1e-6, atol=0))


def new_crossings(original: DamageStates, rotated: DamageStates) -> list[Caveat]:
    """Return a notice for each crossing of two states that kept their order before."""
    after = rotated.crossings()
    before = {crossing.worse for crossing in original.crossings()} if after else set()
    return [
        c.notice.prefixed("Rotation makes curves cross. ") for c in after if c.worse not in before
    ]


def member_of(curve: Curve, confidence: float) -> Curve:
    """Return the curve of a family at a confidence. One without a βu is its whole family."""
    return curve.lognormal.at_confidence(confidence) if curve.dispersions else curve


def hclpf_of(curve: Curve) -> float:
    """NaN without a βu: a β that is in truth a composite would give one far too high."""
    return curve.lognormal.hclpf if curve.dispersions else math.nan


def kept_apart(given: DamageStates, rotated: DamageStates) -> DamageStates:
    """Return the rotated model with what the rotation added as βu, apart from each βr."""

    def split(before: Curve, after: Curve) -> Curve:
        if after is before or after.dispersions or not isinstance(after, Fragility):
            return after
        beta = before.lognormal.beta
        return replace(after, beta=beta).with_uncertainty(math.sqrt(after.beta**2 - beta**2))

    return replace(rotated, states=list(map(split, given, rotated)))


def as_damage_states(model: ModelLike) -> DamageStates:
    """Return a curve, a fit or a file's only model as damage states, with its notices."""
    found = held(model)
    if not isinstance(found, Curve | DamageStates):
        raise InputError(
            f"Give a fragility function, damage states or a fit, not {type(found).__name__}."
        )
    return found if isinstance(found, DamageStates) else DamageStates([found])


def one_curve(model: Any) -> Any:
    """Return the only curve of a model, whose notices `notices_of` has. Several are refused."""
    found = held(model)
    if not isinstance(found, DamageStates):
        return found
    if len(found) > 1:
        way = "model" if found is model else "fit.model" if hasattr(model, "model") else ""
        way = way or ("fit.curves[name]" if hasattr(model, "curves") else "models[0]")
        raise InputError(
            f"This needs one fragility function, but the model has {len(found)} states. "
            f"Pick one, as in {way}[{found.names[-1]!r}]."
        )
    return found[0]


def notices_of(model: Any, hazard: HazardCurves | None = None) -> tuple[Caveat, ...]:
    """Return what a model or a fit brings to a result. A bare curve brings nothing."""
    found = held(model, hazard)
    return found.notices if isinstance(found, DamageStates) else ()


def untold_crossings(model: DamageStates) -> list[Caveat]:
    """Return a notice for each crossing that the model's own notices do not yet tell of."""
    told = {notice.subject for notice in model.notices if notice.code == "crossing"}
    return [found.notice for found in model.crossings() if found.notice.subject not in told]
