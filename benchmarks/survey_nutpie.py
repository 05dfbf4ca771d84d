"""Compare fragui's sampler with nutpie's NUTS, which is given the same density and coordinates.

pip install nutpie; python benchmarks/survey_nutpie.py
"""

import time

import numpy as np
import nutpie
from nutpie.compiled_pyfunc import from_pyfunc

from fragui.demo.survey import simulated_survey
from fragui.survey import Priors, sample_posterior
from fragui.survey.posterior import diagnose
from fragui.survey.sampler.approximation import Approximation
from fragui.survey.sampler.hamiltonian import State, evaluate
from fragui.survey.sampler.problem import Problem


def with_fragui(survey):
    return sample_posterior(survey, chains=2, min_ess=10**6, max_draws=700).parameters["ess"].min()


def with_nutpie(survey):
    problem = Problem(survey, Priors(), None, 30, lambda: None)
    frame = Approximation(problem.sparse, problem.damage, np.random.default_rng(0)).fit(
        lambda: None
    )
    size, places = len(frame.centre), len(frame.field)

    def density(position):
        state = State(position.copy(), np.empty(size + places), np.empty(size), np.empty(places))
        return evaluate(frame, problem.damage, state, np.empty((4, places))), state.gradient

    def parameters(position):
        return {"parameters": frame.centre + frame.spread @ position[:size]}

    model = from_pyfunc(
        size + places,
        lambda: density,
        lambda *_: parameters,
        [np.dtype(float)],
        [(size,)],
        ["parameters"],
    )
    trace = nutpie.sample(model, chains=2, tune=200, draws=700, seed=0, progress_bar=False)
    return diagnose(*problem.curves(trace.posterior["parameters"].to_numpy()))[0].min()


if __name__ == "__main__":
    example = simulated_survey(buildings=4200)
    sample_posterior(example, max_draws=10)
    for sampler in (with_fragui, with_nutpie):
        start = time.process_time()
        ess, cpu = sampler(example), time.process_time() - start
        print(
            f"{sampler.__name__}: least ESS {ess:.0f} in {cpu:.1f} CPU s, {ess / cpu:.1f} a second"
        )
