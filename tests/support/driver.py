"""Start a server and drive it in Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from fragui.studies.risk.state import VIEW_GROUPS

FRAGUI = [sys.executable, "-m", "fragui", "--no-browser", "--port", "{port}"]
_OWN_HOSTS = ("localhost", "127.0.0.1")
_FLAGS = [
    "--disable-gpu",
    # No other host resolves, so a stray request is reported but never leaves the machine.
    "--host-resolver-rules=MAP * ~NOTFOUND" + "".join(f", EXCLUDE {host}" for host in _OWN_HOSTS),
]
# An installed fragui has its bytecode, so a checkout's server may keep its own too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
PATIENCE_SECONDS = int(os.environ.get("FRAGUI_PATIENCE", 60))
expect.set_options(timeout=PATIENCE_SECONDS * 500)

# The plots that can be seen, in any document of the page.
PLOTS = """
const plots = () => [...Bokeh.index.all_views()].filter(
    (view) => view.model.renderers && view.model.x_range && view.el.checkVisibility())
"""
_READ_CHART = (
    "(title) => {"
    + PLOTS
    + """
    const view = plots().find((view) => (view.model.name ?? "").includes(title))
    if (!view) return null
    const {name, x_range, y_range, renderers} = view.model
    const marks = renderers.filter(({tags}) => !tags.includes("swatch")).map((renderer) => ({
        label: renderer.name,
        glyph: renderer.glyph.type,
        ...Object.fromEntries(Object.entries(renderer.data_source.data).map(
            ([column, values]) => [column, Array.from(values)])),
    }))
    return {title: name, x: [x_range.start, x_range.end], y: [y_range.start, y_range.end], marks}
}"""
)
_PIXEL_OF = (
    "([title, x, y]) => {"
    + PLOTS
    + """
    const view = plots().find((view) => (view.model.name ?? "").includes(title))
    const box = view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""
)
_DROP = """(files) => {
    const dataTransfer = new DataTransfer()
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name))
    const target = document.elementFromPoint(innerWidth / 2, innerHeight / 2)
    for (const name of ["dragover", "drop"]) {
        target.dispatchEvent(new DragEvent(name, {dataTransfer, bubbles: true, cancelable: true}))
    }
}"""


def chromium_path():
    # The headless shell is the same engine without a window's parts, at half the cost of a tab.
    usual = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = (os.environ.get("FRAGUI_CHROMIUM"), *usual)
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def launch():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class Server:
    """A command that serves on loopback. "{port}" in it stands for a free port.

    `data` is the folder that it takes for the user's own.
    """

    def __init__(self, command, *, data=None, port=0, **options):
        with socket.create_server(("127.0.0.1", port)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://localhost:{self.port}/"
        self._command = [str(word).replace("{port}", str(self.port)) for word in command]
        self._data, self._options = data, options

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "server.log"
        # Nothing is saved in the real user's folder.
        data = {"XDG_DATA_HOME": str(self._data or self._folder.name)}
        options = {**self._options, "env": {**self._options.get("env", os.environ), **data}}
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
            )
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline and self.process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.02)
        self.process.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def interrupt(self):
        """Press Ctrl-C, and return the exit code."""
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE_SECONDS)

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()


class App:
    """One browser tab. `page` is Playwright's; `faults` lists errors and outside requests."""

    def __init__(self, browser, width=1366, height=768, touch=False, beside=None):
        self.faults = []
        phone = {"has_touch": True, "is_mobile": True} if touch else {}
        size = {"width": width, "height": height}
        context = beside.page.context if beside else browser.new_context(viewport=size, **phone)
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page.on("console", self._on_console)
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        self.page.on("dialog", lambda dialog: self.faults.append(f"dialog: {dialog.message}"))
        self.page.on("request", self._on_request)

    def _on_console(self, message):
        if message.type == "error":
            self.faults.append(f"console: {message.text} ({message.location['url']})")

    def _on_request(self, request):
        if request.url.startswith("http") and urlsplit(request.url).hostname not in _OWN_HOSTS:
            self.faults.append(f"request: {request.url}")

    def goto(self, url):
        self.page.goto(url)
        self.page.wait_for_function(
            "() => !window.Bokeh || (Bokeh.documents.length && Bokeh.documents[0].is_idle)"
        )
        return self.settle()

    def settle(self):
        """Wait until the server has answered all that was asked of it."""
        self.page.wait_for_function("() => document.body.ariaBusy != 'true'")
        return self

    def close(self):
        self.page.close()
        if not self.page.context.pages:
            self.page.context.close()

    def visible(self, selector):
        return self.page.locator(selector).filter(visible=True)

    @property
    def answer(self):
        return self.visible(".answer")

    def see(self, text):
        """Wait for this text to show anywhere on the page."""
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def click(self, label):
        """Press a button, a tab or a page of the header."""
        self.page.get_by_role("button", name=label, exact=True).filter(visible=True).first.click()

    def view(self, title):
        """Open a view of the Risk page, through its group."""
        self.click(next(group for group, views in VIEW_GROUPS.items() if title in views))
        self.click(title)

    def tick(self, label):
        self.field(label).click()

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True).first

    def type(self, label, text):
        self.field(label).fill(str(text))
        self.field(label).press("Enter")

    def choose(self, label, option):
        self.field(label).select_option(label=option)

    def drag(self, name, fraction, *, release=True):
        """Drag the slider of the parameter `name` to a fraction of its track."""
        track = self.visible(f".slider-{name} .noUi-base").first.bounding_box()
        self.visible(f".slider-{name} .noUi-handle").first.hover()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=4)
        if release:
            self.page.mouse.up()

    def let_go(self):
        """End a drag, and wait for its last value, which would replace what is typed next."""
        self.page.mouse.up()
        self.page.wait_for_timeout(400)
        self.settle()

    def until(self, test):
        """Return `test()` once it is true."""
        deadline = time.monotonic() + PATIENCE_SECONDS / 2
        while not (result := test()):
            assert time.monotonic() < deadline, "the page did not get there in time"
            self.page.wait_for_timeout(50)
        return result

    def chart(self, title):
        """Return what the visible figure with `title` in its title plots: x, y and marks."""
        return self.until(lambda: self.page.evaluate(_READ_CHART, title))

    def mark(self, title, label):
        return next(mark for mark in self.chart(title)["marks"] if mark["label"] == label)

    def pixel(self, title, x, y):
        """Return where a figure's data point is on the page, to click or to hover."""
        self.chart(title)
        return self.page.evaluate(_PIXEL_OF, [title, x, y])

    def upload(self, path):
        """Choose a file in the visible page's first file chooser."""
        self.visible(".page input[type=file]").first.set_input_files(path)

    @property
    def opener(self):
        """The header's file chooser, which takes a workspace or any other files."""
        return self.page.locator(".opener input")

    def open_workspace(self, path):
        self.opener.set_input_files(path)

    def drop(self, **files):
        """Drop files, each given by its name and its text, on the middle of the page."""
        self.page.evaluate(_DROP, files)

    def download(self, label, *, card=None):
        """Press a download button, on the card with this title if given; return the bytes."""
        scope = self.page
        if card is not None:
            scope = self.visible(".card").filter(has=self.page.locator("h3", has_text=card)).first
        with self.page.expect_download() as saved:
            scope.get_by_text(label, exact=True).filter(visible=True).first.click()
        return Path(saved.value.path()).read_bytes()
