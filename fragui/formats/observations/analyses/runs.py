"""Each group's runs, from a table whose columns are settled."""

import numpy as np

from fragui.core.checks import located
from fragui.fitting.analyses.responses import Responses
from fragui.formats.observations.analyses.collapses import flags_in, peaks
from fragui.formats.observations.analyses.layout import Layout
from fragui.formats.observations.analyses.shapes import run_cells
from fragui.formats.observations.common import groups_in, set_aside
from fragui.formats.roles import Roles
from fragui.formats.scales import intensities_in


def runs_in(layout: Layout) -> tuple[Responses, ...]:
    roles, table = layout.roles, layout.table
    found = run_cells(layout)
    if (wrong := found.intensity < 0).any():
        problem = "an intensity must be above 0. If these are logarithms, say so in the name."
        raise table.error(problem, row=int(found.row[wrong.argmax()]))
    peak, collapsed = peaks(roles, found.responses, flags_in(roles)[found.row], found.intensity)
    groups = groups_in(table, roles.one("group"))
    reasons = {"no intensity": np.isnan(found.intensity), "no response": np.isnan(peak)}
    kept = found.intensity != 0
    for reason, applies in reasons.items():
        roles.notices += set_aside(table.row_numbers[np.unique(found.row[kept & applies])], reason)
        kept &= ~applies
    others = {
        table.names[c]: intensities_in(table, c, allow_missing=True)
        for c in roles["alternative"]
        if not (roles["runs"] or roles["factor"])
    }
    others = {name: x for name, x in others.items() if np.all(x[found.row[kept]] > 0)}
    _say_what_is_peaked(roles)
    result = []
    for name, rows in groups.items():
        if not len(at := np.flatnonzero(kept & np.isin(found.row, rows))):
            continue
        record = np.zeros(len(at)) if found.record is None else found.record[at]
        run, first = np.arange(len(at)), at
        if roles["part"]:
            pairs = np.column_stack([record, found.intensity[at]])
            _, places, run = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
            first, record = at[places], record[places]
        largest = np.zeros(len(first))
        np.maximum.at(largest, run.ravel(), peak[at])
        own = {table.names[c]: found.intensity[first] for c in roles["intensity"]}
        with located(table.error):
            result.append(
                Responses(
                    kind="cloud",
                    intensity=found.intensity[first],
                    response=largest,
                    collapsed=np.bincount(run.ravel(), collapsed[at]) > 0,
                    record=None
                    if found.record is None
                    else np.unique(record, return_inverse=True)[1],
                    measures=own | {label: x[found.row[first]] for label, x in others.items()},
                    measure=found.scale.measure,
                    unit=found.scale.unit,
                    response_measure=found.response_scale.measure,
                    response_unit=found.response_scale.unit,
                    group=name,
                )
            )
    if not result:
        raise table.error(f"no row can be used. {' '.join(roles.notices)}")
    return tuple(result)


def _say_what_is_peaked(roles: Roles) -> None:
    over = [*roles["part"], *roles["response"] * (len(roles["response"]) > 1)]
    if over:
        roles.notices.add(
            "assumed-layout", f"A run's response is the peak over {roles.named(over)}."
        )
