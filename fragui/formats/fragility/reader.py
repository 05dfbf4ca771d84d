"""Reading fragility models from any of the formats, recognised by content."""

import re
from dataclasses import replace

from fragui.core.checks import InputError, listing, located
from fragui.core.damage_states import DamageStates, in_unit
from fragui.core.labels import simplify
from fragui.core.measures import canonical_measure, canonical_unit, same_measure
from fragui.core.notices import Caveat, Caveats
from fragui.formats.fragility import incore, median_table, nrml, pelicun, probability_table
from fragui.formats.fragility.known_header import table_under
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reading import NotFragilityError, Reading, not_fragility
from fragui.formats.fragility.table_writer import COLUMNS
from fragui.formats.source import Source, SourceLike, as_source
from fragui.formats.tables.cells import TEXT, cell_type
from fragui.formats.tables.reader import passed_over, read_tables
from fragui.formats.tables.table import Table, footer_notice

_OTHER_TABLES = {
    r"ds1 theta 0|dv unit": "a SimCenter consequence table, which gives each damage state's loss",
    r"asset id": "a table of assets or of their damage",
    r"(annual )?poe \d.*": "a table of hazard curves",
    r"lat|latitude": "a table of sites, such as one of hazard curves",
}
_WITHOUT_PERIOD = re.compile(r"(sa|spectral acceleration)( t ?1?)?")
_MEAN_IS_UNCLEAR = (
    "a mean could be that of the capacity or of its logarithm, and a coefficient of variation is "
    "not β. Give columns called median (or ln median) and beta."
)
_LARGE_BYTES = 1_000_000
_UNITLESS = ("MMI", "JMA", "EMS", "MSK", "MCS")


def read_fragility(
    source: SourceLike, *, measure: str | None = None, unit: str | None = None
) -> FragilityModels:
    """Read the fragility models of an NRML, pelicun or IN-CORE file, or of a plain table.

    The result holds a `DamageStates` for each model, by id and by position. Its `notices` say
    what had to be assumed, and `skipped` lists the entries that give no curves.

    Parameters
    ----------
    source
        A path, an open file, bytes, or the text itself.
    measure, unit
        For models whose file names none, or names Sa without a period.

    Examples
    --------
    >>> models = read_fragility("id,state,median PGA (g),beta\\nwall,cracked,0.3,0.5\\n")
    >>> models["wall"]["cracked"]
    Fragility(median=0.3, beta=0.5, measure='PGA', unit='g', name='cracked')
    """
    source = as_source(source)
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
    if source.kind in ("xml", "json"):
        return nrml.read(source) if source.kind == "xml" else incore.read(source)
    table = _without_totals(table_under(source, _is_known_header) or _main_table(source))
    if pelicun.recognises(table):
        return pelicun.read(table)
    if median_table.recognises(table):
        return median_table.read(table)
    _refuse_others(table)
    return probability_table.read(table)


def _without_totals(table: Table) -> Table:
    last = table.take(slice(-1, None))
    words = [cell for c in range(table.width) if cell_type(cell := last.text(c)[0]) == TEXT]
    if len(table) < 2 or not re.fullmatch(r"(grand )?totals?|sum", simplify(" ".join(words))):
        return table
    notice = footer_notice(table.source, int(last.row_numbers[0]), words[0])
    return replace(table.take(slice(-1)), notices=(*table.notices, notice))


def _is_known_header(names: list[str]) -> bool:
    """pelicun's, or that of the plain table which fragui writes."""
    ours = names[:2] == ["id", "state"] and ("median" in names or "probability" in names)
    return "ls1 theta 0" in names or (ours and set(names) <= {*map(simplify, COLUMNS), ""})


def _main_table(source: Source) -> Table:
    if source.kind == "text" and len(source.utf8) > _LARGE_BYTES:
        # `fragui show` asks here first, and a national hazard grid should be read only once.
        head = source.utf8[: source.utf8.rfind(b"\n", 0, _LARGE_BYTES // 10) + 1]
        _refuse_by_head(Source(source.name, head))
    tables = read_tables(source)
    if not any(map(median_table.recognises, tables)):
        # Notes and numeric names among the rows can hide a header from the search.
        tables = list(filter(None, [table_under(source, median_table.names_both)])) or tables
    layouts = (pelicun, median_table, probability_table)
    recognised = (list(filter(layout.recognises, tables)) for layout in layouts)
    table = max(next(filter(None, recognised), tables), key=lambda t: len(t) * t.width)
    return replace(table, notices=table.notices + passed_over([table], tables))


def _refuse_by_head(head: Source) -> None:
    try:
        table = _main_table(head)
    except InputError:  # The cut may have split a cell; the whole file will tell.
        return
    if not median_table.recognises(table):
        _refuse_others(table)


def _refuse_others(table: Table) -> None:
    names = [simplify(name) for name in table.header]
    for pattern, what in _OTHER_TABLES.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise not_fragility(table.source.name, what)
    if any(re.match(r"(mean|mu|μ|lambda|median|theta|θ)\b", name) for name in names) and any(
        re.match(r"(std|sd|standard|sigma|σ|beta|β|cov|dispersion)", name) for name in names
    ):
        raise NotFragilityError(table.error(_MEAN_IS_UNCLEAR))
    if any(re.match(r"median|theta|θ|beta|β", name) for name in names):
        raise NotFragilityError(
            table.error("a table of lognormal curves needs both a median and a beta column.")
        )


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
