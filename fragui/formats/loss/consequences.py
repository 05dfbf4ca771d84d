"""Reading consequences: OpenQuake's CSV and NRML, pelicun's repair CSV, and plain tables."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, repeat, takewhile
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from fragui.core.checks import InputError, counted, finite, listing
from fragui.core.labels import simplify, state_rank
from fragui.core.loss.consequences import Consequences
from fragui.core.notices import Caveat
from fragui.formats.choices import ColumnChoices
from fragui.formats.documents import descendants, load_xml
from fragui.formats.fragility.columns import row_labels
from fragui.formats.fragility.reading import Skipped
from fragui.formats.loss.columns import account_of, consequence_roles, rows_by_id, spreads_in
from fragui.formats.loss.library import Library
from fragui.formats.loss_names import names_consequences
from fragui.formats.roles import Roles, RoleSet
from fragui.formats.scales import fractions_in
from fragui.formats.source import Source, SourceLike, with_columns
from fragui.formats.tables.reader import read_table, read_tables
from fragui.formats.tables.table import Table

#: An entry's id, and what makes it or refuses it.
_Entry = tuple[str, Callable[[], Consequences]]


def read_consequences(
    source: SourceLike, *, columns: ColumnChoices | None = None
) -> Library[Consequences]:
    """Read the loss ratios of damage states, from OpenQuake's or pelicun's file or from a table.

    Rows of times, money or casualties are left out, with a notice.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame
        A path, an open file, bytes, a DataFrame, the text itself, or what `table_in` returns.
    columns : dict, optional
        The roles of a table's columns, each by its name or its number from 1.

    Returns
    -------
    Library
        A `Consequences` for each id, with `notices` and `select`. One with a single entry stands
        for it.

    Examples
    --------
    >>> import fragui
    >>> table = "state,loss ratio,cov\\nslight,0.05,0.3\\nsevere,0.6,0.2\\n"
    >>> fragui.read_consequences(table).select().covs
    (0.3, 0.2)
    """
    given = with_columns(source, columns)
    notices: list[Caveat] = []
    if given.kind == "xml":
        format, entries = "NRML consequence model", _of_nrml(given)
    elif (table := read_table(given)).find("dv unit") is not None:
        format, entries = "pelicun repair CSV", _of_pelicun(table)
    elif table.find("consequence", "cname") is not None and not given.choices.columns:
        format, entries = "OpenQuake consequence CSV", _of_openquake(table)
    else:
        (roles := consequence_roles(table)).settle()
        format, entries, notices = "table of consequences", _of_plain(roles), account_of(roles)
    found, skipped = [], []
    for name, make in entries:
        try:
            found.append((name, replace(make(), id=name, notices=tuple(notices))))
        except InputError as problem:
            skipped.append(Skipped(name, str(problem)))
    return Library(given.name, format, found, notices, skipped)


def holds_consequences(source: Source) -> bool:
    if source.kind in ("xml", "json"):
        return b"<consequenceFunction" in source.utf8[:20_000]
    return any(map(names_consequences, read_tables(source, head=True)[:50]))


def plain_consequence_roles(source: Source) -> Roles:
    """A program's own table has no roles to choose."""
    table = read_table(source)
    is_own = table.find("dv unit", "consequence", "cname") is not None
    return Roles(table, RoleSet({})) if is_own else consequence_roles(table)


def consequences_summary(library: Library[Consequences]) -> str:
    first = next(iter(library.values()))
    pairs = zip(first.states or repeat(""), first.loss_ratios, strict=False)
    states = listing([f"{state} {ratio:g}".strip() for state, ratio in pairs], 5)
    return f"{counted(len(library), 'set')} of loss ratios: {first.id} has {states}"


def _named(states: Sequence[str], means: ArrayLike, covs: ArrayLike = 0.0) -> Consequences:
    """Return them without a state of no damage, and from the lightest to the worst."""
    ratios, spreads = np.broadcast_arrays(np.array(means, dtype=float), covs)
    ranks = [state_rank(state) for state in states]
    kept = [at for at, rank in enumerate(ranks) if rank != 0 or ratios[at] != 0]
    kept = sorted(kept, key=lambda at: ranks[at] or 0) if None not in ranks else kept
    if len(set(states)) < len(states) and any(states):
        raise InputError("it lists a state twice. Tell the sets apart in a column called id.")
    return Consequences(
        ratios[kept], spreads[kept], states=[states[at] for at in kept if states[at]]
    )


