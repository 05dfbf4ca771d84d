"""IN-CORE fragility sets. Their formulas are matched against patterns, and never evaluated."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fragui.core.checks import InputError, finite
from fragui.core.damage_states import DamageStates
from fragui.core.fragility import Fragility
from fragui.core.measures import GROUND_DEFORMATION, canonical_measure
from fragui.formats.documents import load_json
from fragui.formats.fragility.patching import encoded_like
from fragui.formats.fragility.reading import (
    Reading,
    Skipped,
    Written,
    is_new,
    not_fragility,
    written_number,
)
from fragui.formats.source import Source

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = rf"{_NUMBER}|\({_NUMBER}\)|\(\({_NUMBER}\)\)"
_LOG = r"(?:math\.|numpy\.|np\.)?log"
_DEMAND = r"(?P<demand>[A-Za-z_]\w*)"
_SCORES = (
    rf"\({_LOG}\({_DEMAND}\)(?P<sign>[-+])(?P<log_median>{_VALUE})\)",
    rf"\({_LOG}\({_DEMAND}\)-(?P<open>\()?{_LOG}\((?P<median>{_VALUE})\)(?(open)\))\)",
    rf"(?P<open>\()?{_LOG}\({_DEMAND}/(?P<median>{_VALUE})\)(?(open)\))",
)
_FORMULAS = [
    re.compile(
        rf"(?:scipy\.)?(?:stats\.)?norm\.cdf\((?P<outer>\()?{score}/(?P<beta>{_VALUE})(?(outer)\))\)"
    )
    for score in _SCORES
]
_LONGEST_FORMULA = 300


@dataclass(frozen=True)
class _Curve:
    """A curve, and how its file words it. Only a formula names the demand."""

    fragility: Fragility
    in_logarithms: bool
    demand: str | None = None


def read(source: Source) -> Reading:
    sets = _sets(load_json(source))
    if not sets:
        raise not_fragility(source.name, 'JSON without IN-CORE\'s "fragilityCurves"')
    stem = source.name.rpartition(".")[0] or "Model"
    curves, models, skipped = {}, [], []
    for position, entry in enumerate(sets):
        labels = (_member(entry, key) for key in ("id", "legacyId", "description"))
        name = str(next(filter(None, labels), f"{stem} {position + 1}" if position else stem))
        try:
            found = [_curve(entry, curve) for curve in _listed(_member(entry, "fragilityCurves"))]
            models.append(DamageStates([curve.fragility for curve in found], id=name))
            curves[position] = found
        except InputError as problem:
            skipped.append(Skipped(name, str(problem)))
    return Reading(
        "IN-CORE JSON",
        models,
        partial(_rewrite, source, curves),
        skipped=skipped,
        notices=source.notices,
        extras="authors, references and building periods",
    )


def _key(entry: Any, name: str) -> str | None:
    keys = entry if isinstance(entry, dict) else ()
    return next((key for key in keys if key.strip().lower() == name.lower()), None)


def _member(entry: Any, *names: str) -> Any:
    """The first of these members that has a value, in any letter case."""
    values = (entry[key] for name in names if (key := _key(entry, name)))
    return next((value for value in values if value is not None), None)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _sets(document: Any) -> list[dict[str, Any]]:
    """One set, or those in a list or under any keys, as the service's answers have them."""
    if _key(document, "fragilityCurves"):
        return [document]
    children = document.values() if isinstance(document, dict) else _listed(document)
    return [found for child in children if isinstance(child, dict | list) for found in _sets(child)]


def _curve(entry: dict[str, Any], curve: Any) -> _Curve:
    described = _member(_member(curve, "returnType"), "description")
    name = str(described or _member(curve, "description") or "").strip()
    what = f"its curve {name!r}" if name else "a curve"
    if _key(curve, "alpha") or not _key(curve, "rules"):
        demand, (centre, beta, in_logarithms) = None, _legacy_numbers(curve, what)
    else:
        demand, centre, beta, in_logarithms = _formula_numbers(curve, what)
    measure, unit = _demand(entry, demand, what)
    if in_logarithms and abs(centre) > 100:
        raise InputError(f"{what} gives ln(median) = {centre:g}, which no real median has.")
    median = math.exp(centre) if in_logarithms else centre
    return _Curve(
        Fragility(median, beta, measure=measure, unit=unit, name=name), in_logarithms, demand
    )


