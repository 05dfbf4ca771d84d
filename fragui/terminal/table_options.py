"""The flags with which every command is told how to read a table."""

import argparse
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fragui.core.checks import InputError
from fragui.fitting.kinds import KINDS
from fragui.formats.choices import Choices, Pairs, row_numbers
from fragui.formats.source import Source


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[float]:
    try:
        return [math.inf if name.lower() == "collapse" else float(name) for name in names(text)]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list of plain numbers such as 0.01,0.02"
        ) from None


def _rows(text: str) -> list[int]:
    try:
        return row_numbers(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None


_FLAGS: dict[str, tuple[dict[str, Any], str]] = {
    "column": (
        {"action": "append", "metavar": "ROLE=NAME"},
        "a column's role, by its name or number, as in unit=Units or unused=4; may be repeated",
    ),
    "sheet": ({"metavar": "NAME"}, "the workbook's sheet"),
    "header-row": ({"type": int, "metavar": "N"}, "the row of names, or 0 for none"),
    "transpose": ({"action": "store_true"}, "the names run down the first column"),
    "skip-rows": ({"type": _rows, "metavar": "N,N-M"}, "leave out these rows; '' keeps every row"),
    "label": (
        {"action": "append", "metavar": "OLD=NEW"},
        "replace a label or a name; OLD= drops its rows; COLUMN:OLD is in one column alone",
    ),
    "as-measure": ({"metavar": "M"}, "the intensities' measure, whatever the table says"),
    "as-unit": ({"metavar": "U"}, "the intensities' unit, whatever the table says"),
}


def add_table_options(parser: argparse.ArgumentParser, of: str, other: str = "") -> None:
    """Add the flags for the table `of`, and the same behind `other`- for a second table."""
    more = f"For the {other}, write --{other}-column, --{other}-sheet and so on." if other else None
    group = parser.add_argument_group(f"how to read {of}, if it is a table", more)
    for flag, (settings, purpose) in _FLAGS.items():
        group.add_argument(f"--{flag}", help=purpose, **settings)
        if other:
            group.add_argument(f"--{other}-{flag}", help=argparse.SUPPRESS, **settings)


def table_choices(options: argparse.Namespace, other: str = "") -> Choices:
    prefix = f"{other}_" if hasattr(options, f"{other}_column") else ""

    def given(name: str) -> Any:
        return getattr(options, prefix + name)

    def pairs(name: str) -> Pairs:
        for text in given(name) or ():
            if "=" not in text:
                flag = f"--{prefix}{name}".replace("_", "-")
                raise InputError(f"{flag} takes a name, = and a value, but got {text!r}.")
        split = (
            text.partition("=") if name == "column" else text.rpartition("=")
            for text in given(name) or ()
        )
        return tuple((left, right) for left, _, right in split)

    return Choices(
        **{name: given(name) for name in ("sheet", "transpose", "header_row", "skip_rows")},
        labels=pairs("label"),
        columns=pairs("column"),
        measure=given("as_measure"),
        unit=given("as_unit"),
    )


def table_source(path: str, options: argparse.Namespace, other: str = "") -> Source:
    return Source.from_path(path).choosing(table_choices(options, other))


def refuse_unused(options: argparse.Namespace, other: str, needed: str) -> None:
    """For a table that is optional, and was not given."""
    if (choices := table_choices(options, other)).made:
        prefix = f"{other}-" if hasattr(options, f"{other}_column") else ""
        raise InputError(f"{choices.flags(prefix)} describes {needed}. Give that too.")


@contextmanager
def asking_about(options: argparse.Namespace, other: str) -> Iterator[None]:
    """Let the answers to a question about the second table name that table's flags."""
    try:
        yield
    except InputError as error:
        if hasattr(options, f"{other}_column"):
            error.args = (re.sub(rf"--({'|'.join(_FLAGS)})\b", rf"--{other}-\1", error.args[0]),)
            vars(error)["flag_prefix"] = f"{other}-"
        raise


def add_observation_options(add: Callable[..., Any]) -> None:
    """The flags that `fit` and `show` share."""
    add("--kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    add("--trials", metavar="COL", help="the column of trials, or their number in every row")
    add("--states", type=names, metavar="A,B,…", help="the states, from no damage upwards")
    add(
        "--thresholds",
        type=numbers,
        metavar="A,B,…",
        help="the response or the loss that begins each state; the last may be 'collapse'",
    )
    add("--intensities", metavar="FILE", help="the runs' intensities, if they are in another file")
    add("--shakemap", metavar="GRID", help="take each row's intensity from ShakeMap's grid.xml")
    add("--levels", type=numbers, metavar="A,B,…", help="the intensity of each numbered stripe")
    add("--skip-blanks", action="store_true", help="a blank response is missing, and no collapse")
    add("--ends-at-collapse", action="store_true", help="each record's last run is its capacity")


def observation_choices(options: argparse.Namespace) -> dict[str, Any]:
    keys = ("kind", "trials", "states", "thresholds", "levels", "skip_blanks", "ends_at_collapse")
    paths = {"intensities": options.intensities, "shakemap": options.shakemap}
    files = {key: path and Source.from_path(path) for key, path in paths.items()}
    return {key: getattr(options, key) for key in keys} | files
