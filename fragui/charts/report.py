"""Inputs, methods and results as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape
from typing import Any, NamedTuple

from fragui._files import ASSETS
from fragui._version import __version__
from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable

_MOST_ROWS = 500
# Two to a line of a printed page, with words that can still be read.
_FIGURE_INCHES = 5.6
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Section(NamedTuple):
    title: str
    answer: str
    facts: Mapping[str, str] = {}
    method: str = ""
    notices: Sequence[str] = ()
    results: Sequence[Chart | ResultTable] = ()


def report_html(
    title: str, files: Iterable[tuple[str, int, str, str]], sections: Sequence[Section]
) -> str:
    """`files` gives each one's name, size, SHA-256 and import choices.

    What an earlier section has said is not said again.
    """
    told: set[Any] = set()
    if len(sections) == 1:
        summary, body = _answer(sections[0]), _body(sections[0], told, "h2")
    else:
        summary = _pairs({section.title: section.answer for section in sections}, "summary")
        body = "".join(
            f"<section><h2>{escape(s.title)}</h2>{_answer(s)}{_body(s, told, 'h3')}</section>"
            for s in sections
        )
    style = (ASSETS / "styles" / "report.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>{style}</style></head><body>
<h1>{escape(title)}</h1>
<p class="note">Made with fragui {__version__} on {date.today().isoformat()}</p>
{summary}
<h2>Input files</h2>{_files(files)}
{body}
</body></html>
"""


def _answer(section: Section) -> str:
    return f'<p class="answer">{escape(section.answer)}</p>'


def _pairs(values: Mapping[str, str], kind: str = "facts") -> str:
    rows = (
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in values.items()
    )
    return f'<table class="{kind}">{"".join(rows)}</table>'


def _files(files: Iterable[tuple[str, int, str, str]]) -> str:
    rows = []
    for name, size, checksum, choices in dict.fromkeys(files):
        read = escape(choices and f", read with {choices}")
        about = f"{size:,} bytes{read}<br>SHA-256 <code>{escape(checksum)}</code>"
        about = about if checksum else "Loaded with an earlier release, which kept no checksum"
        rows.append(f"<tr><th>{escape(name)}</th><td>{about}</td></tr>")
    if not rows:
        return "<p>None. The inputs are built in, or were typed.</p>"
    return f'<table class="facts">{"".join(rows)}</table>'


def _body(section: Section, told: set[Any], level: str) -> str:
    def new(key: Any) -> bool:
        is_new = key not in told
        told.add(key)
        return is_new

    facts = dict(filter(new, section.facts.items()))
    notices = "".join(f"<li>{escape(notice)}</li>" for notice in filter(new, section.notices))
    results = [item for item in section.results if new((type(item), item.title))]
    figures = "".join(_figure(item) for item in results if isinstance(item, Chart))
    parts = {
        "Inputs": facts and _pairs(facts),
        "Notices": f"<ul>{notices}</ul>" if notices else "<p>None.</p>" if level == "h2" else "",
        "Method": section.method and new(section.method) and f"<p>{escape(section.method)}</p>",
        "Figures": figures and f'<div class="figures">{figures}</div>',
        "Tables": "".join(_table(item) for item in results if isinstance(item, ResultTable)),
    }
    return "".join(f"<{level}>{name}</{level}>{part}" for name, part in parts.items() if part)


def _figure(chart: Chart) -> str:
    from fragui.charts.image import to_image  # Matplotlib is slow to load.

    data = base64.b64encode(to_image(chart, "svg", inches=_FIGURE_INCHES)).decode()
    return f'<img alt="{escape(chart.title)}" src="data:image/svg+xml;base64,{data}">'


def _table(table: ResultTable) -> str:
    count = len(table.frame)
    rest = f"The first {_MOST_ROWS} of {count:,} rows. The table's CSV download has them all."
    cut = f'<p class="note">{rest}</p>' if count > _MOST_ROWS else ""
    return f"<h4>{escape(table.title)}</h4>{cut}{table.html(_MOST_ROWS)}"
