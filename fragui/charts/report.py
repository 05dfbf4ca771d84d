"""A page's inputs, method and results as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape

from fragui._files import ASSETS
from fragui._version import __version__
from fragui.charts.chart import Chart
from fragui.charts.image import to_image
from fragui.charts.table import ResultTable

_MOST_ROWS = 500
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report_html(
    title: str,
    *,
    answer: str,
    facts: Mapping[str, str],
    method: str,
    notices: Iterable[str],
    results: Sequence[Chart | ResultTable],
) -> str:
    inputs = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in facts.items()
    )
    listed = "".join(f"<li>{escape(notice)}</li>" for notice in dict.fromkeys(notices))
    figures = "".join(_figure(item) for item in results if isinstance(item, Chart))
    tables = "".join(_table(item) for item in results if isinstance(item, ResultTable))
    style = (ASSETS / "styles" / "report.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title><style>{style}</style></head><body>
<h1>{escape(title)}</h1>
<p class="note">Made with fragui {__version__} on {date.today().isoformat()}</p>
<p class="answer">{escape(answer)}</p>
<h2>Inputs</h2><table>{inputs}</table>
<h2>Notices</h2>{f"<ul>{listed}</ul>" if listed else "<p>None.</p>"}
<h2>Method</h2><p>{escape(method)}</p>
<h2>Figures</h2><div class="figures">{figures}</div>
{f"<h2>Tables</h2>{tables}" if tables else ""}
</body></html>
"""


def _figure(chart: Chart) -> str:
    data = base64.b64encode(to_image(chart, "svg")).decode()
    return f'<img alt="{escape(chart.title)}" src="data:image/svg+xml;base64,{data}">'


def _table(table: ResultTable) -> str:
    count = len(table.frame)
    rest = f"The first {_MOST_ROWS} of {count:,} rows. The table's CSV download has them all."
    cut = f'<p class="note">{rest}</p>' if count > _MOST_ROWS else ""
    return f"<h3>{escape(table.title)}</h3>{cut}{table.html(_MOST_ROWS)}"
