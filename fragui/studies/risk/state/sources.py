"""The sources of the Risk page: their hazard curves, fragilities and probabilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from fragui.core.checks import InputError, positive
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.core.risk.sources import by_source, source_probabilities
from fragui.core.risk.totals import without_totals
from fragui.demo.cities import CITY_MEASURES
from fragui.demo.sources import seattle_sources
from fragui.models.origin import Origin
from fragui.models.parameters import Chosen

_MOST_SOURCES = 8
_SEATTLE = "Seattle, USGS 2008 model on rock, not for design"
# An illustration: the long shaking of a subduction earthquake lowers the capacity.
_SEATTLE_FACTORS = [1.0, 1.0, 0.8]
_LISTS = ("median_factors", "beta_factors", "probabilities")


class SourceModel(param.Parameterized):
    """Each source's fragility is the shared one, with its median and dispersion times a factor."""

    loaded = param.ClassSelector(class_=HazardCurves, default=None, instantiate=False)
    title = param.String(_SEATTLE)
    origin = param.Parameter(Origin())
    is_chosen = param.Boolean(False, doc="Whether Seattle was asked for beside one's own hazard")
    median_factors = Chosen(_SEATTLE_FACTORS, label="Median factors")
    beta_factors = Chosen([1.0] * 3, label="Dispersion factors")
    probabilities = Chosen([1 / 3] * 3, label="Source probabilities")

    def use(
        self, curves: HazardCurves | None, title: str = "Your sources", origin: Origin | None = None
    ) -> None:
        """Take a row of `curves` for each source; None stands for Seattle's."""
        if curves is not None and not isinstance(curves, HazardCurves):
            raise InputError("Sources must be HazardCurves with a row for each source.")
        # Not for a map of thousands of sites, whose refusal must stay quick.
        if curves is not None and len(curves) <= 2 * _MOST_SOURCES:
            curves = without_totals(curves)
        if curves is not None and len(curves) > _MOST_SOURCES:
            raise InputError(
                f"There are {len(curves):,} curves, but this page takes up to {_MOST_SOURCES} "
                "sources at one site. Choose fewer, or use `fragui risk --sources`."
            )
        with param.parameterized.batch_call_watchers(self):
            self.loaded, self.title = curves, _SEATTLE if curves is None else title
            self.origin = origin or Origin()
            self.is_chosen, count = curves is None, len(self.names)
            self.median_factors = _SEATTLE_FACTORS if curves is None else [1.0] * count
            self.beta_factors, self.probabilities = [1.0] * count, [1 / count] * count

    def forget_choice(self, *_: Any) -> None:
        self.is_chosen = False

    @property
    def place(self) -> str:
        return "At Seattle" if self.is_example else f"With the sources of {self.title}"

    @property
    def notices(self) -> list[Caveat]:
        if not (self.is_example and self.median_factors[-1] == _SEATTLE_FACTORS[-1]):
            return []
        text = (
            f"The factor {_SEATTLE_FACTORS[-1]} on the median for interface earthquakes is made "
            "up, as an illustration. Set it to 1 for the model as it is."
        )
        return [Caveat("assumed-value", text)]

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
        return {"curves": self.loaded, **about, **lists}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.use(saved["curves"], saved["title"], Origin.restored(saved.get("origin")))
        lists = {name: saved[name] for name in _LISTS}
        if self.loaded is not None and len(self.names) < len(saved["curves"]):
            # It was saved with the sources' total among them.
            kept = [saved["curves"].names.index(name) for name in self.names]
            lists = {name: np.take(values, kept) for name, values in lists.items()}
            total = lists["probabilities"].sum()
            lists["probabilities"] = lists["probabilities"] / total if total else self.probabilities
        self.param.update(is_chosen=saved["is_chosen"], **lists)
