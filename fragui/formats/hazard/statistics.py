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
_NUMBER = r"(\d*[.,]\d+|\d+)"
_FRACTILE = [
    re.compile(pattern)
    for pattern in (
        rf"{_NUMBER} ?(?:th|st|nd|rd|%)?[ -]?(?:fractile|quantile|percentile|%ile|pct)",
        rf"(?:fractile|quantile|percentile)[ =:-]*{_NUMBER}(?: ?%)?",
        rf"{_NUMBER} ?(?:%|th\b|st\b|nd\b|rd\b)",
        # Q1 to Q3 would be quartiles.
        rf"\b[pq](?![1-4]\b)[ =]?{_NUMBER}\b",
        rf"^{_NUMBER}$",
    )
]
AS_UNCERTAINTY = "If they are one site's uncertainty, say what the curves are (--curves-are)."
SPREADS_LEFT_OUT = Caveat(
    "not-read",
    "The standard deviations across realisations are no hazard curves, and are not read.",
)


def is_spread(statistic: str | None) -> bool:
    return bool(_SPREAD.fullmatch(simplify(statistic or "")))


def statistic_in(file_name: str) -> str:
    """Return what OpenQuake's name for a file says of it; its old versions say so nowhere else."""
    found = re.match(
        r"hazard_curve-(std|max|rlz-\d+)|(quantile)_curve(-0\.\d+)?", file_name.lower()
    )
    return "".join(filter(None, found.groups())) if found else ""


def fractile_in(label: str) -> float | None:
    """Return the fractile that a curve's name states.

    >>> [fractile_in(label) for label in ("quantile-0.15", "Rate, 84th", "p05", "median", "Q1")]
    [0.15, 0.84, 0.05, 0.5, None]
    """
    text = label.lower().replace("_", " ")
    if not (found := next(filter(None, (mark.search(text) for mark in _FRACTILE)), None)):
        return 0.5 if re.search(r"\bmedian\b", text) else None
    number = float(found[1].replace(",", "."))
    is_percent = number >= 1 or re.search("%|percent", found[0])
    return float(f"{number / 100:.12g}") if is_percent else number


def is_mean(label: str) -> bool:
    return fractile_in(label) is None and bool({"mean", "average"} & set(simplify(label).split()))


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
            f"failure rate comes from the curve named 'mean'. {AS_UNCERTAINTY}"
        )
    else:
        text = f"These are the {listing(others)} curves, not the mean hazard."
        text += f" {AS_UNCERTAINTY}" * (len(others) > 1)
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
