"""Writing NRML 0.5, in the structure that OpenQuake's reader asks for."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import DamageStates, in_unit
from fragui.core.labels import are_unnamed, same_states
from fragui.core.measures import customary_unit
from fragui.core.notices import Caveats
from fragui.core.tabulated import TabulatedFragility
from fragui.formats.fragility.nrml import limit_below_range, moments
from fragui.formats.fragility.reading import Written, distinct, require_measure, written_number

NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
KNOWN_MEASURE = re.compile(
    r"PG[AVD]|MMI|JMA|IA|CAV|RSD\d*|ASH|LAVA|LAHAR|PYRO|Disp|LS[DE]|PGDMax|PGDGeomMean|AvgSA"
    r"|(SA|AvgSA|Sa_avg[23]|FIV3|SDi|EAS|FAS|DRVT)\([\d.,]+\)"
)
_LONGEST_NAME = 70
_TOP_PROBABILITY = 0.9999
# All weaker shaking keeps this probability, and it is common: 0.01% would add up to 13% to a rate.
_BOTTOM_PROBABILITY = 1e-9


def write(models: Sequence[DamageStates]) -> Written:
    require_measure(models, "NRML")
    notices = Caveats()
    models = _for_one_file(models, notices)
    states = distinct([_state_name(name) for name in _common_states(models)])
    renamed = dict.fromkeys(
        f"{old} is written as {new}"
        for model in models
        for old, new in zip(model.names, states, strict=True)
        if old != new
    )
    if renamed:
        text = f"NRML has one list of states, without spaces, so {listing(list(renamed), 8)}."
        notices.add("written-differently", text)
    root = Element("nrml", xmlns=NAMESPACE)
    container = SubElement(
        root, "fragilityModel", id="fragility", assetCategory="buildings", lossCategory="structural"
    )
    SubElement(container, "description").text = "Fragility model written by fragui"
    SubElement(container, "limitStates").text = " ".join(states)
    for name, model in zip(openquake_ids(models, notices), models, strict=True):
        container.append(
            _function(name, in_unit(model, openquake_unit(model, notices)), states, notices)
        )
    notices.add(
        "written-differently",
        "The NRML model is for structural damage; for another, edit its lossCategory.",
    )
    indent(root)
    return Written(tostring(root, "UTF-8", xml_declaration=True) + b"\n", tuple(notices))


def _for_one_file(models: Sequence[DamageStates], notices: Caveats) -> list[DamageStates]:
    """OpenQuake refuses a whole file for one unknown measure, and has one list of states."""
    kept = [model for model in models if KNOWN_MEASURE.fullmatch(model.measure or "")]
    unknown = [model for model in models if not KNOWN_MEASURE.fullmatch(model.measure or "")]
    measures = listing(list(dict.fromkeys(str(model.measure) for model in unknown)))
    if not kept:
        kept = unknown
        notices.add(
            "differs-elsewhere",
            f"OpenQuake has no measure {measures}, and will not read this file as it is.",
        )
    elif unknown:
        notices.add("not-written", f"{_not_written(unknown)} OpenQuake has no measure {measures}.")
    states = _common_states(kept)
    shares = [same_states(model.names, states) for model in kept]
    if others := [model for model, same in zip(kept, shares, strict=True) if not same]:
        notices.add(
            "not-written",
            f"{_not_written(others)} All models of an NRML file have the same states, here "
            f"{listing(states, 8)}, but {others[0].id or 'the first'} has "
            f"{listing(others[0].names, 8)}. Convert the others by themselves (--id).",
        )
    return [model for model, same in zip(kept, shares, strict=True) if same]


def _common_states(models: Sequence[DamageStates]) -> tuple[str, ...]:
    """The most common names among the most common number of states. Words beat numbers."""
    count = Counter(map(len, models)).most_common(1)[0][0]
    lists = Counter(model.names for model in models if len(model) == count)
    return max(lists, key=lambda names: (not are_unnamed(names), lists[names]))


def _not_written(models: list[DamageStates]) -> str:
    return f"Not written, {len(models):,} in all: {listing([model.id for model in models])}."


def _state_name(name: str) -> str:
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[^\w:-]+", "_", plain, flags=re.ASCII).strip("_")[:_LONGEST_NAME] or "DS"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def openquake_ids(models: Sequence[Any], notices: Caveats, *, by_measure: bool = True) -> list[str]:
    """OpenQuake tells fragilities apart by id and measure, and allows no quotes or # in an id."""
    ids = [re.sub("[#'\"]", "_", printable(model.id)).strip() or "model" for model in models]
    if len(set(zip(ids, (by_measure and model.measure for model in models), strict=True))) < len(
        ids
    ):
        ids = list(distinct(ids))
    if changed := [new for m, new in zip(models, ids, strict=True) if m.id not in ("", new)]:
        notices.add(
            "written-differently",
            f"Ids that OpenQuake would refuse were changed to {listing(changed)}.",
        )
    return ids


