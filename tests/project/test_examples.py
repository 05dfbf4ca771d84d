import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_readmes_example_prints_what_it_says():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    assert python(code).strip() == code.rsplit("# ", 1)[1].strip()


def test_the_library_loads_neither_panel_nor_numba():
    code = "from fragui import *; import sys; print({'panel', 'numba', 'bokeh'} & set(sys.modules))"
    assert python(code) == "set()\n"


def test_the_first_screen_loads_no_slow_library_that_it_can_do_without():
    slow = {"pandas", "matplotlib", "holoviews", "numba", "scipy.optimize"}
    code = f"""
import sys, fragui.app, fragui.shell.pages as shell, panel
shell.Pages(shell.Workspace(in_app=True), {{"Rotate": (root := panel.Column())}})
assert root.objects
print({slow} & set(sys.modules))"""
    assert python(code) == "set()\n"


@pytest.mark.parametrize("name", ["rotation", "risk", "fit", "survey"])
@pytest.mark.slow
def test_a_notebook_runs_and_draws(name, tmp_path):
    notebook = nbformat.read(ROOT / "examples" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    assert any("application/vnd.holoviews_exec.v0+json" in data for data in results)
    # A figure that could not be drawn falls back to its text.
    undrawn = [data for data in results if "text/html" not in data]
    assert not [data for data in undrawn if data["text/plain"].startswith((":Overlay", ":Layout"))]
