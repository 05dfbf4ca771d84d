"""Porter's (2017) rotation of a lognormal curve, and what it does on a power-law hazard."""

import math

from scipy.special import ndtr, ndtri

from fragui.core.checks import InputError, fraction, non_negative, positive

MEDIAN = "The median θ"
BETA = "The dispersion β"
BETA_U = "The added uncertainty βu"
PIVOT = "The pivot p"
_SLOPE = "The hazard slope k"


def combined_beta(beta: float, beta_u: float) -> float:
    """Return βc = √(βd² + βu²) (Porter 2017, Eq. 2).

    Parameters
    ----------
    beta : float
        βd, the dispersion before βu is added.
    beta_u : float
        βu, the logarithmic standard deviation to add.

    Returns
    -------
    float
        βc.

    Examples
    --------
    >>> import fragui
    >>> fragui.combined_beta(0.4, 0.3)
    0.5
    """
    return math.hypot(positive(beta, BETA), non_negative(beta_u, BETA_U))


def median_factor(beta: float, beta_u: float, p: float) -> float:
    """Return θ′/θ = exp(−z_p (βc − βd)) (Porter 2017, Eq. 3)."""
    exponent = -ndtri(fraction(p, PIVOT)) * (combined_beta(beta, beta_u) - beta)
    if abs(exponent) > 200:
        raise InputError(
            f"{BETA_U} = {beta_u:g} moves the median beyond any real intensity. It is a "
            "logarithmic standard deviation, usually between 0.1 and 0.6."
        )
    return math.exp(exponent)


def power_law_ratio(slope: float, *, beta: float, beta_u: float, p: float) -> float:
    """Return λ′/λ = exp(k z_p (βc − βd) + k² βu²/2) for a hazard curve G ∝ x^−k.

    Parameters
    ----------
    slope : float
        k, the hazard curve's slope in log-log, as a positive number.
    beta : float
        βd, the dispersion before βu is added.
    beta_u : float
        βu, the logarithmic standard deviation to add.
    p : float
        The pivot: the probability at which the curves before and after meet.

    Returns
    -------
    float
        The failure rate after the rotation, over that before it.

    Examples
    --------
    >>> import fragui
    >>> round(fragui.power_law_ratio(3, beta=0.4, beta_u=0.2, p=0.5), 3)
    1.197
    """
    slope = positive(slope, _SLOPE)
    return median_factor(beta, beta_u, p) ** -slope * math.exp((slope * beta_u) ** 2 / 2)


def power_law_pivot(slope: float, *, beta: float, beta_u: float) -> float:
    """Return the pivot ``p* = Φ(−k (βc + βd)/2)``, which keeps the rate on a hazard G ∝ x^−k.

    Parameters
    ----------
    slope : float
        k, the hazard curve's slope in log-log, as a positive number.
    beta : float
        βd, the dispersion before βu is added.
    beta_u : float
        βu, the logarithmic standard deviation to add.

    Returns
    -------
    float
        The unbiased pivot, as a probability.

    Examples
    --------
    Porter's advice suits a slope of 2, and Kennedy and Short's a slope of 3:

    >>> import fragui
    >>> [round(fragui.power_law_pivot(k, beta=0.4, beta_u=0.2), 2) for k in (2, 3)]
    [0.2, 0.1]
    """
    return float(ndtr(-positive(slope, _SLOPE) * (combined_beta(beta, beta_u) + beta) / 2))


def power_law_slope(p: float, *, beta: float, beta_u: float) -> float:
    """Return the slope k whose unbiased pivot is `p`: the inverse of `power_law_pivot`."""
    return float(-2 * ndtri(p) / (combined_beta(beta, beta_u) + beta))
