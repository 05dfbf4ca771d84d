"""The raw cells of a sheet, with a list of roles above each column."""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from fragui.formats.choices import UNUSED
from fragui.studies.intake.state import IntakeStudy
from fragui.ui.controls import styled
from fragui.ui.messages import Message
from fragui.ui.screen import Screen
from fragui.ui.style import html, sheet

COLUMNS_AT_ONCE = 24
_ROWS_ABOVE, _FIRST_ROWS, _LAST_ROWS = 2, 60, 4
# In multiples of the type's size, so that lists and cells stay in line in large type too.
_COLUMN, _MARGIN = 11.1, 3.0


def _wide(size: float) -> dict[str, str]:
    width = f"calc(var(--size) * {size})"
    return {"flex": f"0 0 {width}", "width": width}


def cell_grid(screen: Screen, study: IntakeStudy) -> pn.Column:
    message = Message()
    corner = html(
        '<p class="note">Role</p>', sizing_mode=None, align="center", styles=_wide(_MARGIN)
    )
    bar = pn.Row(
        corner,
        margin=0,
        styles={
            "position": "sticky",
            "top": "0",
            "z-index": "1",
            "background": "#fff",
            "padding-bottom": "4px",
        },
    )
    cells = html(sizing_mode=None)
    cells.stylesheets = [*cells.stylesheets, sheet("cells")]
    showing = False

    def placed(position: int, event: Any) -> None:
        if not showing:
            message.act(partial(study.place, study.first_column + position, event.new))

    def show() -> None:
        nonlocal showing
        if not study.found.is_table:
            return
        numbers = range(study.first_column, study.sheet.width + 1)[:COLUMNS_AT_ONCE]
        for position in range(len(bar) - 1, len(numbers)):
            look = {
                "sizing_mode": None,
                "css_classes": ["unlabelled", "role"],
                "styles": _wide(_COLUMN),
            }
            bar.append(menu := styled(pn.widgets.Select, width=None, **look))
            menu.param.watch(partial(placed, position), "value")
        content, roles, found = study.found.content, study.roles(), study.found.roles
        titles = content.known.titles if content else {}
        is_own = bool(found and not found.known.titles)
        nothing = "By its format" if is_own else "Not used" if content else "Role…"
        options = {nothing: UNUSED, **{title: role for role, title in titles.items()}}
        showing = True
        try:
            for number, menu in enumerate(bar.objects[1:], numbers.start):
                role = roles.get(number, UNUSED)
                menu.param.update(
                    options=options,
                    value=role if role in titles else UNUSED,
                    label=f"Role of column {number}",
                    disabled=not content,
                    visible=number in numbers,
                    css_classes=["unlabelled", "role", *["placed"] * (role in titles)],
                )
        finally:
            showing = False
        cells.object = _markup(study, numbers, set(numbers if is_own or not content else roles))

    screen.each_time(show)
    return screen.box(message.pane, pn.Column(bar, cells, margin=0), css_classes=["cells"])


def _markup(study: IntakeStudy, numbers: range, used: set[int]) -> str:
    """Rows and columns that are not read are pale, and the header is bold."""
    rows, table = study.sheet.rows, study.table
    read = set(table.row_numbers.tolist()) if table else set(range(1, len(rows) + 1))
    ending = 0 if study.sheet.is_head else _LAST_ROWS
    lines = []
    filled = [number for number, row in enumerate(rows[:5000], 1) if any(row)]
    # Long titles would push the table itself out of sight.
    top = filled.index(table.header_row) if table and table.header_row in filled else 0
    first = filled[max(top - _ROWS_ABOVE, 0) :][:_FIRST_ROWS]
    for number in sorted({*first, *range(len(rows), 0, -1)[:ending]}):
        is_header = table is not None and number == table.header_row
        cells = "".join(
            f'<td class="{"" if column in used else "pale"}" title="{escape(cell[:300])}">'
            f"{escape(cell[:60])}</td>"
            for column in numbers
            for cell in [rows[number - 1][column - 1]]
        )
        if number not in read and not any(rows[number - 1][1:]) and not is_header:
            cells = f'<td colspan="{len(numbers)}">{escape(rows[number - 1][0][:300])}</td>'
        kind = "names" if is_header else "" if number in read else "pale"
        lines.append(f'<tr class="{kind}"><th>{number}</th>{cells}</tr>')
    width = f"calc(var(--size) * {_MARGIN + _COLUMN * len(numbers)})"
    margin = f'<col style="width:calc(var(--size) * {_MARGIN})">'
    return f'<table class="cells" style="width:{width}">{margin}{"".join(lines)}</table>'
