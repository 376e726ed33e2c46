import gzip
import subprocess
import sys

import openpyxl
import pytest

from vasicek.errors import SourceError
from vasicek.sources import ReadOptions, limits, read_files

TEXT = "date,r\n" + "".join(f"2024-01-{day:02},4.{day}\n" for day in range(1, 29))
SHEETS = {"Sheet": [line.split(",") for line in TEXT.splitlines()]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("date,r\n", "No row has both a date and a number"),
        ("<!DOCTYPE html><p>Sign in", "HTML"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        ('{"observations": [{"date": "2024-01', "cut off"),
        ('{"error_code": 400, "error_message": "Bad Request."}', "Bad Request"),
        ("[" * 5000, "damaged"),
        (TEXT.replace("4.5", '"4.5'), "Row 6 opens a quotation mark"),
        ("date a b\n2024-01-02 4.5 3.1\n2024-01-03 3.2\n2024-01-04 4.5 3.3\n", "Row 3 has 2 cells"),
        ("date,volume\n2024-01-02,100\n", "No column looks like a rate"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_an_unusable_file_is_named_with_the_cause(read, content, cause):
    with pytest.raises(SourceError, match=f"rates.csv: .*{cause}"):
        read(content)


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(SourceError, match="no such file"):
        read_files([tmp_path / "absent.csv"])
    with pytest.raises(SourceError, match="folder"):
        read_files([tmp_path])


@pytest.mark.parametrize("encoding", ["klingon", "utf-32"])
def test_a_wrong_encoding(read, encoding):
    with pytest.raises(SourceError, match="`encoding`"):
        read(TEXT, encoding=encoding)


@pytest.mark.parametrize(
    "text",
    [
        "date,a,b\n2024-01-02,4.5,3.1\n2024-01-03,4.6,3.2\n2024-01-04,4.",
        '{"count": 9, "observations": [{"date": "2024-01-02", "value": "4.5"}]}',
    ],
)
def test_part_of_a_file_warns(read, text):
    assert read(text).readings[0].warnings[0].kind == "skipped"


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 300, TEXT),
        ("MAX_BYTES", 300, gzip.compress(TEXT.encode())),
        ("MAX_ROWS", 20, TEXT),
        ("MAX_COLUMNS", 1, TEXT),
        ("MAX_CELLS", 40, TEXT),
        ("MAX_ROWS", 20, SHEETS),
        ("MAX_UNPACKED_BYTES", 1000, SHEETS),
    ],
    ids=["bytes", "gzip bytes", "rows", "columns", "cells", "sheet rows", "unpacked bytes"],
)
def test_limits(read, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(SourceError, match="over the limit"):
        read(content)


def test_a_download_has_the_same_limit(fred, monkeypatch):
    fred.files["/r.csv"] = TEXT.encode()
    monkeypatch.setattr(limits, "MAX_BYTES", 300)
    with pytest.raises(SourceError, match="over the limit"):
        read_files([f"{fred.url}/r.csv"])


def test_a_stray_far_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1048576"] = "date", "stray"
    rates = workbook.create_sheet("Rates")
    for row in SHEETS["Sheet"]:
        rates.append(row)
    workbook.save(tmp_path / "far.xlsx")
    with pytest.raises(SourceError, match=r"sheet 'Sheet' .* cells, over the limit"):
        read_files([tmp_path / "far.xlsx"])
    assert read_files([tmp_path / "far.xlsx"], ReadOptions(sheet="Rates")).readings


def test_heavy_libraries_load_only_when_needed(write):
    script = """
import sys, vasicek.sources.reading, vasicek.sources.secrets
assert "pandas" not in sys.modules
vasicek.sources.read_files(sys.argv[1:])
print({"httpx", "charset_normalizer", "python_calamine", "duckdb"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script, write(TEXT)]).strip() == b"set()"


def test_a_faulty_sheet_is_named_and_can_be_passed_over(read):
    sheets = SHEETS | {"Draft": [["date", "x"], ["2024-02-28", 1.5], ["2024-02-30", 1.6]]}
    with pytest.raises(SourceError, match=r"sheet Draft: Row 3.*`sheet`"):
        read(sheets)
    assert [reading.name for reading in read(sheets, sheet="Sheet").readings] == ["r"]
