"""The sources of the Risk page: their hazard curves, fragilities and probabilities."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import param

from fragui.core.checks import InputError, positive
from fragui.core.damage_states import DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, Caveats
from fragui.core.risk.events import EventCurves
from fragui.core.risk.sources import by_source, source_probabilities
from fragui.core.risk.totals import without_totals
from fragui.demo.cities import CITY_MEASURES
from fragui.demo.sources import seattle_sources
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.hazard.events import event_curves
from fragui.formats.hazard.file import Answers, HazardFile
from fragui.formats.hazard.reader import open_hazard
from fragui.formats.source import Source
from fragui.formats.values import encode
from fragui.models.kept import Kept
from fragui.models.origin import InputFile, Origin
from fragui.models.parameters import Chosen

MOST_SOURCES = 8
SHARED = "The shared curve"
# A longer list is no help to the eye, and the Models page can search.
_MOST_OFFERED = 100
_SEATTLE = "Seattle, USGS 2008 model on rock, not for design"
# An illustration: the long shaking of a subduction earthquake lowers the capacity.
_SEATTLE_FACTORS = [1.0, 1.0, 0.8]
_LISTS = ("median_factors", "beta_factors", "probabilities")


class OwnCurve(NamedTuple):
    """A copy of one state, so that it outlasts the kept model or the file that it came from."""

    label: str
    model: DamageStates
    origin: Origin

    @classmethod
    def each_of(cls, model: DamageStates, name: str, origin: Origin) -> list["OwnCurve"]:
        return [
            cls(f"{name}: {c.name}" if len(model) > 1 else name, replace(model, states=[c]), origin)
            for c in model
        ]

    def save(self) -> dict[str, Any]:
        return {"label": self.label, "model": self.model, "origin": self.origin.save()}

    def matches(self, other: "OwnCurve | None") -> bool:
        """By value, which tables do not compare by."""
        if other is None or other.label != self.label:
            return False
        return other is self or encode(other.save()) == encode(self.save())

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "OwnCurve":
        if not isinstance(saved["model"], DamageStates) or len(saved["model"]) != 1:
            raise ValueError("a source's own curve is no single curve")
        return cls(str(saved["label"]), saved["model"], Origin.restored(saved["origin"]))


class Waiting(NamedTuple):
    """A file of sources, until it is known what its numbers are."""

    file: HazardFile
    measure: str | None
    origin: Origin


class SourceModel(param.Parameterized):
    """Each source has the shared fragility or its own, with θ and β each times a factor."""

    loaded = param.ClassSelector(class_=HazardCurves, default=None, instantiate=False)
    per_event = param.Boolean(False, doc="Whether `loaded` carries the numbers of EventCurves")
    waiting = param.Parameter(None)
    title = param.String(_SEATTLE)
    origin = param.Parameter(Origin())
    is_chosen = param.Boolean(False, doc="Whether Seattle was asked for beside one's own hazard")
    own_curves = param.List([None] * 3, doc="An OwnCurve for each source, or None for the shared")
    file_curves = param.List([], doc="Those of the last fragility file, to choose from")
    median_factors = Chosen(_SEATTLE_FACTORS, label="Median factors")
    beta_factors = Chosen([1.0] * 3, label="Dispersion factors")
    probabilities = Chosen([1 / 3] * 3, label="Source probabilities")

    def use(
        self,
        sources: HazardCurves | EventCurves | None,
        title: str = "Your sources",
        origin: Origin | None = None,
    ) -> None:
        """Take a row for each source; None stands for Seattle's."""
        per_event = isinstance(sources, EventCurves)
        curves = sources.curves if isinstance(sources, EventCurves) else sources
        if curves is not None and not isinstance(curves, HazardCurves):
            raise InputError("Sources must be HazardCurves or EventCurves, with a row for each.")
        # Not for a map of thousands of sites, whose refusal must stay quick.
        if curves is not None and not per_event and len(curves) <= 2 * MOST_SOURCES:
            curves = without_totals(curves)
        if curves is not None and len(curves) > MOST_SOURCES:
            raise InputError(
                f"There are {len(curves):,} curves, but this page takes up to {MOST_SOURCES} "
                "sources at one site. Choose fewer, or use `fragui risk --sources`."
            )
        with param.parameterized.batch_call_watchers(self):
            self.loaded, self.title = curves, _SEATTLE if curves is None else title
            self.origin, self.per_event, self.waiting = origin or Origin(), per_event, None
            self.is_chosen, count = curves is None, len(self.names)
            self.median_factors = _SEATTLE_FACTORS if curves is None else [1.0] * count
            self.beta_factors, self.probabilities = [1.0] * count, [1 / count] * count
            self.own_curves = [None] * count

    def load(self, source: Source, measure: str | None) -> None:
        """Take a file's curves, on `measure` if it has several, or wait to hear what they are."""
        file = open_hazard(source)
        if len(file.measures) < 2:
            # A measure in the file's name is checked against the model's, not passed over.
            measure = None if file.measures else file.suggested_measure
        origin = Origin.of("Risk", source)
        if file.question:
            self.waiting = Waiting(file, measure, origin)
        else:
            self.use(file.curves(Answers(measure)), file.name, origin)

    def read_as(self, *, per_event: bool = False, years: float | None = None) -> None:
        """Say what the waiting file holds: by default, annual rates."""
        file, measure, origin = self.waiting
        answers = Answers(measure, poe_years=years, annual_rates=years is None)
        flags = (
            "--per-event" if per_event else f"--poe-years {years:g}" if years else "--annual-rates"
        )
        files = tuple(own._replace(choices=flags) for own in origin.files)
        curves = event_curves(file, measure) if per_event else file.curves(answers)
        self.use(curves, file.name, origin._replace(files=files))

    def load_curves(self, source: Source) -> None:
        """Offer a fragility file's curves. A source takes the one that bears its name."""
        models, origin = read_fragility(source), Origin.of("Risk", source)
        if (count := sum(map(len, models))) > _MOST_OFFERED:
            raise InputError(
                f"{source.name} holds {count:,} curves, but this list takes {_MOST_OFFERED}. Find "
                "each source's model on the Models page, and Keep it under One site."
            )
        named = zip(models, models.ids, strict=True)
        offered = [c for model, id in named for c in OwnCurve.each_of(model, id, origin)]
        with param.parameterized.batch_call_watchers(self):
            self.file_curves = offered
            for row, name in enumerate(self.names):
                if own := next((c for c in offered if c.label.casefold() == name.casefold()), None):
                    self.give(row, own)

    def choices(self, row: int, kept: Iterable[Kept]) -> dict[str, OwnCurve | None]:
        """Return what a source can have, by a label for each. Its present curve is among them."""
        offered = [
            curve
            for own in kept
            for curve in OwnCurve.each_of(
                own.alternative.model, f"{own.name} (kept)", own.shared.origin
            )
        ]
        found: dict[str, OwnCurve | None] = {SHARED: None}
        own, curves = self.own_curves[row], [*offered, *self.file_curves]
        curves = [own if curve.matches(own) else curve for curve in curves]
        for curve in (*curves, *[own] * (own is not None and all(c is not own for c in curves))):
            found[_unused(curve.label, found)] = curve
        return found

    def give(self, row: int, curve: OwnCurve | None) -> None:
        """Give a source another curve, which the factors of its last one must not scale."""
        changes = {"own_curves": curve, "median_factors": 1.0, "beta_factors": 1.0}
        self.param.update(
            {
                name: [new if at == row else old for at, old in enumerate(getattr(self, name))]
                for name, new in changes.items()
            }
        )

    def forget_choice(self, *_: Any) -> None:
        self.is_chosen = False

    @property
    def place(self) -> str:
        return "At Seattle" if self.is_example else f"With the sources of {self.title}"

    @property
    def files(self) -> list[InputFile]:
        origins = (self.origin, *(own.origin for own in self.own_curves if own))
        return list(dict.fromkeys(file for origin in origins for file in origin.files))

    @property
    def notices(self) -> list[Caveat]:
        notices = Caveats()
        if self.is_example and self.median_factors[-1] == _SEATTLE_FACTORS[-1]:
            notices.add(
                "assumed-value",
                f"The factor {_SEATTLE_FACTORS[-1]} on the median for interface earthquakes is "
                "made up, as an illustration. Set it to 1 for the model as it is.",
            )
        return notices

    def curves(self, measure: str | None) -> HazardCurves:
        """Return the loaded sources, or Seattle's on `measure` if they have it."""
        loaded: HazardCurves | None = self.loaded
        if loaded is not None:
            return loaded
        return seattle_sources(measure) if measure in CITY_MEASURES else seattle_sources()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.curves(None).names)

    @property
    def is_example(self) -> bool:
        return self.loaded is None

    def check_median_factors(self, factors: Any) -> list[float]:
        pairs = zip(self.names, by_source(factors, self.names, "factors"), strict=True)
        return [positive(factor, f"The factor of {name}") for name, factor in pairs]

    check_beta_factors = check_median_factors

    def check_probabilities(self, probabilities: Any) -> list[float]:
        return [float(p) for p in source_probabilities(probabilities, self.names)]

    def save(self) -> dict[str, Any]:
        lists = {name: getattr(self, name) for name in _LISTS}
        about = {"title": self.title, "origin": self.origin.save(), "is_chosen": self.is_chosen}
        own = {
            "per_event": self.per_event,
            "own_curves": [curve and curve.save() for curve in self.own_curves],
            "file_curves": [curve.save() for curve in self.file_curves],
        }
        return {"curves": self.loaded, **about, **lists, **own}

    def restore(self, saved: Mapping[str, Any]) -> None:
        curves = EventCurves.of(saved["curves"]) if saved.get("per_event") else saved["curves"]
        self.use(curves, saved["title"], Origin.restored(saved.get("origin")))
        lists = {name: saved[name] for name in _LISTS}
        if self.loaded is not None and len(self.names) < len(saved["curves"]):
            # It was saved with the sources' total among them.
            kept = [saved["curves"].names.index(name) for name in self.names]
            lists = {name: np.take(values, kept) for name, values in lists.items()}
            total = lists["probabilities"].sum()
            lists["probabilities"] = lists["probabilities"] / total if total else self.probabilities
        own = by_source(saved.get("own_curves", self.own_curves), self.names, "curves")
        self.param.update(
            is_chosen=saved["is_chosen"],
            own_curves=[curve and OwnCurve.restored(curve) for curve in own],
            file_curves=list(map(OwnCurve.restored, saved.get("file_curves", ()))),
            **lists,
        )


def _unused(label: str, taken: Mapping[str, Any]) -> str:
    labels = (label, *(f"{label} ({number})" for number in range(2, len(taken) + 2)))
    return next(text for text in labels if text not in taken)
