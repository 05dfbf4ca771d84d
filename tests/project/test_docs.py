import json
import re
from pathlib import Path

import pytest

import fragui

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("demo_data/**/*.md")])


def text_of(path):
    return (ROOT / path).read_text("utf-8")


def test_the_reference_lists_exactly_the_public_names():
    modules = (fragui, fragui.demo, fragui.plots, fragui.survey, fragui.views)
    text = (ROOT / "docs" / "reference.md").read_text("utf-8").partition("## Commands")[0]
    listed = set(re.findall(r"`(\w+)`", text)) - {"fragui"}
    assert listed == {
        name for module in modules for name in module.__all__ if getattr(module, name)
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{name}#{anchor}"


def test_the_citation_and_the_changelog_are_of_this_release():
    citation = dict(re.findall(r'^([\w-]+): "?(.*?)"?$', text_of("CITATION.cff"), re.M))
    version, date = citation["version"], citation["date-released"]
    assert version == fragui.__version__
    assert re.search(r"^## (.*)", text_of("CHANGELOG.md"), re.M)[1] == f"{version} ({date})"
    assert f"({date[:4]}). *{citation['title']}*, version {version}." in text_of("docs/citing.md")


def test_every_picture_is_shown_and_is_retaken_by_the_script():
    taken = set(re.findall(r'shoot\(app, "(.*?)"\)', text_of("docs/tools/screenshots.py")))
    shown = {name for page in PAGES for name in re.findall(r"images/(.*?)\.png", text_of(page))}
    assert taken == shown == {path.stem for path in ROOT.glob("docs/images/*")}


def test_the_notebooks_are_kept_without_outputs():
    cells = [
        c for path in ROOT.glob("examples/*.ipynb") for c in json.loads(text_of(path))["cells"]
    ]
    assert cells
    assert not any(cell.get("outputs") for cell in cells)
