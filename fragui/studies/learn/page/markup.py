"""A lesson's explanation as HTML, for the page and for the exported file."""

import re
from html import escape

from latex2mathml.converter import convert

from fragui.studies.learn.lessons.lesson import Words


def prose(text: str) -> str:
    """Return text as markup in which no line ends inside a term such as "θ = 0.5 g"."""
    return re.sub(r" (?=[=×÷] |g\b)|(?<=[=×÷]) ", "&nbsp;", escape(text))


def explanation_markup(words: Words, verdict: str = "") -> str:
    """The equations are MathML, which browsers draw without a script or a download."""
    question = words.question
    paragraphs = "".join(f"<p>{prose(text)}</p>" for text in words.explanation)
    equations = "".join(convert(latex, display="block") for latex in words.equations)
    return (
        f'<div class="explanation"><div><p><span class="verdict">{escape(verdict)}</span> '
        f"<b>Answer: {escape(question.correct)}.</b> {prose(question.answer)}</p>{paragraphs}</div>"
        f'<div class="equations">{equations}</div></div>'
    )
