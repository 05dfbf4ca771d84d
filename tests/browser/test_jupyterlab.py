import os
import sys

import nbformat
import pytest
from driver import Server
from playwright.sync_api import expect

CELLS = [
    "import fragui\nexplorer = fragui.views.RotationExplorer()\nexplorer",
    "explorer",
    "seen = []\n"
    "explorer.settings.param.watch(lambda event: seen.append(event.new), 'p')\n"
    "for explorer.settings.p in (0.3, 0.4, 0.1): pass",
    "print('Pivots:', *seen, 'and no more')",
]
PIVOTS = """() => Bokeh.documents.flatMap((document) => [...document.all_models]).filter(
    (model) => model.name == "Pivot").map((renderer) => renderer.data_source.data.y[0])"""


@pytest.mark.each_panel
def test_a_slider_moves_the_plots_of_two_cells(visit, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "two.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token=test"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    settings = {**os.environ, **{name: str(tmp_path / f".{name}") for name in folders}}
    with Server(command, cwd=tmp_path, env=settings) as lab:
        try:
            drive(visit(lab.url + "lab/tree/two.ipynb?token=test", width=1700, height=2200))
        finally:
            lab.process.terminate()  # Unlike a kill, this stops the kernel too.
            lab.process.wait(30)


def drive(app):
    def run_cell(index):
        app.page.locator(".jp-Cell .cm-content").nth(index).click()
        app.page.keyboard.press("Control+Enter")

    app.see("Python 3 (ipykernel) | Idle")
    run_cell(0)
    expect(app.answer).to_have_count(1)
    run_cell(1)
    expect(app.answer).to_have_count(2)

    app.drag("p", 0.5)
    expect(app.answer.filter(has_text="+10.7% on average")).to_have_count(2)
    app.until(lambda: app.page.evaluate(PIVOTS) == [0.5, 0.5])
    for handle in app.visible(".slider-p .noUi-handle").all():
        expect(handle).to_have_attribute("aria-valuetext", "0.50")

    run_cell(2)
    expect(app.answer.filter(has_text="-3.8% on average")).to_have_count(2)
    app.until(lambda: app.page.evaluate(PIVOTS) == [0.1, 0.1])
    expect(app.field("Pivot p")).to_have_value("0.1")

    app.click("Best pivot")
    app.see("Rotating about p* = 0.176")

    # A page that sent Python's own changes back to it would have replayed the earlier values.
    run_cell(3)
    app.see("Pivots: 0.3 0.4 0.1 and no more")
    app.close()  # Before the server goes, or the page would report that.
