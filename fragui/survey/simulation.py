"""Surveys simulated from known curves, to see what a fit can recover."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, InputError, listing
from fragui.core.damage_states import DamageStates, ModelLike, as_damage_states, in_unit
from fragui.core.measures import same_measure
from fragui.survey.ground_motion.correlation import CorrelationModel
from fragui.survey.ground_motion.model import GroundMotionModel
from fragui.survey.ground_motion.rupture import Rupture, positions
from fragui.survey.sampler.run import whole
from fragui.survey.sampler.vecchia import SparseField, distinct_places
from fragui.survey.survey import Survey
from fragui.survey.tables import TableLike, checked

_NEIGHBOURS = 40


def simulate_survey(
    curves: Mapping[str, ModelLike],
    buildings: TableLike,
    stations: TableLike | None = None,
    *,
    measure: str,
    rupture: Rupture | None = None,
    model: GroundMotionModel | None = None,
    correlation: CorrelationModel | None = None,
    seed: int = 0,
) -> Survey:
    """Draw a field of ground motion, and then each building's state from its class's `curves`.

    Parameters
    ----------
    curves : dict
        For each class by its name: a curve, damage states or a fit.
    buildings : DataFrame or dict
        As for `Survey`, but they need no ``state``.
    stations : DataFrame or dict, optional
        The field agrees with what they ``recorded``. Without that column, the recordings are
        simulated too, with any ``recorded_sd``.
    measure : str
        Such as ``"PGA"`` or ``"SA(0.3)"``.
    rupture : Rupture, optional
        As for `Survey`.
    model : GroundMotionModel, optional
        As for `Survey`.
    correlation : CorrelationModel, optional
        As for `Survey`.
    seed : int, default 0
        The same seed gives the same draws.

    Returns
    -------
    Survey
        It has `true_curves`, and its buildings have a ``true_intensity``.

    Examples
    --------
    >>> import fragui
    >>> import numpy as np
    >>> street = {"longitude": np.linspace(13.3, 13.5, 500), "latitude": 42.3, "class": "A"}
    >>> shaking = {"mean": -1.0, "tau": 0.3, "phi": 0.6}
    >>> curves = {"A": fragui.Fragility(0.4, 0.5)}
    >>> fragui.survey.simulate_survey(curves, street | shaking, measure="PGA")
    <Survey of 500 buildings on PGA: classes A; 0 stations>
    """
    random = np.random.default_rng(whole(seed, "The seed", 0))
    survey = Survey(
        checked(buildings, "buildings", ()).assign(state=0),
        measure=measure,
        rupture=rupture,
        model=model,
        correlation=correlation,
    )
    if stations is not None:
        table = survey.located(stations, "stations")
        if "recorded" not in table:
            table["recorded"] = _draw_intensity(survey, table, random)
            if "recorded_sd" in table:
                noise = checked(table, "stations", ("recorded_sd",))["recorded_sd"]
                table["recorded"] *= random.lognormal(0, noise)
        survey = replace(survey, stations=table)
    truth = _true_curves(curves, survey)
    table = survey.buildings.copy()
    table["true_intensity"] = _draw_intensity(survey, table, random)
    chance = random.random(len(table))
    for name, states in truth.items():
        own = (table["class"] == name).to_numpy()
        reached = states.probability(table["true_intensity"].to_numpy()[own]) > chance[own, None]
        table.loc[own, "state"] = (reached * np.arange(1, len(states) + 1)).max(axis=1)
    return replace(survey, buildings=table, true_curves=truth)


def _draw_intensity(survey: Survey, table: pd.DataFrame, random: np.random.Generator) -> Floats:
    if not len(table):
        return np.empty(0)
    prior = survey.marginals(table)
    places, place = distinct_places(positions(table["longitude"], table["latitude"]))
    sparse = SparseField.build(survey.conditioned, places, _NEIGHBOURS)
    within = sparse.correlate(random.standard_normal(len(places)))[place]
    return np.exp(prior.mean + prior.between * random.standard_normal() + prior.phi * within)


def _true_curves(curves: Mapping[str, ModelLike], survey: Survey) -> dict[str, DamageStates]:
    given = {str(name): as_damage_states(model) for name, model in curves.items()}
    if missing := [name for name in survey.classes if name not in given]:
        raise InputError(f"There are no curves for class {listing(missing)}. Give some for each.")
    for name, model in given.items():
        if not same_measure(model.measure, survey.measure):
            raise InputError(
                f"The curves of class {name} are on {model.measure}, but the survey is on "
                f"{survey.measure}. Use one measure for both."
            )
    return {name: in_unit(given[name], survey.unit) for name in survey.classes}
