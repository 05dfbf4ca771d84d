"""Ground motion conditioned on the stations (Bodenmann et al., Eq. 3), without an n × n matrix."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.spatial.distance import cdist

from fragui.core.checks import Floats, InputError

STATION_VARIANCE = 1e-4
NOT_POSITIVE_DEFINITE = (
    "The correlation model gives correlations that no random field can have (their matrix is not "
    "positive definite). Use a valid function of distance, such as exp(−3h/r)."
)
_CHUNK = 4096


@dataclass(frozen=True)
class Sites:
    """Positions in km from the Earth's centre, with a model's mean, τ and φ of ln IM."""

    positions: Floats
    mean: Floats
    tau: Floats
    phi: Floats


@dataclass(frozen=True)
class Marginals:
    """ln IM = mean + between · e + phi · r, with e standard normal and independent of r."""

    mean: Floats
    between: Floats
    phi: Floats
    within_variance: Floats

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.between**2 + self.phi**2 * self.within_variance)


def chunks(count: int, size: int = _CHUNK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class ConditionedField:
    """The field of ln IM once the stations' recordings are known.

    The between-event term stays a variable of its own (Engler et al. 2022). What remains is
    correlated only over short distances, which is what lets a sparse matrix stand for it.
    """

    def __init__(
        self,
        stations: Sites,
        recorded: Floats,
        recorded_sd: Floats,
        correlation: Callable[[Floats], Floats],
    ) -> None:
        self.stations = stations
        self.correlation = correlation
        within = np.outer(stations.phi, stations.phi) * correlation(
            cdist(stations.positions, stations.positions)
        )
        try:
            self._factor = cholesky(within + np.diag(STATION_VARIANCE + recorded_sd**2), lower=True)
        except LinAlgError:
            raise InputError(NOT_POSITIVE_DEFINITE) from None
        self._tau = self._whiten(stations.tau)
        residual = self._whiten(recorded - stations.mean)
        self.event_sd = float(1 + self._tau @ self._tau) ** -0.5
        self.event_mean = float(self._tau @ residual) * self.event_sd**2
        self._residual = residual - self._tau * self.event_mean

    def _whiten(self, values: Floats) -> Floats:
        return solve_triangular(self._factor, values, lower=True, check_finite=False)

    def explained(self, positions: Floats) -> Floats:
        """Return V, a row for each position: the stations take V Vᵀ from r's correlation."""
        correlation = self.correlation(cdist(self.stations.positions, positions))
        return self._whiten(self.stations.phi[:, None] * correlation).T

    def marginals(self, sites: Sites) -> Marginals:
        shift, borrowed, known = np.empty((3, len(sites.mean)))
        for part in chunks(len(shift)):
            explained = self.explained(sites.positions[part])
            shift[part] = explained @ self._residual
            borrowed[part] = explained @ self._tau
            known[part] = np.square(explained).sum(axis=1)
        return Marginals(
            mean=sites.mean + sites.tau * self.event_mean + sites.phi * shift,
            between=(sites.tau - sites.phi * borrowed) * self.event_sd,
            phi=sites.phi,
            within_variance=np.maximum(1 - known, 0),
        )
