import io
import zipfile

import pytest

from fragui.core.checks import InputError
from fragui.formats import limits
from fragui.formats.documents import descendants, load_json, load_xml
from fragui.formats.source import Source, as_source
from fragui.formats.tables.reader import read_table


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return stream.getvalue()


def test_xml_elements_know_their_place():
    source = Source.from_text('\n<?xml version="1.0"?>\n<a xmlns="urn:x">é\n<B>1</B></a>')
    document = load_xml(source)
    (element,) = descendants(document.root, "b")
    assert document.line(element) == 4
    assert source.utf8[document.offset(element) :].startswith(b"<B>")


@pytest.mark.parametrize("encoding", ["utf-16", "cp1251"])
def test_xml_is_read_in_the_encoding_it_declares(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><a>Я</a>'
    assert load_xml(Source("a.xml", text.encode(encoding))).root.text == "Я"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY x "y"><!ENTITY z "&x;&x;">]><a>&z;</a>', "entities"),
        ('<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]><a>&x;</a>', "entities"),
        ("<a>" * 100 + "</a>" * 100, "nested more than 64"),
        ("<a>\n<b>\n</a>", "line 3: the XML is broken"),
    ],
)
def test_bad_xml_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_xml(Source.from_text(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 65 + "]" * 65, "nested more than 64"),
        ("[" * 100_000, "nested more than 64"),
        ('{"a": 1,\n}', "the JSON is broken"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("[" + "9" * 5000 + "]", "digits"),
    ],
    ids=["deep", "very deep", "broken", "repeated key", "long number"],
)
def test_bad_json_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_json(Source.from_text(text))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "it is empty"),
        (b"level,rate\n", "no table"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0 and so on", r"damaged, has a password"),
        (bytes(range(256)), "binary"),
        (b'{"a": 1}', "this is JSON"),
        (b"PK\x03\x04 cut short", "damaged"),
        (archive({"curves.csv": "1,2"}), "zip archive"),
        (archive({"xl/workbook.xml": "0" * 12_000_000}), "would unpack to 12 MB"),
        (b"a,b\n1,2\n\n" * 1001, "1,000 separate tables"),
        (b"1.5," * 20_000 + b"\n", "16,384 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_named(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data)


def test_an_oversized_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + limits.MEGABYTE)
    with pytest.raises(InputError, match="the limit is 1,000 MB"):
        as_source(path)


def test_too_many_elements_are_refused_unparsed():
    with pytest.raises(InputError, match="5,000,000 elements"):
        load_xml(Source("a.xml", b"<a>" + b"<b/>" * limits.XML_ELEMENTS))


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 100_000)
    with pytest.raises(InputError, match="150,001 rows"):
        read_table("a,b\n" + "0.1,0.2\n" * 150_000)


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        as_source(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        as_source(tmp_path)
