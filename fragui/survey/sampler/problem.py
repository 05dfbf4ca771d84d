"""A survey in the form that the sampler takes, and the sampler's results in the survey's terms."""

from collections.abc import Callable, Mapping
from dataclasses import astuple
from math import log

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, InputError, listing
from fragui.survey.ground_motion.rupture import positions
from fragui.survey.priors import Priors
from fragui.survey.sampler.density import Damage
from fragui.survey.sampler.vecchia import SparseField, distinct_places
from fragui.survey.survey import Survey


def _positions(table: pd.DataFrame) -> Floats:
    return positions(table["longitude"].to_numpy(), table["latitude"].to_numpy())


class Problem:
    """The sparse prior and the sorted damage. Its sites are the buildings, then the grid."""

    def __init__(
        self,
        survey: Survey,
        priors: Priors | Mapping[str, Priors],
        grid: pd.DataFrame | None,
        neighbours: int,
        checkpoint: Callable[[], None],
    ) -> None:
        self.survey = survey
        buildings = survey.buildings
        tables = [buildings] if grid is None else [buildings, grid]
        columns = ["longitude", "latitude", "mean", "tau", "phi"]
        self.sites = pd.concat([table[columns] for table in tables], ignore_index=True)
        self.grid_index = pd.RangeIndex(0) if grid is None else grid.index
        self.prior = survey.marginals(self.sites)
        # The priors speak of θ in g, whose like among velocities is m/s.
        self.reference = log(100) if survey.unit == "cm/s" else 0.0
        places, self.place = distinct_places(_positions(buildings))
        self.damage = self._damage(_prior_rows(priors, survey.classes))
        self.sparse = SparseField.build(survey.conditioned, places, neighbours, checkpoint)
        self.predictor, self.unpredicted = None, np.zeros(len(self.sites))
        if grid is not None and len(grid):
            self.predictor, left = self.sparse.predictor(_positions(grid), checkpoint)
            self.unpredicted[len(buildings) :] = left

    def _damage(self, priors: Floats) -> Damage:
        survey, prior = self.survey, self.prior
        kind = pd.Index(survey.classes).get_indexer(survey.buildings["class"])
        state = survey.buildings["state"].to_numpy()
        states = int(state.max()) + 1
        order = np.lexsort((self.place, state, kind))
        first = np.arange(len(survey.classes))[:, None] * states + np.arange(states + 1)
        # The damaged buildings carry most of the information, so the centre lies among them.
        weight = np.where(state > 0, 1.0, 0.2)
        centres, lifts = (
            np.bincount(kind, weight * values[: len(kind)]) / np.bincount(kind, weight)
            for values in (prior.mean, prior.between)
        )
        return Damage(
            place=self.place[order].astype(np.uint32),
            offset=prior.mean[order] - centres[kind[order]],
            between=prior.between[order] - lifts[kind[order]],
            phi=prior.phi[order],
            starts=np.searchsorted((kind * states + state)[order], first).astype(np.int64),
            centres=centres - self.reference,
            lifts=lifts,
            priors=priors,
        )

    def deviations(self, event: float, field: Floats) -> Floats:
        """Return how far a draw puts ln IM from its prior mean at each site."""
        within = field[self.place]
        if self.predictor is not None:
            within = np.concatenate([within, self.predictor @ field])
        return self.prior.between * event + self.prior.phi * within

    def ground_motion(self, mean: Floats, mean_square: Floats) -> pd.DataFrame:
        """Return the prior and posterior at each site, from the moments of `deviations`."""
        variance = np.maximum(mean_square - mean**2, 0) + self.prior.phi**2 * self.unpredicted
        return self.sites[["longitude", "latitude"]].assign(
            prior_median=np.exp(self.prior.mean),
            prior_sd=self.prior.sd,
            median=np.exp(self.prior.mean + mean),
            sd=np.sqrt(variance),
        )

    def curves(self, draws: Floats) -> tuple[Floats, Floats]:
        """Turn the sampler's parameters, on the last axis, into β and the medians."""
        own = draws[..., 1:].reshape(*draws.shape[:-1], len(self.damage.centres), -1)
        beta = np.exp(own[..., :1])
        cuts = np.concatenate([own[..., 1:2], np.exp(own[..., 2:])], axis=-1).cumsum(axis=-1)
        centres = self.damage.centres + self.damage.lifts * draws[..., :1] + self.reference
        log_medians = beta * cuts + centres[..., None]
        # Where a class has almost no data, the prior's tail reaches past what a float holds.
        return beta[..., 0], np.exp(np.clip(log_medians, -200, 200))


def _prior_rows(priors: Priors | Mapping[str, Priors], classes: tuple[str, ...]) -> Floats:
    by_class = priors if isinstance(priors, Mapping) else dict.fromkeys(classes, priors)
    if not all(isinstance(prior, Priors) for prior in by_class.values()):
        raise InputError("Give the priors as Priors(...), or as one of those for each class name.")
    if unknown := [repr(name) for name in by_class if name not in classes]:
        raise InputError(
            f"There are priors for {listing(unknown)}, but the classes are {listing(classes, 8)}."
        )
    return np.array([astuple(by_class.get(name, Priors())) for name in classes])
