"""Run the example notebooks for the site, and warn of any fault in them.

They are committed without outputs. They run while Sphinx reads the other pages.
A figure is shown by BokehJS alone. A widget needs a kernel, so a note takes its place.
"""

import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from bokeh.util.paths import static_path
from nbclient import NotebookClient
from sphinx.util import logging
from traitlets.config import Config

_LIVE = "application/vnd.holoviews_exec.v0+json"
_WIDGET = "<p><em>In JupyterLab, this cell shows the page with its sliders.</em></p>"
_PRELUDE = """
def _embedded(value):
    import holoviews as hv
    from bokeh.embed import components

    assert hv.extension._loaded, "JupyterLab would show this figure as text"
    parts = value.values() if isinstance(value, hv.Layout) else [value]
    script, boxes = components([hv.render(part) for part in parts])
    figures = "".join(f'<div class="notebook-figure">{box}</div>' for box in boxes)
    return {"text/html": figures + script}

_formats = get_ipython().display_formatter.mimebundle_formatter
_formats.for_type("holoviews.core.dimension.Dimensioned", _embedded)
"""
_runs = {}


def run(path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(_PRELUDE))
    with tempfile.TemporaryDirectory() as folder:
        # The kernel listens on a file in this folder, and on no port.
        local = Config(KernelManager={"transport": "ipc", "ip": f"{folder}/kernel"})
        place = {"metadata": {"path": folder}}
        client = NotebookClient(
            notebook, timeout=300, allow_errors=True, resources=place, config=local
        )
        client.log.setLevel("WARNING")
        client.execute()
    del notebook.cells[0]
    notebook.metadata.pop("widgets", None)
    return notebook


def for_the_site(outputs, warn):
    """Yield what a reader should see, without the scripts that Panel loads into a notebook."""
    for output in outputs:
        if output.get("name") == "stderr":
            warn(f"a cell wrote to standard error: {output.text}")
        elif output.output_type == "error":
            warn(f"a cell raised {output.ename}: {output.evalue}")
        elif output.output_type == "stream":
            yield output
        elif output.output_type == "execute_result":
            if _LIVE in output.data:
                output.data = {"text/html": _WIDGET}
            yield output


def start(app, env, docnames):
    pool = ThreadPoolExecutor(2)
    for name in docnames:
        if (path := env.doc2path(name)).suffix == ".ipynb":
            _runs[name] = pool.submit(run, path)
    docnames.sort(key=lambda name: name in _runs)


def fill_in(app, docname, source):
    if docname not in _runs:
        return

    def warn(message):
        logging.getLogger(__name__).warning(message, location=docname)

    notebook = _runs[docname].result()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(for_the_site(cell.outputs, warn))
    source[0] = nbformat.writes(notebook)
    if "notebook-figure" not in source[0]:
        warn("the notebook has no figure")


def load_bokeh(app, pagename, *_):
    if pagename.startswith("examples/"):
        app.add_js_file("bokeh.min.js")


def copy_bokeh(app, error):
    if not error:
        shutil.copy(static_path() / "js" / "bokeh.min.js", Path(app.outdir) / "_static")


def setup(app):
    app.connect("env-before-read-docs", start)
    app.connect("source-read", fill_in)
    app.connect("html-page-context", load_bokeh)
    app.connect("build-finished", copy_bokeh)
