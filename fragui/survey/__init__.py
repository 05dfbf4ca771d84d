"""Fragility functions from a damage survey whose ground motion is uncertain.

The method is that of Bodenmann, Baker and Stojadinović (2024). numba loads when sampling starts.
"""

from fragui.survey.fixed import FixedFit, fit_fixed
from fragui.survey.ground_motion.bindi import Bindi2011
from fragui.survey.ground_motion.correlation import (
    CorrelationModel,
    EspositoIervolino,
    JayaramBaker,
)
from fragui.survey.ground_motion.model import GroundMotionModel
from fragui.survey.ground_motion.rupture import Rupture
from fragui.survey.posterior import Posterior
from fragui.survey.priors import Priors
from fragui.survey.sampler.run import sample_posterior
from fragui.survey.simulation import simulate_survey
from fragui.survey.survey import Survey

__all__ = [
    "Bindi2011",
    "CorrelationModel",
    "EspositoIervolino",
    "FixedFit",
    "GroundMotionModel",
    "JayaramBaker",
    "Posterior",
    "Priors",
    "Rupture",
    "Survey",
    "fit_fixed",
    "sample_posterior",
    "simulate_survey",
]
