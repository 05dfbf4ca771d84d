"""XML and JSON, loaded within limits and without following anything that they point to."""

import json
import re
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from fragui.core.checks import InputError, finite
from fragui.formats import limits
from fragui.formats.source import Source

_TOO_DEEP = f"it is nested more than {limits.NESTING_DEPTH} levels deep, which is the limit."


@dataclass(frozen=True)
class XmlDocument:
    """A parsed XML file that remembers where each element stands."""

    source: Source
    root: Element
    _positions: dict[Element, tuple[int, int]]

    def line(self, element: Element) -> int:
        """The line on which the element opens, counted from 1."""
        return self._positions[element][0]

    def offset(self, element: Element) -> int:
        """The index in `source.utf8` of the `<` that opens the element."""
        return self._positions[element][1]

    def error(self, problem: str, element: Element) -> InputError:
        """Return an error to raise, which names the file and the element's line."""
        return self.source.error(problem, f"line {self.line(element)}")


def local_name(element: Element) -> str:
    """The element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def descendants(element: Element, name: str) -> list[Element]:
    """The elements of this name at or below `element`, in any namespace and letter case."""
    return [found for found in element.iter() if local_name(found).lower() == name.lower()]


def child_of(parent: Element, *names: str) -> Element | None:
    return next((child for child in parent if local_name(child).lower() in names), None)


def attribute_of(name: str, *elements: Element) -> str | None:
    """An attribute in any letter case, from the first of the elements that has it."""
    for element in elements:
        for key, value in element.attrib.items():
            if key.lower() == name.lower() and value.strip().lower() not in ("", "none"):
                return value.strip()
    return None


def numbers_of(element: Element) -> list[float]:
    text = element.text or ""
    if re.search(r"\d,\d", text) and "." not in text:
        raise InputError("NRML's numbers need a decimal point, but these have commas.")
    what = f"Each value in <{local_name(element)}>"
    return [finite(word, what) for word in text.replace(",", " ").split()]


def load_xml(source: Source) -> XmlDocument:
    """Parse XML. Entity definitions are refused, and comments are left out of the tree."""
    if source.utf8.count(b"<") - source.utf8.count(b"</") > limits.XML_ELEMENTS:
        raise source.error(
            f"it has more than {limits.XML_ELEMENTS:,} elements, which is the limit. Split it."
        )
    builder = _LocatingBuilder(source)
    try:
        builder.parser.feed(builder.content)
        root = builder.parser.close()
    except DefusedXmlException:
        raise source.error(
            "it defines XML entities, which are refused because they can exhaust memory or "
            "read other files. Remove the <!DOCTYPE ...> part."
        ) from None
    except ParseError as error:
        raise source.error(
            f"the XML is broken ({ErrorString(error.code)}). Was the file cut short or edited?",
            f"line {error.position[0] + builder.skipped_lines}",
        ) from None
    return XmlDocument(source, root, builder.positions)


class _LocatingBuilder(TreeBuilder):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        # Blank lines before the declaration are not XML, but pasting leaves them.
        self.content = source.utf8.lstrip()
        self.skipped_bytes = len(source.utf8) - len(self.content)
        self.skipped_lines = source.utf8.count(b"\n", 0, self.skipped_bytes)
        self.parser: Any = DefusedXMLParser(target=self, encoding="utf-8")
        self.positions: dict[Element, tuple[int, int]] = {}
        self.depth = 0

    def start(self, tag: Any, attributes: Any, /) -> Element:
        self.depth += 1
        if self.depth > limits.NESTING_DEPTH:
            raise self.source.error(_TOO_DEEP)
        element = super().start(tag, attributes)
        expat = self.parser.parser
        self.positions[element] = (
            expat.CurrentLineNumber + self.skipped_lines,
            expat.CurrentByteIndex + self.skipped_bytes,
        )
        return element

    def end(self, tag: Any, /) -> Element:
        self.depth -= 1
        return super().end(tag)


def load_json(source: Source) -> Any:
    """Parse JSON. A key that an object gives twice, with different values, is refused."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if members.setdefault(key, value) is not value and members[key] != value:
                raise source.error(f"the key {key!r} is given twice in one object. Remove one.")
        return members

    try:
        document = json.loads(source.text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise source.error(
            f"the JSON is broken ({error.msg.removesuffix(' at')}). It may be cut short, or hold "
            "a comment or a comma after the last item, which JSON does not allow.",
            f"line {error.lineno}, column {error.colno}",
        ) from None
    except RecursionError:
        raise source.error(_TOO_DEEP) from None
    except ValueError:
        raise source.error("it holds a number with thousands of digits.") from None
    _check_depth(source, document)
    return document


def _check_depth(source: Source, document: Any) -> None:
    layer = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.NESTING_DEPTH):
        layer = [
            child
            for parent in layer
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) in (dict, list)
        ]
    if layer:
        raise source.error(_TOO_DEEP)
