"""The joint posterior of fragility and ground motion (Bodenmann et al., Eq. 5)."""

from collections.abc import Callable, Generator, Mapping
from concurrent.futures import wait
from contextlib import closing
from numbers import Integral
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fragui.core.checks import Floats, InputError, listing
from fragui.core.notices import Caveat, Caveats
from fragui.core.progress import Report, silent
from fragui.survey.posterior import LEAST_ESS, MOST_RHAT, Posterior, diagnose
from fragui.survey.priors import Priors
from fragui.survey.sampler import precompiling
from fragui.survey.sampler.cores import pool_for
from fragui.survey.survey import Survey
from fragui.survey.tables import TableLike

if TYPE_CHECKING:
    from fragui.survey.sampler.chain import Chain
    from fragui.survey.sampler.problem import Problem

# With fewer draws, R-hat could pass by luck.
_LEAST_DRAWS = 200
_ROUND_DRAWS, _ROUND_SHARE = 20, 0.05
_SECONDS_BETWEEN_DRAFTS = 1.0
_MOST_LINKS = 50_000_000
_FLAT_BETA = 1.5


def sample_posterior(
    survey: Survey,
    *,
    priors: Priors | Mapping[str, Priors] | None = None,
    grid: TableLike | None = None,
    seed: int = 0,
    chains: int = 4,
    min_ess: int = LEAST_ESS,
    max_draws: int = 5000,
    neighbours: int = 30,
    progress: Report | None = None,
    draft: Callable[[Posterior], None] | None = None,
) -> Posterior:
    """Sample the curves and the ground motion together, until the chains have converged.

    p(ϑ, im | ds) ∝ Π p(ds_i | im_i, ϑ) · p(im | stations) · p(ϑ)

    Parameters
    ----------
    survey : Survey
        The buildings, and what is known of their shaking.
    priors : Priors or dict, optional
        One `Priors` for every class, or some by class name.
    grid : DataFrame, optional
        More sites at which to give the ground motion, such as ``survey.grid()``.
    seed : int, default 0
        The same seed gives the same draws, on any number of cores.
    chains : int, default 4
        How many independent chains to run, as many at once as there are cores.
    min_ess, max_draws : int, optional
        Sampling stops once every parameter has R-hat ≤ 1.01 and an effective sample size of
        `min_ess`, or else when each chain has `max_draws`.
    neighbours : int, default 30
        How many others each place's ground motion depends on. With all of them, it is exact.
    progress : callable, optional
        Called with the fraction done (or None) and a few words. Raise in it to cancel.
    draft : callable, optional
        Called with the posterior so far, at most once a second, to show it as it settles.

    Returns
    -------
    Posterior
        Check its `converged` before you rely on its `curves`.

    Examples
    --------
    >>> import fragui
    >>> survey = fragui.demo.simulated_survey(buildings=600)
    >>> posterior = fragui.survey.sample_posterior(survey)
    >>> posterior.converged, posterior.classes
    (True, ('A', 'B', 'C'))
    """
    seed, chains = whole(seed, "The seed", 0), whole(chains, "The number of chains", 2)
    min_ess = whole(min_ess, "The least effective sample size", LEAST_ESS)
    max_draws = whole(max_draws, "The most draws of a chain", 10)
    neighbours = whole(neighbours, "The number of neighbours", 1)
    if (size := len(survey.buildings)) * min(size, neighbours) > _MOST_LINKS:
        raise InputError(
            f"{size:,} buildings with {neighbours:,} neighbours each would take too much memory. "
            f"Ask for at most {_MOST_LINKS // size:,} neighbours."
        )
    if survey.buildings["state"].nunique() < 2:
        raise InputError(
            f"Every building is in state {survey.buildings['state'][0]}, which tells nothing of "
            "the curves. A fit needs at least two states."
        )
    sites = None if grid is None else survey.located(grid, "grid's sites")
    report = progress or silent

    precompiling.wait(report)
    report(None, "Preparing the ground motion")
    from threadpoolctl import threadpool_limits

    from fragui.survey.sampler.approximation import Approximation
    from fragui.survey.sampler.chain import Chain
    from fragui.survey.sampler.problem import Problem

    first, *others = np.random.default_rng(seed).spawn(chains + 1)
    # Threads in BLAS would make the rounding, and so the draws, depend on the number of cores.
    with threadpool_limits(1, user_api="blas"):
        problem = Problem(
            survey,
            priors or Priors(),
            sites,
            neighbours,
            lambda: report(None, "Preparing the ground motion"),
        )
        approximation = Approximation(problem.sparse, problem.damage, first)
        status = "Locating the posterior" if precompiling.is_cached() else precompiling.COMPILING
        report(None, status)
        frame = approximation.fit(lambda: report(None, status))
    running = [Chain(frame, problem.damage, problem.deviations, random) for random in others]
    drafted = monotonic()
    with closing(_rounds(problem, running, min_ess, max_draws, report)) as rounds:
        for _ in rounds:
            if draft and monotonic() - drafted > _SECONDS_BETWEEN_DRAFTS:
                draft(_collect(problem, running, seed, min_ess))
                drafted = monotonic()
    return _collect(problem, running, seed, min_ess)


