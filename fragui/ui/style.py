"""The style sheets, and the text panes that use them."""

from functools import cache
from html import escape
from typing import Any

import panel as pn

from fragui._files import ASSETS
from fragui.ui.compat import Markup

LARGE_TYPE = 1.3


@cache
def sheet(name: str) -> str:
    return (ASSETS / "styles" / f"{name}.css").read_text(encoding="utf-8")


@cache
def code(*names: str) -> str:
    """Return our scripts of these names, as one."""
    paths = (ASSETS / "scripts" / f"{name}.js" for name in names)
    return "".join(path.read_text(encoding="utf-8") for path in paths)


def html(markup: str = "", **options: Any) -> pn.pane.HTML:
    """Return a pane of our own markup. Anything from a user must go through `escape` first."""
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "disable_math": True}
    return Markup(markup, stylesheets=[sheet("text")], **{**defaults, **options})


def show_markup(pane: pn.pane.HTML, markup: str) -> None:
    """Show new markup, and hide the pane while there is none."""
    if (pane.object, pane.visible) != (markup, bool(markup)):
        pane.param.update(object=markup, visible=bool(markup))


def script(text: str) -> pn.pane.HTML:
    """Return a pane that runs our own code. A document's own events do not fire in a notebook."""
    return html(f"<script>(() => {{{text}}})()</script>", height=0)


def paragraph(text: str, kind: str = "") -> str:
    """Return markup for plain text; `kind` is a class of text.css, such as note or problem."""
    role = ' role="alert"' if kind in ("problem", "banner") else ""
    return f'<p class="{kind}"{role}>{escape(text)}</p>' if text else ""


def heading(text: str) -> pn.pane.HTML:
    return html(f"<h2>{escape(text)}</h2>", margin=0)


def note(text: str) -> pn.pane.HTML:
    return html(paragraph(text, "note"))


def stack(*items: Any, gap: int = 6, **options: Any) -> pn.Column:
    """Return inputs or texts, one under another, each as tall as it needs."""
    styles = {"gap": f"{gap}px", **options.pop("styles", {})}
    defaults = {"sizing_mode": "stretch_width", "stylesheets": [sheet("layout")]}
    return pn.Column(*items, styles=styles, **{**defaults, **options})


def side_by_side(*items: Any, gap: int = 6, **options: Any) -> pn.Row:
    """Return inputs or buttons in a row."""
    styles = {"gap": f"{gap}px", **options.pop("styles", {})}
    defaults = {"sizing_mode": "stretch_width", "stylesheets": [sheet("layout")]}
    return pn.Row(*items, styles=styles, **{**defaults, **options})


def grid_of(*buttons: Any) -> pn.Row:
    """Return buttons two to a row."""
    return side_by_side(
        *buttons, gap=4, styles={"display": "grid", "grid-template-columns": "auto auto"}
    )


def columns(*cards: Any, shares: tuple[float, ...] = ()) -> pn.Row:
    """Return cards side by side that fill the space, their widths in the ratio of `shares`."""
    return _divided(side_by_side, cards, shares)


def rows(*cards: Any, shares: tuple[float, ...] = ()) -> pn.Column:
    """Return cards one above another that fill the space.

    A share of 0 is its natural height. Long tables then scroll, before a figure gets too flat.
    """
    return _divided(stack, cards, shares)


def _divided(layout: Any, cards: tuple[Any, ...], shares: tuple[float, ...]) -> Any:
    cells = []
    for card, share in zip(cards, shares or (1,) * len(cards), strict=True):
        cell = pn.panel(card)
        flex = f"{share} 1 0px" if share else "0 0 auto"
        cell.styles = {**cell.styles, "flex": flex, "min-width": "0", "min-height": "0"}
        if not share and layout is stack:
            if isinstance(cell, pn.Column | pn.pane.HTML):
                cell.sizing_mode = "stretch_width"
            cell.styles = {**cell.styles, "height": "auto"}
            cell.css_classes = [*cell.css_classes, "natural"]
        cells.append(cell)
    return layout(*cells, gap=8, sizing_mode="stretch_both", css_classes=["divided"])
