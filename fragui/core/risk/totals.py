"""Finding the curve that is the total of a site's sources, which must not count as one more."""

from dataclasses import replace

import numpy as np

from fragui.core import loglog
from fragui.core.checks import Floats
from fragui.core.hazard import HazardCurves
from fragui.core.labels import simplify
from fragui.core.notices import Caveat

_TOTAL = {"total", "totals", "sum", "combined", "overall", "all"}
_FILLERS = {"annual", "rate", "rates", "poe", "hazard", "curve", "mean", "of", "sources", "grand"}
# Curves on other levels, or rounded to two figures, add up no better than this.
_ROUNDING = 0.06


def without_totals(sources: HazardCurves) -> HazardCurves:
    """Return the curves without any that its name or its rates show to be the total."""
    if len(sources) < 2:
        return sources
    rates = loglog.rates_at(sources.levels, sources.rates, np.unique(sources.levels))
    words = [set(simplify(name).split()) - _FILLERS for name in sources.names]
    # "Total" says so alone, but "Crustal total" may be one source of several.
    named = [row for row, own in enumerate(words) if own and own <= _TOTAL]
    row = named[0] if named else int(rates.sum(axis=1).argmax())
    name, others = sources.names[row], np.arange(len(sources)) != row
    # The far tail is often rounded to zero in the parts, but not in the total.
    counted = (rates[row] > 0) & (rates[others].sum(axis=0) > 0)
    shares = rates[others][:, counted] / rates[row, counted]
    summed = shares.sum(axis=0) if counted.any() else np.zeros(1)
    adds_up = np.quantile(np.abs(summed - 1), 0.8) < _ROUNDING
    text = f"{name!r} is the total of the other curves, so it is not counted as a source."
    if len(named) == 1 and not adds_up:
        text += (
            f" They add up to {np.median(summed):.0%} of it: check that each source is there once."
        )
    elif not (named or (adds_up and words[row] & _TOTAL and not all(w & _TOTAL for w in words))):
        if not adds_up or (shares.max(axis=1) > _ROUNDING).sum() < 2:
            return sources
        if _are_multiples(shares):
            text = (
                f"{name!r} equals the sum of the other curves, but is counted as a source, as all "
                "have one shape. If it is their total, name it Total or leave it out."
            )
            return replace(sources, notices=(*sources.notices, Caveat("doubtful-input", text)))
    # A file may give its total twice, and callers count on a second pass changing nothing.
    return without_totals(
        replace(sources[others], notices=(*sources.notices, Caveat("not-read", text)))
    )


def _are_multiples(shares: Floats) -> bool:
    """One curve times 1, 2 and 3 adds up by coincidence, as curves of several shapes do not."""
    return bool(np.ptp(shares, axis=1).max() < 1e-6)
