"""All that rests on the private parts of Panel and Bokeh.

Where one of those is gone, each piece falls back on their own behaviour. The exception is
`web_application`: the server must not start unguarded.
"""

import io
from contextlib import nullcontext
from typing import Any, TypeVar

import panel as pn
from bokeh.models import UIElement
from tornado.web import Application

Widget = TypeVar("Widget", bound=pn.widgets.Widget)

# Panel 1.9 sends each change that Python made back to Python, as if the user had made it. Such an
# echo arrives late and undoes a newer value. Panel 1.11 drops these events itself.
DROP_ECHOES = """
for (const root of Bokeh.documents.flatMap((document) => document.roots())) {
    if (!root.type.endsWith(".CommManager") || root.dropsEchoes) continue
    if (!root._document_changed) continue
    const send = root._document_changed.bind(root)
    root._document_changed = (event) => event.sync === false || send(event)
    root.dropsEchoes = true
}
"""


def prompt(widget: Widget) -> Widget:
    """Shorten the 50 ms for which Panel gathers changes, which is most of the delay that is seen.

    What is left still skips the stale values of a fast drag.
    """
    widget._debounce = 8
    return widget


class Download(pn.widgets.FileDownload):
    """Its callback returns nothing. The file follows through `send`, or does not."""

    def send(self, name: str, content: bytes) -> None:
        self.filename = name
        super()._sync_data(io.BytesIO(content))

    def _sync_data(self, file: Any) -> None:
        pass


class Markup(pn.pane.HTML):
    def _update(self, ref: str, model: Any) -> None:
        # Panel 1.9 would send the style sheets again too. That is slow, and in a notebook it
        # fetches them from the internet and fails if the widget shows in two cells.
        try:
            model.update(text=self._transform_object(self.object)["object"], visible=self.visible)
        except (AttributeError, KeyError, TypeError):
            super()._update(ref, model)


def is_extension_loaded() -> bool:
    return bool(getattr(pn.extension, "_loaded", False))


def load_tables() -> None:
    """Newer Panels leave out the script for tables unless the first screen has one."""
    if "bokeh-tables" in getattr(pn.extension, "_imports", ()):
        pn.extension("bokeh-tables")


def inline_styles(_: Any, root: Any) -> None:
    """Panel would fetch its theme from the internet for a tab that opens later.

    It inlines the first display's itself, but takes 7 s to do so in version 1.9.
    """
    patch = getattr(pn.io.notebook, "patch_inline_stylesheets", None)
    if not (patch and pn.config.inline) or (
        root.document is None and not pn.__version__.startswith("1.9.")
    ):
        return
    with root.document.models.freeze() if root.document else nullcontext():
        for model in root.select({"type": UIElement}):
            patch(model)


def web_application(server: Any) -> Application:
    """Return the Tornado application of a Bokeh server, under whatever name it keeps it."""
    (application,) = {part for part in vars(server).values() if isinstance(part, Application)}
    return application
