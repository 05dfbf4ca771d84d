"""The app, for `fragui` and for `panel serve fragui/app.py`."""

import base64

import panel as pn
from bokeh.models import CustomJS

from fragui._files import ASSETS
from fragui.views.shell import Shell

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


def create_app() -> pn.Column:
    """Return the app for a new browser tab, with a workspace of its own."""
    document = pn.state.curdoc
    if document is not None:
        icon = base64.b64encode((ASSETS / "logo.svg").read_bytes()).decode()
        document.template_variables["app_favicon"] = f"data:image/svg+xml;base64,{icon}"
        document.js_on_event("connection_lost", CustomJS(code=_ON_LOST_CONNECTION))
    query = {
        key: [value.decode(errors="replace") for value in values]
        for key, values in pn.state.session_args.items()
    }
    return Shell(query).layout


if __name__.startswith("bokeh_app"):
    create_app().servable(title="fragui")
