"""What happens when a later Panel drops a private part."""

from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from tornado.web import Application

from fragui.ui import compat


def test_text_still_changes_without_the_quick_way(monkeypatch):
    pane, ordinary = compat.Markup("old"), []
    model = pane.get_root(Document())
    pane.object = "quick"
    assert model.text == "quick"
    monkeypatch.setattr(compat.Markup, "_transform_object", lambda self, text: {})
    monkeypatch.setattr(
        pn.pane.HTML, "_update", lambda self, ref, model: ordinary.append(self.object)
    )
    pane.object = "new"
    assert ordinary == ["new"]


def test_the_extension_is_taken_for_unloaded_without_its_flags(monkeypatch):
    loads = []
    monkeypatch.setattr(pn, "extension", loads.append)
    compat.load_tables()
    assert (compat.is_extension_loaded(), loads) == (False, [])


def test_styles_are_left_alone_without_the_means_to_inline_them(monkeypatch):
    monkeypatch.delattr(pn.io.notebook, "patch_inline_stylesheets")
    root = compat.Markup("text").get_root(Document())
    before = list(root.stylesheets)
    with pn.config.set(inline=True):
        compat.inline_styles(None, root)
    assert root.stylesheets == before


def test_the_servers_application_is_found_under_any_name_or_the_start_fails():
    application = Application()
    assert compat.web_application(SimpleNamespace(renamed=application, port=1)) is application
    with pytest.raises(ValueError, match="not enough values"):
        compat.web_application(SimpleNamespace(port=1))
