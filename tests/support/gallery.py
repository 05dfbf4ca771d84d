"""A value of every kind that has `to_frame` and `plot`, and what its figures need to be told."""

import warnings
from functools import cache

import surface

import fragui
from fragui.core.presentable import Presentable

#: For the options of figures that have no default, or that choose among several.
OPTIONS = {"beta_u": 0.3, "intensity": 0.5, "name": 0, "row": 0, "site": 0, "state": 0}


@cache
def gallery():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fragui.Notice)
        return _values()


def _values():
    demo, cities = fragui.demo, fragui.demo.us_cities("PGA")
    frame, survey = demo.hazus_pga()["LF.C1.L.MC"], demo.simulated_survey(buildings=200)
    pump = fragui.Fragility(0.6, 0.3, measure="PGA", unit="g").with_uncertainty(0.3)
    counts = fragui.Observations.from_states(
        [0.2, 0.4, 0.8] * 3,
        [0] * 3 + [1] * 3 + [2] * 3,
        count=[8, 4, 1, 2, 4, 3, 0, 2, 6],
        measure="PGA",
        unit="g",
    )
    cloud = fragui.fit_responses(demo.example_responses("cloud"), [0.005, 0.015])
    onsets = fragui.Onsets({"crack": [0.2, 0.3, 0.35, 0.5], "fall": [0.6, 0.7, 1.0, 1.1]})
    values = surface.example_values() | {
        "Fragility": pump,
        "DamageStates": frame,
        "HazardCurves": cities,
        "FragilityModels": demo.hazus_pga(),
        "DamageRisk": fragui.DamageRisk(frame, cities),
        "RotationEffect": fragui.RotationEffect(pump, cities, beta_u=0.2),
        "RateDistribution": fragui.RateDistribution(pump, cities[:5]),
        "RateIntervals": fragui.fit_fragility(counts).rate_intervals(cities[:6], draws=20),
        "RiskTargetedMotion": fragui.risk_targeted_motion(cities),
        "LossCurves": fragui.loss_curves(frame, cities, [0.02, 0.1, 0.5, 1]),
        "SourceRisk": fragui.SourceRisk(pump, demo.seattle_sources("PGA")),
        "EventCurves": (events := fragui.read_event_curves("PGA (g),A,B\n0.01,1,1\n3,1e-3,1e-5")),
        "EventRisk": fragui.EventRisk(pump, events),
        "Observations": counts,
        "Responses": cloud.responses,
        "ResponseFit": cloud,
        "Onsets": onsets,
        "Survey": survey,
        "Rupture": survey.rupture,
        "FixedFit": fragui.survey.fit_fixed(survey),
        "Posterior": fragui.survey.sample_posterior(survey, chains=2, max_draws=10),
    }
    return {name: value for name, value in values.items() if isinstance(value, Presentable)}
