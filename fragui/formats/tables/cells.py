"""What one cell of a table means: a number, a missing value or text."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from fragui.core.measures import is_known_unit

EMPTY, MISSING, NUMBER, TEXT = " ", "?", "0", "a"

_MISSING_WORDS = frozenset(
    {"nan", "na", "n/a", "n.a.", "null", "-", "--", "\u2013", "\u2014", "#n/a", "#div/0!"}
    | {"#value!", "#ref!", "#num!", "#name?", "#null!", "inf", "-inf", "infinity", "-infinity"}
)
#: What stands in place of the response of a run that has none.
COLLAPSE_WORDS = frozenset(
    {"collapse", "collapsed", "col", "c", "fail", "failed", "failure", "diverged", "unstable"}
    | {"nonconverged", "non-converged", "not converged", "dnc", "dnf", "+inf", "∞", "1.#inf"}
)
# Fortran writes its exponents with a D.
_NUMBER = re.compile(
    r"[-+]?(\d+([.,]\d*)?|[.,]\d+|\d{1,3}(,\d{3})+(\.\d+)?|\d{1,3}(\.\d{3})+(,\d+)?)"
    r"([eE][-+]?\d+|[dD][-+]\d+)? ?%?",
    re.ASCII,
)
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([\u00a0\u202f\u2009']\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s?([^\d\s].{0,10})")
_OTHER_UNITS = ("kpa", "mpa", "psi", "ksi", "kn", "knm", "kips", "deg", "knots")
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\u200b\ufeff]")


def clean(cell: str) -> str:
    """Trim a cell, and drop what cannot be seen in it or only shields it from a spreadsheet."""
    if cell.startswith(("'=", "'+", "'-", "'@")):
        cell = cell[1:]
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", _CONTROLS.sub("", cell)).strip()


def plain_lines(text: str) -> str:
    """Text with one kind of line end and of space, and nothing that cannot be seen."""
    return _CONTROLS.sub("", re.sub("\r\n?", "\n", text)).replace("\u00a0", " ")


@lru_cache(maxsize=1 << 16)
def cell_type(cell: str) -> str:
    """Classify a cleaned cell as EMPTY, MISSING, NUMBER or TEXT."""
    if not cell:
        return EMPTY
    if _NUMBER.fullmatch(_plain(cell)):
        return NUMBER
    return MISSING if cell.lower() in _MISSING_WORDS else TEXT


def is_blank(cell: str) -> bool:
    return cell_type(cell) in (EMPTY, MISSING)


def number_and_unit(cell: str) -> tuple[str, str] | None:
    """Split a cell such as `0.2 g`, if its unit is a known one."""
    match = _WITH_UNIT.fullmatch(cell)
    # 2M and 3G are more likely labels.
    if not match or cell_type(match[1]) != NUMBER or match[2] in ("%", "M", "G"):
        return None
    is_unit = is_known_unit(match[2]) or match[2].lower() in _OTHER_UNITS
    return (match[1], match[2]) if is_unit else None


@dataclass(frozen=True)
class NumberStyle:
    """The decimal marks that a table's numbers show beyond doubt."""

    marks: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "NumberStyle":
        """Learn the style from cleaned cells of any type."""
        marks = {""}
        for cell in cells:
            if ("." not in marks or "," in cell or not cell.isascii()) and cell_type(
                cell
            ) == NUMBER:
                number = _plain(cell)
                marks.add("" if _EITHER_WAY.fullmatch(number) else _decimal_mark(number))
        return cls(frozenset(marks - {""}))

    @property
    def decimal_comma(self) -> bool:
        """Whether the comma is the only decimal mark."""
        return self.marks == {","}

    def parse(self, cell: str) -> float:
        """Return a cell's number, with 10% as 0.1. A ValueError says why there is none."""
        number = _plain(cell)
        if not _NUMBER.fullmatch(number):
            shown = cell if len(cell) <= 40 else cell[:40] + "…"
            raise ValueError(f"{shown!r} is not a number" if cell else "the cell is empty")
        mark = self._resolve(number) if _EITHER_WAY.fullmatch(number) else _decimal_mark(number)
        digits = number.rstrip("% ").lower().replace("d", "e")
        for grouping in {".", ","} - {mark}:
            digits = digits.replace(grouping, "")
        value = float(digits.replace(",", "."))
        if abs(value) == float("inf"):
            raise ValueError(f"{cell[:40]!r} is too large a number")
        return value / 100 if number.endswith("%") else value

    def _resolve(self, number: str) -> str:
        """Decide whether the mark in 2,475 or 2.475 is a decimal one."""
        if "." in number and not self.decimal_comma:
            return "."
        if "," in number and len(self.marks) == 1:
            return next(iter(self.marks))
        whole, decimal = re.sub("[.,]", "", number), number.replace(",", ".")
        raise ValueError(
            f"{number!r} could mean {whole} or {decimal}, as the table's decimal mark is unclear"
        )


def _plain(cell: str) -> str:
    if cell.isascii() and "'" not in cell:
        return cell
    if _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub(r"[\s']", "", cell)
    # Only full-width forms are folded: NFKC would also turn 10² into 102.
    narrow = "".join(chr(ord(c) - 0xFEE0) if "\uff01" <= c <= "\uff5e" else c for c in cell)
    return narrow.replace("\u2212", "-").replace("\u2013", "-").replace("\u00a0", " ")


def _decimal_mark(number: str) -> str:
    last = max(number.rfind("."), number.rfind(","))
    return number[last] if last >= 0 and number.count(number[last]) == 1 else ""


def filled(cells: Iterable[str]) -> list[str]:
    """Let an empty cell repeat the one before it, as merged cells do."""
    last = ""
    return [last := cell or last for cell in cells]
