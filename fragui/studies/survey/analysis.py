"""A survey, its two fits and its ground motion."""

import hashlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fragui.core.damage_states import DamageStates
from fragui.core.notices import Caveat
from fragui.core.progress import Report
from fragui.core.risk.uncertainty import CurveSamples
from fragui.survey import FixedFit, Posterior, Survey, fit_fixed, sample_posterior
from fragui.survey.posterior import class_draws

_MOST_SAMPLES = 1000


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
            return self.fixed.curves[name].notices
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
