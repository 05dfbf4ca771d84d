"""The text that OpenSHA's hazard curve application exports: settings, then `X, Y Data:`."""

import re
from dataclasses import replace

from fragui.formats.hazard.listings.curves import Printed, error_at, gathered, numbers_in
from fragui.formats.hazard.raw import FoundCurves, NotHazardError
from fragui.formats.hazard.statistics import not_the_mean
from fragui.formats.quantities import Quantity
from fragui.formats.source import Source

NAME = "OpenSHA text"
MARK = re.compile(r"(?is)\bIMT *=.*X, ?Y Data:")
_DATA = re.compile(r"(?i)X, ?Y Data:((?:\s*[-+.\d]\S*[ \t,]+[-+.\d]\S*[ \t]*(?=[\r\n]|\Z))*)")
_SETTING = re.compile(r"(?:^|[;\n>:])\s*([A-Za-z][\w ]*?) *= *([^;\r\n<]+)")


def read(source: Source) -> FoundCurves:
    text, parts, statistics, start = source.text, [], [], 0
    settings: dict[str, str] = {}  # The curves of a list share those that stand above the first.
    for data in _DATA.finditer(text):
        about, start = text[start : data.start()], data.end()
        settings |= {key.lower(): value.strip() for key, value in _SETTING.findall(about)}
        kind = settings.get("cacluation type") or settings.get("calculation type")  # sic
        if "map type" in settings or (kind or "").lower() == "deterministic":
            problem = "this is OpenSHA's spectrum or scenario, but hazard curves are needed."
            raise NotHazardError(source.error(problem))
        numbers, measure = numbers_in(data[1]), settings.get("imt", "")
        count = re.findall(r"(?i)Num Points: *(\d+)", about)
        period = numbers_in(settings.get("sa period", "")) if measure.upper() == "SA" else [measure]
        if len(numbers) < 4 or not period or (count and 2 * int(count[-1]) != len(numbers)):
            raise error_at(source, data.start(), "this curve lacks its period or some points.")
        name = "".join(re.findall(r"(?im)^ *Name:(.*)", about)[-1:]).strip()
        statistics += re.findall(r"(?i)[\d.]+ fractile|\bmean$", name)
        place = numbers_in(f"{settings.get('longitude', '')} {settings.get('latitude', '')}")
        years = numbers_in(settings.get("duration", ""))
        is_years = years and not re.search("(?i)day|month|hour", settings["duration"])
        quantity = Quantity("probability", (years[0] or None) if is_years else None)
        curve = Printed(name, place, period[0], numbers[::2], numbers[1::2])
        parts += [replace(part, ranks=None) for part in gathered([curve], quantity)]
    return FoundCurves(NAME, parts, not_the_mean(statistics))