def _legacy_numbers(curve: Any, what: str) -> tuple[float, float, bool]:
    kind, alpha = str(_member(curve, "alphaType")).strip().lower(), _member(curve, "alpha")
    if kind not in ("median", "lambda") or isinstance(alpha, list):
        raise InputError(
            f"{what} is a {_member(curve, 'className') or 'kind of curve'} without a single "
            'lognormal, given by "alpha", "beta" and an "alphaType" of median or lambda.'
        )
    return finite(alpha, "alpha"), finite(_member(curve, "beta"), "beta"), kind == "lambda"


def _formula_numbers(curve: Any, what: str) -> tuple[str, float, float, bool]:
    rules = _listed(_member(curve, "rules"))
    if len(rules) != 1:
        raise InputError(f"{what} has {len(rules)} rules, so it is no single lognormal curve.")
    formula = str(_member(rules[0], "expression"))
    squeezed = re.sub(r"\s", "", formula)[:_LONGEST_FORMULA]
    match = next(filter(None, (pattern.fullmatch(squeezed) for pattern in _FORMULAS)), None)
    if match is None:
        raise InputError(
            f"the formula of {what}, {formula[:80]!r}, is not a lognormal curve with plain "
            "numbers, norm.cdf((log(x) - a)/b). Formulas are matched, never evaluated."
        )
    parts = match.groupdict()
    for condition in _listed(_member(rules[0], "condition")):
        if not re.fullmatch(rf"\s*{parts['demand']}\s*>=?\s*0(\.0*)?\s*", str(condition)):
            raise InputError(f"{what} holds only if {str(condition)[:80]!r}.")
    in_logarithms = "log_median" in parts
    centre = float(parts["log_median" if in_logarithms else "median"].strip("()"))
    sign = -1 if parts.get("sign") == "+" else 1
    return parts["demand"], sign * centre, float(parts["beta"].strip("()")), in_logarithms


def _demand(entry: Any, variable: str | None, what: str) -> tuple[str | None, str | None]:
    """The measure and unit that a formula's variable stands for."""
    types = [str(name) for name in _listed(_member(entry, "demandTypes", "demandType"))]
    units = [str(name) for name in _listed(_member(entry, "demandUnits", "demandUnit")) if name]
    parameters = _listed(_member(entry, "curveParameters", "fragilityCurveParameters"))
    own = next((p for p in parameters if variable and _member(p, "name") == variable), None)
    names = {str(name).lower() for name in (variable, _member(own, "fullName"))}
    matches = [position for position, name in enumerate(types) if name.lower() in names]
    # A parameter with a default value is a property of the building, such as its period.
    if not matches and (len(types) > 1 or _member(own, "expression") is not None):
        raise InputError(f"{what} is not a function of one of the demand types alone.")
    position = matches[0] if matches else 0
    measure = types[position] if types else _member(own, "fullName") or variable
    unit = units[position] if position < len(units) else _member(own, "unit")
    if canonical_measure(str(measure)) == "PGD" and "peak" not in str(measure).lower():
        measure = GROUND_DEFORMATION
    return measure and str(measure), unit and str(unit)


def _rewrite(
    source: Source, originals: dict[int, list[_Curve]], models: Sequence[DamageStates]
) -> Written:
    document = load_json(source)
    sets, changed = _sets(document), False
    for (position, curves), model in zip(originals.items(), models, strict=True):
        entries = _listed(_member(sets[position], "fragilityCurves"))
        for entry, old, new in zip(entries, curves, model, strict=True):
            if is_new(new, old.fragility):
                _put(entry, old, new)
                changed = True
    if not changed:
        return Written(source.data)
    text = source.text
    indent = re.search(r"\n([ \t]+)\S", text)
    dumped = json.dumps(document, indent=indent and indent[1], ensure_ascii=text.isascii())
    dumped = dumped.replace("\n", "\r\n") if "\r\n" in text else dumped
    return encoded_like(source, (dumped + text[len(text.rstrip()) :]).encode(errors="replace"))


def _put(entry: dict[Any, Any], old: _Curve, new: Fragility) -> None:
    centre = written_number(math.log(new.median) if old.in_logarithms else new.median)
    beta = written_number(new.beta)
    if old.demand is None:
        entry.update({_key(entry, "alpha"): float(centre), _key(entry, "beta"): float(beta)})
        return
    (rule,) = _listed(_member(entry, "rules"))
    term = f"({centre})" if old.in_logarithms else f"math.log({centre})"
    formula = f"scipy.stats.norm.cdf((math.log({old.demand}) - {term})/({beta}))"
    rule[_key(rule, "expression")] = formula
