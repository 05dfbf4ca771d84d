"""Curves that look like mean hazard but are not: quantiles, standard deviations and losses."""

import re
from dataclasses import replace

import numpy as np

from fragui.core.checks import listing
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.hazard.raw import NotHazardError
from fragui.formats.headers import read_header
from fragui.formats.source import Source
from fragui.formats.tables.table import Table

_SPREAD = re.compile(r"std|st ?dev|std dev|standard deviation|sigma|cov|variance")
_STATISTIC_COLUMNS = ("statistic", "stat", "agg", "kind")
_LOSS = re.compile(r"\b(loss|losses|costs?|fatalities)\b")
SPREADS_LEFT_OUT = Caveat(
    "not-read",
    "The standard deviations across realisations are no hazard curves, and are not read.",
)


def is_spread(statistic: str | None) -> bool:
    return bool(_SPREAD.fullmatch(simplify(statistic or "")))


def only_spreads(source: Source) -> NotHazardError:
    return NotHazardError(
        source.error(
            "this holds the standard deviation (std) across realisations, which is no rate of "
            "exceedance, but hazard curves are needed. Export the mean curves."
        )
    )


def not_the_mean(statistics: list[str]) -> tuple[Caveat, ...]:
    """Say what the curves stand for, unless all are the mean."""
    others = [repr(name) for name in dict.fromkeys(statistics) if simplify(name) != "mean"]
    if not others:
        return ()
    if any(simplify(name) == "mean" for name in statistics):
        text = (
            f"The curves for {listing(others)} count as sites here, and are named so. The mean "
            "failure rate comes from the curve named 'mean'."
        )
    else:
        text = f"These are the {listing(others)} curves, not the mean hazard."
    return (Caveat("not-mean-hazard", text),)


def hazard_rows(table: Table) -> Table:
    """Refuse a table of losses, and take the rows of standard deviations out of any other."""
    names = [simplify(name) for name in table.header]
    is_loss = any(map(_LOSS.search, names)) or "risk_investigation_time" in " ".join(table.preamble)
    if is_loss and not any(read_header(name).is_level for name in table.header):
        problem = "this holds losses or loss curves, but hazard curves of shaking are needed."
        raise NotHazardError(table.error(problem))
    for column in (at for at, name in enumerate(names) if name in _STATISTIC_COLUMNS):
        cells = table.text(column)
        spreads = {cell for cell in set(cells) if is_spread(cell)}
        kept = np.array([cell not in spreads for cell in cells])
        if not kept.any():
            raise only_spreads(table.source)
        told = (SPREADS_LEFT_OUT,) * bool(spreads)
        if names[column] != "kind":
            statistics = [cell for cell in dict.fromkeys(cells) if cell and cell not in spreads]
            told += not_the_mean(
                [f"quantile {s}" if s[0] in "0123456789." else s for s in statistics]
            )
        table = replace(table.take(kept), notices=(*table.notices, *told))
    return table
