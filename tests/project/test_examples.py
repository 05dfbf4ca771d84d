import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fragui.cli import main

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


def blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page",
    [page for page in sorted(ROOT.glob("docs/**/*.md")) if blocks(page)],
    ids=lambda page: str(page.relative_to(ROOT)),
)
@pytest.mark.filterwarnings("ignore::fragui.Notice")
def test_the_manuals_code_and_commands_run(page, tmp_path, monkeypatch):
    for folder in ("demo_data", "docs/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        for line in code.splitlines():
            program, *arguments = shlex.split(line)
            assert (program, main(arguments)) == ("fragui", 0), line
