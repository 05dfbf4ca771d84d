"""Reading fragility models from any of the formats, recognised by content."""

import re
from dataclasses import replace
from functools import partial

from fragui.core.checks import counted, listing, located
from fragui.core.damage_states import DamageStates, in_unit
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, canonical_unit, same_measure, with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import ColumnChoices
from fragui.formats.fragility import incore, median_table, nrml, pelicun, probability_table
from fragui.formats.fragility.finding import fragility_table, own_format, refuse_others
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reading import Reading, about_skipped, not_fragility
from fragui.formats.hazard.reader import listing_format
from fragui.formats.questions import read_or_ask
from fragui.formats.source import Source, SourceLike, with_columns

_WITHOUT_PERIOD = re.compile(r"(sa|spectral acceleration)( t ?1?)?")
_OF_ANY_TABLE = ("sheet", "header_row", "transpose", "skip_rows", "labels")
_UNITLESS = ("MMI", "JMA", "EMS", "MSK", "MCS")


def read_fragility(
    source: SourceLike,
    *,
    measure: str | None = None,
    unit: str | None = None,
    columns: ColumnChoices | None = None,
) -> FragilityModels:
    """Read the fragility models of an NRML, pelicun, IN-CORE or FEMA P-58 file, or of a table.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame
        A path, an open file, bytes, a DataFrame, the text itself, or what `table_in` returns.
    measure, unit : str, optional
        For models whose file names none, or names Sa without a period.
    columns : dict, optional
        The roles of a table's columns, as in ``{"median": "Capacity", "beta": 4}``.

    Returns
    -------
    FragilityModels
        A `DamageStates` for each model, by id and by position. Its `notices` say what had to be
        assumed, and `skipped` lists the entries that give no curves.

    Examples
    --------
    >>> import fragui
    >>> models = fragui.read_fragility("id,state,median PGA (g),beta\\nwall,cracked,0.3,0.5\\n")
    >>> models["wall"]["cracked"]
    Fragility(median=0.3, beta=0.5, measure='PGA', unit='g', name='cracked')
    """
    read = partial(_read_models, measure=measure, unit=unit)
    return read_or_ask(with_columns(source, columns), read, models_summary)


def models_summary(models: FragilityModels) -> str:
    """What they are, in a line."""
    first = models[0]
    states = [
        f"{s.name} (median {with_unit(s.numbers['median'], s.unit)}, β {s.numbers['beta']:.3g})"
        if "median" in s.numbers
        else f"{s.name} ({len(s.numbers['levels'])} points)"
        for s in first
    ]
    on = f" on {first.measure}" if first.measure else ""
    return f"{counted(len(models), 'model')}: {first.id}{on} has {listing(states, 4)}"


def _read_models(source: Source, measure: str | None, unit: str | None) -> FragilityModels:
    reading = read_source(source)
    if not reading.models:
        if not reading.skipped:
            raise source.error("it holds no curves.")
        first, *others = reading.skipped
        more = f" Nor can the other {len(others):,}." if others else ""
        raise source.error(f"{first.id} cannot be used: {first.reason}{more}")
    with located(source.error):
        models = [_named(model, measure, unit) for model in reading.models]
    notices = [
        *reading.notices,
        *about_skipped(reading.skipped, len(reading.models)),
        *_overruled(source, models, measure, unit),
    ]
    for position, model in enumerate(models):
        unstated = _unstated(source, model)
        notices += unstated
        if added := (*reading.notices, *unstated):
            models[position] = replace(model, notices=(*added, *model.notices))
    return FragilityModels(
        source.name,
        reading.format,
        tuple(models),
        skipped=tuple(reading.skipped),
        _notices=tuple(dict.fromkeys(notices)),
        _reading=reading,
    )


def read_source(source: Source) -> Reading:
    if module := {"xml": nrml, "json": incore}.get(source.kind):
        reading: Reading = module.read(source)
        source.refuse_choices(reading.format)
        return reading
    if program := listing_format(source):
        raise not_fragility(source.name, f"a file of hazard curves ({program.NAME})")
    table = fragility_table(source)
    if module := own_format(table):
        source.refuse_choices(
            f"a table of {'pelicun' if module is pelicun else 'FEMA P-58'}", *_OF_ANY_TABLE
        )
        reading = module.read(table)
    elif median_table.recognises(table):
        reading = median_table.read(table)
    else:
        refuse_others(table)
        reading = probability_table.read(table)
    return replace(reading, choices=source.choices)


def lacks_measure(model: DamageStates) -> bool:
    return not model.measure or bool(_WITHOUT_PERIOD.fullmatch(simplify(model.measure)))


def lacks_unit(model: DamageStates) -> bool:
    return not model.unit and model.measure not in _UNITLESS


def _named(model: DamageStates, measure: str | None, unit: str | None) -> DamageStates:
    is_spectral = (canonical_measure(measure) or "").startswith("SA(")
    if measure and lacks_measure(model) and (is_spectral or not model.measure):
        model = replace(model, states=[replace(state, measure=measure) for state in model])
    return in_unit(model, unit) if unit and lacks_unit(model) else model


def _overruled(
    source: Source, models: list[DamageStates], measure: str | None, unit: str | None
) -> list[Caveat]:
    notices = Caveats()
    if not any(same_measure(model.measure, canonical_measure(measure)) for model in models):
        notices.add(
            "overruled", f"{source.name} names its own measure, so {measure} was not applied to it."
        )
    if unit and not any(model.unit == canonical_unit(unit) for model in models):
        notices.add(
            "overruled", f"{source.name} states its own unit, so {unit} was not applied to it."
        )
    return notices


def _unstated(source: Source, model: DamageStates) -> list[Caveat]:
    if model.measure and lacks_measure(model):
        text = f"{source.name} gives no period for {model.measure}. Name the measure, as SA(1.0)."
        return [Caveat("assumed-measure", text)]
    missing = ["measure"] * (not model.measure) + ["unit"] * lacks_unit(model)
    if not missing:
        return []
    text = (
        f"{source.name} names no {' or '.join(missing)}, so that of the hazard curves will apply."
    )
    return [Caveat("assumed-unit" if model.measure else "assumed-measure", text)]
