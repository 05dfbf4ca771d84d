"""The app, for `fragui` and for `panel serve fragui/app.py`."""

from collections.abc import Sequence

import panel as pn
from bokeh.document import Document

from fragui.formats.source import Source
from fragui.shell.desks import IN_MEMORY, Desks
from fragui.shell.tab import Tab
from fragui.ui.compat import load_tables

# In megabytes: what fits in a message of `panel serve`.
_DEFAULT_UPLOAD = 15


def create_app(
    largest_upload: int = _DEFAULT_UPLOAD, files: Sequence[Source] = (), desks: Desks = IN_MEMORY
) -> None:
    """Put the app in a browser tab's document. A new tab's workspace holds the `files`."""
    load_tables()
    query = {
        key: [value.decode(errors="replace") for value in values]
        for key, values in pn.state.session_args.items()
    }
    Tab(pn.state.curdoc or Document(), desks, query, files, largest_upload)


if __name__.startswith("bokeh_app"):
    create_app()
