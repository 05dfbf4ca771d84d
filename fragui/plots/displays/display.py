"""One kind of value as a sentence, a table and figures, and the HTML that is made of those."""

from collections.abc import Mapping, Sequence
from html import escape
from numbers import Integral
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from fragui.charts.table import ResultTable
from fragui.core.checks import InputError, counted, position_of
from fragui.core.hazard import HazardCurves
from fragui.core.measures import Measured
from fragui.core.notices import Caveat, caveats
from fragui.core.presentable import UNLABELLED, About
from fragui.formats.questions import without_flags

Value = TypeVar("Value")
#: A site, a state or a class, by its name or its position.
Key = str | int
MOST_ROWS, _MOST_NOTICES = 8, 4
_IN_THE_TITLE = ["id", "measure", "unit", "response_measure", "response_unit"]
_MUTED = 'style="margin:4px 0;opacity:.7;font-size:90%"'
_NOTICE = 'style="margin:4px 0;padding-left:8px;border-left:3px solid #e69f00;max-width:60em"'
# A notebook would typeset what stands between two dollar signs.
_NO_MATHEMATICS = 'class="fragui tex2jax_ignore mathjax_ignore"'


class Display(Generic[Value]):
    """Each method `plot_<kind>` returns a chart, or several. The first is the main one."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def title(self) -> str:
        raise NotImplementedError

    def frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def brief(self) -> tuple[pd.DataFrame, int]:
        """Return rows to show at once, and how many there are in all."""
        frame = self.frame()
        return frame.drop(columns=_IN_THE_TITLE, errors="ignore"), len(frame)

    def notices(self) -> Sequence[Caveat]:
        return caveats(getattr(self.value, "notices", ()))

    def kinds(self) -> list[str]:
        names = (name for owner in type(self).__mro__ for name in vars(owner))
        return list(dict.fromkeys(name[5:] for name in names if name.startswith("plot_")))


def display_html(display: Display) -> str:
    frame, count = display.brief()
    head = frame.head(MOST_ROWS)
    table = ResultTable("", {str(name): head[name].to_numpy() for name in head}).html()
    lines = [
        f"<p {_NOTICE}><b>Notice.</b> {escape(without_flags(notice))}</p>"
        for notice in display.notices()
    ]
    if more := lines[_MOST_NOTICES:]:
        summary = f"<summary>{counted(len(more), 'more notice')}</summary>"
        lines[_MOST_NOTICES:] = [f"<details>{summary}{''.join(more)}</details>"]
    rows = f"{len(head)} of {count:,} rows. " * (count > len(head))
    _, *others = (f"plot(&quot;{kind}&quot;)" for kind in display.kinds())
    calls = ", ".join(f"<code>.{call}</code>" for call in ("to_frame()", "plot()", *others))
    return (
        f"<div {_NO_MATHEMATICS}><p><b>{escape(display.title())}</b></p>"
        f'<div style="overflow-x:auto;white-space:nowrap">{table}</div>'
        f"{''.join(lines)}<p {_MUTED}>{rows}See {calls}</p></div>"
    )


def long_frame(labels: Mapping[str, Any], **quantities: Any) -> pd.DataFrame:
    """Return a row for each combination of `labels`, which are the axes of the quantities."""
    index = pd.MultiIndex.from_product(list(map(list, labels.values())), names=list(labels))
    return index.to_frame(index=False).assign(**{k: np.ravel(v) for k, v in quantities.items()})


def with_scale(frame: pd.DataFrame, measured: Measured) -> pd.DataFrame:
    """Add columns for the measure and the unit, which a saved table would otherwise lose."""
    scale = {"measure": measured.measure, "unit": measured.unit}
    return frame.assign(**{name: text for name, text in scale.items() if text})


def chosen(key: Key | None, names: Sequence[str], what: str) -> int:
    """Return a position among `names`. Without a `key`, there must be only one."""
    if key is None and len(names) == 1:
        return 0
    if key is None:
        word = "name" if what == "class" else what
        raise InputError(f"This figure is of one {what}. Choose it, as in {word}={names[0]!r}.")
    if isinstance(key, Integral) and -len(names) <= int(key) < len(names):
        return int(key) % len(names)
    return position_of(str(key), names, what)


def where(hazard: HazardCurves) -> str:
    return f"at {hazard.names[0]}" if len(hazard) == 1 else f"at {len(hazard):,} sites"


def about(result: Any) -> About:
    return getattr(result, "_about", UNLABELLED)


def numbered(noun: str, count: int) -> list[str]:
    """Stand in for the names that a result lacks if an earlier release pickled it."""
    return [f"{noun} {number}" for number in range(1, count + 1)]
