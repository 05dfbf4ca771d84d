import numpy as np
import pandas as pd
import pytest

from fragui.formats.survey.rupture import read_rupture


@pytest.fixture(scope="session")
def laquila(shared):
    return shared / "data" / "laquila"


@pytest.fixture(scope="session")
def rupture(laquila):
    return read_rupture(laquila / "rupture.json", magnitude=6.1, rake=-90)


@pytest.fixture(scope="session")
def published(laquila):
    table = pd.read_csv(laquila / "published.csv")
    return lambda case: table[table["case"] == case].reset_index()


@pytest.fixture(scope="session")
def sites():
    """Scatter sites over some 15 km, each with its own mean, τ and φ."""

    def scatter(count, seed=0):
        random = np.random.default_rng(seed)
        return pd.DataFrame(
            {
                "longitude": random.uniform(13.3, 13.5, count),
                "latitude": random.uniform(42.3, 42.43, count),
                "mean": random.normal(-1.2, 0.4, count),
                "tau": random.uniform(0.3, 0.5, count),
                "phi": random.uniform(0.5, 0.7, count),
            }
        )

    return scatter


@pytest.fixture(scope="session")
def dense():
    """The textbook conditional mean and covariance for PGA, with haversine distances."""

    def conditioned(targets, stations):
        both = pd.concat([targets, stations])
        east, north = np.radians(both[["longitude", "latitude"]].to_numpy().T)
        tau, phi = both[["tau", "phi"]].to_numpy().T
        haversine = np.sin(np.subtract.outer(north, north) / 2) ** 2
        haversine += (
            np.outer(np.cos(north), np.cos(north)) * np.sin(np.subtract.outer(east, east) / 2) ** 2
        )
        distance = 2 * 6371 * np.arcsin(np.sqrt(haversine))
        joint = np.outer(tau, tau) + np.outer(phi, phi) * np.exp(-3 * distance / 11.5)
        n = len(targets)
        gain = joint[:n, n:] @ np.linalg.inv(joint[n:, n:] + 1e-4 * np.eye(len(stations)))
        residual = (np.log(stations["recorded"]) - stations["mean"]).to_numpy()
        return targets["mean"].to_numpy() + gain @ residual, joint[:n, :n] - gain @ joint[n:, :n]

    return conditioned
