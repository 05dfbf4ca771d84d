"""What the numbers of a hazard curve are, and the words that say so."""

import re
from dataclasses import dataclass
from typing import Literal

from fragui.core.labels import simplify

_YEARS = re.compile(r"(?<![\d.,/])(\d+(?:\.\d+)?)[\s_-]*(?:years?|yrs?|y)(?![a-z])", re.IGNORECASE)
_TIME_SETTING = re.compile(r"investigation[\s_]?time\W{0,4}(\d+(?:\.\d+)?)", re.IGNORECASE)
_RETURN_PERIOD = re.compile(
    r"\b(return ?periods?|rp|t ?r|mrp|mri|ari|recurrence|retorno|ritorno)\b"
    r"|^(t |period )(years?|yrs?)$|^(years|yrs?)$"
)
_PROBABILITY = re.compile(r"\b(a?poes?\d*|prob\w*|aep|apo?e|pe\d*|pexc\w*)\b|^pr?\b(?! ?\d)")
_RATE = re.compile(r"\b(rates?|lambda|λ|m?afo?e|maf|aroe|freq\w*|tasa|annualrate)\b")
_ANNUAL = re.compile(r"\b(annual\w*|yearly|aep|apo?e|per (year|yr|annum)|1 (yr|year))\b")


@dataclass(frozen=True)
class Quantity:
    """What a curve's numbers are. Probabilities need the years that they cover."""

    kind: Literal["rate", "probability", "return period", "unknown"] = "unknown"
    years: float | None = None

    def __str__(self) -> str:
        if self.kind == "probability" and self.years:
            time = "1 year" if self.years == 1 else f"{self.years:g} years"
            return f"probabilities of exceedance in {time}"
        return {
            "rate": "annual rates of exceedance",
            "probability": "probabilities of exceedance",
            "return period": "return periods",
            "unknown": "rates or probabilities",
        }[self.kind]


RATES, RETURN_PERIODS, UNKNOWN = Quantity("rate"), Quantity("return period"), Quantity()


def quantity_in(text: str) -> Quantity:
    """The quantity that a name speaks of."""
    words = simplify(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text))
    if _RETURN_PERIOD.search(words):
        return RETURN_PERIODS
    if _PROBABILITY.search(words):
        years = _YEARS.search(text) or re.search(
            r"\b(?:poe|pe|probability|prob) ?(50|100|1)$", words
        )
        annual = 1.0 if _ANNUAL.search(words) else None
        return Quantity("probability", (float(years[1]) or None) if years else annual)
    if _RATE.search(words) or re.search(r"\b(per (year|yr)|1 (yr|year))$", words):
        # A "rate in 50 years" is no annual rate, and a frequency in Hz belongs to a spectrum.
        other_time = any(float(years) != 1 for years in _YEARS.findall(text))
        return UNKNOWN if other_time or "hz" in words.split() else RATES
    return UNKNOWN


def quantity_in_prose(text: str) -> Quantity:
    """The quantity that titles speak of, if they leave no choice."""
    # Prose is full of short words that mean something else as a column's name.
    telling = re.findall(r"return period|probabilit|\bpoes?\b|\brates?\b|frequenc", text.lower())
    kinds = {quantity_in(word).kind for word in telling}
    times = {float(time) for time in _TIME_SETTING.findall(text) or _YEARS.findall(text)}
    if not times and _ANNUAL.search(simplify(text)):
        times = {1.0}
    if kinds == {"probability"} or _TIME_SETTING.search(text):
        return Quantity("probability", (times.pop() or None) if len(times) == 1 else None)
    if kinds == {"rate"} and times <= {1.0}:
        return RATES
    return RETURN_PERIODS if kinds == {"return period"} else UNKNOWN
