"""The `fragui` command, which hands over to the subcommand that is named."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fragui._version import __version__
from fragui.core.checks import InputError
from fragui.studies.registry import COMMANDS
from fragui.terminal.parser import Parser


def _parse(arguments: list[str]) -> argparse.Namespace:
    if arguments and arguments[0] in COMMANDS:
        name, *arguments = arguments
        module, purpose = COMMANDS[name]
        parser = Parser(prog=f"fragui {name}", description=purpose)
    else:
        module = "cli.serve"
        parser = Parser(
            prog="fragui",
            usage="fragui [options] [FILE ...]\n       fragui COMMAND ...",
            description="A workbench for seismic fragility functions. Alone, it opens the app.",
            epilog="commands:\n"
            + "\n".join(f"  {command:<15}{purpose}" for command, (_, purpose) in COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action="version", version=f"fragui {__version__}")
    command = import_module(f"fragui.{module}")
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
