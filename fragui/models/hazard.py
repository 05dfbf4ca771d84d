"""The hazard curves that the pages share, and the choice of sites among them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from fragui.core.assumptions import serves
from fragui.core.checks import InputError, listing
from fragui.core.hazard import HazardCurves, sample_of
from fragui.core.measures import canonical_measure
from fragui.core.memo import Memo
from fragui.core.notices import Caveat
from fragui.demo.cities import CITY_MEASURES, us_cities
from fragui.models.origin import Origin
from fragui.models.parameters import Chosen

#: A page stays live with this many sites. Beyond it, it works on an even sample and says so.
MOST_SITES = 10_000
_CITIES = "30 US cities, USGS 2008 model on rock, not for design"


def _some_sites(curves: HazardCurves, sites: tuple[str, ...]) -> HazardCurves:
    return sample_of(curves[sites] if sites else curves, MOST_SITES)


class SharedHazard(param.Parameterized):
    """Sets of hazard curves by measure: the built-in cities, until others are loaded."""

    title = param.String(_CITIES)
    measure = Chosen("SA(1.0)", label="Measure")
    sites = Chosen([], label="Sites", doc="Names; none means all")
    site = Chosen("Los Angeles CA", label="Show site")
    smooth = param.Boolean(False, label="Smooth curves")

    def __init__(self, **params: Any) -> None:
        self._sets: dict[str, HazardCurves] | None = None
        self.origin = Origin()
        self._memo = Memo()
        super().__init__(**params)
        self.param.watch(self._keep_choices_valid, ["measure", "sites"])

    def use(
        self,
        curves: HazardCurves | Mapping[str, HazardCurves],
        title: str = "",
        origin: Origin | None = None,
    ) -> None:
        """Replace the curves with one set, or with several by a label such as their measure."""
        if isinstance(curves, HazardCurves):
            curves = {curves.measure or "Intensity": curves}
        if not isinstance(curves, Mapping) or not curves:
            raise InputError("Hazard must be HazardCurves, such as those from `read_hazard`.")
        self._sets, self.origin = dict(curves), origin or Origin()
        self._start(title or "Your hazard curves", next(iter(curves)))

    def use_cities(self) -> None:
        self._sets, self.origin = None, Origin()
        self._start(_CITIES, "SA(1.0)")

    def _start(self, title: str, measure: str) -> None:
        self._memo = Memo()
        with param.parameterized.batch_call_watchers(self):
            self.param.update(title=title, measure=measure, sites=[])
            self.site = self.loaded.names[0]
            # A new file can have the old one's name, measure and first site.
            self.param.trigger("title")

    def site_on(self, measure: str | None) -> HazardCurves | None:
        """Return the selected site's curve on a measure, if there is one, and change nothing."""
        if measure is None or self.loaded.measure is None or serves(self.loaded, measure):
            return self.selected
        sets = (s for s in self.every_measure if s.measure == measure and self.site in s.names)
        return next((curves[self.site] for curves in sets), None)

    def match(self, measure: str | None) -> None:
        """Switch to the set for `measure`, if there is one."""
        if measure is None or self.loaded.measure == measure:
            return
        found = (label for label in self.measures if self._set(label).measure == measure)
        self.measure = next(found, self.measure)

    @property
    def is_example(self) -> bool:
        return self._sets is None

    @property
    def measures(self) -> list[str]:
        return list(self._sets or CITY_MEASURES)

    def _set(self, label: str) -> HazardCurves:
        return self._sets[label] if self._sets else us_cities(label)

    @property
    def loaded(self) -> HazardCurves:
        """Every site, on the chosen measure."""
        return self._set(self.measure)

    @property
    def curves(self) -> HazardCurves:
        """The chosen sites, or a sample of them if there are more than a page can follow."""
        return self._chosen(self.measure)

    @property
    def every_measure(self) -> tuple[HazardCurves, ...]:
        """`curves`, and the same sites on each other measure that has them."""
        labels = {self._set(label).measure: label for label in [*self.measures, self.measure]}
        sites = set(self.sites)
        return tuple(
            self._chosen(label)
            for label in labels.values()
            if not sites or sites.issubset(self._set(label).names)
        )

    def _chosen(self, label: str) -> HazardCurves:
        listed = self._listed(label)
        return self._memo[label](HazardCurves.smooth, listed) if self.smooth else listed

    def _listed(self, label: str) -> HazardCurves:
        return self._memo[label](_some_sites, self._set(label), tuple(self.sites))

    @property
    def listed(self) -> HazardCurves:
        """`curves` at their own levels, even if they are smoothed."""
        return self._listed(self.measure)

    @property
    def is_sampled(self) -> bool:
        return len(self.sites or self.loaded) > MOST_SITES

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """About the choice of sites. The curves carry their own."""
        if not self.is_sampled:
            return ()
        text = (
            f"This page works on a random sample of {MOST_SITES:,} of the {len(self.loaded):,} "
            "sites, so its extremes may fall short of the true ones. The commands and the "
            "library use every site."
        )
        return (Caveat("sampled-sites", text),)

    @property
    def site_index(self) -> int:
        """The selected site's position in `curves`."""
        return self.curves.names.index(self.site)

    @property
    def selected(self) -> HazardCurves:
        """The selected site's curve, which stays one object until the choice changes."""
        return self._memo(HazardCurves.__getitem__, self.curves, self.site)

    def select_nearest(self, longitude: float, latitude: float) -> None:
        curves = self.curves
        if curves.longitudes is not None and curves.latitudes is not None:
            east = (curves.longitudes - longitude) * np.cos(np.radians(latitude))
            self.site = curves.names[int(np.hypot(east, curves.latitudes - latitude).argmin())]

    def check_measure(self, measure: Any) -> str:
        for label in (measure, canonical_measure(str(measure))):
            if label in self.measures:
                return str(label)
        raise InputError(f"There are no curves for {measure}. Choose {listing(self.measures, 8)}.")

    def check_sites(self, sites: Any) -> list[str]:
        names = [sites] if isinstance(sites, str) else [str(name) for name in sites]
        return list(self.loaded[list(dict.fromkeys(names))].names) if names else []

    def check_site(self, site: Any) -> str:
        return (self.curves if self.sites else self.loaded)[str(site)].names[0]

    def _keep_choices_valid(self, *_: Any) -> None:
        known = set(self.loaded.names) if self.sites else set()
        self.sites = [name for name in self.sites if name in known]
        if self.site not in self.curves.names:
            self.site = self.curves.names[0]

    def save(self) -> dict[str, Any]:
        choices = {name: getattr(self, name) for name in ("title", "measure", "sites", "site")}
        return {"sets": self._sets, "origin": self.origin.save(), **choices, "smooth": self.smooth}

    def restore(self, saved: Mapping[str, Any]) -> None:
        if saved["sets"]:
            self.use(saved["sets"], saved["title"], Origin.restored(saved.get("origin")))
        for name in ("measure", "sites", "site"):
            setattr(self, name, saved[name])
        self.smooth = saved.get("smooth", False)
