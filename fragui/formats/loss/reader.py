"""Reading vulnerability functions: NRML 0.4 and 0.5, GEM's CSV, and plain tables."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from fragui.core.checks import InputError, attempt, counted, located, non_negative
from fragui.core.labels import simplify
from fragui.core.loss.distributions import BETA, LOGNORMAL
from fragui.core.loss.vulnerability import Vulnerability, discrete
from fragui.core.measures import canonical_measure, customary_unit, with_unit
from fragui.core.notices import Caveat
from fragui.formats.choices import ColumnChoices
from fragui.formats.documents import (
    attribute_of,
    child_of,
    descendants,
    load_xml,
    local_name,
    numbers_of,
)
from fragui.formats.fragility.models import digest
from fragui.formats.fragility.parameters import level_scale
from fragui.formats.fragility.plain import scales_by_row
from fragui.formats.headers import Scale
from fragui.formats.loss.columns import account_of, rows_by_id, spreads_in, vulnerability_roles
from fragui.formats.loss.library import Library
from fragui.formats.loss_names import lies_sideways, names_vulnerability
from fragui.formats.roles import Roles
from fragui.formats.scales import fractions_in, intensities_in
from fragui.formats.source import Source, SourceLike, with_columns
from fragui.formats.tables.reader import main_table, read_tables, turned

_DISTRIBUTIONS = {"ln": LOGNORMAL, "lognormal": LOGNORMAL, "bt": BETA, "beta": BETA}
_MODEL = re.compile(rb"<(\w+:)?vulnerabilityModel\b")


def holds_vulnerability(source: Source) -> bool:
    if source.kind in ("xml", "json"):
        return bool(_MODEL.search(source.utf8[:20_000]))
    tables = attempt(lambda: read_tables(source, head=True)) or ()
    return any(map(names_vulnerability, tables[:50]))


def read_vulnerability(
    source: SourceLike,
    *,
    measure: str | None = None,
    unit: str | None = None,
    columns: ColumnChoices | None = None,
) -> Library[Vulnerability]:
    """Read the vulnerability functions of an NRML file, of GEM's CSV or of a table.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame
        A path, an open file, bytes, a DataFrame, the text itself, or what `table_in` returns.
    measure, unit : str, optional
        For a file that names none.
    columns : dict, optional
        The roles of a table's columns, each by its name or its number from 1.

    Returns
    -------
    Library
        A `Vulnerability` for each id, with `notices` and `select`. One with a single entry stands
        for it.

    Examples
    --------
    >>> import fragui
    >>> functions = fragui.read_vulnerability("PGA (g),mean loss ratio\\n0.1,0\\n1,0.9\\n")
    >>> functions.select().mean([0.4])
    array([0.3])
    """
    given = with_columns(source, columns)
    if given.kind == "xml":
        format, functions, notices = _of_nrml(given)
    else:
        (roles := function_roles(given)).settle()
        functions = list(_of_table(roles))
        format, notices = "table of loss ratios", account_of(roles)
    with located(given.error):
        named = [replace(f, measure=f.measure or measure, unit=f.unit or unit) for f in functions]
    own = [replace(f, notices=(*notices, *f.notices, *_doubts(given, f))) for f in named]
    told = digest([notice for function in own for notice in function.notices], "notices")
    return Library(given.name, format, [(function.id, function) for function in own], told)


def function_roles(source: Source) -> Roles:
    table = main_table(read_tables(source), names_vulnerability)
    return vulnerability_roles(turned(table) if lies_sideways(table) else table)


def vulnerability_summary(library: Library[Vulnerability]) -> str:
    first = next(iter(library.values()))
    return (
        f"{counted(len(library), 'vulnerability function')}: {first.id} reaches a mean loss of "
        f"{first.means[-1]:.1%} at {with_unit(first.levels[-1], first.unit)}"
    )


def _doubts(source: Source, function: Vulnerability) -> Iterator[Caveat]:
    if not function.measure or not (function.unit or customary_unit(function.measure) is None):
        missing = "unit" if function.measure else "measure"
        text = f"{source.name} names no {missing}, so that of the hazard curves will apply."
        yield Caveat("assumed-unit" if function.measure else "assumed-measure", text)
    if (drops := -np.diff(function.means)).max() > 1e-4:
        level = with_unit(function.levels[drops.argmax()], function.unit)
        text = f"The mean loss of {function.id} falls after {level}. It is used as given."
        yield Caveat("doubtful-input", text)


def _distribution(name: str) -> str:
    if (found := _DISTRIBUTIONS.get(simplify(name).replace(" ", ""))) is None:
        raise InputError(f"the distribution {name!r} is not read. Give LN or BT.")
    return found


def _of_table(roles: Roles) -> Iterator[Vulnerability]:
    table, (level,), stem = roles.table, roles["level"], roles.table.source.stem or "Function"
    if len(roles["mean"]) > 1 and (roles["cov"] or roles["std"]):
        raise table.error(
            "it is unclear which mean the spread belongs to. Choose one (--column mean=NAME)."
        )
    levels = intensities_in(table, level)
    scales = scales_by_row(roles, level, level_scale(table.header[level]))
    kinds = table.filled(roles["distribution"][0]) if roles["distribution"] else [""] * len(table)
    for column in roles["mean"]:
        means = fractions_in(table, column, allow_missing=False)
        covs = spreads_in(roles, means)
        for name, rows in rows_by_id(roles).items():
            label = f"{name} {table.names[column]}".strip() if len(roles["mean"]) > 1 else name
            if len({scales[row] for row in rows} - {Scale()}) > 1:
                raise table.error(
                    f"{label or stem} changes its measure or unit. Give each its own id.",
                    row=rows[-1],
                )
            scale, kind = scales[rows[0]], kinds[rows[0]]
            rows = sorted(rows, key=levels.__getitem__)
            assumed = Caveat(
                "assumed-value", "The table names no distribution, so the loss is lognormal."
            )
            with located(partial(table.error, row=rows[0])):
                yield Vulnerability(
                    *(values[rows] for values in (levels, means, covs)),
                    distribution=_distribution(kind or LOGNORMAL),
                    id=label or stem,
                    notices=(assumed,) * bool(covs[rows].any() and not kind),
                    **scale._asdict(),
                )


def _of_nrml(source: Source) -> tuple[str, list[Vulnerability], list[Caveat]]:
    document = load_xml(source)
    source.refuse_choices("NRML")
    if not descendants(document.root, "vulnerabilityModel"):
        raise source.error("this XML holds no <vulnerabilityModel>, but one is needed.")
    # Version 0.4 gives the levels once, for a set of functions.
    old = [
        (element, own)
        for own in descendants(document.root, "discreteVulnerabilitySet")
        for element in descendants(own, "discreteVulnerability")
    ]
    pairs = old or [(each, each) for each in descendants(document.root, "vulnerabilityFunction")]
    if not pairs:
        raise source.error("this vulnerability model holds no function.")
    functions = []
    for element, holder in pairs:
        with located(partial(document.error, element=element)):
            functions.append(_function(element, _needed(holder, "imls", "iml")))
    return f"NRML {'0.4' if old else '0.5'}", functions, list(source.notices)


def _needed(parent: Element, *names: str) -> Element:
    if (found := child_of(parent, *(name.lower() for name in names))) is None:
        raise InputError(f"<{local_name(parent)}> has no <{names[0]}>.")
    return found


def _function(element: Element, scale: Element) -> Vulnerability:
    measure, levels = canonical_measure(attribute_of("imt", scale)), numbers_of(scale)
    about: dict[str, Any] = {
        "id": attribute_of("id", element) or attribute_of("vulnerabilityFunctionID", element) or "",
        "measure": measure,
        "unit": attribute_of("imlUnit", scale) or customary_unit(measure),
    }
    kind = attribute_of("dist", element) or attribute_of("probabilisticDistribution", element) or ""
    if kind.upper() == "PM":
        rows = descendants(element, "probabilities")
        chances = [numbers_of(row) for row in rows]
        if {len(own) for own in chances} != {len(levels)}:
            raise InputError(
                f"each <probabilities> needs one for each of the {len(levels)} levels."
            )
        ratios = [non_negative(row.get("lr"), "lr") for row in rows]
        return discrete(levels, ratios, np.transpose(chances), **about)
    means, covs = (
        np.array(numbers_of(_needed(element, *names)))
        for names in (("meanLRs", "lossRatio"), ("covLRs", "coefficientsVariation"))
    )
    return Vulnerability(np.array(levels), means, covs, distribution=_distribution(kind), **about)
