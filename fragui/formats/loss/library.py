"""What a file of consequences or of vulnerability functions holds, by id."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, Generic, NamedTuple, TypeVar

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.loss.consequences import Consequences
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.formats.fragility.reading import Skipped, about_skipped, distinct

Item = TypeVar("Item")


class Library(Presentable, Mapping[str, Item], Generic[Item]):
    """A file's entries by their ids, in its order.

    Attributes
    ----------
    name, format
        The file's name, and its format in words.
    notices
        What was assumed or left out.
    """

    def __init__(
        self,
        name: str,
        format: str,
        entries: Sequence[tuple[str, Item]],
        notices: Sequence[Caveat] = (),
        skipped: Sequence[Skipped] = (),
    ) -> None:
        if not entries:
            cause = (
                f"{skipped[0].id} cannot be used: {skipped[0].reason}"
                if skipped
                else "it is empty."
            )
            raise InputError(f"{name}: {cause}")
        ids, items = zip(*entries, strict=True)
        self.name, self.format, self._skipped = name, format, dict(skipped)
        self._items: dict[str, Item] = dict(zip(distinct(ids), items, strict=True))
        self.notices = caveats([*notices, *about_skipped(skipped, len(entries))])

    def __getitem__(self, id: str) -> Item:
        return self._items[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def select(self, id: str | None = None) -> Item:
        """Return one of the entries.

        Parameters
        ----------
        id : str, optional
            Its id. Without one, the file must hold a single entry.

        Returns
        -------
        Consequences or Vulnerability
            The entry.
        """
        if id in self._skipped and id not in self:
            raise InputError(f"{self.name}: {id!r} cannot be used: {self._skipped[id]}")
        if id in self or (id is None and len(self) == 1):
            return self[next(iter(self)) if id is None else id]
        ids = get_close_matches(id, list(self), 5) if id and len(self) > 8 else []
        choices = (
            f"The closest are {listing(ids, 5)}" if ids else f"It has {listing(list(self), 8)}"
        )
        problem = (
            f"has no {id!r}" if id else f"holds {len(self):,} entries, so choose one by its id"
        )
        raise InputError(f"{self.name} {problem}. {choices}.")

    def held(self, hazard: HazardCurves | None = None) -> Item:
        """Internal: see `ModelHolder`."""
        entry: Any = self.select()
        return replace(entry, notices=(*self.notices, *entry.notices))

    def __repr__(self) -> str:
        return f"<{len(self):,} from {self.name} ({self.format}): {listing(list(self))}>"


class Costing(NamedTuple):
    """The consequences of each model: the `same` for all, or else its own among those `by_id`."""

    same: Consequences | None
    by_id: Library[Consequences] | None = None
    #: In place of their own.
    covs: Sequence[float] = ()

    def of(self, model: DamageStates) -> Consequences:
        if self.by_id is not None and model.id not in self.by_id:
            raise InputError(
                f"{self.by_id.name} has no consequences for {model.id or 'this model'}. Choose "
                f"those to use (--consequence-id), such as {next(iter(self.by_id))}."
            )
        chosen = self.same if self.by_id is None else self.by_id[model.id]
        assert chosen is not None
        costs = chosen.for_states(model.names)
        return replace(costs, covs=self.covs) if self.covs else costs
