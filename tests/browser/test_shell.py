import json
import re

import pytest
from playwright.sync_api import expect


def test_a_link_opens_the_same_view(app, open_app):
    app.type("Median θ", 1)
    app.choose("Show site", "Reno NV")
    app.click("Large type")
    expect(app.page).to_have_url(re.compile("(?=.*large=1)(?=.*Reno)(?=.*median=1)"))
    other = open_app("?" + app.page.url.partition("?")[2])
    expect(other.answer).to_contain_text("+4.1% on average")
    other.chart("Hazard: Reno NV")
    expect(other.answer).to_have_css("font-size", "20.28px")


def test_a_bad_link_falls_back_with_a_message(open_app):
    app = open_app("?page=nowhere&p=7&median=1&site=<b>Atlantis</b>&colour=red")
    app.see("There is no page “Nowhere”. The pivot p must lie strictly between 0 and 1, but is 7.")
    app.see("There is no site '<b>Atlantis</b>'")
    expect(app.answer).to_contain_text("+4.1% on average")


def test_sliders_work_by_keyboard(app):
    app.field("Pivot p").focus()
    app.page.keyboard.press("Tab")
    for _ in range(10):
        app.page.keyboard.press("ArrowLeft")
    expect(app.answer).to_contain_text("-3.8% on average")


@pytest.mark.each_panel
@pytest.mark.smoke
def test_save_open_and_report(app, open_app, visit, tmp_path):
    app.click("Fixed median")
    expect(app.answer).to_contain_text("+10.7%")
    saved = tmp_path / "saved.json"
    saved.write_bytes(app.download("Save"))
    newer = tmp_path / "newer.json"
    newer.write_text(json.dumps({**json.loads(saved.read_text()), "version": 99}))

    other = open_app()
    other.open_workspace(newer)
    other.see("newer.json: it was saved by a newer fragui")
    expect(other.answer).to_contain_text("+1.0%")
    other.open_workspace(saved)
    expect(other.answer).to_contain_text("+10.7%")
    other.click("Kennedy–Short 10%")
    expect(other.answer).to_contain_text("-3.8%")

    report = tmp_path / "report.html"
    report.write_bytes(other.download("Report"))
    shown = visit(report.as_uri())
    for text in ("-3.8% on average", "Made with fragui", "Porter 2017", "Burlington VT", "Notices"):
        shown.see(text)
    widths = shown.page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert len(widths) == 14
    assert min(widths) > 0
