"""The `fragui` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fragui._version import __version__
from fragui.core.checks import InputError
from fragui.terminal.parser import Parser

# Only the chosen command's module is imported, so that each starts quickly.
_COMMANDS = {
    "show": "print what fragui reads from a hazard or fragility file",
    "rotate": "rotate a fragility function, and see what that does to the failure rate",
    "rotate-model": "rotate every function of a model file, and write it in its own format",
    "convert": "write a fragility model in another format",
    "risk": "compute the rate and probability of each damage state",
    "fit": "fit fragility functions to observations",
    "survey": "fit a damage survey whose ground motion is uncertain",
}


def _parse(arguments: list[str]) -> argparse.Namespace:
    if arguments and arguments[0] in _COMMANDS:
        name, *arguments = arguments
        parser = Parser(prog=f"fragui {name}", description=_COMMANDS[name])
    else:
        name = "serve"
        parser = Parser(
            prog="fragui",
            usage="fragui [options]\n       fragui COMMAND ...",
            description="A workbench for seismic fragility functions. Alone, it opens the app.",
            epilog="commands:\n"
            + "\n".join(f"  {command:<14}{purpose}" for command, purpose in _COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action="version", version=f"fragui {__version__}")
    catalogue = f"studies.catalogue.command.{name.replace('-', '_')}"
    modules = {
        "serve": "cli.serve",
        "show": "cli.show",
        "convert": catalogue,
        "rotate-model": catalogue,
    }
    command = import_module(f"fragui.{modules.get(name, f'studies.{name}.command')}")
    command.add_arguments(parser)
    parser.set_defaults(run=command.run)
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0, or 2 for bad input."""
    # Windows pipes default to a code page without θ and β.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        options = _parse(list(sys.argv[1:] if arguments is None else arguments))
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"fragui: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader (`head`, say) has left; keep the flush at exit from failing again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
