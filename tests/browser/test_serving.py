import json
import os
import socket
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from driver import FRAGUI, Server
from playwright.sync_api import expect

import fragui

APP_FILE = Path(fragui.__file__).with_name("app.py")


def status(url):
    try:
        with urllib.request.urlopen(url) as response:
            return response.status
    except urllib.error.HTTPError as error:
        return error.code


def test_panel_serve_on_the_apps_file(visit):
    command = [sys.executable, "-m", "panel", "serve", APP_FILE, "--port", "{port}"]
    with Server([*command, "--address", "127.0.0.1"]) as server:
        app = visit(server.url + "app")
        app.click("Fixed median")
        expect(app.answer).to_contain_text("+10.7% on average")
        assert "Traceback" not in server.log
        app.page.goto("about:blank")


@pytest.mark.each_panel
def test_no_browser_and_ctrl_c_end_well(visit):
    hidden = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY", "TERM")
    bare = {name: value for name, value in os.environ.items() if name not in hidden}
    script = Path(sys.executable).with_name("fragui")
    with Server([script, "--port", "{port}"], env=bare) as server:
        app = visit(server.url)
        # Style sheets still arrive after Bokeh is idle, and must not meet a stopped server.
        app.page.wait_for_load_state("networkidle")
        assert app.faults == []
        assert server.interrupt() == 0
        assert "No browser was found" in server.log
        assert server.log.endswith("fragui has stopped.\n")
        assert "Traceback" not in server.log
        app.see("lost its connection")
        app.page.goto("about:blank")
        app.faults = [fault for fault in app.faults if "connection" not in fault.lower()]


@pytest.mark.each_panel
def test_a_class_signs_in(visit, tmp_path):
    passwords = tmp_path / "passwords.json"
    passwords.write_text(json.dumps({"class": "rotate about twenty"}))
    with Server([*FRAGUI, "--passwords", passwords, "--host", "localhost"], cwd=tmp_path) as server:
        for password in ("a guess", "rotate about twenty"):
            app = visit(server.url + "?p=0.5")
            expect(app.answer).to_have_count(0)
            app.field("Name").fill("class")
            app.type("Password", password)
            app.see("Invalid username or password" if password == "a guess" else "+10.7%")

        large = tmp_path / "large.json"
        large.write_bytes(b" " * 51_000_000)
        app.open_workspace(large)
        assert "takes up to 50 MB" in app.opener.evaluate("input => input.validationMessage")
        app.click("Porter 20%")
        expect(app.answer).to_contain_text("+1.0% on average")

        for path in ("passwords.json", "static/passwords.json", "assets/login.html", "app.py"):
            assert status(server.url + path) == 404
        assert "Traceback" not in server.log
        app.page.goto("about:blank")


def test_a_link_cannot_put_two_visitors_in_one_session(server):
    assert status(server.url + "?bokeh-session-id=shared") == 403


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--address", "0.0.0.0"], "needs --passwords FILE, or --no-login"),
        (["--host", "lab.example"], "needs --passwords FILE, or --no-login"),
        (["--address", "0.0.0.0", "--no-login"], "give the name that visitors will type"),
        (["--address", "lab"], "takes an IPv4 address"),
        (["--passwords", "missing.json"], "there is no such file"),
        (["--port", "70000"], "between 0 and 65535"),
    ],
)
def test_sharing_takes_explicit_options(command, arguments, message):
    result = command(*arguments)
    assert result.code == 2
    assert message in result.err


def test_a_busy_port_is_explained(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = command("--port", taken.getsockname()[1])
    assert result.code == 2
    assert "it is in use. Choose another with --port" in result.err