def openquake_unit(model: Any, notices: Caveats) -> str | None:
    """Return the unit in which OpenQuake reads a model, and note what that changes."""
    unit = customary_unit(model.measure)
    notices += [notice for notice in model.notices if notice.code == "differs-elsewhere"]
    if unit and not model.unit:
        notices.add(
            "assumed-unit",
            f"{model.measure} has no stated unit; OpenQuake will take it to be {unit}.",
        )
    elif unit and unit != model.unit:
        notices.add(
            "converted-unit",
            f"{model.measure} was converted from {model.unit} to OpenQuake's {unit}.",
        )
    elif model.unit and not unit:
        notices.add(
            "differs-elsewhere", f"NRML has no place for the unit of {model.measure}, {model.unit}."
        )
    return unit


def _function(name: str, model: DamageStates, states: Sequence[str], notices: Caveats) -> Element:
    tables = [curve for curve in model if isinstance(curve, TabulatedFragility)]
    function = Element("fragilityFunction", id=name)
    levels = SubElement(function, "imls", imt=printable(str(model.measure)))
    if len(tables) == len(model):
        tables = _on_common_levels(tables)
        function.set("format", "discrete")
        # Without a limit, OpenQuake would draw a line from the first level down to zero.
        limit = tables[0].no_damage_limit
        if limit := tables[0].levels[0] if limit is None else limit:
            levels.set("noDamageLimit", written_number(limit))
        levels.text = listed_numbers(tables[0].levels)
        for state, table in zip(states, tables, strict=True):
            SubElement(function, "poes", ls=state).text = listed_numbers(table.probabilities)
        return function
    fitted = replace(model, notices=()).to_lognormal()
    notices += [notice.prefixed(f"{name}: ") for notice in fitted.notices]
    function.attrib.update(format="continuous", shape="logncdf")
    levels.attrib.update(_limits(fitted, notices))
    for state, curve in zip(states, fitted, strict=True):
        mean, deviation = map(written_number, moments(curve.lognormal))
        SubElement(function, "params", ls=state, mean=mean, stddev=deviation)
    return function


def listed_numbers(values: Iterable[float]) -> str:
    return " ".join(map(written_number, values))


def _on_common_levels(tables: list[TabulatedFragility]) -> list[TabulatedFragility]:
    """The same curves, exactly, on the levels of them all."""
    if len({(table.levels.tobytes(), table.no_damage_limit) for table in tables}) == 1:
        return tables
    corners = [table.corners() for table in tables]
    before_jumps = [levels[0] * (1 - 1e-9) for levels, values in corners if values[0]]
    common = np.concatenate([before_jumps, *(levels for levels, _ in corners)])
    common = np.unique(common)
    common = common[np.r_[np.diff(common) > 1e-10 * common[1:], True]]
    return [TabulatedFragility(common, table.probability(common)) for table in tables]


def _limits(model: DamageStates, notices: Caveats) -> dict[str, str]:
    curves = [curve.lognormal for curve in model]
    limits = {curve.bounds for curve in curves}
    if len(limits) > 1:
        raise InputError(
            f"The states of {model.id or 'the model'} differ in their no-damage limit or range, "
            "and NRML has one of each for a model. Make them agree, or write a plain table."
        )
    ((no_damage, lowest, highest),) = limits
    if highest == math.inf:
        reach = max(
            2 * lowest, 2 * no_damage, *(curve.percentile(_TOP_PROBABILITY) for curve in curves)
        )
        highest = _rounded(reach, math.ceil)
        notices.add(
            "written-differently",
            "NRML needs a maxIML. It was put where every state has reached "
            f"{_TOP_PROBABILITY:.2%}.",
        )
    if not lowest:
        # OpenQuake spreads its levels from minIML up, and from 0 too few would fall on the curves.
        start = min(highest / 2, *(curve.percentile(_BOTTOM_PROBABILITY) for curve in curves))
        lowest, where = _rounded(start, math.floor), "where every state is below one in a billion"
        if lowest < no_damage < highest:
            lowest, where = no_damage, "at the no-damage limit"
        notices.add("written-differently", f"NRML needs a minIML. It was put {where}.")
    notices += limit_below_range(curves)
    values = {"noDamageLimit": no_damage or None, "minIML": lowest, "maxIML": highest}
    return {key: written_number(value) for key, value in values.items() if value is not None}


def _rounded(level: float, direction: Callable[[float], int]) -> float:
    """Round up or down to two figures."""
    step = 10.0 ** math.floor(math.log10(level) - 1)
    return direction(level / step) * step