def whole(value: Any, what: str, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number from {least} up, but is {value!r}.")
    return int(value)


def _rounds(
    problem: "Problem", chains: list["Chain"], min_ess: int, max_draws: int, report: Report
) -> Generator[None, None, None]:
    """Extend the chains in rounds, whose lengths depend on the draws and never on the clock.

    The chains stand still at each yield, which comes after every round but the last.
    """
    from fragui.survey.sampler.chain import WARM_UP

    target, expected, standing, shown = min(_ROUND_DRAWS, max_draws), 1.6 * _LEAST_DRAWS, "", 0.0
    stop = Event()
    with pool_for(len(chains)) as pool:
        try:
            while True:
                futures = [pool.submit(chain.extend, target, stop) for chain in chains]
                is_running = True
                while is_running:
                    is_running = bool(wait(futures, timeout=0.1).not_done)
                    done = np.mean([chain.iterations for chain in chains])
                    shown = max(shown, float(done) / (WARM_UP + expected))
                    draws = sum(len(chain.draws) for chain in chains)
                    report(shown, f"{draws:,} draws{standing}" if draws else "Warming up")
                for future in futures:
                    future.result()
                if target >= max_draws:
                    return
                more = max(_ROUND_DRAWS, _ROUND_SHARE * target)
                if target >= _LEAST_DRAWS:
                    ess, rhat = diagnose(*problem.curves(np.array([c.draws for c in chains])))
                    if ess.min() >= min_ess and rhat.max() <= MOST_RHAT:
                        return
                    standing = f"; R-hat {rhat.max():.3f}, effective size {ess.min():,.0f}"
                    lacking = target * (min_ess / max(1, ess.min()) - 1)
                    more = max(more, min(lacking / 2, target / 4))
                    expected = min(max(1.3 * target, target + lacking), max_draws + 1)
                yield
                target = min(target + int(more), max_draws)
        finally:
            stop.set()


def _collect(problem: "Problem", chains: list["Chain"], seed: int, min_ess: int) -> Posterior:
    survey = problem.survey
    betas, medians = problem.curves(np.array([chain.draws for chain in chains]))
    count = len(chains) * len(chains[0].draws)
    motion = problem.ground_motion(*np.sum([chain.sums for chain in chains], axis=0) / count)
    notices = Caveats([*_flat_curves(survey, betas), *survey.notices, *_unseen_states(survey)])
    notices += _heavy_tails(survey, medians)
    divergences = sum(chain.divergences for chain in chains)
    if divergences > 0.01 * count:
        notices.add(
            "narrow-interval",
            f"{divergences:,} of {count:,} trajectories diverged, so the tails may be too "
            "thin. Merge small classes, or use tighter priors.",
        )
    if (ess := diagnose(betas, medians)[0].min()) < min_ess and min_ess > LEAST_ESS:
        notices.add(
            "not-converged", f"The effective sample size reached {ess:,.0f}, not {min_ess:,}."
        )
    return Posterior(
        classes=survey.classes,
        measure=survey.measure,
        betas=betas,
        medians=medians,
        buildings=motion[: len(survey.buildings)].set_axis(survey.buildings.index),
        grid=motion[len(survey.buildings) :].set_axis(problem.grid_index),
        seed=seed,
        divergences=int(divergences),
        notices=tuple(notices),
    )


def _heavy_tails(survey: Survey, medians: Floats) -> list[Caveat]:
    wild = (medians.std(axis=(0, 1)) > 2 * medians.mean(axis=(0, 1))).any(axis=1)
    names = [name for name, flag in zip(survey.classes, wild, strict=True) if flag]
    text = Caveat(
        "weak-data",
        f"The data hardly bound some medians of class {listing(names, 6)}, and a few extreme draws "
        "rule their mean and sd. Go by the percentiles, merge classes or tighten the priors.",
    )
    return [text] if names else []


def _flat_curves(survey: Survey, betas: Floats) -> list[Caveat]:
    names = np.array(survey.classes)[np.median(betas, axis=(0, 1)) > _FLAT_BETA].tolist()
    text = Caveat(
        "weak-data",
        f"β is over {_FLAT_BETA} in class {listing(names, 4)}, so damage hardly follows the "
        "shaking. A survey that picked its buildings by their damage gives such curves, and they "
        "are not the buildings' fragility.",
    )
    return [text] if names else []


def _unseen_states(survey: Survey) -> list[Caveat]:
    state = survey.buildings["state"]
    counts = pd.crosstab(survey.buildings["class"].to_numpy(), state.to_numpy())
    unseen = counts.reindex(columns=range(state.max() + 1), fill_value=0) == 0
    texts = [
        f"Class {name} has no building in state {listing([str(k) for k in row.index[row]], 6)}"
        for name, row in unseen.iterrows()
        if row.any()
    ]
    if len(texts) > 3:
        names = listing(list(unseen.index[unseen.any(axis=1)]))
        texts = [f"Each of {len(texts)} classes ({names}) has no building in some state"]
    ending = ", so the medians next to that rest mostly on the prior."
    return [Caveat("weak-data", text + ending) for text in texts]
