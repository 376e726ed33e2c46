"""Delimited text to a grid."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from vasicek.errors import SourceError
from vasicek.sources import limits
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid, build_grid, spread

# In order of trust: commas also turn up inside numbers, dates and names.
_SEPARATORS = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_ALIGNED = "  "
_QUOTED = re.compile(r'"[^"]*"')


def read_delimited(text: str) -> Grid:
    limits.check_shape(text.count("\n"), 1)
    lines = text.split("\n")
    ends_mid_line = lines[-1] != ""
    if not ends_mid_line:
        lines.pop()
    if declared := _DECLARED.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        sample = [lines[i] for i in spread(len(lines), 40) if lines[i].strip()]
        if sum(map(_is_wrapped, sample)) > len(sample) / 2:
            lines = [_unwrap(line) for line in lines]
            sample = [_unwrap(line) for line in sample]
        separator = _choose_separator(sample)
    if separator in _SEPARATORS:
        limits.check_shape(len(lines), text.count(separator) // len(lines))
    grid = build_grid(_records(lines, separator), "CSV")

    notes: tuple[str, ...] = ()
    last = grid.widths[-3:]
    if ends_mid_line and len(last) == 3 and last[0] == last[1] > last[2] and lines[-1][0].isdigit():
        notes = (f"Row {len(lines)}, the last, is short: the file may be cut off. Get it again.",)
    return replace(
        grid, separator=separator.strip(" ") or " ", notes=notes, ends_mid_line=ends_mid_line
    )


def _is_wrapped(line: str) -> bool:
    """A spreadsheet that opened a CSV as one column saves each line in quotes."""
    if len(line) < 3 or line[0] != '"' or line[-1] != '"':
        return False
    return '"' not in line[1:-1].replace('""', "") and any(mark in line for mark in ",;\t")


def _unwrap(line: str) -> str:
    return line[1:-1].replace('""', '"') if _is_wrapped(line) else line


def _choose_separator(sample: list[str]) -> str:
    """The most trusted one that sets a date apart on most lines, or else splits most alike."""
    rows = {s: [_split(line[:5000], s) for line in sample] for s in (*_SEPARATORS, _ALIGNED, " ")}
    dated = {
        s: sum(len(row) > 1 and any(map(read_spelling, row[: 1 if s == " " else 30])) for row in r)
        for s, r in rows.items()
    }
    most = max(dated.values())
    if most > len(sample) / 8:
        return next(separator for separator, count in dated.items() if count > most / 2)

    # Dates across the top are on one line only, and labels below them may hold commas.
    for separator in _SEPARATORS:
        if any(sum(map(_is_written_date, row[:60])) > 2 for row in rows[separator]):
            return separator
    unquoted = [_QUOTED.sub("", line) for line in sample]

    def lines_alike(separator: str) -> int:
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        return max(counts.values(), default=0)

    return max(_SEPARATORS, key=lines_alike)


def _is_written_date(text: str) -> bool:
    spelling = read_spelling(text.strip('" '))
    return spelling is not None and not spelling.is_bare_number


def _split(line: str, separator: str) -> list[str]:
    if separator == _ALIGNED:
        return re.split(r"\s{2,}", line.strip())
    line = line.strip() if separator == " " else line
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    number = 1
    try:
        if separator in (_ALIGNED, " "):
            for number, line in enumerate(lines, start=1):
                yield number, _split(line, separator)
            return
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True
        )
        for row in reader:
            if reader.line_num > number and _holds_data(row, separator):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except (csv.Error, ValueError, TypeError):
        raise SourceError(
            f"Row {number} opens a quotation mark that is not closed, or has an overlong cell. "
            "Correct that row."
        ) from None


def _holds_data(row: list[str], separator: str) -> bool:
    """A quoted cell may span lines, but not swallow observations."""
    return any(
        _is_written_date(cell)
        for quoted in row
        for line in quoted.split("\n")[1:]
        if separator in line
        for cell in line.split(separator)[:30]
    )
