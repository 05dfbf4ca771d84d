"""The app, for `fragui` and for `panel serve fragui/app.py`."""

import base64
from collections.abc import Sequence

import panel as pn
from bokeh.models import CustomJS

from fragui._files import ASSETS
from fragui.formats.source import Source
from fragui.shell import Shell
from fragui.ui.compat import load_tables

# Sliders still move without the server, beside numbers that no longer follow them.
_ON_LOST_CONNECTION = """
const bar = document.createElement("div")
bar.setAttribute("role", "alert")
bar.textContent = "This page has lost its connection to fragui, so its numbers no longer " +
    "follow the inputs. Check that fragui is running, then reload."
bar.style.cssText = "position:fixed;inset:0;z-index:9999;padding:30vh 20vw;text-align:center;" +
    "background:#ffffffe0;color:#b3261e;font:20px system-ui,sans-serif"
document.body.append(bar)
"""
# The server would hang up on a larger file, and the workspace would be lost.
_REFUSE_LARGE_UPLOADS = """
addEventListener("input", (event) => {
    const input = event.composedPath()[0]
    if (input.type != "file") return
    const files = [...input.files], size = files.reduce((sum, file) => sum + file.size, 0)
    const name = files.length == 1 ? files[0].name : "This choice of files"
    const tooLarge = size > largest * 1e6
    input.setCustomValidity(tooLarge ? `${name} holds ${Math.ceil(size / 1e6)} MB, and ` +
        `this server takes up to ${largest} MB. Split it, or use the fragui commands.` : "")
    if (tooLarge) {
        input.value = ""
        input.reportValidity()
    }
}, true)
"""
# A file dropped anywhere but on a chooser is handed to the header's.
_TAKE_DROPS = """
const hint = document.createElement("div")
hint.textContent = "Drop to open"
hint.style.cssText = "position:fixed;inset:0;z-index:9998;pointer-events:none;padding-top:40vh;" +
    "text-align:center;border:4px dashed #0b5c8f;background:#e8f1f8d0;color:#0b5c8f;" +
    "font:28px system-ui,sans-serif"
const isOurs = (event) =>
    event.dataTransfer.types.includes("Files") && event.composedPath()[0].type != "file"
addEventListener("dragleave", (event) => event.relatedTarget || hint.remove())
addEventListener("dragover", (event) => {
    if (!isOurs(event)) return hint.remove()
    event.preventDefault()
    document.body.append(hint)
})
addEventListener("drop", (event) => {
    hint.remove()
    if (!isOurs(event)) return
    event.preventDefault()
    const opener = [...Bokeh.index.all_views()].find(({model}) => model.multiple === true)
    const input = opener.el.shadowRoot.querySelector("input")
    input.files = event.dataTransfer.files
    for (const name of ["input", "change"]) {
        input.dispatchEvent(new Event(name, {bubbles: true, composed: true}))
    }
})
"""
# In megabytes: what fits in a message of `panel serve`.
_DEFAULT_UPLOAD = 15


def create_app(largest_upload: int = _DEFAULT_UPLOAD, files: Sequence[Source] = ()) -> pn.Column:
    """Return the app for a new browser tab, with a workspace of its own that holds the `files`."""
    load_tables()
    document = pn.state.curdoc
    if document is not None:
        icon = base64.b64encode((ASSETS / "logo.svg").read_bytes()).decode()
        document.template_variables["app_favicon"] = f"data:image/svg+xml;base64,{icon}"
        document.js_on_event("connection_lost", CustomJS(code=_ON_LOST_CONNECTION))
        guard = CustomJS(args={"largest": largest_upload}, code=_REFUSE_LARGE_UPLOADS)
        document.js_on_event("document_ready", guard, CustomJS(code=_TAKE_DROPS))
    query = {
        key: [value.decode(errors="replace") for value in values]
        for key, values in pn.state.session_args.items()
    }
    return Shell(query, files).layout


if __name__.startswith("bokeh_app"):
    create_app().servable(title="fragui")
