"""`fragui` alone: serve the app and open it."""

import argparse
import errno
import socket
import threading
import webbrowser

from fragui.core.checks import InputError

_FIRST_PORT = 5006
_PORTS_TRIED = 20
# An upload travels as one message, a third larger than the file.
_LARGEST_MESSAGE = 520_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help=f"default: the first free one from {_FIRST_PORT}"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 0 <= wanted <= 65535:
        raise InputError(f"The port must be between 0 and 65535, but is {wanted}.")
    for port in range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED) if wanted is None else [wanted]:
        try:
            with socket.create_server((address, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
    raise InputError(
        f"Port {port} of {address} is not available: {cause}. Choose another with --port."
    )


def _open_browser(url: str) -> None:
    if not webbrowser.open(url):
        print("No browser was found on this machine. Open the address above in one.", flush=True)


def run(options: argparse.Namespace) -> None:
    address = "127.0.0.1"
    port = _free_port(address, options.port)

    from panel.io.server import get_server

    from fragui.app import create_app
    from fragui.models.jobs import cancel_all

    server = get_server(
        {"/": create_app},
        port=port,
        address=address,
        websocket_origin=[f"localhost:{port}", f"127.0.0.1:{port}"],
        websocket_max_message_size=_LARGEST_MESSAGE,
        title="fragui",
    )
    url = f"http://localhost:{port}/"
    server.start()
    print(f"fragui is running at {url} (Ctrl-C stops it)", flush=True)
    if not options.no_browser:
        # A text-mode browser would not return, and the server would never answer it.
        threading.Thread(target=_open_browser, args=(url,), daemon=True).start()
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        pass
    finally:
        cancel_all()
    print("fragui has stopped.")
