"""The fragility models of one file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Self, overload

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import DamageStates, kept_apart, untold_crossings
from fragui.core.hazard import HazardCurves
from fragui.core.model_rotation import Pivot, UnbiasedPivots, rotate_models
from fragui.core.notices import Caveat
from fragui.core.presentable import Presentable
from fragui.formats.fragility.reading import Reading, Skipped

_MOST_NOTICES = 8


@dataclass(frozen=True, eq=False, repr=False)
class FragilityModels(Presentable):
    """The models of one file, in its order. Index it by id or position, or by a list of them.

    One that holds a single model goes wherever a model does.

    Attributes
    ----------
    name, format
        The file's name, and its format in words.
    skipped
        The entries that give no curves, such as incomplete rows, each with `id` and `reason`.
    pivots
        After a rotation, each model's pivots: one for each state, or None where it was not rotated.

    Examples
    --------
    >>> import fragui
    >>> models = fragui.read_fragility("id,median PGA (g),beta\\nwall,0.3,0.5\\nroof,0.6,0.4\\n")
    >>> models.ids, models["roof"][0].median
    (('wall', 'roof'), 0.6)
    """

    name: str
    format: str
    _models: tuple[DamageStates, ...]
    skipped: tuple[Skipped, ...] = ()
    pivots: tuple[tuple[float | None, ...], ...] = ()
    _notices: tuple[Caveat, ...] = ()
    _reading: Reading | None = field(default=None)
    _is_whole: bool = True

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The models' ids. One that the file repeats is followed by its place, as in ``W (2)``."""
        counts = Counter(model.id for model in self)
        return tuple(m.id if counts[m.id] == 1 else f"{m.id} ({n})" for n, m in enumerate(self, 1))

    @cached_property
    def notices(self) -> tuple[Caveat, ...]:
        """What was assumed or left out, and where curves cross. Each model also has its own."""
        own, crossings = [], []
        for label, model in zip(self.ids, self, strict=True):
            prefix = f"{label}: " if len(self) > 1 else ""
            own += [n.prefixed(prefix) for n in model.notices if n not in self._notices]
            crossings += [notice.prefixed(prefix) for notice in untold_crossings(model)]
        return (*self._notices, *digest(own, "notices"), *digest(crossings, "crossings", 3))

    def origin(self, *, whole: bool = False) -> Reading | None:
        """Internal: the file that they came from; with `whole`, only if all its models are here."""
        return None if whole and not self._is_whole else self._reading

    def __len__(self) -> int:
        return len(self._models)

    def __iter__(self) -> Iterator[DamageStates]:
        return iter(self._models)

    def __contains__(self, key: object) -> bool:
        return key in self.ids or key in self._models

    @overload
    def __getitem__(self, key: int | str) -> DamageStates: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: slice | Sequence[int | str]) -> "FragilityModels": ...
    def __getitem__(self, key: int | str | slice | Sequence[int | str]) -> "DamageStates | Self":
        if isinstance(key, str) or not isinstance(key, slice | Sequence):
            return self._models[self._position(key)]
        chosen = range(len(self))[key] if isinstance(key, slice) else map(self._position, key)
        positions = list(dict.fromkeys(chosen))
        return replace(
            self,
            _models=tuple(self._models[position] for position in positions),
            pivots=tuple(self.pivots[position] for position in positions if self.pivots),
            skipped=(),
            _is_whole=False,
        )

    def _position(self, key: int | str) -> int:
        if not isinstance(key, str):
            return key
        if key in self.ids:
            return self.ids.index(key)
        for entry in self.skipped:
            if entry.id == key:
                raise InputError(f"{self.name}: the model {key!r} cannot be used: {entry.reason}")
        close = get_close_matches(key, self.ids, 5) if len(self) > 8 else []
        choices = f"The closest are {listing(close, 5)}" if close else self._choices
        raise InputError(f"{self.name} has no model {key!r}. {choices}.")

    @property
    def _choices(self) -> str:
        return f"It has {listing(self.ids, 8)}"

    def select(self, id: str | None = None) -> DamageStates:
        """Return one of the models.

        Parameters
        ----------
        id : str, optional
            Its id. Without one, the file must hold a single model.

        Returns
        -------
        DamageStates
            The model.
        """
        if id is None and len(self) > 1:
            raise InputError(
                f"{self.name} holds {len(self):,} models, so choose one by its id (--id). "
                f"{self._choices}."
            )
        return self._models[self._position(0 if id is None else id)]

    def held(self, hazard: HazardCurves | None = None) -> DamageStates:
        """Internal: see `ModelHolder`."""
        if len(self) != 1:
            raise InputError(
                f"This needs one model, but {self.name} holds {len(self):,}. Pick one by its id, "
                f"as in models[{next(iter(self.ids), 'id')!r}]."
            )
        return replace(self[0], notices=(*self._notices, *self[0].notices))

    def rotate(self, beta_u: float, p: float = 0.2) -> "FragilityModels":
        """Rotate every curve about its own percentile `p`; see `DamageStates.rotate`.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        p : float, default 0.2
            The pivot: the probability at which the curves before and after meet.

        Returns
        -------
        FragilityModels
            The rotated models, which `write_fragility` writes in the file's own format.
        """
        return self._rotated(beta_u, p)

    def rotate_unbiased(
        self,
        beta_u: float,
        hazard: HazardCurves | Sequence[HazardCurves],
        *,
        other_p: float | None = None,
    ) -> "FragilityModels":
        """Rotate every curve about the pivot that keeps its failure rate, on average over sites.

        Parameters
        ----------
        beta_u : float
            βu, the logarithmic standard deviation to add.
        hazard : HazardCurves or a list of them
            The sites: one set of curves, or a set for each measure.
        other_p : float, optional
            The pivot for curves that have no unbiased one, such as those on a measure that `hazard`
            lacks. Without it, they are refused.

        Returns
        -------
        FragilityModels
            The rotated models, with their `pivots`.
        """
        return self._rotated(beta_u, UnbiasedPivots(hazard, other_p))

    def apart_from(self, given: "FragilityModels") -> "FragilityModels":
        """Internal: these rotations of `given`, with the added βu kept apart."""
        return replace(self, _models=tuple(map(kept_apart, given, self)))

    def _rotated(self, beta_u: float, pivot: Pivot) -> "FragilityModels":
        models, pivots, notices = rotate_models(self._models, beta_u, pivot)
        return replace(self, _models=models, pivots=pivots, _notices=(*self._notices, *notices))

    def __repr__(self) -> str:
        count = "1 model" if len(self) == 1 else f"{len(self):,} models"
        return f"<{count} from {self.name} ({self.format}): {listing(self.ids)}>"


def digest(notices: Sequence[Caveat], what: str, most: int = _MOST_NOTICES) -> list[Caveat]:
    """Keep a file of hundreds of models from burying its other notices."""
    distinct = list(dict.fromkeys(notices))
    if len(distinct) <= most + 1:
        return distinct
    return [
        *distinct[:most],
        Caveat(
            distinct[most].code, f"There are {len(distinct) - most:,} more {what} of single models."
        ),
    ]
