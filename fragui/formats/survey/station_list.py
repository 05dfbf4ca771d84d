"""ShakeMap's stationlist.json."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from fragui.core.checks import InputError, counted, listing
from fragui.core.measures import unit_factor
from fragui.core.notices import Caveats
from fragui.formats.documents import load_json
from fragui.formats.headers import measure_in
from fragui.formats.source import Source
from fragui.survey.ground_motion.measures import unit_of

FELT = re.compile(r"macro.*|felt.*|dyfi|ciim|intensity|mmi|observed", re.I)
_MARK = re.compile(rb'"(channels|station_type|instrumentType|pgm_from_mmi)"')
_VERTICAL = re.compile(r".*(z|up?|ud\d?|dwn|ver\w*)|v", re.I)
_UNFLAGGED = ("", "0", "0.0", "none", "null", "false", "no", "ok", "good")


def is_station_list(source: Source) -> bool:
    return source.kind == "json" and bool(_MARK.search(source.utf8[:50_000]))


def is_flagged(flag: object) -> bool:
    return str(flag).strip().lower() not in _UNFLAGGED


class _Value(NamedTuple):
    """What a station gives for one measure. Unless its `kind` is flagged, it has a `log`."""

    kind: str
    log: float = math.nan
    sd: float = math.nan


class _Station(NamedTuple):
    name: str
    longitude: float
    latitude: float
    vs30: float
    is_felt: bool
    values: dict[str, _Value]


@dataclass(frozen=True)
class StationList:
    source: Source
    stations: list[_Station]

    @property
    def measures(self) -> list[str]:
        return sorted({measure for station in self.stations for measure in station.values})

    def summary(self) -> str:
        felt = sum(station.is_felt for station in self.stations)
        counts = (
            f"{counted(len(self.stations) - felt, 'station')} and {counted(felt, 'felt report')}"
        )
        return f"{counts}, with {listing(self.measures, 8) or 'no recordings'}"

    def frame(self, measure: str, notices: Caveats) -> pd.DataFrame:
        """Return a row for each station that gives this measure, indexed by its name."""
        if self.stations and measure not in self.measures:
            held = listing(self.measures, 8) or "nothing"
            raise self.source.error(f"it has recordings of {held}, but not {measure}.")
        rows, names = [], defaultdict(list)
        for station in self.stations:
            value = station.values.get(measure, _Value("none"))
            names[value.kind].append(station.name)
            if not math.isnan(value.log):
                rows.append((*station[:-1], math.exp(value.log), value.sd))
        self._account(names, measure, notices)
        columns = ["name", "longitude", "latitude", "vs30", "felt", "recorded", "recorded_sd"]
        return pd.DataFrame(rows, columns=columns).set_index("name")

    def _account(self, names: dict[str, list[str]], measure: str, notices: Caveats) -> None:
        def those(kind: str) -> str:
            return f"{len(names[kind]):,} ({listing(names[kind], 2)})"

        parts = {
            "both": f"the geometric mean of the horizontal components at {len(names['both']):,}",
            "one": f"the only usable one at {those('one')}",
            "larger": f"the larger horizontal, which is 10 to 20% higher, at {those('larger')}",
        }
        if used := [text for kind, text in parts.items() if names[kind]]:
            felt = " ShakeMap converts felt reports to the larger one." * bool(names["felt"])
            text = f"{self.source.name}: a station's {measure} is {listing(used)}.{felt}"
            notices.add("assumed-measure", text)
        reasons = {"flagged": "flagged", "none": f"without {measure}"}
        if left := [f"{why}, {those(kind)}" for kind, why in reasons.items() if names[kind]]:
            notices.add("not-read", f"{self.source.name}: left out: {'; '.join(left)}.")


def open_station_list(source: Source) -> StationList:
    source.refuse_choices("ShakeMap's station list")
    if "stations" not in source.memo:
        document = load_json(source)
        if not isinstance(document, dict) or not isinstance(document.get("features"), list):
            raise source.error("it has no features. Give ShakeMap's stationlist.json, or a table.")
        features = enumerate(document["features"], 1)
        source.memo["stations"] = [_located(source, feature, at) for at, feature in features]
    return StationList(source, source.memo["stations"])


def _located(source: Source, feature: Any, number: int) -> _Station:
    try:
        return _station(feature, number)
    except InputError as error:
        problem = str(error)
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        problem = "this is not a station with a point and its properties. Download the file again."
    raise source.error(problem, f"feature {number}")


def _station(feature: dict[str, Any], number: int) -> _Station:
    about = feature["properties"]
    east, north = map(float, feature["geometry"]["coordinates"][:2])
    kind = about.get("station_type") or about.get("network") or str(feature.get("id")).split(".")[0]
    is_felt = bool(FELT.fullmatch(str(kind)))
    channels = [
        (str(c.get("name")), c.get("amplitudes") or []) for c in about.get("channels") or ()
    ]
    if is_felt and about.get("pgm_from_mmi"):
        channels = [("", about["pgm_from_mmi"])]
    values = _from_channels(channels, is_felt)
    for measure in ("PGA", "PGV"):
        log = _log({"value": about.get(measure.lower())}, measure)
        if measure not in values and not math.isnan(log):
            values[measure] = _Value("felt" if is_felt else "larger", log)
    if is_flagged(about.get("flag")) or (is_felt and is_flagged(about.get("intensity_flag"))):
        values = dict.fromkeys(values, _Value("flagged"))
    name = str(feature.get("id") or about.get("code") or f"number {number}")[:40]
    return _Station(name, east, north, _number(about.get("vs30")), is_felt, values)


def _from_channels(channels: list[tuple[str, Any]], is_felt: bool) -> dict[str, _Value]:
    """A channel that is listed twice, as HNE and --.HNE, counts once."""
    logs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    sds = defaultdict(list)
    values: dict[str, _Value] = {}
    for name, amplitudes in channels:
        direction = name.rpartition(".")[2]
        for amplitude in amplitudes:
            measure = measure_in(str(amplitude.get("name")))
            if not measure or not unit_of(measure):
                continue
            values.setdefault(measure, _Value("none"))
            if _VERTICAL.fullmatch(direction) and not is_felt:
                continue
            if is_flagged(amplitude.get("flag")):
                values[measure] = _Value("flagged")
            elif not math.isnan(log := _log(amplitude, measure)):
                # HNE and HHE are two instruments' readings of one direction.
                key = direction[2] if re.fullmatch(r"[A-Za-z]{2}\w", direction) else direction
                logs[measure][key].append(log)
                sds[measure].append(_number(amplitude.get("ln_sigma")))
    for measure, directions in logs.items():
        kind = "felt" if is_felt else "both" if len(directions) > 1 else "one"
        values[measure] = _Value(kind, fmean(map(fmean, directions.values())), fmean(sds[measure]))
    return values


def _log(amplitude: dict[str, Any], measure: str) -> float:
    """Return the logarithm of an amplitude in the measure's own unit, or NaN."""
    value = _number(amplitude.get("value"))
    unit = str(amplitude.get("units") or ("cm/s" if measure == "PGV" else "%g"))
    if logged := re.fullmatch(r"ln\((.*)\)", unit):
        return value + math.log(unit_factor(logged[1], unit_of(measure)))
    return math.log(value * unit_factor(unit, unit_of(measure))) if value > 0 else math.nan


def _number(value: Any) -> float:
    """ShakeMap writes a missing number as null, "null" or "nan"."""
    try:
        return number if math.isfinite(number := float(value)) else math.nan
    except (TypeError, ValueError):
        return math.nan
