"""What a widget needs in a notebook, beyond what Panel does for it."""

from contextlib import nullcontext
from typing import Any

import panel as pn
from bokeh.models import UIElement
from panel.io.notebook import patch_inline_stylesheets

from fragui._notebook import in_notebook
from fragui.ui.style import script

# Panel 1.9 sends each change that Python made back to Python, as if the user had made it. Such an
# echo arrives late and undoes a newer value. Panel 1.11 drops these events itself.
_DROP_ECHOES = """
for (const root of Bokeh.documents.flatMap((document) => document.roots())) {
    if (!root.type.endsWith(".CommManager") || root.dropsEchoes) continue
    const send = root._document_changed.bind(root)
    root._document_changed = (event) => event.sync === false || send(event)
    root.dropsEchoes = true
}
"""


def load_extension() -> None:
    """Load Panel's scripts into a notebook that lacks them, from this machine."""
    if in_notebook() and not pn.extension._loaded:
        pn.extension(inline=True)


def frame(*items: Any, **options: Any) -> pn.Column:
    """Return the outermost column of a widget, in a notebook or not."""
    if not in_notebook():
        return pn.Column(*items, **options)
    return pn.Column(*items, script(_DROP_ECHOES), hooks=[_inline_styles], **options)


def _inline_styles(_: Any, root: Any) -> None:
    """Panel would fetch its theme from the internet for a tab that opens later.

    It inlines the first display's itself, but takes 7 s to do so in version 1.9.
    """
    if not pn.config.inline or (root.document is None and not pn.__version__.startswith("1.9.")):
        return
    with root.document.models.freeze() if root.document else nullcontext():
        for model in root.select({"type": UIElement}):
            patch_inline_stylesheets(model)
