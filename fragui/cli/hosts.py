"""The names under which the server answers.

A page on another site can point its own name at this machine (DNS rebinding). Its requests then
count as same-origin, and only their Host header tells them from the user's.
"""

import re
from collections.abc import Sequence
from typing import Any

from fragui.core.checks import InputError

_HOST = re.compile(r"([\w*.-]+)(?::(\d{1,5}))?")
_REFUSAL = (
    "fragui does not answer under this name. Use the address that it printed, or start it with "
    "--host and the name that you typed.\n"
)


def checked_hosts(names: Sequence[str], port: int) -> list[str]:
    """Return each as `name:port`, in lower case."""
    hosts = []
    for text in names:
        if not (match := _HOST.fullmatch(text.strip().lower())) or int(match[2] or 0) > 65535:
            raise InputError(
                "--host takes a name and perhaps a port, such as lab.example.edu or, behind "
                f"HTTPS, lab.example.edu:443, not {text!r}."
            )
        hosts.append(f"{match[1]}:{int(match[2] or port)}")
    return hosts


def origins(hosts: Sequence[str]) -> list[str]:
    """Browsers leave :443 out of an HTTPS origin, and Bokeh takes a missing port for 80."""
    return [*hosts, *(f"{host[:-4]}:80" for host in hosts if host.endswith(":443"))]


def address_of(host: str) -> str:
    """Return what a visitor types.

    >>> address_of("lab.example:443"), address_of("lab.example:80"), address_of("localhost:5006")
    ('https://lab.example/', 'http://lab.example/', 'http://localhost:5006/')
    """
    name, _, port = host.rpartition(":")
    return {"443": f"https://{name}/", "80": f"http://{name}/"}.get(port, f"http://{host}/")


def refuse_other_hosts(application: Any, hosts: Sequence[str]) -> None:
    """Answer 403 to every request, page or websocket, whose Host has none of these names.

    The port is not compared: a proxy or a tunnel changes it, and only a name can be rebound.
    """
    from tornado.web import RequestHandler

    class Refusal(RequestHandler):
        def prepare(self) -> None:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(_REFUSAL)

    names = [host.partition(":")[0].lower() for host in hosts]
    # As in Bokeh's origins, * stands for one part of a name, or alone for any name.
    patterns = [".*" if name == "*" else re.escape(name).replace(r"\*", "[^.]+") for name in names]
    application.add_handlers(f"(?i)(?!(?:{'|'.join(patterns)})$).*", [(r".*", Refusal)])
