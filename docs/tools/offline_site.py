"""Give the site a front page, and fail the build if a page would load from the internet."""

import re
from pathlib import Path

from sphinx.util import logging

_FETCHED = re.compile(r"<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=\"((?:https?:)?//[^\"]*)")


def finish(app, error):
    if error:
        return
    site = Path(app.outdir)
    front = f'<meta http-equiv="refresh" content="0; url={app.config.root_doc}.html">'
    (site / "index.html").write_text(f"<!doctype html><title>fragui</title>{front}\n", "utf-8")
    for page in site.rglob("*.html"):
        for address in _FETCHED.findall(page.read_text("utf-8")):
            logging.getLogger(__name__).warning(f"{page.relative_to(site)} loads {address}")


def hide_orphans(app, docname, source):
    """The notes beside the data are reached by links, and not from the contents."""
    if docname.endswith("README"):
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def setup(app):
    app.connect("source-read", hide_orphans)
    app.connect("build-finished", finish)
