"""The server answers only under its own names. Every request goes to loopback."""

import http.client
import re
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@contextmanager
def serving(port, *flags):
    command = [sys.executable, "-m", "fragui", "--no-browser", "--port", str(port), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield server.stdout.readline().decode()
        finally:
            server.kill()


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def get(port, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, "" if response.status == 101 else response.read().decode()
    finally:
        connection.close()


def websocket(port, host, origin):
    token = re.search(r'"token":"(.*?)"', get(port, "/")[1])[1]
    protocol = {"Sec-WebSocket-Protocol": f"bokeh, {token}"}
    return get(port, "/ws", Host=host, Origin=origin, **HANDSHAKE, **protocol)[0]


def test_by_default_only_this_machines_names_are_served(port):
    with serving(port) as printed:
        assert f"http://localhost:{port}/" in printed
        for name in ("other.test", "localhost.other.test", "127.0.0.1.other.test", "xlocalhost"):
            status, text = get(port, "/", Host=f"{name}:{port}")
            assert (status, "--host" in text) == (403, True)
            assert get(port, "/static/js/bokeh.min.js", Host=name)[0] == 403
        assert websocket(port, f"other.test:{port}", f"http://other.test:{port}") == 403
        assert websocket(port, f"localhost:{port}", "http://other.test") == 403
        assert get(port, "/", Host=f"LocalHost:{port}")[0] == 200
        assert websocket(port, f"LOCALHOST:{port}", f"http://localhost:{port}") == 101


def test_a_name_behind_https(port):
    with serving(port, "--host", "Lab.Test:443", "--host", "*.class.test", "--no-login") as printed:
        assert "running at https://lab.test/ " in printed
        assert [
            get(port, "/", Host=name)[0] for name in ("LAB.test", "a.class.test", "class.test")
        ] == [200, 200, 403]
        # A proxy passes on either the visitor's Host or its own.
        for host in ("lab.test", f"127.0.0.1:{port}"):
            assert websocket(port, host, "https://lab.test") == 101
        assert websocket(port, "lab.test", "https://other.test") == 403


def test_an_address_in_place_of_a_name_is_explained(command):
    assert "--host takes a name" in command("--host", "https://lab.test", "--no-login").err
