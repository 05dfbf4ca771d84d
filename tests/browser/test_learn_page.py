import math
from statistics import NormalDist

import pytest
from playwright.sync_api import expect

from fragui.views.widgets import Lessons

TABS = {
    "2. Wider curves": "Why a wider curve",
    "3. Pivot": "Why the pivot",
    "4. Tornado": "How a tornado",
    "5. Which shaking": "Which shaking",
    "6. Few tests": "How little",
    "7. Chicken and egg": "The chicken",
}
_HAS_FOCUS = "(element) => element.matches(':focus-within')"
# The names of the boxes around an element that would have to be scrolled to see all of them.
_SCROLLING = """(element) => {
    const found = []
    for (let box = element; box; box = box.parentElement ?? box.getRootNode().host)
        if (box.scrollHeight > box.clientHeight + 2 || box.scrollWidth > box.clientWidth + 2)
            if (getComputedStyle(box).overflowY != "visible" || box.tagName == "HTML")
                found.push(box.className || box.tagName)
    return found
}"""


def pivot(slope):
    return NormalDist().cdf(-slope * (math.hypot(0.4, 0.2) + 0.4) / 2)


def tab_to(app, target, key="Tab"):
    target = target.filter(visible=True).first
    expect(target).to_be_visible()
    for _ in range(40):
        app.page.keyboard.press(key)
        if target.evaluate(_HAS_FOCUS):
            return
    pytest.fail(f"{key} does not reach {target}")


def button(app, name):
    return app.page.get_by_role("button", name=name)


@pytest.mark.each_panel
def test_a_link_opens_the_same_view(open_app, visit):
    teacher = open_app("?page=learn&lesson=pivot&large=1")
    teacher.drag("slope", 1)
    expect(teacher.answer).to_contain_text(f"At k = 4.5, p* = {pivot(4.5):.1%}")
    teacher.page.get_by_label("A higher one").check()
    teacher.click("Show the explanation")
    teacher.see("You predicted “A higher one”.")
    teacher.until(lambda: "explain" in teacher.page.url)

    student = visit(teacher.page.url)
    expect(student.answer).to_have_text(teacher.answer.inner_text())
    expect(student.field("Hazard slope k")).to_have_value("4.5")
    assert student.mark("Rotated about", "Pivot")["y"] == pytest.approx([pivot(4.5)])
    student.see("Answer: A lower one.")
    assert student.answer.bounding_box() == teacher.answer.bounding_box()
    expect(student.visible("input[type=radio]:checked")).to_have_count(0)


def test_a_bad_link_falls_back_and_says_why(open_app):
    app = open_app("?page=learn&lesson=<b>nine</b>&beta=7&step=2.5&intensity=0.5")
    app.see("There is no lesson “<b>nine</b>”.")
    app.see("The dispersion β must be from 0.1 to 0.8 here, but is 7.")
    app.see("The step must be a whole number")
    expect(app.answer).to_contain_text("β = 0.4, shaking of 0.5 g makes 50% of the walls fail")


def test_a_lesson_by_keyboard_alone(open_app):
    app = open_app("?page=learn")
    keys = app.page.keyboard
    tab_to(app, button(app, "4. Tornado"))
    keys.press("Enter")
    tab_to(app, app.page.get_by_label("Median θ", exact=True))
    keys.press("ArrowUp")
    expect(app.page.get_by_label("Pivot p", exact=True)).to_be_checked()

    tab_to(app, app.page.get_by_role("slider"))
    expect(app.page.get_by_role("slider", name="Step")).to_be_focused()
    for _ in range(8):
        keys.press("ArrowRight")
    expect(app.answer).to_contain_text("p raised, to 0.5, the rate changes by +10.7%")
    app.until(lambda: "step=9" in app.page.url)
    keys.press("End")
    expect(app.answer).to_contain_text("sort the bars")

    tab_to(app, button(app, "Show the explanation"))
    keys.press("Space")
    app.see("You were right.")
    tab_to(app, button(app, "Export lesson"))
    with app.page.expect_download() as saved:
        keys.press("Enter")
    assert saved.value.suggested_filename == "fragui-lesson-tornado.html"

    tab_to(app, button(app, "Start again"), "Shift+Tab")
    keys.press("Enter")
    expect(app.answer).to_contain_text("Run 1")
    expect(app.visible("input[type=radio]:checked")).to_have_count(0)


def test_every_lesson_fits_a_projector_in_large_type(open_app):
    app = open_app("?page=learn&large=1&step=10")
    for tab, title in {"1. θ and β": "What θ and β", **TABS}.items():
        app.click(tab)
        expect(app.visible("h1")).to_contain_text(title)
        app.click("Show the explanation")
        equation = app.visible("math").first
        expect(equation).to_be_visible()
        for part in (equation, app.visible("h1"), *app.visible("table").all()):
            app.until(lambda part=part: part.evaluate(_SCROLLING) == [])
        assert all(card.bounding_box()["height"] > 280 for card in app.visible(".card").all())
        expect(app.visible(".problem")).to_have_count(0)


def test_a_narrow_window_reaches_the_last_lesson_and_its_page(visit, server):
    app = visit(server.url + "?page=learn&large=1", width=1024)
    app.click("7. Chicken and egg")
    app.click("Use your own data: Survey →")
    app.until(lambda: "page=survey" in app.page.url)


def test_the_exported_file_works_from_disk(open_app, visit, tmp_path):
    path = tmp_path / "lesson.html"
    path.write_bytes(open_app("?page=learn&lesson=pivot&slope=2.9").download("Export lesson"))
    file = visit(path.as_uri())
    file.page.context.set_offline(True)
    assert file.page.evaluate("performance.getEntriesByType('resource').length") == 0
    expect(file.answer).to_contain_text(f"At k = 2.9, p* = {pivot(2.9):.1%}")

    file.page.get_by_label("A lower one").check()
    file.page.get_by_role("slider").press("End")
    expect(file.answer).to_contain_text(f"At k = 4.5, p* = {pivot(4.5):.1%}")
    assert file.mark("Rotated about", "Pivot")["y"] == pytest.approx([pivot(4.5)], rel=1e-4)
    expect(file.visible("math")).to_have_count(0)
    file.page.locator("summary").press("Enter")
    file.see("You were right.")
    expect(file.visible("math")).to_have_count(2)


def test_an_exported_table_follows_its_slider(visit, tmp_path):
    file = visit(Lessons("tornado").export(tmp_path / "lesson.html").as_uri())
    expect(file.visible("tbody tr")).to_have_count(1)
    file.page.get_by_role("slider").press("End")
    expect(file.visible("tbody tr")).to_have_count(9)
    assert file.mark("The tornado", "High value")["right"][0] == pytest.approx(0.1069, abs=1e-4)
