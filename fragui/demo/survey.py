"""A simulated damage survey around the rupture of the 2009 L'Aquila earthquake."""

import numpy as np

from fragui.core.checks import Floats
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.survey import Rupture, Survey, simulate_survey
from fragui.survey.sampler.run import whole

_CORNERS = ((13.4, 42.421), (13.556, 42.283), (13.466, 42.227), (13.31, 42.366))
_CENTRE = np.array([13.45, 42.33])
_DEGREES_PER_KM = np.array([1 / 82.2, 1 / 111.2])
# The dispersions are those of the paper's case study. It prints no medians, so these are made up.
_CURVES = {
    "A": (0.59, (0.20, 0.32, 0.44, 0.62, 1.00)),
    "B": (0.80, (0.32, 0.54, 0.74, 1.05, 1.65)),
    "C": (0.81, (0.48, 0.82, 1.10, 1.50, 2.30)),
}


def simulated_survey(*, buildings: int = 2000, seed: int = 0) -> Survey:
    """Return a survey simulated on SA(0.3), with three classes and six states.

    Only the rupture is real. The villages, stations, recordings and damage are simulated.

    Parameters
    ----------
    buildings : int, default 2000
        How many. The case study of Bodenmann, Baker and Stojadinović has 12,000.
    seed : int, default 0
        Changes the recordings and the damage.

    Returns
    -------
    Survey
        With the `true_curves` that its damage came from.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.simulated_survey()
    <Survey of 2,000 buildings on SA(0.3): classes A, B and C; 20 stations>
    """
    count = whole(buildings, "The number of buildings", 1)
    random = np.random.default_rng(3)
    stations = _sites(_valley(random, 20) * 1.2, random)
    villages = _valley(random, 90)
    sizes = random.lognormal(0, 0.9, len(villages))
    home = random.choice(len(villages), count, p=sizes / sizes.sum())
    spread = 0.3 * np.sqrt(sizes[home, None]) * random.standard_normal((count, 2))
    curves = {
        name: DamageStates([Fragility(m, beta, measure="SA(0.3)") for m in medians], id=name)
        for name, (beta, medians) in _CURVES.items()
    }
    return simulate_survey(
        curves,
        {**_sites(villages[home] + spread, random), "class": random.choice(list(curves), count)},
        stations,
        measure="SA(0.3)",
        rupture=Rupture([_CORNERS], magnitude=6.1, rake=-90),
        seed=seed,
    )


def _valley(random: np.random.Generator, count: int) -> Floats:
    """Return points in km east and north, strung out along the fault's strike."""
    along, across = (random.triangular(-half, 0, half, count) for half in (50, 34))
    return np.c_[0.8 * along + 0.6 * across, 0.8 * across - 0.6 * along]


def _sites(offsets: Floats, random: np.random.Generator) -> dict[str, Floats]:
    longitude, latitude = (_CENTRE + offsets * _DEGREES_PER_KM).round(6).T
    vs30 = (480 * random.lognormal(0, 0.15, len(offsets))).round()
    return {"longitude": longitude, "latitude": latitude, "vs30": vs30}
