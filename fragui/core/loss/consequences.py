"""What each damage state costs, and from that the loss at an intensity."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, float_array, listing
from fragui.core.damage_states import ModelLike, as_damage_states, held
from fragui.core.labels import in_order_of, labels_of, match_states
from fragui.core.loss.distributions import BETA, LOGNORMAL, at_scores, survival, widest_beta
from fragui.core.masks import keeps_mask
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.core.risk.damage import checked_loss_ratios, differences, in_order, reached_at

_SCORES = np.linspace(-4.5, 5.5, 41)
_LARGEST_COV = 10


@dataclass(frozen=True)
class Consequences(Presentable):
    """The loss in each damage state, as a fraction of the asset's value.

    A state's loss follows a beta distribution between 0 and 1 or, if its mean and spread do not
    fit there, a lognormal one.

    Parameters
    ----------
    loss_ratios : array_like or dict
        The mean of each state, from the lightest to the worst, or by the states' names.
    covs : float, array_like or dict, default 0.0
        The coefficient of variation of each state, or one for all.
    states : sequence of str, optional
        The states' names, by which they are paired with a model's. Without them, order counts.
    id : str, optional
        Their name, such as a building class or an occupancy.
    notices : tuple of str, optional
        What was assumed in making it. Results pass these on.

    Examples
    --------
    >>> import fragui
    >>> fragui.Consequences({"slight": 0.05, "complete": 0.9}, covs=0.2).covs
    (0.2, 0.2)
    """

    loss_ratios: Any
    covs: Any = 0.0
    _: KW_ONLY
    states: Sequence[str] = ()
    id: str = ""
    notices: tuple[Caveat, ...] = ()

    def __post_init__(self) -> None:
        states = tuple(self.states or labels_of(self.loss_ratios) or ())
        count = np.size(self.loss_ratios) if not states else len(states)
        names = states or [f"state {number}" for number in range(1, count + 1)]
        if not names:
            raise InputError("Give a loss ratio for each damage state.")
        ratios = checked_loss_ratios(self.loss_ratios, names)
        vars(self).update(
            loss_ratios=tuple(ratios.tolist()),
            covs=tuple(_checked_covs(self.covs, names).tolist()),
            states=states,
            notices=caveats(self.notices),
        )

    def for_states(self, names: Sequence[str]) -> "Consequences":
        """Internal: those of a model's states, in its order."""
        if tuple(names) == self.states:
            return self
        if not self.states:
            return replace(self, states=names)
        own, pairs = list(self.states), list(zip(self.loss_ratios, self.covs, strict=True))
        # Hazus splits its last state in two, collapsed or not, which cost the same.
        while len(own) > len(names) and pairs[len(own) - 1] == pairs[len(own) - 2]:
            own.pop()
        order = match_states(names, self.states) or match_states(names, own)
        if order is None:
            raise InputError(
                f"The consequences{f' of {self.id}' * bool(self.id)} are for "
                f"{listing(self.states, 8)}, but the model's states are {listing(names, 8)}. Name "
                "them alike, or give the loss ratios in order (--loss-ratios)."
            )
        ratios, covs = zip(*(pairs[at] for at in order), strict=True)
        return replace(self, loss_ratios=ratios, covs=covs, states=names)

    @cached_property
    def _distributions(self) -> list[tuple[str, float, float]]:
        means = np.array(self.loss_ratios)
        deviations = means * self.covs
        kinds = np.where(deviations <= widest_beta(means), BETA, LOGNORMAL)
        return list(zip(kinds.tolist(), means.tolist(), deviations.tolist(), strict=True))

    @cached_property
    def exceedance(self) -> tuple[Floats, Floats]:
        """Internal: losses that follow every state's, and each state's chance of exceeding them."""
        own = self._distributions
        losses = np.unique(np.concatenate([[0], *(at_scores(*each, _SCORES) for each in own)]))
        losses = losses[(losses == 0) | (losses > 1e-12)]
        rows = [survival(kind, np.array([m]), np.array([sd]), losses)[0] for kind, m, sd in own]
        return losses, np.array(rows)

    @property
    def spread_notices(self) -> list[Caveat]:
        """Internal: which states' losses can exceed the asset's value."""
        pairs = zip(self.states, self._distributions, strict=False)
        if not (wide := [name for name, (kind, *_) in pairs if kind == LOGNORMAL]):
            return []
        text = (
            f"The mean and the spread of the loss in {listing(wide)} do not fit between 0 and "
            "100%, so that loss is taken to be lognormal, and can exceed the asset's value."
        )
        return [Caveat("assumed-value", text)]

    def moments(self, reached: Floats) -> tuple[Floats, Floats]:
        """Internal: the loss's mean and standard deviation, from the chance of each state."""
        ratios, within = np.array(self.loss_ratios), differences(in_order(reached))
        means = expected_loss(reached, ratios)
        # About the mean, since the difference of two large sums would lose a small spread.
        squares = (np.r_[0, ratios] - means[..., None]) ** 2 + np.r_[0, ratios * self.covs] ** 2
        return means, np.sqrt((within * squares).sum(axis=-1))


def as_consequences(given: Any) -> Consequences:
    given = held(given)
    return given if isinstance(given, Consequences) else Consequences(given)


def _checked_covs(given: Any, names: Sequence[str]) -> Floats:
    what = "coefficients of variation"
    covs = np.ravel(float_array(in_order_of(names, given, what, "states", match_states), what))
    if len(covs) not in (1, len(names)):
        raise InputError(
            f"Give one coefficient of variation for all states, or one for each of the "
            f"{len(names)}, not {len(covs)}."
        )
    if (wrong := covs[~((covs >= 0) & (covs <= _LARGEST_COV))]).size:
        raise InputError(
            f"A coefficient of variation must be from 0 to {_LARGEST_COV}, but one is "
            f"{wrong[0]:g}. If it is a percentage, divide by 100."
        )
    return np.broadcast_to(covs, len(names))


@keeps_mask
def mean_loss_ratio(
    model: ModelLike,
    intensity: ArrayLike,
    *,
    loss_ratios: Consequences | ArrayLike,
    unit: str | None = None,
) -> Floats:
    """Return the vulnerability curve, Σ Lᵢ P(DS = dsᵢ), at each intensity.

    Parameters
    ----------
    model : curve, DamageStates or fit
        The damage states. A `Notice` repeats each of their own.
    intensity : array_like
        One or more intensities, each 0 or more.
    loss_ratios : array_like, dict or Consequences
        Each state's repair cost as a fraction of the asset's value, in order or by name.
    unit : str, optional
        The unit of `intensity`, if that is not the curve's own.

    Returns
    -------
    numpy.ndarray
        Fractions of the asset's value, in the shape of `intensity`.

    Examples
    --------
    >>> import fragui
    >>> frame = fragui.DamageStates([fragui.Fragility(0.3, 0.4), fragui.Fragility(0.9, 0.4)])
    >>> fragui.mean_loss_ratio(frame, [0.3, 0.9], loss_ratios=[0.1, 1.0]).round(3)
    array([0.053, 0.55 ])
    """
    states = as_damage_states(model)
    return expected_loss(
        reached_at(states, intensity, unit), checked_loss_ratios(loss_ratios, states.names)
    )


def expected_loss(reached: Floats, ratios: Floats) -> Floats:
    """Return the loss from the probabilities, or the rates, of reaching each state."""
    return in_order(reached) @ np.diff(ratios, prepend=0.0)
