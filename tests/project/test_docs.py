import re
from pathlib import Path

import pytest

import fragui

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("demo_data/**/*.md")]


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
