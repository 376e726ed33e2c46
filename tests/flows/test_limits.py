"""Inputs that ask for far more than a machine has, each in a process with 3 GB."""

import gzip
import subprocess
import zipfile
from pathlib import Path

import pytest

from tests.flows.processes import BIN

resource = pytest.importorskip("resource")

SIMULATE = ("simulate", "--a", "1", "--b", "3", "--sigma", "1", "--r0", "2")
CELL = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
BLANKS = '<table:table-cell table:number-columns-repeated="16000"/>'
BLANK_ROWS = f'<table:table-row table:number-rows-repeated="1000000">{BLANKS}</table:table-row>'


def capped(*arguments):
    return subprocess.run(
        [BIN / "vasicek", *arguments],
        capture_output=True,
        text=True,
        timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2),
    )


def assert_refused(*arguments):
    done = capped(*arguments)
    assert done.returncode == 1 and "over the limit of" in done.stderr, done.stderr


def write_ods(after_the_table):
    table = [("date", "rate"), ("2024-01-02", 4.5), ("2024-01-03", 4.6)]
    rows = "".join(row(*map(CELL.format, cells)) for cells in table) + after_the_table
    with zipfile.ZipFile("r.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<a><table:table table:name="S">{rows}</table:table></a>')
    return "r.ods"


def row(*cells):
    return f"<table:table-row>{''.join(cells)}</table:table-row>"


@pytest.mark.parametrize(
    "options",
    [
        "--steps 1000000000000",
        "--dt 1e-12",
        "--steps 100000 --out p.csv",
        "--steps 500000 --json",
        "--steps 500000 --paths 1000000",
    ],
)
def test_a_simulation_that_is_too_large(options):
    assert_refused(*SIMULATE, *options.split())
    assert not list(Path().iterdir())


def test_a_small_archive_of_millions_of_json_rows():
    with gzip.open("r.gz", "wb", compresslevel=1) as file:
        file.write(b"[" + b'{"date":"2024-01-02","value":4.5},' * 6_000_000 + b"{}]")
    assert_refused("inspect", "--csv", "r.gz")


@pytest.mark.parametrize(
    "stray",
    [BLANK_ROWS + row(BLANKS, CELL.format("x")), row(CELL.format('<text:s text:c="2000000000"/>'))],
    ids=["a far cell", "a long cell"],
)
def test_a_tiny_ods_that_stands_for_a_huge_one(stray):
    assert_refused("inspect", "--csv", write_ods(stray))


def test_the_blank_rows_that_end_every_saved_ods_are_no_trouble():
    assert "4.55" in capped("inspect", "--csv", write_ods(BLANK_ROWS)).stdout
