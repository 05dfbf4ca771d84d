"""The .gra files of R-CRISIS: for each site and period, levels beside a column for each time frame.

The file names neither the unit, which is the study's own, nor the lengths of the time frames.
"""

import re

from fragui.core.notices import Caveat
from fragui.formats.hazard.listings.curves import Printed, error_at, gathered, numbers_in
from fragui.formats.hazard.raw import FoundCurves
from fragui.formats.quantities import RATES, Quantity
from fragui.formats.source import Source

NAME = "R-CRISIS .gra"
MARK = re.compile(r"(?im)^\s*Site:[^\n]*\n\s*Intensity +\d+ +T *=")
_OPENING = re.compile(r"(?im)^[ \t]*(?:Site:(?P<site>.*)|Intensity +\d+ +T *=(?P<period>.*))$")
_ROW = re.compile(r"(?m)^[ \t]*[-+.\d].*$")


def read(source: Source) -> FoundCurves:
    text = source.text
    stated = re.search(r"(?i)Hazard measure:(.*)", text[:5000])
    words = re.sub(r"\W", "", stated[1].lower()) if stated else ""
    quantity = (
        RATES if "rate" in words else Quantity("probability" if "prob" in words else "unknown")
    )
    curves, site, frames = [], "", 1
    openings = list(_OPENING.finditer(text))
    for opening, end in zip(openings, [*(o.start() for o in openings[1:]), len(text)], strict=True):
        if opening["site"] is not None:
            site = opening["site"]
            continue
        rows = [numbers_in(row) for row in _ROW.findall(text, opening.end(), end)]
        place, period = numbers_in(site)[:2], numbers_in(opening["period"])
        is_even = len(rows) > 1 and len(rows[0]) > 1 and len(set(map(len, rows))) == 1
        if not is_even or len(place) < 2 or not period:
            raise error_at(source, opening.start(), "this curve lacks its site, period or points.")
        levels, values, *others = zip(*rows, strict=True)
        frames = max(frames, 1 + sum(other != values for other in others))
        if words.startswith("non"):
            values = tuple(1 - value for value in values)
        # A site of a list has its name after its coordinates, and then again.
        name = site.split()[2:]
        name = name[: len(name) // 2] if name[: len(name) // 2] == name[len(name) // 2 :] else name
        curves.append(Printed(" ".join(name), place, period[0], levels, values))
    several = Caveat("not-read", f"Of {frames} time frames that differ, only the first was read.")
    return FoundCurves(NAME, gathered(curves, quantity, in_g=False), (several,) * (frames > 1))
