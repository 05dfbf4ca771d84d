"""The .out3 files of Abrahamson's HAZ45: a block for each site and period, a row for each source.

The row `Wt_Total_Events/yr` is the curve. Those below it are its probability, and the mean
magnitude, distance and epsilon.
"""

import re

from fragui.core.notices import Caveat
from fragui.formats.hazard.listings.curves import Printed, error_at, gathered, numbers_in
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.quantities import RATES
from fragui.formats.source import Source

NAME = "HAZ45 .out3"
MARK = re.compile(r"(?s)Attenuation:[^\n]*\n[^\n]*nAmp")
_OPENING = re.compile(r"COORDINATES:(?P<site>.*)|Attenuation:(?P<period>.*)")
_BLOCK = re.compile(
    r"(?s)\s*(?P<count>\d+)\s+nAmp\s+AMP:[^\d.]*(?P<levels>[-+.\deE\s]+)"
    r".*?Wt_Total_Events/yr(?P<rates>[-+.\deE\s]+)"
)
_TOTALS = Caveat("not-read", "The total curves were read, and not those of the single sources.")


def read(source: Source) -> FoundCurves:
    text, curves = source.text, []
    place: list[float] = []
    openings = list(_OPENING.finditer(text))
    for opening, end in zip(openings, [*(o.start() for o in openings[1:]), len(text)], strict=True):
        if opening["site"] is not None:
            place = numbers_in(opening["site"])[:2]
            continue
        block, period = _BLOCK.match(text, opening.end(), end), numbers_in(opening["period"])[1:]
        count = int(block["count"]) if block else 0
        # Two weights and a distance come before the rates.
        levels, rates = (numbers_in(block[part]) if block else [] for part in ("levels", "rates"))
        if not period or not count or len(levels) < count or len(rates) != count + 3:
            raise error_at(source, opening.start(), "this block lacks its period, levels or total.")
        curves.append(Printed("", place, period[0], levels[:count], rates[3:]))
    return FoundCurves(NAME, gathered(curves, RATES), (_TOTALS,))
