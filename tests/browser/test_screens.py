"""Phones, half a laptop's screen, and the turning of pages."""

from playwright.sync_api import expect

PAGES = ("Risk", "Fit", "Learn", "Hazard", "Models", "Import", "Survey", "Rotate")
# What a click has done by the time that its own handler returns.
_AT_ONCE = """(title) => {
    document.querySelector(`nav [data-page=${title}]`).click()
    const shown = [...document.querySelectorAll("section:not([inert])")]
    return [shown.map(({dataset}) => dataset.page), window.bar.checkVisibility()]
}"""


def is_within(app, selector, width):
    boxes = [item.bounding_box() for item in app.visible(selector).all()]
    return boxes and all(box["x"] >= 0 and box["x"] + box["width"] <= width for box in boxes)


def swipe(app, start, end):
    finger = app.page.context.new_cdp_session(app.page)
    for step in range(7):
        x, y = (a + (b - a) * step / 6 for a, b in zip(start, end, strict=True))
        kind = "touchMove" if step else "touchStart"
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    app.page.wait_for_timeout(200)  # Or the page would glide on, and the next tap only stop it.
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def slide(app, name, fraction):
    handle = app.visible(f".slider-{name} .noUi-handle")
    handle.scroll_into_view_if_needed()
    box, track = handle.bounding_box(), app.visible(f".slider-{name} .noUi-base").bounding_box()
    assert box["width"] >= 24
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    swipe(app, (x, y), (track["x"] + fraction * track["width"], y))


def test_rotate_and_learn_by_touch_on_a_phone(visit, server):
    app = visit(server.url, width=390, height=750, touch=True)
    assert app.page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [390, 390]
    assert is_within(app, ".card, .answer, .inputs", 390)
    slide(app, "p", 0.5)
    expect(app.answer).to_contain_text("+10.7%")
    figure = app.visible(".card").filter(has_text="Log tail")
    expect(figure).to_be_in_viewport(ratio=0.99)
    top = figure.bounding_box()["y"]
    swipe(app, (200, top + 220), (200, top + 40))
    app.until(lambda: figure.bounding_box()["y"] < top - 50)

    app.page.get_by_role("button", name="Learn").tap()
    app.page.get_by_role("button", name="2. Wider curves").tap()
    app.see("With β =")
    slide(app, "wider_beta", 1)
    expect(app.answer).to_contain_text("With β = 0.8")
    app.visible("button").filter(has_text="Show the explanation").tap()
    expect(app.visible(".explanation")).to_be_in_viewport()
    assert is_within(app, ".card, .answer, .inputs, math", 390)


def test_every_page_in_half_a_screen_turns_at_once_and_keeps_its_place(visit, server):
    app = visit(server.url, width=683, height=700)
    for title in PAGES:
        assert app.page.evaluate(_AT_ONCE, title) == [[title], True]
        expect(app.settle().answer).to_have_count(1)
        app.until(lambda: is_within(app, ".card, .answer, .inputs, nav button", 683))
        assert app.visible(".inputs").evaluate("box => box.scrollWidth <= box.clientWidth"), title
        assert min(card.bounding_box()["width"] for card in app.visible(".card").all()) > 330
        if title == "Survey":
            app.click("Cancel")
    app.click("Sites")
    assert (
        app.visible(".slick-cell").nth(1).evaluate("c => c.firstChild.scrollWidth <= c.clientWidth")
    )
    assert is_within(app, ".card", 683)
    app.click("More")
    assert b"fragui-workspace" in app.download("Save")

    app.type("Median θ", 1)
    expect(app.answer).to_contain_text("+4.1%")
    app.settle()
    dimmed = f"async () => (({_AT_ONCE})('Risk'), dimmed.length)"
    assert app.page.evaluate(dimmed) == 1
    expect(app.field("Median θ")).to_have_value("1")
    expect(app.visible(".results")).to_have_css("opacity", "1")


def test_a_key_press_is_one_update(app):
    app.visible(".slider-median .noUi-handle").focus()
    app.page.evaluate("""() => {
        window.texts = []
        Bokeh.documents[0].on_change(({model}) => texts.push(model?.text ?? ""))
    }""")
    app.page.keyboard.press("ArrowRight")
    expect(app.page.locator("#undo")).to_be_enabled()
    assert app.page.evaluate("texts.filter((text) => text.includes('θ′ =')).length") == 1
    app.click("Undo")
    expect(app.page.locator("#undo")).to_be_disabled()
