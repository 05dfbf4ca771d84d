"""The priors of the fragility parameters."""

from dataclasses import asdict, dataclass
from math import log

from fragui.core.checks import finite, positive


@dataclass(frozen=True, kw_only=True)
class Priors:
    """What is believed of each class's curves before the survey, with η_k = ln(θ_k)/β and θ in g.

    The defaults are the weakly informative ones of Bodenmann, Baker and Stojadinović.

    Parameters
    ----------
    beta_shape, beta_scale : float, optional
        β ~ InverseGamma(shape, scale).
    threshold_mean, threshold_sd : float, optional
        η_1 ~ Normal(mean, sd).
    increment_shape, increment_rate : float, optional
        η_(k+1) − η_k ~ Gamma(shape, rate).

    Examples
    --------
    >>> import fragui
    >>> priors = fragui.survey.Priors(beta_shape=11, beta_scale=6)  # β is about 0.6 ± 0.2
    >>> priors.threshold_sd
    1.5
    """

    beta_shape: float = 2.5
    beta_scale: float = 1.0
    threshold_mean: float = log(0.2)
    threshold_sd: float = 1.5
    increment_shape: float = 1.5
    increment_rate: float = 2.5

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            check = finite if name == "threshold_mean" else positive
            vars(self)[name] = check(value, f"The prior's {name}")
