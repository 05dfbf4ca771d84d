"""Finding the curve that is the total of a site's sources, which must not count as one more."""

import re
from dataclasses import replace

import numpy as np

from fragui.core import loglog
from fragui.core.checks import Floats
from fragui.core.hazard import HazardCurves
from fragui.core.labels import simplify
from fragui.core.notices import Caveat

_TOTAL = re.compile(r"(.* )?(total\w*|sum|combined|overall)( .*)?|(.* )?all( sources)?")
# Curves on other levels, or rounded to two figures, add up no better than this.
_ROUNDING = 0.06


def without_totals(sources: HazardCurves) -> HazardCurves:
    """Return the curves without one that its name or its rates show to be the total."""
    if len(sources) < 2:
        return sources
    levels = np.unique(sources.levels)
    rates = loglog.rates_at(sources.levels, sources.rates, levels)
    row = int(rates.sum(axis=1).argmax())
    name, others = sources.names[row], np.arange(len(sources)) != row
    # The far tail is often rounded to zero in the parts, but not in the total.
    counted = (rates[row] > 0) & (rates[others].sum(axis=0) > 0)
    if not counted.any():
        return sources
    shares = rates[others][:, counted] / rates[row, counted]
    summed = shares.sum(axis=0)
    adds_up = np.quantile(np.abs(summed - 1), 0.8) < _ROUNDING
    named = [bool(_TOTAL.fullmatch(simplify(text))) for text in sources.names]
    if named[row] and not all(named):
        gap = (
            ""
            if adds_up
            else (
                f" They add up to only {np.median(summed):.0%} of it, so check that no source is "
                "missing."
            )
        )
        if np.median(summed) > 1 and not adds_up:
            gap = f" They add up to {np.median(summed):.0%} of it, so check that none counts twice."
        text = f"{name!r} is the total of the other curves, so it is not counted as a source.{gap}"
    elif not adds_up or (shares.max(axis=1) > _ROUNDING).sum() < 2:
        return sources
    elif _are_multiples(shares):
        text = (
            f"{name!r} equals the sum of the other curves, but is counted as a source, as all have "
            "one shape. If it is their total, name it Total or leave it out."
        )
        return replace(sources, notices=(*sources.notices, Caveat("doubtful-input", text)))
    else:
        text = f"{name!r} is the sum of the other curves, so it is not counted as a source."
    return replace(sources[others], notices=(*sources.notices, Caveat("not-read", text)))


def _are_multiples(shares: Floats) -> bool:
    """One curve times 1, 2 and 3 adds up by coincidence, as curves of several shapes do not."""
    return bool(np.ptp(shares, axis=1).max() < 1e-6)
