"""The manual's site. `make docs` builds it."""

import sys
from pathlib import Path

import fragui

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "fragui"
release = version = fragui.__version__
extensions = ["myst_nb", "numpydoc", "api_page", "notebook_pages", "offline_site"]

# The source is the whole repository, so that a link means the same there and on the site.
root_doc = "docs/index"
include_patterns = ["docs/**", "examples/*.ipynb", "CHANGELOG.md", "demo_data/**", "assets/*.md"]
exclude_patterns = [".*", "**/.*", "build", "fragui", "tests"]
myst_heading_anchors = 3
smartquotes = False
highlight_language = "none"
nb_execution_mode = "off"  # notebook_pages.py runs them.

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"fragui {release}"
html_favicon = "../assets/logo.svg"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False
