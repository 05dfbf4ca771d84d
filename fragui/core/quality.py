"""A βu from FEMA P-695's quality ratings and from a fit's sampling error."""

import math
from dataclasses import dataclass

from fragui.core.checks import InputError, non_negative

#: Each rating's word and dispersion (FEMA P-695, 2009).
RATINGS = {"A": ("superior", 0.10), "B": ("good", 0.20), "C": ("fair", 0.35), "D": ("poor", 0.50)}
ASPECTS = {"design": "design requirements", "test_data": "test data", "modelling": "modelling"}


@dataclass(frozen=True)
class Quality:
    """An aspect without a rating is not counted."""

    design: str | None = None
    test_data: str | None = None
    modelling: str | None = None
    sampling_error: float = 0.0

    def __post_init__(self) -> None:
        for aspect, title in ASPECTS.items():
            rating = str(given).strip().upper() if (given := getattr(self, aspect)) else None
            if rating is not None and rating not in RATINGS:
                raise InputError(f"The rating of the {title} is {given!r}. Give A, B, C or D.")
            vars(self)[aspect] = rating
        vars(self)["sampling_error"] = non_negative(self.sampling_error, "The sampling error")

    @property
    def parts(self) -> dict[str, float]:
        parts = {
            f"{title} rated {rating} ({RATINGS[rating][0]})": RATINGS[rating][1]
            for aspect, title in ASPECTS.items()
            if (rating := getattr(self, aspect))
        }
        error = self.sampling_error
        return parts | ({"the fit's sampling error": error} if error else {})

    @property
    def beta_u(self) -> float:
        return math.hypot(*self.parts.values())

    def __str__(self) -> str:
        terms = "; ".join(f"{name}, {value:.3g}" for name, value in self.parts.items())
        credit = ", as in FEMA P-695" * any(getattr(self, aspect) for aspect in ASPECTS)
        return f"βu = {self.beta_u:.3g} is the root of a sum of squares{credit}: {terms}."


def beta_u_from(
    *,
    design: str | None = None,
    test_data: str | None = None,
    modelling: str | None = None,
    sampling_error: float = 0.0,
) -> float:
    """Return a βu from FEMA P-695's ratings and a fit's sampling error, such as `Fit.beta_u`.

    The ratings "A" to "D" stand for 0.10, 0.20, 0.35 and 0.50. All that is given combines as the
    root of the sum of squares.

    Parameters
    ----------
    design, test_data, modelling : {"A", "B", "C", "D"}, optional
        The quality of the design requirements, of the test data and of the model.
    sampling_error : float, default 0.0
        The standard error of ln θ.

    Returns
    -------
    float
        βu.

    Examples
    --------
    >>> import fragui
    >>> round(fragui.beta_u_from(design="B", test_data="C", modelling="B"), 2)
    0.45
    """
    return Quality(design, test_data, modelling, sampling_error).beta_u
