"""The regressions of a cloud: of ln response, and of collapse, on ln intensity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit, log_ndtr, stdtr

from fragui.core.checks import Floats, counted
from fragui.fitting.arrays import Flags, seeded
from fragui.fitting.fitter import NoFitError

DRAWS = 2000
_NO_MAXIMUM = "The likelihood has no clear maximum. Check the runs for stray values."
_MOST_STEPS = 200
#: A draw whose line is flat or falls stands for a curve without bounds.
LEAST_SLOPE = 1e-3


@dataclass(frozen=True, eq=False)
class Regression:
    """`values` and each row of `draws` start with the intercept and the slope."""

    values: Floats
    draws: Floats


def least_squares(x: Floats, y: Floats, seed: int) -> Regression:
    """Return ln a, b and σ, with N − 2. The draws follow the exact distribution of the three."""
    size, offsets = len(x), x - (x.mean() if len(x) else 0)
    if size < 3 or np.ptp(x) < 1e-9:
        raise NoFitError(
            f"A regression needs three runs that stood, at different intensities, but has "
            f"{counted(size, 'run')} at {counted(len(np.unique(x)), 'level')}. Add runs."
        )
    slope = offsets @ y / (offsets @ offsets)
    sigma = np.sqrt(np.sum((y - y.mean() - slope * offsets) ** 2) / (size - 2))
    if sigma < 1e-9:
        raise NoFitError("The responses lie exactly on a line, so they give no dispersion.")
    generator = seeded(DRAWS, seed)
    sigmas = sigma * np.sqrt((size - 2) / generator.chisquare(size - 2, DRAWS))
    slopes = generator.normal(slope, sigmas / np.sqrt(offsets @ offsets))
    intercepts = generator.normal(y.mean(), sigmas / np.sqrt(size)) - slopes * x.mean()
    return Regression(
        np.array([y.mean() - slope * x.mean(), slope, sigma]),
        np.column_stack([intercepts, slopes, sigmas]),
    )


def censored(x: Floats, y: Floats, above: Flags, seed: int) -> Regression:
    """Return ln a, b and σ by maximum likelihood, where `above` marks a y that is a lower bound.

    The likelihood is concave in (ln a, b, 1)/σ (Olsen 1978), and nearly normal there.
    """
    intercept, slope, sigma = least_squares(x[~above], y[~above], seed).values
    design, stood = np.column_stack([np.ones(len(x)), x, -y]), int(np.sum(~above))

    def evaluate(point: Floats) -> tuple[float, Floats, Floats]:
        z = design @ point
        ratio = np.exp(-z * z / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        gradient = design.T @ np.where(above, ratio, -z)
        information = design.T * np.where(above, ratio * (ratio + z), 1) @ design
        gradient[2] += stood / point[2]
        information[2, 2] += stood / point[2] ** 2
        value = np.where(above, log_ndtr(z), -z * z / 2).sum() + stood * np.log(point[2])
        return value, gradient, information

    best, covariance = _climb(evaluate, np.array([intercept, slope, 1]) / sigma)
    # As in least squares, σ runs low by the two degrees of freedom that the line takes.
    drawn = _normal_draws(best, covariance, seed, 1) * np.sqrt(1 - 2 / stood)
    points = np.vstack([best, drawn])
    sigmas = 1 / np.maximum(points[:, 2:], 0.05 * best[2])
    found = np.hstack([points[:, :2] * sigmas, sigmas])
    return Regression(found[0], found[1:])


def are_separated(x: Floats, collapsed: Flags) -> bool:
    fell, stood = x[collapsed], x[~collapsed]
    return bool(fell.min() >= stood.max() or fell.max() <= stood.min())


def logistic(x: Floats, collapsed: Flags, seed: int) -> Regression:
    """Return α0 and α1 of logit P(collapse) = α0 + α1 x, by maximum likelihood.

    Separated runs have no maximum, and take Firth's (1993) penalty.
    """
    design, is_penalised = np.column_stack([np.ones(len(x)), x]), are_separated(x, collapsed)

    def evaluate(point: Floats) -> tuple[float, Floats, Floats]:
        z = design @ point
        chance = expit(z)
        weight, misses = chance * expit(-z), collapsed - chance
        information = design.T * weight @ design
        value = log_expit(np.where(collapsed, z, -z)).sum()
        if is_penalised:
            leverage = weight * np.sum(design @ np.linalg.pinv(information) * design, axis=1)
            value += np.linalg.slogdet(information)[1] / 2
            misses = misses + leverage * (0.5 - chance)
        return value, design.T @ misses, information

    best, covariance = _climb(evaluate, np.zeros(2))
    return Regression(best, _normal_draws(best, covariance, seed, 2))


def _climb(
    evaluate: Callable[[Floats], tuple[float, Floats, Floats]], point: Floats
) -> tuple[Floats, Floats]:
    """Return the maximum and its covariance, by Newton's method with halved steps."""
    best, step = -np.inf, np.zeros(len(point))
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            value, gradient, information = evaluate(point + step)
        if not value >= best - 1e-12 * abs(value):
            step = step / 2
            continue
        point, best, covariance = point + step, value, np.linalg.pinv(information)
        step = covariance @ gradient
        if gradient @ step < 1e-11:
            return point + step, covariance.astype(float)
    raise NoFitError(_NO_MAXIMUM)


def _normal_draws(mean: Floats, covariance: Floats, seed: int, stream: int) -> Floats:
    """The intercept is drawn last, so that the same curves come in any unit of intensity."""
    order = np.roll(np.arange(len(mean)), -1)
    try:
        factor = np.linalg.cholesky(covariance[np.ix_(order, order)])
    except np.linalg.LinAlgError:
        raise NoFitError(_NO_MAXIMUM) from None
    scores = seeded(DRAWS, seed, stream).standard_normal((DRAWS, len(mean)))
    return np.asarray(mean + np.roll(scores @ factor.T, 1, axis=1))


def trend_test(x: Floats, values: Floats, degree: int) -> tuple[float, float]:
    """Return Student's t for the highest term of a polynomial in x, and its p-value."""
    design, freedom = np.vander(x - x.mean(), degree + 1), len(x) - degree - 1
    if freedom < 3 or len(np.unique(x)) <= degree:
        return np.nan, np.nan
    inverse = np.linalg.pinv(design.T @ design)
    terms = inverse @ design.T @ values
    variance = np.sum((values - design @ terms) ** 2) / freedom
    t = terms[0] / np.sqrt(variance * inverse[0, 0] + 1e-300)
    return float(t), float(2 * stdtr(freedom, -abs(t)))
