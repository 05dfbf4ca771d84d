"""What was observed, in one form whatever the kind of data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, float_array, frozen, listing
from fragui.core.labels import aligned, match_names, state_key
from fragui.core.measures import checked_scale
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.fitting.arrays import (
    Integers,
    column,
    require,
    require_whole,
    same_length,
    unmasked_rows,
)
from fragui.fitting.categories import graded
from fragui.fitting.intensity import UncertainIntensity
from fragui.fitting.likelihood import EXACT

MOST_STATES = 20
_FEWEST_WEIGHTED = 100


class Description(TypedDict, total=False):
    """The keywords that every constructor of `Observations` takes."""

    measure: str | None
    unit: str | None
    group: str | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Observations(Presentable):
    """Damage seen at known intensities, ready for `fit_fragility`.

    Build one with `from_capacities`, `from_counts`, `from_states` or `from_losses`, or read a table
    with `read_observations`. Each constructor also takes `measure`, `unit` and `group`, which pass
    on to the fitted curves. pandas' Series are paired by their index, and a row with a masked value
    is set aside.

    Attributes
    ----------
    kind
        "capacities", "counts", "specimens", "states" or "losses".
    intensity
        The intensity of each row.
    states
        The names of the damage states, in order and without "no damage".
    uncertainty
        The distribution of each row's intensity, where the table gave one.
    labels
        The name of each row, where the table gave one.
    measure, unit, group
        What the intensity is, and whose damage this is.
    notices
        What was assumed or set aside.

    Examples
    --------
    >>> import fragui
    >>> fragui.Observations.from_counts([0.4, 0.6, 0.8], failures=[1, 4, 9], trials=10)
    <Observations: counts, 30 in 3 rows; states: failure>
    """

    kind: str
    intensity: Floats
    states: tuple[str, ...]
    _row: Integers = field(repr=False)
    _state: Integers = field(repr=False)
    _count: Floats = field(repr=False)
    measure: str | None = None
    unit: str | None = None
    group: str | None = None
    uncertainty: UncertainIntensity | None = None
    labels: tuple[str, ...] = ()
    notices: tuple[Caveat, ...] = ()
    _weights: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        vars(self).update(checked_scale(self.measure, self.unit), notices=caveats(self.notices))

    @property
    def size(self) -> int:
        """The number of specimens, analyses, buildings or events."""
        return int(self._count.sum())

    @property
    def entries(self) -> tuple[Integers, Integers, Floats]:
        """Internal: the row, the state and the count of each group of like specimens."""
        return self._row, self._state, self._count

    @property
    def weights(self) -> Floats | None:
        """Internal: each entry's sampling weight, with a mean of 1; None if they are all alike."""
        return self._weights

    @property
    def is_complete(self) -> bool:
        """Whether these are capacities without censoring."""
        return bool(np.all(self._state == EXACT))

    def __repr__(self) -> str:
        rows, states = len(self.intensity), ", ".join(self.states)
        return f"<Observations: {self.kind}, {self.size:,} in {rows:,} rows; states: {states}>"

    @classmethod
    def from_capacities(
        cls, capacity: ArrayLike, *, censored: ArrayLike = False, **about: Unpack[Description]
    ) -> Observations:
        """Take the intensity at which each specimen failed.

        Parameters
        ----------
        capacity : array_like
            Of each specimen, above 0.
        censored : array_like of bool, default False
            Which specimens had not failed when their test stopped at that intensity.
        **about
            `measure`, `unit` and `group`, which pass on to the fitted curves.

        Returns
        -------
        Observations
            With the one state "failure".
        """
        (capacity, censored), told = unmasked_rows(capacity=capacity, censored=censored)
        values, stopped = same_length(capacity=capacity, censored=censored).values()
        require(values > 0, values, "capacity", "above 0")
        require((stopped == 0) | (stopped == 1), stopped, "censoring mark", "0 or 1")
        return _by_row(
            "capacities", values, np.where(stopped, 0, EXACT), ("failure",), about, notices=told
        )

    @classmethod
    def from_counts(
        cls,
        intensity: ArrayLike,
        failures: ArrayLike,
        trials: ArrayLike = 1,
        *,
        states: Sequence[str] | None = None,
        **about: Unpack[Description],
    ) -> Observations:
        """Take the failures out of `trials` at each intensity; by default one specimen a row.

        Parameters
        ----------
        intensity : array_like
            Of each row.
        failures : array_like
            In each row. For several states, a column for each: how many reached or exceeded it.
        trials : int or array_like, default 1
            The specimens in each row.
        states : sequence of str, optional
            The states' names, without "no damage".
        **about
            `measure`, `unit` and `group`, which pass on to the fitted curves.

        Returns
        -------
        Observations
            Ready for `fit_fragility`.
        """
        if states is not None and hasattr(failures, "columns"):
            failures = _columns_of(states, failures)
        (intensity, failures, trials), told = unmasked_rows(
            intensity=intensity, failures=failures, trials=trials
        )
        levels, total = same_length(intensity=_intensities(intensity), trials=trials).values()
        require_whole(total, "number of trials")
        reached = [total]
        grid = np.atleast_1d(float_array(failures, "The failures"))
        for values in grid.T if grid.ndim == 2 else [grid]:
            counts = same_length(intensity=levels, failures=values)["failures"]
            require_whole(counts, "number of failures")
            ceiling = "the number of trials" if len(reached) == 1 else "that of the state before"
            require(counts <= reached[-1], counts, "number of failures", f"at most {ceiling}")
            reached.append(counts)
        within = -np.diff([*reached, np.zeros(len(levels))], axis=0)
        state, row = np.nonzero(within)
        if not len(row):
            raise InputError("Every row has 0 trials, so there is nothing to fit.")
        return cls(
            kind="specimens" if np.all(total == 1) and len(within) == 2 else "counts",
            intensity=levels,
            states=_names(states, len(within) - 1),
            _row=row,
            _state=state,
            _count=within[state, row],
            notices=told,
            **about,
        )

    @classmethod
    def from_states(
        cls,
        intensity: ArrayLike,
        state: ArrayLike,
        *,
        count: ArrayLike = 1,
        weights: ArrayLike = 1,
        states: Sequence[str] | None = None,
        **about: Unpack[Description],
    ) -> Observations:
        """Take the worst damage state that each building reached.

        Parameters
        ----------
        intensity : array_like
            Of each row.
        state : array_like or ordered Categorical
            0 for no damage, then 1, 2 … in order. Or an ordered Categorical of names, whose first
            category is no damage and whose others, used or not, are the states. Categories that are
            numbers count as those numbers. A row whose category is missing is set aside.
        count : int or array_like, default 1
            How many surveyed buildings are in each row, as if it were repeated.
        weights : float or array_like, default 1
            Sampling weights: how much of the stock each surveyed building stands for. Only their
            ratios matter. With them, errors are the sandwich estimator's and the bootstrap keeps
            each building's weight; there is no profile interval, test of fit or Bayesian update.
        states : sequence of str, optional
            The names of states 1 and up, including any that these buildings never reached.
        **about
            `measure`, `unit` and `group`, which pass on to the fitted curves.

        Returns
        -------
        Observations
            Ready for `fit_fragility`.

        Examples
        --------
        >>> import fragui
        >>> import pandas as pd
        >>> scale = ["none", "slight", "heavy"]
        >>> seen = pd.Categorical(["none", "heavy", "slight"], categories=scale, ordered=True)
        >>> fragui.Observations.from_states([0.1, 0.6, 0.3], seen)
        <Observations: states, 3 in 3 rows; states: slight, heavy>
        """
        given = aligned(intensity=intensity, state=state, count=count, weights=weights)
        given["state"], states, remarks = graded(given["state"], states)
        (intensity, state, count, weights), told = unmasked_rows(**given)
        levels, grade, number, weight = same_length(
            intensity=_intensities(intensity),
            state=np.atleast_1d(state),
            count=count,
            weights=weights,
        ).values()
        require_whole(grade, "damage state")
        highest = MOST_STATES if states is None else len(states)
        require(grade <= highest, grade, "damage state", f"at most {highest}")
        require_whole(number, "number of buildings", " (from_states also takes sampling weights)")
        require(weight >= 0, weight, "weight", "0 or more")
        if not (number := number * (weight > 0)).any():
            what = "count" if weight.all() else "count or a weight"
            raise InputError(f"Every row has a {what} of 0, so there is nothing to fit.")
        names = _names(states, max(int(grade.max()), 1) if states is None else highest)
        data = _by_row("states", levels, grade, names, about, number, (*remarks, *told))
        return _with_weights(data, weight)

    @classmethod
    def from_losses(
        cls,
        intensity: ArrayLike,
        loss: ArrayLike,
        thresholds: ArrayLike,
        *,
        inclusive: bool = False,
        **about: Unpack[Description],
    ) -> Observations:
        """Take each event's loss. It reaches a state when it is above that state's threshold.

        Parameters
        ----------
        intensity : array_like
            Of each event.
        loss : array_like
            Of each event, 0 or more.
        thresholds : array_like
            The loss at which each state begins, in rising order.
        inclusive : bool, default False
            Whether a loss equal to a threshold reaches that state too.
        **about
            `measure`, `unit` and `group`, which pass on to the fitted curves.

        Returns
        -------
        Observations
            With a state for each threshold.
        """
        (intensity, loss), told = unmasked_rows(intensity=intensity, loss=loss)
        levels, amount = same_length(
            intensity=_intensities(intensity), loss=np.atleast_1d(loss)
        ).values()
        require(amount >= 0, amount, "loss", "0 or more")
        limits = check_thresholds(thresholds)
        grade = np.searchsorted(limits, amount, side="right" if inclusive else "left")
        names = tuple(f"loss {'≥' if inclusive else '>'} {brief(limit)}" for limit in limits)
        ties = 0 if inclusive else int(np.isin(amount, limits[limits > 0]).sum())
        notice = Caveat(
            "assumed-value",
            f"Losses equal to a threshold ({ties:,} here) are not counted as above it.",
        )
        return _by_row("losses", levels, grade, names, about, notices=told + (notice,) * bool(ties))


