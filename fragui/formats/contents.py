"""What the cells of a column are, whatever its name says."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice

import numpy as np

from fragui.core.checks import Floats, InputError, listing
from fragui.core.labels import simplify, state_rank
from fragui.core.measures import is_known_unit
from fragui.core.notices import Caveat
from fragui.formats.headers import read_header
from fragui.formats.tables.cells import NUMBER, cell_type
from fragui.formats.tables.table import Table

_SAMPLE = 1000
_LOGNORMAL = re.compile(r"(log ?n(orm(al)?)?|ln|lognormale?) ?(cdf|dist\w*)?")
_DISTRIBUTIONS = re.compile(
    r"(truncated )?(log ?)?(norm(al)?|gauss\w*|weibull|logistic|logit|gamma|uniform|exponential"
    r"|gumbel|triangular|multilinear|discrete|empirical|deterministic|tabular) ?(cdf|dist\w*)?"
)
# "Yield displacement" and "Large drift" are states, so not any word may go before the quantity.
_DEMAND = re.compile(
    r"((peak|max\w*|floor|roof|top|(inter ?)?store?y|ground|permanent|residual|link|beam"
    r"|chord|joint|column|pier|plastic|effective|spectral|absolute|relative|lateral"
    r"|flow|water|wind) )*"
    r"(drift( ratio)?|rotation( angle)?|acceleration|velocity|displacement|deformation|depth|speed)"
    r"|pf[av]|m?i?s?dr|pid|s[adv]( t\w*)?( [\d ]+s?)?"
)
_AFTER_GRADE = re.compile(r"\s*[(\[:;,=]|\s[-\u2013\u2014/]\s|\.\s")


def is_lognormal(cell: str) -> bool:
    return bool(_LOGNORMAL.fullmatch(simplify(cell)))


def is_distribution(cell: str) -> bool:
    return is_lognormal(cell) or bool(_DISTRIBUTIONS.fullmatch(simplify(cell)))


def is_unit(cell: str) -> bool:
    """Short capitals, such as M and IN, are more likely labels."""
    return is_known_unit(cell.strip("()[]")) and not (len(cell) < 3 and cell.isupper())


def is_ground_motion(cell: str) -> bool:
    header = read_header(cell, any_unit=False)
    return bool(header.measure) and not re.search(r"[^\W\d_]{2}", header.rest)


def is_measure(cell: str) -> bool:
    return is_ground_motion(cell) or bool(_DEMAND.fullmatch(simplify(read_header(cell).rest)))


def share_of(table: Table, column: int, test: Callable[[str], object]) -> float:
    """The share of a column's different words that pass a test. It is 0 for numbers."""
    cells = [] if table.is_numeric(column) else table.distinct(column, _SAMPLE)[:50]
    return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0.0


@lru_cache(maxsize=1024)
def grade_in(cell: str) -> str:
    """Return the damage state that a cell begins with, without any remark after it.

    >>> [grade_in(cell) for cell in ("Heavy (walls split)", "D2 - cracks", "Slight cracking")]
    ['Heavy', 'D2', 'Slight']
    """
    head = _AFTER_GRADE.split(cell, maxsplit=1)[0]
    if state_rank(cell) is not None or state_rank(head) is not None:
        return cell if state_rank(cell) is not None else head
    if head.isdecimal() and head != cell:
        return f"DS{head}"
    words = head.split()
    for length in (2, 1):
        grade, remark = " ".join(words[:length]), words[length:]
        # "Moderate to heavy" and "No collapse" are not what they begin with.
        names_another = any(state_rank(word) is not None for word in remark)
        is_negation = grade.lower() == "no" and "damage" not in map(str.lower, remark)
        if state_rank(grade) is not None and not names_another and not is_negation:
            return grade
    return cell


def lookalikes(names: Iterable[str], what: str) -> list[Caveat]:
    """Say where a slip of the keyboard may have split one group in two."""
    alike: dict[str, list[str]] = {}
    for name in dict.fromkeys(islice(names, 20_000)):
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        alike.setdefault("".join(key.split()), []).append(repr(name))
    return [
        Caveat(
            "doubtful-input",
            f"{listing(group)} are {what}. If they are one, merge them (--label OLD=NEW).",
        )
        for group in alike.values()
        if len(group) > 1
    ]


def known_numbers(table: Table, column: int) -> Floats:
    """Return the numbers among a column's cells, to guess by. Reading it later is strict."""
    cells = table.columns[column]
    if cells.dtype == object:
        try:
            cells = table.numbers(column, allow_missing=True)
        except InputError:
            cells = table.take(np.array([cell_type(c) == NUMBER for c in cells])).numbers(column)
    return np.asarray(cells[np.isfinite(cells)], dtype=float)
