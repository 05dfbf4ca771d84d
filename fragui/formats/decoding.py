"""Bytes to text, whichever program saved them."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_LEGACY_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_SAMPLE_BYTES = 200_000


def to_utf8(data: bytes) -> tuple[bytes, str | None]:
    """Return the text in `data` as UTF-8 without a mark, and its encoding if that was a guess."""
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = _marked_encoding(data)
    if encoding:
        return data.decode(encoding, "replace").encode(), None
    if data.isascii() or _decodes(data, "utf-8"):
        return data, None
    declared = _DECLARED.match(data[:200])
    if declared and _decodes(data, name := declared[1].decode()):
        text = data.decode(name)
        if text.lstrip().startswith("<?xml"):
            return text.encode(errors="replace"), None
    encoding = _guess_code_page(data)
    if encoding == "cp1252":
        # Decoding byte by byte also repairs a UTF-8 file with a few letters from another editor.
        text = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        return text.encode(), "Windows-1252"
    return data.decode(encoding, "replace").encode(), encoding


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows itself by a zero in every other byte.
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _guess_code_page(data: bytes) -> str:
    """Western text has lone accents among plain letters; other scripts have whole words."""
    words = re.findall(rb"[\x80-\xff][\x40-\xff ]*", data[:_SAMPLE_BYTES])
    sample = b" ".join(words)
    unexplained = sample.decode("utf-8", "surrogateescape")
    if not re.search("[\udc80-\udcff]{3}|([\udc80-\udcff].?){5}", unexplained):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_LEGACY_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
