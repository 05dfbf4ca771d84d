"""All that rests on the private parts of Panel and Bokeh.

Where one of those is gone, each piece falls back on their own behaviour. The exception is
`web_application`: the server must not start unguarded.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

import panel as pn
from bokeh.document import Document
from bokeh.document.events import ModelChangedEvent
from bokeh.model.util import collect_filtered_models
from bokeh.models import FlexBox, InlineStyleSheet, UIElement
from bokeh.models.css import StyleSheet
from panel.models import HTML
from tornado.web import Application

Widget = TypeVar("Widget", bound=pn.widgets.Widget)

_UPDATES_BETWEEN_SWEEPS = 100
# Those of a spinner and a scroll button, and the variables that are inherited anyway.
_UNUSED_SHEETS = ("pn-loading", "/loading.css", "/listpanel.css", "/default.css")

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


class Additions:
    """Attaches the models that an update adds to a document, in time that follows their number.

    Bokeh would walk every model of every page, and do so for each figure that is added.
    """

    def __init__(self, document: Document) -> None:
        self._document, self._count = document, 0
        self._sheets: dict[str, InlineStyleSheet] = {}

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Wrap an update, within a hold of the document."""
        known: Any = self._document.models
        held: Any = getattr(self._document.callbacks, "_held_events", None)
        needed = ("_freeze_count", "_models", "_new_models")
        if held is None or not all(hasattr(known, name) for name in needed):
            yield
            return
        known._freeze_count += 1
        try:
            yield
        finally:
            known._freeze_count -= 1
        events = self._document.callbacks._held_events
        values = [event.new for event in events if isinstance(event, ModelChangedEvent)]
        if not (added := collect_filtered_models(lambda model: model.id in known, *values)):
            return
        sheets = {sheet for model in added for sheet in self._lighten(model)}
        for model in {*(m for m in added if not isinstance(m, StyleSheet)), *sheets}:
            if model.id not in known:
                model._attach_document(self._document)
                known._models[model.id] = model
                known._new_models.add(model)
        self._count += 1
        if self._count % _UPDATES_BETWEEN_SWEEPS == 0:
            known.recompute()  # Lets go of the figures that have been replaced.

    def _lighten(self, model: Any) -> list[StyleSheet]:
        """Drop the style sheets that do nothing here, and send each of the rest only once."""
        if not isinstance(model, UIElement) or not model.stylesheets:
            return []
        unused = (*_UNUSED_SHEETS, *["/native.css"] * isinstance(model, FlexBox | HTML))
        kept = []
        for sheet in model.stylesheets:
            text = sheet if isinstance(sheet, str) else getattr(sheet, "url", "")
            if any(mark in text for mark in unused):
                continue
            if isinstance(sheet, str) and sheet not in self._sheets:
                self._sheets[sheet] = InlineStyleSheet(css=sheet)
            kept.append(self._sheets.get(sheet, sheet))
        model.stylesheets = kept
        return kept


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