def _refuse(reason: str) -> Consequences:
    raise InputError(reason)


def _of_plain(roles: Roles) -> Iterator[_Entry]:
    table, stem = roles.table, roles.table.source.stem or "Consequences"
    is_wide = len(roles["mean"]) > 1
    means = np.column_stack(
        [fractions_in(table, column, allow_missing=is_wide) for column in roles["mean"]]
    )
    if not is_wide:
        states, covs = row_labels(roles, "state"), spreads_in(roles, means[:, 0])
        for name, rows in rows_by_id(roles).items():
            yield (
                name or stem,
                partial(_named, [states[row] for row in rows], means[rows, 0], covs[rows]),
            )
        return
    if roles["std"]:
        raise table.error(
            "one standard deviation cannot serve every state.", column=roles["std"][0]
        )
    names, covs = row_labels(roles, "id"), spreads_in(roles, means[:, 0])
    for row, name in enumerate(names):
        given = [at for at, mean in enumerate(means[row]) if not np.isnan(mean)]
        states = [re.sub(r"\s*[(\[]?%[)\]]?$", "", table.header[roles["mean"][at]]) for at in given]
        yield name or stem, partial(_named, states, means[row, given], covs[row])


def _of_openquake(table: Table) -> Iterator[_Entry]:
    kinds = table.text(table.find("consequence", "cname") or 0)
    about = [at for name in ("loss type", "peril") if (at := table.find(name)) is not None]
    states = [at for at in range(1, table.width) if table.is_numeric(at) and at not in about]
    means, ids = table.matrix(states), table.text(0)
    repeats = Counter(name for name, kind in zip(ids, kinds, strict=True) if kind == "losses")
    telling = [table.text(at) for at in about if len(table.distinct(at)) > 1]
    for row, (name, kind) in enumerate(zip(ids, kinds, strict=True)):
        if kind != "losses":
            yield f"{name} {kind}", partial(_refuse, f"it gives {kind}, and not losses.")
            continue
        label = " ".join([name, *(cells[row] for cells in telling if repeats[name] > 1)])
        yield label, partial(_named, [table.header[at] for at in states], means[row])


def _of_pelicun(table: Table) -> Iterator[_Entry]:
    columns = {simplify(name): table.text(at) for at, name in enumerate(table.header)}

    def of_row(row: int) -> Consequences:
        def cell(name: str) -> str:
            return columns[name][row] if name in columns else ""

        if simplify(unit := cell("dv unit")) != "loss ratio":
            raise InputError(f"its unit is {unit}, and only loss ratios are read.")
        if cell("incomplete").lower() in ("1", "1.0", "true"):
            raise InputError("it is marked as incomplete.")
        states = list(
            takewhile(lambda state: cell(f"{state} theta 0"), (f"ds{n}" for n in count(1)))
        )
        moments = [
            _moments(cell(f"{state} family"), *(cell(f"{state} theta {n}") for n in (0, 1)))
            for state in states
        ]
        means, covs = np.reshape(moments, (-1, 2)).T
        return _named([state.upper() for state in states], means, covs)

    for row, name in enumerate(table.text(0)):
        yield name.removesuffix("-Cost"), partial(of_row, row)


def _moments(family: str, centre: str, spread: str) -> tuple[float, float]:
    """pelicun gives a normal loss by its mean and CoV, and a lognormal by its median and β."""
    first, second = finite(centre, "A loss ratio"), finite(spread or 0, "A loss's spread")
    if family in ("", "deterministic"):
        return first, 0.0
    if family in ("normal", "normal_cov", "normal_std"):
        return first, second / (first or math.inf) if family == "normal_std" else second
    if family != "lognormal" or second > 3:
        raise InputError(f"its loss is {family} with a spread of {second:g}, which is not read.")
    return first * math.exp(second**2 / 2), math.sqrt(math.expm1(second**2))


def _of_nrml(source: Source) -> Iterator[_Entry]:
    def of_function(element: Element) -> Consequences:
        states = descendants(element, "params")
        means, deviations = (
            np.array([finite(state.get(name, default), name) for state in states])
            for name, default in (("mean", ""), ("stddev", "0"))
        )
        covs = deviations / np.where(means > 0, means, np.inf)
        return _named([state.get("ls", "") for state in states], means, covs)

    if not (functions := descendants(load_xml(source).root, "consequenceFunction")):
        raise source.error("this XML holds no <consequenceFunction>, but consequences are needed.")
    return ((element.get("id", ""), partial(of_function, element)) for element in functions)
