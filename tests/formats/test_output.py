import io
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fragui.core.checks import InputError
from fragui.formats.output import csv_bytes, write_file, write_table, xlsx_bytes
from fragui.formats.tables.reader import read_table

FRAME = pd.DataFrame(
    {"=site": ["=1+1", "<script>", "@A1", "Zürich"], "rate": [-0.1, 1 / 3, np.nan, 1e-9]}
)


def test_formulas_stay_text_in_csv():
    lines = csv_bytes(FRAME).decode("utf-8-sig").splitlines()
    assert lines == ["'=site,rate", "'=1+1,-0.1", f"<script>,{1 / 3}", "'@A1,", "Zürich,1e-09"]


def test_formulas_stay_text_in_a_workbook():
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"a/b": FRAME}))).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (text, "s") for text in ["=site", *FRAME["=site"]]
    ]
    assert [cell.value for cell in sheet["B"]][1:] == [-0.1, 1 / 3, None, 1e-9]


@pytest.mark.parametrize("name", ["table.csv", "table.XLSX"])
def test_a_written_table_reads_back(tmp_path, name):
    table = read_table(write_table(tmp_path / name, FRAME))
    assert table.text(0) == list(FRAME["=site"])
    np.testing.assert_array_equal(table.numbers("rate", allow_missing=True), FRAME["rate"])


def test_nothing_is_overwritten_unasked(tmp_path):
    path = write_file(tmp_path / "a.txt", "first")
    with pytest.raises(InputError, match="already exists"):
        write_file(path, "second")
    assert path.read_text() == "first"
    assert write_file(path, "third", overwrite=True).read_text() == "third"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = write_file(tmp_path / "a.txt", "first")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_file(path, "second", overwrite=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "first")]
