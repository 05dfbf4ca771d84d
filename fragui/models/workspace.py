"""Everything that one user has on the desk. Each browser tab gets its own."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

import param

from fragui.core.assumptions import serves
from fragui.core.checks import fraction, non_negative
from fragui.core.comparison import LIVE, Alternative, Comparison
from fragui.core.damage_states import Curve, DamageStates, labelled
from fragui.core.hazard import HazardCurves
from fragui.core.measures import unit_fits
from fragui.core.notices import Caveat
from fragui.core.quality import Quality
from fragui.core.risk.uncertainty import CurveSamples, RateIntervals
from fragui.core.rotation_effect import PORTER_BASELINE, checked_ranges, default_ranges
from fragui.fitting.evidence import Evidence
from fragui.models.consequences import SharedConsequences
from fragui.models.fragility import SharedFragility
from fragui.models.hazard import SharedHazard
from fragui.models.jobs import Jobs
from fragui.models.kept import Kept, KeptModels
from fragui.models.origin import Origin
from fragui.models.parameters import CheckedNumber, Chosen

Made = TypeVar("Made", bound=param.Parameterized)


class RotationSettings(param.Parameterized):
    """How much uncertainty is added, and about which percentile."""

    beta_u = CheckedNumber(
        PORTER_BASELINE["beta_u"],
        non_negative,
        label="Added uncertainty βu",
        doc="Epistemic: what the data do not tell",
    )
    p = CheckedNumber(
        PORTER_BASELINE["p"], fraction, label="Pivot p", doc="The probability where the curves meet"
    )
    ranges = Chosen({}, checked_ranges, doc="A tornado's ends in place of Porter's Table 1")
    quality = param.ClassSelector(class_=Quality, default=Quality(), instantiate=False)

    def forget_median_range(self, _: Any) -> None:
        """Medians that suited the last model may be in another unit altogether."""
        self.ranges = {name: ends for name, ends in self.ranges.items() if name != "median"}

    def reset(self) -> None:
        baseline = {name: PORTER_BASELINE[name] for name in ("beta_u", "p")}
        self.param.update(baseline, ranges={}, quality=Quality())
        self.param.trigger("p")  # Even if nothing changed, to clear refused entries.

    def build_beta_u(self, quality: Quality) -> None:
        self.param.update(quality=quality, beta_u=float(f"{quality.beta_u:.12g}"))

    @property
    def basis(self) -> str:
        """How βu was built, in words, until the slider moves it."""
        is_built = self.quality.parts and math.isclose(self.quality.beta_u, self.beta_u)
        return str(self.quality) if is_built else ""

    def save(self) -> dict[str, Any]:
        return {"beta_u": self.beta_u, "p": self.p, "quality": asdict(self.quality)}

    def restore(self, saved: Mapping[str, Any]) -> None:
        quality = Quality(**saved.get("quality", {}))
        self.param.update(beta_u=saved["beta_u"], p=saved["p"], quality=quality)


class Workspace(param.Parameterized):
    """The model, the hazard and the rotation that all pages share, and each page's study."""

    page = param.String("Rotate")
    in_app = param.Boolean(False, doc="Whether there are other pages to go to")
    large_type = param.Boolean(False, label="Large type")

    def __init__(
        self,
        fragility: Curve | DamageStates | None = None,
        hazard: HazardCurves | None = None,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self.fragility = SharedFragility()
        self.hazard = SharedHazard()
        self.settings, self.consequences = RotationSettings(), SharedConsequences()
        self.kept, self.jobs = KeptModels(), Jobs()
        self.on_new_study: Callable[[Any], None] = lambda study: None
        self.fragility.param.watch(self.settings.forget_median_range, "loaded")
        self.studies: dict[type, Any] = {}
        if hazard is not None:
            self.hazard.use(hazard)
        if fragility is not None:
            self.send(fragility)

    def study(self, kind: type[Made]) -> Made:
        """Return the study of this class, which is made when first asked for."""
        if kind not in self.studies:
            self.studies[kind] = kind(self)
            self.on_new_study(self.studies[kind])
        return self.studies[kind]

    def send(
        self,
        model: Curve | DamageStates,
        *,
        to: str | None = None,
        beta_u: float | None = None,
        samples: CurveSamples | None = None,
        evidence: Sequence[Evidence] = (),
        origin: Origin | None = None,
    ) -> None:
        """Make `model` the shared one, pick the hazard on its measure, and go to the page `to`.

        `beta_u` is the sampling error of its fit, if that is to be added.
        """
        brought = self.fragility.brings_beta_u
        self.fragility.use(model, samples=samples, evidence=evidence, origin=origin)
        self.hazard.match(model.measure)
        if beta_u is not None:
            self.settings.build_beta_u(Quality(sampling_error=beta_u))
        elif self.fragility.brings_beta_u and not brought:
            self.settings.build_beta_u(Quality())  # Or it would count twice.
        if to is not None:
            self.page = to

    def keep(self, name: str = "") -> None:
        """Keep the model as the sliders have it, with its rotation."""
        name, settings = " ".join(name.split()) or self.kept.free_name, self.settings
        self.kept.add(
            Kept(name, self.fragility.save(), settings.beta_u, settings.p, self.measure, self.unit)
        )

    def bring_back(self, kept: Kept) -> None:
        """Make a kept model the live one."""
        self.fragility.restore(kept.fragility)
        self.hazard.match(kept.measure)
        if (self.measure, self.unit) != (kept.measure, kept.unit):
            # It named none of its own, and must not pass for a curve on today's hazard.
            self.fragility.use(kept.alternative.model, origin=kept.shared.origin)
            self.fragility.state = kept.alternative.state
        self.settings.param.update(beta_u=kept.beta_u, p=kept.p)

    def comparison(self, *, as_lognormal: bool = False) -> Comparison:
        fragility, hazard, settings = self.fragility, self.hazard, self.settings
        model = labelled(fragility.states, self.measure, self.unit)
        live = Alternative(LIVE, model, fragility.state, settings.beta_u, settings.p)
        kept = [kept.alternative for kept in self.kept.models]
        elsewhere = any(other.model.measure != hazard.loaded.measure for other in kept)
        hazards = (hazard.curves, *(hazard.every_measure if elsewhere else ()))
        return Comparison([live, *kept], hazards, hazard.site, as_lognormal)

    @property
    def quality(self) -> Quality:
        """The ratings, without the sampling error of another fit or state than the one in use."""
        quality: Quality = self.settings.quality
        is_own = quality.sampling_error == self.fragility.sampling_error
        return quality if is_own else replace(quality, sampling_error=0.0)

    @property
    def beta_u_basis(self) -> str:
        return self.settings.basis if self.quality == self.settings.quality else ""

    @property
    def tornado_ranges(self) -> dict[str, tuple[float, float]]:
        return {**default_ranges(self.fragility.unedited.median), **self.settings.ranges}

    @property
    def rate_intervals(self) -> RateIntervals | None:
        """The uncertainty of the rates at the selected site, if the model is a fit's."""
        return self.fragility.intervals_at(self.hazard.selected)

    @property
    def rotation_notices(self) -> list[Caveat]:
        """What the rotation does to the rate, beside what the fit's own uncertainty does."""
        found, settings = self.rate_intervals, self.settings
        if found is None or not settings.beta_u:
            return []
        return found.against_rotation(self.fragility.state, settings.beta_u, settings.p)

    @property
    def unit(self) -> str | None:
        """The unit in which the fragility's intensities are shown."""
        model, hazard = self.fragility.loaded, self.hazard.loaded
        unit: str | None = model.unit or (hazard.unit if serves(hazard, model.measure) else None)
        return unit if unit_fits(model.measure, unit) else None

    @property
    def measure(self) -> str | None:
        """The fragility's measure or, if it names none, the hazard's where its unit allows."""
        model, hazard = self.fragility.loaded, self.hazard.loaded
        measure: str | None = model.measure or hazard.measure
        return measure if unit_fits(measure, model.unit) else None
