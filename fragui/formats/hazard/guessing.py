"""Telling levels from rates by their numbers, where no name does."""

from collections.abc import Sequence

import numpy as np

from fragui.core.checks import Floats


def trend(values: Floats, along: Floats | None = None) -> int:
    """1 if the values mostly rise (in their own order, or as `along` grows), -1 if they fall."""
    ordered = values if along is None else values[np.argsort(along, kind="stable")]
    return int(np.sign(np.sign(np.diff(ordered[~np.isnan(ordered)])).sum()))


def could_be_return_periods(values: Floats) -> bool:
    """Return periods start at about a year, and reach a century at least."""
    return bool(np.nanmin(values) >= 0.1 and np.nanmax(values) >= 100)


def roles_are_swapped(levels: Floats, rates: Floats) -> bool:
    """Whether two rows of numbers, of which one falls as the other rises, fit better reversed."""
    levels, rates = levels[levels > 0], rates[rates > 0]
    if not levels.size or not rates.size:
        return False
    # No curve of interest ends below 0.1 g, nor has all its rates ten times above its levels.
    ends_too_low = levels.max() < 0.1 and rates.max() > levels.max()
    return bool(
        ends_too_low or (levels.max() <= 1 < rates.max() and rates.min() > 10 * levels.min())
    )


def strays(curves: Sequence[Floats]) -> list[int]:
    """Those that stay level or wander, beside others that run steadily over a decade."""
    known = [values[values > 0] for values in curves]
    spans = [values.max() / values.min() if len(values) > 2 else np.nan for values in known]
    is_steady = [len(set(np.sign(np.diff(values))) - {0}) == 1 for values in known]
    if not any(span > 10 and steady for span, steady in zip(spans, is_steady, strict=True)):
        return []
    return [at for at, span in enumerate(spans) if span < 10 and not is_steady[at]]
