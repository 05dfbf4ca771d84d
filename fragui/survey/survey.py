"""A damage survey with all that is known of its ground motion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from fragui.core.checks import Floats, InputError, listing
from fragui.core.damage_states import DamageStates
from fragui.core.measures import canonical_measure
from fragui.core.notices import Caveat
from fragui.core.presentable import Presentable
from fragui.survey.ground_motion.bindi import Bindi2011
from fragui.survey.ground_motion.conditioning import ConditionedField, Marginals, Sites
from fragui.survey.ground_motion.correlation import CorrelationModel, EspositoIervolino
from fragui.survey.ground_motion.measures import unit_of
from fragui.survey.ground_motion.model import GroundMotionModel, traits_of
from fragui.survey.ground_motion.registry import better_suited
from fragui.survey.ground_motion.rupture import Rupture, positions
from fragui.survey.ground_motion.shakemap import USUAL_PHI, ShakingLayers
from fragui.survey.tables import MODEL_COLUMNS, TableLike, check_geography, checked, class_names

_MOST_CLASSES, _MOST_STATIONS = 60, 5000
_POSITION = ("longitude", "latitude")
_OUTLYING_SDS = 4.5
_GRAVE = ("doubtful-input", "extrapolated")


class Sources(NamedTuple):
    """What the reader of a survey's files knows of its shaking, beyond the tables."""

    #: The horizontal component that the intensities are of.
    component: str = "not stated"
    shakemap: ShakingLayers | None = None
    #: Whether the buildings' shaking already holds what some stations recorded.
    is_conditioned: bool = False
    #: The reader's, which still hold when a part of the survey is replaced.
    notices: tuple[Caveat, ...] = ()


