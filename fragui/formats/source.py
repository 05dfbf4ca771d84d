"""Where an input comes from: a path, an upload or pasted text."""

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias, Union

from fragui.core.checks import InputError
from fragui.core.notices import Caveat
from fragui.formats import limits
from fragui.formats.choices import Choices, ColumnChoices
from fragui.formats.decoding import to_utf8

if TYPE_CHECKING:
    import pandas as pd

PASTED = "The pasted text"

_UNREADABLE = {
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
    choices: Choices = Choices()  # noqa: RUF009 (it is frozen)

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

    def choosing(self, choices: Choices, *, anew: bool = False) -> "Source":
        """Return it with more choices or, `anew`, with only these. Nothing is parsed again."""
        chosen = replace(self, choices=choices if anew else self.choices.plus(choices))
        vars(chosen)["memo"] = self.memo
        return chosen

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """What has been parsed so far, whatever the choices."""
        return {}

    @property
    def checksum(self) -> str:
        """The SHA-256 of the bytes, as `sha256sum` prints it."""
        if "checksum" not in self.memo:
            self.memo["checksum"] = hashlib.sha256(self.data).hexdigest()
        return str(self.memo["checksum"])

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def kind(self) -> Literal["xlsx", "xls", "ods", "xml", "json", "text"]:
        """The container, recognised from the content and never from the name."""
        if self.data.startswith(b"PK\x03\x04"):
            return "ods" if b"opendocument.spreadsheet" in self.data[:200] else "xlsx"
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            return "xls"
        start = self.utf8[:2000]
        if _XML_START.match(start):
            return "xml"
        return "json" if _JSON_START.match(start) else "text"

    @property
    def is_workbook(self) -> bool:
        return self.kind in ("xlsx", "xls", "ods")

    @property
    def stem(self) -> str:
        return self.name.rpartition(".")[0]

    def refuse_choices(self, what: str, *allowed: str) -> None:
        """For a format that leaves nothing open, or only the choices that are `allowed`."""
        if made := {k: v for k, v in self.choices.made.items() if k not in allowed}:
            raise self.error(
                f"this is {what}, which is read by its own rules. Leave out "
                f"{Choices(**made).flags()}."
            )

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
        guess = None if self.is_workbook else self._decoded[1]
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
        if "decoded" not in self.memo:
            self.memo["decoded"] = self._decode()
        decoded: tuple[bytes, str | None] = self.memo["decoded"]
        return decoded

    def _decode(self) -> tuple[bytes, str | None]:
        for signature, description in _UNREADABLE.items():
            if self.data.startswith(signature):
                raise self.error(f"this is {description}.")
        utf8, guess = to_utf8(self.data)
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", utf8[:2000])) > max(4, len(utf8[:2000]) / 20):
            raise self.error("this is binary data. Give CSV, text, a workbook, XML or JSON.")
        if not re.search(rb"\S", utf8):
            raise self.error("it is empty.")
        fenced = _CODE_FENCE.match(utf8)
        return (fenced[1] + fenced[2] if fenced else utf8), guess


SourceLike: TypeAlias = Union[
    Source, str, os.PathLike[str], bytes, IO[bytes], IO[str], "pd.DataFrame"
]


def table_in(
    source: SourceLike,
    *,
    sheet: str | None = None,
    transpose: bool = False,
    header_row: int | None = None,
    skip_rows: Sequence[int] | None = None,
    labels: Mapping[str, str | None] | None = None,
    measure: str | None = None,
    unit: str | None = None,
) -> Source:
    """Say where a table is and what it holds. Every reader and widget takes the result.

    Parameters
    ----------
    source : path, file, bytes, str or DataFrame
        A path, an open file, bytes, a DataFrame or the text itself.
    sheet : str, optional
        The name of a workbook's sheet.
    transpose : bool, default False
        Whether the names run down the first column. Rows and columns are then counted swapped.
    header_row : int, optional
        The row of names, counted from 1, or 0 for none.
    skip_rows : sequence of int, optional
        The rows to leave out, counted from 1.
    labels : dict, optional
        New text for cells or names, as in ``{"WALL": "wall"}``. None drops a label's rows. For one
        column alone, write ``"COLUMN:label"``.
    measure, unit : str, optional
        What the intensities are, whatever the table says. They are not converted.

    Returns
    -------
    Source
        The table with these choices, to give to a reader in place of the file.

    Examples
    --------
    >>> import fragui
    >>> text = "id,state,median,beta\\nWALL,slight,0.2,0.5\\nwall,collapse,0.9,0.6\\n"
    >>> table = fragui.table_in(text, labels={"WALL": "wall"}, unit="g")
    >>> fragui.read_fragility(table)["wall"].names
    ('slight', 'collapse')
    """
    cells: dict[str, Any] = {"skip_rows": skip_rows, "labels": labels}
    choices = Choices(sheet, transpose, header_row, **cells, measure=measure, unit=unit)
    return as_source(source).choosing(choices)


def with_columns(source: SourceLike, columns: ColumnChoices | None) -> Source:
    return as_source(source).choosing(Choices(columns=columns))  # type: ignore[arg-type]


def is_workspace(source: Source) -> bool:
    return source.kind == "json" and b'"fragui-workspace"' in source.utf8


def as_source(source: SourceLike) -> Source:
    """Accept a path, bytes, an open file, a DataFrame, or text (a string with a line break)."""
    if isinstance(source, Source):
        return source
    if isinstance(source, bytes):
        return Source("The data", source)
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return Source.from_text(source)
    if isinstance(source, str | os.PathLike):
        return Source.from_path(source)
    if hasattr(source, "to_csv"):
        return _from_frame(source)
    if not hasattr(source, "read"):
        raise InputError(
            "Expected a path, text, bytes, a DataFrame or an open file, but got "
            f"{type(source).__name__}."
        )
    name = Path(str(getattr(source, "name", "The data"))).name
    content = source.read(limits.FILE_BYTES + 1)
    return Source.from_text(content, name) if isinstance(content, str) else Source(name, content)


def _from_frame(frame: Any) -> Source:
    """An index or column names that merely count are left out."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    has_index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([" ".join(map(str, name)) for name in frame.columns], axis=1)
    text = frame.to_csv(index=has_index, header=has_header, sep="\t", lineterminator="\n")
    source = Source.from_text(text, "The DataFrame").choosing(Choices(header_row=int(has_header)))
    source.memo["separator"] = "\t"
    return source


def _check_size(name: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name} holds {size / limits.MEGABYTE:,.0f} MB, and the limit is "
            f"{limits.FILE_BYTES / limits.MEGABYTE:,.0f} MB. Split it into smaller files."
        )
