"""A page's settings in its URL, so that a link opens the same view."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import param

from fragui.ui.controls import typed_number

Links = Mapping[str, tuple[param.Parameterized, str]]


def query_string(page: str, links: Links) -> str:
    """Return the query for the settings that differ from their defaults."""
    values: dict[str, Any] = {"page": page.lower()}
    for key, (model, name) in links.items():
        if (value := getattr(model, name)) != model.param[name].default:
            values[key] = int(value) if isinstance(value, bool) else value
    return "?" + urlencode(values, doseq=True)


def apply_query(query: Mapping[str, Sequence[str]], links: Links) -> list[str]:
    """Set what the query holds, and return a sentence for each part that cannot be used."""
    problems = []
    for key, texts in query.items():
        if key not in links:
            problems.append(f"“{key[:40]}” is no setting of this page.")
            continue
        model, name = links[key]
        try:
            setattr(model, name, _parsed(texts, model.param[name]))
        except ValueError as error:
            known = isinstance(model.param[name], param.Selector | param.Boolean | param.Integer)
            problems.append(f"{key} cannot be “{texts[-1][:40]}”." if known else str(error)[:300])
    return problems


def _parsed(texts: Sequence[str], parameter: param.Parameter) -> Any:
    text, default = texts[-1], parameter.default
    if isinstance(default, list):
        return list(texts)
    if isinstance(default, bool):
        return {"1": True, "true": True, "0": False, "false": False}.get(text.lower(), text)
    if isinstance(default, str):
        return text
    number = typed_number(text)
    whole = isinstance(default, int) and isinstance(number, float) and number.is_integer()
    return int(number) if whole else number
