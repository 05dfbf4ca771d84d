"""A table of branches' weights, such as OpenQuake's export of its realizations."""

import re
from dataclasses import replace

import numpy as np

from fragui.core.checks import attempt
from fragui.core.labels import simplify
from fragui.formats.hazard.raw import RawCurves
from fragui.formats.hazard.site_rows import find_axes
from fragui.formats.hazard.sites import WEIGHT
from fragui.formats.hazard.statistics import statistic_in
from fragui.formats.headers import read_header
from fragui.formats.roles import plain_words
from fragui.formats.source import Source
from fragui.formats.tables.reader import read_tables

_NUMBERED = re.compile(r"(?:rlz|reali[sz]ation|branch)? ?0*(\d+)")
_WIDEST = 6
_REALIZATIONS = re.compile(rb'(?m)^"?(rlz_id|ordinal)"?[,;].*\bweight\b[^,;\n]*$')
_CURVES = re.compile(rb"<hazardCurves\b|\blat\b.*[,;]\W?poe-\d")


def _key(label: str) -> str:
    """
    >>> _key("rlz-003"), _key("03"), _key("b1~b2")
    ('3', '3', 'b1 b2')
    """
    return found[1] if (found := _NUMBERED.fullmatch(words := simplify(label))) else words


def read_weights(source: Source) -> dict[str, float] | None:
    """Return the weights by every name that a branch has, or None if this is no such table."""
    if source.kind in ("xml", "json") or not (
        tables := attempt(lambda: read_tables(source, head=True))
    ):
        return None
    header = tables[0].header
    named = [at for at, name in enumerate(header) if re.fullmatch(WEIGHT, plain_words(name))]
    if not named or len(header) > _WIDEST or find_axes(tables[0]):
        return None
    if any(read_header(name).is_telling for at, name in enumerate(header) if at not in named):
        return None
    table = read_tables(source)[0]
    weights = table.numbers(named[0]).tolist()
    names = [table.text(at) for at in reversed(range(table.width)) if at not in named]
    return {
        _key(name): weight
        for column in names
        if len(set(column)) == len(column)
        for name, weight in zip(column, weights, strict=True)
    }


def with_weights(part: RawCurves, weights: dict[str, float]) -> RawCurves:
    def of(name: str) -> float:
        return weights.get(_key(name), weights.get(_key(name.rpartition(", ")[2]), np.nan))

    return replace(part, weights=np.array([of(name) for name in part.names]))


def holds_realizations(source: Source) -> bool:
    return source.kind == "text" and bool(_REALIZATIONS.search(source.utf8[:2000]))


def is_engine_export(source: Source) -> bool:
    """Whether it is one of the files that OpenQuake writes for a hazard's curves and weights."""
    if source.kind not in ("text", "xml"):
        return False
    head = source.utf8[:20_000]
    return holds_realizations(source) or bool(_CURVES.search(head) or statistic_in(source.name))
