"""The result of a Bayesian survey fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragui.core.checks import Floats, InputError, fraction, intensities, listing, position_of
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import Presentable
from fragui.survey.ground_motion.measures import unit_of

MOST_RHAT, LEAST_ESS = 1.01, 400


def parameter_names(medians: int) -> list[str]:
    return ["beta", *(f"median_{state}" for state in range(1, medians + 1))]


def stacked(betas: Floats, medians: Floats) -> Floats:
    """Return the draws as (parameter, chain, draw), in the order of `Posterior.parameters`."""
    joined = np.concatenate([betas[..., None], medians], axis=-1)
    return np.moveaxis(joined.reshape(*betas.shape[:2], -1), -1, 0)


def diagnose(betas: Floats, medians: Floats) -> tuple[Floats, Floats]:
    """Return each parameter's bulk effective sample size and rank-normalised split R-hat."""
    from arviz_stats.base import array_stats

    draws = stacked(betas, medians)
    with np.errstate(all="ignore"):
        ess, rhat = array_stats.ess(draws), array_stats.rhat(draws)
    # Chains that never moved have no diagnostics, and must not pass for good ones.
    return np.nan_to_num(ess, nan=0.0), np.where(np.isnan(rhat), np.inf, rhat)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Presentable):
    """Draws of each class's curves, and the ground motion that goes with them.

    Attributes
    ----------
    betas, medians
        The draws, as (chain, draw, class) and (chain, draw, class, state from 1).
    buildings, grid
        For each site, the ``median`` of IM and the ``sd`` of ln IM, with ``prior_median`` and
        ``prior_sd`` from the stations alone.
    divergences
        How many trajectories failed after the warm-up.
    notices
        What was assumed. If the chains have not converged, the first says so.
    classes, measure, seed
        The classes in the order of the draws, the intensity measure, and the sampler's seed.

    Examples
    --------
    >>> import fragui
    >>> survey = fragui.demo.simulated_survey(buildings=200)
    >>> glimpse = fragui.survey.sample_posterior(survey, chains=2, max_draws=10)
    >>> glimpse.converged, list(glimpse.curves)
    (False, ['A', 'B', 'C'])
    """

    classes: tuple[str, ...]
    measure: str
    betas: Floats
    medians: Floats
    buildings: pd.DataFrame
    grid: pd.DataFrame
    seed: int
    divergences: int
    notices: tuple[Caveat, ...]

    def __post_init__(self) -> None:
        vars(self)["classes"] = tuple(self.classes)
        if self.medians.shape[:-1] != self.betas.shape or self.betas.shape[2:] != (
            len(self.classes),
        ):
            raise InputError("The draws of β and of the medians do not match the classes.")
        vars(self)["notices"] = caveats((*self._warning, *self.notices))

    @property
    def unit(self) -> str | None:
        """The unit of the medians and of the ground motion."""
        return unit_of(self.measure)

    @cached_property
    def _diagnostics(self) -> tuple[Floats, Floats]:
        return diagnose(self.betas, self.medians)

    @property
    def converged(self) -> bool:
        """Whether every parameter has R-hat ≤ 1.01 and an effective sample size of 400."""
        ess, rhat = self._diagnostics
        return bool(ess.min() >= LEAST_ESS and rhat.max() <= MOST_RHAT)

    @property
    def _warning(self) -> tuple[Caveat, ...]:
        ess, rhat = self._diagnostics
        text = Caveat(
            "not-converged",
            f"Not converged: the worst R-hat is {rhat.max():.3f} (at most {MOST_RHAT} is needed) "
            f"and the least effective sample size {ess.min():,.0f} (at least {LEAST_ESS}). Do not "
            "rely on these curves; allow more draws.",
        )
        return () if self.converged else (text,)

    @property
    def parameters(self) -> pd.DataFrame:
        """A row for each class and parameter: mean, sd, three percentiles, ess and rhat."""
        draws = stacked(self.betas, self.medians)
        names = parameter_names(self.medians.shape[-1])
        lower, middle, upper = np.quantile(draws, [0.05, 0.5, 0.95], axis=(1, 2))
        return pd.DataFrame(
            {
                "class": np.repeat(self.classes, len(names)),
                "parameter": names * len(self.classes),
                "mean": draws.mean(axis=(1, 2)),
                "sd": draws.std(axis=(1, 2), ddof=1),
                "q05": lower,
                "q50": middle,
                "q95": upper,
                "ess": self._diagnostics[0],
                "rhat": self._diagnostics[1],
                "converged": self.converged,
            }
        )

    @property
    def curves(self) -> dict[str, DamageStates]:
        """Each class's curves at the posterior means of β and ln θ, for rotation or risk."""
        betas = self.betas.mean(axis=(0, 1))
        medians = np.exp(np.log(self.medians).mean(axis=(0, 1)))
        return {
            name: DamageStates(
                [Fragility(median, beta, measure=self.measure, unit=self.unit) for median in row],
                id=name if self.converged else f"{name} (not converged)",
                notices=self.notices,
            )
            for name, beta, row in zip(self.classes, betas, medians, strict=True)
        }

    def held(self, hazard: HazardCurves | None = None) -> DamageStates:
        """Internal: see `ModelHolder`."""
        return only_class(self.curves, self.notices)

    def band(self, name: str, intensity: ArrayLike, *, level: float = 0.9) -> Floats:
        """Return the credible band of a class's curves.

        Parameters
        ----------
        name : str
            The class.
        intensity : array_like
            One or more intensities, each 0 or more.
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        numpy.ndarray
            Probabilities, as (lower and upper, intensity, state).
        """
        tail = (1 - fraction(level, "The level")) / 2
        betas, medians = class_draws(self, name)
        with np.errstate(divide="ignore"):
            logs = np.log(intensities(intensity))
        scores = (logs[..., None, None] - np.log(medians.T)) / betas
        return ndtr(np.quantile(scores, [tail, 1 - tail], axis=-1, method="inverted_cdf"))

    def __repr__(self) -> str:
        chains, draws, _ = self.betas.shape
        table = self.parameters.drop(columns="converged").round({"ess": 0})
        return "\n".join(
            [
                f"Posterior on {self.measure}, from {chains} chains of {draws:,} draws",
                *self.notices,
                table.to_string(index=False, float_format="{:.4g}".format),
            ]
        )


def only_class(curves: Mapping[str, DamageStates], notices: Sequence[Caveat]) -> DamageStates:
    """Return the model of a survey's fit that has one, with the fit's notices."""
    if not curves:
        raise InputError("No class of this survey has curves. The fit's notices say why.")
    name, model = next(iter(curves.items()))
    if len(curves) > 1:
        raise InputError(
            f"This needs one model, but the fit has the classes {listing(list(curves), 6)}. Pick "
            f"one, as in fit.curves[{name!r}]."
        )
    return replace(model, notices=(*model.notices, *notices))


def class_draws(posterior: Posterior, name: str) -> tuple[Floats, Floats]:
    """Return one class's β and medians, with a row for each draw of every chain."""
    index = position_of(name, posterior.classes, "class")
    betas = posterior.betas[:, :, index].ravel()
    return betas, posterior.medians[:, :, index].reshape(len(betas), -1)
