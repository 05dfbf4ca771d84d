"""Where an input comes from: a path, an upload or pasted text."""

import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Literal, TypeAlias

from fragui.core.checks import InputError
from fragui.core.notices import Caveat
from fragui.formats import limits
from fragui.formats.decoding import to_utf8

PASTED = "The pasted text"

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as .xlsx or CSV",
    b"%PDF": "a PDF document. Copy the table from it and paste that",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x89HDF": "an HDF5 file. Export the curves from it as CSV",
    b"\x89PNG": "a picture, not data",
    b"\xff\xd8\xff": "a picture, not data",
}
_CODE_FENCE = re.compile(rb"\A(\s*)```\w*(.*?)```\s*\Z", re.DOTALL)
_JSON_START = re.compile(rb"\s*(//[^\n]*\n\s*)*(\{\s*[\"'}/]|\[\s*[\[{\"\]]|\[[-\d\s.,eE+]*\]\s*$)")
_XML_START = re.compile(rb"\s*<(\?xml|!|[\w:.-]+(\s+[\w:.-]+\s*=|\s*/>|\s*>\s*<[\w!]))")


@dataclass(frozen=True)
class Source:
    """The bytes of one input, with the name that messages call it by."""

    name: str
    data: bytes = field(repr=False)

    def __post_init__(self) -> None:
        _check_size(self.name, len(self.data))

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> "Source":
        """Read a file, after checking its size."""
        file = Path(path).expanduser()
        try:
            _check_size(file.name, file.stat().st_size)
            with file.open("rb") as stream:
                # A pipe has no size to check beforehand.
                data = stream.read() if file.is_file() else stream.read(limits.FILE_BYTES + 1)
        except FileNotFoundError:
            raise InputError(f"{path}: there is no such file. Check the path.") from None
        except IsADirectoryError:
            raise InputError(f"{path} is a folder. Name a file in it.") from None
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        return cls(file.name, data)

    @classmethod
    def from_text(cls, text: str, name: str = PASTED) -> "Source":
        """Wrap text that was pasted or typed."""
        return cls(name, text.encode(errors="replace"))

    @cached_property
    def kind(self) -> Literal["xlsx", "xml", "json", "text"]:
        """The container, recognised from the content and never from the name."""
        if self.data.startswith(b"PK\x03\x04"):
            return "xlsx"
        start = self.utf8[:2000]
        if _XML_START.match(start):
            return "xml"
        return "json" if _JSON_START.match(start) else "text"

    @property
    def utf8(self) -> bytes:
        """The content as UTF-8, with its line ends as they were."""
        return self._decoded[0]

    @property
    def text(self) -> str:
        """The content as text, with its line ends as they were."""
        return self.utf8.decode()

    @property
    def notices(self) -> tuple[Caveat, ...]:
        """What had to be assumed to decode the content."""
        guess = None if self.kind == "xlsx" else self._decoded[1]
        if guess is None:
            return ()
        text = (
            f"{self.name} is not UTF-8 and was read as {guess}. The numbers are not affected; "
            "if names look wrong, save it as UTF-8."
        )
        return (Caveat("assumed-layout", text),)

    def error(self, problem: str, place: str = "") -> InputError:
        """Return an error to raise, which names this input and the place in it."""
        return InputError(
            f"{self.name}, {place}: {problem}" if place else f"{self.name}: {problem}"
        )

    @cached_property
    def _decoded(self) -> tuple[bytes, str | None]:
        for signature, description in _UNREADABLE.items():
            if self.data.startswith(signature):
                raise self.error(f"this is {description}.")
        utf8, guess = to_utf8(self.data)
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", utf8[:2000])) > max(4, len(utf8[:2000]) / 20):
            raise self.error("this is binary data. Give a CSV, text, xlsx, XML or JSON file.")
        if not re.search(rb"\S", utf8):
            raise self.error("it is empty.")
        fenced = _CODE_FENCE.match(utf8)
        return (fenced[1] + fenced[2] if fenced else utf8), guess


SourceLike: TypeAlias = Source | str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def as_source(source: SourceLike) -> Source:
    """Accept a path, bytes, an open file, or text (a string with a line break in it)."""
    if isinstance(source, Source):
        return source
    if isinstance(source, bytes):
        return Source("The data", source)
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return Source.from_text(source)
    if isinstance(source, str | os.PathLike):
        return Source.from_path(source)
    if not hasattr(source, "read"):
        raise InputError(
            f"Expected a path, text, bytes or an open file, but got {type(source).__name__}."
        )
    name = Path(str(getattr(source, "name", "The data"))).name
    content = source.read(limits.FILE_BYTES + 1)
    return Source.from_text(content, name) if isinstance(content, str) else Source(name, content)


def _check_size(name: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name} holds {size / limits.MEGABYTE:,.0f} MB, and the limit is "
            f"{limits.FILE_BYTES / limits.MEGABYTE:,.0f} MB. Split it into smaller files."
        )