def only_group(groups: Any) -> Any:
    """Return the only item of what a reader returns, and anything else as it is."""
    if not isinstance(groups, tuple | list) or not groups or not hasattr(groups[0], "group"):
        return groups
    if len(groups) > 1:
        names = listing([str(getattr(data, "group", None)) for data in groups], 6)
        raise InputError(
            f"A fit takes one group, but there are {len(groups):,} ({names}). Take one item, as "
            "in groups[0], or fit each in turn."
        )
    return groups[0]


def as_observations(given: Any) -> Observations:
    if not isinstance(data := only_group(given), Observations):
        raise InputError(
            f"A fit needs Observations, not {type(data).__name__}. Build them with "
            "Observations.from_counts or its like, or take one item from read_observations. "
            "Responses and Onsets go to fit_responses."
        )
    return data


def _with_weights(data: Observations, by_row: Floats) -> Observations:
    row, _, count = data.entries
    if not np.ptp(weights := by_row[row] / by_row[row].max()):
        return data
    weights /= np.average(weights, weights=count)
    worth = data.size / np.average(weights**2, weights=count)
    notice = Caveat(
        "assumed-value",
        f"With their sampling weights, the {data.size:,} buildings are worth about {worth:,.0f} of "
        "equal weight. Errors and intervals allow for the weights, but not for clusters or "
        "strata, and the curves' shape is not tested.",
    )
    few = Caveat("narrow-interval", "The weights leave so little that intervals are too narrow.")
    notices = (*data.notices, notice, *[few] * bool(worth < _FEWEST_WEIGHTED))
    return replace(data, _weights=frozen(weights), notices=notices)


