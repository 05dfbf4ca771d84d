"""The HTML page of the app, and its line to the header's script."""

import base64
import json
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn
from bokeh import models
from bokeh.document import Document

from fragui._files import ASSETS
from fragui.studies.registry import STUDIES
from fragui.ui.style import code, sheet, stack

# Later than Panel hands on a widget's change, which the request may have followed.
_AFTER_WIDGETS_MILLISECONDS = 12
# With a click on a button that has only just arrived, the browser describes it again in full.
warnings.filterwarnings("ignore", "reference already known")


class Frame:
    """`on_request` gets what the header asks for, and `tell` sends it the status."""

    def __init__(
        self,
        document: Document,
        parts: Mapping[str, Any],
        on_request: Callable[[dict[str, Any]], None],
        largest_upload: int,
    ) -> None:
        self.roots = {title: stack(sizing_mode="stretch_both") for title in STUDIES}
        # Not widgets, since Panel would keep only the last of two quick requests.
        requests, self._status = models.Spacer(), models.Spacer()
        self._told: dict[str, Any] = {"stale": []}

        def heard(attr: str, old: Any, new: list[str]) -> None:
            request = json.loads(new[0])
            is_receipt = list(request) == ["ticket"]
            delay = _AFTER_WIDGETS_MILLISECONDS if is_receipt else 0
            document.add_timeout_callback(partial(on_request, request), delay)

        requests.on_change("tags", heard)
        line = {"requests": requests, "status": self._status, "largest": largest_upload}
        start = "quickenBokeh(); watchUploads(largest); connectHeader({requests, status})"
        document.js_on_event("document_ready", models.CustomJS(args=line, code=start))
        document.js_on_event("connection_lost", models.CustomJS(code="reconnect()"))

        items = {**parts, **self.roots, "line": pn.pane.Bokeh(models.Row(requests, self._status))}
        # Not a `pn.Template`, which would give every component two more style sheets.
        with pn.config.set(browser_info=False):
            for name, item in items.items():
                item.server_doc(document, "fragui", location=False).roots[-1].name = name
        document.template = (ASSETS / "app.html").read_text(encoding="utf-8")
        logo = (ASSETS / "logo.svg").read_text(encoding="utf-8")
        icon = base64.b64encode(logo.encode()).decode()
        document.template_variables.update(
            {
                "app_favicon": f"data:image/svg+xml;base64,{icon}",
                "logo": logo,
                "results": [title for title, listed in STUDIES.items() if not listed.supplies],
                "inputs": [title for title, listed in STUDIES.items() if listed.supplies],
                "style": sheet("theme").replace(":host", ":root") + sheet("app"),
                "script": code("header", "resume", "files", "keyboard", "speed"),
            }
        )

    def tell(self, **changes: Any) -> None:
        self._told |= changes
        self._status.tags = [json.dumps(self._told)]
