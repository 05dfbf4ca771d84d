"""Reading fragility models from any of the formats, recognised by content."""

import re
from dataclasses import replace
from functools import partial
from types import ModuleType

from fragui.core.checks import counted, listing, located
from fragui.core.damage_states import DamageStates, in_unit
from fragui.core.labels import simplify, state_rank
from fragui.core.measures import canonical_measure, canonical_unit, same_measure, with_unit
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import ColumnChoices
from fragui.formats.contents import grade_in, known_numbers
from fragui.formats.fragility import (
    fema_p58,
    incore,
    median_table,
    nrml,
    pelicun,
    probability_table,
)
from fragui.formats.fragility.columns import FRAGILITY_ROLES
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.parameters import NEEDS_BOTH, column_parameters, has_both, parameters
from fragui.formats.fragility.reading import NotFragilityError, Reading, not_fragility
from fragui.formats.fragility.table_writer import COLUMNS
from fragui.formats.hazard.reader import listing_format
from fragui.formats.headers import read_header
from fragui.formats.observations.reader import names_outcome
from fragui.formats.questions import read_or_ask
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.source import Source, SourceLike, with_columns
from fragui.formats.tables.reader import (
    main_table,
    read_tables,
    side_names,
    table_under,
    turned,
    turned_among,
)
from fragui.formats.tables.sheets import LARGE_BYTES
from fragui.formats.tables.table import Table

_OTHER_TABLES = {
    r"ds1 theta 0|dv unit": "a SimCenter consequence table, which gives each damage state's loss",
    r"asset id": "a table of assets or of their damage",
    r"(annual )?poe \d.*": "a table of hazard curves",
    r"(spectral )?period( s\w*)?|t s": "a table by spectral period, such as one of hazard curves",
    r"lat|latitude": "a table of sites, such as one of hazard curves",
}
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

    The result holds a `DamageStates` for each model, by id and by position. Its `notices` say
    what had to be assumed, and `skipped` lists the entries that give no curves.

    Parameters
    ----------
    source
        A path, an open file, bytes, a DataFrame, the text itself, or what `table_in` returns.
    measure, unit
        For models whose file names none, or names Sa without a period.
    columns
        The roles of a table's columns, as in ``{"median": "Capacity", "beta": 4}``.

    Examples
    --------
    >>> models = read_fragility("id,state,median PGA (g),beta\\nwall,cracked,0.3,0.5\\n")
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
        *_about_skipped(reading),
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
        _refuse_others(table)
        reading = probability_table.read(table)
    return replace(reading, choices=source.choices)


def own_format(table: Table) -> ModuleType | None:
    """The module of the program whose table this is, unless the user has given roles."""
    if table.source.choices.columns:
        return None
    names = [simplify(name) for name in table.header]
    return pelicun if pelicun.recognises(table) else fema_p58 if fema_p58.is_header(names) else None


def fragility_roles(source: Source) -> Roles:
    table = fragility_table(source)
    if own_format(table):
        return Roles(table, RoleSet({}))
    is_medians = median_table.recognises(table)
    return median_table.assign(table)[0] if is_medians else probability_table.assign(table)


def fragility_table(source: Source) -> Table:
    if known := table_under(source, _is_known_header):
        return known
    # `fragui show` asks here first, and a national hazard grid should be read only once.
    table = _main_table(source, read_tables(source, head=True))
    if source.kind == "text" and len(source.utf8) > LARGE_BYTES:
        if not median_table.recognises(table):
            _refuse_others(table)
        table = _main_table(source, read_tables(source))
    return table


def _main_table(source: Source, tables: list[Table]) -> Table:
    if not any(map(median_table.recognises, tables)):
        if upright := turned_among(tables, _runs_sideways):
            return upright
        # Notes and numeric names among the rows can hide a header from the search.
        tables = list(filter(None, [table_under(source, median_table.names_both)])) or tables
    layouts = (pelicun, median_table, probability_table)
    return main_table(tables, *(layout.recognises for layout in layouts))


def _runs_sideways(table: Table) -> bool:
    """Whether the first column names a median and a β, or a level and the states (as GEM's do)."""
    if has_both(parameters(names := side_names(table))):
        return True
    headers = [read_header(name, any_unit=False) for name in names]
    levels = [at for at, header in enumerate(headers) if header.is_level]
    states = [name for name in names if state_rank(grade_in(name)) is not None]
    if (
        len(levels) > 1
        or len(names) < 2
        or any(h.quantity.years or h.quantity.kind == "rate" for h in headers)
    ):
        return False
    if not (levels or len(states) == len(names) - 1) or len(upright := turned(table)) < 3:
        return False
    if not upright.is_numeric(next(iter(levels), 0)) or names_outcome(
        [n for n in names if n not in states]
    ):
        return False
    # Motions also rise with the return period, but do not start from nothing.
    columns = (known_numbers(upright, column) for column in range(upright.width))
    return bool(states) or any(len(p) and p[0] < 0.05 and 0.5 < p[-1] <= 1 for p in columns)


def _is_known_header(names: list[str]) -> bool:
    """pelicun's, FEMA P-58's, or that of the plain table which fragui writes."""
    ours = names[:2] == ["id", "state"] and ("median" in names or "probability" in names)
    return (
        "ls1 theta 0" in names
        or fema_p58.is_header(names)
        or (ours and set(names) <= {*map(simplify, COLUMNS), ""})
    )


def _refuse_others(table: Table) -> None:
    if table.chosen("level", "probability"):
        return
    names = [simplify(name) for name in table.header]
    for pattern, what in _OTHER_TABLES.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise not_fragility(table.source.name, what)
    found = {at: p.role for at, p in column_parameters(table).items() if table.is_numeric(at)}
    means = [at for at, role in found.items() if role == "mean"]
    spreads = [at for at, role in found.items() if role in ("beta", "deviation")]
    has_levels = any(
        read_header(table.header[c]).is_level
        for c in range(table.width)
        if c not in found and table.is_numeric(c)
    )
    unclear = (
        "a mean could be that of the capacity or of its logarithm, and a coefficient of variation "
        "is not β. Give columns called median (or ln median) and beta"
    )
    if means and spreads and not has_levels:
        roles = Roles(table, FRAGILITY_ROLES)
        answers = [
            roles.answer(
                "The mean and the deviation of the logarithm", ln_median=means, beta=spreads
            ),
            roles.answer("The median and β", median=means, beta=spreads),
        ]
        raise table.question(f"{unclear}, or say what these are.", answers)
    if (means or "median" in found.values()) and (spreads or "cov" in names):
        raise NotFragilityError(table.error(f"{unclear}."))
    if any(re.match(r"median|theta|θ|beta|β", name) for name in names):
        raise NotFragilityError(table.error(NEEDS_BOTH))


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


def _about_skipped(reading: Reading) -> list[Caveat]:
    by_reason: dict[str, list[str]] = {}
    for entry in reading.skipped:
        by_reason.setdefault(entry.reason, []).append(entry.id)
    total = len(reading.skipped) + len(reading.models)
    notices = [
        Caveat(
            "not-read", f"Skipped {len(ids):,} of {total:,} ({listing(ids)}). The reason: {reason}"
        )
        for reason, ids in by_reason.items()
    ]
    if rest := sum(len(ids) for ids in list(by_reason.values())[4:]):
        return [*notices[:4], Caveat("not-read", f"Skipped {rest:,} more, for other reasons.")]
    return notices