def brief(threshold: float) -> str:
    """Write a threshold in full precision and few characters.

    >>> brief(2.5e6), brief(12345.0), brief(0.02)
    ('2.5e6', '12345', '0.02')
    """
    plain = np.format_float_positional(threshold, trim="-")
    scientific = np.format_float_scientific(threshold, trim="-", exp_digits=1).replace("+", "")
    return min(plain, scientific, key=len)


def check_thresholds(thresholds: ArrayLike) -> Floats:
    """Return loss thresholds that rise from 0 or more."""
    try:
        limits = column(thresholds, "thresholds")
    except InputError:
        limits = np.array([-1.0])
    if limits[0] < 0 or np.any(np.diff(limits) <= 0) or len(limits) > MOST_STATES:
        raise InputError(
            f"The thresholds must be 1 to {MOST_STATES} numbers, 0 or more, each larger than the "
            "one before."
        )
    return limits


def _intensities(values: ArrayLike) -> Floats:
    levels = column(values, "intensity")
    require(levels >= 0, levels, "intensity", "0 or more, and not a logarithm")
    return levels


def _columns_of(states: Sequence[str], frame: Any) -> Any:
    """Take a DataFrame's columns by name, if they are named as the states are."""
    order = match_names(list(map(str, states)), list(map(str, frame.columns)), state_key)
    return frame if order is None or len(order) < frame.shape[1] else frame.iloc[:, order]


def _names(given: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if given is None:
        return ("failure",) if count == 1 else tuple(f"DS{k}" for k in range(1, count + 1))
    names = (given,) if isinstance(given, str) else tuple(map(str, given))
    if len(set(names)) != len(names) or len(names) != count or not 1 <= count <= MOST_STATES:
        raise InputError(
            f"The states are named {list(names)}. Give a different name to each of the {count} "
            f"states, leaving out 'no damage'; there can be 1 to {MOST_STATES}."
        )
    return names


def _by_row(
    kind: str,
    intensity: Floats,
    state: Floats | Integers,
    names: tuple[str, ...],
    about: Description,
    count: Floats | None = None,
    notices: tuple[Caveat, ...] = (),
) -> Observations:
    count = np.ones(len(intensity)) if count is None else count
    row = np.flatnonzero(count)
    return Observations(
        kind=kind,
        intensity=intensity,
        states=names,
        _row=row,
        _state=state[row].astype(np.intp),
        _count=count[row],
        notices=notices,
        **about,
    )
