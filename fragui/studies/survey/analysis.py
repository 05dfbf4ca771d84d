"""A survey, its two fits and its ground motion."""

import hashlib
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fragui.core.checks import InputError, attempt
from fragui.core.damage_states import DamageStates
from fragui.core.notices import Caveat
from fragui.core.progress import Report
from fragui.core.risk.uncertainty import CurveSamples
from fragui.survey import FixedFit, Posterior, Survey, fit_fixed, sample_posterior
from fragui.survey.ground_motion.model import traits_of
from fragui.survey.ground_motion.registry import MODELS
from fragui.survey.posterior import class_draws

_MOST_SAMPLES = 1000


class Misfit(NamedTuple):
    """How the stations depart from a model, in ln IM, each weighted by its precision."""

    bias: float
    scatter: float
    #: The slope against log10 of the distance in km, and its standard error.
    trend: float
    trend_error: float

    @classmethod
    def of(cls, survey: Survey) -> "Misfit":
        if not len(table := survey.residuals()):
            raise InputError("This survey uses no stations, so there are no residuals to show.")
        residual, distance = table["residual"], np.log10(np.maximum(table["distance"], 1))
        weights = 1 / (survey.stations["phi"] ** 2 + table["recorded_sd"] ** 2)
        bias = float(np.average(residual, weights=weights))
        scatter = float(np.average((residual - bias) ** 2, weights=weights)) ** 0.5
        distance -= np.average(distance, weights=weights)
        if (information := (weights * distance**2).sum()) < 1:
            return cls(bias, scatter, np.nan, np.nan)
        trend = (weights * distance * residual).sum() / information
        return cls(bias, scatter, trend, information**-0.5)

    def in_words(self) -> str:
        text = (
            f"The stations recorded {np.exp(self.bias):.2f} times what the model predicts, with a "
            f"scatter of {self.scatter:.2f} in the logarithm."
        )
        if abs(self.trend) > max(3 * self.trend_error, 0.2):
            text += (
                f" That ratio changes by a factor of {np.exp(self.trend):.2f} at ten times the "
                "distance, which the fit cannot correct: try another model, or only nearer "
                "stations."
            )
        return text


class SurveyAnalysis:
    """A survey with what follows from it at once, each part worked out when first shown."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey

    @cached_property
    def fixed(self) -> FixedFit:
        return fit_fixed(self.survey)

    @cached_property
    def prior(self) -> pd.DataFrame:
        return self.survey.ground_motion()

    @cached_property
    def grid(self) -> pd.DataFrame:
        return self.survey.grid()

    @cached_property
    def prior_map(self) -> pd.DataFrame:
        return self.survey.ground_motion(self.grid)

    @property
    def map_notices(self) -> tuple[Caveat, ...]:
        """What the map takes for granted between the buildings."""
        if self.survey.rupture:
            vs30 = self.grid["vs30"].iloc[0]
            text = f"The map has the buildings' median Vs30, {vs30:.0f} m/s, everywhere."
        elif not self.survey.sources.shakemap:
            text = "The map's prior is interpolated from the tables' own mean, τ and φ."
        else:
            return ()
        return (Caveat("assumed-value", text),)

    @cached_property
    def first_class(self) -> str:
        """The class to show first: one with enough buildings to have curves worth a look."""
        sizes = self.survey.buildings["class"].value_counts()
        return next(name for name in self.survey.classes if sizes[name] >= sizes.max() / 5)

    @property
    def motion(self) -> str:
        """Where the shaking comes from, in words."""
        survey = self.survey
        if rupture := survey.rupture:
            name = traits_of(survey.model).name
            return f"{name}, magnitude {rupture.magnitude:g}, rake {rupture.rake:g}°"
        return "ShakeMap's grid" if survey.sources.shakemap else "the tables' own mean, τ and φ"

    @cached_property
    def misfit(self) -> Misfit:
        return Misfit.of(self.survey)

    @cached_property
    def misfits(self) -> dict[str, Misfit]:
        """That of the survey's own model, and then those of the built-in ones that can be tried."""
        survey = self.survey
        found = {traits_of(survey.model).name if survey.rupture else "The tables' own": self.misfit}
        for model in MODELS.values() if survey.rupture else ():
            other = partial(replace, survey, buildings=survey.buildings[:1], model=model)
            if (name := traits_of(model).name) not in found and (tried := attempt(other)):
                found[name] = Misfit.of(tried)
        return found

    @cached_property
    def fingerprint(self) -> str:
        """The same for two surveys only if one's posterior can be drawn on the other."""
        table = self.survey.buildings[["longitude", "latitude", "state"]].to_numpy(float)
        digest = hashlib.sha256(np.round(table * 1e6).astype("<i8").tobytes())
        digest.update(repr((self.survey.measure, list(self.survey.buildings["class"]))).encode())
        return digest.hexdigest()

    def fixed_notices(self, name: str) -> tuple[Caveat, ...]:
        """Return what the fixed-intensity fit has to say of one class."""
        if name in self.fixed.curves:
            return self.fixed.curves[name].notices[len(self.survey.notices) :]
        return tuple(notice for notice in self.fixed.notices if notice.subject == name)

    def sample(self, report: Report, *, with_map: bool, **settings: Any) -> Posterior:
        grid = self.grid if with_map else None
        return sample_posterior(self.survey, grid=grid, progress=report, **settings)

    def class_model(self, posterior: Posterior, name: str) -> tuple[DamageStates, CurveSamples]:
        """Return one class's curves, with draws for the uncertainty of their risk."""
        betas, medians = class_draws(posterior, name)
        kept = np.linspace(0, len(betas) - 1, min(len(betas), _MOST_SAMPLES)).astype(int)
        samples = CurveSamples(medians[kept], np.repeat(betas[kept, None], medians.shape[1], 1))
        title = f"Class {name} of {'a simulated' if self.survey.true_curves else 'the'} survey"
        model = replace(
            posterior.curves[name], id=title + " (not converged)" * (not posterior.converged)
        )
        if self.survey.true_curves:
            simulated = Caveat("example-data", "These curves are fitted to a simulated survey.")
            model = replace(model, notices=(*model.notices, simulated))
        return model, samples