_NO_SOURCES = Sources()


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Survey(Presentable):
    """Surveyed buildings, with the stations and the models that tell how hard they shook.

    Parameters
    ----------
    buildings : DataFrame or dict
        A table with ``longitude``, ``latitude``, ``class`` and ``state`` (0 is no damage). Every
        result with a row for each building has this table's index.
    stations : DataFrame or dict, optional
        A table with ``longitude``, ``latitude`` and the ``recorded`` intensity in g (PGV in cm/s).
        An uncertain one, such as a felt report's, has the sd of its logarithm in ``recorded_sd``.
    measure : str
        Such as ``"SA(0.3)"``.
    rupture : Rupture, optional
        With it, both tables need ``vs30`` in m/s, and `model` predicts the ground motion. Without
        it, both need ``mean``, ``tau`` and ``phi`` of ln IM from any ground-motion model.
    model : GroundMotionModel, optional
        By default `Bindi2011`.
    correlation : CorrelationModel, optional
        By default `EspositoIervolino`.
    true_curves : dict of str to DamageStates, optional
        For a simulated survey, the curves of each class that it came from.

    Examples
    --------
    >>> import fragui
    >>> site = {"longitude": [13.4, 13.5], "latitude": 42.3, "mean": -1, "tau": 0.3, "phi": 0.4}
    >>> survey = fragui.survey.Survey({**site, "class": "A", "state": [0, 1]}, measure="PGA")
    >>> survey.ground_motion()[["median", "sd"]].round(3)
       median   sd
    0   0.368  0.5
    1   0.368  0.5
    """

    buildings: pd.DataFrame
    stations: pd.DataFrame
    _: KW_ONLY
    measure: str
    rupture: Rupture | None
    model: GroundMotionModel
    correlation: CorrelationModel
    true_curves: Mapping[str, DamageStates]
    notices: tuple[Caveat, ...] = field(init=False)
    _sources: Sources = _NO_SOURCES

    def __init__(
        self,
        buildings: TableLike,
        stations: TableLike | None = None,
        *,
        measure: str,
        rupture: Rupture | None = None,
        model: GroundMotionModel | None = None,
        correlation: CorrelationModel | None = None,
        true_curves: Mapping[str, DamageStates] | None = None,
        _sources: Sources = _NO_SOURCES,
    ) -> None:
        if not (name := canonical_measure(measure)):
            raise InputError("Name the intensity measure, such as SA(0.3) or PGA.")
        if rupture is None and model not in (None, Bindi2011()):
            raise InputError("A ground-motion model needs a rupture. Give one, or omit the model.")
        vars(self).update(
            measure=name,
            rupture=rupture,
            model=model or Bindi2011(),
            correlation=correlation or EspositoIervolino(),
            true_curves=dict(true_curves or {}),
        )
        if stations is None:
            stations = {name: [] for name in (*_POSITION, "vs30", "recorded", *MODEL_COLUMNS)}
        vars(self).update(
            buildings=self.located(buildings, "buildings", "class", "state"),
            stations=self.located(stations, "stations", "recorded"),
        )
        if "recorded_sd" in self.stations:
            vars(self)["stations"] = checked(self.stations, "stations", ("recorded_sd",))
        self.buildings["class"] = class_names(self.buildings["class"])
        self._check_sizes()
        notices = check_geography(self.buildings, self.stations, rupture)
        notices += self._model_notices() + self._station_notices()
        remedy = "Leave out any that are faulty."
        notices += self.outlier_notices("station", self.stations.index, lambda _: remedy)
        vars(self)["notices"] = tuple(notices)
        if _sources is not _NO_SOURCES:
            # Through `dataclasses.replace`, after which other stations may be the outliers.
            outliers = [notice for notice in notices if notice.subject == "outliers"]
            self.with_sources(_sources, [*_sources.notices, *outliers])

    @property
    def unit(self) -> str | None:
        """The unit of every intensity: g, or cm/s for PGV."""
        return unit_of(self.measure)

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """The building classes, in alphabetical order."""
        return tuple(sorted(self.buildings["class"].unique()))

    def ground_motion(self, sites: TableLike | None = None) -> pd.DataFrame:
        """Return the shaking at each site, given the stations (Bodenmann et al., Eq. 3).

        Parameters
        ----------
        sites : DataFrame or dict, optional
            With the columns that place a building. By default, the buildings.

        Returns
        -------
        pandas.DataFrame
            Each site's position, the ``median`` of IM and the ``sd`` of ln IM.
        """
        table = self.buildings if sites is None else self.located(sites, "sites")
        prior = self.marginals(table)
        return table[list(_POSITION)].assign(median=np.exp(prior.mean), sd=prior.sd)

    def residuals(self) -> pd.DataFrame:
        """Return how each station's recording departs from the ground-motion model.

        Returns
        -------
        pandas.DataFrame
            The ``residual`` ln(recorded/predicted), its ``recorded_sd``, and the ``distance`` in
            km to the rupture or, without one, to the middle of the buildings.
        """
        stations = self.stations
        middle = self.buildings[list(_POSITION)].median()
        source = self.rupture or Rupture([[tuple(middle)]], magnitude=6, rake=0)
        return stations[list(_POSITION)].assign(
            distance=source.distance(*(stations[name].to_numpy(float) for name in _POSITION)),
            residual=np.log(stations["recorded"]) - stations["mean"],
            recorded_sd=stations.get("recorded_sd", 0.0),
        )

    def grid(self, *, cells: int = 64) -> pd.DataFrame:
        """Return sites that cover the buildings, row by row.

        They have the buildings' median Vs30. Without a rupture, their mean, τ and φ are the
        ShakeMap's, or else interpolated from the buildings and the stations.

        Parameters
        ----------
        cells : int, default 64
            How many along the longer side, from 2 to 500.

        Returns
        -------
        pandas.DataFrame
            Sites for `ground_motion` or `sample_posterior`.
        """
        if not 2 <= cells <= 500:
            raise InputError(f"A grid has from 2 to 500 cells a side, not {cells}.")
        corners = self.buildings[list(_POSITION)].to_numpy()
        if np.ptp(corners[:, 0]) > 180:
            corners = np.c_[(corners[:, 0] + 90) % 360 - 90, corners[:, 1]]
        low, high = corners.min(axis=0), corners.max(axis=0)
        stretch = np.array([1 / np.cos(np.radians(min(abs(low[1] + high[1]) / 2, 85))), 1])
        sides = (high - low) / stretch
        sides = np.maximum(sides, max(0.6 * sides.max(), 0.02)) * 1.12
        step = sides.max() / cells
        axes = [
            middle + scale * step * (np.arange(count) - (count - 1) / 2)
            for middle, scale, count in zip(
                (low + high) / 2, stretch, np.maximum(np.round(sides / step), 2), strict=True
            )
        ]
        east, north = (values.ravel() for values in np.meshgrid(*axes))
        table = pd.DataFrame({"longitude": east, "latitude": north})
        if self.rupture is not None:
            return table.assign(vs30=self.buildings["vs30"].median())
        if (shakemap := self._sources.shakemap) is not None:
            shaken = shakemap.at(table, extend=True)
            if shaken.notna().all(axis=None):
                return shaken
        known = _sites(pd.concat([self.buildings, self.stations]))
        nearest = range(1, min(12, len(known.mean)) + 1)
        distance, near = KDTree(known.positions).query(positions(east, north), nearest)
        weights = 1 / (distance**2 + 1)
        return table.assign(
            **{name: np.average(getattr(known, name)[near], 1, weights) for name in MODEL_COLUMNS}
        )

    def __repr__(self) -> str:
        return (
            f"<Survey of {len(self.buildings):,} buildings on {self.measure}: classes "
            f"{listing(self.classes, 6)}; {len(self.stations):,} stations>"
        )

    def located(self, table: TableLike, what: str, *others: str) -> pd.DataFrame:
        """Internal: the checked table, with the model's mean, τ and φ."""
        if self.rupture is None:
            return checked(table, what, (*_POSITION, *others, *MODEL_COLUMNS))
        frame = checked(table, what, (*_POSITION, "vs30", *others))
        east, north, vs30 = (frame[name].to_numpy() for name in (*_POSITION, "vs30"))
        predicted = (
            self.model.predict(self.rupture, east, north, vs30, self.measure)
            if len(frame)
            else [0] * 3
        )
        frame = frame.assign(**dict(zip(MODEL_COLUMNS, predicted, strict=True)))
        if traits_of(self.model).is_verified:
            return frame
        return checked(frame, f"model's values for the {what}", MODEL_COLUMNS)

    @cached_property
    def conditioned(self) -> ConditionedField:
        """Internal: the ground motion, given the stations."""
        correlation = partial(_correlation, self.correlation, self.measure)
        probe = correlation(np.array([[0.0, 1.0], [10.0, 100.0]]))
        if probe.shape != (2, 2) or abs(probe[0, 0] - 1) > 1e-9 or not (abs(probe) <= 1).all():
            raise InputError(
                "A correlation model must return a value from −1 to 1 for each distance, in the "
                "distances' shape, and 1 at a distance of 0."
            )
        recorded = np.log(self.stations["recorded"].to_numpy())
        noise = np.asarray(self.stations.get("recorded_sd", np.zeros(len(recorded))), dtype=float)
        return ConditionedField(_sites(self.stations), recorded, noise, correlation)

    def marginals(self, table: pd.DataFrame) -> Marginals:
        """Internal: the ground motion at each of some `located` sites."""
        return self.conditioned.marginals(_sites(table))

    def outlier_notices(
        self, kind: str, names: ArrayLike, remedy: Callable[[list[str]], str]
    ) -> list[Caveat]:
        """Internal: name the stations that stand far from the rest, as a dead instrument does."""
        if len(table := self.residuals()) < 3:
            return []
        apart = table["residual"] - table["residual"].median()
        sd = np.sqrt(self.stations["phi"] ** 2 + table["recorded_sd"] ** 2)
        is_odd = (apart.abs() > _OUTLYING_SDS * np.maximum(sd, USUAL_PHI)).to_numpy()
        if not (odd := list(map(str, np.asarray(names)[is_odd]))):
            return []
        factor = float(f"{np.exp(apart.abs().max()):.2g}")
        text = (
            f"{kind} {listing(odd, 6)} recorded up to {factor:,.0f} times more or less than the "
            f"other stations suggest, which bends the shaking nearby. {remedy(odd)}"
        )
        return [Caveat("doubtful-input", f"Check the stations: {text}", "outliers")]

    def with_sources(self, sources: Sources, notices: Sequence[Caveat]) -> "Survey":
        """Internal: add what the reader of its files knows."""
        retold = ["outliers", *["stations"] * sources.is_conditioned]
        own = (notice for notice in self.notices if notice.subject not in retold)
        gravest_first = sorted([*notices, *own], key=lambda notice: notice.code not in _GRAVE)
        lasting = tuple(notice for notice in notices if notice.subject != "outliers")
        vars(self).update(_sources=sources._replace(notices=lasting), notices=tuple(gravest_first))
        return self

    @property
    def sources(self) -> Sources:
        """Internal: see `Sources`."""
        return self._sources

    def _check_sizes(self) -> None:
        if not len(self.buildings):
            raise InputError("The survey has no buildings.")
        if len(self.classes) > _MOST_CLASSES:
            raise InputError(
                f"The buildings fall into {len(self.classes):,} classes ({listing(self.classes)}), "
                f"and the limit is {_MOST_CLASSES}. Check the column, or merge classes."
            )
        if len(self.stations) > _MOST_STATIONS:
            raise InputError(
                f"There are {len(self.stations):,} stations, and the limit is "
                f"{_MOST_STATIONS:,}. Keep those nearest to the buildings."
            )

    def _model_notices(self) -> list[Caveat]:
        if (rupture := self.rupture) is None:
            return []
        traits, texts = traits_of(self.model), []
        if misses := traits.misses(rupture):
            texts.append(f"{'. It '.join(misses)}.{better_suited(rupture)}")
        for name, remedy in (
            ("buildings", ""),
            ("stations", " They can bias the level of all the shaking (--stations-within KM)."),
        ):
            sites = getattr(self, name)
            distances = rupture.distance(*(sites[name].to_numpy(float) for name in _POSITION))
            if misses := traits.misses_at(distances, sites["vs30"].to_numpy(), name):
                is_far = distances.max() > traits.farthest
                texts.append(f"{'. It '.join(misses)}.{remedy * bool(is_far)}")
        beyond = [Caveat("extrapolated", f"The model of {traits.name} {text}") for text in texts]
        return [*rupture.notices, *traits.remarks, *beyond]

    def _station_notices(self) -> list[Caveat]:
        terms = abs(self.conditioned.event_mean)
        if not len(self.stations):
            text = (
                "There are no stations, so the level of the shaking rests on the ground-motion "
                "model alone, and the medians are as uncertain as its between-event term."
            )
            return [Caveat("weak-data", text, "stations")]
        excess = float(self.residuals()["residual"].median())
        text = Caveat(
            "doubtful-input",
            f"The stations recorded typically {np.exp(excess):.3g} times what the ground-motion "
            f"model predicts. Check that they give {self.measure} in {self.unit or 'its unit'}, "
            "and that any logarithms are natural.",
        )
        if abs(excess) > np.log(30):
            raise InputError(text)
        return [text] if terms > 3 or abs(excess) > np.log(5) else []


def _correlation(model: CorrelationModel, measure: str, distance: Floats) -> Floats:
    return np.asarray(model.correlation(distance, measure), dtype=float)


def _sites(table: pd.DataFrame) -> Sites:
    where = positions(table["longitude"].to_numpy(), table["latitude"].to_numpy())
    return Sites(where, *(table[name].to_numpy(dtype=float) for name in MODEL_COLUMNS))
