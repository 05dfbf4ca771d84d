"""What structural analyses and component tests give, before any threshold is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import Floats, InputError, counted, float_array, frozen, listing
from fragui.core.measures import checked_scale
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.fitting.arrays import Flags, Integers, require, same_length, unmasked_rows
from fragui.fitting.observations import MOST_STATES, Description, Observations


class RunDescription(Description, total=False):
    """The keywords that every constructor of `Responses` takes."""

    response_measure: str | None
    response_unit: str | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Responses(Presentable):
    """A structure's peak response in each of many runs, ready for `fit_responses`.

    Build one with `from_cloud`, `from_ida` or `from_stripes`, or read a table with
    `read_responses`. A run collapsed if its response is infinite or NaN, or if `collapsed` says so.
    Each constructor also takes `measure`, `unit`, `response_measure`, `response_unit` and `group`.

    Attributes
    ----------
    kind
        "cloud", "ida" or "stripes".
    intensity, response, collapsed
        Of each run. A collapse without a response has an infinite one.
    record
        The number of each run's record, from 0, where that is known.
    measures
        For a cloud, each run's intensity on several measures, by their names.
    measure, unit, response_measure, response_unit, group
        What the intensity and the response are, and whose runs these are.
    notices
        What was assumed or set aside.

    Examples
    --------
    >>> import fragui
    >>> drift = [0.003, 0.009, float("inf")]
    >>> fragui.Responses.from_cloud([0.2, 0.5, 1.4], drift, measure="PGA")
    <Responses: cloud, 3 runs, 1 collapsed>
    """

    kind: str
    intensity: Floats
    response: Floats
    collapsed: Flags
    record: Integers | None = None
    measures: Mapping[str, Floats] = field(default_factory=dict)
    measure: str | None = None
    unit: str | None = None
    response_measure: str | None = None
    response_unit: str | None = None
    group: str | None = None
    notices: tuple[Caveat, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(
            **checked_scale(self.measure, self.unit),
            **checked_scale(self.response_measure, self.response_unit, "response_"),
            notices=caveats(self.notices),
        )

    @property
    def size(self) -> int:
        """The number of runs or, for an IDA, of records."""
        return self.records if self.kind == "ida" else len(self.intensity)

    @cached_property
    def records(self) -> int:
        """Internal."""
        return 0 if self.record is None else int(self.record.max()) + 1

    @property
    def standing(self) -> Floats:
        """Internal: the responses of the runs that did not collapse."""
        return self.response[~self.collapsed]

    def __repr__(self) -> str:
        runs = counted(len(self.intensity), "run")
        runs += f" of {counted(self.records, 'record')}" * bool(self.records)
        return f"<Responses: {self.kind}, {runs}, {self.collapsed.sum():,} collapsed>"

    @classmethod
    def from_cloud(
        cls,
        intensity: ArrayLike,
        response: ArrayLike,
        *,
        collapsed: ArrayLike = False,
        measures: Mapping[str, ArrayLike] | None = None,
        **about: Unpack[RunDescription],
    ) -> Responses:
        """Take one run of each ground motion.

        Parameters
        ----------
        intensity : array_like
            Of each run, above 0.
        response : array_like
            Of each run. Several columns, such as storeys, give their peak.
        collapsed : array_like of bool, default False
            Which runs collapsed, beyond those whose response is infinite or NaN.
        measures : dict of str to array_like, optional
            Other intensities of the same runs, for `ResponseFit.ranking`.
        **about
            `measure`, `unit`, `response_measure`, `response_unit` and `group`.

        Returns
        -------
        Responses
            Ready for `fit_responses`.
        """
        others = {} if measures is None else dict(measures)
        return _runs("cloud", intensity, response, collapsed, None, others, about)

    @classmethod
    def from_ida(
        cls,
        intensity: ArrayLike,
        response: ArrayLike,
        *,
        record: ArrayLike,
        collapsed: ArrayLike = False,
        **about: Unpack[RunDescription],
    ) -> Responses:
        """Take the runs of an incremental dynamic analysis.

        Parameters
        ----------
        intensity, response : array_like
            Of each run.
        record : array_like
            The name of each run's record.
        collapsed : array_like of bool, default False
            Which runs collapsed, beyond those whose response is infinite or NaN.
        **about
            `measure`, `unit`, `response_measure`, `response_unit` and `group`.

        Returns
        -------
        Responses
            Ready for `fit_responses`.
        """
        return _runs("ida", intensity, response, collapsed, record, {}, about)

    @classmethod
    def from_stripes(
        cls,
        intensity: ArrayLike,
        response: ArrayLike,
        *,
        record: ArrayLike | None = None,
        collapsed: ArrayLike = False,
        **about: Unpack[RunDescription],
    ) -> Responses:
        """Take several runs at each of a few intensities.

        Parameters
        ----------
        intensity, response : array_like
            Of each run. Or the stripes' intensities, and a matrix with a row (or else a column) for
            each.
        record : array_like, optional
            The name of each run's record.
        collapsed : array_like of bool, default False
            Which runs collapsed, beyond those whose response is infinite or NaN.
        **about
            `measure`, `unit`, `response_measure`, `response_unit` and `group`.

        Returns
        -------
        Responses
            Ready for `fit_responses`.
        """
        if (
            np.ndim(response) == 2
            and record is None
            and len(np.unique(intensity)) == np.size(intensity)
        ):
            levels, turned = np.ravel(intensity), np.shape(response)[0] != np.size(intensity)
            cells: Any = np.ma.asarray(response)
            marks = np.broadcast_to(collapsed, cells.shape)
            cells, marks = (cells.T, marks.T) if turned else (cells, marks)
            intensity, record = (
                np.repeat(levels, cells.shape[1]),
                np.indices(cells.shape)[1].ravel(),
            )
            response, collapsed = cells.ravel(), marks.ravel()
        return _runs("stripes", intensity, response, collapsed, record, {}, about)

    def collapsing_from(self, limit: float | None) -> Responses:
        """Internal: count a response of `limit` or more as a collapse too."""
        if limit is None:
            return self
        return replace(self, collapsed=self.collapsed | (self.response >= limit))

    def reaching(self, threshold: float) -> Observations:
        """Internal: count the runs at each intensity that reach a threshold or collapse."""
        levels, level = np.unique(self.intensity, return_inverse=True)
        reached = np.bincount(level, self.collapsed | (self.response >= threshold))
        return Observations.from_counts(
            levels, reached, np.bincount(level), measure=self.measure, unit=self.unit
        )


def _runs(
    kind: str,
    intensity: ArrayLike,
    response: ArrayLike,
    collapsed: ArrayLike,
    record: ArrayLike | None,
    measures: dict[str, ArrayLike],
    about: RunDescription,
) -> Responses:
    named = {f"measure {name}": values for name, values in measures.items()}
    (intensity, response, collapsed, names, *others), told = unmasked_rows(
        intensity=intensity, response=response, collapsed=collapsed, record=record, **named
    )
    sizes = np.abs(np.atleast_1d(float_array(response, "The responses")))
    peak = np.where(np.isnan(sizes), np.inf, sizes).reshape(len(sizes), -1).max(axis=1)
    finite = np.where(np.isinf(peak), 0.0, peak)
    levels, _, flags = same_length(
        intensity=intensity, response=finite, collapsed=collapsed
    ).values()
    require(levels > 0, levels, "intensity", "above 0, and not a logarithm")
    require((flags == 0) | (flags == 1), flags, "mark of collapse", "0 or 1")
    numbers = None
    if record is not None:
        if np.shape(names) != levels.shape:
            raise InputError("Give the name of a record for each run.")
        numbers = np.unique(np.asarray(names).astype(str), return_inverse=True)[1]
    rivals = {
        str(name): same_length(intensity=levels, measure=np.atleast_1d(values))["measure"]
        for name, values in zip(measures, others, strict=True)
    }
    return Responses(
        kind=kind,
        intensity=levels,
        response=frozen(peak),
        collapsed=(flags == 1) | np.isinf(peak),
        record=numbers,
        measures=rivals,
        notices=told,
        **about,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Onsets(Presentable):
    """Component tests: the demand at which each specimen first reached each damage state.

    Parameters
    ----------
    demands : dict
        For each state in order, by its name: the demands, or `Observations.from_capacities` if some
        specimens never reached it.
    measure, unit, group : str, optional
        What the demands are, and the name of the component.
    notices : tuple of str, optional
        What was assumed in making it. Results pass these on.

    Examples
    --------
    >>> import fragui
    >>> drifts = {"cracks": [0.3, 0.4, 0.5], "crushing": [1.1, 1.6]}
    >>> fragui.Onsets(drifts, measure="drift", unit="%")
    <Onsets: 3 of cracks and 2 of crushing>
    """

    demands: Mapping[str, Any]
    _: KW_ONLY
    measure: str | None = None
    unit: str | None = None
    group: str | None = None
    notices: tuple[Caveat, ...] = ()

    kind: ClassVar[str] = "onsets"

    def __post_init__(self) -> None:
        if not hasattr(self.demands, "items") or not 1 <= len(dict(self.demands)) <= MOST_STATES:
            raise InputError(f"Give the demands of 1 to {MOST_STATES} states, by their names.")
        scale, demands = checked_scale(self.measure, self.unit), {}
        for name, given in self.demands.items():
            data = given if isinstance(given, Observations) else Observations.from_capacities(given)
            if data.kind != "capacities":
                raise InputError(f"The onsets of {name!r} must be capacities, not {data.kind}.")
            demands[str(name)] = replace(data, **scale)
        vars(self).update(scale, demands=demands, notices=caveats(self.notices))

    @property
    def intensity(self) -> Floats:
        """Internal."""
        return np.concatenate([data.intensity for data in self.demands.values()])

    @property
    def size(self) -> int:
        """The number of specimens in the state that has most."""
        return int(max(data.size for data in self.demands.values()))

    def __repr__(self) -> str:
        sizes = [f"{data.size:,} of {name}" for name, data in self.demands.items()]
        return f"<Onsets: {listing(sizes, 6)}>"


Analyses = Responses | Onsets
