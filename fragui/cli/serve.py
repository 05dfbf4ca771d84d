"""`fragui` alone: serve the app and open it."""

import argparse
import errno
import gc
import ipaddress
import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fragui._files import ASSETS
from fragui.cli.hosts import address_of, checked_hosts, origins, refuse_other_hosts
from fragui.core.checks import InputError
from fragui.terminal.output import print_notices

if TYPE_CHECKING:
    from fragui.formats.source import Source

_FIRST_PORT = 5006
_PORTS_TRIED = 20
# In megabytes. An upload is held in memory, so visitors get less than the machine's owner.
_OWN_UPLOAD = 380
_VISITORS_UPLOAD = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="a workspace, or any files that fragui reads",
    )
    parser.add_argument(
        "--port", type=int, metavar="N", help=f"default: the first free one from {_FIRST_PORT}"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--no-autosave", action="store_true", help="do not save the work as it goes"
    )
    group = parser.add_argument_group("serving to others")
    group.add_argument(
        "--address",
        default="127.0.0.1",
        metavar="IP",
        help="where to listen, such as 0.0.0.0 for every network (default: this machine only)",
    )
    group.add_argument(
        "--host",
        action="append",
        default=[],
        metavar="NAME[:PORT]",
        help="the name that visitors type to reach this machine; may be repeated",
    )
    login = group.add_mutually_exclusive_group()
    login.add_argument(
        "--passwords", metavar="FILE", help='who may sign in, as JSON: {"name": "password"}'
    )
    login.add_argument("--no-login", action="store_true", help="let anyone in who can reach it")


def _is_shared(options: argparse.Namespace) -> bool:
    try:
        address = ipaddress.IPv4Address(options.address)
    except ValueError:
        raise InputError(
            f"--address takes an IPv4 address such as 0.0.0.0, not {options.address!r}. Give the "
            "machine's name with --host."
        ) from None
    shared = bool(options.host) or not address.is_loopback
    if shared and not (options.passwords or options.no_login):
        raise InputError(
            "Serving to others needs --passwords FILE, or --no-login to let anyone in who can "
            "reach this machine."
        )
    if address.is_unspecified and not options.host:
        raise InputError("With --address 0.0.0.0, give the name that visitors will type: --host.")
    return shared


def _login(path: str | None) -> dict[str, Any]:
    if path is None:
        return {}
    from fragui.formats.documents import load_json
    from fragui.formats.source import Source

    source = Source.from_path(path)
    people = load_json(source)
    if not isinstance(people, dict) or not people:
        raise source.error('it must hold names and passwords, as in {"class": "a long phrase"}.')
    for name, password in people.items():
        if not isinstance(password, str) or not password:
            raise source.error(f"the password of {name!r} must be text in quotes, and not empty.")
    # Panel's own pages load their logo from the internet.
    form = str(ASSETS / "login.html")
    return {
        "basic_auth": people,
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": form,
        "logout_template": form,
    }


def _files(paths: list[str]) -> list["Source"]:
    """Read the files now, so that one that is refused is refused here."""
    if not paths:
        return []
    from fragui.formats.source import Source
    from fragui.shell.opening import opened

    if paths[0].isidentifier() and not Path(paths[0]).exists():
        raise InputError(f"{paths[0]} is neither a file nor a command. See `fragui --help`.")
    opened(sources := [Source.from_path(path) for path in paths])
    return sources


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 0 <= wanted <= 65535:
        raise InputError(f"The port must be between 0 and 65535, but is {wanted}.")
    for port in range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED) if wanted is None else [wanted]:
        try:
            with socket.socket() as probe:
                # As the server itself binds: on Windows this option would share a busy port.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
                probe.bind((address, port))
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
    raise InputError(
        f"Port {port} of {address} is not available: {cause}. Choose another with --port."
    )


def _open_browser(url: str) -> None:
    if not webbrowser.open(url):
        print("No browser was found on this machine. Open the address above in one.", flush=True)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while it is being updated is no fault, but Panel logs it as one."""
    error = record.exc_info[1] if record.exc_info else None
    return type(error).__name__ not in ("WebSocketClosedError", "StreamClosedError")


def run(options: argparse.Namespace) -> None:
    is_shared = _is_shared(options)
    upload = _VISITORS_UPLOAD if is_shared else _OWN_UPLOAD
    login, files = _login(options.passwords), _files(options.files)
    port = _free_port(options.address, options.port)
    own = (
        ["localhost", "127.0.0.1"]
        if options.address in ("127.0.0.1", "0.0.0.0")
        else [options.address]
    )
    hosts = checked_hosts([*options.host, *own], port)

    # Bokeh's checks for an app's authors would delay every new tab.
    os.environ.setdefault("BOKEH_VALIDATE_DOC", "false")
    os.environ.setdefault("BOKEH_PERFORM_ERROR_DIAGNOSTICS", "false")
    # What is imported lives for ever, so the collector need not walk it: not now, which takes a
    # tenth of the start, nor later, which would stall a drag.
    gc.disable()
    from bokeh.settings import settings
    from panel.io.server import get_server

    from fragui.app import create_app
    from fragui.models.jobs import cancel_all
    from fragui.shell.autosave import Autosave, default_folder
    from fragui.shell.desks import Desks
    from fragui.survey.sampler import precompiling
    from fragui.ui.compat import web_application

    gc.freeze()
    gc.set_threshold(20_000)  # Building a page makes many objects, and few of them are garbage.
    gc.enable()

    # A thread that computes for one tab must soon give way to the loop that serves them all.
    sys.setswitchinterval(0.001)
    autosave = None if is_shared or options.no_autosave else Autosave(default_folder())
    desks = Desks(autosave)
    server = get_server(
        {"/": lambda: create_app(upload, files, desks)},
        port=port,
        address=options.address,
        websocket_origin=origins(hosts),
        # An upload travels as one message, a third larger than the file.
        websocket_max_message_size=upload * 1_360_000,
        # Signed, so that a link cannot name a session and put two visitors in it.
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        title="fragui",
        **login,
    )
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    refuse_other_hosts(web_application(server), [*hosts, *settings.allowed_ws_origin()])
    url = address_of(next(host for host in hosts if "*" not in host))
    server.start()
    precompiling.start()
    print(f"fragui is running at {url} (Ctrl-C stops it)", flush=True)
    if autosave:
        print(f"Work is saved as it goes in {autosave.folder}", flush=True)
    print_notices((), options)
    if not options.no_browser:
        # A text-mode browser would not return, and the server would never answer it.
        threading.Thread(target=_open_browser, args=(url,), daemon=True).start()
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        pass  # Older Panels catch Ctrl-C themselves.
    finally:
        if autosave:
            autosave.flush()
        cancel_all()
    print("fragui has stopped.")
